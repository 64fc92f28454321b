"""Puts receivers' positions into trace headers, in hundredths of the file's unit of length.

A scalar serves several fields, so the others are converted to keep their meaning.
"""

import numpy as np

from .._files import InputError
from .encoding import Array, Fields
from .segy import EXTENSION_NAMES, TRACE_HEADER_SIZE, Recording, factor_of
from .utm import Zone

SCALAR = -100
LENGTH, ARC_SECONDS, DEGREES, SEXAGESIMAL = 1, 2, 3, 4      # units of coordinates
FIELDS: Fields = {
    "elevation": (41, "i4"), "other_heights": (45, "6i4"), "elevation_scalar": (69, "i2"),
    "scalar": (71, "i2"), "source": (73, "2i4"), "receiver": (81, "2i4"), "unit": (89, "i2"),
    "ensemble": (181, "2i4")}
# Extension 1 overrides a field unless it holds 0. These are its bytes, from 0.
OVERRIDES = {"elevation": slice(32, 40), "source": slice(96, 112), "receiver": slice(112, 128),
             "ensemble": slice(160, 176)}


def hundredths(values: Array) -> Array:
    whole = np.round(values * -SCALAR)
    if not (np.abs(whole) < 2**31).all():
        raise InputError(f"{np.abs(values).max():g} is too great for a trace header in "
                         "centimetres; check the positions, and the scalars in bytes 69-72")
    return np.asarray(whole)


def degrees_of(values: Array, units: Array) -> Array:
    """[trace, longitude and latitude]. NaN for lengths, even those that a header calls angles."""
    size = np.abs(values)
    packed = np.sign(values) * (size // 10000 + size // 100 % 100 / 60 + size % 100 / 3600)
    degrees = np.select([units[:, None] == unit for unit in (ARC_SECONDS, DEGREES, SEXAGESIMAL)],
                        [values / 3600, values, packed], np.nan)
    return np.where((np.abs(degrees) < [360, 90]).all(axis=1, keepdims=True), degrees, np.nan)


def other_coordinates(fields: Array, revision: float) -> dict[str, Array]:
    """Which traces have them. Revision 0 may hold anything in the ensemble's bytes, but many
    writers never set the revision: there they count if they lie near the source's."""
    source, ensemble = (fields[name].astype(float) for name in ("source", "ensemble"))
    near = np.abs(ensemble - source).max(axis=1) < 0.1 * np.abs(source).max(axis=1)
    return {"source": source.any(axis=1), "ensemble": ensemble.any(axis=1) if revision else near}


class Placer:
    def __init__(self, recording: Recording, zone: Zone | None) -> None:
        self.recording, self.zone = recording, zone
        self.cleared = False                # whether any angles had no place in a local frame
        self.offsets: list[Array] = []      # m from the sources that headers give

    def headers(self, traces: Array, places: Array) -> list[bytes]:
        """The new headers of traces whose receivers are at [trace, east north depth] in m."""
        recording, layout = self.recording, self.recording.layout
        data = recording.encoding.unswapped(b"".join(
            recording.read_all(layout.origins[trace], TRACE_HEADER_SIZE) for trace in traces))
        edited = bytearray(data)
        fields = np.frombuffer(edited, recording.encoding.record(FIELDS, TRACE_HEADER_SIZE))
        angles = {name: self.convert(fields, name, given)
                  for name, given in other_coordinates(fields, recording.revision).items()}
        fields["other_heights"] = hundredths(fields["other_heights"]
                                             * factor_of(fields["elevation_scalar"])[:, None])
        fields["receiver"] = hundredths(places[:, :2] / recording.metres)
        fields["elevation"] = hundredths(-places[:, 2] / recording.metres)
        fields["scalar"], fields["elevation_scalar"], fields["unit"] = SCALAR, SCALAR, LENGTH
        sources = fields["source"] * (recording.metres / -SCALAR)
        self.offsets.append(np.hypot(*(sources - places[:, :2])[sources.any(axis=1)].T))
        data = recording.encoding.unswapped(bytes(edited))
        return [data[at * TRACE_HEADER_SIZE:(at + 1) * TRACE_HEADER_SIZE] + self.extension(
            trace, ["elevation", "receiver", *(name for name in angles if angles[name][at])])
            for at, trace in enumerate(traces)]

    def convert(self, fields: Array, name: str, given: Array) -> Array:
        """Bring a pair of coordinates to the new scalar and unit. Returns which were angles."""
        values = fields[name] * factor_of(fields["scalar"])[:, None]
        degrees = degrees_of(values, fields["unit"])
        angles = given & np.isfinite(degrees[:, 0])
        if self.zone:
            values[angles] = np.transpose(self.zone.project(*degrees[angles].T))
            values[angles] /= self.recording.metres
        else:
            values[angles] = 0
            self.cleared |= bool(angles.any())
        fields[name][given] = hundredths(values[given])
        return np.asarray(angles)

    def extension(self, trace: int, replaced: list[str]) -> bytes:
        """A trace's extension 1, if it has one, without the fields that would override ours."""
        start = self.recording.layout.origins[trace] + TRACE_HEADER_SIZE
        if start == self.recording.layout.starts[trace]:
            return b""
        data = bytearray(self.recording.read_all(start, TRACE_HEADER_SIZE))
        if data[-8:] in EXTENSION_NAMES:
            for name in replaced:
                data[OVERRIDES[name]] = bytes(len(data[OVERRIDES[name]]))
        return bytes(data)
