//! When in a program's life a call is made, which decides what its globals hold.
//!
//! Globals that both sides have may hold anything. One that a side lacks, such as a new cache, may hold only what
//! earlier calls can leave there, so the search starts from the initial values and goes on call by call.

use std::rc::Rc;

use equiv_ir::interp::{Access, Class, Datum, Environment, Input, Owner, Pointer, Request, Run, Scalar, Word};
use equiv_ir::{GlobalId, TypeId};

use crate::Side;
use crate::pair::{Initial, Pair};

#[derive(Clone, Debug)]
pub(super) enum Moment {
    /// Globals are a part of the input.
    Any,
    /// Each side's globals hold their initial values.
    First,
    /// The same, but for the globals and bytes that earlier calls have changed.
    Later(Rc<Input>),
}

impl Moment {
    /// The moment after two runs that have returned alike, unless they leave pointers behind.
    pub fn after(&self, pair: &Pair, runs: &[Run; 2], environment: &mut dyn Environment) -> Option<Self> {
        let mut changed = match self {
            Self::Any => return None,
            Self::First => Input::default(),
            Self::Later(changed) => Input::clone(changed),
        };
        for (run, side) in runs.iter().zip([Side::Old, Side::New]) {
            for (&origin, output) in &run.cells {
                if let (Owner::Global(global), 0) = origin {
                    changed.globals.insert(global, output.value.clone());
                }
            }
            let start = &mut Start { pair, side, moment: self, rest: environment };
            let stores = pair.globals.iter().flat_map(|&(id, _)| run.memory.stores(Pointer::into_global(id, 0).object));
            for (at, len, class) in stores {
                let word = run.memory.read(Access { at, len, ty: None }, start);
                if class == Class::Ptr && word.bits != 0 {
                    return None;
                }
                for index in 0..len {
                    let byte = Scalar { len: 1, ty: None, word: Some(word.byte(index)) };
                    changed.memory.insert(at.plus(index).address(), byte);
                }
            }
        }
        Some(Self::Later(Rc::new(changed)))
    }
}

/// Answers for the globals of one side where the moment decides them, and passes all else on.
pub(super) struct Start<'a> {
    pub pair: &'a Pair,
    pub side: Side,
    pub moment: &'a Moment,
    pub rest: &'a mut dyn Environment,
}

impl<'a> Start<'a> {
    fn initial(&self, global: GlobalId) -> Option<&'a Initial> {
        let globals = if matches!(self.moment, Moment::Any) { &[] } else { &self.pair.globals[..] };
        globals.iter().find(|(id, _)| *id == global).map(|(_, pair)| pair.initial(self.side))
    }

    fn changed(&self) -> Option<&'a Input> {
        if let Moment::Later(changed) = self.moment { Some(changed) } else { None }
    }
}

impl Environment for Start<'_> {
    fn argument(&mut self, index: usize, ty: TypeId) -> Datum {
        self.rest.argument(index, ty)
    }

    fn alias(&mut self, index: usize) -> Option<usize> {
        self.rest.alias(index)
    }

    fn global(&mut self, global: GlobalId, ty: TypeId) -> Datum {
        match (self.changed().and_then(|changed| changed.globals.get(&global)), self.initial(global)) {
            (Some(value), _) | (_, Some(Initial::Value(value))) => value.clone(),
            _ => self.rest.global(global, ty),
        }
    }

    fn object_size(&mut self, object: u16) -> u64 {
        self.rest.object_size(object)
    }

    fn initial_bytes(&mut self, access: Access) -> Word {
        let mut word = match access.at.global(self.pair.module.globals.len()).and_then(|global| self.initial(global)) {
            Some(Initial::Image(image)) => image.read(access.at.offset, access.len),
            _ => self.rest.initial_bytes(access),
        };
        let start = access.at.address();
        for (address, byte) in
            self.changed().into_iter().flat_map(|changed| changed.memory.range(start..start + access.len))
        {
            word.set_byte(address - start, byte.word.unwrap_or_default());
        }
        word
    }

    fn result(&mut self, request: Request<'_>) -> Datum {
        self.rest.result(request)
    }

    fn lent(&mut self, event: usize, position: usize, ty: TypeId, before: &Datum) -> Option<Datum> {
        self.rest.lent(event, position, ty, before)
    }

    fn written_bytes(&mut self, event: usize, access: Access) -> (Word, u16) {
        let global = access.at.global(self.pair.module.globals.len());
        if global.is_some_and(|global| self.pair.is_hidden(global)) {
            return (Word::default(), 0);
        }
        self.rest.written_bytes(event, access)
    }
}
