//! Links the two versions into one module, in which the two entry functions take the same inputs.

mod callbacks;
mod externs;
mod globals;
mod identical;
mod import;
mod line_up;
mod padding;
mod port;
mod signature;
mod types;
mod variants;

use equiv_ir::{FunctionId, GlobalId, Module, Span, Table};

pub use callbacks::{Callback, check};
pub(crate) use globals::{GlobalPair, Initial};
pub(crate) use identical::identical;
pub use padding::Padding;

use crate::{Location, Side, Unknown};

/// One version of a function, with all that it uses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Version {
    /// The module, which must be well formed.
    pub module: Module,
    /// The function.
    pub function: FunctionId,
    /// Functions of the same parameters that give a condition. Inputs on which one does not hold are left out.
    pub preconditions: Vec<FunctionId>,
    /// Whether this is a port of the other version to a language with slices and references. Its types then decide the
    /// inputs, and it must agree wherever the other is defined, whichever of the two is OLD.
    pub is_port: bool,
    /// The functions of the module whose address is taken.
    pub callbacks: Vec<Callback>,
    /// The names of the globals that a function whose address is taken, anywhere in the source, may use.
    pub called_back: Vec<String>,
    /// The padding of the objects that parameters point at, which is not compared.
    pub padding: Vec<Padding>,
}

impl Version {
    /// A function with no precondition.
    pub fn new(module: Module, function: FunctionId) -> Self {
        let (preconditions, callbacks, called_back, padding) = Default::default();
        Self { module, function, preconditions, is_port: false, callbacks, called_back, padding }
    }
}

/// Both versions in one module.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub module: Module,
    /// The function that is refined. Its parameters' types and `may_alias` say which inputs are valid.
    pub old: FunctionId,
    /// The function that must agree with it. Its signature agrees with that of `old`.
    pub new: FunctionId,
    /// Whether `old` is the user's NEW, as when a port is checked against its original in that order.
    pub reversed: bool,
    /// Why a proof for equal globals does not make the two equivalent.
    pub caveat: Option<Unknown>,
    /// The globals that can change and that either side uses.
    pub globals: Vec<(GlobalId, GlobalPair)>,
    sides: Table<FunctionId, Side>,
}

impl Pair {
    pub fn entry(&self, side: Side) -> FunctionId {
        if side == Side::Old { self.old } else { self.new }
    }

    pub fn side(&self, function: FunctionId) -> Side {
        self.sides[function]
    }

    /// The other side's function of the same name, if its parameters and result mean the same.
    pub fn counterpart(&self, function: FunctionId) -> Option<FunctionId> {
        let own = &self.module.functions[function];
        let mut namesakes = self.module.functions.iter().filter(|(_, other)| other.name == own.name);
        let found = namesakes.find(|&(id, other)| {
            self.side(id) != self.side(function)
                && line_up::signatures(&self.module.types, &own.signature, &other.signature)
        });
        found.map(|(id, _)| id)
    }

    fn global(&self, id: GlobalId) -> Option<&GlobalPair> {
        self.globals.iter().find(|(found, _)| *found == id).map(|(_, global)| global)
    }

    pub fn is_lone(&self, id: GlobalId) -> bool {
        self.global(id).is_some_and(|global| global.lone)
    }

    pub fn has_lone_global(&self) -> bool {
        self.globals.iter().any(|(_, global)| global.lone)
    }

    pub fn is_hidden(&self, id: GlobalId) -> bool {
        self.global(id).is_some_and(|global| global.hidden)
    }

    /// Whether the state before the first call is known, as far as this program decides it.
    pub fn can_start(&self) -> bool {
        let is_known =
            |global: &GlobalPair| [Side::Old, Side::New].iter().all(|&side| *global.initial(side) != Initial::Unknown);
        self.globals.iter().all(|(_, global)| is_known(global))
    }

    pub fn locate(&self, span: Span) -> Location {
        locate(&self.module, span)
    }
}

fn locate(module: &Module, span: Span) -> Location {
    Location { source: module.sources[span.file].clone(), span }
}

/// Links two versions, or says why they do not line up.
pub(crate) fn link(old: Version, new: Version) -> Result<Pair, Unknown> {
    let reversed = old.is_port && !new.is_port;
    let (mut old, mut new) = if reversed { (new, old) } else { (old, new) };
    let extended = variants::extend(&mut old, &mut new);
    let is_port = new.is_port && !old.is_port;
    let padding = padding::at_risk(&old, &new);
    let mut module = old.module;
    let variables = [std::mem::take(&mut module.variables), new.module.variables.clone()];
    let mut sides: Table<FunctionId, Side> = module.functions.ids().map(|_| Side::Old).collect();
    let imported = import::import(&mut module, &new.module);
    extended.iter().for_each(|sum| sum.complete(&mut module.types, &imported.types));
    let old_entry =
        signature::Entry { function: old.function, preconditions: old.preconditions, padding: padding.clone() };
    let new_entry = signature::Entry {
        function: imported.functions[new.function],
        preconditions: new.preconditions.iter().map(|&function| imported.functions[function]).collect(),
        padding,
    };
    let spans = [old_entry.function, new_entry.function].map(|function| module.functions[function].span);
    let locations: Vec<Location> = spans.into_iter().flatten().map(|span| locate(&module, span)).collect();
    let explain = |reason: String| Unknown { locations: locations.clone(), ..Unknown::new(reason) };

    let mut claim = |module: &Module, side| (sides.len()..module.functions.len()).for_each(|_| _ = sides.push(side));
    claim(&module, Side::New);
    let plan = signature::plan(&module, old_entry.function, new_entry.function, is_port).map_err(explain)?;
    let old = signature::adapt(&mut module, &old_entry, &plan, is_port).map_err(explain)?;
    claim(&module, Side::Old);
    let new = signature::adapt(&mut module, &new_entry, &plan, false).map_err(explain)?;
    claim(&module, Side::New);

    externs::unify(&mut module, &sides).map_err(explain)?;
    let globals = globals::unify(&mut module, [old, new], imported.first_global, &variables).map_err(explain)?;
    let changed = globals.iter().find(|(_, pair)| pair.initialiser_may_differ());
    let caveat = changed.map(|&(global, _)| {
        explain(format!("`{}` is not known to have the same initial value", module.globals[global].name))
    });
    Ok(Pair { module, old, new, reversed, caveat, globals, sides })
}
