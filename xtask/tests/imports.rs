//! No two source files of a crate import each other.
//!
//! A file imports another if, outside its tests, it names an item that the other defines: in a `use` or in a path,
//! directly or through re-exports. To declare or re-export a module's items is not to import them. A file inside a
//! module may take that module's types and traits, since it is part of their implementation.

#[allow(dead_code, reason = "the compatibility check uses the rest")]
#[path = "../../crates/credit-cli/tests/frozen/api/source.rs"]
mod source;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use cargo_metadata::MetadataCommand;
use source::{Route, Source, Target, imports, named, route_of};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Item, Visibility};

/// The paths that some code names.
#[derive(Default)]
struct Paths(Vec<Route>);

impl Visit<'_> for Paths {
    /// An inner module is visited in its own right.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_item_use(&mut self, used: &syn::ItemUse) {
        if matches!(used.vis, Visibility::Inherited) {
            self.0.extend(imports(&used.tree, &[]).into_iter().map(|(_, route)| route));
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.0.push(route_of(path));
        visit::visit_path(self, path);
    }

    /// A lone word in lower case is more often a variable than a function, whose `use` counts anyway.
    fn visit_expr_path(&mut self, named: &syn::ExprPath) {
        if named.path.get_ident().is_none_or(|word| word.to_string().starts_with(char::is_uppercase)) {
            visit::visit_expr_path(self, named);
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments = call.parse_body_with(Punctuated::<Expr, syn::Token![,]>::parse_terminated);
        arguments.iter().flatten().for_each(|argument| self.visit_expr(argument));
    }
}

/// Each pair of files that import each other, with what each takes. `root` is a `lib.rs` or a `main.rs`.
fn pairs(root: &Path) -> Vec<String> {
    let mut source = Source::default();
    source.add_crate("crate", root);
    let name = |module: &Route| source.modules[module].file.strip_prefix(root.parent().unwrap()).unwrap();
    let mut taken = BTreeMap::<(&Path, &Path), BTreeSet<String>>::new();
    for (route, module) in &source.modules {
        let mut paths = Paths::default();
        module.items.iter().for_each(|item| paths.visit_item(item));
        for path in paths.0 {
            let Some((Target::Item(home, item), _)) = source.resolve(route, &path) else { continue };
            let is_type = matches!(item, Item::Struct(_) | Item::Enum(_) | Item::Trait(_) | Item::Type(_));
            if !(is_type && route.starts_with(&home)) {
                taken.entry((name(route), name(&home))).or_default().insert(named(item).unwrap().0);
            }
        }
    }
    let pair = |(&(one, other), names): (&(&Path, &Path), &BTreeSet<String>)| {
        let back = taken.get(&(other, one)).filter(|_| one < other)?;
        Some(format!("{} takes {names:?} from {}, which takes {back:?}", one.display(), other.display()))
    };
    taken.iter().filter_map(pair).collect()
}

#[test]
fn no_two_files_import_each_other() {
    let mut found = Vec::new();
    for package in MetadataCommand::new().no_deps().exec().unwrap().packages {
        for target in package.targets.iter().filter(|target| target.is_lib() || target.is_bin()) {
            found.extend(
                pairs(target.src_path.as_ref()).iter().map(|pair| format!("{}: {pair}", package.name)),
            );
        }
    }
    assert!(found.is_empty(), "move what they share into one of them, or a third:\n{}", found.join("\n"));
}

/// The pairs in a crate whose `a.rs` takes `B` from `b.rs`, and whose root uses both.
fn pairs_if_b_has(code: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let root = "mod a; mod b; pub use a::A; pub struct Main(b::B); const LIMIT: u8 = 1;";
    let files = [
        ("lib.rs", root),
        ("a.rs", "use crate::b::B; pub struct A(B); pub fn make() {}"),
        ("b.rs", &format!("pub struct B; {code}")),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    pairs(&folder.path().join("lib.rs"))
}

#[test]
fn a_pair_is_found_however_the_import_is_written() {
    assert_eq!(pairs_if_b_has("use super::a::A;"), [r#"a.rs takes {"B"} from b.rs, which takes {"A"}"#]);
    for code in [
        "use crate::A as Other;",
        "use super::*; fn f(_: A) {}",
        "use crate::a; fn f() { a::make() }",
        "fn f() { use crate::a::make; }",
        "fn f() { assert_eq!(crate::a::make(), ()); }",
        "use crate::LIMIT;",
    ] {
        assert_eq!(pairs_if_b_has(code).len(), 1, "{code}");
    }
}

#[test]
fn tests_links_and_a_parents_types_make_no_pair() {
    for code in [
        "",
        "#[cfg(test)] mod tests { use crate::A; }",
        "/// See [`crate::A`].\nfn f() {}",
        "use crate::Main;",
    ] {
        assert_eq!(pairs_if_b_has(code), [""; 0], "{code}");
    }
}
