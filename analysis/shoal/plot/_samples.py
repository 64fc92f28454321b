"""Figures of the stored runs. They show the data; intervals come from the engine alone."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._files import InputError
from .._runs import good_runs, has_runs, require_runs
from .._shape import (Array, Output, Point, categories_of, is_rare, labels_of, listed,
                      typical_points, unit_of, varying)
from . import _canvas as canvas
from ._statistics import numeric_output, scale_means

HISTOGRAM_LIMIT = 4     # points whose histograms can be told apart
BOX_LIMIT = 24
DOT_LIMIT = 2000
BIN_LIMIT = 20


def require_sampled(result: xr.Dataset, parameter: str, by_chance: bool = True) -> None:
    if by_chance and is_rare(result):
        raise InputError(f"the runs of a rare event are no random sample of {parameter}; "
                         "given_event() draws it")
    if parameter not in listed(result, "sampled_parameters"):
        raise InputError(f"{parameter} is not sampled; the sampled parameters "
                         f"are {listed(result, 'sampled_parameters')}")


def bin_edges(values: Array, count: int, log: bool = False) -> Array:
    """Edges of even bins over the values. Whole numbers sit in the middle of theirs."""
    low, high = float(values.min()), float(values.max())
    if low == high:
        return np.array([low + side * (0.02 * abs(low) or 1) for side in (-0.5, 0.5)])
    if log:
        return np.geomspace(low, high, count + 1)
    if high - low < 1e9 and (values == values.round()).all():
        step = math.ceil((high - low + 1) / count)
        return np.arange(low - 0.5, high + step, step)
    return np.linspace(low, high, count + 1)


def draw_histograms(ax: Axes, result: xr.Dataset, output: Output, points: Sequence[Point]) -> None:
    samples = [good_runs(result.isel(point), [output.name])[0] for point in points]
    pooled = np.concatenate(samples)
    log = canvas.suits_log(pooled, 100)
    edges = bin_edges(pooled, int(np.clip(np.sqrt(pooled.size / len(points)), 8, 50)), log)
    for sample, style in zip(samples, canvas.styles(result, points)):
        heights = 100 * np.histogram(sample, edges)[0] / sample.size
        ax.stairs(heights, edges, fill=True, color=style["color"], alpha=0.15)
        ax.stairs(heights, edges, color=style["color"], linewidth=1.5, label=style["label"])
    if len(points) == 1:
        mean = output.estimate(result.isel(points[0]))[0].item()
        ax.axvline(mean, color=canvas.BLACK, linestyle="--", linewidth=1, label="mean")
    if log:
        canvas.use_log(ax.xaxis)
    ax.set_ylabel("share of runs in the bin (%)")
    canvas.legend(ax, labels_of(result, points[0]))


def draw_boxes(ax: Axes, result: xr.Dataset, output: Output, points: Sequence[Point]) -> None:
    quantiles = result[f"{output.name}_quantile"].compute()
    table = np.array([quantiles.isel(point).values.ravel() for point in points])
    level = dict(zip(quantiles["quantile"].values.tolist(), table.T))
    rows = np.arange(len(points))
    for low, high, width, colour in [(0.01, 0.99, 0.8, canvas.GREY), (0.05, 0.95, 4, canvas.SKY),
                                     (0.25, 0.75, 9, canvas.BLUE)]:
        canvas.spans(ax.hlines, rows, level[low], level[high], linewidth=width, color=colour,
                     label=f"{100 * low:g}–{100 * high:g}")
    ax.plot(level[0.5], rows, "o", color="white", markeredgecolor=canvas.BLACK, markersize=5,
            label="median")
    canvas.label_point_rows(ax, result, points)
    if canvas.suits_log(table.ravel(), 30):
        canvas.use_log(ax.xaxis)
    canvas.legend(ax, "percentiles of the runs")


def distribution(result: xr.Dataset, output: str, *, ax: Axes | None = None) -> Axes:
    """How an output varies from run to run.

    Up to four points are drawn as histograms; more, or a summary, as the engine's quantiles. Of
    more than 24 points, 12 are drawn, from the lowest mean to the highest.
    """
    field = numeric_output(result, output)
    if field.is_share:
        raise InputError(f"{output} is not a number; draw it with means() or shares()")
    ax = canvas.axes_or_new(ax)
    points = typical_points(result, field, BOX_LIMIT)
    if not points:
        canvas.say_empty(ax)
    elif has_runs(result) and len(points) <= HISTOGRAM_LIMIT:
        draw_histograms(ax, result, field, points)
    else:
        draw_boxes(ax, result, field, points)
    canvas.label_output(ax.xaxis, field)
    return ax


def binned_means(x: Array, y: Array) -> tuple[Array, Array]:
    """The means of x and y at each value of x, or if it has many, in bins of equal count."""
    levels, bins = np.unique(x, return_inverse=True)
    if len(levels) > BIN_LIMIT or x.size < 2 * len(levels):
        count = np.clip(np.sqrt(x.size / 4).astype(int), 1, BIN_LIMIT)
        bins = np.searchsorted(np.quantile(x, np.arange(1, count) / count), x)
    counts = np.bincount(bins)
    filled = counts > 0
    return (np.bincount(bins, x)[filled] / counts[filled],
            np.bincount(bins, y)[filled] / counts[filled])


def label_parameter(axis: Any, variable: xr.DataArray) -> None:
    axis.set_label_text(canvas.axis_label(variable))
    if categories_of(variable):
        canvas.label_levels(axis, categories_of(variable), 8)
        axis.axes.set(**{f"{axis.axis_name}lim": (-0.5, len(categories_of(variable)) - 0.5)})


def suits_log_axis(variable: xr.DataArray, values: Array) -> bool:
    """Angles and temperatures that happen to be positive do not."""
    return unit_of(variable) not in ("degree", "degC") and canvas.suits_log(np.unique(values))


def cases_against(result: xr.Dataset, output: str, name: str, *, ax: Axes | None = None) -> Axes:
    """Each case's mean as a dot, against an input that the cases set."""
    field = numeric_output(result, output)
    ax = canvas.axes_or_new(ax)
    x = result[name].values
    ax.plot(x, field.estimate(result)[0].values.ravel(), ".", color=canvas.BLUE, alpha=0.5,
            markersize=4.5, markeredgewidth=0, rasterized=True)
    if suits_log_axis(result[name], x):
        canvas.use_log(ax.xaxis)
    label_parameter(ax.xaxis, result[name])
    scale_means(ax.yaxis, result, field)
    return ax


def against_parameter(result: xr.Dataset, output: str, parameter: str, *,
                      ax: Axes | None = None) -> Axes:
    """An output against a sampled parameter: runs as dots, and their means in bins as a line.

    Of more than eight points, five are drawn, from the lowest mean to the highest.
    """
    field = numeric_output(result, output)
    require_runs(result)
    require_sampled(result, parameter)
    ax = canvas.axes_or_new(ax)
    points = typical_points(result, field, canvas.LINE_LIMIT)
    shown = [np.empty((2, 0))]
    for point, style in zip(points, canvas.styles(result, points)):
        x, y = good_runs(result.isel(point), [parameter, output])
        shown.append(np.array([x, y])[:, :DOT_LIMIT // len(points)])
        if not field.is_share:
            ax.plot(*shown[-1], ".", color=style["color"], alpha=0.35, markersize=4.5,
                    markeredgewidth=0, rasterized=True, zorder=1)
        ax.plot(*binned_means(x, y), markersize=4, **style,
                linestyle="none" if categories_of(result[parameter]) else "-")
    x, y = np.hstack(shown)
    if suits_log_axis(result[parameter], x):
        canvas.use_log(ax.xaxis)
    if canvas.suits_log(y, 30):
        canvas.use_log(ax.yaxis)
    label_parameter(ax.xaxis, result[parameter])
    canvas.label_output(ax.yaxis, field)
    canvas.legend(ax, labels_of(result, varying(result)))
    return ax if points else canvas.say_empty(ax)


def convergence(result: xr.Dataset, output: str, *, ax: Axes | None = None) -> Axes:
    """The mean of the first n runs against n, ending in the engine's estimate and interval.

    Of more than eight points, five are drawn, from the lowest mean to the highest.
    """
    field = numeric_output(result, output)
    require_runs(result)
    ax = canvas.axes_or_new(ax)
    points = typical_points(result, field, canvas.LINE_LIMIT)
    for point, style in zip(points, canvas.styles(result, points)):
        here = result.isel(point)
        values, = good_runs(here, [output])
        first = 10 if values.size >= 100 else 1
        counts = np.unique(np.geomspace(first, values.size, 200).round().astype(int))
        ax.plot(counts, np.cumsum(values)[counts - 1] / counts, color=style["color"], linewidth=1.2)
        mean, low, high = (each.item() for each in field.estimate(here))
        total = here[f"{output}_count"].item()
        ax.fill_between([first, total], low, high, color=style["color"], alpha=0.15, linewidth=0)
        ax.plot([total], [mean], markersize=5, **style)
    if points:
        canvas.use_log(ax.xaxis)
    ax.set_xlabel("runs with a value")
    canvas.label_output(ax.yaxis, field, field.mean_label)
    canvas.legend(ax, labels_of(result, varying(result)))
    return ax if points else canvas.say_empty(ax)
