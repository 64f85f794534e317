"""Plots of curves."""

from collections.abc import Sequence
from typing import Any

from symeos._figures import P_LABEL, T_LABEL, axes


def plot_curves(curves: Sequence[Any], ax: Any) -> Any:
    ax = axes(ax, "", T_LABEL, P_LABEL)
    for curve in curves:
        ax.plot(curve.T, curve.P / 1e5)
    return ax
