//! The commands and their flags.

use std::collections::BTreeSet;

use crate::release::Release;

fn flags(release: &Release, command: &str, lines: &mut BTreeSet<String>) {
    let help = String::from_utf8(release.credit(&format!("{command} -h"), "").stdout).unwrap();
    assert!(
        help.contains("\n  credit ") || help.contains("(credit ") || help.contains("Commands:"),
        "{command} has no example"
    );
    lines.insert(format!("credit {command}").trim().to_owned());
    for line in help.lines().filter(|line| line.starts_with("      --")) {
        lines.insert(format!("credit {command} {}", line.split_whitespace().next().unwrap()));
    }
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    for name in listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
    {
        flags(release, format!("{command} {name}").trim(), lines);
    }
}

#[test]
fn commands_and_flags_only_grow() {
    for release in Release::all() {
        let mut lines = BTreeSet::new();
        flags(&release, "", &mut lines);
        release.record("flags.txt", || lines.iter().map(|line| format!("{line}\n")).collect());
        let promised = release.read("flags.txt");
        let lost: Vec<&str> = promised.lines().filter(|line| !lines.contains(*line)).collect();
        assert!(
            lost.is_empty(),
            "{} promised these; keep the old form beside the new: {lost:#?}",
            release.name
        );
    }
}
