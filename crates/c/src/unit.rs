//! A translation unit: the crate's entry point.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::Path;

use equiv_ir::{FaultKind, Module, Op};

use crate::analysis::Analysis;
use crate::compiler::Compiler;
use crate::options::Dialect;
use crate::syntax::{Item, Origin, SourceMap, Tokens, needed_items, with_dependencies};
use crate::tree::{Function, FunctionId, Program};
use crate::{Error, Location, Notation, Options, encoding, library, lower, sema};

/// Positions are 32 bits wide, and no real file comes near this.
const MAX_BYTES: usize = 1 << 28;

/// A C file, ready for its functions to be lowered. Loading and lowering recurse, and need some megabytes of stack.
pub struct Unit {
    pub(crate) tokens: Tokens,
    items: Vec<Item>,
    pub(crate) sources: SourceMap,
    pub(crate) program: Program,
    pub(crate) analysis: Analysis,
    assumptions: Vec<String>,
    standard: Option<String>,
    pub(crate) dialect: Dialect,
    functions: Vec<FunctionInfo>,
}

/// A function that a file defines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionInfo {
    /// Its name.
    pub name: String,
    /// Where the name stands.
    pub location: Location,
    /// The bytes of the whole definition in [`Unit::source`].
    pub text: Range<usize>,
    /// A hash of the definition's tokens after preprocessing. It says nothing of what they refer to.
    pub token_hash: u64,
}

/// A function with all that it reaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lowered {
    /// The functions, types, externs and globals.
    pub module: Module,
    /// The function that was asked for.
    pub function: equiv_ir::FunctionId,
    /// If there are assumptions, a function of the same parameters that says whether they all hold.
    pub precondition: Option<equiv_ir::FunctionId>,
    /// How to write its inputs as C.
    pub notation: Notation,
    /// If some of it is not modelled: a hash of its preprocessed source and of all that this depends on.
    pub digest: Option<u64>,
    /// The functions with a body whose address is taken, each with such a hash.
    pub callbacks: Vec<(equiv_ir::FunctionId, u64)>,
    /// The names of the private globals that unseen code may reach by calling a function whose address it has.
    pub called_back: Vec<String>,
    /// For each parameter that points at a struct with padding: its position, the struct's size, and the padding.
    pub padding: Vec<(usize, u64, Vec<Range<u64>>)>,
    pub(crate) puns_bools: bool,
}

impl Lowered {
    /// Makes it unsupported to rely on a promise that equiv cannot check, such as `restrict` on a member. The version
    /// that must refine the other needs this, since it must be shown to have no undefined behaviour.
    pub fn distrust_promises(&mut self) {
        lower::distrust(&mut self.module, self.puns_bools);
    }

    /// Makes it undefined, and not just unsupported, to return a struct with an uninitialised member. That suits the
    /// version that must refine another C function, since that one is modelled only where its whole result is set.
    pub fn require_whole_result(&mut self) {
        for inst in self.module.functions[self.function].blocks.values_mut().flat_map(|block| &mut block.insts) {
            if let Op::Check(fault) = &mut inst.op
                && &*fault.message == lower::PARTIAL_RESULT
            {
                fault.kind = FaultKind::Undefined;
            }
        }
    }
}

impl Unit {
    /// Reads, preprocesses and analyses a file. The compiler is `cc`, or the one that the `CC` variable names.
    pub fn load(path: &Path, options: &Options) -> Result<Self, Error> {
        let bytes = std::fs::read(path).map_err(|e| Error::new(format!("cannot read {}: {e}", path.display())))?;
        Self::from_source(path, &bytes, options)
    }

    /// As [`Unit::load`], for a file that holds `bytes`. Quoted includes are looked for beside `path`.
    pub fn from_source(path: &Path, bytes: &[u8], options: &Options) -> Result<Self, Error> {
        let source = encoding::to_byte_encoding(bytes);
        let compiler = Compiler { path, options };
        let preprocessed = compiler.preprocess(&source)?;
        if preprocessed.len() > MAX_BYTES {
            return Err(Error::new(format!("{} is over {} MiB after preprocessing", path.display(), MAX_BYTES >> 20)));
        }
        let tokens = Tokens::new(library::source() + &preprocessed);
        let items = needed_items(&tokens);
        let (program, doubtful) = sema::analyse(&tokens, &items);
        if doubtful {
            compiler.validate(&source)?;
        }
        let paths = tokens.files.iter().map(|name| compiler.resolve(name)).collect();
        let sources = SourceMap::new(paths, path, encoding::to_readable(&source));
        let (analysis, assumptions) = (Analysis::of(&program), options.assumptions.clone());
        let mut unit = Self {
            tokens,
            items,
            sources,
            program,
            analysis,
            assumptions,
            standard: options.standard.clone(),
            dialect: options.dialect.clone(),
            functions: Vec::new(),
        };
        unit.functions = unit.program.functions.iter().filter_map(|function| unit.describe(function)).collect();
        unit.functions.sort_by_key(|function| function.text.start);
        Ok(unit)
    }

    /// The file's text.
    pub fn source(&self) -> &str {
        self.sources.main_text()
    }

    /// The functions that the file itself defines, in order.
    pub fn functions(&self) -> &[FunctionInfo] {
        &self.functions
    }

    /// Lowers a function under all of [`Options::assumptions`].
    pub fn lower(&self, name: &str) -> Result<Lowered, Error> {
        self.lower_assuming(name, &Vec::from_iter(0..self.assumptions.len()))
    }

    /// Lowers a function under the assumptions at these positions of [`Options::assumptions`].
    pub fn lower_assuming(&self, name: &str, assumptions: &[usize]) -> Result<Lowered, Error> {
        let id = self.find(name)?;
        let function = &self.program.functions[id.0];
        let mut preconditions = Vec::new();
        // A function that could not be read has no verdict, whatever is assumed.
        for &position in assumptions.iter().filter(|_| self.program.body(id).is_some()) {
            let text = self.assumptions.get(position).map_or("", String::as_str);
            let failed = |cause: &str| Error::new(format!("cannot assume `{text}` for `{name}`: {cause}"));
            let analysed = function.preconditions.get(position).ok_or_else(|| failed("it is not an expression"))?;
            preconditions.push(analysed.as_ref().map_err(|refusal| failed(&refusal.reason))?);
        }
        Ok(lower::lower(self, id, &preconditions))
    }

    pub(crate) fn find(&self, name: &str) -> Result<FunctionId, Error> {
        let found = self.program.functions.iter().position(|f| f.name == name && f.definition.is_some());
        found.map(FunctionId).ok_or_else(|| Error::new(format!("no function `{name}` is defined")))
    }

    /// A hash of a function's tokens, of those of every item that it depends on, and of what else gives them meaning.
    pub(crate) fn digest(&self, id: FunctionId) -> u64 {
        let (start, mut hasher) = (self.program.functions[id.0].span.first as usize, std::hash::DefaultHasher::new());
        // What an item with no name of its own does, such as top-level assembly, is not known.
        let is_root = |item: &Item| item.tokens.contains(&start) || item.declared_names(&self.tokens).is_empty();
        let mut words = rustc_hash::FxHashSet::default();
        for item in with_dependencies(&self.tokens, &self.items, is_root) {
            item.tokens.clone().for_each(|at| (self.tokens.text(at), self.tokens.packing_at(at)).hash(&mut hasher));
            words.extend(self.tokens.words(item.tokens.clone()));
        }
        let globals = self.program.globals.iter().zip(&self.analysis.exposure);
        globals
            .filter(|(global, _)| words.contains(global.name.as_str()))
            .for_each(|(_, exposure)| exposure.sharing.hash(&mut hasher));
        (&self.program.functions[id.0].name, &self.standard, &self.dialect).hash(&mut hasher);
        hasher.finish()
    }

    fn describe(&self, function: &Function) -> Option<FunctionInfo> {
        let (whole, _) = function.definition.filter(|(_, origin)| *origin == Origin::MainFile)?;
        let mut hasher = std::hash::DefaultHasher::new();
        whole.indices().for_each(|at| self.tokens.text(at).hash(&mut hasher));
        let mut positions = self.sources.positions(&self.tokens);
        let text = positions.bytes(whole).filter(|(file, _)| self.sources.is_main(*file));
        Some(FunctionInfo {
            name: function.name.clone(),
            location: positions.location(function.span),
            text: text.map_or(0..0, |(_, bytes)| bytes),
            token_hash: hasher.finish(),
        })
    }
}
