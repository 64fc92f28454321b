"""Each test gets hosts and a Slurm of its own, so tests may overlap, and may break them."""

import contextlib
import shutil

import pytest

from hosts import Hosts
from slurm import Slurm
from support import ROOT, SHOAL, build_plugin


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, laid out like a checkout, with a space and an accent in its name."""
    own = tmp_path / "levé 1"
    for name in "jobs", "experiments":
        shutil.copytree(ROOT / name, own / name)
    (own / "build").mkdir()
    (own / "build/shoal").symlink_to(SHOAL)
    build_plugin(ROOT / "tests/e2e/plugins/probe.c", own / "the probe.so",
                 ROOT / "tests/cluster/hurry.c", "-Wl,--wrap=usleep")
    monkeypatch.chdir(own)
    yield own
    for log in sorted(own.rglob("*.out")):
        print(log.name, log.read_text(), sep="\n")


@pytest.fixture
def hosts(folder):
    with contextlib.closing(Hosts()) as made:
        yield made


@pytest.fixture
def slurm(hosts, request):
    """A test adds lines to slurm.conf with the marker `slurm_conf(Key=value)`."""
    marker = request.node.get_closest_marker("slurm_conf")
    return Slurm(hosts, **(marker.kwargs if marker else {}))
