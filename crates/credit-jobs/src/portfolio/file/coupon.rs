//! A row's coupon: fixed, stepped or floating.

use credit_instruments::{Floating, Index};
use credit_io::names::Heading;
use credit_math::Allowed;
use credit_models::prelude::*;

use super::cells::{Cells, USUAL_YEARS_BACK};
use super::columns;
use super::joined::Joined;
use super::standing;
use super::terms::{self, DAY_COUNTS};
use super::words::{self, CouponKind, has_word};
use crate::portfolio::remarks::Remark;

const AS_IF_FIXED: &str = "--column coupon_type= prices it as if it were fixed";

const INDICES: &str = "overnight, term or par-yield, or a name such as SOFR, 3M Euribor or 5Y CMT";

/// Words in a bond's name that speak against a fixed coupon and a plain redemption.
const TELLING_WORDS: [&str; 12] = [
    "var",
    "variable",
    "frn",
    "flt",
    "float",
    "floater",
    "floating",
    "pik",
    "step",
    "perp",
    "conv",
    "convertible",
];

const UNKNOWN_TYPE: Remark =
    Remark::doubt("the coupon type is not a known one, and the coupon is taken to be fixed");
pub const TELLING_NAME: Remark = Remark::doubt(
    "the name or the security type has a word such as VAR, FRN or PIK, but no column gives such terms, so it is \
     priced as a plain fixed bond",
);
const FIXED_WITH_MARGIN: Remark =
    Remark::doubt("the coupon type is fixed and there is no switch date, so the margin is not used");
const SPREAD_AS_MARGIN: Remark = Remark::doubt(
    "the column of spreads is taken for the coupon's margin over its index; --column margin=NAME takes another",
);
const FIXING_FROM_COUPON: Remark =
    Remark::assumed("there is no fixing, so it is taken to be the coupon less the margin");
const FLOATING_DAY_COUNT: Remark = Remark::doubt(
    "a floating coupon has no day count of its own and gets the bond's, though most use Act/360; add a column \
     floating_day_count",
);
const FLOATING_FREQUENCY: Remark = Remark::doubt(
    "a floating coupon has no frequency of its own and gets the bond's, though most pay quarterly; add a column \
     floating_frequency",
);

/// A new coupon or a new margin.
#[derive(Clone, Copy)]
struct Step {
    from: DateOrYears,
    coupon: Option<f64>,
    margin: Option<f64>,
}

pub struct Coupon {
    /// The rate in the row's own column. For a floater that is the present period's.
    pub stated: Option<f64>,
    /// The fixed rate, until any step or switch.
    pub fixed: f64,
    pub floating: Option<Floating>,
    pub switch: Option<DateOrYears>,
    steps: Vec<Step>,
    /// Why a coupon that switches cannot be priced as it is, if its terms are to be inferred instead.
    pub lacking: Option<InputError>,
}

/// A column named Spread is read only for a coupon that is otherwise known to float.
fn margin_key(cells: Cells<'_>) -> &'static str {
    columns::margin_key(|key| cells.row.column_name(key))
}

/// The kind that the row states, unless no model takes it.
pub fn kind(cells: Cells<'_>) -> Result<CouponKind, InputError> {
    let kind = cells.text("coupon_type").map_or(CouponKind::Unstated, CouponKind::of);
    standing::require_paying(cells, kind)?;
    Ok(kind)
}

impl Coupon {
    pub fn read(
        cells: Cells<'_>,
        kind: CouponKind,
        schedule: Option<&Joined>,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self, InputError> {
        let scale = cells.scale("coupon");
        let check =
            |rate: f64| Allowed::at_least(0.0).below(scale).check("coupon", rate).map(|rate| rate / scale);
        let stated = cells.row.number("coupon")?.map(check).transpose()?;
        let steps = steps(cells, schedule)?;
        let mut coupon =
            Self { stated, fixed: stated.unwrap_or(0.0), floating: None, switch: None, steps, lacking: None };
        if floats(cells, kind, remarks)? {
            coupon.switch = switch(cells, kind)?;
            match coupon.floating(cells, kind, remarks) {
                Ok(floating) => coupon.floating = Some(floating),
                Err(error) if cells.options.infer_terms && coupon.may_yet_switch(cells, kind) => {
                    coupon.lacking = Some(error)
                }
                Err(error) => return Err(error),
            }
        } else if kind == CouponKind::Stepped && coupon.steps.is_empty() {
            let allowed = format!(
                "given for a coupon_type of {:?}, in --coupon-steps FILE or as step_date and step_coupon; {AS_IF_FIXED}",
                cells.row.raw("coupon_type")
            );
            return Err(InputError::missing("the schedule of steps", allowed));
        } else if kind == CouponKind::Unknown {
            remarks.push(UNKNOWN_TYPE);
        } else if kind == CouponKind::Unstated && coupon.steps.is_empty() {
            let is_telling = |key: &&str| has_word(cells.row.raw(key), &TELLING_WORDS);
            let is_plain = cells.text("maturity").is_some_and(|text| !has_word(text, &["perpetual", "perp"]));
            remarks.extend(
                (is_plain && ["id", "name", "security_type"].iter().any(is_telling)).then_some(TELLING_NAME),
            );
        }
        let is_fixed_now =
            coupon.floating.is_none() || coupon.switch.is_some_and(|day| cells.years_to(day) > 0.0);
        if coupon.floating.is_some() && coupon.switch.is_none() {
            coupon.fixed = 0.0;
        }
        if stated.is_none() && is_fixed_now && kind != CouponKind::Zero {
            return Err(InputError::missing("coupon", "given"));
        }
        Ok(coupon)
    }

    /// Whether it pays nothing, ever.
    pub fn is_zero(&self) -> bool {
        self.fixed == 0.0 && self.is_plain()
    }

    /// Whether it has neither steps nor a floating part.
    pub fn is_plain(&self) -> bool {
        self.floating.is_none() && self.steps.is_empty()
    }

    /// Whether it is fixed today, and the row does not say what comes after.
    fn may_yet_switch(&self, cells: Cells<'_>, kind: CouponKind) -> bool {
        let is_ahead = self.switch.map_or(kind != CouponKind::Floating, |day| cells.years_to(day) > 0.0);
        is_ahead
            && self.steps.is_empty()
            && (self.switch.is_none() || cells.text("index").and(cells.text(margin_key(cells))).is_none())
    }

    fn floating(
        &self,
        cells: Cells<'_>,
        kind: CouponKind,
        remarks: &mut Vec<Remark>,
    ) -> Result<Floating, InputError> {
        self.require_terms(cells, kind)?;
        let missing = |key: &str| InputError::missing(key, "given for a floating coupon");
        let (index, named_tenor) =
            cells.word("index", words::index, INDICES)?.ok_or_else(|| missing("index"))?;
        let margin = cells.spread(margin_key(cells))?.ok_or_else(|| missing("margin"))?;
        remarks.extend((margin_key(cells) == "spread").then_some(SPREAD_AS_MARGIN));
        let tenor =
            tenor(cells, index)?.or(named_tenor).or_else(|| words::span(cells.text("floating_frequency")?));
        let mut floating = self.switch.into_iter().fold(Floating::on(index, margin), Floating::starting);
        if index != Index::Overnight {
            floating = tenor.into_iter().fold(floating, Floating::with_tenor);
        }

        // A column of how often the index is set may say daily, or every five years. Neither is how often it pays.
        let is_setting =
            |text: &str| has_word(text, &["daily"]) || words::span(text).is_some_and(|years| years > 1.0);
        let frequency = match cells.text("floating_frequency").is_some_and(is_setting) {
            true => None,
            false => terms::frequency(cells, "floating_frequency")?,
        };
        // The row's own frequency and day count are those of the fixed coupon, if there is one.
        let is_given = |key: &str| self.switch.is_none() && cells.text(key).is_some();
        let of_tenor =
            tenor.filter(|_| index == Index::Term && !is_given("frequency")).and_then(words::every);
        let frequency = frequency.or(of_tenor);
        let day_count = cells.word("floating_day_count", words::day_count, DAY_COUNTS)?;
        if index != Index::ParYield {
            remarks.extend((frequency.is_none() && !is_given("frequency")).then_some(FLOATING_FREQUENCY));
            remarks.extend((day_count.is_none() && !is_given("day_count")).then_some(FLOATING_DAY_COUNT));
        }
        floating = frequency.into_iter().fold(floating, Floating::with_frequency);
        floating = day_count.into_iter().fold(floating, Floating::with_day_count);

        let floors = [cells.rate("floor")?, cells.rate("index_floor")?.map(|floor| floor + margin)];
        floating =
            floors.into_iter().flatten().reduce(f64::max).into_iter().fold(floating, Floating::with_floor);
        // Vendors write 0, or a number such as 999, for no cap.
        let cap = cells.rate("cap")?.filter(|&cap| cap != 0.0 && cap < 0.99);
        floating = cap.into_iter().fold(floating, Floating::with_cap);
        Ok(self.fixing(cells, margin, remarks)?.into_iter().fold(floating, Floating::with_fixing))
    }

    /// Refuses a floating coupon with all that it lacks at once.
    fn require_terms(&self, cells: Cells<'_>, kind: CouponKind) -> Result<(), InputError> {
        // "Variable" is what Bloomberg calls a fixed-to-floating bond. Only a fixing shows that it floats already.
        let needs_switch =
            kind == CouponKind::Switching || (kind == CouponKind::Variable && cells.text("fixing").is_none());
        let needed = ["index", margin_key(cells)].into_iter().filter(|key| cells.text(key).is_none());
        let lacking: Vec<&str> =
            needed.chain((needs_switch && self.switch.is_none()).then_some("switch_date")).collect();
        let Some((first, others)) = lacking.split_first() else { return Ok(()) };
        let with =
            if others.is_empty() { String::new() } else { format!(", with {},", others.join(" and ")) };
        let stated = cells.text("coupon_type").filter(|_| kind.floats());
        let reason =
            stated.map_or("a floating coupon".to_owned(), |text| format!("a coupon_type of {text:?}"));
        let given = ["index", "margin", "switch_date"].into_iter().filter(|key| cells.text(key).is_some());
        let signs = stated.map(|_| "coupon_type").into_iter().chain(given);
        let flags = Vec::from_iter(signs.map(|key| format!("--column {key}="))).join(" ");
        Err(InputError::missing(
            *first,
            format!("given{with} for {reason}; {flags} prices it as if it were fixed"),
        ))
    }

    /// The index as it was last set, if the coupon floats by now.
    fn fixing(
        &self,
        cells: Cells<'_>,
        margin: f64,
        remarks: &mut Vec<Remark>,
    ) -> Result<Option<f64>, InputError> {
        let given = cells.rate("fixing")?;
        if given.is_some() || self.switch.is_some_and(|day| cells.years_to(day) >= 0.0) {
            return Ok(given);
        }
        let Some(coupon) = self.stated.filter(|&coupon| coupon > 0.0) else { return Ok(None) };
        let past = self.steps.iter().filter_map(|step| Some((cells.years_to(step.from), step.margin?)));
        let in_force = past.filter(|step| step.0 <= 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        remarks.push(FIXING_FROM_COUPON);
        Ok(Some(coupon - in_force.map_or(margin, |step| step.1)))
    }

    /// The `bond` with its steps and its floating part.
    pub fn lay_on(&self, mut bond: BondBuilder) -> BondBuilder {
        for &Step { from, coupon, margin } in &self.steps {
            bond = coupon.into_iter().fold(bond, |bond, coupon| bond.coupon_step(from, coupon));
            bond = margin.into_iter().fold(bond, |bond, margin| bond.margin_step(from, margin));
        }
        self.floating.into_iter().fold(bond, BondBuilder::floating)
    }
}

/// Whether the row's type or its other cells show a floating coupon. A column named Index may hold anything.
fn floats(cells: Cells<'_>, kind: CouponKind, remarks: &mut Vec<Remark>) -> Result<bool, InputError> {
    if kind.floats() || cells.moment("switch_date", USUAL_YEARS_BACK)?.is_some() {
        return Ok(true);
    }
    let has_margin = cells.text("margin").is_some() && cells.spread("margin") != Ok(Some(0.0));
    if matches!(kind, CouponKind::Fixed | CouponKind::Zero) {
        remarks.extend(has_margin.then_some(FIXED_WITH_MARGIN));
        return Ok(false);
    }
    // A par yield may only be the benchmark that a fixed bond is quoted against.
    Ok(has_margin
        || cells.text("index").and_then(words::index).is_some_and(|index| index.0 != Index::ParYield))
}

/// For a bond that floats throughout, a date of reset is only the next one of many.
fn switch(cells: Cells<'_>, kind: CouponKind) -> Result<Option<DateOrYears>, InputError> {
    let Some(day) = cells.moment("switch_date", USUAL_YEARS_BACK)? else { return Ok(None) };
    let heading = Heading::new(cells.row.column_name("switch_date").unwrap_or_default());
    let is_par_yield =
        cells.text("index").and_then(words::index).is_some_and(|index| index.0 == Index::ParYield);
    let is_routine =
        kind == CouponKind::Floating || (!heading.has(&["first"]) && cells.text("fixing").is_some());
    Ok(Some(day).filter(|_| !(heading.has(&["reset"]) && is_routine && !is_par_yield)))
}

/// A bare number is in years, or in months if its header says so or no term rate is that long.
fn tenor(cells: Cells<'_>, index: Index) -> Result<Option<f64>, InputError> {
    let Some(text) = cells.text("index_tenor").filter(|_| index != Index::Overnight) else { return Ok(None) };
    let in_years = |count: f64| match cells.units.of("index_tenor") {
        1.0 if index == Index::Term && count > 1.0 => count / 12.0,
        scale => count / scale,
    };
    let years = cells.row.number("index_tenor").ok().flatten().map(in_years).or_else(|| words::span(text));
    years.map(Some).ok_or_else(|| cells.refusal("index_tenor", "years, or a tenor such as 3M or 5Y"))
}

/// A schedule takes the place of the row's own step.
fn steps(cells: Cells<'_>, schedule: Option<&Joined>) -> Result<Vec<Step>, InputError> {
    let step = |cells: Cells<'_>, [date, coupon, margin]: [&str; 3]| {
        let rates = (cells.rate(coupon)?, cells.spread(margin)?);
        match (cells.moment(date, USUAL_YEARS_BACK)?, rates) {
            (None, (None | Some(0.0), None | Some(0.0))) => Ok(None),
            (None, _) => Err(InputError::missing(date, "given with the step")),
            (Some(_), (None, None)) => {
                Err(InputError::missing(coupon, format!("given with {date}, or else {margin}")))
            }
            (Some(from), (coupon, margin)) => Ok(Some(Step { from, coupon, margin })),
        }
    };
    let listed = |table: &Joined| {
        table.entries(cells.row, cells.options, |own| step(own, ["date", "coupon", "margin"]))
    };
    match schedule.map(listed).transpose()?.filter(|steps| !steps.is_empty()) {
        Some(steps) => Ok(steps),
        None => Ok(Vec::from_iter(step(cells, ["step_date", "step_coupon", "step_margin"])?)),
    }
}
