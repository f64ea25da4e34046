"""How customer rates follow the market. Every model serves variable-rate loans as well as deposits."""

from xlnmd.deposits.error_correction import ErrorCorrection
from xlnmd.deposits.model import PassThrough

PASS_THROUGH_MODELS: dict[str, type[PassThrough]] = {"ECM": ErrorCorrection}
