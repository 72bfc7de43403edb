//! Times two pieces of work in one criterion run, so that their ratio can be printed.

use std::hint::black_box;
use std::time::Instant;

use criterion::{Criterion, SamplingMode};

/// Benchmarks `work` on one thread and returns its median time in seconds.
pub fn time<T>(criterion: &mut Criterion, group: &str, name: &str, work: impl Fn() -> T + Sync) -> f64 {
    time_on(1, criterion, group, name, work)
}

/// The same on any number of threads.
pub fn time_on<T>(
    threads: usize,
    criterion: &mut Criterion,
    group: &str,
    name: &str,
    work: impl Fn() -> T + Sync,
) -> f64 {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("a thread can be started");
    let mut samples = Vec::new();
    let mut group = criterion.benchmark_group(group);
    group.sample_size(10).sampling_mode(SamplingMode::Flat).bench_function(name, |bencher| {
        bencher.iter_custom(|rounds| {
            let start = Instant::now();
            pool.install(|| (0..rounds).for_each(|_| drop(black_box(work()))));
            samples.push(start.elapsed().as_secs_f64() / rounds as f64);
            start.elapsed()
        });
    });
    samples.sort_by(f64::total_cmp);
    samples.get(samples.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The most memory that this process has held so far, where the system says.
pub fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    kilobytes.map_or("unknown".to_owned(), |kilobytes: f64| format!("{:.1} MB", kilobytes / 1024.0))
}
