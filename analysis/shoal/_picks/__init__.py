"""`shoal picks`: from a SEG-Y recording to the streamer study's range_file."""

from collections import Counter
from pathlib import Path

import numpy as np

from .._files import check_output, check_readable, write_whole
from .clock import shot_times, start_in_headers, written_times
from .geometry import read_geometry, renumber, warn_of_far_end
from .picker import TOLERANCE_SIGMAS, Picker, Picks, Settings
from .segy import Recording, blamed

__all__ = ["Settings", "write_ranges"]

SIGNATURE = "time,sparker,hydrophone,range,range_sigma,trace,flag"    # of every release's table
HEADER = SIGNATURE + ",checksum\n"
CAUSES = {  # of finding no range, by the commonest flag
    "dead": "the traces are empty or marked dead; check the export",
    "no_pulse": "no trace has an arrival clear of its noise; check that the source fired, and that "
                "the traces and any --window hold the direct wave",
    "weak": "the arrivals are too weak for the noise; filter the recording, or check --window",
    "noisy": "--tolerance is too fine for this pulse and noise; half the picks need {needed:.2g} m",
    "misshapen": "the traces begin with unlike things, such as crosstalk or a refraction; say "
                 "where the direct wave is with --window",
    "clipped": "the direct wave is clipped; record with less gain",
    "inverted": "the pulse's sign changes from trace to trace; check --window and --hydrophones",
    "cut_off": "the arrivals are at the traces' very start or end; skip crosstalk with --window, "
               "or record longer traces",
    "before_shot": "the arrivals come before the shot; check --latency and the headers' delay",
    "outside_window": "the arrivals lie just outside --window; widen it",
    "unlike_offset": "the arrivals are not where the offsets put the direct wave, and may be "
                     "echoes; say where it is with --window",
    "unlike_neighbours": "the picks jump from trace to trace; check --channels and --sparker"}


def likeliest_cause(picks: Picks) -> str:
    (flag, _), = Counter(picks.flags[picks.flags != "dead"].tolist() or ["dead"]).most_common(1)
    return CAUSES[flag].format(
        needed=TOLERANCE_SIGMAS * np.median(picks.sigmas[picks.flags == flag]))


def pick_ranges(recording: Recording, settings: Settings) -> tuple[list[str], str]:
    """The rows of the table, and a line about them."""
    geometry = read_geometry(recording, settings.hydrophones, settings.sample_rate)
    others = f"; traces of other kinds left out: {geometry.left_out}" if geometry.left_out else ""
    times, timing = shot_times(recording, geometry, settings.shot_interval)
    start = settings.start_time
    if isinstance(start, str):
        start = start_in_headers(recording, geometry, times)
    if settings.channels:
        geometry, kept = renumber(geometry, settings.channels)
        times = times[kept]
        others += "" if kept.all() else f"; traces of other channels left out: {(~kept).sum()}"
    else:
        warn_of_far_end(recording, geometry)
    sparkers = np.array(settings.sparker)[geometry.shot % len(settings.sparker)]
    picks = Picker(recording, geometry, times, sparkers, settings).pick()

    written = written_times(start, times)
    rows = [f"{written[at]},{sparkers[at]},{geometry.hydrophone[at]},"
            + ("," if picks.flags[at] else f"{picks.ranges[at]:.4f},{picks.sigmas[at]:.4f}")
            + f",{geometry.place[at] + 1},{picks.flags[at]},"
            + f"{recording.checksum(geometry.place[at])}\n"
            for at in np.lexsort([geometry.hydrophone, times])]
    causes: Counter[str] = Counter(flag for flag in picks.flags if flag)
    if causes.total() == len(rows):
        recording.warnings.append(f"no range was found; likeliest cause: {likeliest_cause(picks)}")
    flagged = "".join(f", {count} {flag}" for flag, count in causes.most_common())
    return rows, (f"{len(rows) - causes.total()} ranges from {len(rows)} traces{flagged}; "
                  f"{picks.instant}; {settings.sound_speed:g} m/s; {timing}{others}")


def write_ranges(source: Path, output: Path, settings: Settings, force: bool) -> str:
    """Pick every trace and write the table. Returns any warnings, and a line for the user."""
    check_readable(source)
    check_output(output, source, SIGNATURE.encode(), force)
    with blamed(source), source.open("rb") as file:
        recording = Recording(file)
        rows, account = pick_ranges(recording, settings)
    write_whole(output, "".join([HEADER, *rows]).encode())
    return recording.after_warnings(source, f"shoal: wrote {output}: {account}")
