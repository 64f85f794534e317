"""NaCl brine near and below 0 C, in Pitzer's form."""

from pathlib import Path

from sympy import Expr, log

from symeos.symbolic import Potential, T, Table, sum_over
from symeos.symbolic.models.pitzer_terms import pitzer_gibbs


def law(name: str) -> Expr:
    q = Table(name, "q1 q2 q3 q4 q5 q6").row()
    return sum_over(q, q.q1 + q.q2 * T + q.q3 * T**2 + q.q4 * T**3 + q.q5 / T + q.q6 * log(T))


model = Potential(
    "pitzer_cold_nacl",
    gibbs=pitzer_gibbs(law("Aphi"), law("beta0"), law("beta1"), law("Cphi")),
    components=["H2O", "NaCl"],
    published=Path(__file__).parent / "data" / "pitzer_cold_nacl.toml",
    T_range=(233.15, 298.15),
    description="Activities in cold NaCl brine: the chemical potential of H2O is RT ln(a_w).",
    source="Spencer, Møller and Weare (1990), Geochim. Cosmochim. Acta 54, 575",
)
