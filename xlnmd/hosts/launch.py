"""The processes that a spreadsheet starts. Their command lines hold nothing that comes from a workbook.

python -P -E -m xlnmd.hosts.launch functions CLSID | button [PID] | calc
"""

import os
import sys

OPTIONS = ("-P", "-E", "-m", "xlnmd.hosts.launch")  # neither the current folder nor PYTHONPATH supplies code


def main(role: str, identifier: str = "") -> None:
    os.chdir(sys.prefix)  # the current folder may be a workbook's, and numba reads its settings from there
    if role == "functions":
        import xlwings

        xlwings.serve(identifier)
    elif role == "button":
        import xlwings

        from xlnmd.hosts import excel

        excel.press(xlwings.apps[int(identifier)] if identifier else xlwings.apps.active)
    elif role == "calc":
        outgoing = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
        sys.stdout = sys.stderr  # a stray print must not get into the pipe
        from xlnmd.hosts.calc import Calc

        Calc(sys.stdin.buffer, outgoing).serve()
    else:
        sys.exit(f"unknown role {role}")


if __name__ == "__main__":
    main(*sys.argv[1:])
