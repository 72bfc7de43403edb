//! Section 4.1 and Figure 3: a convertible over 15,000 short rates and asset volatilities.

use credit_models::chen_geske::{Conversion, Convertible, ShareTiming};
use credit_models::prelude::*;
use rayon::prelude::*;

use super::cases::{firm_owing, stated_rates, vasicek_from};
use super::regressions;
use crate::Error;
use crate::comparison::{Comparison, Comparisons, known};
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel};

/// Short rates from 0.1% and volatilities from 5.1%, a tenth of a point apart.
const RATES: usize = 100;
const VOLATILITIES: usize = 150;

/// The prices whose contours are drawn.
const LEVELS: [f64; 5] = [145.0, 155.0, 165.0, 175.0, 185.0];

#[derive(Debug, Clone, Copy)]
pub(super) struct Scenario {
    /// The convertible, if it can be converted on any date, and if only today.
    pub price: Estimate,
    pub price_today: Estimate,
    spread: Estimate,
    long_yield: f64,
    equity_volatility: Estimate,
}

type Observable = (&'static str, fn(&Scenario) -> Estimate);

fn terms() -> Convertible {
    Convertible::maturing(4.0, 1.0)
}

impl Scenario {
    pub const OBSERVABLES: [Observable; 3] = [
        ("aggregate spread (%)", |scenario| scenario.spread),
        ("ten-year yield (%)", |scenario| Estimate::exact(scenario.long_yield)),
        ("equity volatility (%)", |scenario| scenario.equity_volatility),
    ];

    fn new(index: usize) -> Result<Self, Error> {
        let rates = vasicek_from(0.001 * (1 + index % RATES) as f64)?;
        let long_yield = -rates.zero_price(10.0).ln() / 10.0;
        let model = firm_owing(300.0, 0.051 + 0.001 * (index / RATES) as f64, &[30.0; 10], rates)?;
        let value = model.convertible(&terms(), &Method::default().with_tolerance(0.1)?)?;
        let price_today = if value.share_value.value > value.straight_value.value {
            value.share_value
        } else {
            value.straight_value
        };
        let (spread, equity_volatility) =
            (known(value.claims.aggregate_spread), known(value.claims.equity_volatility));
        Ok(Self { price: value.value, price_today, spread, long_yield, equity_volatility })
    }
}

/// For each volatility, an observable at the short rate where the price passes `level`, in percent.
fn contour(scenarios: &[Scenario], level: f64, read: fn(&Scenario) -> Estimate) -> Vec<Estimate> {
    let point = |line: &[Scenario]| {
        let [low, high] = line
            .array_windows()
            .find(|[low, high]| (low.price.value < level) != (high.price.value < level))?;
        let between = |[a, b, from, to]: [f64; 4]| 100.0 * (from + (to - from) * (level - a) / (b - a));
        Estimate::propagate([low.price, high.price, read(low), read(high)], between)
    };
    scenarios.chunks(RATES).filter_map(point).collect()
}

fn printed_price() -> Result<Comparisons, Error> {
    let model = firm_owing(300.0, 0.2, &[30.0; 10], stated_rates()?)?;
    let readings = [
        ("today or never", terms().rule(Conversion::Today)),
        ("on any date", terms()),
        ("on any date, after its payment", terms().timing(ShareTiming::AfterPayment)),
    ];
    let row = |(name, terms): (&str, Convertible)| {
        let (lattice, ours) = (
            model.convertible(&terms, &Method::new(Engine::Paper))?,
            model.convertible(&terms, &Method::default())?,
        );
        Ok(Comparison::new(name, "convertible", "115", lattice.value.value, ours.value)
            .because("no rule that the text allows gives it"))
    };
    Ok(Comparisons {
        replica: "lattice",
        explained: "the lattice's error",
        rows: readings.into_iter().map(row).collect::<Result<_, Error>>()?,
    })
}

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let scenarios: Vec<Scenario> =
        (0..RATES * VOLATILITIES).into_par_iter().map(Scenario::new).collect::<Result<_, _>>()?;
    let panel = |pair: [usize; 2]| {
        let [(x_label, x), (y_label, y)] = pair.map(|k| Scenario::OBSERVABLES[k]);
        let path = |(colour, &level): (usize, &f64)| {
            let places = contour(&scenarios, level, x).iter().map(|x| x.value).collect();
            (places, Curve::new(format!("price {level}"), colour, contour(&scenarios, level, y)))
        };
        Panel::of_paths(
            "Scenarios with the same convertible price",
            [x_label, y_label],
            LEVELS.iter().enumerate().map(path).collect(),
        )
    };
    let figure = Exhibit::new("Figure 3", "Contours of the convertible's price", Body::Panels([[2, 1], [0, 1], [2, 0]].map(panel).into())).note(
        "A four-year zero of face 100 converts into all the equity. Each of 100 short rates, from 0.1% to 10%, is priced with \
         each of 150 asset volatilities, from 5.1% to 20%; the paper's 5% to 20% would be 151. The long-run rate moves with the \
         short rate. The paper does not say when the bond converts or what its spread is. Here it converts on any debt date, \
         and the spread is equation 27's. No reading gives the printed price, so the contours cannot be the paper's own.",
    );
    Ok(vec![figure.numbers(printed_price()?), regressions::exhibit(&scenarios)?])
}
