"""The package's tables and figures hold the file's own numbers."""

import copy
import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot
from matplotlib.figure import Figure

import shoal
import support
from pages import ODD_CASES
from shoal import plot


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture
def opened(made):
    return lambda name: shoal.open_result(made(name))


def test_words_are_decoded(made, opened):
    result, plain = opened("probe"), xr.load_dataset(made("probe"))
    assert set(result.status.values.ravel()) == {"ok", "non_finite", "model_error"}
    assert ((result.sign == "positive") == (plain.sign == 1)).all()
    assert ((result.sign == "") == (result.status != "ok")).all()
    assert result.value.equals(plain.value)
    assert opened("avoidance-replay").phase[0] == "cruise"


def test_a_file_may_be_open_many_times_and_copied(made, opened):
    results = []
    for _ in range(6):
        results += [opened("transit"), opened("transit")]
        results.pop(0).close()
        plain = xr.load_dataset(made("transit"))
    assert copy.deepcopy(results[0]).energy.equals(plain.energy)


@pytest.mark.parametrize("kept", [0, 5, 2000, -1])
def test_a_truncated_file_is_refused(kept, made, tmp_path):
    (tmp_path / "cut.nc").write_bytes(made("sobol").read_bytes()[:kept])
    with pytest.raises(shoal.InputError, match="truncated|not a NetCDF"):
        shoal.open_result(tmp_path / "cut.nc")


def test_the_table_of_runs(made, opened):
    result = opened("probe")
    table = shoal.run_table(result)
    assert list(table) == ["trouble", "run", "status", "x", "value", "hit", "sign", "whole",
                           "sometimes"]
    np.testing.assert_array_equal(table.value, result.value.values.ravel())
    assert (table.sign.isna() == (table.status != "ok")).all()
    assert table.equals(shoal.run_table(xr.load_dataset(made("probe"))))
    row = shoal.run_table(result.isel(trouble=0), ["series", "value"]).iloc[3 * 7 + 1]
    assert (row.run, row.place, row.series) == (7, 2, result.series[0, 7, 1])


def test_runs_that_were_not_made_have_no_row(tmp_path):
    support.run(support.experiment(tmp_path, "ishigami", 3000), tmp_path / "a.nc", "--shard", "1/3")
    result = shoal.open_result(tmp_path / "a.nc")
    assert len(shoal.run_table(result)) == result.y_count < 3000


@pytest.mark.parametrize("name", ["avoidance", "streamer", "transit", "sobol", "probe"])
def test_the_table_of_statistics_is_the_summarys(name, made, opened):
    table = shoal.statistics_table(opened(name))
    text = support.shoal("summary", made(name), "--csv").stdout
    summary = pd.read_csv(io.StringIO(text), float_precision="round_trip")
    assert list(table) == list(summary)
    for column in table.drop(columns=["case", "unit", "kind", "output"], errors="ignore"):
        np.testing.assert_array_equal(table[column].astype(float), summary[column], column)
    for column in "output", "kind", "unit":
        assert list(table[column].fillna("")) == list(summary[column].fillna(""))


def test_curves_and_bands(opened, ax):
    result = opened("avoidance")
    assert plot.means(result, "avoided", ax=ax) is ax
    noisy = result.sel(sensor_noise=0.2)
    assert ax.lines[1].get_label() == "0.2 mV" and ax.get_xlabel() == "wall angle (°)"
    np.testing.assert_array_equal(ax.lines[1].get_data(), [noisy.wall_angle, noisy.avoided_mean])
    assert set(ax.collections[1].get_paths()[0].vertices[:, 1]) == {
        *noisy.avoided_ci_low.values, *noisy.avoided_ci_high.values}


def test_differences_leave_out_the_baseline(opened, ax):
    other = opened("transit").sel(case=ODD_CASES[1])
    plot.differences(opened("transit"), "energy", ax=ax)
    assert list(ax.lines[0].get_xdata()) == [other.energy_diff_mean]
    assert list(ax.collections[0].get_segments()[0][:, 0]) == [other.energy_diff_ci_low,
                                                               other.energy_diff_ci_high]


def test_a_map_sorts_its_levels_and_puts_ahead_up(opened, ax):
    result = opened("streamer")
    mesh = plot.sparker_map(result, ax=ax).collections[0]
    np.testing.assert_array_equal(mesh.get_array().reshape(3, 2),
                                  result.tail_rmse_mean.sortby("sparker1_y"))
    assert ax.get_xlim() == (-20, 20) and ax.get_ylim() == (-30, 30)


def test_a_map_of_sampled_parameters_holds_the_means_of_its_cells(opened, ax):
    result = opened("sobol")
    mesh = plot.heat_map(result, "y", "x1", "x2", ax=ax).collections[0]
    (left, bottom), (right, top) = mesh.get_coordinates()[[0, 1], [1, 2]]
    inside = (left <= result.x1) & (result.x1 < right) & (bottom <= result.x2) & (result.x2 < top)
    assert mesh.get_array().ravel()[1] == pytest.approx(result.y[inside].mean().item())


def test_sobol_bars_are_in_order_of_their_totals(opened, ax):
    result = opened("sobol")
    plot.sobol(result, "y", ax=ax)
    ranked = result.sel(factor=[label.get_text() for label in ax.get_yticklabels()])
    assert [bar.get_width() for bar in ax.patches] == [*ranked.y_sobol_first, *ranked.y_sobol_total]
    assert (np.diff(ranked.y_sobol_total) <= 0).all()


def test_convergence_ends_at_the_engines_mean_of_the_runs_with_values(opened, ax):
    point = opened("probe").isel(trouble=1)
    counts, means = plot.convergence(point, "sometimes", ax=ax).lines[0].get_data()
    assert counts[-1] == point.sometimes_count < 60
    assert means[-1] == pytest.approx(point.sometimes_mean.item())


def test_a_histogram_holds_every_run(opened, ax):
    heights, edges, _ = plot.distribution(opened("sobol"), "y", ax=ax).patches[0].get_data()
    assert heights.sum() == pytest.approx(100) and edges[0] == opened("sobol").y.min()


def test_shares_in_bins_of_a_sampled_parameter(opened, ax):
    plot.shares(opened("transit").isel(case=0), "reason", x="current_speed", ax=ax)
    heights = np.reshape([bar.get_height() for bar in ax.patches], (-1, 3))
    assert heights.sum(axis=0) == pytest.approx(1) and heights[0, 0] > heights[0, -1]


def test_the_nees_band_has_the_filters_49_degrees_of_freedom(opened, ax):
    band = plot.nees(opened("streamer"), ax=ax).patches[0]
    assert [49 * band.get_x(), 49 * (band.get_x() + band.get_width())] == pytest.approx(
        [31.555, 70.222], abs=1e-3)


def test_the_bound_is_set_against_a_root_mean_square(opened, ax):
    result = opened("streamer")
    widths = [bar.get_width() for bar in plot.error_bound(result, ax=ax).patches[:6]]
    assert widths == pytest.approx(np.sqrt((result.tail_rmse ** 2).mean("run")).values.ravel())


def test_the_streamers_ellipses_have_the_filters_area(opened, ax):
    replay = opened("streamer-replay")
    tail = replay.isel(time=-1, hydrophone=-1)
    x, y = plot.streamer(replay, ax=ax).patches[-1].get_xy().T
    area = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    assert area == pytest.approx(float(
        np.pi * 5.991 * tail.hydrophone_sigma_north * tail.hydrophone_sigma_east
        * np.sqrt(1 - tail.hydrophone_correlation ** 2)), rel=0.01)


def test_the_fleets_links_are_those_of_the_time(opened, ax):
    replay = opened("connectivity-replay")
    now = replay.sel(time=450)
    links, gateways = plot.fleet(replay, time=460, ax=ax).collections
    assert len(links.get_segments()) == now.link.sum() / 2
    assert len(gateways.get_segments()) == now.gateway_link.sum()


def test_without_axes_a_figure_is_made_and_a_users_is_not_resized(opened, ax):
    size = tuple(ax.figure.get_size_inches())
    plot.shares(opened("avoidance"), "outcome", ax=ax)
    assert tuple(ax.figure.get_size_inches()) == size
    assert plot.encounter(opened("avoidance-replay")).figure is pyplot.gcf()
    pyplot.close()


@pytest.mark.parametrize("name, draw, arguments, advice", [
    ("avoidance", plot.means, ["avoid"], "choose from outcome, avoided"),
    ("avoidance", plot.means, ["outcome"], "shares"),
    ("avoidance", plot.differences, ["avoided"], "baseline"),
    ("avoidance", plot.sobol, ["avoided"], "sensitivity = on"),
    ("avoidance", plot.against_parameter, ["avoided", "speed"], "not sampled"),
    ("avoidance", plot.nees, [], "for the study streamer"),
    ("avoidance", plot.encounter, [], "shoal replay"),
    ("streamer", plot.means, ["hydrophone_rmse"], "series"),
    ("transit", plot.heat_map, ["energy", "current_speed", "vehicle"], "select one level of case"),
    ("avoidance-replay", plot.means, ["avoided"], "not a replay"),
    ("avoidance-replay", plot.signals, ["x", "heading"], "one unit")])
def test_a_figure_that_cannot_be_drawn_says_why(name, draw, arguments, advice, opened, ax):
    with pytest.raises(shoal.InputError, match=advice):
        draw(opened(name), *arguments, ax=ax)
