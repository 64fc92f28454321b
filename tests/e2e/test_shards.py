"""Shards, merged in any order, give the file of one job."""

import pytest
import xarray as xr

from support import assert_same, experiment, run, shoal

PARAMETERS = "noise = sweep(1, 2)\nsteps = sweep(1, 2, 3)\ntrouble = 0.1\n[case a]\n[case b]\nx = 1"


def shards(path, count, *words):
    outputs = [path.with_name(f"{index}-of-{count}.nc") for index in range(count)]
    for index, output in enumerate(outputs):
        shoal("run", path, "--shard", f"{index}/{count}", "-o", output, "--force", *words)
    return outputs


@pytest.mark.parametrize("runs, settings", [
    (1, ""),
    pytest.param(7001, "sampler = lhs\nbaseline = a\nsensitivity = on", marks=pytest.mark.extra),
    (1001, "store = summary\nsampler = sobol\nbaseline = a"), (3000, "precision = value 0.08"),
    (3000, "precision = value 0.08\nstore = summary")])
def test_merged_shards_equal_one_job(runs, settings, tmp_path, probe):
    path = experiment(tmp_path, "probe", runs, PARAMETERS, settings)
    first, second, third = shards(path, 3, *probe)
    assert "PARTIAL" in shoal("summary", second).stdout
    shoal("merge", third, first, second, *probe, "-o", tmp_path / "merged.nc")
    assert_same(run(path, tmp_path / "one.nc", *probe), xr.load_dataset(tmp_path / "merged.nc"))


def test_missing_doubled_and_foreign_shards_are_named(tmp_path):
    path = experiment(tmp_path, "ishigami", 30)
    first, second, third = shards(path, 3)
    merged = tmp_path / "merged.nc"

    def refusal(*files):
        return shoal("merge", *files, "-o", merged, status=2).stderr

    assert "missing: shard 1/3" in refusal(first, third)
    assert "shard 0/3 is given twice" in refusal(first, second, third, first)
    assert "shard is 0/2 here and 0/3 there" in refusal(first, shards(path, 2)[0])
    for words, part in (["--seed", 2], "seed is 2 here"), (["--runs", 31], "is 31 here and 30"):
        shoal("run", path, "--shard", "2/3", "-o", tmp_path / "odd.nc", "--force", *words)
        message = refusal(first, second, tmp_path / "odd.nc")
        assert "odd.nc is foreign" in message and part in message
    assert not list(tmp_path.glob("merged*"))

    shoal("merge", first, second, third, "-o", merged)
    assert "already exists" in refusal(first, second, third)
    assert "resuming: 30 runs" in shoal("run", path, "-o", merged, "--runs", 40).stderr
