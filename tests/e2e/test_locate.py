"""`shoal locate` on surveys that Shoal's own tow has made, sound ones and spoilt ones."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support import ROOT, assert_same, experiment, isas, shoal
from surveys import (TURNS, places, readings, rms, rows_where, simulated_tow, tail_errors,
                     write_survey, write_table)

MOORED = "sparker_mode = moored\nsparker1_x = 10\nsparker1_y = -15\n"
SHORT = "links = 4\nlink_length = 2\n"
FIXTURE = ROOT / "tests/fixtures/survey-1"


@pytest.fixture(scope="module")
def tow(tmp_path_factory):
    return simulated_tow(tmp_path_factory.mktemp("tow"), TURNS + MOORED + SHORT + "duration = 80")


def locate(folder, tables, parameters=SHORT + "link_weight = 0.3", **options):
    """The located survey, and what the user was told."""
    done = shoal("locate", write_survey(folder, tables, parameters), "-o", folder / "out.nc",
                 "--force", **options)
    return xr.load_dataset(folder / "out.nc", decode_times=False), done.stderr


def test_a_sound_survey_is_located_within_its_sigmas_and_without_a_warning(tow, tmp_path):
    located, told = locate(tmp_path, readings(tow, start=5))
    errors, sigmas = tail_errors(tow, located)
    assert "warning" not in told and 0.5 < rms(errors / sigmas) < 2
    assert np.linalg.norm(rms(errors, 0)) < 0.2
    for name, given in ("sound_speed_error", -15), ("trigger_delay", 0.1), ("compass_bias", 1):
        sigma = located[f"{name}_estimate_sigma"]
        assert abs(located[f"{name}_estimate"] - given) < 3 * sigma < located[f"{name}_prior_sigma"]


@pytest.mark.extra
@pytest.mark.many_runs
def test_sigmas_are_consistent_and_the_smoother_beats_the_filter_over_many_seas(tmp_path):
    """The starts lie before, in and after a turn, and two escorts take turns in half of them."""
    smoothed, filtered, scaled = [], [], []
    for seed in range(1, 5):
        sparkers = MOORED if seed % 2 else "sparkers = 2\n"
        tow = simulated_tow(tmp_path, TURNS + SHORT + sparkers + "duration = 130", seed)
        located, _ = locate(tmp_path, readings(tow, start=12 * seed - 4, rate=2 + seed, seed=seed))
        errors, sigmas = tail_errors(tow, located)
        smoothed.append(errors)
        scaled.append(errors / sigmas)
        filtered.append(tail_errors(tow, located, "filtered")[0])
    assert np.all(abs(np.log2(rms(np.concatenate(scaled), 0))) < 1)
    assert rms(np.concatenate(smoothed)) < 0.9 * rms(np.concatenate(filtered))


@pytest.mark.extra
@pytest.mark.many_runs
def test_nothing_drifts_on_a_long_straight_line(tmp_path):
    tow = simulated_tow(tmp_path, SHORT + "duration = 900\nlink_weight = 0.3", 3)
    located, told = locate(tmp_path, readings(tow, start=5))
    errors, sigmas = tail_errors(tow, located.isel(time=slice(-300, None)))
    assert "warning" not in told and np.all(rms(errors / sigmas, 0) < 2)
    sigma = located.sound_speed_error_estimate_sigma
    assert abs(located.sound_speed_error_estimate + 15) < 3 * sigma


def without(*names):
    return lambda tables: [tables["navigation"].pop(name) for name in names]


def changed(table, name, change):
    return lambda tables: tables[table].update({name: change(tables[table])})


def blanked(start, end, *names):
    def blank(tables):
        log = tables["navigation"]
        for name in names:
            log[name][(log["time"] > start) & (log["time"] < end)] = np.nan
    return blank


def spiked(tables):
    log = tables["navigation"]
    log["north"][[0, 50, 55]] += 15
    log["heading"][[1, 77]] += 170
    log["surge"][[0, 90]] = -32.768
    tables["ranges"]["range"][:4] += 2


@pytest.mark.extra
@pytest.mark.parametrize("spoil", [
    without("heading", "pitch", "roll", "surge", "sway", "heave"),
    blanked(15, 55, "north", "east"), spiked], ids=["fixes", "outage", "outliers"])
def test_missing_columns_outages_and_outliers_leave_the_sigmas_honest(spoil, tow, tmp_path):
    tables = readings(tow, start=5)
    spoil(tables)
    errors, sigmas = tail_errors(tow, locate(tmp_path, tables)[0])
    assert np.isfinite(errors).all() and rms(errors / sigmas) < 2 and rms(sigmas) < 1


@pytest.mark.extra
@pytest.mark.parametrize("spoil, words", [
    (changed("ranges", "hydrophone", lambda t: 5 - t["hydrophone"]), "from the wrong end"),
    (changed("ranges", "time", lambda t: t["time"] - 18), "s added to their times"),
    (changed("ranges", "time", lambda t: t["time"] + 0.4), "s should be taken from the ranges'"),
    (changed("ranges", "range", lambda t: t["range"] + 6), "% of the ranges were rejected"),
    (changed("ranges", "range", lambda t: t["range"] + 3 * (t["hydrophone"] == 3)), "phone 3's"),
    (changed("navigation", "heading", lambda t: t["heading"] + 15), "disagrees with the track"),
    (changed("navigation", "heading", lambda t: np.radians(t["heading"])), "in radians"),
    (changed("navigation", "north", lambda t: t["north"] + 8 * (t["time"] > 50)), "started afresh"),
    (without("north", "east"), "with no fix to start from"),
    (lambda t: t.update(navigation=rows_where(t["navigation"], slice(300))), "have no positions")],
    ids=lambda each: each if isinstance(each, str) else "")
def test_a_mistake_is_named(spoil, words, tow, tmp_path):
    tables = readings(tow, start=5)
    spoil(tables)
    located, told = locate(tmp_path, tables)
    assert words in told and words in located.warnings


@pytest.mark.extra
def test_a_wrong_weight_is_named(tow, tmp_path):
    assert "deeper than link_weight" in locate(tmp_path, readings(tow, start=5), SHORT)[1]


@pytest.mark.extra
def test_no_hydrophone_is_blamed_for_outliers_that_all_share(tow, tmp_path):
    tables = readings(tow, start=5)
    ranges = tables["ranges"]
    shares = np.where(ranges["hydrophone"] == 1, 0.45, 0.3)
    ranges["range"] += 5 * (ranges["time"] * 0.618 % 1 < shares)
    told = locate(tmp_path, tables)[1]
    assert "% of the ranges were rejected" in told and "See to its channel" not in told


@pytest.mark.parametrize("spoil, parameters, words", [
    (changed("ranges", "time", lambda t: t["time"] + 3600), SHORT, "clocks that do not overlap"),
    (changed("ranges", "time", lambda t: ["2026-06-01T10:00:00Z"] * len(t["time"])), SHORT,
     "cannot be compared"),
    (changed("ranges", "sparker", lambda t: t["sparker"] + 1), SHORT, "sparker 2, which has no"),
    (without("north", "east", "heading"), SHORT, "neither a track nor a heading"),
    (without("east"), SHORT, "half a position"),
    (without(), "links = 3", "names hydrophone 4, but links = 3"),
    (without(), "link_weight = uniform(0, 1)", "survey.ini:8: link_weight is drawn")],
    ids=lambda each: each if isinstance(each, str) and "=" not in each else "")
def test_what_cannot_be_located_is_refused(spoil, parameters, words, tow, tmp_path):
    tables = readings(tow)
    spoil(tables)
    path = write_survey(tmp_path, tables, parameters)
    assert words in shoal("locate", path, "-o", tmp_path / "out.csv", status=2).stderr
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.extra
def test_every_table_may_call_its_time_a_timestamp(tow, tmp_path):
    tables = readings(tow, start=70)
    for columns in tables.values():
        columns["timestamp"] = columns.pop("time")
    assert locate(tmp_path, tables)[0].time[0] == pytest.approx(70.47)


@pytest.mark.extra
def test_a_fix_that_the_logger_holds_counts_once(tow, tmp_path):
    tables = readings(tow, start=70)
    once = locate(tmp_path, tables)[0]
    for axis in "north", "east":
        tables["navigation"][axis] = pd.Series(tables["navigation"][axis]).ffill().values
    held, told = locate(tmp_path, tables)
    assert "repeats the row above" in told
    assert held.hydrophone_estimate_north.equals(once.hydrophone_estimate_north)


def test_no_input_is_replaced(tow, tmp_path):
    path = write_survey(tmp_path, readings(tow), SHORT)
    done = shoal("locate", path, "-o", tmp_path / "ranges.csv", "--force", status=2)
    assert "the survey's own files" in done.stderr


def test_the_stored_survey_is_the_same_on_every_instruction_set_and_in_the_table(tmp_path):
    """It has dates, and crosses the 180th meridian far to the south."""
    found = []
    for isa in isas():
        output = tmp_path / f"{isa}.nc"
        shoal("locate", FIXTURE / "survey.ini", "-o", output, env={"SHOAL_ISA": isa})
        found.append(xr.load_dataset(output))
        assert_same(found[0], found[-1])
    assert set(xr.load_dataset(FIXTURE / "survey.nc").variables) <= set(found[0].variables)

    shoal("locate", FIXTURE / "survey.ini", "-o", tmp_path / "out.csv")
    table, ranges = pd.read_csv(tmp_path / "out.csv"), pd.read_csv(FIXTURE / "ranges.csv")
    assert list(table) == ["time", "hydrophone", "latitude", "longitude", "depth", "sigma_north",
                           "sigma_east", "sigma_depth"]
    assert table[["time", "hydrophone"]].equals(ranges[["time", "hydrophone"]])
    assert table.longitude.min() < -179.99 and 179.99 < table.longitude.max() <= 180
    north = (table.latitude - float(found[0].origin_latitude)) * 111_412    # m a degree at 60
    assert abs(north - found[0].hydrophone_estimate_north.values.ravel()).max() < 0.002


def test_a_campaign_takes_its_sparkers_from_a_file(tmp_path):
    write_table(tmp_path / "s.csv", {"time": [0, 0, 4], "sparker": [2, 1, 2], "north": [0, 10, 8],
                                     "east": [9, -15, 9], "depth": [1, 0, 1]})
    short = "duration = 4\nsettle_time = 1\nsparker_file = s.csv\n"
    sparkers = places(simulated_tow(tmp_path, short), "sparker", [3.0])[0]
    assert sparkers == pytest.approx(np.array([[10, -15, 0], [6, 9, 1]]))
    path = experiment(tmp_path, "streamer", 1, short.replace("= 4", "= 20"))
    assert "follows sparker 2 from 0 to 4 s" in shoal("check", path, status=2).stderr
