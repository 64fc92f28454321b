"""`shoal report`: what the page says, and that it survives awkward campaigns and bad input."""

import os
import re
import resource
import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
import xarray as xr

import support
from pages import ODD_CASES, ODD_TITLE, Page, flaws, report
from shoal import _runs
from shoal.__main__ import main
from shoal._open import open_coded
from shoal._report import gallery, studies, worst
from shoal._report.replay_figures import replay_figures

FIGURES = {
    "avoidance": {"avoided-means", "outcome-shares"},
    "streamer": {"tail_rmse-sparker1", "tail_bound-sparker1", "hydrophone_rmse-series", "nees-band",
                 "error-bound"},
    "connectivity": {"fleet_propagation_gain-means", "fleet_propagation_gain-distribution",
                     "fleet_propagation-means", "gain_series-series"},
    "transit": {"feasible-means", "energy-means", "energy-distribution", "energy-against"},
    "sobol": {"y-sobol", "y-distribution", "y-against", "y-convergence"},
    "probe": {"value-means", "hit-means", "sign-shares", "series-series", "value-against"},
    "avoidance-replay": {"encounter", "approach", "signal-voltage"},
    "streamer-replay": {"streamer", "tow-track", "tail-error"},
    "connectivity-replay": {"fleet"},
    "transit-replay": {"depth-profile", "route"},
}


def page_for(folder, study, runs, parameters="", settings="", *words):
    path = folder / "result.nc"
    support.run(support.experiment(folder, study, runs, parameters, settings), path, *words)
    return Page(report(path))


def run_as_printed(command, folder):
    env = support.environment({"PATH": f"{support.BUILD}:{os.environ['PATH']}"})
    done = subprocess.run(command, shell=True, cwd=folder, env=env, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return xr.load_dataset(folder / command.split()[-1])


@pytest.mark.parametrize("name", FIGURES)
def test_each_study_gets_its_figures_on_a_page_that_needs_nothing_else(name, page_of):
    page = page_of(name)
    assert FIGURES[name] <= page.figures()
    for element in page.root.iter():
        assert element.tag not in ("script", "link", "iframe")
        assert element.get("src", "data:").startswith("data:")
        assert element.get("href", "#").startswith("#")


@pytest.mark.extra
@pytest.mark.parametrize("name", FIGURES)
def test_axes_are_named_and_no_labels_overlap(name, made):
    choose = replay_figures if name.endswith("replay") else studies.figures
    for exhibit in choose(open_coded(made(name), [])):
        for figure in gallery.draw(exhibit):
            ax = figure.axes[0]
            assert ax.get_xlabel() and ax.get_ylabel(), exhibit.name
            assert not flaws(figure), exhibit.name


def test_the_answer_and_the_table_are_the_engines(made, page_of):
    page, result = page_of("sobol"), xr.load_dataset(made("sobol"))
    expected = [result[f"y_{ending}"].item() for ending in ("mean", "ci_low", "ci_high")]
    value, low, high = (f"{number:.2f}" for number in expected)
    assert f"The mean y is {value} (95% CI {low} to {high})." in page.texts("section/p")
    assert page.texts("td")[0] == f"{value}{low} to {high}" and page.texts("td")[-1] == "256"
    assert page.texts("p[@class='question']") == ["What happens here?"]
    assert page.texts("pre[@class='experiment']") == [result.attrs["experiment"]]


def test_odd_titles_and_case_names_stay_text(page_of):
    page = page_of("transit")
    assert page.texts("title") == page.texts("h1") == [ODD_TITLE]
    assert set(ODD_CASES) <= set(page.texts("td"))
    for figure in "feasible-means", "energy-distribution":  # as row labels, and in a legend
        assert set(ODD_CASES) <= set(page.words_in(figure))


@pytest.mark.parametrize("name", ["avoidance", "transit", "probe"])
def test_replay_commands_work_as_printed(name, page_of, tmp_path):
    commands = page_of(name).commands()
    for command in commands[0], commands[-1]:
        assert run_as_printed(command, tmp_path).attrs["reproduced"] == "yes"


def test_the_worst_run_comes_first(made, page_of, tmp_path):
    replay = run_as_printed(page_of("streamer").commands()[0], tmp_path)
    assert replay.tail_rmse == xr.load_dataset(made("streamer")).tail_rmse.max()


@pytest.mark.parametrize("slab_runs", [5, 13, 40])
def test_slabs_of_any_size_give_the_worst_run_of_the_worst_points(slab_runs, made, monkeypatch):
    result = open_coded(made("streamer"), ["run"])
    monkeypatch.setattr(_runs, "SLAB_RUNS", slab_runs)
    errors = result.tail_rmse.values.reshape(6, 6)
    points = np.argsort(-errors.max(axis=1))[:worst.LISTED_RUNS]
    expected = 6 * points + errors.argmax(axis=1)[points]
    assert worst.top_runs(result, worst.RANKINGS["streamer"].keys) == list(expected)


def test_failed_runs_are_counted_and_can_be_replayed(made, page_of, tmp_path):
    failed = int((xr.load_dataset(made("probe")).status != 0).sum())
    assert failed > 0 and f"{failed} of 120 runs failed" in page_of("probe").text
    replay = run_as_printed(page_of("probe").commands()[0], tmp_path)
    assert replay.status != 0
    assert Page(report(next(tmp_path.glob("*.nc")))).texts("h1") == [
        f"Run {replay.attrs['run']}: a simulation error"]
    assert "no simulation errors" in page_of("sobol").text


def test_a_plugins_result_and_replay_need_no_plugin(tmp_path):
    library = support.build_plugin(support.ROOT / "examples/drift.c", tmp_path / "drift.so")
    page = page_for(tmp_path, "drift", 1, "", "", "--plugin", library)
    run_as_printed(page.commands()[0], tmp_path)
    library.unlink()
    assert "signal-along" in Page(report(tmp_path / "result-run0.nc")).figures()


@pytest.mark.parametrize("study", ["ishigami", "avoidance", "streamer", "connectivity", "transit"])
def test_one_run(study, tmp_path):
    page = page_for(tmp_path, study, 1)
    assert "1 run at 1 design point" in page.text and len(page.commands()) == 1
    assert not re.search(r"\bnan\b", page.text)


def test_every_run_failed(tmp_path, plugin):
    page = page_for(tmp_path, "probe", 4, "trouble = 1\noffset = sweep(1, 2, 3)", "", *plugin)
    assert "12 of 12 runs failed" in page.text and "No run has a value" in page.text
    assert not page.figures()


def test_a_summary(tmp_path):
    page = page_for(tmp_path, "ishigami", 100, "a = sweep(1, 7)", "store = summary")
    assert page.figures() == {"y-means", "y-distribution"}
    assert run_as_printed(page.commands()[0], tmp_path).a == 1


def test_a_shard_says_so_and_lists_only_its_own_runs(tmp_path):
    page = page_for(tmp_path, "transit", 3000, "", "", "--shard", "1/3")
    assert "This is shard 1/3" in page.text
    assert run_as_printed(page.commands()[0], tmp_path).attrs["reproduced"] == "yes"


def test_precision(tmp_path):
    page = page_for(tmp_path, "ishigami", 5000, "b = sweep(0.001, 5)\nx1 = 1\nx2 = 1",
                    "precision = y 0.1")
    assert "was reached at 1 of 2 design points" in page.text
    assert "no simulation errors" in page.text


def test_four_sweeps(tmp_path):
    page = page_for(tmp_path, "ishigami", 2, "a = linspace(0, 7, 9)\nb = sweep(0.3, 0.1, 0.2)\n"
                    "x1 = sweep(1, 2, 3, 0)\nx2 = linspace(0, 1, 5)")
    assert "The panels are 4 of the 12 along b, x1" in page.text and "y-means" in page.figures()
    assert run_as_printed(page.commands()[0], tmp_path).attrs["reproduced"] == "yes"


@pytest.mark.extra
@pytest.mark.parametrize("runs, parameters", [
    (1_000_000, ""), (2, "a = linspace(0, 7, 400)\nb = linspace(0, 1, 250)")])
def test_a_large_campaign_makes_a_small_page(runs, parameters, tmp_path):
    page = page_for(tmp_path, "ishigami", runs, parameters)
    assert ("y-map" if parameters else "y-convergence") in page.figures()
    assert page.path.stat().st_size < 5e6


def test_figures_beyond_the_pages_size_are_named(made, tmp_path, monkeypatch):
    monkeypatch.setattr(gallery, "IMAGE_BYTE_LIMIT", 1)
    report(made("connectivity-replay"), "-o", tmp_path / "page.html")
    assert "Left out to keep the page small: The fleet" in Page(tmp_path / "page.html").text


@pytest.mark.parametrize("form, signature", [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_figures_are_saved(form, signature, made, tmp_path):
    report(made("transit-replay"), "-o", tmp_path / "page.html", "--figures", tmp_path / "a/b",
           "--format", form)
    assert (tmp_path / f"a/b/route.{form}").read_bytes().startswith(signature)


def spoil(path, how):
    if how == "truncated":
        path.write_bytes(path.read_bytes()[:path.stat().st_size // 2])
    elif how == "not a NetCDF file":
        path.write_text("[experiment]\n")
    elif how == "No such file":
        path.unlink()
    elif how == "unfinished":
        path.rename(f"{path}.journal")
    elif how == "not one that Shoal wrote":
        xr.Dataset({"a": 1}).to_netcdf(path)
    elif how == "y_mean is missing":
        xr.load_dataset(path).drop_vars("y_mean").to_netcdf(path)
    else:
        with netCDF4.Dataset(path, "a") as file:
            file.format_version = 2


def refusal(capsys, *words):
    assert main(["report", *map(str, words)]) == 2
    message, = capsys.readouterr().err.splitlines()
    return message


@pytest.mark.parametrize("how", ["truncated", "not a NetCDF file", "No such file", "unfinished",
                                 "not one that Shoal wrote", "y_mean is missing", "newer"])
def test_bad_input_is_refused(how, made, tmp_path, capsys):
    path = shutil.copy(made("sobol"), tmp_path / "bad.nc")
    spoil(path, how)
    assert how in refusal(capsys, path).removeprefix(str(path))
    assert not list(tmp_path.glob("*.html"))


def test_only_an_earlier_report_is_replaced(tmp_path, capsys):
    page_for(tmp_path, "ishigami", 1)
    path, notes, link = (tmp_path / name for name in ("result.nc", "notes.html", "link.html"))
    report(path)
    notes.write_text("mine")
    link.symlink_to(path)
    capsys.readouterr()
    assert "the input itself" in refusal(capsys, path, "-o", link, "--force")
    assert "--force" in refusal(capsys, path, "-o", notes) and notes.read_text() == "mine"
    assert "no folder" in refusal(capsys, path, "-o", tmp_path / "missing/page.html")
    assert "not a regular file" in refusal(capsys, path, "-o", tmp_path)
    assert "cannot make" in refusal(capsys, path, "--figures", notes)
    assert "--figures" in refusal(capsys, path, "--format", "pdf")
    report(path, "-o", notes, "--force")
    assert "1 run" in Page(notes).text


@pytest.mark.extra
def test_a_write_that_fails_leaves_the_earlier_page(tmp_path):
    earlier = page_for(tmp_path, "ishigami", 1).path.read_bytes()
    before = set(tmp_path.iterdir())
    done = support.shoal("report", "result.nc", cwd=tmp_path, status=2, preexec_fn=lambda:
                         resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert done.stderr.splitlines()[-1] == "result.html: cannot write it: File too large"
    assert (tmp_path / "result.html").read_bytes() == earlier
    assert set(tmp_path.iterdir()) == before
