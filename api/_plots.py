"""Plots in the P-T plane."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symeos._curves import Azeotrope, Binodal, CriticalLine, Spinodal, ThreePhaseLine
from symeos._envelopes import Envelope
from symeos._figures import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    P_LABEL,
    PURPLE,
    RED,
    T_LABEL,
    axes,
    formula,
    legend,
    system_name,
)

LINES: dict[type, dict[str, Any]] = {
    Binodal: {"color": INK, "linewidth": 1.0, "label": "saturation"},
    CriticalLine: {"color": BLUE, "label": "critical line"},
    ThreePhaseLine: {"color": RED, "linestyle": "--", "label": "three-phase line"},
    Azeotrope: {"color": GREEN, "linestyle": "-.", "label": "azeotrope"},
    Spinodal: {"color": PURPLE, "label": "spinodal"},
}
END_POINTS = {
    "UCEP": ("^", RED, "UCEP"),
    "LCEP": ("v", RED, "LCEP"),
    **dict.fromkeys(("PAEP", "CAEP", "HAEP"), ("D", GREEN, "azeotropic end")),
}


def _mark(ax: Any, point: Any, marker: str, color: str, label: str) -> None:
    if point is not None:
        style = {"markeredgecolor": "white", "markeredgewidth": 0.6, "markersize": 7, "zorder": 4}
        ax.plot(point.T, point.P / 1e5, marker, color=color, label=label, **style)


def _part(ax: Any, T: Any, P: Any, mask: Any, **style: Any) -> None:
    """Draw the masked points, each run reaching on to the next point."""
    if mask.any():
        ax.plot(T, np.where(mask | np.r_[False, mask[:-1]], P / 1e5, np.nan), **style)


def _mixture_name(components: Sequence[str], z: Any) -> str:
    parts = [(share, formula(name)) for share, name in zip(z, components, strict=True) if share]
    if len(parts) > 4:
        return f"{len(parts)} components"
    return " + ".join(name if share == 1 else f"{100 * share:.4g}% {name}" for share, name in parts)


def _draw(ax: Any, curve: Any) -> None:
    if isinstance(curve, Envelope):
        _draw_envelope(ax, curve)
        return
    stable = getattr(curve, "stable", np.ones(len(curve), bool))
    _part(ax, curve.T, curve.P, stable, **LINES[type(curve)])
    _part(ax, curve.T, curve.P, ~stable, color=BLUE, linestyle=":", label="unstable")
    for row, reason in zip((0, -1), curve.ends, strict=True):
        if isinstance(curve, CriticalLine) and reason == "pure component":
            name = formula(curve._engine.components[int(curve.z[row].argmax())])
            place = (curve.T[row], curve.P[row] / 1e5)
            ax.plot(*place, "o", color=INK, markersize=5, zorder=3)
            ax.annotate(name, place, xytext=(5, -10), textcoords="offset points", fontsize="small")
            ax.set_xmargin(0.1)  # room for the name


def _draw_envelope(ax: Any, envelope: Envelope) -> None:
    stable, dew = envelope.stable, envelope.is_dew
    for branch in np.unique(envelope.branch):
        rows = envelope.branch == branch
        T, P = envelope.T[rows], envelope.P[rows]
        _part(ax, T, P, (stable & dew)[rows], color=RED, label="dew points")
        _part(ax, T, P, (stable & ~dew)[rows], color=BLUE, label="bubble points")
        _part(ax, T, P, ~stable[rows], color="0.5", linestyle=":", label="metastable")
    _mark(ax, envelope.cricondentherm, ">", ORANGE, "cricondentherm")
    _mark(ax, envelope.cricondenbar, "^", GREEN, "cricondenbar")
    for point in envelope.critical_points:
        _mark(ax, point, "o", INK, "critical point")


def _crop(ax: Any, curves: Sequence[Any], landmarks: Sequence[float]) -> None:
    """Lines that run off to very high or negative pressures would flatten all else."""
    peaks = [*landmarks]
    for curve in curves:
        P = curve.P
        peaks += P[1:-1][(P[1:-1] > P[:-2]) & (P[1:-1] >= P[2:])].tolist()
        peaks += (1.5 * P[1:-1][(P[1:-1] < P[:-2]) & (P[1:-1] <= P[2:])]).tolist()
    lowest, highest = (f([f(curve.P) for curve in curves]) for f in (np.min, np.max))
    top = min(1.08 * highest, max(1.25 * max(peaks, default=0), 2.2 * max(landmarks)))
    ax.set_ylim(max(1.08 * min(lowest, 0), -0.3 * top) / 1e5, top / 1e5)
    shown = np.concatenate(
        [curve.T[(top >= curve.P) & (1e-3 * top < np.abs(curve.P))] for curve in curves]
    )
    margin = 0.07 * np.ptp(shown) + 1e-3 * shown.max()
    ax.set_xlim(shown.min() - margin, shown.max() + 2.2 * margin)


def _relabel_if_reduced(ax: Any, engine: Any) -> None:
    """A model whose gas constant is 1 knows neither kelvins nor bars."""
    if engine.R == 1:
        ax.set(xlabel="Reduced temperature", ylabel="Reduced pressure")
        ax.yaxis.set_major_formatter(lambda value, _: f"{value * 1e5:.6g}")


def plot_curves(curves: Sequence[Any], ax: Any) -> Any:
    if not curves:
        return axes(ax, "", T_LABEL, P_LABEL)
    engine, fixed = curves[0]._engine, isinstance(curves[0], Envelope | Spinodal)
    title = (
        _mixture_name(engine.components, curves[0].z[0])
        if fixed
        else system_name(engine.components)
    )
    fresh, ax = ax is None, axes(ax, title, T_LABEL, P_LABEL)
    for curve in curves:
        _draw(ax, curve)
    if isinstance(curves[0], Spinodal):
        ax.axhline(0, color="0.6", linewidth=0.6)
    if fresh and any("highest pressure" in curve.ends or min(curve.P) < 0 for curve in curves):
        if isinstance(curves[0], Spinodal):
            ax.set_ylim(top=min(ax.get_ylim()[1], 5 * engine.landmarks["Pc"].max() / 1e5))
        else:
            _crop(ax, curves, engine.landmarks["Pc"])
    _relabel_if_reduced(ax, engine)
    legend(ax)
    return ax


def plot_diagram(diagram: Any, ax: Any) -> Any:
    ax = axes(ax, f"{system_name(diagram.components)}: type {diagram.subtype}", T_LABEL, P_LABEL)
    curves = [curve for kind in diagram._kinds().values() for curve in kind]
    for curve in curves:
        _draw(ax, curve)
    for point in diagram.end_points:
        _mark(ax, point, *END_POINTS[point.kind])
    if curves:
        _relabel_if_reduced(ax, curves[0]._engine)
        _crop(
            ax, curves, [*curves[0]._engine.landmarks["Pc"], *(x.P / 2 for x in diagram.end_points)]
        )
    legend(ax)
    return ax


def plot_isochore(isochore: Any, ax: Any) -> Any:
    T, P, counts = (np.ravel(x) for x in (isochore.T, isochore.P, isochore.phase_count))
    volumes = np.ravel(isochore.v)[counts > 0]
    title = f"Isochore of {system_name(isochore._engine.components)}"
    ax = axes(
        ax,
        title + (f" at {volumes[0] * 1e6:.4g} cm³/mol" if len(volumes) else ""),
        T_LABEL,
        P_LABEL,
    )
    names = ("one phase", "two phases", "three phases", "four phases", "five phases")
    for count, (name, color) in enumerate(
        zip(names, (BLUE, RED, GREEN, ORANGE, PURPLE), strict=True), 1
    ):
        _part(ax, T, P, counts == count, color=color, label=name)
    legend(ax)
    return ax
