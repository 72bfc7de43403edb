//! Simulated values against closed forms, and the honesty of their errors.

use std::sync::Mutex;

use credit_math::Estimate;
use credit_math::special::normal_cdf;
use credit_mc::{BLOCK, Block, GaussianStep, Goal, Sample, Shocks, Simulation, SquareRootStep, barrier};

#[track_caller]
fn assert_covers(estimate: Estimate, truth: f64) {
    assert!((estimate.value - truth).abs() <= 4.0 * estimate.error + 1e-12, "{estimate:?} against {truth}");
}

/// An at-the-money call after 20 steps with a total variance of 0.09, and the asset.
fn call(shocks: &mut Shocks<'_>) -> [Block; 2] {
    let (step, mut log) = (GaussianStep::new([-0.00225], [[0.0045]]).unwrap(), [[0.0; BLOCK]]);
    (0..20).for_each(|_| step.apply(&mut log, shocks));
    [log[0].map(|x| x.exp_m1().max(0.0)), log[0].map(f64::exp)]
}

fn price(sample: &Sample<2>) -> Estimate {
    sample.controlled(0, &[(1, 1.0)])
}

#[test]
fn intervals_cover_95_percent_and_each_device_narrows_them() {
    let (plain, truth) = (Simulation::new(1, 20), 2.0 * normal_cdf(0.15) - 1.0);
    let mut widest = f64::MAX;
    for (simulation, controls) in
        [(plain, 0), (plain.antithetic(), 0), (plain.antithetic(), 1), (plain.antithetic().sobol(), 1)]
    {
        let run = |seed| {
            simulation
                .seed(seed)
                .run(Goal::paths(4096), call, |_| 0.0)
                .unwrap()
                .controlled(0, &[(1, 1.0)][..controls])
        };
        let runs: Vec<Estimate> = (0..500).map(run).collect();
        let covered = runs.iter().filter(|run| (run.value - truth).abs() <= 1.96 * run.error).count();
        let width = runs.iter().map(|run| run.error).sum::<f64>();
        assert!((460..=490).contains(&covered) && width < 0.9 * widest, "{simulation:?} {covered} {width}");
        widest = width;
    }
}

#[test]
fn a_run_stops_at_its_goal_with_the_same_bits_on_any_threads() {
    let run = |threads: usize, goal: Goal| {
        let seen = Mutex::new(Vec::new());
        let report =
            |progress: credit_mc::Progress| seen.lock().unwrap().push((progress.done, progress.planned));
        let simulation = Simulation::new(1, 20).sobol().seed(5).progress(&report);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let sample = pool.install(|| simulation.run(goal, call, |sample| price(sample).error)).unwrap();
        let seen = seen.into_inner().unwrap();
        assert!(seen.is_sorted() && seen.last().is_some_and(|(done, planned)| done == planned));
        (price(&sample), sample.paths())
    };
    let (estimate, paths) = run(1, Goal::standard_error(2e-6));
    assert!(estimate.error <= 2e-6 && paths > 16_384);
    assert_eq!(run(5, Goal::standard_error(2e-6)), (estimate, paths));
    assert!(run(2, Goal::standard_error(1e-30).at_most(100_000)).1 <= 100_000);
    assert!((20_000..21_000).contains(&run(2, Goal::paths(20_000)).1));
}

#[test]
fn bridged_shocks_are_independent_and_steps_have_their_covariance() {
    // The third factor is the first less the second, so the covariance is singular.
    let step = GaussianStep::new([0.1, 0.0, 0.0], [[1.0, 0.6, 0.4], [0.6, 4.0, -3.4], [0.4, -3.4, 3.8]])
        .unwrap()
        .carrying(1, 1, 0.0);
    let paths = |shocks: &mut Shocks<'_>| {
        let mut state = [[0.0; BLOCK]; 3];
        (0..25).for_each(|_| step.apply(&mut state, shocks));
        let before = state;
        step.apply(&mut state, shocks);
        let product = |a: &Block, b: &Block| std::array::from_fn(|k| a[k] * b[k]);
        [
            state[0],
            product(&state[1], &state[1]),
            product(&state[1], &before[1]),
            product(&state[1], &state[2]),
            product(&state[2], &state[2]),
        ]
    };
    let sample = Simulation::new(3, 40).sobol().run(Goal::paths(100_000), paths, |_| 0.0).unwrap();
    [2.6, 4.0, 0.0, -3.4, 26.0 * 3.8]
        .into_iter()
        .enumerate()
        .for_each(|(k, truth)| assert_covers(sample.mean(k), truth));
    for bad in [[[1.0, 1.1], [1.1, 1.0]], [[0.0, 0.1], [0.1, 1.0]], [[-1.0, 0.0], [0.0, 1.0]]] {
        assert!(GaussianStep::new([0.0; 2], bad).is_err());
    }
}

#[test]
fn the_square_root_step_prices_a_zero_far_outside_the_feller_condition() {
    let (speed, level, volatility, start): (f64, f64, f64, f64) = (0.3, 0.04, 0.6, 0.03);
    let step = SquareRootStep::new([speed, level, volatility], 0.05).unwrap();
    let paths = |shocks: &mut Shocks<'_>| {
        let (mut rate, mut sum, mut normals) = ([start; BLOCK], [0.5 * start; BLOCK], [0.0; BLOCK]);
        for _ in 0..100 {
            shocks.draw(0, &mut normals);
            step.apply_to(&mut rate, &normals);
            assert!(rate.iter().all(|&rate| rate >= 0.0));
            (0..BLOCK).for_each(|k| sum[k] += rate[k]);
        }
        [std::array::from_fn(|k| (-0.05 * (sum[k] - 0.5 * rate[k])).exp()), rate]
    };
    let sample = Simulation::new(1, 100).run(Goal::paths(200_000), paths, |_| 0.0).unwrap();
    // Cox, Ingersoll and Ross's formula.
    let root = speed.hypot(volatility * 2f64.sqrt());
    let below = (root + speed) * (5.0 * root).exp_m1() + 2.0 * root;
    let scale =
        (2.0 * root * (2.5 * (speed + root)).exp() / below).powf(2.0 * speed * level / volatility.powi(2));
    assert_covers(sample.mean(0), scale * (-2.0 * start * (5.0 * root).exp_m1() / below).exp());
    assert_covers(sample.mean(1), level + (start - level) * (-5.0 * speed).exp());
}

#[test]
fn barrier_checks_match_the_reflection_principle_and_sparre_andersen() {
    let step = GaussianStep::new([0.0], [[0.25]]).unwrap();
    let paths = |shocks: &mut Shocks<'_>| {
        let (mut walk, mut survival, mut alive, mut stopped) =
            ([[0.0; BLOCK]], [1.0; BLOCK], u64::MAX, [0.0; BLOCK]);
        for _ in 0..4 {
            let before = walk[0].map(|x| x + 0.7);
            step.apply(&mut walk, shocks);
            barrier::continuous(&mut survival, [&before, &walk[0].map(|x| x + 0.7)], 0.25);
            barrier::discrete(&mut alive, &walk[0]).for_each(|path| stopped[path] += 1.0);
        }
        [survival, stopped]
    };
    let sample = Simulation::new(1, 4).sobol().run(Goal::paths(200_000), paths, |_| 0.0).unwrap();
    assert_covers(sample.mean(0), 2.0 * normal_cdf(0.7) - 1.0);
    assert_covers(sample.mean(1), 1.0 - 70.0 / 256.0);
}
