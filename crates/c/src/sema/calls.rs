//! Calls (C11 6.5.2.2), and the builtins that are not functions because they depend on types or on constness.

use std::sync::Arc;

use equiv_ir::Arith;
use lang_c::ast::{CallExpression, Expression};
use lang_c::span::Node;

use super::{Result, Sema, Symbol, refuse};
use crate::constant::{Base, Constant};
use crate::library::MODEL_PREFIX;
use crate::syntax::Span;
use crate::tree::{Callee, Expr, ExprKind, FunctionId};
use crate::types::{Float, Int, Kind, Rank, Signature, Type};

impl Sema<'_> {
    pub(super) fn call(&mut self, call: &CallExpression, span: Span) -> Result<Expr> {
        let name = match &call.callee.node {
            Expression::Identifier(name) => name.node.name.as_str(),
            _ => "",
        };
        let builtin = name.strip_prefix(MODEL_PREFIX);
        if let Some(value) = builtin.map(|name| self.special_form(name, &call.arguments, span)).transpose()?.flatten() {
            return Ok(value);
        }
        if !name.is_empty() && self.lookup(name).is_none() {
            self.declare_implicitly(name, span)?;
        }
        let pointer = self.value(&call.callee)?;
        let Some(signature) = pointer.ty.pointee().and_then(Type::signature).cloned() else {
            return refuse(span, "a call of a value that is not a function");
        };
        let mut arguments = call.arguments.iter().map(|argument| self.value(argument)).collect::<Result<Vec<_>>>()?;
        if let Some("isnormal" | "fpclassify") = builtin {
            arguments.extend(arguments.last().map(least_normal));
        }
        let mut arguments = self.pass(arguments, &signature, span)?;
        let ty = signature.result.clone();
        if !ty.is_void() {
            self.require_modelled(&ty, span)?;
        }
        let callee = match pointer.constant() {
            Some(Constant::Address(Base::Function(id), 0)) => Callee::Function(id),
            _ => {
                arguments.insert(0, pointer);
                Callee::Pointer
            }
        };
        Ok(Expr { kind: ExprKind::Call(callee, arguments), ty, span })
    }

    fn pass(&mut self, arguments: Vec<Expr>, signature: &Signature, span: Span) -> Result<Vec<Expr>> {
        let fixed = if signature.prototyped { signature.parameters.as_slice() } else { &[] };
        if arguments.len() < fixed.len()
            || (arguments.len() > fixed.len() && signature.prototyped && !signature.variadic)
        {
            return refuse(span, "a call with the wrong number of arguments");
        }
        let convert = |(position, argument): (usize, Expr)| {
            let ty = fixed.get(position).cloned().unwrap_or_else(|| argument.ty.promoted_argument());
            self.size_of(&ty, argument.span)?;
            self.convert(argument, &ty)
        };
        arguments.into_iter().enumerate().map(convert).collect()
    }

    /// As in C90, an undeclared function returns `int`; but gcc knows the types of the standard ones.
    fn declare_implicitly(&mut self, name: &str, span: Span) -> Result<FunctionId> {
        if [MODEL_PREFIX, "__atomic_", "__sync_", "__c11_"].iter().any(|prefix| name.starts_with(prefix)) {
            return refuse(span, format!("the builtin `{name}`"));
        }
        // Newer compilers reject it, so the compiler has the last word.
        self.refused.push(Span { last: span.first, ..span });
        let unknown = Signature { result: Int::INT.into(), parameters: Vec::new(), variadic: false, prototyped: false };
        let signature =
            self.find_model(name).map_or(Arc::new(unknown), |id| self.program.functions[id.0].signature.clone());
        let id = match self.linked.get(name) {
            Some(Symbol::Function(id)) => *id,
            _ => self.new_function(name, signature, span),
        };
        self.bind(name, Symbol::Function(id));
        Ok(id)
    }

    fn special_form(&mut self, name: &str, arguments: &[Node<Expression>], span: Span) -> Result<Option<Expr>> {
        let float = |value: f64, float: Float| Expr {
            kind: ExprKind::Constant(Constant::Float(value)),
            ty: float.into(),
            span,
        };
        Ok(Some(match (name, arguments) {
            ("inf" | "huge_val", []) => float(f64::INFINITY, Float::Double),
            ("inff" | "huge_valf", []) => float(f64::INFINITY, Float::Single),
            ("nan", [_]) => float(f64::NAN, Float::Double),
            ("nanf", [_]) => float(f64::NAN, Float::Single),
            ("expect", [value, _]) | ("expect_with_probability", [value, _, _]) => {
                let value = self.value(value)?;
                self.convert(value, &Int::LONG.into())?
            }
            // What gcc answers when it does not optimise.
            ("constant_p", [value]) => {
                let value = self.unevaluated(|sema| sema.value(value))?;
                self.integer((value.constant().is_some() && value.ty.is_arithmetic()).into(), Int::INT, span)
            }
            ("choose_expr", [condition, then, otherwise]) => {
                let chosen = if self.integer_constant(condition)?.0 == 0 { otherwise } else { then };
                self.value(chosen)?
            }
            (
                "types_compatible_p",
                [Node { node: Expression::SizeOfTy(a), .. }, Node { node: Expression::SizeOfTy(b), .. }],
            ) => {
                let compatible = self.type_name(&a.node.0)?.is_compatible(&self.type_name(&b.node.0)?);
                self.integer(compatible.into(), Int::INT, span)
            }
            (_, [left, right, result]) if let Some((op, int)) = checked_operation(name) => {
                self.checked_arithmetic(op, int, [left, right, result], span)?
            }
            _ => return Ok(None),
        }))
    }

    fn checked_arithmetic(
        &mut self,
        op: Arith,
        int: Option<Int>,
        operands: [&Node<Expression>; 3],
        span: Span,
    ) -> Result<Expr> {
        let mut arguments = Vec::new();
        for operand in &operands[..2] {
            let value = self.value(operand)?;
            arguments.push(match int {
                Some(int) => self.convert(value, &int.into())?,
                None if value.ty.int().is_some() => value,
                None => return refuse(span, "an operand that is not an integer"),
            });
        }
        let result = self.value(operands[2])?;
        let Some(stored) = result.ty.pointee().filter(|ty| !ty.qualifiers.volatile).and_then(Type::int) else {
            return refuse(span, "a result that is not a plain integer");
        };
        let types = arguments.iter().filter_map(|argument| argument.ty.int());
        if types.clone().any(|int| int != stored) && types.chain([stored]).any(|int| int.bits > 64) {
            return refuse(span, "checked arithmetic that mixes `__int128` with other types");
        }
        arguments.push(result);
        Ok(Expr { kind: ExprKind::Call(Callee::Checked(op), arguments), ty: Int::BOOL.into(), span })
    }
}

/// The library's classification functions take a `double`, and the least normal number of the argument's own type.
fn least_normal(argument: &Expr) -> Expr {
    let least =
        if argument.ty.kind == Kind::Float(Float::Single) { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
    Expr { kind: ExprKind::Constant(Constant::Float(least)), ty: Float::Double.into(), span: argument.span }
}

/// Reads names such as `add_overflow` and `umull_overflow`: the operation, and the type if the name fixes one.
fn checked_operation(name: &str) -> Option<(Arith, Option<Int>)> {
    let name = name.strip_suffix("_overflow")?;
    let operations = [("add", Arith::Add), ("sub", Arith::Sub), ("mul", Arith::Mul)];
    let ((sign, size), op) = operations.into_iter().find_map(|(word, op)| Some((name.split_once(word)?, op)))?;
    let rank =
        [("", Rank::Int), ("l", Rank::Long), ("ll", Rank::LongLong)].into_iter().find(|(suffix, _)| *suffix == size)?.1;
    match sign {
        "" if size.is_empty() => Some((op, None)),
        "s" | "u" => Some((op, Some(Int::new(rank, sign == "s")))),
        _ => None,
    }
}
