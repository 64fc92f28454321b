"""The process in which a Python file's models run. The engine's side is src/model/python.c."""

import ast
import faulthandler
import math
import os
import re
import signal
import site
import struct
import sys
import traceback
from collections.abc import Callable, Iterator
from importlib.machinery import PathFinder
from pathlib import Path
from time import monotonic
from types import ModuleType
from typing import Any

from ._calls import BadAnswer, Caller
from ._files import InputError
from ._generators import Generators
from ._model import Description, description_of

REQUESTS, ANSWERS = 3, 4  # descriptors
REQUEST, FRAME = struct.Struct("<4Id"), struct.Struct("<2I")
GREETING, VALUES, FAILURE, INSTANT, END = range(1, 6)
MODULE = "__shoal_model__"
PACKAGE = os.path.dirname(os.path.abspath(__file__))


def send(kind: int, payload: bytes = b"") -> None:
    frame = FRAME.pack(kind, len(payload)) + payload
    while frame:
        frame = frame[os.write(ANSWERS, frame):]


def send_failure(error: BaseException, limit: int) -> None:
    """The traceback, without the frames of this package."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [each for each in report.stack
                       if os.path.dirname(os.path.abspath(each.filename)) != PACKAGE]
    text = str(error) if isinstance(error, (BadAnswer, InputError)) else "".join(report.format())
    text = text if len(text) <= limit else f"{text[:limit // 4]}\n...\n{text[-limit * 3 // 4:]}"
    send(FAILURE, text.rstrip().replace("\0", "?").encode(errors="replace"))


def is_users(path: str) -> bool:
    """Whether a module's file is neither installed nor this package's."""
    homes = [os.path.dirname(os.__file__), PACKAGE, site.getusersitepackages(),
             *site.getsitepackages()]
    return (os.path.isfile(path) and not path.startswith(tuple(home + os.sep for home in homes))
            and not re.search("/(site|dist)-packages/", path))


def imported_by(source: str) -> Iterator[str]:
    """The files that a source names in its imports, even those inside functions."""
    try:
        tree = ast.parse(Path(source).read_bytes())
    except (SyntaxError, ValueError):  # a compiled module, or one that will never be imported
        return
    for node in ast.walk(tree):
        if not isinstance(node, (ast.Import, ast.ImportFrom)):
            continue
        level = getattr(node, "level", 0)
        for alias in node.names:
            folders = [os.path.normpath(source + level * "/..")] if level else sys.path
            for part in re.findall(r"\w+", f"{getattr(node, 'module', '') or ''}.{alias.name}"):
                spec = PathFinder.find_spec(part, folders)
                folders = list(spec and spec.submodule_search_locations or [])
                if spec and spec.origin:
                    yield os.path.abspath(spec.origin)


def models_in(module: ModuleType) -> list[tuple[Any, Description]]:
    found: dict[str, tuple[Any, Description]] = {}
    for thing in list(vars(module).values()):
        if model := description_of(thing):
            if model.name in found and found[model.name][1] is not model:
                raise InputError(f"two of its models are named {model.name}; rename one")
            found[model.name] = thing, model
    if not found:
        raise InputError("it has no function that is marked with @shoal.model(outputs=...)")
    return list(found.values())


def load(path: str) -> tuple[list[Caller], list[str]]:
    """The file's models, and the other files that they are made of."""
    known = set(sys.modules)
    module = sys.modules[MODULE] = ModuleType(MODULE)
    module.__file__ = path = os.path.abspath(path)
    sys.path.insert(0, os.path.dirname(path))
    exec(compile(Path(path).read_bytes(), path, "exec", dont_inherit=True), vars(module))
    found = models_in(module)

    spaces = [getattr(sys.modules[name], "__dict__", {})
              for name in sorted(set(sys.modules) - known)]
    spaces = [space for space in spaces if is_users(str(space.get("__file__")))]
    sources = list(dict.fromkeys([path, *(os.path.abspath(each["__file__"]) for each in spaces)]))
    for source in sources:
        sources += [file for file in dict.fromkeys(imported_by(source))
                    if is_users(file) and file not in sources]
    generators = Generators((Path(source).read_bytes() for source in sources),
                            (value for space in spaces for value in space.values()))
    return ([Caller(thing, model, generators) for thing, model in found],
            sources[1:] + [file for _, model in found for file in model.files])


def recorder(signals: list[str], is_traced: bool) -> Callable[..., None]:
    def record(time: float, **values: Any) -> None:
        if not is_traced:
            return
        for name in values.keys() - signals:
            raise BadAnswer(f"It records {name!r}, which is not among its signals.")
        send(INSTANT, struct.pack(f"<{1 + len(signals)}d", time,
                                  *(values.get(name, math.nan) for name in signals)))
    return record


def answer(call: Callable[..., bytes], *arguments: Any) -> None:
    try:
        values = call(*arguments)
    except BaseException as error:  # sys.exit too
        send_failure(error, 3000)
    else:
        send(VALUES, values)


def keep_freed_memory() -> None:
    """glibc would hand each batch's arrays back to the kernel, and fault them in again."""
    import ctypes
    trim_threshold, mmap_threshold = -1, -3
    for option, size in (trim_threshold, 64 << 20), (mmap_threshold, 16 << 20):
        ctypes.CDLL(None).mallopt(option, size)


def serve(callers: list[Caller]) -> None:
    if any(caller.model.vectorised for caller in callers):
        keep_freed_memory()
    requests = open(REQUESTS, "rb")
    while header := requests.read(REQUEST.size):
        index, count, is_traced, size, hand_in_at = REQUEST.unpack(header)
        caller, request = callers[index], memoryview(requests.read(size))
        if "record" in caller.model.services:
            caller.services["record"] = recorder(caller.model.signals, is_traced)
        if caller.model.vectorised:
            answer(caller.call_vectorised, request, count)
        else:
            for values, stream in caller.runs(request, count):
                answer(caller.call, values, stream)
                # Only now that the answer is on its way may the engine tell which run is next.
                if monotonic() > hand_in_at:
                    break
        send(END)


def main() -> None:
    for descriptor in (REQUESTS, ANSWERS):
        os.set_inheritable(descriptor, False)
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR2, all_threads=False, chain=True)
    getattr(sys.stdout, "reconfigure")(line_buffering=True, errors="replace")
    path = sys.argv.pop(1)
    sys.argv[0] = path
    try:
        callers, files = load(path)
    except BaseException as error:
        return send_failure(error, 1500)
    texts = [caller.model.text + ("noisy = yes\n" if caller.is_noisy else "") for caller in callers]
    send(GREETING, b"".join(os.fsencode(part) + b"\0" for part in [*files, "", *texts]))
    serve(callers)
