"""The answer and the tables: the engine's estimates, to the digits that their intervals support."""

import math

import numpy as np
import xarray as xr

from .._runs import is_failure
from .._shape import (Array, Output, Point, all_outputs, headlines, level_text, listed, point_at,
                      point_dimensions, point_text, unit_of, varying, with_unit)
from .markup import Markup, join, note, table, tag

LISTED_LIMIT = 8        # estimates in an answer; of more, it gives the two extremes
CELL_LIMIT = 60_000     # shared by the tables that are not of a headline
ROW_LIMIT = 500
RARE_SHARE = 0.01       # a share this near to none or all comes with its count
CUT = "0*"
CUT_NOTE = ("* Cut off at 0, as no run was negative. Such an interval is unreliable, and may end "
            "too low: the runs are too few, or the output too skewed.")


def rounded(number: float, resolution: float = 0, signed: bool = False) -> str:
    """To the second digit of `resolution`, or to four digits without one."""
    if math.isnan(number):
        return "–"
    sign = "+" if signed and number > 0 else ""
    known = 0 < resolution < math.inf and math.isfinite(number)
    decimals = 1 - math.floor(math.log10(resolution)) if known else 99
    if decimals <= 9 and abs(number) < 1e15:
        text = f"{round(number, max(decimals, 0)) + 0:.{max(decimals, 0)}f}"
    else:
        text = f"{number:.0f}" if 1e4 <= abs(number) < 1e9 else f"{number + 0:.4g}"
    return sign + text.replace("-", "−")


def estimate_text(output: Output, numbers: Array, paired: bool = False,
                  cut: bool = False) -> tuple[str, str]:
    """An estimate and its interval, shares being in per cent. A `cut` one starts at 0."""
    value, low, high = (float(number) * (100 if output.is_share else 1) for number in numbers)
    resolution = (high - low) / 2
    if output.is_share:
        resolution = min(10 * resolution, 5)
    elif resolution < 1e-9 * abs(value):
        resolution = 0
    texts = [rounded(number, resolution, paired) for number in (value, low, high)]
    return texts[0], "–" if math.isnan(low) else f"{CUT if cut else texts[1]} to {texts[2]}"


def rare_count(share: float, runs: int) -> str:
    """Such as "3" or "all but 3" for a share that is nearly none or all, and otherwise ""."""
    rarer = min(share, 1 - share)
    if not 0 < rarer < RARE_SHARE:
        return ""
    return f"{'all but ' if share > rarer else ''}{round(rarer * runs):,}"


def interval_name(result: xr.Dataset) -> str:
    return f"{100 * result.attrs['confidence']:g}% interval"


def unit_text(output: Output, paired: bool = False) -> str:
    return output.unit if not output.is_share else "points" if paired else "%"


class Estimates:
    """An output's estimates as a flat list, a point's elements and kinds together."""

    def __init__(self, result: xr.Dataset, output: Output, paired: bool = False) -> None:
        self.result, self.output, self.paired = result, output, paired
        variables = output.estimate(result, paired)
        self.dimensions = [str(name) for name in variables[0].dims]
        self.numbers = np.array([each.values.ravel() for each in variables]).T
        if paired:
            cases = self.numbers.reshape(result.sizes["case"], -1)
            cases[result["case"].values == result.attrs["baseline"]] = np.nan
            self.numbers = cases.reshape(-1, 3)
        never_negative = not paired and output.name in listed(result, "never_negative_outputs")
        self.cut = (self.numbers[:, 1] < 0) & never_negative

    def texts(self, position: int) -> tuple[str, str]:
        return estimate_text(self.output, self.numbers[position], self.paired, self.cut[position])

    def place(self, position: int) -> Point:
        return point_at(self.result, self.dimensions, position)

    def sentence(self, position: int, lead: str = "") -> Markup:
        value, interval = self.texts(position)
        place = self.place(position)
        kind = place.pop(f"{self.output.name}_kind", None)
        word = "" if kind is None else str(self.result[f"{self.output.name}_kind"].values[kind])
        where = point_text(self.result, {name: index for name, index in place.items()
                                         if self.result.sizes[name] > 1})
        if where.partition(",")[0].isdigit():
            where = f"case {where}"
        amount = tag("strong", f"{value} {unit_text(self.output, self.paired)}".rstrip())
        bounds = "no interval" if interval == "–" else f"{interval_name(self.result)} {interval}"
        bounds += self.support(place, self.numbers[position, 0])
        if lead:
            return tag("li", f"{word}: {lead} " if word else f"{lead}: ", amount, f" ({bounds})",
                       where and f", at {where}", self.ties(position))
        label = ", ".join(filter(None, [where, word]))
        return tag("li", f"{label}: " if label else "", amount, f" ({bounds})")

    def support(self, place: Point, value: float) -> str:
        """How many runs an estimate rests on, where it is rare or some good runs have no value."""
        ending = "diff_count" if self.paired else "count"
        count = self.result[f"{self.output.name}_{ending}"].isel(place).item()
        statuses = self.result["status_count"].isel(place, missing_dims="ignore")
        good = statuses.sel(status_kind="ok").item()
        events = rare_count(value, count) if self.output.is_share and not self.paired else ""
        return ((f"; {events} of {count:,} runs" if events else "")
                + (f"; {count:,} of {good:,} runs have a value" if count < good else ""))

    def ties(self, position: int) -> str:
        kinds = self.result.sizes[self.dimensions[-1]] if self.output.is_word else 1
        more = np.count_nonzero(self.numbers[position % kinds::kinds, 0]
                                == self.numbers[position, 0]) - 1
        return f", and at {more:,} more" if more else ""

    def sentences(self) -> list[Markup]:
        values = self.numbers[:, 0]
        known = np.flatnonzero(values > 0 if self.output.is_word else np.isfinite(values))
        if len(known) <= LISTED_LIMIT:
            return [self.sentence(position) for position in known]
        if self.output.is_word:
            kinds = self.result.sizes[self.dimensions[-1]]
            by_kind = np.nan_to_num(values).reshape(-1, kinds)
            return [self.sentence(by_kind[:, kind].argmax() * kinds + kind, "up to")
                    for kind in np.flatnonzero(by_kind.any(axis=0))]
        lowest, highest = known[values[known].argmin()], known[values[known].argmax()]
        if lowest == highest:
            return [self.sentence(lowest, "all alike")]
        return [self.sentence(lowest, "lowest"), self.sentence(highest, "highest")]


def leading_factor(result: xr.Dataset, output: Output) -> list[Markup]:
    name = f"{output.name}_sobol_total"
    if name not in result or varying(result) or output.series:
        return []
    total, low, high = (result[name + ending].values.ravel()
                        for ending in ("", "_ci_low", "_ci_high"))
    if not np.isfinite(total).any():
        return []
    top = np.nanargmax(total)
    count = result[f"{output.name}_sobol_count"].item()
    made = sum(each.item() for each in result["status_count"].squeeze()
               if each["status_kind"] == "ok" or is_failure(str(each["status_kind"].values)))
    return [tag("p", "Of the sampled parameters, ", tag("strong", result["factor"].values[top]),
                f" has the largest total Sobol index: {rounded(total[top], 0.05)} "
                f"({rounded(low[top], 0.05)} to {rounded(high[top], 0.05)}).",
                f" It rests on only {count:,} of {made:,} runs." if count < made else "")]


def answer(result: xr.Dataset, output: Output) -> Markup:
    heading = output.name if output.is_share else f"mean {output.name}"
    parts = [tag("h3", heading), note(output.help)]
    estimates = Estimates(result, output)
    sentences = estimates.sentences()
    parts.append(tag("ul", *sentences) if sentences else tag("p", "No run has a value."))
    if estimates.cut.any() and any(f"{CUT} to " in sentence for sentence in sentences):
        parts.append(note(CUT_NOTE))
    if "baseline" in result.attrs and not output.is_word:
        sentences = Estimates(result, output, paired=True).sentences()
        if sentences:
            parts += [tag("p", f"Difference from {result.attrs['baseline']}, paired by run:"),
                      tag("ul", *sentences)]
    return tag("section", *parts, *leading_factor(result, output))


def answers(result: xr.Dataset) -> list[Markup]:
    fields = sorted(headlines(result), key=lambda output: output.is_word)
    return [tag("h2", "Answer"),
            tag("div", *(answer(result, output) for output in fields), class_="answers")]


def spread_cells(result: xr.Dataset, output: Output, positions: Array) -> list[list[str]]:
    """The standard deviation, the median and the 5% and 95% quantiles."""
    quantiles = result[f"{output.name}_quantile"].compute().sel(quantile=[0.05, 0.5, 0.95])
    levels = quantiles.transpose(..., "quantile").values.reshape(-1, 3)[positions]
    stds = result[f"{output.name}_std"].values.ravel()[positions]
    cells = []
    for std, (low, median, high) in zip(stds.tolist(), levels.tolist()):
        scale = min(std, median - low or std) if std > 1e-9 * abs(median) else 0
        cells.append([rounded(std, std / 10 * bool(scale)),
                      *(rounded(number, scale / 10) for number in (low, median, high))])
    return cells


def output_table(result: xr.Dataset, output: Output, limit: int) -> Markup:
    estimates = Estimates(result, output)
    values = estimates.numbers[:, 0]
    wanted = np.flatnonzero(values > 0) if output.is_word else np.arange(len(values))
    positions = wanted[:limit]
    levels = {name: result[name].values for name in estimates.dimensions}
    counts = result[f"{output.name}_count"].values.ravel()
    counts = counts.repeat(len(values) // len(counts))  # an output's kinds share theirs
    headers = [with_unit(name, unit_of(result[name])) for name in estimates.dimensions]
    headers += ["runs", with_unit("share" if output.is_share else "mean", unit_text(output)),
                interval_name(result)]
    rows = [[*(level_text(levels[name][index]) for name, index in estimates.place(at).items()),
             str(counts[at]), *estimates.texts(at)] for at in positions]
    if output.is_share:
        events = [rare_count(values[at], counts[at]) for at in positions]
        if any(events):
            headers.append("count, if rare")
            rows = [[*row, text] for row, text in zip(rows, events)]
    else:
        headers += ["std", "5%", "median", "95%"]
        rows = [row + cells for row, cells in zip(rows, spread_cells(result, output, positions))]
    if "baseline" in result.attrs:
        paired = Estimates(result, output, paired=True).numbers
        headers += [with_unit("difference", unit_text(output, True)), interval_name(result)]
        rows = [[*row, *estimate_text(output, paired[at], True)]
                for row, at in zip(rows, positions)]
    cut = note(f"These are the first {limit} of {len(wanted):,} rows; ",
               tag("code", "shoal summary --csv"), " lists them all.")
    return join([table(headers, rows, len(levels)), cut if len(wanted) > limit else "",
                 note(CUT_NOTE) if estimates.cut[positions].any() else ""])


def tables(result: xr.Dataset) -> list[Markup]:
    first = headlines(result)
    fields = first + [output for output in all_outputs(result) if output not in first]
    columns = len(point_dimensions(result)) + 10
    limit = max(1, min(ROW_LIMIT, CELL_LIMIT // len(fields) // columns))
    parts = [tag("h2", "Tables"),
             note("“runs” counts the runs that have a value: an output that does not apply to a "
                  "run is missing there, and a failed run has none.")]
    for output in fields:
        summary = tag("summary", tag("strong", with_unit(output.name, output.unit)),
                      f": {output.help}")
        rows = ROW_LIMIT if output in first else limit
        body = (output_table(result, output, rows) if output.has_values(result)
                else note("No run has a value."))
        is_open = output in first and not output.is_word
        parts.append(tag("details", summary, body, open="open" if is_open else ""))
    return parts
