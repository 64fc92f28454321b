"""Reports pass on the engine's doubts, and files are what the manual says they are."""

import ctypes
import ctypes.util
import fcntl
import os
import re
import subprocess
import sys

import netCDF4
import numpy as np
import pytest
import xarray as xr

import shoal
import support
from pages import Page, report


@pytest.mark.extra
def test_warnings_come_first(made, page_of):
    page, stored = page_of("probe"), xr.load_dataset(made("probe")).warnings
    assert page.texts("p[@class='warning']")[0] == stored
    assert page.text.index(stored) < page.text.index("Answer")
    assert not page_of("sobol").texts("p[@class='warning']")


def test_rare_shares_and_partial_indices(tmp_path):
    result = support.campaign(tmp_path, "transit", 3000, "target_depth = uniform(0, 301)\n"
                              "time_allowed = 5000", "sensitivity = on\nstore = summary")
    page = Page(report(tmp_path / "result.nc"))
    count = round(3000 * (1 - result.feasible_mean.item()))
    assert f"; all but {count} of 3,000 runs" in page.text and f"; {count} of 3,000" in page.text
    assert f"all but {count} of 3,000 runs" in page.texts("td/small")
    assert f"rests on only {result.energy_sobol_count.item():,} of 3,000 runs" in page.text


def test_an_interval_is_cut_at_zero(tmp_path):
    result = support.campaign(tmp_path, "transit", 8, "target_x = loguniform(0.01, 500)\n"
                              "target_depth = 0\ntime_allowed = 400", "store = summary")
    assert result.energy_ci_low < 0
    answer, = (text for text in Page(report(tmp_path / "result.nc")).texts("section")
               if text.startswith("Energy"))
    assert "CI 0* to " in answer and "unreliable" in answer


@pytest.mark.extra
def test_a_result_opens_where_locks_fail(made, tmp_path):
    code = "import shoal, sys; print(shoal.open_result(sys.argv[1]).y.mean().item())"
    env = {**os.environ, "PYTHONPATH": str(support.ROOT / "analysis"),
           "HDF5_USE_FILE_LOCKING": "TRUE"}
    done = subprocess.run(["strace", "-o", tmp_path / "calls", "-e", "trace=flock", "-e",
                           "inject=flock:error=ENOLCK", sys.executable, "-c", code, made("sobol")],
                          env=env, text=True, capture_output=True, check=True)
    assert "ENOLCK" in (tmp_path / "calls").read_text()
    assert float(done.stdout) == xr.load_dataset(made("sobol")).y.mean()


def test_a_locked_result_is_the_same_result(tmp_path):
    support.campaign(tmp_path, "transit", 9, "vehicle = sweep(remus, marta)")
    path = tmp_path / "result.nc"
    with path.open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        with shoal.open_result(path) as result:
            locked = result.load()
        assert "no simulation errors" in Page(report(path)).text
    assert locked.identical(shoal.open_result(path))


@pytest.fixture(scope="module")
def is_udunit():
    library = ctypes.CDLL(ctypes.util.find_library("udunits2"))
    library.ut_read_xml.restype = library.ut_parse.restype = ctypes.c_void_p
    library.ut_set_error_message_handler(library.ut_ignore)
    system = ctypes.c_void_p(library.ut_read_xml(None))
    return lambda unit: bool(library.ut_parse(system, unit.encode(), 0))


@pytest.mark.parametrize("name", ["sobol", *(study + kind for kind in ("", "-replay") for study in (
    "avoidance", "streamer", "connectivity", "transit"))])
def test_cf_holds_but_for_the_stated_exceptions(made, is_udunit, name):
    with netCDF4.Dataset(made(name)) as file:
        assert len({key.lower() for key in file.variables}) == len(file.variables)
        for key, variable in file.variables.items():
            attributes = variable.__dict__
            assert re.fullmatch(r"[A-Za-z]\w*", key) and variable.long_name
            assert is_udunit(variable.units) != (variable.units == "dB"), key
            assert len(set(variable.dimensions)) == variable.ndim
            for typed in {"_FillValue", "flag_values"} & set(attributes):
                assert attributes[typed].dtype == variable.dtype
            if "flag_values" in attributes:
                words = re.findall(r"[\w.+@-]+", variable.flag_meanings)
                assert " ".join(words) == variable.flag_meanings
                assert len(words) == variable.flag_values.size
            if variable.dimensions == (key,):
                steps = np.diff(variable[:])
                assert "_FillValue" not in attributes, key
                assert (steps > 0).all() or (steps < 0).all(), key
