"""Variables, formulas and derived outputs."""

import random

import numpy as np
import pytest
import xarray as xr

from support import (assert_one_answer, assert_same, campaign, experiment, isas, journal_of,
                     records, run, shoal, start, wait_for)


def test_a_sparker_at_a_random_bearing_and_a_swept_distance(tmp_path):
    data = campaign(tmp_path, "streamer", 3, """
        duration = 22
        sparker1_x = distance * cos(bearing)
        sparker1_y = distance*sin(bearing)
        sparker1_depth = distance / 10
        usbl_noise = 20 cm * quality
        [variables]
        bearing = uniform(0, 360) deg
        distance = sweep(30, 60) ft
        quality = lognormal(mean = 1, sd = 0.3)
        [outputs]
        worst = max(hydrophone_rmse)
        third = hydrophone_rmse[3]
        in_spec = tail_rmse < 0.2 and worst < 30 cm""")
    metres, radians = 0.3048 * data.distance, np.radians(data.bearing)
    assert (data.distance.units, data.bearing.units, data.worst.units) == ("ft", "degree", "m")
    assert np.allclose(data.sparker1_x, metres * np.cos(radians), rtol=1e-13)
    assert np.allclose(data.sparker1_y, metres * np.sin(radians), rtol=1e-13)
    assert np.allclose(data.usbl_noise, 0.2 * data.quality, rtol=1e-15)
    assert data.sparker1_depth.dims == ("distance",)
    assert np.allclose(data.sparker1_depth, metres / 10)
    assert (data.worst == data.hydrophone_rmse.max("hydrophone")).all()
    assert (data.third == data.hydrophone_rmse.sel(hydrophone=3)).all()
    assert (data.in_spec == (data.tail_rmse < 0.2) & (data.worst < 0.3)).all()
    assert "in_spec" in data.yes_no_outputs.split() and "worst_ci_low" in data

    # The study was given what the result stores.
    one = data.isel(distance=1, run=0)
    plain = "".join(f"{name} = {float(one[name])!r}\n" for name in
                    ("sparker1_x", "sparker1_y", "sparker1_depth", "usbl_noise"))
    assert campaign(tmp_path, "streamer", 1, f"duration = 22\n{plain}").tail_rmse == one.tail_rmse


@pytest.mark.extra
def test_lists_categories_and_cases(tmp_path):
    path = experiment(tmp_path, "avoidance", 20, """
        sensor_azimuths = 10 deg, middle, 0.5 * middle + 1 rad
        strategy = if(sea == rough, model, paper)
        water_temperature = 15 degC + warming
        [variables]
        middle = uniform(20, 40) deg
        sea = choice(calm: 3, rough: 1)
        warming = 5 K
        angles = 15, 45 deg
        bearing = wall_angle + 5
        [outputs]
        crashed = outcome == collided
        grade = if(min_clearance > 5 cm, wide, narrow)
        outer = max(sensor_azimuths)
        [case drawn]
        [case fixed]
        sensor_azimuths = angles
        sea = rough
        [case hot]
        warming = 10""")
    data = assert_one_answer(path)
    drawn, fixed = data.sel(case="drawn"), data.sel(case="fixed")
    assert np.allclose(drawn.sensor_azimuths.sel(sensor_azimuths_item=3),
                       drawn.middle / 2 + np.degrees(1), rtol=1e-14)
    assert np.array_equal(fixed.sensor_azimuths[0], [15, 45, np.nan], equal_nan=True)
    assert (data.strategy == data.sea).all() and set(drawn.sea.values) == {0, 1}
    assert list(data.water_temperature) == [20, 20, 25] and data.bearing == 50
    assert (data.crashed == (data.outcome == 1)).all() and (fixed.outer == 45).all()
    assert (data.grade == (data.min_clearance <= 0.05)).all()
    assert data.grade.flag_meanings == "wide narrow"

    shoal("replay", path.with_suffix(".nc"), "--at", "case=drawn", "--run", 3,
          "-o", tmp_path / "t.nc")
    trace = xr.load_dataset(tmp_path / "t.nc")
    assert trace.reproduced == "yes" and trace.bearing_Own == 50 and "time" in trace.bearing.dims
    assert (run(path, tmp_path / "r.nc", "--set", "sea=calm").strategy == "paper").all()


def test_an_override_keeps_a_variables_unit(tmp_path):
    path = experiment(tmp_path, "ishigami", 2, "a = cos(turn)\n[variables]\nturn = 10 deg")
    for value in "60", "sweep(60, -60)", "1.0471975511965976 rad":
        assert np.allclose(run(path, tmp_path / "r.nc", "--set", f"turn={value}").a, 0.5)


def test_missing_values_and_failed_runs(tmp_path, probe):
    path = experiment(tmp_path, "probe", 400, """
        trouble = 0.1
        [outputs]
        doubled = 2 * sometimes
        absent = missing(sometimes)
        guarded = if(absent, 0 s, sometimes)
        either = sometimes > 1 or x >= 0
        both = sometimes > 1 and x < 0
        undecided = sometimes > 1 and x >= 0
        endless = 1 / (x - x)
        told = missing(1 / (x - x))""")
    data = run(path, tmp_path / "r.nc", *probe)
    good = data.isel(run=data.status.values == 0)
    absent = good.sometimes.isnull()
    assert 0 < absent.sum() < good.sizes["run"] < 400
    assert (good.doubled.isnull() == absent).all() and (good.absent == absent).all()
    assert (good.guarded == good.sometimes.fillna(0)).all()
    assert (good.either == 1).all() and (good.both == 0).all()
    assert (good.undecided.isnull() == absent).all() and good.endless.isnull().all()
    assert (good.told == 1).all() and data.absent_count == good.sizes["run"]


def test_a_rare_value_out_of_range_is_an_invalid_draw(tmp_path, probe):
    text = """
        noise = 1 m * log(u * 300)
        steps = if(u < 0.998, 2, 2.5)
        [variables]
        u = uniform(0, 1)"""
    data = run(experiment(tmp_path, "probe", 4000, text), tmp_path / "r.nc", *probe)
    invalid = (data.u < 1 / 300) | (data.u >= 0.998)
    assert invalid.sum() > 5 and (data.status == 2 * invalid).all()


def test_a_parameter_may_be_auto_in_one_case_and_drawn_in_another(tmp_path):
    data = campaign(tmp_path, "transit", 4, "vehicle = remus\n[case a]\n[case b]\n"
                    "max_pitch = uniform(20, 30)")
    assert (data.status == 0).all()


def test_a_series_whose_length_is_worked_out(tmp_path):
    data = campaign(tmp_path, "streamer", 1, "duration = 22\nlinks = 2 * n\n[variables]\n"
                    "n = sweep(1, 3)\n[outputs]\nworst = max(hydrophone_rmse)\n"
                    "last = hydrophone_rmse[6]")
    assert data.sizes["hydrophone"] == 6 and data.worst.notnull().all()
    assert list(data.last.isnull().values.ravel()) == [True, False]


EVERYTHING = """
offset = day.level + scale * 1 m
noise = 0.5 m * scale
delay = {delay}
[variables]
scale = lognormal(mean = 1, sd = 0.2)
day = row(days.csv)
gain = sweep(1, 2)
[correlations]
scale, x = 0.5
[outputs]
high = gain * value > 3 m
top = max(series)
[case a]
[case b]
scale = 2 * x
"""


@pytest.mark.parametrize("settings", [
    "baseline = a\nsensitivity = on", "sampler = sobol\nprecision = high 0.04",
    "store = summary\nsampler = sobol\nbaseline = b\nsensitivity = on", "sampler = lhs"])
@pytest.mark.extra
def test_every_method_gives_one_answer(settings, tmp_path, probe):
    (tmp_path / "days.csv").write_text("level (cm)\n10\n50\n200\n")
    path = experiment(tmp_path, "probe", 700, EVERYTHING.format(delay=0), settings)
    output = tmp_path / "r.nc"
    expected = run(path, tmp_path / "expected.nc", *probe)
    assert_same(expected, run(path, output, *probe, ranks=2,
                              env={"SHOAL_BLOCK_RUNS": "37", "SHOAL_ISA": "generic"}))
    shards = [tmp_path / f"{index}.nc" for index in range(2)]
    for index, shard in enumerate(shards):
        run(path, shard, *probe, "--shard", f"{index}/2")
    if "lhs" not in settings:
        run(path, output, *probe, "--runs", 130)
        shoal("run", path, *probe, "-o", output)
        assert_same(expected, xr.load_dataset(output))

    (tmp_path / "days.csv").unlink()
    shoal("merge", *shards, *probe, "-o", output, "--force")
    assert_same(expected, xr.load_dataset(output))
    shoal("replay", output, *probe, "--run", 5, "--at", "case=a", "--at", "gain=2", "-o",
          tmp_path / "t.nc")


def test_a_campaign_resumes_whatever_its_layout_but_not_with_another_formula(tmp_path, probe):
    table, output = tmp_path / "days.csv", tmp_path / "r.nc"
    table.write_text("level (cm)\n10\n50\n200\n")
    path = experiment(tmp_path, "probe", 100, EVERYTHING.format(delay=5))
    words = ["run", path, *probe, "-o", output, "--threads"]
    process = start(*words, 1, env={"SHOAL_BLOCK_RUNS": "5"})
    wait_for(lambda: len(records(journal_of(output))) > 3)
    process.terminate()
    process.communicate()
    assert "PARTIAL" in shoal("summary", output, *probe).stdout

    assert "output top is" in shoal(*words, 1, "--set", "top=min(series)", status=2).stderr
    assert "noise is" in shoal(*words, 1, "--set", "noise=0.6 m * scale", status=2).stderr
    table.write_text("level (cm)\n10\n51\n200\n")
    assert "day is" in shoal(*words, 1, status=2).stderr
    table.write_text("# measured\nlevel [cm]\n10.0\n\n50\n200\n")
    path.write_text(path.read_text().replace("0.5 m * scale", "(0.5 m) * Scale")
                    .replace("scale, x", "x,scale").replace("gain = sweep(1, 2)\n", "")
                    + "[variables]\ngain = sweep(1, 2)\n")
    assert "resuming" in shoal(*words, 16).stderr


@pytest.mark.parametrize("text, line, parts", [
    ("speed = 2 * sped", 6, ["unknown name 'sped'; did you mean 'speed'?", "2 * sped\n        ^"]),
    ("start_gap = 1 m + 2 s", 6, ["cannot add m and s", "1 m + 2 s\n        ^"]),
    ("speed = start_gap * 2", 6, ["this gives m, where m/s is needed"]),
    ("wall_angle = pi / 4", 6, ["looks like radians", "multiply it by 1 rad"]),
    ("wall_angle = a\n[variables]\na = pi / 4", 6, ["looks like radians"]),
    ("wall_angle = atan2(1, 2) * 180 / pi", 6, ["leave out the factor"]),
    ("speed = cos(pi / 180 * wall_angle)", 6, ["leave out the factor"]),
    ("speed = 0.2 * (1 + e)\n[variables]\ne = 5 %", 6, ["could be 1 percent or 100 percent"]),
    ("start_gap = 2 m^0.5 * 2 m^0.5", 6, ["a power of the unit or of the number"]),
    ("[outputs]\nx = water_temperature - 15 degC", 7, ["a temperature or a difference"]),
    ("[outputs]\nx = abs(water_temperature - t) > 2 degC\n[variables]\nt = 15 degC", 7,
     ["write a difference in K"]),
    ("speed = day.current\n[variables]\nday = 2", 6, ["only a variable that is row(FILE)"]),
    ("start_gap = speed * 1 s + 1", 6, ["give the number a unit"]),
    ("speed = 2 m/day * 3\n[variables]\nday = 1", 6, ["'day' is a name here", "spaces round"]),
    ("speed = 2 * uniform(0, 1)", 6, ["give it a name under [variables]"]),
    ("speed = uniform(0, 1) * 2", 6, ["give it a name under [variables]"]),
    ("speed = normal(start_gap, 1)", 6, ["the arguments are plain numbers"]),
    ("speed = 0,2 * 2", 6, ["decimal comma"]),
    ("speed = cso(1)", 6, ["unknown function 'cso'"]),
    ("speed = (1 + 2", 6, ["closing bracket"]),
    ("speed = 2 ** 3", 6, ["a power is written ^"]),
    ("speed = cos(start_gap)", 6, ["cos needs an angle, not m"]),
    ("speed = exp(start_gap)", 6, ["exp needs a pure number"]),
    ("speed = 2 * water_temperature", 6, ["can only be compared, or have a difference added"]),
    ("speed = min_clearance / 1 s", 6, ["is an output"]),
    ("speed = 2 * strategy", 6, ["is a category"]),
    ("wall_angle = sensor_azimuths + 1", 6, ["has several values"]),
    ("wall_angle = sensor_azimuths[5]", 6, ["at most 4 elements"]),
    ("speed = sqrt(-1)", 6, ["no finite value"]),
    ("speed = 1 - v\n[variables]\nv = sweep(0.5, 2)", 6, ["outside the valid range", "(at v = 2)"]),
    ("speed = v + 0.1\n[variables]\nv = normal(0, 0.1)", 6, ["% of the draws would be refused"]),
    ("[variables]\na = b + 1\nb = 2 * c\nc = a", 9, ["a cycle: c needs a, which needs b, which"]),
    ("speed = v\n[variables]\nv = 2 * speed", 8, ["a cycle: v needs speed"]),
    ("[variables]\nspeed = 1", 7, ["is a parameter of study avoidance"]),
    ("[variables]\na = 1\nA = 2", 8, ["already set on line 7"]),
    ("[variables]\nrun = 1", 7, ["one of the result file's own"]),
    ("[variables]\npi = 3", 7, ["has a meaning in formulas"]),
    ("[variables]\nv = sped", 7, ["unknown name 'sped'; did you mean 'speed'?"]),
    ("[variables]\nv = 3 furlongs_a_week", 7, ["unknown unit"]),
    ("[outputs]\nx = outcome == colided", 7, ["did you mean 'collided'?"]),
    ("[outputs]\nx = 0 < min_clearance < 1", 7, ["do not chain"]),
    ("[outputs]\nx = min_clearance = 1", 7, ["equality is written =="]),
    ("[outputs]\nx = min_clearance and avoided", 7, ["expected a condition"]),
    ("[outputs]\navoided_mean = 1", 7, ["derived from 'avoided'"]),
    ("[outputs]\nx = y\ny = x", 8, ["a cycle"]),
    ("[outputs]\nx = " + "(" * 33 + "1" + ")" * 33, 7, ["more than 32 deep"]),
    ("[outputs]\nx = 1" + "+1" * 500, 7, ["at most 1000 characters"]),
], ids=lambda value: value[:40] if isinstance(value, str) else "")
def test_a_mistake_names_its_place_and_the_way_out(text, line, parts, tmp_path):
    path = experiment(tmp_path, "avoidance", 1, text)
    message = shoal("check", path, status=2).stderr
    assert message.startswith(f"{path}:{line}: "), message
    assert all(part in message for part in parts), message


def test_formulas_at_their_limits_are_evaluated(tmp_path):
    data = campaign(tmp_path, "ishigami", 9, "[outputs]\nlong = 0" + "+1" * 499
                    + "\ndeep = " + "(1+" * 32 + "0" + ")" * 32)
    assert (data.long == 499).all() and (data.deep == 32).all()


def test_a_variable_that_changes_nothing_is_pointed_out(tmp_path):
    path = experiment(tmp_path, "ishigami", 9, "[variables]\nwind = uniform(0, 1)")
    assert ":7: no formula names wind" in shoal("check", path).stderr


def test_what_could_be_taken_for_a_unit_or_a_percentage(tmp_path):
    data = campaign(tmp_path, "ishigami", 1, """
        [variables]
        t = 4 s
        pace = 10 m / t
        share = 50 %
        turn = 90 deg
        [outputs]
        small = share < 30
        rest = 100 % - share
        across = sin(turn * pi / 180 deg) * cos(t / 1 s * 15 * pi / 180)
        [case written]
        share = 2 * 10
        [case ratio]
        share = t / 16 s""")
    assert (data.pace, data.pace.units) == (2.5, "m/s") and list(data.share) == [20, 25]
    assert data.small.all() and np.allclose(data.rest.squeeze(), [0.8, 0.75])
    assert np.allclose(data.across, 0.5)


@pytest.mark.parametrize("text, remark", [
    ("target_x = 9 m * cos(b)\n[variables]\nb = uniform(0, 360)", ":6: b has no unit, and is "
     "taken in radians; if it is in degrees"),
    ("[outputs]\nx = sin(day.to - 1)", ":7: day.to has no unit, and is taken in radians"),
    ("current_speed = day.current_cm_s", "is taken in m/s; if it is in cm/s"),
    ("target_x = 9 m * cos(b) * sin(day.to * 1 deg)\ncurrent_speed = day.current_cm_s / 100\n"
     "[variables]\nb = uniform(0, 6.3)", None)])
def test_a_unit_that_was_likely_left_out_is_pointed_out(text, remark, tmp_path):
    (tmp_path / "t.csv").write_text("to,current_cm_s\n10,3\n200,4\n")
    path = experiment(tmp_path, "transit", 9, f"{text}\n[variables]\nday = row(t.csv)")
    said = shoal("check", path).stderr
    assert remark in said if remark else "no unit" not in said


UNITS = {  # by powers of length, time and angle; each with its size in SI
    (0, 0, 0): {"": 1, "%": 0.01},
    (1, 0, 0): {"m": 1, "km": 1e3, "ft": 0.3048, "nmi": 1852},
    (0, 1, 0): {"s": 1, "min": 60, "ms": 1e-3},
    (1, -1, 0): {"m/s": 1, "knot": 1852 / 3600, "km/h": 1 / 3.6},
    (0, 0, 1): {"deg": np.pi / 180, "rad": 1},
}
PURE, ANGLE = (0, 0, 0), (0, 0, 1)


class Writer:
    """Writes random formulas of a given dimension, each beside its values by NumPy, in SI."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.units = {f"v{index}": (powers, unit) for index, (powers, unit) in enumerate(
            (powers, unit) for powers in UNITS for unit in UNITS[powers])}

    def leaf(self, powers):
        if powers not in UNITS:
            base = next(i for i in range(3) if powers[i])
            step = tuple(int(np.sign(powers[base])) * (i == base) for i in range(3))
            a, f = self.leaf(tuple(np.subtract(powers, step)))
            b, g = self.leaf(tuple(np.abs(step)))
            if powers[base] > 0:
                return f"({a} * {b})", lambda v: f(v) * g(v)
            return f"({a} / {b})", lambda v: f(v) / g(v)
        name = self.chance.choice([name for name in self.units if self.units[name][0] == powers])
        unit = self.units[name][1]
        size, number = UNITS[powers][unit], round(self.chance.uniform(0.5, 3), 2)
        if self.chance.random() < 0.3 and unit:
            return f"{number} {unit}", lambda v: np.float64(number * size)
        return name, lambda v: v[name].values * size

    def condition(self, depth):
        powers = self.chance.choice(list(UNITS))
        (a, f), (b, g) = self.formula(powers, depth), self.formula(powers, depth)
        sign, compare = self.chance.choice([("<", np.less), (">", np.greater)])
        text, holds = f"{a} * 1.0123 {sign} {b}", lambda v: compare(f(v) * 1.0123, g(v))
        if depth == 0:
            return text, holds
        other, also = self.condition(depth - 1)
        return self.chance.choice([(f"not {text} or ({other})", lambda v: ~holds(v) | also(v)),
                                   (f"{text} and ({other})", lambda v: holds(v) & also(v))])

    def formula(self, powers, depth):
        if depth == 0:
            return self.leaf(powers)
        other = self.chance.choice(list(UNITS))
        a, f = self.formula(powers, depth - 1)
        b, g = self.formula(powers, depth - 1)
        c, h = self.leaf(other)
        over, i = self.leaf(tuple(np.subtract(powers, other)))
        angle, j = self.leaf(ANGLE)
        test, holds = self.condition(depth // 2)
        ratio, k = f"({over} * {c} / hypot({over} * {c}, {b}))", lambda v: i(v) * h(v) / np.hypot(
            i(v) * h(v), g(v))
        choices = [
            (f"({a} + {b})", lambda v: f(v) + g(v)),
            (f"({a} - 0.37 * {b})", lambda v: f(v) - 0.37 * g(v)),
            (f"({over} * {c} + -{a})", lambda v: i(v) * h(v) - f(v)),
            (f"min({a}, {b})", lambda v: np.minimum(f(v), g(v))),
            (f"max({a}, {b}, -{a})", lambda v: np.maximum(abs(f(v)), g(v))),
            (f"sqrt(abs({a} * {b}))", lambda v: np.sqrt(abs(f(v) * g(v)))),
            (f"(({a})^2 / abs({over} * {c}))", lambda v: f(v)**2 / abs(i(v) * h(v))),
            (f"(abs({a})^3)^(1/3)", lambda v: abs(f(v))),
            (f"if({test}, {a}, {b})", lambda v: np.where(holds(v), f(v), g(v))),
            (f"({a} * sin({angle}) + {b} * cos({angle}))",
             lambda v: f(v) * np.sin(j(v)) + g(v) * np.cos(j(v))),
            (f"({a} * tan({ratio}))", lambda v: f(v) * np.tan(k(v))),
            (f"({a} * exp({ratio}) / log(2 + {ratio}))",
             lambda v: f(v) * np.exp(k(v)) / np.log(2 + k(v))),
            (f"({a} * 2^-{ratio} * log10(pi))", lambda v: f(v) * 2**-k(v) * np.log10(np.pi)),
            (f"({a} * (floor(6.9 * {ratio} + 0.03) + round(3.1 * {ratio})))",
             lambda v: f(v) * (np.floor(6.9 * k(v) + 0.03) + np.round(3.1 * k(v)))),
            (f"({a} * (asin({ratio} / 2) + 2 * acos({ratio} / 2) + atan({ratio})) / {angle})",
             lambda v: f(v) * (np.arcsin(k(v) / 2) + 2 * np.arccos(k(v) / 2) + np.arctan(k(v)))
             / j(v)),
            (f"({a} * atan2({over} * {c}, {b}) / 1 rad)",
             lambda v: f(v) * np.arctan2(i(v) * h(v), g(v))),
        ]
        return self.chance.choice(choices)


@pytest.mark.parametrize("seed", [0, *(pytest.param(i, marks=pytest.mark.extra) for i in (1, 2))])
def test_random_formulas_in_random_units_agree_with_numpy(seed, tmp_path):
    writer = Writer(seed)
    variables = "".join(f"{name} = uniform(0.5, 3) {unit}\n"
                        for name, (_, unit) in writer.units.items())
    formulas = {}
    while len(formulas) < 60:
        powers = writer.chance.choice(list(UNITS))
        text, values = writer.formula(powers, writer.chance.randint(1, 3))
        if len(text) <= 1000:
            formulas[f"f{len(formulas)}"] = text, values, np.degrees(1.0)**powers[2]
    outputs = "".join(f"{name} = {text}\n" for name, (text, _, _) in formulas.items())
    path = experiment(tmp_path, "ishigami", 203, f"[variables]\n{variables}[outputs]\n{outputs}")
    data = run(path, tmp_path / "r.nc")
    for name, (text, values, degrees) in formulas.items():
        expected = values(data) * degrees
        rounding = 1e-12 * np.max(abs(expected))
        assert np.allclose(data[name], expected, rtol=1e-9, atol=rounding), text
    for isa in isas()[:-1]:
        assert_same(data, run(path, tmp_path / "r.nc", env={"SHOAL_ISA": isa}))
