"""Pseudo-arc-length continuation (Allgower and Georg 1990): the one tracer of every curve.

Where two phases become alike the equations are singular. There the difference between them takes
the place of the arc length, and the curve either ends or steps over the critical point.
"""

from math import inf, sqrt
from typing import NamedTuple

from symeos.solvers.bracket import Bracket, hermite, narrowed, next_trial, width
from symeos.solvers.core import Core
from symeos.solvers.jit import inline, jit
from symeos.solvers.linear import copy, dot, fill, scale
from symeos.solvers.memory import Matrix, Vector, row, vector
from symeos.solvers.newton import FAILED, newton
from symeos.solvers.step_control import Gap, is_losing_a_component, longest_step, narrowest_gap
from symeos.solvers.variables import Problem

NO_START, STALLED, FULL, BOUND, PURE, MERGED, CLOSED = range(7)
"""Why a curve ends."""

_SHORTEST_STEP = 1e-9
_LEAST_ALIGNMENT = 0.985
_NEAR_CRITICAL = 0.2
_SINGULAR_GAP = 2e-3
"""Below this gap rounding errs more than interpolation does."""


class Course(NamedTuple):
    """Where a curve may go. `spacing` scales its steps.

    Two phases that come within `least_gap` end the curve, or change places if `crosses`.
    """

    lower: Vector
    upper: Vector
    spacing: float
    least_gap: float
    crosses: bool


@inline
def _distance(a: Vector, b: Vector) -> float:
    squares = 0.0
    for j in range(len(a)):
        squares += (a[j] - b[j]) ** 2
    return sqrt(squares)


@inline
def _orient(tangent: Vector, like: Vector) -> None:
    scale(
        tangent, (1.0 if dot(tangent, like) > 0.0 else -1.0) / sqrt(dot(tangent, tangent)), tangent
    )


@inline
def _choose_normal(gap: Gap, tangent: Vector, normal: Vector) -> None:
    copy(tangent, normal)
    if gap.size < _NEAR_CRITICAL and abs(tangent[gap.first] - tangent[gap.second]) > 0.1:
        fill(normal, 0.0)
        normal[gap.first], normal[gap.second] = 1.0, -1.0


@jit
def _predict(points: Matrix, tangents: Matrix, last: int, step: float, x: Vector) -> None:
    """A parabola that has the last two tangents."""
    before = max(last - 1, 0)
    span = _distance(row(points, last), row(points, before))
    bend = 0.5 * step * step / span if span > 0.0 else 0.0
    for j in range(len(x)):
        turn = tangents[last, j] - tangents[before, j]
        x[j] = points[last, j] + step * tangents[last, j] + bend * turn


@jit
def _stop_at_bound(course: Course, start: Vector, x: Vector, normal: Vector) -> bool:
    """If the step to `x` crosses a bound, shorten it to end there and hold that variable."""
    share, crossed, value = 1.0, -1, 0.0
    for j in range(len(x)):
        bound = min(max(x[j], course.lower[j]), course.upper[j])
        if bound != x[j] and (bound - start[j]) / (x[j] - start[j]) <= share:
            share, crossed, value = max((bound - start[j]) / (x[j] - start[j]), 0.0), j, bound
    if crossed < 0:
        return False
    for j in range(len(x)):
        x[j] = start[j] + share * (x[j] - start[j])
    fill(normal, 0.0)
    x[crossed], normal[crossed] = value, 1.0
    return True


@jit
def _step_near_gap(course: Course, gap: Gap, tangent: Vector, step: float, jump: bool) -> float:
    """Shorten the step so that the gap neither vanishes nor grows too fast; 0 ends the curve."""
    rate = tangent[gap.first] - tangent[gap.second]
    reach = gap.size / abs(rate)
    if rate > 0.0:
        return min(step, 1.5 * reach)
    if gap.size < course.least_gap and reach < 2.0 * step:
        if not course.crosses:
            return 0.0
        if jump:
            return 2.0 * reach
    return min(step, 0.6 * reach)


@jit
def trace(
    core: Core, problem: Problem, course: Course, points: Matrix, tangents: Matrix
) -> tuple[int, int]:
    """Follow a curve from the guess `points[0]`, in about the direction `tangents[0]`.

    Fills the rows with points and unit tangents, and returns their number and why the curve ends.
    """
    size = points.shape[1]
    normal, guess = vector(size), vector(size)
    copy(row(tangents, 0), normal)
    if newton(core, problem, row(points, 0), normal, row(tangents, 0), 30) == FAILED:
        return 0, NO_START
    _orient(row(tangents, 0), normal)
    step, last, failed = inf, 0, False
    for _ in range(20 * len(points)):
        if last + 1 == len(points):
            return last + 1, FULL
        start, heading = row(points, last), row(tangents, last)
        x, tangent = row(points, last + 1), row(tangents, last + 1)
        step = min(step, course.spacing * longest_step(core, problem.phases, start, heading))
        gap = narrowest_gap(core, problem.phases, start)
        if problem.phases > 1:
            step = _step_near_gap(course, gap, heading, step, not failed)
            if step == 0.0:
                return last + 1, MERGED
        _choose_normal(gap, heading, normal)
        _predict(points, tangents, last, step, x)
        at_bound = _stop_at_bound(course, start, x, normal)
        if at_bound and _distance(start, x) < _SHORTEST_STEP:
            return last + 1, BOUND
        copy(x, guess)
        iterations = newton(core, problem, x, normal, tangent, 8)
        failed = iterations == FAILED or not _distance(x, guess) < 0.2 * step + 1e-6
        if not failed:
            _orient(tangent, heading)
            failed = not dot(tangent, heading) > _LEAST_ALIGNMENT
            failed |= narrowest_gap(core, problem.phases, x).size < 0.1 * gap.size
        if failed:
            step *= 0.4
            if step < _SHORTEST_STEP:
                break
            continue
        last += 1
        if at_bound:
            return last + 1, BOUND
        if is_losing_a_component(core, problem.phases, x, tangent):
            return last + 1, PURE
        if last > 5 and _passes(start, x, row(points, 0)) and dot(tangent, row(tangents, 0)) > 0.9:
            copy(row(points, 0), x)
            copy(row(tangents, 0), tangent)
            return last + 1, CLOSED
        angle = sqrt(2.0 * max(1.0 - dot(tangent, heading), 1e-6))
        step *= min(2.0 if iterations < 5 else 1.0, max(0.1 / angle, 0.6))
    return last + 1, STALLED


@inline
def _passes(start: Vector, end: Vector, point: Vector) -> bool:
    return _distance(start, point) + _distance(point, end) < 1.005 * _distance(start, end)


@jit
def point_between(
    core: Core, problem: Problem, points: Matrix, tangents: Matrix, at: float, x: Vector, t: Vector
) -> bool:
    """The point and tangent of a traced curve at the fractional row `at`."""
    first = min(int(at), len(points) - 2)
    share, span = at - first, _distance(row(points, first), row(points, first + 1))
    normal, chord = vector(len(x)), vector(len(x))
    for j in range(len(x)):
        start, end = points[first, j], points[first + 1, j]
        x[j] = hermite(share, start, span * tangents[first, j], end, span * tangents[first + 1, j])
        t[j] = tangents[first, j] + share * (tangents[first + 1, j] - tangents[first, j])
        chord[j] = (end - start) / span
    gap = narrowest_gap(core, problem.phases, x)
    if gap.size < _SINGULAR_GAP:
        return True
    _choose_normal(gap, chord, normal)
    if newton(core, problem, x, normal, t, 15) == FAILED:
        return False
    _orient(t, chord)
    return True


@jit
def locate(
    core: Core,
    problem: Problem,
    points: Matrix,
    tangents: Matrix,
    bracket: Bracket,
    weights: Vector,
    level: float,
    x: Vector,
) -> float:
    """The fractional row at which weights.x = `level`, or is extreme if `level` is NaN.

    `x` receives the point. `bracket` holds two rows and the function there. Returns -1 on failure.
    """
    tangent = vector(len(x))
    for _ in range(60):
        at = next_trial(bracket)
        if not point_between(core, problem, points, tangents, at, x, tangent):
            return -1.0
        is_extreme = level != level
        value = dot(weights, tangent) if is_extreme else dot(weights, x) - level
        bracket = narrowed(bracket, at, value)
        if width(bracket) < 1e-11 or abs(value) < (1e-9 if is_extreme else 1e-13):
            break
    return bracket.newer
