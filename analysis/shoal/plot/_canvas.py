"""What every figure shares: its size, colours, labels and legend."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._shape import (Array, Output, Point, is_numeric, label_of, labels_of, level_text, point_text,
                      unit_of, with_unit)

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
# Olive stands in for their yellow, which is too faint for a line.
BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK, OLIVE = COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999933")
GREY = "#6b6b6b"
# For the categories of an outcome, of which a green one would be taken for success.
CATEGORY_COLOURS = (BLUE, RED, ORANGE, PINK, BLACK, OLIVE, SKY, GREY)
MARKERS = "os^Dv<>P"
LINE_LIMIT = len(COLOURS)
WIDTH, HEIGHT = 5.2, 3.3        # inches, before rows and legends add to it
ROW_LIMIT = 40                  # labelled rows
VECTOR_LIMIT = 400              # points of a shape that is not turned into pixels
LEGEND_CHARACTERS = 62          # in a line across the figure
OWN_FIGURE, CELL_TEXT = "shoal", "cell"     # how Matplotlib's objects are marked


def blank_axes(figure: Figure) -> Axes:
    figure.set_size_inches(WIDTH, HEIGHT)
    figure.set_layout_engine("constrained")
    figure.set_gid(OWN_FIGURE)
    ax = figure.add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    ax.grid(color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot
    return blank_axes(pyplot.figure())


def grow(ax: Axes, inches: float) -> None:
    """Make the figure taller, unless it is the user's."""
    if ax.figure.get_gid() == OWN_FIGURE:
        ax.figure.set_figheight(ax.figure.get_figheight() + inches)


def literal(text: str, width: int = 48) -> str:
    """Text that Matplotlib will print as it stands, wrapped to a few lines."""
    printable = "".join(each if each.isprintable() else " " for each in text)
    return textwrap.fill(printable, width, max_lines=4, placeholder="…").replace("$", r"\$")


def axis_label(variable: xr.DataArray) -> str:
    return literal(with_unit(label_of(variable), unit_of(variable)))


def label_axis(axis: Any, label: str, unit: str, in_percent: bool) -> None:
    """Fractions are drawn as they are, and labelled in per cent."""
    if in_percent:
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: tick_text(100 * value)))
    text, width = with_unit(label, unit), 32 if axis.axis_name == "y" else 42
    unbroken = text.replace("percentage points", "percentage~points")
    axis.set_label_text(literal(unbroken, width).replace("percentage~", "percentage "))


def label_output(axis: Any, output: Output, label: str = "", paired: bool = False) -> None:
    unit = "% of runs" if output.is_share and not paired else output.shown_unit(paired)
    label_axis(axis, label or output.label, unit, bool(output.percent))


def tick_text(value: float) -> str:
    return f"{round(value, 12) + 0:g}".replace("-", "−")


def label_levels(axis: Any, levels: Sequence[object], limit: int) -> None:
    """Label the places 0, 1, ... with levels, leaving some out if there are many."""
    places = range(0, len(levels), math.ceil(len(levels) / limit))
    width = max(8, 56 // len(places)) if axis.axis_name == "x" else 28
    axis.set_ticks(places, [literal(level_text(levels[place]), width) for place in places])


def use_log(axis: Any, floor: float = 0) -> None:
    """Make an axis logarithmic, reaching no lower than `floor`."""
    name = axis.axis_name
    axis.axes.set(**{f"{name}scale": "log"})
    low, high = sorted(getattr(axis.axes, f"get_{name}lim")())
    if low < floor:
        low = floor
        axis.axes.set(**{f"{name}lim": (low, high)})
    steps = (1, 2, 5) if high < 40 * low else (1, 3) if high < 1000 * low else (1,)
    axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: short(value)))
    axis.set_minor_formatter(ticker.NullFormatter())


def short(value: float) -> str:
    """Three digits or so, in at most six characters where that can be done."""
    if 1e3 <= abs(value) < 1e5:
        return f"{value:.0f}"
    if value == 0 or 1e-3 <= abs(value) < 1e3:
        return f"{value:.3g}" if abs(value) >= 0.1 else f"{value:.2g}"
    digits, exponent = f"{value:.1e}".split("e")
    return f"{digits.removesuffix('.0')}e{int(exponent)}"


def suits_log(values: Array, ratio: float = 15) -> bool:
    """Whether values are positive, span that ratio, and would crowd the foot of a linear axis."""
    values = values[np.isfinite(values)]
    if values.size < 3 or values.min() <= 0:
        return False
    low, high = values.min(), values.max()
    return bool(high >= ratio * low and np.median(values) - low < 0.25 * (high - low))


def shades(count: int) -> list[Any]:
    """Colours for levels that have an order."""
    return list(matplotlib.colormaps["plasma"](np.linspace(0, 0.8, count)))


def styles(result: xr.Dataset, points: Sequence[Point]) -> list[dict[str, Any]]:
    """A colour, marker and legend entry for each point. A case keeps its colour throughout."""
    names = list(points[0]) if points else []
    slots: Sequence[int] = range(len(points))
    colours: Sequence[Any] = COLOURS
    if len(names) == 1 and is_numeric(result, names[0]) and len(points) > 2:
        colours = shades(len(points))
    elif len(names) == 1 and result.sizes[names[0]] <= LINE_LIMIT:
        slots = [point[names[0]] for point in points]
    return [{"color": colours[slot % len(colours)], "marker": MARKERS[slot % len(MARKERS)],
             "label": entry(point_text(result, point, named=False))}
            for slot, point in zip(slots, points)]


def entry(text: str) -> str:
    """A legend leaves out what starts with an underscore."""
    return (" " if text.startswith("_") else "") + literal(text)


def legend(ax: Axes, title: str = "") -> None:
    """Put the legend above the axes, where it hides nothing."""
    handles, labels = ax.get_legend_handles_labels()
    if not handles:
        return
    widths = [6 + max(map(len, label.split("\n"))) for label in labels]
    columns = max((count for count in range(2, len(labels) + 1) if LEGEND_CHARACTERS >= sum(
        column.max() for column in np.array_split(widths, count))), default=1)
    rows = math.ceil(len(labels) / columns)
    columns = math.ceil(len(labels) / rows)
    title = literal(title, LEGEND_CHARACTERS) if title != "case" else ""
    ax.legend(handles, labels, title=title or None, loc="lower right", bbox_to_anchor=(1, 1.02),
              ncols=columns, frameon=False, fontsize=9, title_fontsize=9,
              borderaxespad=0, borderpad=0, columnspacing=1.2, handlelength=1.6,
              handletextpad=0.5, labelspacing=0.3)
    lines = rows * max(label.count("\n") + 1 for label in labels) + bool(title)
    grow(ax, 0.18 * lines)


def label_rows(ax: Axes, labels: Sequence[str], title: str, marks: int = 1) -> None:
    """Make the y axis a list, read from the top, with room for that many marks in a row."""
    label_levels(ax.yaxis, labels, ROW_LIMIT)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(False, axis="y")
    ax.tick_params(axis="y", length=0)
    shown = [label.get_text() for label in ax.get_yticklabels()]
    lines = max(text.count("\n") + 1 for text in shown)
    height = max(1.2, len(shown) * max(0.1 + 0.15 * lines, 0.12 + 0.09 * marks))
    width = max(16, int(11 * height))
    parts = title.replace(", ", ",\n", 2).split("\n") if len(title) > width else [title]
    ax.set_ylabel("\n".join(literal(part, width) for part in parts))
    grow(ax, height + 0.7 - HEIGHT)
    ax.locator_params(axis="x", nbins=5)


def label_point_rows(ax: Axes, result: xr.Dataset, points: Sequence[Point],
                     marks: int = 1) -> None:
    labels = [point_text(result, point, named=False) for point in points]
    label_rows(ax, labels, labels_of(result, points[0]), marks)


def recolour(mesh: Any, low: float, high: float) -> None:
    """Set a heat map's range of colours, and keep the numbers in its cells readable."""
    mesh.set_clim(low, high)
    for text in mesh.axes.texts:
        if text.get_gid() == CELL_TEXT:
            column, row = map(round, text.get_position())
            value = mesh.get_array().reshape(np.array(mesh.get_coordinates().shape[:2]) - 1)
            text.set_color("black" if mesh.norm(value[row, column]) > 0.55 else "white")


def say_empty(ax: Axes, text: str = "no run has a value") -> Axes:
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY,
            backgroundcolor="white")
    return ax


def spans(draw: Any, places: Array, low: Array, high: Array, **style: Any) -> None:
    """Call `hlines` or `vlines` without the missing intervals, which would upset their limits."""
    known = np.isfinite(low) & np.isfinite(high)
    if known.any():
        draw(places[known], low[known], high[known], **style)
