//! The panels of Figures 1 to 6, all read from one solve for each grade, as the theorems are.

use credit_models::acharya_carpenter::{BondValue, Claim, Solution, SolutionDomain, Valuation};
use credit_models::prelude::*;

use super::case::{Case, GRADES, HIGH_GRADE, KINDS, OPTIONED, RISKY};
use super::statements;
use super::theorems::{self, Slice, TIMES};
use crate::Error;
use crate::exhibit::{Curve, Exhibit, Panel, span, sweep};

const POINTS: usize = 161;
/// Enough to tell the high-grade bond's two default boundaries apart by more than their errors.
const STEPS: usize = 450;

type Read = fn(&BondValue) -> Option<Estimate>;

/// Right beside default a hedge ratio is nearly 0/0. Points that uncertain are left out.
fn curve(claim: Claim, values: impl Iterator<Item = Option<Estimate>>) -> Curve {
    let certain = |value: &Estimate| value.error <= 0.05 * value.value.abs().max(1.0);
    Curve::new(KINDS[claim as usize], 3 - claim as usize, values.map(|value| value.filter(certain)))
}

/// One grade's valuations along one horizontal axis, through the base case.
struct Axis {
    grade: &'static str,
    label: &'static str,
    x: Vec<f64>,
    valuations: Vec<Valuation>,
}

impl Axis {
    fn curve(&self, claim: Claim, read: Read) -> Curve {
        curve(claim, self.valuations.iter().map(|valuation| read(valuation.claim(claim))))
    }

    fn panel(&self, what: &str, y_label: &str, claims: &[Claim], read: Read) -> Panel {
        let curves: Vec<Curve> = claims.iter().map(|&claim| self.curve(claim, read)).collect();
        Panel::new(&format!("{what}, {}", self.grade), self.label, y_label, &self.x, curves)
    }

    /// Adds the risky bonds' two-factor hedges, dashed, to a panel of one-factor hedges.
    fn with_two_factors(&self, mut panel: Panel, read: Read) -> Panel {
        for curve in RISKY.map(|claim| self.curve(claim, read)) {
            panel.curves.push(Curve { name: curve.name + ", two factors", dashed: true, ..curve });
        }
        panel
    }

    fn host_hedges(&self) -> Panel {
        let panel = self.panel("Host hedge", "host bonds per bond", &OPTIONED, |v| v.host_hedge);
        self.with_two_factors(panel, |v| v.two_factor_host_hedge)
    }

    fn equity_hedges(&self) -> Panel {
        let panel = self.panel("Equity hedge", "share of all equity", &RISKY, |v| v.equity_hedge);
        Panel { ceiling: Some(4.0), ..self.with_two_factors(panel, |v| v.two_factor_equity_hedge) }
    }

    fn spreads(&self) -> Panel {
        self.panel("Spread", "over the host (bp)", &OPTIONED, |v| v.spread.map(|s| s * 1e4)).decimals(1)
    }
}

struct Grade {
    by_host: Axis,
    by_rate: Axis,
    by_firm: Axis,
    boundaries: Panel,
    slices: Vec<Slice>,
}

impl Grade {
    fn new(case: Case) -> Result<Self, Error> {
        let domain = SolutionDomain::default().short_rates(0.0, 0.15).firm_values(60.0, 220.0).times(TIMES);
        let solution = case.model()?.solve(&Method::default().with_steps(STEPS)?, &domain)?;
        let value = |rate: f64, firm_value: f64| Ok(solution.value(State::new(rate, firm_value))?);
        let axis = |label, x, valuations| Axis { grade: case.name, label, x, valuations };

        let firm_values = span(60.0, 220.0, POINTS);
        let valuations = sweep(&firm_values, |&firm_value| value(case.short_rate, firm_value))?;
        let by_firm = axis("firm value", firm_values, valuations);

        let rates = span(0.0, 0.15, POINTS);
        let mut valuations = sweep(&rates, |&rate| value(rate, case.firm_value))?;
        let by_rate = axis("short rate (%)", rates.iter().map(|r| 100.0 * r).collect(), valuations.clone());

        valuations.reverse();
        let hosts = valuations.iter().map(|valuation| valuation.riskless.price.value).collect();
        let by_host = axis("host bond price", hosts, valuations);
        let slices = sweep(TIMES, |time| Slice::new(&case, &solution, time))?;
        Ok(Self { slices, boundaries: boundaries(&case, &solution, &by_firm)?, by_host, by_rate, by_firm })
    }
}

fn boundaries(case: &Case, solution: &Solution, by_firm: &Axis) -> Result<Panel, Error> {
    let curves = sweep(OPTIONED, |claim| {
        let found = sweep(&by_firm.x, |&firm_value| Ok(solution.rate_boundary(claim, 0.0, firm_value)?))?;
        Ok(curve(claim, found.iter().map(|boundary| boundary.host_price_above.level())))
    })?;
    let title = format!("Exercise boundaries, {}", case.name);
    let panel = Panel::new(&title, by_firm.label, "critical host bond price", &by_firm.x, curves);
    let base = (case.firm_value, by_firm.valuations[0].riskless.price.value);
    Ok(Panel { bullet: Some(("base case", base)), ..panel })
}

/// The options, the bonds and the equity, each for both grades.
fn values(axes: [&Axis; 2]) -> [[Panel; 2]; 3] {
    [
        axes.map(|axis| axis.panel("Option", "value per 100", &OPTIONED, |v| Some(v.option_price))),
        axes.map(|axis| axis.panel("Bond", "price per 100", &Claim::ALL, |v| Some(v.price))),
        axes.map(|axis| axis.panel("Equity", "value per 100", &RISKY, |v| v.equity_value)),
    ]
}

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    let grades = sweep(GRADES, Grade::new)?;
    let (high, junk) = (&grades[0], &grades[1]);
    let (by_host, by_firm) = ([&high.by_host, &junk.by_host], [&high.by_firm, &junk.by_firm]);
    let duration = |axis: &Axis| axis.panel("Duration", "years", &Claim::ALL, |v| v.duration);
    let durations = [&high.by_rate, &junk.by_firm].map(duration);
    let beta = |axis: &Axis| axis.panel("Bond beta", "beta on the firm", &RISKY, |v| v.bond_beta);
    let betas = [&junk.by_rate, &junk.by_firm].map(beta);
    let safe = Case { firm_value: statements::SAFE_FIRM, ..HIGH_GRADE }.model()?.value(&Method::default())?;
    let mut exhibits = vec![
        statements::figure_1(&values(by_host)),
        statements::figure_2(&values(by_firm)),
        statements::figure_3(&[high.by_rate.spreads(), junk.by_rate.spreads()]),
        statements::figure_4(&[high.boundaries.clone(), junk.boundaries.clone()]),
        statements::figure_5(&[by_host.map(Axis::host_hedges), by_firm.map(Axis::host_hedges), durations]),
        statements::figure_6(
            &[by_host.map(Axis::equity_hedges), by_firm.map(Axis::equity_hedges), betas],
            &safe,
        ),
    ];
    exhibits.extend(theorems::all(&Vec::from_iter(grades.into_iter().flat_map(|grade| grade.slices))));
    Ok(exhibits)
}
