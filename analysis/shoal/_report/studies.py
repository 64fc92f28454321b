"""What each study is asked: its answer, and the figures that show it."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import xarray as xr

from .. import plot
from .._runs import good_runs
from .._shape import (Output, all_outputs, built_in_study, count_points, headlines, is_objective,
                      is_rare, label_of, labels_of, listed, named_in_identity, output_named,
                      point_text, points_along, varying)
from ..plot._samples import BOX_LIMIT
from ..plot._statistics import curve_dimension
from .answers import (answer, card, category_list, differences, leading_factor, span, summed_up)
from .campaign_figures import (FEW_POINTS, Exhibits, category_shares, estimates, faceted, of_output,
                               of_runs, sampled_inputs, whole)
from .estimates import Estimates, interval_name
from .markup import Markup, counted, join, note, table, tag

ANSWER_LIMIT = 4        # outputs of the user's
RELIABLE = 0.95         # the share of successes below which a design is said to break down
ENVELOPE_ROWS = 16
PERCENTILE_RUNS = 20    # with fewer, the 95th percentile is little more than the largest run
SPARKER_LIMIT = 4
Answers = Iterator[Markup]


def envelope(rates: Estimates, x: str) -> list[Markup]:
    """For each condition, the levels of the sweep `x` at which the rate is reliable."""
    result = rates.result
    others = [name for name in rates.dimensions if name != x]
    positions = xr.DataArray(np.arange(len(rates.values)).reshape(
        [result.sizes[name] for name in rates.dimensions]), dims=rates.dimensions)
    order = np.argsort(result[x].values).tolist()
    rows = []
    for row in points_along(result, others):
        own = positions.isel(row).values
        holds = (rates.values[own] >= RELIABLE).tolist()
        stretches = [list(indices) for held, indices in groupby(order, holds.__getitem__) if held]
        held = ", ".join(" to ".join(point_text(result, {x: index}, named=False) for index in
                                     dict.fromkeys([each[0], each[-1]])) for each in stretches)
        lowest = int(np.nan_to_num(rates.values[own], nan=2).argmin())
        at = f"at {point_text(result, {x: lowest}, named=False)}"
        rows.append([point_text(result, row, named=False), tag("strong", held or "none"),
                     rates.cell(own[lowest]), at if np.ptp(rates.values[own]) else ""])
    headers = [labels_of(result, others), f"{label_of(result[x])} with {RELIABLE:.0%} or more",
               "lowest rate (%)", ""]
    start = 0 if others else 1
    return [table(headers[start:], (row[start:] for row in rows), 2 - start, "grid"),
            note("The ranges go by the estimates at the swept levels, and are no verdict. Small "
                 f"numbers are {interval_name(result)}s.")]


def breakdown(result: xr.Dataset, heading: str, name: str, rate: str, cause: str,
              success: str) -> Markup:
    """Where the yes/no output `rate` falls short, and the categories of `cause` that say how."""
    output = output_named(result, rate)
    rates, x = Estimates(result, output), curve_dimension(result)
    failures = category_list(result, output_named(result, cause), success)
    reliable, total = np.count_nonzero(rates.values >= RELIABLE), len(rates.values)
    parts = summed_up(rates, name)
    if x and 0 < reliable < total:
        parts = [tag("p", f"The {name} is {RELIABLE:.0%} or more at ",
                     tag("strong", f"{reliable:,} of {total:,}"), " design points."),
                 *(envelope(rates, x) if total <= ENVELOPE_ROWS * result.sizes[x] else parts)]
    return card(heading if failures else name, *parts, *differences(result, output),
                failures and join([tag("p", "How runs fail:"), failures]),
                *leading_factor(result, output))


def varies(result: xr.Dataset, *names: str) -> bool:
    """Whether the parameters are all swept, or all drawn at random at the first point."""
    if all(name in varying(result) for name in names):
        return True
    if not all(name in sampled_inputs(result) for name in names):
        return False
    first = result.isel(dict.fromkeys(varying(result), 0))
    return all(len(np.unique(values)) > 1 for values in good_runs(first, names))


def causes(result: xr.Dataset, name: str, x: str | None) -> Exhibits:
    """The categories' shares, where there is more than one way to fail."""
    shares = result[f"{name}_share"].values.reshape(-1, result.sizes[f"{name}_kind"])
    if np.count_nonzero((shares[:, 1:] > 0).any(axis=0)) > 1:
        yield from category_shares(result, output_named(result, name), x)


def avoidance_answers(result: xr.Dataset) -> Answers:
    yield breakdown(result, "Where avoidance breaks down", "avoidance rate", "avoided", "outcome",
                    "avoided")


def avoidance_figures(result: xr.Dataset, x: str | None) -> Exhibits:
    avoided, conditions = output_named(result, "avoided"), ["wall_angle", "sensor_noise"]
    x = conditions[0] if conditions[0] in varying(result) else x
    yield from of_output(result, avoided, x)
    yield from causes(result, "outcome", x)
    if (count_points(result, varying(result)) <= FEW_POINTS and conditions[0] not in varying(result)
            and varies(result, *conditions)):
        yield faceted("avoided-binned", "Avoidance rate by wall angle and sensor noise",
                      "Each cell is the rate of the runs that fell in it.", result, [],
                      plot.heat_map, "avoided", *conditions)
    yield from of_runs(result, avoided)


def consistency(result: xr.Dataset) -> Markup:
    nees, diverged = (Estimates(result, output_named(result, name))
                      for name in ("nees", "diverged"))
    total = len(nees.values)
    findings = [f"Its confidence interval lies {side} 1"
                + (f" at {count:,} of {total:,} design points" if total > 1 else "")
                + f", so the filter is {meaning}." for side, meaning, count in [
                    ("above", "overconfident", np.count_nonzero(nees.numbers[:, 1] > 1)),
                    ("below", "conservative", np.count_nonzero(nees.numbers[:, 2] < 1))] if count]
    lost = round(np.nansum(diverged.values * diverged.counts))
    return card("Filter consistency",
                note("The normalised estimation error squared (NEES) is 1 per degree of freedom "
                     "if the filter's covariance matches its errors."),
                span(nees, "mean NEES"), tag("p", " ".join(findings)) if findings else "",
                tag("p", f"The filter diverged in {counted(lost, 'run')} of "
                    f"{diverged.counts.sum():,}, which can dominate the means." if lost
                    else "The filter diverged in no run."))


def streamer_answers(result: xr.Dataset) -> Answers:
    tail = output_named(result, "tail_rmse")
    meaning = "The RMS error in the last hydrophone's position, over one run."
    percentile = Estimates(result, tail, level=0.95)
    if percentile.counts[percentile.counts > 0].min() >= PERCENTILE_RUNS:
        yield card("The error that 95% of runs stay under", note(meaning),
                   *summed_up(percentile, "95th percentile", -1))
    yield answer(result, tail, -1, meaning)
    yield consistency(result)


def streamer_figures(result: xr.Dataset, x: str | None) -> Exhibits:
    tail, bound = (output_named(result, name) for name in ("tail_rmse", "tail_bound"))
    mapped = [number for number in range(1, SPARKER_LIMIT + 1)
              if varies(result, f"sparker{number}_x", f"sparker{number}_y")]
    for number in mapped:
        place = [f"sparker{number}_x", f"sparker{number}_y"]
        cell = "a design point" if place[0] in varying(result) else "the runs that fell in it"
        for output in [tail, bound] if bound.has_values(result) else [tail]:
            yield faceted(f"{output.name}-sparker{number}",
                          f"{output.label} by the position of sparker {number}",
                          "Seen from above, with the tow heading up the page. Each cell is the "
                          f"mean of {cell}.", result, place, plot.sparker_map, output.name,
                          sparker=number)
    if not any(f"sparker{number}_x" in varying(result) for number in mapped):
        yield from of_output(result, tail, x)
    yield from of_output(result, output_named(result, "hydrophone_rmse"), x)
    yield whole("nees-band", "Is the filter consistent?",
                "A consistent filter's NEES lies in the bands. Above them it is overconfident: its "
                "errors are larger than its covariance says. Below them it is conservative: they "
                "are smaller. With many runs the mean's band is so narrow that a mismatch of a few "
                "per cent falls outside it.", result, BOX_LIMIT, plot.nees)
    if bound.has_values(result):
        yield whole("error-bound", "The tail's error against its bound",
                    "No estimator's RMS error can be under the Cramér–Rao bound, except by the "
                    "chance of too few runs.", result, BOX_LIMIT, plot.error_bound)
    yield from estimates(result, output_named(result, "diverged"), x)
    yield from of_runs(result, tail)


def connectivity_answers(result: xr.Dataset) -> Answers:
    yield answer(result, output_named(result, "fleet_propagation_gain"), 1,
                 "Fleet propagation is the share of vehicle pairs within two hops of each other. "
                 "The gain is its value with the gateway minus that of the same run without.")


def connectivity_figures(result: xr.Dataset, x: str | None) -> Exhibits:
    gain = output_named(result, "fleet_propagation_gain")
    yield from of_output(result, gain, x)
    yield from estimates(result, output_named(result, "fleet_propagation"), x, paired=False)
    if count_points(result, varying(result)) <= FEW_POINTS:
        yield from of_output(result, output_named(result, "gain_series"), x)
    yield from of_runs(result, gain)


def transit_answers(result: xr.Dataset) -> Answers:
    yield breakdown(result, "Where the route is infeasible", "share of feasible runs", "feasible",
                    "reason", "none")
    yield answer(result, output_named(result, "energy"), -1,
                 "Of the runs whose route can be flown, given a large enough battery.")


def transit_figures(result: xr.Dataset, x: str | None) -> Exhibits:
    outputs = [output_named(result, name) for name in ("feasible", "energy")]
    for output in outputs:
        yield from of_output(result, output, x)
    yield from causes(result, "reason", x)
    for output in outputs:
        yield from of_runs(result, output)


# Each study's first output, its answers and its figures.
STUDIES = {
    "avoidance": ("avoided", avoidance_answers, avoidance_figures),
    "streamer": ("tail_rmse", streamer_answers, streamer_figures),
    "connectivity": ("fleet_propagation_gain", connectivity_answers, connectivity_figures),
    "transit": ("feasible", transit_answers, transit_figures),
}


def own_study(result: xr.Dataset) -> str:
    """The key in STUDIES, if the result has values of that study's outputs, and otherwise ""."""
    study = built_in_study(result)
    if study not in STUDIES or STUDIES[study][0] not in listed(result, "outputs"):
        return ""
    return study if output_named(result, STUDIES[study][0]).has_values(result) else ""


def users_outputs(result: xr.Dataset) -> list[Output]:
    """Those that no other answer covers, the likeliest to matter first."""
    derived = named_in_identity(result, r"^output (\w+) = ")
    first = headlines(result)
    outputs = [output for output in all_outputs(result)
               if (output.name in derived or not own_study(result))
               and not is_objective(result, output.name) and not is_rare(result)]
    return sorted(outputs, key=lambda output: (
        output not in first, output.name not in derived, bool(output.series),
        output.is_categorical))


def answers(result: xr.Dataset) -> Answers:
    if study := own_study(result):
        yield from STUDIES[study][1](result)
    for output in users_outputs(result)[:ANSWER_LIMIT]:
        yield answer(result, output)


def figures(result: xr.Dataset) -> Exhibits:
    x = curve_dimension(result)
    if study := own_study(result):
        yield from STUDIES[study][2](result, x)
    outputs = users_outputs(result)
    for output in outputs:
        yield from of_output(result, output, x)
    for output in outputs[:ANSWER_LIMIT]:
        yield from of_runs(result, output)
