"""`shoal.model`: describes a function to the engine, in the words of a model file."""

import inspect
import numbers
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ._files import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
SERVICES = ("rng", "record")
ANNOTATED = {"float": "real", "int": "integer", "bool": "switch"}


class Field(NamedTuple):
    name: str
    type: str                        # real, integer, switch or category
    categories: tuple[str, ...] = ()
    length: int = 0                  # of a series


class Description(NamedTuple):
    name: str
    parameters: list[Field]
    outputs: list[Field]
    signals: list[str]
    services: list[str]
    vectorised: bool
    files: list[str]
    text: str                        # its sections, the last of them [model]


def section(header: str, **keys: object) -> str:
    lines = [f"{key} = {' '.join(str(value).split())}\n" for key, value in keys.items() if value]
    return f"[{header}]\n{''.join(lines)}"


def name_of(function: Any) -> str:
    """A partial goes by its function's name, and another callable object by its class's."""
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))


def check_names(names: Sequence[str], what: str) -> None:
    for name in names:
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise InputError(f"{name!r} cannot name {what}: use letters, digits and underscores, "
                             "starting with a letter")


def parameter_field(parameter: inspect.Parameter, categories: Sequence[str]) -> tuple[Field, str]:
    """And its default as an experiment would write it."""
    name, default = parameter.name, parameter.default
    if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY) or (
            default is parameter.empty):
        raise InputError(f"the parameter {name} needs a name of its own and a default, such as "
                         f"{name}=1.0")
    if categories:
        check_names(categories, "a category")
        return Field(name, "category", tuple(categories)), str(default)
    if not isinstance(default, numbers.Real):
        raise InputError(f"the default of {name} is {default!r}; give a float, an int or a bool, "
                         f"or text with categories={{{name!r}: [...]}}")
    kind = ("switch" if isinstance(default, bool)
            else "integer" if isinstance(default, numbers.Integral) else "real")
    kind = ANNOTATED.get(str(getattr(parameter.annotation, "__name__", parameter.annotation)), kind)
    if kind == "switch":
        return Field(name, kind), "on" if default else "off"
    return Field(name, kind), repr(float(default)).removesuffix(".0")


def output_field(name: str, form: Any) -> tuple[Field, str]:
    """And its unit."""
    length = 0
    if isinstance(form, (tuple, list)) and len(form) == 2 and isinstance(form[1], numbers.Integral):
        form, length = form[0], int(form[1])
    if isinstance(form, str):
        return Field(name, "real", (), length), form
    if form in (float, int, bool):
        return Field(name, ANNOTATED[form.__name__], (), length), ""
    if isinstance(form, (tuple, list)) and form:
        check_names(form, "a category")
        return Field(name, "category", tuple(form), length), ""
    raise InputError(f"the output {name} is {form!r}; give a unit, float, int, bool or a list of "
                     "categories, or for a series one of those and a length")


def model(*, outputs: Mapping[str, Any], units: Mapping[str, str] = {},
          ranges: Mapping[str, tuple[float, float]] = {},
          categories: Mapping[str, Sequence[str]] = {}, signals: Mapping[str, str] = {},
          help: Mapping[str, str] = {}, files: Sequence[str | os.PathLike[str]] = (),
          vectorised: bool = False) -> Callable[[Function], Function]:
    """Make a function a study, for `shoal.run` and `--plugin`. It can still be called as before.

    Its defaults give the parameters and their types. It returns a dict of the `outputs`, each of
    which is declared by a unit, by `int` or `bool` or by a list of categories; a pair such as
    ("m", 8) is a series. `units`, `ranges` and `categories` are by parameter, and `help` by any
    name. `files` are those that it reads. It may ask for `rng`, the run's NumPy Generator, and for
    `record(time, **signals)`. A `vectorised` function takes and returns arrays of many runs.
    """
    def describe(function: Function) -> Description:
        if inspect.ismethod(function) or name_of(function) == "<lambda>":
            raise InputError("a method or a lambda cannot be a model; call it from a `def`")
        inner = getattr(function, "func", function)
        arguments = inspect.signature(function).parameters
        services = [name for name in SERVICES if name in arguments]
        parameters = [parameter_field(each, categories.get(name, ()))
                      for name, each in arguments.items() if name not in SERVICES]
        results = [output_field(name, form) for name, form in outputs.items()]
        names = [field.name for field, _ in parameters]
        check_names([name_of(function), *names, *outputs, *signals], "a field or a model")
        for name in {*units, *ranges, *categories, *set(help) - {*outputs, *signals}} - {*names}:
            raise InputError(f"{name!r} is none of its parameters")
        if vectorised and services:
            raise InputError(f"a vectorised function gets no {services[0]}")

        text = [section(f"parameter {field.name}", default=default, type=field.type,
                        unit=units.get(field.name), categories=", ".join(field.categories),
                        range=", ".join(repr(float(end)) for end in ranges.get(field.name, ())),
                        help=help.get(field.name)) for field, default in parameters]
        text += [section(f"output {field.name}", type=field.type, unit=unit, length=field.length,
                         categories=", ".join(field.categories), help=help.get(field.name))
                 for field, unit in results]
        text += [section(f"signal {name}", unit=unit, help=help.get(name))
                 for name, unit in signals.items()]
        text.append(section("model", name=name_of(function), vectorised=vectorised,
                            help=(inspect.getdoc(inner) or "").split("\n\n")[0].rstrip(".")))
        home = getattr(inspect.unwrap(inner), "__globals__", {}).get("__file__", "")
        paths = [files] if isinstance(files, (str, os.PathLike)) else files
        return Description(
            name_of(function), [field for field, _ in parameters], [field for field, _ in results],
            list(signals), services, vectorised,
            [os.path.abspath(os.path.join(os.path.dirname(home), path)) for path in paths],
            "".join(text))

    def decorate(function: Function) -> Function:
        try:
            setattr(function, "shoal_model", describe(function))
        except InputError as error:
            raise InputError(f"{name_of(function)}: {error}") from None
        return function

    return decorate


def description_of(thing: object) -> Description | None:
    found = inspect.getattr_static(thing, "shoal_model", None)
    return found if isinstance(found, Description) else None
