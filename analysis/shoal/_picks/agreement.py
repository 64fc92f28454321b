"""Holds arrivals against the headers' offsets, and against neighbouring channels and shots.

Everything is a range in m, in arrays with a place for each trace; NaN is none.
"""

from collections.abc import Iterator

import numpy as np

from .encoding import Array
from .geometry import Geometry

OFFSET_SHARE = 0.04     # of an offset, for the speed of sound and a streamer that is not straight
OFFSET_SLACK = 2.0      # m, as offsets and depths are often whole metres
UNKNOWN_DEPTH = 50.0    # m that may lie between source and hydrophone, if no header tells
TRUSTED_SHARE = 0.25    # of the picks, which must match their offsets for these to be believed
STRAY_MEDIANS = 30      # times the usual miss of the best straight line through the neighbours
STRAY_STEPS = 3         # times the usual step to the next neighbour
FEWEST_PICKS = 8        # that show what is usual
# The neighbours that predict a pick: any one of them may be wrong itself.
PAIRS = [(-1, 1), (-1, -2), (-1, -3), (-2, -3), (1, 2), (1, 3), (2, 3)]


def lines(along: Array, within: Array, chosen: Array) -> Iterator[Array]:
    """The places of the chosen traces that share a value of `within`, in order of `along`."""
    places = np.flatnonzero(chosen)
    places = places[np.lexsort([along[places], within[places]])]
    yield from np.split(places, np.flatnonzero(np.diff(within[places])) + 1)


def directions(geometry: Geometry, times: Array, sparkers: Array) -> list[tuple[Array, Array]]:
    """As `lines` takes them: the channels of a shot, and one sparker's shots on a channel."""
    return [(geometry.hydrophone, geometry.shot),
            (times, geometry.hydrophone * (sparkers.max() + 1) + sparkers)]


def is_crosstalk(faint: Array, hydrophones: Array, spacing: float) -> bool:
    """Whether several channels have these arrivals, all at one instant."""
    return bool(np.ptp(hydrophones) and np.ptp(np.quantile(faint, [0.1, 0.9])) < 1.5 * spacing)


def direct_waves(faint: Array, strong: Array, geometry: Geometry, ways: list[tuple[Array, Array]],
                 spacing: float) -> tuple[Array, str | None]:
    """Which faint arrivals are the direct wave, so that the strong one after each is an echo; and
    a warning, if that is a guess. An offset near to either decides. Otherwise a neighbour, or most
    traces, must have the arrival too, and it must not be crosstalk. Samples are `spacing` apart."""
    found, gap = np.isfinite(faint), strong - faint
    to_faint, to_strong = np.abs(geometry.offset - faint), np.abs(geometry.offset - strong)
    decided = np.minimum(to_faint, to_strong) < gap / 2
    direct = decided & (to_faint < to_strong)
    shared = found & (found.mean() > 0.5)
    for way in ways:
        for line in lines(*way, found):
            near = np.abs(np.diff(faint[line])) < gap[line[1:]] / 2
            shared[line[1:][near]] = shared[line[:-1][near]] = True
    shared &= ~decided
    if not shared.any():
        return direct, None
    if is_crosstalk(faint[shared], geometry.hydrophone[shared], spacing):
        guess = "crosstalk, being at one instant on all channels"
    else:
        direct, guess = direct | shared, "the direct wave, and a far stronger one as its echo"
    return direct, (f"in {shared.sum()} traces a faint first arrival, near "
                    f"{np.median(faint[shared]):.0f} m, is taken as {guess}; --window settles it")


def matches_offset(ranges: Array, offsets: Array, slack: Array | float) -> Array:
    return np.asarray(np.abs(ranges - offsets) <= OFFSET_SHARE * offsets + OFFSET_SLACK + slack)


def against_offsets(ranges: Array, geometry: Geometry, slack: float) -> tuple[Array, str | None]:
    """Which picks their offsets rule out; and a warning, if few picks match theirs.

    Offsets may be nominal or in other units, and a latency delays every pick alike. So without
    matches they only rule out picks that follow them as an echo does: late, and less so far away.
    """
    both = np.isfinite(ranges + geometry.offset)
    if not both.any():
        return both, None
    matching = matches_offset(ranges, geometry.offset, slack)
    longest = np.hypot(geometry.offset, np.where(geometry.has_depths, 0, UNKNOWN_DEPTH))
    late = (ranges > longest) & ~matches_offset(ranges, longest, slack)
    if matching.sum() >= TRUSTED_SHARE * both.sum():
        return late | (ranges < geometry.offset) & ~matching, None
    picks, offsets = ranges[both], geometry.offset[both]
    excess = picks - offsets
    echoes = (np.ptp(offsets) and np.ptp(picks) and np.corrcoef(offsets, picks)[0, 1] > 0.8
              and np.polyfit(offsets, excess, 1)[0] < -OFFSET_SHARE)
    return late & bool(echoes), (
        f"most picks differ from the headers' offsets (bytes 37-40), typically by "
        f"{np.median(excess):+.1f} m: they may be echoes, or need --latency or --pick; --window "
        "says where the direct wave is, and sets the offsets aside")


def misses(places: Array, ranges: Array) -> Array:
    """[pair, pick]: how far each is from the straight line through a pair of its neighbours."""
    def moved(values: Array, by: int) -> Array:
        return np.pad(values.astype(float), 3, constant_values=np.nan)[3 + by:][:len(values)]

    return np.abs([moved(ranges, a) - ranges + (moved(ranges, b) - moved(ranges, a))
                   * (places - moved(places, a)) / (moved(places, b) - moved(places, a))
                   for a, b in PAIRS])


def strays(ranges: Array, along: Array, within: Array, least: float) -> tuple[Array, Array]:
    """The picks that no pair of neighbours predicts as well as is usual in this recording; and
    those of them that are further off than a bend in the streamer or the track could put them."""
    miss, rate, step = np.full((3, len(ranges)), np.nan)
    for line in lines(along, within, np.isfinite(ranges)):
        if len(line) >= 4:
            miss[line] = np.nanmin(misses(along[line], ranges[line]), axis=0)
            steps = np.diff(along[line])
            rate[line[1:]] = np.abs(np.diff(ranges[line])) / steps
            step[line] = np.maximum(np.r_[steps, 0], np.r_[0, steps])
    if np.isfinite(miss).sum() < FEWEST_PICKS:
        return np.zeros(len(miss), bool), np.zeros(len(miss), bool)
    odd = miss > max(least, STRAY_MEDIANS * float(np.nanmedian(miss)))
    return odd, odd & (miss > STRAY_STEPS * np.nanmedian(rate) * step)


def against_neighbours(ranges: Array, geometry: Geometry, ways: list[tuple[Array, Array]],
                       least: float) -> Array:
    """Which picks stray by more than `least` from both channels and shots, or far from either.
    An offset can vouch for a hydrophone that is spaced unlike the others."""
    (odd_channel, far_channel), (odd_shot, far_shot) = (strays(ranges, *way, least) for way in ways)
    vouched = matches_offset(ranges, geometry.offset, 0)
    return np.asarray(odd_channel & odd_shot | (far_channel | far_shot) & ~vouched)
