"""The real job scripts, submitted with sbatch, from a folder with a space and an accent."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import xarray as xr

from manual import run_commands
from support import (ROOT, assert_same, build_plugin, experiment, journal_of, records, run,
                     wait_for)

PLUGIN = ["--plugin", "the probe.so"]
OUTPUT = Path("résultat 1.nc")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    own = tmp_path / "levé 1"
    for name in "jobs", "experiments":
        shutil.copytree(ROOT / name, own / name)
    monkeypatch.chdir(own)
    build_plugin(ROOT / "tests/e2e/plugins/probe.c", own / "the probe.so")
    yield own
    for log in own.glob("slurm-*.out"):
        print(log.name, log.read_text())


def call(*words):
    return subprocess.check_output([str(word) for word in words], text=True).strip()


def submit(path, *words):
    return call("sbatch", "--parsable", "jobs/batch.sbatch", path, "-o", OUTPUT, *words)


def wait_for_queue():
    wait_for(lambda: not call("squeue", "-h"), seconds=400, pause=0.3)


def fact(job, name):
    return re.search(rf"\b{name}=(\S+)", call("scontrol", "show", "job", job))[1]


def wait_for_work(output):
    wait_for(lambda: len(records(journal_of(output))) > 3, pause=0.05)


def assert_undisturbed(path, *words):
    data = xr.load_dataset(OUTPUT)
    assert_same(run(path, "expected.nc", *words, "--threads", 32), data)
    return data


def test_a_plain_job(folder):
    path = experiment(folder, "avoidance", 200, "sensor_noise = sweep(0.1, 0.2)", name="un mur.ini")
    job = submit(path)
    wait_for_queue()
    data = assert_undisturbed(path)
    assert (data.ranks, data.threads, data.slurm_job_id) == (2, 2, job)
    assert fact(job, "JobState") == "COMPLETED"


@pytest.mark.parametrize("to", [[], ["--batch"]])
def test_a_warned_job_requeues_itself(to, folder):
    path = experiment(folder, "probe", 1000, "delay = 20")
    job = submit(path, *PLUGIN)
    wait_for_work(OUTPUT)
    call("scancel", "--signal=USR1", *to, job)
    wait_for_queue()
    assert_undisturbed(path, *PLUGIN)
    assert (fact(job, "JobState"), fact(job, "Restarts")) == ("COMPLETED", "1")
    log = (folder / f"slurm-{job}.out").read_text()
    assert "run the same command again" in log and "resuming" in log


def test_slurms_own_warning_requeues_it_too(folder):
    """The time limit leaves under the 120 s of the script's warning, so Slurm sends it unasked."""
    job = call("sbatch", "--parsable", "--time=2", "jobs/batch.sbatch",
               experiment(folder, "probe", 10**6, "delay = 20"), *PLUGIN)
    wait_for(lambda: fact(job, "Restarts") != "0", seconds=100, pause=0.5)
    call("scancel", job)
    wait_for_queue()


def test_a_job_that_gets_nowhere_gives_up(folder):
    job = submit(experiment(folder, "probe", 4, "delay = 100 s"), *PLUGIN)
    log = folder / f"slurm-{job}.out"
    for attempt in 1, 2, 3:
        wait_for(lambda: log.exists() and log.read_text().count("4 runs over") == attempt)
        call("scancel", "--signal=USR1", job)
    wait_for_queue()
    assert fact(job, "JobState") == "FAILED" and "a longer --time" in log.read_text()


def test_a_cancelled_job_stays_cancelled(folder):
    job = submit(experiment(folder, "probe", 10**5, "delay = 20"), *PLUGIN)
    wait_for_work(OUTPUT)
    call("scancel", job)
    wait_for_queue()
    assert (fact(job, "JobState"), fact(job, "Restarts")) == ("CANCELLED", "0")
    assert journal_of(OUTPUT).exists()


def test_an_array_with_an_interrupted_shard_and_its_merge(folder):
    path = experiment(folder, "probe", 1200, "delay = 20", name="la sonde.ini")
    text = call("jobs/array.sh", path, 3, "-o", OUTPUT, *PLUGIN, "--seed=4", "--", "--time=30")
    wait_for_work(f"{OUTPUT}.shards/1-of-3.nc")
    call("scancel", "--signal=USR1", re.search(r"as job (\d+)", text)[1] + "_1")
    wait_for_queue()
    assert_undisturbed(path, *PLUGIN, "--seed", 4)
    assert "resuming" in next(folder.glob("slurm-*_1.out")).read_text()


def test_the_commands_of_the_clusters_page(tmp_path):
    run_commands(ROOT / "docs/clusters.md", tmp_path)
    wait_for_queue()
    assert {"mix.nc", "errors.nc", "joined.nc"} <= {path.name for path in tmp_path.iterdir()}
    assert len(list(tmp_path.glob("results/*.html"))) == 3
