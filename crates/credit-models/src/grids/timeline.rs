//! The time steps of a grid. They land on every event of the bond, so no date is ever moved.

use credit_instruments::CashFlows;

/// Two times closer than this, in years, share a stop.
const SAME_STOP: f64 = 1e-8;

/// The time between two stops.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Interval {
    pub start: f64,
    pub end: f64,
    /// The last event of the bond at or before the start.
    pub event: usize,
    /// Whether the next event falls at the end, as opposed to a stop made only for output.
    pub ends_on_event: bool,
    /// Whether the solution at the start was asked for.
    starts_on_output: bool,
    /// The steps at a fineness of 1.
    steps: usize,
}

impl Interval {
    /// Each step's start and end, earliest first.
    ///
    /// Steps shorten toward an event, where a kink or a jump in the value is still sharp. They also
    /// shorten toward an output, since an exercise boundary lags by about the last step.
    pub fn steps(&self, fineness: usize) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        let count = self.steps * fineness;
        let time = move |k: usize| {
            let share = k as f64 / count as f64;
            let left = 1.0 - if self.starts_on_output { share * share } else { share };
            self.end
                - (self.end - self.start) * if self.ends_on_event { 0.5 * left * (1.0 + left) } else { left }
        };
        (0..count).map(move |k| (time(k), time(k + 1)))
    }
}

/// The intervals from today to maturity.
#[derive(Debug, Clone)]
pub(crate) struct Timeline {
    pub intervals: Vec<Interval>,
}

impl Timeline {
    /// Stops at the bond's events and at `times`. About `steps` steps are spread over the whole at a
    /// fineness of 1, but every interval gets at least one.
    pub fn new(flows: &CashFlows, times: &[f64], steps: usize) -> Self {
        let mut intervals = Vec::new();
        let is_output = |stop: f64| times.iter().any(|time| (time - stop).abs() <= SAME_STOP);
        // Outputs that are close together already make the steps short.
        let after_output = (200 / times.len().max(1)).clamp(1, 4);
        for (event, pair) in flows.events().windows(2).enumerate() {
            let (start, end) = (pair[0].time, pair[1].time);
            let mut stops = vec![start, end];
            stops.extend(times.iter().filter(|&&time| time > start + SAME_STOP && time < end - SAME_STOP));
            stops.sort_by(f64::total_cmp);
            stops.dedup_by(|later, earlier| *later - *earlier <= SAME_STOP);
            intervals.extend(stops.windows(2).map(|stop| {
                Interval {
                    start: stop[0],
                    end: stop[1],
                    event,
                    ends_on_event: stop[1] == end,
                    starts_on_output: is_output(stop[0]),
                    steps: ((steps as f64 * (stop[1] - stop[0]) / flows.maturity()).ceil() as usize)
                        .max(if is_output(stop[0]) { after_output } else { 1 }),
                }
            }));
        }
        // What happens last in the backward solve has the least time to be smoothed away.
        for (interval, least) in intervals.iter_mut().zip([4, 2]) {
            interval.steps = interval.steps.max(least);
        }
        Self { intervals }
    }

    /// The number of steps at a fineness of 1.
    pub fn steps(&self) -> usize {
        self.intervals.iter().map(|interval| interval.steps).sum()
    }

    /// The stop at `time`: 0 for today, and one more for the end of each interval.
    pub fn stop(&self, time: f64) -> Option<usize> {
        let mut stops = std::iter::once(0.0).chain(self.intervals.iter().map(|interval| interval.end));
        stops.position(|stop| (stop - time).abs() <= SAME_STOP)
    }
}
