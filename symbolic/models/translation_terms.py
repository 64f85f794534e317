"""Volume translation (Peneloux et al. 1982), for any model."""

from sympy import Expr, log

from symeos.symbolic import R, T, V
from symeos.symbolic.models.cubic_terms import N


def translated(residual: Expr, C: Expr) -> Expr:
    """The residual energy of the fluid whose every volume is smaller by C, a sum over amounts."""
    return residual.xreplace({V: V + C}) - N * R * T * log(1 + C / V)
