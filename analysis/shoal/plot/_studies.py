"""Figures of a campaign that belong to one study."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy import special

from .._files import InputError
from .._shape import constant, numbers_of, output_named, typical_points
from . import _canvas as canvas
from ._samples import BOX_LIMIT
from ._statistics import draw_curves, numeric_output
from ._surfaces import draw_map

# The filter's errors, as kernels/streamer/tow.h counts them.
AUV_ERRORS, ERRORS_PER_LINK = 12, 4
SEA_ERRORS = {"current_sigma": 2, "shear_sigma": 3}


def require_study(dataset: xr.Dataset, study: str) -> None:
    if dataset.attrs.get("study") != study:
        raise InputError(f"this figure is for the study {study}, not {dataset.attrs.get('study')}")


def sparker_map(result: xr.Dataset, output: str = "tail_rmse", *, sparker: int = 1,
                ax: Axes | None = None) -> Axes:
    """An output's mean over a sparker's swept or sampled position, to scale, seen from above."""
    require_study(result, "streamer")
    field = numeric_output(result, output)
    ax = canvas.axes_or_new(ax)
    draw_map(ax, result, field, f"sparker{sparker}_y", f"sparker{sparker}_x", to_scale=True)
    ax.set(xlabel=f"sparker {sparker}, to starboard of the AUV (m)",
           ylabel=f"sparker {sparker}, ahead of the AUV (m)")
    (left, right), (aft, fore) = ax.get_xlim(), ax.get_ylim()
    if 0.4 < (right - left) / (fore - aft) < 2.5:
        ax.set_aspect("equal")
        canvas.grow(ax, 0.6)
    tow = [constant(result, name) for name in ("tow_offset", "links", "link_length")]
    if None not in tow and left <= 0 <= right and aft <= 0 <= fore:
        ax.plot([0, 0], [0, -tow[0] - tow[1] * tow[2]], color=canvas.RED, linewidth=2,
                label="streamer", scalex=False, scaley=False)
        ax.plot(0, 0, "^", color="white", markeredgecolor=canvas.BLACK, label="AUV",
                scalex=False, scaley=False)
        canvas.legend(ax)
    return ax


def degrees_of_freedom(point: xr.Dataset) -> float:
    """The fewest errors that the filter carries in any run of a point."""
    def least(name: str) -> float:
        return float(np.nanmin(numbers_of(point[name])))

    count = AUV_ERRORS + ERRORS_PER_LINK * least("links")
    if constant(point, "estimate_current") == "on":
        count += sum(errors for name, errors in SEA_ERRORS.items() if least(name) > 0)
    return count


def nees(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each point's NEES against the chi-square band of a consistent filter.

    The bands are for one instant, of one run and of the mean of all runs; an average over time
    scatters less. Of more than 24 points, 12 are drawn, from the lowest mean to the highest.
    """
    require_study(result, "streamer")
    field = numeric_output(result, "nees")
    ax = canvas.axes_or_new(ax)
    ax.set_xlabel("NEES per degree of freedom")
    points = typical_points(result, field, BOX_LIMIT)
    if not points:
        return canvas.say_empty(ax)
    chosen = [result.isel(point) for point in points]
    rows = np.arange(len(points))
    freedom = np.array([degrees_of_freedom(here) for here in chosen])
    counts = np.array([here["nees_count"].item() for here in chosen])
    tail = (1 - result.attrs["confidence"]) / 2
    for total, colour, label in [(freedom, "#dfeedd", "chi-square band, one run"),
                                 (freedom * counts, "#8fcdb4", "chi-square band, mean")]:
        low, high = (special.chdtri(total, beyond) / total for beyond in (1 - tail, tail))
        ax.barh(rows, high - low, left=low, height=1, color=colour, linewidth=0, label=label)
    spans = np.array([here["nees_quantile"].sel(quantile=[0.05, 0.95]).values.ravel()
                      for here in chosen])
    canvas.spans(ax.hlines, rows, *spans.T, color=canvas.GREY, linewidth=1, label="5–95% of runs")
    mean, low, high = np.array([[each.item() for each in field.estimate(here)]
                                for here in chosen]).T
    canvas.spans(ax.hlines, rows, low, high, color=canvas.BLACK, linewidth=2.5)
    ax.plot(mean, rows, "o", color=canvas.BLACK, markersize=4.5, label="mean and its CI")
    ax.use_sticky_edges = False
    canvas.label_point_rows(ax, result, points)
    if max(spans.max(), mean.max()) > 5:
        canvas.use_log(ax.xaxis)
    canvas.legend(ax)
    return ax


def error_bound(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The tail's error, what the filter expects it to be, and its Cramer-Rao bound.

    The bound is on the mean square, so each is a root mean square over the runs. Of more than 24
    points, 12 are drawn, from the lowest bound to the highest.
    """
    require_study(result, "streamer")
    points = typical_points(result, numeric_output(result, "tail_bound"), BOX_LIMIT)
    if not points:
        raise InputError("no run has a tail_bound; set bound = on in the experiment")
    ax = canvas.axes_or_new(ax)
    labels = {"tail_rmse": "actual", "tail_sigma": "predicted by the filter",
              "tail_bound": "Cramér–Rao bound"}
    for slot, (name, label) in enumerate(labels.items()):
        mean, std, count = (np.array([result[f"{name}_{ending}"].isel(point).item()
                                      for point in points]) for ending in ("mean", "std", "count"))
        root = np.sqrt(mean ** 2 + np.nan_to_num(std) ** 2 * (1 - 1 / count.clip(1)))
        ax.barh(np.arange(len(points)) + 0.27 * (slot - 1), root, height=0.25, label=label,
                color=[canvas.BLUE, canvas.SKY, canvas.ORANGE][slot])
    ax.set_xlabel("tail error, RMS over the runs (m)")
    canvas.label_point_rows(ax, result, points, 4)
    canvas.legend(ax)
    return ax


def connectivity_course(result: xr.Dataset, measure: str = "connectivity", *,
                        ax: Axes | None = None) -> Axes:
    """`connectivity` or `propagation` over the mission, above its mean without a gateway.

    The distance between a curve and the dotted line of its colour is the gain. Of more than eight
    points, five are drawn, from the lowest mean to the highest.
    """
    require_study(result, "connectivity")
    field = output_named(result, f"{measure}_series")
    ax = canvas.axes_or_new(ax)
    points = typical_points(result, field, canvas.LINE_LIMIT)
    bases = [result[f"{measure}_base_mean"].isel(point).item() for point in points]
    for base, style in zip(bases, canvas.styles(result, points)):
        ax.axhline(base, linestyle=":", linewidth=1.3,
                   color=style["color"] if len(set(bases)) > 1 else canvas.GREY)
    ax.plot([], [], ":", color=canvas.GREY, label="no gateway")
    draw_curves(ax, result, field.estimate(result), "epoch", points)
    ax.set_xlabel("epoch (waypoint times from the start)")
    canvas.label_output(ax.yaxis, field, f"mean {measure}")
    return ax if points else canvas.say_empty(ax)
