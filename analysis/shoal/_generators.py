"""The generators that outlive a run. Left alone, one with a seed repeats itself in every child."""

import gc
import pickle
import random
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

SHARED = {"random": "_inst", "numpy.random.mtrand": "_rand"}  # behind those modules' functions
DRAWS_SHARED = re.compile(rb"\brandom\.(?!Generator)|\brandom (import|as)\b|import .*\brandom\b"
                          rb"|\.rvs\((?!.*random_state)")


def shared(module: str) -> Any:
    return getattr(import_module(module), SHARED[module])


def sharing_module(thing: Any) -> str | None:
    return next((name for name in SHARED if name in sys.modules and thing is shared(name)), None)


def reachable(roots: Iterable[Any]) -> Iterator[Any]:
    """What these hold, short of the variables of modules."""
    seen = {id(getattr(module, "__dict__", None)) for module in list(sys.modules.values())}
    waiting = list(roots)
    for thing in waiting:
        if id(thing) not in seen:
            seen.add(id(thing))
            waiting += filter(gc.is_tracked, gc.get_referents(thing))
            yield thing


class Generators:
    def __init__(self, texts: Iterable[bytes], roots: Iterable[Any]):
        """The shared ones, if a source may use them; and any others that the roots hold."""
        self.all: list[Any] = []
        if any(map(DRAWS_SHARED.search, texts)):
            with suppress(ImportError):  # now, or a first run that imports NumPy would go unseeded
                self.all.extend(map(shared, SHARED))
        numpy = sys.modules.get("numpy.random")
        kinds = {random.Random, *((numpy.Generator, numpy.RandomState) if numpy else ())}
        self.all += [thing for thing in reachable(roots)
                     if type(thing) in kinds and not sharing_module(thing)]

    def seed(self, a: int, b: int) -> None:
        for index, generator in enumerate(self.all):
            words = [b >> 32, b & 0xFFFFFFFF, index]
            if type(generator) is random.Random:
                generator.seed(a + (index << 64))
            elif hasattr(generator, "seed"):
                generator.seed(words)
            else:
                generator.bit_generator.state = type(generator.bit_generator)(words).state

    def states(self) -> list[bytes]:
        return [pickle.dumps(generator) for generator in self.all]
