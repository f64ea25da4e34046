"""An import adds to a workbook, and takes nothing from it."""

import datetime as dt
import random
import re

import openpyxl
import pytest
import xlsxwriter
from lxml import etree

from tests import examples
from tests.packages import assert_sound, parts

CURVES = [["Date", "1Y"], [dt.date(2025, 5, 29), 2.0], [dt.date(2025, 5, 30), 2.1], [dt.date(2025, 6, 2), 2.2]]
POSITIONS = "Name,Side,Type,Notional,Rate,Maturity,Spread\nLoan,asset,fixed,100,3,5Y,\nLoan,asset,fixed,200,4,7Y,\n"


def test_a_differing_value_stays_unless_overwriting_is_asked_for(desk):
    desk.start(Curves=CURVES)
    file = desk.file("Date,1Y\n2025-05-29,2.0\n2025-05-30,2.5\n2025-06-03,2.3\n")
    told = desk.imports(file)
    assert "added 1 row from row 5 on, 03.06.2025" in told
    assert "in 1 value. The first: B3 holds 2.1% for 1Y, and the file 2.5%" in told
    assert [row["1Y"] for row in desk.rows()] == [2.0, 2.1, 2.2, 2.3]
    desk.imports(file, "--overwrite")
    assert [row["1Y"] for row in desk.rows()] == [2.0, 2.5, 2.2, 2.3]
    before = desk.book.read_bytes()
    assert desk.imports(file).endswith("Curves: nothing is new.")
    assert desk.book.read_bytes() == before


def test_a_month_joins_its_last_trading_day_but_not_a_month_that_has_only_begun(desk):
    desk.start(Curves=CURVES)
    desk.imports(desk.file("Month,5Y\n2025-05,2.5\n2025-06,2.6\n"))
    assert [(row["Date"], row["5Y"]) for row in desk.rows() if "5Y" in row] == [
        ("2025-05-30", 2.5),
        ("2025-06-30", 2.6),
    ]


def test_history_matches_by_month_product_and_bank(desk):
    rows = [[dt.date(2025, 5, 15), "Sight", 0.5, bank] for bank in ("A", "B")]
    desk.start(History=[["Date", "Product", "Rate", "Bank"], *rows])
    desk.imports(desk.file("Monat,Produkt,Institut,Volumen\n2025-05,sight,b,700\n"))
    assert [row.get("Volume") for row in desk.rows("History")] == [None, 700]


def test_positions_are_never_doubled_and_never_mixed_with_older_ones(desk):
    desk.imports(desk.file(POSITIONS))
    assert "nothing is new" in desk.imports(desk.file(POSITIONS))
    changed = desk.file(POSITIONS.replace("200,4,7Y,", "150,4,7Y,0.5"))
    assert "D3 holds 200 for Notional, and the file 150" in desk.refuses(changed)
    desk.imports(changed, "--overwrite")
    assert [(row["Notional"], row.get("Spread")) for row in desk.rows("Positions")] == [(100, None), (150, 0.5)]
    assert "also keeps 1 position" in desk.imports(desk.file("\n".join(POSITIONS.splitlines()[:2])))


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_a_files_rows_and_columns_does_not_matter(seed, desk):
    shuffle, header = random.Random(seed).sample, ["Date", "3M", "1Y", "10Y"]
    rows = [[f"2025-05-{day:02}", day / 8, day / 4, day / 2] for day in range(1, 9)]
    order = shuffle(range(4), 4)
    desk.imports(desk.file("\n".join(",".join(str(row[i]) for i in order) for row in [header, *shuffle(rows, 8)])))
    assert desk.rows() == [dict(zip(header, row, strict=True)) for row in rows]


def test_all_else_in_the_sheet_and_the_file_stays(desk):
    with xlsxwriter.Workbook(desk.book) as book:
        sheet, day, percent = (
            book.add_worksheet("Curves"),
            *(book.add_format({"num_format": f}) for f in ("d/m/yy", "0.0%")),
        )
        sheet.add_table("A1:B2", {"columns": [{"header": "Date"}, {"header": "1Y"}]})
        sheet.write_datetime("A2", dt.date(2025, 5, 29), day)
        sheet.write("B2", 0.02, percent)
        sheet.write_formula("D1", '="Highest: "&MAX(B:B)', None, "Highest: 0.02")
        sheet.write("D9", "A note")
        sheet.write_comment("A1", "Mine")
        sheet.add_sparkline("E1", {"range": "B2:B9"})
        sheet.conditional_format("B2:B9", {"type": "data_bar"})
        sheet.insert_textbox("G5", "Mine too")
    before, name = parts(desk.book), "xl/worksheets/sheet1.xml"
    told = desk.imports(desk.file("Date,1Y,5Y\n2025-05-30,2.5,3\n"))
    after = parts(desk.book)
    assert {part for part in before | after if before.get(part) != after.get(part)} == {name, "xl/workbook.xml"}

    def pieces(data):
        root = etree.fromstring(data)
        found = [*root.iterfind("{*}sheetData/*/*"), *(e for e in root if not re.search("sheetData|dimension", e.tag))]
        return {etree.tostring(element, method="c14n") for element in found}

    assert pieces(before[name]) < pieces(after[name])
    assert re.findall(rb'<c r="(\w+)"', after[name]) == b"A1 B1 D1 E1 A2 B2 A3 B3 E3 D9".split()
    new = openpyxl.load_workbook(desk.book)["Curves"][3]
    assert [(c.value, c.number_format) for c in new[:2]] == [(dt.datetime(2025, 5, 30), "d/m/yy"), (0.025, "0.0%")]
    assert "The formulas in Curves still have their old values" in told
    assert_sound(desk.book)


@pytest.mark.parametrize(
    ("guard", "finding"),
    [
        (lambda sheet: sheet.protect(), "Curves: the sheet is protected"),
        (lambda sheet: sheet.merge_range("A2:B2", ""), "Curves!A2:B2: the import would write here"),
    ],
)
def test_a_guarded_sheet_is_left_alone(guard, finding, desk):
    with xlsxwriter.Workbook(desk.book) as book:
        (sheet := book.add_worksheet("Curves")).write_row(0, 0, ["Date", "1Y"])
        guard(sheet)
    assert finding in desk.refuses(desk.file("Date,1Y\n2025-05-30,2.5\n"))


def test_the_macros_of_the_template_stay(desk):
    template = examples.WORKBOOKS / "template.xlsm"
    desk.book = desk.file(template.read_bytes(), "bank.xlsm")
    desk.imports(desk.file(POSITIONS))
    assert parts(desk.book)["xl/vbaProject.bin"] == parts(template)["xl/vbaProject.bin"]
    assert [row["Notional"] for row in desk.rows("Positions")] == [100, 200]
