"""Calls a model for the runs of a request, and packs what it returns."""

import math
import struct
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ._generators import Generators
from ._model import Description, Field

STREAM = struct.Struct("<4Q")


class BadAnswer(Exception):
    """The model returned, but not what it declares."""


def output_of(answer: Any, field: Field, is_alone: bool) -> Any:
    if isinstance(answer, Mapping) and field.name in answer:
        return answer[field.name]
    if isinstance(answer, Mapping):
        raise BadAnswer(f"It returned no {field.name!r}, only {list(answer)}. "
                        "A missing value is None or nan.")
    if not is_alone or answer is None:
        raise BadAnswer(f"It returned {answer!r:.200}, and not a dict of its outputs.")
    return answer


def number_of(value: Any, field: Field) -> float:
    try:
        if value is None or value != value:
            return math.nan
        if field.categories:
            return field.categories.index(value)
        if not isinstance(value, (str, bytes, complex)):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise BadAnswer(f"It returned {value!r:.200} for {field.name}, which is "
                    + (f"none of {field.categories}." if field.categories else "not a number."))


def numbers_of(value: Any, field: Field) -> list[float]:
    if not field.length or value is None:
        return [number_of(value, field)] * max(field.length, 1)
    if not hasattr(value, "__len__") or len(value) != field.length:
        raise BadAnswer(f"It returned {value!r:.200} for {field.name}, which has {field.length} "
                        "values.")
    return [number_of(item, field) for item in value]


class Caller:
    def __init__(self, function: Callable[..., Any], model: Description, generators: Generators):
        self.function, self.model, self.generators = function, model, generators
        self.names = [field.name for field in model.parameters]
        self.slots = struct.Struct("<" + "".join(
            {"real": "d", "switch": "?7x"}.get(field.type, "i4x") for field in model.parameters)
            + "8x")
        self.values = struct.Struct(f"<{sum(max(field.length, 1) for field in model.outputs)}d")
        self.categorical = [field for field in model.parameters if field.categories]
        self.is_noisy = bool(generators.all) and not model.vectorised or "rng" in model.services
        self.services: dict[str, Any] = {}
        self.numpy: Any = None
        if model.vectorised or "rng" in model.services:
            import numpy
            self.numpy = numpy
        if "rng" in model.services:
            self.services["rng"] = self.numpy.random.Generator(self.numpy.random.PCG64DXSM())

    def runs(self, request: memoryview, count: int) -> Iterator[tuple[Any, Any]]:
        """Each run's parameters, and its stream or None."""
        size = count * self.slots.size
        return zip(self.slots.iter_unpack(request[:size]),
                   STREAM.iter_unpack(request[size:]) if self.is_noisy else [None] * count)

    def open_stream(self, a: int, b: int, c: int, d: int) -> None:
        if "rng" in self.services:
            self.services["rng"].bit_generator.state = {
                "bit_generator": "PCG64DXSM", "state": {"state": a << 64 | b, "inc": c << 64 | d},
                "has_uint32": 0, "uinteger": 0}
        self.generators.seed(a, b)

    def call(self, values: tuple[Any, ...], stream: tuple[int, int, int, int] | None) -> bytes:
        arguments = dict(zip(self.names, values), **self.services)
        for field in self.categorical:
            arguments[field.name] = field.categories[arguments[field.name]]
        if stream:
            self.open_stream(*stream)
        answer = self.function(**arguments)
        outputs = self.model.outputs
        numbers = []
        for field in outputs:
            value = answer.get(field.name) if type(answer) is dict else None
            if isinstance(value, (float, int)) and not (field.length or field.categories):
                numbers.append(value)
            else:
                numbers += numbers_of(output_of(answer, field, len(outputs) == 1), field)
        return self.values.pack(*numbers)

    def call_vectorised(self, request: memoryview, count: int) -> bytes:
        numpy = self.numpy
        arguments = {}
        for index, field in enumerate(self.model.parameters):
            column = numpy.ndarray(count, "<f8" if field.type == "real" else "<i4", request,
                                   8 * index, self.slots.size)
            arguments[field.name] = (
                numpy.array(field.categories)[column] if field.categories
                else column.astype({"real": float, "integer": int, "switch": bool}[field.type]))
        before = self.generators.states()
        answer = self.function(**arguments)
        if self.generators.states() != before:
            raise BadAnswer("It draws random numbers, which a vectorised function cannot tie to "
                            "its runs. Make each a parameter, and give that a distribution.")
        outputs = self.model.outputs
        return b"".join([self.columns(output_of(answer, field, len(outputs) == 1), field, count)
                         for field in outputs])

    def columns(self, value: Any, field: Field, count: int) -> bytes:
        array = self.numpy.asarray(value)
        shape = (count, field.length) if field.length else (count,)
        if array.shape != shape:
            raise BadAnswer(f"It returned the shape {array.shape} for {field.name}, and not "
                            f"{shape}: a value for each run.")
        if self.numpy.ma.is_masked(value):
            array = self.numpy.where(value.mask, None, array)
        if field.categories or array.dtype.kind not in "biuf":
            numbers = [number_of(item, field) for item in array.ravel().tolist()]
            array = self.numpy.array(numbers).reshape(shape)
        return bytes(array.astype("<f8", copy=False).T.tobytes())
