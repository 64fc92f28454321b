"""Verdicts and quantile intervals against SciPy, and the commands around them."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from support import assert_one_answer, assert_same, campaign, experiment, run, shoal

UNDECIDED, MET, MISSED = range(3)
ASKED = """
[outputs]
gap = if(x1 < 3, y, log(-1))
[requirements]
floor = share(y > -2) >= 85 %
ceiling = share(gap > 12) < 0.01
high = quantile(gap, 0.9) <= 9
low = quantile(y, 10 %) > -3
centre = mean(y) <= 4
partial = mean(gap) <= 100
"""


def test_bounds_are_scipys_and_missing_runs_count_against(tmp_path):
    result = campaign(tmp_path, "ishigami", 700, ASKED)
    y, gap, n = result.y.values, result.gap.values, 700
    good = (y > -2).sum()
    assert result.floor_bound == pytest.approx(stats.beta.ppf(0.05, good, n - good + 1))
    bad = (~(gap <= 12)).sum()
    assert np.isnan(gap).sum() > 7 and result.ceiling_estimate == bad / n
    assert result.ceiling_bound == pytest.approx(stats.beta.ppf(0.95, bad + 1, n - bad))
    assert result.high_bound == np.sort(gap)[int(stats.binom.ppf(0.95, n, 0.9))]
    assert result.low_bound == np.sort(y)[int(stats.binom.ppf(0.05, n, 0.1)) - 1]
    assert result.centre_bound == pytest.approx(y.mean() + 1.647 * stats.sem(y), abs=0.005)
    verdicts = [result[f"{name}_verdict"] for name in ("floor", "ceiling", "centre", "partial")]
    assert verdicts == [MET, MISSED, MET, UNDECIDED] and np.isnan(result.partial_bound)
    assert "Requirement partial: some runs failed or have no value" in result.warnings

    levels = result["quantile"].values
    low, high = (stats.binom.ppf(tail, n, levels).astype(int) for tail in (0.025, 0.975))
    assert np.array_equal(result.y_quantile_ci_low, np.sort(y)[low - 1])
    assert np.array_equal(result.y_quantile_ci_high, np.sort(y)[high])


def test_59_runs_show_95_percent_and_58_do_not(tmp_path):
    path = experiment(
        tmp_path,
        "ishigami",
        58,
        "[requirements]\nshare = share(y < 99) >= 95 %\nworst = quantile(y, 0.95) < 99",
    )
    output = tmp_path / "r.nc"
    result = run(path, output)
    assert result.share_verdict == result.worst_verdict == UNDECIDED
    assert result.share_runs_needed == result.worst_runs_needed == 59
    assert np.isnan(result.worst_bound) and np.isnan(result.y_quantile_ci_high[-1])
    done = shoal("summary", output, "--require", status=3)
    assert "about 59 runs would settle it" in done.stdout and "worst is undecided" in done.stderr

    shoal("run", path, "-o", output, "--runs", 59)
    listed = json.loads(shoal("summary", output, "--require", "--json").stdout)["requirements"]
    assert [each["verdict"] for each in listed] == ["met", "met"]
    assert listed[1]["bound"] == xr.load_dataset(output).y.max()


def test_changed_requirements_judge_the_stored_runs(tmp_path):
    path = experiment(tmp_path, "ishigami", 300, "a = sweep(5, 7)")
    output = tmp_path / "r.nc"
    run(path, output)
    assert "has no requirements" in shoal("summary", output, "--require", status=2).stderr
    asked = ("--set", "requirements.fair=mean(y - a / 2) <= 1")
    assert "shoal: 0 runs in" in shoal("run", path, "-o", output, *asked).stderr
    assert_same(xr.load_dataset(output), run(path, tmp_path / "fresh.nc", *asked))
    assert "already finished" in shoal("run", path, "-o", output, *asked).stderr

    run(path, output, "--set", "store=summary")
    refusal = shoal("run", path, "-o", output, "--set", "store=summary", *asked, status=2).stderr
    assert "only stored runs can be judged again" in refusal


@pytest.mark.extra
@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_a_summary_gives_the_same_verdicts_and_no_tighter_bounds(tmp_path, sampler):
    path = experiment(tmp_path, "ishigami", 20000, ASKED, f"sampler = {sampler}\nstore = summary")
    sketched = assert_one_answer(path)
    stored = run(path, tmp_path / "stored.nc", "--set", "store=runs")
    for name in stored.requirements.split():
        assert stored[f"{name}_verdict"] == sketched[f"{name}_verdict"]
    assert stored.high_bound <= sketched.high_bound < stored.high_bound + 0.1
    assert stored.y_quantile_ci_low.notnull().all()
    if sampler == "sobol":
        assert sketched.y_quantile_ci_low.isnull().all()
    else:
        assert (sketched.y_quantile_ci_low <= stored.y_quantile_ci_low).all()


def test_a_mean_is_undecided_where_its_runs_cannot_speak_for_it(tmp_path):
    result = campaign(
        tmp_path,
        "ishigami",
        40,
        """[requirements]
        skewed = mean(exp(2 * y)) < 1e30
        flat = mean(if(y > 99, 1, 0)) < 0.5
        certain = mean(a + b) < 8""",
    )
    assert result.skewed_verdict == UNDECIDED and result.skewed_runs_needed > 40
    assert result.flat_verdict == UNDECIDED and "every run gave the same value" in result.warnings
    assert result.certain_verdict == MET


@pytest.mark.parametrize(
    "line, cause",
    [
        ("tail = mean(nees) < 1", "'tail_bound' is both an output and a variable of requirement"),
        ("r = tail_rmse < 0.2", "start with a statistic"),
        ("r = share(tail_rmse) > 0.9", "share takes a condition"),
        ("r = share(diverged) < 5", "a share lies between 0 and 1"),
        ("r = quantile(tail_rmse, 95) < 1", "P between 0 and 1"),
        ("r = mean(tail_rmse) < 2 s", "where m is needed"),
        ("r = mean(2 * tail_rmse) < 2", "give the limit a unit"),
        ("r = mean(tail_rmse) == 2", "write <, <=, > or >="),
        ("r = mean(tail_rmse) < duration", "the limit must be a number"),
    ],
)
def test_a_bad_requirement_is_refused_at_its_line(tmp_path, line, cause):
    path = experiment(tmp_path, "streamer", 1, f"[requirements]\n{line}")
    message = shoal("check", path, status=2).stderr
    assert cause in message and "experiment.ini:7:" in message


def test_a_new_statistic_gives_way_to_a_users_name(tmp_path):
    result = campaign(tmp_path, "ishigami", 9, "[outputs]\ny_quantile_ci_low = 2 * y")
    assert np.array_equal(result.y_quantile_ci_low, 2 * result.y)
    table = pd.read_csv(
        io.StringIO(shoal("summary", tmp_path / "result.nc", "--csv", "--output", "y").stdout)
    )
    assert list(table.output) == ["y"] and table["quantile_ci_low_0.5"].isna().all()


def test_relative_precision_follows_the_mean_and_says_so(tmp_path):
    path = experiment(
        tmp_path, "ishigami", 100000, "[outputs]\nhigh = y > 12", "precision = high 10% relative"
    )
    assert "high to within 10% of its value" in shoal("run", path, "-o", tmp_path / "r.nc").stderr
    result = xr.load_dataset(tmp_path / "r.nc")
    assert 0.08 < (result.high_ci_high - result.high_mean) / result.high_mean <= 0.1
    absolute = shoal("run", path, "-o", tmp_path / "a.nc", "--set", "precision=high 10%")
    assert "10 percentage points" in absolute.stderr and "128 runs" in absolute.stdout


def test_export_gives_every_run_and_keeps_text_as_text(tmp_path):
    result = campaign(
        tmp_path,
        "streamer",
        2,
        """duration = 2
        settle_time = 1
        usbl_noise = uniform(0.1, 0.2)
        speed = sweep(1, 0.8)
        [case =1+1]
        links = 3
        [case a, "b" ü]
        links = 2
        link_inertia = morison""",
    )
    output = tmp_path / "runs.csv"
    shoal("export", tmp_path / "result.nc", "-o", output)
    table = pd.read_csv(output, float_precision="round_trip")
    assert list(table.case[::4]) == ["'=1+1", 'a, "b" ü'] and list(table.run) == [0, 1] * 4
    assert list(table.links) == [3] * 4 + [2] * 4 and table.link_inertia[7] == "morison"
    assert list(table.speed[:4]) == [1, 1, 0.8, 0.8] and set(table.status) == {"ok"}
    assert np.array_equal(table.usbl_noise, result.usbl_noise.values.ravel())
    assert np.array_equal(
        table["hydrophone_rmse.3"], result.hydrophone_rmse[..., 2].values.ravel(), equal_nan=True
    )
    assert (
        "already exists" in shoal("export", tmp_path / "result.nc", "-o", output, status=2).stderr
    )
    assert (
        "no run has a value"
        in shoal("summary", tmp_path / "result.nc", "--output", "tail_bound").stdout
    )


def test_the_best_of_several_cases_is_named(tmp_path):
    cases = "".join(f"[case {name}]\nhotel_load = {load}\n" for name, load in zip("abc", (9, 1, 5)))
    campaign(tmp_path, "transit", 1, cases)
    assert "best: case = b" in shoal("summary", tmp_path / "result.nc", "--output", "energy").stdout
