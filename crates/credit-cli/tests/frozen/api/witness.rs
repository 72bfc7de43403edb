//! Code that compiles only while a promise holds. What it is given must already have public paths.
//!
//! A witness is as generic as its item and has the item's own bounds, so a tighter bound fails it. Values pass
//! through an array or a tuple on their way to the type that they must have, which rules out coercion.

use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Fields, FnArg, GenericParam, Generics, Lifetime, Path, ReturnType, Signature, TraitItem, Type};
use syn::{ItemTrait, parse_quote};

/// The most arguments that a recorded function may have.
const MAX_ARGUMENTS: usize = 12;

/// `call2(a, b, f)` is `f(a, b)`, but only if `f` takes exactly those types.
pub fn preamble() -> String {
    let call = |count| {
        let types = list((0..count).map(|k| format!("A{k}")));
        let values = list((0..count).map(|k| format!("a{k}")));
        let inputs: String = (0..count).map(|k| format!("a{k}: A{k}, ")).collect();
        format!("fn call{count}<R, {types}>({inputs}f: impl FnOnce({types}) -> R) -> R {{ f({values}) }}\n")
    };
    (0..=MAX_ARGUMENTS).map(call).collect()
}

/// Tokens with fewer spaces.
pub fn code(tokens: impl ToTokens) -> String {
    let tight = [
        (" :: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        ("& ", "&"),
        (" ,", ","),
        (" ;", ";"),
        (" :", ":"),
    ];
    tight.iter().fold(tokens.to_token_stream().to_string(), |text, (from, to)| text.replace(from, to))
}

fn list(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// The parameters and the bounds of both.
pub fn joined(outer: &Generics, inner: &Generics) -> Generics {
    let mut both = outer.clone();
    both.params.extend(inner.params.iter().cloned());
    if let Some(limits) = &inner.where_clause {
        both.make_where_clause().predicates.extend(limits.predicates.iter().cloned());
    }
    both
}

/// The parameters as an `impl` declares them, the same as arguments, and the `where` clause.
fn split(generics: &Generics) -> (String, String, String) {
    let (declared, arguments, limits) = generics.split_for_impl();
    (code(declared), code(arguments), code(limits))
}

/// `path::<'a, T>`, which serves in types, expressions and patterns.
pub fn applied(path: &str, generics: &Generics) -> Path {
    let path: Path = syn::parse_str(path).unwrap();
    let (_, arguments, _) = generics.split_for_impl();
    let arguments = arguments.as_turbofish();
    parse_quote!(#path #arguments)
}

/// Puts a type in the place of `Self`.
struct ReplaceSelf<'a>(&'a Path);

impl VisitMut for ReplaceSelf<'_> {
    fn visit_path_mut(&mut self, path: &mut Path) {
        visit_mut::visit_path_mut(self, path);
        if path.segments[0].ident == "Self" {
            path.segments = self.0.segments.iter().chain(path.segments.iter().skip(1)).cloned().collect();
        }
    }
}

/// Names each elided lifetime, bar those that belong to a closure's or a pointer's own signature.
pub struct NameElided<F: FnMut() -> Lifetime>(pub F);

impl<F: FnMut() -> Lifetime> VisitMut for NameElided<F> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = self.0();
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| parse_quote!('_));
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_parenthesized_generic_arguments_mut(&mut self, _: &mut syn::ParenthesizedGenericArguments) {}

    fn visit_type_bare_fn_mut(&mut self, _: &mut syn::TypeBareFn) {}
}

pub fn input_types(signature: &Signature) -> Vec<Type> {
    let of = |input: &FnArg| match input {
        FnArg::Receiver(own) => (*own.ty).clone(),
        FnArg::Typed(own) => (*own.ty).clone(),
    };
    signature.inputs.iter().map(of).collect()
}

/// Calls `callee`. A method has an `owner`, which is generic over `outer`.
pub fn function(callee: &str, signature: &Signature, owner: Option<&Path>, outer: &Generics) -> String {
    assert!(
        signature.asyncness.is_none() && signature.inputs.len() <= MAX_ARGUMENTS,
        "no witness for {callee}"
    );
    let mut generics = joined(outer, &signature.generics);
    let mut inputs = input_types(signature);
    let mut output = match &signature.output {
        ReturnType::Type(_, output) => (**output).clone(),
        ReturnType::Default => parse_quote!(()),
    };
    // The witness has no `self`, so it must say that the result borrows from the receiver.
    if let Some(Type::Reference(receiver)) = inputs.first_mut().filter(|_| signature.receiver().is_some()) {
        let borrow = receiver.lifetime.get_or_insert_with(|| {
            generics.params.push(parse_quote!('this));
            parse_quote!('this)
        });
        NameElided(|| borrow.clone()).visit_type_mut(&mut output);
    }
    if let Some(owner) = owner {
        ReplaceSelf(owner).visit_generics_mut(&mut generics);
        inputs.iter_mut().chain([&mut output]).for_each(|ty| ReplaceSelf(owner).visit_type_mut(ty));
    }
    let explicit = list(signature.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(own) => Some(own.ident.to_string()),
        GenericParam::Const(own) => Some(own.ident.to_string()),
        GenericParam::Lifetime(_) => None,
    }));
    let callee = if explicit.is_empty() { callee.to_owned() } else { format!("{callee}::<{explicit}>") };
    let (declared, _, limits) = split(&generics);
    let count = inputs.len();
    let values: String = (0..count).map(|k| format!("a{k}, ")).collect();
    let inputs = list(inputs.iter().enumerate().map(|(k, ty)| format!("a{k}: {}", code(ty))));
    let output = code(output);
    let mut witness = format!(
        "fn calls{declared}({inputs}) -> [{output}; 1] {limits} {{ let found = [call{count}({values}{callee})]; found }}"
    );
    if signature.constness.is_some() {
        witness +=
            &format!(" const fn early{declared}({inputs}) -> {output} {limits} {{ {callee}({values}) }}");
    }
    witness
}

/// Reads a constant.
pub fn constant(path: &str, ty: &Type, owner: Option<&Path>, generics: &Generics) -> String {
    let mut ty = ty.clone();
    NameElided(|| parse_quote!('static)).visit_type_mut(&mut ty);
    owner.into_iter().for_each(|owner| ReplaceSelf(owner).visit_type_mut(&mut ty));
    let (declared, _, limits) = split(generics);
    format!("const fn reads{declared}() -> [{}; 1] {limits} {{ let found = [{path}]; found }}", code(ty))
}

/// The two are one type.
pub fn same_type(one: &Path, other: impl ToTokens, generics: &Generics) -> String {
    let (declared, _, limits) = split(generics);
    format!("fn same{declared}(it: [{}; 1]) -> [{}; 1] {limits} {{ it }}", code(one), code(other))
}

/// The two are one item, of whatever kind: two globs may bring in the same name only then.
pub fn same_item(one: &str, other: &str) -> String {
    format!(
        "#[deny(ambiguous_glob_imports)] mod same {{ mod one {{ pub use {one} as It; }} \
         mod other {{ pub use {other} as It; }} use one::*; use other::*; use self::It as Same; }}"
    )
}

/// One arm of a `match` on `owner`, which binds the fields that are `shown` and checks their types.
/// Unless it is `open`, they must be all the fields.
pub fn arm(
    owner: &Path,
    variant: Option<&syn::Ident>,
    fields: &Fields,
    shown: &[usize],
    open: bool,
) -> String {
    let all: Vec<_> = fields.members().zip(fields).collect();
    let members = shown.iter().map(|&k| &all[k].0);
    let values: Vec<_> = shown.iter().map(|k| format_ident!("a{k}")).collect();
    let types = shown.iter().map(|&k| {
        let mut ty = all[k].1.ty.clone();
        ReplaceSelf(owner).visit_type_mut(&mut ty);
        ty
    });
    let pattern = match fields {
        _ if open => quote!({ #(#members: #values,)* .. }),
        Fields::Named(_) => quote!({ #(#members: #values),* }),
        Fields::Unnamed(_) => quote!((#(#values),*)),
        Fields::Unit => quote!(),
    };
    let check =
        (!shown.is_empty()).then(|| quote!(let found = (#(#values,)*); let _: (#(&(#types),)*) = found;));
    let variant = variant.into_iter();
    code(quote!(#owner #(::#variant)* #pattern => { #check }))
}

/// Matches on `owner` with these arms alone.
pub fn matches(owner: &Path, generics: &Generics, arms: &str) -> String {
    let (declared, _, limits) = split(generics);
    format!("fn matches{declared}(it: &{}) {limits} {{ match it {{ {arms} }} }}", code(owner))
}

/// `ty` meets `bounds`.
pub fn implements(ty: impl ToTokens, bounds: &str, generics: &Generics) -> String {
    let (declared, arguments, limits) = split(generics);
    let ty = code(ty);
    let sized = if bounds.contains("Self") { " + Sized" } else { "" };
    format!(
        "trait Needs{declared}: {bounds}{sized} {limits} {{}} impl{declared} Needs{arguments} for {ty} {limits} {{}}"
    )
}

/// `ty` has the trait whenever its type parameters have it.
pub fn inherits(ty: &Path, name: &str, generics: &Generics) -> String {
    let mut generics = generics.clone();
    generics.type_params_mut().for_each(|parameter| parameter.bounds.push(syn::parse_str(name).unwrap()));
    implements(ty, name, &generics)
}

/// Uses all that a trait gives: its supertraits, the bounds of its types, its constants and its methods.
pub fn uses_trait(path: &str, own: &ItemTrait) -> Vec<String> {
    let it: Path = parse_quote!(It);
    let bound = applied(path, &own.generics);
    let generics = joined(&own.generics, &parse_quote!(<It: #bound>));
    let member = |name: &syn::Ident| format!("<It as {}>::{name}", code(&bound));
    let of = |item: &TraitItem| match item {
        TraitItem::Fn(method) => function(&member(&method.sig.ident), &method.sig, Some(&it), &generics),
        TraitItem::Const(value) => constant(&member(&value.ident), &value.ty, Some(&it), &generics),
        TraitItem::Type(kind) if kind.generics.params.is_empty() => {
            let syn::TraitItemType { ident, bounds, .. } = kind;
            let mut bounded = bound.clone();
            let bounds = if bounds.is_empty() { quote!(Sized) } else { quote!(#bounds) };
            push_argument(&mut bounded, parse_quote!(#ident: #bounds));
            implements(&it, &code(bounded), &generics)
        }
        other => panic!("no witness for {} in {path}", code(other)),
    };
    own.items.iter().map(of).chain([implements(&it, &code(&own.supertraits), &generics)]).collect()
}

/// Implements a trait: with its required members alone, or `in_full`.
pub fn implements_trait(path: &str, own: &ItemTrait, in_full: bool) -> String {
    let mut generics = joined(&own.generics, &parse_quote!(<It>));
    let mut chosen = vec![format_ident!("It")];
    let mut members = Vec::new();
    for item in &own.items {
        match item {
            TraitItem::Fn(method) if in_full || method.default.is_none() => {
                let signature = &method.sig;
                members.push(quote!(#signature { loop {} }));
            }
            TraitItem::Const(syn::TraitItemConst { ident, ty, default, .. })
                if in_full || default.is_none() =>
            {
                members.push(quote!(const #ident: #ty = panic!();));
            }
            TraitItem::Type(syn::TraitItemType { ident, bounds, .. }) => {
                let any = format_ident!("Any{ident}");
                generics.params.push(parse_quote!(#any: #bounds));
                members.push(quote!(type #ident = #any;));
                chosen.push(any);
            }
            _ => {}
        }
    }
    let supertraits = &own.supertraits;
    generics.make_where_clause().predicates.push(parse_quote!(Self: #supertraits));
    let (declared, _, limits) = generics.split_for_impl();
    let implemented = applied(path, &own.generics);
    code(quote! {
        struct Mine<#(#chosen),*>(#(std::marker::PhantomData<#chosen>),*);
        impl #declared #implemented for Mine<#(#chosen),*> #limits { #(#members)* }
    })
}

/// Names the trait as `dyn`; `None` if its members plainly rule that out.
pub fn trait_object(path: &str, own: &ItemTrait) -> Option<String> {
    let mut generics = own.generics.clone();
    let mut object = applied(path, &own.generics);
    for item in &own.items {
        match item {
            TraitItem::Type(syn::TraitItemType { ident, .. }) => {
                let any = format_ident!("Any{ident}");
                generics.params.push(parse_quote!(#any));
                push_argument(&mut object, parse_quote!(#ident = #any));
            }
            TraitItem::Fn(method)
                if method.sig.receiver().is_some() || method.sig.generics.where_clause.is_some() => {}
            _ => return None,
        }
    }
    let (declared, _, limits) = split(&generics);
    Some(format!("fn takes{declared}(_: &dyn {}) {limits} {{}}", code(object)))
}

pub fn push_argument(path: &mut Path, argument: syn::GenericArgument) {
    match &mut path.segments.last_mut().unwrap().arguments {
        syn::PathArguments::AngleBracketed(given) => given.args.push(argument),
        none => *none = syn::PathArguments::AngleBracketed(parse_quote!(::<#argument>)),
    }
}
