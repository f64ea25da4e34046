"""The bank's positions, held as columns so that a large book is valued without a loop over rows."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlnmd.numerics import Dates, Flags, Floats, Ints

TOTAL = "Total"  # the portfolio that is the whole book
Texts = NDArray[np.object_]


class Kind(StrEnum):
    FIXED = "fixed"
    ANNUITY = "annuity"
    LINEAR = "linear"
    FLOATING = "floating"
    SWAP = "swap"
    CASH_FLOW = "cash flow"
    REVOLVING = "revolving"
    NON_MATURITY = "non-maturity"


@dataclass(frozen=True)
class Position:
    name: str
    sign: float  # +1 for an asset, -1 for a liability
    kind: Kind
    notional: float  # outstanding today
    rate: float = np.nan
    term: float = np.nan  # in months, if the maturity is a tenor
    maturity: np.datetime64 | None = None  # if it is a date
    frequency: int = 12  # months between payments
    spread: float = 0.0  # a margin on the coupon
    product: str = ""
    portfolio: str = ""
    floating_frequency: int = 6  # of a swap's floating leg
    fixing: float = np.nan  # the running rate of that leg, without the spread
    discount_spread: float = 0.0
    prepayment: float = 0.0  # the share of the balance that customers repay or redeem early, each year
    new_margin: float = np.nan  # over the market rate, of the business that replaces it


@dataclass(frozen=True, eq=False)
class Book:
    """One array for each field of Position."""

    name: Texts
    sign: Floats
    kind: Texts
    notional: Floats
    rate: Floats
    term: Floats
    maturity: Dates
    frequency: Ints
    spread: Floats
    product: Texts
    portfolio: Texts
    floating_frequency: Ints
    fixing: Floats
    discount_spread: Floats
    prepayment: Floats
    new_margin: Floats

    @classmethod
    def of(cls, positions: Sequence[Position]) -> "Book":
        dtypes: dict[Any, Any] = {str: object, Kind: object, int: np.int64, float: float}
        return cls(
            *(
                np.array([getattr(p, field.name) for p in positions], dtypes.get(field.type, "datetime64[D]"))
                for field in fields(Position)
            )
        )

    @classmethod
    def joined(cls, books: Sequence["Book"]) -> "Book":
        return cls(*(np.concatenate([getattr(book, field.name) for book in books]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.name)

    def take(self, rows: Ints) -> "Book":
        return Book(*(getattr(self, field.name)[rows] for field in fields(self)))

    def is_(self, *kinds: Kind) -> Flags:
        codes, present = self._kinds
        return np.array([kind in kinds for kind in present], bool)[codes]

    @cached_property
    def _kinds(self) -> tuple[Ints, Texts]:
        return pd.factorize(self.kind)

    @cached_property
    def renews(self) -> Flags:
        """The positions whose coupons follow a product's customer rate."""
        return self.is_(Kind.NON_MATURITY, Kind.REVOLVING) & (self.product != "")

    @property
    def tranches(self) -> Ints:
        """For how many months a customer rate is locked: a non-maturity product revolves every month."""
        return np.where(self.is_(Kind.REVOLVING), np.nan_to_num(self.term), 1).round().astype(np.int64)

    @property
    def book_value(self) -> Floats:
        """The signed notional. A swap has none."""
        return np.where(self.is_(Kind.SWAP), 0.0, self.sign * self.notional)

    def in_run_off(self) -> "Book":
        """Revolving tranches are not renewed."""
        return replace(self, product=np.where(self.is_(Kind.REVOLVING), "", self.product))

    def products(self) -> list[str]:
        return list(dict.fromkeys(self.product[self.renews]))

    def portfolios(self) -> dict[str, Ints]:
        """The rows of each portfolio in order of appearance, then those of the whole book."""
        names = [name for name in dict.fromkeys(self.portfolio) if name]
        return {name: np.flatnonzero(self.portfolio == name) for name in names} | {TOTAL: np.arange(len(self))}
