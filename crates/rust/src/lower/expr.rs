//! Expressions as values.

use std::sync::Arc;

use equiv_ir::Op;

use super::drop::ScopeKind;
use super::function::{Flow, Lowering, Typed};
use crate::tree::{ExprId, ExprKind, Member};
use crate::ty::{Kind, Ty};

impl Lowering<'_, '_> {
    pub(super) fn value(&mut self, id: ExprId) -> Flow {
        let (body, ty) = (self.body.clone(), self.ty(id));
        let kind = &body.expr(id).kind;
        let value = match *kind {
            _ if ty.flaw().is_some() => self.at(id, |this| this.unsupported(ty.flaw()?.as_str())),
            ExprKind::Int(bits) if ty.is_scalar() => Some(self.integer(bits, ty)),
            ExprKind::Local(_) | ExprKind::Field(..) | ExprKind::Deref(_) => {
                self.place(id, false).map(|it| self.take(&it))
            }
            _ => self.at(id, |this| this.dispatch(id, kind, ty)),
        }?;
        if ty.kind() == Kind::Never { self.unreachable() } else { Some(value) }
    }

    /// The value of an expression that inference took to be of type `ty`.
    pub(super) fn value_as(&mut self, id: ExprId, ty: Ty) -> Flow {
        let typed = Typed { value: self.value(id)?, ty: self.ty(id) };
        Some(self.adapt(typed, ty))
    }

    fn dispatch(&mut self, id: ExprId, kind: &ExprKind, ty: Ty) -> Flow {
        match *kind {
            ExprKind::Int(bits) => Some(self.unseen_literal(&format!("{}", bits as i128), ty)),
            ExprKind::Float(ref digits) => self.float(digits, ty),
            ExprKind::Bytes(ref bytes) => {
                let bytes: Arc<[u8]> = bytes[..].into();
                let value = self.emit(Op::Bytes(bytes.clone()), &[], ty);
                self.strings.insert(value, bytes);
                Some(value)
            }
            ExprKind::Function => Some(self.nothing),
            ExprKind::Const(item) => {
                let item = self.mono(item);
                self.constant(item, ty)
            }
            ExprKind::Borrow { mutable, place } => {
                let place = self.place(place, mutable)?;
                Some(self.borrow(&place, mutable)?.value)
            }
            ExprKind::Convert(operand) => self.operands(&[operand]).and_then(|it| self.convert(it[0], ty)),
            ExprKind::Cast(operand) => self.operands(&[operand]).and_then(|it| self.cast(it[0], ty)),
            ExprKind::Unary(op, operand) => self.operands(&[operand]).and_then(|it| self.unary(op, it[0], ty)),
            ExprKind::Binary(op, left, right) if op.is_comparison() => self.comparison(op, left, right),
            ExprKind::Binary(op, left, right) => {
                self.operands(&[left, right]).and_then(|it| self.binary(op, it[0], it[1], ty))
            }
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Let(..) => self.condition_value(id),
            ExprKind::Assign(place, value) => self.assign(place, value),
            ExprKind::AssignOp(op, place, value) => self.assign_op(op, place, value),
            ExprKind::Construct { variant, ref fields, rest } => self.literal(ty, variant, fields, rest),
            ExprKind::Array(ref elements) => {
                let elements: Vec<_> =
                    self.operands(elements)?.into_iter().map(|it| self.adapt(it, ty.arg(0))).collect();
                Some(self.emit(Op::Seq, &elements, ty))
            }
            ExprKind::Repeat(element) => self.repeat(element, ty),
            ExprKind::Closure(index) => self.make_closure(index, ty),
            ExprKind::Call(callee, ref args) => {
                let (args, callee) = (self.operands(args)?, self.mono(callee));
                self.call(callee, &args, ty)
            }
            ExprKind::Invoke { callee, access, ref args } => self.invoke(callee, access, args, ty),
            ExprKind::Unseen { callee, is_call, ref args, ref mentions } => {
                let (args, callee) = (self.operands(args)?, self.mono(callee));
                self.call_unseen(callee, is_call, &args, mentions, ty)
            }
            ExprKind::If(condition, then, otherwise) => self.if_else(condition, then, otherwise, ty),
            ExprKind::Match(subject, ref arms) => self.match_arms(subject, arms, ty),
            ExprKind::Loop(label, body) => self.endless_loop(label, body, ty),
            ExprKind::Block { label, ref stmts, tail } => self.block(label, stmts, tail, ty),
            ExprKind::Statement(inner) => self.in_scope(ScopeKind::Temporaries, |this| this.value(inner)),
            ExprKind::Unsafe(inner) => {
                self.unsafe_depth += 1;
                let value = self.value(inner);
                self.unsafe_depth -= 1;
                value
            }
            ExprKind::Break(label, value) => self.break_out(label, value),
            ExprKind::Continue(label) => self.continue_loop(label),
            ExprKind::Return(value) => {
                let value = self.value_as(value, self.output)?;
                self.leave_scopes(0);
                self.builder.ret(value);
                None
            }
            ExprKind::Unsupported(ref reason) => self.unsupported(reason),
            _ => self.place(id, false).map(|place| self.take(&place)),
        }
    }

    fn float(&mut self, digits: &str, ty: Ty) -> Flow {
        let bits = match ty.kind() {
            Kind::Float(32) => digits.parse().ok().map(|value: f32| value.to_bits().into()),
            Kind::Float(_) => digits.parse().ok().map(|value: f64| value.to_bits().into()),
            _ => return Some(self.unseen_literal(&format!("{digits} (a float)"), ty)),
        };
        match bits {
            Some(bits) => Some(self.emit(Op::Const(bits), &[], ty)),
            None => self.unsupported("this kind of number"),
        }
    }

    fn assign(&mut self, place: ExprId, value: ExprId) -> Flow {
        let ty = self.ty(place);
        let value = self.value_as(value, ty)?;
        let place = self.place(place, true)?;
        self.drop_place(&place);
        self.write(&place, value)?;
        self.set_present(&place, true);
        Some(self.nothing)
    }

    /// A struct, a variant or a tuple from all its fields.
    pub(super) fn construct(&mut self, ty: Ty, variant: u32, fields: &[Typed]) -> Flow {
        let layout = self.unit.layout(ty);
        let Some(types) = layout.get(variant as usize) else { return self.unsupported("a literal of this type") };
        let values: Vec<_> = fields.iter().zip(types).map(|(&field, &ty)| self.adapt(field, ty)).collect();
        Some(match values[..] {
            [only] if self.unit.is_transparent(ty) => only,
            _ => self.emit(if self.unit.db.is_enum(ty) { Op::Variant(variant) } else { Op::Struct }, &values, ty),
        })
    }

    fn literal(&mut self, ty: Ty, variant: u32, written: &[(u32, ExprId)], rest: Option<ExprId>) -> Flow {
        let ids: Vec<ExprId> = written.iter().map(|&(_, id)| id).collect();
        let operands = self.operands(&ids)?;
        let mut fields: Vec<(u32, Typed)> = written.iter().map(|&(index, _)| index).zip(operands.clone()).collect();
        if let Some(rest) = rest {
            let rest = self.after_operands(&operands, |this| this.place(rest, false))?;
            for (ty, field) in self.unit.layout(ty).concat().into_iter().zip(0..) {
                if written.iter().all(|&(index, _)| index != field) {
                    let part = self.member(&rest, Member { variant, field }, ty);
                    fields.push((field, Typed { value: self.take(&part), ty }));
                }
            }
        }
        fields.sort_by_key(|&(index, _)| index);
        self.construct(ty, variant, &fields.into_iter().map(|(_, field)| field).collect::<Vec<_>>())
    }

    fn repeat(&mut self, element: ExprId, ty: Ty) -> Flow {
        let value = self.value_as(element, ty.arg(0))?;
        match ty.arg(1).kind() {
            // A constant is instantiated once for each element.
            Kind::Const(0) if matches!(self.body.expr(element).kind, ExprKind::Const(_)) => {}
            Kind::Const(0) => self.drop_value(Typed { value, ty: ty.arg(0) }),
            Kind::Unknown => return self.unsupported("an array of unknown length"),
            _ => {}
        }
        let length = self.const_argument(ty.arg(1), Ty::usize());
        Some(self.emit(Op::SeqRepeat, &[value, length], ty))
    }
}
