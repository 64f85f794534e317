"""What every kind of inclusion has: a fixed volume and composition, and so an isochore."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from symeos._parameters import Array
from symeos._results import frozen
from symeos._substances import substances
from symeos.geology._driesner import M_NACL
from symeos.geology._rows import BAR, ZERO_CELSIUS, Result
from symeos.geology._trapping import CRUST_DENSITY, T_SURFACE, Trapping, trapping

MODES = ("L", "V", "C")
TO_LIQUID, TO_VAPOR, CRITICAL = range(3)
_SPELLINGS = {
    word: code
    for code, words in enumerate(("l liq liquid", "v g vap vapor vapour gas", "c cr crit critical"))
    for word in words.split()
}


def mode_code(text: Any) -> float:
    """The place in `MODES` of "L", "to liquid", "L+V -> V" and the like; NaN for anything else."""
    last = str(text).lower().replace("→", ">").rpartition(">")[2]
    return _SPELLINGS.get(last.strip(" ().").removeprefix("to ").strip(), np.nan)


def mode_codes(given: Any) -> Array:
    words = np.asarray(given, object)
    return np.array([mode_code(word) for word in words.flat], float).reshape(words.shape)


def molar_masses(names: Iterable[str]) -> Array:
    return np.array([M_NACL if x == "NaCl" else substances()[x]["molar_mass"] for x in names])


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Inclusion(Result):
    """One inclusion, or an array of them."""

    v: Any
    """Molar volume of the whole, m3/mol."""
    z: Mapping[str, Any]
    """Mole fractions of the whole, by name."""
    Th: Any
    """Where it becomes one phase, in K; NaN if that was not observed."""
    P: Any
    """Pressure in Pa."""
    model: Any
    note: Any
    """Per row, what to know about a result; mostly empty."""

    @property
    def density(self) -> Any:
        """Of the whole, kg/m3."""
        masses = zip(molar_masses(self.z), self.z.values(), strict=True)
        return frozen(np.asarray(sum(mass * x for mass, x in masses) / self.v))

    def isochore(self, T: Any, *, eos: Any = None) -> Trapping:
        """The pressure of the homogeneous fluid at `T`, which broadcasts against the inclusions."""
        return trapping(self, T=T, eos=eos)

    def trapping(
        self,
        *,
        T: Any = None,
        geotherm: Any = None,
        crossing: "Inclusion | None" = None,
        crust_density: Any = CRUST_DENSITY,
        T_surface: Any = T_SURFACE,
        eos: Any = None,
    ) -> Trapping:
        """T, P and depth where the isochore meets one of: a temperature `T`; a `geotherm` in K/m
        (0.03 is 30 K/km); the isochore of a second inclusion, `crossing`.

        Depth is under a column of `crust_density`, in kg/m3: 1000 for hydrostatic pressure. `eos`
        names an equation of state, such as "holloway", to use in place of the default.
        """
        return trapping(
            self,
            T=T,
            geotherm=geotherm,
            crossing=crossing,
            crust_density=crust_density,
            T_surface=T_surface,
            eos=eos,
        )

    def plot(self, ax: Any = None, *, T_max: float = 1073.15, eos: Any = None) -> Any:
        """Draw the isochores on `ax`, or on a new figure. Returns the matplotlib axes."""
        from symeos.geology._inclusion_plots import plot_isochores

        return plot_isochores(self, ax, T_max, eos)

    def _columns(self) -> dict[str, Any]:
        return {
            "v_cm3_mol": self.v * 1e6,
            "density_g_cm3": self.density / 1e3,
            **{f"x_{name}": x for name, x in self.z.items()},
            "Th_C": self.Th - ZERO_CELSIUS,
            "P_bar": self.P / BAR,
            "model": self.model,
            "note": self.note,
        }
