//! Changes planted in a small release, to show that its witness fails on breaks and on nothing else.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use rayon::prelude::*;

use super::{Source, listing, program};

/// Both crates in one text. `upper` depends on `lower`, and starts at [`DIVIDE`].
const RELEASE: &str = r#"
pub struct Failure(String);
pub struct Twin(String);
pub mod units { pub const LANES: usize = 4; }
// upper
pub use lower::{Failure, units};
pub use std::time::Duration;
pub mod grid {
    #[derive(Clone, Default)] pub struct Mesh { pub width: f64, nodes: Vec<f64> }
    impl Mesh {
        pub const MOST: usize = 9;
        pub const fn scale(width: f64) -> f64 { width }
        pub fn nodes(&self, name: &str) -> &[f64] { todo!() }
        pub fn clear(&mut self) {}
        pub fn each(&self) -> impl Iterator<Item = &f64> { self.nodes.iter() }
        pub fn fill(&self, with: impl Fn(f64) -> f64) {}
    }
    impl std::fmt::Display for Mesh { fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { todo!() } }
    impl std::ops::Neg for Mesh { type Output = f64; fn neg(self) -> Self::Output { todo!() } }
    impl From<Mesh> for String { fn from(_: Mesh) -> Self { todo!() } }
}
mod terms {
    use crate::grid::*;
    use crate::units::LANES;
    type Outcome<T> = Result<T, crate::Failure>;
    const PAIR: usize = 2;
    pub type Block = [f64; LANES];
    pub struct Point { pub x: f64, pub y: f64 }
    pub enum Side { Buy, Sell(f64) }
    #[non_exhaustive] pub enum Kind { Flat, Curved { bend: f64 } }
    pub fn solve(mesh: &Mesh, at: [Point; PAIR]) -> Outcome<Side> { todo!() }
    pub fn sort<T: Clone>(items: Vec<T>) {}
    pub trait Model: Send {
        const NAME: &'static str;
        type Keys: Clone;
        fn price(&self, keys: &Self::Keys) -> f64;
        fn label(&self, short: bool) -> &str { "" }
    }
    pub trait Watcher { fn done(&self, count: usize); }
    pub trait Closed: super::seal::Seal { fn id(&self) -> u8; }
    #[derive(Clone)] pub struct Builder<'a, M, const N: usize> { model: M, name: &'a str }
    impl<M: Model, const N: usize> Builder<'_, M, N> {
        pub fn keys<K>(self, keys: K) -> Self where K: Into<M::Keys> { self }
    }
}
mod seal { pub trait Seal {} }
pub use terms::*;
"#;

const DIVIDE: &str = "// upper";

/// Replacements in the text of the release, made in order.
type Edits = &'static [(&'static str, &'static str)];

/// The name of each change, and its edits.
#[rustfmt::skip]
const HARMLESS: &[(&str, Edits)] = &[
    ("nothing", &[]),
    ("a type alias, and signatures that name the new type", &[("Mesh", "Net"), ("pub mod grid {", "pub mod grid { pub type Mesh = Net;")]),
    ("an alias of a literal struct", &[("Point", "Place"), ("pub use terms::*;", "pub use terms::*; pub type Point = Place;")]),
    ("an alias of an enum", &[("Side", "Way"), ("pub use terms::*;", "pub use terms::*; pub type Side = Way;")]),
    ("an alias of a generic type", &[("Builder", "Plan"), ("pub use terms::*;", "pub use terms::*; pub type Builder<'a, M, const N: usize> = Plan<'a, M, N>;")]),
    ("renaming imports", &[("Side", "Way"), ("Model", "Pricer"), ("solve", "run"), ("pub use terms::*;", "pub use terms::*; pub use {Way as Side, Pricer as Model, run as solve};")]),
    ("a renamed module", &[("grid", "adi"), ("pub use terms::*;", "pub use terms::*; pub use adi as grid;")]),
    ("a renamed module behind hidden globs", &[("grid", "adi"), ("pub use terms::*;", "pub use terms::*; #[doc(hidden)] pub use renamed::*; mod renamed { #[doc(hidden)] pub mod grid { pub use crate::adi::*; } }")]),
    ("a move to another crate", &[("pub struct Point { pub x: f64, pub y: f64 }", "pub use lower::Point;"), ("pub mod units", "pub struct Point { pub x: f64, pub y: f64 } pub mod units")]),
    ("a derive written by hand", &[("#[derive(Clone, Default)]", "impl Clone for Mesh { fn clone(&self) -> Self { todo!() } } #[derive(Default)]")]),
    ("a default method", &[("fn price(", "fn new(&self) {} fn price(")]),
    ("a required method with a default", &[("count: usize);", "count: usize) {}")]),
    ("a required method of a sealed trait", &[("fn id(", "fn new(&self); fn id(")]),
    ("a variant of a non-exhaustive enum", &[("Flat,", "Flat, Stepped,")]),
    ("fields beside a private one", &[("nodes: Vec<f64>", "nodes: Vec<f64>, pub height: f64, depth: f64")]),
    ("a looser bound", &[("sort<T: Clone>", "sort<T>")]),
    ("a renamed argument", &[("name: &str", "label: &str")]),
    ("a function made const", &[("pub fn clear", "pub const fn clear")]),
];

/// The start of the line that each change must break, and its edits.
#[rustfmt::skip]
const BREAKS: &[(&str, Edits)] = &[
    // A removed item.
    ("upper::sort:", &[("pub fn sort", "fn sort")]),
    ("upper::grid::Mesh::clear:", &[("pub fn clear", "pub(crate) fn clear")]),
    ("upper::grid::Mesh::MOST:", &[("pub const MOST: usize = 9;", "")]),
    ("upper::grid::Mesh: struct", &[("grid", "adi")]),
    ("upper::Kind::Flat", &[("Flat,", "")]),
    ("upper::units =", &[("{Failure, units};", "Failure; pub mod units { pub(crate) const LANES: usize = 4; }")]),
    // Another item under the old name.
    ("upper::Failure =", &[("{Failure, units}", "{Twin as Failure, units}")]),
    ("upper::Duration =", &[("time::Duration", "time::Instant as Duration")]),
    ("upper::Block:", &[("[f64; LANES]", "[f32; LANES]")]),
    // A changed signature.
    ("upper::grid::Mesh::nodes:", &[("name: &str", "name: String")]),
    ("upper::grid::Mesh::nodes:", &[("name: &str", "name: &'static str")]),
    ("upper::grid::Mesh::nodes:", &[("name: &str", "name: &str, all: bool")]),
    ("upper::grid::Mesh::nodes:", &[("-> &[f64]", "-> &Vec<f64>")]),
    ("upper::grid::Mesh::nodes:", &[("nodes(&self", "nodes(&mut self")]),
    ("upper::grid::Mesh::clear:", &[("clear(&mut self)", "clear(self)")]),
    ("upper::grid::Mesh::clear:", &[("clear(&mut self)", "clear(&self)")]),
    ("upper::grid::Mesh::clear:", &[("pub fn clear", "pub unsafe fn clear")]),
    ("upper::grid::Mesh::scale:", &[("pub const fn", "pub fn")]),
    ("upper::grid::Mesh::each:", &[("Item = &f64> { self.nodes.iter()", "Item = f64> { self.nodes.iter().copied()")]),
    ("upper::grid::Mesh::MOST:", &[("MOST: usize", "MOST: u32")]),
    ("upper::solve:", &[("T, crate::Failure>", "T, lower::Twin>")]),
    ("upper::solve:", &[("PAIR: usize = 2", "PAIR: usize = 3")]),
    // A tighter bound.
    ("upper::sort:", &[("sort<T: Clone>", "sort<T: Copy>")]),
    ("upper::grid::Mesh::fill:", &[("impl Fn(f64) -> f64", "impl Fn(f64) -> f64 + Sync")]),
    ("upper::Builder::keys:", &[("impl<M: Model,", "impl<M: Model + Sync,")]),
    ("upper::Builder::keys:", &[("K: Into<M::Keys>", "K: Into<M::Keys> + 'static")]),
    // A lost trait.
    ("upper::grid::Mesh: impl Default", &[("Clone, Default", "Clone")]),
    ("upper::grid::Mesh: impl std::fmt::Display", &[("fmt::Display", "fmt::Debug")]),
    ("upper::grid::Mesh: impl std::ops::Neg", &[("Output = f64", "Output = f32")]),
    ("upper: impl From<Mesh> for String", &[("for String", "for Vec<u8>")]),
    ("upper::Builder: impl Clone", &[("#[derive(Clone)] pub", "pub")]),
    ("upper::grid::Mesh: impl Send", &[("nodes: Vec<f64>", "nodes: Vec<f64>, shared: std::rc::Rc<u8>")]),
    ("upper::grid::Mesh: impl Sync", &[("nodes: Vec<f64>", "nodes: Vec<f64>, cache: std::cell::Cell<u8>")]),
    // Fields and variants.
    ("upper::grid::Mesh::width:", &[("pub width", "width")]),
    ("upper::grid::Mesh::width:", &[("pub width: f64", "pub width: Box<f64>")]),
    ("upper::Point: struct", &[("pub y: f64", "pub y: f64, pub z: f64")]),
    ("upper::Point: struct", &[("pub y: f64", "pub y: f64, z: f64")]),
    ("upper::Point: struct", &[("pub struct Point", "#[non_exhaustive] pub struct Point")]),
    ("upper::Side: enum", &[("Buy,", "Buy, Hold,")]),
    ("upper::Side: enum", &[("Sell(f64)", "Sell(f32)")]),
    ("upper::Kind::Curved", &[("bend: f64", "bend: f64, twist: f64")]),
    // A trait, for those who implement it and those who call it.
    ("upper::Model: trait", &[("fn price(", "fn new(&self); fn price(")]),
    ("upper::Model: trait", &[("type Keys: Clone;", "type Keys: Clone; const AGE: u8;")]),
    ("upper::Model: trait", &[(r#"&str { "" }"#, "&str;")]),
    ("upper::Model: trait", &[("short: bool", "short: u8")]),
    ("upper::Model: trait", &[("Model: Send", "Model: Send + Sync")]),
    ("upper::Model: trait", &[("Model: Send", "Model")]),
    ("upper::Model: trait", &[("Keys: Clone", "Keys: Copy")]),
    ("upper::Model: trait", &[("Keys: Clone", "Keys")]),
    ("upper::Closed: trait", &[("-> u8;", "-> u16;")]),
    ("upper::Watcher: dyn", &[("fn done(", "fn new<T>(&self) {} fn done(")]),
];

/// Writes the two crates' sources.
fn write(folder: &Path, text: &str) {
    let (lower, upper) = text.split_once(DIVIDE).unwrap();
    std::fs::write(folder.join("lower.rs"), lower).unwrap();
    std::fs::write(folder.join("upper.rs"), upper).unwrap();
}

/// Type-checks one file of `folder` as a library, and returns the errors.
fn check(folder: &Path, name: &str, dependencies: &[&str]) -> Result<(), String> {
    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .current_dir(folder)
        .args([
            "--edition=2024",
            "--crate-type=lib",
            "--emit=metadata",
            "--error-format=short",
            "-Awarnings",
            "-L.",
        ])
        .args(dependencies.iter().map(|other| format!("--extern={other}=lib{other}.rmeta")))
        .arg(format!("{name}.rs"))
        .output()
        .unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

fn witness() -> String {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), RELEASE);
    let mut source = Source::default();
    for name in ["lower", "upper"] {
        source.add_crate(name, &folder.path().join(format!("{name}.rs")));
    }
    program(&listing::promises(&source))
}

/// The lines whose witnesses do not compile against `text`, which must itself compile.
fn broken<'a>(witness: &'a str, text: &str) -> BTreeSet<&'a str> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, text);
    std::fs::write(folder.join("witness.rs"), witness).unwrap();
    check(folder, "lower", &[]).and_then(|()| check(folder, "upper", &["lower"])).unwrap();
    let Err(errors) = check(folder, "witness", &["lower", "upper"]) else { return BTreeSet::new() };
    let lines: Vec<&str> = witness.lines().collect();
    let above = |error: &str| {
        let number: usize = error.strip_prefix("witness.rs:")?.split(':').next()?.parse().ok()?;
        lines[number - 2].strip_prefix("// ")
    };
    let found: BTreeSet<&str> = errors.lines().filter_map(above).collect();
    assert!(!found.is_empty(), "{errors}");
    found
}

fn edited(edits: Edits) -> String {
    edits.iter().fold(RELEASE.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    })
}

#[test]
fn a_harmless_change_breaks_no_witness() {
    let witness = witness();
    let objection = |(name, edits): &(&str, Edits)| {
        let lines = broken(&witness, &edited(edits));
        (!lines.is_empty()).then(|| format!("{name} broke {lines:?}"))
    };
    assert_eq!(HARMLESS.par_iter().filter_map(objection).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn each_break_fails_the_witness_of_its_own_line() {
    let witness = witness();
    let miss = |(expected, edits): &(&str, Edits)| {
        let lines = broken(&witness, &edited(edits));
        (!lines.iter().any(|line| line.starts_with(expected))).then(|| format!("{edits:?} broke {lines:?}"))
    };
    assert_eq!(BREAKS.par_iter().filter_map(miss).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_witness_fails_against_empty_crates() {
    let witness = witness();
    let all: BTreeSet<&str> = witness.lines().filter_map(|line| line.strip_prefix("// ")).collect();
    assert_eq!(broken(&witness, DIVIDE), all);
}
