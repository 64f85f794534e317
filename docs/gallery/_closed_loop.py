"""A mixture of type VI: unlike molecules attract each other strongly only in the cold."""

from sympy import exp, log, sqrt

import symeos
from symeos.symbolic import Model, Pair, Pure, R, T, V, i, j, n, sum_over

a, b = Pure("a", unit="Pa m6/mol2"), Pure("b", unit="m3/mol")
kij, bond = Pair("kij", default=0), Pair("bond", default=0)
N, B = sum_over(i, n[i]), sum_over(i, n[i] * b[i])
unlike = 1 - kij[i, j] + bond[i, j] * exp(-T / 50)
D = sum_over((i, j), n[i] * n[j] * sqrt(a[i]) * sqrt(a[j]) * unlike)

model = Model("closed_loop", residual=-N * R * T * log(1 - B / V) - D / V, covolume=B)


def fluid() -> symeos.Fluid:
    return symeos.Fluid(model, ["A", "B"], a=[0.55, 0.65], b=3e-5, kij=0.2, bond=12)
