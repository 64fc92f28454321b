"""Decides where in a trace the direct wave is looked for, and where its noise is measured.

At sea the seabed's echo can be tens of times as strong as the direct wave, and ring through most of
the trace. Only the quiet before the first break then shows what the noise is. Times are in samples.
"""

import math
from typing import NamedTuple

import numpy as np

from .encoding import Array

SIGMA_PER_MAD = 1.4826      # of a normal distribution
QUIET_SAMPLES = 12          # the fewest that tell the noise
RISE_SAMPLES = 3            # before a break, which may hold its foot
BREAK_SIGMAS = 7.0
ARRIVAL_LOBES = 6           # an arrival's length, in widths of its first lobe
RINGING = 3.0               # times the noise before the break: such a trace is full of echoes
FAINT_SHARE = 0.12          # of the strongest arrival: a weaker one is easily passed over
LEAST_SHARE = 0.002         # of the strongest arrival: anything weaker is no break


class Gate(NamedTuple):
    first: float = -math.inf
    last: float = math.inf
    quiet: slice = slice(None)

    def holds(self, times: Array) -> Array:
        return np.asarray((times >= self.first) & (times <= self.last))


class FirstBreak(NamedTuple):
    """An arrival that rises out of the quiet."""

    time: float
    gate: Gate          # about it alone
    strong: float       # when the trace first grows far stronger; NaN if this one is not faint
    fades: bool         # before anything stronger comes, as the side lobes of that would not
    rings: bool         # whether the trace's usual level is far above its noise


def noise_level(values: Array) -> float:
    """A standard deviation that a few strong arrivals do not sway. Padding does not count."""
    live = np.trim_zeros(values)
    live = live if len(live) > len(values) / 2 else values
    return SIGMA_PER_MAD * float(np.median(np.abs(live)))


def first_break(raw: Array, trace: Array, window: Gate) -> FirstBreak | None:
    """Each sample is held against the later half of those before it, which leaves out a mute's
    taper and the trigger's crosstalk."""
    size = np.abs(trace)
    live = int(np.argmax(raw != 0))
    times = np.arange(live + 2 * QUIET_SAMPLES + RISE_SAMPLES, len(trace))
    times = times[window.holds(times)]
    stops = times - RISE_SAMPLES
    starts = (live + stops) // 2
    energy = np.r_[0, np.cumsum(trace ** 2)]
    noise = np.sqrt((energy[stops] - energy[starts]) / (stops - starts))
    breaks = np.flatnonzero(size[times] > np.maximum(BREAK_SIGMAS * noise,
                                                     LEAST_SHARE * size.max()))
    if not breaks.size:
        return None
    at = breaks[0]
    time = int(times[at])
    lobe = trace[time:] * np.sign(trace[time])
    width = max(2, int(np.argmax(lobe < np.maximum.accumulate(lobe) / 2)))
    end = time + ARRIVAL_LOBES * width
    height = size[time:end].max()
    fades = size[end:2 * end - time].max(initial=0) < height
    strong = time + np.flatnonzero(FAINT_SHARE * size[time:] > height)
    earlier = size[:stops[at]][window.holds(np.arange(stops[at]))].max(initial=0)
    is_first = earlier <= BREAK_SIGMAS * noise[at]  # one at the very start makes no break
    gate = Gate(max(time - width, window.first) if is_first else window.first,
                min(end, window.last), slice(int(starts[at]), int(stops[at])))
    return FirstBreak(time, gate, strong[0] if strong.size else math.nan, fades,
                      noise_level(trace) > RINGING * noise[at])
