"""Reads stored runs a slab at a time, so that memory does not grow with the campaign."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from ._files import InputError
from ._shape import Array, numbers_of, categories_of

SLAB_RUNS = 1 << 20
DRAWN_RUN_LIMIT = 1_000_000  # at one point
NOT_MADE = ("not_run", "not_needed")


def has_runs(result: xr.Dataset) -> bool:
    return "run" in result.dims and "status" in result


def require_runs(result: xr.Dataset) -> None:
    if not has_runs(result):
        raise InputError("this needs the runs, which the result does not hold; run the campaign "
                         "with store = runs")


def is_failure(status: str) -> bool:
    return status != "ok" and status not in NOT_MADE


def slabs(result: xr.Dataset) -> Iterator[tuple[int, xr.Dataset]]:
    """Parts that cover every run in order, each after its first run's place in flat `status`."""
    dimensions, shape = result["status"].dims, result["status"].shape
    axis = next(k for k in range(len(shape)) if np.prod(shape[k + 1:]) <= SLAB_RUNS)
    inner = int(np.prod(shape[axis + 1:]))
    step = SLAB_RUNS // inner
    for number, outer in enumerate(np.ndindex(*shape[:axis])):
        for first in range(0, shape[axis], step):
            part = dict(zip(dimensions, [*outer, slice(first, first + step)]))
            yield (number * shape[axis] + first) * inner, result.isel(part)


def good_runs(point: xr.Dataset, names: Sequence[str]) -> list[Array]:
    """Each variable over the first runs of one point that have a value of them all."""
    require_runs(point)
    ok = categories_of(point["status"]).index("ok")
    parts = [np.empty((len(names), 0))]
    for _, slab in slabs(point[["status", *names]]):
        good = numbers_of(slab["status"]).ravel() == ok
        if good.any():
            values = np.array([run_values(slab, name) for name in names])
            parts.append(values[:, good & np.isfinite(values).all(axis=0)])
        if sum(part.shape[1] for part in parts) >= DRAWN_RUN_LIMIT:
            break
    return list(np.hstack(parts)[:, :DRAWN_RUN_LIMIT])


def run_values(slab: xr.Dataset, name: str) -> Array:
    if slab[name].dims != slab["status"].dims:
        raise InputError(f"{name} is not one value a run; select along {slab[name].dims[-1:]}")
    return numbers_of(slab[name]).ravel()
