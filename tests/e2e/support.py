"""Runs the real program on real files, as the end-to-end tests need it."""

import contextlib
import functools
import os
import shlex
import struct
import subprocess
import time
from pathlib import Path

import numpy as np
import xarray as xr

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("BUILD", "build")
SHOAL = BUILD / "shoal"
MPIRUN = os.environ.get("MPIRUN", "mpirun")

# Ranks talk through shared memory on this host, and may be root or outnumber the cores.
MPI_ENV = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
}
NO_GLIBC_FMA = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2,-FMA4"}


@functools.cache
def is_open_mpi():
    """Otherwise the launcher is MPICH's Hydra."""
    version = subprocess.run([MPIRUN, "--version"], text=True, capture_output=True).stdout
    return "Open MPI" in version or "OpenRTE" in version


def command(*words, ranks=None):
    launcher = []
    if ranks:
        options = ["--oversubscribe", "--bind-to", "none"] if is_open_mpi() else []
        launcher = [MPIRUN, *options, "-n", ranks]
    return [str(word) for word in [*launcher, SHOAL, *words]]


def two_commands(first, second):
    """One job whose ranks differ. Debian 13's mpirun crashes on its own syntax for that."""
    first, second = (shlex.join(map(str, words)) for words in (first, second))
    script = f'[ "${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}" != 0 ] || exec {first}; exec {second}'
    return [*command(ranks=2)[:-1], "sh", "-c", script]


def environment(env=None):
    return {**os.environ, **MPI_ENV, **(env or {})}


def shoal(*words, ranks=None, env=None, status=0, **options):
    """Run the program, check its exit status (None: any) and return the finished process."""
    done = subprocess.run(command(*words, ranks=ranks), env=environment(env), text=True,
                          capture_output=True, timeout=300, stdin=subprocess.DEVNULL, **options)
    assert status is None or done.returncode == status, done.stderr
    return done


def experiment(folder, study, runs, parameters="", settings="", name="experiment.ini"):
    """Write an experiment file. Case sections may follow the parameters."""
    path = Path(folder) / name
    path.write_text(f"[experiment]\nstudy = {study}\nruns = {runs}\n{settings}\n"
                    f"[parameters]\n{parameters}\n")
    return path


def run(path, output, *words, **options):
    """Run an experiment file afresh and return its result."""
    shoal("run", path, "-o", output, "--quiet", "--force", *words, **options)
    return xr.load_dataset(output)


def campaign(folder, study, runs, parameters="", settings="", **options):
    """Write an experiment, run it into folder/result.nc and return the result."""
    path = experiment(folder, study, runs, parameters, settings)
    return run(path, Path(folder) / "result.nc", **options)


def isas():
    flags = Path("/proc/cpuinfo").read_text().split()
    wide = {"avx2": "avx2", "avx512": "avx512dq"}
    return ["generic"] + [name for name, flag in wide.items() if flag in flags]


def assert_same(first, second):
    """Every variable is equal bit for bit."""
    assert set(first.variables) == set(second.variables)
    for name, variable in first.variables.items():
        a, b = variable.values, second[name].values
        assert a.shape == b.shape, name
        assert np.array_equal(a, b) if a.dtype.kind in "OU" else a.tobytes() == b.tobytes(), name


def assert_one_answer(path):
    """The experiment gives the same bits however it is run. Returns its result."""
    output = Path(path).with_suffix(".nc")
    expected = run(path, output, "--threads", 1)
    assert_same(expected, run(path, output, "--threads", 3, env={"SHOAL_BLOCK_RUNS": "3"}))
    assert_same(expected, run(path, output, "--threads", 1, ranks=2, env=NO_GLIBC_FMA))
    for isa in isas()[:-1]:
        assert_same(expected, run(path, output, "--threads", 2, env={"SHOAL_ISA": isa}))
    return expected


def build_plugin(source, library, *flags):
    subprocess.run(["cc", "-O2", "-ffp-contract=off", "-shared", "-fPIC", "-I", ROOT / "include",
                    *flags, source, "-o", library, "-lm"], check=True)
    return library


def start(*words, ranks=None, env=None):
    """Start the program without waiting for it."""
    return subprocess.Popen(command(*words, ranks=ranks), env=environment(env), text=True,
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE)


def wait_for(condition, seconds=60, pause=0.005):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def journal_of(output):
    return Path(f"{output}.journal")


def records(journal):
    """The start, end and run count of each whole record, by the documented format."""
    data = journal.read_bytes() if journal.exists() else b""
    found, start = [], 0
    while start + 48 <= len(data):
        count, size = struct.unpack_from("<QQ", data, start + 24)
        if start + 48 + size > len(data):
            break
        found.append((start, start + 48 + size, count))
        start = found[-1][1]
    return found


def processes_in(folder):
    """The living processes whose current folder is in this one, but for the tests' own."""
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with contextlib.suppress(OSError):
            found += [int(link.parent.name)] * link.readlink().is_relative_to(folder)
    return [pid for pid in found if pid != os.getpid()]
