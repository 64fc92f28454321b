"""Files as people save them give the clean file's result."""

import shutil
import subprocess

import pytest

from support import assert_same, campaign, run, shoal

EXPERIMENT = """[experiment]
study = transit
title = Côte nord
runs = 4
[parameters]
vehicle = sweep(typhoon, remus)
current_speed = uniform(0, 0.5) knot
current_direction = -30 degree
route_file = route.csv
"""
ROUTE = "time,x,y,depth\n0,0,0,0\n300,100.5,-20,10\n700,250,40,12.5\n"

SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.replace(" degree", "°").encode("cp1252"),
    "CRLF, no last newline": lambda text: text.strip().replace("\n", "\r\n").encode(),
    "indented": lambda text: "".join(f"  {line}\n\n" for line in text.splitlines()).encode(),
    "capitals": lambda text: text.upper().replace("ROUTE.CSV", "route.csv").encode(),
    "comments": lambda text: text.replace("\n", " # a note\n").encode(),
    "typography": lambda text: text.replace(" ", "\u00a0").replace("-", "\u2212").encode(),
    "short units": lambda text: text.replace("degree", "deg").replace("knot", "kn").encode(),
    "long lines": lambda text: ("# " + "x = 1 " * 2000 + "\n" + text).replace(
        ", remus", "," + " " * 5000 + "remus").encode(),
}


def result(folder, save, **options):
    folder.mkdir()
    (folder / "l'expérience 1.ini").write_bytes(save(EXPERIMENT))
    (folder / "route.csv").write_bytes(save(ROUTE))
    data = run(folder / "l'expérience 1.ini", folder / "résultat 1.nc", **options)
    return data.drop_isel(route_file_table1_column=0)  # which line of the file each row was on


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return result(tmp_path_factory.mktemp("clean") / "a", str.encode)


@pytest.mark.parametrize("saving", SAVINGS)
def test_every_way_of_saving(saving, clean, tmp_path):
    data = result(tmp_path / "été 2026", SAVINGS[saving])
    assert_same(clean, data)
    assert data.identity == clean.identity and data.title.lower().startswith("côte nord")


@pytest.mark.extra
def test_the_locale_changes_nothing(clean, tmp_path):
    if not shutil.which("localedef"):
        pytest.skip("localedef is not installed")
    subprocess.check_call(["localedef", "-i", "tr_TR", "-f", "UTF-8", tmp_path / "tr_TR.UTF-8"])
    env = {"LOCPATH": str(tmp_path), "LC_ALL": "tr_TR.UTF-8"}
    assert_same(clean, result(tmp_path / "a", SAVINGS["capitals"], env=env))
    words = ["summary", tmp_path / "a/résultat 1.nc", "--csv"]
    assert shoal(*words, env=env).stdout == shoal(*words).stdout


def test_dates_in_two_tables_share_a_clock(tmp_path):
    (tmp_path / "track.csv").write_text(
        "time,north,east,depth\n2026-05-01T12:00:00Z,0,0,5\n2026-05-01T12:01:00Z,60,0,5\n")
    (tmp_path / "ranges.csv").write_text(
        "time,sparker,hydrophone,range\n2026-05-01T14:00:30.5+02:00,1,1,20\n")
    data = campaign(tmp_path, "streamer", 1,
                    "range_file = ranges.csv\npath = file\ntrack_file = track.csv")
    assert data.range_file_table2.sel(range_file_table2_column="time") == 30.5
