"""Functions that examine products' histories. Each returns a table of the `deposits` analysis."""

from xlnmd.analyses import deposit_tables, deposits, gaps
from xlnmd.analyses.deposit_study import Study
from xlnmd.analyses.report import Table
from xlnmd.errors import InputError
from xlnmd.functions import doubts
from xlnmd.functions.call import Call
from xlnmd.functions.declaration import CURVES, HISTORY, PARAMETERS, SETTINGS, Named, Rows, function, with_header
from xlnmd.functions.models import PRODUCTS, products_and_history
from xlnmd.functions.reading import Reading

_RATES = ("rate", "margin", "floor", "when_negative", "average_rate")
_EXAMPLE = (Named("all_curves"), Named("all_history"), Named("one_product"), None, "percent")
_study = function(CURVES, HISTORY.needed, PRODUCTS, PARAMETERS, SETTINGS, example=_EXAMPLE)


def _studies(call: Call, volumes: bool = False) -> list[Study]:
    reading = Reading(call)
    names, products, history = products_and_history(reading)
    inputs = reading.inputs(lambda found: deposits.lacks(found, names), products=products, history=history)
    studies = [Study(inputs, name) for name in names]
    if volumes and not any(study.has_volume for study in studies):
        call["history"].fail("this needs a Volume for 24 months in a row. Include that column, with its header.")
    return studies


def _in_unit(call: Call, table: Table) -> Rows:
    return Reading(call).shown(table, [key for key in _RATES if key != "floor" or table.key == "elasticity"])


def _table(call: Call, make: deposit_tables.Maker, volumes: bool = False) -> Rows:
    return _in_unit(call, make(_studies(call, volumes)))


@_study
def compare_deposit(call: Call) -> Rows:
    """All pass-through and replication methods side by side: errors in and out of sample, stability and maturity."""
    described = {study: study.descriptions() for study in _studies(call)}
    call.warnings += deposits.warnings(described)
    return _in_unit(call, deposit_tables.comparison(described))


@_study
def replication(call: Call) -> Rows:
    """Each method's replicating portfolio: its margin, how steady that is, its average maturity and its mix."""
    return _table(call, deposit_tables.replication)


@_study
def ladder(call: Call) -> Rows:
    """The replicating moving ladders as positions, for a million of deposits. NMD_BARWERT takes them as they stand."""
    return [row[1:] for row in _table(call, deposit_tables.ladder)]


@_study
def rate_elasticity(call: Call) -> Rows:
    """The elasticity approach: the reference rate, lag and floor that fit best."""
    return _table(call, deposit_tables.elasticity)


@_study
def oas(call: Call) -> Rows:
    """The option-adjusted spread: the discount spread at which a deposit's simulated flows are worth its notional."""
    studies = _studies(call)
    inputs = studies[0].inputs
    if problems := gaps.rate_model(inputs) + [
        gap for study in studies for gap in gaps.product_model(inputs, study.name)
    ]:
        raise InputError(problems)
    for study in studies:
        doubts.check_rate_model(call, inputs)
        doubts.check_product(call, inputs, study.name)
    return with_header(deposit_tables.oas(studies).columns)


@_study
def cmb(call: Call) -> Rows:
    """The constant-maturity-bond approach: the bond's value and its key-rate durations."""
    return _table(call, deposit_tables.cmb)


@_study
def core(call: Call) -> Rows:
    """The core balance (Bodensatz), and the floor of the run-off."""
    return _table(call, deposit_tables.core, volumes=True)


@_study
def runoff(call: Call) -> Rows:
    """The run-off profile by bucket."""
    return _table(call, deposit_tables.run_off, volumes=True)


@_study
def outflows(call: Call) -> Rows:
    """Three outflow scenarios for 1 to 12 months, and the binomial backtest of the run-off."""
    return _table(call, deposit_tables.outflows, volumes=True)


@_study
def stationarity(call: Call) -> Rows:
    """Augmented Dickey-Fuller and Engle-Granger tests of the customer and the reference rate."""
    return _table(call, deposit_tables.tests)
