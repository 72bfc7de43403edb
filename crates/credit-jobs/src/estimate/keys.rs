//! The result keys that estimates alone give.

credit_models::result_keys! { pub KEYS:
    OBSERVATIONS: Plain, "Observations", "The dates, or the changes, that were used";
    LOG_LIKELIHOOD: Ratio, "Log likelihood", "At the estimates";
    VOLATILITY: Percent, "Volatility", "Of the short rate or the spread that is fitted, per root year";
    MEAN_REVERSION: Ratio, "Mean reversion", "Of the same, per year, under the actual measure";
    LONG_RUN_RATE: Percent, "Long-run rate", "The level that the short rate reverts to";
    SHORT_RATE: Percent, "Last rate", "The history's last rate";

    EXPECTED_RETURN: Percent, "Expected return", "The assets', per year, under the actual measure";
    DATE: Plain, "Date", "The history's last date, which the single results are for";
    RISK_NEUTRAL_DISTANCE: Ratio, "Distance, risk-neutral", "`forward_distance_to_default`";
    FIRM_VALUES: Money, "firm value", "`firm_value` on each of `dates`";
    DISTANCES_TO_DEFAULT: Ratio, "distance", "`actual_distance_to_default` on each of `dates`";
    RISK_NEUTRAL_DISTANCES: Ratio, "risk-neutral distance", "`risk_neutral_distance` on each of `dates`";

    CONSTANT: Percent, "Constant", "The short spread's constant: Berndt's α";
    RATE_LOADING: Ratio, "Loading on the short rate", "The short spread's: her βr";
    VARIANCE_LOADING: BasisPoints, "Loading on the variance factor", "The short spread's: her βv";
    RISK_NEUTRAL_REVERSION: Ratio, "Risk-neutral mean reversion", "Of the spread's own factor, per year";
    RISK_PRICE: Ratio, "Price of risk", "Of the spread's own factor: her λ₀";
    BENCHMARK_RISK_PRICE_SLOPE: Ratio, "Price of risk's benchmark slope", "Of a further bond's price of risk: her λ₁ᵘ";
    SHORT_SPREADS: BasisPoints, "short spread", "`short_spread` on each of `dates`";
    LEAST_SHORT_SPREAD: BasisPoints, "  its least", "The least of those";
    GREATEST_SHORT_SPREAD: BasisPoints, "  its greatest", "The greatest of those";
    INNOVATION_MEAN: Ratio, "Mean", "Of the spread's standardised innovations; near 0 if the model is right";
    INNOVATION_DEVIATION: Ratio, "Standard deviation", "Of the same; near 1";
    INNOVATION_SKEWNESS: Ratio, "Skewness", "Of the same; near 0";
    INNOVATION_EXCESS_KURTOSIS: Ratio, "Excess kurtosis", "Of the same; near 0";
    INNOVATION_AUTOCORRELATION: Ratio, "Autocorrelation", "Of the same, at one lag; near 0";
    INNOVATION_NORMALITY_P_VALUE: Ratio, "Jarque–Bera p-value", "Of the test that they are normal";
    REPLICATIONS: Plain, "Histories estimated", "The simulated histories that gave an estimate";
    FAILED_REPLICATIONS: Plain, "Histories with no estimate", "Those that gave none";
    SIMULATED_MEAN = "<key>_simulated_mean": Plain, "Mean", "The mean of a parameter's estimates on those histories";
    SIMULATED_DEVIATION = "<key>_simulated_deviation": Plain, "  its standard deviation", "Their standard deviation";
    FURTHER = "further_<key>": Plain, "Further bond", "The same result for the first further bond and its own factor";
    LATER_FURTHER = "further<n>_<key>": Plain, "Further bond", "The same for the second further bond, as `further2_<key>`, and so on";
    REGRESSION_TERMS: Plain, "term", "The constant and the covariates, on which the spread's own part is regressed";
    REGRESSION_COEFFICIENTS: Ratio, "coefficient", "Each term's, in basis points, with its Newey–West error and the parameters'";
    REGRESSION_P_VALUES: Ratio, "p-value", "Each term's, from that error";
    REGRESSION_R_SQUARED: Ratio, "R²", "The share of the variance that they explain";
    REGRESSION_OBSERVATIONS: Plain, "Dates with every covariate", "The dates in that regression";
    REGRESSION_LAGS: Plain, "Lags", "The lags in its Newey–West errors";

    SERIES: Plain, "Series", "The column of corporate yields";
    EQUATION: Plain, "Equation", "Longstaff and Schwartz's 9, for the spread in percent, or 12, for the relative spread";
    LEVELS: Plain, "Periods", "The periods that have a spread";
    LEVEL_MEAN: Ratio, "Mean", "Of the spread in percent, or of the relative spread";
    LEVEL_DEVIATION: Ratio, "Standard deviation", "Of the same";
    LAGS: Plain, "Lags", "The lags in the Newey–West errors";
    R_SQUARED: Ratio, "R²", "The share of the changes' variance that is explained";
    ADJUSTED_R_SQUARED: Ratio, "Adjusted R²", "The same, adjusted for the number of terms";
    A: Ratio, "constant", "The regression's constant";
    B: Ratio, "change in yield", "The coefficient of the Treasury yield's change, or of its relative change";
    C: Ratio, "equity return", "The coefficient of the equity return";
    ORDINARY = "<key>_ordinary_<statistic>": Ratio, "Ordinary", "A coefficient's standard `error`, its `t` or its `p`";
    NEWEY_WEST = "<key>_newey_west_<statistic>": Ratio, "Newey–West", "The same by Newey and West's method";
}
