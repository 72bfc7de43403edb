//! The result keys that this model alone gives.

crate::result_keys! { pub OWN:
    RECOVERY_VALUE: Money, "Of which recovery", "The value today of the assets handed over in any default";
    AGGREGATE_SPREAD: BasisPoints, "Aggregate spread", "The sum of the dates' continuously compounded spreads";
    AMOUNTS: Money, "amount", "What is due on each debt, in the job's order";
    DEBT_VALUES: Money, "value", "Each debt's value";
    RECOVERY_VALUES: Money, "of which recovery", "Each debt's part of `recovery_value`";
    DISCOUNT_FACTORS: Ratio, "per unit", "Each debt's value per unit due";
    RISKLESS_DISCOUNT_FACTORS: Ratio, "riskless", "The same without default";
    SPREADS: BasisPoints, "spread", "Each debt's yield less the riskless one, continuously compounded";
    BARRIERS: Money, "barrier", "The firm value below which it defaults on each debt's date, at the expected rate";
    SURVIVAL: Percent, "survives", "The risk-neutral probability that the firm survives each debt's date";
    FORWARD_SURVIVAL: Percent, "forward", "The same under that date's forward measure";
    ASSET_SURVIVAL: Percent, "asset measure", "The same under the measure whose numeraire is the firm";

    COUPON_BOND_PRICE: Per100, "Price", "The small bond of `[coupon_bond]`";
    CONVERTIBLE_VALUE: Money, "Value", "The small bond of `[convertible]`";
    CONVERTIBLE_STRAIGHT_VALUE: Money, "Without conversion", "The same without the right to convert";
    CONVERTIBLE_SHARE_VALUE: Money, "Its shares today", "The shares that it converts into";
    TARGET_TIMES: Years, "due", "The debts' distinct dates";
    TARGET_AMOUNTS: Money, "amount", "The amounts on those dates whose `aggregate_spread` is `target.spread`";
    CDS_MATURITIES: Years, "tenor", "The maturity of each default swap, whose premium is paid on the debts' dates";
    CDS_DEFAULT_LEGS: Per100, "default leg", "The value of 100 paid on default";
    CDS_PROTECTION_LEGS: Per100, "protection", "That less the value of the recovery";
    CDS_ANNUITIES: Ratio, "annuity", "The value of a premium of 1 a year";
    CDS_SPREADS: BasisPoints, "par spread", "The premium at which the swap is worth nothing";
    CDS_DELIVERY_OPTIONS: Per100, "delivery option", "What delivering the cheapest debt adds to the protection";
    CDS_CHEAPEST_SPREADS: BasisPoints, "spread with it", "The par spread with that option";
    FITTED_HAZARD: Percent, "Jarrow–Turnbull fit: hazard", "The hazard that gives the debt's value and its recovery";
    FITTED_RECOVERY_RATE: Percent, "  recovery rate", "The recovery rate that goes with it";
    FITTED_CDS_SPREAD: BasisPoints, "  its swap spread", "The par spread at those two";
    FITTED_LOSS_RATE: Percent, "Duffie–Singleton fit: loss rate", "The hazard times the loss that gives its value";
    JARROW_TURNBULL_VALUE: Money, "Jarrow–Turnbull debt value", "At the hazard and recovery of `[reduced_form]`";
    JARROW_TURNBULL_CDS_SPREAD: BasisPoints, "  its swap spread", "The par spread at those two";
    DUFFIE_SINGLETON_VALUE: Money, "Duffie–Singleton debt value", "At the same two, with recovery of market value";
}
