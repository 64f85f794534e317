"""The Peng-Robinson equation."""

from sympy import sqrt

from symeos.symbolic import Model
from symeos.symbolic.models import cubic_terms as cubic
from symeos.symbolic.models.cubic_terms import omega

alpha = cubic.soave_alpha(lambda c: 0.37464 + 1.54226 * omega[c] - 0.26992 * omega[c] ** 2)
a, b = cubic.pure_constants(cubic.PENG_ROBINSON_OMEGAS, alpha)
D, B = cubic.one_fluid(a, b)

model = Model(
    "peng_robinson",
    residual=cubic.cubic_residual(D, B, d1=1 + sqrt(2), d2=1 - sqrt(2)),
    covolume=B,
    description="The Peng-Robinson equation, with one-fluid mixing rules.",
    source="Peng and Robinson (1976), Ind. Eng. Chem. Fundam. 15, 59",
)
