"""Chooses the figures of one run: its study's own pictures, or else each of its signals."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .. import plot
from .._shape import built_in_study, categories_of, labels_of, listed
from ..plot._canvas import use_log
from .campaign_figures import sentence
from .gallery import Exhibit, Panel
from .worst import value_text


def single(name: str, heading: str, caption: str, draw: Callable[..., Axes]) -> Exhibit:
    return Exhibit(name, heading, caption, [Panel("", draw)])


def at_times(replay: xr.Dataset, draw: Callable[..., Axes], shares: list[float]) -> list[Panel]:
    times = replay["time"].values
    chosen = sorted({float(times[round(share * (len(times) - 1))]) for share in shares})
    return [Panel(f"at {time:.6g} s", partial(draw, replay, time=time)) for time in chosen]


def over_time(replay: xr.Dataset, *groups: str) -> Iterator[Exhibit]:
    """An exhibit for each group of names, of those that the run recorded."""
    for group in groups:
        names = [name for name in group.split()
                 if name in listed(replay, "signals") and "time" in replay[name].dims
                 and replay[name].notnull().values.any()]
        if names:
            helps = [replay[name].attrs.get("long_name", name) for name in names]
            caption = "" if helps == names else "; ".join(helps)
            yield single(f"signal-{names[0]}", labels_of(replay, names),
                         caption and sentence(caption),
                         partial(plot.signals, replay, *names))


def approach(replay: xr.Dataset, ax: Axes) -> Axes:
    phase = replay["phase"]
    manoeuvring = np.flatnonzero(phase.values != categories_of(phase).index("cruise"))
    until = manoeuvring[0] + 1 if manoeuvring.size else None
    return plot.signals(replay.isel(time=slice(until)), "filtered_voltage", ax=ax)


def tail_error(replay: xr.Dataset, ax: Axes) -> Axes:
    variance = sum(replay[f"hydrophone_sigma_{axis}"].values[:, -1] ** 2
                   for axis in ("north", "east", "depth"))
    both = replay[["tail_error"]].assign(tail_sigma=(
        "time", np.sqrt(variance), {"units": "m", "label": "estimated by the filter"}))
    plot.signals(both.assign_attrs(signals="tail_error tail_sigma"), *map(str, both), ax=ax)
    if (both["tail_error"].values > 0).any():
        use_log(ax.yaxis)
    return ax


def avoidance(replay: xr.Dataset) -> Iterator[Exhibit]:
    yield single("encounter", "The vehicle and the obstacle", "Seen from above, to scale. A dot "
                 "marks the nose.", partial(plot.encounter, replay))
    if value_text(replay, "strategy") == "paper":
        yield single("approach", "The sensors on the approach",
                     "The high-pass filtered readings, up to the first trigger if there is one. "
                     "A manoeuvre's own flow is far stronger.", partial(approach, replay))
    yield from over_time(replay, "clearance estimated_gap", "bearing estimated_bearing", "voltage",
                         "surge sway", "phase")


def streamer(replay: xr.Dataset) -> Iterator[Exhibit]:
    yield Exhibit("streamer", "The true and the estimated streamer",
                  "Seen from above, and stretched sideways. The ellipses are the filter's own "
                  "uncertainty.",
                  at_times(replay, plot.streamer, [0.05, 1]))
    yield single("tow-track", "The whole run", "Seen from above, to scale.",
                 partial(plot.tow_track, replay))
    yield single("tail-error", "The tail's error", "The distance from the last hydrophone to its "
                 "estimate, and what the filter expects it to be.", partial(tail_error, replay))
    yield from over_time(replay, "range", "auv_depth auv_estimate_depth",
                         "current_north current_estimate_north",
                         "current_east current_estimate_east")


def connectivity(replay: xr.Dataset) -> Iterator[Exhibit]:
    yield Exhibit("fleet", "The fleet, its links and the gateway",
                  "Seen from above, to scale. Grey lines are the patrols.",
                  at_times(replay, plot.fleet, [0.25, 1]))
    yield from over_time(replay, "connectivity_now propagation_now fleet_propagation_now",
                         "gateway_mode", "weight", "charge")


def transit(replay: xr.Dataset) -> Iterator[Exhibit]:
    if replay.sizes["time"] < 2:    # the first leg cannot be flown
        return
    if "depth" in listed(replay, "signals"):
        yield single("depth-profile", "Depth profile", "The scales of the two axes differ.",
                     partial(plot.depth_profile, replay))
    yield single("route", "Route", "Seen from above, to scale.", partial(plot.route, replay))
    yield from over_time(replay, "depth", "energy_used", "action")


STUDIES = {own.__name__: own for own in (avoidance, streamer, connectivity, transit)}


def replay_figures(replay: xr.Dataset) -> Iterator[Exhibit]:
    signals = listed(replay, "signals")
    if signals and built_in_study(replay) in STUDIES:
        return STUDIES[replay.attrs["study"]](replay)
    return over_time(replay, *signals)
