"""Python models, and what all models in other processes share: time-outs, retries, cleaning up."""

import json
import os
import re
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from support import (ROOT, assert_same, experiment, journal_of, processes_in, records, run, shoal,
                     start, wait_for)

MODELS = ["--plugin", "trouble.py"]
MODEL_ERROR, TIMED_OUT = 5, 6


@pytest.fixture(autouse=True)
def folder(models_folder):
    shutil.copy(ROOT / "tests/e2e/plugins/trouble.py", ".")


def trouble(runs, parameters, settings="", study="trouble"):
    return experiment(".", study, runs, parameters, settings)


def runs_done():
    return sum(count for _, _, count in records(journal_of("r.nc")))


@pytest.mark.extra
def test_one_answer_with_every_kind_of_field():
    path = trouble(300, "x = if(v < 0.995, v * 100 cm, 4 m)\nsea = sweep(calm, rough)\nr = 3\n"
                   "doubled = on\n[variables]\nv = uniform(0, 1)\n[outputs]\ntwice = 2 * y")
    data = run(path, "r.nc", *MODELS, "--threads", 1)
    assert_same(data, run(path, "other.nc", *MODELS, "--threads", 2, ranks=2))
    assert ((data.status == 2) == (abs(data.x) > 3)).all() and (data.status == 2).any()

    manual = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/random-numbers.md").read_text(), re.S)[1],
         manual)
    noise = [np.random.Generator(manual["stream"](1, number, "noise/model")).normal()
             for number in range(300)]
    expected = 2 * (3 * data.x.values + noise) + [[0], [1]]
    good = data.status.values == 0
    assert np.array_equal(data.y.values[good], expected[good])
    assert np.array_equal(data["size"].values[good], expected[good] > 0)
    assert data.path.sel(path_index=2).isnull().all() and data.twice.equals(2 * data.y)

    shoal("replay", "r.nc", *MODELS, "--at", "sea=rough", "--run", 7, "-o", "t.nc")
    trace = xr.load_dataset("t.nc")
    assert trace.reproduced == "yes" and list(trace.height) == [0, trace.y, 2 * trace.y]


@pytest.mark.extra
def test_sensitivity_a_summary_and_shards():
    path = trouble(64, "x = uniform(-1, 1)\n[case a]\n[case b]\nR = 3",
                   "sensitivity = on\nstore = summary\nbaseline = a")
    data = run(path, "r.nc", *MODELS)
    assert 0.1 < data.y_sobol_noise.sel(case="a") < 0.8
    for index in 0, 1:
        shoal("run", path, *MODELS, "--shard", f"{index}/2", "-o", f"{index}.nc")
    shoal("merge", "0.nc", "1.nc", *MODELS, "-o", "merged.nc")
    assert_same(data, xr.load_dataset("merged.nc"))


CARELESS = """
import random as chance, types, shoal
{opening}

@shoal.model(outputs={{"y": "1"}})
def own():
    import numpy as np
    return {draw} + hash("a set's order") % 2

@shoal.model(outputs={{"y": "1"}}, vectorised=True)
def arrays(x=0.0):
    import numpy as np
    return x + {draw}
"""


@pytest.mark.extra
@pytest.mark.parametrize("opening, draw", [
    ("", "chance.gauss(0, 1) + np.random.normal()"),
    ("import numpy\nsea = types.SimpleNamespace(a=numpy.random.default_rng(1), b=chance.Random(1))",
     "sea.a.normal() + sea.b.gauss(0, 1)")])
def test_generators_that_outlive_a_run_are_seeded_for_each(opening, draw):
    Path("own.py").write_text(CARELESS.format(opening=opening, draw=draw))
    path, plugin = trouble(50, "", study="own"), ["--plugin", "own.py"]
    data = run(path, "r.nc", *plugin, "--threads", 1)
    assert len(set(data.y.values)) == 50
    assert_same(data, run(path, "r.nc", *plugin, "--threads", 2))
    assert "It draws random numbers" in shoal("run", path, *plugin, "--set", "study=arrays",
                                              status=1).stderr


def test_a_masked_value_is_missing():
    Path("own.py").write_text("import numpy, shoal\n"
                              "@shoal.model(outputs={'y': '1'}, vectorised=True)\n"
                              "def own(x=0.0):\n    return numpy.ma.log(x)\n")
    data = run(trouble(1, "x = sweep(-1, 1)", study="own"), "r.nc", "--plugin", "own.py")
    assert np.array_equal(data.y[:, 0], [np.nan, 0], equal_nan=True)


@pytest.mark.extra
def test_a_model_may_bear_the_name_of_a_built_in_study():
    Path("own.py").write_text("import shoal\n@shoal.model(outputs={'y': '1'}, signals={'z': 'm'})\n"
                              "def transit(*, record):\n    record(0, z=1)\n    return 1\n")
    run(trouble(2, "", study="transit"), "r.nc", "--plugin", "own.py")
    shoal("replay", "r.nc", "--plugin", "own.py", "--run", 0, "-o", "t.nc")
    shoal("report", "t.nc")
    assert "Route" not in Path("t.html").read_text()


@pytest.mark.parametrize("study, ranks", [("trouble", 2), ("arrays", None)])
@pytest.mark.extra
def test_a_bad_run_costs_that_run_alone_and_can_be_retried(study, ranks):
    path = trouble(64, "x = uniform(-1, 1)\nsea = choice(calm, rough)\nu = integer(0, 31)",
                   "sampler = sobol\nrun_timeout = 2 s", study)
    data = run(path, "r.nc", *MODELS, "--threads", 1, ranks=ranks, env={"SHOAL_BLOCK_RUNS": "4"})
    assert set(range(6)) <= set(data.u.values)
    assert (data.status == np.select([data.u < 1, data.u < 6], [TIMED_OUT, MODEL_ERROR])).all()
    assert not processes_in(Path.cwd())

    summary = shoal("summary", "r.nc").stdout
    assert "timed_out in run" in summary and "in misbehave" in summary and "\x1b" not in summary
    assert json.loads(shoal("summary", "r.nc", "--json").stdout)["failures"] == data.failures

    Path("mended").touch()
    expected = run(path, "expected.nc", *MODELS)
    good = data.status == 0
    assert data.y[good].equals(expected.y[good])
    again = ["run", path, *MODELS, "-o", "r.nc", "--retry-failed", "--set", "run_timeout=1 min"]
    assert f"{int((~good).sum())} runs in" in shoal(*again).stderr
    retried = xr.load_dataset("r.nc")
    assert_same(expected, retried)
    assert retried.retried == "yes" and "failures" not in retried.attrs
    assert "already finished" in shoal(*again).stderr and not journal_of("r.nc").exists()


@pytest.mark.extra
def test_a_retry_stops_where_an_undisturbed_campaign_does():
    path = trouble(4000, "u = if(v < 0.5, 2, 9)\n[variables]\nv = uniform(0, 1)",
                   "precision = y 0.15")
    spoiled = run(path, "r.nc", *MODELS)
    Path("mended").touch()
    shoal("run", path, *MODELS, "-o", "r.nc", "--retry-failed")
    expected = run(path, "expected.nc", *MODELS)
    assert (expected.status != 4).sum() < (spoiled.status != 4).sum()
    assert_same(expected, xr.load_dataset("r.nc"))


@pytest.mark.extra
def test_wrong_answers_are_explained_and_reach_the_report():
    path = trouble(1, "which = sweep(0, 1, 2, 3, 4, 5)", study="answers")
    assert list(run(path, "r.nc", *MODELS).status[:, 0]) == [0, 5, 5, 5, 5, 1]
    for which, cause in [(2, "It returned no 'y'"), (4, "count is 2.5")]:
        assert cause in shoal("replay", "r.nc", *MODELS, "--run", 0, "--at", f"which={which}",
                              "-o", "t.nc", "--force").stderr
    run(trouble(2, "u = sweep(2, 9)"), "r.nc", *MODELS)
    shoal("report", "r.nc")
    assert "ValueError: &lt;b&gt;no" in Path("r.html").read_text()


def test_a_model_that_draws_nothing_has_no_noise():
    Path("own.py").write_text("import shoal\n@shoal.model(outputs={'y': '1'})\n"
                              "def own(x=0.0):\n    return x\n")
    path = trouble(32, "x = uniform(0, 1)", "sensitivity = on", "own")
    data = run(path, "r.nc", "--plugin", "own.py")
    assert "y_sobol_first" in data and "y_sobol_noise" not in data


def test_a_stored_result_and_a_stored_retry_go_on():
    shutil.copytree(ROOT / "tests/fixtures/models-1", ".", dirs_exist_ok=True)
    stored, words = xr.load_dataset("flaky.nc"), ["run", "flaky.ini", "--plugin", "flaky.py"]
    shutil.copy("retried.journal", journal_of("r.nc"))
    assert "40 runs are already done" in shoal(*words, "-o", "r.nc").stderr
    resumed = xr.load_dataset("r.nc")
    assert resumed.status.equals(stored.status) and resumed.retried == "yes"
    assert "It returned None" in resumed.failures

    Path("mended").touch()
    shoal(*words, "--retry-failed", "--runs", 50)
    extended = xr.load_dataset("flaky.nc")
    assert stored.y_count < 40 and (extended.y == 2 * extended.x).sum() == 50


def test_a_campaign_whose_first_runs_all_fail_is_given_up():
    errors = shoal("run", trouble(10**6, "u = 2"), *MODELS, "-o", "r.nc", status=1).stderr
    assert "ValueError" in errors and "the first 20 runs failed" in errors
    assert not list(Path().glob("r.nc*"))
    data = run(trouble(100, "u = sweep(2, 9)"), "r.nc", *MODELS)
    assert list(data.y_count) == [0, 100]


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
@pytest.mark.extra
def test_a_long_run_holds_up_no_other_and_leaves_nothing_behind(ending):
    Path("days.csv").write_text("u\n0\n" + 1999 * "9\n")
    path = trouble(2000, "x = uniform(-1, 1)\nu = day.u\ndelay = 1e-5\n[variables]\n"
                   "day = row(days.csv)", "sampler = sobol\nseed = 2")
    Path("mended").touch()
    expected = run(path, "expected.nc", *MODELS)
    assert (expected.u == 0).sum() == 1
    for name in "mended", "begun":
        os.remove(name)

    process = start("run", path, *MODELS, "-o", "r.nc", "--threads", 2)
    wait_for(lambda: runs_done() == 1999, pause=0.05)
    begun = Path("begun").read_text().split()
    assert len(begun) == len(set(begun)) == 2000
    if ending == signal.SIGTERM:  # as a scheduler does, but the children first
        for pid in set(processes_in(Path.cwd())) - {process.pid}:
            os.kill(pid, ending)
    process.send_signal(ending)
    process.communicate()
    wait_for(lambda: not processes_in(Path.cwd()) and not os.listdir("tmp"))

    Path("mended").touch()
    assert "1999 runs are already done" in shoal("run", path, *MODELS, "-o", "r.nc").stderr
    assert_same(expected, xr.load_dataset("r.nc"))


def test_the_next_start_removes_an_abandoned_folder():
    Path("tmp/shoal-runs-abcdef/0").mkdir(parents=True)
    Path("tmp/mine").mkdir()
    shoal("studies", *MODELS)
    assert os.listdir("tmp") == ["mine"]


@pytest.mark.extra
def test_a_child_that_leaks_is_replaced():
    data = run(trouble(40, "", study="leaky"), "r.nc", *MODELS, "--threads", 1)
    assert len(set(data.pid.values)) > 1


@pytest.mark.extra
def test_check_does_not_wait_for_a_long_run():
    assert "more than" in shoal("check", trouble(9, "u = 0"), *MODELS).stdout


@pytest.mark.extra
@pytest.mark.extra
def test_imported_modules_and_listed_files_are_part_of_the_campaign():
    Path("own.py").write_text("import shoal, helper\n@shoal.model(outputs={'y': '1'}, "
                              "files=['bed.dat'])\ndef own():\n"
                              "    from parts import late\n    return helper.Y\n")
    Path("parts").mkdir()
    words = ["run", trouble(2, "", study="own"), "--plugin", "own.py", "-o", "r.nc"]
    for changed in "own.py", "helper.py", "parts/late.py", "bed.dat":
        Path("helper.py").write_text("Y = 1\n")
        Path("bed.dat").touch()
        Path("parts/late.py").touch()
        shoal(*words, "--force")
        with open(changed, "a") as file:
            file.write("# changed\n")
        assert "plugin checksum" in shoal(*words, "--runs", 3, status=2).stderr


@pytest.mark.parametrize("text, cause", [
    ("def f(:", "SyntaxError"),
    ("import absent_module", "No module named 'absent_module'"),
    ("import os\nos._exit(1)", "Python ended while loading"),
    ("x = 1", "no function that is marked"),
    ("@model(outputs={'y': 'm'})\ndef f(x): pass", "x needs a name of its own and a default"),
    ("@model(outputs={'y': 'm'}, units={'z': 'm'})\ndef f(x=1): pass", "'z' is none of its"),
    ("@model(outputs={'y': 'm'})\ndef f(R=1, r=2): pass", "capitals do not tell names apart"),
    ("@model(outputs={'y': 'm'}, vectorised=True)\ndef f(*, rng): pass", "gets no rng"),
    ("f = model(outputs={'y': 'm'})(lambda x=1: x)", "a lambda cannot be a model"),
    ("@model(outputs={'y': 'm'})\ndef f(): pass\ng = f\n@model(outputs={'y': 'm'})\ndef f(): pass",
     "two of its models are named f"),
])
def test_a_bad_file_is_refused(text, cause):
    Path("own.py").write_text(f"from shoal import model\n{text}\n")
    errors = shoal("studies", "--plugin", "own.py", status=2).stderr
    assert errors.startswith("own.py: ") and cause in errors


def test_what_needs_a_model_in_another_process():
    path = trouble(2, "", study="ishigami")
    assert "cannot be ended" in shoal("run", path, "--set", "run_timeout=1 s", status=2).stderr
    assert "is for Python models" in shoal("run", path, "--retry-failed", status=2).stderr
    path = trouble(2, "", "store = summary")
    assert "needs store = runs" in shoal("run", path, *MODELS, "--retry-failed", status=2).stderr
