//! A loaded crate: the entry point of this library.

use std::path::Path;

use equiv_ir::{FunctionId, Module};

use crate::expand::{self, Excluded, Expanded, Macros};
use crate::items::{Db, DefId, DefKind};
use crate::lower::lower_entry;
use crate::name::Name;
use crate::outline::{self, Part};
use crate::source::{Config, Dependency, Files, Location, SourceError, SourceFile, Sources};

/// A crate whose files are parsed. Everything else is worked out as functions are lowered.
///
/// It must stay on the thread that loaded it, and that thread should have a large stack.
pub struct Crate {
    sources: Sources,
    db: Db,
    excluded: Vec<Excluded>,
    functions: Vec<Function>,
    parts: Vec<Part>,
}

/// A function of a crate that has a body.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function {
    /// Its path: `module::name`, or `module::Type::name` for a method.
    pub path: String,
    /// The start of its path that names its module; empty at the root.
    pub module: String,
    /// For a method of a trait's impl, that trait as written there, such as `From<u8>`.
    pub trait_name: Option<String>,
    /// For a method, the whole type that its impl is for, such as `Packet<&T>`.
    pub self_type: Option<String>,
    /// Its text, from the signature to the end of the body; for one that a macro wrote, that macro's call.
    pub location: Option<Location>,
    /// Whether it is declared `pub`, or belongs to a trait or a trait's impl.
    pub is_public: bool,
    /// The names of its generic parameters, in the order in which its signature first mentions them. They name types
    /// and externs in the IR, so to compare two functions, give one the names of the other before lowering it.
    pub generics: Vec<String>,
    id: DefId,
}

/// A function in SSA form, with all that it reaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lowered {
    /// The functions. What cannot be modelled is an unsupported fault in them.
    pub module: Module,
    /// The function that was asked for.
    pub function: FunctionId,
    /// For each precondition, a function of the same parameters that says whether it holds.
    pub assumptions: Vec<FunctionId>,
    /// If a constant fails for some generic arguments, one more precondition, which leaves out those instances. It is
    /// for the old version only: without it, such an instance is unsupported.
    pub compiles: Option<FunctionId>,
}

impl Crate {
    /// Reads the crate whose root file is `root`.
    ///
    /// # Errors
    /// If that file is missing, or any file has a syntax error.
    pub fn load(files: &dyn Files, root: &Path, config: &Config) -> Result<Crate, SourceError> {
        Self::read(files, root, config, false)
    }

    /// As [`Crate::load`], and also lists the crate's [`Crate::parts`].
    ///
    /// # Errors
    /// As for [`Crate::load`].
    pub fn load_outlined(files: &dyn Files, root: &Path, config: &Config) -> Result<Crate, SourceError> {
        Self::read(files, root, config, true)
    }

    fn read(files: &dyn Files, root: &Path, config: &Config, outlined: bool) -> Result<Crate, SourceError> {
        let mut sources = Sources::default();
        let mut expanded = expand::load_crate(&mut sources, files, root, config)?;
        let mut dependencies = Vec::new();
        expand_dependencies(&mut sources, files, config, &mut dependencies);
        let mut macros = Macros::default();
        let mut crates: Vec<_> = dependencies.iter_mut().rev().map(|(_, it)| it).chain([&mut expanded]).collect();
        crates.iter().for_each(|expanded| macros.add(&expanded.macros));
        crates.iter_mut().for_each(|expanded| macros.stamp(&mut expanded.file));
        let texts: Vec<&str> = sources.files().iter().map(|file| file.text.as_str()).collect();
        let parts = if outlined { outline::parts(&expanded, &sources) } else { Vec::new() };
        let data: Vec<u64> = sources.included().iter().map(|(_, digest)| *digest).collect();
        let db = Db::new(
            expanded.file,
            config.edition,
            crate::digest::of(&(texts, data, format!("{config:?}"))),
            sources.bodies(),
        );
        link(&db, config, dependencies);
        let functions =
            db.all().filter(|&id| db.root_of(id) == DefId::ROOT).filter_map(|id| describe(&db, &sources, id)).collect();
        Ok(Crate { sources, db, excluded: expanded.excluded, functions, parts })
    }

    /// The files that were read, which a [`Location`] counts.
    pub fn files(&self) -> &[SourceFile] {
        self.sources.files()
    }

    /// The files that `include!`, `include_str!` and `include_bytes!` read.
    pub fn included(&self) -> impl Iterator<Item = &Path> {
        self.sources.included().iter().map(|(path, _)| path.as_path())
    }

    /// The functions, in the order of the source. Those within other functions, and derived ones, are left out.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// What each part of the crate names, if it was loaded with [`Crate::load_outlined`].
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The code that the configuration leaves out.
    pub fn excluded(&self) -> &[Excluded] {
        &self.excluded
    }

    /// Lowers one of this crate's functions, and `preconditions`: expressions over its parameters.
    ///
    /// # Errors
    /// If a precondition has a syntax error, or uses a name that nothing declares.
    pub fn lower(&mut self, function: &Function, preconditions: &[String]) -> Result<Lowered, SourceError> {
        let mut assumptions = Vec::new();
        for text in preconditions {
            let assumption = self.db.precondition(function.id, expand::expression(&mut self.sources, text)?);
            if let Some(name) = assumption.and_then(|id| self.db.body(id)?.undeclared) {
                let (name, text, function) = (name.to_string(), text.clone(), function.path.clone());
                return Err(SourceError::Undeclared { name, text, function });
            }
            assumptions.extend(assumption);
        }
        let params = self.db.params_by_use(function.id);
        if params.len() == function.generics.len() {
            self.db.set_aliases(params.into_iter().zip(function.generics.iter().map(|name| Name::new(name))));
        }
        let lowered = lower_entry(&self.db, &self.sources, function.id, &assumptions);
        self.db.set_aliases(std::iter::empty());
        Ok(lowered)
    }

    /// A digest of a function and of all that it depends on, after name resolution and type inference. If two
    /// functions have the same digest, they are the same code.
    pub fn digest(&self, function: &Function) -> u64 {
        self.db.source_digest(function.id)
    }
}

/// Adds each crate that `config` reaches, once. One that cannot be read stays unseen.
fn expand_dependencies<'a>(
    sources: &mut Sources,
    files: &dyn Files,
    config: &'a Config,
    found: &mut Vec<(&'a Dependency, Expanded)>,
) {
    for dependency in &config.dependencies {
        if found.iter().all(|(known, _)| known.root != dependency.root)
            && let Ok(expanded) = expand::load_crate(sources, files, &dependency.root, &dependency.config)
        {
            found.push((dependency, expanded));
            expand_dependencies(sources, files, &dependency.config, found);
        }
    }
}

fn link(db: &Db, config: &Config, dependencies: Vec<(&Dependency, Expanded)>) {
    let add = |(dependency, expanded): (&'_ Dependency, Expanded)| {
        db.add_crate(&dependency.name, expanded.file, dependency.config.edition)
    };
    let known: Vec<&Dependency> = dependencies.iter().map(|(dependency, _)| *dependency).collect();
    let roots: Vec<DefId> = dependencies.into_iter().map(add).collect();
    let users = known.iter().map(|dependency| &dependency.config).zip(roots.iter().copied());
    for (config, user) in users.chain([(config, DefId::ROOT)]) {
        for used in &config.dependencies {
            let at = known.iter().position(|dependency| dependency.root == used.root);
            at.into_iter().for_each(|at| db.link(user, &used.name, roots[at]));
        }
    }
}

fn describe(db: &Db, sources: &Sources, id: DefId) -> Option<Function> {
    let (def, parent) = (db.def(id), db.parent(id));
    let DefKind::Fn { signature, block: Some(block) } = &def.kind else { return None };
    if def.in_model || db.def(parent).has_attr("automatically_derived") {
        return None;
    }
    let end = sources.locate(block.brace_token.span.close());
    let location = sources.locate(signature.fn_token.span).map(|start| Location {
        end: end.filter(|end| end.file == start.file).map_or(start.end, |end| end.end.max(start.end)),
        ..start
    });
    let is_generic = !db.generics(id).params.is_empty();
    let generics =
        if is_generic { db.params_by_use(id).into_iter().map(|it| db.show(it)).collect() } else { Vec::new() };
    let self_type = matches!(db.def(parent).kind, DefKind::Impl { .. }).then(|| db.show(db.type_of(parent)));
    let (trait_name, is_public) = (db.written_trait(parent), def.visibility.is_none());
    let module = db.path(if db.def(parent).scope().is_some() { parent } else { db.parent(parent) });
    Some(Function { path: db.path(id), module, trait_name, self_type, location, is_public, generics, id })
}
