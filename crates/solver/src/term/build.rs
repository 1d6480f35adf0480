//! Short ways to build and inspect common terms, and the operators that are defined by others.

use super::{Function, Op, Sort, Term, Terms};
use crate::{BitVec, Float, Rational, RoundingMode, Value};

macro_rules! constructors {
    ($($(#[$doc:meta])* $name:ident($($arg:ident),*) = $op:expr;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name(&mut self, $($arg: Term),*) -> Term {
            self.make($op, &[$($arg),*])
        }
    )*};
}

impl Terms {
    constructors! {
        /// `not a`.
        not(a) = Op::Not;
        /// `a and b`.
        and(a, b) = Op::And;
        /// `a or b`.
        or(a, b) = Op::Or;
        /// `a = b`.
        eq(a, b) = Op::Eq;
        /// `if condition then yes else no`.
        ite(condition, yes, no) = Op::Ite;
        /// `array[index]`.
        select(array, index) = Op::Select;
        /// `array` with `index` set to `value`.
        store(array, index, value) = Op::Store;
        /// See [`Op::Splice`].
        splice(target, target_start, source, source_start, length) = Op::Splice;
        /// The bits of `high` above those of `low`.
        concat(high, low) = Op::Concat;
        /// Bitwise complement.
        bv_not(a) = Op::BvNot;
        /// Two's complement.
        bv_neg(a) = Op::BvNeg;
        /// Bitwise and.
        bv_and(a, b) = Op::BvAnd;
        /// Bitwise or.
        bv_or(a, b) = Op::BvOr;
        /// Bitwise exclusive or.
        bv_xor(a, b) = Op::BvXor;
        /// Wrapping sum.
        bv_add(a, b) = Op::BvAdd;
        /// Wrapping difference.
        bv_sub(a, b) = Op::BvSub;
        /// Wrapping product.
        bv_mul(a, b) = Op::BvMul;
        /// Unsigned `a < b`.
        ult(a, b) = Op::BvUlt;
        /// Signed `a < b`.
        slt(a, b) = Op::BvSlt;
        /// `a + b`, on integers or reals.
        add(a, b) = Op::Add;
        /// `a * b`, on integers or reals.
        mul(a, b) = Op::Mul;
        /// `a <= b`, on integers or reals.
        le(a, b) = Op::Le;
    }

    /// `true` or `false`.
    pub fn bool(&self, value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    /// The conjunction of all of `formulas`.
    pub fn and_all(&mut self, formulas: &[Term]) -> Term {
        self.make(Op::And, formulas)
    }

    /// The disjunction of all of `formulas`.
    pub fn or_all(&mut self, formulas: &[Term]) -> Term {
        self.make(Op::Or, formulas)
    }

    /// `a` implies `b`.
    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.or(not_a, b)
    }

    /// `a != b`; on formulas, exclusive or.
    #[track_caller]
    pub fn ne(&mut self, a: Term, b: Term) -> Term {
        let equal = self.eq(a, b);
        self.not(equal)
    }

    /// No two of `terms` are equal.
    pub fn distinct(&mut self, terms: &[Term]) -> Term {
        let pairs = terms.iter().enumerate().flat_map(|(i, &a)| terms[..i].iter().map(move |&b| (a, b)));
        let differences: Vec<Term> = pairs.map(|(a, b)| self.ne(a, b)).collect();
        self.and_all(&differences)
    }

    /// `function(args)`.
    #[track_caller]
    pub fn apply(&mut self, function: Function, args: &[Term]) -> Term {
        self.make(Op::Apply(function), args)
    }

    /// The array over `index` that holds `value` everywhere.
    pub fn const_array(&mut self, index: Sort, value: Term) -> Term {
        let sort = self.array_sort(index, self.sort(value));
        self.make(Op::ConstArray(sort), &[value])
    }

    /// `body` holds for all values of `variables`, which come from [`Terms::bound_var`].
    pub fn forall(&mut self, variables: &[Term], body: Term) -> Term {
        if variables.is_empty() { body } else { self.make(Op::Forall, &[variables, &[body]].concat()) }
    }

    /// `body` holds for some values of `variables`, which come from [`Terms::bound_var`].
    pub fn exists(&mut self, variables: &[Term], body: Term) -> Term {
        let negated = self.not(body);
        let never = self.forall(variables, negated);
        self.not(never)
    }

    /// The low `width` bits of `value`.
    pub fn bv(&mut self, width: u32, value: u128) -> Term {
        self.bv_const(BitVec::new(width, value))
    }

    /// A bit-vector constant.
    pub fn bv_const(&mut self, value: BitVec) -> Term {
        let sort = self.bv_sort(value.width());
        self.constant(sort, Value::BitVec(value))
    }

    /// A new bit-vector variable.
    pub fn bv_var(&mut self, name: &str, width: u32) -> Term {
        let sort = self.bv_sort(width);
        self.var(name, sort)
    }

    /// The value of a bit-vector constant.
    pub fn as_bv(&self, term: Term) -> Option<&BitVec> {
        self.value(term)?.as_bv()
    }

    /// The bits of `term` from `high` down to `low`, both included.
    #[track_caller]
    pub fn extract(&mut self, term: Term, high: u32, low: u32) -> Term {
        self.make(Op::Extract(high, low), &[term])
    }

    /// `term` cut or extended to exactly `width` bits.
    #[track_caller]
    pub fn resize(&mut self, term: Term, width: u32, signed: bool) -> Term {
        match width.checked_sub(self.width(term)) {
            None => self.extract(term, width - 1, 0),
            Some(more) => self.make(if signed { Op::SignExtend(more) } else { Op::ZeroExtend(more) }, &[term]),
        }
    }

    /// `term` rotated left by a constant.
    pub fn rotate_left(&mut self, term: Term, amount: u32) -> Term {
        let width = self.width(term);
        let amount = amount % width;
        if amount == 0 {
            return term;
        }
        let (high, low) = (self.extract(term, width - amount - 1, 0), self.extract(term, width - 1, width - amount));
        self.concat(high, low)
    }

    /// Unsigned `a <= b`.
    #[track_caller]
    pub fn ule(&mut self, a: Term, b: Term) -> Term {
        let greater = self.ult(b, a);
        self.not(greater)
    }

    /// Signed `a <= b`.
    #[track_caller]
    pub fn sle(&mut self, a: Term, b: Term) -> Term {
        let greater = self.slt(b, a);
        self.not(greater)
    }

    /// A float constant.
    pub fn float(&mut self, value: Float) -> Term {
        let sort = self.float_sort(value.format());
        self.constant(sort, Value::Float(value))
    }

    /// A rounding mode.
    pub fn rounding_mode(&mut self, mode: RoundingMode) -> Term {
        self.constant(Sort::ROUNDING_MODE, Value::RoundingMode(mode))
    }

    /// An integer constant.
    pub fn int(&mut self, value: i64) -> Term {
        self.number(Sort::INT, value.into())
    }

    /// A constant of sort [`Sort::INT`] or [`Sort::REAL`].
    pub fn number(&mut self, sort: Sort, value: Rational) -> Term {
        debug_assert!(sort == Sort::REAL || sort == Sort::INT && value.is_integer());
        self.constant(sort, Value::Number(value))
    }

    /// The value of an integer or real constant.
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        self.value(term)?.as_number()
    }

    /// `-a`, on integers or reals.
    pub fn neg(&mut self, a: Term) -> Term {
        let minus_one = self.number(self.sort(a), Rational::from(-1));
        self.mul(minus_one, a)
    }

    /// `a - b`, on integers or reals.
    pub fn sub(&mut self, a: Term, b: Term) -> Term {
        let minus_b = self.neg(b);
        self.add(a, minus_b)
    }

    /// `a < b`, on integers or reals.
    pub fn lt(&mut self, a: Term, b: Term) -> Term {
        let at_least = self.le(b, a);
        self.not(at_least)
    }
}

impl Terms {
    /// The variables, patterns and body of an [`Op::Forall`].
    pub(crate) fn quantifier_parts(&self, term: Term) -> (&[Term], &[Term], Term) {
        let args = self.args(term);
        let (prefix, body) = (&args[..args.len() - 1], args[args.len() - 1]);
        let (variables, patterns) = prefix.split_at(prefix.partition_point(|&arg| self.op(arg) != Op::Pattern));
        (variables, patterns, body)
    }
}
