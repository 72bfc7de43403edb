"""QuantLib's side of `cargo xtask bench`. The terms are those of xtask/src/bench/problems.rs."""

import QuantLib as ql

from timing import report

TODAY = ql.Date(15, 3, 2024)
YEAR = ql.Actual365Fixed()


def flat(rate: float, day_count: ql.DayCounter = YEAR) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, day_count))


def bond(curve: ql.YieldTermStructureHandle) -> ql.CallableFixedRateBond:
    issue, maturity = ql.Date(15, 1, 2024), ql.Date(15, 1, 2034)
    schedule = ql.MakeSchedule(issue, maturity, ql.Period(6, ql.Months))
    calls = ql.CallabilitySchedule()
    for day in schedule:
        if ql.Date(15, 1, 2027) <= day < maturity:
            par = ql.BondPrice(100.0, ql.BondPrice.Clean)
            calls.append(ql.Callability(par, ql.Callability.Call, day))
    basis = ql.Thirty360(ql.Thirty360.BondBasis)
    made = ql.CallableFixedRateBond(0, 100.0, schedule, [0.055], basis, ql.Unadjusted, 100.0, issue, calls)
    made.setPricingEngine(ql.TreeCallableFixedRateBondEngine(ql.HullWhite(curve, 0.05, 0.01), 400))
    return made


def callable_price() -> float:
    return float(bond(flat(0.045)).cleanPrice())


def spread() -> float:
    curve = flat(0.035)
    made, quoting = bond(curve), (curve, YEAR, ql.Continuous, ql.NoFrequency)
    oas = made.OAS(100.78, *quoting)
    made.effectiveDuration(oas, *quoting)
    return float(oas)


def american_put(strike: float, days: int) -> ql.VanillaOption:
    payoff = ql.PlainVanillaPayoff(ql.Option.Put, strike)
    return ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))


def heston() -> float:
    days, spot = ql.Actual360(), ql.QuoteHandle(ql.SimpleQuote(10.0))
    process = ql.HestonProcess(flat(0.1, days), flat(0.0, days), spot, 0.0625, 5.0, 0.16, 0.9, 0.1)
    option, scheme = american_put(10.0, 90), ql.FdmSchemeDesc.ModifiedCraigSneyd()
    option.setPricingEngine(ql.FdHestonVanillaEngine(ql.HestonModel(process), 128, 128, 32, 0, scheme))
    return float(option.NPV())


def put() -> float:
    volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.2, YEAR))
    process = ql.BlackScholesProcess(ql.QuoteHandle(ql.SimpleQuote(36.0)), flat(0.06), volatility)
    option = american_put(40.0, 365)
    paths = {"requiredSamples": 100_000, "nCalibrationSamples": 100_000}
    engine = ql.MCAmericanEngine(process, "pseudorandom", timeSteps=50, polynomOrder=3, seed=1, **paths)
    option.setPricingEngine(engine)
    return float(option.NPV())


if __name__ == "__main__":
    ql.Settings.instance().evaluationDate = TODAY
    report({"callable": callable_price, "spread": spread, "heston": heston, "put": put})
