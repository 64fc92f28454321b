"""Users' own studies."""

import numpy as np
import pytest
import xarray as xr

from support import ROOT, assert_same, build_plugin, experiment, run, shoal

PROBE = ROOT / "tests/e2e/plugins/probe.c"


def test_the_example_is_short_and_right(tmp_path):
    source = ROOT / "examples/drift.c"
    assert len(source.read_text().splitlines()) < 60
    plugin = ["--plugin", build_plugin(source, tmp_path / "drift.so")]
    assert "drift" in shoal("studies", *plugin).stdout
    assert "compass_bias = normal(0, 1) degree" in shoal("describe", "drift", *plugin).stdout

    words = [ROOT / "examples/drift.ini", tmp_path / "r.nc", *plugin, "--runs", 200]
    data = run(*words, "--set", "compass_noise=0")
    chord = 2 * data.speed * data.dive_time * abs(np.sin(np.radians(data.compass_bias) / 2))
    np.testing.assert_allclose(data.drift, chord, rtol=1e-9)
    assert_same(run(*words), run(*words, ranks=2))

    shoal("replay", tmp_path / "r.nc", *plugin, "--run", 3, "--at", "dive_time=5 min", "-o",
          tmp_path / "trace.nc")
    trace = xr.load_dataset(tmp_path / "trace.nc")
    assert trace.sizes["time"] == 300
    assert np.hypot(trace.along[-1], trace.across[-1]) == pytest.approx(float(trace.drift))


@pytest.mark.parametrize("flag, part", [
    ("-DPLUGIN_VERSION=2", "built for plugin version 2"),
    ("-Dshoal_study=other", "shoal_study"),
    ('-DLAST_OUTPUT="value_mean"', "the name 'value_mean' is both"),
    ('-DLAST_OUTPUT="Two words"', "cannot name an output"),
    ("-DLAST_OUTPUT=0", "has no name"),
    ('-DDEFAULT_OFFSET="3 kg"', "bad default: offset = 3 kg")])
def test_a_malformed_plugin_is_refused(flag, part, tmp_path):
    library = build_plugin(PROBE, tmp_path / "bad.so", flag)
    message = shoal("studies", "--plugin", library, status=2).stderr
    assert message.startswith(str(library)) and part in message


def test_a_missing_or_foreign_library_is_refused(tmp_path):
    assert "No such file" in shoal("studies", "--plugin", tmp_path / "no.so", status=2).stderr
    assert "cannot load it" in shoal("studies", "--plugin", PROBE, status=2).stderr


def test_a_result_never_loads_its_plugin(tmp_path, probe):
    run(experiment(tmp_path, "probe", 5), tmp_path / "r.nc", *probe)
    assert "value (m)" in shoal("summary", tmp_path / "r.nc").stdout
    for words in ["replay", "--run", 0], ["merge"]:
        message = shoal(*words, tmp_path / "r.nc", "-o", tmp_path / "t.nc", status=2).stderr
        assert "it was made with --plugin" in message
