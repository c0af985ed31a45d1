#!/usr/bin/env python3
"""Writes reference.tsv: a function's name, its inputs, and its true value from mpmath."""

import math
import random
from collections.abc import Callable
from pathlib import Path

from mpmath import acos, cos, exp, log, mp, mpf, sin, sqrt, tanh

Range = tuple[float, float]
ROWS = 16
C, H_OVER_K = mpf(299792458), mpf(4.799243073e-11)
CASES: dict[str, tuple[Callable[..., mpf], list[Range]]] = {
    "kinetic_energy": (lambda m, v: m * C**2 * (1 / sqrt(1 - (v / C) ** 2) - 1), [(1e-30, 1e30), (1e-6, 2e8)]),
    "planck": (lambda f, t: f**3 / (exp(H_OVER_K * f / t) - 1), [(1, 1e11), (1, 1e7)]),
    "langevin": (lambda b, m: 1 / tanh(b * m) - 1 / (b * m), [(1e-12, 10), (1e-3, 10)]),
    "drag_fall": (lambda g, k, t: g / k * (t - (1 - exp(-k * t)) / k), [(1, 30), (1e-12, 10), (1e-3, 100)]),
    "redshift": (lambda s, r: 1 / sqrt(1 - s / r) - 1, [(1e-3, 1e4), (2e4, 1e15)]),
    "dipole": (lambda r, d: 1 / (r - d) ** 2 - 1 / (r + d) ** 2, [(1, 1e12), (1e-12, 0.5)]),
    "einstein_heat": (lambda h, t: (h / t) ** 2 * exp(h / t) / (exp(h / t) - 1) ** 2, [(1, 2000), (300, 1e12)]),
    "mortgage": (lambda p, r, n: p * r / (1 - (1 + r) ** -int(n)), [(1, 1e7), (1e-15, 0.3), (1, 600)]),
    "growth_rate": (lambda a, b, n: (b / a) ** (1 / n) - 1, [(1, 1e6), (1, 1e6), (1, 1000)]),
    "vasicek_variance": (
        lambda s, a, t: (s / a) ** 2 * (t - 2 * (1 - exp(-a * t)) / a + (1 - exp(-2 * a * t)) / (2 * a)),
        [(1e-3, 1), (1e-10, 5), (1e-3, 50)],
    ),
    "growing_annuity": (lambda r, g, n: (1 - ((1 + g) / (1 + r)) ** int(n)) / (r - g), [(1e-3, 0.2), (1e-3, 0.2), (1, 60)]),
    "softplus": (lambda x: log(1 + exp(x)), [(-700, 2000)]),
    "log_sum_exp": (lambda a, b: log(exp(a) + exp(b)), [(1, 5000), (-5000, 5000)]),
    "entropy": (lambda p: -p * log(p) - (1 - p) * log(1 - p), [(1e-30, 0.999)]),
    "box_cox": (lambda x, k: (x**k - 1) / k, [(0.01, 100), (1e-18, 2)]),
    "poisson_deviance": (lambda y, m: y * log(y / m) - (y - m), [(0.01, 1e6), (0.01, 1e6)]),
    "sagitta": (lambda r, h: r - sqrt(r * r - h * h), [(1, 1e9), (1e-9, 0.9)]),
    "segment_area": (lambda r, t: r * r * (t - sin(t)) / 2, [(1e-3, 1e3), (1e-12, 6)]),
    "horizon": (lambda r, h: r * acos(r / (r + h)), [(1e3, 1e8), (1e-6, 1e5)]),
    "third_side": (lambda a, b, t: sqrt(a * a + b * b - 2 * a * b * cos(t)), [(0.1, 100), (0.1, 100), (1e-12, 3)]),
}


def draw(ranges: list[Range], row: int, rng: random.Random) -> list[float]:
    """Spread by logarithm; in every other row, two inputs with one range are close together."""
    point = [
        rng.uniform(low, high) if low < 0 else math.exp(rng.uniform(math.log(low), math.log(high)))
        for low, high in ranges
    ]
    point = [float(f"{x:.4g}") for x in point]
    if row % 2 and ranges[1:2] == ranges[:1]:
        point[1] = point[0] * (1 + 10.0**-row)
    return point


def main() -> None:
    mp.prec = 2000
    lines: list[str] = []
    for name, (function, ranges) in CASES.items():
        rng = random.Random(name)
        for row in range(ROWS):
            point = draw(ranges, row, rng)
            lines.append("\t".join([name, *map(repr, [*point, float(function(*map(mpf, point)))])]))
    Path(__file__).with_suffix(".tsv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
