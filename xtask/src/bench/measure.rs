//! Times work in this process.

use std::hint::black_box;
use std::time::Instant;

use super::Outcome;

/// Work is repeated for this many seconds, and at least three times.
const PATIENCE: f64 = 2.0;
/// Work that takes longer than this, in seconds, needs no warming up and is run once.
const LONG: f64 = 5.0;

/// The best seconds of `work` on one thread after a run to warm up, and its result. A busy machine only adds time.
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
        Ok((best(samples), result))
    })
}

pub fn best(samples: impl IntoIterator<Item = f64>) -> f64 {
    samples.into_iter().fold(f64::INFINITY, f64::min)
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

/// Times the sides by turns, so that a slow spell of the machine falls on all of them, and keeps each one's best.
pub fn by_turns<const N: usize>(sides: [&dyn Fn() -> Outcome<(f64, f64)>; N]) -> Outcome<[(f64, f64); N]> {
    let mut found = [(f64::INFINITY, 0.0); N];
    for _ in 0..3 {
        for (so_far, side) in found.iter_mut().zip(sides) {
            let (seconds, value) = side()?;
            *so_far = (seconds.min(so_far.0), value);
        }
    }
    Ok(found)
}
