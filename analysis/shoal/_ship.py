"""Writes a function of a script or a notebook as a file that `--plugin` loads.

A campaign's identity holds that file's checksum, but a pickle differs from one interpreter to the
next. So the file is named by what the function does, and one that is there already is used again.
"""

import base64
import dis
import functools
import hashlib
import inspect
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from ._files import InputError
from ._generators import shared, sharing_module
from ._model import description_of, name_of

# $PYTHONPATH, which shoal.run sets, comes first: the stored path may lead to an older copy.
PLUGIN = """# A function that shoal.run stored, for --plugin.
import base64
import pickle
import sys

sys.path[:] = sys.path[1:] + sys.path[:1] + {path!r}
stored = {pickled!r}
model, model.shoal_model = pickle.loads(base64.b64decode(stored))
"""
CACHE = type(functools.cache(abs))


def is_imported(thing: Any) -> bool:
    """Whether another process finds it by its name, which a wrapper may only have borrowed."""
    found = sys.modules.get(thing.__module__)
    for name in getattr(thing, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return thing.__module__ != "__main__" and found is thing


def names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(names_in(inner) for inner in code.co_consts
                                      if isinstance(inner, CodeType)))


def parts_of(thing: Any) -> Any:
    """What makes it what it is, leaving out where it was written."""
    if isinstance(thing, CodeType):
        return (thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames,
                getattr(thing, "co_exceptiontable", b""))
    if isinstance(thing, ModuleType):
        return thing.__name__
    if isinstance(thing, (FunctionType, type)) and is_imported(thing):
        return thing.__module__, thing.__qualname__
    if isinstance(thing, FunctionType):
        used = sorted(names_in(thing.__code__) & thing.__globals__.keys())
        return (thing.__code__, thing.__defaults__, thing.__kwdefaults__, vars(thing),
                [cell.cell_contents for cell in thing.__closure__ or ()],
                [thing.__globals__[name] for name in used])
    if isinstance(thing, type):
        return thing.__name__, thing.__bases__, {
            name: member for name, member in vars(thing).items()
            if inspect.isfunction(member) or not re.fullmatch("__.*__|_abc_impl", name)}
    if isinstance(thing, CACHE):
        return getattr(thing, "__wrapped__")
    if module := sharing_module(thing):
        return module
    try:
        reduce = pickler_class().dispatch_table.get(type(thing))
        reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
    except TypeError:  # a descriptor, or something that cannot be sent and is refused then
        return getattr(thing, "__name__", type(thing).__name__)
    return reduced if isinstance(reduced, str) else [
        list(part) if isinstance(part, Iterator) else part for part in reduced]


def digest(thing: Any, seen: dict[int, tuple[int, Any]]) -> bytes:
    """`seen` numbers the objects so far, and keeps them alive so that no id comes again."""
    if id(thing) in seen:
        return b"again %d" % seen[id(thing)][0]
    if thing is None or type(thing) in (bool, int, float, complex, str):
        return hashlib.sha256(repr(thing).encode()).digest()
    if type(thing) not in (bytes, tuple, frozenset, CodeType):  # the compiler may share those
        seen[id(thing)] = len(seen), thing
    if type(thing) is bytes:
        parts = [thing]
    elif type(thing) in (list, tuple, dict):
        parts = [digest(item, seen) for item in (thing.items() if type(thing) is dict else thing)]
    elif type(thing) in (set, frozenset):
        parts = sorted(digest(item, dict(seen)) for item in thing)
    else:
        parts = [digest(parts_of(thing), seen)]
    return hashlib.sha256(b"".join([type(thing).__name__.encode(), *parts])).digest()


def cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


@functools.cache
def pickler_class() -> Any:
    try:
        import cloudpickle
    except ImportError:
        raise InputError("shoal.run needs the module cloudpickle to run a function; on Debian: "
                         "apt install python3-cloudpickle") from None

    class Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
        """It also sends a script's cached functions, and notes what the code imports."""
        imports: frozenset[str] = frozenset()

        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, CodeType):
                self.imports |= set(imports_in(thing))
            if type(thing) is CACHE and not is_imported(thing):
                return cached, (thing.__wrapped__, getattr(thing, "cache_parameters")())
            if module := sharing_module(thing):  # a copy would repeat itself in every child
                return shared, (module,)
            reduced = super().reducer_override(thing)
            if (isinstance(thing, type) and reduced is not NotImplemented
                    and vars(thing).get("__orig_bases__") == (NamedTuple,)):
                make, (kind, name, _, *more), *rest = reduced  # cloudpickle 2.2.0 cannot load it
                return make, (kind, name, (tuple,), *more), *rest
            return reduced

    return Pickler


def imports_in(code: CodeType) -> Iterator[str]:
    module = ""
    for step in dis.get_instructions(code):
        module = step.argval if step.opname == "IMPORT_NAME" else module
        if module and step.opname in ("IMPORT_NAME", "IMPORT_FROM"):
            yield module if step.opname == "IMPORT_NAME" else f"{module}.{step.argval}"


def plugin_text(function: Callable[..., Any]) -> str:
    pickled = io.BytesIO()
    pickler = pickler_class()(pickled)
    try:
        pickler.dump((function, description_of(function)))
    except Exception as error:
        raise InputError(f"{name_of(function)} uses something that cannot be sent to another "
                         f"process ({error}); make or open that inside the function") from error
    text = PLUGIN.format(path=search_path(), pickled=base64.b64encode(pickled.getvalue()))
    text += "".join(f"if False:  # its code may do this\n    import {name}\n"
                    for name in sorted(pickler.imports))
    if re.search(rb"random|rvs", pickled.getvalue()):
        text += "# It may use random.random or the like, which this line has Shoal seed.\n"
    return text


def search_path() -> list[str]:
    return [os.path.abspath(each) for each in sys.path]


def plugin_path(function: Callable[..., Any], output: Path) -> Path:
    name = digest((function, description_of(function)), {}).hex()[:12]
    return output.with_name(f"{output.stem}.model-{name}.py")
