"""Whether the requirements are met: the engine's verdicts, and a figure for each requirement."""

import re
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._shape import (PER_CENT, PROBABILITY, amount, categories_of, is_rare, listed, numbers_of,
                      output_named, point_at, point_text, spaced, unit_of, varying, with_unit)
from ..plot import _canvas as canvas
from ..plot._statistics import curve_dimension, draw_estimates
from .answers import card, grid
from .campaign_figures import arrange, faceted
from .estimates import confidence_text, rounded, scientific
from .gallery import Exhibit
from .markup import Markup, counted, join, note, table, tag
from .tables import ROW_LIMIT, folded, point_cells, point_headers

VERDICTS = ("met", "missed", "undecided")
NAMED_POINTS = 4


def badge(verdict: str) -> Markup:
    return tag("strong", verdict, class_=verdict)


class Requirement:
    """One requirement, with flat lists over the points. A share is in per cent."""

    def __init__(self, result: xr.Dataset, name: str) -> None:
        verdict = result[f"{name}_verdict"]
        self.name, self.text = name, str(verdict.attrs["requirement"])
        self.verdicts = np.array(categories_of(verdict))[numbers_of(verdict).astype(int).ravel()]
        self.is_share = verdict.attrs["statistic"] == "share"
        self.unit = PER_CENT if self.is_share else unit_of(result[f"{name}_estimate"])
        scale = 100 if self.is_share else 1
        self.limit = scale * float(verdict.attrs["limit"])
        self.estimates, self.bounds = (scale * result[f"{name}_{ending}"].values.ravel()
                                       for ending in ("estimate", "bound"))
        self.is_probability = is_rare(result) and PROBABILITY in self.text
        if self.is_probability:  # an event that no run reached has no estimate
            unreached = result[f"{PROBABILITY}_mean"].values.ravel() == 0
            self.estimates[unreached] = self.bounds[unreached] = np.nan
        self.runs_needed = result[f"{name}_runs_needed"].values.ravel()
        side = "upper" if verdict.attrs["comparison"].startswith("<") else "lower"
        self.bound_name = f"{confidence_text(result)} {side} confidence bound"

    def texts(self, at: int) -> list[str]:
        """The estimate and the bound, with the digits that tell them from the limit."""
        estimate, bound = self.estimates[at], self.bounds[at]
        if self.is_probability:
            return [scientific(estimate), scientific(bound)]
        gaps = [gap for gap in (abs(estimate - bound), 10 * abs(bound - self.limit),
                                10 * abs(estimate - self.limit)) if gap > 1e-9 * abs(self.limit)]
        resolution = min([*gaps, 5]) if self.is_share else min(gaps) if np.isfinite(
            bound) and gaps else 0
        return [rounded(float(number), resolution) for number in (estimate, bound)]

    def needed(self, at: int) -> str:
        runs = self.runs_needed[at]
        return f"{runs:,.0f}" if self.verdicts[at] == "undecided" and np.isfinite(runs) else ""

    def cell(self, at: int) -> Markup:
        return join([badge(self.verdicts[at]), tag("small", self.texts(at)[0])])


def requirements(result: xr.Dataset) -> list[Requirement]:
    return [Requirement(result, name) for name in listed(result, "requirements")]


def overall(result: xr.Dataset, wanted: list[Requirement]) -> Markup:
    verdicts = np.array([each.verdicts for each in wanted])
    met, missed = (verdicts == "met").all(axis=0), (verdicts == "missed").any(axis=0)
    subject = "The requirement is" if len(wanted) == 1 else "Every requirement is"
    if met.size == 1 and not met.all():
        text = "; ".join(f"“{spaced(each.name)}” is {each.verdicts[0]}" for each in wanted
                         if each.verdicts[0] != "met")
        text = f"{'Not met' if missed.all() else 'Not shown to be met'}: {text}."
    elif met.all():
        text = f"{subject} met{f' at all {met.size:,} design points' if met.size > 1 else ''}."
    elif met.any():
        places = (point_text(result, point_at(result, varying(result), at))
                  for at in np.flatnonzero(met).tolist())
        text = (f"{subject} met at {met.sum():,} of {met.size:,} design points"
                + (f": {'; '.join(places)}." if met.sum() <= NAMED_POINTS else "."))
    else:
        text = (f"None of the {met.size:,} design points is shown to meet "
                f"{'the' if len(wanted) == 1 else 'every'} requirement.")
    return tag("section", tag("p", tag("strong", text), class_="question"),
               note(f"“Met” and “missed” each rest on a one-sided {confidence_text(result)} "
                    "confidence bound, at each design point on its own. “Undecided” means that the "
                    "runs show neither", ", or that the estimate is not trusted." if is_rare(result)
                    else "."))


def at_one_point(each: Requirement) -> list[Markup]:
    estimate, bound = (text != "–" and amount(text, each.unit) for text in each.texts(0))
    return [tag("p", badge(each.verdicts[0]), ": the estimate is ",
                tag("strong", estimate or "missing"),
                f", and its {each.bound_name} is {bound or 'missing'}.",
                each.needed(0) and f" About {each.needed(0)} runs in all would settle it.")]


def at_many_points(result: xr.Dataset, each: Requirement) -> list[Markup]:
    total, dimensions = len(each.verdicts), varying(result)
    counts = [join([badge(verdict), f" at {count:,}"]) for verdict in VERDICTS
              if (count := np.count_nonzero(each.verdicts == verdict))]
    needed = each.runs_needed[(each.verdicts == "undecided") & np.isfinite(each.runs_needed)]
    ends = " to ".join(dict.fromkeys(f"{runs:,.0f}" for runs in (
        [needed.min(), needed.max()] if needed.size else [])))
    unbounded = np.count_nonzero(np.isnan(each.bounds) & (each.verdicts == "undecided"))
    shown = range(min(total, ROW_LIMIT))
    rows = [[*point, badge(each.verdicts[at]), *each.texts(at), each.needed(at)]
            for point, at in zip(point_cells(result, dimensions, shown), shown)]
    headers = [*point_headers(result, dimensions), "verdict", with_unit("estimate", each.unit),
               with_unit("bound", each.unit), "runs needed"]
    return [tag("p", f"Of {counted(total, 'design point')}: ", Markup(", ".join(counts)), ".",
                ends and f" About {ends} runs a point would settle {needed.size:,} of the "
                "undecided.",
                f" At {unbounded:,} the runs give no bound." if unbounded else ""),
            *grid(result, dimensions, "verdict", each.cell,
                  with_unit("Small numbers are the estimates", each.unit) + "."),
            folded(join([f"Table with the {each.bound_name}s"]), len(rows), total,
                   table(headers, rows, len(dimensions)))]


def answers(result: xr.Dataset) -> Iterator[Markup]:
    wanted = requirements(result)
    if wanted:
        yield overall(result, wanted)
    for each in wanted:
        yield card(f"Requirement: {spaced(each.name)}", tag("p", tag("code", each.text)),
                   *(at_many_points(result, each) if varying(result) else at_one_point(each)))


def statistic_label(result: xr.Dataset, each: Requirement) -> str:
    """The requirement without its limit; in words, if it is of one output."""
    text = re.sub(r"\s*[<>]=?[^<>]*$", "", each.text)
    simple = re.fullmatch(r"\s*\w+\s*\(\s*(\w+)\s*(?:,([^,]+))?\)", text)
    if not simple or simple[1] not in listed(result, "outputs"):
        return text
    output = output_named(result, simple[1])
    return f"{simple[2].strip()} quantile of {output.label}" if simple[2] else output.mean_label


def against_limit(result: xr.Dataset, name: str, x: str | None, ax: Axes) -> Axes:
    estimate, bound = (result[f"{name}_{ending}"].compute() for ending in ("estimate", "bound"))
    ends = [bound.where(~(bound > estimate), estimate), bound.where(~(bound < estimate), estimate)]
    each, drawn = Requirement(result, name), [estimate, *ends]
    if each.is_probability:
        drawn = [part.where(result["rare_trusted"] == 1) for part in drawn]
    axis = draw_estimates(ax, result, drawn, x)
    (ax.axvline if axis is ax.xaxis else ax.axhline)(
        result[f"{name}_verdict"].attrs["limit"], color=canvas.BLACK, linestyle="--", linewidth=1)
    if each.is_probability and each.limit > 0:
        canvas.use_log(axis)
    canvas.label_axis(axis, statistic_label(result, each), each.unit, each.is_share)
    return ax


def figures(result: xr.Dataset) -> Iterator[Exhibit]:
    x = curve_dimension(result)
    for each in requirements(result) if varying(result) else []:
        if np.isfinite(each.estimates).any() and not (
                each.is_probability and (result["rare_trusted"] == 1).sum() < 2):
            thinned, within, remark = arrange(result, x)
            remark += " Only trusted estimates are drawn." if each.is_probability else ""
            yield faceted(f"{each.name}-requirement", f"Requirement: {spaced(each.name)}",
                          f"The dashed line is the limit. {'Bands' if x else 'Bars'} reach from "
                          f"the estimate to its {each.bound_name}, which must be within the "
                          f"limit.{remark}", thinned, within, against_limit, each.name, x=x)
