"""Water in the Peng-Robinson equation, after Soreide and Whitson (1992)."""

from sympy import Expr, exp, log, sqrt

from symeos.symbolic import T, Unknown, define, solve_for

OMEGAS = (0.45724, 0.07780)
"""Rounded as in the original, with which its constants were fitted."""
_TC, _PC = 647.3, 221.2


def water_alpha(reduced: Expr) -> Expr:
    return (1 + 0.4530 * (1 - reduced) + 0.0034 * (reduced**-3 - 1)) ** 2


def steam_fugacity(p: Expr) -> Expr:
    """Of pure water vapour at the pressure `p`; both in bar."""
    t, Z = T / _TC, Unknown("Z", positive=True)
    A = define("A_w", OMEGAS[0] * water_alpha(t) * p / _PC / t**2)
    B = define("B_w", OMEGAS[1] * p / _PC / t)
    cubic = (Z - B - 1) * (Z**2 + 2 * B * Z - B**2) + A * (Z - B)
    attraction = A / (sqrt(8) * B) * log(1 + sqrt(8) * B / (Z + (1 - sqrt(2)) * B))
    return solve_for({Z: 1}, [cubic], p * exp(Z - 1 - attraction) / (Z - B))
