"""Works out from a recording's headers what each trace is: its sensor, its shot, and their time."""

import datetime
from typing import NamedTuple

import numpy as np

from .._files import InputError
from .encoding import Array
from .segy import Recording
from .timing import delays, sample_interval

# Trace identification codes
DEAD_CODES = [2, 3]                 # dead, dummy
PRESSURE_CODE = 11
OTHER_CODES = [*range(4, 11),       # time break, timing, near-field signature and the like
               *range(12, 23)]      # geophones, vibrators, velocities
REVISION_2_CODES = [*range(23, 42)]     # depths, gravity, electric and magnetic fields, rotation
INTERPOLATED = 16384                # added to a code, from revision 2

MOTION_UNITS = [5, 6, 7]            # m, m/s, m/s^2
DEFAULT_SHOT_INTERVAL = 1.0         # s


class Geometry(NamedTuple):
    """The hydrophones' traces. Every array has a place for each."""

    place: Array        # in the file, from 0
    shot: Array         # from 0; a gap is a shot that was not recorded
    hydrophone: Array
    dead: Array
    delay: Array        # s from the shot to the first sample
    interval: float     # s between samples
    left_out: int       # traces that are not a hydrophone's


def find_hydrophones(recording: Recording) -> tuple[Array, Array]:
    """The places of the traces that may be a hydrophone's, and which of those are dead."""
    codes = recording.header("code")
    other = np.isin(codes, OTHER_CODES)
    if recording.revision >= 2:
        codes[codes >= INTERPOLATED] -= INTERPOLATED
        other = np.isin(codes, OTHER_CODES + REVISION_2_CODES)
    if recording.revision >= 1:
        for name in "unit", "transduction_unit":
            other |= np.isin(recording.header(name), MOTION_UNITS) & (codes != PRESSURE_CODE)
    if other.all():
        raise InputError("it holds no hydrophone's samples: by their identification (bytes 29-30) "
                         "or unit (203-204, 211-212), all its traces are auxiliary or of other "
                         f"sensors; a hydrophone's identification is {PRESSURE_CODE}")
    return np.flatnonzero(~other), np.isin(codes[~other], DEAD_CODES)


def number_traces(recording: Recording, index: Array,
                  hydrophones: int | None) -> tuple[Array, Array]:
    """Each trace's shot and hydrophone, from the field record and the channel within it."""
    order = np.arange(len(index))
    if hydrophones:
        if len(index) % hydrophones:
            raise InputError(f"its {len(index)} traces are not whole shots of --hydrophones "
                             f"{hydrophones}")
        return order // hydrophones, order % hydrophones + 1
    record = recording.header("extended_record")[index]
    record = np.where(record != 0, record, recording.header("record")[index])
    channel = recording.header("channel")[index]
    if not channel.any() and record.any():
        starts = np.r_[True, np.diff(record) != 0]
        channel = order - np.maximum.accumulate(order * starts) + 1
    elif channel.any() and not np.ptp(record):
        record = np.cumsum(np.r_[False, (np.diff(channel) <= 0) & (channel[1:] == channel[0])])
    if channel.min() < 1 or len(np.unique([record, channel], axis=1).T) < len(index):
        raise InputError("its headers do not give each trace a shot (bytes 9-12) and a channel "
                         "from 1 (bytes 13-16); say how many traces a shot has with --hydrophones")
    return record - record.min(), channel


def read_geometry(recording: Recording, hydrophones: int | None, rate: float | None) -> Geometry:
    index, dead = find_hydrophones(recording)
    return Geometry(index, *number_traces(recording, index, hydrophones), dead,
                    delays(recording, index), sample_interval(recording, index, rate),
                    len(recording.layout.headers) - len(index))


def clock_seconds(recording: Recording, index: Array) -> Array:
    """The headers' date and time, in s from that of the first of these traces."""
    year, day, hour, minute, second, nanoseconds = (recording.header(name)[index] for name in (
        "year", "day", "hour", "minute", "second", "nanoseconds"))
    days = day + [datetime.date(min(max(each, 1), 9999), 1, 1).toordinal() for each in year]
    whole = ((days * 24 + hour) * 60 + minute) * 60 + second
    return np.asarray(whole - whole[0] + 1e-9 * (nanoseconds - nanoseconds[0]))


def shot_times(recording: Recording, geometry: Geometry,
               interval: float | None) -> tuple[Array, str]:
    """When each trace's shot was fired, in s from the first; and where that comes from."""
    _, first, of_trace = np.unique(geometry.shot, return_index=True, return_inverse=True)
    clock = clock_seconds(recording, geometry.place[first])
    if interval or not np.ptp(clock):
        step = interval or DEFAULT_SHOT_INTERVAL
        return geometry.shot * step, (f"shots {step:g} s apart" if interval else
                                      f"shots taken as {step:g} s apart (see --shot-interval)")
    if (np.diff(clock) <= 0).any():
        raise InputError("its headers' clock, which often has whole seconds only, does not advance "
                         "with every shot; give --shot-interval")
    return clock[of_trace], "shot times from the headers"
