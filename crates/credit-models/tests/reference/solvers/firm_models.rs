//! The models in which a firm's value decides default: each is the same equation under another rule.

use credit_models::instruments::contract::Right;
use credit_models::prelude::{CashFlows, Estimate};
use credit_models::results::Report;
use serde_json::Value;

use super::boundaries::{Boundary, locate};
use super::dynamics::{Barrier, Credit, Dynamics, Firm};
use super::figures::{Figures, Riskless, Scope, cash_flows};
use super::rates::Rates;
use super::rollback::{Claim, Ending, Event, LEAST_GAIN, Solved, solve};

/// The intervals in the firm and in the rate at a density of 1. Only a call or a put needs many in the rate.
const WITH_OPTIONS: [usize; 2] = [20, 16];
const WITHOUT_OPTIONS: [usize; 2] = [26, 6];
const FIRM_ALONE: usize = 40;
const RATE_ALONE: usize = 36;

/// The head start, as a share of the bond's life.
const HEAD_START: f64 = 5e-4;

/// The rise in rates behind the effective duration, which in these models is a derivative.
const RISE: f64 = 1e-7;

/// Beside a barrier the steps change with the rates, and one step more would swamp so small a difference.
const RISE_WITH_BARRIER: f64 = 5e-5;

/// The job's rates and firm, in units in which its `money` is 1, with default on payments alone.
fn dynamics(job: &Value, money: f64, maturity: f64, has_options: bool, density: usize) -> Option<Dynamics> {
    let rates = Rates::of(job)?;
    let or_zero = |key: &str| job["firm"].get(key).map_or(Some(0.0), Value::as_f64);
    let firm = Firm {
        value: job["firm"]["value"].as_f64()? / money,
        volatility: job["firm"]["volatility"].as_f64()?,
        payout: or_zero("payout")?,
        barrier: None,
        defaults_on_payments: true,
        defaults_at_any_time: false,
    };
    let intervals = match rates.factor.volatility > 0.0 {
        true => if has_options { WITH_OPTIONS } else { WITHOUT_OPTIONS }.map(|count| count * density),
        false => [FIRM_ALONE * density, 2],
    };
    Some(Dynamics {
        credit: Credit::Firm(firm),
        correlation: or_zero("rate_correlation")?,
        start: 0.0,
        start_factor: rates.factor.start,
        maturity,
        head_start: HEAD_START * maturity,
        intervals,
        rates,
    })
}

fn firm_of(dynamics: &Dynamics) -> Firm {
    let Credit::Firm(firm) = dynamics.credit else { unreachable!("these models have a firm") };
    firm
}

/// The relative fall in `value` per unit parallel rise in the zero rates, where `price` gives that value.
fn effective_duration(own: &Dynamics, value: f64, price: impl Fn(&Dynamics) -> f64) -> f64 {
    let raised = |rise: f64| price(&Dynamics { rates: own.rates.raised(rise, None), ..own.clone() });
    match firm_of(own).barrier {
        Some(_) => {
            (raised(-RISE_WITH_BARRIER) - raised(RISE_WITH_BARRIER)) / (2.0 * RISE_WITH_BARRIER * value)
        }
        None => (1.0 - raised(RISE) / value) / RISE,
    }
}

/// The relative fall in `value` per unit rise in the riskless bond's yield, as the short rate moves.
fn duration(flows: &CashFlows, host: Riskless, value: f64, rate_slope: f64) -> f64 {
    let to_own_yield = flows.modified_duration(host.value - flows.accrued()).unwrap_or(f64::NAN);
    to_own_yield * (rate_slope / value) / (host.rate_slope / host.value)
}

/// The time and amount of a coupon that goes to the seller. The firm owes it with the rest, and is rich enough to be sure
/// to pay that much, so the buyer has the whole debt less its riskless value.
fn sellers_coupon(flows: &CashFlows) -> Option<(f64, f64)> {
    let period = flows.periods().first().filter(|period| period.is_ex_coupon)?;
    Some((period.end, period.principal * period.rate * period.fraction))
}

/// All that the firm owes on a bond.
fn whole_debt(flows: &CashFlows) -> Claim {
    let mut claim = Claim::bond(flows);
    if let Some((due, coupon)) = sellers_coupon(flows) {
        claim.payments.iter_mut().filter(|payment| payment.0 == due).for_each(|payment| payment.1 += coupon);
    }
    claim
}

/// The equity, the betas and the hedges. Each claim's shock is written on the firm's and an independent one. The bond is
/// the `debt` less what the `seller` is owed.
fn equity_and_hedges(
    figures: &mut Figures,
    dynamics: &Dynamics,
    debt: &Solved,
    [host, seller]: [Riskless; 2],
    money: f64,
) {
    let firm = firm_of(dynamics);
    let correlation = dynamics.correlation;
    let rate_volatility = dynamics.rates.factor.diffusion(dynamics.start_factor);
    let shock = |by_firm: f64, by_rate: f64| {
        let from_rate = by_rate * rate_volatility;
        [by_firm * firm.volatility + correlation * from_rate, (1.0 - correlation.powi(2)).sqrt() * from_rate]
    };
    let covariance = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
    let equity = firm.value - debt.value();
    // The firm itself is differenced on the same nodes, so that an issuer in default has no equity at all.
    let gap = debt.frame.x.gap;
    let debt_delta = debt.x_slope() / (firm.value * gap.sinh() / gap);
    let bond_slope = debt.rate_slope() - seller.rate_slope;
    let of_debt = shock(debt_delta * firm.value, bond_slope);
    let of_equity = shock((1.0 - debt_delta) * firm.value, -debt.rate_slope());
    let of_host = shock(0.0, host.rate_slope);
    figures.put("debt_value", debt.value() * money);
    figures.put("equity_value", equity * money);
    figures.put("equity_delta", 1.0 - debt_delta);
    figures.put("bond_beta", of_debt[0] / firm.volatility / (debt.value() - seller.value));
    figures.put("host_hedge", covariance(of_debt, of_host) / covariance(of_host, of_host));
    if equity.abs() > LEAST_GAIN {
        figures.put("equity_volatility", covariance(of_equity, of_equity).sqrt() / equity.abs());
        figures.put("equity_beta", of_equity[0] / firm.volatility / equity);
        figures.put("equity_hedge", covariance(of_debt, of_equity) / covariance(of_equity, of_equity));
        figures.put("two_factor_equity_hedge", debt_delta / (1.0 - debt_delta));
        let left_to_hedge = bond_slope + debt_delta / (1.0 - debt_delta) * debt.rate_slope();
        figures.put("two_factor_host_hedge", left_to_hedge / host.rate_slope);
    }
}

fn times(report: &Report) -> Vec<f64> {
    report.estimates("times").unwrap_or_default().iter().map(|time| time.value).collect()
}

fn defaults_by(times: &[f64]) -> Vec<Event> {
    times.iter().map(|&by| Event { ending: Ending::Default, by }).collect()
}

/// Acharya–Carpenter, Merton and Black–Cox: the bond is the firm's only debt, and gets the firm in default.
pub fn sole_bond(job: &Value, report: &Report, density: usize, scope: Scope) -> Option<Figures> {
    let flows = cash_flows(job)?;
    let money = flows.face() / 100.0;
    let has_options = flows.is_callable() || flows.is_putable();
    let mut own = dynamics(job, money, flows.maturity(), has_options, density)?;
    let mut firm = firm_of(&own);
    let is_closed_form = job["model"] != "acharya-carpenter";
    if let Some(level) = job["default"]["threshold"].as_f64() {
        let growth = job["default"]["threshold_growth"].as_f64().unwrap_or(0.0);
        firm.barrier = Some(Barrier { level: level / money, growth, hands_over: true });
        firm.defaults_on_payments = is_closed_form;
        // A threshold that the issuer or the holder would forestall is left to the engine's own tests.
        let least_owed = if has_options { flows.principal() * money } else { flows.face() };
        (level < least_owed.min(firm.value * money) && !flows.is_putable()).then_some(())?;
    } else {
        // Waiting costs the shareholders nothing unless they must put money in.
        firm.defaults_at_any_time = !is_closed_form && (flows.continuous_coupon() > 0.0 || firm.payout < 0.0);
    }
    (job["default"].get("rule").is_none() && job["default"].get("shortfall").is_none()).then_some(())?;
    own.credit = Credit::Firm(firm);
    let claim = whole_debt(&flows);
    let coupon = sellers_coupon(&flows);
    // A call or a put that comes before the seller is paid is left to the engine's own tests too.
    let stops = claim.options.as_ref()?.stops();
    let before_coupon = stops.iter().filter(|stop| coupon.is_some_and(|(due, _)| stop.time < due));
    (before_coupon.flat_map(|stop| &stop.opportunities).count() == 0).then_some(())?;
    let events = if scope == Scope::All { events(&flows, &times(report)) } else { Vec::new() };
    let solved = solve(&own, &claim, &Vec::from_iter(events.iter().map(|event| event.2)));
    let host = Riskless::of(flows.payments_after(0.0), &own.rates);
    let seller = Riskless::of(coupon, &own.rates);
    let dirty = solved.value() - seller.value;

    let mut figures = Figures::new();
    // An open put makes a barrier of the firm value that just covers it, which projection places to within a cell.
    let contract = claim.options.as_ref()?;
    let mut windows = contract.stops().iter().flat_map(|stop| contract.windows_at(stop.time));
    figures.order = if windows.any(|window| window.right == Right::Put) { 1 } else { 2 };
    let call = solved
        .ceiling
        .as_ref()
        .map_or(f64::MAX, |ceiling| ceiling.row(ceiling.rows / 2)[ceiling.columns / 2]);
    figures.ends_today = call.min(firm.value) - solved.value() <= 100.0 * LEAST_GAIN;
    figures.quote(&flows, dirty, host.value);
    figures.put("duration", duration(&flows, host, dirty, solved.rate_slope() - seller.rate_slope));
    equity_and_hedges(&mut figures, &own, &solved, [host, seller], money);
    if scope == Scope::Quotes {
        return Some(figures);
    }
    let price =
        |shifted: &Dynamics| solve(shifted, &claim, &[]).value() - Riskless::of(coupon, &shifted.rates).value;
    figures.put("effective_duration", effective_duration(&own, dirty, price));
    if has_options {
        simpler_bonds(&mut figures, &own, &flows, host, density);
    }
    boundaries(&mut figures, &own, &claim, report, money);
    figures.order = if claim.has_windows() || firm.defaults_at_any_time { 1 } else { 2 };
    for (&(key, place, _), &probability) in events.iter().zip(&solved.probabilities) {
        figures.put_at(key, place, probability);
    }
    Some(figures)
}

fn events(flows: &CashFlows, times: &[f64]) -> Vec<(&'static str, usize, Event)> {
    let is_split = !flows.contract(&[]).has_put_within_notice();
    let kinds = [
        ("cumulative_default_probabilities", Ending::Default, true),
        ("cumulative_call_probabilities", Ending::Call, flows.is_callable() && is_split),
        ("cumulative_put_probabilities", Ending::Put, flows.is_putable() && is_split),
    ];
    let by_time = |(key, ending, _): (&'static str, Ending, bool)| {
        times.iter().enumerate().map(move |(place, &by)| (key, place, Event { ending, by }))
    };
    kinds.into_iter().filter(|kind| kind.2).flat_map(by_time).collect()
}

/// The bond without its options, and without default.
fn simpler_bonds(figures: &mut Figures, own: &Dynamics, flows: &CashFlows, host: Riskless, density: usize) {
    let mut put = |keys: [&'static str; 2], dynamics: &Dynamics, bond: &CashFlows| {
        let solved = solve(dynamics, &whole_debt(bond), &[]);
        let seller = Riskless::of(sellers_coupon(bond), &dynamics.rates);
        let dirty = solved.value() - seller.value;
        figures.put(keys[0], dirty - flows.accrued());
        figures.put(keys[1], duration(flows, host, dirty, solved.rate_slope() - seller.rate_slope));
    };
    let is_random = own.rates.factor.volatility > 0.0;
    let intervals = if is_random { WITHOUT_OPTIONS.map(|count| count * density) } else { own.intervals };
    put(["straight_price", "straight_duration"], &Dynamics { intervals, ..own.clone() }, &flows.straight());
    if is_random {
        let riskless = Dynamics { credit: Credit::NONE, intervals: [0, RATE_ALONE * density], ..own.clone() };
        put(["riskless_callable_price", "riskless_callable_duration"], &riskless, flows);
    }
}

/// Today's boundaries, and those of the first of the report's dates.
fn boundaries(figures: &mut Figures, own: &Dynamics, claim: &Claim, report: &Report, money: f64) {
    let later = times(report).first().copied().filter(|&time| time < own.maturity);
    let wanted = [
        ("default_boundary", Boundary::Default, Some(0.0)),
        ("call_boundary", Boundary::Call, Some(0.0)),
        ("default_boundaries", Boundary::Default, later),
        ("call_boundaries", Boundary::Call, later),
        ("critical_short_rates", Boundary::Rate, later.filter(|_| own.rates.factor.volatility > 0.0)),
    ];
    for (key, kind, time) in wanted {
        let guess = report.entry(key).and_then(|entry| entry.cells.first()?.estimate());
        let (Some(guess), Some(time)) = (guess, time) else { continue };
        let shift = own.rates.shift(time);
        let factor = own.start_factor + own.rates.shift(0.0) - shift;
        let found = match kind {
            Boundary::Rate => locate(own, claim, kind, time, factor, guess - Estimate::exact(shift))
                .map(|level| level + shift),
            _ => locate(own, claim, kind, time, factor, guess * money.recip()).map(|level| level * money),
        };
        found.into_iter().for_each(|level| figures.put(key, level));
    }
}

/// Longstaff–Schwartz: the share `w` of each payment is made only if the firm has not met its threshold.
pub fn written_down(job: &Value, report: &Report, density: usize, scope: Scope) -> Option<Figures> {
    let flows = cash_flows(job)?;
    let writedown = job["default"]["writedown"].as_f64()?;
    let mut own = dynamics(job, job["default"]["threshold"].as_f64()?, flows.maturity(), false, density)?;
    let barrier = Some(Barrier { level: 1.0, growth: 0.0, hands_over: false });
    own.credit = Credit::Firm(Firm { barrier, defaults_on_payments: false, ..firm_of(&own) });
    (firm_of(&own).value > 1.0).then_some(())?;
    let claim = Claim::bond(&flows);
    let times = if scope == Scope::All { times(report) } else { Vec::new() };
    let mixed = |riskless: f64, surviving: f64| (1.0 - writedown) * riskless + writedown * surviving;
    let host = Riskless::of(flows.payments_after(0.0), &own.rates);
    let solved = solve(&own, &claim, &defaults_by(&times));
    let dirty = mixed(host.value, solved.value());
    let rate_slope = mixed(host.rate_slope, solved.rate_slope());

    let mut figures = Figures::new();
    figures.quote(&flows, dirty, host.value);
    figures.put("duration", duration(&flows, host, dirty, rate_slope));
    figures.put("short_rate_duration", -rate_slope / dirty);
    if scope == Scope::Quotes {
        return Some(figures);
    }
    let price = |shifted: &Dynamics| {
        mixed(
            Riskless::of(flows.payments_after(0.0), &shifted.rates).value,
            solve(shifted, &claim, &[]).value(),
        )
    };
    figures.put("effective_duration", effective_duration(&own, dirty, price));
    for (place, (&time, &probability)) in times.iter().zip(&solved.probabilities).enumerate() {
        figures.put_at("cumulative_default_probabilities", place, probability);
        let until = Dynamics { maturity: time, head_start: HEAD_START * time, ..own.clone() };
        let surviving = solve(&until, &Claim::debts(&[(time, 100.0)]), &[]).value();
        let riskless = Riskless::of([(time, 100.0)], &own.rates).value;
        let key = if job.get("report").is_some() {
            "forward_default_probabilities"
        } else {
            "forward_default_probability"
        };
        figures.put_at(key, place, 1.0 - surviving / riskless);
        figures.put_at("zero_prices", place, mixed(riskless, surviving));
        figures.put_at("zero_spreads", place, (riskless / mixed(riskless, surviving)).ln() / time);
    }
    Some(figures)
}

/// Chen–Geske: the debts up to any date are the whole debt of a firm that owes only those.
pub fn tranches(job: &Value, report: &Report, density: usize, scope: Scope) -> Option<Figures> {
    let amounts = report.estimates("amounts")?;
    let debts = Vec::from_iter(times(report).into_iter().zip(amounts.iter().map(|amount| amount.value)));
    debts.is_sorted_by(|earlier, later| earlier.0 < later.0).then_some(())?;
    let claim = Claim::debts(&debts);
    let own = dynamics(job, 1.0, claim.maturity(), false, density)?;
    let mut places = if scope == Scope::All { vec![0, debts.len() - 1] } else { Vec::new() };
    places.dedup();
    let solved =
        solve(&own, &claim, &defaults_by(&Vec::from_iter(places.iter().map(|&place| debts[place].0))));
    let host = Riskless::of(debts.iter().copied(), &own.rates);

    let mut figures = Figures::new();
    let bond = cash_flows(job);
    let in_money =
        |flows: &CashFlows| sellers_coupon(flows).map(|(due, coupon)| (due, coupon * flows.face() / 100.0));
    let coupon = bond.as_ref().and_then(in_money);
    let seller = Riskless::of(coupon, &own.rates);
    equity_and_hedges(&mut figures, &own, &solved, [host, seller], 1.0);
    if let Some(flows) = bond {
        let per_100 = |debt: f64| 100.0 * (debt - seller.value) / flows.face();
        figures.quote(&flows, per_100(solved.value()), per_100(host.value));
    }
    if scope == Scope::Quotes {
        return Some(figures);
    }
    let price =
        |shifted: &Dynamics| solve(shifted, &claim, &[]).value() - Riskless::of(coupon, &shifted.rates).value;
    figures.put("effective_duration", effective_duration(&own, solved.value() - seller.value, price));
    let sum_of_first = |count: usize| match count {
        0 => 0.0,
        _ if count == debts.len() => solved.value(),
        _ => solve(
            &Dynamics { maturity: debts[count - 1].0, ..own.clone() },
            &Claim::debts(&debts[..count]),
            &[],
        )
        .value(),
    };
    for (&place, &probability) in places.iter().zip(&solved.probabilities) {
        let value = sum_of_first(place + 1) - sum_of_first(place);
        figures.put_at("cumulative_default_probabilities", place, probability);
        figures.put_at("debt_values", place, value);
        figures.put_at(
            "spreads",
            place,
            (Riskless::of([debts[place]], &own.rates).value / value).ln() / debts[place].0,
        );
    }
    if let Some(guess) = report.entry("barriers")?.cells[0].estimate().filter(|_| debts.len() > 1) {
        let expected = own.rates.factor.mean(own.start_factor, debts[0].0);
        let found = locate(&own, &claim, Boundary::Default, debts[0].0, expected, guess);
        found.into_iter().for_each(|level| figures.put("barriers", level));
    }
    Some(figures)
}
