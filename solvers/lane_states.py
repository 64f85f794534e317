"""States at given T and v, several at a time, through kernels compiled for `Lanes`."""

from math import inf
from types import FunctionType
from typing import Any

import numpy as np

from symeos.solvers import lane_math, lanes
from symeos.solvers.core import TRACE, fluid_at
from symeos.solvers.jit import compile_kernel, entry, numba_type
from symeos.solvers.jobs import PHASE_HEADER, SUM_TOLERANCE, keep
from symeos.solvers.lane_math import log
from symeos.solvers.lanes import LANES, Lanes, LanesPointer, if_positive
from symeos.solvers.memory import (
    IntegerPointer,
    Integers,
    Matrix,
    Pointer,
    Vector,
    address,
    indirect,
    integer_pointer,
    pointer,
    view_as,
)
from symeos.solvers.status import NOT_CONVERGED, OK

_ARGUMENTS = (IntegerPointer, Pointer, LanesPointer, Lanes, Lanes, *[LanesPointer] * 3)
_FUNCTIONS = {name: getattr(lane_math, name) for name in ("log", "log1p", "exp")}
_FUNCTIONS |= {x: getattr(lanes, x) for x in ("sqrt", "if_positive", "if_not_negative", "if_zero")}
_FUNCTIONS["pow"] = lanes.lane_pow
_PLAIN_NAMES = {"range", "int", "float"}
_call, _lanes_at = indirect(None, *_ARGUMENTS), view_as(LanesPointer)


def lane_kernels(module: Any) -> tuple[int, int] | None:
    """The addresses of `thermal` and `gradient`; None if they use what lanes cannot do."""
    functions = [module.thermal.py_func, module.gradient.py_func]
    if any(set(x.__code__.co_names) - {*_FUNCTIONS, *_PLAIN_NAMES} for x in functions):
        return None
    namespace, arguments = _FUNCTIONS | {"__name__": __name__}, tuple(map(numba_type, _ARGUMENTS))
    thermal, gradient = (
        compile_kernel(FunctionType(x.__code__, namespace), arguments) for x in functions
    )
    return thermal, gradient


@entry
def run_lanes(
    fluid: int,
    kernels: tuple[int, int],
    T: Vector,
    v: Vector,
    z: Matrix,
    out: Matrix,
    codes: Integers,
) -> int:
    """As `state_Tv_job` for each row. Returns how many rows are left to that, as not converged."""
    source, left, rows = fluid_at(fluid), 0, len(codes)
    size, width = source.size, 8 * LANES
    storage = np.empty(LANES * (source.work_length + 3 * size + 8))
    work = (address(storage) + width - 1) // width * width
    inputs = work + width * source.work_length
    densities, results = inputs + width * (size + 3), inputs + width * (2 * size + 3)
    given, rho, psi = _lanes_at(inputs), _lanes_at(densities), _lanes_at(results)
    cells, answers = pointer(inputs), pointer(results)
    shape, p = integer_pointer(source.shape), pointer(source.p)
    for first in range(0, rows, LANES):
        # `given` is T, v, P, then the fractions; the last row fills any spare lanes.
        for lane in range(LANES):
            k = min(first + lane, rows - 1)
            cells[lane], cells[LANES + lane] = T[min(k, len(T) - 1)], v[min(k, len(v) - 1)]
            whole, valid, at = 0.0, True, min(k, len(z) - 1)
            for i in range(size):
                cells[(PHASE_HEADER + i) * LANES + lane] = z[at, i]
                whole, valid = whole + z[at, i], valid & (z[at, i] >= 0.0)
            cells[2 * LANES + lane] = (
                whole if valid & (abs(whole - 1.0) <= SUM_TOLERANCE) else np.nan
            )
        density, per_whole = 1.0 / given[1], 1.0 / given[2]
        for i in range(size):
            given[PHASE_HEADER + i] *= per_whole
            rho[i] = (given[PHASE_HEADER + i] + TRACE) * density
        arguments = (shape, p, _lanes_at(work), given[0], given[0], rho, rho, psi)
        _call(kernels[0], arguments)
        _call(kernels[1], arguments)
        pi = -psi[0]
        for i in range(size):
            pi += rho[i] * (psi[1 + i] + source.particles[i])
        ln_Z = log(if_positive(pi, pi * given[1], np.nan))
        for i in range(size):
            psi[1 + i] -= ln_Z
        given[2] = if_positive(1.0 - psi[1 + size], pi * source.R * given[0], np.nan)
        for lane in range(min(LANES, rows - first)):
            k, hot, volume, P = (
                first + lane,
                cells[lane],
                cells[LANES + lane],
                cells[2 * LANES + lane],
            )
            valid = (
                (hot > 0.0)
                & (source.T_floor <= hot)
                & (volume > 0.0)
                & (volume < inf)
                & (abs(P) < inf)
            )
            codes[k], left = OK if valid else NOT_CONVERGED, left + (not valid)
            out[k, 0], out[k, 1], out[k, 2] = hot, P, volume
            for i in range(size):
                out[k, PHASE_HEADER + i] = cells[(PHASE_HEADER + i) * LANES + lane]
                out[k, PHASE_HEADER + size + i] = answers[(1 + i) * LANES + lane]
    keep(storage)
    return left
