"""Workbooks as people type them give the result of clean ones."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xlnmd
from tests import books
from xlnmd.errors import InputError
from xlnmd.functions.evaluation import Passed, evaluate
from xlnmd.sheets import german, parse, schema

PLAIN = parse.Context()


def in_german(number, decimals):
    return f"{number:,.{decimals}f}".translate(str.maketrans(",.-", ".,\N{MINUS SIGN}"))


def typed_bank():
    clean = books.small_bank()
    curves = [[f"{date:%d.%m.%Y}", *(f"{in_german(r, 3)}\xa0%" for r in rates)] for date, *rates in clean["Curves"][1:]]
    positions = [
        ["Bezeichnung", "SEITE", "Typ ", "Nominal", "Zinssatz", "Faelligkeit", "Frequenz", "Produkt", "Portfolio"],
        ["Loan", "Aktiv", "Festzins", "1.500.000,00 €", "3,50 %", "15. März 2031", "jährlich", None, "Lending"],
        ["Floater", "aktiv", "Floater", "400.000", None, "3 Jahre", "vierteljährlich", None, "Lending"],
        ["Summe Aktiva", "Aktiv", None, 1_900_000, 2.8],
        [],
        ["Sight", "Passiv", "unbefristet", "EUR 1.200.000", "1,1", None, None, "Sight", "Deposits"],
        ["Gesamt", None, None, 700_000],
    ]
    settings = [["Pfade", "256"], ["Szenarien", 200], ["Innere Pfade", 16], ["Stichtag", "30/05/2025"]]
    return {
        "Einstellungen": [["Einstellung", "Wert"], *settings, ["Zinseinheit", "Prozent"]],
        "Zinskurven": [["Datum", "3 M", "1J", "5 Jahre", "10J"], *reversed(curves)],
        "Positionen": [["Zinsbuch"], [], *([None, *row] for row in positions)],
        "Produkte": [["Produkt", "Modell", "Referenzzins", "Untergrenze"], ["Sight", "ecm", "12 Monate", 0]],
        "Historie": [["Datum", "Produkt", "Zinssatz"], *([f"{d:%m/%d/%Y}", *r] for d, *r in clean["History"][1:])],
        "Parameter": [["Modell", "Parameter", "Wert"], *clean["Parameters"][1:]],
    }


def test_a_german_workbook_gives_the_clean_ones_result(tmp_path):
    clean = xlnmd.run_workbook(books.save(tmp_path / "clean.xlsx", books.small_bank()))
    typed = xlnmd.run_workbook(books.save(tmp_path / "typed.xlsx", typed_bank()))
    for analysis, table in (("barwert", "positions"), ("risk", "summary")):
        pd.testing.assert_frame_equal(typed[analysis][table], clean[analysis][table], rtol=1e-9)
    assert typed.warnings == clean.warnings


def test_functions_read_german_too():
    positions = [["Name", "Seite", "Typ", "Nominal", "Zins", "Fälligkeit"], ["A", "Aktiv", "fest", 100, 5, "1J"]]
    arguments = [[["1J", 4], ["5J", 4]], positions, [["Zinseinheit=Prozent"]]]
    names = [argument.name for argument in xlnmd.functions.FUNCTIONS["NMD_BARWERT"].arguments]
    by_name = dict(zip(("curve", "positions", "settings"), arguments, strict=True))
    rows, note = evaluate("NMD_BARWERT", [Passed(by_name.get(name, [[None]])) for name in names])
    assert rows and rows[1][1] == pytest.approx(105 / 1.04), note


def read(column, cells):
    positions = [books.position("fixed", rate=0.03, maturity="5Y") | {column: cell} for cell in cells]
    return books.inputs_of(books.one_day(books.RISING, positions)).book


@pytest.mark.parametrize(("other", "meant"), [("2,5", 1250), ("1.000.000", 1250), ("2.5", 1.25), ("7,000.00", 1.25)])
def test_a_column_settles_an_ambiguous_number(other, meant):
    assert read("Notional", ["1.250", other]).notional[0] == meant


@pytest.mark.parametrize(
    ("column", "cells", "cell"),
    [
        ("Notional", ["1.250", 2.5, "3.000"], "D2"),
        ("Notional", ["1.250", "2,5", "2.5"], "D2"),
        ("Maturity", ["03/04/2030", "31.12.2030", "05/05/2030"], "F2"),
        ("Maturity", ["03/04/2030", "13/04/2030", "04/13/2030"], "F2"),
    ],
)
def test_what_its_column_does_not_settle_is_refused(column, cells, cell):
    with pytest.raises(InputError, match=f"Positions!{cell}: the text .* may "):
        read(column, cells)


@pytest.mark.parametrize(("typed", "hint"), [("Festzinns", "Did you mean .?Festzins"), ("variabel", "non-maturity")])
def test_a_type_is_not_guessed(typed, hint):
    with pytest.raises(InputError, match=hint):
        read("Type", [typed])


def test_a_position_that_is_named_like_a_total_counts():
    assert len(read("Name", ["Total SE", "Summe"])) == 2


def with_last_row(name, notional):
    positions = [books.position("fixed", rate=0.03, maturity="5Y", notional=amount) for amount in (100, 250)]
    return books.inputs_of(books.one_day(books.RISING, [*positions, {"Name": name, "Notional": notional}]))


def test_an_unfinished_position_that_is_named_like_a_total_is_a_fault():
    with pytest.raises(InputError, match="Positions!C4: Type is empty"):
        with_last_row("Total SE", 500)


@pytest.mark.parametrize(("name", "notional"), [("Total SE", 250), ("Total loans", 350), ("Total", 500)])
def test_a_doubtful_total_is_left_out_aloud(name, notional):
    inputs = with_last_row(name, notional)
    assert len(inputs.book) == 2
    assert [w.partition(" and left out")[0] for w in inputs.warnings] == [
        f"Positions!A4: the row '{name}' is taken for a total"
    ]


@pytest.mark.parametrize(("name", "notional"), [("Total", 350), ("Summe Kredite", "350,00 €"), ("Total assets", None)])
def test_a_total_that_adds_up_needs_no_word(name, notional):
    assert with_last_row(name, notional).warnings == ()


@given(st.randoms(use_true_random=False))
def test_the_order_of_rows_and_columns_changes_no_barwert(random):
    def barwerts(sheets):
        frames = {name.casefold(): pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in sheets.items()}
        chosen = frames.pop("settings")
        results = xlnmd.run(**frames, settings=dict(zip(chosen.Setting, chosen.Value, strict=True)), analyses="barwert")
        return results["barwert"]["positions"].set_index("name").barwert.to_dict()

    def shuffled(rows):
        order = random.sample(range(len(rows[0])), len(rows[0]))
        return [[row[i] for i in order] for row in [rows[0], *random.sample(rows[1:], len(rows) - 1)]]

    clean = books.small_bank(8)
    assert barwerts({name: shuffled(rows) for name, rows in clean.items()}) == pytest.approx(barwerts(clean), rel=1e-12)


def test_beside_its_english_twin_a_german_column_is_the_users_own():
    assert read("Nominal", [7]).notional.tolist() == [1]


def test_every_german_word_stands_for_one_declared_name():
    fields = [*schema.SETTING_FIELDS, *(column for sheet in schema.SHEETS for column in sheet.columns)]
    declared = {thing.name for thing in (*fields, *schema.SHEETS)} | {c for field in fields for c in field.choices}
    assert set(german.NAMES | german.VALUES) - declared == {"all", "none"}
    for name in declared:
        assert {german.english(word) for word in german.spellings([name])} == {name.casefold()}


@given(st.integers(-(10**13), 10**13), st.sampled_from(["{}", "{} €", "{}\xa0EUR", "€ {}"]))
def test_amounts_in_either_notation(cents, pattern):
    for digits in (in_german(cents / 100, 2), f"{cents / 100:,.2f}"):
        assert parse.number(pattern.format(digits), PLAIN) == cents / 100


@given(st.dates(dt.date(1950, 1, 1), dt.date(2150, 1, 1)), st.sampled_from(["%d.%m.%Y", "%Y/%m/%d", "%d %B %Y"]))
def test_dates_and_months_as_text(day, pattern):
    assert parse.date(day.strftime(pattern), PLAIN) == np.datetime64(day)
    assert parse.date(str((day - dt.date(1899, 12, 30)).days), PLAIN) == np.datetime64(day)
    for month in ("%m/%Y", "%m.%Y", "%b %Y"):
        assert parse.date(day.strftime(month), PLAIN) == np.datetime64(pd.Period(day, "M").end_time.date())


@given(st.integers(1, 100), st.sampled_from(["{}J", "{} Jahre", "{}\xa0y"]))
def test_tenors_in_either_language(years, pattern):
    assert parse.tenor(pattern.format(years), PLAIN).months == 12 * years
    assert [t.months for t in parse.tenors(f"1 Monat {pattern.format(years)}", PLAIN)] == [1, 12 * years]


@given(st.integers(-9999, 9999), st.sampled_from(["{}%", "{} %", "{}\xa0%"]), st.booleans())
def test_a_rate_with_a_percent_sign_means_what_it_shows_in_either_unit(thousandths, pattern, percent):
    for digits in (in_german(thousandths / 1000, 3), f"{thousandths / 1000:.3f}"):
        assert parse.rate(pattern.format(digits), parse.Context(percent)) == pytest.approx(thousandths / 1e5)


@given(st.dates(dt.date(1950, 1, 1), dt.date(2150, 1, 1)))
def test_a_date_with_slashes_is_right_or_refused_and_serials_follow_the_date_system(day):
    for text in (f"{day:%d/%m/%Y}", f"{day:%m/%d/%Y}"):
        if day.day > 12 or day.day == day.month:
            assert parse.date(text, PLAIN) == np.datetime64(day)
        else:
            with pytest.raises(parse.Ambiguous):
                parse.date(text, PLAIN)
    assert parse.date((day - dt.date(1904, 1, 1)).days, parse.Context(date1904=True)) == np.datetime64(day)


@given(st.text("0123456789.,-+/ %€eJMy", max_size=12))
def test_any_text_is_read_or_refused_with_a_message_that_quotes_it(text):
    for parser in (parse.number, parse.rate, parse.date, parse.tenor, parse.date_or_tenor):
        try:
            value = parser(text, PLAIN)
        except parse.Unreadable as fault:
            assert f"'{text}'" in str(fault)
        else:
            assert any(map(str.isdigit, text)) and value == value
