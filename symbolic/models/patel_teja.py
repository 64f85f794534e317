"""The Patel-Teja equation."""

from symeos.symbolic import Model, define
from symeos.symbolic.models.cubic_terms import omega, soave_alpha
from symeos.symbolic.models.three_constant_terms import three_constant

residual, B = three_constant(
    zeta=lambda c: define("zeta", 0.329032 - 0.076799 * omega[c] + 0.0211947 * omega[c] ** 2),
    alpha=soave_alpha(lambda c: 0.452413 + 1.30982 * omega[c] - 0.295937 * omega[c] ** 2),
)

model = Model(
    "patel_teja",
    residual=residual,
    covolume=B,
    description="The three-constant cubic equation of Patel and Teja, in its generalised form.",
    source="Patel and Teja (1982), Chem. Eng. Sci. 37, 463",
)
