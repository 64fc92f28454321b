"""The file's statistics against NumPy and SciPy on its stored runs, and against exact answers."""

import numpy as np
import pytest
from scipy import optimize, stats

from support import ROOT, campaign, experiment, run, shoal

MIX = "x = normal(0, 1.2)\ntrouble = 0.05\nsteps = 5\n[case a]\n[case b]\nmode = doubled"


def close(actual, expected, tolerance=1e-10):
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=1e-14)


def student(values, confidence):
    return stats.t.interval(confidence, len(values) - 1, values.mean(), stats.sem(values))


def tango(gains, losses, pairs, confidence):
    """The score interval, with the constrained likelihood maximised numerically."""
    def score(delta):
        def slope(q):
            return gains / (q + delta) + losses / q - 2 * (pairs - gains - losses) / (
                1 - 2 * q - delta)
        q = optimize.brentq(slope, max(0, -delta) + 1e-13, (1 - delta) / 2 - 1e-13, xtol=1e-15)
        return (gains - losses - pairs * delta) / np.sqrt(pairs * (2 * q + delta * (1 - delta)))
    z = stats.norm.isf((1 - confidence) / 2)
    return [optimize.brentq(lambda d: score(d) - side * z, -0.9, 0.9, xtol=1e-14)
            for side in (1, -1)]


def test_statistics_agree_with_numpy_and_scipy(tmp_path, probe):
    path = experiment(tmp_path, "probe", 4999, MIX, "baseline = a\nconfidence = 0.9")
    data = run(path, tmp_path / "r.nc", *probe).sel(place=2)
    a, b = data.sel(case="a"), data.sel(case="b")
    for name in ("value", "whole", "sometimes", "series"):
        values = b[name].dropna("run").values
        assert b[f"{name}_count"] == len(values)
        close([b[f"{name}_mean"], b[f"{name}_std"]], [values.mean(), values.std(ddof=1)])
        close([b[f"{name}_ci_low"], b[f"{name}_ci_high"]], student(values, 0.9), 1e-7)
        close(b[f"{name}_quantile"], np.quantile(values, data["quantile"]))
        changes = (b[name] - a[name]).dropna("run").values
        close(b[f"{name}_diff_mean"], changes.mean())
        close([b[f"{name}_diff_ci_low"], b[f"{name}_diff_ci_high"]], student(changes, 0.9), 1e-7)

    count = int(b.hit.count())
    exact = stats.binomtest(int(b.hit.sum()), count).proportion_ci(0.9)
    close([b.hit_ci_low, b.hit_ci_high], exact, 1e-9)
    exact = stats.binomtest(int((b.sign == 0).sum()), count).proportion_ci(0.9)
    close([b.sign_share_ci_low[0], b.sign_share_ci_high[0]], exact, 1e-9)
    changes = (b.hit - a.hit).dropna("run").values
    close([b.hit_diff_ci_low, b.hit_diff_ci_high],
          tango((changes > 0).sum(), (changes < 0).sum(), len(changes), 0.9), 1e-8)


def test_failed_runs_are_counted_and_have_no_outputs(tmp_path, probe):
    data = run(experiment(tmp_path, "probe", 20000, MIX), tmp_path / "r.nc", *probe).sel(case="a")
    names = data.status.flag_meanings.split()
    counts = dict(zip(names, np.bincount(data.status)))
    assert counts == {name: data.status_count.sel(status_kind=name) for name in names}
    assert counts["invalid_draw"] == (data.x < -4).sum() > 0
    assert counts["non_finite"] > 0 and counts["model_error"] > 0
    assert np.array_equal(data.value.isnull(), data.status != 0)

    valid = run(experiment(tmp_path, "probe", 20000, MIX), tmp_path / "r.nc", *probe,
                "--set", "x=0").sel(case="a")
    close((data.value - data.x - valid.value).dropna("run"), 0)


@pytest.mark.parametrize("sampler", ["lhs", "sobol"])
def test_intervals_come_from_sixteen_replicates(sampler, tmp_path):
    data = campaign(tmp_path, "ishigami", 1600, settings=f"sampler = {sampler}")
    means = data.y.values.reshape(-1, 16).mean(axis=0)
    close([data.y_ci_low, data.y_ci_high], student(means, 0.95), 1e-9)


@pytest.mark.parametrize("store", ["runs", "summary"])
def test_a_mean_of_a_billion_leaves_the_spread_alone(store, tmp_path, probe):
    path = experiment(tmp_path, "probe", 50000, "x = 0\noffset = sweep(0, 1e9)", f"store = {store}")
    data = run(path, tmp_path / "r.nc", *probe)
    close(data.value_std[1], data.value_std[0], 1e-8)
    assert abs(data.value_quantile[1] - 1e9 - data.value_quantile[0]).max() < 0.02


def test_a_summary_equals_the_stored_runs_but_for_its_stated_quantile_error(tmp_path, probe):
    path = experiment(tmp_path, "probe", 20000, MIX, "baseline = a\nsensitivity = on")
    full = run(path, tmp_path / "full.nc", *probe)
    brief = run(path, tmp_path / "brief.nc", *probe, "--set", "store=summary")
    assert "run" not in brief.dims
    for name in set(brief.data_vars) & set(full.data_vars):
        if name.endswith("_quantile"):
            assert (abs(brief[name] - full[name]) <= brief[f"{name}_error"]).all(), name
        elif "_quantile_ci_" not in name:
            assert brief[name].equals(full[name]), name
    assert (brief.value_quantile_error <= 0.01 * abs(brief.value_quantile)).all()
    done = shoal("replay", tmp_path / "brief.nc", *probe, "--run", 5, "--at", "case=b", "-o",
                 tmp_path / "trace.nc")
    assert "no outputs of this run to check" in done.stderr


@pytest.mark.parametrize("sampler", ["random", "lhs", "sobol"])
def test_ishigami_has_its_exact_moments_and_indices(sampler, tmp_path):
    data = run(ROOT / "experiments/ishigami.ini", tmp_path / "r.nc", "--set", f"sampler={sampler}")
    first, second = (1 + 0.1 * np.pi**4 / 5)**2 / 2, 49 / 8
    joint = 0.01 * np.pi**8 * 8 / 225
    variance = first + second + joint
    assert abs(data.y_mean - 3.5) < 4 * np.sqrt(variance / 65536)
    assert float(data.y_std)**2 == pytest.approx(variance, rel=0.03)
    assert abs(data.y_sobol_first - np.array([first, second, 0]) / variance).max() < 0.02
    totals = np.array([first + joint, second, joint]) / variance
    assert abs(data.y_sobol_total - totals).max() < 0.02
    assert data.y_count == 65536


@pytest.mark.extra
def test_sobol_has_a_tenth_of_the_random_error(tmp_path):
    path = experiment(tmp_path, "ishigami", 16384, settings="store = summary\nsampler = sobol")
    errors = [run(path, tmp_path / "r.nc", "--seed", seed).y_mean - 3.5 for seed in range(1, 21)]
    assert np.sqrt(np.mean(np.square(errors))) < np.sqrt(13.8446 / 16384) / 10


def test_indices_follow_from_the_stored_extra_runs(tmp_path, probe):
    path = experiment(tmp_path, "probe", 4000, "x = normal(5, 2)", "sensitivity = on")
    data = run(path, tmp_path / "r.nc", *probe)
    a, (b, c, noisy) = data.value.values, data.value_sobol_runs.values.T
    both = np.concatenate([a, b])
    close(data.value_sobol_first, np.mean((b - both.mean()) * (c - a)) / both.var(ddof=1))
    close(data.value_sobol_total, np.mean((c - a)**2) / 2 / both.var(ddof=1))
    close(data.value_sobol_noise, np.mean((noisy - a)**2) / 2 / both.var(ddof=1))
    assert float(data.value_sobol_noise) == pytest.approx(1 / 5, abs=0.03)
    assert data.value.equals(run(path, tmp_path / "r.nc", *probe, "--set", "sensitivity=off").value)


def test_precision_stops_each_point_on_its_own_and_names_the_capped(tmp_path, probe):
    path = experiment(tmp_path, "probe", 3000, "x = 0\nnoise = sweep(0, 0.5, 1, 3)",
                      "precision = value 5 cm")
    data = run(path, tmp_path / "r.nc", *probe)
    assert list(data.precision_reached) == [0, 1, 1, 0]
    assert data.value_count[0] == 3000 > data.value_count[2] > data.value_count[1]
    assert ((data.value_ci_high - data.value_mean)[1:3] <= 0.05).all()
    unneeded = data.status.flag_meanings.split().index("not_needed")
    assert ((data.status == unneeded) == (data.run >= data.value_count)).all()
    text = shoal("summary", tmp_path / "r.nc").stdout
    assert "0 failed" in text and "hit the cap on runs: noise = 3" in text


def test_values_too_small_to_square_get_no_interval(tmp_path):
    data = campaign(tmp_path, "ishigami", 50, "a = 0\nx1 = uniform(1e-170, 2e-170)")
    assert data.y_mean > 0 and data.y_std.isnull() and data.y_ci_low.isnull()
