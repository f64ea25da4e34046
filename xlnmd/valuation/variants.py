"""Some positions of one product under many behaviours, all on the same paths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlnmd.book.positions import Book
from xlnmd.book.schedule import Clock
from xlnmd.deposits.product import Behaviour
from xlnmd.market.curve import Curve
from xlnmd.market.scenarios import Scenarios
from xlnmd.numerics.sampling import Sample
from xlnmd.valuation.monte_carlo import MonteCarlo
from xlnmd.valuation.pricer import Pricer, Values

Variant = tuple[Book, Behaviour]


@dataclass(frozen=True)
class VariantPricer:
    clock: Clock
    today: Curve
    monte_carlo: MonteCarlo

    def value(self, variants: Sequence[Variant], scenarios: Scenarios, sample: Sample) -> Values:
        """One row for each variant."""
        books = [replace(book, product=np.full(len(book), str(i), object)) for i, (book, _) in enumerate(variants)]
        behaviours = {str(i): behaviour for i, (_, behaviour) in enumerate(variants)}
        book = Book.joined(books)
        groups = np.split(np.arange(len(book)), np.cumsum(list(map(len, books)))[:-1])
        return Pricer(book, self.clock, self.today, True, behaviours, self.monte_carlo).value(scenarios, sample, groups)
