"""The cases of three papers, from their printed inputs. Where a paper does not print its curves, they are simulated."""

import datetime as dt
from collections.abc import Sequence
from math import expm1

import numpy as np

from xlnmd.analyses.report import Value
from xlnmd.market.history import month_ends
from xlnmd.market.tenor import Tenor
from xlnmd.numerics import Floats
from xlnmd.templates.example import simulated_curves
from xlnmd.templates.input_sheets import Content, records

_POSITION = ("Name", "Side", "Type", "Notional", "Rate", "Maturity", "Frequency", "Product")
_SIMULATED = (
    "The paper does not print its curves, so these are simulated, and the results are not the paper's.",
    "For the real ones, delete the rows of Curves, and import the Bundesbank's month-end zero rates "
    "(docs/steering.md).",
)

# Krombach (2011), Tables 5.9 and 5.10: side, weight, term of a tranche, reference, last rate, and the ECM's values.
_ECM = ("p", "h", "phi", "omega0", "omega1", "g_minus", "g_plus")
_PRODUCTS = {
    "Overdrafts": ("asset", 3.42, None, "ON", 7.15, (0.0442, 0.6619, -0.1257, 0.2757, 0.2041, 0.0858, 0.2924)),
    "Short loans": ("asset", 3.42, "1M", "1M", 5.47, (0.0109, 1.0225, -0.081, 0.0402, 0.5763, 0.0946, 0.5612)),
    "Long loans": ("asset", 50.16, "10Y", "10Y", 5.03, (0.0115, 0.8848, 0.1386, 0.0747, -0.0231, 0.2845, 0.4299)),
    "Current accounts": ("liability", 15.17, None, "ON", 1.83, (0.0029, 0.4439, 0.1372, 0.0377, 0.027, 0.1723, 0.0603)),
    "Savings": ("liability", 14.35, None, "2Y", 2.46, (0.0084, 0.5057, -0.2226, 0.054, -0.0766, 0.2377, 0.05)),
    "Term deposits": ("liability", 11.48, "1Y", "1M", 4.22, (0.0081, 0.8296, 0.2692, -0.0305, 0.3027, 0.3553, 0.0435)),
}
# Our own estimate on the Bundesbank's curves of 1972 to 2007, as Table 4.1 does not print all of EA1(3).
_EA13 = {
    "delta0": 0.0377555, "delta1": 0.00411069, "delta2": 0.00233247, "delta3": 0.000703413, "a1": 0.0538121,
    "beta21": 10.2598, "beta31": 0.447585, "q11": -0.0202365, "q21": 1.64941, "q22": 0.526262, "q23": -1.72297,
    "q31": -0.0723804, "q32": 0.0519889, "q33": 0.013676, "k11": 0.0323726, "k21": 2.49868, "k22": 0.548181,
    "k23": -1.57288, "k31": -1.07635, "k32": -0.135261, "k33": 0.844518, "m2": 1.67086, "m3": -0.27553,
    "error_1y": 0.004656, "error_2y": 0.001505, "error_3y": 0.000356, "error_4y": 1e-6, "error_5y": 0.000058,
    "error_6y": 1e-6, "error_7y": 0.00006, "error_8y": 0.00006, "error_9y": 1e-6, "error_10y": 0.000105,
}  # fmt: skip
# Luetke Schelhowe (2009), Table 3.7: the percentages of floaters over 3M, 6M and 1Y, and of fixed funding.
_STRATEGIES = {
    "I": (100, 0, 0, 0), "II": (0, 100, 0, 0), "III": (0, 0, 100, 0), "IV": (0, 0, 0, 100), "V": (25, 25, 25, 25),
    "VI": (50, 0, 0, 50), "VII": (50, 50, 0, 0), "VIII": (0, 50, 50, 0), "IX": (0, 0, 50, 50), "X": (20, 0, 30, 50),
    "XI": (50, 30, 20, 0), "XII": (10, 20, 30, 40),
}  # fmt: skip


def _parameters(models: dict[str, dict[str, float]]) -> list[dict[str, Value]]:
    rows = ((model, *pair) for model, values in models.items() for pair in values.items())
    return records(("Model", "Parameter", "Value"), *rows)


def _curves(end: str, today: str, level: Sequence[float]) -> tuple[list[dict[str, Value]], Floats]:
    """Positive yearly rates in percent from September 1972, which pass through `level` today."""
    months = np.arange("1972-09", np.datetime64(end) + 1, dtype="datetime64[M]")
    tenors = [Tenor(12 * (1 + i)) for i in range(len(level))]
    logs = 20 * simulated_curves(len(months), tenors, np.random.RandomState(1972))
    rates = (np.exp(logs - logs[months == np.datetime64(today)]) * level).round(2)
    rows = (
        (date, *own, "simulated")
        for date, own in zip(month_ends(months.astype(np.int64)).tolist(), rates.tolist(), strict=True)
    )
    return records(("Date", *map(str, tenors), "Source"), *rows), rates


def interbank(zero_rates: Floats) -> list[dict[str, Value]]:
    """48 monthly four-year bonds on each side, issued at par on the last of these curves [months, years]."""
    discounts = np.exp(-zero_rates[-48:, :4] / 100 * np.arange(1, 5))
    coupons = (100 * (1 - discounts[:, -1]) / discounts.sum(axis=1)).round(3).tolist()
    sides = (("Interbank loans", "asset", 43), ("Interbank deposits", "liability", 55))
    return records(
        _POSITION,
        *(
            (name, side, "fixed", weight * 1e7 / 48, coupon, f"{months}M", "1Y", None)
            for name, side, weight in sides
            for months, coupon in enumerate(coupons, 1)
        ),
    )


def model_bank() -> Content:
    curves, rates = _curves("2007-12", "2007-12", np.linspace(4.0, 4.4, 10).tolist())
    held = (
        (name, side, "revolving" if term else "non-maturity", round(weight * 1e7), rate, term, None, name)
        for name, (side, weight, term, _, rate, _) in _PRODUCTS.items()
    )
    models = {name: dict(zip(_ECM, terms[-1], strict=True)) for name, terms in _PRODUCTS.items()}
    return Content(
        "Krombach's model bank (simulated curves)",
        [
            "Krombach (2011), Table 5.10, with total assets of one billion. Click Strategy.",
            *_SIMULATED,
            "The interbank coupons are the four-year par rates of the last 48 months, so they need the real ones too.",
        ],
        {
            "Title": "Krombach's model bank",
            "Compounding": "continuous",
            "Rate model": "EA1(3)",
            "Curve shift": "off",
            "Projection years": 30,
            "Shocks": "+-50, +-200",
        },
        {
            "Curves": curves,
            "Positions": records(_POSITION, *held) + interbank(rates),
            "Products": records(("Product", "Model", "Reference"), *((n, "ECM", t[3]) for n, t in _PRODUCTS.items())),
            "Parameters": _parameters(models | {"EA1(3)": _EA13}),
        },
    )


def funding_mix() -> Content:
    funding = [
        (f"Floater {term}", "liability", "floating", 25_000, None, "3Y", term, None) for term in ("3M", "6M", "1Y")
    ]
    fixed = ("Fixed funding", "liability", "fixed", 25_000, 100 * expm1(0.0372), "3Y", "1Y", None)
    positions: list[Sequence[Value]] = [("Loan", "asset", "fixed", 100_000, 8, "3Y", "1Y", None), *funding, fixed]
    mixes = (
        (name, position[0], weight)
        for name, weights in _STRATEGIES.items()
        for position, weight in zip(positions[1:], weights, strict=True)
        if weight
    )
    return Content(
        "Luetke Schelhowe's funding mixes (simulated curves)",
        [
            "Luetke Schelhowe (2009), Table 3.7: one loan under twelve ways of funding it. Click Benchmark.",
            *_SIMULATED,
            "The fixed funding pays the three-year rate of the valuation date. The VaR limit is our own.",
        ],
        {
            "Title": "Luetke Schelhowe's funding mixes",
            "Valuation date": dt.date(2006, 6, 30),
            "History to": dt.date(2009, 2, 28),
            "Compounding": "continuous",
            "Historical changes": "relative",
            "Floater projection": "current",
            "Confidence": 0.95,
            "Benchmarks": "none",
            "Scenario drift": "unchanged",
            "VaR limit": 500,
        },
        {
            "Curves": _curves("2009-02", "2006-06", (3.4, 3.6, 3.72))[0],
            "Positions": records(_POSITION, *positions),
            "Parameters": _parameters(
                {"G2++": {"a": 0.0558, "b": 0.5493, "sigma": 0.0093, "eta": 0.0138, "rho": -0.7}}
            ),
            "Mixes": records(("Mix", "Position", "Weight"), *mixes),
        },
    )


def margin() -> Content:
    jarrow = {"a": 0.1, "sigma": 0.015, "lambda0": 0.01, "lambda1": 0.3, "lambda2": -0.02, "rho": 0.5, "z": 0.3}
    return Content(
        "Reichardt's model bank",
        [
            "Reichardt (2006), in millions. Click Margin for his Tables 1 to 3, and Funding for Table 4.",
            "He gives no date, and no values for Jarrow's model: those here are invented.",
        ],
        {"Title": "Reichardt's model bank", "Curve type": "par"},
        {
            "Curves": records(("Date", "1Y", "2Y", "3Y", "4Y", "5Y"), (dt.date(2005, 12, 31), 2, 2.5, 3, 3.5, 4)),
            "Positions": records(
                _POSITION,
                ("Loan", "asset", "fixed", 100, 5.5, "5Y", "1Y", None),
                ("Own issue", "liability", "fixed", 100, 4, "5Y", "1Y", None),
            ),
            "Parameters": _parameters({"Jarrow": jarrow}),
            "Credit spreads": records(("Position", "Tenor", "Spread"), ("Loan", "5Y", 1.5)),
            "Loan pools": records(
                ("Pool", "Business", "Volume", "Spread"),
                ("Loans I", "existing", 100, 0.5),
                ("Loans II", "new", 20, 0.1),
            ),
            "Tranches": records(
                ("Tranche", "Rank", "Volume", "Spread", "New volume", "Separate spread", "Pooled spread"),
                ("Core capital", 1, 4, 3, 0.8, 1, 2.8),
                ("Subordinated", 2, 4, 1.45, 0.8, 0.35, 1.36),
                ("Senior", 3, 92, 0.35, 18.4, 0.05, 0.29),
            ),
        },
    )
