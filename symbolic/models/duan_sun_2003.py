"""CO2 dissolved in brine, after Duan and Sun."""

from pathlib import Path

from sympy import log

from symeos.symbolic import Potential, Scalar, T, define
from symeos.symbolic.models.duan_solubility_terms import (
    IONS,
    SO4,
    Ca,
    Cl,
    K,
    Mg,
    Na,
    duan_gibbs,
    law,
)
from symeos.symbolic.models.water_terms import bars

t = define("t", T / 647.29 - 1)
series = 5.8948420 * t + 59.876516 * t**2 + 26.654627 * t**3 + 10.637097 * t**4
water_pressure = define("p_w", 220.85 * (1 + t) * (1 - 38.640844 * (-t) ** 1.9 + series))

mu, lam, zeta = (
    law(name, 630, bars**2 / (630 - T) ** 2, T * log(bars))
    for name in ("mu_c", "lambda_Na_c", "zeta_c")
)
higher = zeta * Cl * (Na + K + Ca + Mg) + Scalar("sulfate") * SO4

model = Potential(
    "duan_sun_2003",
    gibbs=duan_gibbs("CO2", water_pressure, mu, lam, higher),
    components=["H2O", "CO2", *IONS],
    published=Path(__file__).parent / "data" / "duan_sun_2003.toml",
    T_range=(273.15, 533.15),
    P_range=(0, 2000e5),
    description="CO2 in Na-K-Ca-Mg-Cl-SO4 brine: the liquid of the solubility model of this name.",
    source="Duan and Sun (2003), Chem. Geol. 193, 257",
)
