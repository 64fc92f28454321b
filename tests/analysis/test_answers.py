"""A report leads with what was asked, in a reader's words and with the engine's numbers."""

import shutil

import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import shoal
import support
from pages import Page, parts_of, report
from shoal._open import open_coded
from shoal._report import answers, replay_title, studies, verdicts
from shoal._report.replay_figures import replay_figures
from shoal._report.tables import tables
from shoal._tables import verdict_table
from shoal.plot import _canvas as canvas


def answer_to(folder, *experiment, topic=studies):
    result = support.campaign(folder, *experiment)
    return result, parts_of(folder / "result.nc", topic.answers)


@pytest.mark.parametrize("runs, lead, verdict", [
    (59, "The requirement is met.", "met: the estimate is 100.0"),
    (58, "Not shown to be met: “on time” is undecided.", "About 59 runs in all would settle it.")])
def test_a_verdict_at_one_point(runs, lead, verdict, tmp_path):
    _, page = answer_to(tmp_path, "transit", runs, "target_x = uniform(1, 9)\n[requirements]\n"
                        "on_time = share(feasible) >= 95 %", topic=verdicts)
    assert page.texts("p")[0] == lead and verdict in page.text
    bound = float(page.text.split("lower confidence bound is ")[1].split("%")[0])
    assert bound == pytest.approx(100 * 0.05 ** (1 / runs), abs=0.005)
    assert (bound > 95) == (runs == 59)


def test_verdicts_lead_the_page_and_fill_a_table(tmp_path):
    result = support.campaign(tmp_path, "ishigami", 40, "x1 = 0\nx2 = uniform(1, 2)\nx3 = 0\n"
                              "a = sweep(1, 2, 9)\n[requirements]\nlow = quantile(y, 0.5) < 3",
                              "store = summary")
    page = Page(report(tmp_path / "result.nc"))
    assert page.texts("section/p")[0] == (
        "The requirement is met at 2 of 3 design points: a = 1; a = 2.")
    assert page.texts("td/strong")[:3] == ["met", "met", "missed"]
    assert "0.5 quantile of y" in page.words_in("low-requirement")
    table = verdict_table(shoal.open_result(tmp_path / "result.nc"))
    assert list(table.verdict) == ["met", "met", "missed"]
    assert list(table.bound) == list(result.low_bound.values)


def test_a_percentile_comes_with_the_ends_that_it_has(tmp_path):
    result = support.campaign(tmp_path, "ishigami", 30)
    cells = parts_of(tmp_path / "result.nc", tables).texts("td/small")
    low, high = (result[f"y_quantile_ci_{end}"].sel(quantile=0.5).item() for end in ("low", "high"))
    assert cells[1].startswith("≤ ") and cells[3].startswith("≥ ")
    assert [float(end) for end in cells[2].split(" to ")] == pytest.approx([low, high], abs=0.05)


def test_each_gateways_gain_is_in_percentage_points(made, page_of):
    page, gains = page_of("connectivity"), xr.load_dataset(made("connectivity"))
    shown = [float(cell.text) for cell in page.root.findall(".//section//td[2]")]
    assert shown == pytest.approx(100 * gains.fleet_propagation_gain_mean.values, abs=0.05)
    assert "(percentage points)" in " ".join(page.words_in("fleet_propagation_gain-means"))
    assert "Gain in fleet propagation (percentage points) fleet_propagation_gain (2 rows)" in (
        page.texts("summary"))


def test_the_leader_needs_a_strict_lead_and_skips_conditions_without_values():
    values = np.array([[1, 5, 5, 2, np.nan], [2, 1, 4.5, 2, 9]])
    numbers = np.stack([values, values - 0.4, values + 0.4], axis=-1)
    assert answers.leader(numbers, ["a", "b"], 1) == (
        "It is highest for a in 2 of 4 conditions compared; in 1 its confidence interval overlaps "
        "no other.")
    assert answers.leader(numbers[:, :1], ["a", "b"], -1).startswith("It is lowest for a in 1 of 1")
    assert not answers.leader(numbers[:, 3:], ["a", "b"], 1)


def test_the_levels_at_which_a_design_holds(tmp_path):
    _, page = answer_to(tmp_path, "transit", 5, "time_allowed = sweep(900, 20, 500, 30)\n"
                        "target_depth = sweep(40, 5000)")
    assert "95% or more at 2 of 8 design points" in page.text
    assert page.texts("td/strong")[:2] == ["500 s to 900 s", "none"]
    assert page.texts("li")[0].startswith("too deep: up to 100.0% (95% CI 47.8 to 100.0) at 4 ")


def test_failures_are_traced_to_the_parameter_that_causes_them(tmp_path):
    result, page = answer_to(tmp_path, "transit", 200, "target_depth = uniform(0, 340)\n"
                             "target_x = uniform(0, 50)\ntime_allowed = 5000")
    low, high = np.quantile(result.target_depth, [0.8, 1])
    assert (f"100% have target depth {low:.0f} to {high:.0f} m, against 20% of all runs"
            in page.texts("li")[0])


def test_a_grid_keeps_each_estimate_in_its_place(tmp_path):
    _, page = answer_to(tmp_path, "ishigami", 2, "x1 = 0\na = sweep(1, 2)\n"
                        "x2 = sweep(0, 1.5707963267948966, 0.7853981633974483)")
    assert [cell.text for cell in page.root.iter("td") if not cell.get("class")] == [
        "0", "0", "1", "2", "0.5", "1"]


def test_a_nees_below_1_is_explained(made):
    def changed(result):
        return [studies.consistency(result.assign(nees_ci_high=0 * result.nees_ci_high + 0.99))]

    assert "below 1 at 6 of 6 design points, so the filter is conservative" in parts_of(
        made("streamer"), changed).text


def test_no_outcome_is_green(made):
    result = shoal.open_result(made("avoidance")).sel(sensor_noise=0.2)
    bars = shoal.plot.shares(result, "outcome", ax=Figure().add_subplot()).containers
    colours = {each.get_label(): to_hex(each[0].get_facecolor()) for each in bars}
    assert colours["false alarm"] == canvas.ORANGE and canvas.GREEN not in colours.values()


def test_a_replay_says_what_happened_and_draws_only_its_own_strategy(made):
    replay = open_coded(made("avoidance-replay"), []).load()
    replay = replay.assign(outcome=replay.outcome.copy(data=1), strategy="model")
    assert replay_title(replay) == "Run 1: the vehicle hits the wall"
    assert "approach" not in {exhibit.name for exhibit in replay_figures(replay)}


@pytest.mark.parametrize("study, heading", [
    ("streamer", "Tail rmse"), ("connectivity", "Fleet propagation gain")])
def test_a_result_without_labels_is_answered(study, heading, tmp_path):
    path = tmp_path / "old.nc"
    shutil.copy(support.ROOT / f"tests/fixtures/format-1/{study}.nc", path)
    page = parts_of(path, lambda result: [*studies.answers(result), *tables(result)])
    assert heading in page.texts("h3") and "nan" not in page.text


def test_a_mean_of_some_of_the_runs_says_so_beside_one_of_all(tmp_path):
    result, page = answer_to(tmp_path, "transit", 20, "current_speed = uniform(0, 1)\n"
                             "vehicle = sweep(remus, marta)")
    remarks = [text for text in page.texts("small") if "have a value" in text]
    assert remarks == [f"{result.energy_count[1].item()} of 20 runs have a value"]


def test_a_route_that_was_never_begun_has_no_figures(tmp_path):
    support.campaign(tmp_path, "transit", 1, "time_allowed = 1")
    support.shoal("replay", tmp_path / "result.nc", "--run", 0, "-o", tmp_path / "t.nc")
    assert not list(replay_figures(open_coded(tmp_path / "t.nc", [])))
