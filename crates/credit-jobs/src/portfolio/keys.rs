//! The result keys that portfolios alone give.

credit_models::result_keys! { pub KEYS:
    LINE: Plain, "Line", "The row's line in its file, or its place among bonds in memory, from 1";
    ID: Plain, "Id", "The row's id, or else its line";
    MATURITY: Plain, "Maturity", "As read";
    COUPON: Percent, "Coupon", "As read, per year";
    FACE: Money, "Face", "The face held, as read";
    CURRENT_FACE: Money, "Current face", "The face held that a sinking fund has not yet repaid";
    INFERRED: Plain, "Inferred", "The terms that `--infer-terms` gave the row";
    NOTES: Plain, "Notes", "What was assumed or is in doubt in the row";
    MARKET_VALUE: Money, "Market value, with accrued", "The face that is held and outstanding, at the dirty price";
    DV01: Money, "Loss if rates rise 1 bp", "`market_value` times `effective_duration`, times one basis point";
    KEY_RATE_DURATION = "duration_<years>y": Years, "Key-rate duration", "One of `key_rate_durations`";
    RATES_PRICE = "rates_<shift>_price": Per100, "Price", "The clean price after a shift such as `up_100bp` in all zero rates";
    SPREAD_PRICE = "spread_<shift>_price": Per100, "Price", "The same after a shift in the spread";
    ROWS: Plain, "Rows", "How many rows were read";
    PRICED: Plain, "Priced", "How many of them were priced";
    NOT_PRICED: Plain, "Not priced", "How many were not";
    YIELDS_ONLY: Plain, "With yields only", "How many of those have their yields, since only the spread was not found";
    COMPARED: Plain, "Compared with the file's own figures", "How many rows came with a yield or a duration to compare";
    DISAGREEING: Plain, "Disagreeing", "How many of those disagree with it";
    SPREAD_DV01: Money, "Loss if spreads rise 1 bp", "The same as `dv01`, with `spread_duration`";
    KEY_RATE_DV01S: Money, "loss if it rises 1 bp", "The same, with each of `key_rate_durations`";
    SCENARIOS: Plain, "scenario", "The name of each shift";
    SCENARIO_GAINS: Money, "gain", "The rise in `market_value` after each";
    SCENARIO_RETURNS: Percent, "return", "That gain over `market_value`";
}
