"""Roots of many scalar equations at once, each in its own bracket."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symeos._parameters import Array

_MOST_STEPS = 100


def roots_between(
    function: Callable[[Array, Any], Array], low: Array, high: Array, tolerance: float = 1e-12
) -> Array:
    """Chandrupatla's (1997) method; NaN where the ends have one sign, or the function is NaN.

    `function(x, which)` gives the values of the equations numbered `which`. The root is found
    within `tolerance` times its size, or times 1 if it is smaller.
    """
    which, roots = np.arange(len(low)), np.full(len(low), np.nan)
    a, b = np.array(low, float), np.array(high, float)
    fa, fb = function(a, which), function(b, which)
    c, fc = a, fa
    for _ in range(_MOST_STEPS):
        best, valid = np.where(abs(fa) < abs(fb), a, b), np.sign(fa) * np.sign(fb) <= 0
        with np.errstate(all="ignore"):
            least = tolerance * np.maximum(abs(best), 1.0) / abs(b - a) / 2
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            share = fa / (fb - fa) * fc / (fb - fc)
            share += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        done = (least >= 0.5) | (fa == 0) | (fb == 0)
        roots[which[done & valid]] = best[done & valid]
        share = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), share, 0.5)
        left = valid & ~done
        if not left.any():
            break
        which, a, b, fa, fb, share, least = (x[left] for x in (which, a, b, fa, fb, share, least))
        x = a + np.clip(share, least, 1 - least) * (b - a)
        fx = function(x, which)
        same = np.sign(fx) == np.sign(fa)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
    return roots
