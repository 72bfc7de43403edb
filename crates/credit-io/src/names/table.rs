//! The table of synonyms.
//!
//! A new synonym goes at the end of its list, so that a file keeps the column that it had.

use super::name::Name;

// Which bond it is.

/// A bond's id, or failing that its name.
pub static ID: Name = Name::new(
    "id, bond id, security id, identifier, cusip, isin, bond, security, ticker, name, description, \
     issuer, id cusip, id isin, cusip number, isin code, figi, sedol, instrument id, asset id, \
     security name, security description, bond name, instrument, instrument name, holding, holding name, \
     holdings, symbol, issuer name",
);
/// A CUSIP.
pub static CUSIP: Name = Name::new("cusip, id cusip, cusip number, cusip code");
/// An ISIN.
pub static ISIN: Name = Name::new("isin, id isin, isin number, isin code");
/// A bond's name.
pub static SECURITY_NAME: Name =
    Name::new("name, security name, bond name, description, security description, security, instrument name");
/// The currency that it pays in. A fund's file may have its own beside the bond's.
pub static CURRENCY: Name =
    Name::new("market currency, local currency, currency, ccy, crncy, currency code, issue currency, curr");
/// What kind of security it is.
pub static SECURITY_TYPE: Name =
    Name::new("security type, instrument type, bond type, asset type, type, structure");
/// Its issuer's industry.
pub static SECTOR: Name = Name::new("sector, industry, industry sector, industry group, sub sector");

// What it is worth, and how much is held.

/// The market's clean price.
pub static PRICE: Name = Name::new(
    "clean price, price, market price, last price, mid price, px last, px, close, mid clean, \
     clean mid price, current price, closing price, close price, evaluated price, flat price, \
     quoted price, local price, mark price, clean, mid, mark, last, eval price",
)
.signs("price, bid, ask, offer, mid, quote")
.unless(
    "purchase, purchased, cost, book, paid, acquisition, entry, average, avg, issue, offering, original, \
     previous, prior, strike, conversion, redemption, target, return, \
     factor, call, put, sink, high, low",
);
/// A price that is plainly the market's, where a bare Price may be the cost.
pub static MARKET_PRICE: Name =
    Name::new("market price, current price, evaluated price, eval price, mark price");
/// Whether a row's price is clean or dirty.
pub static PRICE_TYPE: Name = Name::new("price type, price basis, quote type, clean dirty");
/// The price with accrued interest.
pub static DIRTY_PRICE: Name =
    Name::new("dirty price, full price, gross price, invoice price, dirty mid price, mid dirty, dirty");
/// The day of a price.
pub static PRICE_DATE: Name = Name::new(
    "price date, pricing date, date, as of date, as of, asof, valuation date, quote date, trade date",
);
/// The yield to maturity.
pub static YIELD_TO_MATURITY: Name = Name::new(
    "yield to maturity, ytm, yield ytm mid, mid ytm, mid yield to maturity, ytm percent, \
     gross redemption yield, yield, mid yield, market yield",
)
.unless("purchase, cost, book, current, real, call, worst");
/// The yield to worst.
pub static YIELD_TO_WORST: Name = Name::new(
    "yield to worst, ytw, yield ytw mid, mid ytw, mid yield to worst, ytw percent, yield convention mid",
)
.unless("purchase, cost, book, real");
/// The modified duration, to worst if there is a choice.
pub static MODIFIED_DURATION: Name = Name::new(
    "modified duration to worst, duration to worst, real duration, modified duration, duration adjusted mid",
);
/// A duration from the vendor's own model, or one that is not said to be modified.
pub static EFFECTIVE_DURATION: Name =
    Name::new("effective duration, option adjusted duration, oad, duration adjusted oas mid, duration");
/// What the holding is worth.
pub static MARKET_VALUE: Name = Name::new(
    "market value, mv, local market value, market value local, fair value, current market value, \
     market value usd, base market value",
)
.signs("market value");
/// The rate between the bond's currency and the fund's.
pub static FX_RATE: Name = Name::new("fx rate, exchange rate, fx, currency rate, spot fx, fx spot rate");
/// Whether the position is long or short.
pub static SIDE: Name =
    Name::new("long short, long or short, side, position side, l s, long short indicator");
/// The face that is held.
pub static FACE: Name = Name::new(
    "face, face value, face amount, par value, par amount, par, nominal, principal, notional, face notional, \
     notional amount, nominal amount, nominal value, principal amount, par held, shares par, par shares value, \
     original face, original par, original face value",
)
.signs("face, notional, nominal, quantity, position, shares, par value, par amount")
.unless("current");
/// What a sinking fund has left of it.
pub static CURRENT_FACE: Name = Name::new(
    "current face, current par, current face value, current par value, current principal, current notional",
);
/// The share of the original face that is outstanding.
pub static FACTOR: Name = Name::new(
    "factor, sink factor, sink fund factor, principal factor, pool factor, current factor, bond factor, \
     amortization factor",
)
.signs("factor");

// Its coupons.

/// The coupon rate.
pub static COUPON: Name = Name::new(
    "coupon, coupon rate, cpn, coupon pct, coupon percent, interest rate, rate, coupon rate percent, \
     fixed coupon, fixed rate, current coupon, annual coupon, stated coupon",
)
.signs("coupon")
.unless("previous, floor, cap, step, amount, spread, margin, index, days");
/// When the principal is due.
pub static MATURITY: Name = Name::new(
    "maturity, maturity date, final maturity, matures, mat date, mat, due date, final maturity date, \
     stated maturity, legal maturity, redemption date, years to maturity, months to maturity, \
     maturity years, maturity months, time to maturity",
)
.signs("maturity")
.unless("effective, expected, average, bucket, band, original, value, amount, price");
/// How it ends, such as `CALLABLE` or `PERP/CALL`.
pub static MATURITY_TYPE: Name = Name::new("maturity type, redemption type, structure");
/// What it repays, per 100.
pub static REDEMPTION_VALUE: Name = Name::new("redemption value, redemp value");
/// Whether it never matures.
pub static PERPETUAL: Name = Name::new("perpetual, is perpetual, perp, perpetual flag").signs("perpetual");
/// The coupons in a year.
pub static FREQUENCY: Name = Name::new(
    "frequency, coupon frequency, cpn freq, freq, payments per year, payment frequency, \
     interest frequency, interest payment frequency, coupons per year, fixed frequency, periodicity",
)
.signs("frequency");
/// The day count.
pub static DAY_COUNT: Name = Name::new(
    "day count, day count convention, day count basis, dcc, day count description, day count method, \
     day count fraction, day basis, accrual basis, accrual method, interest basis, fixed day count",
)
.signs("day count, basis, dcc");
/// The kind of coupon, such as `FIXED` or `FLOATING`.
pub static COUPON_TYPE: Name = Name::new(
    "coupon type, cpn typ, cpn type, rate type, interest type, interest rate type, coupon class, \
     coupon kind, coupon structure",
)
.signs("coupon type, float, variable, pik, inflation");
/// Whether it is in default.
pub static DEFAULTED: Name =
    Name::new("defaulted, in default, is defaulted, default flag, trades flat, default status, default")
        .signs("defaulted");
/// When it defaulted.
pub static DEFAULT_DATE: Name = Name::new("default date, defaulted date, bankruptcy date");
/// Its standing, such as `In Default` or `Called`.
pub static STATUS: Name = Name::new("default status, payment status, bond status, security status, status");
/// Whether it pays in kind.
pub static PAY_IN_KIND: Name = Name::new("pik, is pik, pik flag, pik indicator, pik toggle, pay in kind");
/// Whether it is tied to an index of prices.
pub static INFLATION_LINKED: Name = Name::new(
    "inflation linked, is inflation linked, inflation linked indicator, inflation linked flag, index linked, linker",
);
/// When interest starts, under a name that cannot mean the day of issue.
pub static ACCRUAL_DATE: Name = Name::new(
    "accrual date, dated date, interest accrual date, accrual first, first accrual date, accrual start, \
     accrual start date, interest start date",
);
/// The day of issue, which may be later.
pub static ISSUED: Name = Name::new("issue date, first settlement date, issued");
/// When interest starts.
pub static ISSUE_DATE: Name = Name::new(
    "accrual date, dated date, issue date, interest accrual date, accrual first, first accrual date, \
     accrual start, accrual start date, interest start date, first settlement date, issued",
)
.signs("issue date, accrual date, dated");
/// The first coupon's date.
pub static FIRST_COUPON_DATE: Name = Name::new(
    "first coupon date, first coupon, first payment date, first interest date, \
     first interest payment date",
)
.signs("first coupon");
/// The last regular coupon's date.
pub static LAST_COUPON_DATE: Name = Name::new(
    "penultimate coupon date, last regular coupon date, last regular coupon, penultimate coupon, \
     last coupon date, last coupon",
)
.signs("last coupon, penultimate");
/// Whether it pays on months' last days.
pub static END_OF_MONTH: Name = Name::new("end of month, eom, end of month rule");
/// The business days before a coupon from which it stays with the seller.
pub static EX_COUPON_DAYS: Name =
    Name::new("ex coupon days, ex dividend days, ex days, ex interest days, ex coupon period")
        .signs("ex coupon, ex dividend");
/// The business days.
pub static CALENDAR: Name = Name::new(
    "calendar, holiday calendar, payment calendar, business calendar, calendar code, \
     settlement calendar, holidays",
)
.signs("calendar");
/// How payments move to business days.
pub static BUSINESS_DAY: Name = Name::new(
    "business day convention, business day, bdc, business day rule, roll convention, payment convention",
)
.signs("business day");
/// The business days from a trade to its settlement.
pub static SETTLEMENT_DAYS: Name =
    Name::new("settlement days, days to settle, settlement lag").signs("settlement");
/// When the coupon steps.
pub static STEP_DATE: Name = Name::new(
    "step date, step up date, coupon step date, next step date, step down date, coupon change date",
)
.signs("step");
/// What it steps to.
pub static STEP_COUPON: Name = Name::new(
    "step coupon, step up coupon, step rate, step up rate, next step coupon, coupon after step, \
     step down coupon, new coupon",
)
.signs("step coupon, step rate");
/// What a floating coupon's margin steps to.
pub static STEP_MARGIN: Name =
    Name::new("step margin, step up margin, margin after step, new margin").signs("step margin");
/// Whether it has a sinking fund.
pub static SINKABLE: Name = Name::new("sinkable, is sinkable, sink fund, sinker, amortizing, amortising")
    .signs("sink, amortization, amortisation");

// A floating coupon.

/// The rate that it follows.
pub static INDEX: Name = Name::new(
    "reset index, float index, float rate index, reference index, reference rate, coupon index, \
     rate index, benchmark index, base rate, index, index name",
)
.signs("reset, refix");
/// What it pays over that.
pub static MARGIN: Name = Name::new(
    "quoted margin, float spread, float margin, reset spread, reset margin, coupon spread, \
     coupon margin, float rate spread, spread over index, index spread, margin, margin bp, margin bps, \
     margin percent, float spread bp, float spread bps",
)
.signs("margin")
.unless("discount");
/// A spread that may be that margin, or the market's.
pub static SPREAD: Name = Name::new("spread, spread bp, spread bps");
/// The index as it was last set.
pub static FIXING: Name = Name::new(
    "fixing, current fixing, last fixing, index fixing, fixing rate, index rate, current index, \
     current index rate, last reset rate, index value, float fixing",
)
.signs("fixing");
/// The least that the coupon can be.
pub static FLOOR: Name = Name::new(
    "floor, coupon floor, float coupon floor, float floor, rate floor, floor rate, life floor, \
     minimum coupon",
)
.signs("floor");
/// The least that the index can be.
pub static INDEX_FLOOR: Name =
    Name::new("index floor, sofr floor, libor floor, euribor floor, base rate floor");
/// The most that the coupon can be.
pub static CAP: Name =
    Name::new("cap, coupon cap, float coupon cap, float cap, rate cap, cap rate, life cap, maximum coupon")
        .signs("coupon cap, rate cap");
/// The index's tenor.
pub static INDEX_TENOR: Name =
    Name::new("index tenor, reset tenor, float tenor, index term, reset period, index maturity")
        .signs("tenor");
/// When a fixed coupon gives way to it.
pub static SWITCH_DATE: Name = Name::new(
    "switch date, float start date, float start, float from, float date, fixed to float date, \
     fix to float date, fixed until, fixed end date, fixed rate end date, first reset date, first reset, \
     coupon switch date, coupon conversion date, reset date, next reset date",
)
.signs("switch, reset date, float date");
/// The floating coupons in a year.
pub static FLOATING_FREQUENCY: Name = Name::new(
    "float frequency, float coupon frequency, float payment frequency, frequency after switch, \
     reset frequency, refix frequency",
)
.signs("float frequency");
/// Their day count.
pub static FLOATING_DAY_COUNT: Name = Name::new(
    "float day count, float dcc, float day count description, float day count convention, float basis, \
     day count after switch, reset day count",
)
.signs("float day count");

// Calls and puts.

/// When the next call starts.
pub static CALL_DATE: Name = Name::new(
    "call date, first call date, next call date, first call, next call, callable from, call from, \
     par call date, call dt, nxt call dt, call start date, call start, next par call date, \
     first par call date, par call, first call date issuance",
)
.signs("call");
/// When the call at par starts.
pub static PAR_CALL_DATE: Name =
    Name::new("par call date, par call, next par call date, first par call date");
/// What it pays.
pub static CALL_PRICE: Name = Name::new(
    "call price, first call price, next call price, call px, nxt call px, call strike, \
     call strike price",
)
.signs("call price, call premium, strike, redemption price");
/// Its kind, such as `Make Whole` or `Bermudan`.
pub static CALL_TYPE: Name = Name::new(
    "call type, call feature, option type, call style, exercise style, exercise type, option style, \
     call option type, call dates, call frequency",
)
.signs("call type");
/// Whether it has a call.
pub static CALLABLE: Name = Name::new("callable, is callable, call flag, callable flag");
/// Whether the call is on set days only.
pub static CALL_DISCRETE: Name = Name::new("call discrete, is discrete call");
/// Whether a call has been announced.
pub static CALLED: Name = Name::new("called, is called, called flag");
/// The day of that call.
pub static CALLED_DATE: Name = Name::new("called date, called on");
/// What it pays.
pub static CALLED_PRICE: Name = Name::new("called price");
/// A make-whole clause's spread.
pub static MAKE_WHOLE: Name = Name::new(
    "make whole, make whole spread, make whole bp, make whole call spread, make whole bps, \
     make whole spread bp, make whole spread bps, mw spread, mwc spread, make whole call",
)
.signs("make whole, mwc");
/// The days of notice before a call.
pub static NOTICE_DAYS: Name = Name::new(
    "notice days, call notice days, call notice, notice, notice period, call notice period, \
     call notification days",
)
.signs("notice");
/// The day of the next put.
pub static PUT_DATE: Name =
    Name::new("put date, first put date, next put date, next put, first put").signs("put, putable, puttable");
/// What it pays.
pub static PUT_PRICE: Name = Name::new("put price, first put price, next put price").signs("put price");

// The entries of schedules.

/// When a call starts.
pub static ENTRY_CALL_DATE: Name = Name::new(
    "call date, date, from, start date, effective date, next call date, call start date, call from, \
     exercise date, redemption date, schedule call date, start",
)
.signs("date");
/// What it pays.
pub static ENTRY_CALL_PRICE: Name = Name::new(
    "call price, price, next call price, strike, strike price, call strike, exercise price, \
     redemption price, schedule call price, call percent",
)
.signs("price, strike, premium, percent, redemption");
/// Its kind.
pub static ENTRY_CALL_TYPE: Name =
    Name::new("call type, type, style, call style, exercise style, exercise type");
/// When a coupon or a margin starts.
pub static ENTRY_STEP_DATE: Name = Name::new(
    "step date, step up date, date, from, start date, effective date, coupon date, coupon start date, \
     start",
)
.signs("date");
/// The coupon from then.
pub static ENTRY_COUPON: Name = Name::new(
    "coupon, coupon rate, step coupon, step up coupon, step rate, new coupon, rate, interest rate, \
     coupon percent",
)
.signs("coupon, rate");
/// The margin from then.
pub static ENTRY_MARGIN: Name =
    Name::new("margin, step margin, new margin, quoted margin, float spread, spread, margin bp, margin bps")
        .signs("margin, spread");
/// When a sinking fund repays.
pub static ENTRY_SINK_DATE: Name = Name::new(
    "sink date, sink fund date, date, on, repayment date, payment date, redemption date, \
     amortization date, effective date, factor date",
)
.signs("date");
/// At what price.
pub static ENTRY_SINK_PRICE: Name = Name::new("price, sink price, redemption price").signs("price");
/// How much, per 100 of the original face.
pub static ENTRY_AMOUNT: Name = Name::new(
    "amount, sink amount, sink fund amount, sink percent, percent, amount percent, repayment, \
     repayment amount, repaid, principal, principal repaid, amortization",
)
.signs("amount, percent");

// Curves.

/// The day that a curve is of.
pub static CURVE_DATE: Name = Name::new(
    "curve date, valuation date, as of date, as of, asof, observation date, time period, quote date, \
     pricing date, trade date, reference date, business date, record date, date",
);
/// A quote's maturity, as a tenor, a number or a date.
pub static CURVE_MATURITY: Name = Name::new(
    "maturity, tenor, term, years, maturity date, time, t, maturity years, tenor years, term years, \
     years to maturity, time to maturity, months, maturity months, tenor months, term months, \
     months to maturity, days, maturity days, tenor days, term days, days to maturity, pillar, \
     pillar date, end date, swap tenor, residual maturity, period, ttm",
);
/// The name of a series, which may give its maturity, as `DGS10` does.
pub static CURVE_SERIES: Name = Name::new(
    "key, series key, series, series id, series name, series code, data type fm, instrument, ticker, \
     symbol, security, name, variable, description, label, code, id",
);
/// The unit of a maturity that is a number.
pub static CURVE_UNIT: Name = Name::new("tenor unit, term unit, maturity unit, unit, units");
/// What is quoted, such as a deposit, a future or a swap.
pub static CURVE_INSTRUMENT: Name =
    Name::new("instrument type, inst type, rate type, quote type, curve type, type, instrument, product");
/// The price of 1.
pub static DISCOUNT_FACTOR: Name =
    Name::new("discount factor, discount factors, discount, factor, df, disc factor");
/// The yield of a zero.
pub static ZERO_RATE: Name = Name::new(
    "zero rate, zero, zero yield, spot rate, spot, zero rates, spot rates, spot yield, \
     zero coupon rate, zero coupon yield, zero coupon, zero rate percent",
);
/// A rate of no stated kind.
pub static CURVE_RATE: Name = Name::new("rate, rates, interest rate, rate percent");
/// The coupon of a bond or a swap that is worth par.
pub static PAR_YIELD: Name =
    Name::new("par yield, par, par rate, swap rate, par swap rate, swap, fixed rate");
/// A quote of no stated kind.
pub static CURVE_QUOTE: Name = Name::new(
    "yield, mid, mid rate, mid yield, final mid rate, px mid, market rate, market quote, quote, \
     yield percent, yield to maturity, ytm, px last, last, close, obs value, value",
);
/// The lower side of a quote.
pub static CURVE_BID: Name = Name::new("bid, bid rate, bid yield, px bid, final bid rate");
/// Its upper side.
pub static CURVE_ASK: Name = Name::new("ask, ask rate, ask yield, px ask, final ask rate, offer, offer rate");

// Histories.

/// What starts a line of notes between a history's header and its data.
pub static NOTE_LABEL: Name = Name::new(
    "unit, units, unit multiplier, multiplier, currency, decimals, frequency, source, last update, \
     last updated, publication date, comment, comments, note, notes, category, time format code, \
     seasonal adjustment, einheit, dimension, dezimalstellen, kategorie, quelle, kommentar, stand vom, \
     format der zeitangabe",
);
/// What starts the row of a header that says whose each column is.
pub static TICKER_LABEL: Name = Name::new("ticker, tickers, symbol, symbols");
/// What all of a firm's shares are worth.
pub static EQUITY_VALUE: Name = Name::new(
    "market value, market cap, market capitalization, market capitalisation, market value of equity, \
     equity market value, market equity, equity value, current market cap, mcap, mv, mve",
)
.signs("market value, market cap, market equity, marketcap, capitalization, capitalisation");
/// What one share is worth.
pub static SHARE_PRICE: Name = Name::new(
    "close, close last, close price, closing price, px last, last price, share price, stock price, \
     price, last, prccd, prccm",
)
.signs("close, price")
.unless("adjusted, open, high, low, previous, target, book, earnings, ratio, change, return, bond");
/// The same, lowered for the dividends that were paid later.
pub static ADJUSTED_CLOSE: Name = Name::new("adjusted close, adjusted price, adjusted close price, adjusted")
    .signs("adjusted close, adjusted price");
/// The equity in a firm's accounts.
pub static BOOK_EQUITY: Name = Name::new(
    "book equity, book value, total equity, common equity, total common equity",
)
.signs(
    "book, shareholders, stockholders, shareholder equity, stockholder equity, total equity, common equity",
);
/// How many shares there are.
pub static SHARE_COUNT: Name = Name::new(
    "shares outstanding, shares, shares out, number of shares, share count, common shares outstanding, \
     ordinary shares number, eqy sh out, bs sh out, shrout, cshoc, nosh",
)
.signs("shares outstanding");
/// A series' value, in a file that has but one series.
pub static SERIES_VALUE: Name = Name::new("obs value, value, yield, close, px last, last, price");
/// A column that qualifies a series, and is none itself.
pub static SERIES_FLAGS: Name =
    Name::new("flags, flag, status, footnotes").signs("flags, flag, status, footnote, footnotes");
