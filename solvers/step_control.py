"""How far a curve may go in one step, judged by what changes in its phases."""

from math import exp, inf, log
from typing import NamedTuple

from symeos.solvers.core import Core
from symeos.solvers.jit import jit
from symeos.solvers.memory import Vector, part
from symeos.solvers.variables import DENSITIES, LN_T, PRESSURE, phase_start

# The most that one step may change each, so that straight lines between points look smooth.
_LN_T, _PRESSURE, _FRACTION, _LN_DENSITY, _EXTRA = 0.02, 0.25, 0.025, 0.08, 0.05
_PURE = 1e-10


class Gap(NamedTuple):
    """Where the two most alike phases differ most: x[first] - x[second] = `size` > 0."""

    size: float
    first: int
    second: int


@jit
def narrowest_gap(core: Core, phases: int, x: Vector) -> Gap:
    narrowest = Gap(inf, 0, 0)
    for a in range(phases):
        for b in range(a):
            widest = Gap(-1.0, 0, 0)
            for i in range(core.size):
                first, second = phase_start(core, a) + i, phase_start(core, b) + i
                if x[first] < x[second]:
                    first, second = second, first
                if x[first] - x[second] > widest.size:
                    widest = Gap(x[first] - x[second], first, second)
            if widest.size < narrowest.size:
                narrowest = widest
    return narrowest


@jit
def longest_step(core: Core, phases: int, x: Vector, tangent: Vector) -> float:
    rate, thinness = abs(tangent[LN_T]) / _LN_T, 0.0
    for j in range(phase_start(core, phases), len(x)):
        rate = max(rate, abs(tangent[j]) / _EXTRA)
    densest = -inf
    for j in range(DENSITIES, phase_start(core, phases)):
        densest = max(densest, x[j])
    for phase in range(phases):
        start = phase_start(core, phase)
        ln_rho, change = part(x, start, core.size), part(tangent, start, core.size)
        density, growth = 0.0, 0.0
        for i in range(core.size):
            rho = exp(ln_rho[i] - densest)
            density, growth = density + rho, growth + rho * change[i]
        growth /= density
        ln_density = log(density) + densest
        # A thin vapour, and its pressure, may change by a large factor.
        thinness = max(thinness, 0.1 * (densest - ln_density))
        rate = max(rate, abs(growth) / (_LN_DENSITY + 0.1 * max(densest - ln_density, 0.0)))
        for i in range(core.size):
            ln_x = ln_rho[i] - ln_density
            # A trace may change by a large factor, if it stays a trace.
            allowed = _FRACTION * exp(-ln_x) if ln_x > -3.0 else max(0.5, -0.2 * ln_x)
            rate = max(rate, abs(change[i] - growth) / allowed)
    return 1.0 / max(rate, abs(tangent[PRESSURE]) / max(_PRESSURE, thinness))


@jit
def is_losing_a_component(core: Core, phases: int, x: Vector, tangent: Vector) -> bool:
    """Whether one component has all but left every phase, and is still leaving."""
    for i in range(core.size):
        leaving = core.size > 1
        for phase in range(phases):
            start = phase_start(core, phase)
            ln_rho, change = part(x, start, core.size), part(tangent, start, core.size)
            main = 0
            for j in range(core.size):
                main = j if ln_rho[j] > ln_rho[main] else main
            leaving &= ln_rho[i] - ln_rho[main] < log(_PURE) and change[i] - change[main] < -0.1
        if leaving:
            return True
    return False
