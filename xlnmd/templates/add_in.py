"""xlnmd.xlam, assembled from our VBA and the installed xlwings, for the Python that is running."""

import re
import sys
from importlib.metadata import distribution
from pathlib import Path
from string import Template

from lxml import etree
from lxml.builder import ElementMaker

from xlnmd.analyses.job import ANALYSES
from xlnmd.errors import refusal
from xlnmd.hosts.buttons import BUTTONS
from xlnmd.hosts.launch import OPTIONS
from xlnmd.hosts.package import MAIN, Package
from xlnmd.templates import macros

_RIBBON = "http://schemas.microsoft.com/office/2006/01/customui"
_END_OF_DECLARATIONS = "Public Const PROJECT_NAME"


def xlwings_version() -> str:
    return distribution("xlwings").version


def dll_folder() -> Path:
    """xlwings puts its DLLs in the root of the environment."""
    return Path(sys.prefix)


def _xlwings_file(name: str) -> Path:
    return Path(str(distribution("xlwings").locate_file(f"xlwings/{name}")))


def modules() -> dict[str, str]:
    own = {name: macros.source(name) for name in ("NmdAddIn", "NmdRead", "NmdDraw")}
    return {"xlwings": _server_module(), "NmdFunctions": macros.functions_module(), **own}


def _server_module() -> str:
    """Of xlwings' module we keep the licence and the declarations of its DLL."""
    theirs = _xlwings_file("xlwings_custom_addin.bas").read_text(encoding="cp1252")
    head, found, _ = theirs.partition(_END_OF_DECLARATIONS)
    needed = ("BSD 3-clause", "Function XLPyDLLActivateAuto", "Function LoadLibrary", f"64-{xlwings_version()}.dll")
    if not found or not all(text in head for text in needed) or re.search(r"(?m)^End (Sub|Function)", head):
        raise refusal(
            f"xlwings {xlwings_version()} is not the version that xlnmd's add-in is made for. Install xlnmd again."
        )
    ours = Template(macros.source("NmdServer")).substitute(
        python=macros.literal(sys.executable), dll_folder=macros.literal(str(dll_folder())), options=" ".join(OPTIONS)
    )
    return head.replace("\n", "\nOption Explicit\nOption Private Module\n", 1) + ours


def _ribbon() -> bytes:
    tag = ElementMaker(namespace=_RIBBON, nsmap={None: _RIBBON})

    def button(place: str, action: str, label: str, help: str, **more: str) -> etree._Element:
        name = f"nmd_{place}_{action.replace('-', '_')}"
        return tag.button({"tag": action}, id=name, label=label, supertip=help, onAction="NmdRibbon", **more)

    main = [button("main", b.action, b.label, b.help, imageMso=b.icon, size="large") for b in BUTTONS if b.icon]
    every = [button("menu", name, analysis.title, analysis.question) for name, analysis in ANALYSES.items()]
    menu = tag.menu(*every, id="nmd_menu", label="All analyses", imageMso="ViewsFormView", size="large")
    group = tag.group(*main, menu, id="nmd_group", label="Interest-rate risk")
    return etree.tostring(tag.customUI(tag.ribbon(tag.tabs(tag.tab(group, id="nmd_tab", label="xlnmd")))))


def add_in() -> bytes:
    package = Package(
        macros.with_modules(_xlwings_file("quickstart_addin_ribbon.xlam").read_bytes(), ".xlam", modules())
    )
    (ribbon,) = package.related("", "extensibility")
    package.parts[ribbon] = _ribbon()
    (settings,) = package.sheets().values()  # xlwings' sheet of settings, which nothing reads any more
    package.edit(settings).find(f"{MAIN}sheetData").clear()
    package.edit(package.workbook).find(f"{MAIN}sheets/{MAIN}sheet").set("name", "xlnmd")
    return package.to_bytes()
