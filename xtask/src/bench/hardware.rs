//! The two hot kernels with each instruction set, beside what one core of this machine can do.

use std::hint::black_box;
use std::process::Command;

use credit_io::table::Table;
use credit_math::simd::{InstructionSet, Kernel, Pack, Simd, dispatch};
use credit_mc::{BLOCK, GaussianStep, Simulation};

use super::Outcome;
use super::command::output;
use super::measure::{duration, figure, time};
use super::problems::{HESTON_GRID, heston_put};

/// Counted from the source, for one node or path and one step. A fused multiply-add is two operations, and
/// the generator's operations on whole numbers count too.
const GRID_OPERATIONS: f64 = 105.0;
const PATH_OPERATIONS: f64 = 81.0;
/// The bytes of whole-grid arrays that a step reads and writes for one node.
const GRID_BYTES: f64 = 8.0 * 36.0;

/// Independent chains of multiply-adds that stay in the registers. It returns the operations.
struct Arithmetic;

impl Kernel for Arithmetic {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        const ROUNDS: usize = 100_000;
        let (factor, term) = (Pack::splat(simd, black_box(0.5)), Pack::splat(simd, black_box(1.0)));
        let mut chains = black_box([term; 12]);
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, term);
            }
        }
        (2 * ROUNDS * black_box(chains).len() * Pack::<S>::LANES) as f64
    }
}

/// Passes that read two arrays and write one, which together are as large as the grid's. It returns the bytes.
struct Traffic;

impl Kernel for Traffic {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        const ROUNDS: usize = 1000;
        let length = 4 * HESTON_GRID[0] * HESTON_GRID[1];
        let mut buffer = vec![1.0f64; 2 * length + 8];
        let aligned = buffer.as_ptr().align_offset(64).min(8);
        let (sums, terms) = buffer[aligned..][..2 * length].split_at_mut(length);
        for _ in 0..ROUNDS {
            let sums = black_box(&mut *sums).chunks_exact_mut(Pack::<S>::LANES);
            for (sum, term) in sums.zip(terms.chunks_exact(Pack::<S>::LANES)) {
                (Pack::load(simd, sum, 0) + Pack::load(simd, term, 0)).store(sum, 0);
            }
        }
        (24 * length * ROUNDS) as f64
    }
}

/// Prints the seconds for one step of a node, and of a path of three correlated factors with its normal numbers.
pub fn print_kernels() -> Outcome<()> {
    const STEPS: usize = 1000;
    let step = GaussianStep::new([0.0; 3], [[1.0, 0.3, 0.1], [0.3, 1.0, 0.2], [0.1, 0.2, 1.0]])?;
    let paths = || {
        let (mut state, mut shocks) = ([[0.0; BLOCK]; 3], Simulation::new(3, STEPS).shocks(0));
        (0..STEPS).for_each(|_| step.apply(&mut state, &mut shocks));
        Ok(state)
    };
    let grid = time(|| heston_put(HESTON_GRID, true))?.0 / HESTON_GRID.iter().product::<usize>() as f64;
    println!("{}", serde_json::json!([grid, time(paths)?.0 / (STEPS * BLOCK) as f64]));
    Ok(())
}

pub fn report() -> Outcome<String> {
    let rate = |(seconds, count): (f64, f64)| count / seconds;
    let arithmetic = rate(time(|| Ok(dispatch(Arithmetic)))?);
    let traffic = rate(time(|| Ok(dispatch(Traffic)))?);
    let share = |share: f64| format!("{:.0}%", 100.0 * share);
    let grid_columns = ["ADI node", "gain", "of arithmetic", "of cache traffic"];
    let path_columns = ["path step", "gain", "of arithmetic"];
    let mut table = Table::new(["instructions"].into_iter().chain(grid_columns).chain(path_columns));
    let mut scalar = None;
    for set in InstructionSet::available() {
        let mut command = Command::new(std::env::current_exe()?);
        let printed = output(command.args(["bench", "--kernels"]).env("CREDIT_SIMD", set.name()))?;
        let [grid, path]: [f64; 2] = serde_json::from_str(&printed)?;
        let base = *scalar.get_or_insert([grid, path]);
        table.push([
            set.name().to_owned(),
            duration(grid),
            figure(base[0] / grid),
            share(GRID_OPERATIONS / grid / arithmetic),
            share(GRID_BYTES / grid / traffic),
            duration(path),
            figure(base[1] / path),
            share(PATH_OPERATIONS / path / arithmetic),
        ]);
    }
    let (arithmetic, traffic) = (figure(arithmetic / 1e9), figure(traffic / 1e9));
    Ok(format!(
        "One core does {arithmetic} billion operations a second, and moves {traffic} GB a second within the grid's cache.\n{}",
        table.to_text()
    ))
}
