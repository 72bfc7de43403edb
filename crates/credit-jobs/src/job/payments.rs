//! A job's bonds as lists of dated payments.

use credit_instruments::{CashFlows, Date, DateOrYears, Period};
use credit_math::InputError;
use credit_models::results::{Cell, Key, Report};

use crate::{Monitor, Record};

/// A perpetual's payments are listed for this many years.
const PERPETUAL_YEARS: f64 = 50.0;

/// The note on the last of them.
const GOES_ON: &str = "the coupons go on for ever";

credit_models::result_keys! { pub(crate) KEYS:
    BOND: Plain, "bond", "`bond`, or in longstaff-schwartz the name of the bond that pays";
    PAYMENT_DATE: Plain, "date", "The day of payment, after any move to a business day; `null` for a bond in years";
    PAYMENT_TIME: Years, "years", "The same in Act/365F years from settlement";
    COUPON_RATE: Percent, "rate", "The coupon rate per year in the period that ends then";
    YEAR_FRACTION: Ratio, "fraction", "That period's length in years, by its day count";
    INTEREST: Per100, "interest", "The coupon, per 100 outstanding at settlement";
    PRINCIPAL: Per100, "principal", "What is repaid, likewise";
    PAYMENT: Per100, "payment", "`interest` plus `principal`";
    PAYMENT_VALUE: Money, "in money", "The same on `bond.face`";
    OUTSTANDING: Per100, "outstanding", "The principal that is left afterwards";
    PROJECTED: Plain, "projected", "Whether the coupon's index is not yet set, and is put at its forward rate";
    NOTE: Plain, "note", "What else there is to say of the payment, such as that the seller gets it";
}

/// What a bond promises on one day, were it not called or put. Amounts are per 100 outstanding at settlement.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Payment {
    /// The bond's name.
    pub bond: String,
    /// The day, unless the bond's terms are in years.
    pub date: Option<Date>,
    /// The years from settlement.
    pub time: f64,
    /// The coupon period that ends then. A continuous coupon has none.
    pub period: Option<Period>,
    /// The coupon.
    pub interest: f64,
    /// The principal that is repaid.
    pub principal: f64,
    /// The two together, in money.
    pub value: f64,
    /// The principal that is left.
    pub outstanding: f64,
    /// What the numbers do not show. It is mostly empty.
    pub note: &'static str,
}

impl Payment {
    /// Whether the coupon rests on a forward rate.
    pub fn is_projected(&self) -> bool {
        self.period.is_some_and(|period| !period.is_known)
    }

    fn cells(&self) -> [(Key, Cell); 12] {
        let of_period =
            |read: fn(Period) -> f64| self.period.map_or(Cell::Absent(""), |own| read(own).into());
        [
            (BOND, self.bond.as_str().into()),
            (PAYMENT_DATE, self.date.map_or(Cell::Absent(""), |date| date.to_string().into())),
            (PAYMENT_TIME, self.time.into()),
            (COUPON_RATE, of_period(|period| period.rate)),
            (YEAR_FRACTION, of_period(|period| period.fraction)),
            (INTEREST, self.interest.into()),
            (PRINCIPAL, self.principal.into()),
            (PAYMENT, (self.interest + self.principal).into()),
            (PAYMENT_VALUE, self.value.into()),
            (OUTSTANDING, self.outstanding.into()),
            (PROJECTED, self.is_projected().into()),
            (NOTE, self.note.into()),
        ]
    }
}

/// The result of [`Job::cash_flows`](crate::Job::cash_flows).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PaymentSchedule {
    /// The day from which `[bond]`'s times count, if there is one.
    pub settlement_date: Option<Date>,
    /// Each bond's payments in turn, earliest first.
    pub payments: Vec<Payment>,
}

impl PaymentSchedule {
    /// The payments of `bonds`, whose floating coupons are projected. `monitor` hears what the list leaves out.
    pub(super) fn new(bonds: &[(String, CashFlows)], monitor: &Monitor<'_>) -> Result<Self, InputError> {
        let mut payments = Vec::new();
        for (name, flows) in bonds {
            if flows.maturity() == 0.0 {
                let today = flows.events()[0].moment;
                return Err(InputError::new(
                    "bond.maturity",
                    today,
                    "after settlement, or nothing is left to pay",
                ));
            }
            let whose = if bonds.len() > 1 { format!("{name}: ") } else { String::new() };
            flows.assumptions().iter().for_each(|assumed| monitor.warn(format!("{whose}{assumed}")));
            left_out(flows).for_each(|what| monitor.using(format!("{whose}{what}")));
            payments.extend(listed(name, flows));
        }
        Ok(Self { settlement_date: bonds.first().and_then(|(_, flows)| flows.settlement_date()), payments })
    }

    /// A record for each payment.
    pub fn records(&self) -> Vec<Record> {
        let entry = |(key, cell): (Key, Cell)| (key.name.into_owned(), cell.to_json().0);
        self.payments.iter().map(|payment| payment.cells().into_iter().map(entry).collect()).collect()
    }

    /// The same as lists. People are shown only those that say something of these bonds.
    pub fn report(&self) -> Report {
        let any = |test: &dyn Fn(&Payment) -> bool| self.payments.iter().any(test);
        let telling = [
            (BOND, any(&|payment| payment.bond != self.payments[0].bond)),
            (PAYMENT_DATE, any(&|payment| payment.date.is_some())),
            (
                PAYMENT_VALUE,
                any(&|payment| (payment.value - payment.interest - payment.principal).abs() > 1e-9),
            ),
            (OUTSTANDING, any(&|payment| payment.principal > 0.0 && payment.outstanding > 0.0)),
            (PROJECTED, any(&Payment::is_projected)),
            (NOTE, any(&|payment| !payment.note.is_empty())),
        ];
        let settlement = self.settlement_date.map(|date| format!(" after settlement on {date}"));
        let mut report = Report::new(format!("Promised payments{}", settlement.unwrap_or_default()));
        report.section("Per 100 outstanding");
        let rows = Vec::from_iter(self.payments.iter().map(Payment::cells));
        for (column, (key, _)) in rows.iter().take(1).flatten().enumerate() {
            let is_shown = telling.iter().all(|(own, tells)| own != key || *tells);
            report.list(key.clone().shown_if(is_shown), &rows, |row| row[column].1.clone());
        }
        report
    }
}

/// What a list of the payments of `flows` does not show.
fn left_out(flows: &CashFlows) -> impl Iterator<Item = String> {
    let stream = flows.continuous_coupon();
    let omissions = [
        (flows.is_callable() || flows.is_putable())
            .then(|| "the payments as if there were no call or put".to_owned()),
        flows
            .is_perpetual()
            .then(|| format!("a perpetual's first {PERPETUAL_YEARS} years; no principal is ever due")),
        (stream > 0.0)
            .then(|| format!("no row for the coupon, which is a steady {stream:.4} a year per 100")),
    ];
    omissions.into_iter().flatten()
}

fn listed(name: &str, flows: &CashFlows) -> Vec<Payment> {
    let payment = |date: Option<Date>, time: f64, period: Option<Period>, before: f64, outstanding: f64| {
        let interest = period.map_or(0.0, |period| period.coupon_at(period.rate));
        let principal = before - outstanding;
        let value = (interest + principal) * (flows.face() / 100.0);
        let is_sellers = period.is_some_and(|period| period.is_ex_coupon);
        let note = if is_sellers { "the seller gets the coupon" } else { "" };
        Payment { bond: name.to_owned(), date, time, period, interest, principal, value, outstanding, note }
    };
    let periods = flows.periods();
    if periods.is_empty() {
        // The coupon is continuous. A perpetual's one row stands where its list would end.
        let principal = flows.principal();
        return vec![match flows.events()[flows.events().len() - 1].moment {
            _ if flows.is_perpetual() => {
                Payment { note: GOES_ON, ..payment(None, PERPETUAL_YEARS, None, principal, principal) }
            }
            DateOrYears::Date(date) => payment(Some(date), flows.maturity(), None, principal, 0.0),
            DateOrYears::Years(_) => payment(None, flows.maturity(), None, principal, 0.0),
        }];
    }
    let of_period = |(index, period): (usize, &Period)| {
        let outstanding = periods.get(index + 1).map_or(0.0, |next| next.principal);
        payment(period.date, period.end, Some(*period), period.principal, outstanding)
    };
    // A perpetual is listed through the period in which those years end.
    let is_listed = |(_, period): &(usize, &Period)| !flows.is_perpetual() || period.start < PERPETUAL_YEARS;
    let mut payments = Vec::from_iter(periods.iter().enumerate().take_while(is_listed).map(of_period));
    // A zero has periods, for its yield, but pays nothing at their ends.
    payments.retain(|payment| {
        payment.principal != 0.0
            || payment.period.is_some_and(|period| period.rate != 0.0 || period.margin.is_some())
    });
    if let Some(last) = payments.last_mut().filter(|_| flows.is_perpetual()) {
        last.note = GOES_ON;
    }
    payments
}
