"""The equations of state for H2O-NaCl beside the correlation of Driesner and Heinrich (2007)."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

import symeos
from benchmarks.reports import markdown_table
from symeos import geology

_ISOTHERMS = [
    (200, 13),
    (300, 70),
    (350, 140),
    (400, 200),
    (400, 250),
    (450, 300),
    (450, 400),
    (500, 400),
    (500, 550),
]


def _nacl(fluid: symeos.Fluid, state: Any) -> float:
    return geology.nacl_with_ion_pairs(state) if fluid.model == "thiery_h2o_nacl" else state.z[1]


def _coexisting(fluid: symeos.Fluid, T: float, P: float) -> list[str]:
    try:
        phases = fluid.flash(T=T, P=P, z=[0.98, 0.02]).phases
    except symeos.InputError:
        return ["undefined"] * 2
    return (
        [f"{_nacl(fluid, phase):.3g}" for phase in phases]
        if len(phases) == 2
        else ["one phase"] * 2
    )


def _critical(fluid: symeos.Fluid, T: float) -> list[str]:
    point = min(fluid.isotherm(T).critical_points, key=lambda point: point.P)
    return [f"{point.P / 1e5:.1f}", f"{_nacl(fluid, point):.4f}"]


def report(_data: Path) -> str:
    fluids = [symeos.Fluid(name, ["H2O", "NaCl"]) for name in ("thiery_h2o_nacl", "anderko_pitzer")]
    sources, pairs, critical = ("Driesner", "MSA", "Anderko-Pitzer"), [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", symeos.RangeWarning)
        for t, bar in _ISOTHERMS:
            T, P = t + 273.15, bar * 1e5
            reference = geology.h2o_nacl.coexistence(T=T, P=P)
            cells = [[f"{phase.x:.3g}" for phase in (reference.liquid, reference.vapor)]]
            cells += [_coexisting(fluid, T, P) for fluid in fluids]
            pairs.append([t, bar, *np.transpose(cells).ravel()])
        for t in (380, 400, 450, 500, 600, 700):
            point = geology.h2o_nacl.critical_point(T=t + 273.15)
            cells = [[f"{point.P / 1e5:.1f}", f"{point.x:.4f}"]]
            cells += [_critical(fluid, t + 273.15) for fluid in fluids]
            critical.append([t, *np.transpose(cells).ravel()])
    phases = [f"{phase}: {source}" for phase in ("Liquid x", "Vapour x") for source in sources]
    points = [
        f"{what}: {source}" for what in ("Critical P, bar", "Critical x") for source in sources
    ]
    first = markdown_table(["°C", "bar", *phases], pairs)
    return f"{first}\n\n{markdown_table(['°C', *points], critical)}"
