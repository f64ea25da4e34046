"""The example: an invented regional bank on a simulated history. No real data enters it."""

import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np

from xlnmd.analyses.report import Value
from xlnmd.deposits.error_correction import ErrorCorrection
from xlnmd.market.history import month_ends
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.rates.gaussian_fit import G2
from xlnmd.sheets import schema
from xlnmd.templates.input_sheets import Content, records


def _ecm(*values: float) -> ErrorCorrection:
    return ErrorCorrection(**{p.name: value for p, value in zip(ErrorCorrection.PARAMETERS, values, strict=True)})


_SEED = 24
_DATES = month_ends(np.arange("1996-01", "2026-01", dtype="datetime64[M]").astype(np.int64)).tolist()
_TENORS = [Tenor(months) for months in (3, 6, 12, 24, 36, 60, 84, 120, 180, 240)]
TRUE_RATE_MODEL = {"a": 0.04, "b": 0.45, "sigma": 0.008, "eta": 0.009, "rho": -0.65}
_HISTORY_ONLY = {"lambda1": -0.12, "lambda2": -0.2, "level": 0.025, "error": 0.0002}

# Each product's model, reference tenor, floor and cost in percent, and volume today.
_PRODUCTS: dict[str, tuple[ErrorCorrection, Tenor, float | None, float | None, float]] = {
    "Sight deposits": (_ecm(0.001, 0.30, 0.25, 0.04, 0.03, 0.05, 0.15), Tenor(3), 0, 0.25, 820e6),
    "Savings": (_ecm(0.002, 0.55, 0.20, 0.08, 0.06, 0.07, 0.18), Tenor(12), 0, 0.1, 380e6),
    "Term deposits": (_ecm(0.0, 0.85, 0.10, 0.35, 0.20, 0.20, 0.30), Tenor(12), 0, None, 260e6),
    "Overdrafts": (_ecm(0.06, 0.80, 0.10, 0.15, 0.15, 0.25, 0.10), Tenor(3), None, 2.5, 90e6),
}

_COLUMNS = ("Name", "Side", "Type", "Notional", "Rate", "Maturity", "Frequency", "Spread", "Product", "Portfolio")
_POSITIONS = (
    ("Mortgages, older", "asset", "annuity", 310e6, 2.4, dt.date(2034, 6, 30), "1M", None, None, "Lending"),
    ("Mortgages, recent", "asset", "annuity", 420e6, 4.1, dt.date(2043, 9, 30), "1M", None, None, "Lending"),
    ("Business loans", "asset", "linear", 280e6, 4.6, "8Y", "3M", None, None, "Lending"),
    ("Business loans, floating", "asset", "floating", 190e6, None, "5Y", "3M", 1.4, None, "Lending"),
    ("Municipal loans", "asset", "fixed", 140e6, 3.3, dt.date(2035, 3, 15), "1Y", None, None, "Lending"),
    ("Overdrafts", "asset", "non-maturity", 90e6, None, None, None, None, "Overdrafts", "Lending"),
    ("Covered bond ladder", "asset", "revolving", 330e6, 2.9, "10Y", None, None, None, "Treasury"),
    ("Government bonds", "asset", "fixed", 150e6, 2.6, dt.date(2032, 8, 15), "1Y", None, None, "Treasury"),
    ("Central bank balance", "asset", "cash flow", 90e6, None, "ON", None, None, None, "Treasury"),
    ("Payer swap", "liability", "swap", 120e6, 3.0, "10Y", "1Y", None, None, "Treasury"),
    ("Own covered bonds", "liability", "fixed", 180e6, 2.8, dt.date(2030, 10, 20), "1Y", None, None, "Treasury"),
    ("Interbank funding", "liability", "floating", 170e6, None, "2Y", "6M", 0.2, None, "Treasury"),
    ("Sight deposits", "liability", "non-maturity", 820e6, None, None, None, None, "Sight deposits", "Deposits"),
    ("Savings", "liability", "non-maturity", 380e6, None, None, None, None, "Savings", "Deposits"),
    ("Term deposits", "liability", "revolving", 260e6, 2.0, "1Y", None, None, "Term deposits", "Deposits"),
)  # fmt: skip
_EARLY: dict[str, dict[str, Value]] = {
    "Mortgages, recent": {"Prepayment": 3},
    "Term deposits": {"Early redemption": 2},
}
_CATEGORIES = {"Sight deposits": "retail transactional", "Savings": "retail non-transactional"}
_SETTINGS: dict[str, Value] = {
    "Tier 1": 330e6,
    "Income years": 3,
    "Compared models": "G2++; Hull-White; CIR++; CIR(2)",
    "Compared forms": "ECM; APTM; MAPTM; ECPTM",
    "Benchmarks": "5Y; 10Y; 2x10Y",
    "VaR limit": 9e6,
    "Backtest from": dt.date(2020, 1, 1),
    "Refit every": "3Y",
    "Own rating": "A",
    "Other income": -0.012,
}
_RATINGS = {"AA": (0.1, 0.35), "A": (0.2, 0.6), "BBB": (0.5, 1.2), "BB": (1.6, 2.8)}  # spreads at 1Y and 10Y
_STEERING = {
    "Mixes": records(
        ("Mix", "Position", "Weight"),
        ("Short bonds", "Central bank balance", 70),
        ("Short bonds", "Government bonds", 30),
        ("Long bonds", "Government bonds", 60),
        ("Long bonds", "Covered bond ladder", 40),
    ),
    "Funding spreads": records(
        ("Rating", "Tenor", "Spread"),
        *((name, *point) for name, spreads in _RATINGS.items() for point in zip(("1Y", "10Y"), spreads, strict=True)),
    ),
    "Spread scenarios": records(
        ("Scenario", "Probability", "Tenor", "Change"),
        ("Tight market", 8, "1Y", 0.25),
        ("Crisis", 1.5, "1Y", 1.2),
        ("Crisis", None, "10Y", 0.8),
    ),
    "Migration": records(
        ("Rating", *_RATINGS, "D"),
        ("AA", 92, 7.5, 0.4, 0.08, 0.02),
        ("A", 2.5, 91.5, 5.4, 0.54, 0.06),
        ("BBB", 0.2, 4.3, 91, 4.3, 0.2),
        ("BB", 0.05, 0.25, 6, 92.7, 1),
    ),
    "Credit spreads": records(
        ("Position", "Tenor", "Spread"),
        ("Business loans", "1Y", 0.7),
        ("Business loans", "8Y", 1.1),
        ("Business loans, floating", "5Y", 1.0),
        ("Mortgages, recent", "10Y", 0.3),
    ),
    "Loan pools": records(
        ("Pool", "Business", "Volume", "Default probability", "Recovery", "Correlation"),
        ("Mortgages", "existing", 730e6, 0.8, 75, 15),
        ("Businesses", "existing", 470e6, 1.6, 45, 20),
        ("Municipalities", "new", 200e6, 0.1, 60, 20),
    ),
    "Tranches": records(
        ("Tranche", "Rank", "Volume"), ("Core capital", 1, 100e6), ("Subordinated", 2, 60e6), ("Senior", 3, 1040e6)
    ),
    "Parameters": records(
        ("Model", "Parameter", "Value"),
        *(("Jarrow", *pair) for pair in {"a": 0.05, "sigma": 0.008, "lambda0": 0.01, "lambda1": 0.2}.items()),
    ),
}


def example(settings: Mapping[str, Value] | None = None) -> Content:
    random = np.random.RandomState(_SEED)  # its stream is the same in every NumPy release
    curves = simulated_curves(len(_DATES), _TENORS, random)
    history: list[dict[str, Value]] = []
    for name, (model, reference, floor, _, volume) in _PRODUCTS.items():
        rates = _simulated_rates(model, curves[:, _TENORS.index(reference)], floor, random)
        growth = np.cumsum(0.003 + 0.006 * random.standard_normal(len(rates)))
        volumes = volume * np.exp(growth - growth[-1])
        history += [
            {
                "Date": date,
                "Product": name,
                "Rate": round(100 * rate, 3),
                "Volume": round(balance, -3),
                "Source": "simulated",
            }
            for date, rate, balance in list(zip(_DATES, rates.tolist(), volumes.tolist(), strict=True))[-240:]
        ]
    today = {row["Product"]: row["Rate"] for row in history}
    positions = [dict(zip(_COLUMNS, row, strict=True)) for row in _POSITIONS]
    positions = [row | {"Rate": today[row["Product"]]} if row["Type"] == "non-maturity" else row for row in positions]
    positions = [row | _EARLY.get(str(row["Name"]), {}) for row in positions]
    quotes = [dict(zip(map(str, _TENORS), rates, strict=True)) for rates in (100 * curves).round(3).tolist()]
    rows: dict[str, list[dict[str, Value]]] = {
        schema.CURVES.name: [{"Date": d, **q, "Source": "simulated"} for d, q in zip(_DATES, quotes, strict=True)],
        schema.POSITIONS.name: positions,
        schema.PRODUCTS.name: [
            {
                "Product": name,
                "Model": "ECM",
                "Reference": str(reference),
                "Floor": floor,
                "Cost": cost,
                "Category": _CATEGORIES.get(name),
            }
            for name, (_, reference, floor, cost, _) in _PRODUCTS.items()
        ],
        schema.HISTORY.name: history,
        schema.SHOCK_SCENARIOS.name: [
            {"Scenario": "sharp inversion", "Tenor": tenor, "Shock": shock}
            for tenor, shock in (("3M", 350), ("10Y", 50))
        ],
        **_STEERING,
    }
    title = "Example bank (simulated data)"
    about = ["The bank is invented, and its curves and customer rates are simulated. Do not use them as market data."]
    return Content(
        title,
        about,
        {"Title": title, **_SETTINGS, **(settings or {})},
        rows,
    )


def simulated_curves(months: int, tenors: Sequence[Tenor], random: np.random.RandomState) -> Floats:
    """G2++ with fat-tailed shocks, so that the two VaR methods have something to disagree about."""
    space = G2.state_space(TRUE_RATE_MODEL | _HISTORY_ONLY, np.array([tenor.years for tenor in tenors]))
    shocks = random.standard_normal((months, 2)) @ np.linalg.cholesky(space.noise[0]).T
    shocks *= np.sqrt(3 / random.chisquare(5, (months, 1)))
    states = [np.array([0.02, 0.0])]
    for shock in shocks[1:]:
        states.append(space.transition @ states[-1] + shock)
    errors = np.sqrt(space.error_variance) * random.standard_normal((months, len(tenors)))
    return np.expm1(space.intercept + np.array(states) @ space.loadings.T + errors)


def _simulated_rates(
    model: ErrorCorrection, market: Floats, floor: float | None, random: np.random.RandomState
) -> Floats:
    rates = np.full(len(market), model.values["p"] + model.values["h"] * market[0])
    for month in range(2, len(market)):
        lags = month - np.arange(3)
        rate = model.predict(rates[lags], market[lags]) + 0.0002 * random.standard_normal()
        rates[month] = rate if floor is None else max(rate, floor / 100)
    return rates
