"""What `shoal picks` makes of the headers: intervals, delays, clocks and kinds of sensor."""

import numpy as np
import pandas as pd
import pytest

from recordings import (CODE, DELAY, EXACT_INTERVAL, FILE_EXACT_INTERVAL, FILE_EXTRA_HEADERS,
                        FILE_INTERVAL, FILE_LONG_SAMPLES, FIXED_LENGTH, INTERVAL, LONG_RECORD,
                        NANOSECONDS, SECOND, TIME_SCALAR, UNIT, traces_of, write_segy)
from shoal.__main__ import main

RANGES = np.random.default_rng(8).uniform(30, 50, (3, 4))
AT_48_KHZ = 1e6 / 48000
EXTENDED = dict(revision=(2, 0), binary={FILE_EXTRA_HEADERS: 1}, extra=lambda *_: [b"SEG00001"])


@pytest.fixture
def picks(tmp_path, capsys):
    """The table, or None if the file is refused; and what the user is told."""
    def pick(traces, *words, **options):
        path = write_segy(tmp_path / "shots.sgy", traces, **options)
        status = main(["picks", str(path), "-o", str(tmp_path / "ranges.csv"), *words])
        return None if status else pd.read_csv(tmp_path / "ranges.csv"), capsys.readouterr().err
    return pick


def assert_right(outcome, warning=None, ranges=RANGES):
    table, said = outcome
    np.testing.assert_allclose(table.range, ranges.ravel(), rtol=0, atol=0.075)
    assert said.count("shoal: warning: ") == bool(warning) and (warning or "") in said


def at_48_khz():
    return traces_of(RANGES, microseconds=AT_48_KHZ, samples=2400)


@pytest.mark.parametrize("endian", ["big", "little", "pairs"])
@pytest.mark.parametrize("whole", [0, 20, 21])
def test_the_extended_interval_overrides_the_whole_one(whole, endian, picks):
    options = dict(microseconds=whole, endian=endian)
    assert_right(picks(at_48_khz(), revision=(2, 0), binary={FILE_EXACT_INTERVAL: AT_48_KHZ},
                       **options))
    assert_right(picks(at_48_khz(), headers=lambda *_: {EXACT_INTERVAL: AT_48_KHZ}, **EXTENDED,
                       **options))


@pytest.mark.parametrize("whole", [0, 20, 21])
def test_the_sample_rate_can_be_given(whole, picks):
    assert_right(picks(at_48_khz(), "--sample-rate", "48000", microseconds=whole))


@pytest.mark.parametrize("whole, guess", [
    (20, "48000"), (21, "48000"), (22, "44100"), (23, "44100"), (10, "96000"), (62, "16000"),
    (488, "2048"), (71, ""), *((whole, None) for whole in (25, 40, 50, 100, 125, 250, 3000))])
def test_an_interval_that_looks_rounded(whole, guess, picks):
    table, said = picks(traces_of([[10]]), microseconds=whole)
    assert table is not None and ("may be rounded" in said) == (guess is not None)
    assert guess is None or guess in said and "--sample-rate" in said


@pytest.mark.parametrize("words, options, warning", [
    (["--sample-rate", "20000"], dict(microseconds=100), "a header says 100"),
    ([], dict(binary={FILE_INTERVAL: 100}), "a header says 100"),
    ([], dict(revision=(2, 0), binary={FILE_INTERVAL: 0, FILE_EXACT_INTERVAL: 100}), "says 100"),
    ([], dict(revision=(2, 0), microseconds=100, binary={FILE_EXACT_INTERVAL: 50}), "says 100"),
    ([], dict(revision=(2, 0), microseconds=100, binary={FILE_INTERVAL: 50, FIXED_LENGTH: 1}),
     "a header says 100"),
    ([], dict(revision=(1, 0), binary={FILE_EXACT_INTERVAL: 100}), None)])
def test_intervals_that_disagree(words, options, warning, picks):
    assert_right(picks(traces_of(RANGES), *words, **options), warning)


@pytest.mark.parametrize("cause, options", [
    ("differ in sample interval", dict(headers=lambda shot, _: {INTERVAL: 50 + shot})),
    *(("cannot be right", dict(revision=(2, 0), binary={FILE_EXACT_INTERVAL: value}))
      for value in (np.nan, np.inf, -50, 5e-5))])
def test_intervals_that_are_refused(cause, options, picks):
    table, said = picks(traces_of(RANGES), **options)
    assert table is None and cause in said


@pytest.mark.parametrize("revision, delay, scalar, milliseconds, warning", [
    (1, 8, 0, 8, None), (1, -2, 1, -2, None), (1, 75, -10, 7.5, None), (2, 1, 10, 10, None),
    (1, 0, 7, 0, None), (1, 10, 7, 10, "no power of ten"), (2, 10, -32768, 10, "no power of ten"),
    (0, 8, 0, 8, None), (0, 10, 7, 10, "nothing in revision 0"),
    (0, 10, 100, 10, "nothing in revision 0"), (0, 75, -10, 7.5, "is taken as one")])
def test_the_delay_and_its_scalar(revision, delay, scalar, milliseconds, warning, picks):
    assert_right(picks(traces_of(RANGES, delay=1e-3 * milliseconds), revision=(revision, 0),
                       headers=lambda *_: {DELAY: delay, TIME_SCALAR: scalar}), warning)


def test_a_divisor_among_strays_is_a_stray_in_revision_0(picks):
    assert_right(picks(traces_of(RANGES, delay=0.01), headers=lambda _, at: {
        DELAY: 10, TIME_SCALAR: -9 - at}), "nothing in revision 0")


def test_arrivals_late_in_long_traces(picks):
    ranges = RANGES[:2] + 5000
    assert_right(picks(traces_of(ranges, samples=70000), revision=(2, 0),
                       binary={FILE_LONG_SAMPLES: 70000}), ranges=ranges)


def test_traces_of_varying_length_down_to_a_sample(picks):
    table, _ = picks(traces_of(RANGES), lengths=lambda shot, at: 800 + 99 * at if shot else at + 1)
    assert table.flag[:4].notna().all()
    assert_right((table[4:], ""), ranges=RANGES[1:])


def test_the_extension_numbers_and_times_the_shots(picks):
    table, _ = picks(traces_of(RANGES), **EXTENDED, headers=lambda shot, _: {
        SECOND: 5, NANOSECONDS: 250_000_000 * (shot + 1)})
    assert list(table.time[::4]) == [0, 0.25, 0.5]
    table, _ = picks(traces_of(RANGES), **EXTENDED,
                     headers=lambda shot, _: {LONG_RECORD: 2**40 + 3 * shot})
    assert list(table.time[::4]) == [0, 3, 6]


@pytest.mark.parametrize("revision, fields, hydrophone", [
    (0, {CODE: 4}, False), (0, {CODE: 12}, False), (1, {CODE: 17}, False), (1, {CODE: 22}, False),
    (2, {CODE: 41}, False), (2, {CODE: 16384 + 13}, False), (1, {CODE: 1, UNIT: 6}, False),
    (1, {CODE: 11, UNIT: 6}, True), (0, {UNIT: 6}, True), (1, {CODE: 41}, True),
    (2, {CODE: 16384 + 11}, True), (2, {CODE: -1}, True)])
def test_only_hydrophones_get_rows(revision, fields, hydrophone, picks):
    outcome = picks(traces_of(RANGES), revision=(revision, 0),
                    headers=lambda _, at: fields if at == 3 else {CODE: 11})
    assert_right(outcome, ranges=RANGES if hydrophone else RANGES[:, :3])
    assert ("other kinds left out: 3" in outcome[1]) != hydrophone
