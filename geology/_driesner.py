"""The phase boundaries of H2O-NaCl after Driesner and Heinrich (2007), GCA 71, 4880.

These are bare formulas in the paper's units: t in Celsius, P in bar, x the mole fraction of NaCl.
The coefficients are second-hand, as the swEOS library gives them. Water is IAPWS-95.
"""

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from symeos.geology._roots import roots_between

M_WATER, M_NACL = 0.018015268, 0.0584428
T_CRITICAL, P_CRITICAL = 373.946, 220.64
T_TRIPLE, P_TRIPLE = 800.7, 5e-4
"""The triple point of NaCl."""

# (coefficient, exponent) in the distance from water's critical temperature.
_BELOW_CRITICAL = (
    (-2.36, 1),
    (0.128534, 1.5),
    (-0.023707, 2),
    (3.20089e-3, 2.5),
    (-1.38917e-4, 3),
    (1.02789e-7, 4),
    (-4.8376e-11, 5),
)
_ABOVE_CRITICAL = ((2.36, 1), (-1.31417e-2, 2), (2.98491e-3, 2.5), (-1.30114e-4, 3))
_X_TO_600 = (0, 8e-5, 1e-5, -1.37125e-7, 9.46822e-10, -3.50549e-12, 6.57369e-15, -4.89423e-18)
_X_FROM_600 = (7.77761e-2, 2.7042e-4, -4.244821e-7, 2.580872e-10)
_LIQUIDUS = (
    (0.0989944, 3.30796e-6, -4.71759e-10),
    (0.00947257, -8.66460e-6, 1.69417e-9),
    (0.610863, -1.51716e-5, 1.19290e-8),
    (-1.64994, 2.03441e-4, -6.46015e-8),
    (3.36474, -1.54023e-4, 8.17048e-8),
)
_THREE_PHASE = (
    4.64e-3,
    5e-7,
    16.9078,
    -269.148,
    7632.04,
    -49563.6,
    233119,
    -513556,
    549708,
    -284628,
)


def mass_fraction(x: Any) -> Any:
    return x * M_NACL / (x * M_NACL + (1 - x) * M_WATER)


def mole_fraction(salinity: Any) -> Any:
    return salinity * M_WATER / (salinity * M_WATER + (1 - salinity) * M_NACL)


def halite_melting(P: Any) -> Any:
    return T_TRIPLE + 0.024726 * (P - P_TRIPLE)


def salt_vapor_pressure(t: Any) -> Any:
    """Over halite, or over molten NaCl."""
    slope = np.where(t < T_TRIPLE, 11806.1, 9418.12)
    return P_TRIPLE * 10 ** (slope * (1 / (T_TRIPLE + 273.15) - 1 / (t + 273.15)))


def critical_pressure(t: Any) -> Any:
    """Below water's critical point, an auxiliary pressure a little above its vapour pressure."""
    below, span = np.maximum(T_CRITICAL - t, 0.0), 500.0 - T_CRITICAL
    above, beyond = np.clip(t - T_CRITICAL, 0.0, span), np.maximum(t - 500.0, 0.0)
    slope_at_500 = sum(c * power * span ** (power - 1) for c, power in _ABOVE_CRITICAL)
    return (
        P_CRITICAL
        + sum(c * below**power for c, power in _BELOW_CRITICAL)
        + sum(c * above**power for c, power in _ABOVE_CRITICAL)
        + (slope_at_500 - 4.88336e-4 * beyond) * beyond
    )


def critical_fraction(t: Any) -> Any:
    """The two laws miss each other by 1.5e-5 at 600 C."""
    cooler = polyval(np.maximum(t - T_CRITICAL, 0.0), _X_TO_600)
    return np.where(t <= 600.0, cooler, polyval(t - 600.0, _X_FROM_600))


def halite_liquidus(t: Any, P: Any) -> Any:
    """x of the liquid that is saturated in halite; 1 where halite melts."""
    ratio = np.minimum(t / halite_melting(P), 1.0)
    e = [a + (b + c * P) * P for a, b, c in _LIQUIDUS]
    x = 1 - sum(e)
    for coefficient in reversed(e):
        x = x * ratio + coefficient
    return np.minimum(x, 1.0)


def three_phase_pressure(t: Any) -> Any:
    """Of vapour + liquid + halite, up to the triple point of NaCl."""
    return polyval(t / T_TRIPLE, (*_THREE_PHASE, P_TRIPLE - sum(_THREE_PHASE)))


def lowest_liquid(t: Any) -> tuple[Any, Any]:
    """P and x at which the vapour + liquid field ends: on halite, or on molten NaCl."""
    solid = t < T_TRIPLE
    P = np.where(solid, three_phase_pressure(t), salt_vapor_pressure(t))
    return P, np.where(solid, halite_liquidus(t, P), 1.0)


def _logistic(t: Any, cold: float, hot: float, centre: float, width: float) -> Any:
    return hot + (cold - hot) / (1 + np.exp((t - centre) / width))


class Isotherm:
    """The vapour + liquid field at `t`. `P_water` is water's vapour pressure, where it has one."""

    def __init__(self, t: Any, P_water: Any) -> None:
        self.t, self.P_critical = t, critical_pressure(t)
        self.P_top = np.where(t < T_CRITICAL, P_water, self.P_critical)
        self.x_top = critical_fraction(t)
        self.P_bottom, self.x_bottom = lowest_liquid(t)
        self._g1 = _logistic(t, 1.68486e-3, 2.19379e-4, 438.58, 18.4508) - 5.6765e-10 * t**2
        self._g2 = _logistic(t, 6.73704e-6, 1.44951e-7, 384.904, 7.07477)
        self._g2 += 6.06896e-5 * np.exp(-7.62859e-3 * t)
        self._root_top, self._curved_top = self._terms(self.P_top)
        root, curved = self._terms(self.P_bottom)
        self._g0 = (self.x_bottom - self.x_top - curved + self._curved_top) / (
            root - self._root_top
        )

    def __getitem__(self, where: Any) -> "Isotherm":
        part = object.__new__(Isotherm)
        vars(part).update({name: values[where] for name, values in vars(self).items()})
        return part

    def _terms(self, P: Any) -> tuple[Any, Any]:
        depth = np.maximum(self.P_critical - P, 0.0)
        return np.sqrt(depth), (self._g1 + self._g2 * depth) * depth

    def liquid(self, P: Any) -> Any:
        """x of the liquid beside vapour, between `P_bottom` and `P_top`."""
        root, curved = self._terms(P)
        return self.x_top + self._g0 * (root - self._root_top) + curved - self._curved_top

    def vapor(self, P: Any) -> Any:
        """x of the vapour: beside liquid, or below `P_bottom` beside halite."""
        t, P_salt = self.t, salt_vapor_pressure(self.t)
        j0 = -0.235694 - 0.188838 * np.exp(-0.004 * t)
        j1 = _logistic(t, 0.0552466, 0.66918, 396.848, 45) - 3.2719e-7 * (t + 141.699) ** 2
        j2 = polyval(t, (-0.292631, -1.39991e-3, 1.95965e-6, -7.3653e-10))
        j3 = polyval(t, (0.904411, 7.69766e-4, -1.18658e-6))
        u = np.maximum(self.P_critical - P, 0.0) / (self.P_critical - P_salt)
        S = 1 + j0 * u**j1 + j2 * u + j3 * u**2 - (1 + j0 + j2 + j3) * u**3
        K = halite_liquidus(t, P_salt) ** (1 - S) * (P_salt / self.P_critical) ** S
        beside = np.where(self.P_bottom > P, halite_liquidus(t, P), self.liquid(P))
        return beside * P_salt / (P * K)

    def bubble_pressure(self, x: Any) -> Any:
        """The inverse of `liquid`, for a vector; beyond its ends, the nearer end."""
        x = np.clip(x, self.liquid(self.P_top), self.liquid(self.P_bottom))
        return roots_between(
            lambda P, k: self[k].liquid(P) - x[k], self.P_bottom, self.P_top, 1e-14
        )

    def dew_pressure(self, x: Any) -> Any:
        """The highest P at which the vapour beside liquid has this x, for a vector; else NaN."""
        # The vapour's salt has a minimum near the bottom, so a search from the top brackets it.
        depths = np.linspace(0.0, 1.0, 101)[:, None]
        P = self.P_bottom + (1 - depths) ** 2 * (self.P_top - self.P_bottom)
        P[0] = self.P_top
        first, row = np.argmax(self.vapor(P[1:]) <= x, axis=0), np.arange(len(x))
        x = np.minimum(x, self.vapor(self.P_top))
        return roots_between(lambda P, k: self[k].vapor(P) - x[k], P[first + 1, row], P[first, row])
