"""Brines, gas hydrates and fluid inclusions."""

from symeos.geology import h2o_nacl
from symeos.geology._solubility import bubble_pressure, gas_solubility, isopleth

__all__ = [
    "bubble_pressure",
    "gas_solubility",
    "h2o_nacl",
    "isopleth",
]
