"""Writes a function of a script or a notebook as a file that `--plugin` loads.

A campaign's identity holds that file's checksum, but a pickle differs from one interpreter to the
next. So the file is named by what the function does, and one that is there already is used again.
"""

import base64
import hashlib
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ._files import InputError, write_whole

PLUGIN = """# A function that shoal.run stored, for --plugin.
import base64
import pickle
import sys

sys.path[:] = {path!r} + sys.path
model = pickle.loads(base64.b64decode({pickled!r}))
"""


def is_imported(thing: Any) -> bool:
    module = sys.modules.get(thing.__module__)
    return (thing.__module__ != "__main__" and module is not None
            and "<locals>" not in thing.__qualname__ and "<lambda>" not in thing.__qualname__)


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
    if isinstance(thing, (staticmethod, classmethod, property)):
        return getattr(thing, "__func__", None), getattr(thing, "fget", None)
    if hasattr(thing, "__wrapped__"):
        return type(thing).__name__, thing.__wrapped__
    try:
        reduced = thing.__reduce_ex__(4)
    except TypeError:  # a NumPy ufunc or a descriptor; cloudpickle refuses what cannot be sent
        return getattr(thing, "__name__", type(thing).__name__)
    return reduced if isinstance(reduced, str) else [
        list(part) if isinstance(part, Iterator) else part for part in reduced]


def digest(thing: Any, above: tuple[int, ...] = ()) -> bytes:
    if id(thing) in above:
        return b"cycle"
    above += (id(thing),)
    if thing is None or type(thing) in (bool, int, float, complex, str):
        parts = [repr(thing).encode()]
    elif type(thing) is bytes:
        parts = [b"bytes", thing]
    elif type(thing) in (list, tuple, dict):
        parts = [digest(item, above) for item in (thing.items() if type(thing) is dict else thing)]
    elif type(thing) in (set, frozenset):
        parts = sorted(digest(item, above) for item in thing)
    else:
        parts = [digest(parts_of(thing), above)]
    return hashlib.sha256(b"".join(parts)).digest()


def plugin_path(function: Callable[..., Any], output: Path) -> Path:
    return output.with_name(f"{output.stem}.model-{digest(function).hex()[:12]}.py")


def write_plugin(function: Callable[..., Any], path: Path) -> None:
    try:
        import cloudpickle
    except ImportError:
        raise InputError("shoal.run needs the module cloudpickle to run a function; on Debian: "
                         "apt install python3-cloudpickle") from None
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"{function.__name__} uses something that cannot be sent to another "
                         f"process ({error}); make or open that inside the function") from error
    text = PLUGIN.format(path=[os.path.abspath(each) for each in sys.path],
                         pickled=base64.b64encode(pickled))
    if re.search(rb"random|rvs", pickled):
        text += "# It may use random.random or the like, which this line has Shoal seed.\n"
    write_whole(path, text.encode())
