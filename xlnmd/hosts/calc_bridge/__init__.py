"""The part of xlnmd that runs inside LibreOffice, on its own Python, which may be as old as 3.8.

It imports only the standard library, uno and itself. All finance and layout is in the worker, hosts/calc.py.
"""
