"""Universal Transverse Mercator on WGS 84, and the zone in a recording's text header."""

import re
from typing import NamedTuple

import numpy as np

from .encoding import Array

RADIUS, FLATTENING = 6378137.0, 1 / 298.257223563   # of WGS 84; m
SCALE, FALSE_EASTING, FALSE_NORTHING = 0.9996, 5e5, 1e7
EPSG = re.compile(r"EPSG\D{0,8}32([67])(\d\d)\b")
NAMED = re.compile(r"(?:(?<!TIME )ZONE(?: ID| NO| NUMBER)?|UTM)[ :=#._-]{0,12}(\d\d?)(?![\d.]\d|\d)"
                   r"(?: ?([NS])(?:ORTH|OUTH)?\b)?")
OTHER_DATUM = re.compile(r"\b(?:ED[ -]?(?:19)?50|NAD[ -]?(?:19)?27|WGS[ -]?72|[AS]AD[ -]?69)\b")


class Zone(NamedTuple):
    number: int
    south: bool

    def __str__(self) -> str:
        return (f"UTM zone {self.number}{'S' if self.south else 'N'}, WGS 84, "
                f"EPSG:{32600 + 100 * self.south + self.number}")

    def east_of_meridian(self, longitude: Array) -> Array:
        """In degrees."""
        return np.asarray((longitude - (6 * self.number - 183) + 180) % 360 - 180)

    def project(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Easting and northing in m, by Krueger's series to the third power of n."""
        n = FLATTENING / (2 - FLATTENING)
        eccentricity = 2 * np.sqrt(n) / (1 + n)
        sine, east = np.sin(np.radians(latitude)), np.radians(self.east_of_meridian(longitude))
        conformal = np.sinh(np.arctanh(sine) - eccentricity * np.arctanh(eccentricity * sine))
        sphere = (np.arctan2(conformal, np.cos(east))
                  + 1j * np.arcsinh(np.sin(east) / np.hypot(conformal, np.cos(east))))
        terms = (n / 2 - 2 * n**2 / 3 + 5 * n**3 / 16, 13 * n**2 / 48 - 3 * n**3 / 5,
                 61 * n**3 / 240)
        plane = SCALE * RADIUS / (1 + n) * (1 + n**2 / 4 + n**4 / 64) * (
            sphere + sum(term * np.sin(2 * order * sphere) for order, term in enumerate(terms, 1)))
        return FALSE_EASTING + plane.imag, FALSE_NORTHING * self.south + plane.real


def zone_at(longitude: float, latitude: float) -> Zone:
    return Zone(int((longitude + 180) % 360 // 6) + 1, bool(latitude < 0))


def zone_named(text: str, latitude: float) -> Zone | None:
    """In text of capitals. S is also the band from 32 to 40 degrees north, so a letter names the
    hemisphere only near the equator."""
    if found := EPSG.search(text):
        zone = Zone(int(found[2]), found[1] == "7")
    elif "UTM" in text and (found := NAMED.search(text)):
        south = found[2] == "S" if found[2] and abs(latitude) < 10 else latitude < 0
        zone = Zone(int(found[1]), bool(south))
    else:
        return None
    return zone if 1 <= zone.number <= 60 else None
