"""What the CO2-CH4-N2 calculations ask of a model, and the two kinds of model that answer.

Compositions here list only the components present, in the order of `GASES`.
"""

import tomllib
from collections.abc import Mapping
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from symeos._binding import Binding
from symeos._engine import Job
from symeos._errors import InputError, suggestion
from symeos._fluid import Fluid
from symeos._lee_kesler import _OMEGA_OF_OCTANE, _pseudo_critical, _reduced_volume
from symeos._models import module_of
from symeos._parameters import Array
from symeos._potential import Mixture
from symeos._state import State
from symeos._substances import canonical
from symeos._tracing import Equations
from symeos._varied import Varied
from symeos.geology._roots import roots_between
from symeos.geology._rows import quietly
from symeos.solvers.closed_split import STANDARD_PRESSURE, quick_boundary_job
from symeos.solvers.coexistence import coexistence_system
from symeos.solvers.critical_points import EVERY, MOST_CRITICAL_POINTS, critical_job
from symeos.solvers.states import state_TP_job
from symeos.solvers.status import LOST_ROOT
from symeos.solvers.variables import DENSITIES, LN_T, Problem
from symeos.solvers.volumes import LIQUID, VAPOR

GASES = ("CO2", "CH4", "N2")
MODELS = ("multifluid", "thiery_1994a", "thiery_1994b", "thiery_1996")
# Span and Wagner (1996), second-hand.
_SPAN_WAGNER_TRIPLE, _SPAN_WAGNER_SUBLIMATION = 216.592, (194.6855, 101325.0)
_QUICK = Job(quick_boundary_job, "phase boundary", "T")
_CRITICAL = Job(critical_job, "critical point", "", ("critical",))
_STATE = Job(state_TP_job, "state", "TP")
_SOAVE_CRITICAL_PACKING = 2 ** (1 / 3) - 1
_FAR_FROM_CRITICAL = 15.0
"""Above this ratio of volumes, the weight of the critical parameters is below 1e-30."""


class Carbonic:
    """A single equation of state, with solid CO2 tied to its triple point."""

    volumes_are_own = True
    dij: tuple[tuple[str, float], ...] = ()

    def __init__(self, name: str, fluid: Fluid, varied: tuple[str, ...] = ()) -> None:
        self.name, self.fluid, self.components = name, fluid, fluid.components
        self.engine, self.size = fluid._engine, len(fluid.components)
        self.varied = Varied(self.engine, varied)
        self.has_solid = self.components[0] == "CO2"

    def __reduce__(self) -> Any:
        return carbonic_model, (self.name, self.components, self.dij)

    @cached_property
    def solid_parameters(self) -> dict[str, float]:
        """Tied to the triple point, and in slope to the normal sublimation point."""
        published, (T, P) = module_of("solid_co2", "gibbs").PUBLISHED, _SPAN_WAGNER_SUBLIMATION
        frost = self.fluid.state(T=T, P=P, z=np.eye(self.size)[0], phase="vapor")
        warm, cold = self._shift_at_saturation(_SPAN_WAGNER_TRIPLE), _shift(frost)
        slope = (cold - warm) / (1 / T - 1 / _SPAN_WAGNER_TRIPLE)
        level = warm - slope * (1 / _SPAN_WAGNER_TRIPLE - 1 / published["T_triple"])
        return {"A": published["A"] + level, "C": published["C"] + slope}

    def _shift_at_saturation(self, T: float) -> float:
        return _shift(self.fluid.saturation(T=T, z=np.eye(self.size)[0]).vapor)

    @cached_property
    def solid(self) -> Binding:
        with quietly():
            binding = Binding(module_of("solid_co2", "gibbs"), ["CO2"], self.solid_parameters)
        binding.require(("thermal", "thermal_slopes", "hessian"))
        return binding

    @cached_property
    def _crystal(self) -> Mixture:
        with quietly():
            return Mixture("solid_co2", ["CO2"], **self.solid_parameters)

    @cached_property
    def v_solid(self) -> float:
        return float(self._crystal.terms(_SPAN_WAGNER_TRIPLE, 1e5, [1.0]).G_P)

    def ln_solid_fugacity(self, T: Array, P: Array) -> Array:
        """Of the fugacity in Pa."""
        mu = self._crystal.chemical_potentials(T, P, [1.0])[..., 0]
        return mu / (self.solid.R * T) + np.log(STANDARD_PRESSURE)

    @cached_property
    def T_triple(self) -> float:
        def excess(T: Array, _: Any) -> Array:
            vapor = self.fluid.saturation(T=T, z=np.eye(self.size)[0]).vapor
            return np.log(vapor.fugacity[:, 0]) - self.ln_solid_fugacity(T, vapor.P)

        with quietly():
            return float(roots_between(excess, np.array([215.0]), np.array([218.0]), 1e-14)[0])

    def base_values(self, count: int) -> Array:
        """The varied parameters as the fluid has them."""
        return np.empty((count, 0))

    def critical_values(self, T: Array) -> Array:
        """The varied parameters at a critical point."""
        return self.base_values(len(T))

    def boundary_guess(self, T: Array, z: Array, dew: bool) -> Array:
        """Variables of the fluid's own bubble or dew point, `z` first; NaN where it is not easy."""
        return self.engine.run(_QUICK, T, 0.0, z, int(dew), 4 + 2 * self.size, quiet=True)[0]

    def converge(
        self, problem: Problem, data: Array, normals: Array, guesses: Array, critical: bool = False
    ) -> Array:
        """This model's two-phase states near the guesses."""
        return self.varied.newton(problem, data, normals, guesses, self.base_values(len(data)))

    def volume(self, T: Array, P: Array, x: Array, own: Array) -> tuple[Array, Any]:
        """What to report for a phase whose volume in `fluid` is `own`, and if that is unsafe."""
        return own, np.zeros(own.shape, bool)

    def critical_point(self, z: Array) -> tuple[Array, Array, Array]:
        """T, P and the fluid's own volume, with the parameters that hold at that same T."""
        length, hottest = self.engine.phase_length + 1, self.engine.landmarks["Tc"][0] + 1.0

        def points(T: Array, k: Any) -> Array:
            width, values = MOST_CRITICAL_POINTS * length, self.critical_values(T)
            cells = self.varied.job(_CRITICAL, 0.0, 0.0, z[k], EVERY, width, values)
            cells = cells.reshape(len(T), MOST_CRITICAL_POINTS, length)
            # Others lie on a branch of dense fluids, at thousands of bar.
            real = (cells[..., -1] == 1) & (cells[..., 0] < hottest) & (cells[..., 1] < 1e8)
            cells[~real] = np.nan
            return cells[np.arange(len(T)), np.nan_to_num(cells[..., 0]).argmax(axis=1), :3]

        def excess(T: Array, k: Any) -> Array:
            return np.nan_to_num(points(T, k)[:, 0], nan=50.0) - T

        T = roots_between(excess, np.full(len(z), 100.0), np.full(len(z), hottest), 1e-11)
        cells = points(np.nan_to_num(T, nan=hottest), slice(None))
        return tuple(np.where(abs(cells[:, 0] - T) < 1e-5, cells.T, np.nan))

    def supersaturation(self, T: Array, v: Array, z: Array) -> tuple[Array, Array]:
        """ln of the CO2 fugacity of one homogeneous fluid over that of the solid, and P."""
        state = self.fluid.state(T=T, v=v, z=z)
        ln_f = np.log(state.fugacity[:, 0])
        return np.where(state.P > 0, ln_f - self.ln_solid_fugacity(T, state.P), np.nan), state.P


class Thiery(Carbonic):
    """Soave's equation fixes pressure and compositions, and Lee and Kesler's the volumes.

    The interaction parameters of CO2 move towards their critical values as the two phases of the
    plain equation, at the same T and liquid composition, grow alike.
    """

    volumes_are_own = False

    def __init__(self, name: str, components: tuple[str, ...], dij: Mapping[str, float]) -> None:
        data, self.dij = _published(), tuple(dij.items())
        self._settings, self._blend = data["models"][name], data["blend"]
        given = data["pure"] | {"kij": data["kij"], "a_factor": self._settings.get("a_factor", {})}
        given = {name: _among(components, values) for name, values in given.items()}
        self._others = (
            components[1:] if "CO2" in components and "critical" in self._settings else ()
        )
        varied = tuple(f"{k}[CO2,{other}]" for other in self._others for k in ("kij", "lij"))
        super().__init__(
            name, Fluid("soave_covolume", components, **given, **data["soave"]), varied
        )
        self._base = np.ravel([[data["kij"][f"CO2/{other}"], 0.0] for other in self._others])
        self._constants = {x: self.fluid.parameters[x] for x in data["pure"]}
        self._dij = np.zeros((self.size, self.size))
        for pair, value in _among(components, self._settings.get("dij", {}) | dict(dij)).items():
            i, j = map(components.index, pair.split("/"))
            self._dij[i, j] = self._dij[j, i] = value

    @cached_property
    def solid_parameters(self) -> dict[str, float]:
        """The published solid belongs with the factor on a; without that it is shifted."""
        published = module_of("solid_co2", "gibbs").PUBLISHED
        if "a_factor" in self._settings:
            return {}
        return {"A": published["A"] + self._shift_at_saturation(published["T_triple"])}

    def base_values(self, count: int) -> Array:
        return np.tile(self._base, (count, 1))

    def critical_values(self, T: Array) -> Array:
        values = np.tile(
            np.ravel([self._settings["critical"][x] for x in self._others]), (len(T), 1)
        )
        if not self._others or "switch" not in self._settings:
            return values
        centres, widths = np.reshape([self._settings["switch"][x] for x in self._others], (-1, 2)).T
        return (
            self._base + (values - self._base) * (1 + np.tanh((T[:, None] - centres) / widths)) / 2
        )

    def _weight(self, points: Array) -> Array:
        phases = points[:, DENSITIES:-2].reshape(-1, 2, self.size)
        phases = np.where(phases[:, :1, :1] > phases[:, 1:, :1], phases, phases[:, ::-1])
        ratio = _ratio_of_volumes(phases)
        if (near := ratio < _FAR_FROM_CRITICAL).any():
            ratio[near] = self._plain_ratio(points[near, :DENSITIES], phases[near])
        return np.exp(-self._blend["rate"] * np.maximum(ratio - self._blend["onset"], 0) ** 2)

    @cached_property
    def _bubble_points(self) -> Equations:
        self.engine.prepare()
        return Equations(self.engine, coexistence_system, self.size + 2, 2, fixed_composition=True)

    def _plain_ratio(self, conditions: Array, phases: Array) -> Array:
        """v_gas/v_liquid at the plain equation's bubble point of each liquid, or 1 without one."""
        # Its phases are further apart, and a guess that is too narrow would merge them.
        gap = phases[:, 0] - phases[:, 1]
        widening = gap * np.maximum(0.8 / abs(gap).max(axis=1, keepdims=True) - 1, 0.0)
        liquid, gas = (
            phases[:, 0] + widening[:, :1] / 3,
            phases[:, 1] - widening + widening[:, :1] / 3,
        )
        equations, count = self._bubble_points, len(phases)
        normals, guesses = (
            np.tile(equations.unit(LN_T), (count, 1)),
            np.hstack([conditions, liquid, gas]),
        )
        found = self.varied.newton(
            equations.problem, np.empty((count, 0)), normals, guesses, self.base_values(count)
        )
        ratio = _ratio_of_volumes(found[:, DENSITIES:].reshape(phases.shape))
        least = np.maximum(0.9 * _ratio_of_volumes(phases), 1.1)
        if (hard := ~(ratio > least)).any():
            T, rho = np.exp(conditions[hard, LN_T]), np.exp(phases[hard, 0])
            plain = self.fluid.bubble_point(
                T=T, z=rho / rho.sum(axis=1, keepdims=True), metastable=True
            )
            ratio[hard] = np.nan_to_num(plain.vapor.v / plain.liquid.v, nan=1.0)
        return ratio

    def _blended(self, T: Array, weight: Any) -> Array:
        return self._base + weight * (self.critical_values(T) - self._base)

    def converge(
        self, problem: Problem, data: Array, normals: Array, guesses: Array, critical: bool = False
    ) -> Array:
        """Where T or the liquid is unknown, the parameters are a fixed point (secant steps)."""
        if not self._others:
            return super().converge(problem, data, normals, guesses)

        def wanted(points: Array) -> Array:
            weight = 1.0 if critical else self._weight(points)[:, None]
            return self._blended(np.exp(points[:, LN_T]), weight)

        found, left = np.full(guesses.shape, np.nan), np.flatnonzero(np.isfinite(guesses[:, 0]))
        points, values = guesses[left], wanted(guesses[left])
        last_target = last_miss = np.full(values.shape, np.nan)
        for _ in range(60):
            points = self.varied.newton(problem, data[left], normals[left], points, values)
            target = wanted(points)
            miss = target - values
            worst = abs(miss).max(axis=1)
            found[left[worst < 1e-10]] = points[worst < 1e-10]
            change = miss - last_miss
            share = np.nan_to_num((miss * change).sum(axis=1) / (change**2).sum(axis=1))
            values = target - np.clip(share, -3, 1)[:, None] * np.nan_to_num(target - last_target)
            going = worst >= 1e-10
            if not going.any():
                break
            left, points, values = left[going], points[going], values[going]
            last_target, last_miss = target[going], miss[going]
        return found

    def volume(self, T: Array, P: Array, x: Array, own: Array) -> tuple[Array, Any]:
        dense = x @ self.engine.landmarks["covolume"] > _SOAVE_CRITICAL_PACKING * own
        return self._lee_kesler(T, P, x, dense)

    def _lee_kesler(self, T: Array, P: Array, x: Array, dense: Any) -> tuple[Array, Any]:
        """Keeps the volume where a reference fluid has lost its root, but marks it."""
        Tm, Pm, omega = _pseudo_critical(x, dij=self._dij, **self._constants)
        v, lost = np.full(len(T), np.nan), np.zeros(len(T), bool)
        for branch, k in ((LIQUID, dense), (VAPOR, ~dense)):
            if k.any():
                Tr, Pr = T[k] / Tm[k], P[k] / Pm[k]
                simple, octane = (_reduced_volume(x, Tr, Pr, branch) for x in ("Ar", "n-C8H18"))
                v[k] = simple[0] + omega[k] / _OMEGA_OF_OCTANE * (octane[0] - simple[0])
                lost[k] = (simple[1] == LOST_ROOT) | (octane[1] == LOST_ROOT)
        return v * self.engine.R * Tm / Pm, lost

    def supersaturation(self, T: Array, v: Array, z: Array) -> tuple[Array, Array]:
        """One phase has no ratio of volumes. It takes that of the binary's three phases at T."""
        Tm, Pm, omega = _pseudo_critical(z, dij=self._dij, **self._constants)
        dense = v < (0.2905 - 0.085 * omega) * self.engine.R * Tm / Pm

        def excess(ln_P: Array, k: Any) -> Array:
            return np.log(self._lee_kesler(T[k], np.exp(ln_P), z[k], dense[k])[0] / v[k])

        P = np.exp(roots_between(excess, np.zeros(len(T)), np.full(len(T), np.log(3e9)), 1e-13))
        P[~(abs(excess(np.log(P), slice(None))) < 1e-6)] = np.nan
        weights = [np.interp(T, *curve) for curve in self._weights_beside_solid for _ in "kl"]
        values = self._blended(T, np.reshape(weights, (-1, len(T))).T)
        return self._ln_fugacity(T, P, z, dense, values) - self.ln_solid_fugacity(T, P), P

    def _ln_fugacity(self, T: Array, P: Array, z: Array, dense: Any, values: Array) -> Array:
        ln_f, width = np.empty(len(T)), 3 + 2 * self.size
        for branch, k in ((LIQUID, dense), (VAPOR, ~dense)):
            cells = self.varied.job(_STATE, T[k], P[k], z[k], branch, width, values[k])
            ln_f[k] = cells[:, self.engine.phase_length] + np.log(P[k] * z[k, 0])
        return ln_f

    @cached_property
    def _weights_beside_solid(self) -> list[tuple[Array, Array]]:
        from symeos.geology._carbonic_loci import three_phase_curve

        curves = []
        for other in self._others:
            binary = carbonic_model(self.name, ("CO2", other))
            assert isinstance(binary, Thiery)
            ties = three_phase_curve(binary).nodes
            order = np.argsort(ties.T)
            curves.append((ties.T[order], binary._weight(ties.points)[order]))
        return curves


def _ratio_of_volumes(ln_rho: Array) -> Array:
    """Of the second phase to the first."""
    densities = np.exp(ln_rho).sum(axis=2)
    return densities[:, 0] / densities[:, 1]


def _shift(fluid: State) -> float:
    """What the published solid's ln f lacks to be in equilibrium with this pure CO2."""
    crystal = Mixture("solid_co2", ["CO2"])
    mu = crystal.chemical_potentials(fluid.T, fluid.P, [1.0])[0]
    return np.log(fluid.fugacity[0] / STANDARD_PRESSURE) - mu / (crystal._binding.R * fluid.T)


@cache
def _published() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / "thiery.toml").read_text("utf-8"))


def _among(components: tuple[str, ...], values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: x for key, x in values.items() if set(key.split("/")) <= set(components)}


@lru_cache(maxsize=64)
def carbonic_model(
    name: str, components: tuple[str, ...], dij: tuple[tuple[str, float], ...] = ()
) -> Carbonic:
    if name == "multifluid":
        return Carbonic(name, Fluid(name, components))
    return Thiery(name, components, dict(dij))


def checked_model(model: Any, dij: Any = None) -> tuple[str, tuple[tuple[str, float], ...]]:
    """The model's name, and `dij` in the form that `carbonic_model` takes."""
    name = MODELS[0] if model is None else str(model).strip().lower().replace("-", "_")
    if name not in MODELS:
        raise InputError(f"There is no model {model!r} of CO2-CH4-N2. {suggestion(name, MODELS)}")
    if dij is None:
        return name, ()
    if name == "multifluid":
        raise InputError("dij belongs to the Lee-Kesler volumes of the thiery models.")
    given = dij if isinstance(dij, Mapping) else dict.fromkeys(("CO2/CH4", "CO2/N2"), dij)
    pairs = []
    for key, value in given.items():
        gases = {checked_gas(x) for x in (key.split("/") if isinstance(key, str) else key)}
        if len(gases) != 2 or not isinstance(value, int | float) or not abs(value) < 1:
            raise InputError(f'dij takes small numbers by pair, as {{"CO2/N2": -0.05}}, not {dij}.')
        pairs.append(("/".join(sorted(gases, key=GASES.index)), float(value)))
    return name, tuple(pairs)


def checked_gas(name: Any) -> str:
    gas = canonical(str(name).strip())
    if gas not in GASES:
        raise InputError(f"A carbonic fluid holds {', '.join(GASES)}, not {name!r}.")
    return gas
