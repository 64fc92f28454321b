"""Works out from a recording's headers what each trace is: its sensor, shot and offset."""

from typing import NamedTuple

import numpy as np

from .._files import InputError
from .encoding import Array
from .segy import Recording, factor_of
from .timing import delays, sample_interval

# Trace identification codes
DEAD_CODES = [2, 3]                 # dead, dummy
PRESSURE_CODE = 11
OTHER_CODES = [*range(4, 11),       # time break, timing, near-field signature and the like
               *range(12, 23)]      # geophones, vibrators, velocities
REVISION_2_CODES = [*range(23, 42)]     # depths, gravity, electric and magnetic fields, rotation
INTERPOLATED = 16384                # added to a code, from revision 2

MOTION_UNITS = [5, 6, 7]            # m, m/s, m/s^2


class Geometry(NamedTuple):
    """The hydrophones' traces. Every array has a place for each."""

    place: Array        # in the file, from 0
    shot: Array         # from 0; a gap is a shot that was not recorded
    hydrophone: Array
    dead: Array
    delay: Array        # s from the shot to the first sample
    offset: Array       # m from the source, with the difference in depth; NaN if not given
    has_depths: Array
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


def read_offsets(recording: Recording, index: Array) -> tuple[Array, Array]:
    """Each trace's distance from its source, and whether that allows for their depths."""
    offset, receiver, surface, depth, scalar = (recording.header(name)[index] for name in (
        "offset", "elevation", "source_elevation", "source_depth", "elevation_scalar"))
    source = np.where(depth != 0, depth, surface)
    apart = (np.abs(receiver) - np.abs(source)) * factor_of(scalar) * (receiver != 0)
    return np.where(offset != 0, recording.metres * np.hypot(offset, apart), np.nan), receiver != 0


def read_geometry(recording: Recording, hydrophones: int | None, rate: float | None) -> Geometry:
    index, dead = find_hydrophones(recording)
    return Geometry(index, *number_traces(recording, index, hydrophones), dead,
                    delays(recording, index), *read_offsets(recording, index),
                    sample_interval(recording, index, rate),
                    len(recording.layout.headers) - len(index))


def renumber(geometry: Geometry, channels: list[int]) -> tuple[Geometry, Array]:
    """These channels alone, as hydrophones 1, 2 and so on; and which traces are theirs."""
    if missing := set(channels) - set(geometry.hydrophone):
        raise InputError(f"it has no channel {min(missing)}; give --channels from among its own, "
                         f"{geometry.hydrophone.min()} to {geometry.hydrophone.max()}")
    kept = np.isin(geometry.hydrophone, channels)
    geometry = Geometry._make(part[kept] if isinstance(part, np.ndarray) else part
                              for part in geometry)
    numbers = {channel: number for number, channel in enumerate(channels, 1)}
    return geometry._replace(
        hydrophone=np.array([numbers[channel] for channel in geometry.hydrophone])), kept


def warn_of_far_end(recording: Recording, geometry: Geometry) -> None:
    order = np.lexsort([geometry.hydrophone, geometry.shot])
    steps = np.diff(geometry.offset[order])[np.diff(geometry.shot[order]) == 0]
    if steps.size and (steps < 0).all():
        first, last = geometry.hydrophone.min(), geometry.hydrophone.max()
        recording.warnings.append(
            f"by its offsets channel {first} is the farthest from the source, but hydrophones "
            f"count from the tow point; if it is the tail, give --channels {last}-{first}")
