//! Turns syntax into items, and enters them in their modules.

use super::resolve::Import;
use super::{Db, Def, DefId, DefKind, Namespace, Scope, Storage, Visibility};
use crate::name::Name;

/// Attributes that leave a function's body as it is written. Any other may be a macro that rewrites it.
const INERT: &str = "allow async_trait automatically_derived cfg cfg_attr clippy cold coverage deny deprecated diagnostic doc \
    equiv_undecided expect export_name forbid ignore inline instrument link_name link_section macro_use must_use no_mangle \
    no_panic pyfunction pymethods rustfmt should_panic stable target_feature test tracing track_caller \
    unsafe unstable warn wasm_bindgen";

/// What every kind of item has.
pub(super) struct Header {
    name: Name,
    attrs: Vec<syn::Attribute>,
    visibility: Option<syn::Visibility>,
    generics: syn::Generics,
}

fn header(ident: &syn::Ident, attrs: Vec<syn::Attribute>, visibility: Option<syn::Visibility>) -> Header {
    Header { name: Name::of(ident), attrs, visibility, generics: syn::Generics::default() }
}

fn function(
    attrs: Vec<syn::Attribute>,
    visibility: Option<syn::Visibility>,
    mut signature: syn::Signature,
    block: Option<syn::Block>,
) -> (Header, DefKind) {
    let generics = std::mem::take(&mut signature.generics);
    let header = Header { generics, ..header(&signature.ident, attrs, visibility) };
    (header, DefKind::Fn { signature: Box::new(signature), block: block.map(Box::new) })
}

fn constant(ty: syn::Type, value: Option<syn::Expr>, storage: Storage) -> DefKind {
    DefKind::Const { ty: Some(Box::new(ty)), value: value.map(Box::new), storage }
}

fn storage(mutability: &syn::StaticMutability) -> Storage {
    if matches!(mutability, syn::StaticMutability::None) { Storage::Static } else { Storage::StaticMut }
}

/// Whether the syntax that carries `attrs` exists in one profile only, or could not be read.
pub(crate) fn is_undecided(attrs: &[syn::Attribute]) -> bool {
    attrs.iter().any(|attr| attr.path().is_ident("equiv_undecided"))
}

/// Why an item's source may not be what the compiler sees.
fn flaw(header: &Header, kind: &DefKind) -> Option<String> {
    let undecided_fields = |fields: &syn::Fields| fields.iter().any(|field| is_undecided(&field.attrs));
    let undecided_part = match kind {
        DefKind::Struct(fields) => undecided_fields(fields),
        DefKind::Enum(variants) => variants.iter().any(|it| is_undecided(&it.attrs) || undecided_fields(&it.fields)),
        _ => false,
    };
    if undecided_part || is_undecided(&header.attrs) {
        return Some(format!("`{}`, which depends on the profile or on a missing file", header.name));
    }
    if !matches!(kind, DefKind::Fn { .. } | DefKind::Impl { .. } | DefKind::Trait(_)) {
        return None;
    }
    let mut names = header.attrs.iter().filter_map(|attr| attr.path().segments.first()).map(|first| &first.ident);
    let unknown = names.find(|&name| !INERT.split(' ').any(|inert| name == inert))?;
    Some(format!("the attribute `{unknown}`, which may rewrite `{}`", header.name))
}

impl Db {
    pub(super) fn collect_items(&self, module: DefId, items: Vec<syn::Item>) {
        for item in items {
            self.collect_item(module, item, None);
        }
    }

    /// A scope for the items of a block within `parent`.
    pub(crate) fn collect_block(&self, parent: DefId, items: Vec<syn::Item>) -> DefId {
        let block = self.add(self.draft(Name::new(""), Some(parent), DefKind::Block(Scope::default())));
        self.collect_items(block, items);
        block
    }

    pub(super) fn collect_item(
        &self,
        module: DefId,
        item: syn::Item,
        model_item: Option<crate::model::ItemId>,
    ) -> Option<DefId> {
        let define = |(header, kind)| self.define(module, header, kind, model_item);
        let generic = |generics, header: Header| Header { generics, ..header };
        let id = match item {
            syn::Item::Fn(it) => define(function(it.attrs, Some(it.vis), it.sig, Some(*it.block))),
            syn::Item::Const(it) => {
                define((header(&it.ident, it.attrs, Some(it.vis)), constant(*it.ty, Some(*it.expr), Storage::Const)))
            }
            syn::Item::Static(it) => {
                let kind = constant(*it.ty, Some(*it.expr), storage(&it.mutability));
                define((header(&it.ident, it.attrs, Some(it.vis)), kind))
            }
            syn::Item::Struct(it) => {
                define((generic(it.generics, header(&it.ident, it.attrs, Some(it.vis))), DefKind::Struct(it.fields)))
            }
            syn::Item::Enum(it) => {
                let names: Vec<Name> = it.variants.iter().map(|variant| Name::of(&variant.ident)).collect();
                let kind = DefKind::Enum(it.variants.into_iter().collect());
                let id = define((generic(it.generics, header(&it.ident, it.attrs, Some(it.vis))), kind));
                for (name, index) in names.into_iter().zip(0..) {
                    self.adopt(id, self.add(self.draft(name, Some(id), DefKind::Variant(index))));
                }
                id
            }
            syn::Item::Union(it) => {
                // A union is an opaque type that goes by its whole text.
                let (name, fields) = (&it.ident, &it.fields);
                let value = Some(Box::new(syn::Type::Verbatim(quote::quote!(union #name #fields))));
                let kind = DefKind::Alias { bounds: Vec::new(), value };
                define((generic(it.generics, header(&it.ident, it.attrs, Some(it.vis))), kind))
            }
            syn::Item::Type(it) => {
                let kind = DefKind::Alias { bounds: Vec::new(), value: Some(it.ty) };
                define((generic(it.generics, header(&it.ident, it.attrs, Some(it.vis))), kind))
            }
            syn::Item::Trait(it) => {
                let kind = DefKind::Trait(it.supertraits.into_iter().collect());
                let id = define((generic(it.generics, header(&it.ident, it.attrs, Some(it.vis))), kind));
                it.items.into_iter().for_each(|member| self.collect_trait_member(id, member));
                self.register_trait(id);
                id
            }
            syn::Item::Impl(it) => {
                let header =
                    Header { name: Name::new("impl"), attrs: it.attrs, visibility: None, generics: it.generics };
                let kind = DefKind::Impl { trait_path: it.trait_.map(|(_, path, _)| path), self_ty: it.self_ty };
                let id = define((header, kind));
                it.items.into_iter().for_each(|member| self.collect_impl_member(id, member));
                self.register_impl(id);
                id
            }
            syn::Item::Mod(it) => {
                let id = define((header(&it.ident, it.attrs, Some(it.vis)), DefKind::Module(Scope::default())));
                self.collect_items(id, it.content.map(|(_, items)| items).unwrap_or_default());
                id
            }
            other => {
                self.collect_declaration(module, other);
                return None;
            }
        };
        Some(id)
    }

    /// Collects an item that only brings names into `module`.
    fn collect_declaration(&self, module: DefId, item: syn::Item) {
        let Some(scope) = self.def(module).scope() else { return };
        match item {
            syn::Item::Use(it) => {
                let import = Import {
                    name: None,
                    path: Vec::new(),
                    absolute: it.leading_colon.is_some(),
                    visibility: self.visibility(module, &it.vis),
                    undecided: is_undecided(&it.attrs),
                };
                collect_imports(scope, import, &it.tree);
            }
            syn::Item::ExternCrate(it) => {
                let name = Name::of(it.rename.as_ref().map_or(&it.ident, |(_, rename)| rename));
                scope.add_crate(name, Name::of(&it.ident));
            }
            syn::Item::ForeignMod(it) => {
                for item in it.items {
                    let (header, kind) = match item {
                        syn::ForeignItem::Fn(it) => function(it.attrs, Some(it.vis), it.sig, None),
                        syn::ForeignItem::Static(it) => {
                            (header(&it.ident, it.attrs, Some(it.vis)), constant(*it.ty, None, Storage::StaticMut))
                        }
                        _ => continue,
                    };
                    self.define(module, header, kind, None);
                }
            }
            syn::Item::Macro(it) => scope.add_unexpanded(&it.mac),
            _ => {}
        }
    }

    pub(super) fn collect_trait_member(&self, owner: DefId, member: syn::TraitItem) {
        let (header, kind) = match member {
            syn::TraitItem::Fn(it) => function(it.attrs, None, it.sig, it.default),
            syn::TraitItem::Const(it) => {
                (header(&it.ident, it.attrs, None), constant(it.ty, it.default.map(|(_, it)| it), Storage::Const))
            }
            syn::TraitItem::Type(it) => {
                let value = it.default.map(|(_, ty)| Box::new(ty));
                let kind = DefKind::Alias { bounds: it.bounds.into_iter().collect(), value };
                (Header { generics: it.generics, ..header(&it.ident, it.attrs, None) }, kind)
            }
            _ => return self.adopt_unexpanded(owner),
        };
        self.adopt(owner, self.define(owner, header, kind, None));
    }

    pub(super) fn collect_impl_member(&self, owner: DefId, member: syn::ImplItem) {
        let inherent = matches!(self.def(owner).kind, DefKind::Impl { trait_path: None, .. });
        let (header, kind) = match member {
            syn::ImplItem::Fn(it) => function(it.attrs, inherent.then_some(it.vis), it.sig, Some(it.block)),
            syn::ImplItem::Const(it) => {
                let kind = constant(it.ty, Some(it.expr), Storage::Const);
                (header(&it.ident, it.attrs, inherent.then_some(it.vis)), kind)
            }
            syn::ImplItem::Type(it) => {
                let kind = DefKind::Alias { bounds: Vec::new(), value: Some(Box::new(it.ty)) };
                (Header { generics: it.generics, ..header(&it.ident, it.attrs, None) }, kind)
            }
            _ => return self.adopt_unexpanded(owner),
        };
        self.adopt(owner, self.define(owner, header, kind, None));
    }

    pub(super) fn adopt(&self, owner: DefId, child: DefId) {
        self.def(owner).children.borrow_mut().push(child);
    }

    /// Notes that a macro which could not be expanded may give `owner` more members.
    fn adopt_unexpanded(&self, owner: DefId) {
        self.adopt(owner, self.add(self.draft(Name::new("!"), Some(owner), DefKind::Unmodelled)));
    }

    fn define(&self, parent: DefId, header: Header, kind: DefKind, model_item: Option<crate::model::ItemId>) -> DefId {
        let namespaces: &[Namespace] = match &kind {
            DefKind::Impl { .. } => &[],
            DefKind::Struct(syn::Fields::Unnamed(_) | syn::Fields::Unit) => &[Namespace::Type, Namespace::Value],
            DefKind::Fn { .. } | DefKind::Const { .. } => &[Namespace::Value],
            _ => &[Namespace::Type],
        };
        let own_flaw = if self.def(parent).in_model { None } else { flaw(&header, &kind) };
        let draft = self.draft(header.name, Some(parent), kind);
        let id = self.add(Def {
            visibility: header.visibility.and_then(|written| self.visibility(parent, &written)),
            flaw: own_flaw.map(|reason| Name::new(&reason)).or(draft.flaw),
            generics: header.generics,
            attrs: header.attrs,
            model_item,
            ..draft
        });
        if let Some(scope) = self.def(parent).scope() {
            namespaces.iter().for_each(|&namespace| scope.add_item(header.name, namespace, id));
        }
        id
    }

    /// The nearest module around `id`, or `id` itself.
    pub(crate) fn module_of(&self, id: DefId) -> DefId {
        self.ancestors(id).find(|&id| matches!(self.def(id).kind, DefKind::Module(_))).unwrap_or(DefId::ROOT)
    }

    pub(super) fn visibility(&self, within: DefId, written: &syn::Visibility) -> Visibility {
        let module = self.module_of(within);
        let restricted = match written {
            syn::Visibility::Public(_) => return None,
            syn::Visibility::Inherited => return Some(module),
            syn::Visibility::Restricted(restricted) => restricted,
        };
        // The path names a module around this one.
        let step = |at: DefId, segment: &syn::PathSegment| match Name::of(&segment.ident).as_str() {
            "self" => at,
            "super" => self.module_of(self.parent(at)),
            "crate" => self.root_of(module),
            name => self
                .ancestors(module)
                .find(|&id| self.def(id).name == name && self.def(id).parent == Some(at))
                .unwrap_or(DefId::ROOT),
        };
        Some(restricted.path.segments.iter().fold(module, step))
    }
}

fn collect_imports(scope: &Scope, mut import: Import, tree: &syn::UseTree) {
    let (ident, rename) = match tree {
        syn::UseTree::Path(path) => {
            import.path.push(Name::of(&path.ident));
            return collect_imports(scope, import, &path.tree);
        }
        syn::UseTree::Group(group) => {
            return group.items.iter().for_each(|tree| collect_imports(scope, import.clone(), tree));
        }
        syn::UseTree::Glob(_) => return scope.add_import(import),
        syn::UseTree::Name(name) => (&name.ident, None),
        syn::UseTree::Rename(rename) => (&rename.ident, Some(Name::of(&rename.rename))),
    };
    if ident != "self" || import.path.is_empty() {
        import.path.push(Name::of(ident));
    }
    import.name = rename.or(import.path.last().copied());
    scope.add_import(import);
}
