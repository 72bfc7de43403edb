//! Crates as trees of modules, and what a name means in each module. Code under `#[cfg(test)]` is left out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use syn::{Attribute, Item, UseTree, Visibility};

/// The segments of a path. A module's route starts with its crate.
pub type Route = Vec<String>;

pub struct Module {
    #[allow(dead_code, reason = "only the check of imports, which shares this file, reads it")]
    pub file: PathBuf,
    pub items: Vec<Item>,
    pub bindings: Vec<Binding>,
}

/// A name that a module defines or imports. A glob is named `*`.
pub struct Binding {
    pub name: String,
    pub visibility: Visibility,
    pub hidden: bool,
    pub origin: Origin,
}

pub enum Origin {
    /// The index of the module's own item.
    Defined(usize),
    /// The path of a `use`, as written.
    Imported(Route),
}

/// What a path names.
#[derive(Clone)]
pub enum Target<'a> {
    Module(Route),
    /// An item, and the module that defines it.
    Item(Route, &'a Item),
    /// Something whose definition is not in the source that was read.
    Foreign(Route),
}

#[derive(Default)]
pub struct Source {
    pub modules: BTreeMap<Route, Module>,
}

/// The lookups under way, so that imports that lead back to themselves end.
type Trail = Vec<(Route, String)>;

pub fn child(route: &[String], name: impl ToString) -> Route {
    [route, &[name.to_string()]].concat()
}

pub fn route_of(path: &syn::Path) -> Route {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

fn has_word(attributes: &[Attribute], name: &str, word: &str) -> bool {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.filter(|list| list.path.is_ident(name)).any(|list| list.tokens.to_string() == word)
}

pub fn is_hidden(attributes: &[Attribute]) -> bool {
    has_word(attributes, "doc", "hidden")
}

pub fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

pub fn attributes(item: &Item) -> &[Attribute] {
    macro_rules! of {
        ($($kind:ident),*) => {
            match item {
                $(Item::$kind(own) => &own.attrs,)*
                _ => &[],
            }
        };
    }
    of!(Const, Enum, Fn, Impl, Macro, Mod, Static, Struct, Trait, Type, Use)
}

pub fn named(item: &Item) -> Option<(String, &Visibility)> {
    macro_rules! of {
        ($($kind:ident),*) => {
            match item {
                $(Item::$kind(own) => Some((own.ident.to_string(), &own.vis)),)*
                Item::Fn(own) => Some((own.sig.ident.to_string(), &own.vis)),
                _ => None,
            }
        };
    }
    of!(Const, Enum, Mod, Static, Struct, Trait, Type)
}

/// Each name that a `use` brings in, with its route.
pub fn imports(tree: &UseTree, route: &[String]) -> Vec<(String, Route)> {
    let to = |last: &syn::Ident| if last == "self" { route.to_vec() } else { child(route, last) };
    match tree {
        UseTree::Path(path) => imports(&path.tree, &child(route, &path.ident)),
        UseTree::Name(name) => vec![(to(&name.ident).pop().unwrap(), to(&name.ident))],
        UseTree::Rename(name) => vec![(name.rename.to_string(), to(&name.ident))],
        UseTree::Group(group) => group.items.iter().flat_map(|tree| imports(tree, route)).collect(),
        UseTree::Glob(_) => vec![("*".to_owned(), route.to_vec())],
    }
}

fn bindings(index: usize, item: &Item) -> Vec<Binding> {
    let hidden = is_hidden(attributes(item));
    let bind = |name, visibility: &Visibility, origin| Binding {
        name,
        visibility: visibility.clone(),
        hidden,
        origin,
    };
    if let Item::Use(used) = item {
        let names = imports(&used.tree, &[]).into_iter();
        return names.map(|(name, route)| bind(name, &used.vis, Origin::Imported(route))).collect();
    }
    named(item).map(|(name, visibility)| bind(name, visibility, Origin::Defined(index))).into_iter().collect()
}

fn parse(file: &Path) -> Vec<Item> {
    let parsed = std::fs::read_to_string(file)
        .map_err(|error| error.to_string())
        .and_then(|text| syn::parse_file(&text).map_err(|error| error.to_string()));
    parsed.unwrap_or_else(|error| panic!("{}: {error}", file.display())).items
}

impl Source {
    /// Reads the crate whose `lib.rs` or `main.rs` is `root`.
    pub fn add_crate(&mut self, name: &str, root: &Path) {
        self.add_module(vec![name.replace('-', "_")], parse(root), root, root.parent().unwrap());
    }

    fn add_module(&mut self, route: Route, mut items: Vec<Item>, file: &Path, folder: &Path) {
        items.retain(|item| !has_word(attributes(item), "cfg", "test"));
        for item in &items {
            let Item::Mod(module) = item else { continue };
            let inner = child(&route, &module.ident);
            let inside = folder.join(module.ident.to_string());
            if let Some((_, content)) = &module.content {
                self.add_module(inner, content.clone(), file, &inside);
            } else {
                let beside = inside.with_extension("rs");
                let file = if beside.exists() { beside } else { inside.join("mod.rs") };
                self.add_module(inner, parse(&file), &file, &inside);
            }
        }
        let bindings = items.iter().enumerate().flat_map(|(index, item)| bindings(index, item)).collect();
        self.modules.insert(route, Module { file: file.to_owned(), items, bindings });
    }

    /// What `route` names in `module`, and how many of its segments that takes; the rest name members.
    /// `None` if the module does not bind the first, as with `f64`, `Vec` or `std`.
    pub fn resolve(&self, module: &[String], route: &[String]) -> Option<(Target<'_>, usize)> {
        self.walk(module, route, &mut Trail::new())
    }

    pub fn target(&self, module: &[String], binding: &Binding) -> Target<'_> {
        self.follow(module, binding, &mut Trail::new())
    }

    fn follow(&self, module: &[String], binding: &Binding, trail: &mut Trail) -> Target<'_> {
        match &binding.origin {
            Origin::Defined(index) => match &self.modules[module].items[*index] {
                Item::Mod(_) => Target::Module(child(module, &binding.name)),
                item => Target::Item(module.to_vec(), item),
            },
            Origin::Imported(route) => match self.walk(module, route, trail) {
                Some((Target::Foreign(start), taken)) => Target::Foreign([&start, &route[taken..]].concat()),
                Some((target, _)) => target,
                None => Target::Foreign(route.clone()),
            },
        }
    }

    fn walk(&self, module: &[String], route: &[String], trail: &mut Trail) -> Option<(Target<'_>, usize)> {
        let mut here = Target::Module(module.to_vec());
        for (taken, name) in route.iter().enumerate() {
            let Target::Module(inside) = &here else { return Some((here, taken)) };
            here = match name.as_str() {
                "crate" => Target::Module(inside[..1].to_vec()),
                "super" => Target::Module(inside[..inside.len() - 1].to_vec()),
                "self" => continue,
                _ => {
                    let mut found = self.lookup(inside, name, module, trail);
                    // A function may share its name with a module, which only a longer path can mean.
                    found.sort_by_key(|target| {
                        matches!(target, Target::Module(_)) == (taken + 1 < route.len())
                    });
                    match found.pop() {
                        Some(target) => target,
                        None if taken > 0 => Target::Foreign(child(inside, name)),
                        None => Target::Module(self.modules.get_key_value(&route[..1])?.0.clone()),
                    }
                }
            };
        }
        Some((here, route.len()))
    }

    /// Everything called `name` in `module` that the module `asking` can see.
    fn lookup(&self, module: &[String], name: &str, asking: &[String], trail: &mut Trail) -> Vec<Target<'_>> {
        let step = (module.to_vec(), name.to_owned());
        let circling = trail.contains(&step);
        let visible: Vec<&Binding> = (self.modules[module].bindings.iter())
            .filter(|binding| binding.name == name || binding.name == "*")
            .filter(|binding| {
                asking.starts_with(module) || !matches!(binding.visibility, Visibility::Inherited)
            })
            .filter(|binding| !circling || matches!(binding.origin, Origin::Defined(_)))
            .collect();
        trail.push(step);
        let by_name = visible.iter().filter(|binding| binding.name == name);
        let mut found: Vec<Target> = by_name.map(|binding| self.follow(module, binding, trail)).collect();
        if found.is_empty() {
            for glob in visible {
                if let Target::Module(other) = self.follow(module, glob, trail) {
                    found.extend(self.lookup(&other, name, module, trail));
                }
            }
        }
        trail.pop();
        found
    }
}
