"""The lines of docs/python.md give the right values, with no warning, in every tool."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import support
from manual import blocks, run_commands

PAGE = support.ROOT / "docs/python.md"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the page's wall.nc."""
    path = tmp_path_factory.mktemp("page")
    support.shoal("run", support.ROOT / "experiments/avoidance-angle-noise.ini", "--runs", 50,
                  "-o", path / "wall.nc", "--quiet")
    return path


@pytest.fixture(scope="module")
def point(folder):
    """The point that the page reads."""
    return xr.load_dataset(folder / "wall.nc").sel(wall_angle=70, sensor_noise=0.1)


def printed(command, folder):
    env = {**os.environ, "MPLBACKEND": "agg", "PYTHONPATH": str(support.ROOT / "analysis")}
    done = subprocess.run(command, cwd=folder, env=env, text=True, capture_output=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def block(language, word):
    text, = (text for _, text in blocks(PAGE, language) if word in text)
    return text


@pytest.mark.extra
def test_the_package_xarray_and_pandas(folder, point):
    code = "".join(text for _, text in blocks(PAGE, "python") if "shoal.run(" not in text)
    lines = printed([sys.executable, "-c", code], folder).splitlines()
    collisions = (point.outcome == 1).sum().item()
    assert [float(line) for line in lines[-4:]] == pytest.approx(
        [collisions, *(point[f"{name}_mean"].item()
                       for name in ("avoided", "min_clearance", "avoided"))])
    assert (folder / "wall.pdf").exists()


def test_ncdump(folder):
    text = printed(["sh", "-ec", block("sh", "ncdump")], folder)
    values = re.search(r"avoided_mean =([^;]*);\s*}", text)[1].split(",")
    np.testing.assert_allclose([float(value) for value in values],
                               xr.load_dataset(folder / "wall.nc").avoided_mean.values.ravel())


@pytest.mark.extra
def test_nco(folder, point):
    text = printed(["sh", "-ec", block("sh", "ncks")], folder)
    assert [float(word) for word in text.split()] == pytest.approx(
        [point.avoided_mean.item(), point.detection_gap_mean.item()], rel=1e-5)


@pytest.mark.extra
def test_nco_skips_missing_runs(tmp_path):
    result = support.campaign(tmp_path, "avoidance", 50, "wall_angle = sweep(70)\n"
                              "sensor_noise = sweep(0.1)\nthreshold = choice(1, 1000)")
    assert 0 < result.detection_gap_count < 50
    (tmp_path / "result.nc").rename(tmp_path / "wall.nc")
    text = printed(["sh", "-ec", block("sh", "ncks")], tmp_path)
    assert float(text.split()[-1]) == pytest.approx(result.detection_gap_mean.item(), rel=1e-5)


@pytest.mark.extra
def test_r(folder, point):
    (folder / "read.R").write_text(block("r", "ncdf4"))
    words = printed(["Rscript", "read.R"], folder).split()
    assert [float(word) for word in words] == pytest.approx(
        [point.avoided_mean.item(), point.detection_gap_mean.item(),
         (point.outcome == 1).sum().item()], rel=1e-5)


@pytest.mark.extra
def test_the_pages_commands(tmp_path):
    run_commands(PAGE, tmp_path)
    assert (tmp_path / "figures/avoided-means.pdf").exists() and (tmp_path / "run.html").exists()
