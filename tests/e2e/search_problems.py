"""Searches whose optima are known, as formulas for Shoal and as NumPy for a peer.

The values x lie between -5 and 5, and each has a normal error e.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]
KINDS = ("smooth", "yes_no", "constrained", "two_basins")
SIZES = (2, 6, 12)
LEAST_SHARE = 0.9
ERROR = 1.5


@dataclass
class Problem:
    kind: str
    size: int

    def __post_init__(self) -> None:
        self.centre = np.round(2.5 * np.cos(1 + 2 * np.arange(self.size)) + 0.5, 2)
        self.weights = np.round(np.geomspace(1, 20, self.size), 2)
        self.radius = round(ERROR**2 * stats.chi2.ppf(0.9, self.size), 2)
        self.runs = 4000 * self.size

    def squares(self, term: str) -> str:
        return " + ".join(
            term.format(
                x=f"v{i}",
                e=f"e{i}",
                c=c,
                w=w,
                before=f"v{i - 1}" if i else 0,
                b=self.centre[i - 1] if i else 0,
            )
            for i, (c, w) in enumerate(zip(self.centre, self.weights))
        )

    def text(self, runs: int = 1000) -> str:
        near = self.squares("({x} - {c} + {e})^2")
        goal = {
            "smooth": "minimise = mean(%s)" % self.squares(
                "{w} * ({x} - {c} + ({before} - {b}) / 2 + {e} * e0)^2"
            ),
            "yes_no": f"maximise = share({near} < {self.radius})",
            "constrained": f"minimise = mean({near})",
            "two_basins": "minimise = mean(min(%s, (%s) / 2 + %d) + e0 * e1 * v0)" % (
                self.squares("({x} - {c})^2"),
                self.squares("({x} + {c})^2"),
                self.size,
            ),
        }[self.kind]
        variables = "".join(
            f"v{i} = search(-5, 5)\ne{i} = normal(0, {ERROR})\n" for i in range(self.size)
        )
        limit = f"[requirements]\nlow = share({self.squares('{x} + {e}')} < 0) >= {LEAST_SHARE}\n"
        return (
            f"[experiment]\nstudy = ishigami\nruns = {runs}\nsearch_runs = {self.runs}\n{goal}\n"
            f"[parameters]\nx1 = 0\nx2 = 0\nx3 = 0\n[variables]\n{variables}"
            + (limit if self.kind == "constrained" else "")
        )

    def coupled(self, x: Array) -> Any:
        away = x - self.centre
        return away + np.append(0, away[:-1]) / 2

    def basins(self, x: Array) -> Any:
        return min(((x - self.centre) ** 2).sum(), ((x + self.centre) ** 2).sum() / 2 + self.size)

    def estimate(self, x: Array, errors: Array, least_share: float) -> tuple[Any, Any]:
        """On these draws: by how much the requirement is missed, and what is to be minimised."""
        near = ((x - self.centre + errors) ** 2).sum(axis=1)
        if self.kind == "smooth":
            return 0, ((self.coupled(x) + errors * errors[:, :1]) ** 2 @ self.weights).mean()
        if self.kind == "yes_no":
            return 0, -(near < self.radius).mean()
        if self.kind == "constrained":
            return max(least_share - ((x + errors).sum(axis=1) < 0).mean(), 0), near.mean()
        return 0, self.basins(x) + (errors[:, 0] * errors[:, 1]).mean() * x[0]

    def truth(self, x: Array) -> Any:
        away = ((x - self.centre) ** 2).sum()
        if self.kind == "smooth":
            coupled = self.coupled(x)
            return self.weights @ (coupled**2 + ERROR**4) + self.weights[0] * (
                2 * coupled[0] * ERROR**2 + 2 * ERROR**4
            )
        if self.kind == "yes_no":
            return stats.ncx2.cdf(
                self.radius / ERROR**2, self.size, max(away / ERROR**2, 1e-12)
            )
        return away + self.size * ERROR**2 if self.kind == "constrained" else self.basins(x)

    def optimum(self) -> Any:
        x = self.centre.copy()
        if self.kind == "smooth":
            x -= ERROR**2 * (-0.5) ** np.arange(self.size)
        if self.kind == "constrained":
            x -= (x.sum() + stats.norm.ppf(LEAST_SHARE) * ERROR * self.size**0.5) / self.size
        return x

    def gap(self, x: Array) -> Any:
        """A design that breaks the requirement may do better than the optimum; that counts too."""
        return abs(self.truth(x) - self.truth(self.optimum()))

    def is_feasible(self, x: Array) -> Any:
        return self.kind != "constrained" or x.sum() <= self.optimum().sum()


PROBLEMS = [Problem(kind, size) for kind in KINDS for size in SIZES]
