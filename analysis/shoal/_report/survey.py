"""The page of a survey that `shoal locate` has located. Everything on it is an estimate."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._shape import Array, label_of, listed, spread, unit_of
from ..plot import _canvas as canvas
from ..plot._replays import DENSE_POINTS, draw_ellipses, finish_plan, tow_points
from .gallery import Exhibit, Gallery, Panel
from .markup import Markup, capital, note, tag, warning

AXES = ("north", "east", "depth")
BIASES = ("sound_speed_error", "trigger_delay", "compass_bias")
NAME_WIDTH = 13     # of the lines of the attribute `fit`
STREAMERS = 12      # drawn along the track


def plan_view(data: xr.Dataset, name: str) -> Array:
    return np.asarray(data[f"{name}_east"].values + 1j * data[f"{name}_north"].values)


def track(survey: xr.Dataset, ax: Axes) -> Axes:
    dense = survey.sizes["time"] > DENSE_POINTS / 4
    log = next(survey[name] for name in listed(survey, "tables") if name.startswith("navigation"))
    columns = dict(zip(log[log.dims[0]].values, log.values))
    ax.plot(columns["east"], columns["north"], ".", color=canvas.GREY, markersize=2, label="fixes",
            rasterized=log.shape[1] > DENSE_POINTS)
    auv, hydrophones, sparkers = (plan_view(survey, f"{name}_estimate")
                                  for name in ("auv", "hydrophone", "sparker"))
    for path, colour, label in (auv, canvas.BLACK, "AUV"), (hydrophones[:, -1], canvas.RED, "tail"):
        ax.plot(path.real, path.imag, color=colour, linewidth=0.8, label=label, rasterized=dense)
    for number, places in enumerate(hydrophones[spread(len(auv), STREAMERS)]):
        ax.plot(places.real, places.imag, color=canvas.BLUE, linewidth=2,
                label="" if number else "streamer")
    ax.plot(sparkers.real, sparkers.imag, color=canvas.ORANGE, linewidth=1, rasterized=dense)
    last = sparkers[len(auv) - 1 - np.isfinite(sparkers[::-1]).argmax(0), range(sparkers.shape[1])]
    ax.plot(last.real, last.imag, "*", color=canvas.ORANGE, markersize=10, label="sparker")
    return finish_plan(ax, "east (m)", "north (m)")


def streamer(shot: xr.Dataset, ax: Axes) -> Axes:
    places = tow_points(shot, "estimate_east") + 1j * tow_points(shot, "estimate_north")
    turn = np.exp(-1j * np.angle(places[0] - places[-1]))
    places = (places - places[0]) * turn
    draw_ellipses(shot, places, turn, ax)
    ax.plot(places.real, places.imag, "o-", color=canvas.RED, markersize=3, linewidth=1,
            label="hydrophones")
    ax.plot(0, 0, ">", color=canvas.BLACK, markersize=7, label="AUV")
    ax.set(xlabel="ahead of the AUV, along the tow (m)", ylabel="to port (m)")
    canvas.legend(ax)
    return ax


def against_time(survey: xr.Dataset, label: str, lines: dict[str, xr.DataArray], ax: Axes) -> Axes:
    for (name, values), colour, dashes in zip(lines.items(), canvas.COLOURS, ["-", "--", ":"]):
        ax.plot(survey["time"], values, color=colour, linestyle=dashes, linewidth=1.2, label=name,
                rasterized=values.size > DENSE_POINTS / 4)
    ax.set(xlabel="time (s)", ylabel=label)
    ax.yaxis.set_inverted(label.startswith("depth"))
    canvas.legend(ax)
    return ax


def residuals(sparker: xr.Dataset, ax: Axes) -> Axes:
    values, rejected = sparker["range_residual"].values, sparker["range_rejected"].values == 1
    times = np.broadcast_to(sparker["time"].values[:, None], values.shape)
    accepted = np.isfinite(values) & ~rejected
    edge = 1.5 * np.abs(values[accepted if 2 * accepted.sum() > rejected.sum() else rejected]).max()
    for chosen, marker, size, colour, label in [(accepted, ".", 2, canvas.BLUE, "accepted"),
                                                (rejected, "x", 4, canvas.RED, "rejected")]:
        ax.plot(times[chosen], values[chosen].clip(-edge, edge), marker, markersize=size,
                color=colour, label=label, rasterized=values.size > DENSE_POINTS)
    ax.axhline(0, color=canvas.GREY, linewidth=0.7)
    ax.set(xlabel="time (s)", ylabel="range minus its estimate (m)")
    canvas.legend(ax)
    return ax


def bias(survey: xr.Dataset, name: str, ax: Axes) -> Axes:
    for row, (kind, colour) in enumerate([("estimate", canvas.BLUE), ("prior", canvas.GREY)]):
        ax.errorbar(float(survey[f"{name}_{kind}"]), row, fmt="o", color=colour, capsize=3,
                    xerr=1.96 * float(survey[f"{name}_{kind}_sigma"]))
    variable = survey[f"{name}_estimate"]
    ax.set(xlabel=f"{label_of(variable)} ({unit_of(variable)})", ylim=(-0.7, 1.7), yticks=[0, 1],
           yticklabels=["estimated", "stated"])
    canvas.grow(ax, -canvas.HEIGHT / 2)
    return ax


def figures(survey: xr.Dataset) -> Iterator[Exhibit]:
    yield Exhibit("track", "The track", "Seen from above, to scale.",
                  [Panel("", partial(track, survey))])
    tail = survey.isel(hydrophone=-1)
    doubt = np.hypot(tail["hydrophone_sigma_north"].values, tail["hydrophone_sigma_east"].values)
    known = np.flatnonzero(np.isfinite(doubt))
    ranked = known[doubt[known].argsort()]
    yield Exhibit("streamer", "The streamer", "Seen from above, and stretched sideways.", [
        Panel(f"{which} shot, at {float(survey['time'][shot]):.6g} s",
              partial(streamer, survey.isel(time=shot)))
        for which, shot in [("a typical", ranked[len(ranked) // 2]),
                            ("the least certain", ranked[-1])]])
    heard = [number for number in survey["sparker"].values
             if survey["range_residual"].sel(sparker=number).notnull().any()]
    if heard:
        yield Exhibit("residuals", "The ranges' residuals", "They should be an even band around 0. "
                      "Rejected ranges that lie far off are drawn at the edge.",
                      [Panel(f"sparker {number}", partial(residuals, survey.sel(sparker=number)))
                       for number in heard])
    if estimated := [name for name in BIASES if survey[f"{name}_prior_sigma"] > 0]:
        yield Exhibit("biases", "The biases", "With 95% intervals. An estimate as wide as the "
                      "statement is one that the survey does not show.",
                      [Panel("", partial(bias, survey, name)) for name in estimated])
    for name, heading, label, lines in [
            ("sigmas", "The tail's uncertainty", "standard deviation (m)",
             {axis: tail[f"hydrophone_sigma_{axis}"] for axis in AXES}),
            ("depths", "Depths", "depth (m)",
             {"AUV": tail["auv_estimate_depth"], "tail": tail["hydrophone_estimate_depth"]}),
            ("current", "The current", "estimated current (m/s)",
             {axis: tail[f"current_estimate_{axis}"] for axis in AXES[:2]})]:
        yield Exhibit(name, heading, "", [Panel("", partial(against_time, survey, label, lines))])


def parts(survey: xr.Dataset, gallery: Gallery) -> list[Markup]:
    facts = survey.attrs
    warnings = [warning(f"{capital(line) if line.split()[0].isalpha() else line}.")
                for line in str(facts.get("warnings", "")).splitlines()]
    rows = [[line[:NAME_WIDTH].strip(), line[NAME_WIDTH:].replace("+-", "±")]
            for line in str(facts["fit"]).splitlines()]
    _, dated, epoch = str(survey["time"].attrs["units"]).partition(" since ")
    origins = [note(f"Times count from {epoch}.")] if dated else []
    if "origin_latitude" in survey:
        origins.append(note("North and east count from latitude {:.6f}°, longitude {:.6f}°.".format(
            float(survey["origin_latitude"]), float(survey["origin_longitude"]))))
    return [*(warnings or [note("The readings fit one another and their stated noise.")]),
            tag("h2", "How the readings fit"),
            tag("dl", *(tag(kind, text) for row in rows for kind, text in zip(["dt", "dd"], row))),
            *origins, *gallery.section(), tag("h2", "How to reproduce it"),
            tag("pre", str(facts["command_line"])),
            tag("pre", str(facts["experiment"]), class_="experiment")]
