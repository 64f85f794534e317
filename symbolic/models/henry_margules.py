"""CO2, H2S and CH4 dissolved in NaCl brine, in the form of Dubessy and Tarantola.

Over RT, dG/dn of water and of each gas is the logarithm of its fugacity in bar.
"""

import tomllib
from pathlib import Path

from sympy import exp, log

from symeos.symbolic import P, Potential, Pure, R, T, define, i, is_species, n, sum_over
from symeos.symbolic.models import pitzer_nacl
from symeos.symbolic.models.pitzer_terms import salt
from symeos.symbolic.models.water_terms import (
    BAR,
    T_CRITICAL,
    amount,
    liquid_volume,
    u,
    vapor_pressure,
)
from symeos.symbolic.models.wet_gas_terms import steam_fugacity

CONSTANTS = Path(__file__).parent / "data" / "henry_margules.toml"

h1, h2, h3 = (Pure(name, default=0)[i] for name in ("h1", "h2", "h3"))
A0, A1, A2, B = (Pure(name, default=0)[i] for name in ("A0", "A1", "A2", "B"))
s0, s1, s2, s3 = (Pure(name, default=0)[i] for name in ("s0", "s1", "s2", "s3"))
v0, v1 = (Pure(name, unit="m3/mol", default=0)[i] for name in ("v0", "v1"))
kappa, eta = Pure("kappa", unit="1/Pa", default=0)[i], Pure("eta", unit="kg/mol", default=0)[i]

is_gas = define("g", 1 - is_species("H2O", i) - is_species("NaCl", i))
n_water, n_gas = define("n_w", amount("H2O")), define("n_g", sum_over(i, n[i] * is_gas))
N = define("N", n_water + n_gas)
x, theta = define("x", n_gas / N), define("theta", (T - 373.15) / 100)
overpressure = define("Delta_P", P - vapor_pressure * BAR)
compression = overpressure / (R * T)

# Henry's constant at the vapour pressure of water, raised to P after Krichevsky and Kasarnovsky.
t = T / T_CRITICAL
ln_henry = define("ln_K", log(vapor_pressure) + (h1 + h2 * u**0.355) / t + h3 * t**-0.41 * exp(u))
# The gas swells near the critical point of water. That pressure and salt lessen this is our term.
distance = define("d", u + kappa * overpressure + eta * salt)
gases = sum_over(i, n[i] * is_gas * (ln_henry + log(n[i])))
gases += compression * sum_over(i, n[i] * (v0 + v1 / distance)) - n_gas * log(N)

ln_steam = define("ln_f_sat", log(steam_fugacity(vapor_pressure)))
solvent = n_water * (ln_steam + liquid_volume * compression + log(n_water / N))

# Margules, less its value at infinite dilution, which Henry's constant holds already.
A = define("A", A0 + A1 * theta + A2 * theta**2)
margules = -x * sum_over(i, n[i] * A) + x * (2 * x - 3) * sum_over(i, n[i] * B)

first = define("s", s0 + s1 * theta + s2 * theta**2)
setchenow = log(10) * salt * (sum_over(i, n[i] * first) + salt * sum_over(i, n[i] * s3))

model = Potential(
    "henry_margules",
    gibbs=R * T * (gases + solvent + margules + setchenow) + pitzer_nacl.model.gibbs,
    components=["H2O", "CO2", "NaCl", "H2S", "CH4"],
    published=pitzer_nacl.model.published | tomllib.loads(CONSTANTS.read_text(encoding="utf-8")),
    T_range={"CO2": (273.15, 573.15), "H2S": (273.15, 573.15), "CH4": (273.15, 523.15)},
    P_range={"CO2": (0, 1500e5), "H2S": (0, 320e5), "CH4": (0, 2000e5)},
    description="CO2, H2S and CH4 in NaCl brine: the liquid of the solubility model of this name.",
    source="the form of Dubessy and Tarantola, with parameters fitted by symeos",
)
