"""The study transit, from experiment file to result and replay."""

import numpy as np
import pytest
import xarray as xr
from support import ROOT, assert_one_answer, campaign, experiment, run, shoal

ROUTE = "time,x,y,depth\n0,10,0,5\n100,110,0,5\n200,110,100,5\n"


def words(variable):
    meanings = variable.attrs["flag_meanings"].split()
    return [meanings[int(value)] for value in variable.values.ravel()]


def replay(folder, *selection):
    shoal("replay", folder / "result.nc", "--run", 0, *selection, "-o", folder / "trace.nc")
    return xr.load_dataset(folder / "trace.nc")


def test_table_2(tmp_path):
    result = run(ROOT / "experiments/transit-table-2.ini", tmp_path / "result.nc")
    paper = result.energy_mean.sel(planner="paper")
    assert paper.values[:3] == pytest.approx([3419.19, 3419.19, 10978.53], abs=0.5)
    assert paper.sel(case="seaglider") == pytest.approx(1.6, abs=0.05)
    assert (result.energy_mean.sel(planner="min_energy") < paper).all()

    trace = replay(tmp_path, "--at", "case=remus", "--at", "planner=paper")
    assert words(trace.action) == ["pitch", "surge", "pitch", "turn", "surge", "stop"]
    assert trace.time.values == pytest.approx([0, 3.5, 23.55, 27.05, 37.52, 200], abs=0.01)
    assert trace.x.values == pytest.approx([0, 0, 22.95, 22.95, 22.95, 15], abs=0.02)
    assert np.radians(trace.pitch.values) == pytest.approx([0, -1.05, -1.05, 0, 0, 0])
    assert abs(trace.heading.values) == pytest.approx([0, 0, 0, 0, 180, 180])


def test_an_impossible_leg_is_a_result(tmp_path):
    result = campaign(tmp_path, "transit", 1, """
[case air]
target_depth = -1
[case deep]
vehicle = marta
target_depth = 101
[case late]
time_allowed = 100
[case stalled]
vehicle = seaglider
time_allowed = 1e7
[case flat]
battery = 3 kJ
""")
    assert words(result.reason) == ["above_surface", "too_deep", "too_little_time",
                                    "no_steady_flight", "battery"]
    assert (result.status == 0).all() and (result.feasible == 0).all()
    assert result.energy_count.values.tolist() == [0, 0, 0, 0, 1]
    assert result.time_margin_mean.sel(case="late") < 0


def test_a_current_changes_the_speed_through_the_water(tmp_path):
    result = campaign(tmp_path, "transit", 1, "target_x = 200\ntarget_depth = 0\n"
                      "current_speed = 0.5\ncurrent_direction = sweep(0, 90, 180)")
    speeds = np.array([0.5, np.hypot(1, 0.5), 1.5])
    assert result.energy_mean.values == pytest.approx(110 * speeds ** 3 * 200)


def test_a_route_is_flown_and_replayed_without_its_file(tmp_path):
    (tmp_path / "route.csv").write_text(ROUTE)
    result = campaign(tmp_path, "transit", 1, "route_file = route.csv")
    (tmp_path / "route.csv").unlink()
    turn = np.pi / 2 / 0.3
    assert result.energy_mean == pytest.approx(110 * 100 * (1 + (100 / (100 - turn)) ** 2))
    trace = replay(tmp_path)
    assert trace.time.values == pytest.approx([0, 100, 100 + turn, 200])
    assert trace.y.values == pytest.approx([0, 0, 0, 100])
    assert trace.waypoint_x.values.tolist() == [10, 110, 110]


def test_the_hotel_load_is_drawn_while_turning_and_waiting_too(tmp_path):
    (tmp_path / "route.csv").write_text(ROUTE)
    result = campaign(tmp_path, "transit", 1, "route_file = route.csv\nmin_speed = 2\n"
                      "hotel_load = sweep(0, 30)\nbattery = 90 kJ")
    assert result.energy_mean.values == pytest.approx([88000, 88000 + 30 * 200])
    assert words(result.reason) == ["none", "battery"]
    trace = replay(tmp_path, "--at", "hotel_load=30")
    assert words(trace.action) == ["surge", "wait", "turn", "surge", "wait", "stop"]
    assert (trace.energy_used - 30 * trace.time).values == pytest.approx(
        [0, 44000, 44000, 44000, 88000, 88000])


@pytest.mark.parametrize("rows, bottoms", [
    ("1000,200,0,80\n2000,400,0,0", [80]),
    ("500,100,0,40\n1000,100,100,80\n2000,300,100,0", [80]),  # over two legs, with a turn
    ("1000,10,0,80", [80]),  # out and back
    ("0,0,0,80\n1000,200,0,0", []),
    ("0,0,0,50\n400,80,0,80\n800,160,0,40\n1200,240,0,70", [80, 70]),
    ("500,100,0,40\n600,100,0,40\n1100,200,0,80", [40, 80]),  # with a wait between
    ("2400,600,0,0", [100] * 3),  # teeth below the waypoints
    ("400,100,0,100\n2800,700,0,100", [100] * 4),  # and above them
    ("80,20,0,20\n2000,500,0,20", [100] * 3),  # the first tooth carries on a descent
])
def test_the_pump_works_once_for_each_unbroken_descent(tmp_path, rows, bottoms):
    (tmp_path / "route.csv").write_text(f"time,x,y,depth\n{rows}\n")
    slope = "min_pitch = 44.99999" if 100 in bottoms else ""  # so that teeth just fit
    result = campaign(tmp_path, "transit", 1, f"""
vehicle = seaglider
route_file = route.csv
max_depth = 100
{slope}
[case free]
pump_energy = 0
[case pumped]
pump_energy = 5 kJ
pump_energy_per_depth = 10
""")
    free, pumped = result.energy_mean.values
    assert pumped - free == pytest.approx(sum(5000 + 10 * depth for depth in bottoms), abs=0.1)
    assert replay(tmp_path, "--at", "case=pumped").energy_used[-1] == pytest.approx(pumped)


def test_only_a_glider_has_a_pump(tmp_path):
    result = campaign(tmp_path, "transit", 1,
                      "vehicle = sweep(typhoon, remus)\npump_energy = sweep(0, 5000)")
    assert (result.energy_mean.diff("pump_energy") == 0).all()


@pytest.mark.parametrize("parameters, message", [
    ("vehicle = remus\nmin_speed = 3", "above this vehicle's top speed"),
    ("vehicle = seaglider\nmin_pitch = 70", "above max_pitch"),
    ("vehicle = seaglider\nmax_depth = 1\ntime_allowed = 1e8", "if the glider can go deeper"),
    ("route_file = start.csv", "add a waypoint"),
])
def test_refusals(tmp_path, parameters, message):
    (tmp_path / "start.csv").write_text("time,x,y,depth\n0,1,2,3\n")
    path = experiment(tmp_path, "transit", 1, parameters)
    assert message in shoal("check", path, status=2).stderr


def test_one_answer(tmp_path):
    result = assert_one_answer(experiment(tmp_path, "transit", 50, """
vehicle = sweep(typhoon, remus, seaglider)
planner = sweep(paper, min_energy)
target_x = uniform(-300, 300)
target_depth = uniform(0, 110)
time_allowed = loguniform(100, 5000)
current_speed = uniform(0, 0.2)
current_direction = uniform(0, 360)
hotel_load = choice(0, 2)
pump_energy = choice(0, 5000)
"""))
    assert 0.2 < result.feasible.mean() < 0.95
