"""Every output's statistics, a table each."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from .._shape import (Output, all_outputs, headlines, label_of, level_text, point_dimensions,
                      unit_of, with_unit)
from .estimates import Estimates, cut_note, interval_name, rounded
from .markup import Markup, capital, counted, join, note, table, tag

CELL_LIMIT = 25_000     # shared by the tables that are not of a headline
ROW_LIMIT = 500
OPEN_ROWS = 16          # of the first table, if it is to be seen without a click
PERCENTILES = {"5th percentile": 0.05, "median": 0.5, "95th percentile": 0.95}


def named(label: str, name: str) -> Markup:
    """A label, and beside it the identifier that files and commands use."""
    return join([label] if label == name else [label, " ", tag("code", name)])


def point_headers(result: xr.Dataset, dimensions: list[str]) -> list[str]:
    return [named(with_unit(label_of(result[name]), unit_of(result[name])), name)
            for name in dimensions]


def point_cells(result: xr.Dataset, dimensions: list[str], positions: range | list[int]
                ) -> list[list[str]]:
    levels = [result[name].values for name in dimensions]
    return [[level_text(each[index]) for each, index in
             zip(levels, np.unravel_index(at, [len(each) for each in levels]))] for at in positions]


def folded(title: Markup, shown: int, total: int, *parts: str, is_open: bool = False) -> Markup:
    """A table that opens on a click, under a title that says how long it is."""
    rows = counted(total, "row") if shown == total else f"the first {shown} of {total:,} rows"
    rest = note(tag("code", "shoal summary --json"), " lists every row.") if shown < total else ""
    return tag("details", tag("summary", title, " ", tag("span", f"({rows})", class_="note")),
               *parts, rest, open="open" if is_open else "")


def output_table(result: xr.Dataset, output: Output, limit: int, is_first: bool) -> Markup:
    label = f"{output.label} by {output.series}" if output.series else output.label
    title = named(capital(with_unit(label, output.shown_unit())), output.name)
    if not output.has_values(result):
        return tag("p", title, " ", tag("span", "(no run has a value)", class_="note"),
                   class_="empty")
    means = Estimates(result, output)
    wanted = np.flatnonzero((means.values > 0) | (not output.is_categorical)).tolist()
    columns: dict[str, Callable[[int], Markup]] = {
        "share" if output.is_share else "mean": means.cell}
    if "baseline" in result.attrs:
        paired = Estimates(result, output, paired=True)
        columns[with_unit("paired difference", paired.unit if output.percent else "")] = paired.cell
    if not output.is_share:
        for heading, level in PERCENTILES.items():
            columns[heading] = Estimates(result, output, level=level).cell
        stds = (100 if output.percent else 1) * result[f"{output.name}_std"].values.ravel()
        columns["standard deviation"] = lambda at: Markup(rounded(stds[at], stds[at] / 10 * (
            stds[at] > 1e-9 * abs(means.values[at]))))
    columns["runs"] = lambda at: Markup(f"{means.counts[at]:,}")
    positions = wanted[:limit]
    rows = [[*point, *(cell(at) for cell in columns.values())]
            for point, at in zip(point_cells(result, means.dimensions, positions), positions)]
    body = table([*point_headers(result, means.dimensions), *columns], rows, len(means.dimensions))
    return folded(title, len(rows), len(wanted),
                  note(output.help) if output.help != output.name else "", body, *cut_note(body),
                  is_open=is_first and len(rows) <= OPEN_ROWS)


def tables(result: xr.Dataset) -> list[Markup]:
    first = sorted(headlines(result), key=lambda output: output.is_categorical)
    fields = first + [output for output in all_outputs(result) if output not in first]
    columns = len(point_dimensions(result)) + 7
    limit = max(1, min(ROW_LIMIT, CELL_LIMIT // len(fields) // columns))
    return [tag("h2", "Tables"),
            note(f"Small numbers are {interval_name(result)}s. A percentile's has one end, or "
                 "none, where the runs cannot bound it. “Runs” counts those that have a value: an "
                 "output may not apply to a run, and a simulation error leaves none."),
            *(output_table(result, output, ROW_LIMIT if output in first else limit,
                           output == fields[0])
              for output in fields)]
