"""From a workbook's cells to Inputs. Every host and the worksheet functions share this one reader."""

from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches

from xlnmd.analyses.inputs import Inputs, Reporter, silent
from xlnmd.analyses.settings import ScenarioSource
from xlnmd.errors import InputError, Problem
from xlnmd.market.tenor import Tenor
from xlnmd.rates import RATE_MODELS
from xlnmd.rates.gaussian_fit import GaussianFamily
from xlnmd.sheets import schema
from xlnmd.sheets.cells import Cell, Grid, key
from xlnmd.sheets.fields import Sheet
from xlnmd.sheets.german import sheet_keys, spellings
from xlnmd.sheets.read_curves import read_curves
from xlnmd.sheets.read_history import read_history
from xlnmd.sheets.read_parameters import read_parameters
from xlnmd.sheets.read_positions import Background, read_positions
from xlnmd.sheets.read_products import Catalogue
from xlnmd.sheets.read_settings import Chosen, read_settings
from xlnmd.sheets.read_shocks import read_shocks
from xlnmd.sheets.read_steering import read_steering
from xlnmd.sheets.read_swaptions import read_swaptions
from xlnmd.sheets.table import Log, Table

Grids = Mapping[str, Grid]  # by the declared name of the sheet


def input_grids(names: Sequence[str], read: Callable[[str], Grid], log: Log) -> dict[str, Grid]:
    """Find the input sheets among a workbook's sheets."""
    keys = sheet_keys(names)
    by_key, grids = dict(zip(keys, names, strict=True)), {}
    others = set(by_key) - {key(sheet.name) for sheet in schema.SHEETS}
    for sheet in schema.SHEETS:
        close = [by_key[c] for name in spellings([sheet.name]) for c in get_close_matches(key(name), others, 1, 0.85)]
        if len(twins := [n for n, k in zip(names, keys, strict=True) if k == key(sheet.name)]) > 1:
            log.problems.append(Problem(twins[1], None, f"'{twins[0]}' is the sheet {sheet.name} too. Rename one."))
        if twins:
            grids[sheet.name] = read(by_key[key(sheet.name)])
        elif sheet.required:
            remedy = f"Rename '{close[0]}' if that is it." if close else "Add it; `xlnmd new` makes a template."
            log.problems.append(Problem(sheet.name, None, f"the sheet is missing. {remedy}"))
        elif close:
            log.warnings.append(f"The sheet '{close[0]}' is not read. Did you mean {sheet.name}?")
    return grids


def read_inputs(
    grids: Grids,
    overrides: Mapping[str, Cell],
    obstacles: Callable[[Inputs], list[Problem]],
    reporter: Reporter = silent,
    log: Log | None = None,
) -> Inputs:
    """Check everything, then raise all faults at once. `obstacles` adds what the work at hand lacks."""
    log = log or Log()
    chosen = read_settings(grids.get(schema.SETTINGS.name), overrides, log)

    def table(sheet: Sheet, into: Log = log) -> Table:
        return Table(sheet, grids.get(sheet.name), chosen.values["Rate unit"] == "percent", into)

    curve_table = table(schema.CURVES)
    curves, today = read_curves(curve_table, chosen), chosen.values["Valuation date"]
    catalogue = Catalogue(table(schema.PRODUCTS))
    history = read_history(table(schema.HISTORY), catalogue, curves, chosen)
    own_shocks = read_shocks(table(schema.SHOCK_SCENARIOS))
    parameters, product_parameters = read_parameters(table(schema.PARAMETERS), catalogue, history)
    curve = curves.between(curves.dates[0], today).curve(-1) if curves else None
    rates = {name: series.customer(today) for name, series in history.items()} if today is not None else {}
    book = read_positions(table(schema.POSITIONS), Background(today, curve, catalogue, rates))
    quote_table = table(schema.SWAPTIONS)
    swaptions = read_swaptions(quote_table, chosen.values["Volatility type"], curve)
    _check_gaussian(chosen, swaptions is not None, log)
    if curves is None:
        raise InputError(log.problems)

    settings = chosen.settings()
    if book.renews.any() and settings.risk_horizon >= settings.projection_months:
        message = (
            f"the Risk horizon ({Tenor(settings.risk_horizon)}) must end before the projection of the products "
            f"({Tenor(settings.projection_months)}). Shorten it, or raise Projection years."
        )
        log.problems.append(
            chosen.problem("Risk horizon" if "Risk horizon" in chosen.places else "Projection years", message)
        )
    inputs = Inputs(
        settings,
        curves,
        book,
        catalogue.products,
        history,
        parameters,
        product_parameters,
        read_steering(table, book, settings.recovery, log),
        own_shocks,
        swaptions,
        curve_table.place(None, "Date"),
        catalogue.places
        | {("Expiry", ""): quote_table.place(None, "Expiry")}
        | {(f.name, ""): chosen.places.get(f.name, chosen.free_row) for f in schema.SETTING_FIELDS},
        chosen.shown(),
        tuple(log.warnings),
        reporter,
    )
    if problems := log.problems + obstacles(inputs):
        raise InputError(problems)
    return inputs


def _check_gaussian(chosen: Chosen, has_quotes: bool, log: Log) -> None:
    """What only G2++ and Hull-White offer."""
    name = chosen.values["Rate model"]
    if isinstance(RATE_MODELS[name], GaussianFamily):
        return
    if has_quotes:
        log.warnings.append(f"The swaptions are not used: {name} is estimated from the curve history.")
    if chosen.values["Scenario source"] is ScenarioSource.TREE:
        message = f"{name} has no tree. Set the Scenario source to model, or choose G2++ or Hull-White."
        log.problems.append(chosen.problem("Scenario source", message))
