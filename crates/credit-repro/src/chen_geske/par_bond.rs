//! Sections 5.2 and 5.3 and Figures 5 to 7: a 30-year 10% bond at par, and swaps on it.

use credit_math::roots;
use credit_models::chen_geske::{Convention, Hazard, HazardValue, Valuation};
use credit_models::prelude::*;

use super::as_run::{Tree, Values};
use super::cases::{
    FIFTY_STEPS, TEXT, beside_lattice, by_year, defaults, firm_owing, stated_rates, survival, thirty_years,
};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Curve, Exhibit, Proof, known, rounded, sweep};
use crate::text::{Row, number};

const FACE: Option<f64> = Some(100.0);
const PAR_VALUE: &str = "firm value for par";
const HAZARD: &str = "JT hazard (%)";
const RECOVERY_RATE: &str = "JT recovery rate (%)";
const HAZARD_SPREAD: &str = "JT swap spread (bp)";
/// The paper's ten steps a year.
const LATTICE_STEPS: usize = 300;

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let cases = sweep(TEXT.section("Figure 5").rows, Case::new)?;
    let [six, seven] = figures_6_and_7(&cases[1])?;
    Ok(vec![figure_5(&cases)?, six, seven, section_5_3(&cases[1..])?])
}

/// A firm whose debt is printed as being worth par.
struct Case {
    name: String,
    printed: Row,
    model: ChenGeske,
    valuation: Valuation,
    /// The tree that the printed numbers come from, its values, and the bond on its curve.
    tree: Tree,
    as_run: Values,
    on_its_curve: ChenGeske,
}

impl Case {
    fn new(printed: Row) -> Result<Self, Error> {
        let (volatility, value) = (number(printed.name), printed.number(PAR_VALUE));
        let model = firm_owing(value, volatility, &thirty_years(10.0), stated_rates()?)?;
        let valuation = model.value(&Method::default().with_tolerance(0.001)?)?;
        let tree = Tree::section_5()?;
        let as_run = tree.values(value, volatility, &thirty_years(10.0));
        let on_its_curve = ChenGeske::new(model.debts(), tree.curve()?, *model.firm())?;
        Ok(Self {
            name: format!("σ = {volatility}, V = {value}"),
            printed,
            model,
            valuation,
            tree,
            as_run,
            on_its_curve,
        })
    }

    /// The equity, and the firm value that puts the debt at par.
    fn comparisons(&self) -> Result<[Comparison; 2], Error> {
        let Self { name, printed, model, valuation, tree, as_run, .. } = self;
        let (lattice, ours) = (model.lattice_equity(LATTICE_STEPS)?, valuation.claims.equity_value);
        let equity = Comparison::new(name, "equity", printed.text("equity"), lattice, ours)
            .cause(FIFTY_STEPS, printed.number(PAR_VALUE) - as_run.debt);
        let lattice_equity = |value| model.with_firm_value(value).ok()?.lattice_equity(LATTICE_STEPS).ok();
        let excess = |log: f64| log.exp() - lattice_equity(log.exp()).unwrap_or(f64::NAN) - 100.0;
        let root = roots::increasing(excess, printed.number(PAR_VALUE).ln(), 0.08, [0.0, 20.0], 1e-5);
        let bond = Bond::maturing(30.0).coupon(0.1).frequency(Frequency::PerYear(1)).build()?;
        let ours = model.implied_firm_value(&bond.resolve(None)?, 100.0, &Method::default())?;
        let replica = root.map_or(f64::NAN, f64::exp);
        let on_tree =
            tree.firm_value_for_par(printed.number(PAR_VALUE), number(printed.name), &thirty_years(10.0));
        Ok([
            equity,
            Comparison::new(name, PAR_VALUE, printed.text(PAR_VALUE), replica, ours)
                .cause(FIFTY_STEPS, on_tree),
        ])
    }

    /// Section 5.3's rows on the tree. Its recovery is taken as par less the promised payments' value.
    fn swap_as_run(&self) -> Result<[f64; 9], Error> {
        let Values { debt, recovery, annuity, default_leg } = self.as_run;
        let recovery = 100.0 - (debt - recovery);
        let protection = 100.0 * default_leg - recovery;
        let reduced = self.on_its_curve.hazard_models(FACE, Convention::Printed)?;
        let fit = reduced.fit_jarrow_turnbull(100.0, recovery);
        let fitted = |read: &dyn Fn(Hazard) -> f64| fit.map_or(f64::NAN, read);
        Ok([
            recovery,
            100.0 * protection / annuity,
            recovery / default_leg,
            fitted(&|fit| 100.0 * fit.rate),
            fitted(&|fit| 100.0 * fit.recovery_rate),
            fitted(&|fit| 1e4 * reduced.jarrow_turnbull(fit).par_spread),
            100.0 * default_leg,
            protection,
            annuity,
        ])
    }

    /// What a Jarrow–Turnbull pair in percent gives on the tree's curve.
    fn at_pair(&self, pair: [Estimate; 2], read: fn(HazardValue) -> f64) -> Result<Estimate, Error> {
        let reduced = self.on_its_curve.hazard_models(FACE, Convention::Printed)?;
        let value = |[hazard, rate]: [f64; 2]| {
            Hazard::new(hazard / 100.0, rate / 100.0)
                .map_or(f64::NAN, |pair| read(reduced.jarrow_turnbull(pair)))
        };
        Ok(known(Estimate::propagate(pair, value)))
    }

    /// Section 5.3's rows. The fit is to par and the printed `recovery`, as the paper's is.
    fn swap(&self, convention: Convention, recovery: f64) -> Result<[Estimate; 9], Error> {
        let swap = self.valuation.swaps(FACE, convention)?[29];
        let reduced = self.model.hazard_models(FACE, convention)?;
        let fit = reduced.fit_jarrow_turnbull(100.0, recovery);
        let fitted = |read: &dyn Fn(Hazard) -> f64| known(fit.map(|fit| Estimate::exact(read(fit))));
        let recovered = self.valuation.recovery_value;
        Ok([
            recovered,
            known(swap.par_spread) * 1e4,
            known(Estimate::propagate([recovered, swap.default_leg], |[recovered, leg]| recovered / leg)),
            fitted(&|fit| 100.0 * fit.rate),
            fitted(&|fit| 100.0 * fit.recovery_rate),
            fitted(&|fit| 1e4 * reduced.jarrow_turnbull(fit).par_spread),
            swap.default_leg * 100.0,
            swap.protection_leg * 100.0,
            swap.premium_leg,
        ])
    }
}

fn figure_5(cases: &[Case]) -> Result<Exhibit, Error> {
    let curves = cases.iter().enumerate().map(|(colour, case)| survival(&case.name, colour, &case.valuation));
    let figure = TEXT.figure("Figure 5", [by_year("Survival", &Vec::from_iter(curves))]);
    Ok(figure.with(beside_lattice(sweep(cases, Case::comparisons)?.concat())))
}

fn figures_6_and_7(case: &Case) -> Result<[Exhibit; 2], Error> {
    let mut alive = vec![survival("structural", 0, &case.valuation)];
    let mut failing = vec![defaults("structural", 0, &case.valuation)];
    let hazards = [("Jarrow–Turnbull, 8.38%", 0.0838), ("Duffie–Singleton, 8%", 0.08)];
    for (colour, (name, hazard)) in (1..).zip(hazards) {
        let left = |year: i32| 100.0 * f64::exp(-hazard * f64::from(year));
        alive.push(Curve::exact(name, colour, (1..=30).map(left)).dashed());
        failing.push(Curve::exact(name, colour, (1..=30).map(|year| left(year - 1) - left(year))).dashed());
    }
    let panels = [by_year("(a) Survival", &alive), by_year("(b) Default in each year", &failing)];
    let mut six = TEXT.figure("Figure 6", panels);
    let above: Vec<bool> = alive[0].less(&alive[1]).points().map(|gap| gap.value > 0.0).collect();
    let crossings = above.array_windows().filter(|[a, b]| a != b).count();
    let text = "Survival starts above Jarrow–Turnbull's and crosses it twice";
    six.check_with(text, above[0] && crossings == 2, format!("crossings: {crossings}"));
    let price = |model: &ChenGeske| -> Result<Estimate, InputError> {
        let reduced = model.hazard_models(FACE, Convention::Printed)?;
        let price = |[hazard, rate]: [f64; 2]| {
            Hazard::new(hazard, rate).map_or(f64::NAN, |pair| reduced.duffie_singleton(pair))
        };
        // The caption has the hazard as 8.00%.
        Ok(known(Estimate::propagate([rounded("0.0800"), rounded("0.4887")], price)))
    };
    let (stated, as_run) = (price(&case.model)?, price(&case.on_its_curve)?);
    let evidence = format!("it gives {:.2}, and {:.2} on the tree's curve", stated.value, as_run.value);
    let text = "The Duffie–Singleton pair of 8% and 48.87% prices the bond at par";
    six.check_identity(text, Proof::new(evidence, stated.min(as_run), Estimate::exact(100.0)));

    let mut seven = TEXT.figure("Figure 7", [by_year("Default in each year", &failing[..2])]);
    let peak = failing[0].peak() + 1;
    let evidence = format!("it peaks in year {peak}");
    seven.check_with("The structural default curve is humped", (2..30).contains(&peak), evidence);
    let protection = rounded("62.33") - rounded("26.86");
    let evidence = format!("the printed legs give {:.2}, as the text says", protection.value);
    seven.check_arithmetic(
        "The caption: the protection is worth 35.20",
        Proof::new(evidence, protection, rounded("35.20")),
    );
    Ok([six, seven])
}

fn section_5_3(cases: &[Case]) -> Result<Exhibit, Error> {
    let printed = TEXT.section("Section 5.3");
    let mut rows = Vec::new();
    for case in cases {
        let recovery = printed.row("recovery").number(&case.name);
        let literal = case.swap(Convention::Printed, recovery)?;
        let inferred = case.swap(Convention::Inferred, recovery)?;
        let as_run = case.swap_as_run()?;

        let pair = [HAZARD, RECOVERY_RATE].map(|name| printed.row(name).rounded(&case.name));
        let price = case.at_pair(pair, |value| value.debt_value)?;
        let text = format!("the printed pair prices the par bond at {:.2} on the tree's curve", price.value);
        let misses_par = Proof::new(text, price, Estimate::exact(100.0));
        let rate = pair[1].value * recovery / case.at_pair(pair, |value| value.recovery_value)?.value;
        let spread = 1e4 * case.at_pair(pair, |value| value.par_spread)?.value;

        for (k, row) in printed.rows.iter().enumerate() {
            let Some(text) = row.cell(&case.name) else { continue };
            let compared = Comparison::new(&case.name, row.name, text, inferred[k].value, literal[k]);
            let compared = compared.cause(FIFTY_STEPS, as_run[k]).at("Section 5.3", row.name, &case.name);
            rows.push(match row.name {
                HAZARD => compared.proof(misses_par.clone()),
                RECOVERY_RATE => compared.cause("the printed hazard and recovery, on the tree's curve", rate),
                HAZARD_SPREAD => compared.cause("equation 34 at the printed pair", spread),
                _ => compared,
            });
        }
    }
    let table = TEXT.comparisons("Section 5.3", Comparisons::beside("inferred convention", rows));
    Ok(table.laid_out([TEXT.layout("Section 5.3")]))
}
