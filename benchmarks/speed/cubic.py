"""Peng-Robinson jobs beside every peer that can do them, on the same states."""

from collections.abc import Callable
from typing import Any, NamedTuple

import feos
import numpy as np
import si_units as si

import symeos
from benchmarks import peers
from benchmarks.reports import markdown_table
from benchmarks.speed._timing import best_seconds, duration, threads

SIZES = (2, 5, 10, 30)
_STATES = 16
_AGREEMENT = 2e-3
"""feos and thermopack round the Omega constants, and stop iterating early."""


class Case(NamedTuple):
    """A job as functions of a temperature and a composition, each returning what is compared."""

    ours: Callable[[Any, Any], Any]
    theirs: dict[str, Callable[[float, Any], Any]]


def mixture(size: int) -> tuple[symeos.Fluid, Any]:
    """CO2 + 20% CH4, or a gas of methane and ever fewer heavier alkane-like components."""
    if size == 2:
        return symeos.Fluid("peng_robinson", ["CO2", "CH4"], kij=0.1), np.array([0.8, 0.2])
    weight = np.linspace(0, 1, size)
    constants = {
        "Tc": 190.6 + 280 * weight**0.7,
        "Pc": 46e5 - 12e5 * weight,
        "omega": 0.011 + 0.24 * weight,
    }
    z = np.exp(-2 * weight) * np.r_[size / 3, np.ones(size - 1)]
    return symeos.Fluid(
        "peng_robinson", [f"c{k}" for k in range(size)], **constants, kij=0.01
    ), z / z.sum()


def cases(fluid: symeos.Fluid, P: float, v: float) -> dict[str, Case]:
    teqp, rust = peers.teqp_model(fluid), peers.feos_model(fluid)
    thermopack, yaeos = peers.thermopack_model(fluid), peers.yaeos_model(fluid)
    split, pressure = feos.PhaseEquilibrium, P * si.PASCAL
    return {
        "fugacity coefficients": Case(
            lambda T, z: fluid.state(T=T, v=v, z=z).ln_phi,
            {
                "teqp": lambda T, z: np.log(teqp.get_fugacity_coefficients(T, z / v)),
                "yaeos": lambda T, z: yaeos.lnphi_vt(z, v * 1e3, T),
            },
        ),
        "bubble point": Case(
            lambda T, z: fluid.bubble_point(T=T, z=z).P,
            {
                "feos": lambda T, z: (
                    split.bubble_point(rust, T * si.KELVIN, z).vapor.pressure() / si.PASCAL
                ),
                "thermopack": lambda T, z: thermopack.bubble_pressure(T, z)[0],
                "yaeos": lambda T, z: yaeos.saturation_pressure(z, T)["P"] * 1e5,
            },
        ),
        "critical point": Case(
            lambda _, z: fluid.critical_point(z).T,
            {
                "feos": lambda _, z: feos.State.critical_point(rust, z).temperature / si.KELVIN,
                "thermopack": lambda _, z: thermopack.critical(z)[0],
                "yaeos": lambda _, z: yaeos.critical_point(z, zi=z)["Tc"],
            },
        ),
        "T-P flash": Case(
            lambda T, z: fluid.flash(T=T, P=P, z=z).phases[0].z,
            {
                "feos": lambda T, z: (
                    split.tp_flash(rust, T * si.KELVIN, pressure, z).liquid.molefracs
                ),
                "thermopack": lambda T, z: thermopack.two_phase_tpflash(T, P, z).x,
                "yaeos": lambda T, z: yaeos.flash_pt(z, P / 1e5, T)["x"],
            },
        ),
    }


def _agrees(peer: Callable[[float, Any], Any], states: list[Any], expected: list[Any]) -> bool:
    try:
        return np.allclose([peer(*state) for state in states], expected, rtol=_AGREEMENT, atol=1e-5)
    except Exception:
        return False


def _row(job: str, case: Case, T: Any, z: Any) -> list[Any]:
    states = list(zip(T.tolist(), z, strict=True))
    expected = [case.ours(*state) for state in states]
    able = {name: peer for name, peer in case.theirs.items() if _agrees(peer, states, expected)}

    def one_by_one(function: Callable[[float, Any], Any]) -> Callable[[], Any]:
        return lambda: [function(T, z) for T, z in states]

    def at_once(count: int | None) -> Callable[[], Any]:
        def call() -> Any:
            with threads(count):
                return case.ours(*many)

        return call

    each = best_seconds({"": one_by_one(case.ours)})[""] / len(T)
    copies = max(1, int((0.5 if job.startswith("fugacity") else 0.08) / (each * len(T))))
    many = np.tile(T, copies), np.tile(z, (copies, 1))
    ours = {"call": one_by_one(case.ours), "thread": at_once(1), "cores": at_once(None)}
    best = best_seconds({name: one_by_one(peer) for name, peer in able.items()} | ours)
    times = [best["call"] / len(T), best["thread"] / len(many[0]), best["cores"] / len(many[0])]
    fastest = min(able, key=best.__getitem__)
    theirs = best[fastest] / len(T)
    left_out = ", ".join(name for name in case.theirs if name not in able)
    cells = [f"{duration(seconds)} ({theirs / seconds:.1f}x)" for seconds in times]
    return [job, z.shape[1], f"{fastest} {duration(theirs)}", *cells, left_out]


def report() -> str:
    rows, rng = [], np.random.default_rng(0)
    for size in SIZES:
        fluid, middle = mixture(size)
        T = 250.0 + rng.uniform(-3, 3, _STATES)
        z = middle * rng.uniform(0.97, 1.03, (_STATES, size))
        z /= z.sum(axis=1, keepdims=True)
        P = 40e5 if size == 2 else 20e5
        rows += [_row(job, case, T, z) for job, case in cases(fluid, P, 2e-3).items()]
    header = [
        "Job",
        "Components",
        "Fastest peer",
        "One call",
        "Array, one thread",
        "Array, all cores",
    ]
    return markdown_table(
        [*header, "Peers that failed or differed"], sorted(rows, key=lambda row: row[0])
    )
