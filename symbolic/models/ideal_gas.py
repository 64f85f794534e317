"""The pure ideal gases, in the form that reference equations of state give them."""

from sympy import exp, log

from symeos.symbolic import P, Potential, Pure, R, T, Table, i, n, sum_over

constant = Pure("ideal_constant", default=0)
enthalpy = Pure("ideal_enthalpy", unit="K", default=0)
logarithm = Pure("ideal_logarithm")
power = Table("ideal_power", "n t", per="component").row(i)
vibration = Table("ideal_vibration", "n theta", per="component").row(i)

# The molar Helmholtz energy over RT, at a density of 1 mol/m3.
standard = (
    constant[i]
    + enthalpy[i] / T
    - logarithm[i] * log(T)
    + sum_over(power, power.n * T**power.t)
    + sum_over(vibration, vibration.n * log(1 - exp(-vibration.theta / T)))
)

model = Potential(
    "ideal_gas",
    gibbs=R * T * sum_over(i, n[i] * (standard + 1 + log(P / (R * T)))),
    description="Gibbs energy of the unmixed ideal gases; it supplies h, s and cp.",
    source="the ideal-gas part of each substance's reference equation; see the substance table",
)
