"""Figures of a search: its course, and how much each value matters near its answer."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._files import InputError
from .._shape import (OBJECTIVE, Output, Point, amount, labels_of, listed, output_named, point_at,
                      spread, unit_of, varying, with_unit)
from . import _canvas as canvas
from ._statistics import factor_label, require_one_point

COURSE_LIMIT = 4    # searches that one figure can tell apart


def searched_positions(result: xr.Dataset) -> list[int]:
    """The flat positions of the points that have an answer."""
    names = listed(result, "searched_parameters")
    if not names:
        raise InputError("the result holds no search; set minimise or maximise in the experiment")
    known = [result[f"{name}_best"].notnull().values.ravel() for name in names]
    return [int(position) for position in np.flatnonzero(np.any(known, axis=0))]


def searched_points(result: xr.Dataset) -> list[Point]:
    """Those that are drawn."""
    positions = searched_positions(result)
    return [point_at(result, varying(result), positions[index])
            for index in spread(len(positions), COURSE_LIMIT)]


def searched_label(result: xr.Dataset, name: str) -> str:
    return with_unit(factor_label(result, name), unit_of(result[f"{name}_best"]))


def quantile_level(result: xr.Dataset) -> str:
    """Of an objective that is a quantile, and otherwise ""."""
    statistic = str(result.attrs["search_statistic"])
    return statistic.rpartition(",")[2].strip(" )") if statistic.startswith("quantile") else ""


def objective(result: xr.Dataset) -> tuple[Output, str]:
    """The objective's output, and the name of its statistic."""
    output, level = output_named(result, OBJECTIVE), quantile_level(result)
    if level:
        return output, f"{level} quantile of {output.label}"
    if output.is_share and output.label == output.help:
        return output, f"share of runs with {output.label}"
    return output, output.mean_label


def search_course(result: xr.Dataset, parameter: str | None = None, *,
                  ax: Axes | None = None) -> Axes:
    """Against the runs used: the middle candidate's objective, or the mean and spread of a
    searched parameter. A dashed line is the answer's. Of more than four searches, four are drawn.
    """
    points = searched_points(result)
    if parameter and parameter not in listed(result, "searched_parameters"):
        raise InputError(f"{parameter} is not searched; the searched parameters "
                         f"are {listed(result, 'searched_parameters')}")
    ax = canvas.axes_or_new(ax)
    course, end = ((f"{parameter}_course", f"{parameter}_best") if parameter
                   else ("search_progress", "search_estimate"))
    for point, style in zip(points, canvas.styles(result, points)):
        spent, values, last = (result[name].isel(point).values.ravel()
                               for name in ("search_spent", course, end))
        ax.plot(spent, values, linewidth=1.3, markersize=2.5, **style)
        if np.isfinite(last[0]):
            ax.axhline(last[0], color=style["color"], linestyle="--", linewidth=1)
        if parameter:
            width = result[f"{parameter}_spread"].isel(point).values.ravel()
            ax.fill_between(spent, values - width, values + width, color=style["color"],
                            alpha=0.15, linewidth=0)
    if parameter:
        ax.set_ylabel(canvas.literal(searched_label(result, parameter)))
    else:
        output, name = objective(result)
        if not output.is_share and canvas.suits_log(result[course].values.ravel()):
            canvas.use_log(ax.yaxis)
        canvas.label_output(ax.yaxis, output, name)
    ax.set_xlabel("runs used by the search")
    if len(points) > 1:
        canvas.legend(ax, labels_of(result, varying(result)))
    return ax if points else canvas.say_empty(ax, "nothing was searched")


def search_effects(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """At one point, the objective's change at a step to either side of the answer in each searched
    parameter, largest first."""
    is_searched = bool(searched_positions(result))
    require_one_point(result)
    ax = canvas.axes_or_new(ax)
    if not is_searched:
        return canvas.say_empty(ax, "nothing was searched")
    rows = []
    for name in listed(result, "searched_parameters"):
        best, tried, effects = (result[f"{name}_{ending}"].values.ravel()
                                for ending in ("best", "tried", "effect"))
        if np.isfinite(best[0]):
            steps = ", ".join(f"{step:+.3g}" for step in tried - best if abs(step) > 0)
            steps = steps and amount(steps.replace("-", "−"), unit_of(result[f"{name}_best"]))
            rows.append((f"{factor_label(result, name)} ({steps or 'no step'})", effects))
    rows.sort(key=lambda row: -float(np.nan_to_num(abs(row[1])).max()))
    if not any(np.nan_to_num(row[1]).any() for row in rows):
        canvas.say_empty(ax, "no step made a difference\nin these few runs")
    for side, (label, colour) in enumerate([("step down", canvas.SKY), ("step up", canvas.BLUE)]):
        ax.barh(np.arange(len(rows)) + 0.38 * (side - 0.5), [row[1][side] for row in rows],
                height=0.38, color=colour, label=label)
    ax.axvline(0, color=canvas.GREY, linewidth=1)
    output, name = objective(result)
    canvas.label_output(ax.xaxis, output, f"change in {name}", paired=True)
    canvas.label_rows(ax, [row[0] for row in rows], "", 3)
    canvas.legend(ax)
    return ax
