"""The result depends on the experiment and on nothing else."""

import re
import subprocess

import numpy as np
import pytest

from support import (NO_GLIBC_FMA, ROOT, SHOAL, assert_same, campaign, environment, experiment,
                     isas, journal_of, records, run, start, two_commands, wait_for)

DRAWS = """wall_angle = sweep(0, 50)
speed = lognormal(-1.5, 0.2)
sensor_noise = loguniform(0.02, 0.2)
start_gap = normal(0.8, 0.1, 0.6, 1.2)
wall_tilt = triangular(-5, 0, 10)
[case a]
[case b]
obstacle = choice(wall, cylinder)
"""
# For Open MPI alone. Over TCP, Debian 12's MPICH can hang in MPI_Finalize, whatever the program.
TCP = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}


def test_ranks_threads_blocks_instruction_sets_and_transports(tmp_path):
    path = experiment(tmp_path, "avoidance", 37, DRAWS, "baseline = a")
    output = tmp_path / "r.nc"
    expected = run(path, output, "--threads", 1)
    ways = [(None, 2, {}), (None, 3, {"SHOAL_BLOCK_RUNS": "1"}), (1, 2, {}), (2, 1, TCP),
            (5, 3, {"SHOAL_BLOCK_RUNS": "7"}), (5, 1, {"SHOAL_BLOCK_RUNS": "1000"}),
            (None, 1, NO_GLIBC_FMA), *[(None, 2, {"SHOAL_ISA": isa}) for isa in isas()]]
    for ranks, threads, env in ways:
        assert_same(expected, run(path, output, "--threads", threads, ranks=ranks, env=env))


@pytest.mark.extra
def test_thirty_two_oversubscribed_ranks(tmp_path):
    path = experiment(tmp_path, "avoidance", 300, DRAWS)
    expected = run(path, tmp_path / "r.nc")
    assert_same(expected, run(path, tmp_path / "r.nc", ranks=32))
    assert_same(expected, run(path, tmp_path / "r.nc", ranks=32, env=TCP))


@pytest.mark.parametrize("settings", [
    "sampler = lhs\nsensitivity = on\nbaseline = a",
    "sampler = sobol\nstore = summary\nsensitivity = on\nbaseline = a",
    "precision = value 0.08\nbaseline = a",
    "precision = hit 0.04\nstore = summary\nsampler = sobol"])
def test_every_statistic(settings, tmp_path, probe):
    path = experiment(tmp_path, "probe", 5003, "noise = sweep(0.5, 1)\ntrouble = 0.01\n"
                      "x = normal(0, 1.2)\n[case a]\n[case b]\nsteps = integer(1, 9)", settings)
    output = tmp_path / "r.nc"
    expected = run(path, output, *probe, "--threads", 1)
    env = {"SHOAL_BLOCK_RUNS": "61", "SHOAL_ISA": "generic", **NO_GLIBC_FMA}
    assert_same(expected, run(path, output, *probe, "--threads", 2, ranks=2, env=env))


def test_libm_variants_reach_neither_draws_nor_plugins(tmp_path, probe):
    """glibc's own functions would differ in some of these values."""
    path = experiment(tmp_path, "probe", 300000, "x = lognormal(0, 1)")
    output = tmp_path / "r.nc"
    assert_same(run(path, output, *probe), run(path, output, *probe, env=NO_GLIBC_FMA))


def test_draws_are_common_to_points_and_deaf_to_other_parameters(tmp_path):
    one = campaign(tmp_path, "ishigami", 50, "x2 = normal(0, 1)\na = sweep(1, 2)")
    other = campaign(tmp_path, "ishigami", 70, "b = uniform(0, 1)\nx1 = 0\nx2 = normal(0, 1)")
    assert np.array_equal(one.x2.sel(a=1), one.x2.sel(a=2))
    assert np.array_equal(one.x2.sel(a=1), other.x2[:50])


def test_the_manuals_numpy_regenerates_the_streams(tmp_path, probe):
    page = (ROOT / "docs/random-numbers.md").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    data = run(experiment(tmp_path, "probe", 20), tmp_path / "r.nc", *probe, "--seed", 7)
    for number in range(20):
        x = names["uniform"](names["stream"](7, number, "parameter/x"))
        noise, _ = names["normal_pair"](names["stream"](7, number, "noise/value"))
        assert data.x[number] == x
        assert float(data.value[number]) == pytest.approx(x + noise, abs=1e-13)


def test_a_rank_that_dies_ends_the_job(tmp_path, probe):
    path = experiment(tmp_path, "probe", 10**5, "delay = 1")
    words = ["run", path, *probe, "-o", tmp_path / "r.nc"]
    doomed = ["env", "PROBE_DOOMED_RANK=1", "OMPI_COMM_WORLD_RANK=1", SHOAL, *words]
    done = subprocess.run(two_commands([SHOAL, *words], doomed), env=environment(), text=True,
                          capture_output=True, timeout=120)
    assert done.returncode == 128 + 9 or "signal 9" in done.stdout + done.stderr
    assert not (tmp_path / "r.nc").exists()


@pytest.mark.extra
def test_a_block_that_takes_far_too_long_is_split_up(tmp_path, probe):
    """One thread would need 100 s for the slow point, and the journal shows if others helped."""
    path = experiment(tmp_path, "probe", 2000, "delay = sweep(50, 0)")
    output = tmp_path / "r.nc"
    process = start("run", path, *probe, "-o", output, "--threads", 8,
                    env={"SHOAL_BLOCK_RUNS": "2000"})
    wait_for(lambda: len(records(journal_of(output))) > 4)
    process.terminate()
    process.communicate()
    sizes = [count for _, _, count in records(journal_of(output))]
    assert sizes[1] == 2000 and max(sizes[2:]) < 100
