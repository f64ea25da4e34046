"""How customer rates and volumes behave. Every model serves variable-rate loans as well as deposits."""

from xlnmd.deposits.error_correction import ErrorCorrection
from xlnmd.deposits.linear_correction import LinearCorrection
from xlnmd.deposits.model import PassThrough
from xlnmd.deposits.moving_averages import MovingAverages
from xlnmd.deposits.partial_adjustment import PartialAdjustment
from xlnmd.deposits.stepwise import FineStepwise, Stepwise

PASS_THROUGH_MODELS: dict[str, type[PassThrough]] = {
    "ECM": ErrorCorrection,
    "APTM": PartialAdjustment,
    "MAPTM": MovingAverages,
    "ECPTM": LinearCorrection,
    "SPTM": Stepwise,
    "SPTM13": FineStepwise,
}
LEGEND = (
    "ECM is error correction and APTM partial adjustment, each at two speeds. MAPTM mixes moving averages, ECPTM is "
    "error correction with lags, and SPTM moves in steps."
)
