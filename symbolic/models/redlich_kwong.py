"""The Redlich-Kwong equation."""

from sympy import sqrt

from symeos.symbolic import Model, T
from symeos.symbolic.models import cubic_terms as cubic
from symeos.symbolic.models.cubic_terms import Tc

a, b = cubic.pure_constants(cubic.REDLICH_KWONG_OMEGAS, alpha=lambda c: sqrt(Tc[c]) / sqrt(T))
D, B = cubic.one_fluid(a, b)

model = Model(
    "redlich_kwong",
    residual=cubic.cubic_residual(D, B, d1=1, d2=0),
    covolume=B,
    description="The Redlich-Kwong equation, with one-fluid mixing rules.",
    source="Redlich and Kwong (1949), Chem. Rev. 44, 233",
)
