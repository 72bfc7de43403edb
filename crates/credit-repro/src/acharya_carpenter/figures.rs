//! Figures 1 to 6, all read from one solve for each grade.

use credit_models::acharya_carpenter::{BondValue, Claim, Coverage, Solution, Valuation};
use credit_models::prelude::*;
use rayon::prelude::*;

use super::case::{Case, GRADES, KINDS};
use super::statements;
use crate::Error;
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel, span};

const RATES: [f64; 2] = [0.0, 0.15];
const FIRM_VALUES: [f64; 2] = [60.0, 220.0];
const POINTS: usize = 161;
const STEPS: usize = 300;

/// Places in `Claim::ALL`.
const WITH_OPTIONS: &[usize] = &[1, 2, 3];
const RISKY: &[usize] = &[2, 3];
const ALL: &[usize] = &[0, 1, 2, 3];

#[derive(Clone, Copy)]
enum Against {
    Host,
    Rate,
    Firm,
}

type Read = fn(&BondValue) -> Option<Estimate>;

/// One grade's valuations along each factor, through the base case.
struct Grade {
    case: Case,
    solution: Solution,
    by_rate: Vec<Valuation>,
    by_firm: Vec<Valuation>,
}

fn rates() -> Vec<f64> {
    span(RATES[0], RATES[1], POINTS)
}

fn firm_values() -> Vec<f64> {
    span(FIRM_VALUES[0], FIRM_VALUES[1], POINTS)
}

/// Right beside default a hedge ratio is nearly 0/0. Points that uncertain are left out.
fn curve(k: usize, values: Vec<Option<Estimate>>) -> Curve {
    let known = |value: &Estimate| value.error <= 0.05 * value.value.abs().max(1.0);
    let values = values.into_iter().map(|value| value.filter(known)).collect();
    Curve { name: KINDS[k].to_owned(), values, colour: [3, 2, 1, 0][k], dashed: false }
}

impl Grade {
    fn new(case: Case) -> Result<Self, Error> {
        let coverage =
            Coverage::default().short_rates(RATES[0], RATES[1]).firm_values(FIRM_VALUES[0], FIRM_VALUES[1]);
        let solution = case.model()?.solve(&Method::default().with_steps(STEPS)?, &coverage)?;
        let by_rate = rates().into_iter().map(|rate| solution.value(State::new(rate, case.firm_value)));
        let by_firm =
            firm_values().into_iter().map(|value| solution.value(State::new(case.short_rate, value)));
        let (by_rate, by_firm) = (by_rate.collect::<Result<_, _>>()?, by_firm.collect::<Result<_, _>>()?);
        Ok(Self { case, solution, by_rate, by_firm })
    }

    fn panel(
        &self,
        against: Against,
        what: &str,
        y_label: &'static str,
        claims: &[usize],
        read: Read,
    ) -> Panel {
        let (x_label, x, valuations): (_, Vec<f64>, Vec<&Valuation>) = match against {
            Against::Host => {
                let hosts = self.by_rate.iter().rev().map(|valuation| valuation.riskless.price.value);
                ("host bond price", hosts.collect(), self.by_rate.iter().rev().collect())
            }
            Against::Rate => {
                ("short rate (%)", rates().iter().map(|r| 100.0 * r).collect(), self.by_rate.iter().collect())
            }
            Against::Firm => ("firm value", firm_values(), self.by_firm.iter().collect()),
        };
        let of = |&k: &usize| {
            curve(k, valuations.iter().map(|valuation| read(valuation.claim(Claim::ALL[k]))).collect())
        };
        Panel::new(
            format!("{what}, {}", self.case.name),
            x_label,
            y_label,
            x,
            claims.iter().map(of).collect(),
        )
    }

    /// The one-factor hedge, solid, and then the two-factor hedge of the risky bonds, dashed.
    fn hedges(
        &self,
        against: Against,
        what: &str,
        y_label: &'static str,
        claims: &[usize],
        reads: [Read; 2],
    ) -> Panel {
        let mut panel = self.panel(against, what, y_label, claims, reads[0]);
        let two_factor = self.panel(against, what, y_label, RISKY, reads[1]).curves.into_iter();
        panel.curves.extend(two_factor.map(|curve| Curve {
            name: curve.name + ", two factors",
            dashed: true,
            ..curve
        }));
        panel
    }

    fn boundaries(&self) -> Result<Panel, InputError> {
        let of = |&k: &usize| {
            let critical = |value: f64| {
                Ok(self.solution.rate_boundary(Claim::ALL[k], 0.0, value)?.host_price_above.level())
            };
            Ok(curve(k, firm_values().into_iter().map(critical).collect::<Result<_, InputError>>()?))
        };
        let curves = WITH_OPTIONS.iter().map(of).collect::<Result<_, InputError>>()?;
        let title = format!("Exercise boundaries, {}", self.case.name);
        let base = (self.case.firm_value, self.by_firm[0].riskless.price.value);
        let panel = Panel::new(title, "firm value", "critical host bond price", firm_values(), curves);
        Ok(Panel { bullet: Some(("base case", base)), ..panel })
    }
}

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    let grades: Vec<Grade> = GRADES.into_par_iter().map(Grade::new).collect::<Result<_, Error>>()?;
    let (high, junk) = (&grades[0], &grades[1]);
    let both = |panel: &dyn Fn(&Grade) -> Panel| [panel(high), panel(junk)];
    let values = |against: Against| {
        [
            both(&|grade| {
                grade.panel(against, "Option", "value per 100", WITH_OPTIONS, |v| Some(v.option_price))
            }),
            both(&|grade| grade.panel(against, "Bond", "price per 100", ALL, |v| Some(v.price))),
            both(&|grade| grade.panel(against, "Equity", "value per 100", RISKY, |v| v.equity_value)),
        ]
        .concat()
    };
    let spreads = both(&|grade| {
        let panel = grade.panel(Against::Rate, "Spread", "over the host (bp)", WITH_OPTIONS, |v| {
            v.spread.map(|s| s * 1e4)
        });
        Panel { decimals: 1, ..panel }
    });
    let host_hedges = |against: Against| {
        both(&|grade| {
            let reads: [Read; 2] = [|v| v.host_hedge, |v| v.two_factor_host_hedge];
            grade.hedges(against, "Host hedge", "host bonds per bond", WITH_OPTIONS, reads)
        })
    };
    let equity_hedges = |against: Against| {
        both(&|grade| {
            let reads: [Read; 2] = [|v| v.equity_hedge, |v| v.two_factor_equity_hedge];
            Panel {
                ceiling: Some(4.0),
                ..grade.hedges(against, "Equity hedge", "share of all equity", RISKY, reads)
            }
        })
    };
    let duration = |grade: &Grade, against| grade.panel(against, "Duration", "years", ALL, |v| v.duration);
    let beta = |against| junk.panel(against, "Bond beta", "beta on the firm", RISKY, |v| v.bond_beta);
    let rate_risk = [
        host_hedges(Against::Host),
        host_hedges(Against::Firm),
        [duration(high, Against::Rate), duration(junk, Against::Firm)],
    ];
    let firm_risk = [
        equity_hedges(Against::Host),
        equity_hedges(Against::Firm),
        [beta(Against::Rate), beta(Against::Firm)],
    ];

    let figure = |label, title, panels: Vec<Panel>, test: fn(&[Panel]) -> Vec<_>| {
        let statements = test(&panels);
        Exhibit::new(label, title, Body::Panels(panels)).statements(statements)
    };
    Ok(vec![
        figure("Figure 1", "Values against the host bond's price", values(Against::Host), statements::figure_1).note(
            "The figures show the stated model. Their panels follow the paper's captions and text, and each is tested \
             against what the text says of it. The host's price moves with the short rate, from 15% down to 0.",
        ),
        figure("Figure 2", "Values against the firm's value", values(Against::Firm), statements::figure_2),
        figure("Figure 3", "Yield spreads against the short rate", spreads.into(), statements::figure_3),
        figure("Figure 4", "Call and default boundaries", vec![high.boundaries()?, junk.boundaries()?], statements::figure_4)
            .note(
                "The issuer acts when the host's price is on or above the curve: it defaults left of 100 and calls \
                 right of it. A curve ends where no short rate from 0 up can reach it. The junk base case lies just \
                 inside the CD call region.",
            ),
        figure("Figure 5", "Hedges in the host bond, and durations", rate_risk.concat(), statements::figure_5)
            .note("Solid lines hedge with one instrument (the paper's Sdel), and dashed lines with both (Mdel)."),
        figure("Figure 6", "Hedges in the issuer's equity, and betas", firm_risk.concat(), statements::figure_6)
            .note("The hedge grows without bound as default nears. The charts stop at 4; the CSV file goes on."),
    ])
}
