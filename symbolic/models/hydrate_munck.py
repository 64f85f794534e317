"""A gas hydrate with the empirical Langmuir constants of Munck et al. (1988)."""

from pathlib import Path

from sympy import Expr, exp

from symeos.symbolic import Potential, Pure, T, i
from symeos.symbolic.models.hydrate_terms import GAS_CONSTANT, GUESTS, hydrate_potential


def langmuir(size: str) -> Expr:
    A, B = Pure(f"A_{size}", unit="K/atm", default=0), Pure(f"B_{size}", unit="K", default=0)
    return A[i] * exp(B[i] / T) / (1.01325 * T)


model = Potential(
    "hydrate_munck",
    gibbs=hydrate_potential(langmuir("small"), langmuir("large")),
    gas_constant=GAS_CONSTANT,
    components=GUESTS,
    published=Path(__file__).parent / "data" / "hydrate_munck.toml",
    description="Water in structure II hydrate; n holds fugacities in bar.",
    source="Munck, Skjold-Jørgensen and Rasmussen (1988), Chem. Eng. Sci. 43, 2661",
)
