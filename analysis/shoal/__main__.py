"""The commands `shoal report` and `shoal picks`, which the engine hands over to Python.

`locate-segy` is no command of the user's: `shoal locate --segy` calls it.
"""

import argparse
import datetime
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from ._dates import read_date
from ._files import InputError

EXIT_FAILED, EXIT_BAD_INPUT, EXIT_INTERRUPTED = 1, 2, 130
DEBIAN_PACKAGES = {
    "report": "python3-xarray python3-netcdf4 python3-scipy python3-matplotlib",
    "picks": "python3-scipy",
    "locate-segy": "python3-scipy",
}
MOST_CHANNELS = 10**6


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}; `{self.prog} --help` says more")


def between(low: float, high: float, unit: str) -> Callable[[str], float]:
    def number(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a number from {low:g} to {high:g} (in {unit})")
        return value
    return number


def count(text: str) -> int:
    if not text.strip().isdecimal() or not 1 <= int(text) < 2**31:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def counts(text: str) -> list[int]:
    return [count(word) for word in text.split(",")]


def channels(text: str) -> list[int]:
    found: list[int] = []
    for word in text.split(","):
        ends = [count(end) for end in word.split("-", 1)]
        step = 1 if ends[0] <= ends[-1] else -1
        if len(found) + abs(ends[-1] - ends[0]) > MOST_CHANNELS:
            raise argparse.ArgumentTypeError(f"{text!r} is more than {MOST_CHANNELS} channels")
        found += range(ends[0], ends[-1] + step, step)
    if len(set(found)) < len(found):
        raise argparse.ArgumentTypeError(f"{text!r} names a channel twice")
    return found


def window(text: str) -> tuple[float, float]:
    ends = [between(0, 1e7, "m")(word) for word in text.split(",")]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise argparse.ArgumentTypeError(f"{text!r} is not a range and a longer one, as in 10,60")
    return ends[0], ends[1]


def start_time(text: str) -> float | datetime.datetime | str:
    try:
        return text if text == "headers" else read_date(text)
    except ValueError:
        try:
            return between(-1e10, 1e10, "s")(text)
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentTypeError(
                f"{error}, a date such as 2026-06-01T10:00:21Z, or `headers`") from None


def add_report_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="OUT.nc", type=Path, help="a result, or the replay of one run")
    add("-o", "--output", metavar="REPORT.html", type=Path, help="the page (default: OUT.html)")
    add("--figures", metavar="FOLDER", type=Path, help="also save each figure in this folder")
    add("--format", choices=["png", "pdf"], help="of the saved figures (default: png)")


def add_picks_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="SHOTS.sgy", type=Path, help="a trace for each shot and hydrophone")
    add("-o", "--output", metavar="RANGES.csv", type=Path, required=True,
        help="the range_file to write")
    add("--sound-speed", metavar="M/S", type=between(100, 10000, "m/s"), default=1500.0,
        help="speed of sound in the water (default: 1500)")
    add("--sample-rate", metavar="HZ", type=between(1, 1e8, "Hz"),
        help="samples a second, for a rate such as 48000 that the headers can only round "
             "(default: the headers')")
    add("--pick", choices=["auto", "onset", "peak"], default="auto",
        help="the instant of the pulse that is its arrival (default: the peak of a zero-phase "
             "pulse, else the onset)")
    add("--latency", metavar="S", type=between(-10, 10, "s"), default=0.0,
        help="a known delay of the equipment, taken off every travel time (default: 0)")
    add("--tolerance", metavar="M", type=between(1e-4, 1e3, "m"), default=0.1,
        help="flag a pick that the noise could have moved this far (default: 0.1)")
    add("--window", metavar="NEAR,FAR", type=window,
        help="the ranges in m between which the direct wave is looked for (default: the whole "
             "trace, checked by the headers' offsets)")
    add("--start-time", metavar="S|DATE|headers", type=start_time, default=0.0,
        help="time of the first shot: seconds on the track's clock, a date such as "
             "2026-06-01T10:00:21Z, or the date in its header (default: 0)")
    add("--shot-interval", metavar="S", type=between(1e-3, 1e5, "s"),
        help="time between shots (default: the headers' clock, or without one 1)")
    add("--sparker", metavar="N[,N...]", type=counts, default=[1],
        help="the sparker that fired, or several that took turns (default: 1)")
    add("--hydrophones", metavar="N", type=count,
        help="traces in a shot, for headers that number neither shots nor channels")
    add("--channels", metavar="N[-N][,...]", type=channels,
        help="the channels that are hydrophones 1, 2 and so on from the tow point, such as 8-1 "
             "(default: each channel's own number)")


def add_locate_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="SHOTS.sgy", type=Path)
    add("-o", "--output", metavar="OUT.sgy", type=Path, required=True)
    add("--ranges", metavar="RANGES.csv", type=Path, required=True)
    add("--positions", metavar="POSITIONS.csv", type=Path,
        help="- is standard input; without it, the rest is only checked")


def parse(words: list[str] | None) -> argparse.Namespace:
    parser = Parser(prog="shoal", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", required=True, metavar="{report,picks}")
    for name, purpose, add_options in [
            ("report", "draw a result or a replay as one page", add_report_options),
            ("picks", "pick ranges from a SEG-Y recording", add_picks_options),
            ("locate-segy", None, add_locate_options)]:
        command = (commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
                   if purpose else commands.add_parser(name, allow_abbrev=False))
        add_options(command)
        command.add_argument("--force", action="store_true",
                             help="replace a file that this command did not write")
    return parser.parse_args(words)


def report(options: argparse.Namespace) -> str:
    if options.format and not options.figures:
        raise InputError("shoal report: --format is for saved figures; add --figures FOLDER")
    from ._report import write_report
    return write_report(options.input, options.output, options.figures, options.format or "png",
                        options.force)


def picks(options: argparse.Namespace) -> str:
    from ._picks import Settings, write_ranges
    settings = Settings(**{name: getattr(options, name) for name in Settings._fields})
    return write_ranges(options.input, options.output, settings, options.force)


def locate_segy(options: argparse.Namespace) -> str:
    from ._picks.located import write_copy
    return write_copy(options.input, options.ranges, options.positions, options.output,
                      options.force)


def main(words: list[str] | None = None) -> int:
    try:
        options = parse(words)
        command = {"report": report, "picks": picks, "locate-segy": locate_segy}[options.command]
        message, status = command(options), 0
    except InputError as error:
        message, status = str(error), EXIT_BAD_INPUT
    except ModuleNotFoundError as error:
        message = (f"shoal {options.command} needs the Python module {error.name}; on Debian: "
                   f"apt install {DEBIAN_PACKAGES[options.command]}")
        status = EXIT_FAILED
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    if message:
        print(message, file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
