//! The paths by which a program outside the workspace names things, and signatures rewritten to use them.

use std::collections::BTreeMap;

use syn::visit_mut::{self, VisitMut};
use syn::{Expr, GenericArgument, GenericParam, Generics, Item, Path, PathArguments, Type, parse_quote};

use super::source::{Origin, Route, Source, Target, child, is_public, route_of};

/// A public name of a module.
pub struct Export<'a> {
    pub name: String,
    pub target: Target<'a>,
    pub hidden: bool,
    /// The path of its `pub use`, if it has one.
    pub written: Option<Route>,
}

pub fn exports<'a>(source: &'a Source, module: &[String]) -> Vec<Export<'a>> {
    let bindings = &source.modules[module].bindings;
    let mut found = Vec::new();
    for binding in bindings.iter().filter(|binding| is_public(&binding.visibility) && binding.name != "_") {
        let written = match &binding.origin {
            Origin::Imported(route) => Some(route.clone()),
            Origin::Defined(_) => None,
        };
        match source.target(module, binding) {
            Target::Module(other) if binding.name == "*" => {
                let unshadowed = |export: &Export| bindings.iter().all(|own| own.name != export.name);
                found.extend(exports(source, &other).into_iter().filter(unshadowed).map(|export| Export {
                    hidden: export.hidden || binding.hidden,
                    written: written.as_ref().map(|route| child(route, &export.name)),
                    ..export
                }));
            }
            _ if binding.name == "*" => panic!("{module:?} re-exports all of {written:?}; name each item"),
            target => {
                found.push(Export { name: binding.name.clone(), target, hidden: binding.hidden, written })
            }
        }
    }
    found
}

/// Of an item's public paths, the least is the one that witnesses use.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    hidden: bool,
    in_another_crate: bool,
    in_prelude: bool,
    length: usize,
    path: Route,
}

pub struct Names<'a> {
    pub source: &'a Source,
    candidates: BTreeMap<*const Item, Vec<Candidate>>,
}

impl<'a> Names<'a> {
    pub fn new(source: &'a Source) -> Self {
        let mut names = Self { source, candidates: BTreeMap::new() };
        for root in source.modules.keys().filter(|route| route.len() == 1) {
            names.collect(root, root, false);
        }
        names
    }

    fn collect(&mut self, module: &[String], path: &[String], hidden: bool) {
        for export in exports(self.source, module) {
            let path = child(path, &export.name);
            let hidden = hidden || export.hidden;
            match export.target {
                Target::Module(inner) => self.collect(&inner, &path, hidden),
                Target::Item(home, item) => self.candidates.entry(item).or_default().push(Candidate {
                    hidden,
                    in_another_crate: home[0] != path[0],
                    in_prelude: path.iter().any(|segment| segment == "prelude"),
                    length: path.len(),
                    path,
                }),
                Target::Foreign(_) => {}
            }
        }
    }

    /// `None` if no program can name the item.
    pub fn public_path(&self, item: &Item) -> Option<String> {
        Some(self.candidates.get(&std::ptr::from_ref(item))?.iter().min()?.path.join("::"))
    }

    pub fn scope(&self, module: &[String]) -> Scope<'_> {
        Scope { names: self, module: module.to_vec(), parameters: Vec::new(), private: Vec::new() }
    }
}

/// Rewrites what was written in one module so that it means the same outside the workspace.
pub struct Scope<'a> {
    names: &'a Names<'a>,
    module: Route,
    /// The generic parameters met so far, which shadow items.
    parameters: Vec<String>,
    /// The names met so far that have no public path.
    pub private: Vec<String>,
}

impl<'a> Scope<'a> {
    /// A rewritten copy of `node`. `visit` is the method of [`VisitMut`] for its kind.
    pub fn qualify<T: Clone>(&mut self, node: &T, visit: impl FnOnce(&mut Self, &mut T)) -> T {
        let mut node = node.clone();
        visit(self, &mut node);
        node
    }

    fn resolve(&self, path: &Path) -> Option<(Target<'a>, usize)> {
        let route = route_of(path);
        self.names.source.resolve(&self.module, &route).filter(|_| !self.parameters.contains(&route[0]))
    }

    /// The item, with the scope of its definition, if `path` names one that has no public path.
    fn private_item(&self, path: &Path) -> Option<(Scope<'a>, &'a Item)> {
        let (Target::Item(home, item), _) = self.resolve(path)? else { return None };
        self.names.public_path(item).is_none().then(|| (self.names.scope(&home), item))
    }
}

impl VisitMut for Scope<'_> {
    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}

    /// An argument's name is no part of a promise.
    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        *pattern = parse_quote!(_);
    }

    fn visit_visibility_mut(&mut self, _: &mut syn::Visibility) {}

    fn visit_trait_item_fn_mut(&mut self, method: &mut syn::TraitItemFn) {
        self.visit_signature_mut(&mut method.sig);
    }

    fn visit_trait_item_const_mut(&mut self, constant: &mut syn::TraitItemConst) {
        self.visit_type_mut(&mut constant.ty);
    }

    fn visit_generics_mut(&mut self, generics: &mut Generics) {
        self.parameters.extend(generics.type_params().map(|parameter| parameter.ident.to_string()));
        self.parameters.extend(generics.const_params().map(|parameter| parameter.ident.to_string()));
        visit_mut::visit_generics_mut(self, generics);
    }

    fn visit_path_mut(&mut self, path: &mut Path) {
        visit_mut::visit_path_mut(self, path);
        let (start, taken) = match self.resolve(path) {
            Some((Target::Item(_, item), taken)) => (self.names.public_path(item), taken),
            Some((Target::Foreign(route), taken)) => (Some(route.join("::")), taken),
            _ => return,
        };
        let Some(start) = start else { return self.private.push(route_of(path).join("::")) };
        let mut whole: Path = syn::parse_str(&start).unwrap();
        whole.segments.last_mut().unwrap().arguments = path.segments[taken - 1].arguments.clone();
        whole.segments.extend(path.segments.iter().skip(taken).cloned());
        *path = whole;
    }

    /// In `<T as Trait>::Name`, the trait's path may have grown.
    fn visit_type_path_mut(&mut self, typed: &mut syn::TypePath) {
        let before = typed.path.segments.len();
        visit_mut::visit_type_path_mut(self, typed);
        if let Some(own) = typed.qself.as_mut().filter(|own| own.position > 0) {
            own.position = own.position + typed.path.segments.len() - before;
        }
    }

    /// A private alias gives way to the type that it stands for.
    fn visit_type_mut(&mut self, ty: &mut Type) {
        if let Type::Path(typed) = ty
            && let Some((mut home, Item::Type(alias))) = self.private_item(&typed.path)
        {
            let mut given = typed.path.segments.last().unwrap().arguments.clone();
            self.visit_path_arguments_mut(&mut given);
            let alias = home.qualify(alias, Scope::visit_item_type_mut);
            self.private.append(&mut home.private);
            *ty = *alias.ty;
            if let PathArguments::AngleBracketed(given) = given {
                Substitute(alias.generics.params.into_iter().zip(given.args).collect()).visit_type_mut(ty);
            }
            return;
        }
        visit_mut::visit_type_mut(self, ty);
    }

    /// A private constant gives way to its value.
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Path(named) = expr
            && let Some((mut home, Item::Const(constant))) = self.private_item(&named.path)
        {
            let value = home.qualify(&*constant.expr, Scope::visit_expr_mut);
            self.private.append(&mut home.private);
            *expr = parse_quote!((#value));
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    /// A constant as a generic argument reads as a type, and needs braces once its path is longer.
    fn visit_generic_argument_mut(&mut self, argument: &mut GenericArgument) {
        if let GenericArgument::Type(Type::Path(named)) = argument
            && let Some((Target::Item(_, Item::Const(_)), _)) = self.resolve(&named.path)
        {
            *argument = parse_quote!({ #named });
        }
        visit_mut::visit_generic_argument_mut(self, argument);
    }
}

/// Puts each argument in its parameter's place.
struct Substitute(Vec<(GenericParam, GenericArgument)>);

impl VisitMut for Substitute {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        for pair in &self.0 {
            if let (GenericParam::Type(parameter), GenericArgument::Type(given)) = pair
                && matches!(ty, Type::Path(named) if named.path.is_ident(&parameter.ident))
            {
                return *ty = given.clone();
            }
        }
        visit_mut::visit_type_mut(self, ty);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        for pair in &self.0 {
            if let (GenericParam::Lifetime(parameter), GenericArgument::Lifetime(given)) = pair
                && parameter.lifetime == *lifetime
            {
                return *lifetime = given.clone();
            }
        }
    }
}
