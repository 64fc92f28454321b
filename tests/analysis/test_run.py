"""shoal.run, with experiment files and with functions of scripts and notebooks."""

import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import shoal
from manual import blocks
from shoal._ship import plugin_path
from support import ROOT, SHOAL, journal_of, records, wait_for

# What a notebook does: its cells have no file.
CELL = """
import time
import numpy as np
import shoal

class Hull:
    tags = {"slender", "steel", "sealed"}
    drag = np.array([DRAG])

def square(x):
    return x * x

@shoal.model(outputs={"force": "N"}, units={"speed": "m/s"})
def hull(speed=1.0):
    time.sleep(0.002)
    return Hull().drag[0] * square(speed) + 0 * np.random.normal()

result = shoal.run(hull, runs=600, parameters={"speed": "uniform(0, 2)"}, output="hull.nc")
assert np.array_equal(result.force, DRAG * result.speed**2)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHOAL", str(SHOAL))
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "analysis"))


def test_an_experiment_file_with_every_section(capsys):
    result = shoal.run(ROOT / "experiments/ishigami.ini", runs=500, sampler="random", threads=1,
                       store="runs", variables={"w": "normal(0, 1)"}, parameters={"a": 2},
                       correlations={("w", "x1"): 0.9}, outputs={"high": "y > 1"})
    assert result.sizes["run"] == 500 and result.a == 2 and (result.high == (result.y > 1)).all()
    assert np.corrcoef(result.w, result.x1)[0, 1] > 0.8
    assert "500 runs in" in capsys.readouterr().err and not list(Path().iterdir())
    with pytest.raises(shoal.InputError, match="x11.*did you mean 'x1'"):
        shoal.run(ROOT / "experiments/ishigami.ini", parameters={"x11": 1})


def test_the_lines_of_the_manual():
    Path("experiments").symlink_to(ROOT / "experiments")
    text, = (text for _, text in blocks(ROOT / "docs/python.md", "python") if "shoal.run(" in text)
    names = {"__name__": "__main__"}
    exec(text, names)
    assert 0 < names["result"].high_mean < 1 and Path("y.nc").exists()


def test_the_example_as_a_function_and_as_a_plugin():
    example = ROOT / "examples/python/crossing.py"
    crossing = runpy.run_path(str(example))["crossing"]
    Path("days.csv").write_text("current (cm/s)\n10\n-20\n")
    keywords = {"runs": 50, "variables": {"day": "row(days.csv)"},
                "parameters": {"current": "day.current", "gain": 0.05}}
    result = shoal.run(crossing, **keywords)
    settled = np.tan(np.arcsin(abs(result.current) / 1.5)) / 0.05
    assert abs(result.miss - settled).max() < 1
    Path("own.ini").write_text("[experiment]\nstudy = crossing\n")
    assert shoal.run("own.ini", plugin=example, **keywords).miss.equals(result.miss)


def test_a_model_that_always_fails_raises_with_its_traceback():
    @shoal.model(outputs={"y": "1"})
    def broken(x=0.0):
        return 1 / x

    with pytest.raises(shoal.InputError, match="ZeroDivisionError"):
        shoal.run(broken, runs=100, output="r.nc")
    assert not list(Path().iterdir())


@pytest.mark.extra
def test_a_notebook_resumes_after_an_interrupt_but_not_with_another_function():
    def cell(drag, blank_lines):
        text = "\n" * blank_lines + CELL.replace("DRAG", drag)
        return subprocess.Popen([sys.executable, "-c", text], text=True, stderr=subprocess.PIPE,
                                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

    first = cell("3.0", 0)
    wait_for(lambda: len(records(journal_of("hull.nc"))) > 3)
    first.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in first.communicate()[1]
    assert "different experiment" in cell("4.0", 0).communicate()[1]
    again = cell("3.0", 5)
    assert "resuming" in again.communicate()[1] and again.returncode == 0
    assert len(list(Path().glob("hull.model-*.py"))) == 1


SCRIPT = """
import functools, types, typing
from numpy.random import normal
import helper, shoal

class Hull(typing.NamedTuple):
    drag: float = 2

@functools.cache
def factorial(n):
    return n * factorial(n - 1) if n else 1

def force(speed=1.0):
    import late
    return {"y": Hull().drag * factorial(3) * speed + helper.K + late.K, "noise": normal()}

model = shoal.model(outputs={"y": "1", "noise": "1"})(functools.partial(force, speed=10.0))
result = shoal.run(model, runs=1e2, threads=2, output="r.nc", force=True)
print(result.y_mean.item(), len(set(result.noise.values)))
print(shoal.run(shoal.model(outputs={"y": "1"})(helper.echo), runs=1).y_mean.item())
"""


@pytest.mark.extra
def test_what_scripts_are_made_of_and_a_folder_that_is_copied():
    def printed(folder):
        return subprocess.check_output([sys.executable, "script.py"], cwd=folder, text=True).split()

    Path("old").mkdir()
    Path("old/script.py").write_text(SCRIPT)
    Path("old/helper.py").write_text("K = 1\ndef echo(x=7.0):\n    return x\n")
    Path("old/late.py").write_text("K = 2\n")
    assert printed("old") == ["123.0", "100", "7.0"]
    shutil.copytree("old", "new")
    Path("new/late.py").write_text("K = 20\n")
    assert printed("new")[0] == "141.0"
    stored, = Path("new").glob("r.model-*.py")
    replay = subprocess.run([SHOAL, "replay", "r.nc", "--run", "0", "--plugin", stored.name,
                             "-o", "t.nc"], cwd="new", text=True, capture_output=True)
    assert replay.returncode == 0, replay.stderr


@pytest.mark.parametrize("text, one, other", [
    ("f = types.MappingProxyType({'drag': IT})", "1", "2"),
    ("f = functools.wraps(os.path.join)(lambda: IT)", "1", "2"),
    ("f = functools.update_wrapper(functools.partial(max, IT), max)", "1", "2"),
    ("f = IT", "[]", "{}"),
    ("f = [[IT] for _ in range(30)]\nfor each in f: each += f", "1", "2"),
])
def test_a_change_gives_the_stored_function_another_name(text, one, other):
    def name(value):
        names = {"__name__": "__main__"}
        exec(f"import functools, os, types\n{text.replace('IT', value)}\ndef g(): return f", names)
        return plugin_path(names["g"], Path("r.nc"))

    assert name(one) == name(one) != name(other)
