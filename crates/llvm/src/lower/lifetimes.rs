//! `llvm.lifetime.start` and `llvm.lifetime.end`. Outside its lifetime an object holds poison, and a write is undefined.

use equiv_ir::{FaultKind, Op, Value, Variable};

use super::calls::Site;
use super::{Flow, Frame, unsupported};
use crate::analysis::{Access, MemoryEffects, Origin, is_lifetime_marker, writes_through_loaded_pointer};
use crate::ast::{Attributes, Function, Opcode, Operand, Operation, Type};

const DEAD_WRITE: &str = "a write to a stack object outside its lifetime";

/// A stack object that has markers.
#[derive(Clone, Copy)]
pub(super) struct Lifetime<'a> {
    name: &'a str,
    has_start: bool,
    is_dead: Variable,
    address: Variable,
}

impl<'a> Frame<'a, '_> {
    pub(super) fn declare_lifetimes(&mut self) {
        let markers = self.function.insts().filter(|inst| is_lifetime_marker(&inst.operation));
        for (marker, arguments) in markers.filter_map(|inst| inst.operation.direct_call()) {
            let Some(name) = arguments.last().and_then(Operand::local) else { continue };
            let has_start = marker.starts_with("llvm.lifetime.start");
            if let Some(known) = self.lifetimes.iter_mut().find(|known| known.name == name) {
                known.has_start |= has_start;
                continue;
            }
            let [is_dead, address] = [self.no, self.constant(0, &Type::Ptr).value].map(|initial| {
                let variable = self.builder.variable(None, self.builder.type_of(initial));
                self.builder.set(variable, initial);
                variable
            });
            self.lifetimes.push(Lifetime { name, has_start, is_dead, address });
        }
    }

    fn lifetime(&self, name: &str) -> Option<Lifetime<'a>> {
        self.lifetimes.iter().copied().find(|lifetime| lifetime.name == name)
    }

    /// An object whose lifetime has a start is dead until then. A slot has no address.
    pub(super) fn note_alloca(&mut self, name: &str, address: Option<Value>) {
        self.end_loan(name);
        if let Some(lifetime) = self.lifetime(name) {
            self.builder.set(lifetime.is_dead, if lifetime.has_start { self.yes } else { self.no });
            address.into_iter().for_each(|address| self.builder.set(lifetime.address, address));
        }
    }

    pub(super) fn lifetime_marker(&mut self, object: &'a Operand, is_end: bool) -> Flow<()> {
        if let Some(lifetime) = object.local().and_then(|name| self.lifetime(name)) {
            self.builder.set(lifetime.is_dead, if is_end { self.yes } else { self.no });
        }
        if let Some(slot) = self.origins.slot(object) {
            return self.reset_slot(slot, is_end);
        }
        let definition =
            self.function.insts().find(|inst| inst.name.is_some() && inst.name.as_deref() == object.local());
        match definition.map(|inst| (&inst.operation.opcode, &inst.operation.operands[..])) {
            Some((Opcode::Alloca(ty), [])) => {
                let (pointer, size) = (self.scalar(object)?.value, self.size_of(ty).map(|size| self.size(size))?);
                self.fill_undefined(pointer, size, is_end);
                self.end_loan(object.local().unwrap_or_default());
                Ok(())
            }
            _ => unsupported("the lifetime of something other than a fixed `alloca`"),
        }
    }

    pub(super) fn require_live_slot(&mut self, slot: &str) {
        if let Some(lifetime) = self.lifetime(slot) {
            let is_dead = self.builder.get(lifetime.is_dead);
            self.forbid(is_dead, FaultKind::Undefined, DEAD_WRITE);
        }
    }

    /// Checks a write to `address`, the value of `pointer`, that happens if `happens` holds.
    pub(super) fn require_live(&mut self, pointer: &'a Operand, address: Value, happens: Value) {
        let is_dead = self.points_at_dead(pointer, address);
        let is_broken = self.and(happens, is_dead);
        self.forbid(is_broken, FaultKind::Undefined, DEAD_WRITE);
    }

    fn points_at_dead(&mut self, pointer: &'a Operand, address: Value) -> Value {
        let mut origins = self.origins.of(pointer);
        if origins.contains(&Origin::Unknown) {
            origins.extend(self.origins.captured.iter().copied());
        }
        let mut any = self.no;
        for lifetime in self.lifetimes.clone().into_iter().filter(|own| origins.contains(&Origin::Stack(own.name))) {
            let (is_dead, object) = (self.builder.get(lifetime.is_dead), self.builder.get(lifetime.address));
            let is_this = self.test(Op::SameObject, &[address, object]);
            let found = self.and(is_dead, is_this);
            any = self.or(any, found);
        }
        any
    }

    fn is_in_frame(&self, origin: &Origin) -> bool {
        matches!(origin, Origin::Stack(_))
            || matches!(origin, Origin::Param(at) if self.function.params[*at].attributes.has("byval"))
    }

    pub(super) fn note_escapes(&mut self, operation: &'a Operation) {
        if self.origins.captured_by(operation, self.lowering.file).iter().any(|origin| self.is_in_frame(origin)) {
            self.builder.set(self.has_escaped, self.yes);
        }
    }

    /// `tail` promises that the callee leaves the caller's stack alone.
    pub(super) fn check_tail_call(&mut self, site: &Site<'a>) -> Flow<()> {
        let effects = MemoryEffects::of(&site.attributes);
        let lends = |(argument, own): &(&'a Operand, Attributes)| {
            !own.has("byval") && self.origins.of(argument).iter().any(|origin| self.is_in_frame(origin))
        };
        if effects.arguments != Access::NONE && site.arguments.iter().any(lends) {
            return unsupported("a `tail` call that is given a stack object");
        }
        if effects.other != Access::NONE && !self.lowering.is_old() {
            let has_escaped = self.builder.get(self.has_escaped);
            self.forbid(has_escaped, FaultKind::Unsupported, "a `tail` call after a stack object has escaped");
        }
        Ok(())
    }

    /// A callee does not know which of its caller's objects are dead, so it must have no way to write one.
    pub(super) fn check_lifetimes_at_call(&mut self, site: &Site<'a>, callee: Option<&'a Function>) {
        const REACHED: &str = "a call that may write to a stack object outside its lifetime";
        for ((argument, _), lanes) in site.arguments.iter().zip(&site.values) {
            if let (Type::Ptr, [lane]) = (&argument.ty, &lanes[..]) {
                let is_dead = self.points_at_dead(argument, lane.value);
                self.forbid(is_dead, FaultKind::Unsupported, REACHED);
            }
        }
        let mut captured = self.lifetimes.clone();
        captured.retain(|lifetime| self.origins.captured.contains(&Origin::Stack(lifetime.name)));
        if !captured.is_empty()
            && callee.is_some_and(|callee| writes_through_loaded_pointer(self.lowering.file, callee))
        {
            for lifetime in captured {
                let is_dead = self.builder.get(lifetime.is_dead);
                self.forbid(is_dead, FaultKind::Unsupported, REACHED);
            }
        }
    }
}
