"""Hosts that freeze or are cut off, and launchers that do not make one job."""

import os
import signal
from pathlib import Path

import pytest
import xarray as xr

from campaigns import OUTPUT, assert_undisturbed, hurry, slow_campaign, wait_for_work
from hosts import mpirun
from slurm import EVERY_NODE
from support import SHOAL, experiment, wait_for

FAULTS = {
    "frozen": lambda hosts: os.kill(hosts.rank(2), signal.SIGSTOP),
    "cut off": lambda hosts: hosts.cut_off("node3"),
}
each_fault = pytest.mark.parametrize("fault", FAULTS)
SILENT = "rank 2 on node3 has fallen silent"


def wait_until_said(text, read):
    wait_for(lambda: text in read(), seconds=300, pause=0.2)


@each_fault
def test_mpirun_ends_with_the_result_despite_a_lost_worker(fault, hosts):
    job = hosts.start(*mpirun("run", *slow_campaign()))
    wait_for_work()
    FAULTS[fault](hosts)
    hurry()
    assert SILENT in job.finish(0 if fault == "frozen" else None)  # mpirun itself has to be ended
    assert_undisturbed(*slow_campaign())
    wait_for(lambda: not hosts.processes("shoal"), seconds=300, pause=0.5)


def test_a_host_that_is_reconnected_works_again(hosts):
    job = hosts.start(*mpirun("run", *slow_campaign()))
    wait_for_work()
    hosts.cut_off("node3")
    wait_until_said(SILENT, job.output)
    hosts.reconnect("node3")
    wait_until_said("rank 2 on node3 is back", job.output)
    hurry()
    job.finish()
    assert_undisturbed(*slow_campaign())


@each_fault
def test_a_batch_job_completes_despite_a_lost_worker(fault, slurm, hosts):
    job = slurm.submit(*EVERY_NODE, "jobs/batch.sbatch", *slow_campaign())
    wait_for_work()
    FAULTS[fault](hosts)
    hurry()
    wait_for(lambda: slurm.fact(job, "JobState") != "RUNNING", seconds=300, pause=2)
    hosts.run("nft", "flush set bridge switch cut", host="switch")  # Slurm waits for every node
    assert slurm.outcome(job) == ("COMPLETED", 0) and SILENT in slurm.log(job)
    assert_undisturbed(*slow_campaign())


def test_a_batch_job_whose_rank_0_freezes_is_requeued(slurm, hosts):
    job = slurm.submit(*EVERY_NODE, "jobs/batch.sbatch", *slow_campaign(),
                       env={"SHOAL_SILENCE_LIMIT": "10"})
    wait_for_work()
    os.kill(hosts.rank(0), signal.SIGSTOP)
    slurm.wait_for_restarts(job, 1)
    hurry()
    assert slurm.outcome(job) == ("COMPLETED", 1)
    assert "has heard nothing of rank 0 on node1" in slurm.log(job)
    assert_undisturbed(*slow_campaign())


def test_tasks_without_mpi_are_refused_unless_each_has_its_own_output(slurm, hosts, folder):
    path = experiment(folder, "ishigami", 30)
    launch = ["srun", "--mpi=none", *EVERY_NODE]
    said = hosts.run(*launch, SHOAL, "run", path, "-o", OUTPUT, status=2)
    assert "did not form one MPI job" in said and not list(Path().glob(f"{OUTPUT}*"))

    hosts.run(*launch, "sh", "-c", '"$0" run "$1" --shard $SLURM_PROCID/3', SHOAL, path)
    hosts.run(SHOAL, "merge", *Path().glob("*.shard-*"), "-o", OUTPUT)
    assert_undisturbed(path)


def test_a_shell_under_pmix_can_run_one_campaign_after_another(slurm, hosts, folder):
    script = '"$0" run "$1" -o a.nc && "$0" run "$1" -o b.nc'
    hosts.run("srun", "--mpi=pmix", "-n1", "sh", "-c", script, SHOAL,
              experiment(folder, "ishigami", 30))


def test_a_task_whose_partner_never_comes_says_so_and_can_be_ended(slurm, hosts, folder):
    script = 'if [ $SLURM_PROCID = 0 ]; then "$0" run "$1"; echo "status $?"; fi'
    step = hosts.start("srun", "--mpi=pmix", "-n2", "sh", "-c", script, SHOAL,
                       experiment(folder, "ishigami", 30), env={"SHOAL_SILENCE_LIMIT": "5"})
    wait_until_said("still waiting for the launcher's other tasks", step.output)
    os.kill(hosts.rank(0), signal.SIGTERM)
    wait_until_said("status 75", step.output)


def test_a_plain_run_in_a_batch_job_keeps_to_its_cores(slurm, folder):
    slurm.submit("-c1", "--wrap", f"{SHOAL} run {experiment(folder, 'ishigami', 30).name} -o r.nc")
    slurm.wait()
    assert xr.load_dataset("r.nc").threads == 1
