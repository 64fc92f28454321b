"""Opens a SEG-Y recording, and works out from its headers what each trace is."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import numpy.typing as npt
import segyio
from segyio import TraceField

from .._files import InputError, check_readable

Array = npt.NDArray[Any]

FORMAT_OFFSET, HEADERS_SIZE = 3224, 3600
READABLE_FORMATS = {1, 2, 3, 5, 8}  # IBM float, 4- and 2-byte integer, IEEE float, 1-byte integer
OTHER_FORMATS = {4, 6, 7, 9, 10, 11, 12, 15, 16}
DEAD_CODES = [2, 3]             # trace identification: dead, dummy
AUXILIARY_CODES = [4, 5, 6, 7, 8, 9, 10]    # time break, timing, near-field signature and the like
DEFAULT_SHOT_INTERVAL = 1.0     # s


class Geometry(NamedTuple):
    """The hydrophones' traces. Every array has a place for each."""

    place: Array        # in the file, from 0
    shot: Array         # from 0; a gap is a shot that was not recorded
    hydrophone: Array
    dead: Array
    delay: Array        # s from the shot to the first sample
    interval: float     # s between samples


def byte_order(path: Path) -> str:
    """The one in which the sample format's code makes sense."""
    check_readable(path)
    with path.open("rb") as file:
        code = file.read(HEADERS_SIZE)[FORMAT_OFFSET:FORMAT_OFFSET + 2]
    orders: list[Literal["big", "little"]] = ["big", "little"]
    for order in orders:
        number = int.from_bytes(code, order)
        if number in READABLE_FORMATS:
            return order
        if number in OTHER_FORMATS:
            raise InputError(f"{path}: SEG-Y sample format {number} cannot be read; convert the "
                             "file to 4-byte IEEE floats")
    raise InputError(f"{path}: not a SEG-Y file: its binary header names no sample format")


@contextmanager
def open_recording(path: Path) -> Iterator[Any]:
    order = byte_order(path)
    try:
        file = segyio.open(str(path), ignore_geometry=True, endian=order)
    except (OSError, RuntimeError, IndexError, ValueError) as error:
        raise InputError(f"{path}: truncated, empty, or with traces of several lengths "
                         f"(segyio: {error})") from None
    with file:
        yield file


def header(file: Any, field: int, index: Array) -> Array:
    """segyio's quicker `attributes` garbles the two-byte fields of a little-endian file."""
    values = (file.attributes(field)[:] if file.endian == "big"
              else [each[field] for each in file.header])
    return np.asarray(values, dtype=np.int64)[index]


def sample_interval(file: Any, index: Array) -> float:
    """The traces' own, or else the file's. The field is unsigned, in microseconds."""
    given = set(header(file, TraceField.TRACE_SAMPLE_INTERVAL, index) & 0xffff) - {0}
    if len(given) > 1:
        raise InputError("its traces differ in sample interval; split the file")
    microseconds = given.pop() if given else file.bin[segyio.BinField.Interval] & 0xffff
    if microseconds == 0:
        raise InputError("no header gives the sample interval; set bytes 3217-3218")
    return float(microseconds) * 1e-6


def delays(file: Any, index: Array) -> Array:
    """The field is in milliseconds, times a scalar that divides if it is negative."""
    scalar = header(file, TraceField.ScalarTraceHeader, index).astype(float)
    scalar[scalar == 0] = 1
    scale = np.where(scalar > 0, scalar, -1 / scalar)
    return np.asarray(1e-3 * scale * header(file, TraceField.DelayRecordingTime, index))


def number_traces(file: Any, index: Array, hydrophones: int | None) -> tuple[Array, Array]:
    """Each trace's shot and hydrophone, from the field record and the channel within it."""
    order = np.arange(len(index))
    if hydrophones:
        if len(index) % hydrophones:
            raise InputError(f"its {len(index)} traces are not whole shots of --hydrophones "
                             f"{hydrophones}")
        return order // hydrophones, order % hydrophones + 1
    record = header(file, TraceField.FieldRecord, index)
    channel = header(file, TraceField.TraceNumber, index)
    if not channel.any() and record.any():
        starts = np.r_[True, np.diff(record) != 0]
        channel = order - np.maximum.accumulate(order * starts) + 1
    elif channel.any() and not np.ptp(record):
        record = np.cumsum(np.r_[False, (np.diff(channel) <= 0) & (channel[1:] == channel[0])])
    if channel.min() < 1 or len(np.unique([record, channel], axis=1).T) < len(index):
        raise InputError("its headers do not give each trace a shot (bytes 9-12) and a channel "
                         "from 1 (bytes 13-16); say how many traces a shot has with --hydrophones")
    return record - record.min(), channel


def read_geometry(file: Any, hydrophones: int | None) -> Geometry:
    codes = header(file, TraceField.TraceIdentificationCode, np.arange(file.tracecount))
    index = np.flatnonzero(~np.isin(codes, AUXILIARY_CODES))
    if not index.size or not len(file.samples):
        raise InputError("it holds no hydrophone's samples")
    dead = np.isin(codes[index], DEAD_CODES)
    return Geometry(index, *number_traces(file, index, hydrophones), dead, delays(file, index),
                    sample_interval(file, index))


def clock_seconds(file: Any, index: Array) -> Array:
    """The headers' date and time, in whole seconds from some origin."""
    year, day, hour, minute, second = (header(file, field, index) for field in (
        TraceField.YearDataRecorded, TraceField.DayOfYear, TraceField.HourOfDay,
        TraceField.MinuteOfHour, TraceField.SecondOfMinute))
    days = day + [datetime.date(min(max(each, 1), 9999), 1, 1).toordinal() for each in year]
    return np.asarray(((days * 24 + hour) * 60 + minute) * 60 + second)


def shot_times(file: Any, geometry: Geometry, interval: float | None) -> tuple[Array, str]:
    """When each trace's shot was fired, in s from the first; and where that comes from."""
    _, first, of_trace = np.unique(geometry.shot, return_index=True, return_inverse=True)
    clock = clock_seconds(file, geometry.place[first])
    if interval or not np.ptp(clock):
        step = interval or DEFAULT_SHOT_INTERVAL
        return geometry.shot * step, (f"shots {step:g} s apart" if interval else
                                      f"shots taken as {step:g} s apart (see --shot-interval)")
    if (np.diff(clock) <= 0).any():
        raise InputError("its headers' clock, in whole seconds, does not advance with every shot; "
                         "give --shot-interval")
    return (clock - clock[0])[of_trace].astype(float), "shot times from the headers"
