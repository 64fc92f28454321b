"""`shoal.run`: starts the engine, passes on its progress, and opens the result."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from ._files import InputError, write_whole
from ._model import description_of
from ._open import open_result
from ._ship import plugin_path, plugin_text, search_path

PathLike = str | os.PathLike[str]
SECTIONS = ("parameters", "variables", "correlations", "outputs", "requirements")
EXIT_BAD_INPUT = 2


def find_engine() -> str:
    """$SHOAL, or the program that was built or installed with this package, or one on PATH."""
    package = Path(__file__).resolve().parent
    near = [package / "../../build/shoal", package / "../../../../bin/shoal"]
    found = os.environ.get("SHOAL") or next(
        (str(path.resolve()) for path in near if path.is_file()), shutil.which("shoal"))
    if not found or not shutil.which(found):
        raise InputError("shoal.run cannot find the program shoal; put it on PATH, or set SHOAL")
    return found


def written(value: Any) -> str:
    """A value or a key, as an experiment has it."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ", ".join(map(written, value)) or "none"
    return "none" if value is None else str(value)


def overrides(keywords: Mapping[str, Any]) -> list[str]:
    words = [f"--set=experiment.{key}={written(value)}" for key, value in keywords.items()
             if key not in SECTIONS]
    for name in filter(keywords.__contains__, SECTIONS):
        if not isinstance(keywords[name], Mapping):
            raise InputError(f"shoal.run: {name} takes a dict")
        words += [f"--set={name}.{written(key)}={written(value)}"
                  for key, value in keywords[name].items()]
    return words


def follow(words: list[str], experiment: str, environment: dict[str, str]) -> tuple[int, str]:
    """Run the engine. Its notices are passed on as they come; the rest is its error."""
    engine = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                              stderr=subprocess.PIPE, text=True, errors="replace", env=environment)
    assert engine.stdin and engine.stderr
    lines = []
    with engine:
        try:
            engine.stdin.write(experiment)
            engine.stdin.close()
            for line in engine.stderr:
                if line.startswith("shoal: "):
                    print(line, end="", file=sys.stderr, flush=True)
                lines.append(line)
        except BaseException:  # an interrupt: the engine keeps its work before we go on
            engine.send_signal(signal.SIGINT)
            print(engine.stderr.read(), end="", file=sys.stderr)
            engine.wait()
            raise
    message = [line for line in lines[:-1] if not line.startswith("shoal: ")] + lines[-1:]
    return engine.returncode, "".join(message).strip()


def run_into(output: Path, experiment: PathLike | Callable[..., Any], words: list[str]) -> None:
    text, stored = "", None
    environment = {**os.environ, "PYTHON": sys.executable}
    if isinstance(experiment, (str, os.PathLike)):
        words += ["--", os.fspath(experiment)]
    elif model := description_of(experiment):
        source, plugin = plugin_text(experiment), plugin_path(experiment, output)
        environment["PYTHONPATH"] = os.pathsep.join(search_path())
        if not plugin.exists():
            write_whole(plugin, source.encode())
            stored = plugin
        text = f"[experiment]\nstudy = {model.name}\n"
        words += [f"--plugin={plugin}", "/dev/stdin"]
    else:
        raise InputError("shoal.run takes an experiment's path, or a function that is marked with "
                         "@shoal.model(outputs=...)")
    status, message = follow([find_engine(), "run", f"--output={output}", *words], text,
                             environment)
    if status == 0:
        return
    if stored and (status == EXIT_BAD_INPUT or not Path(f"{output}.journal").exists()):
        stored.unlink()
    raise InputError(message.replace("/dev/stdin: ", "") or f"shoal ended with status {status}")


def run(experiment: PathLike | Callable[..., Any], *, output: PathLike | None = None,
        plugin: PathLike | None = None, threads: int | None = None, force: bool = False,
        retry_failed: bool = False, **keywords: Any) -> xr.Dataset:
    """Run an experiment file, or a function marked with `shoal.model`, and open the result.

    `parameters`, `variables`, `correlations` and `outputs` each take a dict, and other keywords are
    keys of [experiment]. With `output` the result is kept, and the same call resumes or extends it.
    Raises InputError with the engine's message.
    """
    if "__shoal_model__" in sys.modules:
        raise InputError("it calls shoal.run while it is being loaded as a model; put that call "
                         'under `if __name__ == "__main__":`')
    words = overrides(keywords)
    words += [f"--{name}={value}" for name, value in [("plugin", plugin), ("threads", threads)]
              if value is not None]
    words += ["--force"] * force + ["--retry-failed"] * retry_failed
    if output is not None:
        run_into(Path(output), experiment, words)
        return open_result(output)
    with tempfile.TemporaryDirectory(prefix="shoal-") as folder:
        run_into(Path(folder, "result.nc"), experiment, words)
        with open_result(Path(folder, "result.nc")) as result:
            return result.load()
