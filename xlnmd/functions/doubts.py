"""A bare number has no room for a warning, so a doubtful estimate has to be made in the open.

A function that would estimate such a model on the side fails. One that is handed it as parameters goes on, and
repeats the table's remark as a warning.
"""

from xlnmd.analyses import gaps
from xlnmd.analyses.inputs import Inputs
from xlnmd.errors import InputError, Problem
from xlnmd.functions.call import Call
from xlnmd.rates.model import Drift
from xlnmd.sheets.cells import key

MARK = "Doubtful"  # how such a remark starts
_REMEDY = "To go on with it, pass the table of an NMD_CALIBRATE function as parameters."


def check_rate_model(call: Call, inputs: Inputs, drift: Drift = Drift.FORWARD) -> None:
    if not inputs.rate_model_is_given(drift):
        _refuse(inputs.rate_warnings(drift))
    call.warnings += inputs.rate_warnings(drift) + (inputs.shift_notes() if inputs.held_products else [])
    _repeat_remarks(call, inputs.settings.rate_model)


def check_product(call: Call, inputs: Inputs, name: str) -> None:
    if not inputs.models.is_given(name) or inputs.models.volume_needs(name):
        _refuse(inputs.product_warnings(name))
    call.warnings += inputs.product_warnings(name)
    _repeat_remarks(call, name)


def check_valuation(call: Call, inputs: Inputs) -> None:
    for name in inputs.held_products if not gaps.valuation(inputs) else ():
        check_rate_model(call, inputs)
        check_product(call, inputs, name)


def _refuse(warnings: list[str]) -> None:
    if warnings:
        raise InputError(Problem(None, None, f"{warning} {_REMEDY}") for warning in warnings)


def _repeat_remarks(call: Call, model: str) -> None:
    rows = (row for row in call["parameters"].rows if key(model) in map(key, row))
    call.warnings += [f"{model}: {cell}." for row in rows for cell in row if str(cell).startswith(f"{MARK}:")]
