"""Interrupted, damaged and extended campaigns end with the undisturbed answer."""

import contextlib
import functools
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
import xarray as xr

from support import (ROOT, assert_same, build_plugin, command, environment, experiment, journal_of,
                     records, run, shoal, start, wait_for)


class Campaign:
    """A second or so of sleeping runs, and the answer that they must come to."""

    def __init__(self, folder, probe, runs=300, parameters="delay = 2", settings=""):
        parameters = f"noise = sweep(1, 2)\n{parameters}"
        self.path = experiment(folder, "probe", runs, parameters, settings)
        self.output = folder / "r.nc"
        self.journal = journal_of(self.output)
        self.words = ["run", self.path, *probe, "-o", self.output]
        self.expected = run(self.path, folder / "expected.nc", *probe, "--threads", 16)

    def interrupt(self, number=signal.SIGUSR1, ranks=None, blocks=4):
        process = start(*self.words, "--threads", 1, ranks=ranks, env={"SHOAL_BLOCK_RUNS": "5"})
        wait_for(lambda: len(records(self.journal)) > blocks)
        process.send_signal(number)
        message = process.communicate(timeout=60)[1]
        assert not self.output.exists()
        return process.returncode, message

    def finish(self, *words, **options):
        message = shoal(*self.words, "--threads", 16, *words, **options).stderr
        assert_same(self.expected, xr.load_dataset(self.output))
        assert not self.journal.exists()
        self.output.unlink()
        return message


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT])
def test_signals_stop_cleanly(number, ranks, tmp_path, probe):
    campaign = Campaign(tmp_path, probe, parameters=f"delay = {20 if ranks else 4}")
    status, message = campaign.interrupt(number, ranks)
    if ranks is None or number == signal.SIGUSR1:  # otherwise mpirun picks the status
        assert status == 75 and "run the same command again" in message
    kept = sum(count for _, _, count in records(campaign.journal))
    message = campaign.finish()
    assert f"resuming: {kept} runs" in message and "torn" not in message


@pytest.mark.parametrize("settings", ["", "store = summary", "precision = value 0.15"])
def test_a_time_limit_leaves_a_partial_summary(settings, tmp_path, probe):
    campaign = Campaign(tmp_path, probe, 1000, "delay = 4", settings)
    shoal(*campaign.words, "--threads", 1, "--time-limit", "0.01s", status=75)
    campaign.interrupt()
    assert "PARTIAL" in shoal("summary", campaign.output, *probe).stdout
    partial = json.loads(shoal("summary", campaign.output, *probe, "--json").stdout)
    assert partial["partial"] and partial["status"]["ok"] == sum(
        count for _, _, count in records(campaign.journal))
    campaign.finish(ranks=2)


def test_damage_costs_only_the_damaged_blocks(tmp_path, probe):
    campaign = Campaign(tmp_path, probe)
    campaign.interrupt()
    whole, found = campaign.journal.read_bytes(), records(campaign.journal)
    kept = sum(count for _, _, count in found)
    for place, lost in (found[2][0] + 60, 5), (found[2][0] + 33, 5), (100, 0), (0, 0):
        damaged = bytearray(whole)
        damaged[place] ^= 4
        campaign.journal.write_bytes(damaged)
        message = campaign.finish()
        assert "damage in 1 place" in message and f"resuming: {kept - lost} runs" in message
    campaign.journal.write_bytes(whole[:-1])
    assert "torn" in campaign.finish()
    campaign.journal.write_bytes(whole[:20])
    assert "resuming" not in campaign.finish()


@pytest.mark.extra
def test_a_journal_cut_at_each_byte_of_its_last_record(tmp_path, probe):
    campaign = Campaign(tmp_path, probe, runs=8, parameters="delay = 10")
    process = start(*campaign.words, "--threads", 1, env={"SHOAL_BLOCK_RUNS": "1"})
    wait_for(lambda: len(records(campaign.journal)) > 3, pause=0.001)
    whole = campaign.journal.read_bytes()
    first, last, _ = records(campaign.journal)[3]
    process.communicate()
    campaign.output.unlink()
    for end in range(first + 1, last):
        campaign.journal.write_bytes(whole[:end])
        message = campaign.finish()
        assert f"tail of {end - first} bytes" in message and "resuming: 2 runs" in message


def children(pid):
    listed = Path(f"/proc/{pid}/task/{pid}/children")
    return sorted(map(int, listed.read_text().split())) if listed.exists() else []


@pytest.mark.extra
def test_thirty_kills_at_random_moments(tmp_path, probe):
    campaign = Campaign(tmp_path, probe, runs=80000, parameters="")
    writing = Path(f"{campaign.output}.writing")
    chance = random.Random(5)
    caught = {"computing": 0, "writing": 0}
    while sum(caught.values()) < 30:
        in_write = sum(caught.values()) % 3 == 2
        process = start(*campaign.words, "--threads", 1, ranks=3, env={"SHOAL_BLOCK_RUNS": "100"})
        size = chance.uniform(0, 1e7)

        def is_time():
            with contextlib.suppress(FileNotFoundError):
                return (writing if in_write else campaign.journal).stat().st_size > size
            return process.poll() is not None

        wait_for(is_time, pause=0.001)
        ranks = children(process.pid)
        for victim in chance.choice([ranks[:1], ranks[-1:], ranks, [*ranks, process.pid]]):
            with contextlib.suppress(ProcessLookupError):
                os.kill(victim, signal.SIGKILL)
        process.communicate(timeout=60)
        if not campaign.output.exists():
            caught["writing" if writing.exists() else "computing"] += 1
        wait_for(lambda: not any(Path(f"/proc/{rank}/fd/0").exists() for rank in ranks))
        campaign.finish()
        assert not writing.exists()
    assert min(caught.values()) >= 5


def test_a_failed_write_is_a_clear_error_and_resumes(tmp_path, probe):
    campaign = Campaign(tmp_path, probe, runs=300, parameters="")
    for limit, part in (20000, "journal: cannot write it"), (60000, "r.nc: cannot write it"):
        cap = functools.partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, limit))
        message = shoal(*campaign.words, status=1, env={"SHOAL_BLOCK_RUNS": "50"},
                        preexec_fn=cap).stderr
        assert part in message and "same command again" in message
        assert [file.name for file in tmp_path.glob("r.nc*")] == ["r.nc.journal"]
    assert "resuming: 600 runs" in campaign.finish()


@pytest.mark.extra
def test_a_disk_that_fills_up_under_way(tmp_path, probe):
    campaign = Campaign(tmp_path, probe, runs=2000, parameters="delay = 0.5")
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*private, "mount", "-t", "tmpfs", "tmpfs", tmp_path]).returncode != 0:
        pytest.skip("cannot mount a small file system here")
    (tmp_path / "disk").mkdir()
    script = """mount -t tmpfs -o size=2m tmpfs disk
        "$@" & while [ ! -s disk/r.nc.journal ]; do sleep 0.01; done
        cat /dev/zero > disk/filler; wait $!; echo "status $?"
        rm disk/filler; "$@" && cp disk/r.nc resumed.nc"""
    words = command("run", campaign.path, *probe, "-o", "disk/r.nc", "--threads", 1)
    done = subprocess.run([*private, "sh", "-c", script, "sh", *words], cwd=tmp_path, text=True,
                          env=environment(), capture_output=True, timeout=120)
    assert "status 1" in done.stdout and "No space left on device" in done.stderr
    assert_same(campaign.expected, xr.load_dataset(tmp_path / "resumed.nc"))


@pytest.mark.extra
def test_only_the_same_campaign_may_go_on(tmp_path, probe):
    campaign = Campaign(tmp_path, probe, parameters="delay = 2\nsteps = sweep(1, 2)")
    campaign.interrupt()
    before = campaign.journal.read_bytes()
    newer = build_plugin(ROOT / "tests/e2e/plugins/probe.c", tmp_path / "2.so", "-DMODEL_VERSION=2")
    for words, part in ((["--set", "offset=2"], "offset is 2 here and the default there"),
                        (["--set", "noise=1"], "noise is the default here and sweep(1, 2) there"),
                        (["--plugin", newer], "model version is 2 here and 1 there"),
                        (["--runs", 3], "more than the 3 now asked for")):
        assert part in shoal(*campaign.words, *words, status=2).stderr
    assert campaign.journal.read_bytes() == before

    campaign.path.write_text("# reworded\n[parameters]\nsteps = sweep(1, 2)\ndelay = 0.002 s\n"
                             "noise = sweep(1, 2)\n[experiment]\nruns = 300\nstudy = probe\n")
    campaign.expected = campaign.expected.transpose("steps", "noise", ...)
    message = shoal(*campaign.words, "--threads", 16, "--force").stderr
    assert "resuming" in message
    assert campaign.expected.value.equals(xr.load_dataset(campaign.output).value)
    assert "already finished" in shoal(*campaign.words, ranks=2).stderr


def test_a_changed_table_is_another_campaign(tmp_path):
    shutil.copy(ROOT / "experiments/transit-survey.csv", tmp_path / "route.csv")
    words = ["run", experiment(tmp_path, "transit", 2, "route_file = route.csv"), "-o",
             tmp_path / "r.nc"]
    shoal(*words)
    lines = (tmp_path / "route.csv").read_text().splitlines()
    (tmp_path / "route.csv").write_text("\n\n".join(lines))
    assert "already finished" in shoal(*words).stderr
    (tmp_path / "route.csv").write_text("\n".join(lines[:-1]))
    assert "route_file is a table of" in shoal(*words, status=2).stderr
    (tmp_path / "route.csv").unlink()
    shoal("replay", tmp_path / "r.nc", "--run", 1, "-o", tmp_path / "trace.nc")


def test_a_second_process_is_refused_and_a_dead_one_is_not_in_the_way(tmp_path, probe):
    campaign = Campaign(tmp_path, probe, parameters="delay = 20")
    process = start(*campaign.words, "--threads", 1)
    wait_for(lambda: len(records(campaign.journal)) > 1)
    assert "already running" in shoal(*campaign.words, "--force", status=2).stderr
    process.kill()
    process.communicate()
    assert "resuming" in campaign.finish()


@pytest.mark.extra
def test_a_stop_does_not_wait_for_an_endless_run(tmp_path, probe):
    began = time.monotonic()
    path = experiment(tmp_path, "probe", 2, "delay = 100 s")
    message = shoal("run", path, *probe, "--time-limit", 0.5, cwd=tmp_path, status=75).stderr
    assert "without waiting" in message and time.monotonic() - began < 100


@pytest.mark.parametrize("settings", ["baseline = a\nsensitivity = on", "precision = value 0.06",
                                      "store = summary\nsampler = sobol\nsensitivity = on"])
def test_extension_computes_only_the_new_runs(settings, tmp_path, probe):
    campaign = Campaign(tmp_path, probe, 5000, "trouble = 0.1\n[case a]\n[case b]", settings)
    shoal(*campaign.words, "--runs", 333)
    assert "discard it with --force" in shoal(*campaign.words, "--runs", 332, status=2).stderr
    assert "resuming: 1332 runs" in campaign.finish()


def test_the_old_result_stays_whole_until_its_extension_is_done(tmp_path, probe):
    campaign = Campaign(tmp_path, probe, 1000)
    shoal(*campaign.words, "--runs", 10)
    before = campaign.output.read_bytes()
    shoal(*campaign.words, "--threads", 1, "--time-limit", 0.5, status=75)
    assert campaign.output.read_bytes() == before
    assert "already finished" in shoal(*campaign.words, "--runs", 10).stderr
    assert campaign.journal.exists()
    campaign.finish()


def test_a_hypercube_cannot_be_extended(tmp_path):
    words = ["run", experiment(tmp_path, "ishigami", 32, settings="sampler = lhs")]
    shoal(*words, cwd=tmp_path)
    assert "cannot be extended" in shoal(*words, "--runs", 64, cwd=tmp_path, status=2).stderr
