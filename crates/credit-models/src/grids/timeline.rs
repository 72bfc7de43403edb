//! The time steps of a grid. They land on every stop of the contract, so no date is ever moved.

use std::iter::successors;

use credit_instruments::SAME_TIME;
use credit_instruments::contract::Contract;

/// An exercise boundary lags by about a step, so an interval that starts on an output has at least this many.
const STEPS_AFTER_OUTPUT: usize = 4;
/// Outputs that are close together already make the steps short, so all of them together ask for only this many.
const STEPS_FOR_OUTPUTS: usize = 200;

/// The least steps in the first two intervals. What happens last in the backward solve has the least time to be smoothed away.
const FIRST_STEPS: [usize; 2] = [4, 2];

/// Where steps shrink toward a moment, each interval is this many times shorter than the next, and has this many.
const PART_RATIO: f64 = 4.0;
const PART_STEPS: usize = 2;
/// The first interval of all is no longer than this, in years, on cells of the usual size.
const USUAL_STEP: f64 = 0.125;
/// A stop stands in for the end of such an interval if it is within this share of the time to that end.
const NEAR_SHARE: f64 = 0.3;
/// No such interval is shorter than this, in years, so that its ends stay distinct moments.
const SHORTEST_PART: f64 = 100.0 * SAME_TIME;

/// The time between two stops or outputs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Interval {
    pub start: f64,
    pub end: f64,
    /// Whether the contract has a stop at the end, as opposed to an output alone.
    ends_on_stop: bool,
    /// Whether the solution at the start was asked for.
    starts_on_output: bool,
    /// The steps at a grid multiplier of 1.
    steps: usize,
}

impl Interval {
    /// Each step's start and end, earliest first.
    ///
    /// Steps shorten toward a stop, where a kink or a jump in the value is still sharp. They also
    /// shorten toward an output, since an exercise boundary lags by about the last step.
    pub fn steps(&self, multiplier: usize) -> impl DoubleEndedIterator<Item = [f64; 2]> {
        let count = self.steps * multiplier;
        let time = move |k: usize| {
            let share = k as f64 / count as f64;
            let left = 1.0 - if self.starts_on_output { share * share } else { share };
            self.end
                - (self.end - self.start) * if self.ends_on_stop { 0.5 * left * (1.0 + left) } else { left }
        };
        (0..count).map(move |k| [time(k), time(k + 1)])
    }
}

/// The intervals from today to maturity.
#[derive(Debug, Clone)]
pub(crate) struct Timeline {
    pub intervals: Vec<Interval>,
}

impl Timeline {
    /// Lands on the contract's stops and on the `outputs`. About `steps` steps are spread over the whole at a
    /// grid multiplier of 1, but every interval gets at least one.
    pub fn new(contract: &Contract, outputs: &[f64], steps: usize) -> Self {
        let maturity = contract.flows().maturity();
        let after_output = (STEPS_FOR_OUTPUTS / outputs.len().max(1)).clamp(1, STEPS_AFTER_OUTPUT);
        let mut times: Vec<f64> = contract.stops().iter().map(|stop| stop.time).collect();
        times.extend(outputs.iter().filter(|&&time| contract.stop_at(time).is_none()));
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= SAME_TIME);
        let interval = |&[start, end]: &[f64; 2]| {
            let starts_on_output = outputs.iter().any(|time| (time - start).abs() <= SAME_TIME);
            let share = (steps as f64 * (end - start) / maturity).ceil() as usize;
            let steps = share.max(if starts_on_output { after_output } else { 1 });
            Interval { start, end, ends_on_stop: contract.stop_at(end).is_some(), starts_on_output, steps }
        };
        let mut intervals: Vec<Interval> = times.array_windows().map(interval).collect();
        for (interval, least) in intervals.iter_mut().zip(FIRST_STEPS) {
            interval.steps = interval.steps.max(least);
        }
        Self { intervals }
    }

    /// Makes the steps after `time`, at which an interval starts, shrink toward it, for cells that are `zoom` times
    /// as fine as usual.
    ///
    /// The grid's exercise boundary trails the true one until the steps are about as short as the time in which a
    /// cell is crossed, which falls with the square of its width.
    pub fn shorten_toward(&mut self, time: f64, zoom: f64) {
        let after = || self.intervals.iter().filter(|interval| interval.start >= time - SAME_TIME);
        let Some(first) = after().next() else { return };
        let step = |interval: &Interval| (interval.end - interval.start) / interval.steps as f64;
        // Unless the cells are finer than usual, only the first interval's steps are too long.
        let longest = if zoom > 1.0 { after().map(step).fold(0.0, f64::max) } else { step(first) };
        let shortest = longest.min(USUAL_STEP) / (zoom * zoom);
        let spans = successors(Some(longest), |span| Some(span / PART_RATIO));
        for span in spans.take_while(|&span| span == longest || zoom > 1.0 && span * PART_RATIO > shortest) {
            self.cut(time + span, span);
        }
        for interval in self.intervals.iter_mut().filter(|interval| interval.start >= time - SAME_TIME) {
            interval.starts_on_output |= interval.start <= time + SAME_TIME;
            if interval.end <= time + (1.0 + NEAR_SHARE) * longest {
                interval.steps = interval.steps.max(PART_STEPS);
            }
        }
    }

    /// Cuts an interval in two at `time`, unless it has an end there to within a small share of `span`.
    fn cut(&mut self, time: f64, span: f64) {
        let margin = (NEAR_SHARE * span).max(SHORTEST_PART);
        let holds = |interval: &Interval| interval.start + margin < time && time < interval.end - margin;
        let Some(index) = self.intervals.iter().position(holds) else { return };
        let whole = self.intervals[index];
        let steps =
            |length: f64| ((whole.steps as f64 * length / (whole.end - whole.start)).round() as usize).max(1);
        let earlier = Interval { end: time, ends_on_stop: false, steps: steps(time - whole.start), ..whole };
        let later =
            Interval { start: time, starts_on_output: false, steps: steps(whole.end - time), ..whole };
        self.intervals.splice(index..=index, [earlier, later]);
    }

    /// The number of steps at a grid multiplier of 1.
    pub fn steps(&self) -> usize {
        self.intervals.iter().map(|interval| interval.steps).sum()
    }

    /// The number of intervals that have ended by `time`, if one ends then or it is today.
    pub fn index(&self, time: f64) -> Option<usize> {
        let mut ends = std::iter::once(0.0).chain(self.intervals.iter().map(|interval| interval.end));
        ends.position(|end| (end - time).abs() <= SAME_TIME)
    }
}
