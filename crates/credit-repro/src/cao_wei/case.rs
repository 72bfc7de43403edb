//! The paper's inputs.

use credit_firm::johnson_stulz;
use credit_models::cao_wei::{Basis, Covenant, RecoverySharing, Split, Valuation, WrittenOption};
use credit_models::prelude::*;

use crate::Error;
use crate::text::Text;

pub(super) const TEXT: Text = Text(include_str!("paper.md"));

#[derive(Debug, Clone, Copy)]
pub(super) struct Case {
    pub spot: f64,
    pub expiry: f64,
    pub maturity: f64,
    pub debt_ratio: f64,
    pub bond_cover: f64,
    /// The firm's correlations with the rate and with the stock.
    pub rate_correlation: f64,
    pub stock_correlation: f64,
    pub basis: Basis,
    pub split: Split,
}

pub(super) const BASE: Case = Case {
    spot: 100.0,
    expiry: 0.5,
    maturity: 5.0,
    debt_ratio: 0.5,
    bond_cover: 0.85,
    rate_correlation: -0.25,
    stock_correlation: 0.3,
    basis: Basis::AtTheMoney,
    split: Split::Barrier,
};

pub(super) fn rates() -> Result<ShortRate, InputError> {
    ShortRate::vasicek(0.1).mean_reversion(0.2).long_run_rate(0.1).volatility(0.02).build()
}

impl Case {
    /// The stock and the firm.
    fn assets(&self) -> Result<[Firm; 2], InputError> {
        let stock = Firm::worth(self.spot).volatility(0.25).rate_correlation(-0.4).build()?;
        Ok([stock, Firm::worth(100.0).volatility(0.2).rate_correlation(self.rate_correlation).build()?])
    }

    pub fn model(&self) -> Result<CaoWei, InputError> {
        let [stock, firm] = self.assets()?;
        let option = WrittenOption::new(European::call(100.0, self.expiry), stock)
            .firm_correlation(self.stock_correlation);
        // The paper adds its proviso for this combination alone.
        let waiver = self.basis == Basis::AtTheMoney && self.split == Split::Market;
        let face = 100.0 * self.debt_ratio / rates()?.zero_price(self.maturity);
        CaoWei::new(PromisedPayment::due(self.maturity, face), option, rates()?, firm)?
            .with_covenant(Covenant::covering(self.bond_cover).basis(self.basis).waiver(waiver))?
            .with_distribution(RecoverySharing::by(self.split).bond_share(0.9))
    }

    pub fn value(&self, paths: usize) -> Result<Valuation, Error> {
        Ok(self.model()?.value(&Method::default().with_paths(paths)?)?)
    }

    /// Briys and de Varenne's spread, in percent.
    pub fn spread_alone(&self) -> Result<f64, InputError> {
        let model = self.model()?;
        Ok(100.0 * model.spread(model.briys_de_varenne_value()?).unwrap_or(f64::NAN))
    }

    /// The paper's fault: the riskless discount factor times the risk-neutral mean of the payoff, as if
    /// the two were independent.
    pub fn faulty_johnson_stulz(&self) -> Result<f64, InputError> {
        let rates = rates()?;
        let moved = |asset: Firm| {
            let convexity =
                0.5 * (asset.log_variance(&rates, self.expiry)? - asset.volatility().powi(2) * self.expiry);
            let growth = (rates.mean_integral(self.expiry) + convexity).exp();
            asset.with_value(asset.value() * rates.zero_price(self.expiry) * growth)
        };
        let [stock, firm] = self.assets()?.map(moved);
        let call = European::call(100.0, self.expiry);
        johnson_stulz::value(call, [&stock?, &firm?], self.stock_correlation, &rates)
    }
}
