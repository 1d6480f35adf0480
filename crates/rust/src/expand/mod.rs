//! Turns a crate's files into one syntax tree that has no module files, `cfg`s, derives or macros left to think about.
//!
//! A macro that is still in the tree afterwards could not be expanded, and is opaque. Syntax that carries the attribute
//! [`UNDECIDED`] may or may not be there. Generated code names the std model as `__std::Name`.

mod builtin;
mod conditional;
pub(crate) mod deferred;
mod derive;
pub(crate) mod format;
mod hygiene;
mod macros;
mod modules;
mod rules;
mod scope;
mod stamp;
#[cfg(test)]
mod tests;
mod walk;

use std::path::Path;

use quote::ToTokens;
use syn::visit_mut::VisitMut;

use crate::source::{Blanks, Config, Files, Location, SourceError, Sources};
pub(crate) use derive::derive;
pub(crate) use stamp::Macros;
use walk::Expander;

/// Marks what exists in one profile only, and a module whose file is missing.
pub(crate) const UNDECIDED: &str = "equiv_undecided";

/// A whole crate as one tree.
pub(crate) struct Expanded {
    pub file: syn::File,
    pub excluded: Vec<Excluded>,
    /// The name and the rules of each macro that it defines.
    pub macros: Vec<(String, proc_macro2::TokenStream)>,
}

/// Code that the configuration leaves out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excluded {
    /// The path of a function, or that of a module file followed by `::*`.
    pub path: String,
    /// Where it is declared.
    pub location: Option<Location>,
}

/// Reads and expands the crate whose root file is `root`.
pub(crate) fn load_crate(
    sources: &mut Sources,
    files: &dyn Files,
    root: &Path,
    config: &Config,
) -> Result<Expanded, SourceError> {
    let text = files.read(root).ok_or_else(|| SourceError::Unreadable(root.to_owned()))?;
    let mut expander = Expander::new(sources, files, root, config);
    let mut file = expander.sources.parse(root, text, expander.blanks(root))?;
    // A macro that is named by its path may be used before it is defined, which takes another pass.
    loop {
        expander.visit_file_mut(&mut file);
        if !expander.scope.start_next_pass() {
            break;
        }
    }
    if let Some(error) = expander.error {
        return Err(error);
    }
    if expander.scope.has_definitions() {
        hygiene::apply(&mut file, expander.sources, &expander.marks);
    }
    Ok(Expanded { file, excluded: expander.excluded, macros: expander.macros })
}

/// Parses an expression, such as a precondition, and expands the macros of std in it.
pub(crate) fn expression(sources: &mut Sources, text: &str) -> Result<syn::Expr, SourceError> {
    let mut expr = sources.parse(Path::new("<expression>"), text.to_owned(), Blanks::NONE)?;
    alone(sources, &Config::default(), |expander| expander.visit_expr_mut(&mut expr));
    Ok(expr)
}

/// Runs an expander that has no files, and no macros but those of std.
fn alone(sources: &mut Sources, config: &Config, expand: impl FnOnce(&mut Expander)) {
    struct NoFiles;
    impl Files for NoFiles {
        fn read(&self, _: &Path) -> Option<String> {
            None
        }
    }
    expand(&mut Expander::new(sources, &NoFiles, Path::new(""), config));
}

/// An expression as one unit, which the operators that are put around it cannot split.
fn atom(expr: &syn::Expr) -> proc_macro2::Group {
    proc_macro2::Group::new(proc_macro2::Delimiter::None, expr.to_token_stream())
}
