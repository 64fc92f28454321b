"""The engine's estimates as text, to the digits that their intervals support."""

import math

import numpy as np
import xarray as xr

from .._shape import Output, Point, amount, is_numeric, listed, point_at, point_text
from .markup import Markup, join, note, tag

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
        if decimals < 0:  # but never to fewer than two digits
            decimals = min(0, max(decimals, 2 - len(f"{abs(number):.0f}")))
        text = f"{round(number, decimals) + 0:,.{max(decimals, 0)}f}"
    else:
        text = f"{number:,.0f}" if 1e4 <= abs(number) < 1e9 else f"{number + 0:.4g}"
    return sign + text.replace("-", "−")


def scientific(number: float) -> str:
    """A probability, to three digits."""
    if not 0 < abs(number) < 0.01:
        return rounded(number, abs(number) / 10)
    digits, exponent = f"{number:.2e}".split("e")
    power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{digits.replace('-', '−')}\u00a0×\u00a010{power}"


def rare_count(share: float, runs: int) -> str:
    """Such as "3" or "all but 3" for a share that is nearly none or all, and otherwise ""."""
    rarer = min(share, 1 - share)
    if not 0 < rarer < RARE_SHARE:
        return ""
    return f"{'all but ' if share > rarer else ''}{round(rarer * runs):,}"


def confidence_text(result: xr.Dataset) -> str:
    return f"{100 * result.attrs['confidence']:g}%"


def interval_name(result: xr.Dataset) -> str:
    return f"{confidence_text(result)} confidence interval"


def cut_note(*parts: str) -> list[Markup]:
    """The footnote, if any of the parts needs it."""
    return [note(CUT_NOTE)] if any(f"{CUT} to " in part for part in parts) else []


class Estimates:
    """An output's means, paired differences or quantiles of one level, as a flat list in which a
    point's elements and categories are together."""

    def __init__(self, result: xr.Dataset, output: Output, paired: bool = False,
                 level: float | None = None) -> None:
        self.result, self.output, self.paired = result, output, paired
        self.unit = output.shown_unit(paired)
        variables = output.quantile(result, level) if level else output.estimate(result, paired)
        self.dimensions = [str(name) for name in variables[0].dims if result.sizes[name] > 1]
        self.numbers = np.array([each.values.ravel() for each in variables]).T
        if paired:
            cases = self.numbers.reshape(result.sizes["case"], -1)
            cases[result["case"].values == result.attrs["baseline"]] = np.nan
            self.numbers = cases.reshape(-1, 3)
        self.values = self.numbers[:, 0]
        counts = result[f"{output.name}_{'diff_count' if paired else 'count'}"].values.ravel()
        self.counts = counts.repeat(len(self.values) // len(counts))  # categories share theirs
        self.resolutions = (self.numbers[:, 2] - self.numbers[:, 1]) / 2
        if level:  # which may lack a bound, or have one far out in a long tail
            low, median = (output.quantile(result, each)[0].values.ravel() for each in (0.05, 0.5))
            self.resolutions = np.fmin(self.resolutions, (median - low) / 4)
        self.never_negative = not paired and output.name in listed(result, "never_negative_outputs")

    def texts(self, position: int) -> tuple[str, str]:
        """An estimate, and its interval or ""."""
        scale = 100 if self.output.percent else 1
        numbers = (scale * self.numbers[position]).tolist()
        resolution = scale * self.resolutions[position]
        if self.output.is_share:
            resolution = min(10 * resolution, 5)
        elif not resolution > 1e-9 * abs(numbers[0]):
            resolution = min(abs(numbers[0]), 5) if self.output.percent else 0
        value, low, high = (rounded(number, resolution, self.paired) for number in numbers)
        if self.never_negative and numbers[1] < 0:
            low = CUT
        if "–" in (low, high):
            return value, "" if low == high else f"≥ {low}" if high == "–" else f"≤ {high}"
        return value, f"{low} to {high}"

    def rare(self, position: int) -> str:
        is_counted = self.output.is_share and not self.paired
        events = rare_count(self.values[position], self.counts[position]) if is_counted else ""
        return events and f"{events} of {self.counts[position]:,} runs"

    def lacking(self, position: int) -> str:
        """How many runs the estimate rests on, where some good runs have no value."""
        statuses = self.result["status_count"].isel(self.place(position), missing_dims="ignore")
        count, good = self.counts[position], statuses.sel(status_kind="ok").item()
        return f"{count:,} of {good:,} runs have a value" if count < good else ""

    def cell(self, position: int, remark: str = "") -> Markup:
        """For a table: the estimate above its interval."""
        value, interval = self.texts(position)
        remarks = filter(None, [interval, self.rare(position), remark])
        return join([value, *(tag("small", each) for each in remarks)])

    def amount(self, position: int) -> Markup:
        return tag("strong", amount(self.texts(position)[0], self.unit))

    def phrase(self, position: int) -> Markup:
        """For a sentence: the estimate, its interval, and how many runs it rests on where it is
        rare or some good runs have no value."""
        interval = self.texts(position)[1]
        remarks = [f"{confidence_text(self.result)} CI {interval}" if interval else "no interval",
                   "too few runs for its other end" if interval.startswith(("≥", "≤")) else "",
                   self.rare(position), self.lacking(position)]
        return join([self.amount(position), f" ({'; '.join(filter(None, remarks))})"])

    def place(self, position: int) -> Point:
        return point_at(self.result, self.dimensions, position)

    def where(self, position: int, ties: int = 1) -> str:
        """Such as " at cruise speed = 0.2 m/s", where that many points have the same estimate."""
        place = self.place(position)
        place.pop(f"{self.output.name}_kind", None)
        text = point_text(self.result, place)
        if ties > 1:
            return f" at {ties:,} design points (one is {text})"
        return text and f" {'at' if is_numeric(self.result, next(iter(place))) else 'for'} {text}"
