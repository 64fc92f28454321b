"""The study connectivity, from experiment file to result and replay."""

import numpy as np
import pytest
import xarray as xr
from support import ROOT, assert_one_answer, campaign, experiment, run, shoal

MEASURES = ["connectivity", "propagation", "fleet_propagation"]
TABLE = "channel = table\ndelivery_file = modem.csv\n"

# Percentages from an independent simulation with unrounded positions: close, then spread.
REFERENCE = {
    "none": [[50.56, 69.78, 69.78], [44.44, 72.22, 72.22]],
    "buoy": [[59.52, 74.21, 69.89], [53.97, 85.71, 81.11]],
    "centroid": [[59.44, 74.21, 69.89], [53.81, 85.71, 81.11]],
    "paper": [[50.24, 72.94, 69.89], [56.19, 89.05, 85.78]],
}


def replay(folder, parameters):
    result = campaign(folder, "connectivity", 1, parameters)
    shoal("replay", folder / "result.nc", "--run", 0, "-o", folder / "trace.nc")
    return result, xr.load_dataset(folder / "trace.nc")


def test_the_close_and_spread_fleets(tmp_path):
    result = run(ROOT / "experiments/connectivity-table-6.ini", tmp_path / "result.nc")
    for gateway, expected in REFERENCE.items():
        got = np.transpose([100 * result[f"{name}_mean"].sel(gateway=gateway) for name in MEASURES])
        assert got == pytest.approx(np.array(expected),
                                    abs=0.005 if gateway in ("none", "buoy") else 1.5)
    assert (result.message_bits == 234).all()
    assert result.max_silence_mean.sel(case="close", gateway="paper") == 54
    assert result.propagation_series.mean("epoch").values == pytest.approx(result.propagation)
    assert result.gain_series.mean("epoch").values == pytest.approx(result.fleet_propagation_gain)


def test_polling_a_dead_vehicle_erases_the_gain(tmp_path):
    result = campaign(tmp_path, "connectivity", 1, "inner_radius = 450\ntier_width = 275\n"
                      "silent_vehicle = 6\npolling = sweep(on, off)")
    assert 100 * result.connectivity_mean.values == pytest.approx([50.24, 60.24], abs=1.5)


def test_the_base_is_the_same_run_without_a_gateway(tmp_path):
    result = campaign(tmp_path, "connectivity", 10, """
gateway = sweep(none, buoy, paper, lookahead)
channel = sweep(disc, acoustic)
layout = random
packet_loss = 0.2
position_noise = 20
refuel = on
""")
    for name in MEASURES:
        assert (result[f"{name}_base"] == result[name].sel(gateway="none")).all()
        assert (result[f"{name}_gain"] == result[name] - result[f"{name}_base"]).all()
    assert (result.fleet_propagation_gain >= 0).all()


def test_packet_loss_thins_the_links(tmp_path):
    result = campaign(tmp_path, "connectivity", 100, "packet_loss = sweep(0, 0.25, 1)")
    assert result.connectivity_base_mean.values == pytest.approx([4 / 9, 1 / 3, 0], abs=0.003)
    assert result.news_age_mean.values[2] == pytest.approx(30.5)


def test_relayed_news_is_fresher(tmp_path):
    result = campaign(tmp_path, "connectivity", 1, "gateway = buoy\nrelayed_news = sweep(off, on)")
    direct, relayed = result.news_age_mean.values
    assert relayed < direct


def test_a_replay_agrees_with_its_own_positions(tmp_path):
    result, trace = replay(tmp_path, "refuel = on\nsilent_vehicle = 6\nsilent_from = 20")
    place = trace.auv_x.values + 1j * trace.auv_y.values
    gateway = trace.gateway_x.values + 1j * trace.gateway_y.values
    speaks = trace.auv_state.values == 0
    links = (abs(place[:, :, None] - place[:, None]) <= 750) & ~np.eye(6, dtype=bool)
    links &= speaks[:, :, None] & speaks[:, None]
    heard = (abs(place - gateway[:, None]) <= 750) & speaks
    assert np.array_equal(trace.link, links) and np.array_equal(trace.gateway_link, heard)

    present = np.isfinite(place).sum(axis=1)
    share = (links.sum(axis=(1, 2)) + 2 * heard.sum(axis=1)) / (present * (present + 1))
    assert result.connectivity_series.values.ravel() == pytest.approx(share[1:])
    assert 3 <= present.min() < 6
    assert abs(np.diff(gateway)).max() <= 450 + 1e-9
    assert result.gateway_distance_mean == pytest.approx(abs(np.diff(gateway)).sum())
    polling = trace.gateway_mode.attrs["flag_meanings"].split().index("polling")
    assert np.array_equal(trace.gateway_mode == polling, trace.weight.max("auv") > 4)


def test_latitude_and_longitude_become_utm_metres(tmp_path):
    """On a central meridian UTM's scale is 0.9996, and at the equator a degree is known."""
    (tmp_path / "fleet.csv").write_text("latitude,longitude\n0.01,9\n-0.01,9\n0,9.01\n")
    _, trace = replay(tmp_path, "layout = file\nfleet_file = fleet.csv\n"
                                "origin_latitude = 0\norigin_longitude = 9")
    north, east = 0.9996 * 1105.743, 0.9996 * 1113.195
    assert trace.zone_x.values[0] == pytest.approx([0, 0, east], abs=0.01)
    assert trace.zone_y.values[0] == pytest.approx([north, -north, 0], abs=0.01)


def test_a_file_of_the_tiers_is_the_tiers(tmp_path):
    zones = [(700 + (tier - 0.5) * 350) * np.exp(0.5j * np.pi * (k + 0.5) / tier)
             for tier in (1, 2, 3) for k in range(tier)]
    (tmp_path / "fleet.csv").write_text("x,y\n" + "".join(f"{z.real},{z.imag}\n" for z in zones))
    result = campaign(tmp_path, "connectivity", 1,
                      "layout = sweep(tiers, file)\nfleet_file = fleet.csv")
    assert result.propagation_mean[0] == result.propagation_mean[1]


def test_lookahead_beats_the_paper_and_the_buoy(tmp_path):
    result = run(ROOT / "experiments/connectivity-lookahead.ini", tmp_path / "result.nc",
                 "--runs", 40)
    lead = result.fleet_propagation_diff_mean
    assert (lead.sel(case="lookahead") > 0.02).all()
    assert (lead.sel(case="lookahead") > lead.sel(case="buoy")).all()


@pytest.mark.parametrize("table", [
    "20,0.950\n50,0.400\n100,0.900\n200,0.1\n",
    "20\t0.95\n50\t0.4\n100\t0.900\n200\t0.1",
    "#10;1\n\n20;0,95;\n50;0,4;\n100;0,9;\n200;0,1;\n",
    "PDR (%),Distance (km)\n95,0.02\n40,0.05\n90,0.1\n10,0.2\n",
])
def test_a_delivery_file_is_read_with_or_without_a_header(tmp_path, table):
    (tmp_path / "modem.csv").write_text(table)
    path = experiment(tmp_path, "connectivity", 1, TABLE)
    remarks = shoal("check", path).stderr
    assert "half the packets arrive at 150 m" in remarks
    assert ("taken for range in m, delivery" in remarks) == ("PDR" not in table)


def test_links_follow_the_delivery_file(tmp_path):
    ranges, shares = [300, 600, 900, 1200], [0.9, 0.4, 0.8, 0.2]
    np.savetxt(tmp_path / "modem.csv", np.c_[ranges, shares], delimiter=",")
    _, trace = replay(tmp_path, TABLE + "layout = random\nvehicles = 40\npacket_loss = 0.25\n"
                                        "gateway = buoy")
    place = trace.auv_x.values + 1j * trace.auv_y.values
    first, second = np.triu_indices(40, 1)
    distance, link = abs(place[:, first] - place[:, second]), trace.link.values[:, first, second]
    expected = 0.75 * np.interp(distance, ranges, shares, right=0)
    for near in range(0, 1500, 150):
        band = (distance > near) & (distance <= near + 150)
        assert link[band].mean() == pytest.approx(expected[band].mean(), abs=2 / band.sum() ** 0.5)
    assert not link[distance > 1200].any()


def test_a_table_of_one_row_with_its_own_range_is_the_disc(tmp_path):
    (tmp_path / "modem.csv").write_text("600,1\n")
    result = campaign(tmp_path, "connectivity", 3, f"""
gateway = sweep(paper, lookahead)
packet_loss = 0.2
[case disc]
comms_range = 600
[case table]
{TABLE}comms_range = auto
""")
    for name in "fleet_propagation", "gateway_distance", "cycle_time":
        assert np.array_equal(result[name].sel(case="disc"), result[name].sel(case="table"))


def test_auto_follows_the_wind_and_the_length_of_the_message(tmp_path):
    result = campaign(tmp_path, "connectivity", 1, "channel = acoustic\ncomms_range = auto\n"
                      "intervals = 1\ntiers = sweep(3, 9)\nwind_speed = sweep(10, 15)")
    shoal("replay", tmp_path / "result.nc", "--run", 0, "--at", "tiers=3", "--at", "wind_speed=10",
          "-o", tmp_path / "trace.nc")
    nodes = result.tiers * (result.tiers + 1) / 2 + 1
    reach = 1500 * (result.cycle_time_mean / nodes - result.message_bits_mean / 1000)
    planned = xr.load_dataset(tmp_path / "trace.nc").planning_range.item()
    assert reach.sel(tiers=3, wind_speed=10).item() == pytest.approx(planned)
    assert (reach.diff("tiers") < -5).all() and (reach.diff("wind_speed") < -200).all()


@pytest.mark.parametrize("parameters, table, message", [
    ("channel = table", "", "needs a delivery_file"),
    ("comms_range = auto", "", "leaves channel = disc without a radius"),
    ("comms_range = auto\nchannel = acoustic\nsource_level = 60", "", "check source_level"),
    (TABLE + "comms_range = auto", "10,0.4\n20,0.1\n", "check delivery_file"),
    (TABLE, "10,95\n20,40\n", "modem.csv:1: delivery: 95 is outside the valid range, 0 to 1; "
                              "if the column is in percent"),
    (TABLE, "10,95%\n", "take the sign out of '95%'"),
    (TABLE, "20,0.5\n10,0.9\n", "modem.csv:2: range: it runs backwards, from 20 to 10 m; sort"),
    (TABLE, "10,0.5\n10,0.9\n", "10 m comes twice"),
    (TABLE, "10,0.5\n20,\n", "modem.csv:2: delivery: the cell is empty"),
    (TABLE, "1,10,0.5\n", "more cells than the columns of a file without a header, 2"),
    (TABLE, "km,lost\n1,0.5\n", "there is no column 'range'"),
    ("layout = file\nfleet_file = fleet.csv", "1,2\n3,4\n", "there is no column 'x'"),
    ("vehicle = marta", "", "marta cannot fly the patrol (too_little_time)"),
    ("silent_vehicle = 7", "", "not in this fleet of 6"),
    ("tiers = 22\nintervals = 1000", "", "above the limit for 253 vehicles"),
    ("solver = gpm\nintervals = 2000", "", "use solver = global"),
    ("layout = file", "", "needs a fleet_file"),
    ("layout = file\nfleet_file = fleet.csv", "x,y\n1,2\n", "2 to 256 zones"),
    ("layout = file\nfleet_file = fleet.csv", "x,latitude\n1,2\n3,4\n", "x and y, or latitude"),
    ("layout = file\nfleet_file = fleet.csv", "lat,lon\n43,10\n43,11\n", "set origin_latitude"),
])
def test_refusals(tmp_path, parameters, table, message):
    (tmp_path / "fleet.csv").write_text(table)
    (tmp_path / "modem.csv").write_text(table)
    path = experiment(tmp_path, "connectivity", 1, parameters)
    assert message in shoal("check", path, status=2).stderr


@pytest.mark.extra
def test_one_answer(tmp_path):
    (tmp_path / "modem.csv").write_text("300,0.9\n900,0.2\n")
    result = assert_one_answer(experiment(tmp_path, "connectivity", 5, f"""
intervals = 20
phase = random
layout_jitter = 50
position_noise = 10
packet_loss = uniform(0, 0.3)
gateway_heading = sweep(free, kept)
[case paper]
channel = acoustic
refuel = on
[case wind]
channel = acoustic
comms_range = auto
wind_speed = uniform(5, 15)
[case table]
{TABLE}comms_range = auto
[case lookahead]
gateway = lookahead
layout = random
vehicles = integer(3, 70)
[case gpm]
solver = gpm
gpm_nodes = integer(4, 6)
intervals = 4
"""))
    assert (result.status == 0).all()


def test_a_buoy_lies_where_it_is_moored(tmp_path):
    fleet = "gateway = buoy\nlayout = random\n"
    usual, trace = replay(tmp_path, fleet)
    centre = float(trace.zone_x[0].mean()), float(trace.zone_y[0].mean())
    assert (trace.gateway_x[0], trace.gateway_y[0]) == pytest.approx(centre)

    (tmp_path / "moored").mkdir()
    moored, trace = replay(tmp_path / "moored", fleet + "buoy_position = 0.9, -0.3 km")
    assert (trace.gateway_x == 900).all() and (trace.gateway_y == -300).all()
    heard = np.hypot(trace.auv_x - 900, trace.auv_y + 300) <= 750
    assert (trace.gateway_link == heard)[1:].all() and heard.any() and not heard.all()
    assert moored.fleet_propagation_base == usual.fleet_propagation_base


def test_a_mooring_needs_two_numbers_and_a_buoy(tmp_path):
    path = experiment(tmp_path, "connectivity", 1, "buoy_position = 900, 0")
    assert "buoy_position is ignored without gateway = buoy" in shoal("check", path).stderr
    for wrong in "900", "900, 0, 5":
        refusal = shoal("check", path, "--set", f"buoy_position={wrong}", status=2).stderr
        assert "buoy_position needs two numbers" in refusal
