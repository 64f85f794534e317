"""Van der Waals mixtures of equal sizes, in the parameters of van Konynenburg and Scott (1980)."""

from typing import Any

import numpy as np
from sympy import log

import symeos
from symeos.symbolic import Model, Pure, R, Scalar, T, V, i, n, sum_over

zeta, Lambda = Scalar("zeta", default=0.3), Scalar("Lambda", default=0.1)
N, excess = sum_over(i, n[i]), sum_over(i, n[i] * Pure("sign")[i])
a, b = 0.3, 4e-5
# a11 = a (1 - zeta), a22 = a (1 + zeta) and a12 = a (1 - Lambda).
D = a * (N**2 + zeta * N * excess - Lambda * (N**2 - excess**2) / 2)

model = Model(
    "equal_spheres",
    residual=-N * R * T * log(1 - b * N / V) - D / V,
    covolume=b * N,
    T_range=(0, np.inf),
)


def fluid() -> symeos.Fluid:
    return symeos.Fluid(model, ["light", "heavy"], sign=[-1, 1])


def global_diagram() -> Any:
    zetas, Lambdas = np.linspace(0.02, 0.8, 27), np.linspace(-0.29, 0.55, 22)
    return symeos.global_phase_diagram(fluid(), ("zeta", zetas), ("Lambda", Lambdas)).plot()


FIGURES = {"global-van-der-waals": global_diagram}
