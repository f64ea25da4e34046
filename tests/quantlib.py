"""QuantLib set up so that every month is a twelfth of a year, as it is for xlnmd's tenors."""

import pandas as pd
import QuantLib as ql

TODAY = ql.Date(15, 1, 2025)
BASIS = ql.Thirty360(ql.Thirty360.European)


def handle(curve):
    """From {tenor: annually compounded zero rate}."""
    ql.Settings.instance().evaluationDate = TODAY
    dates = [TODAY + ql.Period(tenor) for tenor in curve]
    discounts = [
        (1 + rate) ** -BASIS.yearFraction(TODAY, date) for date, rate in zip(dates, curve.values(), strict=True)
    ]
    peer = ql.DiscountCurve([TODAY, *dates], [1, *discounts], BASIS)
    peer.enableExtrapolation()
    return ql.YieldTermStructureHandle(peer)


def index(curve, tenor="1Y"):
    return ql.IborIndex(
        "", ql.Period(tenor), 0, ql.EURCurrency(), ql.NullCalendar(), ql.Unadjusted, False, BASIS, curve
    )


def swaption(curve, expiry, tenor, strike, kind=ql.Swap.Payer):
    start = TODAY + ql.Period(expiry)
    dates = ql.MakeSchedule(start, start + ql.Period(tenor), ql.Period("1Y"))
    return ql.Swaption(
        ql.VanillaSwap(kind, 1, dates, strike, BASIS, dates, index(curve), 0, BASIS), ql.EuropeanExercise(start)
    )


def calibrated_g2(curve, matrix, kind=ql.Normal):
    """The model, and its root mean squared error in volatility. The search minimises just that error."""
    model, helpers = ql.G2(curve), []
    engine = ql.G2SwaptionEngine(model, 6, 32)
    for (expiry, tenor), volatility in matrix.stack().items():
        terms = (ql.QuoteHandle(ql.SimpleQuote(volatility)), index(curve), ql.Period("1Y"), BASIS, BASIS, curve)
        error = ql.BlackCalibrationHelper.ImpliedVolError
        helpers.append(ql.SwaptionHelper(ql.Period(expiry), ql.Period(tenor), *terms, error, ql.nullDouble(), 1, kind))
        helpers[-1].setPricingEngine(engine)
    model.calibrate(helpers, ql.LevenbergMarquardt(), ql.EndCriteria(1000, 100, 1e-8, 1e-8, 1e-8))
    return model, pd.Series([helper.calibrationError() for helper in helpers]).pow(2).mean() ** 0.5
