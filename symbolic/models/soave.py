"""The Soave-Redlich-Kwong equation."""

from symeos.symbolic import Model
from symeos.symbolic.models import cubic_terms as cubic
from symeos.symbolic.models.cubic_terms import omega

alpha = cubic.soave_alpha(lambda c: 0.480 + 1.574 * omega[c] - 0.176 * omega[c] ** 2)
a, b = cubic.pure_constants(cubic.REDLICH_KWONG_OMEGAS, alpha)
D, B = cubic.one_fluid(a, b)

model = Model(
    "soave",
    residual=cubic.cubic_residual(D, B, d1=1, d2=0),
    covolume=B,
    description="The Soave-Redlich-Kwong equation, with one-fluid mixing rules.",
    source="Soave (1972), Chem. Eng. Sci. 27, 1197",
)
