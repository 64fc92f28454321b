"""`shoal picks` on recordings shaped like those from the sea: a faint direct wave, then echoes."""

import numpy as np
import pandas as pd
import pytest

from recordings import (CHANNEL, DAY, HOUR, OFFSET, SECOND, TIME_BASIS, YEAR, ricker, swelling,
                        traces_of, write_segy)
from shoal.__main__ import main

OFFSETS = np.tile(np.arange(560, 260, -25), (4, 1))
TIMES = 0.004 * np.arange(500)
TOWED = 20 + 0.8 * np.arange(8) + 0.5 * np.arange(6)[:, None]   # m, as a moored sparker is left


def air_gun(seconds):
    """A causal pulse that leads much as a Ricker wavelet does, and two bubbles."""
    def lobe(start, length):
        return np.sin(np.pi * ((seconds - start) / length).clip(0, 1)) ** 2
    return (lobe(0.012, 0.03) - 0.33 * lobe(0, 0.026) - 0.95 * lobe(0.031, 0.036)
            + 0.45 * lobe(0.06, 0.07) - 0.6 * lobe(0.11, 0.06))


def at_sea(direct=1.0, depth=350):
    """The seabed echoes 25 times as loud, and its layers ring to the end of the trace."""
    random = np.random.default_rng(4)
    echo = np.hypot(OFFSETS, 2 * depth)[..., None] / 1500
    layers = sum(random.normal(0, 0.2) * air_gun(TIMES - echo - delay)
                 for delay in np.arange(0.1, 1.5, 0.04))
    return (direct * air_gun(TIMES - OFFSETS[..., None] / 1500)
            + 25 * (air_gun(TIMES - echo) + layers) + random.normal(0, 0.01, layers.shape))


def with_offsets(offsets):
    return lambda *at: {OFFSET: -int(offsets[at])}


@pytest.fixture
def picks(tmp_path, capsys):
    """The table, or None if the file is refused; and what the user is told."""
    def pick(traces, *words, **options):
        if traces.shape[-1] == len(TIMES):
            words, options = ("--tolerance", "10", *words), {"microseconds": 4000, **options}
        path = write_segy(tmp_path / "shots.sgy", traces, **options)
        status = main(["picks", str(path), "-o", str(tmp_path / "ranges.csv"), *words])
        return None if status else pd.read_csv(tmp_path / "ranges.csv"), capsys.readouterr().err
    return pick


@pytest.mark.parametrize("offsets, words, warning", [
    (OFFSETS, [], "--channels 12-1"), (0 * OFFSETS, [], "faint first arrival"),
    (0 * OFFSETS, ["--window", "250,600"], ""), (1 + 0 * OFFSETS, ["--window", "250,600"], "")])
def test_the_direct_wave_is_picked_at_its_onset(offsets, words, warning, picks):
    table, said = picks(at_sea(), *words, headers=with_offsets(offsets))
    np.testing.assert_allclose(table.range, OFFSETS.ravel(), atol=6)    # a sample
    assert said.count("warning") == bool(warning) and warning in said and "onset" in said


def test_a_direct_wave_with_no_quiet_before_it_is_still_the_first(picks):
    ranges = TOWED[:2, :2]
    traces = traces_of(ranges, noise=0, echo=0) + 3 * traces_of(ranges + 40, noise=0, echo=0)
    np.testing.assert_allclose(picks(traces)[0].range, ranges.ravel(), atol=0.075)


@pytest.mark.extra
def test_the_offsets_find_a_direct_wave_that_the_echo_follows_closely(picks):
    table, _ = picks(at_sea(depth=230), headers=with_offsets(OFFSETS))
    np.testing.assert_allclose(table.range, OFFSETS.ravel(), atol=6)


def test_echoes_alone_give_no_range(picks):
    table, said = picks(at_sea(direct=0), headers=with_offsets(OFFSETS))
    assert table.range.isna().all() and "no range was found" in said and "may be echoes" in said


@pytest.mark.extra
def test_a_direct_wave_that_fades_out_leaves_no_echo_unflagged(picks):
    table, _ = picks(at_sea(direct=(OFFSETS < 400)[..., None]), headers=with_offsets(OFFSETS))
    expected = np.where(OFFSETS < 400, OFFSETS, np.nan)
    np.testing.assert_allclose(table.range, expected.ravel(), atol=6)


@pytest.mark.extra
def test_the_offsets_show_that_a_symmetric_burst_is_causal(picks):
    traces = traces_of(OFFSETS, lambda cycles: ricker(cycles - 0.8) * (cycles > 0), 25, 4000,
                       samples=len(TIMES), echo=0)
    assert "zero-phase" in picks(traces)[1]
    assert "onset" in picks(traces, headers=with_offsets(OFFSETS))[1]


@pytest.mark.extra
@pytest.mark.parametrize("offsets", [100 * TOWED, 1 + np.indices(TOWED.shape)[1], TOWED - 9])
def test_offsets_of_another_meaning_cost_no_pick(offsets, picks):
    table, said = picks(traces_of(TOWED), headers=with_offsets(offsets))
    np.testing.assert_allclose(table.range, TOWED.ravel(), atol=0.075)
    assert "differ from the headers' offsets" in said


@pytest.mark.extra
@pytest.mark.parametrize("height, words", [(0.04, []), (5, ["--window", "10,40"])])
def test_crosstalk_is_not_the_direct_wave(height, words, picks):
    crosstalk = height * traces_of(np.full(TOWED.shape, 5), swelling, noise=0, echo=0)
    table, said = picks(traces_of(TOWED, noise=0.002) + crosstalk, *words)
    np.testing.assert_allclose(table.range, TOWED.ravel(), atol=0.075)
    assert ("taken as crosstalk" in said) == ("warning" in said) == (not words)


@pytest.mark.extra
@pytest.mark.parametrize("late, by", [((2, 3), 0.9), ((0, 0), 5), ((slice(None), 4), 5), (3, 5)])
def test_picks_that_disagree_with_their_neighbours(late, by, picks):
    ranges = TOWED.copy()
    ranges[late] += by
    table, _ = picks(traces_of(ranges))
    assert list(table.flag.fillna("")) == list(
        np.where(ranges != TOWED, "unlike_neighbours", "").ravel())


@pytest.mark.extra
def test_a_close_pass_and_sparkers_in_turn_are_no_disagreement(picks):
    along = 3.0 * np.arange(-10, 10)[:, None] - np.arange(4)
    ranges = np.hypot(along, np.resize([4, 30], 20)[:, None])
    assert picks(traces_of(ranges), "--sparker", "1,2")[0].flag.isna().all()


def test_channels_are_renumbered(picks):
    options = dict(headers=lambda _, at: {CHANNEL: 101 + at})
    table, said = picks(traces_of(TOWED[:1]), "--channels", "108-106,101", **options)
    assert table[["hydrophone", "trace"]].values.tolist() == [[1, 8], [2, 7], [3, 6], [4, 1]]
    assert "other channels left out: 4" in said
    assert "no channel 1;" in picks(traces_of(TOWED[:1]), "--channels", "8-1", **options)[1]


@pytest.mark.parametrize("words, cause", [
    (["--tolerance", "0.001"], "half the picks need"), (["--latency", "1"], "check --latency"),
    (["--window", "500,600"], "--window hold")])
def test_no_range_at_all_names_a_cause(words, cause, picks):
    warning, _ = picks(traces_of(TOWED[:1]), *words)[1].splitlines()
    assert "warning" in warning and cause in warning


@pytest.mark.parametrize("words, fields, times, warning", [
    (["headers"], {}, ["2024-12-31T23:00:05Z", "2024-12-31T23:00:08Z"], ""),
    (["headers"], {YEAR: 24, TIME_BASIS: 1}, ["2024-12-31T23:00:05Z", "2024-12-31T23:00:08Z"],
     "local time"),
    (["headers", "--shot-interval", "0.25"], {},
     ["2024-12-31T23:00:05.000Z", "2024-12-31T23:00:05.250Z"], "last shot -2.8 s"),
    (["2026-01-01 01:59:58.000125+02:00"], {},
     ["2025-12-31T23:59:58.000125Z", "2026-01-01T00:00:01.000125Z"], "")])
def test_dates(words, fields, times, warning, picks):
    table, said = picks(traces_of(TOWED[:2, :1]), "--start-time", *words, headers=lambda shot, _: {
        YEAR: 2024, DAY: 366, HOUR: 23, SECOND: 5 + 3 * shot, **fields})
    assert list(table.time) == times
    assert said.count("warning") == bool(warning) and warning in said


@pytest.mark.parametrize("option, value, cause", [
    ("--start-time", "headers", "no valid date"), ("--start-time", "2026-02-30T10:00", "a date"),
    ("--window", "60,10", "longer one"), ("--channels", "1-3,2", "twice")])
def test_options_that_are_refused(option, value, cause, picks):
    table, said = picks(traces_of([[30]]), option, value)
    assert table is None and cause in said
