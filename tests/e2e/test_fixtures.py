"""Files that released versions stored still open, and still replay, resume and extend.

tests/fixtures/README.md says what they are.
"""

import json
import re
import shutil
import zlib

import pytest
import xarray as xr

from support import ROOT, journal_of, run, shoal

RESULTS = sorted((ROOT / "tests/fixtures").glob("format-*/*.nc"))
each_result = pytest.mark.parametrize("stored", RESULTS, ids=lambda path: path.stem)


def assert_holds(data, expected):
    """A later release may add variables."""
    for name, variable in expected.variables.items():
        assert data[name].variable.equals(variable), name


def test_every_study_has_a_fixture():
    studies = re.findall(r"^\w+", shoal("studies").stdout, re.M)
    assert set(studies) <= {path.stem for path in RESULTS}


@each_result
def test_results_are_summarised(stored):
    data = xr.load_dataset(stored)
    rows = json.loads(shoal("summary", stored, "--json").stdout)["statistics"]
    assert {row["output"] for row in rows} == set(data.outputs.split())
    row = next(row for row in rows if not row["kind"] and not row["element"])
    assert row["mean"] == data[f"{row['output']}_mean"].sel(row["at"])


@each_result
def test_runs_replay_resume_and_extend(stored, tmp_path):
    expected, path, output = xr.load_dataset(stored), stored.with_suffix(".ini"), tmp_path / "r.nc"
    fresh = run(path, tmp_path / "fresh.nc")
    if fresh.model_version != expected.model_version:
        pytest.skip("the model has a new version")
    assert_holds(fresh, expected)

    at = [f"--at={name}={expected[name].values[-1]}" for name in expected.status_count.dims[:-1]]
    shoal("replay", stored, "--run", 1, *at, "-o", tmp_path / "trace.nc")

    shutil.copy(journal_of(stored), journal_of(output))
    assert "PARTIAL" in shoal("summary", output).stdout
    assert "resuming" in shoal("run", path, "-o", output).stderr
    assert_holds(xr.load_dataset(output), expected)

    shutil.copy(stored, output)
    more = ["--runs", expected.runs + 3]
    assert "resuming" in shoal("run", path, "-o", output, *more).stderr
    assert_holds(xr.load_dataset(output), run(path, tmp_path / "fresh.nc", *more))


def test_a_journal_of_a_newer_format_is_refused(tmp_path):
    journal = bytearray(journal_of(RESULTS[0]).read_bytes())
    journal[4] = 2
    journal[44:48] = zlib.crc32(journal[:44]).to_bytes(4, "little")
    journal_of(tmp_path / "r.nc").write_bytes(journal)
    words = ["run", RESULTS[0].with_suffix(".ini"), "-o", tmp_path / "r.nc", "--force"]
    assert "journal format 2 is newer" in shoal(*words, status=2).stderr
