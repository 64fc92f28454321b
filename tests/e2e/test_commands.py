"""The command line, and what it does with the files around it."""

import csv
import io
import json
import os
import pty
import re
import subprocess

import netCDF4
import numpy as np
import pytest
import xarray as xr

from support import (ROOT, assert_same, command, environment, experiment, isas, journal_of, run,
                     shoal)

STUDIES = ["avoidance", "connectivity", "ishigami", "streamer", "transit"]


def test_help_version_and_usage():
    assert re.fullmatch(r"shoal \d+\.\d+\.\d+\n", shoal("--version").stdout)
    assert "replay" in shoal("--help").stdout
    assert "--time-limit" in shoal("run", "--help").stdout
    assert "usage" in shoal(status=2).stderr
    assert "did you mean 'summary'" in shoal("sumary", status=2).stderr
    assert "did you mean '--threads'" in shoal("run", "a", "--thread", "2", status=2).stderr
    assert "usage: shoal replay" in shoal("replay", "a.nc", status=2).stderr
    assert "--shard 2/2" in shoal("run", "a", "--shard", "2/2", status=2).stderr
    assert [line.split()[0] for line in shoal("studies").stdout.splitlines()] == STUDIES


@pytest.mark.parametrize("study", STUDIES)
def test_describe_parses_back_to_the_defaults(study, tmp_path):
    described = tmp_path / "described.ini"
    described.write_text(shoal("describe", study).stdout)
    spelled = run(described, tmp_path / "a.nc", "--runs", 2)
    bare = run(experiment(tmp_path, study, 2), tmp_path / "b.nc")
    assert_same(spelled, bare)
    assert spelled.identity == bare.identity
    for output in bare.outputs.split():
        assert f"#   {output} (" in described.read_text()


def test_check_estimates_the_size(tmp_path):
    path = experiment(tmp_path, "ishigami", 20000, "a = sweep(1, 2, 3)\n[case p]\n[case q]")
    text = shoal("check", path).stdout
    assert "6 (2 cases x 3 a)" in text and "120000" in text and "on one core" in text
    run(path, tmp_path / "r.nc")
    estimate = 1e6 * float(re.search(r"about ([\d.]+) MB", text)[1])
    assert estimate == pytest.approx((tmp_path / "r.nc").stat().st_size, rel=0.05)


def test_the_file_has_the_promised_shape_and_provenance(tmp_path, probe):
    path = experiment(tmp_path, "probe", 5, "noise = sweep(2, 1)\nmode = sweep(doubled, plain)\n"
                      "steps = integer(1, 3)\n[case z]\noffset = 1 km\n[case a]", "title = T")
    data = run(path, tmp_path / "r.nc", *probe, "--seed", 2**63 + 1, env={"SLURM_JOB_ID": "77"})
    assert data.series.dims == ("case", "noise", "mode", "run", "place")
    assert data.series_quantile.dims == ("case", "noise", "mode", "quantile", "place")
    assert data.sign_share.dims == ("case", "noise", "mode", "sign_kind")
    assert list(data.case) == ["z", "a"] and list(data.noise) == [2, 1]
    assert list(data.offset) == [1000, 0] and data.delay.dims == ()
    assert set(data.steps.values.ravel()) <= {1, 2, 3}
    assert data.sometimes.dtype == float and data.sometimes.units == "s"
    assert data.sign.flag_meanings == "negative positive"
    plain, doubled = (data.value.sel(case="a", noise=1, mode=mode) for mode in ("plain", "doubled"))
    assert np.allclose(doubled - plain, data.x.sel(case="a", noise=1, mode="plain"))
    assert all({"units", "long_name"} <= set(data[name].attrs) for name in data.variables)
    assert (data.format_version, data.model_version, data.seed) == (1, 1, 2**63 + 1)
    assert (data.title, data.ranks, data.slurm_job_id) == ("T", 1, "77")
    assert data.instruction_set == isas()[-1] and "--seed" in data.command_line
    header = subprocess.check_output(["ncdump", "-h", tmp_path / "r.nc"], text=True)
    assert "\tstring " not in header and "group" not in header
    data.sel(case=["a"], mode="plain").to_netcdf(tmp_path / "part.nc")
    assert xr.load_dataset(tmp_path / "part.nc").mode == "plain"


def test_overrides_beat_cases_and_are_stored_as_a_whole_experiment(tmp_path):
    path = experiment(tmp_path, "ishigami", 5, "b = sweep(1, 2)\n[case p]\na = 1\n[case q]")
    data = run(path, tmp_path / "r.nc", "--set", "a=3", "--set", "b = 0.5", "--runs=4",
               "--set", "sampler=lhs")
    assert (data.a, data.b, data.sizes["run"], data.sampler) == (3, 0.5, 4, "lhs")
    path.write_text(data.experiment)
    assert_same(data, run(path, tmp_path / "again.nc"))
    message = shoal("check", path, "--set", "aa=1", status=2).stderr
    assert message.startswith("--set aa=1: unknown parameter 'aa'")


def test_a_mistake_ends_every_rank_before_any_work(tmp_path):
    path = experiment(tmp_path, "avoidance", 5, "speed = 3 m/s")
    done = shoal("run", path, "-o", tmp_path / "r.nc", ranks=3, status=2)
    assert done.stderr.count(f"{path}:6: speed") == 1
    assert list(tmp_path.iterdir()) == [path]


def test_outputs_are_checked_first_and_never_overwritten(tmp_path):
    path = experiment(tmp_path, "ishigami", 5)
    assert "does not exist" in shoal("run", path, "-o", tmp_path / "no/r.nc", status=2).stderr
    assert "a folder" in shoal("run", path, "-o", tmp_path, status=2).stderr
    assert "--force" in shoal("run", path, "-o", path, status=2).stderr
    assert "[experiment]" in path.read_text() and not journal_of(path).exists()

    shoal("run", path, cwd=tmp_path)
    before = (tmp_path / "experiment.nc").read_bytes()
    message = shoal("run", path, "--seed", 2, cwd=tmp_path, status=2).stderr
    assert "seed is 2 here and 1 there" in message
    assert (tmp_path / "experiment.nc").read_bytes() == before
    assert run(path, tmp_path / "experiment.nc", "--seed", 2).seed == 2
    assert sorted(file.name for file in tmp_path.iterdir()) == ["experiment.ini", "experiment.nc"]


def test_an_instruction_set_that_the_cpu_lacks_is_refused(tmp_path):
    path = experiment(tmp_path, "ishigami", 5)
    hidden = {"SHOAL_ISA": "avx512", "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX512F"}
    assert "this CPU lacks it" in shoal("run", path, env=hidden, status=2).stderr
    assert "unknown" in shoal("run", path, env={"SHOAL_ISA": "neon"}, status=2).stderr


def test_cores_are_shared_and_overbooking_is_told(tmp_path):
    path = experiment(tmp_path, "ishigami", 5)
    cores = len(os.sched_getaffinity(0))
    unset = {"OMP_NUM_THREADS": ""}
    assert run(path, tmp_path / "r.nc", env=unset).threads == cores
    assert run(path, tmp_path / "r.nc", env=unset, ranks=2).threads == (cores + 1) // 2
    done = shoal("run", path, "-o", tmp_path / "s.nc", "--threads", cores + 1)
    assert f"{cores + 1} threads share {cores} usable" in done.stderr


@pytest.mark.extra
def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(tmp_path, probe):
    words = ["run", experiment(tmp_path, "probe", 10**6, "delay = 5"), *probe, "-o",
             tmp_path / "r.nc", "--time-limit"]
    log = shoal(*words, 2.5, status=75).stderr
    assert re.search(r"\d+ of 1000000 runs, \d+ runs/s, .* left\n", log) and "\033" not in log
    ours, theirs = pty.openpty()
    subprocess.run(command(*words, 1.5), env=environment(), stderr=theirs)
    assert re.search(r"\r\033\[K\[ {20}\] +0%", os.read(ours, 4096).decode())
    os.close(ours)
    os.close(theirs)


def test_summaries_keep_text_as_text(tmp_path, probe):
    names = ['=cmd|"x", y', "<b>&$HOME\\", "-1"]
    cases = "".join(f"[case {name}]\n" for name in names)
    path = experiment(tmp_path, "probe", 1, "noise = 0\nx = -1\n" + cases, 'title = "a" & <b> # c')
    data = run(path, tmp_path / "r.nc", *probe)
    assert list(data.case) == names

    rows = list(csv.DictReader(io.StringIO(shoal("summary", tmp_path / "r.nc", "--csv").stdout)))
    assert [row["case"] for row in rows[:3]] == ["'" + names[0], names[1], "'-1"]
    assert rows[0]["mean"] == "-1" and rows[0]["std"] == ""

    text = shoal("summary", tmp_path / "r.nc", "--json").stdout
    parsed = json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))
    assert parsed["title"] == '"a" & <b> # c' and parsed["partial"] is False
    assert [row["at"]["case"] for row in parsed["statistics"][:3]] == names
    assert parsed["statistics"][0]["std"] is None


def test_summaries_give_the_files_numbers(tmp_path, probe):
    path = experiment(tmp_path, "probe", 64, "noise = sweep(1, 2)\ntrouble = 0.2\n[case a]\n"
                      "[case b]\nmode = doubled", "baseline = a\nsensitivity = on")
    data = run(path, tmp_path / "r.nc", *probe)
    rows = json.loads(shoal("summary", tmp_path / "r.nc", "--json").stdout)["statistics"]
    assert len(rows) == 4 * 9
    for row in rows:
        name, at = row["output"], data.sel(row["at"])
        at = at.sel(place=row["element"] or 1, sign_kind=row["kind"] or "negative")
        assert row["mean"] == at[name + ("_share" if row["kind"] else "_mean")]
        assert row["diff_ci_low"] == at[name + "_diff_ci_low"]
        assert row["failed"] == (at.status != 0).sum() > 0
        if not row["kind"]:
            assert row["quantile_0.95"] == at[name + "_quantile"].sel(quantile=0.95)
            assert row["sobol_total_x"] == at[name + "_sobol_total"].sel(factor="x")
    text = shoal("summary", tmp_path / "r.nc").stdout
    for part in ("non_finite: ", "model_error: ", "difference", "(the noise)", "95% interval"):
        assert part in text


def test_replay_finds_its_point_and_tells_of_a_mismatch(tmp_path):
    path = experiment(tmp_path, "avoidance", 3, "wall_angle = sweep(0, 30)\nsensor_noise = 0.1\n"
                      "[case a]\n[case b = 2]\nspeed = uniform(0.1, 0.2)")
    result, trace = tmp_path / "r.nc", tmp_path / "trace.nc"
    data = run(path, result)
    words = ["replay", result, "--run", 2, "-o", trace, "--at", "case=b = 2"]
    assert "add --at wall_angle=VALUE" in shoal(*words, status=2).stderr
    assert "swept over 0, 30" in shoal(*words, "--at", "wall_angle=31", status=2).stderr
    words += ["--at", "wall_angle=30 deg"]
    assert "it reproduces" in shoal(*words).stderr
    replay = xr.load_dataset(trace)
    stored = data.sel(case="b = 2", wall_angle=30, run=2)
    assert (replay.speed, replay.min_clearance) == (stored.speed, stored.min_clearance)
    assert replay.reproduced == "yes" and replay.sizes["time"] > 100
    assert "--force" in shoal(*words, status=2).stderr

    with netCDF4.Dataset(result, "a") as edited:
        edited["min_clearance"][1, 1, 2] = 9
    assert "does not reproduce" in shoal(*words, "--force", status=1).stderr
    assert xr.load_dataset(trace).reproduced == "no"


def test_python_commands_say_what_to_install():
    for name, package in ("report", "python3-xarray"), ("picks", "python3-scipy"):
        assert package in shoal(name, "x", env={"PYTHON": "/bin/false"}, status=1).stderr


@pytest.mark.extra
def test_every_shipped_experiment_runs_and_opens_with_its_question(tmp_path):
    paths = sorted((ROOT / "experiments").glob("*.ini"))
    assert len(paths) > 20
    for path in paths:
        assert re.match(r"(#.*\n)*#.*\?", path.read_text()), path
        if "\nrare =" in path.read_text():  # one run of these takes seconds
            shoal("check", path)
            continue
        brief = ["--set", "search_runs=350"] if "search_runs" in path.read_text() else []
        data = run(path, tmp_path / "r.nc", "--runs", 1, *brief)
        assert data.status_count.sel(status_kind="ok").sum() == data.status_count.sum(), path


def test_a_parameter_without_effect_is_pointed_out(tmp_path):
    path = experiment(tmp_path, "connectivity", 1, "vehicles = 9")
    assert f"{path}:6: vehicles is ignored without layout = random" in shoal("check", path).stderr
    assert not shoal("check", path, "--set", "layout=sweep(tiers, random)").stderr
