"""Water and NaCl as dipoles and ions, fitted to their liquid-vapour equilibria."""

from sympy import Piecewise

from symeos.symbolic import Model, Scalar, T, V, amount_of, define
from symeos.symbolic.models import msa_terms as msa

d = define("d", T / 647.25 - 1)
polarisation = Piecewise(
    (1 - 0.1204 * d - 0.26051 * d**2 - 0.44201 * d**3 - 0.3454 * d**4, d < 0),
    (1 + 0.11679 * d - 1.1123 * d**2 + 1.3661 * d**3, True),
)
mu = define("mu", Scalar("mu_c", unit="C m", default=2.243 * msa.DEBYE) * polarisation)
a_ion = Piecewise(  # Pa m6/mol2
    (12.32 - 0.069712 * T + 7.8335e-5 * T**2, T <= 573.15),
    (-1382.3 + 6.7191 * T - 0.010909 * T**2 + 5.912e-6 * T**3, T <= 660.15),
    (0, True),
)

# The fit takes the fraction of single ions for that of NaCl.
ions = amount_of("NaCl")
residual, covolume = msa.ion_dipole_in_si(
    amount_of("H2O"),
    ions,
    mu=mu,
    sigma_d=Scalar("sigma_d", unit="m", default=2.331e-10),
    sigma_i=Scalar("sigma_i", unit="m", default=4.5e-10),
)

model = Model(
    "thiery_h2o_nacl",
    residual=residual - define("a_ion", a_ion) * ions**2 / V,
    covolume=covolume,
    components=["H2O", "NaCl"],
    T_range=(373.15, 773.15),
    description="The ion-dipole MSA fitted to boiling NaCl solutions; for P, T and x only.",
    source="Thiery (1996), thesis, ch. 4, with its misprints corrected",
)
