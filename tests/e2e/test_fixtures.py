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

FIXTURES = ROOT / "tests/fixtures"
RESULTS = [*sorted(FIXTURES.glob("format-*/*.nc")), FIXTURES / "streamer-2/streamer.nc",
           FIXTURES / "formulas-1/ishigami.nc", *sorted(FIXTURES.glob("methods-1/*.nc"))]
each_result = pytest.mark.parametrize("stored", RESULTS,
                                      ids=lambda path: f"{path.parent.name}-{path.stem}")

# What makes today's model of a study give the runs of an earlier version.
AS_BEFORE = {("streamer", 1): ["--set", "link_inertia=morison"]}
OLD_MODEL = "is from release 1, and stays as that release had it: link_inertia = morison"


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
    as_before = AS_BEFORE.get((expected.study, expected.model_version), [])
    assert_holds(run(path, tmp_path / "fresh.nc", *as_before), expected)

    def assert_says(text, *words):
        message = shoal(*words).stderr
        assert text in message
        assert message.count(OLD_MODEL) == bool(as_before)

    at = [f"--at={name}={expected[name].values[-1]}" for name in expected.status_count.dims[:-1]]
    assert_says("it reproduces" if expected.store == "runs" else "stores no outputs",
                "replay", stored, "--run", 1, *at, "-o", tmp_path / "trace.nc")

    shutil.copy(journal_of(stored), journal_of(output))
    assert "PARTIAL" in shoal("summary", output).stdout
    assert_says("resuming", "run", path, "-o", output)
    assert_holds(xr.load_dataset(output), expected)

    shutil.copy(stored, output)
    more = ["--runs", expected.runs + 3]
    assert_says("resuming", "run", path, "-o", output, *more)
    extended = xr.load_dataset(output)
    assert_holds(extended, run(path, tmp_path / "fresh.nc", *more, *as_before))
    assert extended.model_version == expected.model_version


@pytest.mark.extra
def test_the_streamers_model_versions_are_never_mixed(tmp_path):
    path, output = FIXTURES / "format-1/streamer.ini", tmp_path / "r.nc"
    expected = xr.load_dataset(path.with_suffix(".nc"))
    shards = sorted(FIXTURES.glob("streamer-1/shard-*.nc"))
    assert OLD_MODEL in shoal("merge", *shards, "-o", output).stderr
    assert_holds(xr.load_dataset(output), expected)

    more = ["run", path, "-o", output, "--runs", 8]
    assert "model version" in shoal(*more, "--set=link_inertia=slender_body", status=2).stderr
    assert OLD_MODEL in shoal(*more, ranks=2).stderr
    before = run(path, tmp_path / "fresh.nc", "--runs", 8, *AS_BEFORE["streamer", 1])
    assert_holds(xr.load_dataset(output), before)

    today = run(path, output, "--runs", 8)
    assert today.model_version == 2 and (today.tail_rmse != before.tail_rmse).all()
    run(path, tmp_path / "new.nc", "--shard", "1/2")
    mixed = shoal("merge", shards[0], tmp_path / "new.nc", "-o", tmp_path / "m.nc", status=2)
    assert "model version" in mixed.stderr


def test_a_journal_of_a_newer_format_is_refused(tmp_path):
    journal = bytearray(journal_of(RESULTS[0]).read_bytes())
    journal[4] = 2
    journal[44:48] = zlib.crc32(journal[:44]).to_bytes(4, "little")
    journal_of(tmp_path / "r.nc").write_bytes(journal)
    words = ["run", RESULTS[0].with_suffix(".ini"), "-o", tmp_path / "r.nc", "--force"]
    assert "journal format 2 is newer" in shoal(*words, status=2).stderr
