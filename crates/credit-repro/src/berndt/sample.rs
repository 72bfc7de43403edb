//! The three bonds' histories, simulated or the user's, and the fits to them.

use std::path::Path;
use std::time::Duration;

use credit_io::history::{History, Series};
use credit_models::berndt::estimation::{Estimator, Fit, Observation, PriceHistory, Restrictions};
use credit_models::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::case::{CALLABLE, OTHER, STRAIGHT, TEXT, bond, own_factor, straight_spread};
use crate::Error;
use crate::data::{self, bonds};
use crate::exhibit::{Comparison, Exhibit};

/// Two- and ten-year Treasury yields in January of 1990 to 1996, in percent, and the swap spread assumed.
const YIELDS: [[f64; 2]; 7] =
    [[8.1, 8.2], [7.1, 8.1], [5.0, 7.0], [4.4, 6.6], [4.1, 5.8], [7.5, 7.8], [5.1, 5.7]];
const SWAP_SPREAD: f64 = 0.4;

pub(super) const NEEDS_PRICES: &str = "it needs Occidental's prices and the swap rates";

const DATES: usize = 78;
const DATES_A_YEAR: usize = 13;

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
    let p = AffineParameters::default();
    let step = 28.0 / 365.0;
    let swap = |treasury: f64| (treasury + SWAP_SPREAD) / 100.0;
    let knot =
        |&[two, ten]: &[f64; 2]| AffineRates::from_swap_rates(p, [(2.0, swap(two)), (10.0, swap(ten))]);
    let knots: Vec<AffineRates> = YIELDS.iter().map(knot).collect::<Result<_, _>>()?;
    let mut path = Vec::new();
    for [from, to] in knots.array_windows() {
        let mut states = vec![[from.variance(), from.short_rate()]];
        for k in 0..DATES_A_YEAR {
            let [variance, rate] = states[k];
            let [constant, by_variance] = from.drift(Measure::Actual);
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
            let share = k as f64 / DATES_A_YEAR as f64;
            let rates = AffineRates::new(p, rate + share * rate_miss, variance + share * variance_miss)?;
            let day = date(1990, 1, 10)? + Duration::from_secs(28 * 86_400 * path.len() as u64);
            path.push(Observation::new(day, 100.0, rates));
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
        if files.iter().any(|file| file.column(CALLABLE).is_some()) {
            return Self::from_files(&files);
        }
        let mut sample = Self::simulated()?;
        if data.is_some() {
            sample.source += " The folder given has no column named callable.";
        }
        Ok(sample)
    }

    fn fitted(callable: PriceHistory, straight: PriceHistory, source: String) -> Result<Self, Error> {
        let benchmark = fit(&straight)?;
        let on_top = || Ok::<_, Error>(Estimator::further(&callable, &benchmark)?.fit()?);
        let (alone, further) = rayon::join(|| fit(&callable), on_top);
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
        let path = reference_path(&mut random)?;
        let printed = straight_spread();
        let dates = |name: &str, count: usize| PriceHistory::new(bond(name)?, path[..count].to_vec());
        let straight =
            Estimator::new(&dates(STRAIGHT, DATES)?, Restrictions::default()).simulate(&printed, None, 1)?;
        // With the printed values held fixed, a fit gives back the simulated spreads.
        let truth = Estimator::new(&straight, Restrictions::fixed_at(&printed)?).fit()?;
        let further = |history: PriceHistory, seed: u64| -> Result<PriceHistory, Error> {
            Ok(Estimator::further(&history, &truth)?.simulate(&printed, Some(&own_factor()), seed)?)
        };
        let callable = further(dates(CALLABLE, DATES)?, 2)?;
        let sample = Self::fitted(callable, straight, TEXT.section("Simulated history").paragraphs.concat())?;
        // The out-of-sample bond's history ends four months before it is called.
        let other = further(dates(OTHER, 66)?, 3)?.observations().to_vec();

        let own: Vec<f64> = sample.alone.deviations.iter().map(|u| 1e4 * u).collect();
        let size = (own.iter().map(|u| u * u).sum::<f64>() / DATES as f64).sqrt();
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let mut noisy = |weight: f64, noise: f64| {
            own.iter().map(|u| Some(weight * u + noise * size * normal())).collect()
        };
        let covariates = Some([noisy(-0.95, 0.65), noisy(0.02, 0.05)]);
        Ok(Self { simulated: true, other, covariates, ..sample })
    }

    fn from_files(files: &[History]) -> Result<Self, Error> {
        let select = |name: &str, on: Option<&[Date]>| {
            let selection = bonds::Selection { price: Some(name.into()), every: 28, ..Default::default() };
            bonds::select(&bond(name)?, [files; 2], &selection, on)
        };
        let (straight, first) = select(STRAIGHT, None)?;
        let dates: Vec<Date> = straight.observations().iter().map(|observation| observation.date).collect();
        let (callable, second) = select(CALLABLE, Some(&dates))?;
        let source = format!("From your files: {first}. And {second}.");
        let mut sample = Self::fitted(callable, straight, source)?;
        let has = |name: &str| files.iter().any(|file| file.column(name).is_some());
        if has(OTHER) {
            sample.other = select(OTHER, Some(&dates))?.0.observations().to_vec();
        }
        if has("chemicals") && has("leverage") {
            let column = |name| Series::find(files, name, Some(name), &[]).map(|all| all.on(sample.dates()));
            sample.covariates = Some([column("chemicals")?, column("leverage")?]);
        }
        Ok(sample)
    }

    pub fn dates(&self) -> impl Iterator<Item = Date> {
        self.callable.observations().iter().map(|observation| observation.date)
    }

    /// What the paper says of its own data. It is judged only on the user's.
    pub fn check(&self, exhibit: &mut Exhibit, text: &str, holds: bool, found: String) {
        if self.simulated {
            exhibit.unchecked(text, &format!("simulated: {found}"));
        } else {
            exhibit.check_with(text, holds, found);
        }
    }

    /// A printed number that rests on the paper's own data, likewise.
    pub fn judge(&self, row: Comparison) -> Comparison {
        if self.simulated {
            row.lacking(NEEDS_PRICES)
        } else {
            row.tried("your series may not be the paper's")
        }
    }

    /// What every exhibit that rests on the history is marked with.
    pub fn label(&self) -> &'static str {
        if self.simulated { "simulated" } else { "your data" }
    }
}
