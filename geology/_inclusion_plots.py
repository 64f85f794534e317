"""Figures of inclusions: isochores, v-X diagrams, three-phase curves and degrees of fill."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symeos._figures import BLUE, COLORS, INK, P_LABEL, RED, V_LABEL, axes, legend, system_name
from symeos._figures import formula as subscripted
from symeos.geology._isochores import Isochores
from symeos.geology._rows import BAR, ZERO_CELSIUS, quietly

_T_LABEL = "Temperature (°C)"
_MOST_ISOCHORES, _POINTS = 200, 60
_V_LIMITS = (33.0, 600.0)
_V_TICKS = (35, 40, 50, 60, 80, 100, 150, 200, 300, 400, 600)


def _celsius(T: float) -> str:
    return (
        f"{T - ZERO_CELSIUS:.4g}".replace("-", "\N{MINUS SIGN}")
        if abs(T - ZERO_CELSIUS) > 1e-6
        else "0"
    )


def plot_isochores(inclusion: Any, ax: Any, T_max: float, eos: Any, trapped: Any = None) -> Any:
    """`trapped` has the T and P of each row. Of many rows, an even sample is drawn."""
    v, Th, P_h = (np.ravel(x) for x in (inclusion.v, inclusion.Th, inclusion.P))
    z = {name: np.ravel(x) for name, x in inclusion.z.items()}
    known = np.flatnonzero(v > 0)
    rows = known[
        np.unique(np.linspace(0, len(known) - 1, min(len(known), _MOST_ISOCHORES)).astype(int))
    ]
    sample = f" of {len(rows)} of the {len(known):,} inclusions" * (len(rows) < len(known))
    ax = axes(ax, f"Isochores{sample}", _T_LABEL, P_LABEL)
    start = np.nan_to_num(Th[rows], nan=ZERO_CELSIUS) + 1e-6
    T = np.linspace(start, np.maximum(T_max, start), _POINTS, axis=1).ravel()
    isochores, owners = Isochores(v, z, eos), np.repeat(rows, _POINTS)
    with quietly():
        P, unseen = isochores.pressure(T, owners), np.flatnonzero(np.isnan(Th[owners]))
        P[unseen[isochores.is_unmixed(T[unseen], P[unseen], owners[unseen])]] = np.nan
    colors: dict[str, str] = {}
    faint = 1.0 if len(rows) < 20 else 0.45
    for k, t, p in zip(rows, T.reshape(-1, _POINTS), P.reshape(-1, _POINTS), strict=True):
        system = system_name([name for name, x in z.items() if x[k] > 0])
        color = colors.setdefault(system, COLORS[len(colors) % len(COLORS)])
        ax.plot(t - ZERO_CELSIUS, p / BAR, color=color, linewidth=1.1, alpha=faint, label=system)
    if np.isfinite(Th[rows]).any():
        style = {"markersize": 4, "markerfacecolor": "white", "color": INK, "clip_on": False}
        ax.plot(Th[rows] - ZERO_CELSIUS, P_h[rows] / BAR, "o", label="Homogenisation", **style)
    if trapped is not None and np.isfinite(trapped[1][rows]).any():
        T, P = trapped[0][rows] - ZERO_CELSIUS, trapped[1][rows] / BAR
        ax.plot(T, P, "D", color=INK, markersize=4, label="Trapping")
    ax.set_ylim(bottom=0)
    legend(ax, loc="upper left")
    return ax


def draw_geotherm(ax: Any, T: Any, P: Any, label: str) -> None:
    limits = ax.get_xlim(), ax.get_ylim()
    ax.plot(T - ZERO_CELSIUS, P / BAR, "--", color=INK, linewidth=1, label=label)
    ax.set(xlim=limits[0], ylim=limits[1])
    legend(ax, loc="upper left")


def plot_diagram(diagram: Any, ax: Any, inclusions: Any) -> Any:
    from matplotlib.ticker import NullFormatter

    gas, title = diagram.components[1], f"{system_name(diagram.components)} ({diagram.model})"
    ax = axes(ax, title, f"Mole fraction of {subscripted(gas)}", V_LABEL)
    styles: dict[str, dict[str, Any]] = {
        "Th": {"color": BLUE, "linewidth": 0.9, "label": "Th (°C)"},
        "Tm": {"color": RED, "linewidth": 0.9, "linestyle": "-.", "label": "Tm of CO₂ (°C)"},
        "critical": {"color": INK, "linewidth": 1.2, "linestyle": "--", "label": "Critical"},
        "solid": {"color": INK, "linewidth": 1.8, "label": "Solid + liquid + gas"},
    }
    named: set[tuple[str, str]] = set()
    for line in diagram.lines:
        v = line.v * 1e6
        ax.plot(line.x, v, **styles[line.kind])
        label = (_celsius(line.T[0]), line.kind)
        is_new = line.kind in ("Th", "Tm") and label not in named
        if is_new and _label(ax, line.x, v, *label, styles[line.kind]["color"]):
            named.add(label)
    _draw_inclusions(ax, diagram.components, [] if inclusions is None else [inclusions])
    ax.set(xlim=(0, 1), yscale="log", ylim=_V_LIMITS)
    ax.set_yticks(_V_TICKS, map(str, _V_TICKS))
    ax.yaxis.set_minor_formatter(NullFormatter())
    legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _label(ax: Any, x: Any, v: Any, text: str, kind: str, color: str) -> bool:
    """Isotherms are named where they reach furthest, and melting lines part of the way up."""
    inside = np.flatnonzero((v > _V_LIMITS[0] * 1.1) & (v < _V_LIMITS[1] / 1.3) & (x < 0.97))
    if not len(inside):
        return False
    if kind == "Th":
        k = (
            inside[x[inside].argmax()]
            if x[inside].max() < 0.86
            else inside[abs(v[inside] - 52).argmin()]
        )
    else:
        k = inside[abs(v[inside] - min(0.85 * v.max(), 400)).argmin()]
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
    ax.text(x[k], v[k], text, color=color, fontsize=7, ha="center", va="center", bbox=box)
    return True


def _draw_inclusions(ax: Any, components: Sequence[str], inclusions: list[Any]) -> None:
    for inclusion in inclusions:
        other = getattr(inclusion, "alternative", None)
        for one, face, label in (
            (inclusion, INK, "Inclusions"),
            (other, "white", "Second answers"),
        ):
            if one is not None:
                own = np.ravel(sum(one.z[name] for name in components) > 1 - 1e-6)
                x, v = np.ravel(one.z[components[1]])[own], np.ravel(one.v)[own] * 1e6
                style = {"markerfacecolor": face, "markersize": 5, "zorder": 5, "clip_on": False}
                shown = (v >= _V_LIMITS[0]) & (v <= _V_LIMITS[1])
                label += f" ({(~shown).sum()} off scale)" * (not shown.all())
                ax.plot(x[shown], v[shown], "o", color=INK, label=label, **style)


def plot_three_phases(curve: Any, ax: Any) -> Any:
    ax = axes(ax, "Solid CO₂ + liquid + gas", _T_LABEL, P_LABEL)
    T, P = np.ravel(curve.T) - ZERO_CELSIUS, np.ravel(curve.P) / BAR
    breaks = np.flatnonzero(abs(np.diff(T)) > 30) + 1
    label = f"{system_name(['CO2', curve.gas])} ({curve.model})"
    color = COLORS[len(ax.get_legend_handles_labels()[0]) % len(COLORS)]
    ax.plot(np.insert(T, breaks, np.nan), np.insert(P, breaks, np.nan), color=color, label=label)
    if curve.Q is not None:
        point = (curve.Q.T - ZERO_CELSIUS, curve.Q.P / BAR)
        ax.plot(*point, "o", color=color)
        ax.annotate("Q", point, xytext=(-13, -3), textcoords="offset points", color=color)
    legend(ax, loc="upper left")
    return ax


def plot_fill(inclusion: Any, ax: Any) -> Any:
    ax = axes(ax, inclusion._title(), _T_LABEL, "Liquid's share of the volume")
    marks = np.array([x.T for x in inclusion.transitions] or [200.0])
    near = (marks[:, None] + np.outer([-1, 1], np.geomspace(1e-3, 8, 12)).ravel()).ravel()
    T = np.union1d(np.linspace(marks[0] - 20, marks[-1] + 10, 80), np.r_[near, marks])
    T = T[T >= 93.15]
    fill = inclusion.fill(T)
    ax.plot(T[fill >= 0] - ZERO_CELSIUS, fill[fill >= 0], color=BLUE)
    for x in inclusion.transitions:
        ax.plot(x.T - ZERO_CELSIUS, x.fill, "o", color=INK, markersize=4)
        ax.annotate(x.name, (x.T - ZERO_CELSIUS, x.fill), xytext=(4, 5), textcoords="offset points")
    ax.set_ylim(-0.03, 1.08)
    return ax
