"""A root between two points, by the Illinois variant of regula falsi. The caller owns the loop."""

from typing import NamedTuple

from symeos.solvers.jit import inline


class Bracket(NamedTuple):
    """The function has opposite signs at the older and the newer point."""

    older: float
    older_value: float
    newer: float
    newer_value: float


@inline
def next_trial(bracket: Bracket) -> float:
    share = bracket.newer_value / (bracket.newer_value - bracket.older_value)
    if not 0.0 <= share <= 1.0:
        share = 0.5
    return bracket.newer + share * (bracket.older - bracket.newer)


@inline
def narrowed(bracket: Bracket, point: float, value: float) -> Bracket:
    if (value > 0.0) == (bracket.newer_value > 0.0):
        return Bracket(bracket.older, 0.5 * bracket.older_value, point, value)
    return Bracket(bracket.newer, bracket.newer_value, point, value)


@inline
def width(bracket: Bracket) -> float:
    return 0.0 if bracket.newer_value == 0.0 else abs(bracket.newer - bracket.older)


@inline
def hermite(share: float, start: float, start_slope: float, end: float, end_slope: float) -> float:
    """The cubic on [0, 1] with these values and slopes at its ends."""
    rise = end - start
    cubic = start_slope + end_slope - 2.0 * rise
    return start + share * (start_slope + share * (rise - start_slope - cubic + share * cubic))
