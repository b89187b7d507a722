"""The renewal function out to 50 mean lives, against Laplace inversion: python -m benchmarks.renewal"""

import time

import numpy as np
from scipy import special

from models.life.distribution import Life
from models.programs.renewal import Renewal

LIVES = {
    **{f"Weibull, shape {shape}": Life.weibull(1.0, shape) for shape in (0.5, 0.8, 1.0, 1.7, 2.8, 5.0)},
    **{f"Lognormal, sigma {sigma}": Life.lognormal(0.0, sigma) for sigma in (0.3, 0.87, 1.5)},
}
MEAN_LIVES = np.array([0.01, 0.1, 0.5, 1, 1.5, 2, 3, 5, 10, 20, 50])


def by_inversion(life: Life, age: float, terms: int = 300) -> float:
    """Abate and Whitt's Euler method on f / (s (1 - f)), with the transform f by Gauss-Legendre panels."""
    points, weights = special.roots_legendre(12)
    edges = age * np.append(np.geomspace(1e-30, 2e-3, 200, endpoint=False), np.arange(2e-3, 3, 2e-3))
    half = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + half * (1 + points)).ravel()
    rates = (22 + 2j * np.pi * np.arange(terms + 16)) / (2 * age)
    surviving = rates * (
        np.exp(-np.outer(rates, times)) @ (life.reliability(times) * (half * weights).ravel())
    )
    series = ((1 - surviving) / (rates * surviving)).real * (-1.0) ** np.arange(len(rates))
    sums = (np.cumsum(series) - series[0] / 2)[terms:]
    return float(np.exp(11) / age * sums @ special.comb(15, np.arange(16)) / 2**15)


def main() -> None:
    Renewal(Life.weibull(1.0, 2.0))(1.0)
    print("| Life | Greatest error, failures | CPU ms | Inversion's CPU ms |\n|---|---|---|---|")
    for name, life in LIVES.items():
        ages, began = MEAN_LIVES * life.mean, time.process_time()
        found = Renewal(life)(ages)
        middle = time.process_time()
        error = np.abs(found - [by_inversion(life, age) for age in ages]).max()
        ours, theirs = middle - began, time.process_time() - middle
        print(f"| {name} | {error:.1e} | {1e3 * ours:.1f} | {1e3 * theirs:,.0f} |")


if __name__ == "__main__":
    main()
