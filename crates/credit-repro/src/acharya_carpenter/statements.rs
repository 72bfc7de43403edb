//! What the paper's text says of each figure, tested on the curves in the order that they are drawn.

use credit_io::digits::fixed;
use credit_math::Estimate;

use crate::comparison::Statement;
use crate::panel::{Curve, Panel, clearly_positive};

fn curves(panels: &[Panel]) -> impl Iterator<Item = &Curve> {
    panels.iter().flat_map(|panel| &panel.curves)
}

fn named<'a>(panel: &'a Panel, name: &str) -> &'a Curve {
    panel.curves.iter().find(|curve| curve.name == name).expect("the figure draws this curve")
}

fn each(panels: &[Panel], names: &[&str], test: fn(&Curve) -> bool) -> bool {
    panels.iter().all(|panel| names.iter().all(|name| test(named(panel, name))))
}

fn tops(panels: &[Panel], upper: &str, lower: &str) -> bool {
    panels.iter().all(|panel| named(panel, upper).tops(named(panel, lower)))
}

/// Holds if one curve is clearly above another somewhere, and says where.
fn somewhere_above(text: &'static str, panel: &Panel, upper: &str, lower: &str) -> Statement {
    let gaps = panel.x.iter().zip(named(panel, upper).gaps(named(panel, lower)));
    let above: Vec<f64> =
        gaps.filter(|(_, gap)| gap.is_some_and(clearly_positive)).map(|(&x, _)| x).collect();
    match above.first().zip(above.last()) {
        Some((&from, &to)) => {
            let range =
                format!("{}: {} from {} to {}", panel.title, panel.x_label, fixed(from, 0), fixed(to, 0));
            Statement::new(text, true).because(range)
        }
        None => Statement::new(text, false),
    }
}

fn joint_option(options: &[Panel]) -> Statement {
    let below_sum = |panel: &Panel| {
        let [call, default, joint] = ["C", "D", "CD"].map(|name| named(panel, name));
        Curve { values: joint.gaps(default).collect(), ..joint.clone() }
            .gaps(call)
            .flatten()
            .all(|gap| !clearly_positive(gap))
    };
    let holds = tops(options, "CD", "C") && tops(options, "CD", "D") && options.iter().all(below_sum);
    Statement::new("The joint option is worth more than either, and less than their sum", holds)
}

pub(super) fn figure_1(panels: &[Panel]) -> Vec<Statement> {
    vec![
        Statement::new("Every option gains with the host", curves(&panels[..2]).all(Curve::rises)),
        Statement::new(
            "No bond loses as the host gains",
            each(&panels[2..4], &["D", "CD"], Curve::rises) && named(&panels[2], "C").rises(),
        ),
        Statement::new("Equity loses as the host gains", curves(&panels[4..]).all(Curve::falls)),
        joint_option(&panels[..2]),
    ]
}

pub(super) fn figure_2(panels: &[Panel]) -> Vec<Statement> {
    let last_gap = |panel: &Panel, safe, risky| named(panel, safe).gaps(named(panel, risky)).last().flatten();
    let gaps =
        panels[2..4].iter().flat_map(|panel| [last_gap(panel, "host", "D"), last_gap(panel, "C", "CD")]);
    let widest = gaps.map(|gap| gap.map_or(f64::INFINITY, |gap| gap.value)).fold(0.0, f64::max);
    vec![
        Statement::new(
            "The default options lose as the firm gains",
            each(&panels[..2], &["D", "CD"], Curve::falls),
        ),
        Statement::new(
            "Risky bonds and equity gain with the firm",
            each(&panels[2..], &["D", "CD"], Curve::rises),
        ),
        Statement::new("A strong firm's bonds near their riskless twins (within 0.5)", widest < 0.5)
            .because(format!("the widest gap at the right edge is {}", fixed(widest, 2))),
        joint_option(&panels[..2]),
    ]
}

pub(super) fn figure_3(panels: &[Panel]) -> Vec<Statement> {
    // The fall in basis points per point of short rate, over a range of rates.
    let narrowing = |panel: usize, name: &str, [from, to]: [f64; 2]| {
        let (x, curve) = (&panels[panel].x, named(&panels[panel], name));
        let [a, b] = [from, to].map(|rate| x.partition_point(|&x| x < rate));
        curve.values[a]
            .zip(curve.values[b])
            .map_or(Estimate::exact(f64::NAN), |(p, q)| (p - q) * (1.0 / (x[b] - x[a])))
    };
    let stronger = |text, more: Estimate, less: Estimate| {
        let evidence = format!("{} against {} bp per point", fixed(more.value, 1), fixed(less.value, 1));
        Statement::new(text, clearly_positive(more - less)).because(evidence)
    };
    let around = [4.0, 6.0];
    vec![
        Statement::new("Every spread narrows as rates rise", curves(panels).all(Curve::falls)),
        stronger("Callables narrow faster", narrowing(0, "CD", around), narrowing(0, "D", around)),
        stronger(
            "Among noncallables, junk narrows faster",
            narrowing(1, "D", around),
            narrowing(0, "D", around),
        ),
        stronger(
            "Callables narrow faster when dearer",
            narrowing(0, "CD", [1.0, 3.0]),
            narrowing(0, "CD", [9.0, 11.0]),
        ),
    ]
}

pub(super) fn figure_4(panels: &[Panel]) -> Vec<Statement> {
    let side = |panel: &Panel, calling: bool| named(panel, "CD").only(|k| (panel.x[k] > 100.0) == calling);
    let all = |test: &dyn Fn(&Panel) -> bool| panels.iter().all(test);
    // Neighbouring points differ by less than a boundary's error, so shapes are judged on every fourth.
    let thinned =
        |curve: &Curve| Curve { values: curve.values.iter().copied().step_by(4).collect(), ..curve.clone() };
    vec![
        Statement::new(
            "The D boundary rises with the firm's value",
            all(&|p| thinned(named(p, "D")).rises()),
        ),
        Statement::new(
            "The CD boundary rises where it means default",
            all(&|p| thinned(&side(p, false)).rises()),
        ),
        Statement::new(
            "The CD boundary falls where it means a call",
            all(&|p| thinned(&side(p, true)).falls()),
        ),
        Statement::new("The right to call delays default", all(&|p| side(p, false).tops(named(p, "D")))),
        Statement::new("The right to default delays the call", all(&|p| side(p, true).tops(named(p, "C")))),
    ]
}

pub(super) fn figure_5(panels: &[Panel]) -> Vec<Statement> {
    let hedges = &panels[..4];
    vec![
        Statement::new(
            "Hedging with equity as well takes more host bonds",
            tops(hedges, "D, two factors", "D") && tops(hedges, "CD, two factors", "CD"),
        ),
        Statement::new(
            "The hedges fall as the host gains",
            each(&panels[..2], &["D", "CD"], Curve::falls) && named(&panels[0], "C").falls(),
        ),
        Statement::new("The D hedge rises with the firm's value", each(&panels[2..4], &["D"], Curve::rises)),
        somewhere_above("A call can raise a risky bond's hedge", &panels[3], "CD", "D"),
        somewhere_above("Default risk can raise a callable's hedge", &panels[2], "CD", "C"),
        Statement::new("The host's duration falls as rates rise", named(&panels[4], "host").falls()),
        somewhere_above("Default risk can lengthen a callable", &panels[4], "CD", "C"),
        somewhere_above("A call can lengthen a risky bond", &panels[5], "CD", "D"),
    ]
}

pub(super) fn figure_6(panels: &[Panel]) -> Vec<Statement> {
    vec![
        Statement::new(
            "A call lowers the two-factor equity hedge",
            tops(&panels[..4], "D, two factors", "CD, two factors"),
        ),
        Statement::new("A call lowers the one-factor equity hedge", tops(&panels[..4], "D", "CD")).because(
            // Equity gains when rates rise and the bond loses, so a safe bond's one-factor hedge is negative.
            format!(
                "not where rate risk makes the hedge negative. {}",
                somewhere_above("", &panels[2], "CD", "D").evidence
            ),
        ),
        Statement::new("The D hedge rises as the host gains", each(&panels[..2], &["D"], Curve::rises)),
        Statement::new(
            "Both hedges grow as the firm weakens",
            each(&panels[2..4], &["D", "CD"], Curve::falls),
        ),
        Statement::new("A call lowers the bond's beta", tops(&panels[4..], "D", "CD")),
    ]
}
