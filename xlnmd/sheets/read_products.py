"""The Products sheet."""

import numpy as np

from xlnmd.analyses.inputs import Place
from xlnmd.deposits.product import Product
from xlnmd.errors import suggestion
from xlnmd.rates import RATE_MODELS
from xlnmd.sheets import units
from xlnmd.sheets.cells import key
from xlnmd.sheets.german import english
from xlnmd.sheets.table import Table

_OPTIONAL = ("Stable share", "Pass-through", "Core years", "Residuals", "Payment", "Volume model")


class Catalogue:
    """The products by name, in any letter case. `names` includes those whose row has a fault."""

    def __init__(self, table: Table) -> None:
        self.names: dict[str, str] = {}
        self.products: dict[str, Product] = {}
        self.places: dict[tuple[str, str], Place] = {}  # by column and product
        names, forms, references = (table.values(column) for column in ("Product", "Model", "Reference"))
        floors, caps, costs = (table.values(column) for column in ("Floor", "Cap", "Cost"))
        units.refuse_large(table, units.entries("Floor", floors) + units.entries("Cap", caps))
        units.refuse_large(table, units.entries("Cost", costs), units.LARGEST_MARGIN)
        categories = [
            english(category or "").replace("non transactional", "non-transactional")
            for category in table.values("Category")
        ]
        optional = {c.attribute: table.values(c.name) for c in table.sheet.columns if c.name in _OPTIONAL}
        units.refuse_small_shares(table, "Stable share", optional["stable_share"])
        units.refuse_small_shares(table, "Pass-through", optional["pass_through"])
        for row, name in enumerate(names):
            if name is None:
                continue
            floor, cap = -np.inf if floors[row] is None else floors[row], np.inf if caps[row] is None else caps[row]
            if floor > cap:
                table.fail(row, "Floor", "the Floor is above the Cap. Correct one of them.")
            if key(name) in self.names or key(name) in map(key, RATE_MODELS):
                table.fail(row, "Product", f"'{name}' is already the name of a product or a rate model. Rename it.")
            self.names.setdefault(key(name), name)
            if row not in table.faulty:
                cost = float(costs[row] or 0)
                given = {attribute: values[row] for attribute, values in optional.items() if values[row] is not None}
                terms = (forms[row], references[row], float(floor), float(cap), cost, categories[row])
                self.products[name] = Product(name, *terms, **given)
                self.places |= {(column.name, name): table.place(row, column.name) for column in table.sheet.columns}

    def unknown(self, name: str) -> str:
        remedy = suggestion(name, self.names.values()) if self.names else "Add it there."
        return f"'{name}' is not in Products. {remedy}"
