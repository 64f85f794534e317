"""A mixture of hard spheres (Boublik 1970; Mansoori et al. 1971)."""

from collections.abc import Callable

from sympy import Expr, log

from symeos.symbolic import R, T, V, define


def hard_spheres(moment: Callable[[int], Expr]) -> Expr:
    """A - A_ideal in J. `moment(p)` sums amount times size**p over the spheres.

    A size is the cube root of the volume, in m3/mol, that the spheres themselves fill.
    """
    M0, M1, M2, M3 = (define(f"M_{power}", moment(power)) for power in range(4))
    eta, q = define("eta", M3 / V), define("q", M2**3 / M3**2)
    return R * T * (3 * M1 * M2 / (V - M3) + q * eta / (1 - eta) ** 2 + (q - M0) * log(1 - eta))
