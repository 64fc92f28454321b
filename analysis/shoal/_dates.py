"""Reads a date with its time of day, year first, as the engine's tables do."""

import datetime
import re

DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T ](\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?"
                  r" ?(?:Z|UTC|([-+])(\d\d):?([0-5]\d)?)?", re.IGNORECASE)


def read_date(text: str) -> datetime.datetime:
    """In UTC unless a zone is given. Raises ValueError for anything else."""
    if not (found := DATE.fullmatch(text.strip())):
        raise ValueError(f"{text!r} is not a date such as 2026-06-01T10:00:21Z")
    year, month, day, hour, minute, second, fraction, sign, hours, minutes = found.groups("0")
    zone = datetime.timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if sign == "-" else 1)
    return (datetime.datetime(int(year), int(month), int(day), int(hour), int(minute), int(second),
                              tzinfo=datetime.timezone(zone))
            + datetime.timedelta(seconds=float(fraction.replace(",", "."))))
