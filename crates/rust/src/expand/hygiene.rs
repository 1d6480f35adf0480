//! Macro hygiene, by renaming: afterwards a local variable or a label is simply the nearest one with its name.
//!
//! The walk resolves each use by its marks, as rustc does, and notes the bindings that would wrongly capture it by name
//! alone. A second walk gives those new names. It also removes the macro definitions from the tree.

use proc_macro2::{Ident, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Item, Pat, Stmt};

use super::macros::definition_number;
use crate::source::Sources;

/// What one expansion stamped on the tokens that it took from the macro's definition.
#[derive(Clone, Copy)]
pub struct Mark {
    pub definition: usize,
    /// The mark that those tokens had in the definition.
    pub outer: Option<usize>,
}

pub fn apply(file: &mut syn::File, sources: &Sources, marks: &[Mark]) {
    let mut constants = Constants::default();
    constants.visit_file(file);
    let mut renamer = Renamer {
        sources,
        marks,
        constants,
        bindings: Vec::new(),
        visible_from: 0,
        visible_at_definition: FxHashMap::default(),
        count: 0,
        first: 0,
        capturing: FxHashSet::default(),
        is_renaming: false,
    };
    renamer.visit_file_mut(file);
    (renamer.count, renamer.is_renaming) = (0, true);
    renamer.visit_file_mut(file);
}

/// The names that, in a pattern, may mean something other than a new variable.
#[derive(Default)]
struct Constants {
    names: FxHashSet<Ident>,
    has_glob: bool,
}

impl Constants {
    fn may_include(&self, name: &Ident) -> bool {
        let is_capitalised = || name.to_string().starts_with(char::is_uppercase);
        name == "None" || self.names.contains(name) || (self.has_glob && is_capitalised())
    }

    fn import(&mut self, name: &Ident) {
        if name.to_string().starts_with(char::is_uppercase) {
            self.names.insert(name.clone());
        }
    }
}

impl Visit<'_> for Constants {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Const(syn::ItemConst { ident, .. }) | Item::Struct(syn::ItemStruct { ident, .. }) => {
                self.names.insert(ident.clone());
            }
            Item::Enum(definition) => definition.variants.iter().for_each(|variant| self.import(&variant.ident)),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_use_tree(&mut self, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Name(name) => self.import(&name.ident),
            syn::UseTree::Rename(rename) => self.import(&rename.rename),
            syn::UseTree::Glob(_) => self.has_glob = true,
            _ => visit::visit_use_tree(self, tree),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Namespace {
    Variable,
    Label,
}

struct Binding {
    name: Ident,
    namespace: Namespace,
    /// Counts bindings in the order of the walk.
    number: usize,
}

struct Renamer<'a> {
    sources: &'a Sources,
    marks: &'a [Mark],
    constants: Constants,
    bindings: Vec<Binding>,
    /// Bindings before this one belong to an enclosing function.
    visible_from: usize,
    visible_at_definition: FxHashMap<usize, usize>,
    count: usize,
    /// The count when no binding was last in scope. New names count from there, so other functions do not affect them.
    first: usize,
    capturing: FxHashSet<usize>,
    is_renaming: bool,
}

impl Renamer<'_> {
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let length = self.bindings.len();
        visit(self);
        self.bindings.truncate(length);
    }

    fn rename(&self, name: &mut Ident, number: usize) {
        if self.is_renaming && self.capturing.contains(&number) {
            *name = quote::format_ident!("{}\u{b7}{}", name, number - self.first, span = name.span());
        }
    }

    fn namesakes(&self, name: &Ident, namespace: Namespace, from: usize) -> Vec<usize> {
        let matches = |binding: &Binding| binding.namespace == namespace && binding.name == *name;
        (from..self.bindings.len()).rev().filter(|&at| matches(&self.bindings[at])).collect()
    }

    fn mark_at(&self, at: usize) -> Option<usize> {
        self.sources.mark(self.bindings[at].name.span())
    }

    /// Binds a name. The bindings from `siblings` on are those of the same pattern or parameter list.
    fn bind(&mut self, name: &mut Ident, namespace: Namespace, siblings: usize) {
        let namesakes = self.namesakes(name, namespace, siblings);
        if let Some(&alternative) = namesakes.iter().find(|&&at| self.mark_at(at) == self.sources.mark(name.span())) {
            return self.rename(name, self.bindings[alternative].number);
        }
        if self.bindings.is_empty() {
            self.first = self.count;
        }
        self.count += 1;
        if !namesakes.is_empty() {
            self.capturing.insert(self.count);
        }
        self.bindings.push(Binding { name: name.clone(), namespace, number: self.count });
        self.rename(name, self.count);
    }

    fn bind_pattern(&mut self, pattern: &mut Pat, siblings: usize) {
        Binder { renamer: self, siblings }.visit_pat_mut(pattern);
    }

    /// A token from a macro's body sees what the same expansion bound, and what was in scope at the definition.
    fn resolve(&self, span: Span, namesakes: &[usize]) -> Option<usize> {
        let (mut mark, mut limit) = (self.sources.mark(span), self.bindings.len());
        loop {
            if let Some(&found) = namesakes.iter().find(|&&at| at < limit && self.mark_at(at) == mark) {
                return Some(found);
            }
            let Mark { definition, outer } = self.marks[mark?];
            limit = limit.min(self.visible_at_definition.get(&definition).copied()?);
            mark = outer;
        }
    }

    fn refer(&mut self, name: &mut Ident, namespace: Namespace) {
        let namesakes = self.namesakes(name, namespace, self.visible_from);
        if namesakes.is_empty() {
            return;
        }
        let found = self.resolve(name.span(), &namesakes);
        for &at in namesakes.iter().take_while(|&&at| Some(at) != found) {
            self.capturing.insert(self.bindings[at].number);
        }
        if let Some(found) = found {
            self.rename(name, self.bindings[found].number);
        }
    }

    fn label(&mut self, label: &mut Option<syn::Label>) {
        if let Some(label) = label {
            self.bind(&mut label.name.ident, Namespace::Label, self.bindings.len());
        }
    }

    fn function(&mut self, signature: &mut syn::Signature, body: &mut syn::Block) {
        self.scoped(|this| {
            let siblings = this.bindings.len();
            for input in &mut signature.inputs {
                if let syn::FnArg::Typed(input) = input {
                    this.bind_pattern(&mut input.pat, siblings);
                }
            }
            this.visit_block_mut(body);
        });
    }

    fn is_removed(&self, item: &Item) -> bool {
        self.is_renaming && matches!(item, Item::Macro(item) if item.ident.is_some())
    }

    /// Visits the expressions that bind names, within a scope that the caller has opened.
    fn binding_expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Block(syn::ExprBlock { label, block: body, .. }) | Expr::Loop(syn::ExprLoop { label, body, .. }) => {
                self.label(label);
                self.visit_block_mut(body);
            }
            Expr::While(repeat) => {
                self.label(&mut repeat.label);
                self.visit_expr_mut(&mut repeat.cond);
                self.visit_block_mut(&mut repeat.body);
            }
            Expr::ForLoop(repeat) => {
                self.visit_expr_mut(&mut repeat.expr);
                self.label(&mut repeat.label);
                self.bind_pattern(&mut repeat.pat, self.bindings.len());
                self.visit_block_mut(&mut repeat.body);
            }
            Expr::Closure(closure) => {
                let siblings = self.bindings.len();
                closure.inputs.iter_mut().for_each(|input| self.bind_pattern(input, siblings));
                self.visit_expr_mut(&mut closure.body);
            }
            _ => {}
        }
    }
}

impl VisitMut for Renamer<'_> {
    fn visit_file_mut(&mut self, file: &mut syn::File) {
        file.items.retain(|item| !self.is_removed(item));
        visit_mut::visit_file_mut(self, file);
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        let outer = std::mem::replace(&mut self.visible_from, self.bindings.len());
        match item {
            Item::Macro(item) => {
                self.visible_at_definition.extend(definition_number(item).map(|number| (number, self.bindings.len())));
            }
            Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => items.retain(|item| !self.is_removed(item)),
            _ => {}
        }
        visit_mut::visit_item_mut(self, item);
        self.visible_from = outer;
    }

    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.function(&mut function.sig, &mut function.block);
    }

    fn visit_impl_item_fn_mut(&mut self, method: &mut syn::ImplItemFn) {
        self.function(&mut method.sig, &mut method.block);
    }

    fn visit_trait_item_fn_mut(&mut self, method: &mut syn::TraitItemFn) {
        if let Some(body) = &mut method.default {
            self.function(&mut method.sig, body);
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        block.stmts.retain(|statement| !matches!(statement, Stmt::Item(item) if self.is_removed(item)));
        self.scoped(|this| visit_mut::visit_block_mut(this, block));
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if let Some(init) = &mut local.init {
            self.visit_local_init_mut(init);
        }
        self.bind_pattern(&mut local.pat, self.bindings.len());
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|this| {
            this.bind_pattern(&mut arm.pat, this.bindings.len());
            if let Some((_, guard)) = &mut arm.guard {
                this.visit_expr_mut(guard);
            }
            this.visit_expr_mut(&mut arm.body);
        });
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        self.visit_expr_mut(&mut field.expr);
        if let (syn::Member::Named(member), Expr::Path(value)) = (&field.member, &field.expr)
            && !value.path.is_ident(member)
        {
            field.colon_token.get_or_insert_default();
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(syn::ExprPath { qself: None, path, .. }) if path.get_ident().is_some() => {
                self.refer(&mut path.segments[0].ident, Namespace::Variable);
            }
            Expr::Break(syn::ExprBreak { label: Some(label), .. })
            | Expr::Continue(syn::ExprContinue { label: Some(label), .. }) => {
                self.refer(&mut label.ident, Namespace::Label);
                visit_mut::visit_expr_mut(self, expr);
            }
            Expr::Let(test) => {
                self.visit_expr_mut(&mut test.expr);
                self.bind_pattern(&mut test.pat, self.bindings.len());
            }
            Expr::If(choice) => {
                self.scoped(|this| {
                    this.visit_expr_mut(&mut choice.cond);
                    this.visit_block_mut(&mut choice.then_branch);
                });
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.visit_expr_mut(otherwise);
                }
            }
            Expr::Block(_) | Expr::Closure(_) | Expr::ForLoop(_) | Expr::Loop(_) | Expr::While(_) => {
                self.scoped(|this| this.binding_expr(expr));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

/// Binds the variables of one pattern.
struct Binder<'a, 'b> {
    renamer: &'a mut Renamer<'b>,
    siblings: usize,
}

impl VisitMut for Binder<'_, '_> {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        if !self.renamer.constants.may_include(&pattern.ident) {
            self.renamer.bind(&mut pattern.ident, Namespace::Variable, self.siblings);
        }
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        self.visit_pat_mut(&mut field.pat);
        if let (syn::Member::Named(member), Pat::Ident(variable)) = (&field.member, &*field.pat)
            && variable.ident != *member
        {
            field.colon_token.get_or_insert_default();
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.renamer.visit_expr_mut(expr);
    }
}
