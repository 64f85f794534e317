"""The salinity of H2O-NaCl liquid beside vapour and one solid. t is in Celsius."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from symeos._parameters import Array
from symeos.geology._driesner import mass_fraction
from symeos.geology._roots import roots_between

EUTECTIC, PERITECTIC, HALITE_MELTS = -21.2, 0.1, 801.0


def ice_salinity(t: Any) -> Any:
    """Bodnar (1993), Geochim. Cosmochim. Acta 57, 683."""
    return polyval(0.0 - t, (0.0, 1.78, -0.0442, 5.57e-4)) / 100


def hydrohalite_salinity(t: Any) -> Any:
    """Steele-MacInnis, Bodnar and Naden (2011), Geochim. Cosmochim. Acta 75, 21, without CaCl2."""
    return mass_fraction(polyval(t + 52, (0.05511799642, 1.0057027e-3, 3.8675808e-6, -1.408898e-7)))


def halite_salinity(t: Any) -> Any:
    """Sterner, Hall and Bodnar (1988), Geochim. Cosmochim. Acta 52, 989."""
    terms = (26.242, 0.4928, 1.42, -0.223, 0.04129, 6.295e-3, -1.967e-3, 1.112e-4)
    return polyval(t / 100, terms) / 100


class Liquidus(NamedTuple):
    """The mass fraction of NaCl at which a solid vanishes, and where that solid is stable."""

    salinity: Callable[[Any], Any]
    coldest: float
    hottest: float

    def temperature(self, salinity: Array) -> Array:
        """The inverse, for a vector. Beyond the curve's ends, the nearer end."""
        ends = self.coldest, self.hottest
        reached = np.clip(salinity, *sorted(map(self.salinity, ends)))
        low, high = (np.full(len(salinity), end) for end in ends)
        return roots_between(lambda t, k: self.salinity(t) - reached[k], low, high)


LIQUIDUS = {
    "ice": Liquidus(ice_salinity, EUTECTIC, 0.0),
    "hydrohalite": Liquidus(hydrohalite_salinity, EUTECTIC, PERITECTIC),
    "halite": Liquidus(halite_salinity, PERITECTIC, HALITE_MELTS),
}


def last_solid(salinity: Array) -> Any:
    """The solid that vanishes last on warming. Neighbouring curves miss each other by 0.15 wt%."""
    limits = [salinity <= ice_salinity(EUTECTIC), salinity < halite_salinity(PERITECTIC)]
    return np.select(limits, ["ice", "hydrohalite"], "halite").astype(object)
