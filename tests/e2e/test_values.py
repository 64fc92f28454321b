"""Directions, temperatures, units and distributions, as people write them."""

import shutil

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from support import ROOT, assert_same, campaign, journal_of, run, shoal

CROSSING = "current_speed = 0.3\ntarget_x = 0\ntarget_y = 600\ntime_allowed = 1200\n"


def test_directions_wrap(tmp_path):
    found = [campaign(tmp_path, "transit", 2000, f"{CROSSING}current_direction = {direction}")
             for direction in ("normal(-10, 20)", "normal(350, 20)", "normal(-730, 20)")]
    for data in found:
        assert (data.status == 0).all()
        assert np.allclose(data.energy, found[0].energy, rtol=1e-9)
    data = campaign(tmp_path, "transit", 1, f"{CROSSING}current_direction = sweep(30, 390)")
    assert data.energy.sel(current_direction=390) == data.energy.sel(current_direction=30)


def test_fahrenheit_gives_points_that_can_be_selected(tmp_path):
    data = campaign(tmp_path, "avoidance", 1, "water_temperature = sweep(32, 50, 68, 140) degF")
    assert list(data.water_temperature) == [0, 10, 20, 60]


@pytest.mark.parametrize("written, joules", [("1.5 kWh", 5.4e6), ("700 Wh", 2.52e6)])
def test_watt_hours(written, joules, tmp_path):
    assert campaign(tmp_path, "transit", 1, f"battery = {written}").battery == joules


def test_release_1s_temperatures_replay_merge_resume_and_extend(tmp_path):
    folder, output = ROOT / "tests/fixtures/fahrenheit-1", tmp_path / "r.nc"
    stored, path = xr.load_dataset(folder / "whole.nc"), folder / "fahrenheit.ini"
    assert 0 < stored.water_temperature[0] < 1e-10

    def assert_holds_stored():
        data = xr.load_dataset(output).isel(run=slice(stored.runs))
        assert_same(*(each[["water_temperature", "min_clearance"]] for each in (stored, data)))

    for point in "10", "50 degF", "0", f"{float(stored.water_temperature[0])!r}":
        message = shoal("replay", folder / "whole.nc", "--run", 1, "-o", tmp_path / "t.nc",
                        "--force", "--at", f"water_temperature={point}").stderr
        assert "from release 1" in message and "it reproduces" in message
    shoal("merge", *folder.glob("shard-*.nc"), "-o", output)
    assert_holds_stored()
    assert "extending" in shoal("run", path, "-o", output, "--runs", 6, ranks=2).stderr
    assert_holds_stored()
    output.unlink()
    shutil.copy(journal_of(folder / "whole.nc"), journal_of(output))
    assert "resuming" in shoal("run", path, "-o", output).stderr
    assert_holds_stored()
    assert run(path, output).water_temperature[0] == 0


SIGMA = np.sqrt(np.log1p(0.15**2))
DISTRIBUTIONS = {
    "lognormal(mean = 2, sd = 0.3)": stats.lognorm(SIGMA, scale=2 * np.exp(-SIGMA**2 / 2)),
    "lognormal(1, 0.5)": stats.lognorm(0.5, scale=np.e),
    "normal(0.1, 0.1, 0, inf)": stats.truncnorm(-1, np.inf, 0.1, 0.1),
    "normal(1, 2)": stats.norm(1, 2),
    "triangular(0, 1, 4)": stats.triang(0.25, 0, 4),
    "loguniform(1, 10)": stats.loguniform(1, 10),
    "integer(2, 5)": stats.randint(2, 6),
    "weibull(1.8, 7)": stats.weibull_min(1.8, scale=7),
    "exponential(3)": stats.expon(scale=3),
    "gumbel(2, 0.5)": stats.gumbel_r(2, 0.5),
    "choice(1: 3, 2: 0, 5: 1)": stats.rv_discrete(values=([1, 5], [0.75, 0.25])),
    **{f"gamma({shape}, 2)": stats.gamma(shape, scale=2) for shape in (0.02, 0.5, 1, 3, 80, 1e5)},
    **{f"beta({a}, {b}, 0, 4)": stats.beta(a, b, 0, 4)
       for a, b in ((0.05, 0.05), (0.5, 3), (1, 1), (2, 5), (300, 0.7), (2e4, 5e4))},
}


def test_each_distributions_quantiles_are_scipys(tmp_path):
    """Every case turns the same probabilities into draws, and the first shows them."""
    cases = "".join(f"[case {index}]\nx1 = {text}\n" for index, text in enumerate(DISTRIBUTIONS))
    data = campaign(tmp_path, "ishigami", 4096, f"[case plain]\nx1 = uniform(0, 1)\n{cases}",
                    "sampler = sobol")
    for draws, (text, reference) in zip(data.x1.values[1:], DISTRIBUTIONS.items()):
        expected = reference.ppf(data.x1.values[0])
        assert np.allclose(draws, expected, rtol=1e-9, atol=1e-300), text
    assert DISTRIBUTIONS["lognormal(mean = 2, sd = 0.3)"].std() == pytest.approx(0.3)
