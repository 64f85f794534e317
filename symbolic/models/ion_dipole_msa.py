"""Ions and dipoles in the mean spherical approximation."""

from math import inf

from symeos.symbolic import Model, Scalar, amount_of
from symeos.symbolic.models import msa_terms as msa

residual, covolume = msa.ion_dipole_in_si(
    amount_of("dipole"),
    amount_of("ion"),
    mu=Scalar("mu", unit="C m"),
    sigma_d=Scalar("sigma_d", unit="m"),
    sigma_i=Scalar("sigma_i", unit="m"),
    zz=Scalar("zz", default=1),
)

model = Model(
    "ion_dipole_msa",
    residual=residual,
    covolume=covolume,
    T_range=(0, inf),
    components=["dipole", "ion"],
    # Water at its critical point and NaCl, from chapter 4.
    published={"mu": 2.243 * msa.DEBYE, "sigma_d": 2.331e-10, "sigma_i": 4.5e-10},
    description="Hard spheres with a point dipole, and charged hard spheres counted singly.",
    source="Thiery (1996), thesis, ch. 3, with its appendix corrected",
)
