"""On Windows Python: do what the add-in's VBA does, with its DLL and its command. Arguments: a file in, a file out."""

import ctypes
import json
import sys
from pathlib import Path

import pythoncom
import win32com.client


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("pointer", ctypes.c_void_p), ("rest", ctypes.c_void_p))


def marshalled(value):
    if value == {}:  # an argument that is left out
        return pythoncom.ArgNotFound
    return tuple(map(marshalled, value)) if isinstance(value, list) else value


request = json.loads(Path(sys.argv[1]).read_bytes())
pythoncom.CoInitialize()
dll, command, handle = ctypes.WinDLL(request["dll"]), request["command"].encode("mbcs"), Variant()
if dll.XLPyDLLActivateAuto(ctypes.byref(handle), command, 1):
    sys.exit(ctypes.wstring_at(handle.pointer))
server = win32com.client.dynamic.Dispatch(pythoncom.ObjectFromAddress(handle.pointer, pythoncom.IID_IDispatch))
server._FlagAsMethod("CallUDF")
results = [server.CallUDF("xlnmd.hosts.udfs", name, marshalled(arguments)) for name, arguments in request["calls"]]
Path(sys.argv[2]).write_text(json.dumps(results))
del server
dll.XLPyDLLActivateAuto(ctypes.byref(Variant()), command, -1)
