"""The figures of any output, chosen from the shape of the campaign."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .. import plot
from .._runs import has_runs
from .._shape import (Output, count_points, is_numeric, label_of, labels_of, listed,
                      named_in_identity, point_text, points_along, spread, varying)
from ..plot._canvas import LINE_LIMIT, ROW_LIMIT
from ..plot._samples import BOX_LIMIT, HISTOGRAM_LIMIT, cases_against
from ..plot._statistics import colour_dimension
from .estimates import interval_name
from .gallery import Exhibit, Panel

PANEL_LIMIT = 8
THINNED_CURVES = 5
PARAMETER_LIMIT = 16
FEW_POINTS = 4
Exhibits = Iterator[Exhibit]


def faceted(name: str, heading: str, caption: str, result: xr.Dataset, within: Sequence[str],
            draw: Callable[..., Axes], *arguments: str, **options: Any) -> Exhibit:
    """An exhibit with a panel for each combination of the dimensions that are not `within` one."""
    across = [dimension for dimension in varying(result) if dimension not in within]
    total = count_points(result, across)
    shown = total if total <= PANEL_LIMIT else PANEL_LIMIT // 2
    if shown < total:
        caption += f" The panels are {shown} of the {total:,} along {labels_of(result, across)}."
    return Exhibit(name, heading, caption, [
        Panel(point_text(result, point), partial(draw, result.isel(point), *arguments, **options))
        for point in points_along(result, across, shown)])


def whole(name: str, heading: str, caption: str, result: xr.Dataset, limit: int,
          draw: Callable[..., Axes], *arguments: str) -> Exhibit:
    """An exhibit of one panel, by a function that draws at most `limit` points."""
    total = count_points(result, varying(result))
    if total > limit:
        caption += f" These are some of the {total:,} design points, from lowest mean to highest."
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
    remark = (f" The curves are {len(kept)} of the {result.sizes[others[0]]} levels of "
              f"{label_of(result[others[0]])}.")
    return result.isel({others[0]: kept}), [x, others[0]], remark


def case_inputs(result: xr.Dataset) -> list[str]:
    """The numbers that tell the cases apart, if those are too many for a row each."""
    if varying(result) != ["case"] or result.sizes["case"] <= ROW_LIMIT:
        return []
    return [name for name in named_in_identity(result, r"^(\w+) of case ")
            if name in result and result[name].dims == ("case",) and is_numeric(result, name)]


def limit_remark(inputs: list[str]) -> str:
    is_cut = len(inputs) > PARAMETER_LIMIT
    return f" These are the first {PARAMETER_LIMIT} of {len(inputs)} parameters." if is_cut else ""


def sentence(text: str) -> str:
    """A line of help as a sentence. A formula keeps its case."""
    is_prose = all(word.rstrip(",;:").replace("'", "").isalpha() or word == "1"
                   for word in text.split()[:2])
    return (text[:1].upper() + text[1:] if is_prose else text) + "."


def explained(output: Output, caption: str) -> str:
    return caption if output.help == output.name else f"{sentence(output.help)} {caption}".strip()


def means(result: xr.Dataset, output: Output, x: str | None) -> Exhibit:
    """As dots for many cases, as a map where curves would be too many, or else curves or rows."""
    name, heading = f"{output.name}-means", output.mean_label
    if inputs := case_inputs(result):
        return Exhibit(name, heading, explained(
            output, "Each dot is a case, against what the cases set." + limit_remark(inputs)),
            [Panel("", partial(cases_against, result, output.name, each))
             for each in inputs[:PARAMETER_LIMIT]])
    sweeps = sorted((each for each in varying(result) if each != "case"),
                    key=lambda each: (each != x, -result.sizes[each]))[:2]
    if len(sweeps) == 2 and result.sizes[sweeps[1]] > LINE_LIMIT:
        return faceted(f"{output.name}-map", heading,
                       explained(output, "Each cell is a design point."), result, sweeps,
                       plot.heat_map, output.name, *sweeps)
    thinned, within, remark = arrange(result, x)
    caption = f"{'Bands' if x else 'Bars'} are {interval_name(result)}s.{remark}"
    return faceted(name, heading, explained(output, caption), thinned, within, plot.means,
                   output.name, x=x)


def estimates(result: xr.Dataset, output: Output, x: str | None, paired: bool = True) -> Exhibits:
    """Means and paired differences, unless every point has the same."""
    if len(np.unique(output.estimate(result)[0].values)) < 2:
        return
    yield means(result, output, x)
    if (paired and "baseline" in result.attrs and count_points(result, varying(result)) > 2
            and result[f"{output.name}_diff_mean"].drop_sel(case=result.attrs["baseline"]).count()):
        thinned, within, remark = arrange(result, x)
        if "case" not in within or remark:
            thinned = thinned.drop_sel(case=result.attrs["baseline"], errors="ignore")
        yield faceted(f"{output.name}-differences", f"Paired difference in {output.label}",
                      f"Each case minus {result.attrs['baseline']}, run by run. "
                      f"{'Bands' if x else 'Bars'} are {interval_name(result)}s.{remark}",
                      thinned, within, plot.differences, output.name, x=x)


def category_shares(result: xr.Dataset, output: Output, x: str | None) -> Exhibits:
    x = output.series or x
    rows = varying(result)
    while len(rows) > 1 and count_points(result, rows) > ROW_LIMIT:
        rows.pop(0)
    caption = explained(output, "")
    if not x and count_points(result, rows) > ROW_LIMIT:
        caption += f" The rows are {ROW_LIMIT} of {count_points(result, rows):,}."
    if x or rows:
        yield faceted(f"{output.name}-shares", f"Runs by {output.label}", caption, result,
                      [x] if x else rows, plot.shares, output.name, x=x)


def sampled_inputs(result: xr.Dataset) -> list[str]:
    """Those that vary by run: first those that are drawn, then those worked out from them."""
    drawn = listed(result, "drawn_parameters")
    sampled = listed(result, "sampled_parameters") if has_runs(result) else []
    return sorted(sampled, key=lambda name: name not in drawn)


def varies_by_run(result: xr.Dataset, output: Output) -> bool:
    return not output.is_categorical and bool((result[f"{output.name}_std"].values > 0).any())


def of_runs(result: xr.Dataset, output: Output) -> Exhibits:
    """An output against each sampled parameter and the number of runs, if the points are few."""
    points = count_points(result, varying(result))
    if (not has_runs(result) or output.series or points > LINE_LIMIT
            or not varies_by_run(result, output)):
        return
    parameters = sampled_inputs(result)
    caption = "Lines join the means in bins of equal count" + (
        "." if output.is_share else "; dots are the first runs.")
    caption += " With few runs, a line's wiggles are chance."
    if (named_in_identity(result, r"^correlation of ")
            or set(parameters) - set(listed(result, "drawn_parameters") or parameters)):
        caption += " Some of these vary together, so a slope may be the effect of another."
    yield Exhibit(f"{output.name}-against", f"{output.label} against the sampled parameters",
                  caption + limit_remark(parameters),
                  [Panel("", partial(plot.against_parameter, result, output.name, parameter))
                   for parameter in parameters[:PARAMETER_LIMIT]])
    if points == 1:
        yield whole(f"{output.name}-convergence", f"Convergence of {output.mean_label}",
                    f"The mean of the runs so far. The band is the final {interval_name(result)}.",
                    result, 1, plot.convergence, output.name)


def of_output(result: xr.Dataset, output: Output, x: str | None) -> Exhibits:
    """What the engine's statistics show of an output."""
    if not output.has_values(result):
        return
    if output.is_categorical:
        yield from category_shares(result, output, x)
        return
    if output.series:
        yield whole(f"{output.name}-series", f"{output.mean_label} by {output.series}",
                    explained(output, f"Bands are {interval_name(result)}s."), result, LINE_LIMIT,
                    plot.series, output.name)
        return
    if f"{output.name}_sobol_total" in result:
        yield faceted(f"{output.name}-sobol", f"Sensitivity of {output.label}",
                      "The share of the variance due to a parameter alone (first order) and with "
                      f"its interactions (total). Lines are {interval_name(result)}s.", result, [],
                      plot.sobol, output.name)
    yield from estimates(result, output, x)
    points = np.count_nonzero(result[f"{output.name}_count"].values)
    if not output.is_share and varies_by_run(result, output) and points <= BOX_LIMIT:
        is_histogram = has_runs(result) and points <= HISTOGRAM_LIMIT
        yield Exhibit(f"{output.name}-distribution", f"Distribution of {output.label}",
                      f"{'A histogram' if is_histogram else 'Percentiles'} of the runs.",
                      [Panel("", partial(plot.distribution, result, output.name))])
