"""Rare events against exact probabilities and plain sampling, and when not to trust them."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from rare_problems import PROBLEMS
from support import (
    ROOT,
    assert_one_answer,
    assert_same,
    build_plugin,
    campaign,
    experiment,
    run,
    shoal,
)

NORMAL = "[variables]\nu = normal(0, 1)\n"


def assert_near(result, probability):
    """Within four standard errors, each of under 15%."""
    error = result.rare_probability_std / result.rare_probability_count**0.5
    assert result.rare_trusted == 1 and error < 0.15 * probability
    assert abs(result.rare_probability_mean - probability) < 4 * error


@pytest.mark.parametrize("problem", [PROBLEMS[0], PROBLEMS[4]], ids=lambda problem: problem.name)
def test_parameters_and_a_plugins_noise_reach_the_exact_tail(tmp_path, problem):
    plugin = (
        []
        if problem.size
        else ["--plugin", build_plugin(ROOT / "tests/e2e/plugins/squares.c", tmp_path / "s.so")]
    )
    (tmp_path / "p.ini").write_text(problem.text())
    result = run(tmp_path / "p.ini", tmp_path / "r.nc", *plugin, "--runs", 16)
    assert_near(result, problem.probability)
    assert (
        0
        < result.rare_probability_ci_low
        < result.rare_probability_mean
        < result.rare_probability_ci_high
    )
    assert result.outputs == "rare_probability rare_simulations rare_stalled rare_failed"
    done = shoal("replay", tmp_path / "r.nc", "--run", 5, "-o", tmp_path / "t.nc", *plugin)
    assert "it reproduces" in done.stderr
    assert problem.size or xr.load_dataset(tmp_path / "t.nc").squares > stats.chi2.isf(1e-9, 40)


def test_correlated_and_skewed_draws_keep_their_distributions(tmp_path):
    result = campaign(
        tmp_path,
        "ishigami",
        32,
        f"{NORMAL}wait = exponential(2) s\n[correlations]\nu, wait = 0.5",
        "rare = 0.5 min < wait",
    )
    assert_near(result, np.exp(-15))
    assert (result.wait > 30).all() and result.u.mean() > 2
    passed = np.exp(-result.rare_level[:, 9] / 2) / result.rare_chance[:, 9]
    assert passed.mean() == pytest.approx(1, abs=0.2) and result.rare_threshold == 30


@pytest.mark.parametrize(
    "settings, advice",
    [
        ("rare = u > 7\nrare_guide = -min(u, 2)", "no run reached the event"),
        ("rare = u > 12", "no run reached the event"),
        ("rare = u > 4\nrare_guide = -min(u, 1.8)", "runs stalled before the event"),
        (
            "rare = u > 4\nrare_guide = if(x1 > 2, log(-1), -u)",
            "had no value of the event or the guide",
        ),
        ("rare = sqrt(4.02 - u) < 0.1\nrare_guide = -u", "had no value of the event"),
        ("rare = u > 4.3 or x1 > 3.1414\nrare_guide = -u", "a few runs carry the mean"),
    ],
)
def test_a_doubtful_estimate_says_why(tmp_path, settings, advice):
    result = campaign(
        tmp_path,
        "ishigami",
        32,
        NORMAL + "[requirements]\nr = mean(rare_probability) < 0.1",
        settings,
    )
    assert result.rare_trusted == 0 and advice in result.warnings and result.r_verdict == 0
    assert result.rare_probability_ci_low >= 0
    assert result.rare_probability_mean > 0 or np.isnan(result.rare_probability_ci_high)


def test_a_doubtful_point_is_not_the_best_and_has_no_paired_interval(tmp_path):
    cases = "k = 1\n[case a]\n[case b]\nk = 1.1\n[case stalled]\nk = 0"
    result = campaign(
        tmp_path, "ishigami", 16, NORMAL + cases, "rare = u > 5\nrare_guide = -k * u\nbaseline = a"
    )
    assert list(result.rare_probability_diff_ci_low.isnull()) == [False, False, True]
    words = ["summary", tmp_path / "result.nc", "--output", "rare_probability"]
    assert "best" not in shoal(*words).stdout
    assert [line[-2:] for line in shoal(*words, "--csv").stdout.split()] == ["ed", ",1", ",1", ",0"]


@pytest.mark.extra
def test_it_extends_merges_and_stops_at_a_precision(tmp_path):
    path = experiment(
        tmp_path, "ishigami", 500, NORMAL, "rare = u > 4\nprecision = rare_probability 5% relative"
    )
    result = run(path, tmp_path / "r.nc")
    assert 32 < result.rare_probability_count < 500 and result.precision_reached == 1
    assert result.rare_probability_ci_high < 1.05 * result.rare_probability_mean
    run(path, tmp_path / "grown.nc", "--runs", 20)
    shoal("run", path, "-o", tmp_path / "grown.nc")
    assert_same(result, xr.load_dataset(tmp_path / "grown.nc"))


NOISY = {
    "avoidance": (
        (
            "speed = 1\nstart_gap = 0.4\nwall_angle = uniform(0, 20)\ngain_error ="
            " 0.03\nsample_rate = 20\nthreshold = 2\nsensor_noise = 0.3"
        ),
        "detection_gap > 0.2585 m",
    ),
    "streamer": (
        "links = 1\nduration = uniform(0.5, 1)\nsettle_time = 0\nrange_dropout = 0.2",
        "tail_rmse > 3 m",
    ),
    "connectivity": (
        "layout = random\nvehicles = 4\nintervals = 3\npacket_loss = 0.2",
        "connectivity > 0.75",
    ),
}


@pytest.mark.extra
@pytest.mark.parametrize("study", NOISY)
def test_taped_noise_has_one_answer_and_agrees_with_plain_sampling(tmp_path, study):
    parameters, event = NOISY[study]
    assert_one_answer(experiment(tmp_path, study, 2, parameters, f"rare = {event}"))
    plain = campaign(tmp_path, study, 40000, f"{parameters}\n[outputs]\nevent = {event}")
    split = campaign(tmp_path, study, 16, parameters, f"rare = {event}")
    share = float(plain.event.sum()) / 40000
    assert 1e-3 < share < 0.05
    assert abs(split.rare_probability_mean - share) < 4 * np.hypot(
        split.rare_probability_std / 4, (share / 40000) ** 0.5
    )


@pytest.mark.extra
def test_a_python_models_seed_is_redrawn(tmp_path):
    (tmp_path / "m.py").write_text(
        "import shoal\n@shoal.model(outputs={'y': '1'})\ndef toy(x=0.0, *, rng):\n"
        "    return {'y': x + 0.5 * rng.normal()}\n"
    )
    path = experiment(tmp_path, "toy", 24, "x = normal(0, 1)", "rare = y > 4")
    assert_near(
        run(path, tmp_path / "r.nc", "--plugin", tmp_path / "m.py"), stats.norm.sf(4 / 1.25**0.5)
    )
    shoal(
        "replay",
        tmp_path / "r.nc",
        "--run",
        1,
        "-o",
        tmp_path / "t.nc",
        "--plugin",
        tmp_path / "m.py",
    )


@pytest.mark.parametrize(
    "parameters, settings, cause",
    [
        ("", "rare = y", "write the event as a condition"),
        ("", "rare = y > 9 and x1 > 0", "or add a rare_guide"),
        ("", "rare_guide = y", "a guide needs an event"),
        ("", "rare = y > 9\nsampler = sobol", "needs sampler = random"),
        ("[requirements]\nr = mean(y) < 1", "rare = y > 9", "y has no statistics beside rare"),
        ("[requirements]\nr = mean(x1) < 1", "rare = y > 9", "x1 has no statistics beside rare"),
        ("x1 = 0\nx2 = 0\nx3 = 0", "rare = y > 9", "nothing here is random"),
    ],
)
def test_what_cannot_be_split_is_refused(tmp_path, parameters, settings, cause):
    assert (
        cause
        in shoal(
            "check", experiment(tmp_path, "ishigami", 1, parameters, settings), status=2
        ).stderr
    )
