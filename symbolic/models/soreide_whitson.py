"""The Peng-Robinson equation with Soreide and Whitson's law for water: a wet gas."""

from pathlib import Path

from sympy import sqrt

from symeos.symbolic import Model, T, by_species
from symeos.symbolic.models import cubic_terms as cubic
from symeos.symbolic.models.cubic_terms import Tc, omega
from symeos.symbolic.models.wet_gas_terms import OMEGAS, water_alpha

gas_alpha = cubic.soave_alpha(lambda c: 0.37464 + 1.54226 * omega[c] - 0.26992 * omega[c] ** 2)
a, b = cubic.pure_constants(
    OMEGAS, lambda c: by_species(c, {"H2O": water_alpha(T / Tc[c])}, gas_alpha(c))
)
D, B = cubic.one_fluid(a, b)

model = Model(
    "soreide_whitson",
    residual=cubic.cubic_residual(D, B, d1=1 + sqrt(2), d2=1 - sqrt(2)),
    covolume=B,
    components=["H2O", "CO2", "H2S", "CH4"],
    published=Path(__file__).parent / "data" / "soreide_whitson.toml",
    description="Peng-Robinson for the gas-rich phase beside brine. Its kij do not suit the brine.",
    source="Soreide and Whitson (1992), Fluid Phase Equilib. 77, 217",
)
