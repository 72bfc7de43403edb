//! The yields and durations that came with a holdings file, and whether ours agree with them.

use super::remarks::Remark;

/// Yields agree within this, or within what [`PRICE_ROUNDING`] does to them if that is more.
pub const YIELD_TOLERANCE: f64 = 2e-4;
const PRICE_ROUNDING: f64 = 0.01;

/// Modified durations agree within this many years, and this share of themselves.
const DURATION_TOLERANCE: f64 = 0.05;
const DURATION_SHARE: f64 = 0.005;

/// Effective durations depend on the vendor's model, and so may be this many times as far apart.
const MODEL_LATITUDE: f64 = 10.0;

const YIELD_DIFFERS: Remark = Remark::doubt(
    "the yield is more than 2 bp from the file's own, so terms are probably missing; check --date and \
     --settlement-days too, or try --infer-terms",
);
const DURATION_DIFFERS: Remark = Remark::doubt(
    "the duration disagrees with the file's own, so terms are probably missing; give them, or try --infer-terms",
);

/// One row's yields as decimals, and its durations in years.
#[derive(Debug, Clone, Copy, Default)]
pub struct Figures {
    pub yield_to_maturity: Option<f64>,
    pub yield_to_worst: Option<f64>,
    pub modified_duration: Option<f64>,
    pub effective_duration: Option<f64>,
}

pub fn duration_tolerance(duration: f64) -> f64 {
    DURATION_TOLERANCE + DURATION_SHARE * duration.abs()
}

impl Figures {
    pub fn is_empty(&self) -> bool {
        let Self { yield_to_maturity, yield_to_worst, modified_duration, effective_duration } = *self;
        yield_to_maturity.or(yield_to_worst).or(modified_duration).or(effective_duration).is_none()
    }

    /// Where these, a vendor's, differ from `ours`. Vendors do not say whether a duration is to maturity or to the
    /// worst call, so ours `to_worst` will do too; nor, often, which of the two a yield is.
    pub fn disagreements(&self, ours: &Self, to_worst: Option<f64>) -> impl Iterator<Item = Remark> {
        let durations = [ours.modified_duration, to_worst];
        let shortest = durations.into_iter().flatten().fold(f64::INFINITY, f64::min);
        let tolerance = YIELD_TOLERANCE.max(PRICE_ROUNDING / 100.0 / shortest);
        let yields = match self.yield_to_worst {
            Some(theirs) => miss(theirs, &[ours.yield_to_worst], tolerance),
            None => self
                .yield_to_maturity
                .and_then(|theirs| miss(theirs, &[ours.yield_to_maturity, ours.yield_to_worst], tolerance)),
        };
        let durations = match self.modified_duration {
            Some(theirs) => miss(theirs, &durations, duration_tolerance(theirs)),
            None => self.effective_duration.and_then(|theirs| {
                let any = [ours.effective_duration, ours.modified_duration, to_worst];
                miss(theirs, &any, MODEL_LATITUDE * duration_tolerance(theirs))
            }),
        };
        let yields = yields.map(|gap| format!("the yield is {:+.1} bp from the file's own", 1e4 * gap));
        let durations = durations.map(|gap| format!("the duration is {gap:+.2} from the file's own"));
        let yields = yields.map(|detail| YIELD_DIFFERS.detailed(detail));
        yields.into_iter().chain(durations.map(|detail| DURATION_DIFFERS.detailed(detail)))
    }
}

/// How far the nearest of `ours` is above `theirs`, if that is past the `tolerance`.
fn miss(theirs: f64, ours: &[Option<f64>], tolerance: f64) -> Option<f64> {
    let gaps = ours.iter().flatten().map(|own| own - theirs);
    gaps.min_by(|a, b| a.abs().total_cmp(&b.abs())).filter(|gap| gap.abs() > tolerance)
}
