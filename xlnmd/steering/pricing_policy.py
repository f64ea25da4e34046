"""Other ways to set a customer rate: another equilibrium, or other speeds towards it (Krombach 2011, 5.2.3)."""

from dataclasses import dataclass, replace

from xlnmd.deposits.error_correction import ErrorCorrection
from xlnmd.deposits.partial_adjustment import PartialAdjustment
from xlnmd.deposits.product import Behaviour

STEERABLE = (ErrorCorrection, PartialAdjustment)
FASTEST = 2.0


@dataclass(frozen=True)
class Policy:
    """A product's equilibrium p + h * market rate, and its speeds in the directions that help and hurt the bank."""

    behaviour: Behaviour
    is_asset: bool

    @property
    def _sign(self) -> int:
        return -1 if isinstance(self.behaviour.model, PartialAdjustment) else 1  # APTM deducts its p

    @property
    def _speeds(self) -> tuple[str, str]:
        return ("g_plus", "g_minus") if self.is_asset else ("g_minus", "g_plus")

    @property
    def values(self) -> dict[str, float]:
        own = self.behaviour.model.values
        return {"p": self._sign * own["p"], "h": own["h"], "fast": own[self._speeds[0]], "slow": own[self._speeds[1]]}

    def parameters(self, **changes: float) -> dict[str, float]:
        """The model's own values for a policy that differs in these."""
        p, h, fast, slow = (self.values | changes).values()
        return self.behaviour.model.values | {"p": self._sign * p, "h": h, self._speeds[0]: fast, self._speeds[1]: slow}

    def changed(self, **changes: float) -> Behaviour:
        return replace(self.behaviour, model=type(self.behaviour.model)(**self.parameters(**changes)))

    def at_degree(self, degree: float) -> dict[str, float]:
        """The speeds at a degree of asymmetry (5.3): 0 is today's, and -4 none. A speed of zero has no degrees."""
        fast, slow = self.values["fast"], self.values["slow"]
        factor = (fast / slow) ** (degree / 8) if fast and slow else 1.0
        return {"fast": min(fast * factor, FASTEST), "slow": min(slow / factor, FASTEST)}
