"""Vehicles' logs load as tracks and routes, and a spreadsheet's totals do not."""

from datetime import datetime, timezone

import numpy as np
import pytest
import xarray as xr

from support import assert_one_answer, campaign, experiment, shoal

UNIX = 1747210324  # 2025-05-14 08:12:04
SECONDS = np.arange(150.0)
PATH = np.cumsum(1.3 * np.exp(1j * (1.1 + 0.4 * np.sin(SECONDS / 20))))  # north + i east
PATH -= PATH[0]


def degrees(path, latitude=43.5, longitude=9.2):
    """By WGS 84's radii of curvature at the origin, which within 200 m is right to 5 mm."""
    squared = 0.00669438
    factor = 1 - squared * np.sin(np.radians(latitude)) ** 2
    across = 6378137 / np.sqrt(factor)
    return (latitude + np.degrees(path.real / (across * (1 - squared) / factor)),
            longitude + np.degrees(path.imag / (across * np.cos(np.radians(latitude)))))


def dates(form):
    return [datetime.fromtimestamp(UNIX + second, timezone.utc).strftime(form)
            for second in SECONDS]


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns))


def stored(folder, text, study="transit"):
    """The table as the result holds it, less its lines, and what was said of it."""
    (folder / "log.csv").write_text(text)
    parameters = {"transit": "route_file = log.csv",
                  "streamer": "path = file\ntrack_file = log.csv\nduration = 1\nsettle_time = 0",
                  "connectivity": "layout = file\nfleet_file = log.csv\nintervals = 1"}[study]
    said = shoal("run", experiment(folder, study, 1, parameters), "-o", folder / "result.nc",
                 "--force", "--quiet").stderr
    result = xr.load_dataset(folder / "result.nc")
    lines = [line for line in said.splitlines() if "log.csv" in line]
    assert len(lines) <= 1
    return result[result.tables].values[1:], "".join(lines)


LOGS = {
    "radians": table("timestamp, lat (rad), lon (rad), depth (m)", UNIX + SECONDS,
                     *np.radians(degrees(PATH)), [4] * 150),
    "units row": table("time,latitude,longitude,depth\nUTC,degrees_north,degrees_east,cm",
                       dates("%Y/%m/%d %H:%M:%S"), *degrees(PATH), [400] * 150),
    "day first": table("Lat (°N),Lon (°E),Date Time,Depth", *degrees(PATH, -60, 179.999),
                       dates("%d.%m.%Y %H:%M:%S"), [4] * 150),
    "month first": table("datetime,north,east,depth", dates("%-m/%d/%Y %-I:%M:%S %p"),
                         PATH.real, PATH.imag, [4] * 150),
}


@pytest.mark.parametrize("shape", LOGS)
def test_a_log_is_a_track_and_a_route(tmp_path, shape):
    (time, north, east, depth), _ = stored(tmp_path, LOGS[shape], "streamer")
    assert np.array_equal(time - time[0], SECONDS) and (depth == 4).all()
    assert north + 1j * east == pytest.approx(PATH, abs=0.01)
    route, _ = stored(tmp_path, LOGS[shape])
    assert np.array_equal(route, [SECONDS, east, north, depth])


def test_gaps_and_repeats_are_mended_and_told(tmp_path):
    (time, x, y, depth), said = stored(tmp_path, """time,lat,lon,depth
5,,,
6,0,0,-0.2
10,43.5,9.2,-0.2
20,NaN,NaN,2
30,43.5,9.2,
40,43.5,9.2,6
40,43.5,9.2,9
40,43.5,9.2,12
""")
    assert time.tolist() == [0, 20, 30] and depth.tolist() == [0, 4, 9]
    assert not x.any() and not y.any()
    for part in ("skipped 3 rows without a fix", "interpolated 1 blank depth", "leaves 3 of 5",
                 "at 43.500000, 9.200000", "1 depth just above", "count from line 4"):
        assert part in said


def test_pressure_gives_unescos_check_value(tmp_path):
    route, said = stored(tmp_path, "time,lat,lon,pressure (dbar)\n0,30,9,0\n9,30,9,10000\n")
    assert route[3] == pytest.approx([0, 9712.653], abs=5e-4) and "from pressure" in said


def test_names_that_stand_in_give_way(tmp_path):
    route, said = stored(tmp_path, "timestamp,lat,lon,pressure (psig?),time,x,y,depth\n"
                                   "noon,43°N,\"9,5\",high,600,1.5,2,-0.5\n")
    assert route.T.tolist() == [[600, 1.5, 2, -0.5]] and not said


def test_without_depth(tmp_path):
    route, said = stored(tmp_path, "time,north,east\n0,0,0\n100,100,0\n")
    assert route[3].tolist() == [0, 0] and "on the surface" in said
    result = campaign(tmp_path, "streamer", 1, "track_file = log.csv\nduration = 25\n"
                      "path = sweep(straight, file)\ndepth = sweep(2, 30)")
    straight, followed = result.tail_rmse_mean.transpose("path", "depth").values
    assert followed == pytest.approx(straight, rel=1e-4) and abs(np.diff(straight)) > 1e-3


@pytest.mark.extra
def test_smoothing_lets_the_streamer_follow_a_jumped_fix(tmp_path):
    fixes = PATH + np.random.default_rng(1).normal(0, 0.5, (150, 2)) @ [1, 1j]
    fixes[90] += 60
    (tmp_path / "log.csv").write_text(table("time,lat,lon", UNIX + SECONDS, *degrees(fixes)))
    parameters = "path = file\ntrack_file = log.csv\nduration = 40\nlinks = 3\n"
    path = experiment(tmp_path, "streamer", 3, parameters + "track_start = 70")
    refusal = shoal("check", path, status=2).stderr
    assert all(part in refusal for part in ("track_smoothing", "track_start", "s after its first"))

    path = experiment(tmp_path, "streamer", 3, parameters + "track_start = sweep(60, 70)\n"
                      "track_smoothing = uniform(10, 20)")
    result = assert_one_answer(path)
    assert (result.nees < 2).all()
    shoal("replay", path.with_suffix(".nc"), "--run", 0, "--at", "track_start=70",
          "-o", tmp_path / "replay.nc")
    trace = xr.load_dataset(tmp_path / "replay.nc")
    flown = trace.auv_north.values + 1j * trace.auv_east.values
    planned = np.interp(70 + trace.time.values, SECONDS, PATH) - fixes[0]
    assert abs(flown - planned).max() < 1


def test_ranges_keep_the_tracks_clock_after_track_start(tmp_path):
    (tmp_path / "log.csv").write_text("time,north,east\n100,0,0\n200,100,0\n")
    (tmp_path / "ranges.csv").write_text("time,sparker,hydrophone,range\n110,1,1,20\n")
    path = experiment(tmp_path, "streamer", 1, "path = file\ntrack_file = log.csv\n"
                      "range_file = ranges.csv\ntrack_start = 30")
    assert "no range within the run, from 130 to 190 s" in shoal("check", path, status=2).stderr


@pytest.mark.parametrize("text, message", [
    ("time,x,y\n05/06/2025 08:00:00,0,0\n", "day and the month in '05/06/2025 08:00:00' could be"),
    ("time,x,y\n45791.3417,0,0\n45791.3424,70,0\n", "serial dates"),
    ("time,x,y\n0,0,0\n60,0,0\n60,90,0\n", "lines 3 and 4 have the same time, but lie 90 m apart"),
    ("time,x,y\n0,0,0\n60,5,\n", "line 3 has only half a position"),
    ("time,x,lat\n0,0,0\n", "do not make a position"),
    ("time,lat,lon\n0,,\n", "no row has a position"),
    ("time,lat,lon\n0,43,9\n9,-43,9\n", "lines 2 and 3 are over 1000 km apart"),
    ("time,x,y (ft)\ns,m,km\n1,1,1\n", "not the unit in the header"),
    ("time,x,y\ns,m,kg\n1,1,1\n", "log.csv:2: y: 'kg' is the wrong kind of unit"),
    ("timestamp,x,y\n1747210324182,0,0\n", "if the column has another unit"),
    ("time;x;y\n10;1.200;2.400\n", "could mark decimals or part thousands"),
])
def test_refusals(tmp_path, text, message):
    (tmp_path / "log.csv").write_text(text)
    path = experiment(tmp_path, "transit", 1, "route_file = log.csv")
    assert message in shoal("check", path, status=2).stderr


@pytest.mark.parametrize("text, times", [
    ("time (day),x,y\n45791.25,0,0\n45791.375,70,0\n", [0, 10800]),
    ("time,x,y\n45791,0,0\n45851,70,0\n", [45791, 45851]),
    ("time;x;y\n10;1.2000;2.400\n", [10]),
    ("time,x,y\n,-,-\n10,1,2\n", [10]),
])
def test_the_ways_out_of_doubt(tmp_path, text, times):
    assert stored(tmp_path, text)[0][0].tolist() == times


def test_only_one_reading_is_a_latitude(tmp_path):
    fleet = "latitude;longitude\n41.005;-70.995\n41.008;-71.004\n"
    zones, said = stored(tmp_path, fleet, "connectivity")
    assert zones[2].tolist() == [41.005, 41.008] and "decimal" in said


ROUTE = ["name,time,x,y,depth", "quay,0,0,0,0", "buoy,600,200.5,0,60.5",
         "wreck,1900,1200.25,-20.5,60", "reef,2200,1200,150,80"]


@pytest.mark.parametrize("rows, count, remark", [
    (ROUTE + ["Total,4700,2600.75,129.5,200.5"], 4, "skipped line 6"),
    (ROUTE + ["Average:,1175,650.2,32.4,50.1"], 4, "skipped line 6"),
    (ROUTE + [",SUM,2601,,", "stdev,1047,640,79,35"], 4, "skipped 2 totals"),
    (ROUTE[:3] + ["Leg 1 Total,600,200.5,0,60.5"] + ROUTE[3:]
     + ["Leg 2 Total,4100,2400.25,129.5,140", "Grand Total,4700,2600.75,129.5,200.5"],
     4, "skipped 3 totals"),
    (ROUTE + ["Total,2500,1300,150,80"], 5, "kept line 6, which has a total's label"),
    (ROUTE + [",4700,2600.75,129.5,200.5"], 4, "skipped line 6"),
    ([ROUTE[0]] + [f",{t},{t},{-t},0" for t in (10, 20, 30, 60)], 4, "kept line 5, though it is"),
    ([ROUTE[0], "a,100,100,0,0", "b,200,200,0,0", "c,300,300,0,0"], 3, ""),
])
def test_totals_are_not_flown(tmp_path, rows, count, remark):
    route, said = stored(tmp_path, "\n".join(rows))
    assert route.shape[1] == count and (remark in said if remark else not said)


def test_a_mean_is_no_zone_of_a_fleet(tmp_path):
    zones, _ = stored(tmp_path, "x,y,name\n0,900,Ada\n600,0,Max\n300,450,Mean\n", "connectivity")
    assert zones[0].tolist() == [0, 600]
