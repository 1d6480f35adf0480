//! Which macro a name means: the latest definition above it, else an import, else one of std.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use syn::ext::IdentExt;

use super::rules::Rules;

/// Each pass may only uncover definitions that a macro of the pass before wrote.
const MAX_PASSES: usize = 4;

pub struct Definition {
    pub name: String,
    /// `None` if the definition is malformed, or exists in one profile only.
    pub rules: Option<Rc<Rules>>,
    pub exported: bool,
}

pub enum Resolution {
    Defined(usize, Rc<Rules>),
    Standard(String),
    Unknown,
}

/// The extent of the scope, to go back to when a block or module ends.
#[derive(Clone, Copy)]
pub struct Extent {
    textual: usize,
    imports: usize,
    module_start: usize,
}

#[derive(Default)]
pub struct Scope {
    definitions: Vec<Definition>,
    /// The definitions in textual scope, latest last.
    textual: Vec<usize>,
    /// Names that `use` brought in, with their paths. Those before `module_start` belong to outer modules.
    imports: Vec<(String, Vec<String>)>,
    module_start: usize,
    /// Every import of the crate, by the name that it brings in.
    all_imports: FxHashMap<String, FxHashSet<Vec<String>>>,
    modules: FxHashSet<String>,
    pass: usize,
    /// The names that this pass failed to find within the crate.
    missed: FxHashSet<String>,
    known_at_start: usize,
}

fn is_std(root: &str) -> bool {
    matches!(root, "std" | "core" | "alloc")
}

impl Scope {
    pub fn has_definitions(&self) -> bool {
        !self.definitions.is_empty()
    }

    pub fn is_defined(&self, number: usize) -> bool {
        number < self.definitions.len()
    }

    fn is_first_pass(&self) -> bool {
        self.pass == 0
    }

    pub fn define(&mut self, definition: Definition) -> usize {
        self.definitions.push(definition);
        self.definitions.len() - 1
    }

    pub fn bring_into_scope(&mut self, definition: usize) {
        self.textual.push(definition);
    }

    pub fn extent(&self) -> Extent {
        Extent { textual: self.textual.len(), imports: self.imports.len(), module_start: self.module_start }
    }

    pub fn enter_module(&mut self, name: String) {
        self.modules.insert(name);
        self.module_start = self.imports.len();
    }

    pub fn leave(&mut self, extent: Extent, keep_macros: bool) {
        if !keep_macros {
            self.textual.truncate(extent.textual);
        }
        self.imports.truncate(extent.imports);
        self.module_start = extent.module_start;
    }

    pub fn import(&mut self, tree: &syn::UseTree, prefix: &mut Vec<String>) {
        let (original, name) = match tree {
            syn::UseTree::Path(path) => {
                prefix.push(path.ident.unraw().to_string());
                self.import(&path.tree, prefix);
                prefix.pop();
                return;
            }
            syn::UseTree::Group(group) => return group.items.iter().for_each(|tree| self.import(tree, prefix)),
            syn::UseTree::Glob(_) => return,
            syn::UseTree::Name(name) => (&name.ident, &name.ident),
            syn::UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        let path: Vec<String> = prefix.iter().cloned().chain([original.unraw().to_string()]).collect();
        self.all_imports.entry(name.unraw().to_string()).or_default().insert(path.clone());
        self.imports.push((name.unraw().to_string(), path));
    }

    fn imported(&self, name: &str) -> Option<&Vec<String>> {
        self.imports[self.module_start..].iter().rev().find(|(alias, _)| alias == name).map(|(_, path)| path)
    }

    /// The name of the derive macro of std that `path` may mean.
    pub fn standard_derive(&self, path: &syn::Path) -> Option<String> {
        let written = segments(path);
        let path = self.imported(&written[0]).map_or(written.clone(), |head| [head, &written[1..]].concat());
        let is_standard = path.len() == 1 || is_std(&path[0]) || self.is_local(&path[0]);
        path.last().filter(|_| is_standard).cloned()
    }

    fn is_local(&self, root: &str) -> bool {
        matches!(root, "crate" | "self" | "super") || self.modules.contains(root)
    }

    pub fn resolve(&mut self, path: &syn::Path, is_standard: impl Fn(&str) -> bool) -> Resolution {
        let mut path = segments(path);
        if let [name] = &path[..] {
            if let Some(&latest) = self.textual.iter().rev().find(|&&id| self.definitions[id].name == *name) {
                return self.defined(latest);
            }
            match self.imported(name) {
                Some(import) => path = import.clone(),
                None if is_standard(name) => return Resolution::Standard(name.clone()),
                None => {}
            }
        }
        let name = &path[path.len() - 1];
        if is_std(&path[0]) || path.len() > 1 && self.imported(&path[0]).is_some_and(|import| is_std(&import[0])) {
            return Resolution::Standard(name.clone());
        }
        let found = if self.is_first_pass() { None } else { self.by_path(&path, is_standard(name)) };
        found.unwrap_or_else(|| {
            self.missed.insert(name.clone());
            Resolution::Unknown
        })
    }

    /// Follows a path within the crate, provided that its last name can mean only one thing there.
    fn by_path(&self, path: &[String], is_standard: bool) -> Option<Resolution> {
        let name = path.last()?;
        let imports = || self.all_imports.get(name).into_iter().flatten();
        let stays_inside = |path: &[String]| path.len() == 1 || self.is_local(&path[0]);
        if !stays_inside(path) || !imports().all(|import| stays_inside(import) && import.last() == Some(name)) {
            return None;
        }
        let is_imported = imports().next().is_some();
        let is_candidate = |definition: &Definition| definition.name == *name && (definition.exported || is_imported);
        let mut candidates = (0..self.definitions.len()).filter(|&id| is_candidate(&self.definitions[id]));
        match (candidates.next(), candidates.next()) {
            (Some(only), None) => Some(self.defined(only)),
            // What was imported is a function or a module with the name of a macro of std.
            (None, _) if is_standard => Some(Resolution::Standard(name.clone())),
            _ => None,
        }
    }

    fn defined(&self, id: usize) -> Resolution {
        self.definitions[id].rules.clone().map_or(Resolution::Unknown, |rules| Resolution::Defined(id, rules))
    }

    /// Prepares another pass over the crate, if that might resolve more.
    pub fn start_next_pass(&mut self) -> bool {
        let fresh = &self.definitions[self.known_at_start..];
        let is_promising = |name: &String| {
            fresh.iter().any(|definition| definition.name == *name)
                || (self.is_first_pass() && super::builtin::is_standard(name))
        };
        let again = self.pass + 1 < MAX_PASSES && self.missed.iter().any(is_promising);
        self.pass += 1;
        self.known_at_start = self.definitions.len();
        self.missed.clear();
        self.textual.clear();
        self.imports.clear();
        again
    }
}

fn segments(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| segment.ident.unraw().to_string()).collect()
}
