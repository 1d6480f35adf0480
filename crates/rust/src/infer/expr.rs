//! Expressions: the dispatch on their kind, literals, and the building of tuples, arrays and structs.

use syn::Expr;

use super::control::Join;
use super::path::Constructor;
use super::unseen::foreign;
use super::{Expect, Infer};
use crate::name::Name;
use crate::traits::Class;
use crate::tree::{ExprId, ExprKind};
use crate::ty::{Kind, Ty};

const MAX_DEPTH: u32 = 2_000;
const MAX_TYPE_SIZE: usize = 4_000;

/// `expr` without the parentheses around it.
pub(super) fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(it) => bare(&it.expr),
        Expr::Group(it) => bare(&it.expr),
        _ => expr,
    }
}

impl Infer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr, expect: Expect) -> ExprId {
        if self.depth > MAX_DEPTH {
            self.fail("expressions that nest this deeply".into());
        }
        if self.body.failure.is_some() {
            return self.unsupported("");
        }
        let expr = bare(expr);
        let extent = self.extent_of_expr(expr);
        let outer_extent = std::mem::replace(&mut self.extent, extent);
        let outer_diverges = std::mem::take(&mut self.diverges);
        self.depth += 1;
        let id = self.dispatch(expr, expect);
        self.depth -= 1;
        if self.solver.table.resolve(self.ty(id)).is_larger_than(MAX_TYPE_SIZE) {
            self.fail("types this large".into());
        }
        self.diverges |= outer_diverges || self.ty(id).kind() == Kind::Never;
        self.extent = outer_extent;
        id
    }

    /// An expression, coerced to `ty`.
    pub(super) fn coerced(&mut self, expr: &Expr, ty: Ty) -> ExprId {
        let id = self.expr(expr, Expect::Type(ty));
        self.coerce(id, ty);
        id
    }

    fn dispatch(&mut self, expr: &Expr, expect: Expect) -> ExprId {
        match expr {
            Expr::Lit(it) => self.literal(&it.lit, expect),
            Expr::Path(it) => self.path_value(it.qself.as_ref(), &it.path, expect),
            Expr::Tuple(it) => self.tuple(it, expect),
            Expr::Array(it) => self.array(it, expect),
            Expr::Repeat(it) => self.repeat(it, expect),
            Expr::Struct(it) => self.struct_literal(it, expect),
            Expr::Range(it) => self.range(it, expect),
            Expr::Closure(it) => self.closure(it, expect),
            Expr::Field(it) => self.field(it),
            Expr::Index(it) => self.index(it),
            Expr::Reference(it) => self.reference(it, expect),
            Expr::Unary(it) => self.unary(it, expect),
            Expr::Binary(it) => self.binary(it),
            Expr::Assign(it) => self.assign(it),
            Expr::Cast(it) => self.cast(it),
            Expr::Call(it) => self.call(it, expect),
            Expr::MethodCall(it) => self.method_call(it, expect),
            Expr::Block(it) => self.block(&it.block, it.label.as_ref(), expect),
            Expr::Const(it) => self.inline_constant(&it.block, expect),
            Expr::Unsafe(it) => {
                let block = self.block(&it.block, None, expect);
                self.add(ExprKind::Unsafe(block), self.ty(block))
            }
            Expr::Let(it) => self.let_condition(it),
            Expr::If(it) => self.if_else(it, expect),
            Expr::Match(it) => self.match_arms(it, expect),
            Expr::Loop(it) => self.endless_loop(it, expect),
            Expr::While(it) => self.while_loop(it),
            Expr::ForLoop(it) => self.for_loop(it),
            Expr::Break(it) => self.break_out(it),
            Expr::Continue(it) => self.continue_loop(it),
            Expr::Return(it) => self.return_value(it),
            Expr::Try(it) => self.question_mark(it),
            Expr::Macro(it) => self.unseen_macro(&it.mac),
            Expr::Async(it) => self.async_block(it),
            Expr::Await(it) => self.awaited(it),
            Expr::RawAddr(it) => {
                let mutable = matches!(it.mutability, syn::PointerMutability::Mut(_));
                let place = self.expr(&it.expr, Expect::Nothing);
                let reference = self.borrow(place, mutable);
                self.add(ExprKind::Cast(reference), Ty::new(Kind::Ptr(mutable), &[self.ty(place)]))
            }
            _ => self.unsupported("this kind of expression"),
        }
    }

    pub(super) fn literal(&mut self, literal: &syn::Lit, expect: Expect) -> ExprId {
        let byte = Ty::int(8, false);
        let (kind, ty) = match literal {
            syn::Lit::Bool(it) => (ExprKind::Int(it.value.into()), Ty::bool()),
            syn::Lit::Byte(it) => (ExprKind::Int(it.value().into()), byte),
            syn::Lit::Char(it) => (ExprKind::Int(it.value().into()), Kind::Char.into()),
            syn::Lit::Str(it) => (ExprKind::Bytes(it.value().into_bytes()), Ty::from(Kind::Str).borrowed(false)),
            syn::Lit::ByteStr(it) => (ExprKind::Bytes(it.value()), Ty::array(byte, it.value().len()).borrowed(false)),
            syn::Lit::Float(it) => {
                (ExprKind::Float(it.base10_digits().into()), self.number_type(it.suffix(), Class::Float, expect))
            }
            syn::Lit::Int(it) if it.suffix().starts_with('f') => {
                (ExprKind::Float(it.base10_digits().into()), self.number_type(it.suffix(), Class::Float, expect))
            }
            syn::Lit::Int(it) => match it.base10_parse().or_else(|_| it.base10_parse().map(i128::cast_unsigned)) {
                Ok(value) => (ExprKind::Int(value), self.number_type(it.suffix(), Class::Int, expect)),
                Err(_) => return self.unsupported("an integer of more than 128 bits"),
            },
            syn::Lit::CStr(it) => {
                let value = self.unseen_use(foreign(&format!("c{:?}", it.value())), false, Vec::new(), Vec::new());
                self.demand(self.ty(value), foreign("std::ffi::CStr").borrowed(false));
                return value;
            }
            _ => return self.unsupported("this kind of literal"),
        };
        self.add(kind, ty)
    }

    fn number_type(&mut self, suffix: &str, class: Class, expect: Expect) -> Ty {
        let expected = match expect {
            Expect::Type(ty) | Expect::Hint(ty) => Some(self.shallow(ty)),
            Expect::Nothing => None,
        };
        let from_context = expected.and_then(|ty| match (ty.kind(), class) {
            (Kind::Int(_), Class::Int) | (Kind::Float(_), Class::Float) => Some(ty),
            (Kind::Char, Class::Int) => Some(Ty::int(8, false)),
            (Kind::Ptr(_), Class::Int) => Some(Ty::usize()),
            _ => None,
        });
        Ty::primitive(suffix).or(from_context).unwrap_or_else(|| {
            let ty = self.table().fresh_of(class);
            // An unseen type may be an alias of a number, which the literal would then be.
            if expected.is_some_and(|expected| self.is_unseen(expected)) {
                self.table().taint(ty);
            }
            ty
        })
    }

    fn tuple(&mut self, tuple: &syn::ExprTuple, expect: Expect) -> ExprId {
        let expected = self.expected(expect).filter(|ty| ty.kind() == Kind::Tuple && matches!(expect, Expect::Type(_)));
        let (mut fields, mut types) = (Vec::new(), Vec::new());
        for (index, field) in tuple.elems.iter().enumerate() {
            let ty = expected.and_then(|ty| ty.args().get(index).copied()).unwrap_or_else(|| self.table().fresh());
            fields.push(self.coerced(field, ty));
            types.push(ty);
        }
        self.construct(Ty::tuple(&types), 0, fields)
    }

    fn expected_element(&mut self, expect: Expect) -> Expect {
        match self.expected(expect) {
            Some(ty) if matches!(ty.kind(), Kind::Array | Kind::Slice) => Expect::Type(ty.arg(0)),
            _ => Expect::Nothing,
        }
    }

    fn array(&mut self, array: &syn::ExprArray, expect: Expect) -> ExprId {
        let expect = self.expected_element(expect);
        let mut join = self.join(expect);
        let mut elements = Vec::new();
        for element in &array.elems {
            let element = self.expr(element, join.expectation());
            self.join_branch(&mut join, element);
            elements.push(element);
        }
        let element = Join::ty(&join).unwrap_or_else(|| self.table().fresh());
        self.add(ExprKind::Array(elements), Ty::array(element, array.elems.len()))
    }

    fn repeat(&mut self, repeat: &syn::ExprRepeat, expect: Expect) -> ExprId {
        let ty = match self.expected_element(expect) {
            Expect::Type(ty) => ty,
            _ => self.table().fresh(),
        };
        let element = self.coerced(&repeat.expr, ty);
        let length = self.read(|reader| reader.constant(&repeat.len, Ty::usize()));
        self.add(ExprKind::Repeat(element), Ty::new(Kind::Array, &[ty, length]))
    }

    /// The types of the fields of a struct, a variant or a tuple.
    pub(super) fn field_types(&mut self, ty: Ty, variant: u32) -> Vec<Ty> {
        let Kind::Adt(adt) = ty.kind() else { return ty.args().to_vec() };
        let fields = &self.db.variants(adt)[variant as usize].fields;
        fields.iter().map(|field| self.solver.normalize(field.ty.subst(ty.args()))).collect()
    }

    pub(super) fn field_index(&self, ty: Ty, variant: u32, name: Name) -> Option<u32> {
        let Kind::Adt(adt) = ty.kind() else { return None };
        self.db.variants(adt)[variant as usize].fields.iter().position(|field| field.name == name).map(|at| at as u32)
    }

    fn struct_literal(&mut self, literal: &syn::ExprStruct, expect: Expect) -> ExprId {
        let (ty, variant) = match self.struct_path(literal.qself.as_ref(), &literal.path) {
            Constructor::Known(ty, variant) => (ty, variant),
            Constructor::Unseen(name) => return self.unseen_struct(name, literal),
        };
        if let (Expect::Type(expected), Some(_)) = (expect, self.expected(expect))
            && !ty.args().iter().zip(self.shallow(expected).args()).any(|(_, &arg)| self.shallow(arg).is_unsized())
        {
            self.table().unify(ty, expected);
        }
        let types = self.field_types(ty, variant);
        let mut fields = Vec::new();
        for field in &literal.fields {
            let name = Name::of_member(&field.member);
            let Some(index) = self.field_index(ty, variant, name) else {
                return self.unsupported(format!("a `{}` with a field `{name}`", self.db.show(ty)));
            };
            fields.push((index, self.coerced(&field.expr, types[index as usize])));
        }
        let rest = literal.rest.as_ref().map(|rest| self.coerced(rest, ty));
        if rest.is_none() && fields.len() != types.len() {
            return self.unsupported(format!("a `{}` with a field missing", self.db.show(ty)));
        }
        self.add(ExprKind::Construct { variant, fields, rest }, ty)
    }

    fn reference(&mut self, reference: &syn::ExprReference, expect: Expect) -> ExprId {
        let inner = match self.expected(expect) {
            Some(ty) if matches!(ty.kind(), Kind::Ref(_) | Kind::Ptr(_)) => self.expect_value(ty.arg(0)),
            _ => Expect::Nothing,
        };
        let place = self.expr(&reference.expr, inner);
        self.borrow(place, reference.mutability.is_some())
    }

    /// The expectation for a value that will end up as `ty`, perhaps by being unsized behind a pointer.
    pub(super) fn expect_value(&self, ty: Ty) -> Expect {
        if self.shallow(ty).is_unsized() { Expect::Hint(ty) } else { Expect::Type(ty) }
    }

    pub(super) fn borrow(&mut self, place: ExprId, mutable: bool) -> ExprId {
        self.add(ExprKind::Borrow { mutable, place }, self.ty(place).borrowed(mutable))
    }

    fn cast(&mut self, cast: &syn::ExprCast) -> ExprId {
        let target = self.written_type(&cast.ty);
        let operand = self.expr(&cast.expr, Expect::Hint(target));
        let is_pointer = matches!(target.kind(), Kind::Ptr(_));
        if !is_pointer && !target.is_scalar() && !self.is_unseen(target) && !self.solver.table.is_open(target) {
            self.coerce(operand, target);
            return operand;
        }
        if is_pointer {
            if let Kind::Ref(_) = self.ty(operand).kind() {
                let pointee = self.ty(operand).arg(0);
                self.table().unify(target.arg(0), pointee);
            }
            self.table().taint(target);
        }
        self.add(ExprKind::Cast(operand), target)
    }
}
