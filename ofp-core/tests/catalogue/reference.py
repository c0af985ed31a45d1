"""Writes reference.tsv, the catalogue's independent values, with mpmath.

Run it as `python reference.py`. An argument is an f64, or an exact sum written `1|-1e-300`.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import mpmath as m

Real = Any  # mpmath has no type annotations
Function = Callable[..., Real]
Points = Sequence[float | str]
DIGITS = 45
CANCELLING = ("ln_", "legendre", "beta", "carlson", "elliptic")

POSITIVE: Points = [1e-300, 0.003, 0.7, 2.5, 9.25, 31.5, 170.3]
BOTH: Points = [*POSITIVE, -1e-20, -0.4, -6.5, -150.2]
WIDE: Points = [*BOTH, 1e300, -3e15]
UNIT: Points = [1e-300, 0.003, 0.3, 0.7, 0.99, "1|-1e-300"]
ORDERS: Points = [3.0, -2.0, 0.3, -4.5, 40.25, "1|-1e-220"]


def root(function: Function, start: float) -> float:
    """The f64 next to a root."""
    with m.workdps(40):
        return float(m.findroot(function, start))


def erfc_inv(q: Real) -> Real:
    if q > 1:
        return -erfc_inv(2 - q)
    if q > 1e-5:
        return m.erfinv(1 - q)
    with m.workdps(2 * DIGITS):
        return m.findroot(lambda x: m.log(m.erfc(x) / q), m.sqrt(-m.log(q)))


def erfcx(x: Real) -> Real:
    return m.hyperu(0.5, 0.5, x * x) / m.sqrt(m.pi) if x > 1e9 else m.exp(x * x) * m.erfc(x)


def ln_normal_cdf(x: Real) -> Real:
    return m.log1p(-m.ncdf(-x)) if x > 0 else m.log(m.ncdf(x))


def legendre_q0(x: Real) -> Real:
    return m.atanh(x if abs(x) < 1 else 1 / x)


def spherical(bessel: Function, order: int, rate: int) -> Function:
    def value(x: Real) -> Real:
        if x < 0:
            return value(-x) * (-1) ** (order + (bessel is m.bessely))
        return m.sqrt(m.pi / (2 * x)) * bessel(order + 0.5, x) * m.exp(rate * x)

    return value


def besseli(order: Real, x: Real) -> Real:
    """mpmath's own does not converge at a negative integer order and a tiny x."""
    return m.besseli(abs(order) if m.isint(order) else order, x)


def cylinder(bessel: Function, rate: int, *order: int) -> Function:
    return lambda *args: bessel(*order, *args) * m.exp(rate * abs(args[-1]))


def fermi_dirac(order: float) -> Function:
    def value(x: Real) -> Real:
        with m.workdps(2 * DIGITS):
            return -m.polylog(order + 1, -m.exp(x))

    return value


def cases() -> Iterator[tuple[Any, ...]]:
    """Each name, its function, and the points of each argument."""
    yield "erf", m.erf, BOTH
    yield "erfc", m.erfc, BOTH
    yield "erfcx", erfcx, [*BOTH, 1e300]
    yield "erfi", m.erfi, BOTH
    yield "dawson", lambda x: x * m.hyp1f1(1, 1.5, -x * x), WIDE
    yield "ln_erfc", lambda x: m.log(m.erfc(x)), [*BOTH, 1e100]
    yield "normal_pdf", m.npdf, BOTH
    yield "normal_cdf", m.ncdf, BOTH
    yield "normal_sf", lambda x: m.ncdf(-x), BOTH
    yield "ln_normal_cdf", ln_normal_cdf, [*BOTH, -1e100]
    yield "erf_inv", lambda y: m.erfinv(y) if y < 0.9 else erfc_inv(1 - y), [*UNIT, -0.6]
    yield "erfc_inv", erfc_inv, [*UNIT, 1.2, 1.9]
    yield "normal_ppf", lambda p: -m.sqrt(2) * erfc_inv(2 * p), [*UNIT, "0.5|1e-300"]
    yield "normal_isf", lambda p: m.sqrt(2) * erfc_inv(2 * p), UNIT
    integers = ["1|1e-200", "2|-1e-30", "-3|1e-100", 5.001]
    yield "gamma", m.gamma, [*BOTH, *integers]
    yield "rgamma", m.rgamma, [*BOTH, *integers]
    yield "lgamma", m.loggamma, [*BOTH, *integers, 1e300, -2.4570247382208006]
    yield "digamma", m.digamma, [*BOTH, *integers, 1e300, root(m.digamma, 1.4)]
    yield "trigamma", lambda x: m.psi(1, x), [*BOTH, *integers, 1e300]
    yield "polygamma", m.psi, [2.0, 25.0], [1e-20, 0.7, -6.4, -150.2, 1e9]
    yield "beta", m.beta, [1e-30, 2.5, -0.3], [0.7, 40.5, 1e100]
    yield "ln_beta", lambda a, x: m.log(m.beta(a, x)), [1e-30, 2.5, 1e9], [0.7, 40.5, 1e100]
    shapes: list[Points] = [[1e-12, 3.5, 120.0], [1e-60, 2.5, 110.0, 400.0]]
    yield "gamma_p", lambda a, x: m.gammainc(a, 0, x, regularized=True), *shapes
    yield "gamma_q", lambda a, x: m.gammainc(a, x, regularized=True), *shapes
    yield "zeta", m.zeta, [*BOTH, "1|1e-100", "-2|1e-100"]
    kinds = {"j": (m.besselj, 0), "y": (m.bessely, 0), "i": (besseli, -1), "k": (m.besselk, 1)}
    for kind, (bessel, rate) in kinds.items():
        for scale in sorted({0, rate}, key=abs):
            suffix = "_scaled" if scale else ""
            extra = [1e300] if scale == rate else []
            negative = [-0.4, -150.2] if kind in "ji" else []
            for order in (0, 1):
                function = cylinder(bessel, scale, order)
                roots = [] if rate else [root(function, 5.5 + 1.5 * (order - (kind == "y")))]
                points = [*POSITIVE, *extra, *negative, *roots]
                yield f"bessel_{kind}{order}{suffix}", function, points
            name = f"bessel_{kind}nu{suffix}"
            yield name, cylinder(bessel, scale), ORDERS[: 3 if scale else 6], [1e-120, 7.5, 300.5]
        for order in range(3):
            name = f"sph_{kind}{order}{'_scaled' if rate else ''}"
            points = [1e-300, 0.7, 9.25, 1e300, *([] if kind == "k" else [-2.5])]
            yield name, spherical(bessel, order, rate), points
    yield "dilog", lambda x: m.polylog(2, x), [*WIDE, 1.5, -0.8, "1|-1e-30", 12.595170369845016]
    yield "expint_ei", m.ei, [*BOTH, root(m.ei, 0.37)]
    yield "expint_e1", m.e1, BOTH
    yield "expint_e2", lambda x: m.exp(-x) + x * m.ei(-x), BOTH
    yield "si", m.si, WIDE
    yield "ci", m.ci, [*POSITIVE, 1e300, root(m.ci, 0.6)]
    yield "shi", m.shi, BOTH
    yield "chi", m.chi, [*BOTH, root(m.chi, 0.52)]
    branch = [math.nextafter(-1 / math.e, 0), -0.3678, -0.25, -0.1, -1e-300]
    yield "lambert_w0", m.lambertw, [*POSITIVE, 1e300, *branch]
    yield "lambert_wm1", lambda x: m.lambertw(x, -1), branch
    yield "fresnel_c", m.fresnelc, WIDE
    yield "fresnel_s", m.fresnels, WIDE
    levels = {"m1": -1, "0": 0, "1": 1, "2": 2, "mhalf": -0.5, "half": 0.5, "3half": 1.5}
    for name, level in levels.items():
        yield f"fermi_dirac_{name}", fermi_dirac(level), [1e-9, 0.3, -0.7, 2.5, -20.5, 170.3]
    yield "legendre_q0", legendre_q0, [*WIDE, "1|1e-300"]
    yield "legendre_q1", lambda x: x * legendre_q0(x) - 1, [*WIDE, 0.8335565596009647]
    yield "carlson_rc", m.elliprc, [1e-100, 2.0], [1e-300, 0.5, 2.1, -3.0, 1e300]
    yield "carlson_rf", m.elliprf, [0.0, 0.5], [1e-200, 2.0], [0.7, 1e200]
    yield "carlson_rd", m.elliprd, [0.0, 0.5], [1e-200, 2.0], [0.7, 1e200]
    yield "carlson_rj", m.elliprj, [0.0, "1|-1e-237"], [1.0], [1.0, 3.5], [1e-30, 0.7, 1e14]
    yield "elliptic_k", m.ellipk, [*UNIT, -6.5, -1e300]
    yield "elliptic_e", m.ellipe, [*UNIT, -6.5, -1e300]
    yield "elliptic_k_modulus", lambda k: m.ellipk(k * k), [*UNIT, -0.4]
    yield "elliptic_e_modulus", lambda k: m.ellipe(k * k), [*UNIT, -0.4]


def value(name: str, function: Function, arguments: Sequence[str]) -> str:
    """The real part, with digits to spare where an argument or the formula needs them."""
    terms = [[float(term) for term in argument.split("|")] for argument in arguments]
    extreme = max(abs(math.log10(abs(term or 1))) for term in itertools.chain(*terms))
    spare = 2.2 if name.startswith(CANCELLING) else 1.0 * ("|" in "".join(arguments))
    with m.workdps(2 * DIGITS + int(spare * extreme)):
        result = m.re(function(*(m.fsum(argument) for argument in terms)))
    return str(m.nstr(result, DIGITS, min_fixed=-4, max_fixed=6))


def main() -> None:
    lines = ["# Written by reference.py: name, arguments, value."]
    for name, function, *axes in cases():
        for point in itertools.product(*axes):
            arguments = [str(argument) for argument in point]
            lines.append("\t".join([name, *arguments, value(name, function, arguments)]))
    Path(__file__).with_name("reference.tsv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
