"""Finds the simulation errors and the worst runs, and the command that replays each."""

import re
import shlex
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from .._runs import has_runs, is_failure, slabs
from .._shape import (OBJECTIVE, PROBABILITY, Array, Point, all_outputs, amount, categories_of,
                      headlines, is_objective, is_rare, label_of, listed, numbers_of, output_named,
                      percent_unit, point_at, point_dimensions, point_text, spaced, unit_of,
                      varying)
from .estimates import rounded, scientific
from .markup import Markup, counted, join, note, table, tag, warning
from .studies import own_study

LISTED_RUNS = 5
RARE_LABELS = {PROBABILITY: "estimated probability", "rare_stalled": "stalled"}
OUTCOME_SEVERITY = {"collided": 3, "timeout": 2, "false_alarm": 1}


class Ranking(NamedTuple):
    description: str
    shown: list[str]                             # the outputs that are printed with a run
    keys: Callable[[xr.Dataset], list[Array]]    # of a slab, the weightiest first; high is bad


def flat(slab: xr.Dataset, name: str) -> Array:
    return numbers_of(slab[name]).ravel()


def avoidance_keys(slab: xr.Dataset) -> list[Array]:
    outcomes = flat(slab, "outcome")
    severity = sum(((outcomes == code) * OUTCOME_SEVERITY.get(word, 0)
                    for code, word in enumerate(categories_of(slab["outcome"]))), 0 * outcomes)
    return [severity, -flat(slab, "min_clearance"), -np.nan_to_num(flat(slab, "detection_gap"))]


def transit_keys(slab: xr.Dataset) -> list[Array]:
    feasible = flat(slab, "feasible")
    lateness = np.nan_to_num(-flat(slab, "time_margin"), nan=np.inf).clip(0)
    return [-feasible, lateness, np.nan_to_num(flat(slab, "energy"))]


def extreme(label: str, sign: int, *names: str) -> Ranking:
    """By the first of the outputs, and among ties by the others."""
    return Ranking(f"The {'highest' if sign > 0 else 'lowest'} {label}.", list(names),
                   lambda slab: [sign * flat(slab, name) for name in names])


RANKINGS = {
    "avoidance": Ranking("Collisions, by shortest detection distance; then timeouts, false "
                         "alarms and the closest passes.",
                         ["outcome", "min_clearance", "detection_gap"], avoidance_keys),
    "streamer": extreme("tail RMS error", 1, "tail_rmse", "nees"),
    "connectivity": extreme("gain", -1, "fleet_propagation_gain", "fleet_propagation"),
    "transit": Ranking("Infeasible runs, by how late they are; then those that need the most "
                       "energy.", ["reason", "time_margin", "energy"], transit_keys),
}


def rankings(result: xr.Dataset) -> list[Ranking]:
    if own_study(result):
        return [RANKINGS[result.attrs["study"]]]
    plain = [output for output in headlines(result) + all_outputs(result)
             if not output.series and not output.is_categorical]
    aim = output_named(result, OBJECTIVE).help if is_objective(result, OBJECTIVE) else ""
    plain.sort(key=lambda output: (output.is_share, aim not in (output.name, output.help)))
    return [extreme(output.label, sign, output.name) for output in plain[:1] for sign in (1, -1)]


def top_runs(result: xr.Dataset, keys: Callable[[xr.Dataset], list[Array]]) -> list[int]:
    """The places in flat `status` of the runs with the highest keys, from as many points as can be.

    Ties go to the earliest.
    """
    runs = result.sizes["run"]
    leaders: list[tuple[float, ...]] = []
    for first, slab in slabs(result):
        columns = keys(slab)
        known = np.flatnonzero(~np.isnan(columns[0]))
        order = known[np.lexsort([-column[known] for column in reversed(columns)])]
        points = (first + order) // runs
        for point in points[np.sort(np.unique(points, return_index=True)[1])[:LISTED_RUNS]]:
            leaders += [(*(-column[at] for column in columns), first + at)
                        for at in order[points == point][:LISTED_RUNS]]
    ranked = [int(leader[-1]) for leader in sorted(leaders)]
    turns: Counter[int] = Counter()
    turn = {}
    for position in ranked:
        turn[position] = turns[position // runs]
        turns[position // runs] += 1
    chosen = sorted(ranked, key=turn.__getitem__)[:LISTED_RUNS]
    return [position for position in ranked if position in chosen]


def value_text(run: xr.Dataset, name: str) -> str:
    """One value of a run, with its unit."""
    variable = run[name]
    if variable.dtype.kind in "OU":
        return str(variable.item())
    number = float(variable.item())
    if np.isnan(number):
        return "missing"
    words = ["no", "yes"] if name in listed(run, "yes_no_outputs") else categories_of(variable)
    if words:
        return spaced(words[int(number)]) if name in listed(run, "outputs") else words[int(number)]
    if name == PROBABILITY and is_rare(run):
        return scientific(number)
    percent = percent_unit(run, name)
    return amount(rounded(100 * number if percent else number), percent or unit_of(variable))


def run_label(run: xr.Dataset, name: str) -> str:
    """A yes/no output's label names its share of many runs, which does not suit one."""
    if is_rare(run) and name in RARE_LABELS:
        return RARE_LABELS[name]
    is_yes_no = name in listed(run, "yes_no_outputs") and not is_objective(run, name)
    return spaced(name) if is_yes_no else label_of(run[name])


def values_text(run: xr.Dataset, names: list[str]) -> str:
    return ", ".join(f"{run_label(run, name)} = {value_text(run, name)}" for name in names)


def replay_command(result: xr.Dataset, path: str, point: Point, run: int) -> str:
    words = ["shoal", "replay", path, "--run", str(run)]
    for name in varying(result):
        level = result[name].values.tolist()[point[name]]
        if isinstance(level, str) and name != "case" and not re.fullmatch(r"[\w./-]+", level):
            level = f'"{level}"'
        elif isinstance(level, float):
            level = repr(level).removesuffix(".0")
        words += ["--at", f"{name}={level}"]
    if "plugin" in result.attrs:
        words += ["--plugin", str(result.attrs["plugin"])]
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", Path(path).stem).strip("-")[:60] or "replay"
    indices = [str(point[name]) for name in varying(result)]
    return shlex.join([*words, "-o", "-".join([stem, *indices, f"run{run}.nc"])])


def run_entries(result: xr.Dataset, path: str, positions: list[int], shown: list[str]) -> Markup:
    entries = []
    for position in positions:
        point = point_at(result, [*point_dimensions(result), "run"], position)
        here = result[["status", *shown, *listed(result, "sampled_parameters")]].isel(point)
        where = point_text(result, {name: point[name] for name in varying(result)})
        values, drawn = (values_text(here, names)
                         for names in (shown, listed(result, "sampled_parameters")))
        entries += [tag("p", tag("strong", f"Run {point['run']}"), where and f" ({where})",
                        f": {values}. ", tag("span", drawn and f"Inputs: {drawn}.", class_="note")),
                    tag("pre", replay_command(result, path, point, point["run"]), class_="replay")]
    return join(entries)


def replay_note(result: xr.Dataset) -> Markup:
    return note("They are taken from as many design points as possible. "
                if varying(result) else "",
                "Each command writes that run's time series, which ", tag("code", "shoal report"),
                " then draws.", " It loads the plugin, so run it only if you trust that file."
                if "plugin" in result.attrs else "")


def worst_runs(result: xr.Dataset, path: str) -> list[Markup]:
    if not has_runs(result):
        first = dict.fromkeys(varying(result), 0)
        return [tag("h2", "Worst runs"),
                tag("p", "This campaign kept its statistics only (store = summary), so its runs "
                    "cannot be ranked. Any of them can still be replayed:"),
                tag("pre", replay_command(result, path, first, 0), class_="replay")]
    parts: list[Markup] = []
    seen: set[int] = set()
    for ranking in rankings(result):
        positions = [at for at in top_runs(result, ranking.keys) if at not in seen]
        seen.update(positions)
        if positions:
            parts += [tag("p", ranking.description),
                      run_entries(result, path, positions, ranking.shown)]
    heading = "Worst runs" if own_study(result) else "Extreme runs"
    return [tag("h2", heading), replay_note(result), *parts] if parts else []


def failure_keys(slab: xr.Dataset) -> list[Array]:
    codes = [code for code, word in enumerate(categories_of(slab["status"])) if is_failure(word)]
    return [np.where(np.isin(flat(slab, "status"), codes), 0, np.nan)]


def failed_runs(result: xr.Dataset, path: str) -> list[Markup]:
    kinds = [str(kind) for kind in result["status_kind"].values]
    counts = result["status_count"].values.reshape(-1, len(kinds))
    causes = [code for code, kind in enumerate(kinds) if is_failure(kind) and counts[:, code].any()]
    if not causes:
        return []
    failed = counts[:, causes].sum(axis=1)
    points = np.argsort(-failed, kind="stable")[:min(20, np.count_nonzero(failed))]
    rows = [[point_text(result, point_at(result, varying(result), at)) or "all",
             *(f"{counts[at, code]:,}" for code in [kinds.index("ok"), *causes])] for at in points]
    parts = [tag("h2", "Simulation errors", id="failed"),
             warning(f"{counted(failed.sum(), 'run')} ended in a simulation error, at "
                     f"{np.count_nonzero(failed):,} of {counted(len(failed), 'design point')}. "
                     "Such runs have no outputs, so the estimates describe the other runs only, "
                     "and are biased if errors go with the outcome."),
             table(["design point", "ok", *(kinds[code] for code in causes)], rows, 1)]
    if len(points) < np.count_nonzero(failed):
        parts.append(note(f"These are the {len(points)} design points with the most errors."))
    if "failures" in result.attrs:
        reports = re.split(r"\n(?! )", result.attrs["failures"].strip())
        parts += [tag("h3", "What went wrong"), *(tag("pre", report) for report in reports)]
    if has_runs(result):
        parts += [tag("h3", "Runs to replay"),
                  run_entries(result, path, top_runs(result, failure_keys), ["status"])]
    return parts
