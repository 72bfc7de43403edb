//! What the paper's text says of each figure, tested on its curves.

use credit_io::digits::fixed;
use credit_math::Estimate;
use credit_models::acharya_carpenter::Valuation;

use super::case::{RISKY, TEXT};
use crate::exhibit::{Curve, Exhibit, Panel, Proof, clearly_positive, known};

/// A firm whose debt has almost no default risk left, so that its hedges are all rate risk.
pub(super) const SAFE_FIRM: f64 = 400.0;

/// A row of a figure. Where it shows both grades, high grade is the first.
type Pair = [Panel; 2];

fn named<'a>(panel: &'a Panel, name: &str) -> &'a Curve {
    panel.curves.iter().find(|curve| curve.name == name).expect("the figure draws this curve")
}

fn every_curve(panels: &[Panel], test: fn(&Curve) -> bool) -> bool {
    panels.iter().flat_map(|panel| &panel.curves).all(test)
}

fn each(panels: &[Panel], names: &[&str], test: fn(&Curve) -> bool) -> bool {
    panels.iter().all(|panel| names.iter().all(|name| test(named(panel, name))))
}

fn tops(panels: &[Panel], upper: &str, lower: &str) -> bool {
    panels.iter().all(|panel| named(panel, upper).tops(named(panel, lower)))
}

/// Where the CD curve is clearly above the `other`, if anywhere.
fn where_cd_is_above(panel: &Panel, other: &str) -> Option<String> {
    let gap = named(panel, "CD").less(named(panel, other));
    let above: Vec<usize> = (0..panel.x.len()).filter(|&k| clearly_positive(gap.at(k))).collect();
    let [from, to] = [above.first()?, above.last()?].map(|&k| fixed(panel.x[k], 0));
    Some(format!("{}: {} from {from} to {to}", panel.title, panel.x_label))
}

fn check_cd_above(figure: &mut Exhibit, text: &str, panel: &Panel, other: &str) {
    let range = where_cd_is_above(panel, other);
    figure.check_with(text, range.is_some(), range.unwrap_or_default());
}

fn check_joint_option(figure: &mut Exhibit, options: &Pair) {
    let excess = |panel| named(panel, "CD").less(named(panel, "D")).less(named(panel, "C"));
    let above_sum = options.iter().any(|panel| excess(panel).points().any(clearly_positive));
    let holds = tops(options, "CD", "C") && tops(options, "CD", "D") && !above_sum;
    figure.check("The joint option is worth more than either, and less than their sum", holds);
}

pub(super) fn figure_1(rows @ [options, bonds, equity]: &[Pair; 3]) -> Exhibit {
    let mut figure = TEXT.figure("Figure 1", rows.concat());
    figure.check("Every option gains with the host", every_curve(options, Curve::rises));
    let bonds_rise = each(bonds, &["D", "CD"], Curve::rises) && named(&bonds[0], "C").rises();
    figure.check("No bond loses as the host gains", bonds_rise);
    figure.check("Equity loses as the host gains", every_curve(equity, Curve::falls));
    check_joint_option(&mut figure, options);
    figure
}

pub(super) fn figure_2(rows @ [options, bonds, equity]: &[Pair; 3]) -> Exhibit {
    let mut figure = TEXT.figure("Figure 2", rows.concat());
    figure.check("The default options lose as the firm gains", each(options, &["D", "CD"], Curve::falls));
    let gain = each(bonds, &["D", "CD"], Curve::rises) && every_curve(equity, Curve::rises);
    figure.check("Risky bonds and equity gain with the firm", gain);
    let last_gap = |panel, safe, risky| named(panel, safe).less(named(panel, risky)).values.pop().flatten();
    let gaps = bonds.iter().flat_map(|panel| [last_gap(panel, "host", "D"), last_gap(panel, "C", "CD")]);
    let widest = gaps.map(|gap| gap.map_or(f64::INFINITY, |gap| gap.value)).fold(0.0, f64::max);
    let evidence = format!("the widest gap at the right edge is {}", fixed(widest, 2));
    let closes = |panel, safe, risky| named(panel, safe).less(named(panel, risky)).falls();
    let closing = bonds.iter().all(|panel| closes(panel, "host", "D") && closes(panel, "C", "CD"));
    figure.check_with("A stronger firm's bonds are nearer their riskless twins", closing, evidence);
    check_joint_option(&mut figure, options);
    figure
}

pub(super) fn figure_3(panels @ [high, junk]: &Pair) -> Exhibit {
    let mut figure = TEXT.figure("Figure 3", panels);
    figure.check("Every spread narrows as rates rise", every_curve(panels, Curve::falls));
    // The fall in basis points per point of short rate, from a point below `rate` to a point above.
    let narrowing = |panel: &Panel, name: &str, rate: f64| {
        let [a, b] = [rate - 1.0, rate + 1.0].map(|rate| panel.x.partition_point(|&x| x < rate));
        (named(panel, name).at(a) - named(panel, name).at(b)) * (1.0 / (panel.x[b] - panel.x[a]))
    };
    let mut faster = |text, more: Estimate, less: Estimate| {
        let evidence = format!("{} against {} bp per point", fixed(more.value, 1), fixed(less.value, 1));
        figure.check_with(text, clearly_positive(more - less), evidence);
    };
    faster("Callables narrow faster", narrowing(high, "CD", 5.0), narrowing(high, "D", 5.0));
    faster("Among noncallables, junk narrows faster", narrowing(junk, "D", 5.0), narrowing(high, "D", 5.0));
    faster("Callables narrow faster when dearer", narrowing(high, "CD", 2.0), narrowing(high, "CD", 10.0));
    figure
}

pub(super) fn figure_4(panels: &Pair) -> Exhibit {
    let mut figure = TEXT.figure("Figure 4", panels);
    let mut check = |text, test: &dyn Fn(&Panel) -> bool| figure.check(text, panels.iter().all(test));
    let defaulting = |panel: &Panel| named(panel, "CD").only(|k| panel.x[k] <= 100.0);
    let calling = |panel: &Panel| named(panel, "CD").only(|k| panel.x[k] > 100.0);
    // Neighbouring points differ by less than a boundary's error, so shapes are judged on every fourth.
    let thinned = |curve: &Curve| curve.thinned(4);
    check("The D boundary rises with the firm's value", &|p| thinned(named(p, "D")).rises());
    check("The CD boundary rises where it means default", &|p| thinned(&defaulting(p)).rises());
    check("The CD boundary falls where it means a call", &|p| thinned(&calling(p)).falls());
    check("The right to call delays default", &|p| defaulting(p).tops(named(p, "D")));
    check("The right to default delays the call", &|p| calling(p).tops(named(p, "C")));
    figure
}

pub(super) fn figure_5(rows @ [by_host, by_firm, durations]: &[Pair; 3]) -> Exhibit {
    let mut figure = TEXT.figure("Figure 5", rows.concat());
    let hedges = rows[..2].as_flattened();
    let more = tops(hedges, "D, two factors", "D") && tops(hedges, "CD, two factors", "CD");
    figure.check("Hedging with equity as well takes more host bonds", more);
    let fall = each(by_host, &["D", "CD"], Curve::falls) && named(&by_host[0], "C").falls();
    figure.check("The hedges fall as the host gains", fall);
    figure.check("The D hedge rises with the firm's value", each(by_firm, &["D"], Curve::rises));
    check_cd_above(&mut figure, "A call can raise a risky bond's hedge", &by_firm[1], "D");
    check_cd_above(&mut figure, "Default risk can raise a callable's hedge", &by_firm[0], "C");
    figure.check("The host's duration falls as rates rise", named(&durations[0], "host").falls());
    check_cd_above(&mut figure, "Default risk can lengthen a callable", &durations[0], "C");
    check_cd_above(&mut figure, "A call can lengthen a risky bond", &durations[1], "D");
    figure
}

/// `safe` is the high-grade bond of a firm worth [`SAFE_FIRM`].
pub(super) fn figure_6(rows @ [by_host, by_firm, betas]: &[Pair; 3], safe: &Valuation) -> Exhibit {
    let mut figure = TEXT.figure("Figure 6", rows.concat());
    let hedges = rows[..2].as_flattened();
    let lower = tops(hedges, "D, two factors", "CD, two factors");
    figure.check("A call lowers the two-factor equity hedge", lower);
    // Equity gains when rates rise and the bond loses, so a very safe bond's one-factor hedge is negative.
    let [straight, callable] = RISKY.map(|claim| known(safe.claim(claim).equity_hedge));
    let (of_d, of_cd) = (fixed(straight.value, 4), fixed(callable.value, 4));
    let evidence = format!(
        "not where rate risk makes it negative: at a firm value of {SAFE_FIRM}, D's is {of_d} and CD's {of_cd}"
    );
    figure.check_identity(
        "A call lowers the one-factor equity hedge",
        Proof::at_least(evidence, straight, callable),
    );
    figure.check("The D hedge rises as the host gains", each(by_host, &["D"], Curve::rises));
    figure.check("Both hedges grow as the firm weakens", each(by_firm, &["D", "CD"], Curve::falls));
    figure.check("A call lowers the bond's beta", tops(betas, "D", "CD"));
    figure
}
