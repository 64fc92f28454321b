"""Makes a recorded survey's files from the replay of a simulated tow, with noise of its own."""

import numpy as np
import xarray as xr

from support import experiment, shoal

AXES = ["north", "east", "depth"]
TURNS = "path = lawnmower\nleg_length = 20\nlink_weight = 0.3\n"
FILES = ("navigation_file = navigation.csv\nrange_file = ranges.csv\nsparker_file = sparker.csv\n"
         "range_noise = 0.05\n")


def simulated_tow(folder, parameters, seed=1):
    path = experiment(folder, "streamer", 1, parameters, f"seed = {seed}", "tow.ini")
    shoal("run", path, "-o", folder / "tow.nc", "--quiet", "--force", "--threads", 1)
    shoal("replay", folder / "tow.nc", "--run", 0, "-o", folder / "replay.nc", "--force")
    return xr.load_dataset(folder / "replay.nc")


def places(tow, name, times):
    """[time, ..., axis]"""
    return np.stack([tow[f"{name}_{axis}"].interp(time=times).values for axis in AXES], axis=-1)


def readings(tow, start=0, rate=5, shot_interval=1.0, sound_speed=1485, compass_bias=1, seed=1):
    """The three tables, as columns by name. No reading falls on a step of the filter.

    A replay has no roll or pitch, and they are small, so they are read as 0.
    """
    random = np.random.default_rng(seed)
    end = float(tow.time[-1]) - 0.2
    time = np.arange(start + 0.13, end, 1 / rate).round(3)
    heading = np.interp(time, tow.time, np.unwrap(np.radians(tow.heading)))
    north, east, down = (places(tow, "auv", time + 0.05) - places(tow, "auv", time - 0.05)).T / 0.1
    exact = dict(zip(AXES, places(tow, "auv", time).T), heading=np.degrees(heading) + compass_bias,
                 pitch=0, roll=0, surge=north * np.cos(heading) + east * np.sin(heading),
                 sway=east * np.cos(heading) - north * np.sin(heading), heave=down)
    sigmas = [0.2, 0.2, 0.1, 2, 2, 2, 0.1, 0.1, 0.1]
    log = {"time": time} | {name: value + random.normal(0, sigma, len(time))
                            for (name, value), sigma in zip(exact.items(), sigmas)}
    log["heading"] %= 360
    between_fixes = np.arange(len(time)) % max(round(rate), 1) != 0
    log["north"][between_fixes] = log["east"][between_fixes] = np.nan

    shots = np.arange(start + 0.47, end, shot_interval).round(3)
    fired = np.arange(len(shots)) % tow.sizes["sparker"]
    sources = places(tow, "sparker", shots)[np.arange(len(shots)), fired]
    distance = np.linalg.norm(places(tow, "hydrophone", shots) - sources[:, None], axis=-1)
    late = (random.random(distance.shape) < 0.02) * random.uniform(1, 8, distance.shape)
    picked = distance * 1500 / sound_speed + 0.15 + random.normal(0, 0.05, distance.shape) + late
    shot, hydrophone = np.indices(distance.shape).reshape(2, -1)
    ranges = {"time": shots[shot], "sparker": fired[shot] + 1, "hydrophone": hydrophone + 1,
              "range": picked.ravel()}

    track = places(tow, "sparker", tow.time[::5] if np.ptp(tow.sparker_north[:, 0].values) else [0])
    row, sparker = np.indices(track.shape[:2]).reshape(2, -1)
    sparkers = {"time": row * 0.5, "sparker": sparker + 1} | dict(zip(AXES, track.reshape(-1, 3).T))
    return {"navigation": log, "ranges": ranges, "sparker": sparkers}


def write_table(path, columns):
    def texts(values):
        if np.asarray(values).dtype.kind != "f":
            return map(str, values)
        return ("" if value != value else f"{value:.12g}" for value in values.tolist())
    rows = zip(*map(texts, columns.values()))
    path.write_text("\n".join(map(",".join, [columns, *rows])) + "\n")


def write_survey(folder, tables, parameters=""):
    """Returns the experiment's path."""
    for name, columns in tables.items():
        write_table(folder / f"{name}.csv", columns)
    path = folder / "survey.ini"
    path.write_text(f"[experiment]\nstudy = streamer\n[parameters]\n{FILES}{parameters}\n")
    return path


def rows_where(columns, kept):
    return {name: values[kept] for name, values in columns.items()}


def tail_errors(tow, located, kind="estimate"):
    """[shot, axis] each: the last hydrophone's errors, and its stated sigmas."""
    found, sigmas = (np.stack([located[f"hydrophone_{part}_{axis}"][:, -1] for axis in AXES], -1)
                     for part in (kind, "sigma"))
    return found - places(tow, "hydrophone", located.time.values)[:, -1], sigmas


def rms(values, axis=None):
    return np.sqrt(np.nanmean(np.square(values), axis))
