"""Every input sheet, column and setting, declared once for the reader, the template and the reference page."""

from functools import partial

from xlnmd.analyses.settings import FloaterProjection, ScenarioSource
from xlnmd.book.positions import Kind
from xlnmd.deposits import LEGEND, PASS_THROUGH_MODELS
from xlnmd.deposits.volumes import CONSTANT, VOLUME_MODELS
from xlnmd.market.construction import CurveType
from xlnmd.market.curve import Compounding
from xlnmd.market.dates import DayCount
from xlnmd.market.swaptions import VolatilityType
from xlnmd.numerics.sampling import Sampling
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.model import Drift
from xlnmd.risk.historical import Changes
from xlnmd.risk.measures import Reference
from xlnmd.risk.regulation import CATEGORIES, SHOCK_SETS, Approach
from xlnmd.sheets import parse, schema_steering
from xlnmd.sheets.fields import Field, Sheet, one_of

FORMAT_VERSION = 1


SETTING_FIELDS = (
    Field("Title", parse.text, "A heading for the result sheets, such as the bank's name.", ""),
    Field("Valuation date", parse.date, "The day of the valuation. Blank: the last date in Curves."),
    one_of(
        "Rate unit",
        ("percent", "decimal"),
        "Whether 3.5 or 0.035 means 3.5%. A cell with a % sign means what it shows.",
    ),
    one_of("Curve type", CurveType, "Whether Curves holds zero rates, par or swap rates, or Svensson parameters."),
    one_of("Compounding", Compounding, "How zero rates are compounded, in Curves and in the results."),
    Field("Par frequency", parse.months, "For par rates: the time between their coupons.", "1Y"),
    Field(
        "Svensson tenors",
        parse.tenors,
        "For Svensson parameters: the tenors at which they become a curve.",
        "6M 1Y 2Y 3Y 4Y 5Y 6Y 7Y 8Y 9Y 10Y 15Y 20Y 30Y",
    ),
    one_of("Day count", DayCount, "Turns dates into years. A tenor is always months / 12."),
    one_of("Rate model", RATE_MODELS, "The model of market rates."),
    one_of(
        "Curve shift", ("on", "off"), "Fits the model exactly to today's curve. G2++, Hull-White and CIR++ always do."
    ),
    one_of("Square-root scheme", ("QE", "exact"), "How square-root factors are drawn. QE is far faster."),
    Field("Compared models", parse.several(RATE_MODELS), "The models that rate-models ranks, separated by ;.", "all"),
    one_of("Volatility type", VolatilityType, "How the volatilities in Swaptions are quoted."),
    Field(
        "Paths",
        parse.whole(16, 100_000_000),
        "Monte Carlo paths for the barwert. Sobol works best with a power of two.",
        4096,
    ),
    Field("Seed", parse.whole(0, 2**53), "The same seed gives the same random numbers.", 1),
    one_of("Sampling", Sampling, "Sobol points, antithetic pairs, or independent pseudo-random paths."),
    Field(
        "Shocks",
        parse.shocks,
        "Parallel shocks in basis points; +- means both ways. 'none' values the base case alone.",
        "+-50, +-100, +-200, +-300",
    ),
    Field(
        "Projection years", parse.years, "When non-maturity volumes are repaid and revolving ones stop renewing.", 10
    ),
    Field("Risk horizon", parse.months, "The period over which losses are measured, in whole months.", "3M"),
    Field("Confidence", parse.confidence, "The confidence level of VaR and ES, as a decimal.", 0.99),
    Field("Scenarios", parse.whole(16, 2_000_000), "How many stochastic scenarios are drawn.", 10000),
    Field("Inner paths", parse.whole(4, 1_000_000), "Paths that revalue the products in each scenario.", 128),
    one_of(
        "Scenario drift", Drift, "Centres stochastic scenarios on forward rates, today's curve or the estimated trend."
    ),
    one_of(
        "Scenario source", ScenarioSource, "Draws them from the model's law, or from the tree of G2++ or Hull-White."
    ),
    one_of("VaR reference", Reference, "Measures a loss from a riskless investment, or from the mean performance."),
    Field(
        "History from",
        partial(parse.date, month_end=False),
        "The first day that estimates and scenarios use. Blank: the first date in Curves.",
    ),
    Field("History to", parse.date, "The last day that they use. Blank: the valuation date."),
    one_of(
        "Historical changes",
        Changes,
        "Applies past changes as differences of rates, or as ratios of rates or discount factors.",
    ),
    one_of(
        "Floater projection",
        FloaterProjection,
        "Projects later floating coupons from forward rates, or from the current rate.",
    ),
    Field("Bank", parse.text, "Your own name in History's column Bank. Blank: the rows without a Bank.", ""),
    one_of("Joint estimation", ("no", "yes"), "Estimates all ECM products together, with correlated errors."),
    one_of("Fill gaps", ("no", "yes"), "Fills gaps in customer rates by regression, before any estimate."),
    Field(
        "Holdout from",
        partial(parse.date, month_end=False),
        "Where the deposits analysis starts to test out of sample. Blank: the last three years.",
    ),
    Field("Replication tenors", parse.tenors, "The terms that a replicating portfolio may hold.", "3M 1Y 5Y 10Y"),
    Field(
        "Replication cap",
        parse.between(0, 100),
        "The longest average maturity that it may have, in years. Blank: none.",
    ),
    Field("Tier 1", parse.positive, "The bank's Tier 1 capital, for the supervisory outlier tests."),
    Field("Currency", parse.code, "The one currency of this workbook. It chooses the supervisory shocks.", "EUR"),
    one_of("Shock set", SHOCK_SETS, "The supervisory shock sizes of the EU, or of the Basel Committee from 2026."),
    Field("Shock sizes", parse.sizes, "Overrides them: parallel, short and long in basis points, as in 200/250/100."),
    one_of("Deposit approach", Approach, "Which model of non-maturity deposits feeds the outlier test."),
    Field("Income years", parse.whole(1, 5), "For how many years net interest income is shown, up to 5.", 1),
    *schema_steering.SETTING_FIELDS,
    Field(
        "Format version",
        parse.whole(1, 2**31),
        "The version of this workbook's layout. Leave it as it is.",
        FORMAT_VERSION,
    ),
)

SETTINGS = Sheet(
    "Settings",
    "One setting a row. A setting that is blank or missing takes its default.",
    (
        Field("Setting", parse.choice(field.name for field in SETTING_FIELDS), "The setting's name.", required=True),
        Field("Value", parse.text, "Its value."),
    ),
    required=True,
)
CURVES = Sheet(
    "Curves",
    "Zero rates, daily or monthly. After Date comes one column for each tenor, such as ON, 3M, 10Y or 0.5y. "
    "Dates and single rates may be missing. Svensson parameters take the columns Beta0 to Beta3, Tau1 and Tau2.",
    (Field("Date", parse.date, "The day of the curve.", required=True),),
    required=True,
)
POSITIONS = Sheet(
    "Positions",
    "One row for each contract or product holding, all in one currency.",
    (
        Field("Name", parse.text, "The position's name in the results.", required=True),
        one_of("Side", ("asset", "liability"), "A swap is an asset if the bank receives its fixed rate.", True),
        one_of("Type", Kind, "How the position pays interest and is repaid.", True),
        Field("Notional", parse.number, "The amount outstanding today, as a positive number.", required=True),
        Field(
            "Rate",
            parse.rate,
            "Fixed coupon; a floater's running coupon with its spread (blank: from today's curve); "
            "revolving tranches' average coupon; or today's customer rate.",
        ),
        Field(
            "Maturity",
            parse.date_or_tenor,
            "A date, or a term such as 5Y. For revolving: the term of each tranche. Blank for non-maturity.",
        ),
        Field(
            "Frequency",
            parse.months,
            "The time between payments, such as 3M. Not for revolving and non-maturity positions.",
            "1Y",
        ),
        Field("Spread", parse.rate, "A margin added to the coupons; for a swap, to the floating ones.", 0),
        Field(
            "Product",
            parse.text,
            "For non-maturity and revolving positions: the row of Products that sets future rates.",
            "",
        ),
        Field("Portfolio", parse.text, "Results are shown for each portfolio. Blank: in the total only.", ""),
        Field("Floating frequency", parse.months, "For a swap: the time between payments of its floating leg.", "6M"),
        Field(
            "Fixing",
            parse.rate,
            "For a swap: the running rate of its floating leg, without the spread. Blank: from today's curve.",
        ),
        Field(
            "Discount spread",
            parse.rate,
            "Added to the continuously compounded zero rates that discount this position.",
            0,
        ),
        Field("Prepayment", parse.share, "For an asset: the share of its balance that is repaid early each year.", 0),
        Field("Early redemption", parse.share, "For a liability: the share that is withdrawn early each year.", 0),
        Field(
            "New margin",
            parse.rate,
            "For net interest income: the margin over the market at which a fixed rate is renewed. Blank: today's.",
        ),
    ),
    required=True,
)
PRODUCTS = Sheet(
    "Products",
    "One row for each product whose rate the bank sets, such as sight deposits or overdrafts.",
    (
        Field("Product", parse.text, "The name that Positions, History and Parameters use.", required=True),
        one_of("Model", PASS_THROUGH_MODELS, f"How its rate follows the market. {LEGEND}"),
        Field(
            "Reference", parse.tenor, "The tenor of the market rate that it follows, such as 3M or 1Y.", required=True
        ),
        Field("Floor", parse.rate, "The lowest future customer rate. Blank: none."),
        Field("Cap", parse.rate, "The highest future customer rate. Blank: none."),
        Field("Cost", parse.rate, "The yearly cost of servicing, as a rate on the volume. Blank: none."),
        Field("Category", parse.text, "For a deposit: its supervisory category.", choices=tuple(CATEGORIES)),
        Field(
            "Stable share", parse.share, "For the standardised approach. Blank: from ten years of Volume in History."
        ),
        Field("Pass-through", parse.share, "For the standardised approach. Blank: the model's long-run share."),
        Field("Core years", parse.between(0, 100), "The standardised core's average maturity. Blank: its cap."),
        one_of(
            "Residuals",
            ("no", "yes"),
            "Whether the model's residuals are simulated; for SPTM, whether steps are drawn.",
        ),
        Field("Payment", parse.months, "The time between a non-maturity position's coupons, such as 3M.", "1M"),
        one_of(
            "Volume model", (CONSTANT, *VOLUME_MODELS), "How a non-maturity position's volume moves in the valuation."
        ),
    ),
)
HISTORY = Sheet(
    "History",
    "Past customer rates, one row for each product and month.",
    (
        Field("Date", parse.date, "A day in the month. Of several, the last counts.", required=True),
        Field("Product", parse.text, "A name from Products.", required=True),
        Field("Rate", parse.rate, "The customer rate; for a revolving product, that of new business."),
        Field("Volume", parse.number, "The balance, for volume models, the core and the stable share."),
        Field("Bank", parse.text, "For a panel of several banks: whose rate it is.", ""),
        Field("Group", parse.text, "For a panel: the bank's group, such as savings banks.", ""),
    ),
)
PARAMETERS = Sheet(
    "Parameters",
    "Model parameters that you set yourself. What stands here is used; the rest is estimated.",
    (
        Field("Model", parse.text, "A rate model, such as G2++, or a name from Products.", required=True),
        Field("Parameter", parse.text, "Its name, as the Calibration sheet shows it.", required=True),
        Field("Value", parse.decimal, "Always a decimal: 0.01 is 1%. Blank: estimated."),
        Field("Form", parse.text, "The pass-through model that the row is for. Blank: the product's own.", ""),
        Field("Bank", parse.text, "The bank that the row is for, as History names it. Blank: any.", ""),
    ),
)
SWAPTIONS = Sheet(
    "Swaptions",
    "At-the-money volatilities. After Expiry comes one column for each swap tenor. If there are any, G2++ and "
    "Hull-White are fitted to them, and not to the history.",
    (Field("Expiry", parse.tenor, "When the option expires, such as 6M or 5Y.", required=True),),
)
SHOCK_SCENARIOS = Sheet(
    "Shock scenarios",
    "Scenarios of your own, shown beside the six supervisory ones. One row for each tenor of a scenario.",
    (
        Field("Scenario", parse.text, "Its name.", required=True),
        Field("Tenor", parse.tenor, "The shock is linear between tenors, and flat beyond them.", required=True),
        Field("Shock", parse.decimal, "In basis points. The supervisory floor applies.", required=True),
        Field("Prepayment", parse.between(0, 10), "Multiplies prepayment rates, on any row of the scenario. Blank: 1."),
        Field("Early redemption", parse.between(0, 10), "Multiplies early redemption rates. Blank: 1."),
        Field("Core", parse.between(0, 10), "Multiplies the standardised core share, before its cap. Blank: 1."),
    ),
)
SHEETS = (
    SETTINGS,
    CURVES,
    POSITIONS,
    PRODUCTS,
    HISTORY,
    PARAMETERS,
    SWAPTIONS,
    SHOCK_SCENARIOS,
    *schema_steering.SHEETS,
)
