"""Correlated inputs, rows of a user's table, and cases from a table."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from support import ROOT, assert_same, build_plugin, campaign, experiment, run, shoal

MARGINALS = {"x1": ("normal(1, 2)", stats.norm(1, 2)), "x2": ("exponential(3)", stats.expon(0, 3)),
             "wind": ("weibull(2, 8)", stats.weibull_min(2, scale=8))}
DAYS = """Measured days
Date;Current (cm/s);Sea state;Wind speed [knot]
2026-05-01;12,5;flat calm;3
2026-05-02;30;rough;
2026-05-03;7,25;flat calm;11
Total;49,75;;14
"""


@pytest.mark.parametrize("sampler", ["random", "lhs", "sobol"])
def test_rank_correlations_are_met_and_marginals_kept(sampler, tmp_path):
    ranks = {("x1", "x2"): 0.7, ("wind", "x1"): -0.4}
    lines = [f"{name} = {text}" for name, (text, _) in MARGINALS.items()]
    text = "\n".join([*lines[:2], "x3 = wind", "[variables]", lines[2], "[correlations]",
                      *(f"{a}, {b} = {rank}" for (a, b), rank in ranks.items())])
    data = campaign(tmp_path, "ishigami", 100000, text, f"sampler = {sampler}")
    for (a, b), rank in {**ranks, ("wind", "x2"): 0}.items():
        assert stats.spearmanr(data[a], data[b])[0] == pytest.approx(rank, abs=0.01)
    for name, (_, reference) in MARGINALS.items():
        assert stats.kstest(data[name], reference.cdf).pvalue > 0.001


def test_a_correlation_of_one_gives_one_order(tmp_path):
    data = campaign(tmp_path, "ishigami", 500,
                    "[correlations]\nx1, x2 = 1\nx1, x3 = -1\nx2, x3 = -1")
    assert np.allclose(data.x1, data.x2) and np.allclose(data.x1, -data.x3)
    plain = run(tmp_path / "experiment.ini", tmp_path / "r.nc", "--set", "x1=0")
    assert np.allclose(plain.x2, -plain.x3)


def test_a_correlated_group_is_one_factor(tmp_path):
    """With normal inputs, u + v has the variance 2 + 2 r, where r is Pearson's correlation."""
    data = campaign(tmp_path, "ishigami", 2**16, """
        x1 = 0\nx2 = 0\nx3 = 0
        [variables]\nv = normal(0, 1)\nu = normal(0, 1)\nw = normal(0, 2)
        [correlations]\nv, u = 0.6
        [outputs]\ntotal = u + v + w + (u + v) * w / 2""", "sensitivity = on\nsampler = sobol")
    group = 2 + 4 * np.sin(np.pi * 0.6 / 6)
    whole = group + 4 + group
    assert list(data.factor) == ["u+v", "w"]
    assert np.allclose(data.total_sobol_first, [group / whole, 4 / whole], atol=0.01)
    assert np.allclose(data.total_sobol_total, [2 * group / whole, (4 + group) / whole], atol=0.01)


@pytest.mark.parametrize("text, part", [
    ("x1, x2 = 0.9\nx2, x3 = 0.9\nx1, x3 = -0.9",
     ":9: no joint distribution has these correlations"),
    ("x1, x2 = 0.9\nx2, x3 = 0.9", "which count as 0"),
    ("x1, x2 = 1.2", "from -1 to 1"),
    ("x1, x4 = 0.5", "'x4' is no parameter or variable"),
    ("x1, a = 0.5", "a is not drawn"),
    ("x1, x2 = 0.5\nx2, x1 = 0.4", "already set on line 7"),
    ("x1, c = 0.5\n[variables]\nc = choice(3, 1, 2)", "in rising order"),
    ("x1, c = 0.5\n[variables]\nc = choice(calm, rough)", "no order to correlate"),
])
def test_correlations_that_cannot_be_are_refused(text, part, tmp_path):
    path = experiment(tmp_path, "ishigami", 9, f"[correlations]\n{text}")
    assert part in shoal("check", path, status=2).stderr


@pytest.mark.parametrize("sampler", ["lhs", "sobol"])
def test_rows_are_stratified_and_keep_their_columns_together(sampler, tmp_path):
    values = np.random.default_rng(1).normal(size=(8, 2))
    np.savetxt(tmp_path / "t.csv", values, delimiter=",", header="p,q")
    data = campaign(tmp_path, "ishigami", 256,
                    "x1 = day.p\nx2 = day.q\n[variables]\nday = row(t.csv)",
                    f"sampler = {sampler}\nsensitivity = on")
    assert list(np.bincount(data.day.astype(int))) == [0] + [32] * 8
    assert np.array_equal(np.c_[data.x1, data.x2], values[data.day.astype(int) - 1])
    assert list(data.factor) == ["x3", "day"]
    assert np.array_equal(data.day_table1.sel(day_table1_column="q"), values[:, 1])


def test_a_spreadsheet_of_days_with_units_text_and_gaps(tmp_path):
    (tmp_path / "days.csv").write_text(DAYS, encoding="utf-16")
    (tmp_path / "winter.csv").write_text("current (m/s),wind speed (m/s),sea state\n0.4,20,storm\n")
    path = experiment(tmp_path, "transit", 60, """
        current_speed = day.current
        [variables]\nday = row(days.csv)\nsea = day.sea_state
        [outputs]\nwind = day.wind_speed\nis_calm = day.Sea_state == flat_calm
        [case any]\n[case second]\nday = 2\n[case winter]\nday = row(winter.csv)""")
    assert "total" in shoal("run", path, "-o", tmp_path / "r.nc").stderr
    data = xr.load_dataset(tmp_path / "r.nc")
    drawn, rows = data.sel(case="any"), data.day.sel(case="any").values.astype(int) - 1
    assert set(rows) == {0, 1, 2} and data.sea.flag_meanings == "flat_calm rough storm"
    assert np.allclose(drawn.current_speed, np.array([0.125, 0.3, 0.0725])[rows], rtol=1e-15)
    assert np.allclose(drawn.wind, np.array([3, np.nan, 11])[rows] * 1852 / 3600, equal_nan=True)
    assert (drawn.is_calm == (rows != 1)).all() and (data.status == 0).all()
    assert np.allclose(data.current_speed[1:, 0], [0.3, 0.4]) and np.allclose(data.wind[2], 20)


@pytest.mark.parametrize("table, formula, part", [
    ("current,wind\n1,2\n", "day.curent",
     "unknown column 'day.curent'; did you mean 'day.current'?"),
    ("current\n1\noops\n", "day.current", "has 'oops' among its numbers, at t.csv:3"),
    ("current (bananas)\n1\n", "day.current", "has a bad unit, at t.csv:1"),
    ("current (kg)\n1\n", "day.current", "this gives kg"),
    ("current,current\n1,2\n", "day.current", "more than one column"),
    ("1,2\n3,4\n", "day", "found no header"),
    ("current\n0,3\n0,4\n", "day.current", "found no header"),
    ("grade\nA+\nA-\n", "day.grade", "'A-' at t.csv:3, which gives the same name as 'A+'"),
    ("sea\n\u51ea\n", "day.sea", "gives no name"),
    ("date,current\nMay,1\nSource: a buoy\n", "day.current", "t.csv:3: the row has one cell"),
    ("current\n", "day.current", "no rows"),
    ("current,wind\n1,2\n,3\n", "day.current", "names one that is missing"),
])
def test_a_table_that_cannot_be_used_says_why(table, formula, part, tmp_path):
    (tmp_path / "t.csv").write_text(table)
    path = experiment(tmp_path, "transit", 9,
                      f"current_speed = {formula}\n[variables]\nday = row(t.csv)")
    assert part in shoal("check", path, status=2).stderr


def test_cases_from_a_table_are_those_of_sections(tmp_path):
    (tmp_path / "designs.csv").write_text(
        'case,Speed (cm/s),strategy,gap,sensor_azimuths (deg),notes\n'
        'slow,10,paper,1,"20, 60",the first\n=fast,"uniform(20, 30)",model,,,\n')
    common = "start_gap = gap\n[variables]\ngap = 0.8 m\n"
    settings = "baseline = slow\ncases = designs.csv\n"
    path = experiment(tmp_path, "avoidance", 12, common, settings)
    assert "designs.csv:1: column 'notes' is no parameter" in shoal("check", path, status=2).stderr
    data = campaign(tmp_path, "avoidance", 12, common, settings + "ignored_columns = notes")
    sections = experiment(tmp_path, "avoidance", 12, common + """
        [case slow]\nspeed = 0.1\ngap = 1\nsensor_azimuths = 20, 60
        [case =fast]\nspeed = uniform(20, 30) cm/s\nstrategy = model""", "baseline = slow", "s.ini")
    expected = run(sections, tmp_path / "s.nc")
    assert_same(expected, data[list(expected.variables)])
    assert data.identity == expected.identity

    overridden = run(path, tmp_path / "r.nc", "--set", "speed=0.15", "--set", "gap=2")
    assert (overridden.speed, overridden.start_gap) == (0.15, 2)
    (tmp_path / "designs.csv").write_text("speed\n0.1\n9\n")
    refusal = shoal("check", path, "--set", "baseline=1", status=2)
    assert "designs.csv:3: speed = 9" in refusal.stderr
    shoal("replay", tmp_path / "r.nc", "--at", "case=slow", "--run", 0, "-o", tmp_path / "t.nc")


def test_a_total_among_cases_is_pointed_out(tmp_path):
    (tmp_path / "t.csv").write_text("case,a\none,1\ntwo,2\nTotal,3\n")
    path = experiment(tmp_path, "ishigami", 2, settings="cases = t.csv")
    assert "t.csv:4: 'Total' is taken for a case" in shoal("check", path).stderr


def test_a_wide_tables_total_is_known_by_its_first_eight_columns(tmp_path):
    rows = [[*"abcdefghi"], [1] * 9, [2] * 9, ["Total", *[3] * 7, 7]]
    (tmp_path / "t.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    path = experiment(tmp_path, "ishigami", 2, "x1 = day.b\n[variables]\nday = row(t.csv)")
    assert "skipped line 4, a total" in shoal("check", path).stderr


def test_ten_thousand_cases(tmp_path):
    values = np.random.default_rng(1).uniform(-3, 3, size=(12000, 3))
    np.savetxt(tmp_path / "t.csv", values, delimiter=",", header="x1,x2,x3", comments="")
    data = campaign(tmp_path, "ishigami", 1, settings="cases = t.csv")
    x1, x2, x3 = values.T
    assert np.allclose(data.y_mean, np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2)**2)
    assert data.case[-1] == "12000" and len(data.identity) < 1000


def test_many_cases_of_few_runs_are_told_that_they_share_their_noise(tmp_path):
    (tmp_path / "t.csv").write_text("wall_angle\n" + "".join(f"{i / 5}\n" for i in range(300)))
    path = experiment(tmp_path, "avoidance", 1, settings="cases = t.csv")
    assert "all 300 cases share the same noise" in shoal("check", path).stderr
    assert "share" not in shoal("check", path, "--runs", 100).stderr


def test_the_key_cases_gives_way_to_a_plugins_parameter(tmp_path):
    source = tmp_path / "own.c"
    text = (ROOT / "tests/e2e/plugins/probe.c").read_text()
    source.write_text(text.replace('"steps"', '"cases"'))
    plugin = ["--plugin", build_plugin(source, tmp_path / "own.so")]
    path = experiment(tmp_path, "probe", 2)
    assert run(path, tmp_path / "r.nc", *plugin, "--set", "cases=3").cases == 3
