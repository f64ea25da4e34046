"""The checked data of the sheets that only the steering analyses use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xlnmd.errors import Problem
from xlnmd.market.spreads import Spreads
from xlnmd.numerics import Ints
from xlnmd.steering.benchmarks import Mixes
from xlnmd.steering.tranches import Pool, Tranche


@dataclass(frozen=True)
class SteeringData:
    mixes: Mixes
    funding_spreads: Mapping[str, Spreads]  # by rating
    spread_scenarios: Mapping[str, tuple[float, Spreads]]  # each with its probability
    migration: Mapping[str, Mapping[str, float]]  # from a rating to each later one
    credit_spreads: Mapping[str, tuple[Ints, Spreads]]  # each with its rows of the book
    pools: Sequence[Pool]
    tranches: Sequence[Tranche]  # the first bears the first loss
    faults: Mapping[str, Sequence[Problem]] = field(repr=False)  # by sheet; its data is then of no use
    places: Mapping[str, tuple[str, str]] = field(repr=False)  # of each sheet's header

    def faults_of(self, *sheets: str) -> list[Problem]:
        return [fault for sheet in sheets for fault in self.faults.get(sheet, ())]
