"""Model files: a command for each run, and a program that serves many."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from support import (ROOT, assert_same, experiment, is_open_mpi, journal_of, processes_in, records,
                     run, shoal, start, wait_for)

pytestmark = pytest.mark.usefixtures("models_folder")
MODEL = ["--plugin", "the model/model.ini"]
X_AND_Y = "[parameter x]\ndefault = 0\n[output y]\nunit = J\n"


def write_model(keys, fields=X_AND_Y, script="", **files):
    """`script` becomes the program `simulate`."""
    folder = Path("the model")
    folder.mkdir(exist_ok=True)
    (folder / "model.ini").write_text(f"[model]\nname = own\n{keys}\n{fields}")
    (folder / "simulate").write_text(script if script.startswith("#!") else f"#!/bin/sh\n{script}")
    (folder / "simulate").chmod(0o755)
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text)


def by_x(answers):
    """A shell's `case` that does the first of these where $1 is 0, and so on."""
    branches = "".join(f"{x}) {text} ;;\n" for x, text in enumerate(answers))
    return f"case $1 in\n{branches}esac\n"


def run_each(count, *words, settings="", **options):
    sweep = f"x = sweep({', '.join(map(str, range(count)))})"
    return run(experiment(".", "own", 1, sweep, settings), "r.nc", *MODEL, *words,
               **options).isel(run=0)


@pytest.mark.extra
def test_one_answer_with_a_template_files_and_seeds():
    write_model("command = simulate {{seed}} 'a {{sea}};$HOME *'\ntemplate = in.txt.in\n"
                "files = bed.dat\nresults = out.txt",
                "[parameter Cd]\ndefault = 1\n[parameter sea]\ndefault = calm\n"
                "categories = calm, rough\n[output y]\n[output chance]\n"
                "[output depth]\npattern = ^bed #(\\d+)",
                '[ "$2" = \'a rough;$HOME *\' ] && [ ! -e out.txt ] || exit 1\n'
                'echo "chance = $1" | cat - in.txt bed.dat > out.txt; sleep 0.01',
                in_txt_in="y = {{ cd }}\r\n{{1, 2}}\r\n", bed_dat="bed #42\n")
    path = experiment(".", "own", 100, "Cd = loguniform(1e-9, 1e9)\nsea = rough")
    data = run(path, "expected.nc", *MODEL)
    assert (data.y == data.Cd).all() and (data.depth == 42).all()
    assert len(set(data.chance.values)) == 100 and 0 < data.chance.min() < data.chance.max() < 2**31
    assert_same(data, run(path, "r.nc", *MODEL, "--threads", 2, ranks=2))
    shoal("replay", "r.nc", *MODEL, "--run", 9, "-o", "t.nc")

    os.remove("r.nc")
    process = start("run", path, *MODEL, "-o", "r.nc", "--threads", 1)
    wait_for(lambda: len(records(journal_of("r.nc"))) > 3)
    process.kill()
    process.communicate()
    assert "resuming" in shoal("run", path, *MODEL, "-o", "r.nc").stderr
    assert_same(data, xr.load_dataset("r.nc"))
    for name in "simulate", "in.txt.in", "bed.dat", "model.ini":
        file = Path("the model", name)
        before = file.read_bytes()
        file.write_bytes(before + b"\n")
        assert "plugin checksum" in shoal("run", path, *MODEL, "-o", "r.nc", status=2).stderr
        file.write_bytes(before)


def test_numbers_as_programs_print_them():
    lines = {" Y  =  0.15D+04\\r": 1500, "y=1.5-103": 1.5e-103, "y = 1\\ny = -2, ": -2,
             "y = .5 J": 0.5, "y = NaN": np.nan, "y = 3\\nmy = 4\\ny2 = 5\\n\\0": 3}
    refused = ["y = 1,5", "y = 1 kJ", "y = *****", "y =", "z = 1", "y = 1-2", "y = 0x10"]
    write_model("command = ./simulate {{x}}",
                script=by_x(f"printf '{line}'" for line in [*lines, *refused]))
    data = run_each(len(lines) + len(refused))
    assert np.array_equal(data.y[:len(lines)], list(lines.values()), equal_nan=True)
    assert list(data.status) == [0] * len(lines) + [5] * len(refused)


def test_series_switches_and_categories():
    write_model("command = simulate {{x}} {{lamp}}",
                "[parameter x]\ndefault = 0\n[parameter lamp]\ntype = switch\ndefault = on\n"
                "[output lit]\ntype = switch\n[output gaps]\nlength = 3\ndimension = leg\n"
                "[output sea]\ncategories = calm, rough\n",
                "echo lit = $2; echo sea = Rough\n" + by_x([
                    "echo 'gaps = [1, nan, 3]'", "echo 'gaps = 1 2 3\nlit = F'",
                    "echo gaps = 1 2", "echo 'GAPS= 1 , 2*5.0 ,\nSEA=\"calm  \",'",
                    "echo 'gaps = 1 3*5'"]))
    data = run_each(5)
    assert list(data.gaps[3]) == [1, 5, 5] and data.sea[3] == 0 and data.status[4] == 5
    assert list(data.lit[:2]) == [1, 0] and list(data.sea[:2]) == [1, 1]
    assert list(data.gaps.sel(leg=3)[:2]) == [3, 3] and data.status[2] == 5


def test_a_bad_run_costs_that_run_alone_and_its_folder_is_kept():
    write_model("command = simulate {{x}}\nfiles = bed.dat", bed_dat="", script=by_x([
        "echo y = 1; mkdir logs; echo deep > logs/why; echo diverged >&2; exit 3",
        "sleep 1000 & wait", "kill -SEGV $$", "yes", "sleep 1000 & echo y = 4", "echo y = 5"]))
    data = run_each(6, settings="run_timeout = 3 s")
    assert list(data.status) == [5, 6, 5, 5, 0, 0] and list(data.y[4:]) == [4, 5]
    for part in "status 3", "simulate 0", "diverged", "signal 11", "more than 64 MB":
        assert part in data.failures
    kept = Path("r.nc.failures/point-0-run-0")
    assert str(kept) in data.failures and (kept / "logs/why").read_text() == "deep\n"
    assert (kept / "bed.dat").is_symlink()
    assert not processes_in(Path.cwd()) and not os.listdir("tmp")


def test_a_model_that_changes_or_cannot_start_stops_the_campaign():
    write_model("command = simulate {{x}}\nfiles = bed.dat", bed_dat="",
                script="echo more >> bed.dat; echo y = 1")
    words = ["run", experiment(".", "own", 9), *MODEL]
    assert "bed.dat has changed" in shoal(*words, status=1).stderr
    write_model("command = simulate {{x}}", script="#!/absent/interpreter\n")
    assert "cannot start" in shoal(*words, "--force", status=1).stderr


def test_a_script_given_by_its_full_path_is_part_of_the_campaign():
    script = Path("script").absolute()
    script.write_text("echo y = 1\n")
    write_model(f"command = sh -e '{script}'", "[output y]\n")
    words = ["run", experiment(".", "own", 1), *MODEL]
    shoal(*words)
    script.write_text("echo y = 2\n")
    assert "plugin checksum" in shoal(*words, status=2).stderr


@pytest.mark.extra
def test_a_time_out_also_ends_what_went_to_another_group():
    write_model("command = simulate {{x}}", script=by_x([
        "timeout 1000 sleep 1000 & echo $! > ../pid; wait",
        "sleep 0.1; echo y = $(grep -c . /proc/$(cat ../pid)/cmdline || true)0"]))
    assert run_each(2, "--threads", 1, settings="run_timeout = 0.7 s").y[1] == 0


@pytest.mark.extra
def test_a_child_has_one_thread_and_may_use_mpi():
    write_model("command = simulate {{x}}", script=(
        '! env | grep -E "^(OMPI|PMIX|PMI|ORTE)_" && "$(dirname "$0")/mpi" &&\n'
        "echo y = $OMP_NUM_THREADS$OPENBLAS_NUM_THREADS$MKL_NUM_THREADS"))
    compiler = "mpicc" if is_open_mpi() else "mpicc.mpich"
    subprocess.run([compiler, "-x", "c", "-", "-o", "the model/mpi"],
                   text=True, check=True, input="#include <mpi.h>\n"
                   "int main(void) { return MPI_Init(0, 0) || MPI_Finalize(); }")
    data = run_each(2, ranks=2, env={"OMP_NUM_THREADS": "2", "MKL_NUM_THREADS": "3"},
                    settings="run_timeout = 60 s")
    assert list(data.y) == [113, 113]


SERVER = f"""#!{sys.executable} -u
import json, os, sys, time
for line in sys.stdin:
    x = json.loads(line)["x"]
    print("chatter", {{"y": 1}}, '{{"progress": 1}}')
    answers = ['{{"y": 0.5}}', 'dots...{{"y": NaN}}', '{{"error": "aground"}}', '{{"y": "one"}}',
               '{{"y": 1', 'rubbish', 'crash', 'hang', '{{"y": 8}}', '{{"y": 9}}']
    if answers[x] == "crash":
        os.abort()
    time.sleep(1000 * (answers[x] == "hang"))
    print(answers[x])
    if x == 8:
        break
"""


@pytest.mark.extra
def test_a_server_answers_or_fails_run_by_run():
    write_model("serve = simulate", script=SERVER)
    data = run_each(10, "--threads", 1, settings="run_timeout = 2 s")
    assert list(data.status) == [0, 0, 5, 5, 5, 5, 5, 6, 0, 0]
    assert np.array_equal(data.y[[0, 1, 8, 9]], [0.5, np.nan, 8, 9], equal_nan=True)
    assert "aground" in data.failures and 'The request was: {"x": 2, "seed": ' in data.failures


def test_a_servers_surplus_answer_goes_to_no_other_run():
    write_model("serve = simulate", script="""while read line; do
        case $line in *'"x": 0'*) echo '{"error": "no"}'; sleep 0.1; echo '{"y": 0}' ;;
                      *) sleep 0.1; echo '{"y": 1}' ;; esac; done""")
    assert np.array_equal(run_each(2, "--threads", 1).y, [np.nan, 1], equal_nan=True)
    write_model("serve = simulate", script="""echo '{"y": 0}'; sleep 1000""")
    assert "no request had asked for" in shoal("run", experiment(".", "own", 1), *MODEL,
                                               status=1).stderr


@pytest.mark.parametrize("keys, fields, cause", [
    ("", X_AND_Y, "either `command"),
    ("comand = simulate", X_AND_Y, ":3: unknown key 'comand'; did you mean 'command'"),
    ("command = absent {{x}}", X_AND_Y, "there is no program absent"),
    ("command = model.ini {{x}}", X_AND_Y, "is not executable"),
    ("command = simulate {{x}} > out", X_AND_Y, "no shell reads the command"),
    ("command = simulate {{z}}", X_AND_Y, "{{z}} is neither the seed nor a parameter"),
    ("command = simulate", X_AND_Y, "would never see it"),
    ("command = simulate {{x}}\nfiles = absent.dat", X_AND_Y, "absent.dat: cannot read it"),
    ("command = simulate {{x}}\nresults = ../y", X_AND_Y, "could be left from another run"),
    ("command = simulate {{x}}\nresults = /tmp/y", X_AND_Y, "could be left from another run"),
    ("command = simulate {{x}}\nresults = ./sh/y\nfiles = /bin/sh", X_AND_Y, "could be left from"),
    ("command = simulate", "[parameter x]\n[output y]", ":4: the parameter needs `default"),
    ("command = simulate", "[output y]\npattern = y is", "needs round brackets"),
    ("command = simulate", "[output y]\n[output Y]", "capitals do not tell names apart"),
    ("command = simulate", "[experiment]", "a model file has one [model]"),
])
def test_a_bad_model_file_is_refused(keys, fields, cause):
    write_model(keys, fields)
    errors = shoal("studies", *MODEL, status=2).stderr
    assert errors.startswith("the model/model.ini:") and cause in errors


def example(name, experiment_name, *build):
    shutil.copytree(ROOT / "examples" / name, name)
    if build:
        subprocess.run(build, cwd=name, check=True)
    data = run(f"{name}/{experiment_name}.ini", "r.nc", "--plugin", f"{name}/model.ini",
               "--runs", 20)
    assert (data.status == 0).all()
    return data


@pytest.mark.extra
def test_the_fortran_example():
    data = example("fortran", "glide", "gfortran", "glide.f90", "-o", "glide")
    work = (data.energy - 500 * data.dives) / data.Cd
    metres = work / (0.07 * data.speed**2 * 10**0.5 * 1025 / 0.4) * 6
    assert ((metres >= 1e5) & (metres < 1e5 + 6 * data.depth)).all() and data.dives.std("run").any()


@pytest.mark.extra
def test_the_octave_example():
    data = example("octave", "depth")
    assert data.overshoot_mean[0] < 0 < data.overshoot_mean[2] and (data.overshoot_std > 0).all()
    shoal("replay", "r.nc", "--plugin", "octave/model.ini", "--run", 9, "--at", "gain=0.1",
          "-o", "t.nc")


@pytest.mark.extra
def test_the_ns_3_example_beside_the_acoustic_channel():
    """Both follow one sonar equation. ns-3 detects FSK with its phase, and Shoal without."""
    from scipy.special import erfc
    data = example("ns-3", "link", "c++", "-std=c++17", "link.cc", "-o", "link",
                   *(f"-lns3-{part}" for part in ("uan", "mobility", "network", "core")))
    own = experiment(".", "connectivity", 1, "channel = acoustic\nfading = 0\ncomms_range = auto")
    run(own, "own.nc")
    shoal("replay", "own.nc", "--run", 0, "-o", "t.nc")
    trace = xr.load_dataset("t.nc")
    half = trace.planning_range.item()

    def loss(metres):
        return 15 * np.log10(metres) + 6.1048e-3 * metres  # Thorp's 6.1 dB/km at 25 kHz

    at_half = -2 * np.log(2 * (1 - 0.5**(1 / trace.message_bits.item())))
    ratio = at_half * 10**((loss(half) - loss(data["range"].values)) / 10)
    expected = (1 - erfc(np.sqrt(ratio / 2)) / 2)**240
    errors = np.sqrt(expected * (1 - expected) / 2000)
    assert (abs(data.delivery_mean - expected) < 4 * errors).all()
