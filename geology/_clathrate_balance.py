"""The mass balance of Dubessy, Thiery and Canals (1992), between the melting of ice and clathrate.

While clathrate is present it holds water and gas but no salt, so ice melts in a brine that is
saltier than the bulk. Amounts are per m3 of inclusion.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from symeos._parameters import Array
from symeos.geology._brine import nacl_salinity
from symeos.geology._driesner import M_NACL, M_WATER
from symeos.geology._hydrate_models import LATTICE_VOLUMES, Hydrates
from symeos.geology._hydrate_search import Balance
from symeos.geology._roots import roots_between
from symeos.geology._rows import ZERO_CELSIUS

MOST_MOLALITY = 7.0
SOLVED, ICE_TOO_WARM, NO_BALANCE, NO_ROOM, UNSETTLED = range(5)
_FRESH_WITHIN = 0.25
"""In K: a solid that melts this little too warm even for pure water shows pure water."""
_KELL = (999.83952, 16.945176, -7.9870401e-3, -4.6170461e-5, 1.0556302e-7, -2.8054253e-10)


def brine_volume(T: Array, m: Array) -> Array:
    """m3 per kg of water, after Laliberte (2009) and Kell (1975); good from -20 C up."""
    t, w = T - ZERO_CELSIUS, nacl_salinity(m)
    water = polyval(t, _KELL) / (1 + 0.01687985 * t)
    salt = (0.06363543 - 0.003241122 * w) * np.exp(1e-6 * (t + 3317.3485) ** 2)
    salt /= w + 1.013714 + 0.0145951 * t
    return (1 + M_NACL * m) * ((1 - w) / water + w / salt)


def molality_beside(hydrates: Hydrates, solid: str, T: Array, P: Array, y: Array) -> Array:
    """Of the brine in which "ice" or "hydrate" melts; NaN if none does."""
    f = hydrates.fugacities(T, P, y)

    def excess(m: Array, k: Any, T: Array = T) -> Array:
        ln_solid = (
            hydrates.ln_ice(T[k], P[k]) if solid == "ice" else hydrates.ln_hydrate(T[k], P[k], f[k])
        )
        return ln_solid - hydrates.ln_brine(T[k], P[k], f[k], m)

    none, every = np.zeros(len(T)), slice(None)
    nearly_fresh = (excess(none, every) > 0) & (excess(none, every, T - _FRESH_WITHIN) <= 0)
    return np.where(nearly_fresh, 0.0, roots_between(excess, none, none + MOST_MOLALITY))


class _Frozen(NamedTuple):
    """At the melting of ice. `dissolved` is per kg of water, `caged` per mole of caged water."""

    m: Array
    brine: Array
    v_gas: Array
    lattice: Array
    dissolved: Array
    caged: Array


def _frozen(hydrates: Hydrates, T: Array, y: Array) -> _Frozen:
    P = Balance(hydrates, y, np.zeros(len(T)), "ice").pressure(T)
    m, f = molality_beside(hydrates, "ice", T, P, y), hydrates.fugacities(T, P, y)
    structure, _, caged = hydrates.filling(T, P, f)
    v_gas, dissolved = hydrates.fluid.state(T=T, P=P, z=y).v, hydrates.dissolved(T, P, f, m)
    return _Frozen(m, brine_volume(T, m), v_gas, LATTICE_VOLUMES[structure], dissolved, caged)


class Balanced(NamedTuple):
    """The bulk molality, P at the melting of clathrate, and how the search ended."""

    m: Array
    P: Array
    codes: Any


def balanced(hydrates: Hydrates, T_ice: Array, T: Array, bubble: Array, y: Array) -> Balanced:
    """`bubble` and `y` are at `T`. The clathrate takes up some gases more than others (eq. 19)."""
    answer = Balanced(T * np.nan, T * np.nan, np.full(len(T), UNSETTLED))
    left, y_cold = np.arange(len(T)), y.copy()
    for step in range(100):
        cold = _frozen(hydrates, T_ice[left], y_cold)
        found, y_next = _with_cold_gas(hydrates, cold, y_cold, T[left], bubble[left], y[left])
        done = ~(abs(y_next - y_cold).max(axis=1) > 1e-9)
        for kept, new in zip(answer, found, strict=True):
            kept[left[done]] = new[done]
        # Half steps settle the few rows that would swing to and fro.
        left, y_cold = left[~done], (y_next if step < 15 else (y_next + y_cold) / 2)[~done]
        if not len(left):
            break
    return answer


def _with_cold_gas(
    hydrates: Hydrates, cold: _Frozen, y_cold: Array, T: Array, bubble: Array, y: Array
) -> tuple[Balanced, Array]:
    """Balances the total of gas. Also returns the cold gas that would balance each of them."""

    def amounts(share: Array, k: Any) -> tuple[Array, Array, Array, Array]:
        """P, each gas warm and cold, and the cold bubble, if `share` of the water stays liquid."""
        m = share * cold.m[k]
        P = Balance(hydrates, y[k], m, "liquid").pressure(T[k])
        water, f = (1 - bubble[k]) / brine_volume(T[k], m), hydrates.fugacities(T[k], P, y[k])
        gas = bubble[k] / hydrates.fluid.state(T=T[k], P=P, z=y[k]).v
        warm = gas[:, None] * y[k] + water[:, None] * hydrates.dissolved(T[k], P, f, m)
        liquid, caged = water * share, water * (1 - share) / M_WATER
        room = 1 - liquid * cold.brine[k] - caged * cold.lattice[k]
        held = liquid[:, None] * cold.dissolved[k] + caged[:, None] * cold.caged[k]
        return P, warm, held + (np.maximum(room, 0) / cold.v_gas[k])[:, None] * y_cold[k], room

    def excess(share: Array, k: Any) -> Array:
        P, warm, frozen, _ = amounts(share, k)
        # Where no pressure keeps the clathrate so warm, the brine is too salty.
        return np.where(np.isnan(P), 1.0, 1 - frozen.sum(axis=1) / warm.sum(axis=1))

    share = roots_between(excess, np.zeros(len(T)), np.ones(len(T)), 1e-11)
    P, warm, frozen, room = amounts(np.nan_to_num(share), slice(None))
    unbalanced = np.isnan(share) | ~(abs(excess(np.nan_to_num(share), slice(None))) < 1e-7)
    codes = np.select(
        [np.isnan(cold.m), unbalanced, room <= 0], [ICE_TOO_WARM, NO_BALANCE, NO_ROOM]
    )
    y_next = y_cold * np.nan_to_num(warm / frozen)
    y_next[(codes == ICE_TOO_WARM) | unbalanced] = np.nan
    return Balanced(share * cold.m, P, codes), y_next / y_next.sum(axis=1, keepdims=True)
