"""Seeded hard states for many mixtures, and the checks that every flash of them must pass."""

import warnings
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

import symeos
from benchmarks.oracle import OMEGA_B, SCAN, Oracle, R

_GAS = ["CH4", "CO2", "H2S", "N2", "C2H6", "C3H8", "n-C4H10", "n-C6H14", "n-C10H22", "H2O"]
_GAS_KIJ = {f"H2O/{name}": 0.48 for name in _GAS[:-1]} | {"H2O/CO2": 0.19, "H2O/H2S": 0.1}
_GAS_KIJ |= {f"CO2/{name}": 0.12 for name in ("CH4", "H2S", *_GAS[4:9])} | {"CH4/H2S": 0.08}

MIXTURES: dict[str, tuple[list[str], Any]] = {
    "CH4-C2H6 (I)": (["CH4", "C2H6"], 0.0),
    "CO2-C2H6, kij -0.2 (I, azeotrope)": (["CO2", "C2H6"], -0.2),
    "CO2-CH4 (II)": (["CO2", "CH4"], 0.1),
    "CO2-C2H6 (II, azeotrope)": (["CO2", "C2H6"], 0.13),
    "CH4-H2S (III)": (["CH4", "H2S"], 0.08),
    "CO2-H2O (III)": (["CO2", "H2O"], 0.19),
    "H2O-hexane (III, heteroazeotrope)": (["H2O", "n-C6H14"], 0.48),
    "CO2-decane (IV)": (["CO2", "n-C10H22"], 0.11),
    "CH4-hexane (V)": (["CH4", "n-C6H14"], 0.0),
    "CO2-CH4-N2": (["CO2", "CH4", "N2"], {"CO2/CH4": 0.1, "CO2/N2": -0.02, "CH4/N2": 0.03}),
    "sour gas, 5": (
        _GAS[:5],
        {k: v for k, v in _GAS_KIJ.items() if set(k.split("/")) <= {*_GAS[:5]}},
    ),
    "wet gas, 10": (_GAS, _GAS_KIJ),
}
BELOW_PLANE = -1e-9


class States(NamedTuple):
    T: Any
    P: Any
    z: Any


def fluid_of(name: str) -> symeos.Fluid:
    components, kij = MIXTURES[name]
    return symeos.Fluid("peng_robinson", components, kij=kij)


def hard_states(fluid: symeos.Fluid, count: int, seed: int = 0) -> States:
    """A third anywhere, with traces and zeros; the rest beside critical and other special lines."""
    rng, size, Tc = np.random.default_rng(seed), len(fluid.components), fluid.parameters["Tc"]
    coldest = max(0.55 * Tc.min(), 0.3 * Tc.max())
    T, P = rng.uniform(coldest, 1.1 * Tc.max(), count), 10 ** rng.uniform(4, 7.7, count)
    z = rng.dirichlet(np.full(size, 0.7), count)
    for value, rows in ((1e-12, np.arange(0, count, 15)), (0.0, np.arange(3, count, 15))):
        z[rows, rng.integers(size, size=len(rows))] = value
    z /= z.sum(axis=1, keepdims=True)

    near = np.arange(1, count, 3)
    critical = fluid.critical_point(z[near])
    near, found = near[critical.ok], critical.ok
    T[near] = critical.T[found] + 0.01 * rng.choice([-1, 1], len(near))
    P[near] = critical.P[found] * (1 + _small(rng, len(near), -6, -3))

    rest = np.arange(2, count, 3)
    for rows, point in ((rest[0::4], fluid.bubble_point), (rest[1::4], fluid.dew_point)):
        boundary = point(T=T[rows], z=z[rows])
        P[rows] = np.where(boundary.ok, boundary.P * (1 + _small(rng, len(rows), -8, -1)), P[rows])
    diagram = fluid.phase_diagram(T_min=0.7 * coldest) if size == 2 else None
    if diagram and (lines := diagram.three_phase_lines + diagram.azeotropes):
        for row in np.r_[rest[2::4], rest[3::4]]:
            line = lines[rng.integers(len(lines))]
            k = int((len(line) - 1) * rng.uniform() ** 2)
            ends = np.array([phase.z[k] for phase in line.phases])
            T[row], P[row] = line.T[k], line.P[k] * (1 + _small(rng, 1, -7, -2)[0])
            mixed = rng.dirichlet(np.ones(len(ends))) @ ends * np.exp(_small(rng, 2, -6, -1))
            z[row] = mixed / mixed.sum()
    return States(T, P, z)


def _small(rng: Any, count: int, low: float, high: float) -> Any:
    return rng.choice([-1, 1], count) * 10 ** rng.uniform(low, high, count)


def faults_of(fluid: symeos.Fluid, flash: Any, z: Any) -> dict[str, Any]:
    """For each kind of fault, the rows that have it."""
    oracle, T, P = Oracle(fluid), flash.T, flash.P
    x, v = (np.stack([getattr(phase, name) for phase in flash.phases], axis=1) for name in "zv")
    balance = np.einsum("sk,skc->sc", flash.fractions, np.nan_to_num(x)) - z
    ln_f = np.where(z[:, None] > 0, oracle.ln_fugacity(T, P, x, v), -1e4)
    ln_rho = np.log(np.where(z[:, None] > 0, np.maximum(x / v[..., None], 1e-300), 1))
    pairs = [(a, b) for a in range(x.shape[1]) for b in range(a)]
    unequal, trivial = np.zeros((2, len(T)), bool)
    for a, b in pairs:
        unequal |= np.abs(ln_f[:, a] - ln_f[:, b]).max(-1) > 1e-8
        trivial |= np.abs(ln_rho[:, a] - ln_rho[:, b]).max(-1) < 1e-5
    trials = SCAN
    if z.shape[1] > 2:
        trials = np.random.default_rng(0).dirichlet(np.full(z.shape[1], 0.3), 400)
    distance = oracle.lowest_distance(T, P, ln_f[:, 0], trials)
    own = oracle.gibbs(T, P, x[:, :1])[:, 0] - (x[:, 0] * ln_f[:, 0]).sum(-1)
    return {
        "failed": ~flash.ok,
        "trivial": trivial,
        "unbalanced": (np.abs(balance) > 1e-10 * z).any(-1),
        "not in equilibrium": unequal,
        "lower Gibbs energy exists": np.minimum(distance, own) < BELOW_PLANE,
    }


def our_faults(fluid: symeos.Fluid, states: States) -> dict[str, dict[str, Any]]:
    """T-P flashes; T-v flashes at volumes near theirs; bubble and dew points of their phases."""
    T, P, z = states
    flash = fluid.flash(T=T, P=P, z=z)
    swell = 1 + np.abs(_small(np.random.default_rng(1), len(T), -6, 0))
    closed = fluid.flash(T=T, v=flash.v * swell, z=z)
    closed_faults = faults_of(fluid, closed, z)
    closed_faults["unbalanced"] |= np.abs(closed.v / (flash.v * swell) - 1) > 1e-10
    faults = {"T-P flash": faults_of(fluid, flash, z), "T-v flash": closed_faults}
    faults["bubble or dew"] = {"failed": np.zeros(len(T), bool)}
    # Two dense phases make a liquid-liquid boundary, which is neither.
    covolumes = OMEGA_B * R * fluid.parameters["Tc"] / fluid.parameters["Pc"]
    packing = np.fmin.reduce([phase.z @ covolumes / phase.v for phase in flash.phases])
    split = (flash.phase_count == 2) & (packing < 0.35)
    if split.any():
        # Each phase of a split is at a bubble or dew point, so one of the two must be found.
        points = (fluid.bubble_point, fluid.dew_point)
        for given in ({"T": T[split]}, {"P": P[split]}):
            for phase, (first, second) in zip(flash.phases, (points, points[::-1]), strict=False):
                found = first(**given, z=phase.z[split]).ok
                rest = {name: value[~found] for name, value in given.items()}
                found[~found] = second(**rest, z=phase.z[split][~found]).ok
                faults["bubble or dew"]["failed"][split] |= ~found
    return faults


def count_faults(name: str, count: int, seed: int = 0) -> Counter[str]:
    fluid = fluid_of(name)
    with warnings.catch_warnings(), np.errstate(invalid="ignore"):
        warnings.simplefilter("ignore", symeos.FailedRowsWarning)
        faults = our_faults(fluid, hard_states(fluid, count, seed))
    return +Counter(
        {
            f"{job}: {kind}": int(rows.sum())
            for job, kinds in faults.items()
            for kind, rows in kinds.items()
        }
    )
