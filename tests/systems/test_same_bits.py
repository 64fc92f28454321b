"""Another system's program gives the stored results, and the same as this machine's.

The scripts beside this file set the commands OTHER_SHOAL and OTHER_CC, which must be able to reach
the tests' temporary folders, and OTHER_CPU if the processor is of another kind.
"""

import os
import shlex
import shutil
import subprocess

import numpy as np
import pytest
import xarray as xr

from support import ROOT, assert_same, build_plugin, experiment, journal_of, run

OTHER_CPU = os.environ.get("OTHER_CPU")
FIXTURES = sorted((ROOT / "tests/fixtures").glob("format-*/*.nc"))

# Those of the streamer and of the solvers would take an hour under an emulator, and one run of the
# rare collision is 6000 simulations. SMALL has a cheap rare event that reads its noise from tapes.
SHIPPED = [path for study in ("avoidance", "connectivity", "transit")
           for path in sorted((ROOT / "experiments").glob(f"{study}-*.ini"))
           if "gpm" not in path.read_text() and path.stem != "avoidance-rare-collision"]

SMALL = {
    "distributions": ("ishigami", 20000, """
        a = loguniform(1, 9)
        b = triangular(0, 0.1, 0.5)
        x1 = normal(0, 0.4)
        x2 = lognormal(-2, 0.5)
        [case centre]
        x3 = normal(0, 1, -0.5, 2)
        [case tail]
        x3 = normal(0, 0.1, 0.7, 3)
        [case far]
        x3 = normal(0, 0.1, -2.9, -2.8)""", "baseline = centre"),
    "families": ("ishigami", 1000, """
        a = gamma(2.5, 1)
        b = beta(0.5, 40, 0, 1)
        x1 = weibull(2, 0.5)
        x2 = exponential(0.1)
        x3 = gumbel(0, 0.1)""", ""),
    "hypercube": ("ishigami", 4000, "x1 = normal(0, 0.4)", "sampler = lhs\nsensitivity = on"),
    "precision": ("avoidance", 400, "sensor_noise = lognormal(-2, 0.5)",
                  "precision = avoided 0.06\nstore = summary\nconfidence = 0.9"),
    "units": ("avoidance", 4, """
        water_temperature = uniform(40, 80) degF
        speed = uniform(0.2, 0.4) knot
        start_gap = uniform(2, 3) ft
        wall_angle = uniform(0, 1) rad
        thruster_force = uniform(1, 2) lbf
        water_density = uniform(62, 64) lb/ft3
        thermistor_beta = uniform(-5600, -5500) degR
        [case a]
        [case b]
        water_temperature = uniform(500, 540) degR
        [case c]
        water_temperature = uniform(280, 300) K""", ""),
    "streamer": ("streamer", 3, """
        links = 3
        duration = 6
        settle_time = 1
        path = sweep(straight, weave, lawnmower)
        leg_length = 2
        sparkers = 2
        range_dropout = 0.1
        range_outliers = 0.1
        compass_frequency = 5
        bound = on""", ""),
    "tapes": ("connectivity", 2, "gateway = buoy\nintervals = 3\nchannel = acoustic\n"
              "wind_speed = normal(10, 0.5)", "rare = connectivity < 0.35"),
    "gpm": ("connectivity", 2, "solver = gpm\nintervals = 4\nlayout = random", ""),
}


def other(command, *words):
    done = subprocess.run([*shlex.split(os.environ[command]), *map(str, words)], text=True,
                          capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def run_there(path, output, *words):
    other("OTHER_SHOAL", "run", path, "-o", output, "--quiet", "--force", *words)
    return xr.load_dataset(output)


def assert_agrees(data, expected):
    """Bit for bit, but for intervals from another kind of CPU. Each is right to 1e-9 of itself."""
    data = data[list(expected.variables)]
    ends = [name for name in expected if OTHER_CPU and name.endswith(("_low", "_high"))]
    assert_same(data.drop_vars(ends), expected.drop_vars(ends))
    for name in ends:
        stem = name.rpartition("_")[0]
        size = np.fmax(abs(expected[f"{stem}_low"]), abs(expected[f"{stem}_high"]))
        close = abs(data[name] - expected[name]) <= 2e-9 * size
        assert (close | data[name].isnull() & expected[name].isnull()).all(), name


def assert_same_there(path, *words):
    here = run(path, path.with_name("here.nc"), *words)
    assert_agrees(run_there(path, path.with_name("there.nc"), *words), here)


def copy_folder_of(path, tmp_path):
    return shutil.copytree(path.parent, tmp_path / "copy") / path.name


@pytest.mark.parametrize("stored", FIXTURES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_stored_results_are_reproduced_replayed_and_resumed(stored, tmp_path):
    stored = copy_folder_of(stored, tmp_path)
    expected, path, output = xr.load_dataset(stored), stored.with_suffix(".ini"), tmp_path / "r.nc"
    as_before = ["--set", "link_inertia=morison"] if expected.study == "streamer" else []
    assert_agrees(run_there(path, tmp_path / "fresh.nc", *as_before), expected)

    at = [f"--at={name}={expected[name].values[-1]}" for name in expected.status_count.dims[:-1]]
    other("OTHER_SHOAL", "replay", stored, "--run", 1, *at, "-o", tmp_path / "trace.nc")

    shutil.copy(journal_of(stored), journal_of(output))
    assert "resuming" in other("OTHER_SHOAL", "run", path, "-o", output).stderr
    assert_agrees(xr.load_dataset(output), expected)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_experiments(path, tmp_path):
    brief = ["--set", "search_runs=350"] if "search_runs" in path.read_text() else []
    assert_same_there(copy_folder_of(path, tmp_path), "--runs", 2, *brief)


@pytest.mark.parametrize("name", SMALL)
def test_small_experiments(name, tmp_path):
    if name == "gpm" and OTHER_CPU:
        pytest.skip("NLopt and GSL's quadrature round differently there")
    study, runs, parameters, settings = SMALL[name]
    parameters = "\n".join(line.strip() for line in parameters.splitlines())
    assert_same_there(experiment(tmp_path, study, runs, parameters, settings))


@pytest.mark.parametrize("origin", [(0, 5.99), (41, -71), (-34, 151), (78, -179.99)], ids=str)
def test_latitudes_and_longitudes(origin, tmp_path):
    zones = origin + np.random.default_rng(1).uniform(0, 0.05, (200, 2))
    np.savetxt(tmp_path / "fleet.csv", zones, "%.7f", ",", header="latitude,longitude", comments="")
    assert_same_there(experiment(
        tmp_path, "connectivity", 1, "layout = file\nfleet_file = fleet.csv\nintervals = 2\n"
        "origin_latitude = {}\norigin_longitude = {}".format(*origin)))


def test_the_functions_that_plugins_call(tmp_path):
    source = shutil.copy(ROOT / "tests/systems/functions.c", tmp_path)
    shutil.copy(ROOT / "include/shoal.h", tmp_path)
    other("OTHER_CC", "-O2", "-ffp-contract=off", "-shared", "-fPIC", "-I", tmp_path, source,
          "-o", tmp_path / "there.so", "-lm")
    path = experiment(tmp_path, "functions", 20000)
    here = run(path, tmp_path / "here.nc", "--plugin", build_plugin(source, tmp_path / "here.so"))
    there = run_there(path, tmp_path / "there.nc", "--plugin", tmp_path / "there.so")
    if not OTHER_CPU:  # another release: SLEEF 3.6 rounds erf differently from 3.5
        there, here = (data.drop_sel(function=20) for data in (there, here))
    assert_agrees(there, here)
