"""A recorded survey's whole way: from SEG-Y through the picks to the headers and the report."""

import shutil

import numpy as np
import pytest
import xarray as xr

import shoal
from manual import run_commands
from pages import Page, report
from recordings import traces_of, write_segy
from support import ROOT
from surveys import (TURNS, places, readings, rms, simulated_tow, tail_errors, write_table)


@pytest.mark.extra
def test_the_stored_survey_is_drawn_and_nothing_in_it_is_called_true(tmp_path):
    page = Page(report(shutil.copy(ROOT / "tests/fixtures/survey-1/survey.nc", tmp_path / "s.nc")))
    assert {"track", "streamer", "residuals", "biases"} <= page.figures()
    words = page.text + " ".join(word for name in page.figures() for word in page.words_in(name))
    assert "95% ellipse" in words and "sound speed" in words and "true" not in words.lower()


def test_a_survey_opens_as_a_result_does_unless_it_lacks_a_variable(tmp_path):
    with shoal.open_result(ROOT / "tests/fixtures/survey-1/survey.nc") as survey:
        assert survey.hydrophone_estimate_north.dims == ("time", "hydrophone")
        survey.drop_vars("range_residual").to_netcdf(tmp_path / "s.nc")
    with pytest.raises(shoal.InputError, match="range_residual is missing"):
        shoal.open_result(tmp_path / "s.nc")


@pytest.mark.extra
def test_the_pages_commands_put_the_hydrophones_in_the_trace_headers(tmp_path):
    tow = simulated_tow(tmp_path, TURNS + "duration = 70\nsparker_mode = moored")
    tables = readings(tow)
    write_table(tmp_path / "navigation.csv", tables["navigation"])
    write_table(tmp_path / "sparker.csv", tables["sparker"])
    shots = np.arange(5.0, 69)
    hydrophones = places(tow, "hydrophone", shots)
    distances = np.linalg.norm(hydrophones - places(tow, "sparker", shots), axis=-1)
    traces = traces_of(distances * 1500 / 1485)
    traces[30, 3] = 0
    write_segy(tmp_path / "shots.sgy", traces)
    run_commands(ROOT / "docs/picks.md", tmp_path)

    copy = np.frombuffer((tmp_path / "positions.sgy").read_bytes()[3600:], ">i4")
    east, north, height = copy.reshape(*distances.shape, -1)[..., [20, 21, 10]].T / 100
    errors = np.stack([north, east, -height]).T - hydrophones
    located = xr.load_dataset(tmp_path / "positions.nc")
    filtered, sigmas = tail_errors(tow, located, "filtered")
    assert np.linalg.norm(rms(errors[:, -1], 0)) < 0.2 and 0.5 < rms(errors[:, -1] / sigmas) < 2
    assert rms(errors[:, -1]) < rms(filtered)
    assert (tmp_path / "positions.html").exists()
