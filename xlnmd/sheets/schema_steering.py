"""The sheets and settings that only the steering analyses use."""

import re
from functools import partial

from xlnmd.deposits import PASS_THROUGH_MODELS
from xlnmd.sheets import parse
from xlnmd.sheets.cells import Cell, key
from xlnmd.sheets.fields import Field, Sheet, one_of
from xlnmd.sheets.german import english
from xlnmd.steering.benchmarks import Ladder
from xlnmd.steering.immunisation import Condition

_LADDER = re.compile(r"(?:(\d+(?:[.,]\d+)?) ?[x*\N{MULTIPLICATION SIGN}] ?)?(?:(?:gleitend|moving) )?(.+)")


def _ladders(cell: Cell, context: parse.Context) -> tuple[Ladder, ...]:
    ladders = []
    for item in [] if english(cell) == "none" else filter(None, map(key, re.split(r";|,\s", str(cell)))):
        leverage, term = next(_LADDER.finditer(item)).groups("1")
        try:
            ladders.append(Ladder(parse.months(term, context), parse.between(0.01, 20)(leverage, context)))
        except parse.Unreadable:
            remedy = "Write its term in whole months or years, after a leverage of up to 20, as in 10Y; 2x10Y."
            raise parse.Unreadable(f"'{item}' is not a moving ladder. {remedy}") from None
    return tuple(dict.fromkeys(ladders))


_FRACTION = parse.between(0, 1)
_FIRST_DAY = partial(parse.date, month_end=False)

SETTING_FIELDS = (
    Field(
        "Compared forms",
        parse.several(PASS_THROUGH_MODELS),
        "Model risk: the pass-through models that are crossed with the Compared models.",
        "all",
    ),
    Field("Study scenarios", parse.whole(16, 100_000), "Model risk and backtest: scenarios for each VaR.", 1000),
    Field("Benchmarks", _ladders, "Benchmark: moving ladders, each after its leverage; or none.", "10Y; 2x10Y"),
    Field("Benchmark funding", parse.months, "Benchmark: the term of the ladder that funds the leverage.", "3M"),
    Field("VaR limit", parse.positive, "Benchmark: the most value at risk that the bank allows. Blank: none."),
    Field("Backtest from", _FIRST_DAY, "Backtest: its first forecast. Blank: after five years of history."),
    Field("Backtest window", parse.months, "Backtest: how far back each forecast looks. Blank: to History from."),
    Field("Refit every", parse.months, "Backtest: the time after which the models are estimated anew.", "1Y"),
    Field("Own rating", parse.text, "Liquidity: the bank's rating, as Funding spreads and Migration name it.", ""),
    Field("Long term", parse.months, "Liquidity: the funding ratio counts what stays for longer than this.", "1Y"),
    Field(
        "Key rates",
        parse.tenors,
        "Duration: the tenors of the key-rate durations and damping factors.",
        "3M 1Y 2Y 3Y 5Y 7Y 10Y 15Y 20Y 30Y",
    ),
    Field("Planning years", parse.whole(1, 30), "Immunisation: the horizon of terminal net worth.", 5),
    one_of("Planning horizon", ("fixed", "rolling"), "Immunisation: whether that horizon nears as time passes."),
    one_of("Condition", Condition, "Immunisation: the net worth and rate move whose simulation is shown in full."),
    Field("Hedge tenor", parse.months, "Immunisation: the term of the swap that meets a condition.", "10Y"),
    Field("Simulation from", _FIRST_DAY, "Immunisation: where the replayed history starts. Blank: as late as it can."),
    Field("Treasury portfolio", parse.text, "Immunisation: the portfolio of securities and bank money.", "Treasury"),
    Field("Tax rate", _FRACTION, "Immunisation: the tax on a half-year's profit, as a decimal.", 0.3),
    Field("Payout", _FRACTION, "Immunisation: the share of the profit after tax that is paid out.", 0.05),
    Field("Growth factor", parse.between(0, 5), "Immunisation: business grows by this times equity's growth.", 1),
    Field(
        "Other income",
        parse.between(-0.1, 0.1),
        "Immunisation: fees less expenses a year, as a decimal share of total assets.",
        0,
    ),
    Field("Minimum reserve", _FRACTION, "Immunisation: cash without interest, as a share of customer funds.", 0.01),
    Field("Liquidity ratio", _FRACTION, "Immunisation: the least liquid assets, as a share of customer funds.", 0.1),
    Field("Capital ratio", _FRACTION, "Immunisation: the least equity, as a share of all loans.", 0.055),
    Field(
        "Borrowing limit",
        parse.between(0, 10),
        "Immunisation: bank money is raised for a hedge only up to this share of customer loans.",
        0.5,
    ),
    Field("Default year", parse.whole(1, 100), "Margin: the year at whose end a default is worked through.", 2),
    Field("Recovery", _FRACTION, "Margin and funding: the share of a loan that a default leaves, as a decimal.", 0.4),
    Field("Tranche years", parse.whole(1, 30), "Funding: the term of the loans and tranches.", 5),
)

MIXES = Sheet(
    "Mixes",
    "For benchmark: other ways to split the joint volume of some positions, such as the bank's funding.",
    (
        Field("Mix", parse.text, "Its name. It takes one row for each of its parts.", required=True),
        Field("Position", parse.text, "A Name or a Portfolio in Positions. All are on one side.", required=True),
        Field("Weight", parse.share, "Its share of the joint volume. A mix adds up to 100%.", required=True),
    ),
)
FUNDING_SPREADS = Sheet(
    "Funding spreads",
    "For liquidity: what a bank of each rating pays over the curve. One row for each rating and tenor.",
    (
        Field("Rating", parse.text, "Its name, such as AA.", required=True),
        Field("Tenor", parse.tenor, "The spread is linear between tenors, and flat beyond them.", required=True),
        Field("Spread", parse.rate, "In the Rate unit.", required=True),
    ),
)
SPREAD_SCENARIOS = Sheet(
    "Spread scenarios",
    "For liquidity: how the bank's funding spreads may change. With the remaining probability, they stay.",
    (
        Field("Scenario", parse.text, "Its name. It takes one row for each tenor.", required=True),
        Field("Probability", parse.share, "Within a year; on any row of the scenario."),
        Field("Tenor", parse.tenor, "The change is linear between tenors, and flat beyond them.", required=True),
        Field("Change", parse.rate, "Of the spread, in the Rate unit.", required=True),
    ),
)
MIGRATION = Sheet(
    "Migration",
    "For liquidity: the probabilities of each rating in a year. After Rating comes one column for each rating, "
    "and optionally D for default. Each row adds up to 100%.",
    (Field("Rating", parse.text, "The rating today.", required=True),),
)
CREDIT_SPREADS = Sheet(
    "Credit spreads",
    "For margin: what the market charges for a position's credit risk. One row for each position and tenor.",
    (
        Field("Position", parse.text, "A Name or a Portfolio in Positions.", required=True),
        Field("Tenor", parse.tenor, "The spread is linear between tenors, and flat beyond them.", required=True),
        Field("Spread", parse.rate, "Over annual par rates, in the Rate unit.", required=True),
    ),
)
LOAN_POOLS = Sheet(
    "Loan pools",
    "For funding: the bank's loans in pools of like credit risk.",
    (
        Field("Pool", parse.text, "Its name.", required=True),
        one_of("Business", ("existing", "new"), "Whether the bank holds it already."),
        Field("Volume", parse.positive, "Its notional.", required=True),
        Field("Spread", parse.rate, "Its credit spread. Blank: the fair one for its Default probability."),
        Field("Default probability", parse.share, "A year. Blank: the one that its Spread implies."),
        Field("Recovery", parse.share, "The share of a loan that a default leaves. Blank: the setting."),
        Field("Correlation", parse.share, "The asset correlation of its borrowers. Blank: 20%."),
    ),
)
TRANCHES = Sheet(
    "Tranches",
    "For funding: the capital and debt that fund the Loan pools. Blank spreads are derived from a loss model.",
    (
        Field("Tranche", parse.text, "Its name.", required=True),
        Field("Rank", parse.whole(1, 100), "The order in which tranches bear losses; 1 is first.", required=True),
        Field("Volume", parse.positive, "What funds the existing pools.", required=True),
        Field("Spread", parse.rate, "What that pays over par rates."),
        Field("New volume", parse.number, "What funds the new pools. Blank: the same share as of the existing."),
        Field("Separate spread", parse.rate, "What that would pay if the new pools stood alone."),
        Field("Pooled spread", parse.rate, "What the tranche pays once all pools are one."),
    ),
)
SHEETS = (MIXES, FUNDING_SPREADS, SPREAD_SCENARIOS, MIGRATION, CREDIT_SPREADS, LOAN_POOLS, TRANCHES)
