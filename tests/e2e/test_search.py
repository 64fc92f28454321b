"""The search for the best design: its answers, its one answer, and what it says of them."""

import json
import signal

import numpy as np
import pytest
import xarray as xr

from search_problems import PROBLEMS
from support import (
    assert_one_answer,
    assert_same,
    campaign,
    experiment,
    journal_of,
    records,
    run,
    shoal,
    start,
    wait_for,
)

BOWL = """a = search(0, 10)
[variables]
far = search(-40, 40) m
aim = sweep(-9, 12) m
wind = normal(0, 2) m
[case searched]
[case plain]
a = 7
far = 0
"""
GOAL = (
    "minimise = mean((a - 3)^2 + ((far - aim + wind) / 1 m)^2 + x1)\nsearch_runs = 2000\n"
    "baseline = plain"
)


def test_each_point_finds_its_own_answer_and_confirms_it(tmp_path):
    path = experiment(tmp_path, "ishigami", 200, BOWL, GOAL)
    done = shoal("run", path, "-o", tmp_path / "r.nc")
    result = xr.load_dataset(tmp_path / "r.nc")
    found = result.sel(case="searched")
    assert np.allclose(found.far_best, [-9, 12], atol=0.5) and np.allclose(
        found.a_best, 3, atol=0.5
    )
    assert (found.far == found.far_best).all() and result.far_best.sel(case="plain").isnull().all()
    assert (found.search_spent.max("search_generation") <= 2000).all()
    assert (found.far_effect > 30).all() and "warnings" not in result.attrs
    assert np.array_equal(result.search_estimate, result.search_objective_mean)
    assert (
        found.search_objective_diff_ci_high < -80
    ).all() and "gain over case plain: +" in done.stdout

    lines = [line.strip() for line in done.stdout.splitlines() if line.startswith("    ")][:4]
    (tmp_path / "pasted.ini").write_text(
        "[experiment]\nstudy = ishigami\nruns = 200\n" + "\n".join(lines)
    )
    assert np.array_equal(run(tmp_path / "pasted.ini", tmp_path / "p.nc").y, found.y[0])
    shoal(
        "replay",
        tmp_path / "r.nc",
        "--run",
        3,
        "--at",
        "case=searched",
        "--at",
        "aim=12",
        "-o",
        tmp_path / "t.nc",
    )


@pytest.mark.parametrize("store", ["runs", pytest.param("summary", marks=pytest.mark.extra)])
def test_extension_and_shards_give_the_same_result_without_searching_again(tmp_path, store):
    path = experiment(tmp_path, "ishigami", 100, BOWL, f"{GOAL}\nstore = {store}")
    expected = run(path, tmp_path / "whole.nc")
    run(path, tmp_path / "grown.nc", "--runs", 60)
    assert "shoal: 160 runs in" in shoal("run", path, "-o", tmp_path / "grown.nc").stderr
    assert_same(expected, xr.load_dataset(tmp_path / "grown.nc"))
    for shard in range(3):
        run(path, tmp_path / f"{shard}.nc", "--shard", f"{shard}/3")
    shoal("merge", *tmp_path.glob("?.nc"), "-o", tmp_path / "merged.nc")
    assert_same(expected, xr.load_dataset(tmp_path / "merged.nc"))


@pytest.mark.extra
def test_a_noisy_search_has_one_answer_and_resumes_after_a_kill(tmp_path):
    path = experiment(
        tmp_path,
        "avoidance",
        32,
        (
            "threshold = search(0.3, 3)\nwall_angle = uniform(0, 80)\n"
            "speed = 0.5\n[requirements]\ncalm = mean(triggers) < 2"
        ),
        "maximise = quantile(min_clearance, 0.2)\nsearch_runs = 1500",
    )
    expected = assert_one_answer(path)
    output = tmp_path / "killed.nc"
    with start("run", path, "-o", output, "--threads", 1, env={"SHOAL_BLOCK_RUNS": "1"}) as process:
        wait_for(lambda: len(records(journal_of(output))) > 200)
        process.send_signal(signal.SIGKILL)
    assert "no runs have confirmed an answer yet" in shoal("summary", output).stdout
    assert (
        "no answer" in shoal("replay", output, "--run", 0, "-o", tmp_path / "t.nc", status=2).stderr
    )
    assert "resuming" in shoal("run", path, "-o", output).stderr
    assert_same(expected, xr.load_dataset(output))


@pytest.mark.extra
@pytest.mark.many_runs
def test_confirmed_intervals_cover_and_requirements_hold(tmp_path):
    covered, met = [], []
    for problem in PROBLEMS[::3]:
        (tmp_path / "p.ini").write_text(problem.text())
        for seed in range(10):
            result = run(tmp_path / "p.ini", tmp_path / "p.nc", "--seed", seed)
            x = np.array([result[f"v{i}_best"] for i in range(problem.size)])
            covered.append(result.search_ci_low <= problem.truth(x) <= result.search_ci_high)
            met += [result.low_verdict == 1] if "low_verdict" in result else []
            assert problem.kind == "two_basins" or problem.gap(x) < 0.25 * problem.gap(
                np.full(2, -3.0)
            )
    assert np.mean(covered) >= 0.85 and np.mean(met) >= 0.7


def test_failed_runs_come_before_the_objective_and_whole_numbers_stay_whole(tmp_path):
    """A slow vehicle looks cheap, since it has no energy for the long routes that it misses."""
    result = campaign(
        tmp_path,
        "transit",
        300,
        "max_speed = search(0.1, 3)\ntarget_x = uniform(10, 200)\ntarget_depth = 0",
        "minimise = mean(energy)\nsearch_runs = 3000",
    )
    assert result.energy_count > 285
    result = campaign(
        tmp_path,
        "connectivity",
        2,
        "vehicles = search(2, 9)\nlayout = random\nintervals = 2",
        "minimise = mean(abs(vehicles - 6.3))\nsearch_runs = 200",
    )
    assert result.vehicles_best == 6


def test_it_tells_of_bounds_of_motion_and_of_requirements_out_of_reach(tmp_path):
    result = campaign(
        tmp_path,
        "ishigami",
        50,
        "a = search(2, 5)\n[requirements]\nlow = mean(a) < 1",
        "maximize = mean(a)",
    )
    assert result.a_best == 2 and "The best a lies on a bound" in result.warnings
    assert "Requirement low: the search found no design that meets it" in result.warnings
    names = [f"v{i}" for i in range(8)]
    valley = " + ".join(f"100 * ({b} - {a}^2)^2 + (1 - {a})^2" for a, b in zip(names, names[1:]))
    result = campaign(
        tmp_path,
        "ishigami",
        1,
        "[variables]\n" + "".join(f"{name} = search(-9, 2)\n" for name in names),
        f"minimise = mean({valley})\nsearch_runs = 450",
    )
    assert result.search_moving == 1 and "still moving" in result.warnings
    (answer,) = json.loads(shoal("summary", tmp_path / "result.nc", "--json").stdout)["answers"]
    assert answer["best"]["v3"] == result.v3_best


def test_a_share_of_a_comparison_leads_to_a_small_feasible_region(tmp_path):
    values = "[variables]\n" + "".join(f"{name} = search(-10, 10)\n" for name in "pqrs")
    asked = "[requirements]\nnear = share(hypot(p - 6, q - 6, r + 6, s) + x1 / 10 < 1.5) >= 90 %"
    result = campaign(tmp_path, "ishigami", 200, values + asked, "minimise = mean(p)")
    assert 4.5 < result.p_best < 5.2 and result.near_estimate > 0.85


def test_it_tells_of_a_plateau_and_of_runs_without_a_value(tmp_path):
    path = experiment(
        tmp_path, "ishigami", 100, "a = search(1, 2)", "maximise = share(sqrt(x1) > 9)"
    )
    done = shoal("run", path, "-o", tmp_path / "r.nc")
    assert "Its answer is arbitrary" in done.stderr and "still moving" not in done.stderr
    assert "The objective has no value in" in done.stderr
    assert "of 100 fresh runs that have a value" in done.stdout


def test_invalid_candidates_do_not_end_it(tmp_path):
    result = campaign(
        tmp_path,
        "ishigami",
        5,
        "b = sqrt(v - 8)\n[variables]\nv = search(0, 10)",
        "minimise = mean((v - 7)^2)\nsearch_runs = 600",
    )
    assert 8 <= result.v_best < 8.01 and result.y_count == 5


@pytest.mark.parametrize(
    "parameters, settings, cause",
    [
        ("a = search(1, 2)", "", "a search needs an objective"),
        ("", "minimise = mean(y)", "nothing to search"),
        ("a = search(1, 2)", "minimise = y", "start with a statistic"),
        (
            "a = search(1, 2)",
            "minimise = mean(y)\nmaximize = mean(y)",
            "the objective is already set",
        ),
        ("a = search(1, 2)", "minimise = mean(y)\nsensitivity = on", "cannot go with sensitivity"),
        (
            "a = search(1, 2)\n[variables]\na_best = 1",
            "minimise = mean(y + a_best)",
            "'a_best' is both",
        ),
    ],
)
def test_what_cannot_be_searched_is_refused(tmp_path, parameters, settings, cause):
    assert (
        cause
        in shoal(
            "check", experiment(tmp_path, "ishigami", 1, parameters, settings), status=2
        ).stderr
    )
