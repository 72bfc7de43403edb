//! Tables I to III as printed, and the checks that need nothing but them.

use credit_io::digits::fixed;

use crate::comparison::Statement;

/// Table I: the mean and standard deviation of the spread and of the relative spread, and the months.
#[rustfmt::skip]
pub(super) const SUMMARY: [(&str, [f64; 4], usize); 11] = [
    ("Aaa Utilities", [0.930, 0.349, 1.0975, 0.034], 180),
    ("Aa Utilities", [1.276, 0.431, 1.1314, 0.038], 190),
    ("A Utilities", [1.660, 0.667, 1.1696, 0.054], 190),
    ("Baa Utilities", [2.077, 0.758, 1.2116, 0.057], 190),
    ("Aaa Industrials", [0.481, 0.373, 1.0560, 0.051], 190),
    ("Aa Industrials", [0.809, 0.452, 1.0888, 0.059], 190),
    ("A Industrials", [1.231, 0.580, 1.1321, 0.071], 190),
    ("Baa Industrials", [1.835, 0.654, 1.1972, 0.084], 190),
    ("Aa Railroads", [0.191, 0.869, 1.0284, 0.092], 149),
    ("A Railroads", [0.794, 0.770, 1.0887, 0.088], 149),
    ("Baa Railroads", [1.240, 0.821, 1.1337, 0.097], 149),
];

/// Table II, in the same order: a, b, c, their t statistics, and R².
#[rustfmt::skip]
pub(super) const ABSOLUTE: [[f64; 7]; 11] = [
    [0.00583, -0.04413, -0.54885, 0.63, -1.46, -1.45, 0.015],
    [0.00548, -0.07725, -0.77623, 0.49, -2.10, -1.68, 0.025],
    [0.00766, -0.21993, -1.25687, 0.63, -5.55, -2.52, 0.146],
    [0.00928, -0.18386, -1.62075, 0.77, -4.69, -3.28, 0.107],
    [0.00822, -0.26066, -0.63411, 1.09, -12.57, -3.01, 0.459],
    [0.01318, -0.43914, -1.23965, 1.19, -14.58, -4.04, 0.533],
    [0.01750, -0.50627, -1.88404, 1.41, -14.94, -5.47, 0.548],
    [0.01852, -0.62645, -2.02645, 1.23, -15.23, -4.84, 0.556],
    [0.02089, -0.78428, -0.66597, 1.18, -18.12, -2.15, 0.694],
    [0.01139, -0.77246, -0.17902, 0.63, -17.53, -0.57, 0.680],
    [0.01750, -0.82324, -0.59208, 1.06, -20.44, -2.05, 0.742],
];

/// Table III, likewise.
#[rustfmt::skip]
pub(super) const RELATIVE: [[f64; 7]; 11] = [
    [0.00082, -0.19300, -0.07061, 0.86, -5.77, -1.79, 0.177],
    [0.00078, -0.26897, -0.08993, 0.72, -7.10, -2.00, 0.241],
    [0.00088, -0.40640, -0.10928, 0.73, -9.67, -2.19, 0.382],
    [0.00106, -0.41996, -0.14890, 0.89, -10.01, -2.99, 0.383],
    [0.00115, -0.36209, -0.06507, 1.31, -14.21, -2.70, 0.522],
    [0.00164, -0.53685, -0.11352, 1.46, -16.44, -3.64, 0.593],
    [0.00203, -0.66144, -0.16940, 1.58, -17.65, -4.72, 0.625],
    [0.00220, -0.82130, -0.18029, 1.44, -18.56, -4.26, 0.650],
    [0.00279, -0.78723, -0.04965, 1.64, -17.59, -1.68, 0.680],
    [0.00183, -0.83482, -0.00805, 1.02, -17.53, -0.26, 0.680],
    [0.00253, -0.91002, -0.04776, 1.61, -22.03, -1.75, 0.770],
];

/// The text's standard deviation of monthly changes in the 30-year yield, in basis points.
pub(super) const YIELD_DEVIATION: f64 = 36.8;

/// The places of the Baa series, each with the text's standard deviation of its sector's equity returns.
pub(super) const BAA: [(usize, f64); 3] = [(3, 0.029), (7, 0.036), (10, 0.053)];

/// Holds if the arithmetic gives the printed number to half a unit of its last digit.
fn arithmetic(what: &str, printed: f64, decimals: usize, computed: f64) -> Statement {
    let holds = (computed - printed).abs() <= 0.5 * 10f64.powi(-(decimals as i32));
    Statement::new(format!("{what} {printed} bp"), holds)
        .because(format!("the printed table gives {}", fixed(computed, decimals + 1)))
}

pub(super) fn summary_checks() -> Vec<Statement> {
    let months = 12 * (1992 - 1977) + (12 - 4) + 1;
    vec![
        arithmetic(
            "Aaa utilities exceed Aaa industrials by",
            45.0,
            0,
            100.0 * (SUMMARY[0].1[0] - SUMMARY[4].1[0]),
        ),
        Statement::new("April 1977 to December 1992 holds 190 months", months == SUMMARY[1].2)
            .because(format!("it holds {months}; 190 levels need March 1977 too")),
    ]
}

pub(super) fn regression_checks() -> Vec<Statement> {
    let effects = |((row, deviation), [by_yield, by_equity]): ((usize, f64), [f64; 2])| {
        let what = |factor: &str| format!("One deviation of {factor} narrows {} by", SUMMARY[row].0);
        [
            arithmetic(&what("the yield"), by_yield, 1, -ABSOLUTE[row][1] * YIELD_DEVIATION),
            arithmetic(&what("equity"), by_equity, 1, -100.0 * ABSOLUTE[row][2] * deviation),
        ]
    };
    BAA.into_iter().zip([[6.8, 4.7], [23.1, 7.3], [30.3, 3.1]]).flat_map(effects).collect()
}
