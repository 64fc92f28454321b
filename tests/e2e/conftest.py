import pytest

from support import ROOT, build_plugin


@pytest.fixture(scope="session")
def probe(tmp_path_factory):
    """The options that load the probe study."""
    library = tmp_path_factory.mktemp("plugin") / "probe.so"
    return ["--plugin", build_plugin(ROOT / "tests/e2e/plugins/probe.c", library)]
