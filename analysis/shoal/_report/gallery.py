"""Turns a list of figures into images, for the page and for a folder."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..plot import _canvas as canvas
from .markup import Markup, capital, note, tag

PAGE_DPI, FILE_DPI = 130, 180
IMAGE_BYTE_LIMIT = 3_000_000    # of a page, which so stays under 5 MB with its tables
IMAGE_LIMIT = 80
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "shoal", "pdf.fonttype": 42,
         "axes.formatter.useoffset": False, "axes.formatter.limits": (-4, 6),
         "agg.path.chunksize": 10_000}


class Panel(NamedTuple):
    title: str
    draw: Callable[..., Axes]   # takes ax=


class Exhibit(NamedTuple):
    """One figure of a report. Its panels are images of their own, so that they can wrap."""

    name: str       # of its files
    heading: str
    caption: str
    panels: list[Panel]


def share_limits(panels: list[Axes]) -> None:
    """Give the panels one range of colours, or on each axis that they label and scale alike."""
    meshes = [mesh for ax in panels for mesh in ax.collections if mesh.colorbar]
    if len({type(mesh.norm) for mesh in meshes}) == 1:
        values = np.concatenate([mesh.get_array().compressed() for mesh in meshes])
        for mesh in meshes if values.min() < values.max() else []:
            canvas.recolour(mesh, values.min(), values.max())
    if meshes or any(ax.get_aspect() != "auto" for ax in panels):
        return
    for axes in ([ax.xaxis for ax in panels], [ax.yaxis for ax in panels]):
        if len({(axis.get_label_text(), axis.get_scale()) for axis in axes}) > 1 or any(
                axis.get_inverted() for axis in axes):
            continue
        ends = [end for axis in axes if not axis.axes.texts for end in axis.get_view_interval()]
        for axis in axes if ends else []:
            axis.axes.set(**{f"{axis.axis_name}lim": (min(ends), max(ends))})


def draw(exhibit: Exhibit) -> list[Figure]:
    panels = [panel.draw(ax=canvas.blank_axes(Figure())) for panel in exhibit.panels]
    share_limits(panels)
    for ax, panel in zip(panels, exhibit.panels):
        if panel.title:
            title = canvas.literal(panel.title, 58)
            ax.figure.suptitle(title, fontsize=9.5, fontweight="bold")
            canvas.grow(ax, 0.1 + 0.17 * len(title.split("\n")))
    return [ax.figure for ax in panels]


def encode(figure: Figure, form: str, dpi: int) -> bytes:
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    file = io.BytesIO()
    figure.savefig(file, format=form, dpi=dpi, metadata=undated.get(form))
    return file.getvalue()


class Gallery:
    """The figures as a part of the page and, if a format is given, as files by name."""

    def __init__(self, exhibits: Iterable[Exhibit], form: str | None) -> None:
        self.form = form
        self.files: dict[Path, bytes] = {}
        self.size = self.images = 0
        self.figures: list[Markup] = []
        self.left_out: list[str] = []
        with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw them
            for exhibit in exhibits:
                self.add(exhibit)

    def add(self, exhibit: Exhibit) -> None:
        if not exhibit.panels:
            return
        figures = draw(exhibit) if self.images + len(exhibit.panels) <= IMAGE_LIMIT else []
        images = [base64.b64encode(encode(each, "svg", PAGE_DPI)).decode() for each in figures]
        self.images += len(figures)
        for number, figure in enumerate(figures if self.form else [], 1):
            name = f"{exhibit.name}-{number}" if len(figures) > 1 else exhibit.name
            self.files[Path(f"{name}.{self.form}")] = encode(figure, str(self.form), FILE_DPI)
        if not images or self.size + sum(map(len, images)) > IMAGE_BYTE_LIMIT:
            self.left_out.append(exhibit.heading)
            return
        self.size += sum(map(len, images))
        panels = [tag("img", src=f"data:image/svg+xml;base64,{image}",
                      alt=f"{exhibit.heading}: {panel.title}".removesuffix(": "))
                  for image, panel in zip(images, exhibit.panels)]
        caption = tag("figcaption", tag("h3", capital(exhibit.heading)), tag("p", exhibit.caption))
        self.figures.append(tag("figure", caption, tag("div", *panels, class_="panels"),
                                id=exhibit.name, class_="several" if len(panels) > 1 else ""))

    def section(self) -> list[Markup]:
        parts = [tag("h2", "Figures"), tag("div", *self.figures, class_="figures")]
        if self.left_out:
            parts.append(note(f"Left out to keep the page small: {'; '.join(self.left_out)}. "
                              "The Python package draws them."))
        return parts if self.figures or self.left_out else []
