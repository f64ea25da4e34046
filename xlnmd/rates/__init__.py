"""Term-structure models and their calibration."""

from xlnmd.rates.gaussian_fit import G2, HULL_WHITE
from xlnmd.rates.model import RateFamily

RATE_MODELS: dict[str, RateFamily] = {"G2++": G2, "Hull-White": HULL_WHITE}
