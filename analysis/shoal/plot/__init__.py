"""Figures of results and replays.

Each function draws on `ax`, or on a new figure, and returns the axes. Choose points beforehand
with xarray: `means(result.sel(case="wide"), "avoided")`.
"""

from ._rare import exceedance, given_event
from ._replays import depth_profile, encounter, fleet, route, signals, streamer, tow_track
from ._samples import against_parameter, convergence, distribution
from ._search import search_course, search_effects
from ._statistics import differences, means, series, sobol
from ._studies import connectivity_course, error_bound, nees, sparker_map
from ._surfaces import heat_map, shares

__all__ = [
    "against_parameter", "connectivity_course", "convergence", "depth_profile", "differences",
    "distribution", "encounter", "error_bound", "exceedance", "fleet", "given_event", "heat_map",
    "means", "nees", "route", "search_course", "search_effects", "series", "shares", "signals",
    "sobol", "sparker_map", "streamer", "tow_track",
]
