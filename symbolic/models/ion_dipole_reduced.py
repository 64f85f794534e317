"""The ion-dipole mixture in the units of its dipoles."""

from math import inf

from symeos.symbolic import Model, Scalar, T, amount_of
from symeos.symbolic.models import msa_terms as msa

alpha1, alpha2 = Scalar("alpha1", default=0.1), Scalar("alpha2", default=1)
dipoles, ions = amount_of("dipole"), amount_of("ion")
residual, covolume = msa.ion_dipole(dipoles, ions, 1, alpha2, 1 / T, 1 / (alpha1 * T))

model = Model(
    "ion_dipole_reduced",
    residual=residual,
    covolume=covolume,
    gas_constant=1,
    T_range=(0, inf),
    components=["dipole", "ion"],
    description="ion_dipole_msa in reduced units: T in mu^2/(k sigma_d^3), v in sigma_d^3, P in "
    "mu^2/sigma_d^6; alpha1 = mu^2 sigma_i/(zz e^2 sigma_d^3) and alpha2 = sigma_d/sigma_i.",
    source="Thiery (1996), thesis, ch. 3, with its appendix corrected",
)
