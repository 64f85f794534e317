"""The lowest pressure at which a brine holds a given amount of gas."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symeos._parameters import Array
from symeos.geology._roots import roots_between

Excess = Callable[[Array, Any], Array]
"""From pressures and their rows to the solubility over the amount given, less 1."""

_FIRST_STEP, _LONGEST_STEP, _GROWTH = 1e5, 200e5, 4.0
_GOLDEN = (5**0.5 - 1) / 2


def lowest_root(excess: Excess, boiling: Array, highest: float) -> tuple[Array, Array]:
    """The root above `boiling`, or NaN, and the greatest excess that was met on the way.

    Solubility can pass through a maximum, where the gas becomes denser than its solution. So the
    search climbs in steps, and where none brackets a root, looks between them around the best.
    """
    size = len(boiling)
    low, high = boiling.copy(), np.full(size, np.nan)
    best, peak = np.full(size, -1.0), boiling.copy()
    which, step = np.flatnonzero(boiling < highest), _FIRST_STEP
    while len(which):
        P = np.minimum(low[which] + step, highest)
        value = excess(P, which)
        better, passed = value > best[which], value >= 0
        best[which[better]], peak[which[better]] = value[better], P[better]
        high[which[passed]], low[which[~passed]] = P[passed], P[~passed]
        which, step = which[~passed & (highest > P)], min(_GROWTH * step, _LONGEST_STEP)

    which = np.flatnonzero(np.isnan(high) & (boiling < highest))
    if len(which):
        low[which] = np.maximum(peak[which] - _LONGEST_STEP, boiling[which])
        end = np.minimum(peak[which] + _LONGEST_STEP, highest)
        top = _highest_point(lambda P: excess(P, which), low[which], end)
        best[which] = excess(top, which)
        high[which] = np.where(best[which] >= 0, top, np.nan)

    found, roots = np.flatnonzero(np.isfinite(high)), np.full(size, np.nan)
    roots[found] = roots_between(lambda P, k: excess(P, found[k]), low[found], high[found], 1e-11)
    return roots, best


def _highest_point(function: Callable[[Array], Array], a: Array, b: Array) -> Array:
    """Golden-section search; `a` and `b` swap sides so that one new point serves each step."""
    x = a + _GOLDEN * (b - a)
    at_x = function(x)
    for _ in range(24):
        trial = a + _GOLDEN * (x - a)
        at_trial = function(trial)
        better = at_trial > at_x
        a, b = np.where(better, a, b), np.where(better, x, trial)
        x, at_x = np.where(better, trial, x), np.where(better, at_trial, at_x)
    return x
