"""`carbonic_inclusion`: the volume, and the composition of a binary, from what was measured."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from symeos._engine import number
from symeos._errors import InputError
from symeos._parameters import Array
from symeos.geology._carbonic_inquiry import CarbonicInclusion, Inquiry
from symeos.geology._carbonic_models import (
    GASES,
    Carbonic,
    carbonic_model,
    checked_gas,
    checked_model,
)
from symeos.geology._carbonic_search import CRITICAL, EITHER, Seen
from symeos.geology._inclusion import mode_codes
from symeos.geology._rows import Rows, quietly
from symeos.solvers.jobs import SUM_TOLERANCE

TOLERANCE = 1.0
_LEAST_FRACTION = 1e-9
_BATCH = 1000
"""Rows whose curves are in memory at once."""


def carbonic_inclusion(
    composition: Any,
    *,
    Th: Any = None,
    to: Any = None,
    Tm: Any = None,
    Ths: Any = None,
    Ths_to: Any = None,
    Ti: Any = None,
    Ti_from: Any = None,
    Ts: Any = None,
    v: Any = None,
    density: Any = None,
    model: str | None = None,
    dij: Any = None,
    tolerance: float = TOLERANCE,
) -> CarbonicInclusion:
    """An inclusion of CO2, CH4 and N2, from its transitions on warming or its measured density.

    `composition` gives mole fractions by name, and then one observation is needed; or it names a
    binary, as "CO2-CH4", and then two are. Any further transition must agree within `tolerance` K.

    `Th` is homogenisation, `to` "L", "V" or "C" (critical). `Tm` is the melting of the last CO2
    beside liquid and gas, and `Ts` its dissolution in a single fluid. Beside solid, the two fluids
    become one at `Ths` (`Ths_to` "L" or "V"), and a second reappears at `Ti` (beside `Ti_from`).
    """
    name, dij = checked_model(model, dij)
    fractions, binary = read_composition(composition)
    transitions = {"Th": Th, "Ths": Ths, "Tm": Tm, "Ti": Ti, "Ts": Ts}
    transitions = {kind: T for kind, T in transitions.items() if T is not None}
    _check_arguments(list(transitions), to, v, density, binary)
    phases = {"Th": (to, "to"), "Ths": (Ths_to, "Ths_to"), "Ti": (Ti_from, "Ti_from")}
    codes = {label: mode_codes(given) for given, label in phases.values() if given is not None}
    rows = Rows("carbonic inclusion", **transitions, v=v, density=density, **codes, **fractions)
    rows.require_positive(*transitions, "v", "density")
    seen = []
    for kind in transitions:
        label = phases.get(kind, (None, ""))[1]
        left = rows[label] if label in codes else np.full(rows.size, float(EITHER))
        allowed = ("L", "V", "C") if kind == "Th" else ("L", "V")
        if label in codes:
            rows.fail(~(left < len(allowed)), InputError, f"{label} must be {' or '.join(allowed)}")
        seen.append(Seen(kind, rows[kind], left))
    z = (
        checked_fractions(rows, fractions)
        if fractions
        else np.isin(GASES, binary) / np.full((rows.size, 1), 2)
    )
    measured = "v" if v is not None else "density" if density is not None else ""
    inquiry = Inquiry(rows, z, seen, measured, bool(binary), number(tolerance, "tolerance"))
    with quietly():
        for system, columns, which in by_system(rows, z, name, dij):
            inquiry.solve(system, columns, which)
    return inquiry.result(name)


def read_composition(composition: Any) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Mole fractions by gas, or else the two gases of a binary."""
    if hasattr(composition, "items"):
        fractions = {checked_gas(name): x for name, x in composition.items()}
        if not fractions or len(fractions) < len(list(composition.items())):
            raise InputError(f"The composition must name each gas once, not {composition!r}.")
        return fractions, ()
    if isinstance(composition, str):
        composition = re.split(r"\s*[-\N{EN DASH}+,/]\s*", composition.strip())
    if not isinstance(composition, list | tuple) or not all(
        isinstance(x, str) for x in composition
    ):
        raise InputError(
            f'A composition is as {{"CO2": 0.8, "CH4": 0.2}} or "CO2-CH4", not {composition!r}.'
        )
    gases = sorted({checked_gas(name) for name in composition}, key=GASES.index)
    if len(gases) not in (1, 2):
        raise InputError("Transitions fix the composition of a binary only: give mole fractions.")
    return ({gases[0]: 1.0}, ()) if len(gases) == 1 else ({}, tuple(gases))


def checked_fractions(rows: Rows, fractions: Mapping[str, Any]) -> Array:
    """One column for each of `GASES`. Traces too small to matter are dropped."""
    z = np.column_stack([rows[x] if x in fractions else np.zeros(rows.size) for x in GASES])
    rows.fail(~(z >= 0).all(axis=1), InputError, "mole fractions must not be negative or NaN")
    whole = z.sum(axis=1)
    unclosed = ~(abs(whole - 1) <= SUM_TOLERANCE)
    rows.fail(unclosed, InputError, "mole fractions must sum to 1", lambda: f", not {whole[0]:.8g}")
    z = np.where(rows.ok[:, None], np.where(z > _LEAST_FRACTION, z, 0.0), 1.0)
    return z / z.sum(axis=1, keepdims=True)


def by_system(rows: Rows, z: Array, name: str, dij: Any) -> Iterator[tuple[Carbonic, Any, Any]]:
    """Batches of good rows with the same gases: their model, columns of `z`, and rows."""
    patterns = (z > 0) @ [1, 2, 4]
    for pattern in np.unique(patterns[rows.ok]):
        which = np.flatnonzero(rows.ok & (patterns == pattern))
        columns = np.flatnonzero(z[which[0]])
        model = carbonic_model(name, tuple(GASES[k] for k in columns), dij)
        for first in range(0, len(which), _BATCH):
            yield model, columns, which[first : first + _BATCH]


def _check_arguments(kinds: list[str], to: Any, v: Any, density: Any, binary: Any) -> None:
    if v is not None and density is not None:
        raise InputError("Give v or density, not both.")
    if ("Th" in kinds) != (to is not None):
        raise InputError('Th and `to` go together: to="L", "V" or "C" says how it homogenises.')
    count = len(kinds) + (v is not None or density is not None)
    critical = to is not None and (mode_codes(to) == CRITICAL).any()
    if not count or (binary and count < 2 and not critical):
        need = "two observations, or mole fractions and one" if binary else "an observation"
        raise InputError(f"A carbonic inclusion needs {need}: Th, Tm, Ths, Ti, Ts, v or density.")
