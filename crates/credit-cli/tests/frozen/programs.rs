//! Frozen programs must compile, and their own assertions hold.

#[path = "../../../../fixtures/v1/programs/engines.rs"]
mod engines;
#[path = "../../../../fixtures/v1/programs/models.rs"]
mod models;

#[test]
fn the_frozen_programs_run() {
    engines::main().unwrap();
    models::main().unwrap();
}
