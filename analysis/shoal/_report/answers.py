"""The parts of an answer: a sentence that sums up an output, and a small table of its estimates."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from scipy import special

from .._runs import good_runs, has_runs, is_failure
from .._shape import (Array, Output, amount, categories_of, count_points, is_numeric, label_of,
                      labels_of, listed, point_text, points_along, spaced, unit_of, varying,
                      with_unit)
from ..plot._statistics import factor_label
from .estimates import Estimates, cut_note, interval_name, rounded
from .markup import Markup, capital, counted, join, note, table, tag

GRID_ROWS, GRID_COLUMNS = 12, 5     # what fits an answer, on a phone too
LISTED_LIMIT = 8
BINS = 5                            # of a sampled parameter, in which a category may concentrate
BY_CHANCE = 1e-4                    # the most often that one bin may seem to hold it by chance


def card(heading: str, *parts: str) -> Markup:
    return tag("section", tag("h3", capital(heading)), *parts, *cut_note(*parts))


def alternatives(result: xr.Dataset, dimensions: Sequence[str]) -> list[str]:
    """The dimensions that hold designs to choose between, the likeliest first."""
    names = [name for name in dimensions if not is_numeric(result, name)]
    return sorted(names, key=lambda name: (name not in ("gateway", "strategy"), name != "case"))


def grid(result: xr.Dataset, dimensions: list[str], heading: str, cell: Callable[[int], str],
         caption: str) -> list[Markup]:
    """A table with a cell for each flat position along the dimensions, if it is small enough."""
    choices = alternatives(result, dimensions) + sorted(dimensions, key=result.sizes.__getitem__)
    across = [name for name in choices if result.sizes[name] <= GRID_COLUMNS
              and count_points(result, dimensions) <= GRID_ROWS * result.sizes[name]]
    across = across[:1] if len(dimensions) > 1 else []
    down = [name for name in dimensions if name not in across]
    if not dimensions or count_points(result, down) > GRID_ROWS:
        return []
    positions = np.arange(count_points(result, dimensions)).reshape(
        [result.sizes[name] for name in dimensions])
    columns = points_along(result, across)
    rows = [[point_text(result, row, named=False),
             *(cell(positions[tuple((row | column)[name] for name in dimensions)])
               for column in columns)] for row in points_along(result, down)]
    headers = [point_text(result, column, named=False) or heading for column in columns]
    by = f"{capital(heading)}, with a column for each {labels_of(result, across)}. "
    return [table([labels_of(result, down), *headers], rows, 1, "grid"),
            note(by if across else "", caption)]


def estimate_grid(estimates: Estimates, name: str) -> list[Markup]:
    ends = np.isfinite(estimates.numbers[:, 1:]).sum(axis=1)
    caption = (f"Small numbers are {interval_name(estimates.result)}s." if ends.any()
               else "There are no confidence intervals.")
    if (ends == 1).any():
        caption += " Where one has a single end, the runs are too few to give the other."
    return grid(estimates.result, estimates.dimensions, with_unit(name, estimates.unit),
                lambda at: estimates.cell(at, estimates.lacking(at)), caption)


def extreme(estimates: Estimates, position: int, brief: bool) -> Markup:
    ties = np.count_nonzero(estimates.values == estimates.values[position])
    return join([estimates.amount(position) if brief else estimates.phrase(position),
                 estimates.where(position, ties)])


def trend(estimates: Estimates) -> str:
    """"rises" or "falls", if the estimates do so all along their one sweep, by more than their
    intervals."""
    if len(estimates.dimensions) > 1 or not is_numeric(estimates.result, estimates.dimensions[0]):
        return ""
    if estimates.numbers[:, 1].max() < estimates.numbers[:, 2].min():
        return ""
    steps = np.diff(estimates.values[np.argsort(estimates.result[estimates.dimensions[0]].values)])
    return "rises" if (steps >= 0).all() else "falls" if (steps <= 0).all() else ""


def span(estimates: Estimates, name: str, brief: bool = False) -> Markup:
    """One sentence on all the estimates, without their intervals if `brief`."""
    known = np.flatnonzero(np.isfinite(estimates.values))
    low, high = (known[pick(estimates.values[known])] for pick in (np.argmin, np.argmax))
    if low == high:
        which = "all " if len(known) == len(estimates.values) else ""
        where = (f" at {which}{len(known):,} design points" if len(known) > 1
                 else estimates.where(low))
        is_brief = len(known) > 1 and (estimates.numbers[known] != estimates.numbers[low]).any()
        return tag("p", f"The {name} is ",
                   estimates.amount(low) if is_brief else estimates.phrase(low), where, ".")
    verb = trend(estimates) or "ranges"
    first, last = (high, low) if verb == "falls" else (low, high)
    return tag("p", f"The {name} {verb} from ", extreme(estimates, first, brief), " to ",
               extreme(estimates, last, brief), ".")


def leader(numbers: Array, levels: list[str], sign: int) -> str:
    """Which level is best most often. `numbers` run along levels, conditions and (value, ends)."""
    numbers = sign * numbers[:, np.isfinite(numbers[:, :, 0]).all(axis=0)]
    values, worst, best = numbers[:, :, 0], numbers[:, :, 1:].min(2), numbers[:, :, 1:].max(2)
    wins = values > np.sort(values, axis=0)[-2]
    top = int(wins.sum(axis=1).argmax())
    if not wins.any():
        return ""
    clear = np.count_nonzero(wins[top] & (worst[top] > np.delete(best, top, 0).max(axis=0)))
    return (f"It is {'highest' if sign > 0 else 'lowest'} for {levels[top]} in {wins[top].sum():,} "
            f"of {counted(wins.shape[1], 'condition')} compared"
            + (f"; in {clear:,} its confidence interval overlaps no other."
               if np.isfinite(worst).all() else "."))


def by_alternative(estimates: Estimates, name: str, dimension: str, sign: int) -> list[Markup]:
    """Each design's range over the other dimensions, and which design leads."""
    result = estimates.result
    positions = np.arange(len(estimates.values)).reshape(
        [result.sizes[each] for each in estimates.dimensions])
    positions = np.moveaxis(positions, estimates.dimensions.index(dimension), 0).reshape(
        result.sizes[dimension], -1)
    levels = [str(level) for level in result[dimension].values]
    items = []
    for level, own in zip(levels, positions):
        known = sorted(own[np.isfinite(estimates.values[own])], key=estimates.values.__getitem__)
        ends = dict.fromkeys(estimates.texts(at)[0] for at in known[:1] + known[-1:])
        text = amount(" to ".join(ends), estimates.unit)
        items.append(tag("li", f"{level}: ", tag("strong", text) if known else "no value"))
    others = labels_of(result, (each for each in estimates.dimensions if each != dimension))
    lead = "" if estimates.paired else leader(estimates.numbers[positions], levels, sign)
    return [tag("p", f"The {name} for each {label_of(result[dimension])}, over {others}:"),
            tag("ul", *items), *([tag("p", lead)] if lead else [])]


def summed_up(estimates: Estimates, name: str, sign: int = 1) -> list[Markup]:
    """Estimates in words, and in a table if they are few. `sign` is -1 where lower is better."""
    if not np.isfinite(estimates.values).any():
        return [tag("p", "No run has a value.")]
    result, dimensions = estimates.result, estimates.dimensions
    is_level = np.nanmin(estimates.values) == np.nanmax(estimates.values)
    cells = [] if is_level and not np.isnan(estimates.values).any() else estimate_grid(
        estimates, name)
    designs = [each for each in alternatives(result, dimensions)
               if result.sizes[each] <= LISTED_LIMIT and (each == "case" or not estimates.paired)]
    if designs and len(dimensions) > 1 and not is_level:
        return by_alternative(estimates, name, designs[0], sign) + cells
    return [span(estimates, name, brief=bool(cells)), *cells]


def differences(result: xr.Dataset, output: Output) -> list[Markup]:
    if "baseline" not in result.attrs or "case" not in varying(result):
        return []
    others = result.drop_sel(case=result.attrs["baseline"])
    estimates = Estimates(others, output, paired=True)
    whose = f" of {others['case'].item()}" if others.sizes["case"] == 1 else ""
    name = f"paired difference{whose} from {result.attrs['baseline']}"
    return summed_up(estimates, name) if np.isfinite(estimates.values).any() else []


def leading_factor(result: xr.Dataset, output: Output) -> list[Markup]:
    name = f"{output.name}_sobol_total"
    if name not in result or varying(result) or output.series:
        return []
    total, low, high = (result[name + ending].values.ravel()
                        for ending in ("", "_ci_low", "_ci_high"))
    if not np.isfinite(total).any():
        return []
    top = np.nanargmax(total)
    count = result[f"{output.name}_sobol_count"].item()
    made = sum(each.item() for each in result["status_count"].squeeze()
               if each["status_kind"] == "ok" or is_failure(str(each["status_kind"].values)))
    return [tag("p", "Of the sampled parameters, ",
                tag("strong", factor_label(result, result["factor"].values[top])),
                f" has the largest total Sobol index: {rounded(total[top], 0.05)} "
                f"({rounded(low[top], 0.05)} to {rounded(high[top], 0.05)}).",
                f" It rests on only {count:,} of {made:,} runs." if count < made else "")]


def concentration(point: xr.Dataset, output: Output, code: int) -> str:
    """The fifth of a sampled parameter's values that holds most of a category, beyond chance."""
    found = []
    for name in listed(point, "sampled_parameters") if has_runs(point) else []:
        if categories_of(point[name]) or point[name].dims != point["status"].dims:
            continue
        values, codes = good_runs(point, [name, output.name])
        hits = values[codes == code]
        if not hits.size:
            continue
        edges = np.quantile(values, np.linspace(0, 1, BINS + 1))
        for low, high in zip(edges, edges[1:]):
            usual, share = (((low <= each) & (each <= high)).mean() for each in (values, hits))
            if special.bdtrc(round(share * hits.size) - 1, hits.size, usual) < BY_CHANCE:
                ends = " to ".join(rounded(end, np.ptp(edges) / 10) for end in (low, high))
                found.append((share - usual, f" Of these runs, {share:.0%} have "
                              f"{label_of(point[name])} {amount(ends, unit_of(point[name]))}, "
                              f"against {usual:.0%} of all runs."))
    return max(found)[1] if found else ""


def category_list(result: xr.Dataset, output: Output, success: str = "") -> Markup:
    """Each category's share, or its largest. Given the one of `success`, only the others."""
    estimates = Estimates(result, output)
    kinds = [str(kind) for kind in result[f"{output.name}_kind"].values]
    shares = np.nan_to_num(estimates.values).reshape(-1, len(kinds))
    items = []
    for code in np.argsort(-shares.max(axis=0), kind="stable").tolist():
        if kinds[code] == success or not shares[:, code].any():
            continue
        position = int(shares[:, code].argmax()) * len(kinds) + code
        point = {name: index for name, index in estimates.place(position).items()
                 if name in varying(result)}
        ties = np.count_nonzero(shares[:, code] == shares[:, code].max())
        items.append(tag("li", spaced(kinds[code]), ": up to " if len(shares) > 1 else ": ",
                         estimates.phrase(position), estimates.where(position, ties), ".",
                         concentration(result.isel(point), output, code) if success else ""))
    return tag("ul", *items) if items else Markup()


def answer(result: xr.Dataset, output: Output, sign: int = 1, remark: str = "") -> Markup:
    """What any output says. The `remark` stands in for its line of help."""
    remark = remark or ("" if output.help == output.name else output.help)
    if output.is_categorical:
        parts = [category_list(result, output) or tag("p", "No run has a value.")]
    else:
        name = f"share of runs with “{output.label}”" if output.is_share and (
            output.label == spaced(output.name)) else output.mean_label
        parts = [*summed_up(Estimates(result, output), name, sign), *differences(result, output),
                 *leading_factor(result, output)]
    return card(output.label, note(remark) if remark else "", *parts)
