"""Learns the shape of the direct pulse from the recording itself. Times are in samples.

The first arrivals of many traces are aligned and stacked. Only the stack's leading part is kept
for matching, because an echo from the surface soon follows and spoils the rest.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import interpolate, signal

from .encoding import Array
from .gate import Gate, noise_level

PHASES = 16                 # steps within a sample
DETECTION_SIGMAS = 6.0
FAINTEST_SHARE = 0.05       # of a trace's strongest arrival: anything weaker is not an arrival
LOBE_GROWTH = 1.15          # the main lobe is the first that the next does not outgrow by this
REACH = 9                   # lobe widths that are stacked on each side of the main lobe
FOOT_HEIGHT = 0.6           # of the first lobe, up to which its onset is fitted
ONSET_POWERS = (1, 1.5, 2, 3)
GENTLE_EVIDENCE = 9         # in chi-square, by which a higher power must fit better than the first
ZERO_PHASE_LIKENESS = 0.97  # of a pulse and its mirror image
RICKER_LIKENESS = 0.99      # of a leading part that a close echo may have bent
UNBENT_LIKENESS = 0.997     # of one that nothing but noise has
CODA_WIDTHS, CODA_HEIGHT = 5, 0.25  # a wavelet and a close echo have died down to this by then


class Lobe(NamedTuple):
    time: float
    height: float   # signed
    width: float    # at half height


class Pulse(NamedTuple):
    bank: Array     # [phase, sample]: the leading part, delayed by phase / PHASES; rows of norm 1
    peak: float     # of the main lobe, from the start of a row
    onset: float
    centre: float | None    # of a zero-phase pulse
    width: float
    sharpness: float        # the norm of a row's slope: noise over amplitude, over this, is time


def main_lobe(trace: Array, gate: Gate) -> Lobe | None:
    """The first arrival's main lobe, if it stands clear of the noise."""
    within = gate.holds(np.arange(len(trace)))
    floor = max(DETECTION_SIGMAS * noise_level(trace[gate.quiet]),
                2 * FAINTEST_SHARE * np.abs(trace[within]).max(initial=0))
    lobes: list[Lobe] = []
    for sign in (1, -1):
        half = np.maximum(sign * trace, 0)
        peaks = signal.find_peaks(half, height=floor, prominence=0.8 * floor)[0]
        peaks = peaks[within[peaks]][:8]
        widths, _, lefts, rights = signal.peak_widths(half, peaks)
        lobes += map(Lobe, (lefts + rights) / 2, trace[peaks], widths)
    lobes.sort()
    for lobe, following in zip(lobes, lobes[1:]):
        if (following.time - lobe.time > 3 * max(lobe.width, following.width)
                or abs(following.height) < LOBE_GROWTH * abs(lobe.height)):
            return lobe
    return lobes[-1] if lobes else None


def spline(times: Array, values: Array) -> Callable[[Array], Array]:
    """A smooth curve through the values, which is 0 beyond them."""
    curve = interpolate.CubicSpline(times, values, extrapolate=False)
    return lambda at: np.asarray(np.nan_to_num(curve(at)))


def excerpt(trace: Array, lobe: Lobe, reach: float) -> Array:
    """The times and values of the samples about a lobe, which is put at time 0 and height 1."""
    places = np.arange(max(0, int(lobe.time - reach) - 2),
                       min(len(trace), int(lobe.time + reach) + 4))
    return np.array([places - lobe.time, trace[places] / lobe.height])


def find_onset(times: Array, shape: Array, width: float, samples: Array) -> float:
    """Fit a power of the time since the onset to the foot of the first lobe.

    Interpolation smears a sharp onset, so the traces' own `samples` are fitted, if enough of them
    fall at different times; otherwise the stack is.
    """
    floor = max(FAINTEST_SHARE * 2, 5 * float(shape[times < times[0] / 2].std()))
    lobes = signal.find_peaks(np.abs(shape), height=floor, prominence=floor / 2,
                              width=0.9 / (times[1] - times[0]))[0]  # narrower is a spline's ripple
    top = lobes[0] if len(lobes) and times[lobes[0]] < 0 else np.abs(times).argmin()
    rising = shape[:top + 1] / shape[top]
    end = times[np.flatnonzero(rising < FOOT_HEIGHT).max(initial=0)]
    last = samples[1][(samples[0] > end - 1) & (samples[0] <= end)] / shape[top]
    if len(last) and np.quantile(last, 0.9) < FOOT_HEIGHT / 4:  # a jump between two samples
        return float(times[np.flatnonzero(rising < 0.5).max(initial=0)])
    on_edge = samples[0][(samples[0] > end - 0.3 * width) & (samples[0] <= end)]
    if len(np.unique((on_edge * 20 / width).round())) >= 4:
        times, shape = samples
    foot = (times > end - 2 * width) & (times <= end)
    starts = np.linspace(end - 1.5 * width, end, 200, endpoint=False)
    since = np.maximum(times[foot] - starts[:, None], 0)
    fits = np.array([(model @ shape[foot]) ** 2 / np.maximum((model ** 2).sum(axis=1), 1e-300)
                     for model in (since ** power for power in ONSET_POWERS)])
    fits[1:] -= GENTLE_EVIDENCE * (shape[foot] @ shape[foot] - fits.max()) / foot.sum()
    return float(starts[fits.max(axis=0).argmax()])


def likeness(first: Array, second: Array) -> float:
    return float(2 * first @ second / (first @ first + second @ second))


def find_centre(times: Array, shape: Array, onset: float, width: float) -> float | None:
    """The peak of a zero-phase pulse: one that is its own mirror image, or that leads like a
    Ricker wavelet whatever an echo does to its tail.

    A causal pulse and its ghosts lead roughly so too, but the source rings on. So a rough likeness
    counts only if the pulse soon dies down.
    """
    curve = spline(times, shape)
    peaks = times[signal.find_peaks(np.abs(shape), height=0.8, prominence=0.5)[0]]
    for peak in peaks[peaks > -width][:3]:
        away = np.linspace(0, max(peak - onset, 3 * width), 100)
        for centre in peak + width * np.array([0, -0.02, 0.02, -0.05, 0.05]):
            if likeness(curve(centre - away), curve(centre + away)) > ZERO_PHASE_LIKENESS:
                return float(centre)
    leading = times[times < 0]
    scales = width * np.linspace(0.8, 1.6, 41)[:, None, None]
    centres = width * np.linspace(-0.2, 0.2, 21)
    squares = ((leading - centres[:, None]) / scales) ** 2
    rickers = (1 - 2 * squares) * np.exp(-squares)
    fits = rickers @ shape[times < 0] / np.linalg.norm(rickers, axis=2)
    energy, noise = np.sum(shape[times < 0] ** 2), len(leading) * shape[times < times[0] / 2].var()
    rings_on = np.abs(shape[times > CODA_WIDTHS * width]).max() > CODA_HEIGHT
    if (fits.max() > RICKER_LIKENESS * np.sqrt(energy)
            and not (rings_on and fits.max() < UNBENT_LIKENESS * np.sqrt(energy - noise))):
        return float(centres[fits.max(axis=0).argmax()])
    return None


def learn(lobes: dict[int, Lobe], read: Callable[[int], Array]) -> Pulse:
    """The pulse that some traces share, given its main lobe by each one's place."""
    width = float(np.median([lobe.width for lobe in lobes.values()]))
    times = np.linspace(-REACH * width, REACH * width, 2 * REACH * 32 + 1)
    excerpts = [excerpt(read(index), lobe, times[-1]) for index, lobe in lobes.items()]
    shape = np.median([spline(*each)(times) for each in excerpts], axis=0)
    onset = find_onset(times, shape, width, np.hstack(excerpts))

    # The silence before the onset is a part of the pattern: an echo has none.
    peak = np.ceil(1.5 * width + 2 - onset)
    samples = np.arange(peak + np.ceil(0.6 * width) + 2) - peak
    bank = spline(times, shape)(samples - np.arange(PHASES)[:, None] / PHASES)
    bank /= np.linalg.norm(bank, axis=1, keepdims=True)
    slopes = PHASES * np.diff(bank, axis=0)
    centre = find_centre(times, shape, onset, width)
    return Pulse(bank, peak, peak + onset, None if centre is None else peak + centre, width,
                 float(np.linalg.norm(slopes, axis=1).mean()))
