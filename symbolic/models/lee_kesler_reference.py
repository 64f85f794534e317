"""The two reference fluids of Lee and Kesler; `symeos.lee_kesler_volume` interpolates."""

from pathlib import Path

from symeos.symbolic import Model, define
from symeos.symbolic.models.benedict_terms import V_scale, benedict_residual, own, tau

B = define("B", own("b1") - own("b2") * tau - own("b3") * tau**2 - own("b4") * tau**3)
C = define("C", own("c1") - own("c2") * tau + own("c3") * tau**3)
D = define("D", own("d1") + own("d2") * tau)

model = Model(
    "lee_kesler_reference",
    residual=benedict_residual({1: B, 2: C, 5: D}, own("c4")),
    # The equation has no covolume. This bound is about six times the critical density.
    covolume=V_scale / 22,
    mixtures=False,
    published=Path(__file__).parent / "data" / "lee_kesler_reference.toml",
    components=["Ar", "n-C8H18"],
    description="The simple fluid (argon) and the reference fluid (n-octane) of Lee and Kesler.",
    source="Lee and Kesler (1975), AIChE J. 21, 510",
)
