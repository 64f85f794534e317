"""The temperature at which a closed volume becomes one phase on warming."""

from math import exp, isnan, nan, sqrt

from symeos.solvers.boundary import (
    classify,
    envelope_system,
    is_globally_stable,
    read_phases,
    set_point,
)
from symeos.solvers.core import Core, gradient
from symeos.solvers.jit import jit
from symeos.solvers.jobs import phase_length, store_phase
from symeos.solvers.linear import copy, scale, total
from symeos.solvers.memory import Vector, integers, matrix, row, vector
from symeos.solvers.newton import FAILED, newton
from symeos.solvers.stability import closed_volume_test
from symeos.solvers.states import closed_volume_status
from symeos.solvers.status import NEVER_HOMOGENEOUS, NEVER_SPLITS, NOT_CONVERGED, OK
from symeos.solvers.step_control import narrowest_gap
from symeos.solvers.variables import DENSITIES, HELD, LN_T, PRESSURE, Problem

TO_LIQUID, TO_VAPOR, CRITICAL = 0, 1, 2
_CRITICAL_GAP = 2e-3
"""Phases that differ by less than this in ln rho_i fade into each other."""


@jit
def _bracket(core: Core, z: Vector, v: float, start: float, trial: Vector) -> tuple[float, float]:
    """Temperatures at which the fluid is split and is one phase; NaN for one not found."""
    coldest = start
    for i in range(len(z)):
        coldest = min(coldest, 0.15 * core.Tc[i])
    coldest = max(coldest, core.T_floor * (1.0 + 1e-7))
    hot = start if closed_volume_test(core, start, z, 1.0 / v, trial, 0.0) > 0.0 else nan
    T = start
    while isnan(hot) and 3.0 * start > T:
        if closed_volume_test(core, 1.05 * T, z, 1.0 / v, trial, 0.0) > 0.0:
            return T, 1.05 * T
        T *= 1.05
    T = start
    while coldest < T:
        T = max(0.95 * T, coldest)
        if closed_volume_test(core, T, z, 1.0 / v, trial, 0.0) > 0.0:
            hot = T
        elif not isnan(hot):
            return T, hot
    return nan, hot


@jit
def _converge(core: Core, feed: Vector, trial: Vector, cold: float, hot: float, x: Vector) -> bool:
    """Newton's method with the feed held; the answer must lie in the bracket and be stable."""
    size = core.size
    groups = integers(len(x))
    for j in range(len(x)):
        groups[j] = j if j < DENSITIES else HELD if j < DENSITIES + size else j - size
    lighter = trial if total(trial) < total(feed) else feed
    set_point(
        core, cold, abs(gradient(core, cold, lighter, vector(size))) * core.R * cold, feed, trial, x
    )
    problem = Problem(envelope_system(), size + 2, size + 2, 2, vector(0), groups)
    if (
        newton(core, problem, x, x, x, 25) == FAILED
        or narrowest_gap(core, 2, x).size < _CRITICAL_GAP
    ):
        return False
    inside = cold * (1.0 - 1e-9) < exp(x[LN_T]) < hot * (1.0 + 2e-5)
    return inside and classify(core, LN_T, x, x).is_real and is_globally_stable(core, x)


@jit
def homogenization_job(
    core: Core, v: float, T_top: float, z: Vector, _option: int, out: Vector
) -> int:
    """Stores the fluid, the phase that vanishes, and the mode.

    The search starts no higher than `T_top`, the end of the model's range, unless that is 0.
    """
    size, start = len(z), 1.05 * core.T_floor
    for i in range(size):
        start = max(start, 1.03 * core.Tc[i])
    start = min(start, T_top) if T_top > core.T_floor else start
    status = closed_volume_status(core, start, v, z)
    if status != OK:
        return status
    trial, hint, x, rho = vector(size), vector(size), vector(2 + 2 * size), matrix(2, size)
    cold, hot = _bracket(core, z, v, start, trial)
    if isnan(cold):
        return NEVER_HOMOGENEOUS if isnan(hot) else NEVER_SPLITS
    closed_volume_test(core, cold, z, 1.0 / v, hint, 0.0)
    scale(z, 1.0 / v, row(rho, 0))
    fresh, mode = True, -1
    while mode < 0 and hot - cold > 1e-13 * hot:
        if fresh and hot < 1.02 * cold:
            fresh = False
            if _converge(core, row(rho, 0), hint, cold, hot, x):
                mode = TO_VAPOR if classify(core, LN_T, x, x).is_dew else TO_LIQUID
                break
        T = sqrt(cold * hot)
        if closed_volume_test(core, T, z, 1.0 / v, trial, 0.0) > 0.0:
            hot = T
        else:
            cold, fresh = T, True
            copy(trial, hint)
    if mode < 0:
        P = gradient(core, hot, row(rho, 0), trial) * core.R * hot
        set_point(core, hot, P, row(rho, 0), hint, x)
        if not narrowest_gap(core, 2, x).size < 10.0 * _CRITICAL_GAP:
            return NOT_CONVERGED
        mode = CRITICAL
    read_phases(core, x, rho)
    for k in range(2):
        store_phase(core, exp(x[LN_T]), exp(x[PRESSURE]), row(rho, k), out, k * phase_length(core))
    out[2], out[2 * phase_length(core)] = v, mode
    return OK
