"""Picks the direct wave in every trace of a recording, and flags the picks that are in doubt."""

import datetime
import math
from typing import Literal, NamedTuple

import numpy as np

from .agreement import (OFFSET_SHARE, OFFSET_SLACK, against_neighbours, against_offsets,
                        direct_waves, directions, matches_offset)
from .arrival import Arrival, find_arrival, is_dead, level
from .encoding import Array
from .gate import Gate, first_break
from .geometry import Geometry
from .pulse import DETECTION_SIGMAS, Lobe, Pulse, learn, main_lobe
from .segy import Recording

STACKED_TRACES = 256
TOLERANCE_SIGMAS = 4
LEADING_WIDTHS = 3      # of the main lobe, by which it may follow the onset


class Settings(NamedTuple):
    """The command's options."""

    sound_speed: float
    pick: str
    latency: float
    tolerance: float
    start_time: float | datetime.datetime | Literal["headers"]
    shot_interval: float | None
    sparker: list[int]
    hydrophones: int | None
    sample_rate: float | None
    window: tuple[float, float] | None
    channels: list[int] | None


class Picks(NamedTuple):
    """Every array has a place for each trace."""

    ranges: Array       # m
    sigmas: Array       # m
    flags: Array
    instant: str        # of the pulse, in words


def flag_inverted(flags: Array, amplitudes: Array, hydrophones: Array) -> None:
    """The surface turns a pulse over, so one against its hydrophone's habit may be the echo.

    A hydrophone with too few picks to have a habit is held to that of all.
    """
    signs = np.nan_to_num(np.sign(amplitudes))
    for hydrophone in np.unique(hydrophones):
        own = hydrophones == hydrophone
        habit = signs[own].sum() if np.count_nonzero(signs[own]) >= 3 else signs.sum()
        flags[own & (signs != 0) & (signs * habit <= 0)] = "inverted"


class Picker:
    """Traces are known by their place `at` in the geometry."""

    def __init__(self, recording: Recording, geometry: Geometry, times: Array, sparkers: Array,
                 settings: Settings) -> None:
        if settings.window:
            geometry = geometry._replace(offset=np.full(len(times), np.nan))
        self.recording, self.geometry, self.settings = recording, geometry, settings
        self.ways = directions(geometry, times, sparkers)
        self.spacing = settings.sound_speed * geometry.interval     # m from sample to sample
        self.dead = geometry.dead.copy()
        self.gates = self.find_gates()

    def read(self, at: int) -> tuple[Array, Array]:
        """A trace as it is stored, and levelled."""
        raw = self.recording.trace(self.geometry.place[at])
        return raw, level(raw, self.geometry.interval, self.gates[at].quiet != Gate().quiet)

    def ranges_at(self, samples: Array) -> Array:
        return np.asarray(self.settings.sound_speed * (
            self.geometry.delay + samples * self.geometry.interval - self.settings.latency))

    def find_gates(self) -> list[Gate]:
        """The user's window, or the first break in it where later arrivals would hide that."""
        near, far = self.settings.window or (-math.inf, math.inf)
        gates = [Gate((near - start) / self.spacing, (far - start) / self.spacing)
                 for start in self.ranges_at(np.zeros(len(self.dead)))]
        faint, strong = np.full((2, len(gates)), np.nan)
        fades = np.zeros(len(gates), bool)
        narrow = {}
        for at in np.flatnonzero(~self.dead):
            raw = self.recording.trace(self.geometry.place[at])
            self.dead[at] = is_dead(raw)
            if self.dead[at]:
                continue
            found = first_break(raw, level(raw, self.geometry.interval, echoes=True), gates[at])
            if found and found.strong <= gates[at].last:
                faint[at], strong[at], narrow[at] = found.time, found.strong, found.gate
                fades[at] = found.fades
            elif found and found.fades and found.rings:
                gates[at] = gates[at]._replace(first=found.gate.first, quiet=found.gate.quiet)
        faint, strong = self.ranges_at(faint), self.ranges_at(strong)
        vouched = (matches_offset(faint, self.geometry.offset, 0)
                   & ~matches_offset(strong, self.geometry.offset, OFFSET_SLACK))
        faint[~fades & ~vouched] = np.nan
        direct, warning = direct_waves(faint, strong, self.geometry, self.ways, self.spacing)
        for at in np.flatnonzero(direct):
            gates[at] = narrow[at]
        if warning:
            self.recording.warnings.append(warning)
        return gates

    def learn_pulse(self) -> Pulse | None:
        """Stack traces from all over the file by their main lobes, then again by matching.
        Lobes that lie where their offsets say are preferred."""
        sample: list[int] = []
        clear: dict[int, Lobe] = {}
        for at in np.random.default_rng(0).permutation(np.flatnonzero(~self.geometry.dead)):
            if self.dead[at]:
                continue
            lobe = main_lobe(self.read(at)[1], self.gates[at])
            if lobe:
                clear[at] = lobe
            if lobe or len(sample) < STACKED_TRACES:
                sample.append(at)
            if len(clear) == STACKED_TRACES:
                break
        if not clear:
            return None
        times, widths = np.full((2, len(self.dead)), np.nan)
        times[list(clear)], _, widths[list(clear)] = np.array(list(clear.values())).T
        expected = matches_offset(self.ranges_at(times), self.geometry.offset,
                                  LEADING_WIDTHS * widths * self.spacing)
        if expected.sum() >= max(3, len(clear) / 10):
            sample = [at for at in sample if expected[at] or at not in clear]
            clear = {at: lobe for at, lobe in clear.items() if expected[at]}
        rough = learn(clear, lambda at: self.read(at)[1])
        arrivals = {at: self.pick_trace(at, rough) for at in sample}
        matched = {at: Lobe(arrival.start + rough.peak, arrival.amplitude, rough.width)
                   for at, arrival in arrivals.items() if not arrival.flag}
        return learn(matched, lambda at: self.read(at)[1]) if matched else rough

    def pick_trace(self, at: int, pulse: Pulse | None) -> Arrival:
        if self.dead[at]:
            return Arrival("dead")
        return find_arrival(*self.read(at), pulse, self.gates[at]) if pulse else Arrival("no_pulse")

    def onset_fits_offsets(self, starts: Array, onset: float, centre: float) -> bool:
        """Whether the offsets are exact enough to tell the two instants apart, and show this."""
        excess = self.ranges_at(starts + onset) - self.geometry.offset
        known = np.isfinite(excess)
        apart = (centre - onset) * self.spacing
        return bool(known.any() and abs(np.median(excess[known])) < apart / 3
                    and apart > OFFSET_SHARE * np.median(self.geometry.offset[known])
                    + OFFSET_SLACK)

    def reference_of(self, pulse: Pulse | None, starts: Array) -> tuple[float, str]:
        """The instant within the pulse's pattern that counts as its arrival, and what it is."""
        if pulse is None:
            return 0, "the traces share no clear pulse"
        if self.settings.pick == "peak":
            return pulse.centre or pulse.peak, "picked at the pulse's peak"
        if (self.settings.pick == "onset" or pulse.centre is None
                or self.onset_fits_offsets(starts, pulse.onset, pulse.centre)):
            return pulse.onset, "picked at the pulse's onset"
        return pulse.centre, "picked at the pulse's peak, as it is zero-phase"

    def pick(self) -> Picks:
        pulse = self.learn_pulse()
        arrivals = [self.pick_trace(at, pulse) for at in range(len(self.dead))]
        starts, amplitudes, sigmas = np.array([arrival[1:4] for arrival in arrivals]).T
        reference, instant = self.reference_of(pulse, starts)
        ranges = self.ranges_at(starts + reference)
        sigmas *= self.spacing

        flags = np.array([arrival.flag for arrival in arrivals], dtype=object)
        flags[TOLERANCE_SIGMAS * sigmas > self.settings.tolerance] = "noisy"
        flags[[arrival.clearness < DETECTION_SIGMAS for arrival in arrivals]] = "weak"
        flags[ranges < 0] = "before_shot"
        flag_inverted(flags, amplitudes, self.geometry.hydrophone)
        if pulse:
            self.flag_disagreement(flags, ranges, pulse, reference)
        return Picks(ranges, sigmas, flags, instant)

    def flag_disagreement(self, flags: Array, ranges: Array, pulse: Pulse,
                          reference: float) -> None:
        if self.settings.window:
            flags[(flags == "") & ~Gate(*self.settings.window).holds(ranges)] = "outside_window"
        lead = (reference - pulse.onset if self.settings.pick == "peak" else 0) + pulse.width
        ruled_out, warning = against_offsets(np.where(flags == "", ranges, np.nan), self.geometry,
                                             lead * self.spacing)
        flags[ruled_out] = "unlike_offset"
        if warning:
            self.recording.warnings.append(warning)
        least = max(self.settings.tolerance, pulse.width * self.spacing)
        flags[against_neighbours(np.where(flags == "", ranges, np.nan), self.geometry, self.ways,
                                 least)] = "unlike_neighbours"
