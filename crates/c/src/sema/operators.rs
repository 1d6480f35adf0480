//! The operators (C11 6.5.3 to 6.5.16): their operand types, their result types, and their folding.

use lang_c::ast::BinaryOperator as B;

use super::declarations::is_variable_array;
use super::{Result, Sema, refuse};
use crate::constant::Constant;
use crate::syntax::Span;
use crate::tree::{Expr, ExprKind, Operator, Place, PlaceKind, Relation, Update};
use crate::types::{Int, Kind, Length, Type};

/// The arithmetic of an operator or of its compound assignment, and whether it is that.
pub(super) fn arithmetic_of(operator: &B) -> Option<(Operator, bool)> {
    let table = [
        (B::Plus, B::AssignPlus, Operator::Add),
        (B::Minus, B::AssignMinus, Operator::Subtract),
        (B::Multiply, B::AssignMultiply, Operator::Multiply),
        (B::Divide, B::AssignDivide, Operator::Divide),
        (B::Modulo, B::AssignModulo, Operator::Remainder),
        (B::ShiftLeft, B::AssignShiftLeft, Operator::ShiftLeft),
        (B::ShiftRight, B::AssignShiftRight, Operator::ShiftRight),
        (B::BitwiseAnd, B::AssignBitwiseAnd, Operator::And),
        (B::BitwiseOr, B::AssignBitwiseOr, Operator::Or),
        (B::BitwiseXor, B::AssignBitwiseXor, Operator::Xor),
    ];
    let row = table.into_iter().find(|(plain, compound, _)| plain == operator || compound == operator)?;
    Some((row.2, row.1 == *operator))
}

impl Sema<'_> {
    pub(super) fn arithmetic(&mut self, operator: Operator, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        let operands = match (operator, left.ty.pointee().is_some(), right.ty.pointee().is_some()) {
            (Operator::Add, false, true) => return self.offset(right, left, false, span),
            (Operator::Add, true, false) => return self.offset(left, right, false, span),
            (Operator::Subtract, true, false) => return self.offset(left, right, true, span),
            (Operator::Subtract, true, true) => return self.distance(left, right, span),
            (Operator::ShiftLeft | Operator::ShiftRight, ..) => {
                [self.promote_integer(left)?, self.promote_integer(right)?]
            }
            (Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide, ..) => {
                self.balance(left, right, span)?
            }
            _ => {
                let (left, right) = (self.promote_integer(left)?, self.promote_integer(right)?);
                self.balance(left, right, span)?
            }
        };
        let ty = operands[0].ty.clone();
        let folded = constants(&operands).and_then(|(a, b)| a.apply(operator, b, &ty, self.wants_constant));
        Ok(Expr {
            kind: folded.map_or_else(|| ExprKind::Binary(operator, operands.into()), ExprKind::Constant),
            ty,
            span,
        })
    }

    pub(super) fn negate(&mut self, operand: Expr, span: Span) -> Result<Expr> {
        if operand.ty.int().is_some() {
            return self.arithmetic(Operator::Subtract, self.integer(0, Int::INT, span), operand, span);
        }
        let ty = operand.ty.clone();
        match (operand.constant(), &ty.kind) {
            (Some(Constant::Float(value)), _) => {
                Ok(Expr { kind: ExprKind::Constant(Constant::Float(-value)), ty, span })
            }
            (_, Kind::Float(_)) => Ok(Expr { kind: ExprKind::Negate(operand.into()), ty, span }),
            _ => refuse(span, "an operand that is not a number"),
        }
    }

    pub(super) fn compare(&mut self, relation: Relation, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        let pointer = [&left.ty, &right.ty].into_iter().find(|ty| ty.pointee().is_some()).cloned();
        let operands = match pointer {
            Some(ty) => [self.convert(left, &ty)?, self.convert(right, &ty)?],
            None => self.balance(left, right, span)?,
        };
        let truth = match constants(&operands).and_then(|(a, b)| a.compare(relation, b, &operands[0].ty)) {
            Some(holds) => self.integer(holds.into(), Int::BOOL, span),
            None => Expr { kind: ExprKind::Compare(relation, operands.into()), ty: Int::BOOL.into(), span },
        };
        self.convert(truth, &Int::INT.into())
    }

    /// `left && right`, or with `decisive` set, `left || right`.
    pub(super) fn logical(&mut self, decisive: bool, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        let (left, right) = (self.condition(left)?, self.condition(right)?);
        let decided = self.integer(decisive.into(), Int::BOOL, span);
        let truth =
            if decisive { self.select(left, decided, right, span) } else { self.select(left, right, decided, span) };
        self.convert(truth, &Int::INT.into())
    }

    pub(super) fn not(&mut self, operand: Expr, span: Span) -> Result<Expr> {
        let (condition, [no, yes]) = (self.condition(operand)?, [0, 1].map(|bit| self.integer(bit, Int::BOOL, span)));
        self.convert(self.select(condition, no, yes, span), &Int::INT.into())
    }

    /// Chooses, by a `_Bool`, between two values of one type.
    pub(super) fn select(&self, condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
        match condition.integer() {
            Some(0) => otherwise,
            Some(_) => then,
            None => {
                Expr { ty: then.ty.clone(), kind: ExprKind::Conditional([condition, then, otherwise].into()), span }
            }
        }
    }

    pub(super) fn conditional(&mut self, condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Result<Expr> {
        let condition = self.condition(condition)?;
        let [then, otherwise] = if then.ty.is_arithmetic() && otherwise.ty.is_arithmetic() {
            self.balance(then, otherwise, span)?
        } else {
            let ty = common_type(&then, &otherwise);
            [self.convert(then, &ty)?, self.convert(otherwise, &ty)?]
        };
        Ok(self.select(condition, then, otherwise, span))
    }

    pub(super) fn offset(&mut self, pointer: Expr, index: Expr, backwards: bool, span: Span) -> Result<Expr> {
        let mut index = self.promote_integer(index)?;
        let ty = pointer.ty.clone();
        let scale = match ty.pointee() {
            Some(pointee) if is_variable_array(pointee) => {
                let size = self.size_value(pointee, span)?;
                let (steps, size) = (self.convert(index, &Int::LONG.into())?, self.convert(size, &Int::LONG.into())?);
                index = self.arithmetic(Operator::Multiply, steps, size, span)?;
                1
            }
            _ => self.scale(&ty, span)?,
        };
        let bytes = index
            .integer()
            .and_then(|steps| steps.checked_mul(scale.into())?.checked_mul(if backwards { -1 } else { 1 }));
        let kind = match pointer.constant().zip(bytes).and_then(|(address, bytes)| self.move_address(address, bytes)) {
            Some(address) => ExprKind::Constant(address),
            None => ExprKind::Offset { operands: [pointer, index].into(), scale, backwards },
        };
        Ok(Expr { kind, ty, span })
    }

    fn distance(&mut self, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        let (scale, operands) = (self.scale(&left.ty, span)?, [left, right]);
        match constants(&operands) {
            _ if scale == 0 => refuse(span, "a difference of pointers to empty objects"),
            Some((Constant::Address(a, x), Constant::Address(b, y))) if a == b => {
                Ok(self.integer((x.wrapping_sub(y) / scale as i64).into(), Int::LONG, span))
            }
            _ => Ok(Expr { kind: ExprKind::Distance { operands: operands.into(), scale }, ty: Int::LONG.into(), span }),
        }
    }

    /// The bytes in one step of a pointer. As in gcc, a `void *` steps by one.
    fn scale(&self, pointer: &Type, span: Span) -> Result<u64> {
        match pointer.pointee() {
            Some(pointee) if pointee.is_void() => Ok(1),
            Some(pointee) => self.size_of(pointee, span),
            None => refuse(span, "a subscript on a value that is not a pointer"),
        }
    }

    /// The value of `sizeof`.
    pub(super) fn size_value(&mut self, ty: &Type, span: Span) -> Result<Expr> {
        let length = match &ty.kind {
            Kind::Void | Kind::Function(_) => return Ok(self.integer(1, Int::SIZE, span)),
            Kind::Array(_, Length::Variable(local)) if local.0 < self.frame.body.locals.len() => {
                self.read(Place { kind: PlaceKind::Local(*local), ty: Int::SIZE.into(), span })?
            }
            Kind::Array(_, Length::Fixed(length)) if is_variable_array(ty) => {
                self.integer((*length).into(), Int::SIZE, span)
            }
            _ => return Ok(self.integer(self.size_of(ty, span)?.into(), Int::SIZE, span)),
        };
        let element = self.size_value(ty.element().unwrap_or(ty), span)?;
        self.arithmetic(Operator::Multiply, length, element, span)
    }

    fn note_write(&mut self, place: &Place) -> Result<()> {
        if place.ty.qualifiers.constant || place.ty.element().is_some() {
            return refuse(place.span, "an assignment to a constant or an array");
        }
        if let Some(local) = place.local().filter(|_| !self.unevaluated) {
            self.frame.body.locals[local.0].assigned = true;
        }
        self.require_modelled(&place.ty, place.span)
    }

    pub(super) fn assign(&mut self, place: Place, value: Expr, span: Span) -> Result<Expr> {
        self.note_write(&place)?;
        let value = self.convert(value, &place.ty)?;
        Ok(Expr { ty: value.ty.clone(), kind: ExprKind::Assign(place.into(), value.into()), span })
    }

    pub(super) fn update(
        &mut self,
        place: Place,
        operator: Operator,
        operand: Expr,
        yields_old: bool,
        span: Span,
    ) -> Result<Expr> {
        self.note_write(&place)?;
        let ty = place.ty.unqualified();
        let old = Expr { kind: ExprKind::Old, ty: ty.clone(), span: place.span };
        let kind = operand.constant().map_or(ExprKind::Operand, ExprKind::Constant);
        let value = self.arithmetic(operator, old, Expr { kind, ty: operand.ty.clone(), span: operand.span }, span)?;
        let value = self.convert(value, &ty)?;
        Ok(Expr { kind: ExprKind::Update(Update { place, operand, value, yields_old }.into()), ty, span })
    }
}

fn constants([left, right]: &[Expr; 2]) -> Option<(Constant, Constant)> {
    left.constant().zip(right.constant())
}

/// The type of a conditional expression whose arms are not both numbers (C11 6.5.15).
fn common_type(a: &Expr, b: &Expr) -> Type {
    let is_null = |value: &Expr| value.constant() == Some(Constant::NULL) && value.ty == Type::void().pointer();
    match (a.ty.pointee(), b.ty.pointee()) {
        _ if a.ty.is_void() || b.ty.is_void() => Type::void(),
        (Some(_), Some(_)) if is_null(b) => a.ty.clone(),
        (Some(x), Some(y)) if !is_null(a) => {
            let pointee = if x.is_compatible(y) { x.clone() } else { Type::void() };
            pointee.qualified(x.qualifiers.union(y.qualifiers)).pointer()
        }
        (_, Some(_)) => b.ty.clone(),
        _ => a.ty.clone(),
    }
}
