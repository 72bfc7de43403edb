//! A portfolio's totals.

use credit_io::digits::fixed;
use credit_math::Estimate;
use credit_models::reduced_form::KEY_RATES;
use credit_models::results::{LIKELY_SPREADS, Report, shared as key};

use super::keys::*;
use super::pricing::Pricer;
use super::remarks::{Tally, counted};
use super::rows::Row;
use crate::Monitor;

const BASIS_POINT: f64 = 1e-4;

/// The sum over the rows of a number times the market value.
#[derive(Clone, Copy)]
struct Weighted(Estimate);

impl Default for Weighted {
    fn default() -> Self {
        Self(Estimate::exact(0.0))
    }
}

#[derive(Default)]
pub struct Totals {
    /// If not, there is taken to be 100 of face of each bond.
    has_faces: bool,
    rows: usize,
    priced: usize,
    yields_only: usize,
    compared: usize,
    disagreeing: usize,
    remarks: Tally,
    short_of_tolerance: usize,
    with_rough_risk: usize,
    without_face: usize,
    with_unlikely_spread: usize,
    market_value: f64,
    oas: Weighted,
    duration: Weighted,
    convexity: Weighted,
    spread_duration: Weighted,
    key_rate_durations: Vec<Weighted>,
    scenario_returns: Vec<Weighted>,
}

impl Totals {
    pub fn new(pricer: &Pricer, has_faces: bool) -> Self {
        Self {
            has_faces,
            key_rate_durations: vec![Weighted::default(); if pricer.key_rates { KEY_RATES.len() } else { 0 }],
            scenario_returns: vec![Weighted::default(); pricer.scenarios.len()],
            ..Self::default()
        }
    }

    pub fn add(&mut self, whole: &Row) {
        self.rows += 1;
        let Ok(priced) = &whole.outcome else { return };
        self.remarks.add(&whole.id, &priced.remarks);
        self.compared += usize::from(priced.agrees.is_some());
        self.disagreeing += usize::from(priced.agrees == Some(false));
        let Ok(row) = &priced.solved else {
            self.yields_only += 1;
            return;
        };
        let face = if self.has_faces { priced.current_face() } else { Some(100.0) };
        self.priced += 1;
        self.short_of_tolerance += usize::from(!row.tolerance_met);
        self.with_rough_risk += usize::from(!row.risk.is_accurate());
        self.without_face += usize::from(face.is_none());
        self.with_unlikely_spread += usize::from(!LIKELY_SPREADS.contains(&row.short_spread.value));

        let weight = priced.market_value(face.unwrap_or(0.0));
        let add = |sum: &mut Weighted, number: Estimate| sum.0 = sum.0 + number * weight;
        self.market_value += weight;
        add(&mut self.oas, row.oas);
        add(&mut self.duration, row.risk.duration);
        add(&mut self.convexity, row.risk.convexity);
        add(&mut self.spread_duration, row.risk.spread_duration);
        self.key_rate_durations
            .iter_mut()
            .zip(&row.key_rates)
            .for_each(|(sum, &duration)| add(sum, duration));
        for (sum, &price) in self.scenario_returns.iter_mut().zip(&row.scenarios) {
            add(sum, (price - Estimate::exact(priced.price)) * (priced.price + priced.accrued).recip());
        }
    }

    pub fn report(&self, pricer: &Pricer, monitor: &Monitor<'_>) -> Report {
        let mean =
            |sum: &Weighted| Some(sum.0 * self.market_value.recip()).filter(|mean| mean.value.is_finite());
        let Self { rows, priced, .. } = *self;
        let read = counted(rows, "row", "rows");
        let mut report = Report::new(format!("{read}: {priced} priced, {} not priced", rows - priced));
        report.put(ROWS, rows);
        report.put(PRICED, priced);
        report.put(NOT_PRICED, rows - priced);
        report.section(match self.has_faces {
            true => "Totals; means are by market value",
            false => "Totals for 100 of face of each; means are by market value",
        });
        report.put(MARKET_VALUE, self.market_value);
        report.put(key::OAS, mean(&self.oas));
        report.put(key::DURATION.labelled(key::EFFECTIVE_DURATION.label), mean(&self.duration));
        report.put(key::CONVEXITY, mean(&self.convexity));
        report.put(DV01, self.duration.0 * BASIS_POINT);
        report.put(SPREAD_DV01, self.spread_duration.0 * BASIS_POINT);
        report.put(key::EFFECTIVE_DURATION.unlabelled(), mean(&self.duration));
        report.put(key::SPREAD_DURATION, mean(&self.spread_duration));
        report.put(YIELDS_ONLY.unlabelled(), self.yields_only);
        report.put(COMPARED.unlabelled(), self.compared);
        report.put(DISAGREEING.unlabelled(), self.disagreeing);
        if pricer.key_rates {
            report.section("Key rates");
            report.list(key::KEY_RATES, &KEY_RATES, f64::clone);
            report.list(key::KEY_RATE_DURATIONS, &self.key_rate_durations, mean);
            report.list(KEY_RATE_DV01S, &self.key_rate_durations, |sum| sum.0 * BASIS_POINT);
        }
        if !pricer.scenarios.is_empty() {
            report.section("Scenarios");
            report.list(SCENARIOS, &pricer.scenarios, |scenario| scenario.key.name.replace("_price", ""));
            report.list(SCENARIO_GAINS, &self.scenario_returns, |sum| sum.0);
            report.list(SCENARIO_RETURNS, &self.scenario_returns, mean);
        }
        if let count @ 1.. = self.short_of_tolerance {
            let tolerance = fixed(pricer.method.tolerance(), 6);
            let prices = counted(count, "price misses", "prices miss");
            report.warn(format!("{prices} the tolerance of {tolerance}; see oas_error"));
        }
        if let count @ 1.. = self.with_rough_risk {
            let rows = counted(count, "row misses", "rows miss");
            report.warn(format!(
                "{rows} the accuracy of 0.02 or 1% in a duration, or 20 or 10% in the convexity"
            ));
        }
        if let count @ 1.. = self.without_face {
            let rows =
                counted(count, "priced row has no face, and counts", "priced rows have no face, and count");
            report.warn(format!("{rows} for nothing in the totals"));
        }
        if let count @ 1.. = self.with_unlikely_spread {
            let advice = "check their prices, coupons and calls";
            report.warn(format!("the spread is below -2% or above 50% in {count} of the rows; {advice}"));
        }
        if let count @ 1.. = self.yields_only {
            let rows = counted(
                count,
                "row has yields but no spread, and is",
                "rows have yields but no spread, and are",
            );
            report.warn(format!("{rows} left out of the totals"));
        }
        if let compared @ 1.. = self.compared {
            let text = format!(
                "{} of {} with the file's own yields or durations",
                self.disagreeing,
                counted(compared, "row disagrees", "rows disagree")
            );
            if self.disagreeing > 0 { report.warn(text) } else { monitor.using(text) }
        }
        self.remarks.say(&mut report, monitor);
        report
    }
}
