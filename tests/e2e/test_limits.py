"""Past a limit, or given the wrong file, the program refuses quickly and in little memory."""

import resource
import subprocess

import netCDF4
import pytest
import xarray as xr

from support import command, environment, experiment, run, shoal


def refusal(*words, cwd):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
    return shoal(*words, status=2, cwd=cwd, preexec_fn=cap).stderr


@pytest.mark.measures_memory
@pytest.mark.parametrize("study, runs, parameters, settings, part", [
    ("ishigami", "1e13", "", "store = summary", "from 1 to 1e+12"),
    ("ishigami", "1e10", "", "", "store = summary"),
    ("ishigami", "1e9", "a = linspace(0, 1, 1e5)", "", "of space left"),
    ("ishigami", 1, "a = linspace(0, 1, 1e4)\nb = linspace(0, 1, 1e4)", "", "1000000 points"),
    ("ishigami", 1, "".join(f"[case {i}]\n" for i in range(1001)), "", "more than 1000 cases"),
    ("ishigami", 1, "#" * (5 << 20), "", "limit of 4 MB"),
    ("transit", 1, "route_file = /dev/zero", "", "limit of 128 MB"),
    ("avoidance", 1, "step = 1e-12", "", "step"),
    ("streamer", 1, "duration = 1e9", "", "duration"),
], ids=range(9))
def test_limits(study, runs, parameters, settings, part, tmp_path):
    path = experiment(tmp_path, study, runs, parameters, settings)
    assert part in refusal("run", path, cwd=tmp_path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.measures_memory
@pytest.mark.extra
def test_too_many_rows(tmp_path):
    rows = "".join(f"{i},0,0,0\n" for i in range(1000001))
    (tmp_path / "route.csv").write_text("time,x,y,depth\n" + rows)
    path = experiment(tmp_path, "transit", 1, "route_file = route.csv")
    assert "route.csv:1000002: more than the limit" in refusal("check", path, cwd=tmp_path)


def test_truncated_foreign_and_newer_files(tmp_path):
    path = experiment(tmp_path, "ishigami", 1000)
    run(path, tmp_path / "r.nc")
    whole = (tmp_path / "r.nc").read_bytes()
    (tmp_path / "cut.nc").write_bytes(whole[:-100])
    (tmp_path / "empty.nc").touch()
    xr.Dataset({"a": 1}).to_netcdf(tmp_path / "foreign.nc")
    shoal("replay", tmp_path / "r.nc", "--run", 0, "-o", tmp_path / "trace.nc")
    for name, edit in (("newer.nc", lambda file: file.setncattr("format_version", 2)),
                       ("edited.nc", lambda file: [file.renameVariable(old, f"old_{old}")
                                                   for old in ("y_count", "status")])):
        (tmp_path / name).write_bytes(whole)
        with netCDF4.Dataset(tmp_path / name, "a") as file:
            edit(file)

    expected = {"cut.nc": "cut short", "empty.nc": "not a whole NetCDF", path.name: "another kind",
                "foreign.nc": "not one that Shoal wrote", "trace.nc": "replay of one run",
                "newer.nc": "format 2", "edited.nc": "changed since", "absent.nc": "No such file"}
    for name, part in expected.items():
        for words in ["summary"], ["replay", "--run", 0, "-o", "t.nc"], ["merge", "-o", "m.nc"]:
            message = shoal(*words, name, cwd=tmp_path, status=2).stderr
            assert message.startswith(name) and part in message, words


def peak_megabytes(path, runs):
    words = command("run", path, "--runs", runs, "--threads", 1, "--force", "--quiet")
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *words], cwd=path.parent, text=True,
                          env=environment(), capture_output=True, check=True)
    return int(done.stderr.split()[-1]) / 1024


@pytest.mark.extra
@pytest.mark.measures_memory
@pytest.mark.parametrize("study, runs, parameters", [
    ("avoidance", 4000, "sensor_noise = 0.1"),
    ("connectivity", 5000, "layout = random\nintervals = 8"),
    ("ishigami", 10**7, ""), ("streamer", 2000, "duration = 3\nsettle_time = 1"),
    ("transit", 10**6, "time_allowed = uniform(100, 300)")])
def test_memory_stays_flat_over_a_long_campaign(study, runs, parameters, tmp_path):
    path = experiment(tmp_path, study, 1, parameters, "store = summary")
    assert peak_megabytes(path, 10 * runs) < peak_megabytes(path, runs) + 20
