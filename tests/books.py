"""Small books for tests, as plain rows: {sheet: [header, row, ...]}."""

import datetime as dt
from math import cos, sin

import pandas as pd
import xlsxwriter

from xlnmd.analyses import gaps, job
from xlnmd.sheets.cells import Grid
from xlnmd.sheets.read import read_inputs

TODAY = dt.date(2025, 5, 30)
G2 = {"a": 0.0558, "b": 0.5493, "sigma": 0.0093, "eta": 0.0138, "rho": -0.7}
ECM = {"p": 0.003, "h": 0.45, "phi": 0.14, "omega0": 0.04, "omega1": 0.03, "g_plus": 0.06, "g_minus": 0.17}
RISING = {"3M": 0.02, "1Y": 0.022, "2Y": 0.025, "5Y": 0.03, "10Y": 0.033}


def table(records):
    header = list(dict.fromkeys(name for record in records for name in record))
    return [header, *([record.get(name) for name in header] for record in records)]


def given(**models):
    rows = [[model, name, value] for model, values in models.items() for name, value in values.items()]
    return [["Model", "Parameter", "Value"], *rows]


def position(kind, **columns):
    named = {name.replace("_", " ").capitalize(): value for name, value in columns.items()}
    return {"Name": kind, "Side": "asset", "Type": kind, "Notional": 1} | named


def one_day(curve, positions, settings=None, **sheets):
    """A book on today's curve alone, with rates in decimals."""
    return {
        "Settings": [["Setting", "Value"], ["Rate unit", "decimal"], *map(list, (settings or {}).items())],
        "Curves": [["Date", *curve], [TODAY, *curve.values()]],
        "Positions": table(positions),
        **sheets,
    }


def inputs_of(sheets):
    return read_inputs({name: Grid(name, rows) for name, rows in sheets.items()}, {}, gaps.valuation)


def deposit_book(curve, rate_model, rule, rate, settings=None, held=None, reference="1Y", **terms):
    """One unit of a product, held as an asset so that its value is positive."""
    product = {"Product": "Sight", "Reference": reference} | {name.capitalize(): v for name, v in terms.items()}
    return one_day(
        curve,
        [position("non-maturity", rate=rate, product="Sight") | (held or {})],
        settings,
        Products=table([product]),
        Parameters=given(**{"G2++": rate_model, "Sight": rule}),
    )


def deposit_inputs(*arguments, **options):
    return inputs_of(deposit_book(*arguments, **options))


def month_end(months_back):
    year, month = divmod(12 * TODAY.year + TODAY.month - months_back, 12)
    return dt.date(year, month + 1, 1) - dt.timedelta(days=1) if months_back else TODAY


def small_bank(months=60):
    """A quick book in percent with every sheet, on a made-up history of waves."""
    curves, history, customer = [["Date", "3M", "1Y", "5Y", "10Y"]], [["Date", "Product", "Rate"]], 1.0
    for back in range(months - 1, -1, -1):
        level, slope = 2.5 + sin(back / 7) + 0.2 * sin(back * 1.7), 0.8 + 0.4 * cos(back / 3)
        rates = [round(level + slope * share + 0.02 * sin(back * share * 31), 3) for share in (0, 0.2, 0.7, 1)]
        customer += 0.2 * (0.2 + 0.4 * rates[1] - customer) + 0.01 * sin(back * 2.3)
        curves.append([month_end(back), *rates])
        history.append([month_end(back), "Sight", round(customer, 3)])
    return {
        "Settings": [["Setting", "Value"], ["Paths", 256], ["Scenarios", 200], ["Inner paths", 16]],
        "Curves": curves,
        "Positions": [
            ["Name", "Side", "Type", "Notional", "Rate", "Maturity", "Frequency", "Product", "Portfolio"],
            ["Loan", "asset", "fixed", 1_500_000, 3.5, dt.date(2031, 3, 15), "1Y", None, "Lending"],
            ["Floater", "asset", "floating", 400_000, None, "3Y", "3M", None, "Lending"],
            ["Sight", "liability", "non-maturity", 1_200_000, 1.1, None, None, "Sight", "Deposits"],
        ],
        "Products": [["Product", "Model", "Reference", "Floor"], ["Sight", "ECM", "1Y", 0]],
        "History": history,
        "Parameters": given(**{"G2++": G2, "Sight": ECM}),
    }


def save(path, sheets, **options):
    """Text is saved as text; a tuple holds a formula and its saved value, or a number and its format."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(r, c, value)
                    elif isinstance(value, tuple) and isinstance(value[0], str):
                        sheet.write_formula(r, c, value[0], None, value[1])
                    elif isinstance(value, tuple):
                        sheet.write_number(r, c, value[0], book.add_format({"num_format": value[1]}))
                    elif value is not None:
                        sheet.write(r, c, value)
    return path


def tables_of(sheets, analysis):
    """An analysis's tables as frames, and its warnings under that name."""
    grids = {name: Grid(name, rows) for name, rows in sheets.items()}
    outcome = job.run(read_inputs(grids, {}, lambda inputs: job.obstacles(inputs, [analysis])), [analysis])
    found = {table.key: pd.DataFrame(table.rows()) for table in outcome.reports[analysis].tables}
    return found | {"warnings": " ".join(outcome.warnings)}


def sheets_of(content):
    """Of a shipped workbook."""
    return {name: content.rows_of(name) for name in ("Settings", *content.rows)}


def with_settings(sheets, **settings):
    named = {name.replace("_", " ").casefold(): value for name, value in settings.items()}
    kept = [row for row in sheets["Settings"] if row[0].casefold() not in named]
    return sheets | {"Settings": [*kept, *map(list, named.items())]}
