//! A release's promises, read from its source: a line for each, and the code that witnesses it.
//!
//! What cannot grow without a break, such as an exhaustive enum, is a single line. Hidden items are not listed.

use std::collections::BTreeMap;

use quote::{ToTokens, format_ident, quote};
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Fields, Generics, ImplItem, Item, ItemImpl, Path, Signature, TraitItem, Type, parse_quote,
};

use super::names::{Names, Scope, exports};
use super::source::{Source, Target, attributes, is_hidden, is_public, route_of};
use super::witness::{self, NameElided, applied, code};

/// Ends the line of a promise that the source cannot show, such as `Send`. The compiler says whether it holds.
pub const PRESUMED: &str = " (presumed)";

/// Each promise, with its witnesses.
pub type Promises = BTreeMap<String, Vec<String>>;

pub fn promises(source: &Source) -> Promises {
    let names = Names::new(source);
    let mut listing = Listing { names: &names, blocks: Vec::new(), promises: Promises::new() };
    for (route, module) in &source.modules {
        for item in &module.items {
            let Item::Impl(block) = item else { continue };
            let owner = match &*block.self_ty {
                Type::Path(named) => source.resolve(route, &route_of(&named.path)),
                _ => None,
            };
            match owner {
                Some((Target::Item(_, owner), _)) => {
                    listing.blocks.push(Block { module: route, owner, block })
                }
                _ => listing.trait_impl(route, block, &route[0], &format!(" for {}", text(&block.self_ty))),
            }
        }
    }
    for root in source.modules.keys().filter(|route| route.len() == 1) {
        listing.module(root, &root[0]);
    }
    listing.promises
}

fn text(tokens: impl ToTokens) -> String {
    code(tokens).replace(",)", ")")
}

fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident(name))
}

/// Without the arguments' names, which no caller depends on.
fn signature(whole @ Signature { constness, generics, output, .. }: &Signature) -> String {
    let inputs = witness::input_types(whole);
    let limits = &generics.where_clause;
    text(quote!(#constness fn #generics(#(#inputs),*) #output #limits))
}

fn fields(fields: &Fields) -> Vec<String> {
    fields
        .members()
        .zip(fields)
        .map(|(member, field)| format!("{}: {}", text(member), text(&field.ty)))
        .collect()
}

/// The trait that a derive of this name implements.
fn derived_trait(name: &str) -> String {
    let path = match name {
        "Clone" | "Copy" | "Default" | "Eq" | "Ord" | "PartialEq" | "PartialOrd" => name,
        "Debug" => "std::fmt::Debug",
        "Hash" => "std::hash::Hash",
        "Error" => "std::error::Error",
        "Serialize" => "serde::Serialize",
        "Deserialize" => "serde::de::DeserializeOwned",
        "JsonSchema" => "schemars::JsonSchema",
        _ => panic!("add the trait that {name} derives to `derived_trait`"),
    };
    path.to_owned()
}

/// An `impl` for one of the workspace's types.
#[derive(Clone, Copy)]
struct Block<'a> {
    module: &'a [String],
    owner: &'a Item,
    block: &'a ItemImpl,
}

/// The generics and the type of an `impl`, with a name for each `'_`.
fn header(scope: &mut Scope, block: &ItemImpl) -> (Generics, Type) {
    let mut generics = scope.qualify(&block.generics, Scope::visit_generics_mut);
    let mut ty = scope.qualify(&*block.self_ty, Scope::visit_type_mut);
    let fresh = || {
        let lifetime =
            syn::Lifetime::new(&format!("'elided{}", generics.params.len()), format_ident!("_").span());
        generics.params.push(parse_quote!(#lifetime));
        lifetime
    };
    NameElided(fresh).visit_type_mut(&mut ty);
    (generics, ty)
}

struct Listing<'a> {
    names: &'a Names<'a>,
    blocks: Vec<Block<'a>>,
    promises: Promises,
}

impl Listing<'_> {
    fn promise(&mut self, line: String, witnesses: impl IntoIterator<Item = String>) {
        self.promises.entry(line).or_default().extend(witnesses);
    }

    fn module(&mut self, module: &[String], path: &str) {
        for export in exports(self.names.source, module).into_iter().filter(|export| !export.hidden) {
            let inner = format!("{path}::{}", export.name);
            let is_own = |home: &[String]| home[0] == module[0] && !path.ends_with("prelude");
            match (&export.target, &export.written) {
                (Target::Module(home), _) if is_own(home) => self.module(home, &inner),
                (Target::Item(home, item), _) if is_own(home) => self.item(home, item, &inner),
                (target, written) => {
                    let line = format!("{inner} = {}", written.clone().unwrap_or_default().join("::"));
                    self.promise(line, self.reexport(target, &inner));
                }
            }
        }
    }

    /// `path` is still another name for `target`, whose own lines promise the rest.
    fn reexport(&self, target: &Target, path: &str) -> Vec<String> {
        match target {
            Target::Foreign(route) => vec![witness::same_item(path, &route.join("::"))],
            Target::Item(home, item) => vec![self.identity(home, item, path)],
            Target::Module(module) => {
                let inside = exports(self.names.source, module).into_iter().filter(|export| !export.hidden);
                let each = inside
                    .flat_map(|export| self.reexport(&export.target, &format!("{path}::{}", export.name)));
                each.chain([format!("use {path} as _;")]).collect()
            }
        }
    }

    /// The item is at `path`, and is what signatures mean by it.
    fn identity(&self, home: &[String], item: &Item, path: &str) -> String {
        let mut scope = self.names.scope(home);
        let usual = self.names.public_path(item).unwrap();
        let none = Generics::default();
        let witness = match item {
            Item::Fn(own) => {
                witness::function(path, &scope.qualify(&own.sig, Scope::visit_signature_mut), None, &none)
            }
            Item::Const(own) => {
                witness::constant(path, &scope.qualify(&*own.ty, Scope::visit_type_mut), None, &none)
            }
            Item::Static(own) => {
                let ty = scope.qualify(&*own.ty, Scope::visit_type_mut);
                witness::constant(&format!("&{path}"), &parse_quote!(&#ty), None, &none)
            }
            Item::Type(own) => {
                let own = scope.qualify(own, Scope::visit_item_type_mut);
                witness::same_type(&applied(path, &own.generics), &own.ty, &own.generics)
            }
            Item::Struct(syn::ItemStruct { generics, .. }) | Item::Enum(syn::ItemEnum { generics, .. }) => {
                let generics = scope.qualify(generics, Scope::visit_generics_mut);
                witness::same_type(&applied(path, &generics), applied(&usual, &generics), &generics)
            }
            _ => witness::same_item(path, &usual),
        };
        assert_nameable(&scope, path);
        witness
    }

    fn item(&mut self, home: &[String], item: &Item, path: &str) {
        let identity = self.identity(home, item, path);
        let head = match item {
            Item::Fn(own) => signature(&own.sig),
            Item::Const(own) => format!("const {}", text(&own.ty)),
            Item::Static(own) => format!("static {}", text(&own.ty)),
            Item::Type(own) => format!("type {}", text(&own.ty)),
            Item::Struct(own) => self.structure(home, own, path),
            Item::Enum(own) => self.enumeration(home, own, path),
            Item::Trait(own) => self.interface(home, own, path),
            other => panic!("no witness for {}", text(other)),
        };
        self.promise(format!("{path}: {head}"), [identity]);
        if let Item::Struct(syn::ItemStruct { generics, .. }) | Item::Enum(syn::ItemEnum { generics, .. }) =
            item
        {
            let generics = self.names.scope(home).qualify(generics, Scope::visit_generics_mut);
            self.derives(attributes(item), &generics, path);
        }
        for Block { module, owner, block } in self.blocks.clone() {
            if std::ptr::eq(owner, item) {
                self.trait_impl(module, block, path, "");
                self.members(module, block, path);
            }
        }
    }

    /// Promises the public fields, and returns the words that describe the struct.
    fn structure(&mut self, home: &[String], own: &syn::ItemStruct, path: &str) -> String {
        let mut scope = self.names.scope(home);
        let generics = scope.qualify(&own.generics, Scope::visit_generics_mut);
        let owner = applied(path, &generics);
        let mut qualified = own.fields.clone();
        let mut shown = Vec::new();
        for (k, field) in qualified.iter_mut().enumerate() {
            if is_public(&field.vis) && !is_hidden(&field.attrs) {
                scope.visit_type_mut(&mut field.ty);
                shown.push(k);
            }
        }
        assert_nameable(&scope, path);
        let reads = |shown: &[usize], open| {
            witness::matches(&owner, &generics, &witness::arm(&owner, None, &qualified, shown, open))
        };
        let head = format!("struct{}", text(&own.generics));
        let lines = fields(&own.fields);
        if shown.len() == lines.len() && !has(&own.attrs, "non_exhaustive") {
            let head = format!("{head} {{ {} }}", lines.join(", "));
            self.promise(format!("{path}: {head}"), [reads(&shown, false)]);
            return head;
        }
        for k in shown {
            self.promise(format!("{path}::{}", lines[k]), [reads(&[k], true)]);
        }
        head
    }

    /// Promises the variants, and returns the words that describe the enum.
    fn enumeration(&mut self, home: &[String], own: &syn::ItemEnum, path: &str) -> String {
        let mut scope = self.names.scope(home);
        let generics = scope.qualify(&own.generics, Scope::visit_generics_mut);
        let owner = applied(path, &generics);
        let mut lines = Vec::new();
        let mut arms = Vec::new();
        for variant in &own.variants {
            let qualified = scope.qualify(&variant.fields, Scope::visit_fields_mut);
            let all: Vec<usize> = (0..qualified.len()).collect();
            let open = has(&variant.attrs, "non_exhaustive");
            lines
                .push(format!("{}({})", variant.ident, fields(&variant.fields).join(", ")).replace("()", ""));
            arms.push(witness::arm(&owner, Some(&variant.ident), &qualified, &all, open));
            // `thiserror` writes a `From` for a field so marked.
            for field in qualified.iter().filter(|field| has(&field.attrs, "from")) {
                let from = format!("From<{}>", code(&field.ty));
                self.promise(format!("{path}: impl {from}"), [witness::implements(&owner, &from, &generics)]);
            }
        }
        assert_nameable(&scope, path);
        let head = format!("enum{}", text(&own.generics));
        if !has(&own.attrs, "non_exhaustive") {
            let head = format!("{head} {{ {} }}", lines.join(", "));
            self.promise(format!("{path}: {head}"), [witness::matches(&owner, &generics, &arms.join(" "))]);
            return head;
        }
        for (line, arm) in lines.iter().zip(arms) {
            self.promise(
                format!("{path}::{line}"),
                [witness::matches(&owner, &generics, &(arm + " _ => {}"))],
            );
        }
        head
    }

    /// Promises a trait to its callers and its implementers, and returns the words that describe it.
    fn interface(&mut self, home: &[String], own: &syn::ItemTrait, path: &str) -> String {
        let member = |member: &TraitItem| match member {
            TraitItem::Fn(method) => format!("{}: {}", method.sig.ident, signature(&method.sig)),
            TraitItem::Type(kind) => format!("type {}", kind.ident),
            TraitItem::Const(value) => format!("{}: const {}", value.ident, text(&value.ty)),
            other => panic!("no witness for {} in {path}", text(other)),
        };
        let members: Vec<String> = own.items.iter().map(member).collect();
        let head =
            format!("trait{}: {} {{ {} }}", text(&own.generics), text(&own.supertraits), members.join(", "));

        let mut scope = self.names.scope(home);
        let mut qualified = own.clone();
        qualified.supertraits.clear();
        scope.visit_item_trait_mut(&mut qualified);
        assert_nameable(&scope, path);
        for bound in &own.supertraits {
            let bound = scope.qualify(bound, Scope::visit_type_param_bound_mut);
            qualified.supertraits.extend(std::mem::take(&mut scope.private).is_empty().then_some(bound));
        }
        let mut witnesses = witness::uses_trait(path, &qualified);
        let sealed = qualified.supertraits.len() < own.supertraits.len();
        if !sealed {
            witnesses
                .extend([false, true].map(|in_full| witness::implements_trait(path, &qualified, in_full)));
        }
        self.promise(format!("{path}: {head}"), witnesses);
        if let Some(object) = witness::trait_object(path, &qualified) {
            self.promise(format!("{path}: dyn{PRESUMED}"), [object]);
        }
        head
    }

    /// The traits that a type has without an `impl` in the source.
    fn derives(&mut self, attributes: &[Attribute], generics: &Generics, path: &str) {
        let owner = applied(path, generics);
        for derive in attributes.iter().filter(|attribute| attribute.path().is_ident("derive")) {
            for derived in
                derive.parse_args_with(Punctuated::<Path, syn::Token![,]>::parse_terminated).unwrap()
            {
                let name = route_of(&derived).pop().unwrap();
                let witness = witness::inherits(&owner, &derived_trait(&name), generics);
                self.promise(format!("{path}: impl {name}"), [witness]);
            }
        }
        for name in ["Send", "Sync"] {
            self.promise(
                format!("{path}: impl {name}{PRESUMED}"),
                [witness::inherits(&owner, name, generics)],
            );
        }
    }

    /// Promises the block's trait with its associated types, unless no program could name them.
    fn trait_impl(&mut self, module: &[String], block: &ItemImpl, path: &str, suffix: &str) {
        let Some((_, written, _)) = block.trait_.as_ref().filter(|_| !is_hidden(&block.attrs)) else {
            return;
        };
        let mut scope = self.names.scope(module);
        let (generics, ty) = header(&mut scope, block);
        let mut implemented = scope.qualify(written, Scope::visit_path_mut);
        for member in &block.items {
            if let ImplItem::Type(syn::ImplItemType { ident, ty, .. }) = member {
                let ty = scope.qualify(ty, Scope::visit_type_mut);
                witness::push_argument(&mut implemented, parse_quote!(#ident = #ty));
            }
        }
        if scope.private.is_empty() {
            let line = format!("{path}: impl {}{suffix}", text(written).replace("<'de>", ""));
            self.promise(line, [witness::implements(&ty, &code(implemented), &generics)]);
        }
    }

    fn members(&mut self, module: &[String], block: &ItemImpl, path: &str) {
        for member in &block.items {
            let mut scope = self.names.scope(module);
            let (generics, Type::Path(syn::TypePath { path: owner, .. })) = header(&mut scope, block) else {
                unreachable!("a block's owner was found by its path")
            };
            let at = |name: &syn::Ident| format!("<{}>::{name}", code(&owner));
            let (line, witness) = match member {
                ImplItem::Fn(own) if is_public(&own.vis) && !is_hidden(&own.attrs) => {
                    let qualified = scope.qualify(&own.sig, Scope::visit_signature_mut);
                    (
                        format!("{path}::{}: {}", own.sig.ident, signature(&own.sig)),
                        witness::function(&at(&own.sig.ident), &qualified, Some(&owner), &generics),
                    )
                }
                ImplItem::Const(own) if is_public(&own.vis) && !is_hidden(&own.attrs) => {
                    let ty = scope.qualify(&own.ty, Scope::visit_type_mut);
                    (
                        format!("{path}::{}: const {}", own.ident, text(&own.ty)),
                        witness::constant(&at(&own.ident), &ty, Some(&owner), &generics),
                    )
                }
                _ => continue,
            };
            assert_nameable(&scope, &line);
            self.promise(line, [witness]);
        }
    }
}

fn assert_nameable(scope: &Scope, promise: &str) {
    assert!(scope.private.is_empty(), "{promise} names {:?}, which no program can", scope.private);
}
