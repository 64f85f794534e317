"""Ice, on the scale of the hydrate lattices."""

from symeos.symbolic import Potential, R, T, i, n, sum_over
from symeos.symbolic.models.hydrate_terms import GAS_CONSTANT, empty_lattice

model = Potential(
    "ice_munck",
    gibbs=R * T * sum_over(i, n[i]) * empty_lattice(),
    gas_constant=GAS_CONSTANT,
    components=["H2O"],
    published={"Delta_mu": 0.0, "Delta_h": -6009.0, "Delta_cp": -39.16, "Delta_v": 1.6e-6},
    description="Ice less liquid water.",
    source="Munck, Skjold-Jørgensen and Rasmussen (1988), Chem. Eng. Sci. 43, 2661",
)
