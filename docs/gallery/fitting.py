"""A cubic equation fitted to bubble points of the reference equation."""

from typing import Any

import numpy as np

import symeos


def deviations() -> Any:
    T, x = (grid.ravel() for grid in np.meshgrid([230, 250, 270], np.linspace(0.01, 0.25, 17)))
    reference = symeos.Fluid("multifluid", ["CO2", "CH4"])
    P = reference.bubble_point(T=T, z=np.column_stack([1 - x, x])).P
    table = {"T_K": T, "P_Pa": P, "x_CH4": x, "source": [f"multifluid, {value} K" for value in T]}
    return symeos.fit(symeos.Fluid("soave", ["CO2", "CH4"]), "kij", bubble_points=table).plot()


FIGURES = {"fit": deviations}
