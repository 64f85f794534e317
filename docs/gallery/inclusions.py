"""The figures of the pages on fluid inclusions."""

import csv
import io
import warnings
from functools import partial
from typing import Any

from symeos import SymeosWarning, geology
from symeos.cli._inclusion_commands import TEMPLATE

_WORKED = {
    "CO2-CH4": ([-62.5, -62.5], [-20, -20], ["L", "V"]),
    "CO2-N2": ([-58.6, -58.6, -57.8], [-3, -3, -3], ["L", "V", "V"]),
}


def diagram(system: str) -> Any:
    """With the worked inclusions of Thiery, van den Kerkhof and Dubessy (1994), fig. 6."""
    inclusions = None
    if system in _WORKED:
        Tm, Th, to = _WORKED[system]
        Tm, Th = ([t + 273.15 for t in x] for x in (Tm, Th))
        inclusions = geology.carbonic_inclusion(system, Tm=Tm, Th=Th, to=to)
    return geology.carbonic_diagram(system).plot(inclusions=inclusions)


def isochores() -> Any:
    columns = {
        header: cells for header, *cells in zip(*csv.reader(io.StringIO(TEMPLATE)), strict=True)
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SymeosWarning)
        return geology.inclusion_table(columns, geotherm=0.04, draws=0).plot()


def three_phases() -> Any:
    ax = geology.solid_liquid_gas("CO2-CH4").plot()
    return geology.solid_liquid_gas("CO2-N2").plot(ax)


def fill() -> Any:
    return geology.carbonic_transitions({"CO2": 0.66, "CH4": 0.34}, v=83e-6).plot()


FIGURES = {
    **{f"inclusions-{x.lower()}": partial(diagram, x) for x in ("CO2-CH4", "CO2-N2", "CH4-N2")},
    "inclusions-isochores": isochores,
    "inclusions-three-phases": three_phases,
    "inclusions-fill": fill,
}
