"""The H2O-NaCl correlations against measurements, and against each other."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.reports import markdown_table
from benchmarks.validation._solubility_data import columns
from symeos.geology import h2o_nacl

_C = 273.15


def _row(what: str, against: str, differences: Any, unit: str) -> tuple[Any, ...]:
    size = abs(np.ravel(differences))
    return what, against, len(size), f"{size.mean():.2g} {unit}", f"{size.max():.2g} {unit}"


def _density_differences() -> Any:
    """In per cent, at 1 atm."""
    from CoolProp.CoolProp import PropsSI

    T, w = (
        x.ravel() for x in np.meshgrid(_C + np.arange(0.0, 41, 10), [0.02, 0.05, 0.1, 0.15, 0.2])
    )
    other = [
        PropsSI("D", "T", a, "P", 101325, f"INCOMP::MNA[{b}]") for a, b in zip(T, w, strict=True)
    ]
    return 100 * (h2o_nacl.state(T=T, P=101325.0, salinity=w).density / other - 1)


def report(data: Path) -> str:
    ice = columns(data / "h2o-nacl" / "ice-melting.csv")
    T, w = ice["T_ice_melting_C"] + _C, ice["NaCl_wt_pct"]
    # The coldest point lies a hundredth of a kelvin past the formula's rounded eutectic.
    melted = 100 * h2o_nacl.melting("ice", T=np.maximum(T, _C - 21.2)).salinity
    rows = [_row("salinity from ice melting", "Hall et al. (1988)", melted - w, "wt%")]

    curve = columns(data / "h2o-nacl" / "two-phase-boundary-3.2wt.csv")
    source, is_critical = "Bischoff and Rosenbauer (1988)", curve["critical"] == 1
    P = h2o_nacl.boundary(T=curve["T_C"] + _C, salinity=0.032).P / 1e5
    rows.append(_row("boundary of 3.2 wt%", source, P - curve["P_bar"], "bar"))
    critical = h2o_nacl.critical_point(salinity=0.032)
    rows.append(_row("its critical T", source, critical.T - _C - curve["T_C"][is_critical], "K"))
    rows.append(
        _row("its critical P", source, critical.P / 1e5 - curve["P_bar"][is_critical], "bar")
    )

    rows.append(_row("density, 0-40 C", "Melinder (2010) in CoolProp", _density_differences(), "%"))
    T = _C + np.arange(10.0, 800, 10)
    gap = h2o_nacl.halite_saturation(T=T).salinity - h2o_nacl.melting("halite", T=T).salinity
    rows.append(_row("halite saturation", "Sterner et al. (1988), as `melting`", 100 * gap, "wt%"))
    brine = {"NaCl": np.array([1.0, 2, 4, 6])}
    for first, last in ((0, 75), (100, 250)):
        T = _C + np.arange(first, last + 1, 25.0)[:, None]
        lowering = h2o_nacl.boundary(T=T, brine=brine).P / h2o_nacl.boundary(T=T, salinity=0).P
        gap = lowering / h2o_nacl.activity(T=T, brine=brine).water_activity - 1
        what = f"vapour pressure over water's, {first}-{last} C"
        rows.append(_row(what, "Pitzer's equations, as `activity`", 100 * gap, "%"))
    header = ["quantity", "against", "points", "mean difference", "largest"]
    return f"## H2O-NaCl\n\n{markdown_table(header, rows)}"
