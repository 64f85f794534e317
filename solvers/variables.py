"""The variables of every system of equations, and which of them a problem leaves free.

A point is ln T, a pressure variable, then ln rho_i of each phase in turn, then any extras.
"""

from typing import NamedTuple

from symeos.solvers.core import Core
from symeos.solvers.jit import inline
from symeos.solvers.memory import Integers, Matrix, Vector, indirect

LN_T, PRESSURE, DENSITIES = 0, 1, 2
HELD = -1

call_system = indirect(None, Core, Vector, Vector, Vector, Matrix)
"""`system(core, data, x, f, jacobian)` fills its equations and the non-zero derivatives."""


class Problem(NamedTuple):
    """A system with some variables held or tied.

    Variable j moves with the free unknown `groups[j]`, or is `HELD`. Tying a phase's ln rho_i
    fixes its composition. One more free unknown than equations makes a curve.
    """

    system: int
    equations: int
    free: int
    phases: int
    data: Vector
    groups: Integers


@inline
def phase_start(core: Core, phase: int) -> int:
    """Where the ln rho_i of one phase start."""
    return DENSITIES + phase * core.size
