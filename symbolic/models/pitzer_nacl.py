"""NaCl brine from 0 to 300 C, in Pitzer's form."""

from pathlib import Path

from sympy import Expr, log

from symeos.symbolic import Potential, T, Table, sum_over
from symeos.symbolic.models.pitzer_terms import pitzer_gibbs


def law(name: str) -> Expr:
    q = Table(name, "q1 q2 q3 q4 q5 q6 q7 q8").row()
    regular = q.q1 + q.q2 * T + q.q3 / T + q.q4 * log(T) + q.q6 * T**2
    return sum_over(q, regular + q.q5 / (T - 263) + q.q7 / (680 - T) + q.q8 / (T - 227))


model = Potential(
    "pitzer_nacl",
    gibbs=pitzer_gibbs(law("Aphi"), law("beta0"), law("beta1"), law("Cphi")),
    components=["H2O", "NaCl"],
    published=Path(__file__).parent / "data" / "pitzer_nacl.toml",
    T_range=(273.15, 573.15),
    T_floor=264.0,
    description="Activities in warm NaCl brine: the chemical potential of H2O is RT ln(a_w).",
    source="Møller (1988), Geochim. Cosmochim. Acta 52, 821",
)
