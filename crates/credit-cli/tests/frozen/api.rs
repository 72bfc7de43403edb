//! Each crate's public items, read from its source so that any toolchain gives the same list.
//!
//! A line is one promise. What cannot grow without a break, such as an exhaustive enum, is a single line.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use quote::{ToTokens, quote};
use syn::{Attribute, FnArg, ImplItem, Item, Signature, TraitItem, UseTree, Visibility};

type Route = Vec<String>;

/// Every module's items.
#[derive(Default)]
struct Crate(BTreeMap<Route, Vec<Item>>);

fn text(tokens: impl ToTokens) -> String {
    let tight = [
        (" :: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        ("& ", "&"),
        (" ,", ","),
        (" ;", ";"),
        (" :", ":"),
        (",)", ")"),
    ];
    tight.iter().fold(tokens.to_token_stream().to_string(), |text, (from, to)| text.replace(from, to))
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident(name))
}

fn named(item: &Item) -> Option<(String, &Visibility, &[Attribute])> {
    macro_rules! parts {
        ($($kind:ident),*) => {
            match item {
                $(Item::$kind(own) => Some((own.ident.to_string(), &own.vis, &own.attrs[..])),)*
                Item::Fn(own) => Some((own.sig.ident.to_string(), &own.vis, &own.attrs[..])),
                _ => None,
            }
        };
    }
    parts!(Const, Enum, Mod, Static, Struct, Trait, Type)
}

/// Each name that a `use` brings in, with its route.
fn imports(tree: &UseTree, route: Route) -> Vec<(String, Route)> {
    let to = |last: &syn::Ident| [route.clone(), vec![last.to_string()]].concat();
    match tree {
        UseTree::Path(path) => imports(&path.tree, to(&path.ident)),
        UseTree::Name(name) => vec![(name.ident.to_string(), to(&name.ident))],
        UseTree::Rename(name) => vec![(name.rename.to_string(), to(&name.ident))],
        UseTree::Group(group) => group.items.iter().flat_map(|tree| imports(tree, route.clone())).collect(),
        UseTree::Glob(_) => vec![("*".to_owned(), route)],
    }
}

/// Without the arguments' names, which no caller depends on.
fn signature(Signature { constness, generics, inputs, output, .. }: &Signature) -> String {
    let (limits, inputs) = (
        &generics.where_clause,
        inputs.iter().map(|input| match input {
            FnArg::Receiver(own) => &own.ty,
            FnArg::Typed(own) => &own.ty,
        }),
    );
    text(quote!(#constness fn #generics(#(#inputs),*) #output #limits))
}

fn fields(fields: &syn::Fields) -> Vec<String> {
    let field = |(k, field): (usize, &syn::Field)| {
        format!("{}: {}", field.ident.as_ref().map_or(k.to_string(), text), text(&field.ty))
    };
    fields.iter().enumerate().map(field).collect()
}

impl Crate {
    fn load(&mut self, route: Route, items: Vec<Item>, folder: &Path) {
        for item in &items {
            let Item::Mod(module) = item else { continue };
            let inside = folder.join(module.ident.to_string());
            let file = || {
                std::fs::read_to_string(inside.with_extension("rs"))
                    .or_else(|_| std::fs::read_to_string(inside.join("mod.rs")))
            };
            let own = module
                .content
                .clone()
                .map_or_else(|| syn::parse_file(&file().unwrap()).unwrap().items, |content| content.1);
            self.load([route.clone(), vec![module.ident.to_string()]].concat(), own, &inside);
        }
        self.0.insert(route, items);
    }

    /// The module and the item that a route leads to from `module`; `None` if it leaves the crate.
    fn find(&self, module: &[String], route: &[String]) -> Option<(Route, &Item)> {
        let (name, rest) = route.split_first()?;
        match name.as_str() {
            "crate" => return self.find(&[], rest),
            "super" => return self.find(&module[..module.len() - 1], rest),
            _ => {}
        }
        let items = self.0.get(module)?;
        let fits = |item: &&Item| {
            named(item).is_some_and(|own| own.0 == *name) && (rest.is_empty() || matches!(item, Item::Mod(_)))
        };
        match items.iter().find(fits) {
            Some(item) if rest.is_empty() => Some((module.to_vec(), item)),
            Some(_) => self.find(&[module, &route[..1]].concat(), rest),
            None => {
                let mut used = items.iter().flat_map(|item| {
                    if let Item::Use(own) = item { imports(&own.tree, Vec::new()) } else { Vec::new() }
                });
                self.find(
                    module,
                    &[&used.find(|import| import.0 == *name && import.1.len() > 1)?.1, rest].concat(),
                )
            }
        }
    }

    fn module(&self, module: &[String], path: &str, lines: &mut BTreeSet<String>) {
        for item in &self.0[module] {
            if let Some((name, ..)) = named(item).filter(|own| is_public(own.1)) {
                self.item(module, item, &format!("{path}::{name}"), lines);
            }
            let Item::Use(used) = item else { continue };
            for (name, route) in imports(&used.tree, Vec::new()).into_iter().filter(|_| is_public(&used.vis))
            {
                match self.find(module, &route).filter(|_| name != "*" && !path.ends_with("prelude")) {
                    Some((home, item)) => self.item(&home, item, &format!("{path}::{name}"), lines),
                    None => lines.extend([format!("{path}::{name} = {}", route.join("::"))]),
                }
            }
        }
    }

    fn item(&self, home: &[String], item: &Item, path: &str, lines: &mut BTreeSet<String>) {
        let (name, _, attributes) = named(item).unwrap();
        let mut parts = |head: String, parts: Vec<String>, open: bool| {
            if open || has(attributes, "non_exhaustive") {
                lines.extend(
                    parts.iter().map(|part| format!("{path}::{part}")).chain([format!("{path}: {head}")]),
                );
            } else {
                lines.insert(format!("{path}: {head} {{ {} }}", parts.join(", ")));
            }
        };
        match item {
            Item::Mod(_) => return self.module(&[home, &[name]].concat(), path, lines),
            Item::Fn(own) => parts(signature(&own.sig), Vec::new(), true),
            Item::Const(own) => parts(format!("const {}", text(&own.ty)), Vec::new(), true),
            Item::Type(own) => parts(format!("type {}", text(&own.ty)), Vec::new(), true),
            Item::Struct(own) => {
                let shown: Vec<String> = fields(&own.fields)
                    .into_iter()
                    .zip(&own.fields)
                    .filter(|field| is_public(&field.1.vis))
                    .map(|field| field.0)
                    .collect();
                let open = shown.len() < own.fields.len();
                parts(format!("struct{}", text(&own.generics)), shown, open);
            }
            Item::Enum(own) => {
                let variant = |variant: &syn::Variant| {
                    format!("{}({})", variant.ident, fields(&variant.fields).join(", ")).replace("()", "")
                };
                parts(
                    format!("enum{}", text(&own.generics)),
                    own.variants.iter().map(variant).collect(),
                    false,
                );
            }
            Item::Trait(own) => {
                let member = |member: &TraitItem| match member {
                    TraitItem::Fn(method) => format!("{}: {}", method.sig.ident, signature(&method.sig)),
                    TraitItem::Type(kind) => format!("type {}", kind.ident),
                    other => text(other),
                };
                parts(
                    format!("trait{}: {}", text(&own.generics), text(&own.supertraits)),
                    own.items.iter().map(member).collect(),
                    false,
                );
            }
            other => parts(text(other), Vec::new(), true),
        }
        for derive in attributes.iter().filter(|attribute| attribute.path().is_ident("derive")) {
            let traits = text(&derive.meta.require_list().unwrap().tokens);
            lines.extend(
                traits
                    .split(',')
                    .filter_map(|name| Some(format!("{path}: impl {}", name.trim().rsplit("::").next()?))),
            );
        }
        self.implementations(item, path, lines);
    }

    fn implementations(&self, item: &Item, path: &str, lines: &mut BTreeSet<String>) {
        for (module, other) in
            self.0.iter().flat_map(|(module, items)| items.iter().map(move |item| (module, item)))
        {
            let Item::Impl(block) = other else { continue };
            let words = |text: String| {
                text.split(|c: char| !c.is_alphanumeric()).map(str::to_owned).collect::<Vec<_>>()
            };
            if !self
                .find(module, &words(text(&block.self_ty))[..1])
                .is_some_and(|found| std::ptr::eq(found.1, item))
            {
                continue;
            }
            if let Some((_, implemented, _)) = &block.trait_ {
                let private = |word: String| {
                    self.find(module, &[word])
                        .and_then(|found| named(found.1))
                        .is_some_and(|own| !is_public(own.1))
                };
                let name = text(implemented).replace("<'de>", "");
                lines.extend(
                    (!words(name.clone()).into_iter().any(private)).then(|| format!("{path}: impl {name}")),
                );
            }
            lines.extend(block.items.iter().filter_map(|member| match member {
                ImplItem::Fn(own) if is_public(&own.vis) => {
                    Some(format!("{path}::{}: {}", own.sig.ident, signature(&own.sig)))
                }
                ImplItem::Const(own) if is_public(&own.vis) => {
                    Some(format!("{path}::{}: const {}", own.ident, text(&own.ty)))
                }
                _ => None,
            }));
        }
    }
}

fn listing(name: &str, source: &str, folder: &Path) -> BTreeSet<String> {
    let (mut whole, mut lines) = (Crate::default(), BTreeSet::new());
    whole.load(Vec::new(), syn::parse_file(source).unwrap().items, folder);
    whole.module(&[], &name.replace('-', "_"), &mut lines);
    lines
}

#[test]
fn each_crates_public_items_only_grow() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).unwrap().map(Result::unwrap) {
        let (name, folder) = (entry.file_name().into_string().unwrap(), entry.path().join("src"));
        if let Ok(source) = std::fs::read_to_string(folder.join("lib.rs")) {
            crate::assert_only_grows(&format!("api/{name}.txt"), &listing(&name, &source, &folder));
        }
    }
}

#[test]
fn a_break_loses_a_line_and_growth_does_not() {
    let source = "mod a { #[derive(Clone)] pub struct S { pub x: u8, y: u8 } pub enum E { A } #[non_exhaustive] pub enum N { B } }
        mod b { use crate::S; impl S { pub fn f(&self, z: f64) {} } } pub use a::{E, N, S};";
    let keeps = |from: &str, to: &str| {
        let [before, after] =
            [source, &source.replace(from, to)].map(|source| listing("c", source, Path::new("")));
        assert!(source.contains(from));
        before.is_subset(&after)
    };
    for (from, to) in [
        ("pub x", "x"),
        ("{ A }", "{ A, C }"),
        ("z: f64", "z: f32"),
        ("pub fn", "fn"),
        ("(Clone)", "(Debug)"),
        ("E, N", "N"),
    ] {
        assert!(!keeps(from, to), "{from}");
    }
    for (from, to) in [("{ B }", "{ B, C }"), ("y: u8", "y: u8, pub w: u8"), ("z: f64", "renamed: f64")] {
        assert!(keeps(from, to), "{from}");
    }
}
