"""Plays the user of a headless LibreOffice. It runs on the Python that has uno, and takes lines of JSON."""

import json
import sys
import time
import traceback

import uno
import unohelper
from com.sun.star.lang import XServiceInfo, XSingleComponentFactory
from com.sun.star.ui.dialogs import XFilePicker3

PIPE = sys.argv[1]


def properties(**values):
    return tuple(uno.createUnoStruct("com.sun.star.beans.PropertyValue", Name=k, Value=v) for k, v in values.items())


def connect():
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={PIPE};urp;StarOffice.ComponentContext")
        except Exception:
            time.sleep(0.1)
    sys.exit("LibreOffice did not start")


def iter_factories(enumeration):
    while enumeration.hasMoreElements():
        yield enumeration.nextElement()


class Picker(unohelper.Base, XSingleComponentFactory, XServiceInfo, XFilePicker3):
    """Stands in for the dialog that opens files, which a headless LibreOffice cannot show."""

    SERVICE = "com.sun.star.ui.dialogs.FilePicker"
    urls = ()

    def createInstanceWithContext(self, *_):
        return self

    def getImplementationName(self):
        return "xlnmd.test.Picker"

    def getSupportedServiceNames(self):
        return (self.SERVICE,)

    def setTitle(self, *_):
        pass

    setMultiSelectionMode = appendFilter = setTitle

    def execute(self):
        return int(bool(self.urls))

    def getSelectedFiles(self):
        return self.urls


class User:
    def __init__(self):
        self.context, self.document = connect(), None
        self.desktop, self.picker = self.service("frame.Desktop"), None

    def pick(self, urls):
        """The files that the next dialog returns; none cancels it."""
        if not self.picker:
            self.picker, services = Picker(), self.context.ServiceManager
            for factory in list(iter_factories(services.createContentEnumeration(Picker.SERVICE))):
                services.remove(factory.getImplementationName())
            services.insert(self.picker)
        self.picker.urls = tuple(urls)

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", self.context)

    def open(self, url):
        if self.document:
            self.document.close(True)
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(MacroExecutionMode=4))

    def cells(self, address):
        if "!" not in address:
            return self.document.NamedRanges.getByName(address).ReferredCells
        sheet, _, cells = address.partition("!")
        return self.document.Sheets.getByName(sheet).getCellRangeByName(cells)

    def enter(self, address, value):
        cells = self.cells(address)
        if isinstance(value, str) and value.startswith("="):
            cells.setArrayFormula(value) if ":" in address else cells.setFormula(value)
        else:
            cells.DataArray = tuple(map(tuple, value)) if isinstance(value, list) else ((value,),)

    def values(self, address):
        return self.cells(address).DataArray

    def used(self, address):
        """The first rows of whole columns."""
        cells = self.cells(address)
        return cells.getCellRangeByPosition(0, 0, cells.Columns.Count - 1, min(cells.Rows.Count, 2000) - 1).DataArray

    def shown(self, address):
        return self.cells(address).getCellByPosition(0, 0).String

    def recalculate(self):
        self.document.calculateAll()

    def buttons(self, sheet):
        """The macro that is bound to each button, by its label."""
        form = self.document.Sheets.getByName(sheet).DrawPage.Forms.getByIndex(0)
        return {form.getByIndex(i).Label: form.getScriptEvents(i)[0].ScriptCode for i in range(form.Count)}

    def click(self, sheet, label):
        self.document.CurrentController.setActiveSheet(self.document.Sheets.getByName(sheet))
        self.macro(self.buttons(sheet)[label])

    def macro(self, uri, *arguments):
        return self.document.ScriptProvider.getScript(uri).invoke(arguments, (), ())[0]

    def press(self, action):
        """What a button's macro calls, for workbooks that have none."""
        return self.macro("vnd.sun.star.script:xlnmd.py$press?language=Python&location=user", self.document, action)

    def state(self):
        document = self.document
        return {
            "selection": document.CurrentSelection.AbsoluteName.replace("$", "").replace(".", "!"),
            "automatic": document.isAutomaticCalculationEnabled(),
            "painting": not document.hasControllersLocked(),
        }

    def calculate_automatically(self, automatic):
        self.document.enableAutomaticCalculation(automatic)

    def store(self, url, kind):
        self.document.storeToURL(url, properties(FilterName=kind))

    def quit(self):
        if self.document:
            self.document.close(True)
        self.desktop.terminate()


if __name__ == "__main__":
    user = User()
    for line in sys.stdin:
        verb, *arguments = json.loads(line)
        try:
            reply = {"value": getattr(user, verb)(*arguments)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
