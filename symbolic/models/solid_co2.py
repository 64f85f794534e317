"""Solid CO2: its chemical potential over that of the ideal gas at 1 bar, RT ln(f/bar)."""

from pathlib import Path

from symeos.symbolic import P, Potential, R, Scalar, T, define, i, n, sum_over

T_triple, v_solid = Scalar("T_triple", unit="K"), Scalar("v_solid", unit="m3/mol")
A, B, C = Scalar("A"), Scalar("B", unit="1/K"), Scalar("C", unit="K")

ln_f = define("ln_f", A + B * (T - T_triple) + C * (1 / T - 1 / T_triple))

model = Potential(
    "solid_co2",
    gibbs=sum_over(i, n[i]) * (R * T * ln_f + P * v_solid),
    published=Path(__file__).parent / "data" / "solid_co2.toml",
    components=["CO2"],
    description="Incompressible solid CO2, relative to the ideal gas at 1 bar.",
    source="Thiery, van den Kerkhof and Dubessy (1994), Eur. J. Mineral. 6, 753",
)
