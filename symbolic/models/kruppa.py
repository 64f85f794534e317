"""The electrolyte equation of Kruppa, Harvey and Prausnitz, for H2O-CO2-NaCl.

A component is a molecule, or a salt of two ions. A salt's own parameters are its cation's.
"""

from pathlib import Path
from typing import Any, NamedTuple

from sympy import Expr, Rational, cbrt, exp, pi, sqrt

from symeos.symbolic import Model, Pair, Pure, R, T, V, define, i, is_species, j, n, sum_over
from symeos.symbolic.models.hard_sphere_terms import hard_spheres

AVOGADRO = 6.02214076e23
BJERRUM = 1.67100947e-5 / T  # e**2/(4 pi eps0 k T) in m

sigma, anion_sigma = Pure("sigma", unit="m"), Pure("anion_sigma", unit="m", default=1e-10)
e0, anion_e0 = Pure("e0", unit="K"), Pure("anion_e0", unit="K", default=1)
e1, e2, Tc = Pure("e1", unit="K", default=0), Pure("e2", default=0), Pure("Tc", default=1)
cavity, anion_cavity = (Pure(x, unit="m", default=1e-10) for x in ("cavity", "anion_cavity"))
kij, kij_T = Pair("kij", default=0), Pair("kij_T", unit="K", default=0)


class Sphere(NamedTuple):
    """One kind of particle in a component: how many, its well depth in K, and its size."""

    count: Any
    depth: Expr
    size: Expr


def spheres(c: Any) -> list[Sphere]:
    def sphere(name: str, count: Any, depth: Expr, diameter: Expr) -> Sphere:
        t = T / depth
        hard = diameter * (1 + 0.29770 * t) / (1 + 0.33163 * t + 0.0010477 * t**2)
        return Sphere(count, depth, define(name, cbrt(pi * AVOGADRO / 6) * hard))

    depth = define("epsilon", e0[c] + e1[c] * exp(-e2[c] * T / Tc[c]))
    anion = sphere("s_anion", is_species("NaCl", c), anion_e0[c], anion_sigma[c])
    return [sphere("s", 1, depth, sigma[c]), anion]


def moment(power: int) -> Expr:
    return sum_over(i, n[i] * sum(x.count * x.size**power for x in spheres(i)))


def lennard_jones() -> Expr:
    wells = sum(
        a.count * b.count * ((a.size + b.size) / 2) ** 3 * sqrt(a.depth) * sqrt(b.depth)
        for a in spheres(i)
        for b in spheres(j)
    )
    energy = sum_over((i, j), n[i] * n[j] * wells * (1 - kij[i, j] - kij_T[i, j] / T))
    N, filled = define("M_0", moment(0)), define("M_3", moment(3))
    r, depth = define("r", 6 * filled / (pi * V)), define("epsilon_r", energy / (N * filled * T))
    first = -6.0782 + r * (-2.2712 + r * (-0.75194 + r * 2.5713))
    second = -1.3488 + r * (4.9862 + r * (-7.8545 + r * 3.9760))
    return N * R * T * r * depth * (first + second * depth)


def permittivity() -> Expr:
    """Kirkwood polarisations mixed at equal reduced density; the ions count as empty space."""
    water_vc, gas_vc = 55.95e-6, 94.12e-6
    water = sum_over(i, n[i] * is_species("H2O", i) * water_vc)
    gas = sum_over(i, n[i] * is_species("CO2", i) * gas_vc)
    reduced, share = define("rho_r", (water + gas) / V), define("phi", water / (water + gas))

    # Uematsu and Franck (1980), with the density in g/cm3; Clausius-Mossotti for CO2.
    t, w, u = T / 298.15, reduced * 18.01528e-6 / water_vc, reduced * 7.35e-6 / gas_vc
    second = 244.003 / t - 140.569 + 27.7841 * t
    third = -96.2805 / t + 41.7909 * t - 10.2099 * t**2
    fourth = -45.2059 / t**2 + 84.6395 / t - 35.8644
    of_water = define("D_water", 1 + w * (7.62571 / t + w * (second + w * (third + w * fourth))))
    of_gas = define("D_gas", (1 + 2 * u) / (1 - u))

    def polarisation(D: Expr) -> Expr:
        return (2 * D - 1 - 1 / D) / 9

    p = define("p", share * polarisation(of_water) + (1 - share) * polarisation(of_gas))
    return define("D", (1 + 9 * p + 3 * sqrt(9 * p**2 + 2 * p + 1)) / 4)


def ionic(D: Expr) -> Expr:
    """The Born energy and the primitive mean spherical approximation."""
    salt = is_species("NaCl", i)
    ions = define("n_salt", sum_over(i, n[i] * salt))
    inverse_cavity = define("c", sum_over(i, salt * (1 / cavity[i] + 1 / anion_cavity[i])))
    born = BJERRUM * (1 / D - 1) * ions * inverse_cavity
    mean = define("sigma_m", sum_over(i, salt * (sigma[i] + anion_sigma[i]) / 2))
    # The offset keeps the slopes of the square root finite in a fluid that has no salt.
    strength = (ions + 1e-50 * define("M_0", moment(0))) / V
    kappa = define("kappa", sqrt(8 * pi * BJERRUM * AVOGADRO * strength / D))
    Gamma = define("Gamma", kappa / (1 + sqrt(1 + 2 * mean * kappa)))
    msa = -V * (2 * Gamma) ** 3 * (1 + Rational(3, 2) * Gamma * mean) / (12 * pi * AVOGADRO)
    return R * T * (born + msa)


model = Model(
    "kruppa",
    residual=hard_spheres(moment) + lennard_jones() + ionic(permittivity()),
    # The dielectric law of water fails long before the spheres fill the volume.
    covolume=moment(3) / 0.74,
    particles=1 + is_species("NaCl", i),
    published=Path(__file__).parent / "data" / "kruppa.toml",
    components=["H2O", "CO2", "NaCl"],
    T_range={"H2O": (273.15, 593.15)},
    P_range=(0, 1400e5),
    description="Lennard-Jones, Born and MSA terms in one equation for H2O-CO2-NaCl.",
    source="Kruppa, Harvey and Prausnitz (1987), Lawrence Berkeley Laboratory report",
)
