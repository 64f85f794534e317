"""Brines, gas hydrates and fluid inclusions."""

from symeos.geology import h2o_nacl
from symeos.geology._aqueous import aqueous_inclusion
from symeos.geology._carbonic import carbonic_inclusion
from symeos.geology._carbonic_diagram import carbonic_diagram, solid_liquid_gas
from symeos.geology._carbonic_forward import carbonic_transitions
from symeos.geology._clathrate import clathrate_inclusion
from symeos.geology._hydrates import hydrate_equilibrium, hydrate_quadruple_point
from symeos.geology._inclusion_table import inclusion_table
from symeos.geology._ion_pairs import nacl_with_ion_pairs
from symeos.geology._sediments import hydrate_filling, hydrate_zone, methane_saturation
from symeos.geology._solubility import bubble_pressure, gas_solubility, isopleth

__all__ = [
    "aqueous_inclusion",
    "bubble_pressure",
    "carbonic_diagram",
    "carbonic_inclusion",
    "carbonic_transitions",
    "clathrate_inclusion",
    "gas_solubility",
    "h2o_nacl",
    "hydrate_equilibrium",
    "hydrate_filling",
    "hydrate_quadruple_point",
    "hydrate_zone",
    "inclusion_table",
    "isopleth",
    "methane_saturation",
    "nacl_with_ion_pairs",
    "solid_liquid_gas",
]
