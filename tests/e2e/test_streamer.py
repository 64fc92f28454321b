"""The streamer study through the real program: reference errors, tables, replay and bad input."""

import numpy as np
import pytest
import xarray as xr
from support import assert_one_answer, campaign, experiment, shoal

SHORT = "links = 3\nduration = 12\nsettle_time = 4\n"
TRACK = "time,north,east,depth\n100,500,300,2\n110,500,310,2\n130,516,310,6\n"
PICKS = "time,sparker,hydrophone,range\n"

# Hydrophones 1, 4 and 8, in m, from a simulation that shares no code with this. It has Morison's
# inertia.
REFERENCE = {
    "none": ("sparkers = 0", [0.095, 0.118, 0.218]),
    "abeam": ("", [0.074, 0.077, 0.111]),
    "ahead": ("sparker1_x = 20\nsparker1_y = 0", [0.071, 0.099, 0.200]),
    "abeam_ahead": ("sparkers = 2", [0.039, 0.044, 0.088]),
    "abeam_overhead": ("sparkers = 2\nsparker2_x = -5", [0.053, 0.051, 0.073]),
}


def rms(values, dimension="run"):
    return np.sqrt((values ** 2).mean(dimension))


def replay(folder, *words, run=0):
    path = folder / "trace.nc"
    path.unlink(missing_ok=True)
    shoal("replay", folder / "result.nc", "--run", run, *words, "-o", path)
    return xr.load_dataset(path)


def sparker_distance(trace):
    return sum((trace[f"sparker_{axis}"] - trace[f"hydrophone_{axis}"]) ** 2
               for axis in ("north", "east", "depth")) ** 0.5


@pytest.mark.many_runs
@pytest.mark.extra
def test_errors_match_the_reference_and_the_filter_is_consistent(tmp_path):
    cases = "".join(f"[case {name}]\n{lines}\n" for name, (lines, _) in REFERENCE.items())
    result = campaign(tmp_path, "streamer", 200, "link_inertia = morison\n" + cases)
    errors = rms(result.hydrophone_rmse).sel(hydrophone=[1, 4, 8])
    np.testing.assert_allclose(errors, [row for _, row in REFERENCE.values()], rtol=0.12)
    np.testing.assert_allclose([result.nees_mean, result.nis_mean], 1, atol=0.15)
    np.testing.assert_allclose(rms(result.tail_sigma), rms(result.tail_rmse), rtol=0.1)
    assert not result.diverged.any()


def test_wrong_assumptions_show(tmp_path):
    result = campaign(tmp_path, "streamer", 32, """jacobian_frequency = 1
[case matched]
[case fresh]\njacobian_frequency = 10
[case still]\nestimate_current = off
[case drag]\nfilter_drag_factor = 0.5
[case gated]\nrange_outliers = 0.1
[case ungated]\nrange_outliers = 0.1\nrange_gate = 0
[case lost]\nrange_dropout = 1
[case silent]\nsparkers = 0""")
    tail, nees = result.tail_rmse_mean, result.nees_mean
    assert abs(tail.loc["fresh"] - tail.loc["matched"]) < 0.001
    assert nees.loc["still"] > 20 and tail.loc["still"] > 0.5
    assert result.diverged_mean.loc["still"] > 0.3
    assert nees.loc["drag"] > 5
    assert tail.loc["gated"] < 1.1 * tail.loc["matched"] < tail.loc["ungated"] / 3
    assert result.ranges_rejected_mean.loc["gated"] == pytest.approx(0.1, abs=0.02)
    assert (result.tail_rmse.loc["lost"] == result.tail_rmse.loc["silent"]).all()
    assert result.range_residual_count.loc["silent"] == 0


def test_a_filter_that_overflows_is_counted_and_scored(tmp_path):
    wild = "range_outliers = 1\noutlier_sigma = 1000\nrange_gate = 0"
    result = campaign(tmp_path, "streamer", 8, SHORT + wild)
    assert (result.status == 0).all() and result.diverged.all()
    assert np.isfinite(result.tail_rmse).all() and (result.nees > 100).all()
    assert replay(tmp_path).tail_error[-1].isnull()


def test_each_sensor_alone_informs_a_consistent_filter(tmp_path):
    """Briefly: the hull is unstable, so a nearly blind filter soon leaves its linear range."""
    sensors = "usbl", "depth", "range", "attitude", "compass", "dvl", "gyro"
    brief = "links = 3\nduration = 2\nsettle_time = 1\ninitial_position_error = 0.1\n"
    off = "".join(f"{sensor}_frequency = 0\n" for sensor in sensors)
    cases = "".join(f"[case {sensor}]\n{sensor}_frequency = 7\n" for sensor in sensors)
    result = campaign(tmp_path, "streamer", 400, brief + off + "[case blind]\n" + cases)
    blind, alone = result.sel(case="blind"), result.sel(case=list(sensors))
    assert blind.nis_count == 0
    assert (alone.tail_sigma_mean < blind.tail_sigma_mean).all()
    np.testing.assert_allclose(alone.nis_mean, 1, atol=0.1)
    np.testing.assert_allclose(rms(alone.tail_rmse), rms(alone.tail_sigma), rtol=0.1)


def test_the_bound_follows_the_geometry_and_leaves_the_filter_alone(tmp_path):
    result = campaign(tmp_path, "streamer", 64, """links = 4\nduration = 30\nsettle_time = 10
bound = on
[case plain]\nbound = off
[case matched]
[case poor]\nestimate_current = off\nfilter_drag_factor = 2\njacobian_frequency = 1
[case two]\nsparkers = 2""")
    bound, tail = result.tail_bound, result.tail_rmse
    assert bound.loc["plain"].isnull().all()
    assert (tail.loc["plain"] == tail.loc["matched"]).all()
    assert (bound.loc["poor"] == bound.loc["matched"]).all()
    assert (bound.loc["two"] < bound.loc["matched"]).all()
    assert rms(tail.loc["matched"]) == pytest.approx(rms(bound.loc["matched"]), rel=0.1)


def test_the_bound_weighs_an_outlier_by_its_size(tmp_path):
    result = campaign(tmp_path, "streamer", 4, SHORT + """bound = on\nrange_outliers = 1
[case mild]\nrange_noise = 0.03\noutlier_sigma = 0.04
[case noisy]\nrange_noise = 0.05\nrange_outliers = 0
[case wild]\noutlier_sigma = 1000
[case silent]\nsparkers = 0""")
    bound = result.tail_bound
    np.testing.assert_allclose(bound.loc["mild"], bound.loc["noisy"], rtol=1e-9)
    np.testing.assert_allclose(bound.loc["wild"], bound.loc["silent"], rtol=1e-4)


def test_biases_enter_the_readings_as_stated(tmp_path):
    campaign(tmp_path, "streamer", 1, SHORT + """sparkers = 4\nrange_noise = 0.0001
sound_speed_error = -20\ntrigger_delay = 0.5\nsparker_position_error = 2""")
    trace = replay(tmp_path)
    expected = 1500 * (sparker_distance(trace) / 1480 + 0.0005)
    assert abs(trace.range - expected).max() < 0.001
    errors = trace.sparker_north - trace.plan_north - [-5, 20, -5, -5]
    assert errors.std("time").max() < 1e-9 and 0.5 < rms(errors[0], "sparker") < 4
    assert not trace.sound_speed_error_estimate.any()

    result = campaign(tmp_path, "streamer", 64, SHORT + """sparkers = 0
[case offset]\nusbl_bias = 3\ninitial_position_error = 10\ndepth_frequency = 0
[case attitude]\ncompass_bias = 5\nattitude_noise = 0.01
[case compass]\ncompass_bias = 5\ncompass_noise = 0.01\ncompass_frequency = 10""")
    assert rms(result.auv_rmse.loc["offset"]) == pytest.approx(3 * np.sqrt(3), rel=0.2)
    for case in "attitude", "compass":
        trace = replay(tmp_path, "--at", f"case={case}")
        assert (trace.heading_estimate - trace.heading)[40:].mean() == pytest.approx(5, abs=0.1)


def test_biases_that_the_geometry_shows_are_found(tmp_path):
    result = campaign(tmp_path, "streamer", 16, """links = 4\njacobian_frequency = 1
sparker_mode = moored\nsparker1_x = 30\nsound_speed_error = -20\ntrigger_delay = 0.5
compass_bias = -2\nestimate_biases = on
[case none]\nsound_speed_error = 0\ntrigger_delay = 0\ncompass_bias = 0\nestimate_biases = off
[case ignored]\nestimate_biases = auto
[case estimated]
[case sharp]\npath = lawnmower\nusbl_noise = 0.02\nrange_noise = 0.01\nattitude_noise = 0.2""")
    none, ignored, estimated, _ = result.tail_rmse_mean.values
    assert ignored > 2 * none and estimated - none < 0.1 * (ignored - none)
    end = replay(tmp_path, "--at", "case=sharp").isel(time=-1)
    assert end.sound_speed_error_estimate == pytest.approx(-20, abs=4)
    assert end.trigger_delay_estimate == pytest.approx(0.5, abs=0.05)
    assert end.compass_bias_estimate == pytest.approx(-2, abs=0.5)


@pytest.mark.many_runs
@pytest.mark.extra
def test_biases_that_stay_hidden_widen_the_sigma_and_the_bound(tmp_path):
    result = campaign(tmp_path, "streamer", 128, """duration = 30\nsettle_time = 10
jacobian_frequency = 1\nestimate_biases = on\nbound = on\nsound_speed_error = normal(0, 20)
trigger_delay = normal(0, 0.3)\ncompass_bias = normal(0, 1.5)
[case plain]
[case sparker]\nsparker_position_error = 2\nsparker1_y = 10
[case both]\nusbl_bias = 0.5\nsparker_position_error = 2\nsparker1_y = 5""")
    assert ((0.8 < result.nees_mean) & (result.nees_mean < 1.3)).all()
    sigma = rms(result.tail_sigma)
    assert (sigma[1:] > 1.15 * sigma[0]).all()
    np.testing.assert_allclose(rms(result.tail_rmse), sigma, rtol=0.12)
    np.testing.assert_allclose(rms(result.tail_bound), sigma, rtol=0.05)


def test_due_south_is_no_harder_than_due_north(tmp_path):
    """There the yaw readings fall on both sides of 180 degrees."""
    for name, end in ("north", 40), ("south", -40):
        (tmp_path / f"{name}.csv").write_text(f"time,north,east,depth\n0,0,0,5\n40,{end},0,5\n")
    result = campaign(tmp_path, "streamer", 32, """links = 3\nduration = 40\npath = file
current_sigma = 0\ncompass_frequency = 10
[case north]\ntrack_file = north.csv
[case south]\ntrack_file = south.csv""")
    np.testing.assert_allclose([result.nees_mean, result.nis_mean], 1, atol=0.15)
    assert result.tail_rmse_mean[1] == pytest.approx(result.tail_rmse_mean[0], rel=0.1)


def test_a_rate_that_does_not_divide_the_step_is_kept(tmp_path):
    campaign(tmp_path, "streamer", 1, SHORT + "range_frequency = 0.7")
    times = replay(tmp_path).range.dropna("time").time
    np.testing.assert_allclose(times, [1.5, 2.9, 4.3, 5.8, 7.2, 8.6, 10, 11.5])


@pytest.mark.extra
def test_one_answer(tmp_path):
    (tmp_path / "track.csv").write_text(TRACK)
    result = assert_one_answer(experiment(tmp_path, "streamer", 11, """track_file = track.csv
links = sweep(1, 3)
link_length = loguniform(0.3, 2)
path = choice(straight, weave, lawnmower, file)
duration = uniform(3, 6)
settle_time = 1
sparkers = integer(0, 4)
range_frequency = uniform(0.5, 4)
range_dropout = 0.2
range_outliers = 0.1
jacobian_frequency = uniform(1, 10)
link_inertia = choice(slender_body, morison)
estimate_biases = choice(on, off)
sound_speed_error = normal(0, 20)
usbl_bias = uniform(0, 1)
sparker_position_error = choice(0, 2)
bound = choice(on, off)"""))
    assert (result.status == 0).all()


def test_replay_agrees_with_the_outputs(tmp_path):
    result = campaign(tmp_path, "streamer", 3, SHORT + "sparkers = 2").isel(run=2)
    trace = replay(tmp_path, run=2)
    scored = trace.sel(time=slice(4.05, None))
    axes = "north", "east", "depth"
    error = sum((scored[f"hydrophone_estimate_{axis}"] - scored[f"hydrophone_{axis}"]) ** 2
                for axis in axes) ** 0.5
    sigma = sum(scored[f"hydrophone_sigma_{axis}"][:, -1] ** 2 for axis in axes) ** 0.5
    np.testing.assert_allclose(rms(error, "time"), result.hydrophone_rmse, rtol=1e-9)
    np.testing.assert_allclose(rms(sigma, "time"), result.tail_sigma, rtol=1e-9)
    np.testing.assert_allclose(trace.sparker_north - trace.plan_north, [[-5, 20]] * 121)

    assert trace.range.count() == 12 * 2 * 3
    assert (trace.range - sparker_distance(trace)).std() == pytest.approx(0.1, rel=0.3)


@pytest.mark.parametrize("path, start, end, heading", [
    ("weave\nweave_period = 40", (0, 0, 5), (30, -2, 5), 0),
    ("lawnmower\nleg_length = 5\nleg_spacing = 10", (0, 0, 5), (-3.78, 11.73, 5), 130.8),
    ("file\ntrack_file = track.csv", (500, 300, 2), (516, 310, 6), 0)])
def test_the_auv_follows_its_path_past_a_moored_sparker(tmp_path, path, start, end, heading):
    (tmp_path / "track.csv").write_text(TRACK)
    campaign(tmp_path, "streamer", 1, f"duration = 30\nsparker_mode = moored\npath = {path}")
    trace = replay(tmp_path)
    plan = np.array([trace.plan_north, trace.plan_east, trace.plan_depth])
    auv = np.array([trace.auv_north, trace.auv_east, trace.auv_depth])
    np.testing.assert_allclose(plan[:, [0, -1]].T, [start, end], atol=0.1)
    assert np.abs(auv - plan).max() < 1
    assert trace.heading[-1] == pytest.approx(heading, abs=10)
    assert np.ptp(trace.sparker_north.values) == np.ptp(trace.sparker_east.values) == 0


def test_a_file_of_the_simulated_ranges_gives_the_same_run(tmp_path):
    """Their biases are in them, and are not added again."""
    tow = SHORT + """sparkers = 2\nestimate_biases = on\nsound_speed_error = 15\ntrigger_delay = 0.2
sparker_position_error = 1\n"""
    simulated = campaign(tmp_path, "streamer", 1, tow + "range_dropout = 0.3")
    picks = replay(tmp_path).range.sel(time=slice(1, None, 10)).to_dataframe()
    picks.assign(quality="fair").to_csv(tmp_path / "picks.csv", float_format="%.17g")
    assert picks.range.isna().any()
    recorded = campaign(tmp_path, "streamer", 1, tow + "range_file = picks.csv")
    np.testing.assert_allclose(recorded.hydrophone_rmse, simulated.hydrophone_rmse, rtol=1e-6)
    (tmp_path / "picks.csv").unlink()
    assert replay(tmp_path).range.count() == picks.range.count()


def test_a_pick_between_steps_is_used_at_its_own_time(tmp_path):
    """A calm tow at 1 m/s heads for a buoy, so 0.04 s is 4 cm of range."""
    calm = """links = 1\nsparker_mode = moored\nsparker1_x = 80\nsparker1_y = 0\nsparker1_depth = 5
current_sigma = 0\nshear_sigma = 0\nrange_noise = 0.001\nrange_gate = 0\nsettle_time = 40
force_disturbance = 0.01\nrange_file = picks.csv"""
    times = np.arange(35, 59) + np.tile([0.04, -0.04], 12)
    rows = "".join(f"{time},1,1,{80 + 2 - time}\n" for time in times)
    (tmp_path / "picks.csv").write_text(PICKS + rows)
    result = campaign(tmp_path, "streamer", 1, calm)
    assert result.range_residual < 0.01


@pytest.mark.parametrize("parameters, table, message", [
    ("settle_time = 60", "", "leaves nothing of duration"),
    ("auv_inertia = 1, 2", "", "give 3"),
    ("link_weight = -15", "", "next to no mass"),
    ("auv_linear_drag = 1, 1, 1, 500, 1, 1", "", "too stiff"),
    ("links = 32\nlink_length = 0.3\nduration = 7200", "", "too much work"),
    ("path = lawnmower\nleg_spacing = 3", "", "too tight a turn"),
    ("path = weave\nweave_amplitude = 50", "", "top speed"),
    ("path = file", "", "needs a track_file"),
    ("path = file\ntrack_file = t.csv", TRACK, "covers 30 s"),
    ("path = file\ntrack_file = t.csv", TRACK + "160,5000,0,0\n", "top speed"),
    ("track_file = t.csv", TRACK + "120,0,0,0\n", "t.csv:5"),
    ("track_file = t.csv", "time,north,depth\n0,0,0\n", "no column 'east'"),
    ("path = file\ntrack_file = t.csv\ntrack_start = 30", TRACK, "past the end"),
    ("range_file = t.csv", PICKS + "1,1,1,20\n2,1,1,far\n", "t.csv:3"),
    ("range_file = t.csv", PICKS + "1,2,1,20\n", "t.csv:2 names sparker 2"),
    ("range_file = t.csv", PICKS + "1,1,9,20\n", "t.csv:2 names hydrophone 9"),
    ("range_file = t.csv", PICKS + "1,1,1,\n900,1,1,20\n", "no range within the run")])
def test_bad_input_is_refused_with_its_cause(tmp_path, parameters, table, message):
    (tmp_path / "t.csv").write_text(table)
    path = experiment(tmp_path, "streamer", 1, parameters)
    assert message in shoal("check", path, status=2).stderr
