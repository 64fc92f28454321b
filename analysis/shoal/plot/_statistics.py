"""Figures of the engine's estimates and their confidence intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._files import InputError
from .._shape import (Array, Output, Point, count_points, is_numeric, label_of, labels_of,
                      output_named, points_along, spaced, typical_points, varying)
from . import _canvas as canvas

CURVE_LEVELS = 3    # fewer levels than this make rows, not a curve
MARKED_LEVELS = 25


def numeric_output(result: xr.Dataset, name: str) -> Output:
    """An output that has one estimate at each point."""
    output = output_named(result, name)
    if output.series:
        raise InputError(f"{name} runs along {output.series}; draw it with series(), or select "
                         f"with .sel({output.series}=...)")
    if f"{name}_kind" in result.dims:
        raise InputError(f"{name} is categorical; draw it with shares(), or select with "
                         f".sel({name}_kind=...)")
    return output


def curve_dimension(result: xr.Dataset) -> str | None:
    """The sweep that suits the x axis best, if any does."""
    sweeps = [name for name in varying(result)
              if is_numeric(result, name) and result.sizes[name] >= CURVE_LEVELS]
    return max(sweeps, key=lambda name: result.sizes[name], default=None)


def colour_dimension(result: xr.Dataset, dimensions: Sequence[str]) -> str | None:
    """The one that a reader wants to compare at a glance: the case, or else the longest."""
    fitting = [name for name in dimensions if result.sizes[name] <= canvas.LINE_LIMIT]
    return max(fitting, key=lambda name: (name == "case", result.sizes[name]), default=None)


def draw_curve(ax: Axes, x: Array, estimate: Sequence[Array], style: dict[str, Any]) -> None:
    order = np.argsort(x)
    x, value, low, high = (each.ravel()[order] for each in (x, *estimate))
    dense = len(x) > canvas.VECTOR_LIMIT
    ax.fill_between(x, low, high, color=style["color"], alpha=0.2, linewidth=0, rasterized=dense)
    known = np.pad(np.isfinite(value), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    canvas.spans(ax.vlines, x[alone], low[alone], high[alone], color=style["color"],
                 rasterized=dense)
    marked = alone | (np.arange(len(x)) % (1 if len(x) <= MARKED_LEVELS else len(x) // 8) == 0)
    ax.plot(x, value, linewidth=1.5, markersize=4, markevery=marked, rasterized=dense, **style)


def draw_curves(ax: Axes, result: xr.Dataset, estimate: Sequence[xr.DataArray], x: str,
                lines: Sequence[Point]) -> None:
    for line, style in zip(lines, canvas.styles(result, lines)):
        draw_curve(ax, result[x].values, [each.isel(line).values for each in estimate], style)
    ax.set_xlabel(canvas.axis_label(result[x]))
    if result[x].dtype.kind in "iu":
        ax.locator_params(axis="x", integer=True)
    if x in varying(result) and canvas.suits_log(result[x].values):
        canvas.use_log(ax.xaxis)
    canvas.legend(ax, labels_of(result, lines[0] if lines else []))


def without_baseline(result: xr.Dataset, points: list[Point], paired: bool) -> list[Point]:
    return [point for point in points if not (
        paired and "case" in point
        and result["case"].values[point["case"]] == result.attrs["baseline"])]


def draw_dots(ax: Axes, result: xr.Dataset, estimate: Sequence[xr.DataArray],
              paired: bool) -> None:
    dimensions = varying(result)
    coloured = colour_dimension(result, dimensions) if len(dimensions) > 1 else None
    others = [name for name in dimensions if name != coloured]
    rows = without_baseline(result, points_along(result, others), paired)
    lines = without_baseline(result, points_along(result, [coloured] if coloured else []), paired)
    for number, (line, style) in enumerate(zip(lines, canvas.styles(result, lines))):
        value, low, high = (pick(each.isel(line).squeeze(), others, rows) for each in estimate)
        places = np.arange(len(rows)) + 0.7 * (number - (len(lines) - 1) / 2) / len(lines)
        dense = len(rows) > canvas.VECTOR_LIMIT
        canvas.spans(ax.hlines, places, low, high, color=style["color"], rasterized=dense)
        ax.plot(value, places, linestyle="none", markersize=4.5, rasterized=dense, **style)
    for row in range(1, len(rows) if len(rows) <= canvas.ROW_LIMIT else 0, 2):
        ax.axhspan(row - 0.5, row + 0.5, color="#f4f4f4", linewidth=0, zorder=0)
    canvas.label_point_rows(ax, result, rows, len(lines))
    canvas.legend(ax, label_of(result[coloured]) if coloured else "")


def pick(variable: xr.DataArray, dimensions: Sequence[str], rows: Sequence[Point]) -> Array:
    values = variable.values
    return np.array([values[tuple(row[name] for name in dimensions)] for row in rows])


def draw_estimates(ax: Axes, result: xr.Dataset, estimate: Sequence[xr.DataArray], x: str | None,
                   paired: bool = False) -> Any:
    """Curves over a sweep, or else a row for each point. Returns the axis of the values."""
    estimate = [each.compute() for each in estimate]
    x = x or curve_dimension(result)
    if x is None:
        draw_dots(ax, result, estimate, paired)
    elif x not in varying(result) or not is_numeric(result, x):
        raise InputError(f"{x} is not swept over numbers; the sweeps are {varying(result)}")
    else:
        others = [name for name in varying(result) if name != x]
        if count_points(result, others) > canvas.LINE_LIMIT:
            raise InputError(f"{count_points(result, others)} curves are too many for one figure; "
                             f"select along {' or '.join(others)} with .sel()")
        draw_curves(ax, result, estimate, x,
                    without_baseline(result, points_along(result, others), paired))
    if not np.isfinite(estimate[0].values).any():
        canvas.say_empty(ax)
    return ax.xaxis if x is None else ax.yaxis


def scale_means(axis: Any, result: xr.Dataset, output: Output) -> None:
    values = output.drawn(result)[0].values.ravel()
    if not output.is_share and canvas.suits_log(values, 30):
        canvas.use_log(axis, floor=np.nanmin(values) / 3)  # an interval may reach below 0
    canvas.label_output(axis, output, output.mean_label)


def means(result: xr.Dataset, output: str, *, x: str | None = None,
          ax: Axes | None = None) -> Axes:
    """Each point's mean and interval: curves with bands over the sweep `x`, or else rows.

    By default `x` is the longest sweep over three numbers or more.
    """
    field = numeric_output(result, output)
    ax = canvas.axes_or_new(ax)
    axis = draw_estimates(ax, result, field.drawn(result), x)
    scale_means(axis, result, field)
    return ax


def differences(result: xr.Dataset, output: str, *, x: str | None = None,
                ax: Axes | None = None) -> Axes:
    """Each case's paired difference from the baseline, with its interval; laid out as `means`."""
    if "baseline" not in result.attrs:
        raise InputError("the result has no differences; set baseline = CASE in the experiment")
    field = output_named(result, output)
    ax = canvas.axes_or_new(ax)
    if field.series and not field.is_categorical:
        points = without_baseline(result, typical_points(result, field, canvas.LINE_LIMIT), True)
        draw_curves(ax, result, field.estimate(result, paired=True), field.series, points)
        axis = ax.yaxis
    else:
        estimate = numeric_output(result, output).drawn(result, paired=True)
        axis = draw_estimates(ax, result, estimate, x, paired=True)
    (ax.axvline if axis is ax.xaxis else ax.axhline)(0, color=canvas.GREY, linewidth=1)
    label = f"{field.label}, difference from {result.attrs['baseline']}"
    canvas.label_output(axis, field, label, paired=True)
    return ax


def series(result: xr.Dataset, output: str, *, ax: Axes | None = None) -> Axes:
    """An output's mean and interval along its own dimension, such as `hydrophone` or `epoch`.

    Of more than eight points, five are drawn, from the lowest mean to the highest.
    """
    field = output_named(result, output)
    if not field.series or f"{output}_kind" in result.dims:
        raise InputError(f"{output} is not a series of numbers; draw it with means() or shares()")
    ax = canvas.axes_or_new(ax)
    points = typical_points(result, field, canvas.LINE_LIMIT)
    draw_curves(ax, result, field.estimate(result), field.series, points)
    scale_means(ax.yaxis, result, field)
    return ax if points else canvas.say_empty(ax)


def require_one_point(result: xr.Dataset, besides: Sequence[str] = ()) -> None:
    others = [name for name in varying(result) if name not in besides]
    if others:
        raise InputError(f"select one level of {' and '.join(others)} with .sel()")


def factor_label(result: xr.Dataset, factor: str) -> str:
    """Correlated inputs are one factor. A summary holds no variable of a sampled input."""
    return " + ".join(label_of(result[name]) if name in result else spaced(name)
                      for name in str(factor).split("+"))


def sobol(result: xr.Dataset, output: str, *, ax: Axes | None = None) -> Axes:
    """First-order and total Sobol indices at one point, with their intervals, largest first."""
    field = numeric_output(result, output)
    if f"{output}_sobol_total" not in result:
        raise InputError(f"{output} has no Sobol indices; set sensitivity = on in the experiment")
    require_one_point(result)
    ax = canvas.axes_or_new(ax)
    order = np.argsort(-result[f"{output}_sobol_total"].values.ravel())
    labels = [factor_label(result, name) for name in result["factor"].values[order]]
    rows = np.arange(len(order))
    bars = [("first", "first order", canvas.SKY, rows - 0.19, order),
            ("total", "total", canvas.BLUE, rows + 0.19, order)]
    if f"{output}_sobol_noise" in result:
        bars.append(("noise", "", canvas.BLUE, np.array([len(rows)]), np.array([0])))
        labels.append("(noise)")
    for kind, label, colour, places, chosen in bars:
        value, low, high = (result[f"{output}_sobol_{kind}{ending}"].values.ravel()[chosen]
                            for ending in ("", "_ci_low", "_ci_high"))
        ax.barh(places, value, height=0.38, color=colour, label=label)
        canvas.spans(ax.hlines, places, low, high, color=canvas.BLACK, linewidth=1)
    ax.axvline(0, color=canvas.GREY, linewidth=1)
    ax.set_xlabel(canvas.literal(f"Sobol index of {field.label}", 42))
    canvas.label_rows(ax, labels, "sampled parameter", 3)
    canvas.legend(ax)
    return ax
