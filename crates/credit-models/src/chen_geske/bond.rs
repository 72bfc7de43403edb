//! A firm whose debts are the payments of one bond.

use credit_instruments::CashFlows;
use credit_math::Estimate;

use super::{ChenGeske, Claims, Valuation};
use crate::ex_coupon::SellersCoupon;

impl ChenGeske {
    /// The clean price per 100 of `bond`, whose [payments](crate::PromisedPayment::of_bond) must be this model's debts.
    /// Ex-coupon, the buyer has the whole debt less the seller's coupon, which ranks first.
    pub fn bond_price(&self, bond: &CashFlows, claims: &Claims) -> Estimate {
        let debt = claims.debt_value * (100.0 / bond.face());
        let dirty = (debt - Estimate::exact(self.owed_to_seller(bond))).clamp(0.0, f64::MAX);
        dirty - Estimate::exact(bond.accrued())
    }

    /// The same without default.
    pub(super) fn riskless_bond_price(&self, bond: &CashFlows) -> f64 {
        let sellers = SellersCoupon::of(bond).value_after(0.0, &self.rates);
        self.riskless_value() * (100.0 / bond.face()) - sellers - bond.accrued()
    }

    /// Its effective duration: that of the whole debt, with any seller's coupon taken out.
    pub(super) fn bond_duration(&self, bond: &CashFlows, value: &Valuation) -> Option<Estimate> {
        let whole = value.effective_duration()?;
        let sellers = self.owed_to_seller(bond);
        if sellers == 0.0 {
            return Some(whole);
        }
        let due = SellersCoupon::of(bond).due;
        let debt = value.claims.debt_value * (100.0 / bond.face());
        Estimate::propagate([whole, debt], |[years, debt]| {
            (years * debt - due * sellers) / (debt - sellers).max(0.0)
        })
    }

    /// For each date, the principal that is outstanding until then, in money.
    pub(super) fn principals(&self, bond: &CashFlows) -> Vec<f64> {
        let until = |due: f64| bond.events()[bond.event_index(due).saturating_sub(1)].outstanding;
        self.dates.iter().map(|date| bond.face() * (until(date.due) / 100.0)).collect()
    }

    /// Today's value of the seller's coupon, per 100.
    fn owed_to_seller(&self, bond: &CashFlows) -> f64 {
        SellersCoupon::of(bond).today(100.0 * self.firm.value() / bond.face(), &self.rates).value
    }
}
