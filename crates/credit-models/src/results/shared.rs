//! The table of the result keys that more than one model or command gives.
//!
//! A key that only one gives is defined beside it. No key is defined twice, and a released key keeps its meaning.

crate::result_keys! { pub ALL:
    MODEL: Plain, "Model", "The model's name";
    ENGINE: Plain, "Engine", "`accurate` or `paper`";
    STEPS: Plain, "Steps", "The time steps of the finest grid or lattice, or of each path; 0 for a closed form";
    PATHS: Plain, "Paths", "A simulation's paths";
    TOLERANCE_MET: Plain, "Tolerance met", "Whether the prices' errors are within `method.tolerance`";

    PRICE: Per100, "Clean price", "The bond's price without its accrued interest";
    ACCRUED: Per100, "Accrued interest", "The interest accrued at settlement";
    PRICE_WITH_ACCRUED: Per100, "Dirty price", "`price` plus `accrued`";
    STRAIGHT_PRICE: Per100, "Without the options", "The clean price without calls or puts";
    RISKLESS_CALLABLE_PRICE: Per100, "Without default", "The clean price with them, but without default";
    RISKLESS_PRICE: Per100, "Riskless price", "The clean price without calls, puts or default";
    EMBEDDED_OPTION_PRICE: Per100, "Calls less puts", "`straight_price` less `price`: the calls' value less the puts'";
    OPTION_PRICE: Per100, "Calls less puts", "**Differs.** `embedded_option_price`, but in acharya-carpenter \
        `riskless_price` less `price`, which also counts the option to default";

    YIELD: Percent, "Yield to maturity", "It compounds as the coupons are paid";
    YIELD_TO_WORST: Percent, "Yield to worst", "The lowest yield over maturity and the calls that are not make-whole";
    STREET_YIELD: Percent, "Yield to maturity", "`yield`, but simple interest in the last coupon period, as dealers quote it";
    STREET_YIELD_TO_WORST: Percent, "Yield to worst", "`yield_to_worst`, but simple interest to a redemption that is no \
        later than the next coupon";
    WORST_DATE: Plain, "Worst date", "The day on which the redemption of `street_yield_to_worst` is paid; `null` if it is \
        given in years, or is a perpetual's that never comes";
    WORST_TIME: Years, "Worst date", "The same in years from settlement";
    GOVERNMENT_YIELD: Percent, "Government yield", "The curve's par yield, interpolated to the average life to that \
        redemption, and compounded as the bond's yield is";
    G_SPREAD: BasisPoints, "G-spread", "`street_yield_to_worst` less `government_yield`";
    MODIFIED_DURATION: Years, "Modified duration", "The dirty price's relative fall per unit rise in `street_yield`, with \
        the payments held fixed";
    MACAULAY_DURATION: Years, "Macaulay duration", "The payments' mean time, weighted by their values at `street_yield`";
    MODIFIED_DURATION_TO_WORST: Years, "Modified duration to worst", "`modified_duration` of the payments to \
        `worst_date`, at `street_yield_to_worst`";
    MAKE_WHOLE_PRICE: Per100, "Make-whole price", "What a make-whole call would pay at settlement, as US indentures \
        define it; `null` unless such a clause is in force";
    YIELD_SPREAD: BasisPoints, "Yield spread", "The yield to maturity at `price` less that at `riskless_price`";
    SPREAD: BasisPoints, "Spread", "**Differs.** `yield_spread`, but in cao-wei compounded continuously, and in \
        berndt `call_corrected_spread`";
    SHORT_SPREAD: BasisPoints, "Short spread", "Today's spread over the short rate, continuously compounded";
    OAS: BasisPoints, "Option-adjusted spread", "`short_spread`, restated at any `spread.compounding`";
    Z_SPREAD: BasisPoints, "Z-spread", "The constant spread at which the payments to maturity have this price";
    DISCOUNT_MARGIN: BasisPoints, "Discount margin", "The margin over the forward rates at which a floater's projected \
        payments have this price; `null` unless an overnight or a term coupon is running";
    FACTOR: Ratio, "Factor", "The share of the face at issue that a sinking fund has left outstanding";
    AVERAGE_LIFE: Years, "Average life", "The mean time until the principal is repaid, were there no call or put";

    EFFECTIVE_DURATION: Years, "Effective duration", "The dirty price's relative fall per unit parallel rise in all \
        continuously compounded zero rates, with the firm's value or `short_spread` held";
    DURATION: Years, "Duration", "**Differs.** In reduced-form and portfolios, `effective_duration`. Elsewhere, the \
        dirty price's relative fall per unit rise in the riskless bond's yield, as the short rate moves";
    CONVEXITY: Ratio, "Effective convexity", "The dirty price's second derivative in a parallel rise, over itself";
    SPREAD_DURATION: Years, "Spread duration", "The dirty price's relative fall per unit rise in the spread";
    KEY_RATES: Years, "years", "The maturities at which the triangular shifts of the zero rates peak";
    KEY_RATE_DURATIONS: Years, "duration", "The duration to each of those. They add up to `effective_duration`";

    FIRM_VALUE: Money, "Firm value", "The assets, as given or implied";
    FIRM_VOLATILITY: Percent, "Firm volatility", "The assets', per root year";
    DEBT_VALUE: Money, "Debt value", "All the firm's debt";
    EQUITY_VALUE: Money, "Equity value", "The firm less all the claims on it. It includes any payout";
    EQUITY_VOLATILITY: Percent, "Equity volatility", "The equity's, per root year";

    DATES: Plain, "date", "`report.dates` as they were given, or the dates of a history";
    TIMES: Years, "years", "The times of the lists by date: `report.dates`, the debts' dates, or else the maturities";
    CUMULATIVE_DEFAULT_PROBABILITIES: Percent, "defaulted", "The risk-neutral probability of default at or before \
        each of `times`. Where the bond is the firm's only debt, a firm that has redeemed it cannot default";
    MARGINAL_DEFAULT_PROBABILITIES: Percent, "defaults", "The risk-neutral, unconditional probability of default in \
        the period that ends at each of `times`, and starts at the latest earlier one or today. They sum to the \
        cumulative probability; a time that is listed again gets 0";
    DEFAULT_PROBABILITIES: Percent, "defaulted", "**Differs.** `cumulative_default_probabilities`, but in chen-geske \
        the probability on each debt's date alone, and in a fit of merton each date's `actual_default_probability`";
    DEFAULT_PROBABILITY: Percent, "Default probability, risk-neutral", "**Differs.** Risk-neutral, by maturity; but \
        in a fit of merton `actual_default_probability`";
    FORWARD_DEFAULT_PROBABILITY: Percent, "Default probability, forward", "By maturity, under its forward measure";
    ACTUAL_DEFAULT_PROBABILITY: Percent, "Default probability, actual", "By maturity, at the assets' expected return";
    FORWARD_DISTANCE_TO_DEFAULT: Ratio, "Distance to default, forward", "Merton's d₂, in standard deviations";
    ACTUAL_DISTANCE_TO_DEFAULT: Ratio, "Distance to default, actual", "The same at the assets' expected return";
    DISTANCE_TO_DEFAULT: Ratio, "Distance to default", "**Differs.** `forward_distance_to_default` in a job, and \
        `actual_distance_to_default` in a fit";

    CALL_TIMES: Years, "years", "The times of the next three lists: `report.dates`, or the bond's own dates";
    CUMULATIVE_CALL_PROBABILITIES: Percent, "called", "The risk-neutral probability that the factors have led the \
        issuer to call by each of `call_times`. A default that comes from a spread is not counted against it";
    MARGINAL_CALL_PROBABILITIES: Percent, "calls", "The same for the period that ends at each. They sum to those";
    CUMULATIVE_PUT_PROBABILITIES: Percent, "put", "The same as `cumulative_call_probabilities`, for a put that is repaid";
    CALL_PROBABILITY: Percent, "Called, without default", "Risk-neutral, by maturity, were there no default";
}
