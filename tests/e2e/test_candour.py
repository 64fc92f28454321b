"""What the commands say when a number is doubtful, rare or easily misread."""

import json
import re
import shutil

import numpy as np
import pytest
import xarray as xr

from support import ROOT, assert_same, build_plugin, campaign, experiment, journal_of, run, shoal

RARELY_TOO_DEEP = ("target_depth = uniform(0, 303)\ntime_allowed = 5000\n"
                   "surge_power = uniform(100, 120)")
SHORT_TOW = "duration = 4\nsettle_time = 1\nlinks = 3\n"


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    library = tmp_path_factory.mktemp("plugin") / "probe.so"
    return ["--plugin", build_plugin(ROOT / "tests/e2e/plugins/probe.c", library)]


def summary(folder):
    return shoal("summary", folder / "result.nc").stdout


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_indices_of_a_rare_event(tmp_path, sampler):
    settings = f"sensitivity = on\nsampler = {sampler}\n"
    sketched = campaign(tmp_path, "transit", 5000, RARELY_TOO_DEEP, settings + "store = summary")
    data = campaign(tmp_path, "transit", 5000, RARELY_TOO_DEEP, settings)
    low, high = data.feasible_sobol_total_ci_low.values, data.feasible_sobol_total_ci_high.values
    assert 0.85 < low[0] < 1 <= high[0] and low[1] == 0 < high[1] < 0.1
    names = [name for name in sketched if "sobol" in name]
    assert_same(data[names], sketched[names])
    assert data.energy_sobol_count < 5000
    assert f"(from only {data.energy_sobol_count.item()} of 5000 runs)" in summary(tmp_path)


def test_too_few_events_leave_an_index_open(tmp_path):
    data = campaign(tmp_path, "transit", 200, RARELY_TOO_DEEP, "sensitivity = on\nsampler = lhs")
    assert 197 <= data.feasible.sum() < 200
    for kind in "first", "total":
        assert (data[f"feasible_sobol_{kind}_ci_low"] <= 0).all()
        assert (data[f"feasible_sobol_{kind}_ci_high"] >= 1).all()


def test_rounding_gets_no_index(tmp_path):
    data = campaign(tmp_path, "transit", 256, "current_speed = 0.2\ntarget_x = 0\n"
                    "time_allowed = 400\ncurrent_direction = uniform(0, 360)\n"
                    "max_speed = uniform(2, 2.5)", "sensitivity = on")
    assert 0 < data.energy_std < 1e-11
    assert data.energy_sobol_first.isnull().all() and data.energy_sobol_total.isnull().all()
    assert data.time_margin_sobol_total.notnull().all()


@pytest.mark.parametrize("store", ["runs", "summary"])
def test_an_interval_is_cut_only_where_no_run_was_negative(tmp_path, plugin, store):
    for offset, is_cut in (0, True), (-0.01, False):
        path = experiment(tmp_path, "probe", 8, f"x = choice({'0, ' * 7}100)\nnoise = 0\n"
                          f"offset = {offset}", f"store = {store}\nseed = 2")
        data = run(path, tmp_path / "result.nc", *plugin)
        assert data.value_ci_low < 0 < data.value_mean
        table = summary(tmp_path).split("\n\n")[1]
        assert (" 0* to " in table, "unreliable" in table) == (is_cut, is_cut)
        rows = json.loads(shoal("summary", tmp_path / "result.nc", "--json").stdout)["statistics"]
        assert rows[0]["ci_low"] == data.value_ci_low


def test_a_rare_share_has_its_count_and_a_route_its_reason(tmp_path):
    path = experiment(tmp_path, "transit", 3000, RARELY_TOO_DEEP.replace("303", "301"))
    text = shoal("run", path, "-o", tmp_path / "r.nc").stdout
    count = int((xr.load_dataset(tmp_path / "r.nc").feasible == 0).sum())
    assert f"(all but {count} runs)" in text and re.search(rf"too_deep .*\({count} runs\)", text)


def test_many_points_print_their_extremes(tmp_path):
    levels = ", ".join(map(str, range(100, 240, 2)))
    path = experiment(tmp_path, "transit", 1, f"time_allowed = sweep({levels})")
    text = shoal("run", path, "-o", tmp_path / "r.nc").stdout
    energy = xr.load_dataset(tmp_path / "r.nc").energy_mean
    table, = (part for part in text.split("\n\n") if part.startswith("energy"))
    assert "only the lowest and the highest" in table and "too_little_time" in text
    assert ({float(line.split()[0]) for line in table.splitlines()[3:]}
            == {energy.idxmin().item(), energy.idxmax().item()})


@pytest.mark.parametrize("store", ["runs", "summary"])
def test_every_command_warns_of_failed_runs(tmp_path, plugin, store):
    path = experiment(tmp_path, "probe", 60, "trouble = sweep(0, 0.5)", f"store = {store}")
    output, shards = tmp_path / "r.nc", [tmp_path / f"{index}.nc" for index in range(2)]
    for index, shard in enumerate(shards):
        run(path, shard, "--shard", f"{index}/2", *plugin)
    said = [shoal(*words, *plugin).stderr for words in [
        ("run", path, "-o", output, "--quiet"), ("run", path, "-o", output, "--force"),
        ("summary", output), ("summary", output, "--csv"),
        ("merge", *shards, "-o", output, "--force")]]
    data = xr.load_dataset(output)
    failed = 120 - data.status_count.sel(status_kind="ok").sum().item()
    assert re.match(rf"{failed} of 120 runs failed .* at trouble = 0.5\. ", data.warnings)
    assert all(text.count(f"shoal: warning: {data.warnings}\n") == 1 for text in said)
    assert json.loads(shoal("summary", output, "--json").stdout)["warnings"] == [data.warnings]
    assert "warnings" not in run(path, output, "--set", "trouble=0", *plugin).attrs


def test_a_gate_that_rejects_many_ranges(tmp_path):
    path = experiment(tmp_path, "streamer", 2, SHORT_TOW + "range_gate = sweep(4, 0.001)")
    said = shoal("run", path, "-o", tmp_path / "r.nc", "--quiet").stderr
    assert re.search(r"warning: .*ranges_rejected .* 1 of 2 points.* at range_gate = 0.001", said)
    assert shoal("run", path, "-o", tmp_path / "s.nc", "--quiet", "--set",
                 "range_gate=4").stderr == ""


@pytest.mark.parametrize("sampler", ["lhs", "sobol"])
def test_few_runs_are_not_spread(tmp_path, sampler):
    path = experiment(tmp_path, "ishigami", 16, settings=f"sampler = {sampler}")
    assert f":4: with runs = 16, sampler = {sampler} is just plain" in shoal("check", path).stderr
    words = ["run", path, "-o", tmp_path / "r.nc", "--quiet", "--runs"]
    assert "in part plain random" in shoal(*words, 31).stderr
    assert shoal(*words, 32, "--force").stderr == ""


def test_check_describes_each_distribution(tmp_path):
    path = experiment(tmp_path, "transit", 9, "battery = lognormal(3, 0.3) kJ\n"
                      "current_speed = triangular(0, 0, 3)\ntarget_y = normal(0, 10)\n"
                      "target_x = uniform(1000000, 1000001)\nvehicle = choice(remus, marta)\n"
                      "[case a]\n[case b]\ntarget_depth = choice(1, 10, 1, 20)")
    text = shoal("check", path).stdout
    for line in ["current_speed: mean 1 m/s, from 0 to 3 m/s", "vehicle: one of remus, marta",
                 "target_y: mean 0 m, median 0 m, 99% from -25.76 to 25.76 m",
                 "target_x: mean 1000000.5 m, from 1000000 to 1000001 m",
                 "target_depth (case b): mean 8 m, from 1 to 20 m"]:
        assert text.count(f" {line}\n") == 1, text
    found = re.search(r"battery: mean (\S+) J, median (\S+) J, 99% from (\S+) to (\S+) J", text)
    assert [float(word) for word in found.groups()] == pytest.approx(
        1000 * np.exp(3 + 0.3 * np.array([0.3 / 2, 0, -2.5758, 2.5758])), rel=5e-4)


@pytest.mark.parametrize("study, verdict", [("transit", "yes"), ("ishigami", "unchecked")])
def test_an_unfinished_campaign_replays(tmp_path, study, verdict):
    stored, output = ROOT / f"tests/fixtures/format-1/{study}.nc", tmp_path / "r.nc"
    shutil.copy(journal_of(stored), journal_of(output))
    data = xr.load_dataset(stored)
    words = ["--run", 0, *(f"--at={name}={data[name].values[0]}"
                           for name in data.status_count.dims[:-1]), "--force", "-o"]
    assert "unfinished" in shoal("replay", output, *words, tmp_path / "early.nc").stderr
    shoal("replay", stored, *words, tmp_path / "late.nc")
    early = xr.load_dataset(tmp_path / "early.nc")
    assert early.reproduced == verdict
    assert_same(early, xr.load_dataset(tmp_path / "late.nc"))
    for source in output, journal_of(output):
        for target in output, journal_of(output):
            assert "the result itself" in shoal("replay", source, *words, target, status=2).stderr
