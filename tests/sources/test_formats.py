"""Small files in each format, with invented numbers."""

from math import exp, log

import pytest
import QuantLib as ql

ZERO = "BBSIS.M.I.ZST.ZI.EUR.S1311.B.A604.R005X.R.A.A._Z._Z.A"
SPOT = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_"
PARAMETERS = {"B0": 3.0, "B1": -1.0, "B2": 2.0, "B3": -4.0, "T1": 1.5, "T2": 9.0}
POSITIONS = (
    "Bezeichnung;Seite;Typ;Nominal;Zinssatz in %;Fälligkeit\r\n"
    '"Müller; Söhne";Aktiv;Festzins;1.250.000,50 €;3,75;15.03.2031\r\n007;Passiv;Floater;400.000;;3 Jahre\r\n'
)


def parameter(item):
    key = f"BBSIS.D.I.ZST.{item}.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A"
    return f'"",{key},{key}_FLAGS\nunit multiplier,One,\n2025-05-30,{PARAMETERS[item]},\n2025-05-31,.,No value\n'


def test_a_german_bundesbank_file_with_gaps_flags_and_a_footer(desk):
    content = (
        f'\ufeff"";{ZERO};{ZERO}_FLAGS\n"";Zinsstrukturkurve / 0,5 Jahr(e) RLZ;\nEinheit;Prozent;\n'
        "Stand vom;01.08.2025 09:10:08 Uhr;\n2025-01;-0,25;\n2025-02;.;Kein Wert vorhanden\n2025-03;2,125;Vorläufig\n"
        '"";Allgemein: 2 Hinweise;\n'
    )
    desk.start({"Compounding": "continuous", "Rate unit": "decimal"})
    assert "annual rates are converted to continuous" in desk.imports(desk.file(content))
    assert desk.rows() == [
        {"Date": "2025-01-31", "6M": pytest.approx(log(0.9975), abs=1e-12)},
        {"Date": "2025-03-31", "6M": pytest.approx(log(1.02125), abs=1e-12)},
    ]


def test_a_rate_and_its_volume_meet_in_one_row_and_the_multiplier_applies(desk):
    rate = '"",BBK01.SUD101,\n"","Interest rates / New business / Deposits, overnight",\nunit,% p.a.,\n2025-01,0.5,\n'
    volume = (
        '"",BBK01.SUD201,\n"","Volumes / Deposits, overnight",\nunit,EURO,\nunit multiplier,million,\n2025-01,12,\n'
    )
    desk.imports(desk.file(rate, "rate.csv"), desk.file(volume, "volume.csv"))
    assert desk.rows("History") == [
        {"Date": "2025-01-31", "Product": "Deposits, overnight", "Rate": 0.5, "Volume": 12e6}
    ]


def test_svensson_parameters_become_the_curve_of_quantlib(desk):
    files = [desk.file(parameter(item), f"{item}.csv") for item in PARAMETERS]
    assert "needs Tau2 too" in desk.refuses(*files[:5])
    desk.start({"Svensson tenors": "1Y 10Y"})
    desk.imports(*files)
    today, values = ql.Date(30, 5, 2025), [0.03, -0.01, 0.02, -0.04, 1 / 1.5, 1 / 9]
    curve = ql.FittedBondDiscountCurve(today, ql.SvenssonFitting(), values, today + 9000, ql.Actual365Fixed())
    expected = {f"{t}Y": pytest.approx(-100 * log(curve.discount(float(t))) / t) for t in (1, 10)}
    assert desk.rows() == [{"Date": "2025-05-30"} | expected]


def test_svensson_parameters_of_a_flat_curve_in_a_plain_file(desk):
    desk.start({"Svensson tenors": "5Y"})
    desk.imports(desk.file("Datum;beta_0;beta_1;beta_2;beta_3;tau_1;tau_2\n30.05.2025;2,5;0;0;0;1;40\n"))
    assert desk.rows() == [{"Date": "2025-05-30", "5Y": 2.5}]


def test_a_svensson_workbook_takes_the_parameters_in_their_own_compounding_only(desk):
    files = [desk.file(parameter(item), f"{item}.csv") for item in PARAMETERS]
    desk.start({"Curve type": "svensson", "Compounding": "continuous"})
    assert "Set the workbook's Compounding to annual" in desk.refuses(*files)
    desk.start({"Curve type": "svensson"})
    desk.imports(*files)
    assert list(desk.rows()[0].values()) == ["2025-05-30", *PARAMETERS.values()]


@pytest.mark.parametrize(
    "content",
    [
        f'"DATE","TIME PERIOD","Spot rate ({SPOT}1Y6M)"\n"2025-05-30","30 May 2025","2.000"\n',
        f"KEY,FREQ,TIME_PERIOD,OBS_VALUE,UNIT,UNIT_MULT\n{SPOT}1Y6M,B,2025-05-30,2,PCPA,0\n{SPOT}2Y,B,2025-05-30,NaN,,\n",
        "DATAFLOW,A,B,C,D,E,F,G,TIME_PERIOD,OBS_VALUE\nECB:YC(1.0),B,U2,EUR,4F,G_N_A,SV_C_YM,SR_1Y6M,2025-05-30,2\n",
    ],
)
def test_the_ecbs_rates_are_continuous(content, desk):
    desk.imports(desk.file(content))
    assert desk.rows() == [{"Date": "2025-05-30", "18M": pytest.approx(100 * (exp(0.02) - 1))}]


def test_par_yields_are_zero_rates_only_when_told(desk):
    file = desk.file("DATE,DGS10\n2025-05-29,.\n2025-05-30,4.00\n")
    assert "par yields" in desk.refuses(file)
    assert "holds USD rates" in desk.imports(file, "--as-zero")
    assert desk.rows() == [{"Date": "2025-05-30", "10Y": pytest.approx(4.04)}]
    desk.start({"Curve type": "par"})
    assert "Set it to 6M" in desk.refuses(file)
    desk.start({"Curve type": "par", "Par frequency": "6M"})
    desk.imports(file)
    assert desk.rows() == [{"Date": "2025-05-30", "10Y": 4}]


def test_a_money_market_rate_is_simple_interest_and_freds_first_day_means_its_month(desk):
    desk.imports(desk.file("observation_date,IR3TIB01DEM156N\n2025-04-01,4\n"))
    rate = ql.InterestRate(0.04 * 365 / 360, ql.Actual365Fixed(), ql.Simple, ql.Annual)
    assert desk.rows() == [
        {"Date": "2025-04-30", "3M": pytest.approx(100 * rate.equivalentRate(ql.Compounded, ql.Annual, 0.25).rate())}
    ]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize("separator", ";\t")
def test_german_positions_in_any_encoding(encoding, separator, desk):
    content = ("Stichtag;30.05.2025\r\n" + POSITIONS).replace(";", separator).replace(f"Müller{separator}", "Müller;")
    desk.imports(desk.file(content.replace("€", "EUR" if encoding == "cp850" else "€").encode(encoding)))
    loan = {"Name": "Müller; Söhne", "Side": "asset", "Type": "fixed", "Notional": 1250000.5, "Rate": 3.75}
    assert desk.rows("Positions") == [
        loan | {"Maturity": "2031-03-15"},
        {"Name": "007", "Side": "liability", "Type": "floating", "Notional": 400000, "Maturity": "3Y"},
    ]


def test_one_days_curve_and_volatilities(desk):
    desk.imports(desk.file("Jahre;Zins in %\n0,5;1,9\n2;2,1\n", "zero 30.05.2025.csv"))
    assert desk.rows() == [{"Date": "2025-05-30", "6M": 1.9, "2Y": 2.1}]
    desk.imports(desk.file("expiry,5Y\n12M,0.0075\n"), "--unit", "decimal")
    assert desk.rows("Swaptions") == [{"Expiry": "1Y", "5Y": 0.75}]
    assert "no normal volatility" in desk.refuses(desk.file("expiry,5Y\n2Y,20%\n"))


def test_options_say_what_a_plain_file_does_not(desk):
    desk.imports(desk.file("Date|1Y\n20250530|0.02\n"), "--unit", "decimal", "--compounding", "continuous")
    assert desk.rows() == [{"Date": "2025-05-30", "1Y": pytest.approx(100 * (exp(0.02) - 1))}]
    desk.imports(desk.file("Monat;Zins;Bestand\n05/2025;0,5;1.000.000\n"), "--product", "Sight")
    assert desk.rows("History") == [{"Date": "2025-05-31", "Product": "Sight", "Rate": 0.5, "Volume": 1e6}]


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        ("Date,1Y,5Y\n2025-05-30,2,1,2,5\n", "data.csv!D2: the row has more cells"),
        ("Date,1Y\n2025-05-30,0.021\n", "data.csv!B2: the rates look like decimals"),
        ("Date,1Y\n2025-05-30,210\n", "data.csv!B2: '210' would mean 210%"),
        ("Date,1Y\n03/04/2025,2\n", "data.csv!A2: the text '03/04/2025' may start with the day or the month"),
        ("Date,1Y\n2025-05-30,2\n,3\n", "data.csv!A3: the date is missing"),
        ("Date,1Y\n2025-05-30,2\n2025-05-30,3\n", "data.csv!A3: 30.05.2025 has another value above"),
        ("Date,1Y,12M\n2025-05-30,2,3\n", "data.csv!C1: the tenor 1Y appears twice"),
        ("Date,1,5\n2025-05-30,2,3\n", "data.csv!B1: '1' is not a tenor"),
        ('Date,1Y\n2025-05-30,"2\n2025-05-31,3\n', "row 2 cannot be read"),
        ("Date,Rate\n2025-05,2\n", "--product"),
        ("Date,Product,Rate\n2025-05,A,2\n2025-05,a,3\n", "contradicts itself"),
        ("Name,Side,Type,Notional\nA,asset,fixed,1.250\n", "data.csv!D2: the text '1.250' may have"),
        ("Name,Side,Type,Notional,Maturity\nTotal SE,asset,,5,\n", "data.csv!C2: Type is empty"),
        ("maturity,zero rate\n1Y,2\n", "the curve has no date"),
        ("Expiry,1Y\n1Y,0.164\n", "volatilities do not show their unit"),
        ("observation_date,CPIAUCSL\n2025-05-01,3\n", "CPIAUCSL is not a series that xlnmd knows"),
        (f"KEY,TIME_PERIOD,OBS_VALUE\n{SPOT[:-3]}IF_1Y,2025-05-30,2\n", "IF_1Y is not a series"),
        (f"KEY,TIME_PERIOD,OBS_VALUE\n{SPOT[:-3]}PY_1Y,2025-05-30,2\n", "par yields"),
        (f"KEY,TIME_PERIOD,OBS_VALUE,UNIT\n{SPOT}1Y,2025-05-30,2,BP\n", "the unit 'BP'"),
        ("Date,Product,Rate\n2025-05,Grün,2\n2025-06,Gr".encode() + b"\xfcn,2\n", "mixes encodings"),
        ("Date,1Y\n", "no values"),
        ("", "no header is found"),
        ("PK\x03\x04", "save its table as CSV"),
    ],
)
def test_what_is_not_certain_is_refused_with_its_place(content, finding, desk):
    assert finding in desk.refuses(desk.file(content))
