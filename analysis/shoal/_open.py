"""Opens results, replays and located surveys, and refuses anything else."""

import mmap
import os
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from ._files import InputError, check_readable
from ._shape import VERDICT_ENDINGS, categories_of, listed


FORMAT_VERSION = 1
HDF5_SIGNATURE = b"\x89HDF"
ATTRIBUTES = ["title", "study", "outputs", "experiment", "confidence", "runs"]
SURVEY_ATTRIBUTES = ["title", "study", "signals", "experiment", "fit"]


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path}: damaged, or changed since Shoal wrote it ({cause})")


def open_despite_locks(path: Path, **options: Any) -> xr.Dataset:
    """HDF5 locks a file that it reads, and reports a lock that fails as it does damage.

    It takes no lock on a file mapped into memory. Its own switch, HDF5_USE_FILE_LOCKING, would
    have to be set before it is loaded, and would hold for every file of the caller's.
    """
    try:
        return xr.open_dataset(path.absolute(), engine="netcdf4", **options)
    except OSError:
        with path.open("rb") as file:
            memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        mapped = netCDF4.Dataset("mapped", memory=memory)
        return xr.open_dataset(xr.backends.NetCDF4DataStore(mapped), **options)  # type: ignore


def open_netcdf(path: Path, leave_out: list[str]) -> xr.Dataset:
    if not os.path.exists(path) and os.path.exists(f"{path}.journal"):
        raise InputError(f"{path}: its campaign is unfinished; `shoal run` resumes it, and "
                         "`shoal summary` shows it so far")
    check_readable(path)
    try:
        return open_despite_locks(path, decode_times=False, decode_timedelta=False, cache=False,
                                  drop_variables=leave_out)
    except (OSError, RuntimeError, ValueError, AttributeError):
        with path.open("rb") as file:
            if file.read(len(HDF5_SIGNATURE)) == HDF5_SIGNATURE:
                raise InputError(f"{path}: truncated or damaged; copy it again") from None
        raise InputError(f"{path}: not a NetCDF file; give what `shoal run` or `shoal replay` "
                         "wrote") from None


def expected_variables(dataset: xr.Dataset) -> list[str]:
    if dataset.attrs.get("content") == "survey":
        return listed(dataset, "signals")
    outputs = listed(dataset, "outputs")
    of_runs = ["status", *outputs, *listed(dataset, "sampled_parameters")]
    if dataset.attrs.get("content") == "replay":
        return of_runs + listed(dataset, "signals")
    names = ["status_count"] + (of_runs if dataset.attrs.get("store") == "runs" else [])
    names += [f"{name}_{ending}" for name in listed(dataset, "requirements")
              for ending in VERDICT_ENDINGS]
    for output in outputs:
        endings = (["share", "share_ci_low", "share_ci_high"] if f"{output}_kind" in dataset.dims
                   else ["mean", "std", "ci_low", "ci_high", "quantile"])
        if "baseline" in dataset.attrs:
            endings += ["diff_mean", "diff_ci_low", "diff_ci_high"]
        names += [f"{output}_{ending}" for ending in ["count", *endings]]
    return names


def check_content(path: Path, dataset: xr.Dataset) -> None:
    version = dataset.attrs.get("format_version")
    if str(dataset.attrs.get("program")) != "shoal" or not isinstance(version, np.number):
        raise InputError(f"{path}: a NetCDF file, but not one that Shoal wrote")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: result format {version} is newer than this Shoal's, "
                         f"{FORMAT_VERSION}; use a newer Shoal")
    attributes = SURVEY_ATTRIBUTES if dataset.attrs.get("content") == "survey" else ATTRIBUTES
    missing = [name for name in attributes if name not in dataset.attrs]
    missing += [name for name in expected_variables(dataset) if name not in dataset.variables]
    if missing:
        raise damaged(path, f"{missing[0]} is missing")


def open_coded(path: Path, leave_out: list[str]) -> xr.Dataset:
    """Open a result, a replay or a survey lazily, its categories still as numbers."""
    dataset = open_netcdf(path, leave_out)
    try:
        check_content(path, dataset)
    except InputError:
        dataset.close()
        raise
    return dataset


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a result, a replay or a located survey. Numbers are read when they are used.

    Categorical variables, `status` among them, hold text, and "" where a run has no value.
    Raises InputError for a file that is damaged, not Shoal's, or from a newer Shoal.
    """
    dataset = open_coded(Path(path), [])
    for name, variable in list(dataset.data_vars.items()):
        words = categories_of(variable)
        if words:
            codes = np.nan_to_num(variable.values, nan=len(words)).astype(np.intp)
            text = np.array([*words, ""], dtype=object)[codes.ravel()].reshape(codes.shape)
            attributes = {key: value for key, value in variable.attrs.items()
                          if key != "flag_values"}
            dataset[name] = xr.Variable(variable.dims, text, attributes)  # type: ignore
    return dataset
