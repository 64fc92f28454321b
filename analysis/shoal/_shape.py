"""What a file holds: its outputs, its points, and their names as a reader should see them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import numpy.typing as npt
import xarray as xr

from ._files import InputError

Array = npt.NDArray[Any]
Point = dict[str, int]  # an index along each of some dimensions

VERDICT_ENDINGS = ["estimate", "bound", "verdict", "runs_needed"]
OBJECTIVE, PROBABILITY = "search_objective", "rare_probability"    # outputs of the engine's own
LABEL_LIMIT = 30    # characters of a formula that serves as a label
PER_CENT, POINTS = "%", "percentage points"
SYMBOLS = {"degree": "°", "degC": "°C"}
# The built-in studies' fractions, which a reader expects to see multiplied by 100.
FRACTIONS = {
    "connectivity": {
        **{measure + ending: POINTS if ending == "_gain" else PER_CENT
           for measure in ("connectivity", "propagation", "fleet_propagation")
           for ending in ("", "_base", "_gain", "_now")},
        "connectivity_series": PER_CENT, "propagation_series": PER_CENT, "gain_series": POINTS,
        "unconverged": PER_CENT, "charge": PER_CENT},
    "streamer": {"ranges_rejected": PER_CENT},
}


def listed(dataset: xr.Dataset, attribute: str) -> list[str]:
    return str(dataset.attrs.get(attribute, "")).split()


def categories_of(variable: xr.DataArray) -> list[str]:
    return str(variable.attrs.get("flag_meanings", "")).split()


def unit_of(variable: xr.DataArray) -> str:
    unit = str(variable.attrs.get("units", ""))
    return "" if unit == "1" else unit


def built_in_study(dataset: xr.Dataset) -> str:
    """The study's name, or "" for a user's model, which may bear a built-in study's."""
    return "" if "plugin" in dataset.attrs else str(dataset.attrs.get("study"))


def is_rare(dataset: xr.Dataset) -> bool:
    """Whether a run is a splitting experiment, whose stored simulation is no random draw."""
    return "rare" in dataset.attrs


def percent_unit(dataset: xr.Dataset, name: str) -> str:
    """The unit of 100 times an output or a signal, if it is shown so, and otherwise ""."""
    is_users = name in named_in_identity(dataset, r"^output (\w+) = ")
    return "" if is_users else FRACTIONS.get(built_in_study(dataset), {}).get(name, "")


def named_in_identity(dataset: xr.Dataset, pattern: str) -> list[str]:
    return list(dict.fromkeys(re.findall(pattern, dataset.attrs.get("identity", ""), re.MULTILINE)))


def spaced(name: object) -> str:
    return str(name).replace("_", " ").strip()


def label_of(variable: xr.DataArray) -> str:
    """A field's name for a reader: the study's label, or else its identifier with spaces."""
    return str(variable.attrs.get("label", spaced(variable.name)))


def labels_of(dataset: xr.Dataset, names: Iterable[str]) -> str:
    return ", ".join(label_of(dataset[name]) for name in names)


def unit_text(unit: str) -> str:
    return re.sub(r"\w+", lambda word: SYMBOLS.get(word[0], word[0]), unit)


def with_unit(name: object, unit: str) -> str:
    return f"{name} ({unit_text(unit)})" if unit else str(name)


def amount(number: str, unit: str) -> str:
    """Such as "0.2 m/s", "70°" or "39%"."""
    return number + ("" if unit in ("", "degree", PER_CENT) else " ") + unit_text(unit)


def numbers_of(variable: xr.DataArray) -> Array:
    """The values as floats: a category as its index, decoded or not, and NaN where missing."""
    values = variable.values
    if values.dtype.kind not in "OU":
        return values.astype(float, copy=False)
    codes = np.full(values.shape, np.nan)
    for code, word in enumerate(categories_of(variable)):
        codes[values == word] = code
    return codes


def constant(dataset: xr.Dataset, name: str) -> Any:
    """A parameter's value if it is the same in every run, else None."""
    if name not in dataset.variables or "run" in dataset[name].dims:
        return None
    values = set(dataset[name].values.ravel().tolist())
    return values.pop() if len(values) == 1 else None


def point_dimensions(result: xr.Dataset) -> list[str]:
    if "status_count" not in result:
        raise InputError("this needs a campaign's result, not a replay or a part of its variables")
    return [str(name) for name in result["status_count"].dims if name != "status_kind"]


def varying(result: xr.Dataset) -> list[str]:
    """The point dimensions with more than one level."""
    return [name for name in point_dimensions(result) if result.sizes[name] > 1]


def is_numeric(result: xr.Dataset, dimension: str) -> bool:
    return result[dimension].dtype.kind in "fiu"


def count_points(result: xr.Dataset, dimensions: Sequence[str]) -> int:
    return int(np.prod([result.sizes[name] for name in dimensions]))


def point_at(result: xr.Dataset, dimensions: Sequence[str], position: int) -> Point:
    indices = np.unravel_index(position, [result.sizes[name] for name in dimensions])
    return {name: int(index) for name, index in zip(dimensions, indices)}


def spread(count: int, limit: int) -> list[int]:
    """Up to `limit` evenly spaced indices, the first and the last among them."""
    return [int(index) for index in np.linspace(0, count - 1, min(count, limit)).round()]


def points_along(result: xr.Dataset, dimensions: Sequence[str],
                 limit: int | None = None) -> list[Point]:
    count = count_points(result, dimensions)
    return [point_at(result, dimensions, position) for position in spread(count, limit or count)]


def level_text(level: object) -> str:
    return f"{level:.6g}" if isinstance(level, (float, np.floating)) else str(level)


def point_text(result: xr.Dataset, point: Point, named: bool = True) -> str:
    """Such as "paper, cruise speed = 0.2 m/s", or without names "paper, 0.2 m/s"."""
    parts = []
    for name, index in point.items():
        level = amount(level_text(result[name].values[index]), unit_of(result[name]))
        if named and name != "case":
            level = f"{label_of(result[name])} = {level}"
        parts.append(f"case {level}" if named and level.isdigit() else level)
    return ", ".join(parts)


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    unit: str
    percent: str        # the unit of 100 times its value, if it is shown so
    help: str
    is_categorical: bool
    is_share: bool      # a yes/no or a category
    series: str | None  # its own dimension

    @property
    def mean_label(self) -> str:
        return self.label if self.is_share or self.name == PROBABILITY else f"mean {self.label}"

    def shown_unit(self, paired: bool = False) -> str:
        return POINTS if paired and self.percent else self.percent or self.unit

    def estimate(self, result: xr.Dataset, paired: bool = False) -> list[xr.DataArray]:
        """The mean, share or paired difference, and its lower and upper confidence limits."""
        endings = (["diff_mean", "diff_ci_low", "diff_ci_high"] if paired else
                   ["share", "share_ci_low", "share_ci_high"] if self.is_categorical else
                   ["mean", "ci_low", "ci_high"])
        return [result[f"{self.name}_{ending}"] for ending in endings]

    def drawn(self, result: xr.Dataset, paired: bool = False) -> list[xr.DataArray]:
        """The estimate, without those of a rare event that are not trusted."""
        estimate = self.estimate(result, paired)
        if not is_rare(result) or self.name != PROBABILITY:
            return estimate
        trusted = result["rare_trusted"] == 1
        if paired and result.attrs["baseline"] in result.indexes.get("case", []):
            trusted = trusted & trusted.sel(case=result.attrs["baseline"], drop=True)
        return [each.where(trusted) for each in estimate]

    def quantile(self, result: xr.Dataset, level: float) -> list[xr.DataArray]:
        """A quantile and its confidence limits, which an older result lacks."""
        value = result[f"{self.name}_quantile"].sel(quantile=level)
        names = [f"{value.name}_ci_low", f"{value.name}_ci_high"]
        if not all(name in result and "quantile" in result[name].coords for name in names):
            return [value, value * np.nan, value * np.nan]
        return [value, *(result[name].sel(quantile=level) for name in names)]

    def has_values(self, result: xr.Dataset) -> bool:
        return bool(result[f"{self.name}_count"].values.any())


def require_output(name: str, names: list[str]) -> None:
    if name not in names:
        raise InputError(f"there is no output {name!r}; choose from {', '.join(names)}")


def output_named(result: xr.Dataset, name: str) -> Output:
    points = point_dimensions(result)
    if is_rare(result) and name in result and name not in listed(result, "outputs"):
        raise InputError(f"{name} has no statistics, as the runs of a rare event are no random "
                         "sample of it; run the experiment with rare = none")
    require_output(name, listed(result, "outputs"))
    count = result[f"{name}_count"]
    is_categorical = f"{name}_share" in result
    own = [str(dimension) for dimension in count.dims if dimension not in points]
    is_share = is_categorical or name in listed(result, "yes_no_outputs")
    output = Output(name, str(count.attrs.get("label", spaced(name))),
                    "" if is_categorical else unit_of(result[f"{name}_mean"]),
                    PER_CENT if is_share else percent_unit(result, name),
                    str(count.attrs.get("comment", name)), is_categorical, is_share,
                    own[0] if own else None)
    return in_own_words(result, output) if is_objective(result, name) else output


def is_objective(dataset: xr.Dataset, name: str) -> bool:
    return name == OBJECTIVE and "search_goal" in dataset.attrs


def in_own_words(result: xr.Dataset, objective: Output) -> Output:
    """A search's objective goes by the output that it is, or else by its formula if short."""
    if objective.help in listed(result, "outputs"):
        same = output_named(result, objective.help)
        return replace(objective, label=same.label, percent=objective.percent or same.percent)
    is_short = len(objective.help) <= LABEL_LIMIT
    return replace(objective, label=objective.help) if is_short else objective


def all_outputs(result: xr.Dataset) -> list[Output]:
    """Without a search's objective, if that is one of the others."""
    names = listed(result, "outputs")
    return [output for output in (output_named(result, name) for name in names)
            if not (is_objective(result, output.name) and output.help in names)]


def headlines(result: xr.Dataset) -> list[Output]:
    """The outputs that the study puts first; a plugin's first three."""
    names = listed(result, "headline_outputs") or listed(result, "outputs")[:3]
    return [output_named(result, name) for name in names]


def typical_points(result: xr.Dataset, output: Output, limit: int) -> list[Point]:
    """Every point that has values, or if they pass `limit`, some from the lowest mean to the
    highest."""
    dimensions = varying(result)
    means = output.estimate(result)[0].values.reshape(count_points(result, dimensions), -1)
    known = np.flatnonzero(np.isfinite(means).any(axis=1))
    ranked = known[np.argsort(np.nan_to_num(means[known]).sum(axis=1), kind="stable")]
    count = limit if len(ranked) <= limit else max(5, limit // 2)
    chosen = sorted(ranked[spread(len(ranked), count)])
    return [point_at(result, dimensions, position) for position in chosen]
