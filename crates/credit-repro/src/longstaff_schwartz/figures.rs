//! Figures 1 to 8, each with the exact curves and the printed formula's, and what the text says of them.

use credit_io::digits::fixed;
use credit_models::longstaff_schwartz::RiskyZeroQuote;
use credit_models::prelude::*;

use super::case::{BASE, Case, TEXT};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Curve, Exhibit, Panel, clearly_positive, known, span, sweep};

const RATES: [f64; 3] = [0.04, 0.07, 0.1];
const YEARLY: &str = "the printed formula with yearly coupons";

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    sweep([figure_1, figure_2, figure_3, figure_4, figure_5, figure_6, figure_7, figure_8], |figure| figure())
}

/// The half-years out to 20.
fn maturities() -> Vec<f64> {
    span(0.5, 20.0, 40)
}

/// The place of a maturity among [`maturities`].
fn place(maturity: f64) -> usize {
    (2.0 * maturity) as usize - 1
}

/// The maturity at which a curve is highest.
fn peak(curve: &Curve) -> f64 {
    maturities()[curve.peak()]
}

fn method(engine: Engine) -> Result<Method, InputError> {
    Method::new(engine).with_tolerance(0.001)
}

/// What a figure plots, at each of the [`maturities`].
type Plot = fn(Case, &Method) -> Values;
type Values = Result<Vec<Option<Estimate>>, Error>;

/// Reads a number from one kind of a figure's curves.
type Read<'a> = &'a dyn Fn(&[Curve]) -> Estimate;

fn zero_prices(case: Case, method: &Method) -> Values {
    let zeros = case.model()?.zeros(&maturities(), case.writedown, method)?;
    Ok(zeros.iter().map(|zero| Some(zero.price)).collect())
}

fn spreads(case: Case, method: &Method) -> Values {
    let bonds = sweep(maturities(), |maturity| Ok(case.bond(maturity)?))?;
    Ok(case.model()?.value_all(&bonds, method)?.iter().map(|bond| Some(bond.spread? * 1e4)).collect())
}

/// The printed formula's spreads if coupons are paid, and yields compound, once a year. The paper does not say.
fn yearly_spreads(case: Case, maturities: &[f64]) -> Result<Curve, Error> {
    let bonds = sweep(maturities, |&maturity| Ok(case.bond_paying(maturity, 1)?))?;
    let values = case.model()?.value_all(&bonds, &Method::new(Engine::Paper))?;
    Ok(Curve::exact("", 0, values.iter().map(|bond| 1e4 * known(bond.spread).value)))
}

/// Payments of the short rate on the day that it is set.
fn same_day() -> Vec<(f64, f64)> {
    maturities().into_iter().map(|time| (time, time)).collect()
}

fn floating_values(case: Case, method: &Method) -> Values {
    let payments = case.model()?.floating_payments(&same_day(), case.writedown, method)?;
    Ok(payments.iter().map(|paid| Some(paid.value)).collect())
}

fn floating_ratios(case: Case, method: &Method) -> Values {
    let payments = case.model()?.floating_payments(&same_day(), case.writedown, method)?;
    Ok(payments.iter().map(|paid| Some(paid.value * (1.0 / paid.riskless_value))).collect())
}

/// A figure's curves, one of each kind for each value of a parameter.
struct Family {
    exact: Vec<Curve>,
    printed: Vec<Curve>,
}

impl Family {
    fn new(plot: Plot, symbol: &str, values: &[f64], case: fn(f64) -> Case) -> Result<Self, Error> {
        let curves = sweep(0..values.len(), |k| {
            let name = format!("{symbol} = {}", values[k]);
            let solve = |engine| plot(case(values[k]), &method(engine)?);
            // The formula's own values are exact; their distance from the model is what the chart shows.
            let own = solve(Engine::Paper)?.into_iter().map(|y| Some(Estimate::exact(y?.value)));
            let printed = Curve::new(&format!("{name}, printed"), k, own).dashed();
            Ok((Curve::new(&name, k, solve(Engine::Accurate)?), printed))
        })?;
        let (exact, printed) = curves.into_iter().unzip();
        Ok(Self { exact, printed })
    }

    /// Whether each exact curve lies above the one before.
    fn climbs(&self) -> bool {
        self.exact.array_windows().all(|[before, after]| after.tops(before))
    }

    fn descends(&self) -> bool {
        self.exact.array_windows().all(|[before, after]| before.tops(after))
    }

    fn compare(&self, case: &str, quantity: &'static str, printed: &str, read: Read<'_>) -> Comparison {
        Comparison::new(case, quantity, printed, read(&self.printed).value, read(&self.exact))
            .replica_as_cause("the printed formula")
    }

    fn figure(&self, label: &str, y_label: &str, decimals: usize) -> Exhibit {
        let pairs = self.exact.iter().zip(&self.printed);
        let curves: Vec<Curve> = pairs.flat_map(|(exact, printed)| [exact, printed]).cloned().collect();
        let panel = Panel::new(TEXT.section(label).title, "maturity (years)", y_label, &maturities(), curves);
        TEXT.figure(label, [panel.decimals(decimals)])
    }

    /// `rows` are the numbers that the text reads from the figure.
    fn spread_figure(&self, label: &str, rows: Vec<Comparison>) -> Exhibit {
        let numbers = Comparisons::beside("printed formula", rows);
        let figure = self.figure(label, "spread of the 8% bond (bp)", 1);
        if numbers.rows.is_empty() { figure } else { figure.with(numbers) }
    }
}

fn figure_1() -> Result<Exhibit, Error> {
    const NEAR: Case = Case { ratio: 1.05, writedown: 0.9, ..BASE };
    let family = Family::new(zero_prices, "r", &RATES, |short_rate| Case { short_rate, ..NEAR })?;
    let mut figure = family.figure("Figure 1", "price of 1", 4);
    let zeros = NEAR.model()?.zeros(&maturities(), NEAR.writedown, &Method::default())?;
    let rising = |zeros: &[RiskyZeroQuote]| zeros.iter().all(|zero| clearly_positive(zero.rate_slope));
    let slope = |years: f64| format!("{} at {years}", fixed(zeros[place(years)].rate_slope.value, 3));
    let short = &zeros[..=place(3.0)];
    let evidence = format!("dP/dr is {} years", [1.0, 2.0, 3.0, 20.0].map(slope).join(", "));
    figure.check_with("The price rises with r for maturities under three years", rising(short), evidence);
    Ok(figure)
}

fn figure_2() -> Result<Exhibit, Error> {
    let family = Family::new(spreads, "X", &[1.5, 2.0, 2.5, 4.0], |ratio| Case { ratio, ..BASE })?;
    let spread = family.compare("X = 2, 10 years", "spread (bp)", "60", &|curves| curves[1].at(place(10.0)));
    let mut figure = family.spread_figure("Figure 2", vec![spread.about_tens()]);
    let hump = peak(&family.exact[0]);
    let evidence = format!("X = 1.5 peaks at {hump} years");
    figure.check_with("A weak firm's curve is humped", family.exact[0].is_humped(), evidence);
    figure.check_with("A strong firm's curve rises throughout", family.exact[3].rises(), "X = 4".into());
    figure.check("Spreads fall as X rises", family.descends());
    Ok(figure)
}

fn figure_3() -> Result<Exhibit, Error> {
    let family = Family::new(spreads, "w", &[0.25, 0.5, 0.75], |writedown| Case { writedown, ..BASE })?;
    let peak_of = |k: usize, name, printed| {
        family.compare(name, "maturity of the peak", printed, &|curves| Estimate::exact(peak(&curves[k])))
    };
    let years = span(1.0, 12.0, 12);
    let yearly = yearly_spreads(Case { writedown: 0.75, ..BASE }, &years)?;
    let flat = "the text says nearly ten; the top is flat, and yearly coupons come no nearer";
    let peaks = vec![
        peak_of(0, "w = 0.25", "8"),
        peak_of(2, "w = 0.75", "10").cause(YEARLY, years[yearly.peak()]).tried(flat),
    ];
    let mut figure = family.spread_figure("Figure 3", peaks);
    figure.check("Spreads rise with the writedown", family.climbs());
    let widest = peak(&family.exact[2].less(&family.exact[0]));
    let text = "Priority matters more at medium term than at either end";
    figure.check_with(
        text,
        family.exact[2].less(&family.exact[0]).is_humped(),
        format!("the gap is widest at {widest} years"),
    );
    Ok(figure)
}

fn figure_4() -> Result<Exhibit, Error> {
    let family = Family::new(spreads, "r", &RATES, |short_rate| Case { short_rate, ..BASE })?;
    let mut figure = family.spread_figure("Figure 4", Vec::new());
    let fall = family.exact[0].less(&family.exact[2]).at(place(10.0));
    let evidence = format!("by {} bp at 10 years, from 4% to 10%", fixed(fall.value, 1));
    figure.check_with("Spreads fall as r rises", family.descends(), evidence);
    Ok(figure)
}

fn figure_5() -> Result<Exhibit, Error> {
    let family =
        Family::new(spreads, "σ²", &[0.04, 0.06, 0.09], |firm_variance| Case { firm_variance, ..BASE })?;
    let largest = [(0, "σ² = 0.04", "60"), (2, "σ² = 0.09", "300")].map(|(k, name, printed)| {
        family.compare(name, "largest spread (bp)", printed, &|curves| curves[k].at(curves[k].peak()))
    });
    let mut figure = family.spread_figure("Figure 5", largest.map(Comparison::about_tens).into());
    let (calm, wild) = (peak(&family.exact[0]), peak(&family.exact[2]));
    let evidence = format!("{calm} years and {wild} years");
    figure.check_with("The peaks fall at different maturities", calm != wild, evidence);
    Ok(figure)
}

fn figure_6() -> Result<Exhibit, Error> {
    let family = Family::new(spreads, "ρ", &[-0.5, 0.0, 0.5], |correlation| Case { correlation, ..BASE })?;
    let gap = |curves: &[Curve]| curves[2].less(&curves[0]).at(place(8.0));
    let row = family.compare("ρ from -0.5 to 0.5, 8 years", "widening (bp)", "27", &gap);
    let yearly =
        |correlation| Ok::<_, Error>(yearly_spreads(Case { correlation, ..BASE }, &[8.0])?.at(0).value);
    let mut figure = family.spread_figure("Figure 6", vec![row.cause(YEARLY, yearly(0.5)? - yearly(-0.5)?)]);
    figure.check("Spreads rise with the correlation", family.climbs());
    let spread = |correlation: f64, short_rate: f64| -> Result<Estimate, Error> {
        let model = Case { correlation, short_rate, ..BASE }.model()?;
        Ok(known(model.zeros(&[10.0], BASE.writedown, &method(Engine::Accurate)?)?[0].spread) * 1e4)
    };
    let (low, high) = (spread(-0.5, 0.04)? - spread(-0.5, 0.05)?, spread(0.5, 0.04)? - spread(0.5, 0.05)?);
    let [a, b] = [low, high].map(|response| fixed(response.value, 2));
    let evidence = format!("a point more narrows a 10-year zero by {a} bp at ρ = -0.5 and {b} bp at 0.5");
    figure.check_with("So does their response to rates (Section IV)", clearly_positive(high - low), evidence);
    Ok(figure)
}

fn figure_7() -> Result<Exhibit, Error> {
    let family = Family::new(floating_values, "r", &RATES, |short_rate| Case { short_rate, ..BASE })?;
    let mut figure = family.figure("Figure 7", "value per unit of notional", 5);
    let gain = family.exact[0].at(place(1.5)) - family.exact[0].at(place(0.5));
    let evidence = format!("by {} from 0.5 to 1.5 years at r = 4%", fixed(gain.value, 5));
    figure.check_with("The value can rise with maturity", clearly_positive(gain), evidence);
    let payment = BASE.model()?.floating_payments(&[(1.0, 1.0)], BASE.writedown, &Method::default())?[0];
    let evidence = format!("dF/dr is {} at 1 year", fixed(payment.rate_slope.value, 3));
    figure.check_with("The value can rise with r", clearly_positive(payment.rate_slope), evidence);
    Ok(figure)
}

fn figure_8() -> Result<Exhibit, Error> {
    let family = Family::new(floating_ratios, "X", &[1.5, 2.0, 2.5], |ratio| Case { ratio, ..BASE })?;
    let mut figure = family.figure("Figure 8", "ratio", 4);
    let ratios = [0, 1, 2].map(|k| fixed(family.exact[k].at(place(10.0)).value, 3)).join(", ");
    let evidence = format!("{ratios} at 10 years");
    figure.check_with("The ratio depends on X, and rises with it", family.climbs(), evidence);
    Ok(figure)
}
