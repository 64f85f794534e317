"""Flashes at given T and P, and at given T and v. Phases are added until none would help.

A result is one block per phase, densest first: the stored phase, then its share of the moles.
"""

from math import exp, isnan, log, nan

from symeos.solvers.bracket import Bracket, narrowed, next_trial, width
from symeos.solvers.core import Core, gradient, last_packing
from symeos.solvers.jit import inline, jit
from symeos.solvers.jobs import phase_length, pressure_status, store_phase, temperature_status
from symeos.solvers.linear import clip, copy, dot, fill, scale, total
from symeos.solvers.memory import Matrix, Vector, matrix, part, row, vector
from symeos.solvers.splitting import MOLES, VOLUME, minimize
from symeos.solvers.stability import closed_volume_test, is_stable
from symeos.solvers.states import closed_volume_status, missing_root_status
from symeos.solvers.status import NO_VOLUME, NOT_CONVERGED, OK, TOO_MANY_PHASES
from symeos.solvers.volumes import STABLE, density_at, density_near, is_outer_root
from symeos.solvers.wilson import raoult

MOST_PHASES = 5
_ROWS = MOST_PHASES + 1
_IMPURITY, _SUBSTITUTIONS = 1e-6, 12


@inline
def _densities(amounts: Matrix, count: int, rho: Matrix) -> None:
    for k in range(count):
        scale(part(row(amounts, k), MOLES, rho.shape[1]), 1.0 / amounts[k, VOLUME], row(rho, k))


@jit
def _settle(core: Core, T: float, pi: float, phase: Vector, packing: float) -> float:
    """Give a row of amounts its volume, as by `density_near`. Returns its Gibbs energy."""
    size = core.size
    x, mu, moles = vector(size), vector(size), total(part(phase, MOLES, size))
    scale(part(phase, MOLES, size), 1.0 / moles, x)
    density = density_near(core, T, x, pi, packing)
    phase[VOLUME] = moles / density
    scale(x, density, x)
    shortfall = pi - gradient(core, T, x, mu)
    for i in range(size):
        mu[i] += core.particles[i] * log(x[i])
    return dot(mu, part(phase, MOLES, size)) + shortfall * phase[VOLUME]


@jit
def _rachford_rice(z: Vector, ratios: Vector) -> float:
    """The share of the new phase for these K values; a half if they give none."""
    low, high, share = 0.0, 1.0, 0.0
    for _ in range(30):
        value, slope = 0.0, 0.0
        for i in range(len(z)):
            term = (ratios[i] - 1.0) / (1.0 + share * (ratios[i] - 1.0))
            value, slope = value + z[i] * term, slope + z[i] * term * term
        low, high = (share, high) if value > 0.0 else (low, share)
        if abs(value) < 0.01 * share * slope:
            break
        share += value / slope
        if not low < share < high or (low < 0.01 * high and high < 1.0):
            share = 0.5 * (low + high)
    return share if 0.0 < share < 0.999 else 0.5


@jit
def _insert(
    core: Core, T: float, pi: float, z: Vector, amounts: Matrix, count: int, trial: Vector
) -> None:
    """Draw a new phase like `trial` from the others, little enough to lower the Gibbs energy."""
    size, density = len(z), total(trial)
    ratios, mu, start = vector(size), vector(size), matrix(count, size + 1)
    copy(part(amounts, 0, start.size), part(start, 0, start.size))
    packings = vector(count + 1)
    for k in range(count - 1, -1, -1):
        scale(part(row(amounts, k), MOLES, size), 1.0 / amounts[k, VOLUME], ratios)
        gradient(core, T, ratios, mu)
        packings[k] = last_packing(core)
    for i in range(size):
        mu[i] += core.particles[i] * log(ratios[i])
    gradient(core, T, trial, ratios)
    packings[count] = last_packing(core)
    for i in range(size):
        excess = ratios[i] + core.particles[i] * log(trial[i]) - mu[i]
        ratios[i] = min(trial[i] / (density * z[i]) * exp(-excess / core.particles[i]), 1e100)
    share, before = _rachford_rice(z, ratios), dot(mu, z)
    for _ in range(25):
        for i in range(size):
            whole = 1.0 + share * (ratios[i] - 1.0)
            amounts[count, MOLES + i] = max(z[i] * share * ratios[i] / whole, 1e-280)
            for k in range(count):
                amounts[k, MOLES + i] = start[k, MOLES + i] * (1.0 - share) / whole
        energy = 0.0
        for k in range(count + 1):
            energy += _settle(core, T, pi, row(amounts, k), packings[k])
        if energy < before + 1e-14 * abs(before):
            return
        share *= 0.3


@jit
def _on_outer_roots(core: Core, T: float, pi: float, rho: Matrix, count: int) -> bool:
    x = vector(core.size)
    for k in range(count):
        density = total(row(rho, k))
        scale(row(rho, k), 1.0 / density, x)
        if not is_outer_root(core, T, pi, x, density):
            return False
    return True


@jit
def split_at_pressure(core: Core, T: float, pi: float, z: Vector, amounts: Matrix) -> int:
    """Fill `amounts` for one mole. Returns the number of phases, or minus a status."""
    amounts[0, VOLUME] = 1.0 / density_at(core, T, z, pi, STABLE)
    copy(z, part(amounts, MOLES, len(z)))
    if isnan(amounts[0, VOLUME]):
        count = -missing_root_status(core)
    else:
        count = _add_phases(core, T, pi, z, amounts, 1, False)
    if count > 0 or len(z) == 1:
        return count
    # Inside the dome the feed may have no root, or lead into a false loop: come from outside.
    apart = _separate(core, T, pi, z, amounts)
    if apart == 0:
        return count
    apart = minimize(core, T, pi, amounts, apart, True)
    return _add_phases(core, T, pi, z, amounts, apart, True) if apart else -NOT_CONVERGED


@jit
def _separate(core: Core, T: float, pi: float, z: Vector, amounts: Matrix) -> int:
    """Successive substitution from pure phases. Returns their number, or 0 if one has no root."""
    size, count = len(z), min(len(z), MOST_PHASES)
    rho, affinity, densities = matrix(count, size), matrix(count, size), vector(count)
    for k in range(count):
        for i in range(size):
            amounts[k, MOLES + i] = z[i] * (1.0 if i % count == k else _IMPURITY * z[k])
    for step in range(_SUBSTITUTIONS + 1):
        for k in range(count):
            if isnan(_settle(core, T, pi, row(amounts, k), nan)):
                return 0
        if step < _SUBSTITUTIONS:
            _densities(amounts, count, rho)
            for k in range(count):
                densities[k] = total(row(rho, k))
                gradient(core, T, row(rho, k), row(affinity, k))
                for i in range(size):
                    affinity[k, i] = exp(-clip(affinity[k, i] / core.particles[i], 300.0))
            _share_out(z, affinity, densities, amounts)
    return count


@jit
def _share_out(z: Vector, affinity: Matrix, densities: Vector, amounts: Matrix) -> None:
    """Rachford-Rice for any number of phases: each takes by its volume times its affinity."""
    for _ in range(200):
        for i in range(len(z)):
            whole = 0.0
            for k in range(len(densities)):
                whole += amounts[k, VOLUME] * affinity[k, i]
            for k in range(len(densities)):
                amounts[k, MOLES + i] = z[i] * amounts[k, VOLUME] * affinity[k, i] / whole
        for k in range(len(densities)):
            moles = total(part(row(amounts, k), MOLES, len(z)))
            amounts[k, VOLUME] = max(moles, 1e-9) / densities[k]


@jit
def _add_phases(
    core: Core, T: float, pi: float, z: Vector, amounts: Matrix, count: int, wary: bool
) -> int:
    rho, trial = matrix(_ROWS, len(z)), vector(len(z))
    for _ in range(12):
        _densities(amounts, count, rho)
        if is_stable(core, T, pi, rho, count, trial):
            if count > MOST_PHASES:
                return -TOO_MANY_PHASES
            return (
                count if count == 1 or _on_outer_roots(core, T, pi, rho, count) else -NOT_CONVERGED
            )
        if count == _ROWS:
            return -TOO_MANY_PHASES
        _insert(core, T, pi, z, amounts, count, trial)
        count = minimize(core, T, pi, amounts, count + 1, wary)
        if count == 0:
            break
    return -NOT_CONVERGED


@jit
def _store(core: Core, T: float, P: float, amounts: Matrix, count: int, out: Vector) -> int:
    size, length = core.size, phase_length(core) + 1
    rho, weights = matrix(count, size), vector(count)
    _densities(amounts, count, rho)
    fill(out, nan)
    for k in range(count):
        weights[k] = 0.0
        for i in range(size):
            weights[k] += rho[k, i] * core.weight[i]
    for k in range(count):
        place = 0
        for other in range(count):
            place += weights[other] > weights[k] or (weights[other] == weights[k] and other < k)
        store_phase(core, T, P, row(rho, k), out, place * length)
        out[(place + 1) * length - 1] = (
            total(part(row(amounts, k), MOLES, size)) if count > 1 else 1
        )
    return OK


@jit
def flash_TP_job(core: Core, T: float, P: float, z: Vector, _option: int, out: Vector) -> int:
    status = temperature_status(core, T) or pressure_status(P)
    if status != OK:
        return status
    amounts = matrix(_ROWS, len(z) + 1)
    count = split_at_pressure(core, T, P / (core.R * T), z, amounts)
    return -count if count < 0 else _store(core, T, P, amounts, count, out)


@inline
def _volume(amounts: Matrix, count: int) -> float:
    result = 0.0
    for k in range(count):
        result += amounts[k, VOLUME]
    return result


@jit
def _close_volume(
    core: Core,
    T: float,
    v: float,
    loose: Matrix,
    tight: Matrix,
    counts: tuple[int, int],
    out: Vector,
) -> bool:
    """Mix the splits at two pressures so as to fill `v`, converge that, and store it if stable."""
    size, count = core.size, counts[0] + counts[1]
    amounts, rho, trial = matrix(count, size + 1), matrix(count, size), vector(size)
    larger, smaller = _volume(loose, counts[0]), _volume(tight, counts[1])
    for k in range(counts[0]):
        scale(row(loose, k), max((v - smaller) / (larger - smaller), 1e-17), row(amounts, k))
    for k in range(counts[1]):
        share = max((larger - v) / (larger - smaller), 1e-17)
        scale(row(tight, k), share, row(amounts, counts[0] + k))
    count = minimize(core, T, nan, amounts, count, False)
    if not 0 < count <= MOST_PHASES:
        return False
    _densities(amounts, count, rho)
    lightest = 0
    for k in range(count):
        lightest = k if total(row(rho, k)) < total(row(rho, lightest)) else lightest
    pi = gradient(core, T, row(rho, lightest), trial)
    if not (pi > 0.0 and _on_outer_roots(core, T, pi, rho, count)):
        return False
    if count == 1:
        scale(row(rho, 0), v, trial)
        if not abs(density_at(core, T, trial, pi, STABLE) * v - 1.0) < 1e-4:
            return False
    if not is_stable(core, T, pi, rho, count, trial):
        return False
    _store(core, T, pi * core.R * T, amounts, count, out)
    return True


@jit
def flash_Tv_job(core: Core, T: float, v: float, z: Vector, _option: int, out: Vector) -> int:
    """Brackets the pressure with T-P flashes, so never relies on a state inside the dome."""
    status = closed_volume_status(core, T, v, z)
    if status != OK:
        return status
    size = len(z)
    amounts, loose, tight = (
        matrix(_ROWS, size + 1),
        matrix(_ROWS, size + 1),
        matrix(_ROWS, size + 1),
    )
    trial = vector(size)
    pi = closed_volume_test(core, T, z, 1.0 / v, trial, 0.0)
    if pi > 0.0:
        amounts[0, VOLUME] = v
        copy(z, part(amounts, MOLES, size))
        return _store(core, T, pi * core.R * T, amounts, 1, out)

    ln_pi = min(raoult(core, T, z, 1.0, trial, vector(size)) - log(core.R * T), log(0.5 / v))
    bracket, stride, loose_count, tight_count = Bracket(nan, nan, nan, nan), 0.25, 0, 0
    for _ in range(150):
        count = split_at_pressure(core, T, exp(ln_pi), z, amounts)
        if count == -NO_VOLUME and loose_count and not tight_count and stride > 1e-3:
            # The stride passed the highest pressure that the model reaches.
            stride = 0.25 * (ln_pi - bracket.newer)
            ln_pi = bracket.newer + stride
            continue
        if count < 0:
            return -count
        excess = log(_volume(amounts, count) / v)
        copy(
            part(amounts, 0, count * (size + 1)),
            part(loose if excess > 0.0 else tight, 0, amounts.size),
        )
        loose_count, tight_count = (count, tight_count) if excess > 0.0 else (loose_count, count)
        if loose_count == 0 or tight_count == 0:
            bracket = Bracket(ln_pi, excess, ln_pi, excess)
            ln_pi, stride = ln_pi + (stride if excess > 0.0 else -stride), min(2.0 * stride, 4.0)
            continue
        before = width(bracket)
        bracket = narrowed(bracket, ln_pi, excess)
        close = width(bracket) < 0.3 or abs(excess) < 1e-3
        if close and _close_volume(core, T, v, loose, tight, (loose_count, tight_count), out):
            return OK
        if width(bracket) < 1e-14:
            break
        slow = width(bracket) > 0.5 * before
        ln_pi = 0.5 * (bracket.older + bracket.newer) if slow else next_trial(bracket)
    return NOT_CONVERGED


@jit
def stability_job(core: Core, T: float, v: float, z: Vector, _option: int, out: Vector) -> int:
    """1 if a homogeneous state is stable, else 0; then the densities of the trial phase.

    States on a phase boundary or at a critical point count as stable.
    """
    status = closed_volume_status(core, T, v, z)
    if status != OK:
        return status
    trial = vector(len(z))
    fill(out, 0.0)
    out[0] = closed_volume_test(core, T, z, 1.0 / v, trial, 1e-9) > 0.0
    for i in range(len(z)):
        out[1 + core.present[i]] = trial[i]
    return OK
