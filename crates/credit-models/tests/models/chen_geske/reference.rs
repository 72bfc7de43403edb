//! Figures from a separate solver, and the paper's engines.

use super::*;

struct Case {
    model: ChenGeske,
    equity: f64,
    recovery: f64,
    debts: &'static [f64],
    survival: &'static [f64],
}

/// Solved in Python by Fourier steps, and by multivariate normal integrals where the rate is flat.
#[rustfmt::skip]
fn cases() -> [Case; 4] {
    [
        Case {
            model: model(
                &[(0.6, 22.0), (3.4, 85.0)],
                flat(0.045),
                firm(130.0, 0.33, 0.0, 0.0),
            ),
            equity: 41.136913887,
            recovery: 15.676769569,
            debts: &[21.413947314, 67.4491388],
            survival: &[0.955276483, 0.722913824],
        },
        Case {
            model: model(
                &[(0.25, 12.0), (1.5, 55.0), (2.0, 8.0), (4.25, 70.0), (7.0, 46.0)],
                flat(0.027),
                firm(210.0, 0.38, 0.0, 0.0),
            ),
            equity: 55.175642297,
            recovery: 43.523533569,
            debts: &[11.919272761, 52.79636395, 7.541680191, 57.02084535, 25.546195451],
            survival: &[0.995592136, 0.69478199, 0.694522363, 0.57617528, 0.564992244],
        },
        Case {
            model: model(
                &[(1.25, 28.0), (6.0, 90.0)],
                vasicek(0.04, 0.15, 0.06, 0.025),
                firm(115.0, 0.24, 0.0, 0.6),
            ),
            equity: 28.941017704,
            recovery: 24.659530381,
            debts: &[26.580498429, 59.478483867],
            survival: &[0.813098899, 0.619728198],
        },
        Case {
            model: model(
                &[(0.5, 6.0), (1.25, 40.0), (2.75, 12.0), (3.5, 75.0), (5.0, 9.0), (6.25, 30.0), (9.0, 88.0)],
                vasicek(0.065, 0.08, 0.035, 0.015),
                firm(260.0, 0.31, 0.0, 0.35),
            ),
            equity: 79.320634256,
            recovery: 40.574479963,
            debts: &[5.809880824, 36.947998583, 10.127598299, 60.315432491, 6.479585488, 19.503330419, 41.495539641],
            survival: &[0.994421339, 0.852729482, 0.780964528, 0.705705474, 0.702684929, 0.686537918, 0.661272826],
        },
    ]
}

#[test]
fn every_scheme_covers_the_reference_cases_with_its_error() {
    for Case { model, equity, recovery, debts, survival } in cases() {
        for (method, worst) in
            [(Method::default(), 0.005), (on_grid(), 0.005), (Method::new(Engine::Paper), 0.15)]
        {
            let valuation = model.value(&method).unwrap();
            assert!(valuation.claims.worst_error < worst);
            assert_covers(valuation.claims.equity_value, equity, 1e-6);
            assert_covers(valuation.recovery_value, recovery, 1e-5);
            for (k, date) in valuation.dates.iter().enumerate() {
                assert_covers(valuation.claims.tranches[k].value, debts[k], 1e-6);
                assert_covers(date.survival, survival[k], 2e-6);
                assert!(date.survival.error < 2e-4 || method != Method::default());
            }
        }
    }
}

#[test]
fn the_lattice_converges_to_rabinovitchs_formula() {
    for correlation in [-0.5, 0.0, 0.5] {
        let (rates, firm) = (vasicek(0.02, 0.25, 0.02, 0.03), firm(50.0, 0.4, 0.0, correlation));
        let exact = European::call(50.0, 0.5).value(&firm, &rates).unwrap();
        let model = model(&[(0.5, 50.0)], rates, firm);
        assert_covers(model.equity(&Method::default()).unwrap().equity_value, exact, 0.0);
        let [coarse, fine] = [100, 1000].map(|steps| (model.lattice_equity(steps).unwrap() - exact).abs());
        assert!(fine < 0.005 && coarse > 5.0 * fine, "{coarse} {fine}");
    }
}

#[test]
fn table_1s_four_regions_hold_at_every_node_of_the_tree() {
    let tree = model(&[(1.0, 40.0), (2.0, 40.0), (3.0, 40.0)], flat(0.03), firm(100.0, 0.5, 0.0, 0.0))
        .tree(60)
        .unwrap();
    let mut regions = std::collections::BTreeSet::new();
    for (date, step) in [(0, &tree[20]), (1, &tree[40]), (2, &tree[60])] {
        for (node, &assets) in step.firm.iter().enumerate() {
            // Each debt is a call spread between two random strikes.
            let mut strike = 0.0;
            for debt in date..3 {
                let claim = if debt == date { 40.0 } else { step.continuation[debt][node] };
                let spread = (assets - strike).max(0.0) - (assets - strike - claim).max(0.0);
                assert!((step.settled[debt][node] - spread).abs() < 1e-9 * assets.max(40.0));
                strike += claim;
                regions.insert((date, debt, assets > strike));
            }
        }
    }
    assert_eq!(regions.len(), 12);
    // Today's values are discounted expectations, and with the equity they are the firm.
    let debts: f64 = tree[0].settled.iter().map(|debt| debt[0]).sum();
    let equity = model(&[(1.0, 40.0), (2.0, 40.0), (3.0, 40.0)], flat(0.03), firm(100.0, 0.5, 0.0, 0.0))
        .lattice_equity(60);
    assert!((debts + equity.unwrap() - 100.0).abs() < 1e-10);
}
