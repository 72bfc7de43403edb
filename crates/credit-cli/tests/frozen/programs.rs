//! Frozen programs must compile, and their own assertions hold. A witness need only compile.

use crate::release::{Release, entries, stem};

#[path = "../../../../fixtures/v1/programs/engines.rs"]
mod v1_engines;
#[path = "../../../../fixtures/v1/programs/models.rs"]
mod v1_models;
#[path = "../../../../fixtures/v1/programs/operators.rs"]
mod v1_operators;
#[allow(warnings, clippy::all)]
mod v1_witness {
    include!("../../../../fixtures/v1/witness.rs");
}

#[test]
fn the_frozen_programs_run() {
    v1_engines::main().unwrap();
    v1_models::main().unwrap();
    v1_operators::main().unwrap();
}

#[test]
fn every_releases_programs_are_compiled_here() {
    let lines: Vec<&str> = include_str!("programs.rs").lines().map(str::trim).collect();
    for release @ Release { name } in &Release::all() {
        let folder = format!("../../../../fixtures/{name}");
        let mut wanted = vec![format!("include!(\"{folder}/witness.rs\");")];
        for program in entries(&release.path("programs")).iter().map(|path| stem(path)) {
            wanted.push(format!("#[path = \"{folder}/programs/{program}.rs\"]"));
            wanted.push(format!("{}_{program}::main().unwrap();", name.replace('.', "_")));
        }
        wanted.retain(|line| !lines.contains(&line.as_str()));
        assert!(wanted.is_empty(), "add to programs.rs:\n{}", wanted.join("\n"));
    }
}
