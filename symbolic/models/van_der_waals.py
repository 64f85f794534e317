"""The van der Waals equation."""

from symeos.symbolic import Model
from symeos.symbolic.models import cubic_terms as cubic

a, b = cubic.pure_constants(cubic.VAN_DER_WAALS_OMEGAS, alpha=lambda c: 1)
D, B = cubic.one_fluid(a, b)

model = Model(
    "van_der_waals",
    residual=cubic.cubic_residual(D, B, d1=0, d2=0),
    covolume=B,
    description="The van der Waals equation, with one-fluid mixing rules.",
    source="van der Waals (1873), thesis, Leiden",
)
