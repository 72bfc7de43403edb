//! Enforces the table of layers in `docs/architecture.md`.

use std::collections::BTreeMap;

use cargo_metadata::MetadataCommand;

fn layers() -> BTreeMap<&'static str, u32> {
    let row = |line: &'static str| {
        let mut cells = line.split('|').map(str::trim).skip(1);
        let layer = cells.next()?.parse().ok()?;
        Some((cells.next()?.trim_matches('`'), layer))
    };
    include_str!("../../docs/architecture.md").lines().filter_map(row).collect()
}

#[test]
fn a_crate_depends_only_on_lower_layers() {
    let (layers, metadata) = (layers(), MetadataCommand::new().no_deps().exec().unwrap());
    assert_eq!(metadata.packages.len(), layers.len(), "the table must list every crate and no other");
    for package in &metadata.packages {
        let own = layers[package.name.as_str()];
        for dependency in package.dependencies.iter().filter(|dependency| dependency.path.is_some()) {
            let other = layers[dependency.name.as_str()];
            assert!(
                other < own,
                "{} (layer {own}) depends on {} (layer {other})",
                package.name,
                dependency.name
            );
        }
        assert!(package.name == "xtask" || package.manifest_path.with_file_name("README.md").exists());
    }
}

#[test]
fn the_numerical_crates_pull_in_nothing_that_reads_or_prints() {
    let (layers, metadata) = (layers(), MetadataCommand::new().no_deps().exec().unwrap());
    let numerical = |name: &str| layers[name] <= layers["credit-models"] && name != "credit-io";
    for package in metadata.packages.iter().filter(|package| numerical(&package.name)) {
        for dependency in &package.dependencies {
            let outer = ["clap", "csv", "calamine", "plotters", "toml", "indicatif"]
                .contains(&dependency.name.as_str());
            assert!(!outer, "{} depends on {}", package.name, dependency.name);
        }
    }
}
