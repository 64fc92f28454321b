"""The SEG-Y reader finds every trace and sample of revisions 0, 1 and 2, or refuses the file."""

import io
import tracemalloc

import numpy as np
import pytest

from recordings import (CHANNEL, DELAY, EXTRA_HEADERS, FILE_EXTRA_HEADERS, FILE_LONG_SAMPLES,
                        FILE_SAMPLES, FIRST_TRACE, FIXED_LENGTH, FORMATS, INTEGER_BYTES,
                        LONG_SAMPLES, SAMPLES, TEXT_HEADERS, TRACES, TRAILERS, UNSIGNED, traces_of,
                        write_segy)
from shoal import InputError
from shoal.__main__ import main
from shoal._picks.encoding import Encoding
from shoal._picks.segy import TRACE_FIELDS, Recording

NOISE = np.random.default_rng(5).uniform(-1, 1, (2, 3, 100)).astype(np.float32).astype(float)
EXTENSION = b"SEG00001"
END_TEXT = "((SEG: EndText))"


def text(*records, code="ascii"):
    return "".join(record.ljust(3200) for record in records).encode(code)


def read(data):
    recording = Recording(io.BytesIO(data))
    return recording, [recording.trace(at) for at in range(len(recording.header("channel")))]


@pytest.fixture
def segy(tmp_path):
    """The bytes of a file, of revision 2.0 unless another is given."""
    return lambda traces=NOISE, **options: write_segy(
        tmp_path / "a.sgy", traces, **{"revision": (2, 0), **options}).read_bytes()


def assert_holds(data, traces=NOISE, lengths=lambda shot, at: None):
    recording, found = read(data)
    assert recording.header("channel").tolist() == [1, 2, 3] * 2 and not recording.warnings
    for trace, (shot, at) in zip(found, np.ndindex(2, 3)):
        np.testing.assert_array_equal(trace, traces[shot, at, :lengths(shot, at)])


@pytest.mark.parametrize("form, words, values", [
    (1, "c276a000 41100000 00000000 42001000 7fffffff", [-118.625, 1, 0, 1 / 16, 2**252 - 2**228]),
    (4, "00000003 0002fffd 00ff0001", [3, -0.75, 2.0 ** -255]),
    (5, "c0200000 7f800001", [-2.5, np.nan]), (6, "c004000000000000", [-2.5]),
    (7, "800000 7fffff ffffff 000102", [-2**23, 2**23 - 1, -1, 258]),
    (15, "800000 ffffff", [2**23, 2**24 - 1]), (12, "8000000000000000", [2.0**63])])
@pytest.mark.filterwarnings("error")
def test_samples_worked_out_by_hand(form, words, values):
    np.testing.assert_array_equal(Encoding(form, ">", False).samples(bytes.fromhex(words)),
                                  np.array(values, dtype=float))


@pytest.mark.parametrize("endian", ["big", "little", "pairs"])
@pytest.mark.parametrize("form", FORMATS)
def test_every_format_in_every_byte_order(form, endian, segy):
    traces = NOISE * (0.9 / np.abs(NOISE).max())
    data = segy(traces, form=form, endian=endian, headers=lambda *_: {DELAY: -300})
    if endian == "pairs" and INTEGER_BYTES.get(form) == 3:
        with pytest.raises(InputError, match="swapped pairs"):
            read(data)
        return
    recording, found = read(data)
    scale, step = 1, {1: 1e-6, 4: 1e-4, 5: 1e-7, 6: 0}.get(form)
    if form in INTEGER_BYTES:
        scale = 2.0 ** (8 * INTEGER_BYTES[form] - 1)
        step = max(1 / scale, 1e-15)
    np.testing.assert_allclose(np.array(found) / scale - (form in UNSIGNED), traces.reshape(6, -1),
                               rtol=0, atol=step)
    assert recording.header("record").tolist() == [101] * 3 + [102] * 3
    assert set(recording.header("delay")) == {-300}


@pytest.mark.parametrize("stored, revision", [
    ((0, 0), 0), ((1, 0), 1), ((0, 1), 1), ((2, 0), 2), ((0, 2), 2), ((2, 1), 2.1), ((64, 64), 0)])
def test_the_revision(stored, revision, segy):
    assert read(segy(revision=stored))[0].revision == revision


@pytest.mark.parametrize("samples, options", [
    (40000, dict(revision=(0, 0))), (65535, dict(revision=(1, 0))),
    (70000, dict(binary={FILE_LONG_SAMPLES: 70000})),
    (65536, dict(binary={FILE_LONG_SAMPLES: 65536, FIXED_LENGTH: 1}, endian="little")),
    (70000, dict(binary={FILE_EXTRA_HEADERS: 1}, extra=lambda *_: [EXTENSION],
                 headers=lambda *_: {LONG_SAMPLES: 70000}))])
def test_long_traces(samples, options, segy):
    traces = np.resize(NOISE, (2, 3, samples))
    assert_holds(segy(traces, **options), traces)


LAYOUTS = {
    "counted text": dict(revision=(1, 0), binary={TEXT_HEADERS: 2}, text=text("((A: b))", "c")),
    "counted text in revision 0": dict(revision=(0, 0), binary={TEXT_HEADERS: 1}, text=bytes(3200)),
    "uncounted text": dict(binary={TEXT_HEADERS: -1},
                           text=text(f"((A: b)) ends at {END_TEXT}", "c", "(( seg: endTEXT ))")),
    "uncounted EBCDIC": dict(revision=(0, 0), binary={TEXT_HEADERS: -1},
                             text=text("((A: b))", END_TEXT, code="cp037")),
    "first trace": dict(binary={TEXT_HEADERS: 5, FIRST_TRACE: 3677}, text=bytes(77)),
    "counted trailers": dict(binary={TRAILERS: 2}, trailer=bytes(6400)),
    "uncounted trailers": dict(binary={TRAILERS: -1}, trailer=b"((A: b))".ljust(6400, b"\0")),
    "uncounted plain trailer": dict(binary={TRAILERS: -1}, trailer=text("a", code="cp037")),
    "uncounted, and no trailer": dict(binary={TRAILERS: -1}),
    "counted traces": dict(binary={TRAILERS: -1, TRACES: 6}, trailer=bytes(3200)),
    "extra headers": dict(binary={FILE_EXTRA_HEADERS: 2},
                          extra=lambda *_: [EXTENSION, b"MAKER001"]),
    "extra headers of 2.1": dict(revision=(2, 1), binary={(3507, "H"): 1, (3509, "H"): 9},
                                 extra=lambda *_: [EXTENSION]),
    "2.0 written like 2.1": dict(binary={(3507, "H"): 1}, extra=lambda *_: [EXTENSION]),
    "a survey type": dict(revision=(2, 1), binary={(3509, "H"): 9}),
    "varying extra headers": dict(
        binary={FILE_EXTRA_HEADERS: 3}, headers=lambda _, at: {EXTRA_HEADERS: at + 1},
        extra=lambda _, at: ["SEG00001".encode("cp037")] + [b"MAKER001"] * at),
    "a maker's header is no extension": dict(
        binary={FILE_EXTRA_HEADERS: 1}, extra=lambda *_: [b"MAKER001"],
        headers=lambda *_: {EXTRA_HEADERS: 9, LONG_SAMPLES: 9}),
    "no length in the traces": dict(headers=lambda *_: {SAMPLES: 0}),
    "no length in the file": dict(binary={FILE_SAMPLES: 0}),
    "a stale length that fits": dict(headers=lambda *_: {SAMPLES: 260}),
    "stale lengths": dict(headers=lambda _, at: {SAMPLES: 900 + at}),
    "unassigned in revision 1": dict(revision=(1, 0), binary=dict.fromkeys(
        [FILE_LONG_SAMPLES, FILE_EXTRA_HEADERS, TRACES, FIRST_TRACE, TRAILERS], 7)),
    "unassigned in revision 0": dict(revision=(0, 0), binary={TEXT_HEADERS: 7}),
}


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_what_lies_around_the_traces(name, endian, segy):
    assert_holds(segy(endian=endian, **LAYOUTS[name]))


def test_a_tape_label(segy):
    assert_holds(b"   1SY2.0RECORD".ljust(128) + segy(**LAYOUTS["uncounted text"]))


@pytest.mark.parametrize("revision", [(0, 0), (1, 0), (2, 0)])
@pytest.mark.parametrize("stated", [100, 60])  # the mean, with which the file's size agrees
def test_traces_of_varying_length(revision, stated, segy):
    def lengths(shot, at):
        return [100, 20, 60][at]
    assert_holds(segy(revision=revision, binary={FILE_SAMPLES: stated}, lengths=lengths),
                 lengths=lengths)


def test_bytes_after_the_counted_traces_are_reported(segy):
    recording, found = read(segy(binary={TRACES: 4}))
    assert len(found) == 4 and "1280 bytes are left unread" in recording.warnings[0]


@pytest.mark.parametrize("name", ["counted text", "uncounted text", "first trace", "extra headers",
                                  "counted trailers", "no length in the traces"])
def test_a_file_cut_anywhere_but_between_traces_is_refused(name, segy):
    data = segy(**LAYOUTS[name])
    layout = read(data)[0].layout
    ends = layout.starts + layout.sizes + len(LAYOUTS[name].get("trailer", b""))
    for size in set(range(3226, len(data), 37)) - set(ends):
        with pytest.raises(InputError, match="truncated"):
            read(data[:size])


@pytest.mark.parametrize("cause, options", [
    ("truncated at trace 7", dict(binary={TRACES: 7})),
    ("truncated at trace 1", dict(binary={FIRST_TRACE: 2**64 - 1})),
    ("within its headers", dict(binary={FIRST_TRACE: 100})),
    ("EndText", dict(binary={TEXT_HEADERS: -1}, text=text("((A: b))"))),
    ("number of samples", dict(binary={FILE_SAMPLES: 0}, headers=lambda *_: {SAMPLES: 0})),
    ("no sample format", dict(binary={(3225, "h"): 13}))])
def test_headers_that_cannot_be_right(cause, options, segy):
    with pytest.raises(InputError, match=cause):
        read(segy(**options))


@pytest.mark.extra
def test_the_traces_are_never_all_in_memory(tmp_path):
    traces = traces_of(np.full((8, 8), 30), samples=40000)
    path = write_segy(tmp_path / "a.sgy", traces)
    tracemalloc.start()
    try:
        assert main(["picks", str(path), "-o", str(tmp_path / "a.csv")]) == 0
        assert tracemalloc.get_traced_memory()[1] < traces.nbytes
    finally:
        tracemalloc.stop()


@pytest.fixture
def segyio():
    return pytest.importorskip("segyio", reason="segyio, the reader's witness, is not installed")


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("form", [1, 2, 3, 5, 8])
def test_segyio_reads_the_same(form, endian, segyio, tmp_path):
    path = write_segy(tmp_path / "a.sgy", NOISE, form=form, endian=endian,
                      headers=lambda _, at: {CHANNEL: 70000 + at}, **LAYOUTS["counted text"])
    recording, found = read(path.read_bytes())
    with segyio.open(str(path), ignore_geometry=True, endian=endian) as file:
        np.testing.assert_array_equal(found, file.trace.raw[:])
        assert recording.header("channel").tolist() == [
            each[segyio.TraceField.TraceNumber] for each in file.header]


def test_what_segyio_writes_is_read(segyio, tmp_path):
    names = dict(record="FieldRecord", channel="TraceNumber", code="TraceIdentificationCode",
                 delay="DelayRecordingTime", samples="TRACE_SAMPLE_COUNT", year="YearDataRecorded",
                 interval="TRACE_SAMPLE_INTERVAL", day="DayOfYear", hour="HourOfDay",
                 minute="MinuteOfHour", second="SecondOfMinute", time_scalar="ScalarTraceHeader",
                 unit="TraceValueMeasurementUnit", transduction_unit="TransductionUnit",
                 time_basis="TimeBaseCode", offset="offset", elevation="ReceiverGroupElevation",
                 source_elevation="SourceSurfaceElevation", source_depth="SourceDepth",
                 elevation_scalar="ElevationScalar")
    values = {name: 300 + place for place, name in enumerate(TRACE_FIELDS)}
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 1, range(100), 1
    with segyio.create(str(tmp_path / "a.sgy"), spec) as file:
        file.header[0] = {getattr(segyio.TraceField, names[name]): values[name] for name in values}
        file.trace[0] = NOISE[0, 0].astype(np.float32)
    recording, found = read((tmp_path / "a.sgy").read_bytes())
    np.testing.assert_allclose(found, NOISE[0, :1], rtol=1e-6)
    assert {name: recording.header(name)[0] for name in values} == values
