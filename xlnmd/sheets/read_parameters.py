"""The Parameters sheet."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from xlnmd.analyses.products import ProductHistory
from xlnmd.deposits import PASS_THROUGH_MODELS
from xlnmd.deposits.model import RESIDUAL
from xlnmd.deposits.volumes import VOLUME_MODELS
from xlnmd.errors import suggestion
from xlnmd.numerics.estimation import Parameter
from xlnmd.numerics.ordered_logit import SPREAD
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.history_fit import error_named
from xlnmd.sheets import parse
from xlnmd.sheets.cells import key
from xlnmd.sheets.read_products import Catalogue
from xlnmd.sheets.table import Table
from xlnmd.steering import jarrow

_Given = dict[str, float]
_OF_VOLUMES = tuple(parameter for model in VOLUME_MODELS.values() for parameter in model.parameters)


def read_parameters(
    table: Table, catalogue: Catalogue, histories: Mapping[str, ProductHistory]
) -> tuple[dict[str, _Given], dict[tuple[str, str], _Given]]:
    """The given values by rate model, and by product and form. Those of a volume model have the form ""."""
    models = {key(name): name for name in (*RATE_MODELS, jarrow.NAME)} | catalogue.names
    of_rates: dict[str, _Given] = defaultdict(dict)
    of_products: dict[tuple[str, str], _Given] = defaultdict(dict)
    columns = map(table.values, ("Model", "Parameter", "Value", "Bank"))
    for row, (typed, name, value, bank) in enumerate(zip(*columns, strict=True)):
        model = models.get(key(typed))
        if typed is not None and model is None:
            table.fail(
                row, "Model", f"'{typed}' is neither a rate model nor a product. {suggestion(typed, models.values())}"
            )
        if model is None or name is None:
            continue
        if model in RATE_MODELS:
            known = (*RATE_MODELS[model].parameters, *filter(None, [error_named(key(name))]))
            _take(table, row, model, name, value, known, of_rates[model])
        elif model == jarrow.NAME and key(model) not in catalogue.names:
            _take(table, row, model, name, value, jarrow.PARAMETERS, of_rates[model])
        elif model in catalogue.products and not (key(name) == SPREAD.name or key(name).startswith("group ")):
            form = table.read(row, "Form", parse.choice(PASS_THROUGH_MODELS)) or catalogue.products[model].form
            if key(bank) not in ("", key(histories[model].own or bank)):
                table.warn(row, "Bank", f"the row is not used, as its Bank is not your own for '{model}'.")
            elif any(parameter.name == key(name) for parameter in _OF_VOLUMES):
                _take(table, row, model, name, value, _OF_VOLUMES, of_products[model, ""])
            else:
                _take(
                    table,
                    row,
                    model,
                    name,
                    value,
                    (*PASS_THROUGH_MODELS[form].PARAMETERS, RESIDUAL),
                    of_products[model, form],
                )
    return dict(of_rates), dict(of_products)


def _take(
    table: Table, row: int, model: str, name: str, value: float | None, known: tuple[Parameter, ...], given: _Given
) -> None:
    parameter = next((p for p in known if p.name == key(name)), known[-1] if error_named(key(name)) in known else None)
    if parameter is None:
        table.fail(row, "Parameter", f"{model} has no parameter '{name}'. {suggestion(name, (p.name for p in known))}")
    elif parameter.name in given:
        table.fail(row, "Parameter", f"{parameter.name} of {model} is given twice. Remove one of the rows.")
    elif value is not None:
        given[parameter.name] = float(np.clip(value, parameter.lower, parameter.upper))
        if not parameter.lower <= value <= parameter.upper:
            remedy = f"Enter a decimal from {parameter.lower:g} to {parameter.upper:g}; 1% is 0.01."
            table.fail(row, "Value", f"{parameter.name} = {parse.show(value)} is out of range. {remedy}")
