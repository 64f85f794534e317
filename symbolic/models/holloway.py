"""Holloway's modified Redlich-Kwong equation."""

from math import inf

from sympy import Piecewise

from symeos.symbolic import Model, T, define
from symeos.symbolic.models.cubic_terms import cubic_residual
from symeos.symbolic.models.de_santis_terms import ATM_CM6, de_santis

t = define("t", T - 273.15)
water = Piecewise(
    (4221 - 31.227 * t + 8.7485e-2 * t**2 - 1.07295e-4 * t**3 + 4.86111e-8 * t**4, T <= 873.15),
    (166.8 - 0.19308 * t + 1.864e-4 * t**2 - 7.1288e-8 * t**3, T <= 1473.15),
    (140 - 0.05 * t, True),
)
gas = 73.03 - 0.0714 * t + 2.157e-5 * t**2
D, B = de_santis({"H2O": 1e6 * ATM_CM6 * water, "CO2": 1e6 * ATM_CM6 * gas})

model = Model(
    "holloway",
    residual=cubic_residual(D, B, d1=1, d2=0),
    covolume=B,
    T_range={"H2O": (623.15, inf), "CO2": (304.13, inf)},
    description="Holloway's modified Redlich-Kwong equation for hot H2O, CO2 and other gases.",
    source="Holloway (1977, 1981), as given by Bakker (2012), doi:10.5772/50315",
)
