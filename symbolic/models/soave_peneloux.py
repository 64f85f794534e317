"""Soave's equation with the volume translation of Peneloux."""

from symeos.symbolic import Model, Pure, R, define, i, n, sum_over
from symeos.symbolic.models import soave
from symeos.symbolic.models.cubic_terms import Pc, Tc, omega
from symeos.symbolic.models.translation_terms import translated

rackett = define("Z_RA", 0.29056 - 0.08775 * omega[i])
c = 0.40768 * R * Tc[i] / Pc[i] * (0.29441 - rackett) + Pure("shift", unit="m3/mol", default=0)[i]
C = define("C", sum_over(i, n[i] * define("c", c)))

model = Model(
    "soave_peneloux",
    residual=translated(soave.model.residual, C),
    covolume=soave.B - C,
    description="Soave's equation with volumes translated; its equilibria are unchanged.",
    source="Peneloux, Rauzy and Freze (1982), Fluid Phase Equilib. 8, 7",
)
