"""Chooses a campaign's figures from the shape of its file, and from its study."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .. import plot
from .._runs import good_runs, has_runs
from .._shape import (Output, all_outputs, count_points, is_numeric, listed, output_named,
                      point_text, points_along, spread, typical_points, varying)
from ..plot._canvas import LINE_LIMIT, ROW_LIMIT
from ..plot._samples import BOX_LIMIT, HISTOGRAM_LIMIT, cases_against
from ..plot._statistics import colour_dimension, curve_dimension
from .estimates import interval_name
from .gallery import Exhibit, Panel

PANEL_LIMIT = 8
THINNED_CURVES = 5
PARAMETER_LIMIT = 16
SPARKER_LIMIT = 4
Exhibits = Iterator[Exhibit]


def faceted(name: str, heading: str, caption: str, result: xr.Dataset, within: Sequence[str],
            draw: Callable[..., Axes], *arguments: str, **options: Any) -> Exhibit:
    """An exhibit with a panel for each combination of the dimensions that are not `within` one."""
    across = [dimension for dimension in varying(result) if dimension not in within]
    total = count_points(result, across)
    shown = total if total <= PANEL_LIMIT else PANEL_LIMIT // 2
    if shown < total:
        caption += f" The panels are {shown} of the {total:,} along {', '.join(across)}."
    return Exhibit(name, heading, caption, [
        Panel(point_text(result, point), partial(draw, result.isel(point), *arguments, **options))
        for point in points_along(result, across, shown)])


def whole(name: str, heading: str, caption: str, result: xr.Dataset, limit: int,
          draw: Callable[..., Axes], *arguments: str) -> Exhibit:
    """An exhibit of one panel, by a function that draws at most `limit` points."""
    total = count_points(result, varying(result))
    if total > limit:
        caption += f" These are some of the {total:,} points, from the lowest mean to the highest."
    return Exhibit(name, heading, caption, [Panel("", partial(draw, result, *arguments))])


def arrange(result: xr.Dataset, x: str | None) -> tuple[xr.Dataset, list[str], str]:
    """What fits one panel of estimates: the result, thinned if need be; dimensions; a remark."""
    others = [name for name in varying(result) if name != x]
    coloured = colour_dimension(result, others)
    if x is None:
        rows = [name for name in others if name != coloured]
        while len(rows) > 1 and count_points(result, rows) > ROW_LIMIT // 2:
            rows.pop(0)
        return result, [*rows, *filter(None, [coloured])], ""
    if count_points(result, others) <= 4:
        return result, [x, *others], ""
    if coloured:
        return result, [x, coloured], ""
    kept = spread(result.sizes[others[0]], THINNED_CURVES)
    remark = f" The curves are {len(kept)} of the {result.sizes[others[0]]} levels of {others[0]}."
    return result.isel({others[0]: kept}), [x, others[0]], remark


def named_in_identity(result: xr.Dataset, pattern: str) -> list[str]:
    return list(dict.fromkeys(re.findall(pattern, result.attrs.get("identity", ""), re.MULTILINE)))


def case_inputs(result: xr.Dataset) -> list[str]:
    """The numbers that tell the cases apart, if those are too many for a row each."""
    if varying(result) != ["case"] or result.sizes["case"] <= ROW_LIMIT:
        return []
    return [name for name in named_in_identity(result, r"^(\w+) of case ")
            if name in result and result[name].dims == ("case",) and is_numeric(result, name)]


def estimates(result: xr.Dataset, output: Output, x: str | None) -> Exhibits:
    """Means and paired differences."""
    name = output.name
    marks = f"{'Bands' if x else 'Bars'} are {interval_name(result)}s."
    thinned, within, remark = arrange(result, x)
    heading = name if output.is_share else f"Mean {name}"
    if inputs := case_inputs(result):
        yield Exhibit(f"{name}-means", heading,
                      f"{sentence(output.help)} Each dot is a case, against what the cases set."
                      + limit_remark(inputs),
                      [Panel("", partial(cases_against, result, name, each))
                       for each in inputs[:PARAMETER_LIMIT]])
    elif varying(result):
        yield faceted(f"{name}-means", heading, f"{sentence(output.help)} {marks}{remark}",
                      thinned, within, plot.means, name, x=x)
    if "baseline" in result.attrs and "case" in varying(result):
        if "case" not in within or remark:
            thinned = thinned.drop_sel(case=result.attrs["baseline"], errors="ignore")
        yield faceted(f"{name}-differences", f"Paired difference in {name}",
                      f"Each case minus {result.attrs['baseline']}, run by run. {marks}{remark}",
                      thinned, within, plot.differences, name, x=x)


def limit_remark(inputs: list[str]) -> str:
    is_cut = len(inputs) > PARAMETER_LIMIT
    return f" These are the first {PARAMETER_LIMIT} of {len(inputs)} parameters." if is_cut else ""


def sentence(text: str) -> str:
    """A line of help as a sentence. A name or a formula at its start keeps its case."""
    is_prose = all(word.rstrip(",;:").replace("'", "").isalpha() or word == "1"
                   for word in text.split()[:2])
    return (text[:1].upper() + text[1:] if is_prose else text) + "."


def heat_maps(result: xr.Dataset, output: Output, x: str | None) -> Exhibits:
    sweeps = sorted((name for name in varying(result) if name != "case"),
                    key=lambda name: (name != x, not is_numeric(result, name), -result.sizes[name]))
    if len(sweeps) == 2 or (len(sweeps) > 2 and result.sizes[sweeps[1]] > 2):
        yield faceted(f"{output.name}-map", f"{output.name} over {sweeps[0]} and {sweeps[1]}",
                      "Each cell is a point's mean; the table has its interval.", result,
                      sweeps[:2], plot.heat_map, output.name, *sweeps[:2])


def word_shares(result: xr.Dataset, output: Output, x: str | None) -> Exhibits:
    x = output.series or x
    rows = varying(result)
    while len(rows) > 1 and count_points(result, rows) > ROW_LIMIT:
        rows.pop(0)
    caption = sentence(output.help)
    if not x and count_points(result, rows) > ROW_LIMIT:
        caption += f" The rows are {ROW_LIMIT} of {count_points(result, rows):,}."
    yield faceted(f"{output.name}-shares", f"Shares of {output.name}", caption, result,
                  [x] if x else rows, plot.shares, output.name, x=x)


def compared(name: str, heading: str, caption: str, result: xr.Dataset,
             draw: Callable[..., Axes], argument: str) -> Exhibit:
    """An exhibit of series: panels that compare a few cases or categories, or else one panel."""
    words = [dimension for dimension in varying(result) if not is_numeric(result, dimension)]
    coloured = colour_dimension(result, words)
    points = count_points(result, varying(result))
    caption += f" Bands are {interval_name(result)}s."
    if coloured and LINE_LIMIT < points <= PANEL_LIMIT * result.sizes[coloured]:
        return faceted(name, heading, caption, result, [coloured], draw, argument)
    return whole(name, heading, caption, result, LINE_LIMIT, draw, argument)


def sampled_inputs(result: xr.Dataset) -> list[str]:
    """Those that vary by run: first those that are drawn, then those worked out from them."""
    drawn = listed(result, "drawn_parameters")
    sampled = listed(result, "sampled_parameters") if has_runs(result) else []
    return sorted(sampled, key=lambda name: name not in drawn)


def spreads(result: xr.Dataset, output: Output) -> Exhibits:
    if output.is_share or np.max(result[f"{output.name}_count"].values) < 2:
        return
    is_histogram = has_runs(result) and len(
        typical_points(result, output, HISTOGRAM_LIMIT + 1)) <= HISTOGRAM_LIMIT
    yield whole(f"{output.name}-distribution", f"Distribution of {output.name}",
                f"{sentence(output.help)} {'A histogram' if is_histogram else 'Quantiles'} of the "
                "runs.", result, BOX_LIMIT, plot.distribution, output.name)


def of_runs(result: xr.Dataset, output: Output) -> Exhibits:
    """An output against each sampled parameter, and against the number of runs."""
    if not has_runs(result) or np.max(result[f"{output.name}_count"].values) < 2:
        return
    parameters = sampled_inputs(result)
    caption = "Lines join the means in bins of equal count" + (
        "." if output.is_share else "; dots are the first runs.")
    caption += " With few runs, a line's wiggles are chance."
    if (named_in_identity(result, r"^correlation of ")
            or set(parameters) - set(listed(result, "drawn_parameters") or parameters)):
        caption += " Some of these vary together, so a slope may be the effect of another."
    caption += limit_remark(parameters)
    exhibit = whole(f"{output.name}-against", f"{output.name} against what was sampled", caption,
                    result, LINE_LIMIT, plot.against_parameter, output.name)
    yield exhibit._replace(panels=[Panel("", partial(exhibit.panels[0].draw, parameter))
                                   for parameter in parameters[:PARAMETER_LIMIT]])
    yield whole(f"{output.name}-convergence", f"Convergence of {output.name}",
                f"The mean of the runs so far. The band is the final {interval_name(result)}.",
                result, LINE_LIMIT, plot.convergence, output.name)


def of_output(result: xr.Dataset, output: Output, x: str | None, mapped: bool = True) -> Exhibits:
    """What the engine's statistics show of an output."""
    if not output.has_values(result):
        return
    if output.is_word:
        yield from word_shares(result, output, x)
    elif output.series:
        yield compared(f"{output.name}-series", f"{output.name} by {output.series}",
                       sentence(output.help), result, plot.series, output.name)
    else:
        if f"{output.name}_sobol_total" in result:
            yield faceted(f"{output.name}-sobol", f"What drives {output.name}",
                          "Sobol indices: a parameter alone (first order) and with its "
                          f"interactions (total). Lines are {interval_name(result)}s.", result, [],
                          plot.sobol, output.name)
        yield from estimates(result, output, x)
        yield from heat_maps(result, output, x) if mapped else []
        yield from spreads(result, output)


def varies(result: xr.Dataset, *names: str) -> bool:
    """Whether the parameters are all swept, or all drawn at random at the first point."""
    if all(name in varying(result) for name in names):
        return True
    if not all(name in sampled_inputs(result) for name in names):
        return False
    first = result.isel(dict.fromkeys(varying(result), 0))
    return all(len(np.unique(values)) > 1 for values in good_runs(first, names))


def avoidance(result: xr.Dataset, x: str | None) -> Exhibits:
    conditions = ["wall_angle", "sensor_noise"]
    x = conditions[0] if conditions[0] in varying(result) else x
    yield from of_output(result, output_named(result, "avoided"), x)
    if varies(result, *conditions) and conditions[0] not in varying(result):
        yield faceted("avoided-binned", "avoided over wall_angle and sensor_noise",
                      "Each cell gives the success of the runs that fell in it.", result, [],
                      plot.heat_map, "avoided", *conditions)
    yield from of_output(result, output_named(result, "outcome"), x)
    for name in conditions:
        if name not in varying(result) and varies(result, name):
            yield faceted(f"outcome-by-{name}", f"Shares of outcome by {name}",
                          "How the runs ended.", result, [name], plot.shares, "outcome", x=name)


def streamer(result: xr.Dataset, x: str | None) -> Exhibits:
    tail, bound = (output_named(result, name) for name in ("tail_rmse", "tail_bound"))
    mapped = [number for number in range(1, SPARKER_LIMIT + 1)
              if varies(result, f"sparker{number}_x", f"sparker{number}_y")]
    for number in mapped:
        cell = "a point" if f"sparker{number}_x" in varying(result) else "the runs that fell in it"
        for output in [tail, bound] if bound.has_values(result) else [tail]:
            yield faceted(f"{output.name}-sparker{number}",
                          f"{output.name} over sparker {number}'s position",
                          "Seen from above, with the tow heading up the page. Each cell is the "
                          f"mean of {cell}.", result,
                          [f"sparker{number}_x", f"sparker{number}_y"], plot.sparker_map,
                          output.name, sparker=number)
    yield from of_output(result, tail, x, mapped=not mapped)
    yield from of_output(result, output_named(result, "hydrophone_rmse"), x)
    yield whole("nees-band", "Is the filter consistent?",
                "The bands are the chi-square limits of a consistent filter at one instant. NEES "
                "above them means that the filter trusts itself too much.", result, BOX_LIMIT,
                plot.nees)
    if bound.has_values(result):
        yield whole("error-bound", "The tail's error against its bound",
                    "No estimator's root mean square error can be under the Cramer-Rao bound, "
                    "except by the chance of too few runs.", result, BOX_LIMIT, plot.error_bound)
    if np.any(result["diverged_mean"].values > 0):
        yield from estimates(result, output_named(result, "diverged"), x)


def connectivity(result: xr.Dataset, x: str | None) -> Exhibits:
    yield from of_output(result, output_named(result, "fleet_propagation_gain"), x)
    yield from spreads(result, output_named(result, "connectivity_gain"))
    yield from estimates(result, output_named(result, "fleet_propagation"), x)
    yield from of_output(result, output_named(result, "gain_series"), x)
    for measure in ("connectivity", "propagation"):
        yield compared(f"{measure}-course", f"{measure.capitalize()} over time",
                       "The dotted line is the mission's mean without a gateway.", result,
                       plot.connectivity_course, measure)


def transit(result: xr.Dataset, x: str | None) -> Exhibits:
    for name in ("feasible", "energy"):
        yield from of_output(result, output_named(result, name), x)
    yield from of_output(result, output_named(result, "reason"), x)


# Each study's figures, and the outputs whose runs are drawn too.
STUDIES = {
    "avoidance": (avoidance, ["avoided"]),
    "streamer": (streamer, ["tail_rmse"]),
    "connectivity": (connectivity, ["fleet_propagation_gain"]),
    "transit": (transit, ["feasible", "energy"]),
}


def derived_outputs(result: xr.Dataset) -> list[Output]:
    names = named_in_identity(result, r"^output (\w+) = ")
    return [output for output in all_outputs(result) if output.name in names]


def campaign_figures(result: xr.Dataset) -> Exhibits:
    if not any(output.has_values(result) for output in all_outputs(result)):
        return
    x = curve_dimension(result)
    if result.attrs["study"] in STUDIES and "plugin" not in result.attrs:
        own, names = STUDIES[result.attrs["study"]]
        yield from own(result, x)
        drawn = [output_named(result, name) for name in names]
        others = derived_outputs(result)
    else:
        drawn, others = [], all_outputs(result)
    for output in others:
        yield from of_output(result, output, x)
    for output in drawn + others:
        if not output.series and not output.is_word:
            yield from of_runs(result, output)
