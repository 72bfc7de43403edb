//! Finds the jumps in a price that look like splits.

use super::series::Series;
use crate::Date;

/// A jump counts if it is this many of the series' usual moves.
const LEAST_MOVES: f64 = 4.0;

/// The moves on each side of a jump that show what is usual at the time.
const NEARBY: usize = 15;

/// A split of 3 for 2 moves the log of a price by 0.405, and a smaller one cannot be told from bad news.
const LEAST_SIZE: f64 = 0.3;

/// The most jumps that a warning lists.
const MAX_LISTED: usize = 5;

/// A change in a price by about a simple ratio, far beyond its usual moves.
struct Jump {
    /// The first date at the new level.
    date: Date,
    from: f64,
    to: f64,
    /// The shares after a split that would do the same, and those before it: 3 and 2 for a fall of a third.
    split: (u32, u32),
}

/// The standard deviation of normal moves of these sizes. Their median is 0.6745 of it, and a jump does not change that.
fn usual_move(sizes: &[f64]) -> f64 {
    let mut sizes = sizes.to_vec();
    sizes.sort_by(f64::total_cmp);
    sizes[sizes.len() / 2] / 0.6745
}

impl Series {
    /// A warning of the jumps in a price that look like splits or reverse splits of 3 for 2 or more, if it has any.
    pub fn split_warning(&self) -> Option<String> {
        let jumps = self.jumps();
        let described = |Jump { date, from, to, split: (after, before) }: &Jump| {
            let [from, to] = [from, to].map(|price| format!("{price:.5e}").parse().unwrap_or(*price));
            format!("from {from} to {to} on {date}, like a split of {after} for {before}")
        };
        let mut list: Vec<String> = jumps.iter().take(MAX_LISTED).map(described).collect();
        list.extend((jumps.len() > MAX_LISTED).then(|| format!("{} times more", jumps.len() - MAX_LISTED)));
        let remedy = "That is taken as a real move; if it is a split or a change of unit, adjust the earlier values, \
            or start after it with --from";
        (!list.is_empty()).then(|| format!("{:?} jumps {}. {remedy}", self.name, list.join(", and ")))
    }

    fn jumps(&self) -> Vec<Jump> {
        let prices: Vec<(Date, f64)> =
            self.values.iter().map(|(&date, &price)| (date, price)).filter(|own| own.1 > 0.0).collect();
        let moves: Vec<f64> = prices.array_windows().map(|[a, b]| (b.1 / a.1).ln().abs()).collect();
        let jump = |(place, &[(_, from), (date, to)]): (usize, &[(Date, f64); 2])| {
            let size = Some(moves[place]).filter(|&size| size > LEAST_SIZE)?;
            let usual = usual_move(&moves[place.saturating_sub(NEARBY)..moves.len().min(place + NEARBY + 1)]);
            let miss = |&(more, fewer): &(u32, u32)| (size - (f64::from(more) / f64::from(fewer)).ln()).abs();
            let ratios = [(size.exp().round().max(2.0) as u32, 1), (3, 2), (5, 2)];
            let (more, fewer) = ratios.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
            let is_split = size > LEAST_MOVES * usual && miss(&(more, fewer)) < (3.0 * usual).max(0.1 * size);
            is_split.then_some(Jump {
                date,
                from,
                to,
                split: if to < from { (more, fewer) } else { (fewer, more) },
            })
        };
        prices.array_windows().enumerate().filter_map(jump).collect()
    }
}
