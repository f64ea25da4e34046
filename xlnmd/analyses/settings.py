"""The settings of a run. Their names, defaults and help are declared in sheets/schema.py."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlnmd.market.curve import Compounding
from xlnmd.market.dates import DayCount
from xlnmd.market.tenor import Tenor
from xlnmd.numerics.sampling import Sampling
from xlnmd.rates.model import Drift
from xlnmd.risk.historical import Changes
from xlnmd.risk.measures import Reference
from xlnmd.risk.regulation import Approach, Sizes
from xlnmd.steering.benchmarks import Ladder
from xlnmd.steering.immunisation import Condition


class FloaterProjection(StrEnum):
    FORWARD = "forward"
    CURRENT = "current"


class ScenarioSource(StrEnum):
    MODEL = "model"
    TREE = "tree"


@dataclass(frozen=True)
class Settings:
    title: str
    valuation_date: np.datetime64
    compounding: Compounding
    day_count: DayCount
    rate_model: str
    curve_shift: str
    square_root_scheme: str
    compared_models: tuple[str, ...]
    paths: int
    seed: int
    sampling: Sampling
    shocks: tuple[int, ...]  # in basis points
    projection_years: float
    risk_horizon: int  # in months
    confidence: float
    scenarios: int
    inner_paths: int
    scenario_drift: Drift
    scenario_source: ScenarioSource
    var_reference: Reference
    history_from: np.datetime64
    history_to: np.datetime64
    historical_changes: Changes
    floater_projection: FloaterProjection
    bank: str
    joint_estimation: str
    fill_gaps: str
    holdout_from: np.datetime64 | None
    replication_tenors: tuple[Tenor, ...]
    replication_cap: float | None
    tier_1: float | None
    currency: str
    shock_set: str
    shock_sizes: Sizes | None
    deposit_approach: Approach
    income_years: int
    compared_forms: tuple[str, ...]
    study_scenarios: int
    benchmarks: tuple[Ladder, ...]
    benchmark_funding: int  # this and the other terms below are in months
    var_limit: float | None
    backtest_from: np.datetime64 | None
    backtest_window: int | None
    refit_every: int
    own_rating: str
    long_term: int
    key_rates: tuple[Tenor, ...]
    planning_years: int
    planning_horizon: str
    condition: Condition
    hedge_tenor: int
    simulation_from: np.datetime64 | None
    treasury_portfolio: str
    tax_rate: float
    payout: float
    growth_factor: float
    other_income: float
    minimum_reserve: float
    liquidity_ratio: float
    capital_ratio: float
    borrowing_limit: float
    default_year: int
    recovery: float
    tranche_years: int

    @property
    def projection_months(self) -> int:
        return round(12 * self.projection_years)
