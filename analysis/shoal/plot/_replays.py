"""Figures of one run, from the file that `shoal replay` writes."""

import numpy as np
import xarray as xr
from matplotlib import cm, colors
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._files import InputError
from .._shape import (Array, categories_of, label_of, listed, numbers_of, percent_unit, spread,
                      unit_of)
from . import _canvas as canvas
from ._studies import require_study

DENSE_POINTS = 4000         # in a figure, beyond which its lines become pixels
HULL_OUTLINES = 7
NAMED_LIMIT = 16            # vehicles or waypoints that get their number
ELLIPSE_SIGMAS = 2.4477     # sqrt(-2 log 0.05): holds 95% of a two-dimensional normal


def require_signals(replay: xr.Dataset, *names: str) -> None:
    if replay.attrs.get("content") != "replay":
        raise InputError("this figure needs the replay of one run; `shoal replay` writes it")
    for name in names:
        if name not in listed(replay, "signals"):
            raise InputError(f"the replay has no signal {name!r}; it has "
                             f"{', '.join(listed(replay, 'signals')) or 'none'}")


def begin(replay: xr.Dataset, study: str, signal: str, ax: Axes | None) -> Axes:
    require_study(replay, study)
    require_signals(replay, signal)
    return canvas.axes_or_new(ax)


def finish_plan(ax: Axes, x_label: str, y_label: str) -> Axes:
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.set_aspect("equal", adjustable="datalim")
    canvas.grow(ax, 0.7)
    canvas.legend(ax)
    return ax


def instant(replay: xr.Dataset, time: float | None) -> xr.Dataset:
    """The recorded instant nearest to a time, or the last."""
    index = -1 if time is None else int(np.abs(replay["time"].values - time).argmin())
    return replay.isel(time=index)


def draw_signal(ax: Axes, variable: xr.DataArray, colour: str, dashes: str) -> None:
    times = variable["time"].values
    table = numbers_of(variable).reshape(len(times), -1)
    own = [str(name) for name in variable.dims[1:]]
    count = table.shape[1]
    for column, shade in enumerate(canvas.shades(count) if own else [colour]):
        values = table[:, column]
        sparse = np.isfinite(values).mean() < 0.5
        place = np.unravel_index(column, variable.shape[1:]) if own else ()
        label = ", ".join(str(index + 1) for index in place) if own else label_of(variable)
        ax.plot(times, values, color=shade, linewidth=0.9 if own else 1.4,
                markersize=4 if own else 8,
                linestyle="none" if sparse else dashes, rasterized=table.size > DENSE_POINTS,
                marker="." if sparse or len(times) == 1 else "", label=canvas.entry(label),
                drawstyle="steps-post" if categories_of(variable) else "default")
    if count > 12:
        scale = cm.ScalarMappable(colors.Normalize(1, count),
                                  colors.ListedColormap(canvas.shades(count)))
        ax.figure.colorbar(scale, ax=ax, label=" × ".join(own))
    elif own:
        canvas.legend(ax, ", ".join(own))


def signals(replay: xr.Dataset, *names: str, ax: Axes | None = None) -> Axes:
    """Signals against time: several of one unit, or one with a line for each of its elements."""
    require_signals(replay, *names)
    variables = [replay[name] for name in names]
    if len({unit_of(each) for each in variables}) != 1 or any(
            each.dims[:1] != ("time",) or (each.ndim > 1 and len(names) > 1) for each in variables):
        raise InputError("name signals that run along time: several of one unit, or one that has "
                         "a dimension of its own")
    ax = canvas.axes_or_new(ax)
    for number, variable in enumerate(variables):
        draw_signal(ax, variable, canvas.COLOURS[number % canvas.LINE_LIMIT],
                    ["-", "--", ":", "-."][number % 4])
    words = categories_of(variables[0])
    if words:
        canvas.label_levels(ax.yaxis, words, 16)
    percent = percent_unit(replay, names[0]) if all(
        percent_unit(replay, name) for name in names) else ""
    label = ", ".join(label_of(each) for each in variables
                      if each is variables[0] or not label_of(each).startswith("estimated "))
    canvas.label_axis(ax.yaxis, label, percent or unit_of(variables[0]), bool(percent))
    ax.set_xlabel("time (s)")
    ax.yaxis.set_inverted(names[0].endswith("depth"))
    if len(names) > 1:
        canvas.legend(ax)
    return ax


def encounter(replay: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Avoidance: the vehicle's track and hull, the obstacle and the triggers, from above.

    A dot marks the nose of each outline.
    """
    ax = begin(replay, "avoidance", "hull_x", ax)
    x, y, heading = replay["x"].values, replay["y"].values, np.radians(replay["heading"].values)
    hull = replay["hull_x"].values + 1j * replay["hull_y"].values
    ax.plot(replay["obstacle_x"], replay["obstacle_y"], color=canvas.BLACK, linewidth=2.5,
            label="obstacle")
    ax.plot(x, y, color=canvas.BLUE, label="track")
    plot = ax.plot

    def outline(index: int, **style: object) -> None:
        shape = x[index] + 1j * y[index] + hull * np.exp(1j * heading[index])
        plot(shape.real, shape.imag, marker=".", markevery=[hull.real.argmax()], **style)

    for index in spread(len(x), HULL_OUTLINES)[:-1]:
        outline(index, color=canvas.GREY, linewidth=0.7, alpha=0.6,
                label="" if index else "hull, at equal intervals")
    cruising = numbers_of(replay["phase"]) == categories_of(replay["phase"]).index("cruise")
    for number, index in enumerate(np.flatnonzero(cruising[:-1] & ~cruising[1:]) + 1):
        outline(index, color=canvas.RED, linestyle="--", label="" if number else "at a trigger")
    outline(-1, color=canvas.BLACK, label="at the end")
    ax.plot(x[0], y[0], "o", color=canvas.BLUE, markersize=5, label="start")
    return finish_plan(ax, "x, along the starting heading (m)", "y, to port (m)")


def tow_points(now: xr.Dataset, signal: str) -> Array:
    """A signal of the AUV, then of each hydrophone."""
    return np.append(now[f"auv_{signal}"].values, now[f"hydrophone_{signal}"].values)


def draw_ellipses(now: xr.Dataset, places: Array, turn: complex, ax: Axes) -> None:
    """The 95% ellipse round each of the tow's places, which were turned by that unit number."""
    angles = np.linspace(0, 2 * np.pi, 49)
    for number, correlation in enumerate(tow_points(now, "correlation").clip(-1, 1)):
        east = tow_points(now, "sigma_east")[number] * np.cos(angles)
        north = tow_points(now, "sigma_north")[number] * np.cos(angles - np.arccos(correlation))
        ellipse = places[number] + ELLIPSE_SIGMAS * (east + 1j * north) * turn
        ax.fill(ellipse.real, ellipse.imag, color=canvas.RED, alpha=0.2, linewidth=0,
                label="" if number else "95% ellipse")


def streamer(replay: xr.Dataset, *, time: float | None = None, ax: Axes | None = None) -> Axes:
    """Streamer: the true and estimated tow from above, with the filter's 95% ellipses.

    The true tow's chord runs along x, and the y axis is stretched to show the errors. `time` is in
    seconds, and by default the end of the run.
    """
    ax = begin(replay, "streamer", "hydrophone_north", ax)
    now = instant(replay, time)
    true, estimated = (tow_points(now, f"{kind}east") + 1j * tow_points(now, f"{kind}north")
                       for kind in ("", "estimate_"))
    turn = np.exp(-1j * np.angle(true[0] - true[-1]))
    true, estimated = (true - true[0]) * turn, (estimated - true[0]) * turn
    draw_ellipses(now, estimated, turn, ax)
    ax.plot(true.real, true.imag, "o-", color=canvas.BLUE, markersize=4, linewidth=1, label="true")
    ax.plot(estimated.real, estimated.imag, "x--", color=canvas.RED, markersize=5, linewidth=1,
            label="estimated")
    ax.plot(0, 0, ">", color=canvas.BLACK, markersize=7, label="AUV")
    ax.set(xlabel="ahead of the AUV, along the tow (m)", ylabel="to port (m)")
    canvas.legend(ax)
    return ax


def tow_track(replay: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Streamer: the whole run from above, with the tail's true and estimated tracks."""
    ax = begin(replay, "streamer", "hydrophone_north", ax)
    tail = replay.isel(hydrophone=-1)
    for name, label, colour, dashes in [
            ("plan", "plan", canvas.GREY, ":"), ("auv", "AUV", canvas.BLACK, "-"),
            ("hydrophone", "tail", canvas.BLUE, "-"),
            ("hydrophone_estimate", "tail, estimated", canvas.RED, "--")]:
        ax.plot(tail[f"{name}_east"], tail[f"{name}_north"], color=colour, linestyle=dashes,
                linewidth=1, label=label)
    if "sparker_east" in replay:
        east, north = replay["sparker_east"].values, replay["sparker_north"].values
        ax.plot(east, north, color=canvas.ORANGE, linewidth=1)
        ax.plot(east[-1], north[-1], "*", color=canvas.ORANGE, markersize=10, label="sparker")
    return finish_plan(ax, "east (m)", "north (m)")


def number_places(ax: Axes, places: Array) -> None:
    """Number the places from 1; those that coincide share a label."""
    labels: dict[tuple[float, float], list[str]] = {}
    for number, (x, y) in enumerate(places.tolist() if len(places) <= NAMED_LIMIT else [], 1):
        if np.isfinite(x + y):
            labels.setdefault((x, y), []).append(str(number))
    for place, numbers in labels.items():
        ax.annotate(", ".join(numbers), place, xytext=(5, 4), textcoords="offset points",
                    fontsize=8)


def fleet(replay: xr.Dataset, *, time: float | None = None, ax: Axes | None = None) -> Axes:
    """Connectivity: the fleet and its links at one time, and the gateway's track until then.

    `time` is in seconds, and by default the end of the run.
    """
    ax = begin(replay, "connectivity", "auv_x", ax)
    now = instant(replay, time)
    ax.plot(replay["auv_x"].values, replay["auv_y"].values, color="#d0d0d0", linewidth=0.6,
            rasterized=replay["auv_x"].size > DENSE_POINTS, zorder=1)
    places = np.array([now["auv_x"].values, now["auv_y"].values]).T
    pairs = np.argwhere(np.triu(now["link"].values == 1, 1))
    ax.add_collection(LineCollection(places[pairs], color=canvas.BLUE, linewidth=1.2, label="link",
                                     rasterized=len(pairs) > canvas.VECTOR_LIMIT))
    if "gateway_x" in replay:
        track = np.array([replay["gateway_x"].values, replay["gateway_y"].values]).T
        sailed = track[replay["time"].values <= now["time"].item()]
        ax.plot(*track.T, alpha=0)  # so that every time has the same limits
        ax.plot(*sailed.T, ".-", color=canvas.ORANGE, linewidth=0.8, markersize=3, zorder=1.5,
                label="gateway's track")
        links = [[sailed[-1], place] for place in places[now["gateway_link"].values == 1]]
        ax.add_collection(LineCollection(links, color=canvas.RED, linewidth=1.2, linestyle="--",
                                         label="gateway's link"))
        ax.plot(*sailed[-1], "D", color=canvas.RED, markersize=7, label="gateway")
    silent = numbers_of(now["auv_state"]) == categories_of(now["auv_state"]).index("silent")
    ax.plot(*places[~silent].T, "o", color=canvas.BLUE, label="vehicle")
    if silent.any():
        ax.plot(*places[silent].T, "X", color=canvas.BLACK, label="silent vehicle")
    number_places(ax, places)
    return finish_plan(ax, "x (m)", "y (m)")


def depth_profile(replay: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Transit: depth against the distance covered, coloured by what the vehicle does."""
    ax = begin(replay, "transit", "depth", ax)
    path = np.array([replay["distance"].values, replay["depth"].values]).T
    steps = np.stack([path[:-1], path[1:]], axis=1)
    moves = (steps[:, 0] != steps[:, 1]).any(axis=1)
    actions = numbers_of(replay["action"])[:-1]
    for code, word in enumerate(categories_of(replay["action"])):
        chosen = steps[moves & (actions == code)]
        if len(chosen):
            ax.add_collection(LineCollection(
                chosen, color=canvas.COLOURS[(code + 3) % 7], linewidth=2, label=word,
                capstyle="round", rasterized=len(chosen) > canvas.VECTOR_LIMIT))
    ax.plot(*path[0], "o", color=canvas.BLACK, label="start")
    ax.plot(*path[-1], "s", color=canvas.BLACK, label="end")
    ax.set(xlabel="distance over the ground (m)", ylabel="depth (m)")
    ax.yaxis.set_inverted(True)
    canvas.legend(ax)
    return ax


def route(replay: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Transit: the waypoints and the track over the ground, from above."""
    ax = begin(replay, "transit", "waypoint_x", ax)
    if "x" in replay:
        ax.plot(replay["x"], replay["y"], color=canvas.BLUE, label="track")
    places = np.array([replay["waypoint_x"].values, replay["waypoint_y"].values]).T
    ax.plot(*places.T, "o", color=canvas.RED, markersize=5, label="waypoint")
    number_places(ax, places)
    return finish_plan(ax, "x (m)", "y (m)")
