"""Finds each trace's row among the positions, by way of the range file that was picked from it."""

import csv
import itertools
import re
import sys
from array import array
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._dates import read_date
from .._files import InputError, check_readable
from .clock import header_date
from .encoding import Array
from .geometry import find_hydrophones, number_traces
from .segy import Recording

SAME_TIME = 6e-4    # s: shots are a millisecond apart or more, and times may be rounded to that
COLUMNS = ["time", "hydrophone", "range", "trace", "checksum", "depth", "north", "east",
           "latitude", "longitude"]


class Table(NamedTuple):
    name: str
    columns: dict[str, Array]   # a blank cell is NaN
    dated: bool                 # whether its times were dates; they are then s from 1970


class Identity(NamedTuple):
    """What the range file calls each trace of the recording; NaN if nothing."""

    time: Array
    hydrophone: Array


def parse_table(name: str, lines: Iterable[str]) -> Table:
    numbered = enumerate(lines, 1)
    for above, line in itertools.islice(numbered, 100):
        delimiter = max(",;\t", key=line.count)
        names = [re.split(r"[ (\[]", cell.strip(' "\r\n').lower())[0]
                 for cell in line.split(delimiter)]
        if "time" in names and "hydrophone" in names:
            break
    else:
        raise InputError(f"{name}: no header names the columns time and hydrophone")
    places = {column: names.index(column) for column in COLUMNS if column in names}
    columns = {column: array("d") for column in places}
    dated = False
    reader = csv.reader((line.partition("#")[0] for _, line in numbered), delimiter=delimiter)
    for row in filter(any, reader):
        for column, place in places.items():
            cell = "".join(row[place:place + 1]).strip()
            try:
                is_date = column == "time" and ":" in cell
                columns[column].append(read_date(cell).timestamp() if is_date
                                       else float(cell.replace(",", ".") or "nan"))
            except ValueError:
                raise InputError(f"{name}:{above + reader.line_num}: --segy cannot read the "
                                 f"{column} {cell!r}; write it as `shoal picks` does") from None
            dated |= is_date
    if not columns["time"]:
        raise InputError(f"{name}: it has no rows")
    return Table(name, {column: np.array(values) for column, values in columns.items()}, dated)


def read_table(path: Path) -> Table:
    """A path of - is standard input."""
    try:
        if str(path) == "-":
            return parse_table("the positions", sys.stdin)
        check_readable(path)
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return parse_table(str(path), file)
    except (OSError, csv.Error) as error:
        raise InputError(f"{path}: cannot read it: {error}") from None


def nearest(known: Array, times: Array) -> Array:
    """The place of the nearest to each, among times that are in order."""
    return np.asarray(np.searchsorted((known[1:] + known[:-1]) / 2, times))


def own_rows(recording: Recording, ranges: Table) -> Array:
    """The rows that were picked from this recording. The table may join those of several, whose
    dead traces are alike, so a shot then counts only if it has a range and all its rows fit."""
    time, trace = ranges.columns["time"], ranges.columns["trace"]
    fits = np.isin(trace, find_hydrophones(recording)[0] + 1)
    if "checksum" in ranges.columns:
        fits[fits] = ranges.columns["checksum"][fits] == [recording.checksum(int(each) - 1)
                                                          for each in trace[fits]]
    elif fits.all():
        recording.warnings.append(f"{ranges.name} has no column checksum, so nothing shows that "
                                  "it was picked from this recording")
    else:
        fits[:] = False
    if not fits.all():
        picked = np.isfinite(ranges.columns.get("range", time))
        fits = np.isin(time, time[picked]) & ~np.isin(time, time[~fits])
    if not fits.any():
        raise InputError(f"{ranges.name} was not picked from it; give --segy that recording. For "
                         "a processed copy with its traces in the same order, remove the column "
                         "checksum")
    return np.flatnonzero(fits)


def fill_gaps(recording: Recording, identity: Identity) -> None:
    """Name the traces whose rows were deleted, if the rest follow the headers' numbering."""
    index = find_hydrophones(recording)[0]
    try:
        numbers = number_traces(recording, index, None)
    except InputError:
        return
    known = np.isfinite(identity.time[index])
    maps = [dict(zip(keys[known], values[index][known])) for keys, values in zip(numbers, identity)]
    filled = [np.array([names.get(key, np.nan) for key in keys])
              for names, keys in zip(maps, numbers)]
    if all((new[known] == old[index][known]).all() for new, old in zip(filled, identity)):
        identity.time[index], identity.hydrophone[index] = filled


def times_by_headers(recording: Recording, ranges: Table, index: Array, shots: Array) -> Array:
    """Each trace's time in a range file that does not name traces."""
    times = np.unique(ranges.columns["time"])
    _, first, of_trace = np.unique(shots, return_index=True, return_inverse=True)
    clock = np.array([date.timestamp() if (date := header_date(recording, place)) else np.nan
                      for place in index[first]])
    if ranges.dated and (np.diff(clock) > 0).all():
        for stamps in times, np.floor(times):   # headers often drop the fraction of a second
            at = nearest(stamps, clock)
            same = np.abs(stamps[at] - clock) < SAME_TIME
            if same.sum() > min(len(times), len(clock)) / 2 and np.diff(stamps).all():
                recording.warnings.append(f"{ranges.name} has no column trace, so shots are "
                                          "matched by their dates, and channel N is hydrophone N")
                return np.asarray(np.where(same, times[at], np.nan)[of_trace])
    if len(times) != len(first):
        raise InputError(f"its {len(first)} shots cannot be matched to the {len(times)} of "
                         f"{ranges.name}, by date or in order; pick it with `shoal picks`, or add "
                         "a column trace with each pick's place in the recording, from 1")
    recording.warnings.append(f"{ranges.name} has no column trace, so shots are matched in order, "
                              "and channel N is hydrophone N")
    return np.asarray(times[of_trace])


def identify(recording: Recording, ranges: Table) -> Identity:
    identity = Identity(*np.full((2, len(recording.layout.origins)), np.nan))
    if "trace" in ranges.columns:
        rows = own_rows(recording, ranges)
        traces = ranges.columns["trace"][rows].astype(int) - 1
        for values, name in zip(identity, Identity._fields):
            values[traces] = given = ranges.columns[name][rows]
            if (twice := traces[values[traces] != given]).size:
                raise InputError(f"{ranges.name} does not give trace {twice[0] + 1} one {name}; "
                                 "keep one row for each trace")
        fill_gaps(recording, identity)
    else:
        index = find_hydrophones(recording)[0]
        shots, identity.hydrophone[index] = number_traces(recording, index, None)
        identity.time[index] = times_by_headers(recording, ranges, index, shots)
    return identity


def rows_of_traces(identity: Identity, positions: Table) -> Array:
    """Each trace's row in the positions, or -1."""
    times, shot = np.unique(positions.columns["time"], return_inverse=True)
    rows = {key: row for row, key in enumerate(zip(shot.tolist(),
                                                   positions.columns["hydrophone"].tolist()))}
    at = nearest(times, identity.time)
    at[~(np.abs(times[at] - identity.time) < SAME_TIME)] = -1
    return np.array([rows.get(key, -1) for key in zip(at.tolist(), identity.hydrophone.tolist())])
