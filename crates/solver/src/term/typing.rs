//! Which arguments each operator takes, and the sort of its result.

use smallvec::SmallVec;

use super::{Op, Sort, SortKind, Term, Terms};

/// An operator was given arguments of the wrong number or sorts.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{operator} does not take arguments of sorts ({sorts})")]
pub struct SortError {
    operator: String,
    sorts: String,
}

impl SortError {
    #[cold]
    pub(super) fn new(terms: &Terms, op: Op, args: &[Term]) -> SortError {
        let sorts: Vec<String> = args.iter().map(|&arg| terms.show_sort(terms.sort(arg))).collect();
        SortError { operator: terms.show_op(op), sorts: sorts.join(" ") }
    }
}

impl Terms {
    pub(super) fn result_sort(&mut self, op: Op, args: &[Term]) -> Option<Sort> {
        let sorts: SmallVec<[Sort; 8]> = args.iter().map(|&arg| self.sort(arg)).collect();
        if op.is_bit_vector() {
            return self.bit_vector_result(op, &sorts);
        }
        if op.is_float() {
            return self.float_result(op, &sorts);
        }
        let all = |sort: Sort| sorts.iter().all(|&other| other == sort);
        match (op, &sorts[..]) {
            (Op::Apply(function), _) => {
                let (parameters, result) = self.signature(function);
                (parameters == &sorts[..]).then_some(result)
            }
            (Op::Not, [_]) | (Op::And | Op::Or, _) => all(Sort::BOOL).then_some(Sort::BOOL),
            (Op::Eq, [a, b]) => (a == b).then_some(Sort::BOOL),
            (Op::Ite, &[Sort::BOOL, a, b]) => (a == b).then_some(a),
            (Op::Forall, [_, .., Sort::BOOL]) | (Op::Pattern, [_, ..]) => Some(Sort::BOOL),
            (Op::Add, &[a, ..]) | (Op::Mul, &[a, _]) => (a.is_number() && all(a)).then_some(a),
            (Op::Div, [Sort::REAL, Sort::REAL]) | (Op::ToReal, [Sort::INT]) => Some(Sort::REAL),
            (Op::IntDiv | Op::Mod, [Sort::INT, Sort::INT]) | (Op::ToInt, [Sort::REAL]) => Some(Sort::INT),
            (Op::Le, &[a, b]) => (a.is_number() && a == b).then_some(Sort::BOOL),
            (Op::Select, &[array, at]) => self.array_parts(array).filter(|parts| parts.0 == at).map(|parts| parts.1),
            (Op::Store, &[array, at, value]) => (self.array_parts(array)? == (at, value)).then_some(array),
            (Op::ConstArray(array), &[value]) => (self.array_parts(array)?.1 == value).then_some(array),
            (Op::Splice, &[target, start, source, from, length]) => {
                let index = self.array_parts(target)?.0;
                self.bv_width(index)?;
                (target == source && [start, from, length] == [index; 3]).then_some(target)
            }
            (Op::Construct(constructor), _) => {
                let fields = self.fields(constructor).iter().map(|field| &field.1);
                fields.eq(&sorts).then(|| self.constructor_sort(constructor))
            }
            (Op::Field(constructor, field), &[sort]) if sort == self.constructor_sort(constructor) => {
                Some(self.fields(constructor).get(field as usize)?.1)
            }
            (Op::Is(constructor), &[sort]) => (sort == self.constructor_sort(constructor)).then_some(Sort::BOOL),
            _ => None,
        }
    }

    /// The index and element sorts of an array sort.
    pub(crate) fn array_parts(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match self.kind(sort) {
            SortKind::Array(index, element) => Some((index, element)),
            _ => None,
        }
    }

    fn bv_width(&self, sort: Sort) -> Option<u32> {
        match self.kind(sort) {
            SortKind::BitVec(width) => Some(width),
            _ => None,
        }
    }

    fn bit_vector_result(&mut self, op: Op, sorts: &[Sort]) -> Option<Sort> {
        use Op::*;
        if let (IntToBv(width @ 1..), [Sort::INT]) = (op, sorts) {
            return Some(self.bv_sort(width));
        }
        let width = self.bv_width(*sorts.first()?)?;
        match (op, sorts) {
            (BvNot | BvNeg | BvPopcount | BvClz | BvCtz, &[a]) => Some(a),
            (BvToNat, [_]) => Some(Sort::INT),
            (Extract(high, low), [_]) if low <= high && high < width => Some(self.bv_sort(high - low + 1)),
            (ZeroExtend(more) | SignExtend(more), [_]) => Some(self.bv_sort(width.checked_add(more)?)),
            (Concat, &[_, low]) => Some(self.bv_sort(width.checked_add(self.bv_width(low)?)?)),
            (BvUlt | BvSlt | BvUaddo | BvSaddo | BvUsubo | BvSsubo | BvUmulo | BvSmulo, [a, b]) if a == b => {
                Some(Sort::BOOL)
            }
            (_, &[a, b]) if a == b && (BvAnd..=BvAshr).contains(&op) => Some(a),
            _ => None,
        }
    }

    fn float_result(&mut self, op: Op, sorts: &[Sort]) -> Option<Sort> {
        use Op::*;
        const MODE: Sort = Sort::ROUNDING_MODE;
        let last = *sorts.last()?;
        let format = match (op, sorts, self.kind(last)) {
            (FpFromBits(to), [_], SortKind::BitVec(width)) if width == to.width() => return Some(self.float_sort(to)),
            (FpFromSigned(to) | FpFromUnsigned(to), [MODE, _], SortKind::BitVec(_))
            | (FpFromReal(to), [MODE, _], SortKind::Real)
            | (FpToFp(to), [MODE, _], SortKind::Float(_)) => return Some(self.float_sort(to)),
            (_, _, SortKind::Float(format)) => format,
            _ => return None,
        };
        match (op, sorts) {
            (FpToBits, [_]) => Some(self.bv_sort(format.width())),
            (FpToReal, [_]) => Some(Sort::REAL),
            (FpToUbv(width @ 1..) | FpToSbv(width @ 1..), [MODE, _]) => Some(self.bv_sort(width)),
            (FpAbs | FpNeg, [_]) | (FpSqrt | FpRoundToIntegral, [MODE, _]) => Some(last),
            (FpAdd | FpSub | FpMul | FpDiv, &[MODE, a, _]) | (FpRem | FpMin | FpMax, &[a, _]) if a == last => Some(a),
            (FpFma, &[MODE, a, b, _]) if a == last && b == last => Some(a),
            (FpEq | FpLt | FpLe, &[a, _]) if a == last => Some(Sort::BOOL),
            (_, [_]) if (FpIsNormal..=FpIsPositive).contains(&op) => Some(Sort::BOOL),
            _ => None,
        }
    }
}
