//! Expressions: their values, their side effects, and the branches of the conditional operators.

use equiv_ir::{self as ir, FaultKind, FloatOp, Op, Value};

use super::frame::{Part, Parts};
use super::order::Outcome;
use super::{Frame, NO_RESULT};
use crate::tree::{Expr, ExprKind, Node, Place, PlaceKind, Update};
use crate::types::Type;

impl Frame<'_, '_> {
    /// The value of an expression. If it is a scalar, it has been checked to be defined.
    pub(super) fn value(&mut self, expr: &Expr) -> Parts {
        self.at(expr.span, |frame| {
            let parts = frame.unchecked_value(expr, true);
            if !expr.ty.is_scalar() {
                return parts;
            }
            if let Some(defined) = parts.first().and_then(|part| part.defined) {
                frame.require(defined, &frame.describe_undefined(expr));
            }
            vec![parts.first().map_or_else(|| frame.zero(&expr.ty), |part| part.value).into()]
        })
    }

    fn describe_undefined(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Call(..) => NO_RESULT.into(),
            ExprKind::Read(place)
                if let PlaceKind::Local(id) = place.kind
                    && let Some(name) = &self.body.locals[id.0].name =>
            {
                format!("`{name}` is read before it is initialised")
            }
            _ => "a value is read before it is initialised".into(),
        }
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Value {
        let parts = self.value(expr);
        self.only(&parts, &expr.ty)
    }

    /// The one leaf of a scalar, which must be defined.
    pub(super) fn only(&mut self, parts: &[Part], ty: &Type) -> Value {
        let Some(part) = parts.first() else { return self.zero(ty) };
        part.defined.into_iter().for_each(|defined| self.require(defined, "a value is read before it is initialised"));
        part.value
    }

    /// Evaluates an expression for its side effects. `(void)x` does not read `x`, unless that is volatile.
    pub(super) fn discard(&mut self, expr: &Expr) {
        self.at(expr.span, |frame| match &expr.kind {
            ExprKind::Read(place) if !place.ty.qualifiers.volatile => drop(frame.location(place)),
            _ => drop(frame.unchecked_value(expr, false)),
        });
    }

    fn unchecked_value(&mut self, expr: &Expr, wanted: bool) -> Parts {
        let scalar = match &expr.kind {
            ExprKind::Constant(constant) => self.constant(*constant, &expr.ty),
            ExprKind::Read(place) => {
                let location = self.location(place);
                return self.load(&location, &place.ty, place.is_bit_field());
            }
            ExprKind::AddressOf(place) => self.address_of(place),
            ExprKind::Convert(operand) if expr.ty.is_void() => return self.value_if(false, operand),
            ExprKind::Convert(operand) => {
                self.note_conversion(&operand.ty, &expr.ty);
                let value = self.scalar(operand);
                self.convert(value, &operand.ty, &expr.ty)
            }
            ExprKind::Negate(operand) => {
                let value = self.scalar(operand);
                self.like_first(Op::Float(FloatOp::Neg), &[value])
            }
            ExprKind::Binary(operator, operands) => {
                let values = self.pair(operands);
                self.arithmetic(*operator, values, operands)
            }
            ExprKind::Compare(relation, operands) => {
                let values = self.pair(operands);
                self.compare(*relation, values, &operands[0].ty)
            }
            ExprKind::Offset { operands, scale, backwards } => {
                let values = self.pair(operands);
                self.offset(values, &operands[1], *scale, *backwards)
            }
            ExprKind::Distance { operands, scale } => {
                let values = self.pair(operands);
                self.distance(values, *scale)
            }
            ExprKind::Conditional(operands) => return self.conditional(operands, wanted),
            ExprKind::Sequence(operands) => {
                self.sequenced(|frame| frame.discard(&operands[0]));
                return self.value_if(wanted, &operands[1]);
            }
            ExprKind::Assign(place, value) => return self.assign(place, value, wanted),
            ExprKind::Update(update) => self.update(update),
            ExprKind::Old => return self.update.iter().map(|[old, _]| (*old).into()).collect(),
            ExprKind::Operand => return self.update.iter().map(|[_, operand]| (*operand).into()).collect(),
            ExprKind::Call(callee, arguments) => return self.call(callee, arguments, &expr.ty, wanted),
            ExprKind::Block(scope, statements, result) => {
                return self.in_scope(*scope, |frame| {
                    frame.statements(statements, usize::MAX);
                    result
                        .as_ref()
                        .map(|result| frame.sequenced(|frame| frame.value_if(wanted, result)))
                        .unwrap_or_default()
                });
            }
            ExprKind::Unsupported(refusal) => {
                self.refuse(refusal);
                self.zero(&expr.ty)
            }
        };
        vec![scalar.into()]
    }

    fn value_if(&mut self, wanted: bool, expr: &Expr) -> Parts {
        if wanted {
            return self.value(expr);
        }
        self.discard(expr);
        Parts::new()
    }

    /// The values of operands whose order is open.
    pub(super) fn operands(&mut self, operands: &[Expr]) -> Vec<Parts> {
        let nodes: Vec<Node> = operands.iter().map(Node::Expr).collect();
        self.in_any_order(&nodes, FaultKind::Undefined).into_iter().map(Outcome::parts).collect()
    }

    fn pair(&mut self, operands: &[Expr; 2]) -> [Value; 2] {
        let values = self.operands(operands);
        [0, 1].map(|at| self.only(&values[at], &operands[at].ty))
    }

    /// Ends the block with a test of a `_Bool`.
    pub(super) fn branch(&mut self, condition: &Expr, then: ir::Block, otherwise: ir::Block) {
        let choose = |value: i128| if value == 0 { otherwise } else { then };
        match &condition.kind {
            ExprKind::Constant(constant) => self.builder.jump(choose(constant.is_true().into())),
            ExprKind::Conditional(operands) => {
                let [test, arms @ ..] = &**operands;
                let blocks = [0, 1].map(|at| arms[at].integer().map_or_else(|| self.builder.block(), choose));
                self.branch(test, blocks[0], blocks[1]);
                for (arm, block) in arms.iter().zip(blocks).filter(|(arm, _)| arm.integer().is_none()) {
                    self.builder.switch_to(block);
                    self.branch(arm, then, otherwise);
                }
            }
            _ => {
                let holds = self.sequenced(|frame| frame.scalar(condition));
                self.at(condition.span, |frame| frame.builder.branch(holds, then, otherwise));
            }
        }
    }

    fn conditional(&mut self, [condition, arms @ ..]: &[Expr; 3], wanted: bool) -> Parts {
        if let [Some(then), Some(otherwise)] = [0, 1].map(|at| arms[at].constant()) {
            let holds = self.sequenced(|frame| frame.scalar(condition));
            if arms[0].ty == condition.ty && !then.is_true() && otherwise.is_true() {
                return vec![self.not(holds).into()];
            }
            let [then, otherwise] = [then, otherwise].map(|constant| self.constant(constant, &arms[0].ty));
            return vec![self.select(holds, then, otherwise).into()];
        }
        let leaves = if wanted { self.leaves(&arms[0].ty) } else { Vec::new() };
        let types: Vec<_> =
            leaves.iter().map(|leaf| [self.lowering.scalar_type(&leaf.ty), self.types().bool()]).collect();
        let merged: Vec<_> = types.into_iter().map(|pair| pair.map(|ty| self.builder.variable(None, ty))).collect();
        let [then, otherwise, after] = [(); 3].map(|()| self.builder.block());
        self.branch(condition, then, otherwise);
        for (arm, block) in arms.iter().zip([then, otherwise]) {
            self.builder.switch_to(block);
            for (part, [value, defined]) in self.value_if(wanted, arm).into_iter().zip(&merged) {
                self.builder.set(*value, part.value);
                self.builder.set(*defined, part.defined.unwrap_or(self.flag(true)));
            }
            self.builder.jump(after);
        }
        self.builder.switch_to(after);
        let read = |[value, defined]: [ir::Variable; 2]| Part {
            value: self.builder.get(value),
            defined: Some(self.builder.get(defined)),
        };
        merged.into_iter().map(read).collect()
    }

    fn assign(&mut self, place: &Place, value: &Expr, wanted: bool) -> Parts {
        let mark = self.mark();
        let operand = match &value.kind {
            ExprKind::Read(source) if !wanted && self.is_bulky(&place.ty) => Node::Place(source),
            _ => Node::Expr(value),
        };
        let (target, outcome) = self.place_and_value(place, operand);
        self.final_access(mark, false, |frame| match &outcome {
            Outcome::Place(source) => frame.copy(&target, source, &place.ty),
            Outcome::Value(parts) => frame.store(&target, &place.ty, place.is_bit_field(), parts),
        });
        outcome.parts()
    }

    /// To a call in its operand, a compound assignment is a single step (C11 6.5.16.2), so it reads after that call.
    fn update(&mut self, Update { place, operand, value, yields_old }: &Update) -> Value {
        let mark = self.mark();
        let (target, outcome) = self.place_and_value(place, Node::Expr(operand));
        let operand = self.only(&outcome.parts(), &operand.ty);
        self.final_access(mark, true, |frame| {
            let old = frame.load_scalar(&target, &place.ty, place.is_bit_field());
            frame.update = Some([old, operand]);
            let new = frame.scalar(value);
            frame.store(&target, &place.ty, place.is_bit_field(), &[new.into()]);
            if *yields_old { old } else { new }
        })
    }
}
