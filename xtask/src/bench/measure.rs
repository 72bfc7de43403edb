//! Times work in this process.

use std::hint::black_box;
use std::time::Instant;

use super::Outcome;

/// Work is repeated for this many seconds, and at least three times.
const PATIENCE: f64 = 2.0;
/// Work that takes longer than this, in seconds, needs no warming up and is run once.
const LONG: f64 = 5.0;

/// The median seconds of `work` on one thread after a run to warm up, and its result.
pub fn time<T: Send>(work: impl Fn() -> Outcome<T> + Sync) -> Outcome<(f64, T)> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| {
        let start = Instant::now();
        let (result, mut samples) = (work()?, Vec::new());
        if start.elapsed().as_secs_f64() > LONG {
            return Ok((start.elapsed().as_secs_f64(), result));
        }
        while samples.len() < 3 || start.elapsed().as_secs_f64() < PATIENCE {
            let lap = Instant::now();
            black_box(work()?);
            samples.push(lap.elapsed().as_secs_f64());
        }
        Ok((median(samples), result))
    })
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// Three significant digits.
pub fn figure(x: f64) -> String {
    credit_io::digits::fixed(x, (3.0 - x.log10()).clamp(0.0, 9.0) as usize)
}

pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e3, "ms"), (1e6, "µs")];
    let (scale, unit) = units.into_iter().find(|unit| seconds * unit.0 >= 1.0).unwrap_or((1e9, "ns"));
    format!("{} {unit}", figure(seconds * scale))
}
