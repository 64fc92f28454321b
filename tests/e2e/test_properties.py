"""Seeded random experiments, and every parameter at the ends of its range."""

import random
import re
from functools import cache

import numpy as np
import pytest
import xarray as xr

from support import experiment, shoal

STUDIES = ["avoidance", "connectivity", "ishigami", "streamer", "transit"]
pytestmark = pytest.mark.extra


@cache
def fields(study):
    """From `describe`: each parameter's default with its range, or with its words."""
    numbers, words = {}, {}
    for takes, name, default in re.findall(r"# .*\((.*)\)\n(\w+) = (.*)",
                                           shoal("describe", study).stdout):
        if span := re.fullmatch(r"(whole, |a list, each )?(\S+) to (\S+).*", takes):
            numbers[name] = (span[1] or "", float(span[2]), float(span[3]), default.split()[0])
        elif "CSV" not in takes:
            words[name] = takes.split(", ")
    assert numbers
    return numbers, words


def runs_or_is_refused(path):
    """True if it ran; then every run is finite or has a named failure."""
    done = shoal("run", path, "-o", path.with_suffix(".nc"), "--force", "--quiet", "--threads", 1,
                 "--time-limit", 120, status=None)
    context = path.read_text() + done.stderr
    assert done.returncode in (0, 2), context
    if done.returncode == 2:
        assert done.stderr.splitlines()[-1].startswith(str(path)), context
        return False
    data = xr.load_dataset(path.with_suffix(".nc"))
    assert data.status_count.sel(status_kind="not_run").sum() == 0, context
    assert not any(np.isinf(values).any() for values in data.data_vars.values()
                   if values.dtype.kind == "f"), context
    good = data.status_count.sel(status_kind="ok")
    counts = [data[f"{name}_count"] == good for name in data.outputs.split()]
    assert any(count.all() for count in counts), context
    return True


@pytest.mark.parametrize("study", STUDIES)
def test_both_ends_of_every_range(study, tmp_path):
    numbers, words = fields(study)
    lines = [f"{name} = {end!r}" for name, (_, *ends, _) in numbers.items() for end in ends]
    lines += [f"{name} = {word}" for name, choices in words.items() for word in choices]
    ran = [runs_or_is_refused(experiment(tmp_path, study, 1, line)) for line in lines]
    assert sum(ran) > len(lines) / 2


def number_near(chance, kind, low, high, default):
    """Mostly near the default, where a study's checks let more through."""
    usual = float(default) if re.fullmatch(r"[-\d.e]+", default) else min(max(low, 1), high)
    value = min(max(usual * chance.uniform(0.5, 1.5) + chance.uniform(0, 0.05), low), high)
    return round(value + chance.random()) if kind == "whole, " else float(f"{value:.4g}")


def random_value(chance, study, name, may_sweep):
    numbers, words = fields(study)
    forms = ["constant", "choice"] + ["sweep"] * may_sweep
    if name in words:
        items = chance.sample(words[name], min(2, len(words[name])))
    else:
        kind = numbers[name][0]
        items = sorted({number_near(chance, *numbers[name]) for _ in range(2)})
        if kind.startswith("a list"):
            return ", ".join(map(str, items))
        forms += ["integer"] if kind else ["uniform", "loguniform", "normal", "triangular"]
    form, first, last = chance.choice(forms), items[0], items[-1]
    return {"constant": f"{first}", "normal": f"normal({first}, 1, {first}, {last})",
            "triangular": f"triangular({first}, {last}, {last})"}.get(
                form, f"{form}({first}, {last})")


@pytest.mark.parametrize("study", STUDIES)
def test_random_experiments_run_or_are_refused(study, tmp_path):
    chance = random.Random(study)
    names = [name for table in fields(study) for name in table]
    ran = 0
    for _ in range(40):
        picked = chance.sample(names, 5)
        lines = [f"{name} = {random_value(chance, study, name, True)}" for name in picked[:3]]
        settings = [f"sampler = {chance.choice(['random', 'lhs', 'sobol'])}",
                    f"store = {chance.choice(['runs', 'summary'])}",
                    f"sensitivity = {chance.choice(['off', 'off', 'on'])}"]
        if chance.random() < 0.5:
            lines += [f"[case {name}]\n{name} = {random_value(chance, study, name, False)}"
                      for name in picked[3:]]
            settings.append(f"baseline = {picked[3]}")
        ran += runs_or_is_refused(experiment(tmp_path, study, chance.randint(1, 5),
                                             "\n".join(lines), "\n".join(settings)))
    assert ran >= 8
