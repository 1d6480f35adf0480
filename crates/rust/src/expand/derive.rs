//! The derives of std, written out as ordinary impls.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Fields, Item, Token, Type};

use super::UNDECIDED;
use super::conditional::{Attributed, has_attribute};
use super::walk::Expander;

const SCALARS: &[&str] = &[
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128",
    "usize",
];

impl Expander<'_> {
    /// The impls that an item derives. Derives of other crates stay in its attributes.
    pub fn derives(&self, item: &mut Item) -> Vec<Item> {
        let mut wanted = Vec::new();
        let Some(attributes) = item.attributes() else { return Vec::new() };
        attributes.retain(|attribute| {
            let list = attribute.path().is_ident("derive").then(|| listed_paths(attribute)).flatten();
            list.map(|paths| wanted.extend(paths)).is_none()
        });
        let names: Vec<_> = wanted.iter().map(|path| self.scope.standard_derive(path)).collect();
        let is_copy = names.iter().flatten().any(|name| name == "Copy");
        let mut impls = Vec::new();
        for (path, name) in wanted.iter().zip(names) {
            match name.and_then(|name| derive(item, &name, is_copy, path.span())) {
                Some(derived) => impls.push(Item::Impl(derived)),
                None => item.attributes().into_iter().for_each(|list| list.push(syn::parse_quote!(#[derive(#path)]))),
            }
        }
        impls
    }
}

fn listed_paths(attribute: &Attribute) -> Option<Punctuated<syn::Path, Token![,]>> {
    attribute.parse_args_with(Punctuated::parse_terminated).ok()
}

/// A struct, or one variant of an enum.
struct Shape<'a> {
    path: TokenStream,
    name: String,
    fields: &'a Fields,
    is_default: bool,
}

struct Deriver<'a> {
    shapes: Vec<Shape<'a>>,
    /// The type in which discriminants compare, for an enum with several variants.
    tag: Option<Ident>,
    span: Span,
}

/// The impl of the trait `name` for a struct or enum; `None` if std has no such derive.
pub(crate) fn derive(item: &Item, name: &str, is_copy: bool, span: Span) -> Option<syn::ItemImpl> {
    let (attributes, ident, generics, shapes) = match item {
        Item::Struct(item) => {
            let (path, name) = (quote_spanned!(span=> Self), item.ident.unraw().to_string());
            (
                &item.attrs,
                &item.ident,
                &item.generics,
                vec![Shape { path, name, fields: &item.fields, is_default: true }],
            )
        }
        Item::Enum(item) => (&item.attrs, &item.ident, &item.generics, variant_shapes(item, span)),
        _ => return None,
    };
    let tag = if shapes.len() > 1 { Some(Ident::new(tag_type(attributes)?, span)) } else { None };
    let deriver = Deriver { shapes, tag, span };
    let (members, body) = deriver.members(name, is_copy && generics.type_params().next().is_none())?;
    let bound = format_ident!("{name}", span = span);
    let mut generics = generics.clone();
    if name != "Default" || matches!(item, Item::Struct(_)) {
        generics.type_params_mut().for_each(|param| param.bounds.push(syn::parse_quote!(__std::#bound)));
    }
    let (params, arguments, conditions) = generics.split_for_impl();
    let undecided = attributes.iter().filter(|attribute| attribute.path().is_ident(UNDECIDED));
    let tokens = quote_spanned! {span=>
        #[automatically_derived] #(#undecided)*
        impl #params __std::#bound for #ident #arguments #conditions { #members }
    };
    let mut derived: syn::ItemImpl = syn::parse2(tokens).ok()?;
    if let [syn::ImplItem::Fn(method)] = &mut derived.items[..] {
        method.block.stmts = super::deferred::of_tokens(&body);
    }
    Some(derived)
}

fn variant_shapes(item: &syn::ItemEnum, span: Span) -> Vec<Shape<'_>> {
    let shapes = item.variants.iter().map(|syn::Variant { ident, fields, attrs, .. }| Shape {
        path: quote_spanned!(span=> Self::#ident),
        name: ident.unraw().to_string(),
        fields,
        is_default: has_attribute(attrs, "default"),
    });
    shapes.collect()
}

/// The integer type of an enum's discriminant; `None` if `isize` cannot carry its bits.
fn tag_type(attributes: &[Attribute]) -> Option<&'static str> {
    let reprs = attributes.iter().filter(|attribute| attribute.path().is_ident("repr"));
    let mut paths = reprs.filter_map(listed_paths).flatten();
    let declared = paths.find_map(|path| SCALARS.iter().copied().find(|name| path.is_ident(name)));
    Some(declared.unwrap_or("isize")).filter(|name| !name.ends_with("128"))
}

/// rustc compares fields whose types are spelt as scalars before the others.
fn is_spelt_as_scalar(ty: &Type) -> bool {
    match ty {
        Type::Reference(reference) => is_spelt_as_scalar(&reference.elem),
        Type::Tuple(tuple) => tuple.elems.is_empty(),
        Type::Path(path) => SCALARS.iter().any(|name| path.path.is_ident(name)),
        _ => false,
    }
}

impl Deriver<'_> {
    /// The method of a trait with its body left empty, and that body.
    fn members(&self, name: &str, is_plain_copy: bool) -> Option<(TokenStream, TokenStream)> {
        let span = self.span;
        let (signature, body) = match name {
            "Copy" | "Eq" => return Some(Default::default()),
            "Clone" if is_plain_copy => (quote_spanned!(span=> clone(&self) -> Self), quote_spanned!(span=> *self)),
            "Clone" => (quote_spanned!(span=> clone(&self) -> Self), self.clone_body()),
            "Default" => (quote_spanned!(span=> default() -> Self), self.default_body()?),
            "PartialEq" => (quote_spanned!(span=> eq(&self, __other: &Self) -> bool), self.equality()),
            "PartialOrd" => (
                quote_spanned!(span=> partial_cmp(&self, __other: &Self) -> __std::Option<__std::Ordering>),
                self.order(
                    &quote_spanned!(span=> __std::PartialOrd::partial_cmp),
                    &quote_spanned!(span=> __std::Option::Some(__std::Ordering::Equal)),
                ),
            ),
            "Ord" => (
                quote_spanned!(span=> cmp(&self, __other: &Self) -> __std::Ordering),
                self.order(&quote_spanned!(span=> __std::Ord::cmp), &quote_spanned!(span=> __std::Ordering::Equal)),
            ),
            "Hash" => (quote_spanned!(span=> hash<__H: __std::Hasher>(&self, __state: &mut __H)), self.hash_body()),
            "Debug" => (
                quote_spanned!(span=> fmt(&self, __output: &mut __std::Formatter<'_>) -> __std::FormatResult),
                self.each_shape(|shape| self.debug(shape)),
            ),
            _ => return None,
        };
        Some((quote_spanned!(span=> fn #signature {}), body))
    }

    fn variables(&self, shape: &Shape, side: &str) -> Vec<Ident> {
        (0..shape.fields.len()).map(|at| format_ident!("__{side}{at}", span = self.span)).collect()
    }

    /// A pattern or expression with one part for each field.
    fn build(&self, shape: &Shape, parts: impl IntoIterator<Item = impl quote::ToTokens>) -> TokenStream {
        let (path, members, parts) = (&shape.path, shape.fields.members(), parts.into_iter());
        quote_spanned!(self.span=> #path { #(#members: #parts),* })
    }

    fn each_shape(&self, body: impl Fn(&Shape) -> TokenStream) -> TokenStream {
        if self.shapes.is_empty() {
            return quote_spanned!(self.span=> match *self {});
        }
        let patterns = self.shapes.iter().map(|shape| self.build(shape, self.variables(shape, "left")));
        let bodies = self.shapes.iter().map(body);
        quote_spanned!(self.span=> match self { #(#patterns => #bodies,)* })
    }

    /// Matches `self` and `__other` of the same variant, and compares discriminants where there are no fields to compare.
    fn each_pair(
        &self,
        body: impl Fn(&Shape) -> TokenStream,
        compare: &TokenStream,
        same: &TokenStream,
    ) -> TokenStream {
        let shapes = self.shapes.iter().filter(|shape| !shape.fields.is_empty());
        let mut arms = TokenStream::new();
        for shape in shapes {
            let [left, right] = ["left", "right"].map(|side| self.build(shape, self.variables(shape, side)));
            let body = body(shape);
            arms.extend(quote_spanned!(self.span=> (#left, #right) => #body,));
        }
        let otherwise = match &self.tag {
            Some(tag) => quote_spanned! {self.span=>
                #compare(&(__std::discriminant(self) as #tag), &(__std::discriminant(__other) as #tag))
            },
            None => same.clone(),
        };
        match (arms.is_empty(), &self.tag) {
            (true, _) => otherwise,
            (false, None) => quote_spanned!(self.span=> match (self, __other) { #arms }),
            (false, Some(_)) => quote_spanned!(self.span=> match (self, __other) { #arms _ => #otherwise }),
        }
    }

    fn clone_body(&self) -> TokenStream {
        let clone = |field| quote_spanned!(self.span=> __std::Clone::clone(#field));
        self.each_shape(|shape| self.build(shape, self.variables(shape, "left").into_iter().map(clone)))
    }

    fn default_body(&self) -> Option<TokenStream> {
        let shape = self.shapes.iter().find(|shape| shape.is_default)?;
        Some(self.build(shape, shape.fields.iter().map(|_| quote_spanned!(self.span=> __std::Default::default()))))
    }

    fn equality(&self) -> TokenStream {
        let fields = |shape: &Shape| {
            let (left, right) = (self.variables(shape, "left"), self.variables(shape, "right"));
            let mut tests: Vec<_> = shape.fields.iter().zip(left.iter().zip(&right)).collect();
            tests.sort_by_key(|(field, _)| !is_spelt_as_scalar(&field.ty));
            let tests = tests.into_iter().map(|(_, (left, right))| quote_spanned!(self.span=> *#left == *#right));
            quote_spanned!(self.span=> #(#tests)&&*)
        };
        self.each_pair(fields, &quote_spanned!(self.span=> __std::PartialEq::eq), &quote_spanned!(self.span=> true))
    }

    fn order(&self, compare: &TokenStream, equal: &TokenStream) -> TokenStream {
        let fields = |shape: &Shape| {
            let pairs = self.variables(shape, "left").into_iter().zip(self.variables(shape, "right"));
            let steps = pairs.map(|(left, right)| quote_spanned!(self.span=> #compare(#left, #right)));
            let chain = |later, step| quote_spanned!(self.span=> match #step { #equal => #later, __order => __order });
            steps.rev().reduce(chain).unwrap_or_default()
        };
        self.each_pair(fields, compare, equal)
    }

    fn hash_body(&self) -> TokenStream {
        let tag = self.tag.iter();
        let fields = self.each_shape(|shape| {
            let fields = self.variables(shape, "left");
            quote_spanned!(self.span=> { #(__std::Hash::hash(#fields, __state);)* })
        });
        quote_spanned!(self.span=> #(__std::Hash::hash(&(__std::discriminant(self) as #tag), __state);)* #fields)
    }

    fn debug(&self, shape: &Shape) -> TokenStream {
        let (name, values) = (&shape.name, self.variables(shape, "left"));
        let names = shape.fields.iter().filter_map(|field| Some(field.ident.as_ref()?.unraw().to_string()));
        match shape.fields {
            _ if values.is_empty() => quote_spanned!(self.span=> __output.write_str(#name)),
            Fields::Named(_) => {
                quote_spanned!(self.span=> __output.debug_struct(#name) #(.field(#names, #values))* .finish())
            }
            _ => quote_spanned!(self.span=> __output.debug_tuple(#name) #(.field(#values))* .finish()),
        }
    }
}
