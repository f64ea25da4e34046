"""Term-structure models and their calibration."""

from xlnmd.rates.affine_fit import AffineFamily
from xlnmd.rates.affine_forms import Cir, EssentiallyAffine, OneFactor
from xlnmd.rates.gaussian_fit import G2, HULL_WHITE
from xlnmd.rates.model import RateFamily

RATE_MODELS: dict[str, RateFamily] = {
    "G2++": G2,
    "Hull-White": HULL_WHITE,
    "Vasicek": AffineFamily(OneFactor(square_root=False)),
    "CIR": AffineFamily(OneFactor(square_root=True)),
    "CIR++": AffineFamily(OneFactor(square_root=True, with_constant=True), always_shifted=True),
    **{f"CIR({n})": AffineFamily(Cir(n)) for n in (1, 2, 3)},
    **{f"EA{m}({n})": AffineFamily(EssentiallyAffine(m, n)) for m, n in ((1, 2), (1, 3), (2, 3))},
}
