"""Rare events with exact probabilities. Each happens where its `margin` is below 0."""

from dataclasses import dataclass

from scipy import stats

SQUARES_LIMIT = float(stats.chi2.isf(1e-9, 40))


@dataclass
class Problem:
    name: str
    size: int
    margin: str
    probability: float

    def text(self) -> str:
        if self.size == 0:
            return f"[experiment]\nstudy = squares\nruns = 32\nrare = {self.margin} < 0\n"
        return (
            f"[experiment]\nstudy = ishigami\nruns = 32\nrare = {self.margin} < 0\n"
            "[parameters]\nx1 = 0\nx2 = 0\nx3 = 0\n[variables]\n"
            + "".join(f"u{i} = normal(0, 1)\n" for i in range(1, self.size + 1))
        )


PROBLEMS = [
    Problem("sum", 10, "5 * sqrt(10) - " + " - ".join(f"u{i}" for i in range(1, 11)), 2.8665e-7),
    Problem("product", 2, "12.5 - abs(u1 * u2)", 8.0351e-7),
    Problem("strength", 2, "(78064 + 11710 * u1) * (0.0104 + 0.00156 * u2) - 146.14", 1.4533e-7),
    Problem(
        "two ways",
        2,
        "min(if(u1 <= 3.5, 0.85 - 0.1 * u1, 4 - u1), if(u2 <= 2, 2.3 - u2, 0.5 - 0.1 * u2))",
        3.1958e-5,
    ),
    Problem("squares of noise", 0, f"{SQUARES_LIMIT!r} - squares", 1e-9),
]
