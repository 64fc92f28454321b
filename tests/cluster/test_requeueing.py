"""How jobs/batch.sbatch ends an attempt: it requeues, finishes or gives up, but never hangs."""

import os
import signal
import time
from pathlib import Path

import pytest

from campaigns import OUTPUT, PLUGIN, assert_undisturbed, hurry, slow_campaign, wait_for_work
from slurm import EVERY_NODE
from support import experiment, journal_of, wait_for

BATCH = [*EVERY_NODE, "jobs/batch.sbatch"]


def submit_and_wait_for_work(slurm, *options):
    job = slurm.submit(*options, *BATCH, *slow_campaign())
    wait_for_work()
    return job


def assert_finishes(slurm, job, restarts):
    slurm.wait_for_restarts(job, restarts)
    hurry()
    assert slurm.outcome(job) == ("COMPLETED", restarts)
    assert_undisturbed(*slow_campaign())


def beside_the_output():
    return list(Path().glob(f"{OUTPUT}*"))


@pytest.mark.slurm_conf(OverTimeLimit="UNLIMITED")
def test_a_job_that_is_all_frozen_requeues_at_its_time_limit(slurm, hosts):
    """Slurm leaves it alone here, so only the script can end it."""
    job = submit_and_wait_for_work(slurm, "--signal=CONT")
    for pid in hosts.processes("srun") + hosts.processes("shoal"):
        os.kill(pid, signal.SIGSTOP)
    hosts.run("scontrol", "update", f"JobId={job}", "TimeLimit=1")
    slurm.wait_for_restarts(job, 1)
    hosts.run("scontrol", "update", f"JobId={job}", "TimeLimit=60")
    assert_finishes(slurm, job, restarts=1)
    assert "the time limit is near" in slurm.log(job)


def test_a_frozen_launcher_does_not_hold_a_finished_job(slurm, hosts):
    job = submit_and_wait_for_work(slurm)
    for pid in hosts.processes("srun"):
        os.kill(pid, signal.SIGSTOP)
    assert_finishes(slurm, job, restarts=0)
    assert "srun has not ended" in slurm.log(job) and not hosts.processes("srun")


@pytest.mark.parametrize("to", [[], ["--batch"]], ids=["tasks", "script"])
def test_a_warned_job_requeues_itself(to, slurm, hosts):
    job = submit_and_wait_for_work(slurm)
    hosts.run("scancel", "--signal=USR1", *to, job)
    assert_finishes(slurm, job, restarts=1)
    assert "run the same command again" in slurm.log(job) and "resuming" in slurm.log(job)


def test_slurms_own_warning_requeues_it_too(slurm, hosts):
    """The time limit leaves under the 120 s of the script's warning, so Slurm sends it unasked."""
    job = submit_and_wait_for_work(slurm)
    hosts.run("scontrol", "update", f"JobId={job}", "TimeLimit=3")
    slurm.wait_for_restarts(job, 1)
    assert "the time limit is near" not in slurm.log(job)


def test_a_job_that_gets_nowhere_gives_up_wherever_its_log_is(slurm, hosts, folder):
    path = experiment(folder, "probe", 4, "delay = 100 s", name="slow.v2.ini")
    job = slurm.submit("--output=%N.out", *BATCH, *PLUGIN, path, "--shard=0/2")
    log = folder / "node1.out"
    for attempt in 1, 2, 3:
        wait_for(lambda: log.exists() and log.read_text().count("runs over") == attempt,
                 seconds=300, pause=0.2)
        hosts.run("scancel", "--signal=USR1", job)
    assert slurm.outcome(job) == ("FAILED", 2) and "a longer --time" in log.read_text()
    assert [left.name for left in folder.glob("*.nc*")] == ["slow.v2.shard-0-of-2.nc.journal"]


def test_a_killed_worker_requeues_the_job(slurm, hosts):
    job = submit_and_wait_for_work(slurm)
    os.kill(hosts.rank(2), signal.SIGKILL)
    assert_finishes(slurm, job, restarts=1)


def test_a_worker_that_is_killed_every_time_does_not(slurm, hosts):
    job = slurm.submit(*BATCH, *slow_campaign())
    for restarts in 0, 1, 2:
        slurm.wait_for_restarts(job, restarts)
        wait_for_work()
        os.kill(hosts.rank(1), signal.SIGKILL)
    assert slurm.outcome(job) == ("FAILED", 2) and "killed again" in slurm.log(job)
    assert beside_the_output() == [journal_of(OUTPUT)]


def test_a_suspended_job_is_unharmed(slurm, hosts):
    job = submit_and_wait_for_work(slurm)
    hosts.run("scontrol", "suspend", job)
    time.sleep(40)  # longer than anything is waited for
    hosts.run("scontrol", "resume", job)
    wait_for_work()
    assert_finishes(slurm, job, restarts=0)


def test_a_cancelled_job_stays_cancelled(slurm, hosts):
    job = submit_and_wait_for_work(slurm)
    hosts.run("scancel", job)
    assert slurm.outcome(job) == ("CANCELLED", 0)
    assert beside_the_output() == [journal_of(OUTPUT)]


def test_a_job_that_may_not_requeue_says_how_to_go_on(slurm, hosts):
    job = submit_and_wait_for_work(slurm, "--no-requeue")
    hosts.run("scancel", "--signal=USR1", job)
    assert slurm.outcome(job) == ("FAILED", 0) and slurm.fact(job, "ExitCode") == "75:0"
    assert "submit it again with the same command" in slurm.log(job)
    hurry()
    again = slurm.submit("--no-requeue", *BATCH, *slow_campaign())
    assert_finishes(slurm, again, restarts=0)
    assert "resuming" in slurm.log(again)


def test_bad_input_does_not_requeue(slurm, folder):
    job = slurm.submit(*BATCH, experiment(folder, "avoidance", 4, "sped = 1"), "-o", OUTPUT)
    assert slurm.outcome(job) == ("FAILED", 0) and slurm.fact(job, "ExitCode") == "2:0"
    assert "sped" in slurm.log(job) and not beside_the_output()
