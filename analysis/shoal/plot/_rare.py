"""Figures of a rare event: the chance of passing each level, and the draws that bring it about."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._files import InputError
from .._runs import good_runs
from .._shape import (PROBABILITY, Array, Point, categories_of, is_rare, labels_of, output_named,
                      point_at, spread, typical_points, unit_of, varying, with_unit)
from . import _canvas as canvas
from ._samples import HISTOGRAM_LIMIT, bin_edges, label_parameter, require_sampled, suits_log_axis

CURVE_POINTS = 200
FAINT_RUNS = 40
Descent = tuple[Array, Array, float]    # a run's rising levels, their chances, and its estimate


def require_rare(result: xr.Dataset) -> None:
    if not is_rare(result):
        raise InputError("the result is not of a rare event; set rare in the experiment")


def direction(result: xr.Dataset) -> int:
    """The factor that makes the guide rise towards the event."""
    return 1 if result.attrs["rare_direction"] == "up" else -1


def descents(point: xr.Dataset) -> list[Descent]:
    """Of each run that has an estimate. One that reached a threshold has it as its last level."""
    levels, chances = (point[name].values.reshape(-1, point.sizes["rare_stage"])
                       for name in ("rare_level", "rare_chance"))
    runs = []
    for level, chance, estimate in zip(levels, chances, point[PROBABILITY].values.ravel()):
        if estimate > 0 and "rare_threshold" in point.attrs:
            level = np.append(level, point.attrs["rare_threshold"])
            chance = np.append(chance, estimate)
        if np.isfinite(estimate):
            known = np.isfinite(level)
            runs.append((direction(point) * level[known], chance[known], float(estimate)))
    return runs


def mean_chances(runs: list[Descent]) -> tuple[Array, Array]:
    """Levels, and the mean over all runs of the chance of passing each. Between its own levels a
    run's chance falls geometrically; beyond them it is its estimate, which is 0 if it stalled."""
    ends = np.array([levels[[0, -1]] for levels, _, _ in runs if levels.size]).reshape(-1, 2)
    if not ends.size:
        return np.empty(0), np.empty(0)
    pooled = np.unique(np.concatenate([levels for levels, _, _ in runs]))
    pooled = pooled[pooled >= np.median(ends[:, 0])]
    grid = pooled[spread(len(pooled), CURVE_POINTS)]
    total = np.zeros(len(grid))
    for levels, chances, estimate in runs:
        total += (np.where(grid > levels[-1], estimate,
                           np.exp(np.interp(grid, levels, np.log(chances))))
                  if levels.size else estimate)
    return grid, total / len(runs)


def exceedance(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The chance that the guide passes each level, over all runs: one that stalled counts as 0
    beyond its last level. The curve of an estimate that is not trusted is dotted.

    Of more than eight points, five are drawn, from the lowest probability to the highest.
    """
    require_rare(result)
    ax, sign = canvas.axes_or_new(ax), direction(result)
    points = typical_points(result, output_named(result, PROBABILITY), canvas.LINE_LIMIT)
    is_drawn = False
    for point, style in zip(points, canvas.styles(result, points)):
        here = result.isel(point)
        runs, is_trusted = descents(here), here["rare_trusted"].item() == 1
        for levels, chances, estimate in runs[:FAINT_RUNS] if len(points) == 1 else []:
            ax.plot(sign * levels, chances, color="#c4c4c4", linewidth=0.5, zorder=1)
            if estimate == 0:
                ax.plot(sign * levels[-1:], chances[-1:], "x", color=canvas.RED, markersize=4)
        levels, chances = mean_chances(runs)
        is_drawn |= bool(levels.size)
        ax.plot(sign * levels, chances, "-" if is_trusted else ":", color=style["color"],
                linewidth=1.8, marker="o" if levels.size == 1 else "",
                label=style["label"] + ("" if is_trusted else " (not trusted)"))
    if "rare_threshold" in result.attrs:
        ax.axvline(result.attrs["rare_threshold"], color=canvas.BLACK, linestyle="--", linewidth=1,
                   label="threshold")
    ax.set_xlabel(canvas.literal(with_unit(f"level of {result.attrs['rare_guide']}",
                                           unit_of(result["rare_level"])), 42))
    ax.set_ylabel(f"chance of {'exceeding' if sign > 0 else 'falling below'} the level")
    canvas.legend(ax, labels_of(result, varying(result)))
    if not is_drawn:
        return canvas.say_empty(ax, "no run passed a level")
    canvas.use_log(ax.yaxis)
    return ax


def reached_points(result: xr.Dataset) -> list[Point]:
    """Some of those at which a run reached the event."""
    reached = np.flatnonzero(result[f"{PROBABILITY}_mean"].values.ravel() > 0).tolist()
    return [point_at(result, varying(result), reached[index])
            for index in spread(len(reached), HISTOGRAM_LIMIT)]


def given_event(result: xr.Dataset, parameter: str, *, ax: Axes | None = None) -> Axes:
    """A sampled parameter's distribution when the event happens: the example of each run that did
    not stall, weighted by that run's estimate. Of more than four points, four are drawn."""
    require_rare(result)
    require_sampled(result, parameter, by_chance=False)
    ax, points = canvas.axes_or_new(ax), reached_points(result)
    samples = [good_runs(result.isel(point), [parameter, PROBABILITY]) for point in points]
    samples = [[values[weights > 0], weights[weights > 0]] for values, weights in samples]
    pooled = np.concatenate([np.empty(0), *(values for values, _ in samples)])
    if not pooled.size:
        return canvas.say_empty(ax, "no run reached the event")
    kinds = len(categories_of(result[parameter]))
    log = not kinds and suits_log_axis(result[parameter], pooled)
    edges = (np.arange(kinds + 1) - 0.5 if kinds else
             bin_edges(pooled, int(np.clip(np.sqrt(pooled.size), 8, 30)), log))
    for (values, weights), style in zip(samples, canvas.styles(result, points)):
        heights = np.histogram(values, edges, weights=100 * weights / weights.sum())[0]
        ax.stairs(heights, edges, fill=True, color=style["color"], alpha=0.15)
        ax.stairs(heights, edges, color=style["color"], linewidth=1.5, label=style["label"])
    if log:
        canvas.use_log(ax.xaxis)
    label_parameter(ax.xaxis, result[parameter])
    ax.set_ylabel("share of the event's probability (%)")
    canvas.legend(ax, labels_of(result, varying(result)))
    return ax
