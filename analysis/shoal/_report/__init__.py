"""`shoal report`: a result or a replay as one HTML page that needs nothing else."""

from itertools import takewhile
from pathlib import Path

import xarray as xr

from .._files import InputError, check_output, write_whole
from .._open import damaged, open_coded
from .._runs import is_failure
from .._shape import built_in_study, count_points, is_objective, is_rare, listed, point_dimensions
from . import rare, search, studies, survey, verdicts
from .gallery import Gallery
from .markup import OPENING, Markup, capital, counted, join, note, page, table, tag, warning
from .replay_figures import replay_figures
from .tables import named, tables
from .worst import failed_runs, run_label, value_text, values_text, worst_runs

# What a campaign may be asked, in the order of the page. Each module has answers(result), which
# yields cards, and figures(result), which yields exhibits; both yield nothing if it was not asked.
TOPICS = [search, rare, verdicts, studies]
UNREAD = ["run", "tally", "tally_size"]  # large, and of no use to a report
FACTS = {
    "program_version": "Shoal", "study": "study", "model_version": "model version",
    "plugin": "plugin", "seed": "seed", "sampler": "sampler", "ranks": "ranks",
    "threads": "threads", "instruction_set": "instruction set", "start_time": "started",
    "end_time": "ended", "slurm_job_id": "Slurm job",
}
OUTCOMES = {"avoided": "the vehicle avoids the {}", "collided": "the vehicle hits the {}",
            "false alarm": "a false alarm", "timeout": "the vehicle runs out of time"}
REPRODUCED = {"yes": "It reproduces the stored outputs bit for bit.",
              "unchecked": "The result stores no outputs of this run to check it by."}


def question(dataset: xr.Dataset) -> str:
    """The comment that opens the experiment."""
    lines = map(str.strip, str(dataset.attrs["experiment"]).lstrip("\ufeff \r\n").split("\n"))
    return " ".join(line.lstrip("#; ") for line in takewhile(
        lambda line: line.startswith(("#", ";")), lines))


def has_own_title(dataset: xr.Dataset) -> bool:
    return str(dataset.attrs["title"]) in str(dataset.attrs["experiment"])


def overview(result: xr.Dataset) -> list[Markup]:
    kinds = [str(kind) for kind in result["status_kind"].values]
    totals = dict(zip(kinds, result["status_count"].values.reshape(-1, len(kinds)).sum(axis=0)))
    failed = sum(count for kind, count in totals.items() if is_failure(kind))
    made = counted(totals["ok"] + failed, "fresh run" if "search_goal" in result.attrs else "run")
    points = count_points(result, point_dimensions(result))
    facts = result.attrs
    errors = (join([", with ", tag("a", counted(failed, "simulation error"), href="#failed")])
              if failed else "" if is_rare(result) else ", with no simulation errors")
    parts = [note(f"Study {facts['study']}: {made} at {counted(points, 'design point')}", errors,
                  ".")]
    parts += [warning(line) for line in str(facts.get("warnings", "")).split("\n") if line]
    if failed and "warnings" not in facts:
        parts.append(warning(f"{failed:,} of {made} ended in a simulation error. The estimates "
                             "leave them out."))
    if "retried" in facts:
        parts.append(note("Runs with simulation errors were run again, with --retry-failed."))
    if "shard_count" in facts:
        parts.append(warning(f"This is shard {facts['shard_index']}/{facts['shard_count']}, a part "
                             "of the campaign. Join the shards with ", tag("code", "shoal merge"),
                             " for the whole answer."))
    elif totals["not_run"]:
        parts.append(warning(f"Unfinished: it lacks {counted(totals['not_run'], 'run')}."))
    if "precision_reached" in result and "shard_count" not in facts:
        reached = int((result["precision_reached"].values == 1).sum())
        half_width = (f"{100 * facts['precision']:g}% of the mean" if "precision_relative" in facts
                      else f"{facts['precision']:g}")
        parts.append((note if reached == points else warning)(
            f"The precision asked of {facts['precision_output']}, ±{half_width}, was "
            f"reached at {reached:,} of {counted(points, 'design point')}, with at most "
            f"{counted(facts['runs'], 'run')} each."))
    return parts


def reproduction(dataset: xr.Dataset) -> list[Markup]:
    facts = dataset.attrs
    parts = [tag("h2", "How to reproduce it"), tag("p", "The file was made by:"),
             tag("pre", str(facts.get("command_line", ""))),
             tag("p", "This is the experiment, with every override. Given to ",
                 tag("code", "shoal run"), ", it yields the same runs, bit for bit, on any number "
                 "of ranks and threads."),
             tag("pre", str(facts["experiment"]), class_="experiment")]
    paths = [str(dataset[name].attrs.get("path")) for name in listed(dataset, "tables")
             if name in dataset]
    if paths:
        parts.append(note(f"It reads {', '.join(paths)}, whose numbers the file holds too."))
    return parts + [tag("dl", *(tag(kind, text) for key, label in FACTS.items() if key in facts
                                for kind, text in [("dt", label), ("dd", str(facts[key]))]))]


def values_table(replay: xr.Dataset, heading: str, names: list[str]) -> list[Markup]:
    rows = []
    for name in (name for name in names if replay[name].ndim == 0):
        label, meaning = run_label(replay, name), replay[name].attrs.get("long_name", name)
        if is_objective(replay, name) and meaning in names:
            continue
        rows.append([join([named(label, name), "" if meaning in (name, label)
                           else tag("small", meaning)]), value_text(replay, name)])
    return [tag("h2", heading), table(["name", "value"], rows, 1)] if rows else []


def replay_title(replay: xr.Dataset) -> str:
    """What happened in the run."""
    first = [name for name in listed(replay, "headline_outputs") if replay[name].ndim == 0]
    study = built_in_study(replay)
    if value_text(replay, "status") != "ok":
        what = "a simulation error"
    elif is_rare(replay):
        what = ("the nearest that it came to the event" if replay["rare_stalled"].item()
                else "an example of the event")
    elif study == "avoidance":
        what = OUTCOMES[value_text(replay, "outcome")].format(value_text(replay, "obstacle"))
    elif study == "transit":
        what = ("the route is feasible" if value_text(replay, "feasible") == "yes"
                else f"the route is infeasible ({value_text(replay, 'reason')})")
    else:
        what = values_text(replay, first[:1])
    return f"Run {replay.attrs.get('run')}: {what}".removesuffix(": ")


def replay_parts(replay: xr.Dataset, gallery: Gallery) -> list[Markup]:
    facts = replay.attrs
    campaign = f"“{facts['title']}”, " if has_own_title(replay) else ""
    where = f", at {facts['point']}" if "point" in facts else ""
    parts = [tag("p", f"A replay from {campaign}study {facts['study']}{where}.", class_="question"),
             note(REPRODUCED[facts["reproduced"]]) if facts.get("reproduced") in REPRODUCED
             else warning("This replay does not reproduce the stored outputs.")]
    if (status := value_text(replay, "status")) != "ok":
        parts.append(warning(f"The run has no outputs: its status is {status}."))
    elif is_rare(replay):
        event = tag("code", str(facts["rare"]))
        parts.append(warning("This run stalled: the event, ", event, ", did not happen in it.")
                     if replay["rare_stalled"].item() else
                     tag("p", "This simulation was chosen because the rare event ", event,
                         " happened in it. It is not typical of the study."))
    return [*parts, *(gallery.section() or [note("The run recorded no signals to draw.")]),
            *values_table(replay, "Outputs", listed(replay, "outputs")),
            *values_table(replay, "The design", listed(replay, "searched_parameters")),
            *values_table(replay, "Sampled parameters", listed(replay, "sampled_parameters"))]


def campaign_title(result: xr.Dataset) -> str:
    """A built-in study's line of help, which stands in for a title, may read as a finding."""
    title = str(result.attrs["title"])
    if has_own_title(result):
        return title
    return f"The {result.attrs['study']} study" if built_in_study(result) else capital(title)


def campaign_parts(result: xr.Dataset, gallery: Gallery, path: str) -> list[Markup]:
    cards = (card for topic in TOPICS for card in topic.answers(result))
    return [tag("p", question(result), class_="question"), *overview(result), tag("h2", "Answer"),
            tag("div", *cards, class_="answers"), *failed_runs(result, path), *gallery.section(),
            *(rare.replays(result, path) if is_rare(result)
              else [*tables(result), *worst_runs(result, path)])]


def compose(dataset: xr.Dataset, path: str, form: str | None) -> tuple[str, Gallery]:
    """The page, and its figures. `path` is how its commands name the result."""
    if dataset.attrs.get("content") == "survey":
        title = str(dataset.attrs["title"]) if has_own_title(dataset) else "A located survey"
        gallery = Gallery(survey.figures(dataset), form)
        return page(title, [tag("h1", title), *survey.parts(dataset, gallery)]), gallery
    if dataset.attrs.get("content") == "replay":
        title, gallery = replay_title(dataset), Gallery(replay_figures(dataset), form)
        parts = replay_parts(dataset, gallery)
    else:
        title = campaign_title(dataset)
        gallery = Gallery((each for topic in TOPICS for each in topic.figures(dataset)), form)
        parts = campaign_parts(dataset, gallery, path)
    return page(title, [tag("h1", title), *parts, *reproduction(dataset)]), gallery


def path_for_commands(source: Path, output: Path) -> str:
    """Relative if the page lies in the current folder; otherwise one that works from anywhere."""
    if source.is_absolute() or not output.parent.samefile("."):
        return str(source.absolute())
    return f"./{source}" if str(source).startswith("-") else str(source)


def save_figures(gallery: Gallery, folder: Path, source: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    for name, content in gallery.files.items():
        check_output(folder / name, source, b"", force=True)
        write_whole(folder / name, content)


def write_report(source: Path, output: Path | None, folder: Path | None, form: str,
                 force: bool) -> str:
    """Write the page, and each figure too if there is a folder. Returns a line for the user."""
    with open_coded(source, UNREAD) as dataset:
        output = output or source.with_suffix(".html")
        check_output(output, source, OPENING.encode(), force)
        try:
            text, gallery = compose(dataset, path_for_commands(source, output),
                                    form if folder else None)
        except KeyError as error:
            raise damaged(source, f"{error} is missing") from error
        except RuntimeError as error:  # what netCDF4 raises for data that it cannot read
            raise damaged(source, error) from error
    if folder:
        save_figures(gallery, folder, source)
    write_whole(output, text.encode(errors="replace"))
    saved = f", and {counted(len(gallery.files), 'figure')} in {folder}" if folder else ""
    return f"shoal: wrote {output}{saved}"
