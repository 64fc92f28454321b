"""Finds the pulse's first arrival in one trace, or says why it cannot. Times are in samples."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .encoding import Array
from .gate import Gate, noise_level
from .pulse import DETECTION_SIGMAS, FAINTEST_SHARE, PHASES, Pulse

BASELINE_TIME = 0.02        # s over which the level of a trace is taken as steady
BASELINE_SAMPLES = 64       # or this many, if that is longer
LOUD_BLOCK = 10             # times as rough as the trace's start
MISFIT_SHARE = 0.12         # of the pulse's energy that may be unexplained, beyond the noise
CLIPPED_SAMPLES = 3
GREATEST_SAMPLE = 1e100     # sums of squares must not overflow


class Arrival(NamedTuple):
    flag: str = ""
    start: float = math.nan         # of the pulse's pattern
    amplitude: float = math.nan     # of its main lobe, signed
    sigma: float = math.nan         # of `start`, from the noise
    clearness: float = math.nan     # the amplitude over the noise


def is_dead(trace: Array) -> bool:
    return not (np.abs(trace) < GREATEST_SAMPLE).all() or trace.min() == trace.max()


def level(trace: Array, interval: float, echoes: bool) -> Array:
    """Take out an offset and slow swell with medians: a filter would ring before the onset.

    Loud `echoes` sway a median by more than a faint arrival, so their blocks are bridged.
    """
    blocks = np.array_split(trace, max(1, len(trace) // max(BASELINE_SAMPLES,
                                                            round(BASELINE_TIME / interval))))
    sizes = np.array([len(block) for block in blocks])
    centres, medians = np.cumsum(sizes) - sizes / 2, np.array([np.median(each) for each in blocks])
    if echoes:
        steps = np.add.reduceat(np.abs(np.diff(trace, append=trace[-1])), np.cumsum(sizes) - sizes)
        calm = steps <= LOUD_BLOCK * steps[np.argmax(steps > 0)]    # as the first that is not muted
        centres, medians = centres[calm], medians[calm]
    return np.asarray(trace - np.interp(np.arange(len(trace)), centres, medians))


def is_clipped(raw: Array, near: slice) -> bool:
    """Whether the pulse jumps onto a flat top at the trace's greatest or least value."""
    part = raw[near]
    for limit in (raw.min(), raw.max()):
        flat = np.flatnonzero(part == limit)
        if len(flat) >= CLIPPED_SAMPLES and flat[0] > 0 and (
                abs(limit - part[flat[0] - 1]) > 0.02 * np.ptp(raw) or len(flat) > len(part) / 6):
            return True
    return False


def find_arrival(raw: Array, trace: Array, pulse: Pulse, gate: Gate) -> Arrival:
    """Match the pulse to the first thing in the levelled trace's gate that stands out."""
    length = pulse.bank.shape[1]
    matched = np.correlate(np.pad(trace, length), pulse.bank[0])
    matched_noise = noise_level(matched[gate.quiet])
    starts = np.arange(len(matched)) - length
    within = gate.holds(starts + pulse.onset) | gate.holds(starts + pulse.peak)
    strength = np.abs(matched) * within
    loud = np.flatnonzero(strength > max(DETECTION_SIGMAS * matched_noise,
                                         FAINTEST_SHARE * strength.max()))
    if not loud.size:
        return Arrival("weak")

    reach = math.ceil(length - pulse.onset + pulse.width)
    windows = sliding_window_view(np.pad(trace, length), length)[loud[0]:loud[0] + reach]
    amplitudes = windows @ pulse.bank.T
    energies = (windows ** 2).sum(axis=1, keepdims=True)
    fits = amplitudes ** 2 / np.maximum(energies, 1e-300)
    fits[np.abs(amplitudes) < 0.8 * strength[loud[0]]] = 0
    lag, phase = np.unravel_index(fits.argmax(), fits.shape)
    first = int(loud[0] + lag) - length
    amplitude = float(amplitudes[lag, phase])

    noise = noise_level(trace[gate.quiet])
    allowance = noise ** 2 * (length + 6 * math.sqrt(2 * length))
    if first + pulse.onset < 1 or first + length > len(trace):
        return Arrival("cut_off")
    if is_clipped(raw, slice(max(first, 0), first + length)):
        return Arrival("clipped")
    if energies[lag, 0] - amplitude ** 2 > allowance + MISFIT_SHARE * amplitude ** 2:
        return Arrival("misshapen")
    height = amplitude * float(pulse.bank[0, int(pulse.peak)])
    return Arrival("", first + int(phase) / PHASES, height,
                   max(noise, matched_noise) / abs(amplitude) / pulse.sharpness,
                   abs(height) / noise if noise else math.inf)
