"""`shoal locate --segy`: a copy of the recording with the receivers' positions in its headers."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from .._files import InputError, check_output, check_readable, write_whole
from .encoding import Array
from .geometry import find_hydrophones
from .matching import Identity, Table, identify, read_table, rows_of_traces
from .placing import SCALAR, Placer
from .segy import TEXT_SIZE, Recording, blamed
from .utm import OTHER_DATUM, Zone, zone_at, zone_named

BLOCK_TRACES, BLOCK_BYTES = 4096, 2**20     # that are in memory at once
LINE = 80                                   # characters of a text header
LAST_FREE_LINE = 37                         # from 0; the two after it name the revision and the end
ZONE_REACH = 9                              # degrees from a zone's meridian: its neighbours' edge
NO_OUTPUT = b"\xff" * 64                    # a signature that no recording has

Patch = tuple[int, bytes]   # where in the file, and what stands there in the copy


def is_earlier_copy(recording: Recording, output: Path) -> bool:
    try:
        if not output.is_file() or output.stat().st_size != recording.size:
            return False
        with output.open("rb") as file:
            copy = Recording(file)
            traces = np.linspace(0, len(recording.layout.starts) - 1, 16).astype(int)
            return (np.array_equal(copy.layout.starts, recording.layout.starts)
                    and SCALAR in copy.header("elevation_scalar")
                    and all(copy.checksum(at) == recording.checksum(at) for at in traces))
    except (InputError, OSError):
        return False


def choose_zone(recording: Recording, longitudes: Array,
                latitudes: Array) -> tuple[Zone, list[Patch]]:
    """The zone that the text header names; or else the first position's, and a line to name it."""
    data = recording.read(recording.text_start, TEXT_SIZE)
    code = "latin-1" if data.count(b" ") > data.count(" ".encode("cp037")) else "cp037"
    text = data.decode(code).replace("\0", " ")
    if zone := zone_named(text.upper(), latitudes[0]):
        if np.abs(zone.east_of_meridian(longitudes)).max() > ZONE_REACH:
            raise InputError(f"its text header names UTM zone {zone.number}, but the positions "
                             f"are in zone {zone_at(longitudes[0], 0).number}; correct the one "
                             "that is wrong")
        if datum := OTHER_DATUM.search(text.upper()):
            recording.warnings.append(f"its text header names {datum[0]}, but the receivers are "
                                      "projected on WGS 84, with no shift of datum")
        return zone, []
    zone = zone_at(longitudes[0], latitudes[0])
    lines = [text[LINE * at:LINE * (at + 1)] for at in range(LAST_FREE_LINE + 1)]
    free = [at for at, line in enumerate(lines) if re.fullmatch(r"(C ?\d*)?\s*", line)]
    at = max(free, default=LAST_FREE_LINE)
    if not free:
        recording.warnings.append(f"its text header has no blank line, so in the copy the zone "
                                  f"replaces {lines[at].strip()!r}")
    line = f"C{at + 1:2} COORDINATES: {zone}".upper()
    kept = len(lines[at].rstrip("\r\n"))
    return zone, [(recording.text_start + LINE * at, line.ljust(kept).encode(code))]


def find_places(recording: Recording, identity: Identity, positions: Table,
                ranges: Table) -> tuple[Array, Array]:
    """The traces that have a position, and [trace, east or longitude, north or latitude, depth]."""
    columns = positions.columns
    names = [*(["longitude", "latitude"] if "latitude" in columns else ["east", "north"]), "depth"]
    if missing := [name for name in names if name not in columns]:
        raise InputError(f"{positions.name} has no column {missing[0]}")
    rows = rows_of_traces(identity, positions)
    places = np.transpose([columns[name][rows] for name in names])
    traces = np.flatnonzero((rows >= 0) & np.isfinite(places).all(axis=1))
    if not traces.size:
        raise InputError(f"no row of {positions.name} has the time and the hydrophone of one of "
                         f"its traces in {ranges.name}; locate with that range file")
    if (left := np.setdiff1d(find_hydrophones(recording)[0], traces)).size:
        recording.warnings.append(
            f"hydrophones' traces that have no position, and keep their headers: {left.size}, "
            f"from trace {left[0] + 1}; their shots or channels were not located")
    return traces, places[traces]


def header_patches(placer: Placer, traces: Array, places: Array) -> Iterator[Patch]:
    for start in range(0, len(traces), BLOCK_TRACES):
        block = slice(start, start + BLOCK_TRACES)
        yield from zip(placer.recording.layout.origins[traces[block]].tolist(),
                       placer.headers(traces[block], places[block]))


def patched(recording: Recording, patches: Iterable[Patch]) -> Iterator[bytes]:
    """The file in pieces, with patches that are in order."""
    done = 0
    for start, data in chain(patches, [(recording.size, b"")]):
        for at in range(done, start, BLOCK_BYTES):
            yield recording.read_all(at, min(BLOCK_BYTES, start - at))
        yield data
        done = start + len(data)


def warn_of_sources(placer: Placer, ranges: Table) -> None:
    warn = placer.recording.warnings.append
    if placer.cleared:
        warn("its sources' longitudes and latitudes cannot stand beside positions in north and "
             "east, and are 0 in the copy; give the navigation in latitude and longitude")
    offsets = np.concatenate(placer.offsets)
    longest = np.nan_to_num(ranges.columns.get("range", np.inf)).max()
    if offsets.size and np.median(offsets) / 2 > longest + 10:
        warn(f"its sources' coordinates (bytes 73-80) lie {np.median(offsets):.0f} m from the "
             "receivers, so they seem to be in another frame; correct them before taking offsets")


def copy_with_positions(recording: Recording, identity: Identity, positions: Table, ranges: Table,
                        output: Path) -> str:
    traces, places = find_places(recording, identity, positions, ranges)
    zone, text = None, list[Patch]()
    if "latitude" in positions.columns:
        zone, text = choose_zone(recording, places[:, 0], places[:, 1])
        places[:, 0], places[:, 1] = zone.project(places[:, 0], places[:, 1])
    if recording.metres != 1:
        recording.warnings.append("its lengths are in feet (bytes 3255-3256), so the positions "
                                  "are written in hundredths of a foot")
    placer = Placer(recording, zone)
    write_whole(output, patched(recording, chain(text, header_patches(placer, traces, places))))
    warn_of_sources(placer, ranges)
    return (f"shoal: wrote {output}: positions in {len(traces)} of {len(identity.time)} traces; "
            f"{zone or 'x is east and y north'}")


def write_copy(source: Path, range_file: Path, position_file: Path | None, output: Path,
               force: bool) -> str:
    """Returns any warnings, and a line for the user. Without positions it only checks the rest."""
    check_readable(source)
    ranges = read_table(range_file)
    positions = read_table(position_file) if position_file else None
    check_output(output, range_file, NO_OUTPUT, True)
    with source.open("rb") as file:
        with blamed(source):
            recording = Recording(file)
        check_output(output, source, NO_OUTPUT, force or is_earlier_copy(recording, output))
        with blamed(source):
            identity = identify(recording, ranges)
            if not positions:
                return ""
            account = copy_with_positions(recording, identity, positions, ranges, output)
    return recording.after_warnings(source, account)
