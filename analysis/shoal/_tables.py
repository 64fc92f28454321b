"""Tidy tables of runs and of statistics."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ._files import InputError
from ._runs import NOT_MADE, require_runs
from ._shape import (VERDICT_ENDINGS, Output, categories_of, is_rare, listed, numbers_of,
                     output_named, point_dimensions, require_output, unit_of)

SHARED_COLUMNS = ["count", "mean", "std", "ci_low", "ci_high"]
OPTIONAL_ENDINGS = [
    "quantile", "quantile_error", "diff_count", "diff_mean", "diff_ci_low", "diff_ci_high",
    "sobol_count", *(f"sobol_{index}{limit}" for index in ("first", "total", "noise")
                     for limit in ("", "_ci_low", "_ci_high")),
    "quantile_ci_low", "quantile_ci_high"]


def chosen_outputs(result: xr.Dataset, names: str | Sequence[str] | None) -> list[Output]:
    names = [names] if isinstance(names, str) else names or listed(result, "outputs")
    return [output_named(result, name) for name in names]


def flatten(result: xr.Dataset, columns: dict[str, xr.DataArray],
            dimensions: list[str]) -> pd.DataFrame:
    """A row for each combination of the dimensions, the last varying fastest."""
    sizes = {name: result.sizes[name] for name in dimensions}
    table = {}
    for name, column in {**{name: result[name] for name in dimensions}, **columns}.items():
        words = categories_of(column)
        values = np.nan_to_num(numbers_of(column), nan=-1).astype(int) if words else column.values
        flat = xr.Variable(column.dims, values).set_dims(sizes).values.ravel()  # type: ignore
        table[name] = pd.Categorical.from_codes(flat, words) if words else flat
    return pd.DataFrame(table)


def stored_outputs(result: xr.Dataset) -> list[str]:
    """Those without statistics too, such as a study's own in a rare event's result."""
    inputs = ["status", *listed(result, "sampled_parameters")]
    return listed(result, "outputs") if not is_rare(result) else [
        str(name) for name, variable in result.data_vars.items()
        if "run" in variable.dims and name not in inputs]


def run_table(result: xr.Dataset, outputs: str | Sequence[str] | None = None) -> pd.DataFrame:
    """A row for each run that was made, failed or not.

    The columns are the point, `run`, `status`, the sampled and searched parameters and the outputs:
    by default those with one value a run. Naming a series gives a row for each of its elements.
    """
    dimensions, stored = [*point_dimensions(result), "run"], stored_outputs(result)
    names = [outputs] if isinstance(outputs, str) else list(outputs or stored)
    for name in names:
        require_output(name, stored)
    require_runs(result)
    series = {name: set(map(str, result[name].dims)) - set(dimensions) for name in names}
    names = [name for name in names if outputs or not series[name]]
    own = sorted({each for name in names for each in series[name]})
    if len(own) > 1:
        raise InputError(f"series along {' and '.join(own)} need a table each")
    names = ["status", *listed(result, "sampled_parameters"),
             *listed(result, "searched_parameters"), *names]
    table = flatten(result, {name: result[name] for name in names}, [*dimensions, *own])
    return table[~table["status"].isin(NOT_MADE)].reset_index(drop=True)


def statistic_columns(result: xr.Dataset, output: Output) -> dict[str, xr.DataArray]:
    columns = dict(zip(["mean", "ci_low", "ci_high"], output.estimate(result)))
    for ending in ["count", "std", *OPTIONAL_ENDINGS]:
        variable = result.get(f"{output.name}_{ending}")
        if variable is None or ("quantile" in ending and "quantile" not in variable.coords):
            continue    # a user's own field may have taken the name of a quantile's interval
        variable = variable.compute()
        along = next((name for name in ("quantile", "factor") if name in variable.dims), None)
        if along is None:
            columns[ending] = variable
        else:
            for index, level in enumerate(result[along].values):
                columns[f"{ending}_{level}"] = variable.isel({along: index})
    return columns


def verdict_rows(result: xr.Dataset, name: str) -> pd.DataFrame:
    columns = {ending: result[f"{name}_{ending}"] for ending in VERDICT_ENDINGS}
    return flatten(result, columns, point_dimensions(result)).assign(
        requirement=name, unit=unit_of(columns["estimate"]))


def verdict_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each requirement and point, with the engine's verdict. A share is a fraction."""
    parts = [verdict_rows(result, name) for name in listed(result, "requirements")]
    if not parts:
        raise InputError("the result has no verdicts; add [requirements] to the experiment")
    return pd.concat(parts, ignore_index=True)[
        [*point_dimensions(result), "requirement", "unit", *VERDICT_ENDINGS]]


def statistics_table(result: xr.Dataset,
                     outputs: str | Sequence[str] | None = None) -> pd.DataFrame:
    """The engine's statistics: a row for each output and point, as in `shoal summary --csv`.

    A series has a row for each `element`. Each category (`kind`) has one, with its share as `mean`.
    """
    points = point_dimensions(result)
    statuses = result["status_count"].compute()
    failed = statuses.drop_sel(status_kind=["ok", *NOT_MADE]).sum("status_kind")
    parts = []
    for output in chosen_outputs(result, outputs):
        own = {str(name): "element" if name == output.series else "kind"
               for name in output.estimate(result)[0].dims if name not in points}
        columns = {"failed": failed, **statistic_columns(result, output)}
        if is_rare(result):
            columns["trusted"] = result["rare_trusted"]
        part = flatten(result, columns, [*points, *own]).rename(columns=own)
        parts.append(part.assign(output=output.name, unit=output.unit))
    table = pd.concat(parts, ignore_index=True)
    first = [*points, "output", "element", "kind", "unit", "failed", *SHARED_COLUMNS]
    rest = [name for name in table if name not in first]
    rest.sort(key=lambda name: (name == "trusted", name.startswith("quantile_ci"),
                                not name.startswith("quantile")))
    return table.reindex(columns=first + rest).astype({"element": "Int64", "kind": object})
