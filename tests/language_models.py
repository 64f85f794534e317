"""Declarations that use every part of the language. They describe no real fluid."""

import sympy
from sympy import Piecewise, Rational, exp, log, sqrt

from symeos.symbolic import (
    Model,
    P,
    Pair,
    Potential,
    Pure,
    R,
    Scalar,
    T,
    Table,
    Triple,
    Unknown,
    V,
    by_species,
    define,
    i,
    j,
    k,
    l,
    m,
    n,
    solve_for,
    sum_over,
)

b, a = Pure("b", default=3e-5), Pure("a", default=0.3)
N, B = sum_over(i, n[i]), sum_over(i, n[i] * b[i])
repulsion = -N * R * T * log(1 - B / V)
PUBLISHED = {"a": {"CO2": 0.36, "CH4": 0.23, "N2": 0.14}, "b": {"CO2": 4.3e-5, "N2": 3.9e-5}}
SKEW = {"CO2/CH4": 0.3, "CH4/CO2": -0.2, "N2/CO2": 0.15}
skew = Pair("skew", default=0, symmetric=False)


def sums():
    psi = Triple("psi", default=0.1)
    five = (i, j, k, l, m)
    virial = sum_over(
        five,
        sympy.prod(n[c] for c in five) * (sum(b[c] for c in five) / 5) ** 4 * exp(-T * a[i] / 300),
    )
    triple = sum_over((i, j, k), n[i] * n[j] * n[k] * psi[i, j, k] * b[i] * b[j])
    wilson = sum_over(i, n[i] * log(sum_over(j, n[j] * exp(skew[i, j] * 300 / T)) / N))
    inner = sum_over((i, j), n[i] * n[j] * sqrt(a[i] * a[j]) * (1 + skew[i, j] * n[i] / N * B / V))
    return Model(
        "sums",
        residual=repulsion - inner / V + R * T * (virial / V**4 + triple / V**2 + wilson * B / V),
        covolume=B,
        published=PUBLISHED | {"skew": SKEW, "psi": {"CO2/CH4/N2": 0.7}},
    )


def association():
    X, screening = Unknown("X", positive=True), Unknown("screening", positive=True)
    strength = sqrt(b[i] * b[j]) * (exp(Scalar("bond", default=900) * (a[i] + a[j]) / T) - 1)
    bonded = solve_for(
        {X[i]: Rational(1, 2), screening: 1},
        [
            X[i] * (1 + screening * sum_over(j, n[j] * X[j] * strength) / V) - 1,
            screening**2 * (1 + sum_over(i, n[i] * b[i] * X[i]) / V) - 1,
        ],
        sum_over(i, n[i] * (log(X[i]) - X[i] / 2 + Rational(1, 2))),
    )
    y = Unknown("y")
    softness = solve_for({y: 1}, [y**3 + y - T / 200], y)
    attraction = sum_over(i, n[i] * sqrt(a[i])) ** 2 / (V * softness)
    return Model(
        "association",
        residual=repulsion - attraction + R * T * bonded,
        covolume=B,
        published=PUBLISHED,
    )


def tables():
    own = Table("own", "c d t", per="component").row(i)
    shared = Table("shared", "c d", per="pair").row(i, j)
    common = Table("common", "c").row()
    delta, tau = define("delta", B / V), define("tau", sum_over(i, n[i] * a[i]) / N * 1000 / T)
    law = by_species(i, {"CO2": Piecewise((T / 300, (T > 100) & (T < 2000)), (1, True))}, 0.5)
    functions = [sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh, sympy.asin]
    functions += [sympy.acos, sympy.atan, sympy.asinh, sympy.atanh, sympy.sech]
    zoo = sum(f(delta) for f in functions) + sympy.acosh(2 + delta) + tau**delta + abs(delta - 2)
    # This root is NaN at the sampled states, where its branch is not taken.
    zoo += Piecewise((define("root", sqrt(delta - 5)), delta > 5), (0, True))
    reduced = (
        sum_over((i, own), n[i] * law * own.c * delta**own.d * tau**own.t * exp(-delta))
        + sum_over((i, j), n[i] * n[j] / N * sum_over(shared, shared.c * delta**shared.d))
        + N * sum_over(common, common.c) * delta * (zoo / 100 + sympy.Max(delta, tau))
    )
    published = {
        "own": {"CO2": [[-3, 1, 1.5], [0.4, 2, 0.5]], "CH4": [[-2, 1, 1]], "N2": [[-2, 1, 2]]},
        "shared": {"CO2/CH4": [[0.1, 1], [-0.2, 2.5]]},
        "common": [[0.01], [0.02]],
    }
    return Model(
        "tables", residual=repulsion + R * T * reduced, covolume=B, published=PUBLISHED | published
    )


def from_pressure():
    D = sum_over((i, j), n[i] * n[j] * sqrt(a[i] * a[j] * 300 / T))
    pressure = N * R * T / (V - B) - D / (V * (V + B))
    return Model("from_pressure", pressure=pressure, covolume=B, published=PUBLISHED)


def excess():
    margules = sum_over((i, j), n[i] * n[j] * skew[i, j] * (1 + n[i] / N) * (1 + P / 1e8)) / N
    gibbs = R * T * margules * exp(100 / T) + B * P * (1 - P * T / 1e12)
    return Potential("excess", gibbs=gibbs, published={"b": PUBLISHED["b"], "skew": SKEW})


LANGUAGE_MODELS = {f.__name__: f for f in (sums, association, tables, from_pressure, excess)}
