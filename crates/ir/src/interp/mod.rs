//! The interpreter. It shares nothing with the solver, so a difference that it shows does not rest on that.
//!
//! An [`Interpreter`] runs a function on what an [`Environment`] gives it, and returns a [`Run`]. A [`Recorder`] keeps
//! the answers as an [`Input`], so that another function can be run on the same.

mod access;
mod aggregate;
mod boundary;
mod code;
mod datum;
mod environment;
mod float;
mod input;
mod integer;
mod libm;
mod machine;
mod memory;
mod object;
mod place;
mod pointer;
mod repeat;
mod restrict;
mod run;
mod sequence;
#[cfg(test)]
mod tests;
mod text;
mod view;

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

pub use datum::{Datum, Fields};
pub use environment::{Access, Environment, Request};
pub use float::{decode_float, encode_float};
pub use input::{Contents, Input, Recorder, Reply, Scalar, Zeros};
pub use integer::{mask, signed};
pub use object::Class;
pub use place::Place;
pub use pointer::{Pointer, Word};
pub use run::{Decision, Event, ExternCall, Observer, Origin, Outcome, Output, Owner, Run, Settings};
pub use sequence::Sequence;
pub use view::MemoryView;

use crate::{FunctionId, GlobalData, GlobalId, Image, Module, Sharing, Table, Type, TypeId, Types};
use code::Code;
use machine::Machine;

/// Runs the functions of one module. It prepares each on first use, so keep it for many runs.
pub struct Interpreter<'m> {
    module: &'m Module,
    code: Table<FunctionId, OnceCell<Code<'m>>>,
    sites: Cell<usize>,
    /// Whether a value of each type can hold a reference or pointer.
    holds_addresses: Table<TypeId, bool>,
    /// The values of the constant globals that have been worked out, for release and debug builds.
    constants: Table<GlobalId, [OnceCell<Datum>; 2]>,
    /// The contents of the constant globals in memory.
    images: Table<GlobalId, Option<Arc<Image>>>,
}

impl<'m> Interpreter<'m> {
    /// An interpreter for a module that is well formed.
    pub fn new(module: &'m Module) -> Self {
        let images = module.globals.values().map(|global| match (&global.data, global.sharing) {
            (GlobalData::Memory { image, .. }, Sharing::Constant) => image.clone().map(Arc::new),
            _ => None,
        });
        Self {
            module,
            code: module.functions.ids().map(|_| OnceCell::new()).collect(),
            sites: Cell::new(0),
            holds_addresses: holds_addresses(&module.types),
            constants: module.globals.ids().map(|_| Default::default()).collect(),
            images: images.collect(),
        }
    }

    /// Runs a function on these arguments. All else that it asks for is [`Zeros`].
    pub fn call(&self, function: FunctionId, arguments: &[Datum], settings: Settings) -> Run {
        let (types, input) = (&self.module.types, &mut Input::new(arguments.to_vec()));
        self.run(function, &mut Recorder { types, input, source: &mut Zeros(types) }, settings)
    }

    /// Runs a function. The environment must give the same answer each time it is asked the same.
    pub fn run(&self, function: FunctionId, environment: &mut dyn Environment, settings: Settings) -> Run {
        Machine::new(self, environment, None, settings).run(function)
    }

    /// Runs a function, and tells an observer of each decision.
    pub fn observe(
        &self,
        function: FunctionId,
        environment: &mut dyn Environment,
        settings: Settings,
        observer: &mut dyn Observer,
    ) -> Run {
        Machine::new(self, environment, Some(observer), settings).run(function)
    }

    fn code(&self, function: FunctionId) -> &Code<'m> {
        self.code[function].get_or_init(|| {
            let code = Code::new(&self.module.types, &self.module.functions[function], self.sites.get());
            self.sites.set(code.first_site + code.lines.len());
            code
        })
    }
}

fn holds_addresses(types: &Types) -> Table<TypeId, bool> {
    let mut holds: Table<TypeId, bool> =
        types.iter().map(|(_, ty)| matches!(ty, Type::Ref(_) | Type::Ptr(_))).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, _) in types.iter() {
            if !holds[id] && types.parts(id).into_iter().any(|part| holds[part]) {
                (holds[id], changed) = (true, true);
            }
        }
    }
    holds
}
