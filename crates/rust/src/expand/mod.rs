//! Turns a crate's files into one syntax tree that has no module files, `cfg`s, derives or macros left to think about.
//!
//! A macro that is still in the tree afterwards could not be expanded, and is opaque. Syntax that carries the attribute
//! [`UNDECIDED`] may or may not be there. Generated code names the std model as `__std::Name`.

mod builtin;
mod conditional;
mod derive;
pub(crate) mod format;
mod hygiene;
mod macros;
mod modules;
mod rules;
mod scope;
#[cfg(test)]
mod tests;
mod walk;

use std::path::Path;

use quote::ToTokens;
use syn::visit_mut::VisitMut;

use crate::source::{Config, Files, Location, SourceError, Sources};
pub(crate) use derive::derive;
use walk::Expander;

/// Marks what exists in one profile only, and a module whose file is missing.
pub(crate) const UNDECIDED: &str = "equiv_undecided";

/// A whole crate as one tree.
pub(crate) struct Expanded {
    pub file: syn::File,
    pub excluded: Vec<Excluded>,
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
    let mut file = sources.parse(root, text)?;
    let mut expander = Expander::new(sources, files, root, config);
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
    Ok(Expanded { file, excluded: expander.excluded })
}

/// Parses an expression, such as a precondition, and expands the macros of std in it.
pub(crate) fn expression(sources: &mut Sources, text: &str) -> Result<syn::Expr, SourceError> {
    struct NoFiles;
    impl Files for NoFiles {
        fn read(&self, _: &Path) -> Option<String> {
            None
        }
    }
    let (path, config) = (Path::new("<expression>"), Config::default());
    let mut expr = sources.parse(path, text.to_owned())?;
    Expander::new(sources, &NoFiles, path, &config).visit_expr_mut(&mut expr);
    Ok(expr)
}

/// An expression as one unit, which the operators that are put around it cannot split.
fn atom(expr: &syn::Expr) -> proc_macro2::Group {
    proc_macro2::Group::new(proc_macro2::Delimiter::None, expr.to_token_stream())
}
