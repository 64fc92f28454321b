"""`shoal picks`: from a SEG-Y recording to the streamer study's range_file."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._files import InputError, check_output, check_readable, write_whole
from .arrival import Arrival, find_arrival, is_dead, level
from .encoding import Array
from .geometry import Geometry, read_geometry, shot_times
from .pulse import DETECTION_SIGMAS, Lobe, Pulse, learn, main_lobe
from .segy import Recording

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
    sample_rate: float | None


def learn_pulse(recording: Recording, geometry: Geometry) -> Pulse | None:
    """Stack traces from all over the file by their main lobes, then again by matching."""
    def levelled(index: int) -> Array:
        return level(recording.trace(index), geometry.interval)

    sample: list[int] = []
    clear: dict[int, Lobe] = {}
    for index in np.random.default_rng(0).permutation(geometry.place[~geometry.dead]):
        raw = recording.trace(index)
        if is_dead(raw):
            continue
        lobe = main_lobe(level(raw, geometry.interval))
        if lobe:
            clear[index] = lobe
        if lobe or len(sample) < STACKED_TRACES:
            sample.append(index)
        if len(clear) == STACKED_TRACES:
            break
    if not clear:
        return None
    rough = learn(clear, levelled)
    arrivals = [pick_trace(recording.trace(index), geometry.interval, rough) for index in sample]
    matched = {index: Lobe(arrival.start + rough.peak, arrival.amplitude, rough.width)
               for index, arrival in zip(sample, arrivals) if not arrival.flag}
    return learn(matched, levelled) if matched else rough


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


def pick_ranges(recording: Recording, settings: Settings) -> tuple[list[str], str]:
    """The rows of the table, and a line about them."""
    geometry = read_geometry(recording, settings.hydrophones, settings.sample_rate)
    times, timing = shot_times(recording, geometry, settings.shot_interval)
    pulse = learn_pulse(recording, geometry)
    arrivals = [Arrival("dead") if dead
                else pick_trace(recording.trace(index), geometry.interval, pulse)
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
    others = f"; traces of other kinds left out: {geometry.left_out}" if geometry.left_out else ""
    return rows, (f"{len(rows) - causes.total()} ranges from {len(rows)} traces{flagged}; "
                  f"{picked}; {settings.sound_speed:g} m/s; {timing}{others}")


def write_ranges(source: Path, output: Path, settings: Settings, force: bool) -> str:
    """Pick every trace and write the table. Returns any warnings, and a line for the user."""
    check_readable(source)
    check_output(output, source, HEADER.encode(), force)
    try:
        with source.open("rb") as file:
            recording = Recording(file)
            rows, account = pick_ranges(recording, settings)
    except (InputError, OSError) as error:
        raise InputError(f"{source}: {error}") from None
    write_whole(output, "".join([HEADER, *rows]).encode())
    return "\n".join([*(f"shoal: warning: {source}: {each}" for each in recording.warnings),
                      f"shoal: wrote {output}: {account}"])
