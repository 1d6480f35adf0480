//! Externs: the operations that are not in sight.
//!
//! Two externs are the same when their names are, so a name spells out all that the operation depends on: what is
//! called, at which types, and a digest of any of the crate's own code that it could call in turn. The part before
//! the first `: fn(` is for people.
//!
//! An extern may keep a mutable reference that it is lent, and write through it in later calls. That is sound all the
//! same: the lender cannot look until the borrow ends, so the first call may be taken to leave the final value there.

use equiv_ir::{Chooser, Extern, Op, Value};

use super::function::{Flow, Lowering, Typed};
use super::types::Property;
use crate::items::DefId;
use crate::name::Name;
use crate::ty::{Kind, Ty, has};

/// How much is known of an extern.
#[derive(Clone, Copy, PartialEq)]
enum Nature {
    /// A function of its arguments.
    Pure,
    Unseen,
    /// The caller supplies it.
    Chosen,
    /// A constant that the caller supplies.
    ChosenConstant,
}

/// A path without the tags, such as `@5a3de948`, that tell apart what may be different things of one name.
fn without_digests(path: &str) -> String {
    let mut pieces = path.split_inclusive(['@', '#']);
    let mut readable = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|digit: char| digit.is_ascii_hexdigit());
        let is_tag = piece.len() - rest.len() > 5;
        if is_tag {
            readable.pop();
        }
        readable += if is_tag { rest } else { piece };
    }
    readable
}

impl Lowering<'_, '_> {
    fn emit_extern(&mut self, callee: Ty, nature: Nature, args: &[Typed], mentions: &[DefId], output: Ty) -> Value {
        let db = self.unit.db;
        let inputs: Vec<Ty> = args.iter().map(|arg| arg.ty).collect();
        let signature = Ty::function(&inputs, output);
        let whole = Ty::tuple(&[Ty::tuple(callee.args()), Ty::tuple(signature.args())]);
        self.unit.open_dynamic_types(whole);
        // What the caller's code does with a closure is not the caller's alone to choose.
        let is_code = |ty: Ty| matches!(ty.kind(), Kind::Closure(..) | Kind::Item(_) | Kind::Dyn | Kind::FnPtr);
        let passes_code = inputs.iter().skip(1).any(|input| input.find(&mut |ty| is_code(ty)).is_some());
        let is_chosen = matches!(nature, Nature::Chosen | Nature::ChosenConstant)
            && !passes_code
            && !self.unit.exposes_model(&[output], &inputs)
            && !self.unit.has(output, Property::HoldsOpenLength);
        let is_pure = matches!(nature, Nature::Pure | Nature::ChosenConstant);
        let digest = if is_chosen {
            None
        } else if self.only_sees_memory(callee, &inputs) {
            db.layout_digest(whole)
        } else {
            db.code_digest(Ty::tuple(&[callee, signature]), mentions)
        };
        let exact = db.show_exactly(callee);
        let readable = without_digests(&exact);
        let digest = if readable == exact { digest } else { Some(crate::digest::of(&(exact, digest))) };
        let mut name = format!("{readable}: {}", db.show_exactly(signature));
        name.extend(digest.map(|digest| format!(" #{digest:x}")));
        let lends = inputs.iter().any(|&ty| self.unit.has(ty, Property::HoldsPointer));
        self.note_raw_pointers(callee, &inputs, output, is_pure);
        // A shared reference can be kept, and used while its lender looks.
        let may_keep = !is_chosen && (args.len() > 1 || self.unit.has(output, Property::HoldsOpaque));
        let lends_cell = may_keep && inputs.iter().any(|&ty| self.unit.has(ty, Property::SharesCell));
        if lends_cell || self.unit.has(output, Property::SharesCell) {
            self.builder.fault(equiv_ir::FaultKind::Unsupported, "a `Cell` that is shared with opaque code");
        }
        let pure = is_pure && !lends && !self.unit.has(output, Property::HoldsPointer);
        let id = *self.unit.externs.entry(name).or_insert_with_key(|name| {
            let mut operation = Extern::new(name, if is_chosen { Chooser::Caller } else { Chooser::Unseen });
            operation.pure = pure;
            self.unit.module.externs.push(operation)
        });
        let values: Vec<Value> = args.iter().map(|arg| arg.value).collect();
        self.emit(Op::CallExtern(id), &values, output)
    }

    fn named_extern(&mut self, name: &str, nature: Nature, args: &[Typed], output: Ty) -> Value {
        self.emit_extern(Kind::Foreign(Name::new(name)).into(), nature, args, &[], output)
    }

    fn finished(&mut self, value: Value, output: Ty) -> Flow {
        if output.kind() == Kind::Never {
            self.stop(equiv_ir::FaultKind::Exit, "a call never returns")
        } else {
            Some(value)
        }
    }

    /// Calls code that is not in sight. If it belongs to `supplier`, that type may be the caller's to choose.
    pub(super) fn call_extern(&mut self, callee: Ty, supplier: Option<Ty>, args: &[Typed], output: Ty) -> Flow {
        let db = self.unit.db;
        let is_chosen = supplier.is_some_and(|ty| match ty.kind() {
            Kind::Param(..) | Kind::Projection(_) => !ty.has(has::FOREIGN | has::UNKNOWN),
            Kind::Dyn | Kind::FnPtr => self.unit.is_from_caller(ty),
            _ => false,
        });
        let is_chosen = is_chosen && !output.has(has::UNKNOWN)
            || matches!(callee.kind(), Kind::Item(id) if self.unit.db.is_foreign_function(id));
        let nature = match callee.kind() {
            Kind::Item(id) if db.is_constant(id) && is_chosen => Nature::ChosenConstant,
            Kind::Item(id) if db.is_constant(id) || db.def(id).in_model && db.def(id).has_attr("pure") => Nature::Pure,
            Kind::Item(id)
                if db.def(id).has_attr("pure_if_plain")
                    && !self.unit.has(Ty::tuple(callee.args()), Property::RunsOwnCode) =>
            {
                Nature::Pure
            }
            _ if is_chosen => Nature::Chosen,
            _ => Nature::Unseen,
        };
        let value = self.emit_extern(callee, nature, args, &[], output);
        self.finished(value, output)
    }

    /// Calls something of which only the name is known, or uses such a constant or constructor.
    pub(super) fn call_unseen(
        &mut self,
        callee: Ty,
        is_call: bool,
        args: &[Typed],
        mentions: &[DefId],
        output: Ty,
    ) -> Flow {
        // In unsafe code, a name may be that of a mutable static.
        let nature = if is_call || self.unsafe_depth > 0 { Nature::Unseen } else { Nature::Pure };
        let value = self.emit_extern(callee, nature, args, mentions, output);
        self.finished(value, output)
    }

    /// A reference to a field, an element or the target of something unseen.
    pub(super) fn unseen_place(&mut self, name: Name, args: &[Typed], ty: Ty) -> Flow<Typed> {
        let base = args[0].ty;
        let is_plain_field = name.as_str().starts_with('.') && matches!(base.arg(0).kind(), Kind::Foreign(_));
        if is_plain_field && ty.kind() != base.kind() {
            return self.unsupported("a write to a field through an opaque type");
        }
        let value =
            self.named_extern(name.as_str(), if is_plain_field { Nature::Pure } else { Nature::Unseen }, args, ty);
        Some(Typed { value, ty })
    }

    /// What a pattern finds out about a value. One of an unknown type may be a reference to something that changes.
    pub(super) fn inspect_unseen(&mut self, name: &str, subject: Typed, output: Ty) -> Value {
        let nature = if subject.ty.has(has::UNKNOWN) { Nature::Unseen } else { Nature::Pure };
        self.named_extern(name, nature, &[subject], output)
    }

    /// A number whose type is not known.
    pub(super) fn unseen_literal(&mut self, text: &str, ty: Ty) -> Value {
        self.named_extern(text, Nature::Pure, &[], ty)
    }

    /// A value that something not in sight decides once and for all, with the crate's items that go into it.
    pub(super) fn unseen_constant(&mut self, name: Ty, mentions: &[DefId], ty: Ty) -> Value {
        self.emit_extern(name, Nature::Pure, &[], mentions, ty)
    }

    /// The value of a const parameter.
    pub(super) fn chosen_constant(&mut self, param: Ty, ty: Ty) -> Value {
        self.emit_extern(param, Nature::ChosenConstant, &[], &[], ty)
    }

    pub(super) fn convert_unseen(&mut self, operand: Typed, ty: Ty) -> Value {
        self.inspect_unseen("coerce", operand, ty)
    }

    pub(super) fn cast_unseen(&mut self, operand: Typed, ty: Ty) -> Value {
        self.named_extern("as", Nature::Pure, &[operand], ty)
    }

    /// A value as one of `ty`, which inference took its type to be. They differ only where unseen code hid one.
    pub(super) fn adapt(&mut self, typed: Typed, ty: Ty) -> Value {
        let is_unseen = typed.ty.has(has::UNKNOWN | has::FOREIGN) || ty.has(has::UNKNOWN | has::FOREIGN);
        if typed.ty != ty && is_unseen { self.convert_unseen(typed, ty) } else { typed.value }
    }
}
