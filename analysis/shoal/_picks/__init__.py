"""`shoal picks`: from a SEG-Y recording to the streamer study's range_file."""

from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._files import InputError, check_output, write_whole
from .arrival import Arrival, find_arrival, is_dead, level
from .pulse import DETECTION_SIGMAS, Lobe, Pulse, learn, main_lobe
from .segy import Array, Geometry, open_recording, read_geometry, shot_times

HEADER = "time,sparker,hydrophone,range,range_sigma,trace,flag\n"
STACKED_TRACES = 256
TOLERANCE_SIGMAS = 4


class Settings(NamedTuple):
    """The command's options."""

    sound_speed: float
    pick: str
    latency: float
    tolerance: float
    start_time: float
    shot_interval: float | None
    sparker: list[int]
    hydrophones: int | None


def read_trace(file: Any, index: int) -> Array:
    return np.array(file.trace[int(index)], dtype=float)


def learn_pulse(file: Any, geometry: Geometry) -> Pulse | None:
    """Stack traces from all over the file by their main lobes, then again by matching."""
    sample: list[tuple[Array, Array]] = []
    clear: list[tuple[Array, Lobe]] = []
    for index in np.random.default_rng(0).permutation(geometry.place[~geometry.dead]):
        raw = read_trace(file, index)
        if is_dead(raw):
            continue
        trace = level(raw, geometry.interval)
        lobe = main_lobe(trace)
        if lobe:
            clear.append((trace, lobe))
        if lobe or len(sample) < STACKED_TRACES:
            sample.append((raw, trace))
        if len(clear) == STACKED_TRACES:
            break
    if not clear:
        return None
    rough = learn(clear)
    arrivals = [(trace, find_arrival(raw, trace, rough)) for raw, trace in sample]
    matched = [(trace, Lobe(arrival.start + rough.peak, arrival.amplitude, rough.width))
               for trace, arrival in arrivals if not arrival.flag]
    return learn(matched) if matched else rough


def pick_trace(raw: Array, interval: float, pulse: Pulse | None) -> Arrival:
    if is_dead(raw):
        return Arrival("dead")
    return find_arrival(raw, level(raw, interval), pulse) if pulse else Arrival("no_pulse")


def flag_inverted(flags: Array, amplitudes: Array, hydrophones: Array) -> None:
    """The surface turns a pulse over, so one against its hydrophone's habit may be the echo.

    A hydrophone with too few picks to have a habit is held to that of all.
    """
    signs = np.nan_to_num(np.sign(amplitudes))
    for hydrophone in np.unique(hydrophones):
        own = hydrophones == hydrophone
        habit = signs[own].sum() if np.count_nonzero(signs[own]) >= 3 else signs.sum()
        flags[own & (signs != 0) & (signs * habit <= 0)] = "inverted"


def reference_of(pulse: Pulse | None, pick: str) -> tuple[float, str]:
    """The instant within the pulse's pattern that counts as its arrival, and what it is."""
    if pulse is None:
        return 0, "the traces share no clear pulse"
    if pick == "onset" or (pick == "auto" and pulse.centre is None):
        return pulse.onset, "picked at the pulse's onset"
    why = ", as it is zero-phase" if pick == "auto" else ""
    return pulse.centre or pulse.peak, f"picked at the pulse's peak{why}"


def pick_ranges(file: Any, settings: Settings) -> tuple[list[str], str]:
    """The rows of the table, and a line about them."""
    geometry = read_geometry(file, settings.hydrophones)
    times, timing = shot_times(file, geometry, settings.shot_interval)
    pulse = learn_pulse(file, geometry)
    arrivals = [Arrival("dead") if dead
                else pick_trace(read_trace(file, index), geometry.interval, pulse)
                for index, dead in zip(geometry.place, geometry.dead)]
    reference, picked = reference_of(pulse, settings.pick)
    starts, amplitudes, sigmas = np.array([arrival[1:4] for arrival in arrivals]).T
    ranges = settings.sound_speed * (
        geometry.delay + (starts + reference) * geometry.interval - settings.latency)
    sigmas *= settings.sound_speed * geometry.interval

    flags = np.array([arrival.flag for arrival in arrivals], dtype=object)
    flags[TOLERANCE_SIGMAS * sigmas > settings.tolerance] = "noisy"
    flags[[arrival.clearness < DETECTION_SIGMAS for arrival in arrivals]] = "weak"
    flags[ranges < 0] = "before_shot"
    flag_inverted(flags, amplitudes, geometry.hydrophone)
    sparkers = np.array(settings.sparker)[geometry.shot % len(settings.sparker)]
    rows = [f"{round(settings.start_time + times[at], 6)},{sparkers[at]},{geometry.hydrophone[at]},"
            + ("," if flags[at] else f"{ranges[at]:.4f},{sigmas[at]:.4f}")
            + f",{geometry.place[at] + 1},{flags[at]}\n"
            for at in np.lexsort([geometry.hydrophone, times])]
    causes: Counter[str] = Counter(flag for flag in flags if flag)
    flagged = "".join(f", {count} {flag}" for flag, count in causes.most_common())
    return rows, (f"{len(rows) - causes.total()} ranges from {len(rows)} traces{flagged}; "
                  f"{picked}; {settings.sound_speed:g} m/s; {timing}")


def write_ranges(source: Path, output: Path, settings: Settings, force: bool) -> str:
    """Pick every trace and write the table. Returns a line for the user."""
    with open_recording(source) as file:
        check_output(output, source, HEADER.encode(), force)
        try:
            rows, account = pick_ranges(file, settings)
        except (InputError, OSError) as error:
            raise InputError(f"{source}: {error}") from None
    write_whole(output, "".join([HEADER, *rows]).encode())
    return f"shoal: wrote {output}: {account}"
