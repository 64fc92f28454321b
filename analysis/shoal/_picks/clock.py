"""When the shots were fired: the headers' clock, and times as seconds or as dates."""

import calendar
import datetime

import numpy as np

from .._files import InputError
from .encoding import Array
from .geometry import Geometry
from .segy import Recording

DEFAULT_SHOT_INTERVAL = 1.0         # s
CLOCK_FIELDS = ("year", "day", "hour", "minute", "second", "nanoseconds")
NOT_UTC = {1: "local time", 3: "a clock of its own", 5: "GPS time"}     # by bytes 167-168
FIRST_YEAR = 1970                   # that two digits can mean


def clock_seconds(recording: Recording, index: Array) -> Array:
    """The headers' date and time, in s from that of the first of these traces."""
    year, day, hour, minute, second, nanoseconds = (recording.header(name)[index]
                                                    for name in CLOCK_FIELDS)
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


def header_date(recording: Recording, place: int) -> datetime.datetime | None:
    year, day, hour, minute, second, nanoseconds = (int(recording.layout.headers[name][place])
                                                    for name in CLOCK_FIELDS)
    if 0 < year < 100:
        year = FIRST_YEAR + (year - FIRST_YEAR) % 100
    if not (1900 <= year < 3000 and 1 <= day <= 365 + calendar.isleap(year)
            and 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second <= 60):
        return None
    return datetime.datetime(year, 1, 1, tzinfo=datetime.timezone.utc) + datetime.timedelta(
        days=day - 1, hours=hour, minutes=minute, seconds=second + 1e-9 * nanoseconds)


def start_in_headers(recording: Recording, geometry: Geometry, times: Array) -> datetime.datetime:
    first, last = geometry.place[[times.argmin(), times.argmax()]]
    start, end = header_date(recording, first), header_date(recording, last)
    if not start:
        raise InputError(f"trace {first + 1} has no valid date in bytes 157-166; give the first "
                         "shot's, as in --start-time 2026-06-01T10:00:21Z")
    if basis := NOT_UTC.get(recording.header("time_basis")[first]):
        recording.warnings.append(
            f"its dates are in {basis} (bytes 167-168), but are written as UTC; unless the "
            "navigation log is on the same clock, give --start-time the first shot's date")
    if end and end != start and abs(drift := times.max() - (end - start).total_seconds()) > 1:
        recording.warnings.append(f"--shot-interval puts the last shot {drift:+.1f} s from the "
                                  "date in its header; check the interval")
    return start


def written_times(start: float | datetime.datetime, times: Array) -> list[str]:
    """Seconds, or dates in UTC. These all have the decimals that any of them needs."""
    if not isinstance(start, datetime.datetime):
        return [str(round(start + time, 6)) for time in times]
    origin = start.astimezone(datetime.timezone.utc).replace(tzinfo=None)
    dates = np.datetime64(origin, "us") + np.round(1e6 * times).astype("timedelta64[us]")
    unit = next(unit for unit in ("s", "ms", "us") if (dates.astype(f"M8[{unit}]") == dates).all())
    return [f"{date}Z" for date in dates.astype(f"M8[{unit}]")]
