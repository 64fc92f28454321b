"""A search: the best design and what fresh runs made of it, the trade-off, and how it was found."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .. import plot
from .._shape import OBJECTIVE, listed, point_at, point_text, unit_of, varying, with_unit
from ..plot import _canvas as canvas
from ..plot._search import (objective, quantile_level, searched_label, searched_points,
                            searched_positions)
from ..plot._statistics import curve_dimension, draw_estimates, factor_label
from .answers import card, span
from .campaign_figures import Exhibits, arrange, faceted
from .estimates import Estimates, interval_name
from .gallery import Exhibit, Panel
from .markup import Markup, capital, counted, join, note, table, tag
from .tables import OPEN_ROWS, ROW_LIMIT, folded, named, point_cells, point_headers

SPELT_OUT = 2   # more answers than this make a table
ENDINGS = ("mean", "ci_low", "ci_high")


def confirmed(result: xr.Dataset) -> Estimates:
    numbers = {f"{OBJECTIVE}_{ending}": result[f"search_{name}"]
               for ending, name in zip(ENDINGS, ("estimate", "ci_low", "ci_high"))}
    return Estimates(result.assign(numbers), objective(result)[0])


def gains(result: xr.Dataset) -> Estimates | None:
    """Over the baseline, positive where better. Quantiles are not paired, and have no interval."""
    if "baseline" not in result.attrs or "case" not in varying(result):
        return None
    output = objective(result)[0]
    gain, low, high = output.estimate(result, paired=True)
    if quantile_level(result):
        estimate = result["search_estimate"]
        gain = estimate - estimate.sel(case=result.attrs["baseline"], drop=True)
        low = high = gain * np.nan
    if result.attrs["search_goal"] == "minimise":
        gain, low, high = -gain, -high, -low
    numbers = {f"{OBJECTIVE}_diff_{ending}": each
               for ending, each in zip(ENDINGS, (gain, low, high))}
    return Estimates(result.assign(numbers), output, paired=True)


def best_values(result: xr.Dataset) -> dict[str, list[str]]:
    """Each searched value at each point, in full, or "" where it is not searched."""
    return {name: ["" if np.isnan(value) else repr(value).removesuffix(".0")
                   for value in result[f"{name}_best"].values.ravel().tolist()]
            for name in listed(result, "searched_parameters")}


def lines_to_paste(result: xr.Dataset, best: dict[str, list[str]], at: int) -> Markup:
    sections: dict[str, list[str]] = {"[variables]": [], "[parameters]": []}
    for name in (name for name in best if best[name][at]):
        section = "[variables]" if name in listed(result, "searched_variables") else "[parameters]"
        unit = unit_of(result[f"{name}_best"])
        sections[section].append(f"{name} = {best[name][at]} {unit}".strip())
    return tag("pre", "\n".join(line for heading, lines in sections.items() if lines
                                for line in [heading, *lines]), class_="design")


def place(result: xr.Dataset, at: int) -> Markup:
    text = point_text(result, point_at(result, varying(result), at))
    return tag("p", "For ", tag("strong", text), ":") if text else Markup()


def in_words(result: xr.Dataset, values: Estimates, gain: Estimates | None, at: int) -> Markup:
    if np.isnan(values.values[at]):
        return tag("p", "No fresh run has confirmed this answer with a value.")
    parts = [f"On {counted(values.counts[at], 'fresh run')}, the {objective(result)[1]} is ",
             values.phrase(at), "."]
    if gain and np.isfinite(gain.values[at]):
        baseline, per_case = result.attrs["baseline"], len(values.values) // result.sizes["case"]
        other = result["case"].values.tolist().index(baseline) * per_case + at % per_case
        parts += [f" For {baseline} it is ", values.amount(other),
                  f", and the {'' if quantile_level(result) else 'paired '}gain over that is ",
                  gain.phrase(at), "."]
    return tag("p", *parts)


def in_table(result: xr.Dataset, values: Estimates, gain: Estimates | None) -> list[Markup]:
    best, dimensions, searched = best_values(result), varying(result), searched_positions(result)
    wanted = sorted({*searched, *np.flatnonzero(np.isfinite(values.values)).tolist()})
    columns = {with_unit(objective(result)[1], values.unit): values}
    if gain:
        columns[with_unit(f"gain over {result.attrs['baseline']}", gain.unit)] = gain
    shown = wanted[:ROW_LIMIT]
    rows = [[*point, *(each.cell(at, each.lacking(at)) for each in columns.values()),
             *(f"{float(each[at]):.6g}".replace("-", "−") if each[at] else "–"
               for each in best.values())]
            for point, at in zip(point_cells(result, dimensions, shown), shown)]
    headers = [*point_headers(result, dimensions), *columns,
               *(named(searched_label(result, name), name) for name in best)]
    pasted = [part for at in searched[:ROW_LIMIT]
              for part in (place(result, at), lines_to_paste(result, best, at))]
    found = confirmed(result)
    found.values[np.setdiff1d(wanted, searched).astype(int)] = np.nan
    return [span(found, f"answers' {objective(result)[1]}") if np.isfinite(found.values).any()
            else Markup(),
            folded(join(["The answer at each design point"]), len(rows), len(wanted),
                   table(headers, rows, len(dimensions)),
                   note(f"Small numbers are {interval_name(result)}s.",
                        " A positive gain is better." if gain else ""),
                   is_open=len(rows) <= 2 * OPEN_ROWS),
            tag("details", tag("summary", "Lines to paste into an experiment"), *pasted)]


def answers(result: xr.Dataset) -> Iterator[Markup]:
    if "search_goal" not in result.attrs:
        return
    facts, searched = result.attrs, searched_positions(result)
    values, gain, best = confirmed(result), gains(result), best_values(result)
    parts = in_table(result, values, gain) if len(searched) > SPELT_OUT else [
        part for at in searched for part in (place(result, at), lines_to_paste(result, best, at),
                                             in_words(result, values, gain, at))]
    yield card(f"The best design{'s' if len(searched) > 1 else ''} found",
               tag("p", f"The aim is to {facts['search_goal']} ",
                   tag("code", str(facts["search_statistic"])),
                   ", within the requirements." if listed(result, "requirements") else "."),
               *(parts or [tag("p", "This file holds no answer of the search.")]),
               note(f"A search had up to {counted(facts['search_runs'], 'run')}. The estimates are "
                    "from fresh runs, which it never saw. An interval is of that design's own "
                    "value: a better design may exist."))


def objective_over(result: xr.Dataset, x: str | None, ax: Axes) -> Axes:
    estimate = [result[f"search_{name}"] for name in ("estimate", "ci_low", "ci_high")]
    canvas.label_output(draw_estimates(ax, result, estimate, x), *objective(result))
    return ax


def best_over(result: xr.Dataset, name: str, x: str | None, ax: Axes) -> Axes:
    best = result[f"{name}_best"].where(result["search_tied"] != 1)     # an arbitrary answer
    axis = draw_estimates(ax, result, [best, best * np.nan, best * np.nan], x)
    canvas.label_axis(axis, f"best {searched_label(result, name)}", "", False)
    return ax


def trade_off(result: xr.Dataset) -> Exhibits:
    x, name = curve_dimension(result), objective(result)[1]
    thinned, within, remark = arrange(result, x)
    yield faceted("search-objective", f"The trade-off: {name}", "Of each design point's own "
                  f"answer, on fresh runs. {'Bands' if x else 'Bars'} are "
                  f"{interval_name(result)}s.{remark}", thinned, within, objective_over, x=x)
    for name in listed(result, "searched_parameters"):
        known = thinned[f"{name}_best"].notnull()
        if known.any():
            kept = {each: known.any(set(known.dims) - {each}).values for each in known.dims
                    if each == "case"}
            yield faceted(f"{name}-best", f"The trade-off: best {factor_label(result, name)}",
                          "Each design point has a search of its own, so a value that matters "
                          f"little may jump about.{remark}", thinned.isel(kept), within, best_over,
                          name, x=x)


def figures(result: xr.Dataset) -> Exhibits:
    if "search_goal" not in result.attrs or not (total := len(searched_positions(result))):
        return
    if total > 1 and varying(result) != ["case"]:
        yield from trade_off(result)
    points = searched_points(result)
    some = f" These are {len(points)} of the {total:,} searches." if len(points) < total else ""
    better = "Lower" if result.attrs["search_goal"] == "minimise" else "Higher"
    yield Exhibit("search-effects", "How much each value matters near the answer",
                  "One value at a time takes a step of about a tenth of its range, which is given "
                  f"in brackets. {better} is better. The changes rest on few runs and have no "
                  "intervals, so a small one may be chance." + (
                      " A step that does better may break a requirement."
                      if listed(result, "requirements") else "") + some,
                  [Panel(point_text(result, point) if total > 1 else "",
                         partial(plot.search_effects, result.isel(point))) for point in points])
    yield Exhibit("search-course", "The course of the search",
                  f"{capital(objective(result)[1])} of each generation's middle candidate, on few "
                  "runs; then the mean of each value, with the candidates' standard deviation as a "
                  f"band. Dashed lines are the answer's.{some}",
                  [Panel("", partial(plot.search_course, result, name))
                   for name in [None, *listed(result, "searched_parameters")]])
