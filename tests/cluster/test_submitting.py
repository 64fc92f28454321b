"""The job scripts under the sizes, MPI types and environments that sites and users give them."""

import re
import shutil
from pathlib import Path

import pytest
import xarray as xr

from campaigns import OUTPUT, assert_undisturbed, hurry, slow_campaign, wait_for_work
from hosts import NAMES, process_file
from manual import run_commands
from slurm import CPUS, EVERY_NODE
from support import ROOT, SHOAL, assert_same, experiment, run, shoal

NO_EXPORT = {"SBATCH_EXPORT": "NONE"}


def wrap_shoal(first):
    """Write a program that does `first` in a shell and then becomes shoal."""
    path = Path("wrapped shoal").absolute()
    path.write_text(f'#!/bin/sh\n{first}\nexec "{SHOAL}" "$@"\n')
    path.chmod(0o755)
    return path


def test_the_headline_campaigns_with_no_environment(slurm, hosts):
    """A copy of the result stands in for each report, which the test of the manual draws."""
    few = wrap_shoal('case $1 in run) set -- "$@" --runs 8 ;; report) exec cp "$2" "$4" ;; esac')
    hosts.run("jobs/headline.sh", "--slurm", "--", *EVERY_NODE, env={"SHOAL": few, **NO_EXPORT})
    slurm.wait()
    assert len(list(Path().glob("results/*.html"))) == 3
    for result in Path().glob("results/*.nc"):
        shoal("run", f"experiments/{result.stem}.ini", "--runs", 8, "-o", result.name)
        data = xr.load_dataset(result)
        assert data.ranks == 3
        assert_same(xr.load_dataset(result.name), data)


def test_every_sizing_fills_its_allocation_and_gives_one_answer(slurm, folder):
    path = experiment(folder, "avoidance", 200, "sensor_noise = sweep(0.1, 0.2)", name="un mur.ini")
    expected = run(path, "expected.nc")
    for sizing, ranks, threads in [("--nodes=3 --ntasks-per-node=1 --cpus-per-task=4", 3, 4),
                                   ("--ntasks=5", 5, 2), ("--cpus-per-task=3", 1, 3), ("", 1, 2)]:
        job = slurm.submit(*sizing.split(), "jobs/batch.sbatch", path, "--force")
        assert slurm.outcome(job) == ("COMPLETED", 0)
        data = xr.load_dataset("un mur.nc")
        assert (data.ranks, data.threads, data.slurm_job_id) == (ranks, threads, job)
        assert int(slurm.fact(job, "NumCPUs")) == ranks * threads and "CPUs" not in slurm.log(job)
        assert_same(expected, data)

    job = slurm.submit("--exclusive", "jobs/batch.sbatch", path)
    assert slurm.outcome(job) == ("COMPLETED", 0) and f"2 of its {CPUS} CPUs" in slurm.log(job)


def test_the_commands_of_the_clusters_page(slurm, hosts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(ROOT / "docs/clusters.md", tmp_path, hosts.prefix())
    slurm.wait()
    assert {"mix.nc", "errors.nc", "joined.nc"} <= {path.name for path in tmp_path.iterdir()}
    assert len(list(tmp_path.glob("results/*.html"))) == 3


@pytest.mark.slurm_conf(MpiDefault="pmix")
@pytest.mark.parametrize("env, options", [({}, []), ({"SLURM_MPI_TYPE": "pmix"}, ["--mpi=pmix"])],
                         ids=["site", "user"])
def test_an_mpi_type_that_works_is_left_alone(env, options, slurm, hosts):
    slurm.submit(*EVERY_NODE, "jobs/batch.sbatch", *slow_campaign(), env=env)
    wait_for_work()
    words = process_file(hosts.processes("srun")[0], "cmdline").split("\0")
    assert [word for word in words if word.startswith("--mpi")] == options


def test_an_mpi_type_that_hangs_is_passed_over(slurm):
    program = wrap_shoal('[ -z "$SLURM_STEP_ID" ] || [ -n "$PMIX_RANK" ] || exec sleep infinity')
    hurry()
    job = slurm.submit(*EVERY_NODE, "jobs/batch.sbatch", f"SHOAL={program}", *slow_campaign())
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert assert_undisturbed(*slow_campaign()).ranks == 3


def test_tasks_that_form_no_mpi_job_are_refused_before_any_work(slurm):
    apart = wrap_shoal("unset PMIX_RANK PMI_RANK")
    for env in {"SLURM_MPI_TYPE": "none"}, {"SHOAL": apart}:
        job = slurm.submit(*EVERY_NODE, "jobs/batch.sbatch", *slow_campaign(), env=env)
        assert slurm.outcome(job) == ("FAILED", 0)
        assert "do not form one MPI job" in slurm.log(job) and not list(Path().glob(f"{OUTPUT}*"))
        assert ("--mpi=pmix" in slurm.log(job)) == ("SHOAL" in env)


def test_an_edited_copy_works_and_can_be_checked_before_it_queues(slurm, hosts, folder):
    copy = folder / "my jobs/own/job.sh"
    copy.parent.mkdir(parents=True)
    copy.write_text(Path("jobs/batch.sbatch").read_text().replace("task=2", "task=3"))
    shutil.rmtree("jobs")
    shutil.rmtree("build")
    hurry()

    def check(*words, status):
        return hosts.run("bash", copy, *slow_campaign(), *words, status=status, env=path)

    path = {"PATH": "/usr/bin:/bin"}
    assert "cannot find shoal" in check(status=2)
    path["PATH"] += f":{SHOAL.parent}"
    assert "dely" in check("--set=dely=1", status=2)
    assert "--threads" in check("--thread", 2, status=2)
    assert "cannot write in nowhere" in check("-o", "nowhere/a.nc", status=2)
    assert "found no mistake" in check(status=0) and not list(Path().glob(f"{OUTPUT}*"))
    job = slurm.submit(copy, *slow_campaign(), env=path)
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert assert_undisturbed(*slow_campaign()).threads == 3


def test_an_installed_script_finds_its_program_with_no_environment(slurm, folder):
    Path("opt 1/share/shoal").mkdir(parents=True)
    shutil.move("jobs", "opt 1/share/shoal")
    shutil.move("build", "opt 1/bin")
    hurry()
    job = slurm.submit("--export=NONE", *EVERY_NODE, "opt 1/share/shoal/jobs/batch.sbatch",
                       *slow_campaign())
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert assert_undisturbed(*slow_campaign()).ranks == 3


def test_an_array_with_no_environment_and_an_interrupted_shard(slurm, hosts):
    path, *options = *slow_campaign(), "--seed=4", "--threads", 4
    text = hosts.run("jobs/array.sh", path, 3, *options, "--", "--cpus-per-task=4", env=NO_EXPORT)
    for shard in range(3):
        wait_for_work(f"{OUTPUT}.shards/{shard}-of-3.nc")
    assert all(hosts.processes("shoal", name) for name in NAMES)
    task = re.search(r"as job (\d+)", text)[1] + "_2"  # the last has the array's own number
    hosts.run("scancel", "--signal=USR1", task)
    slurm.wait_for_restarts(task, 1)
    hurry()
    slurm.wait()
    assert_undisturbed(path, *options)
    assert ["resuming" in slurm.log(f"{task[:-1]}{i}") for i in range(3)] == [False, False, True]


def test_a_shard_may_span_nodes(slurm, hosts):
    path, *options = slow_campaign()
    hurry()
    hosts.run("jobs/array.sh", path, 2, *options, "--", "--export=NONE", *EVERY_NODE)
    slurm.wait()
    assert_undisturbed(path, *options)
    assert xr.load_dataset(f"{OUTPUT}.shards/0-of-2.nc").ranks == 3


@pytest.mark.parametrize("most", [
    pytest.param(3, marks=pytest.mark.slurm_conf(MaxArraySize=3)),
    pytest.param(2, marks=pytest.mark.slurm_conf(SchedulerParameters="max_array_tasks=2"))])
def test_too_many_shards_are_refused_before_anything_is_submitted(most, slurm, hosts):
    text = hosts.run("jobs/array.sh", "experiments/ishigami.ini", most + 1, status=2)
    assert f"holds at most {most} tasks" in text
    assert not hosts.run("squeue", "-h") and not list(Path().glob("*.shards"))
    hosts.run("jobs/array.sh", "experiments/ishigami.ini", most, "--", "--hold")


def test_a_python_model_that_hangs_crashes_and_raises(slurm, folder):
    shutil.copy(ROOT / "tests/e2e/plugins/trouble.py", ".")
    path = experiment(folder, "trouble", 2, "x = uniform(-1, 1)\nu = sweep(9, 0, 1, 2)",
                      "run_timeout = 20 s")
    job = slurm.submit(*EVERY_NODE, "jobs/batch.sbatch", path, "--plugin", "trouble.py",
                       "-o", OUTPUT)
    assert slurm.outcome(job) == ("COMPLETED", 0)
    data = xr.load_dataset(OUTPUT)
    assert data.ranks == 3 and data.status.values.tolist() == [[0, 0], [6, 6], [5, 5], [5, 5]]
    Path("mended").touch()
    assert data.y[0].equals(run(path, "expected.nc", "--plugin", "trouble.py").y[0])
