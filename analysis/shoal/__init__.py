"""Runs Shoal, and reads and draws its results. The statistics are the engine's.

    result = shoal.run("wall.ini", output="wall.nc")
    shoal.statistics_table(result)
    shoal.plot.means(result, "avoided")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._files import InputError

__version__ = "1.0.0"
__all__ = ["InputError", "model", "open_result", "plot", "run", "run_table", "statistics_table",
           "verdict_table"]

if TYPE_CHECKING:
    from . import plot
    from ._model import model
    from ._open import open_result
    from ._run import run
    from ._tables import run_table, statistics_table, verdict_table
else:
    # Imported on first use, so that `shoal picks` and a model need neither xarray nor Matplotlib.
    _HOMES = {"open_result": "._open", "run_table": "._tables", "statistics_table": "._tables",
              "verdict_table": "._tables", "model": "._model", "run": "._run"}

    def __getattr__(name):
        if name == "plot":
            return import_module(".plot", __name__)
        if name in _HOMES:
            return getattr(import_module(_HOMES[name], __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
