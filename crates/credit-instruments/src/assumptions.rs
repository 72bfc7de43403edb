//! What is said to whoever gave a bond's terms, where they are taken in a way that may not be what was meant.

use crate::{Bond, Date, DateOrYears, Period, SAME_TIME};

/// A margin or a fixing of this size is more often a percentage that lacks its unit.
const LARGE_RATE: f64 = 0.2;

impl Bond {
    /// For a trade on `valuation` that settles `today`, with these `periods` to come.
    pub(crate) fn assumptions(
        &self,
        valuation: Option<Date>,
        today: Option<Date>,
        periods: &[Period],
    ) -> Vec<String> {
        let mut assumptions = Vec::new();
        let usual = valuation.and_then(|date| self.usual_settlement(date).ok());
        if let Some((usual, issue)) = usual.zip(self.issue_date).filter(|(usual, issue)| usual < issue) {
            assumptions.push(format!(
                "the bond is not yet issued, so it settles on its issue date, {issue}, and not on {usual}"
            ));
        }
        let has_fixing =
            self.floating.is_some_and(|floating| floating.index.is_some() && floating.fixing.is_some());
        if has_fixing && periods.first().is_some_and(|first| first.margin.is_none() || first.start > 0.0) {
            assumptions
                .push("bond.floating.fixing is not used, since the coupon does not float yet".to_owned());
        }
        assumptions.extend(self.late_steps(today, periods));
        assumptions
    }

    /// A step that is dated within a period waits for the next.
    fn late_steps(&self, today: Option<Date>, periods: &[Period]) -> impl Iterator<Item = String> {
        self.coupon_steps.iter().enumerate().filter_map(move |(index, step)| {
            let DateOrYears::Date(from) = step.from else { return None };
            let time = step.from.time("", today).ok()?;
            let next = periods.partition_point(|period| period.unmoved_start < time - SAME_TIME);
            let within = periods[..next].last()?;
            let effect = match periods.get(next) {
                Some(next) if next.unmoved_start < time + SAME_TIME => return None,
                Some(_) => format!("waits until after the coupon of {}", within.date?),
                None => "changes no coupon".to_owned(),
            };
            Some(format!(
                "bond.coupon_steps[{index}].from is {from}, which is within a period, so it {effect}"
            ))
        })
    }

    /// Doubts about the units of terms that were typed.
    pub(crate) fn doubtful_units(&self) -> Vec<String> {
        let rates =
            self.floating.iter().flat_map(|own| [("margin", Some(own.margin)), ("fixing", own.fixing)]);
        let large =
            rates.filter_map(|(key, rate)| Some((key, rate.filter(|rate| rate.abs() >= LARGE_RATE)?)));
        let doubt = |(key, rate): (&str, f64)| {
            format!(
                "bond.floating.{key} is {rate}, or {:.0}% a year; for {rate}% write \"{rate}%\"",
                100.0 * rate
            )
        };
        let mut doubts = Vec::from_iter(large.map(doubt));
        let repaid: f64 = self.sinking_fund.iter().map(|repayment| repayment.amount).sum();
        if !self.sinking_fund.is_empty() && repaid <= 1.0 + SAME_TIME {
            doubts.push(format!(
                "bond.sinking_fund repays only {repaid:.2} per 100 in all; for a quarter of the face write 25"
            ));
        }
        doubts
    }
}
