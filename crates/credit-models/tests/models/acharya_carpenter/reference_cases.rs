//! Five jobs whose prices come from a separate finite-difference solver, confirmed by an explicit
//! scheme to 0.0006, and for the last from Geske's formula. The benchmark uses them too.

use credit_models::prelude::*;

/// Each job, with its prices in the order of `Claim::ALL`.
pub fn all() -> Vec<(AcharyaCarpenter, [f64; 4])> {
    // CIR: rate, speed, level, volatility. Firm: value, volatility, payout, correlation.
    // Bond: coupon, maturity, call price.
    #[rustfmt::skip]
    let callables = [
        ([0.045, 0.4, 0.05, 0.08], [120.0, 0.25, 0.0, 0.3], [0.05, 2.0, 100.0], [100.68256729, 99.6463, 95.4723, 95.2882]),
        ([0.04, 0.3, 0.05, 0.07], [160.0, 0.22, 0.03, -0.3], [0.055, 7.0, 102.0], [105.92835256, 101.7558, 100.8898, 99.1476]),
        ([0.05, 0.15, 0.06, 0.06], [200.0, 0.3, 0.04, -0.25], [0.06, 15.0, 105.0], [106.24692756, 101.4904, 93.8965, 92.7418]),
        ([0.09, 1.0, 0.06, 0.12], [112.0, 0.45, 0.06, 0.0], [0.12, 4.0, 103.0], [118.23662835, 103.0, 88.0428, 86.9368]),
    ];
    let job = |bond: Bond, rates: credit_rates::ShortRateBuilder, r: [f64; 4], f: [f64; 4]| {
        let rates = rates.mean_reversion(r[1]).long_run_rate(r[2]).volatility(r[3]).build().unwrap();
        let firm = Firm::worth(f[0]).volatility(f[1]).payout(f[2]).rate_correlation(f[3]).build().unwrap();
        AcharyaCarpenter::new(bond.resolve(None).unwrap(), rates, firm).unwrap()
    };
    let mut cases = Vec::new();
    for (r, f, [coupon, maturity, call], prices) in callables {
        let bond = Bond::maturing(maturity).coupon(coupon).frequency(Frequency::Continuous);
        cases.push((
            job(bond.call(Call::from(0.0, call)).build().unwrap(), ShortRate::cir(r[0]), r, f),
            prices,
        ));
    }
    let bond = Bond::maturing(4.0).coupon(0.07).build().unwrap();
    let rates = [0.04, 0.3, 0.05, 0.012];
    let geske = job(bond, ShortRate::vasicek(rates[0]), rates, [150.0, 0.28, 0.0, -0.3]);
    cases.push((geske, [109.30688856, 109.30688856, 103.068914, 103.068914]));
    cases
}
