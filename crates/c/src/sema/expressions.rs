//! Expressions (C11 6.5): resolves names, and decides which expressions are places and which are values.

use lang_c::ast::{
    self, BinaryOperator, BinaryOperatorExpression, CastExpression, CompoundLiteral, ConditionalExpression, Expression,
    GenericAssociation, GenericSelection, MemberExpression, MemberOperator, OffsetMember, OffsetOfExpression,
    UnaryOperator, UnaryOperatorExpression,
};
use lang_c::span::Node;

use super::literals::float_literal;
use super::operators::arithmetic_of;
use super::{Result, Sema, Symbol, refuse};
use crate::constant::{Base, Constant, Image};
use crate::syntax::{OMITTED_OPERAND, Span};
use crate::tree::{Entry, Expr, ExprKind, Operator, Place, PlaceKind, Relation};
use crate::types::{Int, Kind, Length, Type};

/// An expression, before its context has said whether it is read.
pub(super) enum Operand {
    Place(Place),
    Value(Expr),
}

impl Operand {
    fn ty(&self) -> &Type {
        match self {
            Self::Place(Place { ty, .. }) | Self::Value(Expr { ty, .. }) => ty,
        }
    }
}

impl Sema<'_> {
    pub(super) fn value(&mut self, expression: &Node<Expression>) -> Result<Expr> {
        let operand = self.operand(expression)?;
        self.value_of(operand)
    }

    fn value_of(&mut self, operand: Operand) -> Result<Expr> {
        match operand {
            Operand::Place(place) => self.read(place),
            Operand::Value(value) => Ok(value),
        }
    }

    fn place(&mut self, expression: &Node<Expression>) -> Result<Place> {
        match self.operand(expression)? {
            Operand::Place(place) => Ok(place),
            Operand::Value(value) => refuse(value.span, "a value where an object is needed"),
        }
    }

    pub(super) fn type_of(&mut self, expression: &Node<Expression>) -> Result<Type> {
        Ok(self.unevaluated(|sema| sema.operand(expression))?.ty().clone())
    }

    pub(super) fn integer_constant(&mut self, expression: &Node<Expression>) -> Result<(i128, Int)> {
        let value = self.constantly(|sema| sema.value(expression))?;
        value.integer().zip(value.ty.int()).map_or_else(|| refuse(value.span, "this constant expression"), Ok)
    }

    pub(super) fn operand(&mut self, expression: &Node<Expression>) -> Result<Operand> {
        let span = self.span(expression);
        let value = match &expression.node {
            Expression::Identifier(name) => return self.identifier(&name.node.name, self.span(name)),
            Expression::StringLiteral(literal) => {
                let (units, element) = self.string_units(self.span(literal))?;
                return Ok(Operand::Place(self.string_object(&units, element, span)));
            }
            Expression::GenericSelection(selection) => return self.generic_selection(&selection.node, span),
            Expression::Member(member) => return self.member(&member.node, span).map(Operand::Place),
            Expression::CompoundLiteral(literal) => {
                return self.compound_literal(&literal.node, span).map(Operand::Place);
            }
            Expression::UnaryOperator(unary) => return self.unary(&unary.node, span),
            Expression::BinaryOperator(binary) if binary.node.operator.node == BinaryOperator::Index => {
                return self.subscript(&binary.node, span).map(Operand::Place);
            }
            Expression::BinaryOperator(binary) => self.binary(&binary.node, span),
            Expression::Constant(constant) => self.literal(&constant.node, self.span(constant)),
            Expression::Call(call) => self.call(&call.node, span),
            Expression::SizeOfTy(operand) => self.type_name(&operand.node.0).and_then(|ty| self.size_value(&ty, span)),
            Expression::SizeOfVal(operand) => self.type_of(&operand.node.0).and_then(|ty| self.size_value(&ty, span)),
            Expression::AlignOf(operand) => self.alignment_of(&operand.node.0, span),
            Expression::Cast(cast) => self.cast(&cast.node, span),
            Expression::Conditional(conditional) => self.conditional_expression(&conditional.node, span),
            Expression::Comma(list) => self.comma(list, span),
            Expression::OffsetOf(offset) => self.offset_of(&offset.node, span),
            Expression::VaArg(_) => refuse(span, "variadic arguments"),
            Expression::Statement(statement) => self.statement_expression(statement, span),
        };
        value.map(Operand::Value)
    }

    fn identifier(&mut self, name: &str, span: Span) -> Result<Operand> {
        let (kind, ty) = match self.lookup(name).cloned() {
            Some(Symbol::Enumerator(value, int)) => return Ok(Operand::Value(self.integer(value, int, span))),
            Some(Symbol::Local(id)) => (PlaceKind::Local(id), self.frame.body.locals[id.0].ty.clone()),
            Some(Symbol::Global(id)) => (PlaceKind::Global(id), self.program.globals[id.0].ty.clone()),
            Some(Symbol::Function(id)) => {
                let (function, ty) = (&self.program.functions[id.0], self.function_type(id));
                if function.traits.may_be_absent && function.definition.is_none() {
                    return refuse(span, format!("the weak function `{name}`"));
                }
                let kind = ExprKind::Constant(Constant::Address(Base::Function(id), 0));
                (PlaceKind::Deref(Expr { kind, ty: ty.pointer(), span }), ty)
            }
            Some(Symbol::Refused { refusal, .. }) => return Err(refusal),
            None if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let function = self.frame.id.map_or("", |id| &self.program.functions[id.0].name);
                let units: Vec<u32> = function.bytes().map(u32::from).collect();
                return Ok(Operand::Place(self.string_object(&units, Int::CHAR, span)));
            }
            Some(Symbol::Typedef(_)) | None => return refuse(span, format!("the undeclared name `{name}`")),
        };
        Ok(Operand::Place(Place { kind, ty, span }))
    }

    fn generic_selection(&mut self, selection: &GenericSelection, span: Span) -> Result<Operand> {
        let controlling = self.unevaluated(|sema| sema.value(&selection.expression))?.ty;
        let (mut matching, mut default) = (Vec::new(), None);
        for association in &selection.associations {
            match &association.node {
                GenericAssociation::Default(expression) => default = Some(expression),
                GenericAssociation::Type(Node { node, .. }) => {
                    let ty = self.type_name(&node.type_name)?;
                    if ty.qualifiers == controlling.qualifiers && ty.is_compatible(&controlling) {
                        matching.push(&node.expression);
                    }
                }
            }
        }
        match (matching.as_slice(), default) {
            (&[chosen], _) | (&[], Some(chosen)) => self.operand(chosen),
            _ => refuse(span, "a generic selection with no single match"),
        }
    }

    fn dereference(&self, pointer: Expr, span: Span) -> Result<Place> {
        match pointer.ty.pointee().cloned() {
            Some(ty) => Ok(Place { kind: PlaceKind::Deref(pointer), ty, span }),
            None => refuse(span, "indirection through a value that is not a pointer"),
        }
    }

    fn member(&mut self, member: &MemberExpression, span: Span) -> Result<Place> {
        let record = match (&member.operator.node, self.operand(&member.expression)?) {
            (MemberOperator::Direct, Operand::Place(place)) => place,
            (MemberOperator::Direct, Operand::Value(value)) => self.temporary(value),
            (MemberOperator::Indirect, operand) => self.value_of(operand).and_then(|p| self.dereference(p, span))?,
        };
        self.field(record, &member.identifier.node.name, span)
    }

    fn temporary(&mut self, value: Expr) -> Place {
        let (ty, span) = (value.ty.clone(), value.span);
        let entry = Entry { bit_offset: 0, is_bit_field: false, value };
        Place { kind: PlaceKind::Temporary(self.new_local(None, ty.clone()), vec![entry]), ty, span }
    }

    fn field(&self, record: Place, name: &str, span: Span) -> Result<Place> {
        let records = &self.program.records;
        let Some(path) = records.find_field(&record.ty, name) else {
            return refuse(span, format!("the member `{name}` of a type that could not be read"));
        };
        Ok(path.into_iter().fold(record, |record, index| {
            let field = &records.fields(&record.ty)[index];
            let ty = field.ty.qualified(record.ty.qualifiers);
            let (bit_offset, is_bit_field) = (field.bit_offset, field.is_bit_field);
            Place { kind: PlaceKind::Member { record: record.into(), bit_offset, is_bit_field }, ty, span }
        }))
    }

    fn subscript(&mut self, subscript: &BinaryOperatorExpression, span: Span) -> Result<Place> {
        let (mut base, mut index) = (self.operand(&subscript.lhs)?, self.operand(&subscript.rhs)?);
        if base.ty().int().is_some() {
            std::mem::swap(&mut base, &mut index);
        }
        let index = self.value_of(index)?;
        self.element(base, index, span)
    }

    fn element(&mut self, base: Operand, index: Expr, span: Span) -> Result<Place> {
        match (base.ty().element().cloned(), base) {
            (Some(ty), Operand::Place(array)) if self.is_bounded(&array) => {
                if let Some(local) = array.local().filter(|_| index.constant().is_none()) {
                    self.frame.body.locals[local.0].subscripted = true;
                }
                Ok(Place { kind: PlaceKind::Element(array.into(), self.promote_integer(index)?), ty, span })
            }
            (_, base) => {
                let first = self.value_of(base)?;
                let address = self.offset(first, index, false, span)?;
                self.dereference(address, span)
            }
        }
    }

    /// Whether subscripts must lie within the declared length. Before C99, a last member of length 0 or 1 was the
    /// way to write a flexible array, and gcc still treats it so.
    fn is_bounded(&self, array: &Place) -> bool {
        let records = &self.program.records;
        let (Kind::Array(_, Length::Fixed(length)), Some(_)) = (&array.ty.kind, records.size(&array.ty)) else {
            return false;
        };
        let is_last = matches!(&array.kind, PlaceKind::Member { record, bit_offset, .. }
            if records.fields(&record.ty).last().is_some_and(|last| last.bit_offset == *bit_offset));
        *length > 1 || (*length == 1 && !(is_last && matches!(array.root().kind, PlaceKind::Deref(_))))
    }

    fn compound_literal(&mut self, literal: &CompoundLiteral, span: Span) -> Result<Place> {
        let mut ty = self.type_name(&literal.type_name)?;
        let entries = self.braced_initializer(&mut ty, &literal.initializer_list, span)?;
        self.size_of(&ty, span)?;
        if !self.at_file_scope() {
            return Ok(Place { kind: PlaceKind::Temporary(self.new_local(None, ty.clone()), entries), ty, span });
        }
        let Some(image) = Image::of(&entries) else { return refuse(span, "this static initialiser") };
        let id = self.new_global(self.unique_global_name("(compound literal)"), ty.clone(), true);
        self.program.globals[id.0].image = Some(image);
        Ok(Place { kind: PlaceKind::Global(id), ty, span })
    }

    fn unary(&mut self, unary: &UnaryOperatorExpression, span: Span) -> Result<Operand> {
        let step = |sema: &mut Self, operator, yields_old| {
            let place = sema.place(&unary.operand)?;
            sema.update(place, operator, sema.integer(1, Int::INT, span), yields_old, span)
        };
        let value = match unary.operator.node {
            UnaryOperator::PostIncrement => step(self, Operator::Add, true),
            UnaryOperator::PostDecrement => step(self, Operator::Subtract, true),
            UnaryOperator::PreIncrement => step(self, Operator::Add, false),
            UnaryOperator::PreDecrement => step(self, Operator::Subtract, false),
            UnaryOperator::Address => self.place(&unary.operand).and_then(|place| self.address_of(place)),
            UnaryOperator::Indirection => {
                let pointer = self.value(&unary.operand)?;
                return self.dereference(pointer, span).map(Operand::Place);
            }
            UnaryOperator::Plus => match self.value(&unary.operand)? {
                value @ Expr { ty: Type { kind: Kind::Float(_), .. }, .. } => Ok(value),
                value => self.promote_integer(value),
            },
            UnaryOperator::Minus => self.value(&unary.operand).and_then(|value| self.negate(value, span)),
            UnaryOperator::Negate => self.value(&unary.operand).and_then(|value| self.not(value, span)),
            UnaryOperator::Complement => {
                let value = self.value(&unary.operand)?;
                self.arithmetic(Operator::Xor, value, self.integer(-1, Int::INT, span), span)
            }
        };
        value.map(Operand::Value)
    }

    fn binary(&mut self, binary: &BinaryOperatorExpression, span: Span) -> Result<Expr> {
        let operator = &binary.operator.node;
        let arithmetic = arithmetic_of(operator);
        if matches!(arithmetic, Some((_, true))) || *operator == BinaryOperator::Assign {
            let (place, value) = (self.place(&binary.lhs)?, self.value(&binary.rhs)?);
            return match arithmetic {
                Some((operator, _)) => self.update(place, operator, value, false, span),
                None => self.assign(place, value, span),
            };
        }
        let (left, right) = (self.value(&binary.lhs)?, self.value(&binary.rhs)?);
        let relation = match (operator, arithmetic) {
            (_, Some((operator, _))) => return self.arithmetic(operator, left, right, span),
            (BinaryOperator::Equals, _) => Relation::Equal,
            (BinaryOperator::NotEquals, _) => Relation::NotEqual,
            (BinaryOperator::Less, _) => Relation::Less,
            (BinaryOperator::LessOrEqual, _) => Relation::LessOrEqual,
            (BinaryOperator::Greater, _) => Relation::Greater,
            (BinaryOperator::GreaterOrEqual, _) => Relation::GreaterOrEqual,
            _ => return self.logical(*operator == BinaryOperator::LogicalOr, left, right, span),
        };
        self.compare(relation, left, right, span)
    }

    fn alignment_of(&mut self, name: &Node<ast::TypeName>, span: Span) -> Result<Expr> {
        let of_expression = name.node.specifiers.iter().any(|specifier| {
            matches!(&specifier.node, ast::SpecifierQualifier::TypeSpecifier(Node { node: ast::TypeSpecifier::TypeOf(of), .. })
                if matches!(of.node, ast::TypeOf::Expression(_)))
        });
        // Attributes on a variable or a member change its alignment, but not its type.
        if of_expression {
            return refuse(span, "the alignment of an expression");
        }
        let ty = self.type_name(name)?;
        Ok(self.integer(self.program.records.alignment(&ty).into(), Int::SIZE, span))
    }

    fn cast(&mut self, cast: &CastExpression, span: Span) -> Result<Expr> {
        let ty = self.type_name(&cast.type_name)?;
        let value = match (&cast.expression.node, &ty.kind) {
            (Expression::Constant(constant), Kind::Float(float))
                if let ast::Constant::Float(literal) = &constant.node =>
            {
                float_literal(literal, Some(*float), span)?
            }
            _ => self.value(&cast.expression)?,
        };
        Ok(Expr { span, ..self.convert(value, &ty)? })
    }

    fn conditional_expression(&mut self, conditional: &ConditionalExpression, span: Span) -> Result<Expr> {
        let condition = self.value(&conditional.condition)?;
        let is_omitted = matches!(&conditional.then_expression.node,
            Expression::Identifier(name) if name.node.name == OMITTED_OPERAND);
        let (condition, then) = match condition.constant() {
            _ if !is_omitted => (condition, self.value(&conditional.then_expression)?),
            Some(_) => (condition.clone(), condition),
            None => {
                let saved = self.temporary(condition);
                let again = Place { kind: saved.local().map_or(saved.kind.clone(), PlaceKind::Local), ..saved.clone() };
                (self.read(saved)?, self.read(again)?)
            }
        };
        let otherwise = self.value(&conditional.else_expression)?;
        self.conditional(condition, then, otherwise, span)
    }

    /// Halves the list, so that a long one makes a shallow tree.
    fn comma(&mut self, list: &[Node<Expression>], span: Span) -> Result<Expr> {
        if let [only] = list {
            return self.value(only);
        }
        let (first, second) = list.split_at(list.len() / 2);
        let operands = [self.comma(first, span)?, self.comma(second, span)?];
        Ok(Expr { ty: operands[1].ty.clone(), kind: ExprKind::Sequence(operands.into()), span })
    }

    fn offset_of(&mut self, offset: &OffsetOfExpression, span: Span) -> Result<Expr> {
        let ty = self.type_name(&offset.type_name)?.pointer();
        let record = self.dereference(Expr { kind: ExprKind::Constant(Constant::NULL), ty, span }, span)?;
        let mut place = self.field(record, &offset.designator.node.base.node.name, span)?;
        for member in &offset.designator.node.members {
            place = match &member.node {
                OffsetMember::Member(name) => self.field(place, &name.node.name, span)?,
                OffsetMember::Index(index) => {
                    let index = self.value(index)?;
                    self.element(Operand::Place(place), index, span)?
                }
                OffsetMember::IndirectMember(_) => return refuse(span, "`->` in `offsetof`"),
            };
        }
        let address = self.address_of(place)?;
        let offset = self.convert(address, &Int::SIZE.into())?;
        if offset.constant().is_some() { Ok(offset) } else { refuse(span, "`offsetof` with a variable subscript") }
    }
}
