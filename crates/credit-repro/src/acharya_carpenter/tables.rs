//! Tables 1 and 2, the numbers in the text, and Appendix 2's convergence check.

use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_lattice::binomial::Root;
use credit_models::acharya_carpenter::{BondValue, Claim, Coverage, Exercise};
use credit_models::prelude::*;
use rayon::prelude::*;

use super::as_run::{self, FIRM, Values};
use super::case::{Case, GRADES, HIGH_GRADE, JUNK, KINDS, MATURITY};
use crate::Error;
use crate::comparison::{Comparison, Comparisons};
use crate::exhibit::{Body, Exhibit};

const CALLED: &str = "long jumps; in the stated model this bond is called at once";

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    [table_1, table_2, text, appendix].into_par_iter().map(|exhibit| exhibit()).collect()
}

fn method() -> Result<Method, InputError> {
    Method::default().with_tolerance(0.001)
}

fn compared(rows: Vec<Comparison>) -> Body {
    Body::Comparisons(Comparisons { replica: "faulty lattice", explained: "long jumps", rows })
}

/// The faulty lattice at the base case, and with each factor 1% lower.
struct AsRun {
    case: Case,
    base: Root<5>,
    lower_rate: Values,
    lower_firm: Values,
}

impl AsRun {
    fn new(case: Case) -> Result<Self, InputError> {
        Ok(Self {
            case,
            base: as_run::roll_back(&case)?,
            lower_rate: as_run::roll_back(&Case { short_rate: 0.99 * case.short_rate, ..case })?.values,
            lower_firm: as_run::roll_back(&Case { firm_value: 0.99 * case.firm_value, ..case })?.values,
        })
    }

    /// Claim `k`'s column of Table 1.
    fn column(&self, k: usize) -> [f64; 13] {
        let (root, base) = (&self.base, self.base.values);
        let (bond, host, equity) = (|v: &Values| v[k], |v: &Values| v[0], |v: &Values| v[FIRM] - v[k]);
        let yield_of = |price: f64| as_run::yield_of(&self.case, price);
        let elasticity = |of: &dyn Fn(&Values) -> f64| (1.0 - of(&self.lower_firm) / of(&base)) / 0.01;
        let host_hedge = root.covariance(bond, host) / root.covariance(host, host);
        let both = if Claim::ALL[k].is_defaultable() {
            root.regression(bond, host, equity)
        } else {
            [host_hedge, 0.0]
        };
        [
            base[0] - base[k],
            base[k],
            equity(&base),
            100.0 * yield_of(base[k]),
            1e4 * (yield_of(base[k]) - yield_of(base[0])),
            (1.0 - self.lower_rate[k] / base[k]) / (yield_of(self.lower_rate[0]) - yield_of(base[0])),
            elasticity(&bond),
            elasticity(&equity),
            elasticity(&equity) * equity(&base) / base[FIRM],
            host_hedge,
            both[0],
            root.covariance(bond, equity) / root.covariance(equity, equity),
            both[1],
        ]
    }
}

/// A column of Table 1 in the stated model.
fn column(value: &BondValue) -> [Option<Estimate>; 13] {
    [
        Some(value.option_price),
        Some(value.price),
        value.equity_value,
        value.yield_to_maturity.map(|rate| rate * 100.0),
        value.spread.map(|rate| rate * 1e4),
        value.duration,
        value.bond_beta,
        value.equity_beta,
        value.equity_delta,
        value.host_hedge,
        value.two_factor_host_hedge,
        value.equity_hedge,
        value.two_factor_equity_hedge,
    ]
}

/// A cell that the paper leaves empty.
const X: f64 = f64::NAN;

/// Table 1 as printed: each row's decimals, then host, C, D and CD for high grade and for junk.
#[rustfmt::skip]
#[expect(clippy::approx_constant, reason = "6.28 is a printed yield")]
const TABLE_1: [(&str, i32, [[f64; 4]; 2]); 13] = [
    ("option",                   2, [[X, 2.31, 4.99, 5.98],        [X, 17.09, 12.79, 18.76]]),
    ("price",                    2, [[99.81, 97.50, 94.82, 93.83], [117.10, 100.00, 104.31, 98.34]]),
    ("equity",                   2, [[X, X, 48.04, 49.03],         [X, X, 13.34, 19.31]]),
    ("yield (%)",                2, [[6.30, 6.85, 7.50, 7.75],     [6.28, X, 9.19, 10.69]]),
    ("spread (bp)",              0, [[X, 55.0, 120.0, 145.0],      [X, X, 291.0, 442.0]]),
    ("duration",                 2, [[4.29, 3.45, 3.59, 3.40],     [4.01, X, 2.45, 1.32]]),
    ("bond beta",                2, [[X, X, 0.16, 0.14],           [X, X, 0.38, 0.21]]),
    ("equity beta",              2, [[X, X, 2.67, 2.65],           [X, X, 5.89, 5.05]]),
    ("equity delta",             2, [[X, X, 0.90, 0.91],           [X, X, 0.67, 0.83]]),
    ("host hedge, one factor",   2, [[X, 0.78, 0.80, 0.74],        [X, X, 0.54, 0.26]]),
    ("host hedge, two factors",  2, [[X, 0.78, 0.89, 0.82],        [X, X, 0.81, 0.31]]),
    ("equity hedge, one factor", 2, [[X, X, 0.10, 0.09],           [X, X, 0.46, 0.20]]),
    ("equity hedge, two factors", 2, [[X, X, 0.12, 0.10],          [X, X, 0.49, 0.20]]),
];

fn absent(quantity: &str) -> Error {
    credit_models::Error::Numerical(format!("the model gave no {quantity}")).into()
}

fn table_1() -> Result<Exhibit, Error> {
    let mut rows = Vec::new();
    for (grade, case) in GRADES.into_iter().enumerate() {
        let (valuation, as_run) = (case.model()?.value(&method()?)?, AsRun::new(case)?);
        for (k, claim) in Claim::ALL.into_iter().enumerate() {
            let value = valuation.claim(claim);
            let cells = TABLE_1.into_iter().zip(as_run.column(k)).zip(column(value));
            for (((quantity, decimals, printed), replica), model) in
                cells.filter(|cell| !cell.0.0.2[grade][k].is_nan())
            {
                let mut row = Comparison {
                    allowance: 0.0,
                    case: format!("{} {}", case.name, KINDS[k]),
                    quantity,
                    printed: printed[grade][k],
                    decimals,
                    replica,
                    model: model.ok_or_else(|| absent(quantity))?,
                    reason: None,
                };
                let called = claim == Claim::Bond && value.exercise == Some(Exercise::Call);
                row.reason = (called && row.replica_agrees()).then_some(CALLED);
                rows.push(row);
            }
        }
    }
    let agreeing = rows.iter().filter(|row| row.replica_agrees()).count();
    let tally = format!(
        "The faulty lattice gives {agreeing} of the {} cells to within one printed unit.",
        rows.len()
    );
    Ok(Exhibit::new("Table 1", "Prices and sensitivities", compared(rows)).note(tally).note(
        "Money is per 100 of face. Where the stated model matches a hedge ratio or a beta, that is a coincidence. \
         The printed junk host less 100 is 17.10, not the 17.09 printed above it, and the caption calls the host \
         defaultable, which it is not.",
    ))
}

/// Table 2 as printed: each row's cases for high grade and junk, with the spreads of D and CD.
fn table_2_rows() -> Vec<(&'static str, Case, [f64; 2])> {
    let threshold = |level: f64| move |case: Case| Case { rule: DefaultRule::Threshold(level), ..case };
    // The paper rounds these payout rates to 7.8% and 10.8%.
    let paying = [Case { payout: 6.25 / 80.0, ..HIGH_GRADE }, Case { payout: 10.25 / 95.0, ..JUNK }];
    let constant = |case: Case, short_rate: f64| Case { short_rate, constant_rate: true, ..case };
    let correlated = |correlation: f64| GRADES.map(|case| Case { correlation, ..case });
    #[rustfmt::skip]
    let rows = [
        ("optimal default",        GRADES,                       [[120.0, 145.0], [291.0, 442.0]]),
        ("threshold at par",       GRADES.map(threshold(100.0)), [[21.0, 56.0], [247.0, 400.0]]),
        ("threshold of 30 or 40",  [threshold(30.0)(HIGH_GRADE), threshold(40.0)(JUNK)], [[7.0, 58.0], [54.0, X]]),
        ("payout, optimal default", paying,                      [[252.0, 265.0], [521.0, 576.0]]),
        ("payout, cash-flow rule", paying.map(|case| Case { rule: DefaultRule::CashFlow, ..case }), [[207.0, 221.0], [373.0, 439.0]]),
        ("constant rate",          [constant(HIGH_GRADE, 0.063), constant(JUNK, 0.0628)], [[115.0, 115.0], [285.0, 441.0]]),
        ("correlation -0.5",       correlated(-0.5),             [[33.0, 75.0], [157.0, 386.0]]),
        ("correlation 0",          GRADES,                       [[120.0, 145.0], [291.0, 442.0]]),
        ("correlation 0.5",        correlated(0.5),              [[228.0, 235.0], [427.0, 507.0]]),
    ];
    rows.into_iter().flat_map(|(name, cases, spreads)| [0, 1].map(|k| (name, cases[k], spreads[k]))).collect()
}

fn table_2() -> Result<Exhibit, Error> {
    let pair = |(name, case, printed): (&str, Case, [f64; 2])| -> Result<Vec<Comparison>, Error> {
        let (valuation, as_run) = (case.model()?.value(&method()?)?, as_run::roll_back(&case)?.values);
        let cell = |(k, printed): (usize, f64)| {
            let value = valuation.claim(Claim::ALL[k]);
            let spread = 1e4 * (as_run::yield_of(&case, as_run[k]) - as_run::yield_of(&case, as_run[0]));
            let mut row = Comparison {
                allowance: 0.0,
                case: format!("{name}: {} {}", case.name, KINDS[k]),
                quantity: "spread (bp)",
                printed,
                decimals: 0,
                replica: spread,
                model: value.spread.ok_or_else(|| absent("spread"))? * 1e4,
                reason: None,
            };
            if printed.is_nan() {
                // The paper prints the word "Called".
                row = Comparison {
                    quantity: "price (called)",
                    printed: 100.0,
                    decimals: 2,
                    replica: as_run[k],
                    model: value.price,
                    ..row
                };
            } else if row.replica_agrees() && value.exercise == Some(Exercise::Call) {
                row.reason = Some(CALLED);
            } else if row.replica_agrees() && case.rule != DefaultRule::Optimal {
                row.reason = Some("long jumps, which also overshoot the threshold");
            }
            Ok(row)
        };
        [2, 3].into_iter().zip(printed).map(cell).collect()
    };
    let rows = table_2_rows().into_par_iter().map(pair).collect::<Result<Vec<_>, Error>>()?;
    Ok(Exhibit::new("Table 2", "Spreads under other default rules and rates", compared(rows.concat()))
        .note(
            "The large printed effect of correlation is mostly the fault, which makes the firm's volatility itself \
             rise with the correlation.",
        )
        .note(
            "Under a threshold the holder gets the firm when it is reached, and full par at maturity otherwise, even \
             from a firm worth less. That reading is inferred from the print, and it is why the low thresholds give \
             such small spreads.",
        ))
}

fn text() -> Result<Exhibit, Error> {
    let mut rows = Vec::new();
    for (case, boundary, margins) in [(HIGH_GRADE, 66.0, [10.0, 10.0]), (JUNK, 82.0, [50.0, 20.0])] {
        let (model, as_run) = (case.model()?, AsRun::new(case)?);
        let solution = model.solve(&Method::default().with_steps(300)?, &Coverage::default())?;
        let found = solution.firm_boundaries(Claim::Bond, 0.0, case.short_rate)?.default_below;
        rows.push(Comparison {
            allowance: 0.0,
            case: format!("{} CD", case.name),
            quantity: "default boundary",
            printed: boundary,
            decimals: 0,
            replica: as_run::default_boundary(&case)?,
            model: found.level().ok_or_else(|| absent("default boundary"))?,
            reason: None,
        });
        let valuation = solution.value(model.today())?;
        for (k, printed) in [2, 3].into_iter().zip(margins) {
            let value = valuation.claim(Claim::ALL[k]);
            rows.push(Comparison {
                allowance: 0.0,
                case: format!("{} {}", case.name, KINDS[k]),
                quantity: "underinvestment margin (%)",
                printed,
                decimals: -1,
                replica: 100.0 * (1.0 / as_run.column(k)[8] - 1.0),
                model: value.underinvestment_margin.ok_or_else(|| absent("margin"))? * 100.0,
                reason: value.exercise.map(|_| CALLED),
            });
        }
    }
    Ok(Exhibit::new("Text", "Default boundaries and underinvestment", compared(rows)).note(
        "From Sections 4.1 and 6. The margins are printed to the nearest ten. The faulty lattice's nodes are about \
         5% apart in the firm's value, so a printed boundary may be a node rather than the boundary itself.",
    ))
}

fn appendix() -> Result<Exhibit, Error> {
    let zero = Bond::maturing(MATURITY).build()?.resolve(None)?;
    let zero = AcharyaCarpenter::new(zero, HIGH_GRADE.rates()?, HIGH_GRADE.firm()?)?;
    let bond = HIGH_GRADE.model()?;
    let mut table = Table::new(["method", "zero", "European default option"].into_iter().chain(KINDS));
    for steps in [35, 175, 700] {
        let [riskless, _, risky, _] = zero.lattice_prices(steps)?;
        let prices = [riskless, riskless - risky].into_iter().chain(bond.lattice_prices(steps)?);
        table
            .push([format!("lattice, {steps} steps")].into_iter().chain(prices.map(|price| fixed(price, 3))));
    }
    let (zero, bond) = (zero.value(&method()?)?, bond.value(&method()?)?);
    let prices = [zero.riskless.price, zero.bond.option_price]
        .into_iter()
        .chain(Claim::ALL.map(|c| bond.claim(c).price));
    table.push(["accurate engine".to_owned()].into_iter().chain(prices.map(|price| supported(price, 3))));
    Ok(Exhibit::new("Appendix 2", "The lattice as written", Body::Table(table)).note(
        "The appendix checks its lattice on a five-year zero and on the option to default on it, without printing \
         the results. Here are those checks and the high-grade bonds, per 100. The accurate engine's zero and host \
         are closed forms. The lattice converges to the stated model, so the fault is not in the appendix.",
    ))
}
