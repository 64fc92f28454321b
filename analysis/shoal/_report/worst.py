"""Finds the failed runs and the worst ones, and the command that replays each."""

import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from .._runs import has_runs, is_failure, slabs
from .._shape import (Array, Point, all_outputs, headlines, listed, numbers_of, point_at,
                      point_dimensions, point_text, unit_of, varying, categories_of)
from .markup import Markup, join, note, table, tag, warning
from .estimates import rounded

LISTED_RUNS = 5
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


def extreme(name: str, sign: int, *others: str) -> Ranking:
    return Ranking(f"The {'highest' if sign > 0 else 'lowest'} {name}.", [name, *others],
                   lambda slab: [sign * flat(slab, name)])


RANKINGS = {
    "avoidance": Ranking("Collisions first, the latest detected leading; then timeouts, false "
                         "alarms and the closest passes.",
                         ["outcome", "min_clearance", "detection_gap"], avoidance_keys),
    "streamer": extreme("tail_rmse", 1, "nees"),
    "connectivity": extreme("fleet_propagation_gain", -1, "fleet_propagation"),
    "transit": Ranking("Infeasible runs first, the latest leading; then those that need the most "
                       "energy.", ["reason", "time_margin", "energy"], transit_keys),
}


def is_ranked(result: xr.Dataset) -> bool:
    """A plugin may bear a built-in study's name."""
    return result.attrs["study"] in RANKINGS and "plugin" not in result.attrs


def rankings(result: xr.Dataset) -> list[Ranking]:
    if is_ranked(result):
        return [RANKINGS[result.attrs["study"]]]
    plain = [output for output in headlines(result) + all_outputs(result)
             if not output.series and not output.is_word]
    plain.sort(key=lambda output: output.is_share)
    return [extreme(output.name, sign) for output in plain[:1] for sign in (1, -1)]


def top_runs(result: xr.Dataset, keys: Callable[[xr.Dataset], list[Array]]) -> list[int]:
    """The places in flat `status` of the runs with the highest keys; ties go to the earliest."""
    leaders: list[tuple[float, ...]] = []
    for first, slab in slabs(result):
        columns = keys(slab)
        known = np.flatnonzero(~np.isnan(columns[0]))
        order = np.lexsort([-column[known] for column in reversed(columns)])
        leaders += [(*(-column[at] for column in columns), first + at)
                    for at in known[order[:LISTED_RUNS]]]
    return [int(leader[-1]) for leader in sorted(leaders)[:LISTED_RUNS]]


def value_text(run: xr.Dataset, name: str) -> str:
    """One value of a run, with its unit."""
    variable = run[name]
    if variable.dtype.kind in "OU":
        return str(variable.item())
    number = float(variable.item())
    if np.isnan(number):
        return "missing"
    words = ["no", "yes"] if name in listed(run, "yes_no_outputs") else categories_of(variable)
    return words[int(number)] if words else f"{rounded(number)} {unit_of(variable)}".rstrip()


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
        values, drawn = (", ".join(f"{name} = {value_text(here, name)}" for name in names)
                         for names in (shown, listed(result, "sampled_parameters")))
        entries += [tag("p", tag("strong", f"Run {point['run']}"), f" at {where}" if where else "",
                        f": {values}. ", tag("span", drawn and f"Drew {drawn}.", class_="note")),
                    tag("pre", replay_command(result, path, point, point["run"]), class_="replay")]
    return join(entries)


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
            parts += [tag("h3", ranking.description.rstrip(".")),
                      run_entries(result, path, positions, ranking.shown)]
    heading = "Worst runs" if is_ranked(result) else "Extreme runs"
    how = note("Each command writes that run's time series, which ", tag("code", "shoal report"),
               " then draws.", " It loads the plugin, so run it only if you trust that file."
               if "plugin" in result.attrs else "")
    return [tag("h2", heading), how, *parts] if parts else []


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
    parts = [tag("h2", "Failed runs", id="failed"),
             warning(f"{failed.sum():,} failed, at {np.count_nonzero(failed):,} of {len(failed):,} "
                     "points. They have no outputs, so the estimates describe the other runs only, "
                     "and are biased if failure goes with the outcome."),
             table(["point", "ok", *(kinds[code] for code in causes)], rows, 1)]
    if len(points) < np.count_nonzero(failed):
        parts.append(note(f"These are the {len(points)} points with the most failures."))
    if "failures" in result.attrs:
        reports = re.split(r"\n(?! )", result.attrs["failures"].strip())
        parts += [tag("h3", "What went wrong"), *(tag("pre", report) for report in reports)]
    if has_runs(result):
        parts += [tag("h3", "The first to fail"),
                  run_entries(result, path, top_runs(result, failure_keys), ["status"])]
    return parts
