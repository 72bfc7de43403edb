mod limits;
mod literal;
mod reference;

use credit_models::cao_wei::*;

use super::*;

#[derive(Clone)]
struct Case {
    rates: ShortRate,
    firm: Firm,
    bond: PromisedPayment,
    option: European,
    stock: Firm,
    correlation: f64,
    covenant: Covenant,
    rules: RecoverySharing,
}

impl Case {
    fn base() -> Self {
        let rates = vasicek(0.1, 0.2, 0.1, 0.02);
        Self {
            firm: firm(100.0, 0.2, 0.0, -0.25),
            bond: PromisedPayment::due(5.0, 50.0 / rates.zero_price(5.0)),
            option: European::call(100.0, 0.5),
            stock: firm(100.0, 0.25, 0.0, -0.4),
            correlation: 0.3,
            covenant: Covenant::covering(0.85),
            rules: RecoverySharing::default().bond_share(0.9),
            rates,
        }
    }

    fn model(&self) -> CaoWei {
        let option = WrittenOption::new(self.option, self.stock).firm_correlation(self.correlation);
        let model = CaoWei::new(self.bond, option, self.rates.clone(), self.firm).unwrap();
        model.with_covenant(self.covenant).unwrap().with_distribution(self.rules).unwrap()
    }
}

/// Two independent estimates must be within 3.5 standard errors.
#[track_caller]
fn assert_agree(ours: Estimate, theirs: Estimate) {
    assert!(
        (ours.value - theirs.value).abs() <= 3.5 * ours.error.hypot(theirs.error) + 1e-9,
        "{ours:?} against {theirs:?}"
    );
}
