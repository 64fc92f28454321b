"""Reads and draws the results of Shoal. The statistics are the engine's.

    result = shoal.open_result("wall.nc")
    shoal.statistics_table(result)
    shoal.plot.means(result, "avoided")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._files import InputError

__version__ = "1.0.0"
__all__ = ["InputError", "open_result", "plot", "run_table", "statistics_table"]

if TYPE_CHECKING:
    from . import plot
    from ._open import open_result
    from ._tables import run_table, statistics_table
else:
    # Imported on first use, so that `shoal picks` needs neither xarray nor Matplotlib.
    _HOMES = {"open_result": "._open", "run_table": "._tables", "statistics_table": "._tables"}

    def __getattr__(name):
        if name == "plot":
            return import_module(".plot", __name__)
        if name in _HOMES:
            return getattr(import_module(_HOMES[name], __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
