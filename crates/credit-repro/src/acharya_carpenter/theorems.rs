//! Theorems 2.1 to 3.3 and Proposition 2.1, tested over a grid of states today and halfway to maturity.

use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_models::acharya_carpenter::{Boundary, Claim, FirmBoundaries, Solution};
use credit_models::prelude::*;

use super::case::{CALL_PRICE, Case, KINDS, MATURITY, OPTIONED, RISKY, TEXT};
use crate::Error;
use crate::exhibit::{Curve, Exhibit, Panel, clearly_positive, labelled, one_signed, span, sweep};

/// In years from today.
pub(super) const TIMES: [f64; 2] = [0.0, 0.5 * MATURITY];

/// One grade at one time. Every index runs up the paper's variable: the host's price `p`, then the firm's `v`.
pub(super) struct Slice {
    name: String,
    hosts: Vec<f64>,
    firms: Vec<f64>,
    /// `f(p, v)`, for each claim in the order of `Claim::ALL`.
    options: Vec<Vec<Vec<Estimate>>>,
    /// `b(v)`, likewise.
    critical_hosts: Vec<Vec<Boundary>>,
    /// The critical firm values at each `p`, likewise.
    critical_firms: Vec<Vec<FirmBoundaries>>,
}

/// What the issuer gives up by acting: the paper's `K`.
fn strike(claim: Claim, firm_value: f64) -> f64 {
    match claim {
        Claim::RisklessCallable => CALL_PRICE,
        Claim::Straight => firm_value,
        _ => firm_value.min(CALL_PRICE),
    }
}

/// How far `x` is past a boundary, in the direction of `sign`, in which the issuer acts.
fn past(boundary: Boundary, x: f64, sign: f64) -> Estimate {
    match boundary {
        Boundary::At(level) => (Estimate::exact(x) - level) * sign,
        Boundary::Always => Estimate::exact(f64::INFINITY),
        _ => Estimate::exact(f64::NEG_INFINITY),
    }
}

impl Slice {
    pub fn new(case: &Case, solution: &Solution, time: f64) -> Result<Self, Error> {
        let (rates, firms) = (span(0.15, 0.0, 16), span(60.0, 220.0, 17));
        let price = |claim, rate, firm| solution.price(claim, time, State::new(rate, firm));
        let hosts = sweep(&rates, |&rate| Ok(price(Claim::Riskless, rate, case.firm_value)?.value))?;
        let option = |claim, p: usize, firm| Ok(Estimate::exact(hosts[p]) - price(claim, rates[p], firm)?);
        let options =
            sweep(Claim::ALL, |claim| sweep(0..rates.len(), |p| sweep(&firms, |&v| option(claim, p, v))))?;
        let critical_hosts = sweep(Claim::ALL, |claim| {
            sweep(&firms, |&firm| Ok(solution.rate_boundary(claim, time, firm)?.host_price_above))
        })?;
        let critical_firms = sweep(Claim::ALL, |claim| {
            sweep(&rates, |&rate| Ok(solution.firm_boundaries(claim, time, rate)?))
        })?;
        let name = format!("{}, t = {time}", case.name);
        Ok(Self { name, hosts, firms, options, critical_hosts, critical_firms })
    }

    fn option(&self, claim: Claim, p: usize, v: usize) -> Estimate {
        self.options[claim as usize][p][v]
    }

    fn states(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.hosts.len()).flat_map(|p| (0..self.firms.len()).map(move |v| (p, v)))
    }

    /// The option's slope between each two neighbouring host prices.
    fn host_slopes(&self, claim: Claim) -> Vec<Estimate> {
        let slope = |(p, v)| {
            (self.option(claim, p, v) - self.option(claim, p - 1, v))
                * (self.hosts[p] - self.hosts[p - 1]).recip()
        };
        self.states().filter(|&(p, _)| p > 0).map(slope).collect()
    }

    fn firm_slopes(&self, claim: Claim) -> Vec<Estimate> {
        let slope = |(p, v)| {
            (self.option(claim, p, v) - self.option(claim, p, v - 1))
                * (self.firms[v] - self.firms[v - 1]).recip()
        };
        self.states().filter(|&(_, v)| v > 0).map(slope).collect()
    }

    /// The option less what acting now would give. It is positive just where the issuer waits.
    fn time_value(&self, claim: Claim, p: usize, v: usize) -> Estimate {
        self.option(claim, p, v) - Estimate::exact(self.hosts[p] - strike(claim, self.firms[v]))
    }

    /// `b(v)` over the firm values that `keep` wants.
    fn critical_host(&self, claim: Claim, keep: fn(f64) -> bool) -> Curve {
        let levels = self.critical_hosts[claim as usize].iter().map(|boundary| boundary.level());
        Curve::new(KINDS[claim as usize], 3 - claim as usize, levels).only(|v| keep(self.firms[v]))
    }

    fn default_firm(&self, claim: Claim) -> Curve {
        let levels = self.critical_firms[claim as usize].iter().map(|found| found.default_below.level());
        Curve::new(&format!("{} defaults", KINDS[claim as usize]), 3 - claim as usize, levels)
    }

    fn call_firm(&self) -> Curve {
        let levels = self.critical_firms[Claim::Bond as usize].iter().map(|found| found.call_above.level());
        Curve::new("CD is called", 0, levels).dashed()
    }
}

/// Tests that every gap is at least 0: none may be clearly negative, and some must be clearly positive.
fn check_sign(exhibit: &mut Exhibit, text: &str, slices: &[Slice], gaps: impl Fn(&Slice) -> Vec<Estimate>) {
    let gaps: Vec<Estimate> = slices.iter().flat_map(gaps).collect();
    let failing = gaps.iter().filter(|&&gap| clearly_positive(gap * -1.0)).count();
    exhibit.check_with(
        text,
        one_signed(gaps.iter().copied()),
        format!("{failing} of {} cases fail", gaps.len()),
    );
}

/// Tests that the prices and a boundary agree on where the issuer acts. `beyond` is how far past it a state is.
fn check_region(
    exhibit: &mut Exhibit,
    text: &str,
    slices: &[Slice],
    claims: &[Claim],
    beyond: impl Fn(&Slice, Claim, usize, usize) -> Estimate,
) {
    let (mut acting, mut waiting, mut failing) = (0, 0, 0);
    for slice in slices {
        for (&claim, (p, v)) in
            claims.iter().flat_map(|claim| slice.states().map(move |state| (claim, state)))
        {
            let (beyond, time_value) = (beyond(slice, claim, p, v), slice.time_value(claim, p, v));
            if clearly_positive(beyond) {
                acting += 1;
                failing += usize::from(clearly_positive(time_value));
            } else if clearly_positive(beyond * -1.0) {
                waiting += 1;
                failing +=
                    usize::from(!clearly_positive(Estimate::exact(time_value.value + time_value.error)));
            }
        }
    }
    let evidence = format!("{failing} of {} states fail", acting + waiting);
    exhibit.check_with(text, failing == 0 && acting > 0 && waiting > 0, evidence);
}

fn theorem_2_1(slices: &[Slice]) -> Exhibit {
    let mut table =
        Table::new(["case", "option", "least ∂f/∂p", "greatest ∂f/∂p", "least ∂f/∂v", "greatest ∂f/∂v"]);
    for (slice, claim) in slices.iter().flat_map(|slice| OPTIONED.map(|claim| (slice, claim))) {
        let ends = [slice.host_slopes(claim), slice.firm_slopes(claim)].map(|slopes| {
            [f64::min, f64::max]
                .map(|end| fixed(slopes.iter().map(|slope| slope.value).fold(f64::NAN, end), 2))
        });
        table.push(labelled(&[&slice.name, KINDS[claim as usize]], ends.concat()));
    }
    let mut exhibit = TEXT.table("Theorem 2.1", table);
    let mut check = |text, values: fn(&Slice, Claim) -> Vec<Estimate>, gap: fn(Estimate) -> Estimate| {
        let gaps = |slice: &Slice| OPTIONED.iter().flat_map(|&claim| values(slice, claim)).map(gap).collect();
        check_sign(&mut exhibit, text, slices, gaps);
    };
    check("1. Every option is worth something", |slice, claim| slice.options[claim as usize].concat(), |f| f);
    check("2. It rises with the host's price", Slice::host_slopes, |slope| slope);
    check("3. It does not rise with the firm's value", Slice::firm_slopes, |slope| slope * -1.0);
    check("4. Its slope in the host's price is at most 1", Slice::host_slopes, |slope| {
        Estimate::exact(1.0) - slope
    });
    check("5. Its slope in the firm's value is at least −1", Slice::firm_slopes, |slope| {
        Estimate::exact(1.0) + slope
    });
    exhibit
}

fn proposition_2_1(slices: &[Slice]) -> Exhibit {
    let options = |slice: &Slice, (p, v)| OPTIONED.map(|claim| slice.option(claim, p, v));
    let over_greater = |[call, default, both]: [Estimate; 3]| both - call.max(default);
    let under_sum = |[call, default, both]: [Estimate; 3]| call + default - both;
    let mut table = Table::new(["case", "most above the greater option", "most below their sum"]);
    for slice in slices {
        let most = |gap: fn([Estimate; 3]) -> Estimate| {
            let gaps = slice.states().map(|state| gap(options(slice, state)));
            supported(gaps.fold(Estimate::exact(0.0), Estimate::max), 1)
        };
        table.push([slice.name.clone(), most(over_greater), most(under_sum)]);
    }
    let mut exhibit = TEXT.table("Proposition 2.1", table);
    let mut check = |text, gap: fn([Estimate; 3]) -> Estimate| {
        check_sign(&mut exhibit, text, slices, |slice| {
            slice.states().map(|state| gap(options(slice, state))).collect()
        });
    };
    check("The joint option is worth at least either one", over_greater);
    check("It is worth at most their sum", under_sum);
    exhibit
}

fn critical_hosts(slices: &[Slice], curve: impl Fn(&Slice, Claim) -> Curve, y_label: &str) -> Vec<Panel> {
    let panel = |slice: &Slice| {
        Panel::new(
            &slice.name,
            "firm value",
            y_label,
            &slice.firms,
            OPTIONED.map(|claim| curve(slice, claim)),
        )
    };
    slices.iter().map(|slice| panel(slice).decimals(1)).collect()
}

fn theorem_3_1(slices: &[Slice]) -> Exhibit {
    let premium = |slice: &Slice, claim| {
        let strikes = Curve::exact("", 0, slice.firms.iter().map(|&firm| strike(claim, firm)));
        slice.critical_host(claim, |_| true).less(&strikes)
    };
    let mut exhibit =
        TEXT.figure("Theorem 3.1", critical_hosts(slices, premium, "critical host price less the strike"));
    let beyond = |slice: &Slice, claim, p: usize, v: usize| {
        past(slice.critical_hosts[claim as usize][v], slice.hosts[p], 1.0)
    };
    check_region(
        &mut exhibit,
        "The issuer waits below one critical host price, and acts above it",
        slices,
        &OPTIONED,
        beyond,
    );
    let premiums =
        |slice: &Slice| OPTIONED.iter().flat_map(|&claim| premium(slice, claim).values).flatten().collect();
    check_sign(&mut exhibit, "That price is above the strike", slices, premiums);
    exhibit
}

fn theorem_3_2(slices: &[Slice]) -> Exhibit {
    let panel = |slice: &Slice| {
        let curves =
            [slice.default_firm(Claim::Straight), slice.default_firm(Claim::Bond), slice.call_firm()];
        Panel::new(&slice.name, "host bond price", "critical firm value", &slice.hosts, curves).decimals(0)
    };
    let mut exhibit = TEXT.figure("Theorem 3.2", Vec::from_iter(slices.iter().map(panel)));
    let beyond = |slice: &Slice, claim, p: usize, v: usize| {
        let FirmBoundaries { default_below, call_above, .. } = slice.critical_firms[claim as usize][p];
        let [default, call] = [(default_below, -1.0), (call_above, 1.0)]
            .map(|(boundary, sign)| past(boundary, slice.firms[v], sign));
        if default.value > call.value { default } else { call }
    };
    check_region(
        &mut exhibit,
        "1. The D issuer waits above one critical firm value, and only there",
        slices,
        &[Claim::Straight],
        beyond,
    );
    check_region(
        &mut exhibit,
        "2. The CD issuer waits between two, and only there",
        slices,
        &[Claim::Bond],
        beyond,
    );
    check_sign(&mut exhibit, "Both default only below the host's price", slices, |slice| {
        let hosts = Curve::exact("", 0, slice.hosts.clone());
        RISKY.iter().flat_map(|&claim| hosts.less(&slice.default_firm(claim)).values).flatten().collect()
    });
    check_sign(&mut exhibit, "The call price lies between the CD issuer's two", slices, |slice| {
        let par = Curve::exact("", 0, vec![CALL_PRICE; slice.hosts.len()]);
        par.less(&slice.default_firm(Claim::Bond))
            .points()
            .chain(slice.call_firm().less(&par).points())
            .collect()
    });
    exhibit
}

fn theorem_3_3(slices: &[Slice]) -> Exhibit {
    let [any, weak, strong]: [fn(f64) -> bool; 3] =
        [|_| true, |firm| firm <= CALL_PRICE, |firm| firm > CALL_PRICE];
    let whole = |slice: &Slice, claim| slice.critical_host(claim, any);
    let mut exhibit = TEXT.figure("Theorem 3.3", critical_hosts(slices, whole, "critical host bond price"));
    let changes: Vec<Estimate> = slices
        .iter()
        .flat_map(|slice| Vec::from_iter(whole(slice, Claim::RisklessCallable).changes()))
        .collect();
    let moving = changes.iter().filter(|change| change.value.abs() > change.error).count();
    let evidence = format!("{moving} of {} cases fail", changes.len());
    exhibit.check_with(
        "1. The C boundary does not depend on the firm's value",
        moving == 0 && !changes.is_empty(),
        evidence,
    );

    let mut check =
        |text, gaps: &dyn Fn(&Slice) -> Vec<Estimate>| check_sign(&mut exhibit, text, slices, gaps);
    let joint = |slice: &Slice, keep| slice.critical_host(Claim::Bond, keep);
    check("2. The D boundary rises with the firm's value", &|s| {
        whole(s, Claim::Straight).changes().collect()
    });
    check("3. The D issuer's critical firm value rises with the host", &|s| {
        s.default_firm(Claim::Straight).changes().collect()
    });
    check("4. Up to the call price, the CD boundary rises", &|s| joint(s, weak).changes().collect());
    check("5. There it is above the D boundary", &|s| {
        joint(s, weak).less(&whole(s, Claim::Straight)).points().collect()
    });
    check("6. Beyond the call price, it falls", &|s| {
        joint(s, strong).changes().map(|change| change * -1.0).collect()
    });
    check("7. There it is above the C boundary", &|s| {
        joint(s, strong).less(&whole(s, Claim::RisklessCallable)).points().collect()
    });
    exhibit
}

pub(super) fn all(slices: &[Slice]) -> Vec<Exhibit> {
    [theorem_2_1, proposition_2_1, theorem_3_1, theorem_3_2, theorem_3_3]
        .map(|exhibit| exhibit(slices))
        .into()
}
