"""The worksheet functions. One declaration drives the xlwings function, its VBA, its help and its example."""

from xlnmd.functions import books, curves, deposits, models, options, steering, studies, supervisory
from xlnmd.functions.declaration import Function

FUNCTIONS: dict[str, Function] = {
    function.name: function
    for module in (curves, models, deposits, books, options, studies, supervisory, steering)
    for function in vars(module).values()
    if isinstance(function, Function)
}
