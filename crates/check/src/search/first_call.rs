//! The environment of a program's first call, in which each side's globals hold their own initial values.

use equiv_ir::interp::{Access, Datum, Environment, Request, Word};
use equiv_ir::{GlobalId, TypeId};

use crate::Side;
use crate::pair::{Initial, Pair};

/// Answers for the globals of one side if this is the first call, and passes all else on.
pub(super) struct Start<'a> {
    pub pair: &'a Pair,
    pub side: Side,
    pub first_call: bool,
    pub rest: &'a mut dyn Environment,
}

impl<'a> Start<'a> {
    fn initial(&self, global: GlobalId) -> Option<&'a Initial> {
        let globals = if self.first_call { &self.pair.globals[..] } else { &[] };
        globals.iter().find(|(id, _)| *id == global).map(|(_, pair)| pair.initial(self.side))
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
        match self.initial(global) {
            Some(Initial::Value(value)) => value.clone(),
            _ => self.rest.global(global, ty),
        }
    }

    fn object_size(&mut self, object: u16) -> u64 {
        self.rest.object_size(object)
    }

    fn initial_bytes(&mut self, access: Access) -> Word {
        match access.at.global(self.pair.module.globals.len()).and_then(|global| self.initial(global)) {
            Some(Initial::Image(image)) => image.read(access.at.offset, access.len),
            _ => self.rest.initial_bytes(access),
        }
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
