//! Lowers LLVM's text IR (version 15 and later) to equiv's SSA form.
//!
//! Poison travels beside each value as a flag, and each rule of the Language Reference that makes a value poison or a
//! run undefined becomes an instruction. What is valid but not modelled ends its path as unsupported, by name.
//!
//! ```
//! use equiv_llvm::{Role, Unit};
//!
//! let text = "define i8 @src(i8 %x) {\n %y = mul i8 %x, 2\n ret i8 %y\n}\n\
//!             define i8 @tgt(i8 %x) {\n %y = shl i8 %x, 1\n ret i8 %y\n}";
//! let unit = Unit::parse("pair.ll", text)?;
//! let old = unit.lower("src", Role::Old { new: (&unit, "tgt") })?;
//! let new = unit.lower("tgt", Role::New { old: (&unit, "src") })?;
//! assert_eq!(old.module.functions.len(), new.module.functions.len());
//! # Ok::<(), equiv_llvm::Error>(())
//! ```

mod analysis;
mod ast;
mod layout;
mod lower;
mod syntax;

use std::ops::Range;

use equiv_ir::{FunctionId, Module, Source};

/// Text that is not valid LLVM IR, or a request that it cannot meet.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// The cause.
    pub message: String,
    /// The bytes of the text that it concerns.
    pub range: Range<usize>,
}

/// A parsed file.
pub struct Unit {
    functions: Vec<FunctionInfo>,
    source: Source,
    file: ast::File,
    /// Who can change each global, worked out when first needed.
    sharing: std::sync::OnceLock<analysis::SharingTable>,
}

impl std::fmt::Debug for Unit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Unit").field("name", &self.source.name).finish_non_exhaustive()
    }
}

/// A function that a file defines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionInfo {
    /// Its name, without `@` or quotes.
    pub name: String,
    /// The bytes of its definition.
    pub text: Range<usize>,
    /// Whether other files can call it.
    pub public: bool,
    /// A hash of the definition with its attributes and metadata in place, and of the globals that it names.
    pub fingerprint: u64,
}

/// What a function is to be compared with. Both sides must agree on which values may be poison, and a promise that
/// only NEW makes must be shown to hold, so neither can be lowered alone.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Role<'a> {
    /// It is the version that is refined.
    Old {
        /// The other version, with its name.
        new: (&'a Unit, &'a str),
    },
    /// It is the version that must refine the other.
    New {
        /// The other version, with its name.
        old: (&'a Unit, &'a str),
    },
    /// It is compared with source code, which has no poison: arguments are never poison, and it is undefined to
    /// return poison or to pass it to an extern.
    Compiled,
}

/// A function with all that it reaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lowered {
    /// The functions, types, externs and globals.
    pub module: Module,
    /// The function that was asked for.
    pub function: FunctionId,
    /// What it means for a call never to finish, which the module does not say.
    pub progress: Progress,
    /// The functions with a body whose address is taken.
    pub callbacks: Vec<FunctionId>,
    /// The names of the private globals that unseen code may reach by calling a function whose address it has.
    pub called_back: Vec<String>,
}

/// What it means for a call never to finish.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// It is a behaviour like any other.
    #[default]
    Free,
    /// It cannot happen: there is no loop and no recursion.
    Finishes,
    /// It is undefined.
    Required,
    /// It is undefined in some loops, or for some runs.
    PartlyRequired,
}

impl Unit {
    /// Parses a file. `name` is what reports call it.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let source = Source { name: name.into(), text: text.into() };
        let file = syntax::parse(text)?;
        let describe = |function: &ast::Function| FunctionInfo {
            name: function.name.clone(),
            text: function.range.clone(),
            public: !function.internal,
            fingerprint: file.fingerprint(function),
        };
        let functions = file.functions.iter().filter(|function| !function.blocks.is_empty()).map(describe).collect();
        Ok(Self { functions, source, file, sharing: std::sync::OnceLock::new() })
    }

    /// The file's name and text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The functions that have a body, in order.
    pub fn functions(&self) -> &[FunctionInfo] {
        &self.functions
    }

    /// Lowers a function. It fails if there is none of that name, or if its types or names do not fit together.
    pub fn lower(&self, name: &str, role: Role) -> Result<Lowered, Error> {
        lower::lower(self, name, role)
    }
}
