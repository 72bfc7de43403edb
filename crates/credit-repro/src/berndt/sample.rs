//! The three bonds' histories, simulated or the user's, and the fits to them.

use std::path::Path;
use std::time::Duration;

use credit_io::history::History;
use credit_models::berndt::estimation::{Estimator, Fit, Observation, PriceHistory, Restrictions};
use credit_models::berndt::{Idiosyncratic, SpreadProcess};
use credit_models::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Error;
use crate::data::{self, bonds};

/// A bond of Table 1 or 4: its name, coupon, issue, maturity, millions issued, and the year of its first call.
pub(super) type Terms = (&'static str, f64, (i16, i8, i8), i16, u32, Option<i16>);

pub(super) const CALLABLE: Terms = ("callable", 0.09625, (1989, 7, 1), 1999, 300, Some(1996));
pub(super) const STRAIGHT: Terms = ("straight", 0.10125, (1989, 11, 15), 2001, 330, None);
pub(super) const OTHER: Terms = ("out of sample", 0.1075, (1988, 5, 1), 1998, 200, Some(1995));

/// The printed α, βr, K and Σ, and ϑ, κ and σ, in decimals.
pub(super) const TABLE_2: [f64; 4] = [0.01849, -0.187, 1.767, 0.01201];
pub(super) const TABLE_3: [f64; 4] = [0.01202, -0.046, 2.198, 0.0102];
pub(super) const OWN_FACTOR: [f64; 3] = [-0.00355, 14.752, 0.01205];

/// Two- and ten-year Treasury yields in January of 1990 to 1996, in percent, and the swap spread assumed.
const YIELDS: [[f64; 2]; 7] =
    [[8.1, 8.2], [7.1, 8.1], [5.0, 7.0], [4.4, 6.6], [4.1, 5.8], [7.5, 7.8], [5.1, 5.7]];
const SWAP_SPREAD: f64 = 0.4;

const DATES: usize = 78;
const DATES_A_YEAR: usize = 13;

const DESIGN: &str = "The history is SIMULATED, not Occidental's. The reference curve is a path of the model, tied each January to that \
    month's Treasury yields plus 40 bp. The straight bond's spread follows Table 3, and each callable bond adds its own factor. The two \
    covariates are made up to give about the printed regression. So the charts show the method, and not the Gulf War.";

pub(super) fn bond((_, coupon, (year, month, day), maturity, _, call): Terms) -> Result<Bond, InputError> {
    let bond = Bond::maturing(date(maturity, month, day)?)
        .coupon(coupon)
        .issue_date(date(year, month, day)?)
        .call_dates(CallDates::Coupon);
    match call {
        Some(year) => bond.call(Call::from(date(year, month, day)?, 100.0)).build(),
        None => bond.build(),
    }
}

pub(super) fn process([constant, rate_loading, mean_reversion, volatility]: [f64; 4]) -> SpreadProcess {
    let mut process = SpreadProcess::default();
    (process.constant, process.rate_loading, process.mean_reversion, process.volatility) =
        (constant, rate_loading, mean_reversion, volatility);
    process.with_risk_neutral_reversion(0.0)
}

pub(super) fn own_factor() -> Idiosyncratic {
    let mut factor = Idiosyncratic::default();
    [factor.long_run_level, factor.mean_reversion, factor.volatility] = OWN_FACTOR;
    factor
}

pub(super) struct Sample {
    pub simulated: bool,
    pub source: String,
    pub callable: PriceHistory,
    pub straight: PriceHistory,
    /// The out-of-sample bond's prices, if there are any.
    pub other: Vec<Observation>,
    /// The callable bond alone, the straight bond, and the callable bond on top of it.
    pub alone: Fit,
    pub benchmark: Fit,
    pub further: Fit,
    /// The chemicals index and the leverage on the callable bond's dates, if there are any.
    pub covariates: Option<[Vec<Option<f64>>; 2]>,
}

/// A path of the reference curve, with a price that stands in for none.
fn reference_path(random: &mut Xoshiro256PlusPlus) -> Result<Vec<Observation>, InputError> {
    let (p, step, start) = (AffineParameters::default(), 28.0 / 365.0, date(1990, 1, 10)?);
    let knot = |[short, long]: &[f64; 2]| {
        AffineRates::from_swap_rates(
            p,
            [(2.0, (short + SWAP_SPREAD) / 100.0), (10.0, (long + SWAP_SPREAD) / 100.0)],
        )
    };
    let knots: Vec<AffineRates> = YIELDS.iter().map(knot).collect::<Result<_, _>>()?;
    let mut path = Vec::new();
    for [from, to] in knots.array_windows() {
        let mut states = vec![[from.variance(), from.short_rate()]];
        for k in 0..DATES_A_YEAR {
            let ([variance, rate], [constant, by_variance]) = (states[k], from.drift(Measure::Actual));
            let [a, b] = [(); 2].map(|()| (variance * step).sqrt() * random.sample::<f64, _>(StandardNormal));
            let drift = constant + by_variance * variance - p.mean_reversion * rate;
            states.push([
                variance + p.variance_reversion * (p.long_run_variance - variance) * step + a,
                rate + drift * step + p.shock_loading * a + p.volatility * b,
            ]);
        }
        let [variance_miss, rate_miss] =
            [to.variance() - states[DATES_A_YEAR][0], to.short_rate() - states[DATES_A_YEAR][1]];
        for (k, [variance, rate]) in states[..DATES_A_YEAR].iter().enumerate() {
            let (share, day) = (
                k as f64 / DATES_A_YEAR as f64,
                start + Duration::from_secs(28 * 86_400 * path.len() as u64),
            );
            path.push(Observation::new(
                day,
                100.0,
                AffineRates::new(p, rate + share * rate_miss, variance + share * variance_miss)?,
            ));
        }
    }
    Ok(path)
}

fn fit(history: &PriceHistory) -> Result<Fit, Error> {
    Ok(Estimator::new(history, Restrictions::default()).fit()?)
}

impl Sample {
    pub fn new(data: Option<&Path>) -> Result<Self, Error> {
        let files = data.map(data::read_folder).transpose()?.map(|(files, _)| files).unwrap_or_default();
        if files.iter().any(|file| file.column(CALLABLE.0).is_some()) {
            return Self::from_files(&files);
        }
        let mut sample = Self::simulated()?;
        if data.is_some() {
            sample.source += " The folder given has no column named callable.";
        }
        Ok(sample)
    }

    fn fitted(
        [callable, straight]: [PriceHistory; 2],
        benchmark: Fit,
        source: String,
    ) -> Result<Self, Error> {
        let (alone, further) = rayon::join(
            || fit(&callable),
            || Ok::<_, Error>(Estimator::further(&callable, &benchmark)?.fit()?),
        );
        Ok(Self {
            simulated: false,
            source,
            alone: alone?,
            further: further?,
            benchmark,
            callable,
            straight,
            other: Vec::new(),
            covariates: None,
        })
    }

    fn simulated() -> Result<Self, Error> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1990);
        let (path, printed) = (reference_path(&mut random)?, process(TABLE_3));
        let dates = |terms: Terms, count: usize| PriceHistory::new(bond(terms)?, path[..count].to_vec());
        let straight =
            Estimator::new(&dates(STRAIGHT, DATES)?, Restrictions::default()).simulate(&printed, None, 1)?;
        // With the printed values held fixed, a fit gives back the simulated spreads.
        let truth = Estimator::new(&straight, Restrictions::fixed_at(&printed)?).fit()?;
        let further = |history: PriceHistory, seed: u64| {
            Ok::<_, Error>(Estimator::further(&history, &truth)?.simulate(
                &printed,
                Some(&own_factor()),
                seed,
            )?)
        };
        // The out-of-sample bond's history ends four months before it is called.
        let (callable, other) = (further(dates(CALLABLE, DATES)?, 2)?, further(dates(OTHER, 66)?, 3)?);
        let benchmark = fit(&straight)?;
        let sample = Self::fitted([callable, straight], benchmark, DESIGN.to_owned())?;

        let own: Vec<f64> = sample.alone.deviations.iter().map(|u| 1e4 * u).collect();
        let size = (own.iter().map(|u| u * u).sum::<f64>() / DATES as f64).sqrt();
        let mut noisy = |weight: f64, noise: f64| {
            own.iter()
                .map(|u| Some(weight * u + noise * size * random.sample::<f64, _>(StandardNormal)))
                .collect()
        };
        Ok(Self {
            simulated: true,
            other: other.observations().to_vec(),
            covariates: Some([noisy(-0.95, 0.65), noisy(0.02, 0.05)]),
            ..sample
        })
    }

    fn from_files(files: &[History]) -> Result<Self, Error> {
        let select = |terms: Terms, on: Option<&[Date]>| {
            let selection =
                bonds::Selection { price: Some(terms.0.to_owned()), every: 28, ..Default::default() };
            bonds::select(&bond(terms)?, [files; 2], &selection, on)
        };
        let (straight, first) = select(STRAIGHT, None)?;
        let dates: Vec<Date> = straight.observations().iter().map(|observation| observation.date).collect();
        let ((callable, second), benchmark) = (select(CALLABLE, Some(&dates))?, fit(&straight)?);
        let mut sample = Self::fitted(
            [callable, straight],
            benchmark,
            format!("From your files: {first}. And {second}."),
        )?;
        let has = |name: &str| files.iter().any(|file| file.column(name).is_some());
        if has(OTHER.0) {
            sample.other = select(OTHER, Some(&dates))?.0.observations().to_vec();
        }
        if has("chemicals") && has("leverage") {
            let [chemicals, leverage] = ["chemicals", "leverage"].map(|name| {
                credit_io::history::Series::find(files, name, Some(name), &[])
                    .map(|series| series.on(sample.dates()))
            });
            sample.covariates = Some([chemicals?, leverage?]);
        }
        Ok(sample)
    }

    pub fn dates(&self) -> impl Iterator<Item = Date> {
        self.callable.observations().iter().map(|observation| observation.date)
    }

    /// What every exhibit that rests on the history is marked with.
    pub fn label(&self) -> &'static str {
        if self.simulated { "simulated" } else { "your data" }
    }
}
