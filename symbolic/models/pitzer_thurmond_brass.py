"""Cold NaCl brine as Dubessy, Thiery and Canals (1992) have it."""

from sympy import Expr, pi, sqrt

from symeos.symbolic import Potential, T, Table, sum_over
from symeos.symbolic.models.pitzer_terms import pitzer_gibbs

AVOGADRO, CHARGE, VACUUM, BOLTZMANN = 6.02214076e23, 1.602176634e-19, 8.8541878e-12, 1.380649e-23


def law(name: str) -> Expr:
    q = Table(name, "x1 x2 x3 x4 x5").row()
    terms = 2 * q.x1 + 2 * q.x2 / T + q.x3 * T**2 / 6 + q.x4 * T**3 / 12 + q.x5 * T**4 / 20
    return sum_over(q, terms)


# The permittivity is held at its value for 0 C, so the slope has the wrong trend with T.
bjerrum = CHARGE**2 / (4 * pi * VACUUM * 87.74 * BOLTZMANN * T)
Aphi = sqrt(2 * pi * AVOGADRO * 1000) * bjerrum**1.5 / 3

model = Potential(
    "pitzer_thurmond_brass",
    gibbs=pitzer_gibbs(Aphi, law("beta0"), law("beta1"), 2 * law("C")),
    components=["H2O", "NaCl"],
    published={
        "beta0": [[7.66249, -1004.72, -1.79001e-3, 1.15601e-5, -1.90346e-8]],
        "beta1": [[25.7468, -3257.71, -6.58529e-3, 4.49459e-5, -7.86640e-8]],
        "C": [[-0.534139, 71.3101, 1.22262e-4, -7.80262e-7, 1.27174e-9]],
    },
    T_range=(233.15, 298.15),
    description="Activities in cold NaCl brine, for the hydrate model dubessy_1992.",
    source="Thurmond and Brass (1988), as used by Dubessy, Thiery and Canals (1992)",
)
