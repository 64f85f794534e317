"""Saturates a solution with gases, where each phase has its own model.

Both models list the solvent, the gases, and then anything that cannot evaporate. That of the gas
phase is an equation of state. That of the solution is one too, or a potential whose dG/dn_i are
RT ln(f_i/bar). Amounts in each phase are per mole of its solvent.
"""

from math import exp, inf, isfinite, isnan, log, nan
from typing import NamedTuple

import numpy as np

from symeos.solvers.core import Core, hessian, open_core, select, set_isotherm, storage_length
from symeos.solvers.jit import entry, jit
from symeos.solvers.jobs import keep
from symeos.solvers.linear import clip, copy, dot, factor_lu, fill, largest, scale, solve_lu, total
from symeos.solvers.memory import Integers, Matrix, Vector, integers, matrix, part, row, vector
from symeos.solvers.potentials import open_all, potential_hessian
from symeos.solvers.status import NOT_CONVERGED, OK, UNDEFINED
from symeos.solvers.volumes import LIQUID, VAPOR, density_at, vapor_density
from symeos.solvers.wilson import ln_vapor_pressure

BOILS, TOO_SOLUBLE = 100, 101
"""Two more ways to end: P is below the solvent's own, or more than allowed would dissolve."""

_BAR = 1e5
_DILUTE = 1e-12
_TOLERANCE, _LAST_STEP = 1e-11, 1e-6
"""A step this short leaves an error near its square."""
_MOST_STEPS, _MOST_OVERFLOWS = 60, 5


class Setup(NamedTuple):
    """`gas` and `solution` are the addresses of the two models."""

    gas: int
    solution: int
    is_potential: bool
    ratios_in_gas: bool
    """Whether the gases' given proportions hold in the gas phase, or in the solution."""


class Phase(NamedTuple):
    """`slopes[i, j]` is d ln f_i / d ln n_j. All but `n` cover only what can evaporate."""

    core: Core
    n: Vector
    gases: Vector
    """A view of their part of `n`."""
    ln_f: Vector
    slopes: Matrix
    volumes: Vector


@jit
def _fluid_terms(phase: Phase, T: float, P: float, branch: int) -> None:
    core, size = phase.core, len(phase.n)
    rho, psi_i, stiffness, psi_ij = vector(size), vector(size), vector(size), matrix(size, size)
    RT = core.R * T
    scale(phase.n, 1.0 / total(phase.n), rho)
    scale(rho, density_at(core, T, rho, P / RT, branch), rho)
    hessian(core, T, rho, psi_i, stiffness, psi_ij)
    modulus = 0.0
    for i in range(size):
        stiffness[i] = core.particles[i]
        for j in range(size):
            stiffness[i] += rho[j] * psi_ij[i, j]
        modulus += rho[i] * stiffness[i]
    for i in range(len(phase.ln_f)):
        phase.ln_f[i] = log(rho[i] * RT / _BAR) + psi_i[i]
        phase.volumes[i] = stiffness[i] / modulus
        for j in range(len(phase.ln_f)):
            phase.slopes[i, j] = rho[j] * (psi_ij[i, j] - phase.volumes[i] * stiffness[j])
        phase.slopes[i, i] += 1.0


@jit
def _solution_terms(setup: Setup, phase: Phase, T: float, P: float) -> None:
    if not setup.is_potential:
        _fluid_terms(phase, T, P, LIQUID)
        return
    out, size, RT = potential_hessian(phase.core, T, P, phase.n), len(phase.n), phase.core.R * T
    for i in range(len(phase.ln_f)):
        phase.ln_f[i], phase.volumes[i] = out[6 + i] / RT, out[6 + 2 * size + i]
        for j in range(len(phase.ln_f)):
            phase.slopes[i, j] = out[6 + (3 + i) * size + j] * phase.n[j] / RT


@jit
def _newton(
    setup: Setup, solution: Phase, gas: Phase, T: float, P: float, branch: int, most: float
) -> int:
    """The unknowns are the log of a factor on the given proportions, and the other phase's ln n.

    Both phases must hold their terms at the start. Activity models make ln f concave in ln n, so
    steps from the dilute side do not pass the root; if the slope vanishes first, there is none.
    """
    size = len(gas.n)
    f, jacobian, order = vector(size), matrix(size, size), integers(size)
    tied, free = (gas, solution) if setup.ratios_in_gas else (solution, gas)
    sign, dissolved = 1.0 if setup.ratios_in_gas else -1.0, solution.gases
    overflows = 0
    for _ in range(_MOST_STEPS):
        rise = 0.0
        for i in range(size):
            f[i], jacobian[i, 0] = sign * (gas.ln_f[i] - solution.ln_f[i]), 0.0
            for j in range(1, size):
                jacobian[i, 0] -= tied.slopes[i, j]
                jacobian[i, j] = free.slopes[i, j]
                rise += solution.n[i] * solution.slopes[i, j] if i > 0 else 0.0
        residual = largest(f)
        if not isfinite(residual):
            return UNDEFINED
        if not rise > 0.0:
            return TOO_SOLUBLE
        if residual < _TOLERANCE:
            return OK if total(dissolved) <= most else TOO_SOLUBLE
        factor_lu(jacobian, order)
        solve_lu(jacobian, order, f)
        for j in range(1, size):
            tied.n[j] *= exp(clip(f[0], 1.5 if setup.ratios_in_gas else 40.0))
            free.n[j] *= exp(clip(f[j], 40.0 if setup.ratios_in_gas else 1.5))
        excess = total(dissolved) / (1.1 * most)
        overflows = overflows + 1 if excess > 1.0 else 0
        if overflows == _MOST_OVERFLOWS:
            return TOO_SOLUBLE
        if overflows:
            scale(dissolved, 1.0 / excess, dissolved)
        elif largest(f) < _LAST_STEP:
            return OK if total(dissolved) <= most else TOO_SOLUBLE
        # The gas's model has a solvent-rich liquid of its own, which is not the phase sought.
        if branch == LIQUID and total(gas.gases) < 1.0:
            return NOT_CONVERGED
        _solution_terms(setup, solution, T, P)
        _fluid_terms(gas, T, P, branch)
    return NOT_CONVERGED


@jit
def _share(setup: Setup, solution: Phase, gas: Phase, ratios: Vector, T: float, P: float) -> float:
    """Start from a solution without gas. Returns about the solvent's share of the gas phase."""
    scale(ratios, _DILUTE, solution.gases)
    _solution_terms(setup, solution, T, P)
    share = exp(solution.ln_f[0]) * _BAR / P
    if share > 0.4:
        fill(gas.n, 1e-30)
        gas.n[0] = 1.0
        set_isotherm(gas.core, T, gas.n)
        if not isnan(vapor_density(gas.core, P / (gas.core.R * T))):
            _fluid_terms(gas, T, P, VAPOR)
            return exp(solution.ln_f[0] - gas.ln_f[0])
    return min(share, 0.8)


@jit
def _saturate(
    setup: Setup, solution: Phase, gas: Phase, ratios: Vector, T: float, P: float, most: float
) -> int:
    """Where the gas phase can be a vapour or a liquid, it takes the lower Gibbs energy."""
    size = len(gas.n)
    n, y, volumes = vector(len(solution.n)), vector(size), vector(size)
    share = _share(setup, solution, gas, ratios, T, P)
    if not share < 1.0:
        return UNDEFINED if isnan(share) else BOILS
    dry, can_condense = gas.gases, False
    for i in range(size - 1):
        dry[i] = ratios[i] if setup.ratios_in_gas else exp(solution.ln_f[1 + i])
        if 1.15 * gas.core.Tc[1 + i] > T:
            can_condense |= log(3.0 * P) > ln_vapor_pressure(gas.core, 1 + i, T)
    scale(dry, (1.0 / share - 1.0) / total(dry), dry)
    _fluid_terms(gas, T, P, VAPOR)
    status = _newton(setup, solution, gas, T, P, VAPOR, most)
    is_dense = dot(gas.n, gas.volumes) * gas.core.critical_density < total(gas.n)
    if not can_condense or share > 0.4 or (status == OK and is_dense and size == 2):
        return status

    copy(solution.n, n)
    copy(gas.n, y)
    copy(solution.volumes, volumes)
    ln_f = part(solution.ln_f, 1, size - 1)
    least = dot(ratios, ln_f) if status == OK else inf
    scale(ratios, total(dry) if status == OK else 30.0, dry)
    if status != OK:
        scale(ratios, _DILUTE, solution.gases)
        _solution_terms(setup, solution, T, P)
    _fluid_terms(gas, T, P, LIQUID)
    if _newton(setup, solution, gas, T, P, LIQUID, most) == OK and dot(ratios, ln_f) < least:
        return OK
    copy(n, solution.n)
    copy(y, gas.n)
    copy(volumes, solution.volumes)
    return status


@jit
def _open_gas(fluid: int, storage: Vector, size: int) -> Core:
    """A core of the first `size` components."""
    core = open_core(fluid, storage)
    volatile = vector(core.full_size)
    fill(volatile, 0.0)
    fill(part(volatile, 0, size), 1.0)
    select(core, volatile)
    return core


@entry
def saturate_rows(
    setup: Setup,
    most: float,
    T: Vector,
    P: Vector,
    n: Matrix,
    y: Matrix,
    v: Matrix,
    codes: Integers,
) -> None:
    """`n` holds the gases' proportions, none of them 0, and receives their amounts.

    `y` receives the gas phase's amounts, and `v` the partial volumes in the solution. No more
    than `most` may dissolve.
    """
    size = y.shape[1]
    first, second = np.empty(storage_length(setup.gas)), np.empty(storage_length(setup.solution))
    outer, inner = _open_gas(setup.gas, first, size), open_all(setup.solution, second)
    ratios, gas_ln_f, gas_v, ln_f = vector(size - 1), vector(size), vector(size), vector(size)
    gas_slopes, slopes = matrix(size, size), matrix(size, size)
    for k in range(len(codes)):
        gas = Phase(outer, row(y, k), part(row(y, k), 1, size - 1), gas_ln_f, gas_slopes, gas_v)
        solution = Phase(inner, row(n, k), part(row(n, k), 1, size - 1), ln_f, slopes, row(v, k))
        copy(solution.gases, ratios)
        gas.n[0] = 1.0
        codes[k] = _saturate(setup, solution, gas, ratios, T[k], P[k], most)
        # Two phases alike are the trivial solution.
        if codes[k] == OK and total(gas.gases) < 1.5 * total(solution.gases):
            codes[k] = TOO_SOLUBLE
    keep(first)
    keep(second)


@jit
def _boiling_pressure(setup: Setup, solution: Phase, gas: Phase, T: float, P: float) -> float:
    """Newton's method in ln P. Its first step, from a liquid at `P`, takes the vapour as ideal."""
    _solution_terms(setup, solution, T, P)
    P = _BAR * exp(solution.ln_f[0] - P * solution.volumes[0] / (gas.core.R * T))
    for _ in range(_MOST_STEPS):
        _solution_terms(setup, solution, T, P)
        _fluid_terms(gas, T, P, VAPOR)
        excess = solution.ln_f[0] - gas.ln_f[0]
        if abs(excess) < _TOLERANCE:
            return P
        P *= exp(clip(excess * gas.core.R * T / (P * (gas.volumes[0] - solution.volumes[0])), 0.3))
    return nan


@entry
def boiling_rows(setup: Setup, size: int, T: Vector, n: Matrix, P: Vector) -> None:
    """The vapour pressure of solutions without gas. `P` holds one at which each is liquid."""
    first, second = np.empty(storage_length(setup.gas)), np.empty(storage_length(setup.solution))
    outer, inner = _open_gas(setup.gas, first, size), open_all(setup.solution, second)
    y = vector(size)
    gas = Phase(outer, y, part(y, 1, size - 1), vector(size), matrix(size, size), vector(size))
    ln_f, slopes, volumes = vector(size), matrix(size, size), vector(size)
    fill(gas.n, 1e-30)
    gas.n[0] = 1.0
    for k in range(len(P)):
        solution = Phase(inner, row(n, k), part(row(n, k), 1, size - 1), ln_f, slopes, volumes)
        fill(solution.gases, 1e-30)
        P[k] = _boiling_pressure(setup, solution, gas, T[k], P[k])
    keep(first)
    keep(second)
