"""A binary's curve of solid, liquid and gas, and its diagram of volume against composition."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from symeos._errors import InputError, NoSuchStateError
from symeos._parameters import Array
from symeos._results import Tabular, frozen
from symeos.geology import _carbonic_loci as loci
from symeos.geology._carbonic import read_composition
from symeos.geology._carbonic_models import Carbonic, carbonic_model, checked_model
from symeos.geology._carbonic_search import critical_points, extreme_of_each
from symeos.geology._rows import BAR, ZERO_CELSIUS, Result, Rows, quietly
from symeos.geology._ties import Curves, Ties

_ISOTHERMS: dict[tuple[str, ...], tuple[int, ...]] = {
    ("CO2", "CH4"): (25, 20, 10, 0, -10, -20, -30, -40, -50, -60, -70, -80),
    ("CO2", "N2"): (25, 20, 10, 0, -10, -20, -30, -40, -50),
    ("CH4", "N2"): (-85, -90, -100, -110, -120, -130, -140, -150, -160),
}
_MELTING = {"CH4": (-57.5, -59, -61, -63, -66, -75), "N2": (-57, -57.5, -58, -59, -60)}
_BETWEEN_NODES = 4


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SolidLiquidGas(Result):
    """`x` and `y` are the mole fractions of CH4 or N2 in the liquid and in the gas."""

    gas: str
    model: str
    T: Any
    P: Any
    x: Any
    y: Any
    v_liquid: Any
    v_gas: Any
    Q: "SolidLiquidGas | None"
    """Where liquid and gas become one beside the solid, below CO2's triple point; None with CH4."""

    def _columns(self) -> dict[str, Any]:
        return {
            "T_C": self.T - ZERO_CELSIUS,
            "P_bar": self.P / BAR,
            f"x_liquid_{self.gas}": self.x,
            f"x_vapor_{self.gas}": self.y,
            "v_liquid_cm3_mol": self.v_liquid * 1e6,
            "v_vapor_cm3_mol": self.v_gas * 1e6,
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw P against T on `ax`, or on a new figure. Returns the matplotlib axes."""
        from symeos.geology._inclusion_plots import plot_three_phases

        return plot_three_phases(self, ax)


def _binary(system: Any, model: Any, dij: Any) -> Carbonic:
    name, dij = checked_model(model, dij)
    if not (gases := read_composition(system)[1]):
        raise InputError(f'This takes a binary, "CO2-CH4", "CO2-N2" or "CH4-N2"; not {system!r}.')
    return carbonic_model(name, gases, dij)


def _fields(ties: Ties) -> dict[str, Array]:
    x, v = ties.x[:, :, 1], ties.v
    return {
        "T": ties.T,
        "P": ties.P,
        "x": x[:, 0],
        "y": x[:, 1],
        "v_liquid": v[:, 0],
        "v_gas": v[:, 1],
    }


def solid_liquid_gas(
    system: Any, *, T: Any = None, model: str | None = None, dij: Any = None
) -> SolidLiquidGas:
    """Solid CO2 with liquid and gas in "CO2-CH4" or "CO2-N2", at `T` or along the whole curve."""
    binary = _binary(system, model, dij)
    if not binary.has_solid:
        raise InputError("Only systems with CO2 have solid CO2.")
    names, Q = {"gas": binary.components[1], "model": binary.name}, None
    with quietly():
        curve = loci.three_phase_curve(binary)
        if len(critical := curve.critical_ties()):
            point = {x: frozen(y[critical.T.argmax()]) for x, y in _fields(critical).items()}
            Q = SolidLiquidGas(status="ok", Q=None, **names, **point)
        if T is None:
            ties = _smooth(curve)[0]
            ties = ties[ties.gap > 0]
            ties = ties[np.argsort(-ties.T, kind="stable")]
            rows, fields = Rows("three-phase curve", T=ties.T), _fields(ties)
        else:
            rows = Rows(f"solid, liquid and gas of {'-'.join(binary.components)}", T=T)
            rows.require_positive("T")
            ties, asked = curve.at_temperatures(rows["T"])
            chosen = extreme_of_each(asked, ties.gap)
            fields = {name: np.full(rows.size, np.nan) for name in _fields(ties)}
            for name, values in _fields(ties[chosen]).items():
                fields[name][asked[chosen]] = values
    cause = "the three phases do not coexist at this T, or it is below -180 C"
    rows.fail(np.isnan(fields["P"]), NoSuchStateError, cause)
    return rows.result(SolidLiquidGas, Q=Q, **names, **fields)


def _smooth(curves: Curves) -> tuple[Ties, Any]:
    """More ties than the nodes, and the piece that each is on."""
    first = np.repeat(curves.links, _BETWEEN_NODES + 1)
    ties = curves.at(first, np.tile(np.linspace(0, 1, _BETWEEN_NODES + 1), len(curves.links)))
    kept = np.isfinite(ties.T) & np.r_[True, (ties.points[1:] != ties.points[:-1]).any(axis=1)]
    return ties[kept], curves.pieces[first[kept]]


class Line(NamedTuple):
    """`kind` is "Th", "Tm", "critical" or "solid", the limit of homogenisation without solid."""

    kind: str
    T: Array
    x: Array
    v: Array


@dataclass(frozen=True, repr=False, eq=False)
class CarbonicDiagram(Tabular):
    """Where the inclusions with one Th, or one Tm, lie. `x` is that of the second gas."""

    components: tuple[str, ...]
    model: str
    lines: tuple[Line, ...]

    def _title(self) -> str:
        return f"v-X diagram of {'-'.join(self.components)} by {self.model}"

    def table(self) -> dict[str, Any]:
        counts = [len(line.x) for line in self.lines]
        T, x, v = (np.concatenate(cells) for cells in list(zip(*self.lines, strict=True))[1:])
        return {
            "line": np.repeat(np.arange(len(counts)), counts),
            "kind": np.repeat([line.kind for line in self.lines], counts),
            "T_C": T - ZERO_CELSIUS,
            f"x_{self.components[1]}": x,
            "v_cm3_mol": v * 1e6,
        }

    def plot(self, ax: Any = None, *, inclusions: Any = None) -> Any:
        """Draw on `ax` or a new figure, with those `inclusions` that belong to this binary."""
        from symeos.geology._inclusion_plots import plot_diagram

        return plot_diagram(self, ax, inclusions)


def carbonic_diagram(system: Any, *, model: str | None = None, dij: Any = None) -> CarbonicDiagram:
    """The v-X diagram of "CO2-CH4", "CO2-N2" or "CH4-N2". Only stable homogenisation is drawn."""
    binary = _binary(system, model, dij)
    with quietly():
        lines = _homogenization_lines(binary) + (_solid_lines(binary) if binary.has_solid else [])
    lines = [Line(kind, *map(frozen, arrays)) for kind, *arrays in lines]
    return CarbonicDiagram(binary.components, binary.name, tuple(lines))


def _line(kind: str, ties: Ties, shown: Any = True) -> Line:
    return Line(kind, ties.T, ties.x[:, 0, 1], np.where(shown, ties.v[:, 0], np.nan))


def _homogenization_lines(model: Carbonic) -> list[Line]:
    ties, pieces = _smooth(
        loci.isotherms(model, np.add(_ISOTHERMS[model.components], ZERO_CELSIUS))
    )
    stable = _is_unsaturated(model, ties.T, ties.v[:, 0], ties.x[:, 0])
    lines = [_line("Th", ties[pieces == k], stable[pieces == k]) for k in np.unique(pieces)]
    x = np.linspace(1e-6, 1 - 1e-6, 201)
    z = np.column_stack([1 - x, x])
    T, P, own = critical_points(model, z)
    v = model.volume(T, P, z, own)[0]
    stable = _is_unsaturated(model, T, v, z)
    if model.components == ("CO2", "N2"):
        stable &= T > 200
    return [*lines, Line("critical", T, x, np.where(stable, v, np.nan))]


def _is_unsaturated(model: Carbonic, T: Array, v: Array, z: Array) -> Any:
    if not model.has_solid:
        return np.ones(len(T), bool)
    return (model.T_triple + 10 < T) | (model.supersaturation(T, v, z)[0] < 0)


def _solid_lines(model: Carbonic) -> list[Line]:
    curve = loci.edges(model, np.array([[0.5, 0.5]]))
    ties, pieces = _smooth(curve)
    lines = [_line("solid", ties[pieces == k]) for k in np.unique(pieces)]
    T = np.add(_MELTING[model.components[1]], ZERO_CELSIUS)
    ties, asked = curve.at_temperatures(T)
    for k in extreme_of_each(asked, ties.gap):
        share = np.geomspace(1, 1001, 60) / 1000 - 1e-3
        x, v = (ends[0] + share * (ends[1] - ends[0]) for ends in (ties.x[k, :, 1], ties.v[k]))
        lines.append(Line("Tm", np.full(len(x), T[asked[k]]), x, v))
    return lines
