//! Seeded random jobs over wide but realistic ranges.

use credit_models::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The generator.
pub struct Draw(Xoshiro256PlusPlus);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    fn log_between(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    /// Flat, Vasicek or CIR. About one CIR rate in five breaks the Feller condition.
    pub fn rates(&mut self) -> ShortRate {
        let (start, volatility) = match self.between(0.0, 1.0) {
            ..0.15 => return ShortRate::flat(self.between(-0.01, 0.1)).unwrap(),
            ..0.55 => (ShortRate::vasicek(self.between(-0.01, 0.1)), self.between(0.002, 0.025)),
            _ => (ShortRate::cir(self.between(0.002, 0.1)), self.between(0.02, 0.2)),
        };
        let start = start.mean_reversion(self.log_between(0.04, 1.5)).long_run_rate(self.between(0.02, 0.08));
        start.volatility(volatility).build().unwrap()
    }

    pub fn firm(&mut self) -> Firm {
        let payout = if self.chance(0.3) { 0.0 } else { self.between(-0.02, 0.08) };
        let firm = Firm::worth(self.log_between(85.0, 350.0)).volatility(self.log_between(0.08, 0.6));
        firm.payout(payout).rate_correlation(self.between(-0.8, 0.8)).build().unwrap()
    }

    /// Continuous, periodic or no coupons; American or Bermudan calls, with lock-outs and step-downs.
    pub fn bond(&mut self) -> CashFlows {
        self.terms().0.build().unwrap().resolve(None).unwrap()
    }

    /// With the maturity.
    fn terms(&mut self) -> (BondBuilder, f64) {
        let maturity = self.log_between(0.5, 30.0);
        let coupon = if self.chance(0.08) { 0.0 } else { self.between(0.02, 0.12) };
        let mut bond = Bond::maturing(maturity).coupon(coupon);
        if self.chance(0.4) {
            bond = bond.frequency(Frequency::Continuous);
        } else {
            bond = bond.frequency(Frequency::PerYear([1, 2, 2, 4][self.0.random_range(0..4)]));
            if self.chance(0.35) {
                bond = bond.call_dates(CallDates::Coupon);
            }
        }
        let first = if self.chance(0.4) { 0.0 } else { self.between(0.05, 0.6) * maturity };
        let premium = if self.chance(0.5) { 0.0 } else { self.between(0.0, 5.0) };
        bond = bond.call(Call::starting(first, 100.0 + premium));
        if premium > 0.0 && self.chance(0.6) {
            bond = bond.call(Call::starting(first + 0.2 * maturity, 100.0));
        }
        (bond, maturity)
    }

    /// A Longstaff–Schwartz job: a zero, a coupon bond or a floating note.
    pub fn first_passage(&mut self) -> (LongstaffSchwartz, Issue) {
        let rates = ShortRate::vasicek(self.between(-0.01, 0.1)).mean_reversion(self.log_between(0.03, 2.5));
        let rates =
            rates.long_run_rate(self.between(0.02, 0.08)).volatility(self.between(-0.003, 0.03).max(0.0));
        let firm = self.firm();
        let model =
            LongstaffSchwartz::new(rates.build().unwrap(), firm, firm.value() / self.log_between(1.03, 4.0));
        let bond = Bond::maturing(self.log_between(0.5, 30.0));
        let bond = match self.between(0.0, 1.0) {
            ..0.25 => bond,
            ..0.65 => bond.coupon(self.between(0.02, 0.12)),
            _ => bond.floating(
                Floating::plus(self.between(0.0, 0.04)).with_tenor(self.between(-10.0, 10.0).max(0.0)),
            ),
        };
        (
            model.unwrap(),
            Issue::new(bond.build().unwrap().resolve(None).unwrap(), self.between(0.2, 1.0)).unwrap(),
        )
    }

    /// Up to eight uneven debts, flat or Vasicek rates, and a firm from deep distress to safety.
    pub fn capital_structure(&mut self) -> (Vec<PromisedPayment>, ShortRate, Firm) {
        let (count, horizon) = (self.0.random_range(1..=8), self.log_between(0.5, 30.0));
        let mut due = 0.0;
        let debt = |_| {
            due += self.between(0.2, 1.8) * horizon / f64::from(count);
            PromisedPayment::due(due, self.log_between(0.1, 2.5) * 100.0 / f64::from(count))
        };
        let debts = (0..count).map(debt).collect();
        (debts, self.gaussian(), self.firm())
    }

    /// A Berndt job on a bond of up to 12 years that can be called on its coupon dates.
    pub fn affine(&mut self) -> Berndt {
        let maturity = self.log_between(1.5, 12.0);
        let call =
            Call::starting(self.between(0.0, 0.6) * maturity, 100.0 + self.between(-2.0, 3.0).max(0.0));
        let bond = Bond::maturing(maturity)
            .coupon(self.between(0.04, 0.11))
            .call(call)
            .call_dates(CallDates::Coupon);
        let rates =
            AffineRates::new(AffineParameters::default(), self.between(0.0, 0.09), self.between(40.0, 150.0));
        let mut process = credit_models::berndt::SpreadProcess::default();
        (process.constant, process.rate_loading) = (self.between(0.0, 0.03), self.between(-1.0, 0.2));
        (process.mean_reversion, process.volatility) =
            (self.between(-1.0, 1.0).max(0.0), self.between(-0.003, 0.025).max(0.0));
        Berndt::new(
            bond.build().unwrap().resolve(None).unwrap(),
            rates.unwrap(),
            process,
            self.between(0.0, 0.05),
        )
        .unwrap()
    }

    pub fn gaussian(&mut self) -> ShortRate {
        std::iter::repeat_with(|| self.rates()).find(|rates| rates.kind().is_gaussian()).unwrap()
    }

    /// A reduced-form job on a curve of any slope. Some have a put, a notice period or a random spread.
    pub fn reduced_form(&mut self) -> ReducedForm {
        let (mut bond, maturity) = self.terms();
        if self.chance(0.25) {
            bond = bond.put(Put::on(self.between(0.2, 0.8) * maturity, self.between(92.0, 100.0)));
        }
        let flows =
            bond.notice_days(if self.chance(0.3) { 30 } else { 0 }).build().unwrap().resolve(None).unwrap();
        let level = self.between(0.0, 0.06);
        let points = [1.0, 5.0, 30.0].map(|maturity| (maturity, level + self.between(-0.01, 0.01)));
        let rates = ShortRate::hull_white(Curve::from_zero_rates(&points, Compounding::Continuous).unwrap());
        let rates = rates.mean_reversion(self.log_between(0.01, 0.5)).volatility(self.between(0.003, 0.02));
        let mut spread = Spread::constant(self.log_between(0.002, 0.08));
        if self.chance(0.3) {
            spread = spread
                .volatility(self.between(0.002, 0.015))
                .mean_reversion(self.log_between(0.1, 1.5))
                .rate_correlation(self.between(-0.7, 0.5));
        }
        ReducedForm::new(flows, rates.build().unwrap(), spread).unwrap()
    }

    /// An Acharya–Carpenter job. One in five has a default threshold.
    pub fn model(&mut self) -> AcharyaCarpenter {
        let model = AcharyaCarpenter::new(self.bond(), self.rates(), self.firm()).unwrap();
        let threshold = DefaultRule::Threshold(self.between(0.3, 0.95) * model.today().firm_value.min(115.0));
        if self.chance(0.2) { model.with_default_rule(threshold).unwrap() } else { model }
    }
}
