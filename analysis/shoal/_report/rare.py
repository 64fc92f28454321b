"""A rare event: its probability and whether to trust it, the way to it, and how to replay it."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from .. import plot
from .._shape import (PROBABILITY, Array, is_rare, listed, output_named, point_at, point_text,
                      varying)
from ..plot._canvas import LINE_LIMIT
from ..plot._rare import reached_points
from ..plot._statistics import curve_dimension
from .answers import card
from .campaign_figures import PARAMETER_LIMIT, Exhibits, arrange, faceted, limit_remark, whole
from .estimates import confidence_text, interval_name, scientific
from .gallery import Exhibit, Panel
from .markup import Markup, counted, join, note, table, tag
from .tables import OPEN_ROWS, ROW_LIMIT, folded, point_cells, point_headers
from .worst import flat, replay_note, run_entries, top_runs

NOT_TRUSTED = tag("strong", "not trusted", class_="missed")
STALLED_RUNS = 2    # that are listed


class Probabilities:
    """Flat lists over the points."""

    def __init__(self, result: xr.Dataset) -> None:
        self.output = output_named(result, PROBABILITY)
        self.values, self.lows, self.highs = (
            each.values.ravel() for each in self.output.estimate(result))
        self.runs = result[f"{PROBABILITY}_count"].values.ravel()
        self.trusted = flat(result, "rare_trusted") == 1
        self.stalled, self.simulations, self.failed = (
            np.nan_to_num(self.runs * flat(result, f"rare_{name}_mean")).round().astype(int)
            for name in ("stalled", "simulations", "failed"))

    def interval(self, at: int) -> str:
        if np.isnan(self.lows[at]) or np.isnan(self.highs[at]):
            return ""
        return f"{scientific(self.lows[at])} to {scientific(self.highs[at])}"

    def cell(self, at: int) -> Markup:
        if self.values[at] == 0:
            return join(["not reached"])
        return join([scientific(self.values[at]), tag("small", self.interval(at))])


def at_one_point(result: xr.Dataset, chances: Probabilities) -> list[Markup]:
    basis = tag("p", f"It rests on {counted(chances.runs[0], 'independent run')} with "
                f"{counted(chances.simulations[0], 'simulation')} in all. "
                f"{chances.stalled[0] or 'None'} of the runs stalled before the event",
                ", and count as 0." if chances.stalled[0] else ".",
                f" {counted(chances.failed[0], 'simulation')} failed or lacked a value."
                if chances.failed[0] else "")
    if not chances.values[0] > 0:
        return [tag("p", tag("strong", "There is no estimate: no run reached the event."),
                    " That does not show that it cannot happen.", class_="question"),
                tag("p", f"{counted(chances.stalled[0], 'run')} stalled, after "
                    f"{counted(chances.simulations[0], 'simulation')} in all.")]
    interval = chances.interval(0) and f"{confidence_text(result)} CI {chances.interval(0)}"
    numbers = join([tag("strong", scientific(chances.values[0])),
                    f" ({interval or 'no interval'})"])
    if chances.trusted[0]:
        return [tag("p", "The probability is ", numbers, ". The estimate is ",
                    tag("strong", "trusted", class_="met"), ".", class_="question"), basis]
    return [tag("p", "The estimate is ", NOT_TRUSTED, ", and may be far too small: ", numbers, ".",
                class_="question"), basis]


def differences(result: xr.Dataset, chances: Probabilities) -> list[str]:
    """From the baseline, where both estimates are trusted."""
    numbers = np.array([each.values.ravel() for each in chances.output.drawn(result, paired=True)])
    cases = np.repeat(result["case"].values, len(chances.values) // result.sizes["case"])
    return ["–" if case == result.attrs["baseline"] or np.isnan(value) else
            join([scientific(value), tag("small", f"{scientific(low)} to {scientific(high)}")])
            for case, (value, low, high) in zip(cases, numbers.T)]


def at_many_points(result: xr.Dataset, chances: Probabilities) -> list[Markup]:
    dimensions, made = varying(result), np.flatnonzero(chances.runs).tolist()
    good = sorted(np.flatnonzero(chances.trusted & (chances.values > 0)).tolist(),
                  key=chances.values.__getitem__)
    ends = [join([tag("strong", scientific(chances.values[at])),
                  f" ({point_text(result, point_at(result, dimensions, at))})"])
            for at in dict.fromkeys(good[:1] + good[-1:])]
    doubted, unreached = len(made) - len(good), np.count_nonzero(chances.values == 0)
    lead = [f"The estimate is trusted at {len(good):,} of {counted(len(made), 'design point')}",
            f", where the probability {'ranges from' if len(ends) > 1 else 'is'} " if ends else "",
            Markup(" to ".join(ends)), "."]
    if doubted:
        lead += [f" At {'the other' if good else 'all'} {doubted:,} it is ", NOT_TRUSTED,
                 ", and may be far too small.",
                 f" At {unreached:,} of those no run reached the event, which does not show that "
                 "it cannot happen." if unreached else ""]
    paired = differences(result, chances) if "baseline" in result.attrs else []
    shown = made[:ROW_LIMIT]
    rows = [[*point, chances.cell(at), "yes" if chances.trusted[at] else NOT_TRUSTED,
             *paired[at:at + 1],
             join([f"{chances.stalled[at]:,} of {chances.runs[at]:,}",
                   tag("small", counted(chances.simulations[at], "simulation"))])]
            for point, at in zip(point_cells(result, dimensions, shown), shown)]
    headers = [*point_headers(result, dimensions), "probability", "trusted",
               *([f"difference from {result.attrs['baseline']}"] if paired else []), "runs stalled"]
    return [tag("p", *lead, class_="question"),
            folded(join([f"Each design point, with {interval_name(result)}s"]), len(rows),
                   len(made), table(headers, rows, len(dimensions)),
                   is_open=len(rows) <= 2 * OPEN_ROWS)]


def answers(result: xr.Dataset) -> Iterator[Markup]:
    if not is_rare(result):
        return
    describe = at_many_points if varying(result) else at_one_point
    yield card("The probability of the event", tag("p", tag("code", str(result.attrs["rare"]))),
               *describe(result, Probabilities(result)),
               note("Each run is a splitting experiment, steered by ",
                    tag("code", str(result.attrs["rare_guide"])), ". “Trusted” means that the runs "
                    "agree and few stalled. A way to the event that this guide does not lead to "
                    "can still be missed: check against plain sampling at a milder threshold."))


def drawn_from(result: xr.Dataset, name: str) -> str:
    """A parameter's distribution, if the experiment gives one for every case."""
    given = re.search(rf"^{name} = (\w+\(.{{,40}}\))$", result.attrs.get("identity", ""), re.M)
    return f"drawn from {given[1]}" if given else ""


def figures(result: xr.Dataset) -> Exhibits:
    if not is_rare(result):
        return
    chances, x = Probabilities(result), curve_dimension(result)
    is_doubted = (~chances.trusted & (chances.runs > 0)).any()
    if np.count_nonzero(chances.trusted) > 1:
        thinned, within, remark = arrange(result, x)
        yield faceted("rare-probability", "The probability at each design point",
                      f"{'Bands' if x else 'Bars'} are {interval_name(result)}s.{remark}"
                      + " Estimates that are not trusted are left out." * bool(is_doubted),
                      thinned, within, plot.means, PROBABILITY, x=x)
    caption = "The mean over all runs; one that stalled counts as 0 beyond its last level."
    if np.count_nonzero(chances.runs) == 1:
        caption += " Grey lines are single runs" + (
            ", and a cross marks where one stalled." if chances.stalled.any() else ".")
    if "rare_threshold" not in result.attrs:
        caption += " A simulation in which the event happened passes every level."
    yield whole("rare-levels", "The chance of passing each level", caption, result, LINE_LIMIT,
                plot.exceedance)
    names = listed(result, "drawn_parameters") or listed(result, "sampled_parameters")
    in_event = re.findall(r"\w+", f"{result.attrs['rare']} {result.attrs['rare_guide']}")
    names.sort(key=lambda name: (name not in in_event, not drawn_from(result, name)))
    shown, reached = len(reached_points(result)), np.count_nonzero(chances.values > 0)
    yield Exhibit("rare-parameters", "The drawn parameters when the event happened",
                  "One example from each run that did not stall, weighted by that run's estimate. "
                  "With few runs the shape is rough."
                  + " Where the estimate is not trusted, neither is this." * bool(is_doubted)
                  + f" These are {shown} of {reached:,} design points." * (shown < reached)
                  + limit_remark(names),
                  [Panel(drawn_from(result, name), partial(plot.given_event, result, name))
                   for name in names[:PARAMETER_LIMIT] if reached])


def event_keys(slab: xr.Dataset) -> list[Array]:
    estimates = flat(slab, PROBABILITY)
    return [np.where(estimates > 0, estimates, np.nan)]


def stall_keys(slab: xr.Dataset) -> list[Array]:
    return [np.where(flat(slab, "rare_stalled") == 1, 0, np.nan)]


def replays(result: xr.Dataset, path: str) -> list[Markup]:
    guide = str(result.attrs["rare_guide"])
    is_stored = guide in result and result[guide].dims == result["status"].dims
    parts = []
    for positions, shown, text in [
            (top_runs(result, event_keys), [PROBABILITY],
             "An example of the event, from each of the runs with the largest estimates."),
            (top_runs(result, stall_keys)[:STALLED_RUNS], ["rare_stalled"],
             "Runs that stalled. Each shows the simulation that came nearest by the guide.")]:
        if positions:
            parts += [tag("p", text),
                      run_entries(result, path, positions, [guide] * is_stored + shown)]
    return [tag("h2", "Runs to replay"), replay_note(result), *parts] if parts else []
