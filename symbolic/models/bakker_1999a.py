"""Bakker's modified Redlich-Kwong equation, declared by its pressure as he does."""

from math import inf

from symeos.symbolic import Model, R, T, V
from symeos.symbolic.models.cubic_terms import N
from symeos.symbolic.models.de_santis_terms import de_santis

# Bakker (2012), eqs 112-115. His unit, 1e6 MPa cm6 K**0.5/mol2, is the SI one.
D, B = de_santis(
    {
        "H2O": 9.4654 - 2024.6 / T + 1.4928e6 / T**2 + 7.57e8 / T**3,
        "CO2": -1.2887 + 5936.3 / T - 1.4124e6 / T**2 + 1.1767e8 / T**3,
        "CH4": -1.1764 + 3521.6 / T - 1.155e6 / T**2 + 1.1767e8 / T**3,
        "N2": 0.060191 - 200.59 / T + 0.15386e6 / T**2,
    }
)

model = Model(
    "bakker_1999a",
    pressure=N * R * T / (V - B) - D / (V * (V + B)),
    covolume=B,
    components=["H2O", "CO2", "CH4", "N2"],
    T_range=(323.15, inf),
    description="Bakker's modified Redlich-Kwong equation for H2O, CO2, CH4 and N2.",
    source="Bakker (1999), as given by Bakker (2012), doi:10.5772/50315",
)
