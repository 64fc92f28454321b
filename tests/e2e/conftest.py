import sys

import pytest

from support import ROOT, build_plugin


@pytest.fixture(scope="session")
def probe(tmp_path_factory):
    """The options that load the probe study."""
    library = tmp_path_factory.mktemp("plugin") / "probe.so"
    return ["--plugin", build_plugin(ROOT / "tests/e2e/plugins/probe.c", library)]


@pytest.fixture
def models_folder(tmp_path, monkeypatch):
    """The test works in a new folder, and the models' runs in its `tmp`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setenv("PYTHON", sys.executable)
