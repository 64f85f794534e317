"""Molar volumes by the three-parameter corresponding states of Lee and Kesler (1975)."""

from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from symeos._binding import checked_components
from symeos._engine import Engine, Job, number, numbers
from symeos._errors import InputError, RangeWarning, suggestion
from symeos._models import module_of
from symeos._parameters import Array, Parameters
from symeos._results import OnePhase, phase_columns
from symeos._status import error_for, warn, warn_of_failures
from symeos.solvers import status
from symeos.solvers.jobs import PHASE_HEADER, SUM_TOLERANCE
from symeos.solvers.states import state_TP_job
from symeos.solvers.volumes import LIQUID, VAPOR

_STATE = Job(state_TP_job, "state", "TP")
_BRANCHES = {"liquid": LIQUID, "vapor": VAPOR, "vapour": VAPOR}
_OMEGA_OF_OCTANE = 0.3978
_COLDEST, _HOTTEST, _HIGHEST = 0.3, 4.0, 10.0

_METHOD = ModuleType("lee_kesler")
_METHOD.__dict__.update(
    NAME="lee_kesler_volume",
    COMPONENTS=(),
    PUBLISHED={},
    PARAMETERS=[
        {"name": "Tc", "rank": 1, "unit": "K"},
        {"name": "Pc", "rank": 1, "unit": "Pa"},
        {"name": "omega", "rank": 1},
        {"name": "dij", "rank": 2, "default": 0.0, "symmetric": True},
    ],
)


class LeeKeslerVolume(OnePhase):
    """The molar volume of one phase, or of an array of them."""

    __slots__ = ()

    def table(self) -> dict[str, Any]:
        columns = {"T_K": self.T, "P_bar": self.P / 1e5}
        return self._with_status(columns | phase_columns(self._engine.components, self.v, self.z))


def lee_kesler_volume(
    components: Sequence[str] | str,
    *,
    T: Any,
    P: Any,
    z: Any = None,
    phase: str,
    dij: Any = None,
    Tc: Any = None,
    Pc: Any = None,
    omega: Any = None,
    gas_constant: float | None = None,
) -> LeeKeslerVolume:
    """The volume `.v` of the "liquid" or the "vapor" at T, P and z, which broadcast.

    `dij` lowers the cross critical temperatures. It and the critical constants are given as to a
    `Fluid`. Above the pseudo-critical T and P the two phases are the same. Elsewhere, where a
    reference fluid lacks a root of that phase, the result is a `NoSuchStateError` or a failed row.
    """
    if not isinstance(phase, str) or phase not in _BRANCHES:
        raise InputError(f"There is no phase {phase!r}. {suggestion(str(phase), _BRANCHES)}")
    names = checked_components(_METHOD, components)
    given = {"Tc": Tc, "Pc": Pc, "omega": omega, "dij": dij}
    constants = Parameters(_METHOD, names, given).values
    # Any engine of these components will do to read compositions and to label the result.
    engine = Engine(module_of("soave"), names, {x: constants[x] for x in ("Tc", "Pc", "omega")})
    R = engine.R if gas_constant is None else number(gas_constant, "gas_constant")
    T, P, z = _broadcast(numbers(T, "T"), numbers(P, "P"), engine.fractions(z))

    with np.errstate(all="ignore"):
        whole = z.sum(axis=-1)
        T_m, P_m, omega_m = _pseudo_critical(z / whole[..., None], **constants)
        Tr, Pr = T / T_m, P / P_m
        simple, simple_codes = _reduced_volume("Ar", Tr, Pr, _BRANCHES[phase])
        octane, octane_codes = _reduced_volume("n-C8H18", Tr, Pr, _BRANCHES[phase])
        v = R * T_m / P_m * (simple + omega_m / _OMEGA_OF_OCTANE * (octane - simple))
    causes = [
        (~(z >= 0).all(axis=-1), status.BAD_FRACTION),
        (~(abs(whole - 1) <= SUM_TOLERANCE), status.BAD_SUM),
        (~(P > 0), status.BAD_PRESSURE),
        (simple_codes != status.OK, simple_codes),
        (octane_codes != status.OK, octane_codes),
        (~(v > 0), status.NO_VOLUME),
    ]
    codes = np.select([x for x, _ in causes], [code for _, code in causes], status.OK)
    ok = codes == status.OK
    if not codes.ndim and not ok:
        where = f"T = {T:.8g} K, P = {P:.8g} Pa, z = {z.tolist()}"
        raise error_for(int(codes), f"No Lee-Kesler {phase} of {'-'.join(names)} at {where}")
    warn_of_failures(codes, "Lee-Kesler volume")
    if (ok & ((Tr < _COLDEST) | (Tr > _HOTTEST) | (Pr > _HIGHEST))).any():
        limits = f"{_COLDEST:g} to {_HOTTEST:g} times Tc and up to {_HIGHEST:g} times Pc"
        warn(RangeWarning(f"Outside the published range of Lee and Kesler: {limits}."))
    cells = np.where(ok[..., None], np.concatenate([np.stack([T, P, v], -1), z], -1), np.nan)
    return LeeKeslerVolume(engine, cells, codes if codes.ndim else None)


def _broadcast(T: Array, P: Array, z: Array) -> tuple[Array, Array, Array]:
    try:
        T, P, _ = np.broadcast_arrays(T, P, z[..., 0])
    except ValueError:
        raise InputError(f"T {T.shape}, P {P.shape} and z {z.shape} do not broadcast.") from None
    return T, P, np.broadcast_to(z, (*T.shape, z.shape[-1]))


def _pseudo_critical(
    z: Array, Tc: Array, Pc: Array, omega: Array, dij: Array
) -> tuple[Array, Array, Array]:
    """The mixture's T, P and omega. Volumes here are over R."""
    size = np.cbrt(_critical_Z(omega) * Tc / Pc)
    volumes = (np.add.outer(size, size) / 2) ** 3
    energies = volumes * np.sqrt(np.outer(Tc, Tc)) * (1 - dij)
    volume, energy = (((z @ matrix) * z).sum(axis=-1) for matrix in (volumes, energies))
    return energy / volume, _critical_Z(z @ omega) * energy / volume**2, z @ omega


def _critical_Z(omega: Array) -> Array:
    return 0.2905 - 0.085 * omega


@cache
def _reference(name: str) -> Engine:
    return Engine(module_of("lee_kesler_reference"), [name], {})


def _reduced_volume(name: str, Tr: Array, Pr: Array, branch: int) -> tuple[Array, Any]:
    """v Pc/(R Tc) of one reference fluid, and a status that tells where its root is lost."""
    engine = _reference(name)
    Tc, Pc = (engine.parameters.values[x][0] for x in ("Tc", "Pc"))
    T, P = Tr * Tc, Pr * Pc
    cells, codes = engine.run(_STATE, T, P, [1.0], branch, PHASE_HEADER + 2, quiet=True)
    v, own = cells[..., 2], {x: values[0] for x, values in engine.landmarks.items()}
    vc = own["covolume"] / own["packing_c"]
    if branch == LIQUID:
        lost = (v > vc) & (own["Pc"] > P)
    else:
        lost = (v < vc) & (own["Tc"] > T)
    return v * Pc / (engine.R * Tc), np.where(lost, status.LOST_ROOT, codes)
