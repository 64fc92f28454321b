"""Finds the traces in a SEG-Y file of revision 0, 1 or 2, and reads them one at a time.

Bytes are counted from 1, as in the standard. To read another field, add it to one of the tables.
"""

import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from .._files import InputError
from .encoding import Array, Fields, find_encoding

LABEL_SIZE, HEADERS_SIZE, TEXT_SIZE, TRACE_HEADER_SIZE = 128, 3600, 3200, 240
FEET, FOOT = 2, 0.3048      # as a unit of length in the binary header, and in m
UNSTATED = -1   # as a number of text records

# Writers fill in fields of revision 1 and leave the revision at 0, so these are always read.
FILE_FIELDS: Fields = {
    "interval": (3217, "u2"), "samples": (3221, "u2"), "length_unit": (3255, "i2"),
    "fixed_length": (3503, "i2"), "text_headers": (3505, "i2")}
REVISION_2_FIELDS: Fields = {
    "extended_samples": (3269, "u4"), "extended_interval": (3273, "f8"),
    "extra_headers": (3507, "u2"), "extra_headers_low": (3509, "u2"), "traces": (3513, "u8"),
    "first_trace": (3521, "u8"), "trailers": (3529, "i4")}
TRACE_FIELDS: Fields = {
    "record": (9, "i4"), "channel": (13, "i4"), "code": (29, "i2"), "delay": (109, "i2"),
    "samples": (115, "u2"), "interval": (117, "u2"), "year": (157, "i2"), "day": (159, "i2"),
    "hour": (161, "i2"), "minute": (163, "i2"), "second": (165, "i2"), "unit": (203, "i2"),
    "transduction_unit": (211, "i2"), "time_scalar": (215, "i2"), "time_basis": (167, "i2"),
    "offset": (37, "i4"), "elevation": (41, "i4"), "source_elevation": (45, "i4"),
    "source_depth": (49, "i4"), "elevation_scalar": (69, "i2")}
EXTENSION_FIELDS: Fields = {    # of trace header extension 1
    "extended_record": (17, "i8"), "extended_samples": (137, "u4"), "nanoseconds": (141, "i4"),
    "extended_interval": (145, "f8"), "extra_headers": (157, "u2")}
EXTENSION_NAMES = ["SEG00001".encode("ascii"), "SEG00001".encode("cp037"), bytes(8)]

END_TEXT = re.compile(r"\s*\(\(\s*SEG\s*:\s*End\s*Text\s*\)\)", re.IGNORECASE)
TRAILER = re.compile(r"\(\([ -~]+\)\)|[ -~\t\r\n]{240}")   # a stanza's name, or plain text

# By bytes 3501-3502 in either order: they are one number in revision 1, and two after it.
REVISIONS = {(0, 1): 1.0, (0, 2): 2.0, (1, 2): 2.1}


class Layout(NamedTuple):
    """Every array has a place for each trace."""

    headers: Array      # the trace's and the extension's fields
    origins: Array      # of the headers, in bytes from 0
    starts: Array       # of the samples, in bytes from 0
    sizes: Array        # of the samples, in bytes
    unread: int         # bytes between the last trace and the trailer


@contextmanager
def blamed(path: Path) -> Iterator[None]:
    """Put a recording's name before any error."""
    try:
        yield
    except (InputError, OSError) as error:
        raise InputError(f"{path}: {error}") from None


def factor_of(scalar: Array) -> Array:
    """What a header's scalar multiplies by: a negative one divides, and 0 is 1."""
    return np.asarray(np.maximum(np.abs(scalar.astype(float)), 1) ** np.sign(scalar))


def are_alike(headers: Array) -> bool:
    """Whether they agree on a length or an interval, as samples mistaken for headers would not."""
    return (not (np.ptp(headers["samples"]) or np.ptp(headers["extended_samples"]))
            or bool(headers["interval"][0] and not np.ptp(headers["interval"])))


class Recording:
    """An open SEG-Y file. A field that it does not have is 0."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.size = file.seek(0, os.SEEK_END)
        self.warnings: list[str] = []
        origin = LABEL_SIZE if re.match(rb".{4}SY\d\.\dRECORD", self.read(0, LABEL_SIZE)) else 0
        data = self.read(origin, HEADERS_SIZE)
        self.encoding = find_encoding(data)
        if len(data) < HEADERS_SIZE:
            raise InputError("truncated within its binary header; copy it again")
        self.revision = REVISIONS.get((min(data[3500:3502]), max(data[3500:3502])), 0.0)
        fields = FILE_FIELDS | (REVISION_2_FIELDS if self.revision >= 2 else {})
        values = self.encoding.unpack(data, self.encoding.record(fields, HEADERS_SIZE))[0].item()
        self.binary = dict.fromkeys(REVISION_2_FIELDS, 0) | dict(zip(fields, values))
        self.fixed_length = self.revision >= 1 and self.binary["fixed_length"] == 1
        self.text_start = origin
        self.metres = FOOT if self.binary["length_unit"] == FEET else 1.0   # in its unit of length
        self.layout = self.find_layout(origin + HEADERS_SIZE)
        if self.layout.unread:
            self.warnings.append(f"{self.layout.unread} bytes are left unread after the "
                                 f"{self.binary['traces']} traces that bytes 3513-3520 count")

    def header(self, name: str) -> Array:
        """A field of every trace."""
        values = self.layout.headers[name]
        return np.asarray(values, dtype=float if values.dtype.kind == "f" else np.int64)

    def trace(self, index: int) -> Array:
        return self.encoding.samples(self.stored_samples(index))

    def checksum(self, index: int) -> int:
        return zlib.crc32(self.stored_samples(index))

    def stored_samples(self, index: int) -> bytes:
        return self.read_all(int(self.layout.starts[index]), int(self.layout.sizes[index]))

    def after_warnings(self, path: Path, line: str) -> str:
        return "\n".join([*(f"shoal: warning: {path}: {each}" for each in self.warnings), line])

    def read_all(self, start: int, size: int) -> bytes:
        data = self.read(start, size)
        if len(data) < size:
            raise InputError("it was truncated while being read; try again")
        return data

    def read(self, start: int, size: int) -> bytes:
        self.file.seek(start)
        return self.file.read(size)

    def text_matches(self, start: int, pattern: re.Pattern[str]) -> bool:
        """Whether a text record begins so, in ASCII or in EBCDIC."""
        data = self.read(start, TEXT_SIZE)
        return any(pattern.match(data.decode(code)) for code in ("latin-1", "cp037"))

    def find_layout(self, after_headers: int) -> Layout:
        try:
            return self.fit_traces(self.first_trace(after_headers))
        except InputError as error:
            if self.revision or not self.binary["text_headers"]:
                raise
            try:    # revision 0 may hold anything where later ones count their text headers
                return self.fit_traces(after_headers)
            except InputError:
                raise error from None

    def first_trace(self, after_headers: int) -> int:
        stated: int = self.binary["first_trace"]
        count: int = self.binary["text_headers"]
        if stated:
            if stated < after_headers:
                raise InputError(f"bytes 3521-3528 put its first trace at {stated}, within its "
                                 "headers; correct them, or set them to 0")
            return stated
        if count >= 0:
            return after_headers + count * TEXT_SIZE
        for start in range(after_headers, self.size, TEXT_SIZE):
            if self.text_matches(start, END_TEXT):
                return start + TEXT_SIZE
        raise InputError("truncated, or no ((SEG: EndText)) ends its extended text headers; copy "
                         "it again, or give their number in bytes 3505-3506")

    def fit_traces(self, start: int) -> Layout:
        """Traces may have lengths of their own, but programs that cut them all to one length
        often change only the binary header. Whichever account fits the file is believed."""
        layouts, errors = [], []
        for own_lengths in False, True:
            try:
                layouts.append(self.walk(start, own_lengths))
            except InputError as error:
                errors.append(error)
                continue
            if self.fixed_length or are_alike(layouts[-1].headers):
                break
        if not layouts:
            raise errors[0 if self.fixed_length else 1]
        return layouts[-1]

    def walk(self, start: int, own_lengths: bool) -> Layout:
        """Step from trace to trace, to the last."""
        fields = TRACE_FIELDS | {name: (TRACE_HEADER_SIZE + byte, kind)
                                 for name, (byte, kind) in EXTENSION_FIELDS.items()}
        stored = self.encoding.record(fields, 2 * TRACE_HEADER_SIZE)
        packed = np.dtype([(name, kind) for name, (_, kind) in fields.items()])
        # Revision 2.0 has four bytes for this count and 2.1 two, which some files of 2.0 follow.
        extra = self.binary["extra_headers"] or (
            self.binary["extra_headers_low"] if self.revision == 2 else 0)
        end = self.size - TEXT_SIZE * max(self.binary["trailers"], 0)
        headers = bytearray()
        origins: list[int] = []
        starts: list[int] = []
        sizes: list[int] = []
        while not starts or not self.traces_end(start, end, len(starts)):
            if start + TRACE_HEADER_SIZE > end:
                raise self.truncated(len(starts))
            data = self.read(start, stored.itemsize)
            if not extra or data[-8:] not in EXTENSION_NAMES:
                data = data[:TRACE_HEADER_SIZE]
            own = self.encoding.unpack(data.ljust(stored.itemsize, b"\0"), stored).astype(packed)[0]
            count = (own_lengths and (own["extended_samples"] or own["samples"])
                     or self.binary["extended_samples"] or self.binary["samples"])
            if not count:
                raise InputError(f"no header gives the number of samples in trace "
                                 f"{len(starts) + 1}; set bytes 3221-3222")
            headers += own.tobytes()
            origins.append(start)
            starts.append(start + TRACE_HEADER_SIZE * (1 + int(own["extra_headers"] or extra)))
            sizes.append(int(count) * self.encoding.width)
            start = starts[-1] + sizes[-1]
            if start > end:
                raise self.truncated(len(starts) - 1)
        return Layout(np.frombuffer(headers, packed), np.array(origins), np.array(starts),
                      np.array(sizes), 0 if self.binary["trailers"] == UNSTATED else end - start)

    def traces_end(self, start: int, end: int, found: int) -> bool:
        if self.binary["traces"]:
            return bool(found == self.binary["traces"])
        return start == end or (self.binary["trailers"] == UNSTATED
                                and (end - start) % TEXT_SIZE == 0
                                and self.text_matches(start, TRAILER))

    def truncated(self, whole_traces: int) -> InputError:
        return InputError(f"truncated at trace {whole_traces + 1}, or its headers misstate the "
                          f"traces' place or length (it has {self.size} bytes); copy or export it "
                          "again")
