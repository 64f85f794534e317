"""Jobs for one homogeneous phase. A state is stored as a phase followed by every ln phi."""

from math import inf, isfinite, isnan, log, nan

from symeos.solvers.bracket import Bracket, narrowed, next_trial, width
from symeos.solvers.core import (
    Core,
    fluid_at,
    gradient,
    hessian,
    last_output,
    last_packing,
    pressure,
    set_isotherm,
)
from symeos.solvers.jit import jit
from symeos.solvers.jobs import phase_length, store_phase, temperature_status, volume_status
from symeos.solvers.linear import fill, scale
from symeos.solvers.memory import Vector, matrix, vector
from symeos.solvers.status import (
    BAD_PRESSURE,
    INSIDE_COVOLUME,
    NO_TEMPERATURE,
    NO_VOLUME,
    OK,
    UNDEFINED,
)
from symeos.solvers.volumes import LIQUID, all_densities, density_at


@jit
def _store_state(core: Core, T: float, P: float, v: float, z: Vector, out: Vector) -> int:
    """With P given as NaN, the model's own pressure is stored."""
    rho = vector(len(z))
    scale(z, 1.0 / v, rho)
    pi = gradient(core, T, rho, vector(len(z)))
    if last_packing(core) >= 1.0:
        return INSIDE_COVOLUME
    if not isfinite(pi):
        return UNDEFINED
    if isnan(P):
        P = pi * core.R * T
    else:
        pi = P / (core.R * T)
    store_phase(core, T, P, rho, out, 0)
    out[2] = v
    ln_Z, psi = log(pi * v) if pi > 0.0 else nan, last_output(core)
    particles = fluid_at(core.fluid).particles
    for i in range(core.full_size):
        out[phase_length(core) + i] = psi[1 + i] / particles[i] - ln_Z
    return OK


@jit
def closed_volume_status(core: Core, T: float, v: float, z: Vector) -> int:
    """Check T and v, and leave the core on their isotherm."""
    status = temperature_status(core, T) or volume_status(v)
    if status != OK:
        return status
    set_isotherm(core, T, z)
    return INSIDE_COVOLUME if v <= core.covolume else OK


@jit
def closed_volume_job(core: Core, T: float, v: float, z: Vector, _option: int, _out: Vector) -> int:
    return closed_volume_status(core, T, v, z)


@jit
def state_Tv_job(core: Core, T: float, v: float, z: Vector, _option: int, out: Vector) -> int:
    status = temperature_status(core, T) or volume_status(v)
    return status or _store_state(core, T, nan, v, z, out)


@jit
def missing_root_status(core: Core) -> int:
    return UNDEFINED if isnan(pressure(core, 0.01 / core.covolume)[0]) else NO_VOLUME


@jit
def state_TP_job(core: Core, T: float, P: float, z: Vector, branch: int, out: Vector) -> int:
    """A liquid may be under tension, but only if it is asked for."""
    status = temperature_status(core, T)
    if status != OK:
        return status
    if not (0.0 < P < inf or (branch == LIQUID and isfinite(P))):
        return BAD_PRESSURE
    density = density_at(core, T, z, P / (core.R * T), branch)
    if isnan(density):
        return missing_root_status(core)
    return _store_state(core, T, P, 1.0 / density, z, out)


@jit
def _excess_pressure(core: Core, T: float, P: float, v: float, z: Vector) -> float:
    set_isotherm(core, T, z)
    return (pressure(core, 1.0 / v)[0] * core.R * T - P) if v > core.covolume else nan


@jit
def state_Pv_job(core: Core, P: float, v: float, z: Vector, _option: int, out: Vector) -> int:
    """The hottest temperature at which the isochore rises through P."""
    if not isfinite(P):
        return BAD_PRESSURE
    T = max(1.001 * core.T_floor, 1e-3)
    for i in range(len(z)):
        T = max(T, core.Tc[i])
    status = closed_volume_status(core, T, v, z)
    if status != OK:
        return status
    excess = _excess_pressure(core, T, P, v, z)
    factor = 0.93 if excess > 0.0 else 1.5
    for _ in range(100):
        next_T = max(T * factor, core.T_floor)
        bracket = Bracket(T, excess, next_T, _excess_pressure(core, next_T, P, v, z))
        T, excess = next_T, bracket.newer_value
        if bracket.older_value * excess <= 0.0:
            break
    else:
        return NO_TEMPERATURE
    for _ in range(200):
        T = next_trial(bracket)
        excess = _excess_pressure(core, T, P, v, z)
        bracket = narrowed(bracket, T, excess)
        if width(bracket) < 1e-15 * T:
            break
    # A piecewise law can jump across P.
    if not abs(excess) < 1e-9 * (abs(P) + core.R * T / v):
        return NO_TEMPERATURE
    return _store_state(core, T, P, v, z, out)


@jit
def roots_job(core: Core, T: float, P: float, z: Vector, _option: int, out: Vector) -> int:
    """Every density at which the pressure is P; NaN fills the rest."""
    status = temperature_status(core, T) or (OK if isfinite(P) else BAD_PRESSURE)
    if status != OK:
        return status
    set_isotherm(core, T, z)
    fill(out, nan)
    return OK if all_densities(core, P / (core.R * T), out) else missing_root_status(core)


@jit
def covolume_job(core: Core, T: float, _b: float, z: Vector, _option: int, out: Vector) -> int:
    set_isotherm(core, T, z)
    out[0] = core.covolume
    return OK


@jit
def derivatives_job(core: Core, T: float, v: float, z: Vector, _option: int, out: Vector) -> int:
    """psi, psi_T, psi_TT; then for every component psi_i, psi_iT, and sum_j rho_j psi_ij."""
    size, full = len(z), core.full_size
    rho = vector(size)
    scale(z, 1.0 / v, rho)
    hessian(core, T, rho, vector(size), vector(size), matrix(size, size))
    psi = last_output(core)
    for k in range(3 + 2 * full):
        out[k] = psi[k]
    for i in range(full):
        response = 0.0
        for j in range(size):
            response += rho[j] * psi[3 + (2 + i) * full + core.present[j]]
        out[3 + 2 * full + i] = response
    return OK
