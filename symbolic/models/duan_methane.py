"""Methane dissolved in brine, after Duan, Moller, Greenberg and Weare."""

from pathlib import Path

from symeos.symbolic import Potential, Scalar, T
from symeos.symbolic.models.duan_solubility_terms import IONS, SO4, Cl, Na, duan_gibbs, law
from symeos.symbolic.models.water_terms import bars, vapor_pressure

mu, lam = (law(name, 680, bars**2 / T) for name in ("mu_c", "lambda_Na_c"))
higher = Scalar("zeta") * Na * Cl + Scalar("sulfate") * SO4

model = Potential(
    "duan_methane",
    gibbs=duan_gibbs("CH4", vapor_pressure, mu, lam, higher),
    components=["H2O", "CH4", *IONS],
    published=Path(__file__).parent / "data" / "duan_methane.toml",
    T_range=(273.15, 523.15),
    P_range=(0, 1600e5),
    description="CH4 in Na-K-Ca-Mg-Cl-SO4 brine: the liquid of the solubility model duan_1992.",
    source="Duan, Moller, Greenberg and Weare (1992), Geochim. Cosmochim. Acta 56, 1451",
)
