//! Figures from a separate simulation in Python, one for each combination of rules.

use super::*;

/// The bond and the option, each good to 0.002; then the default-free option, Johnson–Stulz and Briys–de Varenne.
fn cases() -> [(Case, [f64; 5]); 4] {
    [
        (
            Case {
                rates: vasicek(0.04, 0.3, 0.06, 0.015),
                firm: firm(100.0, 0.25, 0.0, -0.3),
                bond: PromisedPayment::due(4.0, 72.72509812585301),
                option: European::call(105.0, 1.0),
                stock: firm(110.0, 0.3, 0.0, -0.2),
                correlation: 0.1,
                covenant: Covenant::covering(0.8)
                    .option_cover(1.0)
                    .basis(Basis::Fixed(14.524483010173661))
                    .waiver(false),
                rules: RecoverySharing::by(Split::Barrier).bond_share(0.8).option_share(1.0),
            },
            [50.12421, 15.86983, 17.746705788083858, 17.275525091486603, 55.10931650522044],
        ),
        (
            Case {
                rates: vasicek(0.03, 0.5, 0.05, 0.03),
                firm: firm(100.0, 0.22, 0.0, -0.1),
                bond: PromisedPayment::due(3.0, 78.72049399169325),
                option: European::call(100.0, 0.8),
                stock: firm(90.0, 0.4, 0.0, 0.1),
                correlation: 0.5,
                covenant: Covenant::covering(0.9)
                    .option_cover(1.2)
                    .basis(Basis::Fixed(15.411180997809197))
                    .waiver(true),
                rules: RecoverySharing::by(Split::Market).bond_share(0.85).option_share(0.95),
            },
            [62.84714, 8.78473, 9.975666936240508, 9.878662175305227, 65.14093393788352],
        ),
        (
            Case {
                rates: vasicek(0.05, 0.25, 0.05, 0.02),
                firm: firm(100.0, 0.2, 0.0, -0.2),
                bond: PromisedPayment::due(2.0, 60.761746938288404),
                option: European::call(100.0, 0.4),
                stock: firm(115.0, 0.35, 0.0, -0.1),
                correlation: -0.3,
                covenant: Covenant::covering(0.75).option_cover(1.0).basis(Basis::Market).waiver(false),
                rules: RecoverySharing::by(Split::Barrier).bond_share(0.9).option_share(1.0),
            },
            [50.29894, 19.96711, 20.19729232119151, 20.017215469644817, 54.76807415734657],
        ),
        (
            Case {
                rates: vasicek(0.06, 0.2, 0.07, 0.018),
                firm: firm(100.0, 0.24, 0.0, 0.3),
                bond: PromisedPayment::due(6.0, 65.79325688052367),
                option: European::call(110.0, 0.6),
                stock: firm(130.0, 0.3, 0.0, -0.35),
                correlation: -0.5,
                covenant: Covenant::covering(0.6).option_cover(1.25).basis(Basis::Market).waiver(false),
                rules: RecoverySharing::by(Split::Market).bond_share(0.8).option_share(0.9),
            },
            [37.97137, 23.49609, 26.73734096268751, 25.72593936125961, 41.96732281909321],
        ),
    ]
}

#[test]
fn both_engines_and_the_closed_forms_match() {
    for (case, [bond, option, riskless, johnson_stulz, briys_de_varenne]) in cases() {
        let model = case.model();
        assert!((model.riskless_option_value().unwrap() - riskless).abs() < 1e-10);
        assert!((model.johnson_stulz_value().unwrap() - johnson_stulz).abs() < 1e-8);
        assert!((model.briys_de_varenne_value().unwrap() - briys_de_varenne).abs() < 1e-10);
        for method in [within(0.004), Method::new(Engine::Paper)] {
            let value = model.value(&method).unwrap();
            assert_agree(value.bond_value, Estimate::new(bond, 0.002));
            assert_agree(value.option_value, Estimate::new(option, 0.002));
            assert!(value.worst_error <= 0.004 || method.engine() == Engine::Paper);
        }
    }
}
