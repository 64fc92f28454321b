"""Ranks that freeze, differ or never meet: the job says which, and neither hangs nor mixes them."""

import os
import re
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
import xarray as xr

from support import (ROOT, SHOAL, assert_same, build_plugin, command, environment, experiment,
                     journal_of, records, run, start, two_commands, wait_for)

HOST = socket.gethostname()
IMPATIENT = {"SHOAL_SILENCE_LIMIT": "2"}


def ranks_under(pid):
    """The processes of the ranks that a launcher started, by rank."""
    found = {}
    for listed in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in map(int, listed.read_text().split()):
            rank = re.search(rb"\0(?:OMPI_COMM_WORLD|PMI)_RANK=(\d+)",
                             b"\0" + Path(f"/proc/{child}/environ").read_bytes())
            found.update({int(rank[1]): child} if rank else ranks_under(child))
    return found


def is_alive(pid):
    return Path(f"/proc/{pid}/fd/0").exists()


class Job:
    """Three ranks on sleeping runs, caught once the journal has some."""

    def __init__(self, folder, probe, runs, delay=10):
        self.output = folder / "r.nc"
        path = experiment(folder, "probe", runs)
        self.expected = run(path, folder / "expected.nc", *probe).drop_vars("delay")
        self.process = start("run", path, *probe, "-o", self.output, "--threads", 1, "--set",
                             f"delay={delay}", ranks=3, env=IMPATIENT)
        wait_for(lambda: len(records(journal_of(self.output))) > 1)
        self.ranks = ranks_under(self.process.pid)

    def signal(self, number, *ranks):
        for rank in ranks:
            os.kill(self.ranks[rank], number)

    def read_until(self, text):
        assert any(text in line for line in iter(self.process.stderr.readline, ""))

    def end(self, status=0):
        message = self.process.communicate(timeout=120)[1]
        assert self.process.returncode == status, message
        wait_for(lambda: not any(map(is_alive, self.ranks.values())))
        if status == 0:
            assert_same(self.expected, xr.load_dataset(self.output).drop_vars("delay"))
        return message


def test_a_frozen_worker_is_named_and_its_work_goes_to_the_others(tmp_path, probe):
    job = Job(tmp_path, probe, 600)
    job.signal(signal.SIGSTOP, 2)
    assert f"rank 2 on {HOST} has fallen silent" in job.end()


@pytest.mark.extra
def test_a_worker_that_wakes_up_does_no_harm_and_works_again(tmp_path, probe):
    job = Job(tmp_path, probe, 2500)
    job.signal(signal.SIGSTOP, 1)
    job.read_until(f"rank 1 on {HOST} has fallen silent")
    job.signal(signal.SIGCONT, 1)
    job.read_until(f"rank 1 on {HOST} is back")
    assert "without rank" not in job.end()


@pytest.mark.extra
def test_workers_end_when_rank_0_falls_silent(tmp_path, probe):
    job = Job(tmp_path, probe, 3000)
    job.signal(signal.SIGSTOP, 0)
    assert f"has heard nothing of rank 0 on {HOST}" in job.end(75)
    assert records(journal_of(job.output))


@pytest.mark.extra
def test_a_job_that_is_suspended_whole_goes_on(tmp_path, probe):
    job = Job(tmp_path, probe, 900)
    job.signal(signal.SIGSTOP, 0, 1, 2)
    time.sleep(6)
    job.signal(signal.SIGCONT, 0, 1, 2)
    assert "silent" not in job.end()


@pytest.mark.extra
def test_a_long_run_is_not_silence(tmp_path, probe):
    assert "silent" not in Job(tmp_path, probe, 6, delay=5000).end()


@pytest.mark.extra
def test_a_rank_0_that_waits_for_its_files_is_not_silent(tmp_path):
    os.mkfifo(tmp_path / "slow.ini")
    process = start("run", tmp_path / "slow.ini", "-o", tmp_path / "r.nc", ranks=2, env=IMPATIENT)
    with open(tmp_path / "slow.ini", "w") as pipe:
        time.sleep(6)
        pipe.write("[experiment]\nstudy = ishigami\nruns = 9\n")
    assert "silent" not in process.communicate(timeout=60)[1] and process.returncode == 0


def mixed(folder, first, second):
    """Launch two commands as one job, which must be refused before any file is made."""
    before = set(folder.iterdir())
    done = subprocess.run(two_commands(first, second), env=environment(), text=True,
                          capture_output=True, cwd=folder, timeout=60)
    assert done.returncode == 2 and set(folder.iterdir()) == before, done.stderr
    assert done.stderr.count(f"rank 1 on {HOST}: differs from rank 0 on {HOST}") == 1
    return done.stderr


@pytest.mark.parametrize("other, difference", [
    (["b.ini", "-o", "r.nc"], "the experiment is b.ini here and a.ini there"),
    (["a.ini", "-o", "s.nc"], "the output is s.nc here and r.nc there"),
    (["a.ini", "-o", "r.nc", "--seed", 2], "override 1 is seed=2 here"),
])
def test_ranks_with_other_arguments_are_refused(other, difference, tmp_path):
    for name in "a.ini", "b.ini":
        experiment(tmp_path, "ishigami", 9, name=name)
    assert difference in mixed(tmp_path, [SHOAL, "run", "a.ini", "-o", "r.nc"],
                               [SHOAL, "run", *other])


@pytest.mark.extra
def test_a_rank_with_another_plugin_or_none_is_refused(tmp_path, probe):
    words = [SHOAL, "run", experiment(tmp_path, "probe", 9)]
    other = build_plugin(ROOT / "tests/e2e/plugins/probe.c", tmp_path / "other.so",
                         '-DDEFAULT_OFFSET="5"')
    message = mixed(tmp_path, [*words, *probe], [*words, "--plugin", other])
    assert "the default of offset is 5 here and 0 there" in message and "checksum" in message
    assert "the plugin is none here and probe with" in mixed(tmp_path, [*words, *probe], words)


def patched(program, old, new):
    """Another build of the program, with one constant changed."""
    data = SHOAL.read_bytes()
    assert old in data and len(old) == len(new)
    program.write_bytes(data.replace(old, new))
    program.chmod(0o755)
    return program


@pytest.mark.extra
def test_a_rank_of_another_build_is_refused(tmp_path):
    words = ["run", experiment(tmp_path, "ishigami", 9)]
    other = patched(tmp_path / "other", b"uniform(-3.14159", b"uniform(-3.00000")
    message = mixed(tmp_path, [SHOAL, *words], [other, *words])
    assert "the default of x1 is uniform(-3.00000" in message

    sources = re.search(rb"cksum \d+", SHOAL.read_bytes())[0]
    other = patched(other, sources, b"x" * len(sources))
    assert "built from is xxx" in mixed(tmp_path, [SHOAL, *words], [other, *words])


def test_ranks_may_differ_in_what_changes_no_bit(tmp_path, probe):
    path = experiment(tmp_path, "probe", 400, "delay = 1")
    (tmp_path / "copy.so").write_bytes(probe[1].read_bytes())
    words = ["run", path, "-o", tmp_path / "r.nc"]
    other = ["env", "SHOAL_ISA=generic", SHOAL, *words, "--plugin", tmp_path / "copy.so", "--quiet"]
    subprocess.run(two_commands([SHOAL, *words, *probe, "--threads", 1], [*other, "--threads", 3]),
                   env=environment(), check=True, timeout=60)
    data = xr.load_dataset(tmp_path / "r.nc")
    assert data.ranks == 2
    assert_same(run(path, tmp_path / "s.nc", *probe, "--threads", 8), data)


def tasks(folder, outputs):
    """Tasks as `srun --mpi=none` starts them."""
    path = experiment(folder, "ishigami", 9)
    processes = [start("run", path, "-o", folder / output, env={
        "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": str(len(outputs)), "SLURM_PROCID": str(task)})
        for task, output in enumerate(outputs)]
    return [(process.communicate(timeout=60)[1], process.returncode) for process in processes]


@pytest.mark.extra
def test_tasks_that_formed_no_job_may_not_share_an_output(tmp_path):
    for message, status in tasks(tmp_path, ["r.nc"] * 2):
        assert status == 2 and "did not form one MPI job" in message
    assert [file.name for file in tmp_path.iterdir()] == ["experiment.ini"]
    assert [status for _, status in tasks(tmp_path, ["a.nc", "b.nc"])] == [0, 0]
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.nc", "b.nc", "experiment.ini"]


def test_one_task_needs_no_mpi(tmp_path):
    """A task can start MPI only once, so a second command in it would fail."""
    path = experiment(tmp_path, "ishigami", 9)
    script = '"$0" run "$1" -o a.nc && "$0" run "$1" -o b.nc'
    subprocess.run([*command(ranks=1)[:-1], "sh", "-c", script, SHOAL, path], env=environment(),
                   cwd=tmp_path, check=True, capture_output=True, timeout=60)


def test_a_signal_ends_a_start_that_waits_for_other_tasks(tmp_path):
    words = two_commands([SHOAL, "run", experiment(tmp_path, "ishigami", 9)], ["sleep", 100])
    process = subprocess.Popen(words, env=environment({"SHOAL_SILENCE_LIMIT": "1"}), text=True,
                               stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert "still waiting for the launcher's other tasks" in process.stderr.readline()
    os.kill(ranks_under(process.pid)[0], signal.SIGTERM)
    assert "stopped while starting" in process.stderr.readline()
    process.terminate()
    process.communicate(timeout=60)


needs_cores = pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")


@needs_cores
def test_a_batch_job_keeps_to_its_cores(tmp_path):
    env = {"OMP_NUM_THREADS": "", "SLURM_CPUS_ON_NODE": "1"}
    assert run(experiment(tmp_path, "ishigami", 9), tmp_path / "r.nc", env=env).threads == 1


@needs_cores
@pytest.mark.parametrize("kind, files", [
    (r"cgroup \S+ (?:\S+,)?cpu(?:,\S+)?",
     "echo 45000 > cpu.cfs_quota_us; echo 50000 > cpu.cfs_period_us"),
    (r"cgroup2 .*", "echo 90000 100000 > cpu.max")])
def test_a_control_groups_quota_is_kept_to(kind, files, tmp_path):
    """A private mount stands in for the top group's files, so the machine's own are left alone."""
    mounts = Path("/proc/self/mountinfo").read_text()
    mount = re.search(rf"^(?:\S+ ){{4}}(\S+) .* - {kind}$", mounts, re.M)
    private = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    if not mount or subprocess.run([*private, f"mount -t tmpfs tmpfs {mount[1]}"]).returncode:
        pytest.skip("this version of control groups is not mounted, or cannot be covered")
    words = command("run", experiment(tmp_path, "ishigami", 9), "-o", tmp_path / "r.nc")
    script = f'mount -t tmpfs tmpfs {mount[1]}; cd {mount[1]}; {files}; exec "$@"'
    subprocess.run([*private, script, "sh", *words], env=environment({"OMP_NUM_THREADS": ""}),
                   check=True, capture_output=True)
    assert xr.load_dataset(tmp_path / "r.nc").threads == 1
