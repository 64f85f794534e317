"""Python's way into Newton's method and the continuation. `z` marks the components present."""

import numpy as np

from symeos.solvers.bracket import Bracket
from symeos.solvers.continuation import Course, locate, point_between, trace
from symeos.solvers.core import Core, open_core, select, storage_length
from symeos.solvers.jit import entry, jit
from symeos.solvers.jobs import keep
from symeos.solvers.memory import Matrix, Vector, matrix, row, vector
from symeos.solvers.newton import FAILED, linearize, newton
from symeos.solvers.variables import Problem


@jit
def _open(fluid: int, z: Vector, storage: Vector) -> Core:
    core = open_core(fluid, storage)
    select(core, z)
    return core


@entry
def solve_entry(
    fluid: int, z: Vector, problem: Problem, x: Vector, normal: Vector, limit: int
) -> bool:
    storage = np.empty(storage_length(fluid))
    iterations = newton(_open(fluid, z, storage), problem, x, normal, vector(len(x)), limit)
    keep(storage)
    return iterations != FAILED


@entry
def trace_entry(
    fluid: int, z: Vector, problem: Problem, course: Course, points: Matrix, tangents: Matrix
) -> tuple[int, int]:
    storage = np.empty(storage_length(fluid))
    result = trace(_open(fluid, z, storage), problem, course, points, tangents)
    keep(storage)
    return result


@entry
def between_entry(
    fluid: int, z: Vector, problem: Problem, points: Matrix, tangents: Matrix, at: float, x: Vector
) -> bool:
    storage = np.empty(storage_length(fluid))
    core = _open(fluid, z, storage)
    found = point_between(core, problem, points, tangents, at, x, vector(len(x)))
    keep(storage)
    return found


@entry
def locate_entry(
    fluid: int,
    z: Vector,
    problem: Problem,
    points: Matrix,
    tangents: Matrix,
    bracket: Bracket,
    weights: Vector,
    level: float,
    x: Vector,
) -> float:
    storage = np.empty(storage_length(fluid))
    at = locate(_open(fluid, z, storage), problem, points, tangents, bracket, weights, level, x)
    keep(storage)
    return at


@entry
def data_entry(fluid: int, z: Vector, problem: Problem, points: Matrix, out: Matrix) -> None:
    """What the system leaves in its data at each point."""
    storage = np.empty(storage_length(fluid))
    core = _open(fluid, z, storage)
    f, reduced = vector(problem.equations), matrix(problem.equations, problem.free)
    for k in range(len(points)):
        linearize(core, problem, row(points, k), f, reduced)
        for j in range(len(problem.data)):
            out[k, j] = problem.data[j]
    keep(storage)
