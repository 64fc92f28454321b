"""What the tests on several hosts share about their campaigns."""

from pathlib import Path

import xarray as xr

from support import assert_same, experiment, journal_of, records, shoal, wait_for

PLUGIN = ["--plugin", "the probe.so"]
OUTPUT = Path("résultat 1.nc")


def slow_campaign():
    """The arguments of shoal run for a campaign that outlasts any test, but for `hurry()`."""
    path = experiment(".", "probe", 30000, "delay = 500", name="la sonde.ini")
    return [path, *PLUGIN, "-o", OUTPUT]


def hurry():
    """From now on the probe's runs take no time."""
    Path("hurry").touch()


def wait_for_work(output=OUTPUT):
    """Wait until the journal has gained a few blocks."""
    before = len(records(journal_of(output)))
    wait_for(lambda: len(records(journal_of(output))) > before + 3, seconds=300, pause=0.05)


def assert_undisturbed(*words, output=OUTPUT):
    """The result has the bits of one plain process, and nothing is left beside it. Returns it."""
    data = xr.load_dataset(output)
    shoal("run", *words, "-o", "expected.nc", "--force", "--quiet")
    assert_same(xr.load_dataset("expected.nc"), data)
    assert not [left for left in Path().glob(f"{output}.*") if left.suffix != ".shards"]
    return data
