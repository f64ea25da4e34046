"""Sheets from the German series in ../shared/data."""

import pandas as pd


def monthly(path, first, last):
    frame = pd.read_csv(path, index_col="month").loc[first:last]
    return frame.set_axis([month.end_time.date() for month in pd.PeriodIndex(frame.index, freq="M")])


def curves(shared, first, last):
    return monthly(shared / "data/curves/de_zero_monthly_1972_2025_derived.csv", first, last)


def households(shared, first, last):
    return monthly(shared / "data/deposits/de_households_monthly_joined.csv", first, last)


def curve_sheet(frame):
    return [["Date", *frame.columns], *map(list, frame.astype(object).where(frame.notna(), None).itertuples())]


def german_bank(shared):
    """Curves from 1999 and overnight deposits from 2003, to the end of 2024."""
    rates = households(shared, "2003-01", "2024-12").overnight_rate
    return {
        "Settings": [["Setting", "Value"]],
        "Curves": curve_sheet(curves(shared, "1999-01", "2024-12")),
        "Positions": [
            ["Name", "Side", "Type", "Notional", "Rate", "Maturity", "Frequency", "Product", "Portfolio"],
            ["Mortgages", "asset", "annuity", 700e6, 3.1, "15Y", "1M", None, "Lending"],
            ["Bond ladder", "asset", "revolving", 400e6, 1.2, "10Y", None, None, "Treasury"],
            ["Overnight deposits", "liability", "non-maturity", 1e9, None, None, None, "Overnight", "Deposits"],
        ],
        "Products": [["Product", "Model", "Reference", "Floor"], ["Overnight", "ECM", "1Y", 0]],
        "History": [["Date", "Product", "Rate"], *([date, "Overnight", rate] for date, rate in rates.items())],
    }


def german_deposits(shared):
    """Three products with their volumes, and enough curves for ten-year averages."""
    frame, names = households(shared, "2003-01", "2024-12"), ("Overnight", "Savings", "Overdraft")
    history = [
        [date, name, row[f"{name.lower()}_rate"], row[f"{name.lower()}_volume"]]
        for name in names
        for date, row in frame.astype(object).where(frame.notna(), None).iterrows()
    ]
    return german_bank(shared) | {
        "Curves": curve_sheet(curves(shared, "1992-01", "2024-12")),
        "Products": [["Product", "Reference", "Floor"], *([name, "1Y", 0] for name in names)],
        "History": [["Date", "Product", "Rate", "Volume"], *history],
    }
