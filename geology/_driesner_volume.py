"""The volume of H2O-NaCl fluid after Driesner (2007), Geochim. Cosmochim. Acta 71, 4902.

It is the volume of pure water at the same pressure and a scaled temperature. Arguments are vectors
in the units of `_driesner`; volumes are in m3/mol, and NaN where water has none.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from symeos._fluid import Fluid
from symeos._parameters import Array
from symeos.geology._driesner import M_NACL, M_WATER, T_CRITICAL
from symeos.geology._rows import BAR, ZERO_CELSIUS, quietly

# Hot, salty liquids below the highest three-phase pressure would scale to steam.
_HOT, _SALTY, _P_PEAK = 600.0, 0.1, 390.147


@cache
def water() -> Fluid:
    """IAPWS-95."""
    return Fluid("multifluid", ["H2O"])


def water_pressure(t: Array) -> Array:
    """Water's vapour pressure in bar; NaN above its critical point."""
    P, boils = np.full(len(t), np.nan), t < T_CRITICAL
    if boils.any():
        with quietly():
            P[boils] = water().saturation(T=t[boils] + ZERO_CELSIUS).P / BAR
    return P


def scaled_temperature(t: Any, P: Any, x: Any) -> Any:
    root = np.sqrt(P)
    n10 = 0.942876 * root + polyval(P, (330.47, 0.0817193, -2.47556e-8, 3.45052e-10))
    n11 = -54.2958 - 45.7623 * np.exp(-9.44785e-4 * P)
    n1 = n10 + n11 * (1 - x) - (n10 + n11) * (1 - x) ** 2
    n21, n22 = -2.6142 - 2.39092e-4 * P, polyval(P, (0.0356828, 4.37235e-6, 2.0566e-9))
    n20 = 1 - n21 * np.sqrt(n22)
    n2_salt = 2.37723e-3 * root + polyval(P, (-0.0370751, 5.42049e-5, 5.84709e-9, -5.99373e-13))
    n2 = n20 + n21 * np.sqrt(x + n22) + (n2_salt - n20 - n21 * np.sqrt(1 + n22)) * x
    n30 = 7.60664e6 / (P + 472.051) ** 2 * np.expm1((-50 - 86.1446 * np.exp(-6.21128e-4 * P)) * x)
    n30 += 294.318 * np.exp(-5.66735e-3 * P) * x
    n31 = -0.0732761 * np.exp(-2.3772e-3 * P) - 5.2948e-5 * P
    n31 *= np.exp((-47.2747 + 24.3653 * np.exp(-1.25533e-3 * P)) * x)
    n31 -= (0.278529 + 8.1381e-4 * P) * x
    return n1 + n2 * t + n30 * np.exp(n31 * t)


def _scaled_water(t: Array, P: Any, x: Array, phase: str) -> Array:
    if not len(t):
        return np.empty(0)
    with quietly():
        T = scaled_temperature(t, P, x) + ZERO_CELSIUS
        return np.array(water().state(T=T, P=P * BAR, phase=phase).v)


def vapor_volume(t: Array, P: Array, x: Array) -> Array:
    return _scaled_water(t, P, x, "vapor")


def liquid_volume(t: Array, P: Array, x: Array) -> Array:
    """Also of supercritical fluid.

    A brine near boiling may scale to water above its boiling point. IAPWS-95 extends smoothly
    into that superheated liquid, which takes the place of Driesner's cubic extrapolation.
    """
    v, steam = np.empty(len(t)), (t >= _HOT) & (P < _P_PEAK) & (x > _SALTY)
    v[~steam] = _scaled_water(t[~steam], P[~steam], x[~steam], "liquid")
    v[steam] = _extrapolated(t[steam], P[steam], x[steam])
    return v


def _extrapolated(t: Array, P: Array, x: Array) -> Array:
    """a + b ln(P + 1000) + c P, through the regular volumes at three higher pressures."""
    knots = np.array([_P_PEAK, 400.0, 1000.0])
    volumes = [_scaled_water(t, knot, x, "liquid") for knot in knots]
    a, b, c = np.linalg.inv(np.c_[np.ones(3), np.log(knots + 1000), knots]) @ volumes
    return a + b * np.log(P + 1000) + c * P


def molar_mass(x: Any) -> Any:
    return x * M_NACL + (1 - x) * M_WATER


def halite_density(t: Any, P: Any) -> Any:
    """kg/m3."""
    return 2170.4 - 0.24599 * t - 9.5797e-5 * t**2 + (5.727e-3 + 2.715e-3 * np.exp(t / 733.4)) * P
