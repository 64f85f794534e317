"""Where an inclusion was trapped: its isochore at a temperature, a geotherm or another isochore."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from symeos._errors import InputError, NoSuchStateError, RangeWarning
from symeos._parameters import Array
from symeos._status import warn
from symeos.geology._isochores import Isochores
from symeos.geology._roots import roots_between
from symeos.geology._rows import BAR, ZERO_CELSIUS, Result, Rows, quietly

CRUST_DENSITY, T_SURFACE = 2700.0, 283.15
_GRAVITY, _ATMOSPHERE = 9.80665, 101325.0
_T_LOWEST, _T_HIGHEST, _STEPS = 273.15, 1773.15, 60


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Trapping(Result):
    """A point on an isochore."""

    T: Any
    P: Any
    depth: Any
    """In m, under a column of the given density."""
    note: Any

    def _columns(self) -> dict[str, Any]:
        return {
            "T_C": self.T - ZERO_CELSIUS,
            "P_bar": self.P / BAR,
            "depth_km": self.depth / 1e3,
            "note": self.note,
        }


def geotherm_pressure(T: Any, geotherm: Any, crust_density: Any, T_surface: Any) -> Any:
    return _ATMOSPHERE + crust_density * _GRAVITY * (T - T_surface) / geotherm


def trapping(
    inclusion: Any,
    *,
    T: Any = None,
    geotherm: Any = None,
    crossing: Any = None,
    crust_density: Any = CRUST_DENSITY,
    T_surface: Any = T_SURFACE,
    eos: Any = None,
) -> Trapping:
    if sum(x is not None for x in (T, geotherm, crossing)) != 1:
        raise InputError("Trapping takes exactly one of T, geotherm and crossing.")
    if crossing is not None and not hasattr(crossing, "trapping"):
        raise InputError(f"crossing takes a second inclusion, not {crossing!r}.")
    both = [inclusion] + [crossing] * (crossing is not None)
    given = {"geotherm": geotherm, "crust_density": crust_density, "surface": T_surface}
    rows = Rows(
        "trapping state", T=T, v=inclusion.v, crossing=getattr(crossing, "v", None), **given
    )
    isochores, Th = [], np.full(rows.size, np.nan)
    for one in both:
        rows.adopt(np.broadcast_to(np.asarray(one.status, object), rows.shape))
        v, Th = rows.flat(one.v), np.fmax(Th, rows.flat(one.Th))
        rows.fail(np.isnan(v), InputError, "the inclusion's volume is unknown; it needs Th")
        isochores.append(Isochores(v, {name: rows.flat(x) for name, x in one.z.items()}, eos))
    rows.require_positive("T", "geotherm", "crust_density", "surface")
    rows.fail(rows["crust_density"] < 100, InputError, "crust_density is in kg/m3, such as 2700")
    weight = rows["crust_density"] * _GRAVITY
    with quietly():
        if T is not None:
            found = rows["T"]
            cause = "T is below Th, and a homogeneous fluid cannot be trapped there"
            rows.fail(found < Th - 1e-9, NoSuchStateError, cause)
        elif geotherm is not None:
            cause = "geotherm is in K/m: 30 K/km is 0.03"
            rows.fail(rows["geotherm"] > 1.0, InputError, cause)
            found = _crossing(
                rows,
                isochores,
                Th,
                lambda T, k: geotherm_pressure(T, *(rows[name][k] for name in given)),
                "the geotherm",
            )
        else:
            found = _crossing(rows, isochores, Th, isochores[1].pressure, "the second isochore")
        P, notes = _checked_pressure(rows, isochores, both, found)
    for note in dict.fromkeys(notes[rows.ok & (notes != "")]):
        warn(RangeWarning(f"The isochore {note}."))
    notes[notes != ""] = "the isochore " + notes[notes != ""]
    depth = np.maximum(P - _ATMOSPHERE, 0.0) / weight
    return rows.result(Trapping, T=found, P=P, depth=depth, note=notes)


def _checked_pressure(rows: Rows, isochores: list[Isochores], both: list[Any], T: Array) -> Any:
    good, P, notes = (
        np.flatnonzero(rows.ok),
        np.full(rows.size, np.nan),
        np.full(rows.size, "", object),
    )
    P[good] = isochores[0].pressure(T[good], good)
    for isochore, inclusion in zip(isochores, both, strict=True):
        unmixed, unseen = np.zeros(rows.size, bool), good[np.isnan(rows.flat(inclusion.Th)[good])]
        unmixed[unseen] = isochore.is_unmixed(T[unseen], P[unseen], unseen)
        rows.fail(unmixed, NoSuchStateError, "the inclusion is not yet one phase at this T")
        for outside, words in isochore.ranges_left(T[good], P[good], good):
            notes[good[outside]] = words
    cause = "the model has no pressure for this volume at this T (brines end at 10 kbar)"
    rows.fail(~(P > 0), NoSuchStateError, cause)
    return P, notes


def _crossing(
    rows: Rows,
    isochores: list[Isochores],
    Th: Array,
    other: Callable[[Array, Any], Array],
    what: str,
) -> Array:
    """The coolest crossing at which the inclusions are homogeneous."""

    def excess(T: Array, k: Any) -> Array:
        return isochores[0].pressure(T, k) - other(T, k)

    def refined(k: Any, low: Array, high: Array) -> Array:
        return roots_between(lambda T, j: excess(T, k[j]), low, high)

    T, left = np.full(rows.size, np.nan), np.flatnonzero(rows.ok)
    start = np.where(np.isnan(Th), _T_LOWEST, Th + 1e-6)
    low, before = start[left], excess(start[left], left)
    for step in range(1, _STEPS + 1):
        if not len(left):
            break
        high = start[left] + (_T_HIGHEST - start[left]) * (step / _STEPS) ** 1.5
        after = excess(high, left)
        met = before * after <= 0
        if len(k := left[met]):
            T[k] = refined(k, low[met], high[met])
            T[k[~(abs(excess(T[k], k)) < 1e3)]] = np.nan  # a step, and no crossing
            k = k[np.isnan(Th[k])]
            P = isochores[0].pressure(T[k], k)
            T[k[np.any([x.is_unmixed(T[k], P, k) for x in isochores], axis=0)]] = np.nan
        going = np.isnan(T[left])
        left, low, before = left[going], high[going], after[going]
    cause = f"the isochore does not meet {what} between homogenisation and 1500 C"
    rows.fail(np.isnan(T), NoSuchStateError, cause)
    return T
