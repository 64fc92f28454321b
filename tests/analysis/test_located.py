"""The copy of a recording that `shoal locate --segy` writes."""

import io

import numpy as np
import pandas as pd
import pytest

from recordings import CODE, DAY, FILE_EXTRA_HEADERS, SECOND, YEAR, traces_of, write_segy
from shoal.__main__ import main
from shoal._picks.utm import Zone, zone_named

TRACES = traces_of(20 + np.arange(3) + 0.5 * np.arange(3)[:, None], samples=500)
SIZE = 240 + 4 * 500
ELEVATION, WATER_DEPTH, SOURCE_X, SOURCE_Y, X, Y = ((at, "i") for at in (41, 61, 73, 77, 81, 85))
ELEVATION_SCALAR, SCALAR, UNIT = (69, "h"), (71, "h"), (89, "h")
PLACE = dict(latitude=37.94, longitude=-8.87)
IN_29N, IN_30N = [51142295, 419916590], [-1601136, 421544205]   # cm, by PROJ 9.1
COPY = ["locate-segy", "shots.sgy", "--ranges", "ranges.csv", "-o", "out.sgy"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def survey(folder):
    """Record and pick. Each position tells its shot and its hydrophone, unless `place` is given."""
    def make(*words, place=None, text="", **options):
        path = write_segy(folder / "shots.sgy", TRACES, **options)
        path.write_bytes(text.ljust(3200).encode("cp037") + path.read_bytes()[3200:])
        assert main(["picks", "shots.sgy", "-o", "ranges.csv", *words]) == 0
        ranges = pd.read_csv("ranges.csv")
        ranges[["time", "hydrophone"]].assign(depth=5.126, **place or dict(
            east=ranges.time.factorize()[0], north=-ranges.hydrophone))[::-1].to_csv(
            "positions.csv", index=False)
        return ranges
    return make


@pytest.fixture
def copy(folder, capsys):
    """The copy, or None if it is refused; and what the user is told."""
    def write(*words):
        capsys.readouterr()
        status = main([*COPY, "--positions", "positions.csv", *words])
        return None if status else (folder / "out.sgy").read_bytes(), capsys.readouterr().err
    return write


def field(data, name):
    byte, kind = name
    return np.frombuffer(data[3600:], np.uint8).reshape(-1, SIZE)[:, byte - 1:][
        :, :np.dtype(kind).itemsize].copy().view(f">{kind}").ravel().tolist()


@pytest.mark.parametrize("endian", ["big", "little", "pairs"])
def test_only_the_positions_and_what_shares_their_scalars_change(endian, survey, copy, folder):
    before = {SCALAR: -10, SOURCE_X: 123, WATER_DEPTH: 40, (240 + 113, "d"): 7.5}
    options = dict(endian=endian, revision=(2, 0), binary={FILE_EXTRA_HEADERS: 1},
                   extra=lambda *_: [b"SEG00001"])
    survey("--channels", "3,1", "--start-time", "2026-06-01T10:00:00.25Z", **options,
           headers=lambda *_: before)
    data, said = copy()
    expected = write_segy(folder / "expected.sgy", TRACES, **options, headers=lambda shot, at: (
        before if at == 1 else {
            SCALAR: -100, ELEVATION_SCALAR: -100, UNIT: 1, SOURCE_X: 1230, WATER_DEPTH: 4000,
            ELEVATION: -513, X: 100 * shot, Y: -100 if at else -200}))
    assert data == (folder / "shots.sgy").read_bytes()[:3200] + expected.read_bytes()[3200:]
    assert "keep their headers: 3, from trace 2" in said and "6 of 9 traces" in said


def test_segyio_finds_the_positions(survey, copy):
    segyio = pytest.importorskip("segyio", reason="segyio, the witness, is not installed")
    survey(headers=lambda _, at: {CODE: 4 if at == 0 else 1})
    assert "warning" not in copy()[1]
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        assert [file.header[5][getattr(segyio.TraceField, name)] for name in (
            "GroupX", "GroupY", "ReceiverGroupElevation", "SourceGroupScalar", "ElevationScalar",
            "CoordinateUnits")] == [100, -300, -513, -100, -100, 1]


@pytest.mark.parametrize("text, place, line", [
    ("", IN_29N, "C38 COORDINATES: UTM ZONE 29N, WGS 84, EPSG:32629"),
    ("C 1 WGS84 / UTM zone 30N", IN_30N, "")])
def test_latitudes_become_utm(text, place, line, survey, copy):
    survey(place=PLACE, text=text, headers=lambda *_: {
        UNIT: 2, SCALAR: -10, SOURCE_X: -319320, SOURCE_Y: 1365840})
    data, said = copy()
    assert [field(data, name)[0] for name in (X, Y, SOURCE_X, SOURCE_Y)] == 2 * place
    assert data[:3200].decode("cp037") == (text.ljust(37 * 80) + line).ljust(3200)
    assert "warning" not in said


@pytest.mark.parametrize("text, latitude, zone", [
    ("UTM29S", 38, (29, False)), ("UTM WGS84 ZONE: 5 SOUTH", 1, (5, True)),
    ("TIME ZONE 2, UTM ZONE 56", -30, (56, True)), ("EPSG:32701", 1, (1, True)),
    ("UTM   ZONE ID       C21", 50, None), ("UTM 512000", 50, None), ("FAULT ZONE 3", 50, None)])
def test_zones_in_text(text, latitude, zone):
    assert zone_named(text, latitude) == zone


def test_the_southern_hemisphere_across_the_date_line():
    np.testing.assert_allclose(Zone(60, True).project(np.array(-179.5), np.array(-44.0)),
                               [780615.6962, 5122169.5055], rtol=0, atol=1e-3)     # by PROJ 9.1


@pytest.mark.parametrize("options, cause", [
    (dict(place=PLACE, text="UTM ZONE 12"), "positions are in zone 29"),
    (dict(place=dict(east=3e7, north=0)), "too great")])
def test_positions_that_cannot_be_written(options, cause, survey, copy, folder):
    survey(**options)
    data, said = copy()
    assert data is None and cause in said and len(list(folder.iterdir())) == 3


@pytest.mark.parametrize("options, warning", [
    (dict(place=PLACE, text="ED50 UTM 29N"), "no shift of datum"),
    (dict(place=PLACE, text="x" * 3200), "no blank line"),
    (dict(place=PLACE, headers=lambda *_: {UNIT: 3, SOURCE_X: 3237}), "another frame"),
    (dict(headers=lambda *_: {UNIT: 3, SOURCE_X: 9, SOURCE_Y: 38}), "are 0 in the copy"),
    (dict(binary={(3255, "h"): 2}), "hundredths of a foot")])
def test_doubtful_headers_are_warned_of(options, warning, survey, copy):
    survey(**options)
    data, said = copy()
    assert data and said.count("warning") == 1 and warning in said


@pytest.mark.parametrize("edit, warning", [
    (lambda table: table.drop([0, 4]), ""),
    (lambda table: pd.concat([table, table.assign(time="2027-01-01T00:00Z", checksum=1)]), ""),
    (lambda table: table.drop(columns="checksum"), "no column checksum"),
    (lambda table: table.iloc[:, :4], "by their dates")])
def test_a_range_file_that_was_edited(edit, warning, survey, copy):
    edit(survey("--start-time", "headers", headers=lambda shot, _: {
        YEAR: 2026, DAY: 9, SECOND: 2 * shot})).to_csv("ranges.csv", sep=";", index=False)
    data, said = copy()
    assert field(data, X) == [0] * 3 + [100] * 3 + [200] * 3
    assert field(data, Y) == [-100, -200, -300] * 3
    assert said.count("warning") == bool(warning) and warning in said


def test_other_picks_are_matched_in_order_only_if_every_shot_is_there(survey, copy):
    ranges = survey().iloc[:, :4]
    ranges.to_csv("ranges.csv", index=False)
    data, said = copy()
    assert field(data, X)[::3] == [0, 100, 200] and "in order" in said
    ranges[3:].to_csv("ranges.csv", index=False)
    assert "3 shots cannot be matched to the 2" in copy()[1]


def test_another_recording_is_refused_before_there_are_positions(survey, folder, capsys):
    survey()
    assert main(COPY) == 0 and not (folder / "out.sgy").exists()
    write_segy(folder / "shots.sgy", TRACES[::-1, ::-1] * 2)
    assert main(COPY) == 2 and "was not picked from it" in capsys.readouterr().err


def test_only_an_earlier_copy_is_replaced(survey, copy, folder, monkeypatch):
    survey()
    first, _ = copy()
    monkeypatch.setattr("sys.stdin", io.StringIO((folder / "positions.csv").read_text()))
    assert copy("--positions", "-")[0] == first
    write_segy(folder / "out.sgy", TRACES)
    assert "--force" in copy()[1] and copy("--force")[0] == first
    (folder / "link.sgy").symlink_to("shots.sgy")
    assert "the input itself" in copy("-o", "link.sgy", "--force")[1]
