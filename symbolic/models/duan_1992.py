"""The equation of Duan, Moller and Weare for pure CH4, CO2 and H2O."""

from pathlib import Path

from symeos.symbolic import Model, Pure, R, define, i, n, sum_over
from symeos.symbolic.models.benedict_terms import Pc, Tc, benedict_residual, own, tau

a = {number: own(f"a{number}") for number in range(1, 13)}
B, C, D, E = (
    define(name, a[first] + a[first + 1] * tau**2 + a[first + 2] * tau**3)
    for name, first in zip("BCDE", (1, 4, 7, 10), strict=True)
)

model = Model(
    "duan_1992",
    residual=benedict_residual({1: B, 2: C, 4: D, 5: E}, own("alpha")),
    # The isotherms turn over at higher densities.
    covolume=sum_over(i, n[i] * R * Tc[i] / (Pc[i] * Pure("delta_max")[i])),
    gas_constant=8.314467,
    mixtures=False,
    published=Path(__file__).parent / "data" / "duan_1992.toml",
    components=["CH4", "CO2", "H2O"],
    T_range=(273.15, 1273.15),
    P_range=(0, 8000e5),
    description="The equation of Duan, Moller and Weare for pure CH4, CO2 and H2O.",
    source="Duan, Moller and Weare (1992), Geochim. Cosmochim. Acta 56, 2605",
)
