"""Reports, tables and figures of a search and of a rare event."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import shoal
import support
from pages import Page, flaws, parts_of, report
from shoal._report import campaign_parts, rare, search
from shoal._report.gallery import Gallery, draw

BOWL = """[variables]
far = search(-40, 40) m
aim = {aim} m
wind = normal(0, 2) m
[case tuned]
[case plain]
far = 0
"""
MISS = "abs(far - aim + wind)"
SEARCH = "\nsearch_runs = 400\nbaseline = plain"
NORMAL = "[variables]\nu = normal(0, 1)\n"


def without_figures(result):
    return campaign_parts(result, Gallery([], None), "result.nc")


def axes():
    return Figure().add_subplot()


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """No run reaches the event at the first point, few at the second, and all at the third."""
    folder = tmp_path_factory.mktemp("rare")
    support.campaign(folder, "ishigami", 16, NORMAL + "cap = sweep(0.2, 2.3, 5)\n[requirements]\n"
                     "safe = mean(rare_probability) < 1e-4",
                     "rare = u > 4\nrare_guide = -min(u, cap)")
    return folder / "result.nc"


@pytest.mark.parametrize("goal, gain", [(f"minimise = mean({MISS})", "the paired gain"),
                                        (f"maximise = quantile(-{MISS}, 0.2)", "the gain")])
def test_a_search_leads_with_lines_to_paste_and_its_gain(goal, gain, tmp_path):
    result = support.campaign(tmp_path, "ishigami", 100, BOWL.format(aim=12), goal + SEARCH)
    page = parts_of(tmp_path / "result.nc", without_figures)
    assert page.texts("h3")[0] == "The best design found"
    assert page.texts("pre")[0] == f"[variables]\nfar = {result.far_best[0].item():.15g} m"
    shown = page.text.partition(f"{gain} over that is +")[2].split()[0]
    assert float(shown) == pytest.approx(np.ptp(result.search_estimate.values), abs=0.05)
    assert MISS in page.text.partition("On 100 fresh runs")[2].partition(" is ")[0]
    runs = shoal.run_table(shoal.open_result(tmp_path / "result.nc"))
    assert set(runs.far) == {result.far_best[0].item(), 0}


@pytest.mark.extra
def test_a_sweep_of_searches_gives_the_trade_off_and_a_shard_its_own_part(tmp_path):
    path = support.experiment(tmp_path, "ishigami", 50, BOWL.format(aim="sweep(-9, 3, 12)"),
                              f"minimise = mean({MISS}){SEARCH}")
    result = support.run(path, tmp_path / "r.nc")
    page = parts_of(tmp_path / "r.nc", search.answers)
    assert len(page.texts("pre")) == 3 and "plain" not in page.texts("p")[1]
    exhibits = {each.name: each for each in search.figures(result)}
    assert list(exhibits) == ["search-objective", "far-best", "search-effects", "search-course"]
    line, = exhibits["far-best"].panels[0].draw(ax=axes()).lines
    assert np.allclose(*line.get_data(), atol=2)
    ax = shoal.plot.search_effects(result.sel(case="tuned", aim=3), ax=axes())
    assert [bar.get_width() for bar in ax.patches] == result.far_effect[0, 1].values.tolist()

    shard = support.run(path, tmp_path / "s.nc", "--shard", "1/3")
    pasted = parts_of(tmp_path / "s.nc", search.answers).texts("pre")
    assert 3 > len(pasted) == shard.far_best.count() > 0


def test_a_rare_event_shows_no_zero_and_no_sample(capped):
    page = parts_of(capped, without_figures)
    assert "The estimate is trusted at 1 of 3 design points" in page.text
    assert page.texts("td")[:3] == ["0.2", "not reached", "not trusted"]
    assert "0" not in page.texts("small") + page.texts("td")
    assert page.texts("h2") == ["Answer", "Runs to replay"]
    result = shoal.open_result(capped)
    drawn = shoal.plot.means(result, "rare_probability", ax=axes()).lines[0].get_ydata()
    assert np.isnan(drawn).tolist() == [True, True, False]
    with pytest.raises(shoal.InputError, match="no random sample"):
        shoal.plot.distribution(result, "y")
    with pytest.raises(shoal.InputError, match="no random sample"):
        shoal.plot.against_parameter(result, "rare_probability", "u")
    assert len(shoal.run_table(result).y) == 48
    statistics = shoal.statistics_table(result, "rare_probability")
    assert ",".join(statistics) == support.shoal("summary", capped, "--csv").stdout.split("\n")[0]
    assert statistics.trusted.tolist() == [0, 0, 1]
    assert len(shoal.run_table(result, "rare_level")) == result.rare_level.size


@pytest.mark.extra
@pytest.mark.parametrize("cap, title", [(5, "an example of the event"), (0.2, "This run stalled")])
def test_the_replay_of_a_rare_event_says_what_it_is(capped, cap, title, tmp_path):
    support.shoal("replay", capped, "--run", 0, "--at", f"cap={cap}", "-o", tmp_path / "t.nc")
    assert title in Page(report(tmp_path / "t.nc")).text


def test_the_chance_of_each_level_is_the_tail_and_counts_stalled_runs_as_zero(capped):
    result = shoal.open_result(capped)
    _, partly, wholly = shoal.plot.exceedance(result, ax=axes()).lines
    levels, chances = wholly.get_data()
    assert np.allclose(np.log(chances), stats.norm.logcdf(levels), atol=0.4)
    point = result.sel(cap=2.3)
    assert 0 < point.rare_stalled_mean < 1 and partly.get_linestyle() == ":"
    last = point.rare_level.min("rare_stage").values
    ends = np.where(last == last.min(), point.rare_chance.min("rare_stage"), point.rare_probability)
    assert partly.get_ydata()[-1] == pytest.approx(ends.mean())


def test_the_examples_of_an_event_are_weighted_and_none_is_of_a_stalled_run(capped):
    point = shoal.open_result(capped).sel(cap=2.3)
    heights, edges, _ = shoal.plot.given_event(point, "u", ax=axes()).patches[0].get_data()
    weights = point.rare_probability.values
    assert edges[0] > 4 > point.u.min()
    assert heights == pytest.approx(100 * np.histogram(point.u, edges, weights=weights)[0]
                                    / weights.sum())


@pytest.mark.extra
@pytest.mark.parametrize("keywords, topic, figure", [
    ({"minimise": "mean(y)", "search_runs": 400, "parameters": {"a": "search(0, 9)"},
      "store": "summary", "requirements": {"high": "mean(y) > 1"}}, search, "search-course"),
    ({"rare": "y > 17"}, rare, "rare-parameters"), ({"rare": "y > 99"}, rare, "rare-levels")])
def test_a_run_from_python_makes_a_whole_report(keywords, topic, figure, tmp_path):
    result = shoal.run(support.experiment(tmp_path, "ishigami", 12, ""), threads=1,
                       output=tmp_path / "r.nc", **keywords)
    assert figure in Page(report(tmp_path / "r.nc")).figures()
    assert not [flaw for exhibit in topic.figures(result) for each in draw(exhibit)
                for flaw in flaws(each)]
