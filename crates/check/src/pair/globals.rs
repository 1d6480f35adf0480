//! Makes the globals that are the same one global: variables by name, and constants by their contents.

use equiv_ir::interp::{Datum, Interpreter, Outcome, Settings};
use equiv_ir::{FunctionId, Global, GlobalData, GlobalId, Id, Image, Module, Op, Semantics, Sharing, Table};
use rustc_hash::FxHashSet;

use super::line_up;
use crate::Side;

const INITIALISER_STEPS: u64 = 1 << 22;

/// What a global holds before the first call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Initial {
    /// It is defined elsewhere.
    Elsewhere,
    /// It has an initialiser that could not be run.
    Unknown,
    Value(Datum),
    Image(Image),
}

/// What the two sides say of a global that can change.
#[derive(Clone, Debug)]
pub(crate) struct GlobalPair {
    /// Its initial value in OLD and in NEW.
    initial: [Initial; 2],
    /// Whether only one side has it, so that nothing is known of the values that it can hold between calls.
    pub lone: bool,
    /// Whether its address stays private on either side.
    pub hidden: bool,
}

impl GlobalPair {
    pub fn initial(&self, side: Side) -> &Initial {
        &self.initial[usize::from(side == Side::New)]
    }

    pub fn initialiser_may_differ(&self) -> bool {
        self.initial[0] != self.initial[1] || self.initial[0] == Initial::Unknown
    }
}

/// Unifies NEW's globals, which start at `first_new`, with OLD's.
/// `variables` names all those that each side has.
pub(super) fn unify(
    module: &mut Module,
    entries: [FunctionId; 2],
    first_new: usize,
    variables: &[Vec<String>; 2],
) -> Result<Vec<(GlobalId, GlobalPair)>, String> {
    if module.globals.is_empty() {
        return Ok(Vec::new());
    }
    let used = used_globals(module, entries);
    let (old, new): (Vec<GlobalId>, Vec<GlobalId>) = module.globals.ids().partition(|id| id.index() < first_new);
    let mut linker = Linker { initial: initial_values(module), target: module.globals.ids().collect(), module };
    for &id in &new {
        linker.unify_variable(id, &old, &used)?;
    }
    linker.unify_constants(&old, &new);
    let mut pairs = Vec::new();
    for id in linker.module.globals.ids().filter(|&id| linker.target[id] == id) {
        let namesake = new.iter().copied().find(|&other| other != id && linker.target[other] == id);
        let global = &linker.module.globals[id];
        if global.sharing != Sharing::Constant
            && (used.contains(&id) || namesake.is_some_and(|other| used.contains(&other)))
        {
            let other_side = &variables[usize::from(id.index() < first_new)];
            let initial = [id, namesake.unwrap_or(id)].map(|id| linker.linked_initial(id));
            let lone = namesake.is_none() && !other_side.contains(&global.name) && initial[0] != Initial::Elsewhere;
            let sharings = [id, namesake.unwrap_or(id)].map(|id| linker.module.globals[id].sharing);
            if sharings.contains(&Sharing::Public) {
                linker.module.globals[id].sharing = Sharing::Public;
            }
            pairs.push((id, GlobalPair { initial, lone, hidden: sharings.contains(&Sharing::Private) }));
        }
    }
    linker.redirect();
    Ok(pairs)
}

/// The globals that the entries name, or that those point to at first.
fn used_globals(module: &Module, entries: [FunctionId; 2]) -> FxHashSet<GlobalId> {
    let named_by = |root| {
        let insts = module.reachable(root).into_iter().flat_map(|function| module.functions[function].insts());
        insts.filter_map(|inst| if let Op::Global(global) = inst.op { Some(global) } else { None })
    };
    let mut pending: Vec<GlobalId> = entries.into_iter().flat_map(named_by).collect();
    let mut used = FxHashSet::default();
    while let Some(id) = pending.pop() {
        match &module.globals[id].data {
            _ if !used.insert(id) => {}
            GlobalData::Value { initialiser, .. } => {
                pending.extend(initialiser.iter().flat_map(|&root| named_by(root)))
            }
            GlobalData::Memory { image, .. } => {
                pending.extend(image.iter().flat_map(|image| &image.pointers).map(|pointer| pointer.target));
            }
        }
    }
    used
}

fn initial_values(module: &Module) -> Table<GlobalId, Initial> {
    let interpreter = Interpreter::new(module);
    let evaluate = |initialiser, debug| {
        let mut semantics = Semantics::default();
        semantics.debug = debug;
        let run = interpreter.call(initialiser, &[], Settings::new(semantics, INITIALISER_STEPS));
        let is_pure = run.unseen.is_none() && run.events.is_empty() && run.cells.is_empty();
        if let (Outcome::Returns(value), true) = (run.outcome, is_pure) { Some(value) } else { None }
    };
    let initial = module.globals.values().map(|global| match &global.data {
        &GlobalData::Value { initialiser: Some(initialiser), .. } => match evaluate(initialiser, true) {
            Some(value) if evaluate(initialiser, false).as_ref() == Some(&value) => Initial::Value(value),
            _ => Initial::Unknown,
        },
        GlobalData::Memory { image: Some(image), .. } => Initial::Image(image.clone()),
        _ => Initial::Elsewhere,
    });
    initial.collect()
}

struct Linker<'a> {
    module: &'a mut Module,
    initial: Table<GlobalId, Initial>,
    /// The global that each has become.
    target: Table<GlobalId, GlobalId>,
}

impl Linker<'_> {
    /// Why the two cannot be one global, if they cannot.
    fn conflict(&self, old: &Global, new: &Global) -> Option<String> {
        match (&old.data, &new.data) {
            (&GlobalData::Value { ty: old, .. }, &GlobalData::Value { ty: new, .. }) => {
                line_up::mismatch(&self.module.types, old, new)
                    .map(|parts| line_up::describe(&self.module.types, parts))
            }
            (GlobalData::Memory { size: old, .. }, GlobalData::Memory { size: new, .. }) => {
                (old != new).then(|| "its size has changed".into())
            }
            _ => Some("it is in different languages".into()),
        }
    }

    fn unify_variable(&mut self, id: GlobalId, old: &[GlobalId], used: &FxHashSet<GlobalId>) -> Result<(), String> {
        let globals = &self.module.globals;
        let is_namesake = |&other: &GlobalId| {
            globals[other].name == globals[id].name
                && ![id, other].iter().any(|&id| globals[id].sharing == Sharing::Constant)
                && !self.is_taken(other)
        };
        let Some(other) = old.iter().copied().find(is_namesake) else { return Ok(()) };
        match self.conflict(&globals[other], &globals[id]) {
            None => self.target[id] = other,
            Some(why) if used.contains(&id) || used.contains(&other) => {
                return Err(format!("the global `{}` does not line up: {why}", globals[id].name));
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn is_taken(&self, old: GlobalId) -> bool {
        self.target.iter().any(|(id, &target)| id != old && target == old)
    }

    /// Pairs constants one to one, namesakes first. One that points to another can be paired only after that.
    fn unify_constants(&mut self, old: &[GlobalId], new: &[GlobalId]) {
        let constants = |ids: &[GlobalId]| -> Vec<GlobalId> {
            ids.iter().copied().filter(|&id| self.module.globals[id].sharing == Sharing::Constant).collect()
        };
        let (mut old, mut new) = (constants(old), constants(new));
        loop {
            let unpaired = new.len();
            for by_name in [true, false] {
                new.retain(|&id| {
                    let initial = self.linked_initial(id);
                    let found = old.iter().position(|&other| self.is_same_constant(other, id, &initial, by_name));
                    found.inspect(|&at| self.target[id] = old.remove(at)).is_none()
                });
            }
            if new.len() == unpaired {
                return;
            }
        }
    }

    fn is_same_constant(&self, old: GlobalId, new: GlobalId, initial: &Initial, by_name: bool) -> bool {
        let (old_global, new_global) = (&self.module.globals[old], &self.module.globals[new]);
        let may_pair = match initial {
            Initial::Unknown => false,
            _ if old_global.name == new_global.name => true,
            Initial::Elsewhere => false,
            Initial::Value(_) | Initial::Image(_) => !by_name,
        };
        may_pair && self.conflict(old_global, new_global).is_none() && self.linked_initial(old) == *initial
    }

    /// The initial value, in a form that is equal when the contents are.
    fn linked_initial(&self, id: GlobalId) -> Initial {
        let mut initial = self.initial[id].clone();
        if let Initial::Image(image) = &mut initial {
            image.pointers.iter_mut().for_each(|pointer| pointer.target = self.target[pointer.target]);
            image.pointers.sort_by_key(|pointer| pointer.at);
            while image.bytes.pop_if(|byte| *byte == 0).is_some() {}
        }
        initial
    }

    /// Points every use at its target, and leaves an empty constant in place of each global that has been merged.
    fn redirect(self) {
        let blocks = self.module.functions.values_mut().flat_map(|function| function.blocks.values_mut());
        for inst in blocks.flat_map(|block| &mut block.insts) {
            if let Op::Global(global) = &mut inst.op {
                *global = self.target[*global];
            }
        }
        for (global, (id, &target)) in self.module.globals.values_mut().zip(self.target.iter()) {
            if id != target {
                let nothing = GlobalData::Memory { size: Some(0), image: Some(Image::default()) };
                *global = Global::new("", Sharing::Constant, nothing);
            } else if let GlobalData::Memory { image: Some(image), .. } = &mut global.data {
                image.pointers.iter_mut().for_each(|pointer| pointer.target = self.target[pointer.target]);
            }
        }
    }
}
