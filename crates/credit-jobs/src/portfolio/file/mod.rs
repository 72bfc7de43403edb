//! Turns the rows of a holdings file, with its schedules and prices, into holdings.

mod cells;
mod columns;
mod coupon;
mod infer;
mod joined;
mod position;
mod quote;
mod rights;
mod schedules;
mod sinking;
mod standing;
mod terms;
mod units;
mod words;

use std::collections::HashSet;

use cells::Cells;
use coupon::Coupon;
use credit_io::records::{Record, Records};
use credit_models::prelude::*;
use infer::Ending;
use quote::Quotes;
use rights::Calls;
use schedules::Schedules;
use terms::Terms;
use units::Units;

use super::holding::{Holding, Quote};
use super::options::Portfolio;
use super::remarks::Remark;
use super::vendor::Figures;
use crate::{Error, Monitor, Source, source};

const ORIGINAL_FACE: Remark = Remark::assumed(
    "the face is taken to be that at issue, and is multiplied by the factor; --column current_face=NAME if it is not",
);
const INFERRED_FIRST_COUPON: Remark =
    Remark::assumed("a long first coupon is inferred from the market value");
const INFERRED_PAR_CALL: Remark = Remark::assumed("a par call is inferred from the file's duration or yield");
const INFERRED_SWITCH: Remark = Remark::doubt(
    "the bond is inferred to be fixed-to-floating; with no margin to go on, it is priced as maturing at the switch, \
     even below par",
);

pub struct HoldingsFile<'a> {
    pub records: Records,
    options: &'a Portfolio,
    units: Units,
    quotes: Quotes,
    schedules: Schedules,
    /// The lines of the rows that may be sums of others.
    sums: HashSet<u64>,
}

/// A row's terms, which inference may still change.
struct Draft {
    terms: Terms,
    coupon: Coupon,
    calls: Calls,
    remarks: Vec<Remark>,
    inferred: Vec<String>,
}

impl<'a> HoldingsFile<'a> {
    pub fn read(source: &Source, options: &'a Portfolio, monitor: &Monitor<'_>) -> Result<Self, Error> {
        let fields = columns::holdings(&options.columns)?;
        let records =
            source.table_of("--sheet", |input| Records::from_input(input, &fields, options.conventions))?;
        source::say_sheet(records.name(), records.sheet(), monitor);
        columns::describe(&records, "--column", monitor);
        units::describe_money(&records, monitor);
        let mut units = Units::default();
        units.coupons(&records, options.coupon_unit, monitor)?;
        units.prices(&["price", "dirty_price", "call_price", "put_price"], options)?;
        units.yields(&records, options, monitor);
        units.margins(&records, columns::margin_key(|key| records.column(key)), options, monitor);
        units.margins(&records, "step_margin", options, monitor);
        units.make_whole(&records, monitor);
        units.factors(&records);
        units.times(
            &records,
            &["maturity", "call_date", "put_date", "switch_date", "step_date", "index_tenor"],
        );
        units.times(&records, &["frequency", "floating_frequency"]);
        let quotes = Quotes::read(&records, options, monitor)?;
        let schedules = Schedules::read(&records, options, monitor)?;
        let sums = position::likely_sums(&records);
        let file = Self { records, options, units, quotes, schedules, sums };
        file.describe_defaults(monitor);
        Ok(file)
    }

    pub fn has_faces(&self) -> bool {
        self.has("face") || self.has("current_face")
    }

    fn has(&self, key: &str) -> bool {
        self.records.column(key).is_some()
    }

    /// Says what stands in for the columns that the file lacks.
    fn describe_defaults(&self, monitor: &Monitor<'_>) {
        if self.units.of("maturity") > 1.0 {
            let unit = if self.units.of("maturity") == 12.0 { "months" } else { "days" };
            monitor.using(format!("maturities in {unit}, as their header says"));
        }
        if !self.has("frequency") {
            monitor.using(match self.options.frequency {
                Frequency::PerYear(count) => {
                    format!("a frequency of {count} a year for every coupon (--frequency)")
                }
                _ => "continuous coupons (--frequency)".to_owned(),
            });
        }
        if !self.has("day_count") {
            monitor.using(format!("a day count of {} for every bond (--day-count)", self.options.day_count));
        }
        if self.has("call_date") && !self.has("call_price") {
            monitor.using("a call price of 100 (--column call_price=NAME)");
        } else if !self.has("call_date") && self.options.calls.is_none() && !self.options.infer_terms {
            monitor.using("no calls, since there is neither a column of call dates nor --calls");
        }
        let figures = ["modified_duration", "yield_to_worst", "market_value"];
        if self.options.infer_terms && !figures.iter().any(|key| self.has(key)) {
            monitor.warn("--infer-terms has little to go on without a modified duration, a yield to worst or a market value");
        }
    }

    pub fn holding(&self, row: Record<'_>) -> Result<Holding, InputError> {
        row.check_width()?;
        let cells = Cells { row, units: &self.units, options: self.options };
        let mut remarks = Vec::from_iter(standing::doubts(cells));
        remarks.extend(self.sums.contains(&row.line()).then_some(position::LIKE_A_SUM));
        let kind = coupon::kind(cells)?;
        let maturity = terms::maturity(cells, &mut remarks)?;
        let coupon = Coupon::read(cells, kind, self.schedules.coupon_steps.as_ref(), &mut remarks)?;
        let repayments = sinking::repayments(cells, self.schedules.sinking_fund.as_ref(), &mut remarks)?;
        let repaid =
            repayments.iter().filter(|(day, _)| cells.years_to(*day) <= 0.0).map(|(_, amount)| amount);
        let factor = 1.0 - repaid.sum::<f64>() / 100.0;
        let quote = self.quotes.of(cells, factor, &mut remarks)?;
        let terms = Terms::read(cells, maturity, coupon.fixed, coupon.is_zero(), &mut remarks)?;
        let calls = Calls::read(cells, &terms, self.schedules.calls.as_ref(), &mut remarks)?;
        let face = position::face(row, &mut remarks)?;
        if let (Some(face), Quote::Price(price)) = (face, quote) {
            remarks.extend(position::doubt_of_value(row, face, price, factor));
        }
        remarks.extend(face.filter(|face| !face.is_current && factor < 1.0).map(|_| ORIGINAL_FACE));
        let vendor = vendor_figures(cells);

        let mut draft = Draft { terms, coupon, calls, remarks, inferred: Vec::new() };
        if let (true, Quote::Price(price)) = (self.options.infer_terms && repayments.is_empty(), quote) {
            self.infer(&mut draft, cells, price, &vendor);
        }
        let Draft { terms, coupon, calls, mut remarks, inferred } = draft;
        if let Some(lacking) = coupon.lacking {
            return Err(lacking);
        }
        let bond = coupon.lay_on(terms.builder());
        let bond = repayments.into_iter().fold(bond, |bond, (day, amount)| bond.repayment(day, amount));
        let bond = calls.lay_on(bond, cells, &terms, &coupon, &mut remarks)?;
        let bond = rights::with_put(bond, cells, &mut remarks)?.build()?;
        let holding = Holding::quoted(row.raw("id"), bond, quote, face);
        Ok(Holding { maturity, coupon: coupon.stated, vendor, remarks, inferred, ..holding })
    }

    /// Adds to a `draft` the terms that the `vendor`'s figures show at this `price`.
    fn infer(&self, draft: &mut Draft, cells: Cells<'_>, price: f64, vendor: &Figures) {
        if !draft.coupon.is_plain() {
            return;
        }
        let shows_accrued = self.quotes.has_own_price() && !self.options.dirty;
        let accrued = position::value_per_100(cells.row).filter(|_| shows_accrued).map(|value| value - price);
        if let Some(first) =
            accrued.and_then(|own| infer::long_first_coupon(&draft.terms, own, self.options.date))
        {
            draft.terms.first_coupon_date = Some(first);
            draft.inferred.push(format!("first coupon on {first}"));
            draft.remarks.push(INFERRED_FIRST_COUPON);
        }
        // A bond that is known to switch nearly always does so on its first call date.
        let switches = draft.coupon.lacking.is_some();
        let ending = match draft.coupon.switch.or(draft.calls.first_plain()) {
            Some(DateOrYears::Date(day)) if switches && day > self.options.date => Some(Ending::Switch(day)),
            Some(_) => None,
            None => infer::ending(cells, &draft.terms, price, vendor, switches),
        };
        match ending {
            Some(Ending::ParCall(day)) => {
                draft.calls.add_par_call(day);
                draft.inferred.push(format!("par call from {day}"));
                draft.remarks.push(INFERRED_PAR_CALL);
            }
            Some(Ending::Switch(day)) => {
                draft.terms.maturity = day.into();
                draft.terms.last_coupon_date = None;
                draft.calls.end_at(cells, day.into());
                draft.coupon.lacking = None;
                draft.inferred.push(format!("switch to floating on {day}"));
                draft.remarks.retain(|remark| *remark != coupon::TELLING_NAME);
                draft.remarks.push(INFERRED_SWITCH);
            }
            None => {}
        }
    }
}

/// A figure that cannot be read is only one less to compare with. So is a 0, which vendors write for none.
fn vendor_figures(cells: Cells<'_>) -> Figures {
    let figure = |key: &str| cells.rate(key).ok().flatten().filter(|&figure| figure != 0.0);
    Figures {
        yield_to_maturity: figure("yield"),
        yield_to_worst: figure("yield_to_worst"),
        modified_duration: figure("modified_duration"),
        effective_duration: figure("effective_duration"),
    }
}
