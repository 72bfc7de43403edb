//! Old programs still compile.
//!
//! Recording a release writes `witness.rs`: a program with a use of every public item, under the line of `api/`
//! that it stands for. It is compiled into this test, so a break is an error of the compiler's. Nothing calls it,
//! so it is type-checked and no code is made for it.

mod listing;
mod names;
mod planted;
mod source;
mod witness;

use std::collections::BTreeMap;

use listing::{PRESUMED, Promises};
use source::Source;

use crate::release::{Release, entries};

/// Each promise as a comment, and its witnesses on the next line.
fn program(promises: &Promises) -> String {
    let mut text = witness::preamble();
    for (line, witnesses) in promises {
        let blocks: Vec<String> =
            witnesses.iter().map(|code| format!("const _: () = {{ {code} }};")).collect();
        text += &format!("// {line}\n{}\n", blocks.join(" "));
    }
    text
}

fn record(release: &Release) {
    let mut source = Source::default();
    for folder in entries(concat!(env!("CARGO_MANIFEST_DIR"), "/..").as_ref()) {
        let root = folder.join("src/lib.rs");
        if root.exists() {
            source.add_crate(folder.file_name().unwrap().to_str().unwrap(), &root);
        }
    }
    let promises = listing::promises(&source);
    let mut by_crate = BTreeMap::<_, String>::new();
    for line in promises.keys().filter(|line| !line.ends_with(PRESUMED)) {
        *by_crate.entry(line.split(':').next().unwrap().replace('_', "-")).or_default() +=
            &format!("{line}\n");
    }
    for (name, lines) in by_crate {
        release.record(&format!("api/{name}.txt"), || lines);
    }
    release.record("witness.rs", || program(&promises));
}

/// The lines for which `program` has no code, or code that does not name the line's item.
fn unwitnessed<'a>(lines: &'a str, program: &str) -> Vec<&'a str> {
    let pairs = program.lines().zip(program.lines().skip(1));
    let witnesses: BTreeMap<&str, &str> =
        pairs.filter_map(|(comment, code)| Some((comment.strip_prefix("// ")?, code))).collect();
    let is_witnessed = |line: &str| {
        let path = line.split([' ', '(']).next().unwrap().trim_end_matches(':');
        witnesses.get(line).is_some_and(|code| {
            let words: Vec<&str> = code.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
            // An `impl` for a type from outside the workspace is listed under the bare name of its crate.
            let names_item = !path.contains("::") || path.split("::").all(|segment| words.contains(&segment));
            code.starts_with("const _: () = {") && names_item
        })
    };
    lines.lines().filter(|line| !is_witnessed(line)).collect()
}

#[test]
fn every_promised_line_has_its_witness() {
    for release in Release::all() {
        if release.is_recording() {
            record(&release);
        }
        let program = release.read("witness.rs");
        let lists = entries(&release.path("api"));
        assert!(!lists.is_empty(), "{} promises nothing", release.name);
        for list in lists {
            let lines = std::fs::read_to_string(&list).unwrap();
            assert_eq!(unwitnessed(&lines, &program), [""; 0], "{}", list.display());
        }
    }
}

#[test]
fn a_witness_that_is_missing_empty_or_commented_out_is_noticed() {
    let lines = "c::kept: fn ()\nc::missing: fn ()\nc::empty: fn ()\nc::off: fn ()";
    let program = "// c::kept: fn ()\nconst _: () = { c::kept; };\n// c::empty: fn ()\nconst _: () = { };\n\
                   // c::off: fn ()\n// const _: () = { c::off; };";
    assert_eq!(unwitnessed(lines, program), ["c::missing: fn ()", "c::empty: fn ()", "c::off: fn ()"]);
}
