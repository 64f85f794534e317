"""Saturated water, and the molalities of what is dissolved in it."""

from sympy import Expr, Rational, exp

from symeos.symbolic import P, T, define, i, is_species, n, sum_over

M_WATER, T_CRITICAL, BAR = 0.018015268, 647.096, 100_000


def amount(name: str) -> Expr:
    return sum_over(i, n[i] * is_species(name, i))


water = define("w", M_WATER * amount("H2O"))
"""The mass of water in kg."""
bars = define("p", P / BAR)
u = define("u", 1 - T / T_CRITICAL)

# Wagner and Pruss (1993), J. Phys. Chem. Ref. Data 22, 783: (coefficient, power of u).
_PRESSURE = (
    (-7.85951783, 1),
    (1.84408259, 1.5),
    (-11.7866497, 3),
    (22.6807411, 3.5),
    (-15.9618719, 4),
    (1.80122502, 7.5),
)
_DENSITY = (
    (1.99274064, 1),
    (1.09965342, 2),
    (-0.510839303, 5),
    (-1.75493479, 16),
    (-45.5170352, 43),
    (-6.74694450e5, 110),
)

vapor_pressure = define(
    "p_sat", 220.64 * exp(T_CRITICAL / T * sum(c * u**power for c, power in _PRESSURE))
)
"""In bar."""
_root = define("u_3", u ** Rational(1, 3))
liquid_volume = define("v_w", M_WATER / 322 / (1 + sum(c * _root**power for c, power in _DENSITY)))
"""In m3/mol."""
