from xlnmd.functions.evaluation import Passed, evaluate


def answer(name, *arguments):
    return evaluate(f"NMD_{name}", [Passed(a if isinstance(a, list) else [[a]]) for a in arguments])


def rows(name, *arguments):
    found = answer(name, *arguments)
    assert found.rows is not None, found.note
    return [list(row) for row in found.rows]


def reason(name, *arguments):
    found = answer(name, *arguments)
    assert found.rows is None
    assert "unexpectedly" not in found.note
    return found.note


def column(table, header):
    return [row[table[0].index(header)] for row in table[1:]]
