"""Equations of state, declared in SymPy and compiled: properties, equilibria, phase diagrams.

What this module exports is public. Modules whose names start with an underscore, and
`symeos.solvers`, are private.
"""

from symeos._errors import (
    ConvergenceError,
    DeclarationError,
    FailedRowsWarning,
    InputError,
    NoSuchStateError,
    RangeWarning,
    SymeosError,
    SymeosWarning,
)
from symeos._fit import fit
from symeos._fluid import Fluid
from symeos._global_result import GlobalPhaseDiagram
from symeos._global_scan import global_phase_diagram
from symeos._lee_kesler import lee_kesler_volume
from symeos._potential import Mixture
from symeos._singular_search import singular_points
from symeos._state import State
from symeos._threads import set_threads

__version__ = "0.1.0"

__all__ = [
    "ConvergenceError",
    "DeclarationError",
    "FailedRowsWarning",
    "Fluid",
    "GlobalPhaseDiagram",
    "InputError",
    "Mixture",
    "NoSuchStateError",
    "RangeWarning",
    "State",
    "SymeosError",
    "SymeosWarning",
    "fit",
    "global_phase_diagram",
    "lee_kesler_volume",
    "set_threads",
    "singular_points",
]
