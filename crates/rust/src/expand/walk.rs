//! The walk over the tree, in source order, that configures and expands each node.

use std::path::Path;

use syn::parse::{Parse, ParseStream};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, ImplItem, Item, Macro, Pat, Stmt, Token, TraitItem, Type};

use super::conditional::{Attributed, has_attribute, type_name, undecided};
use super::hygiene::Mark;
use super::modules::Folders;
use super::scope::Scope;
use super::{Excluded, UNDECIDED};
use crate::source::{Blanks, Config, Files, SourceError, Sources};

/// How many tokens all the macros of a crate may write.
const TOKEN_BUDGET: usize = 2_000_000;

pub struct Expander<'a> {
    pub sources: &'a mut Sources,
    pub files: &'a dyn Files,
    pub config: &'a Config,
    pub scope: Scope,
    pub folders: Folders,
    pub marks: Vec<Mark>,
    /// The modules and the type around the current node.
    pub path: Vec<String>,
    /// Whether a module around the current node exists in one profile only.
    pub in_undecided: bool,
    /// How many expansions enclose the current node.
    pub depth: usize,
    /// Whether a block encloses it.
    pub in_block: bool,
    pub budget: usize,
    pub excluded: Vec<Excluded>,
    pub macros: Vec<(String, proc_macro2::TokenStream)>,
    pub error: Option<SourceError>,
}

fn parse_all<T: Parse>(input: ParseStream) -> syn::Result<Vec<T>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
}

fn parse_expression(input: ParseStream) -> syn::Result<Expr> {
    let expr = input.parse()?;
    input.parse::<Option<Token![;]>>()?;
    Ok(expr)
}

impl<'a> Expander<'a> {
    pub fn new(sources: &'a mut Sources, files: &'a dyn Files, root: &Path, config: &'a Config) -> Self {
        Expander {
            sources,
            files,
            config,
            scope: Scope::default(),
            folders: Folders::of_root(root),
            marks: Vec::new(),
            path: Vec::new(),
            in_undecided: false,
            depth: 0,
            in_block: false,
            budget: TOKEN_BUDGET,
            excluded: Vec::new(),
            macros: Vec::new(),
            error: None,
        }
    }

    pub fn blanks(&self, file: &Path) -> Blanks {
        let bodies = !self.files.is_edited(file);
        Blanks { bodies, test_modules: bodies && !self.config.is_set("test", None) }
    }

    fn note_import(&mut self, item: &Item) {
        if let Item::Use(import) = item {
            self.scope.import(&import.tree, &mut Vec::new());
        }
    }

    /// Expands a call that stands for a list of nodes. If the call is undecided, so is each of them.
    fn expand_list<T: Parse + Attributed>(&mut self, call: &Macro, attributes: &[Attribute]) -> Option<Vec<T>> {
        let mut nodes = self.expand_call(call, parse_all::<T>)?;
        if has_attribute(attributes, UNDECIDED) {
            nodes.iter_mut().filter_map(T::attributes).for_each(|attributes| attributes.push(undecided()));
        }
        Some(nodes)
    }

    fn items(&mut self, mut items: Vec<Item>, output: &mut Vec<Item>) {
        items.retain_mut(|item| self.keeps_item(item));
        items.iter().for_each(|item| self.note_import(item));
        items.into_iter().for_each(|item| self.item(item, output));
    }

    fn item(&mut self, mut item: Item, output: &mut Vec<Item>) {
        match &mut item {
            Item::Macro(definition) if definition.ident.is_some() => self.define(definition),
            Item::Macro(call) => {
                if let Some(items) = self.expand_list(&call.mac, &call.attrs) {
                    return self.deeper(|this| this.items(items, output));
                }
            }
            other => self.visit_item_mut(other),
        }
        let derived = self.derives(&mut item);
        output.push(item);
        output.extend(derived);
    }

    fn impl_members(&mut self, members: Vec<ImplItem>, output: &mut Vec<ImplItem>) {
        for mut member in members {
            if !self.keeps(&mut member) {
                self.exclude_member(&member);
            } else if let ImplItem::Macro(call) = &member
                && let Some(members) = self.expand_list(&call.mac, &call.attrs)
            {
                self.deeper(|this| this.impl_members(members, output));
            } else {
                self.visit_impl_item_mut(&mut member);
                output.push(member);
            }
        }
    }

    fn trait_members(&mut self, mut members: Vec<TraitItem>, output: &mut Vec<TraitItem>) {
        members.retain_mut(|member| self.keeps(member));
        for mut member in members {
            if let TraitItem::Macro(call) = &member
                && let Some(members) = self.expand_list(&call.mac, &call.attrs)
            {
                self.deeper(|this| this.trait_members(members, output));
            } else {
                self.visit_trait_item_mut(&mut member);
                output.push(member);
            }
        }
    }

    fn statements(&mut self, statements: Vec<Stmt>, output: &mut Vec<Stmt>) {
        let statements = self.configure_statements(statements);
        for statement in &statements {
            if let Stmt::Item(item) = statement {
                self.note_import(item);
            }
        }
        for statement in statements {
            self.statement(statement, output);
        }
    }

    fn statement(&mut self, mut statement: Stmt, output: &mut Vec<Stmt>) {
        let (call, semicolon) = match statement {
            Stmt::Item(item) => {
                let mut items = Vec::new();
                self.item(item, &mut items);
                return output.extend(items.into_iter().map(Stmt::Item));
            }
            Stmt::Macro(ref call) => (&call.mac, call.semi_token),
            Stmt::Expr(Expr::Macro(ref call), semicolon) => (&call.mac, semicolon),
            _ => {
                self.visit_stmt_mut(&mut statement);
                return output.push(statement);
            }
        };
        let Some(mut statements) = self.expand_call(call, Block::parse_within) else { return output.push(statement) };
        match statements.last_mut() {
            Some(Stmt::Expr(_, last @ None)) => *last = semicolon,
            Some(Stmt::Macro(last)) => last.semi_token = last.semi_token.or(semicolon),
            _ => {}
        }
        self.deeper(|this| this.statements(statements, output));
    }
}

impl VisitMut for Expander<'_> {
    fn visit_file_mut(&mut self, file: &mut syn::File) {
        let items = std::mem::take(&mut file.items);
        if self.keeps_attributes(&mut file.attrs) {
            self.items(items, &mut file.items);
        }
        if has_attribute(&file.attrs, UNDECIDED) {
            file.items.iter_mut().filter_map(Item::attributes).for_each(|attributes| attributes.push(undecided()));
        }
    }

    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        let folders = self.open_module(module);
        let outer = (std::mem::replace(&mut self.folders, folders), self.in_undecided);
        self.in_undecided |= has_attribute(&module.attrs, UNDECIDED);
        let extent = self.scope.extent();
        self.scope.enter_module(module.ident.to_string());
        self.path.push(module.ident.to_string());
        if let Some((_, items)) = &mut module.content {
            self.items(std::mem::take(items), items);
        }
        self.path.pop();
        self.scope.leave(extent, has_attribute(&module.attrs, "macro_use"));
        (self.folders, self.in_undecided) = outer;
    }

    fn visit_item_impl_mut(&mut self, block: &mut syn::ItemImpl) {
        let members = std::mem::take(&mut block.items);
        visit_mut::visit_item_impl_mut(self, block);
        self.path.push(type_name(&block.self_ty));
        self.impl_members(members, &mut block.items);
        self.path.pop();
    }

    fn visit_item_trait_mut(&mut self, definition: &mut syn::ItemTrait) {
        let members = std::mem::take(&mut definition.items);
        visit_mut::visit_item_trait_mut(self, definition);
        self.trait_members(members, &mut definition.items);
    }

    fn visit_item_foreign_mod_mut(&mut self, block: &mut syn::ItemForeignMod) {
        block.items.retain_mut(|item| self.keeps(item));
        visit_mut::visit_item_foreign_mod_mut(self, block);
    }

    fn visit_item_enum_mut(&mut self, definition: &mut syn::ItemEnum) {
        self.configure_list(&mut definition.variants);
        visit_mut::visit_item_enum_mut(self, definition);
    }

    fn visit_fields_named_mut(&mut self, fields: &mut syn::FieldsNamed) {
        self.configure_list(&mut fields.named);
        visit_mut::visit_fields_named_mut(self, fields);
    }

    fn visit_fields_unnamed_mut(&mut self, fields: &mut syn::FieldsUnnamed) {
        self.configure_list(&mut fields.unnamed);
        visit_mut::visit_fields_unnamed_mut(self, fields);
    }

    fn visit_generics_mut(&mut self, generics: &mut syn::Generics) {
        self.configure_list(&mut generics.params);
        visit_mut::visit_generics_mut(self, generics);
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        self.configure_list(&mut signature.inputs);
        visit_mut::visit_signature_mut(self, signature);
    }

    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.restore(&mut function.block, true);
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_impl_item_fn_mut(&mut self, method: &mut syn::ImplItemFn) {
        self.restore(&mut method.block, true);
        visit_mut::visit_impl_item_fn_mut(self, method);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.restore(block, false);
        let (extent, outer) = (self.scope.extent(), std::mem::replace(&mut self.in_block, true));
        self.statements(std::mem::take(&mut block.stmts), &mut block.stmts);
        self.in_block = outer;
        self.scope.leave(extent, false);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        while let Expr::Group(group) = expr {
            *expr = std::mem::replace(&mut *group.expr, Expr::PLACEHOLDER);
        }
        match expr {
            Expr::Macro(call) => {
                if let Some(expanded) = self.expand_call(&call.mac, parse_expression) {
                    *expr = expanded;
                    return self.deeper(|this| this.visit_expr_mut(expr));
                }
            }
            Expr::Array(array) => self.configure_list(&mut array.elems),
            Expr::Call(call) => self.configure_list(&mut call.args),
            Expr::Match(choice) => choice.arms.retain_mut(|arm| self.keeps(arm)),
            Expr::MethodCall(call) => self.configure_list(&mut call.args),
            Expr::Struct(literal) => self.configure_list(&mut literal.fields),
            Expr::Tuple(tuple) => self.configure_list(&mut tuple.elems),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        match pattern {
            Pat::Macro(call) => {
                if let Some(expanded) = self.expand_call(&call.mac, Pat::parse_multi_with_leading_vert) {
                    *pattern = expanded;
                    return self.deeper(|this| this.visit_pat_mut(pattern));
                }
            }
            Pat::Struct(fields) => self.configure_list(&mut fields.fields),
            _ => {}
        }
        visit_mut::visit_pat_mut(self, pattern);
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        while let Type::Group(group) = ty {
            *ty = std::mem::replace(&mut *group.elem, Type::Verbatim(Default::default()));
        }
        if let Type::Macro(call) = ty
            && let Some(expanded) = self.expand_call(&call.mac, Type::parse)
        {
            *ty = expanded;
            return self.deeper(|this| this.visit_type_mut(ty));
        }
        visit_mut::visit_type_mut(self, ty);
    }

    /// Any `cfg` that is still here stands where the walk does not look for one.
    fn visit_attribute_mut(&mut self, attribute: &mut Attribute) {
        if attribute.path().is_ident("cfg") {
            *attribute = undecided();
        }
    }
}
