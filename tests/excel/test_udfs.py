"""The functions through xlwings' real decorators and converters."""

import datetime as dt

import pytest

from tests import examples
from tests.excel.windows import MISSING, call_udf, com_error
from xlnmd.functions import FUNCTIONS
from xlnmd.functions.evaluation import Passed, evaluate

CURVE = (("1Y", 0.02), ("5Y", 0.02))
FAILED = [[False]]


def why(caller="[Book]Sheet!$A$1"):
    return call_udf("NMD_WHY", None, caller=caller)[0][0]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_through_xlwings_what_it_gives_directly(name):
    given = examples.arguments(name)
    direct = evaluate(name, [Passed(value if isinstance(value, tuple) else [[value]]) for value in given]).rows
    left_out = [MISSING] * (len(FUNCTIONS[name].arguments) - len(given))
    result = call_udf(name, *(MISSING if value is None else value for value in given), *left_out)
    assert examples.flat(result) == examples.flat(direct)
    assert {type(value) for value in examples.flat(result)} <= {str, float, int}
    assert len(result) == len(direct)


def test_one_cell_a_row_and_a_column_keep_their_shape():
    one, two = pytest.approx(1 / 1.02), pytest.approx(1 / 1.02**2)
    assert call_udf("NMD_DISCOUNT", CURVE, 1.0) == [[one]]
    assert call_udf("NMD_DISCOUNT", CURVE, (1.0, 2.0)) == [[one, two]]
    assert call_udf("NMD_DISCOUNT", CURVE, ((1.0,), (None,), (2.0,), ("",))) == [[one], [""], [two]]


@pytest.mark.parametrize(("number", "name"), [(2042, "#N/A"), (2007, "#DIV/0!"), (2045, "#SPILL!"), (2047, "2047")])
def test_an_error_cell_fails_and_is_named_even_at_the_end_of_a_range(number, name):
    times = ((1.0,), (com_error(number),))
    assert call_udf("NMD_DISCOUNT", CURVE, times, ranges=[None, "My sheet\t4\t2"]) == FAILED
    assert why().startswith("My sheet!C6: the cell holds the error")
    assert name in why()


def test_each_cell_has_its_own_reason_and_loses_it_once_mended():
    call_udf("NMD_DISCOUNT", CURVE, -1.0, caller="first")
    call_udf("NMD_DISCOUNT", CURVE, "soon", caller="second")
    assert ("-1" in why("first"), "soon" in why("second")) == (True, True)
    call_udf("NMD_DISCOUNT", CURVE, 1.0, caller="first")
    assert why("first") == ""


def test_a_failure_within_a_formula_keeps_its_reason():
    call_udf("NMD_DISCOUNT", CURVE, -1.0)
    assert call_udf("NMD_ZERO", CURVE, com_error(2015)) == FAILED
    assert "-1 is not a time" in why()


def test_a_percent_format_overrules_the_unit():
    ranges = ["Sheet\t0\t0\n0\t1\t2\t1\t0.00%"]
    assert call_udf("NMD_ZERO", CURVE, 3.0, "percent", ranges=ranges) == [[pytest.approx(2)]]


def test_dates_count_alike_as_serials_of_either_system_and_as_dates():
    expected = [[pytest.approx(1 / 1.02)]]
    assert call_udf("NMD_DISCOUNT", CURVE, 46387.0, MISSING, "2025-12-31") == expected
    assert call_udf("NMD_DISCOUNT", CURVE, 46387.0 - 1462, MISSING, "2025-12-31", date1904=True) == expected
    assert call_udf("NMD_DISCOUNT", CURVE, dt.datetime(2026, 12, 31), MISSING, 46022.0) == expected
