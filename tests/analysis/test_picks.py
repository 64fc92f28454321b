"""`shoal picks` on generated recordings whose ranges are known."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import support
from recordings import (CHANNEL, CODE, DAY, FORMATS, HOUR, INTERVAL, MINUTE, RECORD, SECOND, YEAR,
                        ricker, ringing, swelling, traces_of, write_segy)
from shoal.__main__ import main

RANGES = np.random.default_rng(7).uniform(15, 50, (5, 8))
SAMPLE = 1500 * 50e-6  # m


@pytest.fixture
def picks(tmp_path):
    def pick(traces, *words, **options):
        path = write_segy(tmp_path / "shots.sgy", traces, **options)
        assert main(["picks", str(path), "-o", str(tmp_path / "ranges.csv"), *words]) == 0
        return pd.read_csv(tmp_path / "ranges.csv")
    return pick


def assert_within(table, metres, ranges=RANGES):
    assert not table.flag.notna().any()
    np.testing.assert_allclose(table.range, np.ravel(ranges), rtol=0, atol=metres)


@pytest.mark.parametrize("pulse", [ringing, swelling, ricker])
@pytest.mark.parametrize("sea", [{}, {"noise": 0}, {"noise": 0.07}, {"echo": -1.5},
                                 {"echo_path": (0.6, 2)}, {"echo_path": (1, 1)}], ids=str)
def test_picks_are_better_than_a_sample(pulse, sea, picks):
    assert_within(picks(traces_of(RANGES, pulse, **sea)), SAMPLE)


@pytest.mark.parametrize("pulse", [ringing, swelling, ricker])
def test_a_tenth_of_a_metre_from_samples_of_a_fifth(pulse, picks):
    assert_within(picks(traces_of(RANGES, pulse, microseconds=125), microseconds=125), 0.1)


@pytest.mark.parametrize("form", FORMATS)
def test_every_sample_format(form, picks):
    assert_within(picks(traces_of(RANGES), form=form), SAMPLE)


def test_sound_speed_latency_and_the_files_own_interval(picks):
    table = picks(traces_of(RANGES), "--sound-speed", "1450", "--latency", "0.001",
                  headers=lambda *_: {INTERVAL: 0})
    assert_within(table, SAMPLE, (RANGES / 1500 - 0.001) * 1450)


def test_the_instant_can_be_chosen(picks, capsys):
    assert_within(picks(traces_of(RANGES), "--pick", "peak"), SAMPLE, RANGES + 0.32)
    assert (picks(traces_of(RANGES, ricker), "--pick", "onset").range < RANGES.ravel() - 0.5).all()
    assert "onset" in capsys.readouterr().err.splitlines()[-1]


def test_offset_swell_gain_and_reversed_wiring_do_no_harm(picks):
    traces = traces_of(RANGES, samples=4000) + 3 + 0.3 * np.sin(np.arange(4000) * 50e-6 * 6)
    assert_within(picks(traces * np.array([1, -1, 1e-3, 1e3, 1, 1, 1, 1])[:, None]), SAMPLE)


def test_a_single_trace(picks):
    assert_within(picks(traces_of([[30.02]])), 0.1, [30.02])


def test_dead_and_doubtful_traces_are_flagged_and_the_rest_are_kept(picks):
    ranges = RANGES.copy()
    ranges[1, 0] = 0.01
    traces = traces_of(ranges)
    traces[0, 0] = 0
    traces[0, 1, 500] = np.nan
    traces[0, 3] = np.random.default_rng(2).normal(0, 1, traces.shape[-1])
    traces[0, 4] = traces[0, 4].clip(-0.4, 0.4)
    traces[0, 5, 100] = 5
    traces[0, 6] = traces_of([[30]], lambda cycles: -ringing(cycles), echo=0)  # the echo alone
    traces[0, 7] = traces_of([[30]], noise=0.25)
    table = picks(traces, headers=lambda *at: {
        CODE: 2 if at == (0, 2) else 1})
    assert list(table.flag[:9]) == ["dead", "dead", "dead", "weak", "clipped", "misshapen",
                                    "inverted", "weak", "cut_off"]
    assert table.range[:9].isna().all()
    assert_within(table[9:], SAMPLE, ranges.ravel()[9:])


def test_samples_too_great_to_square_are_dead(picks):
    assert set(picks(1e200 * traces_of(RANGES[:1]), form=6).flag) == {"dead"}


def test_the_tolerance_and_the_stated_noise(picks):
    traces = traces_of(RANGES, noise=0.07)
    table = picks(traces)
    assert 0.5 < (table.range - RANGES.ravel()).std() / table.range_sigma.mean() < 2
    assert set(picks(traces, "--tolerance", "0.005").flag) == {"noisy"}
    assert set(picks(traces, "--latency", "1").flag) == {"before_shot"}


def test_noise_alone_gives_no_range(picks):
    assert set(picks(np.random.default_rng(3).normal(0, 1, (3, 8, 1200))).flag) == {"no_pulse"}


def test_times_sparkers_and_hydrophones(picks):
    traces = traces_of(RANGES[:3, :2])
    table = picks(traces, "--sparker", "2,1", "--start-time", "100", headers=lambda shot, at: {
        YEAR: [2016, 2017, 2017][shot], CHANNEL: 2 - at,
        DAY: [366, 1, 1][shot], HOUR: [23, 0, 0][shot],
        MINUTE: [59, 0, 0][shot], SECOND: [59, 1, 4][shot]})
    assert table[["time", "sparker", "hydrophone", "trace"]].values.tolist() == [
        [100, 2, 1, 2], [100, 2, 2, 1], [102, 1, 1, 4], [102, 1, 2, 3], [105, 2, 1, 6],
        [105, 2, 2, 5]]
    table = picks(traces, "--shot-interval", "0.5",
                  headers=lambda shot, _: {RECORD: [7, 8, 11][shot]})
    assert list(table.time) == [0, 0, 0.5, 0.5, 2, 2]


def test_shots_too_quick_for_the_headers_clock_need_an_interval(tmp_path, capsys):
    path = write_segy(tmp_path / "shots.sgy", traces_of(RANGES[:, :1]),
                      headers=lambda shot, _: {SECOND: shot // 2})
    assert main(["picks", str(path), "-o", str(tmp_path / "ranges.csv")]) == 2
    assert "give --shot-interval" in capsys.readouterr().err


@pytest.mark.parametrize("blank, words", [
    ([RECORD], []), ([CHANNEL], []),
    ([RECORD, CHANNEL], ["--hydrophones", "2"])])
def test_headers_that_leave_out_shots_or_channels(blank, words, picks):
    table = picks(traces_of(RANGES[:2, :2]), *words, headers=lambda *_: dict.fromkeys(blank, 0))
    assert table[["time", "hydrophone"]].values.tolist() == [[0, 1], [0, 2], [1, 1], [1, 2]]


@pytest.mark.parametrize("cause, change, headers, words", [
    ("truncated", lambda data: data[:-100], {}, []),
    ("truncated", lambda data: data[:3600], {}, []),
    ("not a SEG-Y file", lambda data: b"time,range\n" * 999, {}, []),
    ("no hydrophone's samples", bytes, {CODE: 12}, []),
    ("sample interval", lambda data: data[:3216] + b"\0\0" + data[3218:],
     {INTERVAL: 0}, []),
    ("--hydrophones", bytes, {RECORD: 0, CHANNEL: 0}, []),
    ("whole shots", bytes, {}, ["--hydrophones", "3"]),
    ("--sound-speed", bytes, {}, ["--sound-speed", "nan"]),
    ("--sample-rate", bytes, {}, ["--sample-rate", "0"]),
    ("the input itself", bytes, {}, ["-o", "shots.sgy", "--force"])])
def test_bad_input_is_refused(cause, change, headers, words, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_segy(tmp_path / "shots.sgy", traces_of(RANGES[:2, :2]), headers=lambda *_: headers)
    path.write_bytes(change(path.read_bytes()))
    assert main(["picks", "shots.sgy", "-o", "ranges.csv", *words]) == 2
    message, = capsys.readouterr().err.splitlines()
    assert cause in message and list(tmp_path.iterdir()) == [path]


@pytest.mark.extra
def test_picks_drive_a_streamer_run(tmp_path):
    """Record the true ranges of a replayed run, pick them, and give them to the same run."""
    support.campaign(tmp_path, "streamer", 1)
    support.shoal("replay", tmp_path / "result.nc", "--run", 0, "-o", tmp_path / "trace.nc")
    trace = xr.load_dataset(tmp_path / "trace.nc").isel(time=slice(None, None, 10), sparker=0)
    ranges = np.sqrt(sum((trace[f"hydrophone_{axis}"] - trace[f"sparker_{axis}"]) ** 2
                         for axis in ("north", "east", "depth"))).values
    traces = traces_of(ranges * 1500 / 1510)
    traces[30, 3] = 0
    write_segy(tmp_path / "shots.sgy", traces)
    support.shoal("picks", "shots.sgy", "-o", "ranges.csv", "--sound-speed", 1510, cwd=tmp_path)

    table = pd.read_csv(tmp_path / "ranges.csv")
    assert table.range.isna().sum() == 1 and (table.range - ranges.ravel()).abs().max() < 0.1
    recorded = support.campaign(tmp_path, "streamer", 1, "range_file = ranges.csv").isel(run=0)
    without = support.campaign(tmp_path, "streamer", 1, "sparkers = 0").isel(run=0)
    assert recorded.range_residual < 0.1 and recorded.ranges_rejected == 0
    assert recorded.tail_rmse < without.tail_rmse
