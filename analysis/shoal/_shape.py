"""What a file holds: its outputs, its points, and their names as a reader should see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import xarray as xr

from ._files import InputError

Array = npt.NDArray[Any]
Point = dict[str, int]  # an index along each of some dimensions


def listed(dataset: xr.Dataset, attribute: str) -> list[str]:
    return str(dataset.attrs.get(attribute, "")).split()


def categories_of(variable: xr.DataArray) -> list[str]:
    return str(variable.attrs.get("flag_meanings", "")).split()


def unit_of(variable: xr.DataArray) -> str:
    unit = str(variable.attrs.get("units", ""))
    return "" if unit == "1" else unit


def with_unit(name: object, unit: str) -> str:
    return f"{name} ({unit})" if unit else str(name)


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
    """Such as "paper, speed = 0.2 m/s", or without names "paper, 0.2 m/s"."""
    parts = []
    for name, index in point.items():
        level = f"{level_text(result[name].values[index])} {unit_of(result[name])}".rstrip()
        parts.append(f"{name} = {level}" if named and name != "case" else level)
    return ", ".join(parts)


@dataclass(frozen=True)
class Output:
    name: str
    unit: str
    help: str
    is_word: bool
    is_share: bool      # a yes/no or a category
    series: str | None  # its own dimension

    def estimate(self, result: xr.Dataset, paired: bool = False) -> list[xr.DataArray]:
        """The mean, share or paired difference, and its lower and upper confidence limits."""
        endings = (["diff_mean", "diff_ci_low", "diff_ci_high"] if paired else
                   ["share", "share_ci_low", "share_ci_high"] if self.is_word else
                   ["mean", "ci_low", "ci_high"])
        return [result[f"{self.name}_{ending}"] for ending in endings]

    def has_values(self, result: xr.Dataset) -> bool:
        return bool(result[f"{self.name}_count"].values.any())


def output_named(result: xr.Dataset, name: str) -> Output:
    points = point_dimensions(result)
    if name not in listed(result, "outputs"):
        raise InputError(f"there is no output {name!r}; choose from "
                         f"{', '.join(listed(result, 'outputs'))}")
    count = result[f"{name}_count"]
    is_word = f"{name}_share" in result
    own = [str(dimension) for dimension in count.dims if dimension not in points]
    return Output(name, "" if is_word else unit_of(result[f"{name}_mean"]),
                  str(count.attrs.get("comment", name)), is_word,
                  is_word or name in listed(result, "yes_no_outputs"), own[0] if own else None)


def all_outputs(result: xr.Dataset) -> list[Output]:
    return [output_named(result, name) for name in listed(result, "outputs")]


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
