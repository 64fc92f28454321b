"""The avoidance study through the real program: reference rates, strategies, replay, bad input."""

import numpy as np
import pytest
import xarray as xr
from support import assert_one_answer, campaign, experiment, shoal

STANDARD_MIX = """
wall_angle = uniform(0, 85)
speed = uniform(0.05, 0.6)
sensor_noise = uniform(0.02, 0.20)
"""


def share(result, outcome):
    return result.outcome_share.sel(outcome_kind=outcome).values


def replay(folder):
    shoal("replay", folder / "result.nc", "--run", 0, "-o", folder / "trace.nc")
    return xr.load_dataset(folder / "trace.nc")


def test_defaults_are_the_papers_vehicle(tmp_path):
    result = campaign(tmp_path, "avoidance", 1, "wall_angle = sweep(0, 45, 80, 85)").squeeze("run")
    assert list(result.avoided) == [1, 1, 1, 0]
    assert list(result.collided) == [0, 0, 0, 1]
    np.testing.assert_allclose(result.detection_gap, [0.174, 0.301, 0.181, 0.140], atol=0.005)
    np.testing.assert_allclose(result.min_clearance, [0.168, 0.296, 0.041, 0], atol=0.005)
    np.testing.assert_allclose(result.bearing_error, [0, 54, 77, 69], atol=1)


def test_rates_under_noise_match_the_reference(tmp_path):
    noise = "sensor_noise = sweep(0.05, 0.10, 0.16, 0.18, 0.20, 0.22)"
    result = campaign(tmp_path, "avoidance", 2000, noise)
    np.testing.assert_allclose(100 * result.avoided_mean, [99.4, 91.9, 89.3, 82.8, 36.3, 0.1],
                               atol=4)
    np.testing.assert_allclose(100 * share(result, "false_alarm"), [0, 0, 0.6, 10.6, 62.1, 99.2],
                               atol=4)


def test_both_strategies_on_the_standard_mix(tmp_path):
    cases = "[case paper]\nstrategy = paper\n[case model]\nstrategy = model"
    result = campaign(tmp_path, "avoidance", 2000, STANDARD_MIX + cases, "baseline = paper")
    paper, model = result.sel(case="paper"), result.sel(case="model")
    reference = {"avoided": 78.8, "collided": 15.9, "false_alarm": 3.9, "timeout": 1.5}
    for outcome, percent in reference.items():
        assert 100 * share(paper, outcome) == pytest.approx(percent, abs=4)
    assert model.avoided_ci_low > 0.95
    assert share(model, "false_alarm") < 0.01
    assert model.avoided_diff_ci_low > 0.15


def test_the_model_strategy_bears_faults_it_is_not_told_of(tmp_path):
    faults = ("strategy = model\ngain_error = 0.05\ndead_sensors = 1\n"
              "obstacle = sweep(wall, cylinder)\ncylinder_offset = uniform(-0.6, 0.6)")
    result = campaign(tmp_path, "avoidance", 300, STANDARD_MIX + faults)
    assert (result.avoided_mean > 0.95).all()


def test_turbulence_raises_false_alarms_in_both_strategies(tmp_path):
    levels = "strategy = sweep(paper, model)\nturbulence = sweep(0, 1e-5, 1) mm/s"
    result = campaign(tmp_path, "avoidance", 24, "sensor_noise = 0.05\n" + levels)
    still, faint, rough = (result.isel(turbulence=i) for i in range(3))
    assert (rough.outcome_share.sel(outcome_kind="false_alarm") > 0.9).all()

    # The field draws from its own stream, so a faint one leaves each run its noise.
    assert (faint.detection_gap == still.detection_gap).mean() > 0.9


def test_each_sensor_feels_the_turbulence_at_its_own_place(tmp_path):
    campaign(tmp_path, "avoidance", 1, "turbulence = 2 mm/s\nturbulence_length = 0.05\n"
             "speed = 0.5\nstart_gap = 30\nwall_angle = 0\nthreshold = 10000")
    flow = replay(tmp_path).flow.sel(time=slice(0, 50))
    np.testing.assert_allclose(flow.std("time"), 1.5 * 0.002, rtol=0.2)
    assert abs(np.corrcoef(flow.sel(sensor=[7, 8]).values.T)[0, 1]) < 0.4


@pytest.mark.extra
def test_one_answer(tmp_path):
    cases = """
        strategy = choice(paper, model)
        obstacle = choice(wall, cylinder)
        wall_tilt = uniform(-20, 20)
        gain_error = 0.05
        turbulence = choice(0, 0, 1e-5, 1e-4)
        turbulence_length = uniform(0.1, 1)
        [case eight]
        sample_rate = choice(50, 100)
        [case four]
        sensor_azimuths = 20, 60
        dead_sensors = 3
        integrator = choice(exponential, euler)
        """.replace("        ", "")
    result = assert_one_answer(experiment(tmp_path, "avoidance", 40, STANDARD_MIX + cases))
    assert (result.status == 0).all()
    assert len(np.unique(result.min_clearance)) > 40


def test_a_replay_tells_the_story_of_its_run(tmp_path):
    result = campaign(tmp_path, "avoidance", 1, "wall_angle = 30\nwall_tilt = 20").squeeze()
    trace = replay(tmp_path)
    assert trace.time[-1] == result.duration
    assert trace.clearance.min() == pytest.approx(result.min_clearance.item(), abs=1e-12)
    phases = trace.phase.values
    assert list(phases[np.diff(phases, prepend=-1) != 0]) == [0, 1, 2, 3, 4, 0]

    trigger = trace.isel(time=np.argmax(phases == 1))
    assert trigger.clearance == result.detection_gap
    assert np.ptp(trigger.filtered_voltage.values) > 1
    error = abs(trigger.estimated_bearing - trigger.bearing).item()
    assert error == pytest.approx(result.bearing_error.item())
    assert trace.surge.min() == pytest.approx(-0.5, abs=0.01)

    # The outline lies where the leaning wall cuts the vehicle's level.
    angle, tilt = np.radians([30, 20])
    inward = (trace.obstacle_x - 0.245) * np.cos(angle) + trace.obstacle_y * np.sin(angle)
    np.testing.assert_allclose(inward * np.cos(tilt), 1.125)
    assert np.ptp(trace.hull_x.values) == pytest.approx(0.74, abs=1e-3)


def test_a_replay_shows_noise_faults_and_the_fit(tmp_path):
    campaign(tmp_path, "avoidance", 1, "strategy = model\nsensor_noise = 0.1\ndead_sensors = 2")
    trace = replay(tmp_path)
    early = trace.voltage.sel(time=slice(0, 2))
    np.testing.assert_allclose(early.std("time"), 1e-4, rtol=0.2)
    assert list(early.mean("time") > 1) == [True, False] + [True] * 6
    fitted = trace.estimated_gap.dropna("time")
    assert len(fitted) > 2
    assert fitted[-1].item() == pytest.approx(trace.clearance.sel(time=fitted.time[-1]).item(),
                                              abs=0.03)


@pytest.mark.parametrize("parameters, message", [
    ("speed = 3", "speed = 3 m/s is above this vehicle's top speed, 1.95 m/s"),
    ("reverse_speed = 2", "top speed"),
    ("sensor_azimuths = none", "give 1 to 32"),
    ("dead_sensors = 9", "numbered 1 to 8"),
    ("dead_sensors = 1.5", "numbered 1 to 8"),
    ("hull_length = 0.25", "at least 0.2625 m"),
    ("cylinder_offset = 2\nobstacle = cylinder", "under 1.625 m"),
    ("surge_gain = 8000", "unstable"),
    ("yaw_damping = 400", "unstable"),
    ("step = 0.05\nintegrator = euler\nsample_rate = 20", "use integrator = exponential"),
    ("yaw_gain = 1700", "keep it under 1600 N m/rad"),
    ("turbulence_length = 0.001\nturbulence = 0.001", "keep step under 0.005 s"),
    ("step = 1e-6", "lengthen it"),
    ("sample_rate = 10000", "lower it"),
])
def test_values_that_do_not_go_together_are_refused(tmp_path, parameters, message):
    refusal = shoal("check", experiment(tmp_path, "avoidance", 1, parameters), status=2).stderr
    assert message in refusal
    assert "experiment.ini:6:" in refusal
