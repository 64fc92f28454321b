"""Figures that fill their axes: heat maps, and the stacked shares of a categorical output."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colors
from matplotlib.axes import Axes

from .._files import InputError
from .._runs import good_runs
from .._shape import (Array, Output, is_numeric, listed, output_named, points_along, spaced,
                      varying, categories_of)
from . import _canvas as canvas
from ._samples import bin_edges, label_parameter, require_sampled
from ._statistics import numeric_output, require_one_point

WRITTEN_CELL_LIMIT = 8  # along a side


def place_sweep(axis: Any, result: xr.Dataset, name: str, to_scale: bool) -> tuple[Array, Array]:
    """Label an axis with a sweep. Returns the order of its levels and the edges of their cells."""
    levels = result[name].values
    axis.set_label_text(canvas.axis_label(result[name]))
    order = np.argsort(levels) if is_numeric(result, name) else np.arange(len(levels))
    if is_numeric(result, name):
        ordered = levels[order].astype(float)
        steps = np.diff(ordered)
        if to_scale or (len(levels) > WRITTEN_CELL_LIMIT and np.allclose(steps, steps[0], atol=0)):
            return order, np.r_[ordered[0] - steps[0] / 2, ordered[:-1] + steps / 2,
                                ordered[-1] + steps[-1] / 2]
        levels = np.array([f"{level:.4g}" for level in levels.tolist()])
    canvas.label_levels(axis, list(levels[order]), WRITTEN_CELL_LIMIT)
    return order, np.arange(len(levels) + 1) - 0.5


def swept_cells(ax: Axes, result: xr.Dataset, output: Output, x: str, y: str,
                to_scale: bool) -> tuple[Array, Array, Array]:
    require_one_point(result, [x, y])
    columns, x_edges = place_sweep(ax.xaxis, result, x, to_scale)
    rows, y_edges = place_sweep(ax.yaxis, result, y, to_scale)
    values = output.drawn(result)[0].compute().squeeze().transpose(y, x).values
    return x_edges, y_edges, values[np.ix_(rows, columns)]


def sampled_cells(ax: Axes, result: xr.Dataset, output: Output, x: str,
                  y: str) -> tuple[Array, Array, Array]:
    require_one_point(result)
    for axis, name in [(ax.xaxis, x), (ax.yaxis, y)]:
        require_sampled(result, name)
        label_parameter(axis, result[name])
    xs, ys, values = good_runs(result, [x, y, output.name])
    if not values.size:
        return np.arange(2), np.arange(2), np.full((1, 1), np.nan)
    side = int(np.clip(np.sqrt(values.size / 40), 3, 24))
    edges = [bin_edges(ys, side), bin_edges(xs, side)]
    counts = np.histogram2d(ys, xs, edges)[0]
    sums = np.histogram2d(ys, xs, edges, weights=values)[0]
    return edges[1], edges[0], sums / np.where(counts > 0, counts, np.nan)


def write_cells(ax: Axes, values: Array, output: Output) -> None:
    for (row, column), value in np.ndenumerate(values):
        if np.isfinite(value):
            text = ">99.9" if 0.999 < value < 1 else f"{100 * value:.1f}"
            ax.text(column, row, text if output.percent else canvas.short(value), ha="center",
                    va="center", fontsize=8, gid=canvas.CELL_TEXT)


def draw_map(ax: Axes, result: xr.Dataset, output: Output, x: str, y: str, to_scale: bool) -> None:
    swept = x in varying(result) and y in varying(result)
    x_edges, y_edges, values = (swept_cells(ax, result, output, x, y, to_scale) if swept
                                else sampled_cells(ax, result, output, x, y))
    ax.grid(False)
    if not np.isfinite(values).any():
        canvas.say_empty(ax)
        return
    log = not output.percent and canvas.suits_log(values.ravel(), 30)
    mesh = ax.pcolormesh(x_edges, y_edges, values, cmap="viridis",
                         norm=colors.LogNorm() if log else None,
                         rasterized=True)
    if output.is_share and np.nanmin(values) == np.nanmax(values):
        mesh.set_clim(0, 1)
    bar = ax.figure.colorbar(mesh, ax=ax)
    bar.ax.tick_params(labelsize=9)
    canvas.label_output(bar.ax.yaxis, output, output.mean_label)
    if output.percent:
        bar.formatter = bar.ax.yaxis.get_major_formatter()  # or a new range of colours resets it
    if swept and not to_scale and max(values.shape) <= WRITTEN_CELL_LIMIT:
        write_cells(ax, values, output)
        canvas.recolour(mesh, *mesh.get_clim())


def heat_map(result: xr.Dataset, output: str, x: str, y: str, *, ax: Axes | None = None) -> Axes:
    """An output's mean over two sweeps, or in bins of two sampled parameters."""
    field = numeric_output(result, output)
    ax = canvas.axes_or_new(ax)
    draw_map(ax, result, field, x, y, to_scale=False)
    return ax


def sampled_shares(result: xr.Dataset, output: str, x: str) -> tuple[Array, Array]:
    """The edges of bins of x, and each category's share in each."""
    require_one_point(result)
    xs, codes = good_runs(result, [x, output])
    edges = bin_edges(xs, int(np.clip(xs.size // 50, 3, 20))) if xs.size else np.arange(2)
    categories = categories_of(result[output])
    counts = np.histogram2d(xs, codes, [edges, np.arange(len(categories) + 1)])[0]
    return edges, counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


def stack(ax: Axes, kinds: Array, table: Array, edges: Array | None, gap: float) -> None:
    """Stack the table's columns: upwards between the edges, or without them along rows."""
    table = np.nan_to_num(table)
    ends = np.cumsum(table, axis=1)
    for column in np.flatnonzero(table.any(axis=0)):
        size, start = table[:, column], ends[:, column] - table[:, column]
        style = {"color": canvas.CATEGORY_COLOURS[column % canvas.LINE_LIMIT], "linewidth": 0,
                 "label": canvas.entry(spaced(kinds[column]))}
        if edges is None:
            ax.barh(np.arange(len(table)), size, left=start, height=1 - gap, **style)
        elif len(table) <= canvas.ROW_LIMIT:
            ax.bar((edges[:-1] + edges[1:]) / 2, size, (1 - gap) * np.diff(edges), start, **style)
        else:
            ax.fill_between(edges, np.r_[start, 0], np.r_[start + size, 0], step="post",
                            rasterized=True, **style)
    if not table.any():
        canvas.say_empty(ax)


def shares(result: xr.Dataset, output: str, *, x: str | None = None,
           ax: Axes | None = None) -> Axes:
    """The share of each category of a categorical output, stacked.

    They stand along `x`, a sweep or a sampled parameter, or without it in a row for each point
    (40 of them at most, evenly spaced).
    """
    field = output_named(result, output)
    if f"{output}_kind" not in result.dims:
        raise InputError(f"{output} is not categorical; draw it with means()")
    x = field.series or x
    ax = canvas.axes_or_new(ax)
    kinds = result[f"{output}_kind"].values
    table = result[f"{output}_share"].compute()
    if x is None:
        rows = points_along(result, varying(result), canvas.ROW_LIMIT)
        stack(ax, kinds, np.array([table.isel(row).values.ravel() for row in rows]), None, 0.25)
        canvas.label_point_rows(ax, result, rows)
    elif x in listed(result, "sampled_parameters"):
        edges, binned = sampled_shares(result, output, x)
        stack(ax, kinds, binned, edges, 0.04)
        label_parameter(ax.xaxis, result[x])
    elif x in table.dims and result.sizes[x] > 1:
        require_one_point(result, [x])
        order, edges = place_sweep(ax.xaxis, result, x, to_scale=False)
        stack(ax, kinds, table.values.reshape(-1, len(kinds))[order], edges, 0.2)
    else:
        raise InputError(f"{x} is neither swept nor sampled")
    ax.grid(False)
    ax.set(**{"ylim" if x else "xlim": (0, 1)})
    canvas.label_output(ax.yaxis if x else ax.xaxis, field)
    canvas.legend(ax)
    return ax
