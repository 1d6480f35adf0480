//! Random terms and values for the tests of rewrites, circuits and refinement.

use crate::{
    ArrayValue, BitVec, Evaluator, Float, FloatFormat, Model, Op, RoundingMode, Sort, SortKind, Term, Terms, Value,
};
use Op::*;

pub(crate) const UNARY: [Op; 5] = [BvNot, BvNeg, BvPopcount, BvClz, BvCtz];
pub(crate) const BINARY: [Op; 14] =
    [BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvSdiv, BvSrem, BvSmod, BvShl, BvLshr, BvAshr];
pub(crate) const PREDICATES: [Op; 9] = [Eq, BvUlt, BvSlt, BvUaddo, BvSaddo, BvUsubo, BvSsubo, BvUmulo, BvSmulo];
pub(crate) const MODES: [RoundingMode; 5] = [
    RoundingMode::NearestEven,
    RoundingMode::NearestAway,
    RoundingMode::TowardPositive,
    RoundingMode::TowardNegative,
    RoundingMode::TowardZero,
];
/// Small enough to try every value, and big enough for subnormals and ties.
pub(crate) const TINY_FLOAT: FloatFormat = FloatFormat { exponent: 3, significand: 3 };

/// Mostly values at the edges: small, small and negative, or a run of ones.
pub(crate) fn random_bits(rng: &mut fastrand::Rng, width: u32) -> BitVec {
    let run = (u128::MAX >> (128 - rng.u32(1..=width.min(128)))) << rng.u32(..width.min(128));
    let small = rng.u128(..4);
    BitVec::new(width, [small, !small, run, run.wrapping_add(small), rng.u128(..), rng.u128(..)][rng.usize(..6)])
}

pub(crate) fn random_value(terms: &Terms, rng: &mut fastrand::Rng, sort: Sort) -> Value {
    match terms.kind(sort) {
        SortKind::BitVec(width) => random_bits(rng, width).into(),
        SortKind::Float(format) => Value::Float(Float::from_bits(format, random_bits(rng, format.width()))),
        SortKind::RoundingMode => Value::RoundingMode(MODES[rng.usize(..5)]),
        SortKind::Uninterpreted => Value::Element(rng.u32(..3)),
        SortKind::Array(index, element) => {
            let mut array = ArrayValue::new(random_value(terms, rng, element));
            (0..rng.u8(..3))
                .for_each(|_| array.store(random_value(terms, rng, index), random_value(terms, rng, element)));
            Value::Array(array)
        }
        _ => Value::Bool(rng.bool()),
    }
}

fn all_values(terms: &Terms, sort: Sort) -> Vec<Value> {
    let all_bits = |width: u32| (0..1 << width).map(move |bits| BitVec::new(width, bits));
    match terms.kind(sort) {
        SortKind::BitVec(width) => all_bits(width).map(Value::from).collect(),
        SortKind::Float(format) => {
            all_bits(format.width()).map(|bits| Value::Float(Float::from_bits(format, bits))).collect()
        }
        SortKind::RoundingMode => MODES.map(Value::RoundingMode).to_vec(),
        _ => vec![false.into(), true.into()],
    }
}

/// Calls `visit` with every model of the variables of `roots`, and an evaluator that is fresh for it.
pub(crate) fn for_all_models(terms: &Terms, roots: &[Term], mut visit: impl FnMut(&Model, &mut Evaluator)) {
    let variables = terms.post_order(roots).into_iter().filter(|&term| matches!(terms.op(term), Var(_)));
    let domains: Vec<(Term, Vec<Value>)> = variables.map(|term| (term, all_values(terms, terms.sort(term)))).collect();
    let (mut model, mut evaluator) = (Model::new(), Evaluator::new());
    for mut number in 0..domains.iter().map(|domain| domain.1.len()).product() {
        for (variable, values) in &domains {
            model.set(*variable, values[number % values.len()].clone());
            number /= values.len();
        }
        evaluator.reset();
        visit(&model, &mut evaluator);
    }
}

#[track_caller]
pub(crate) fn assert_always_equal(terms: &Terms, what: &str, a: Term, b: Term) {
    for_all_models(terms, &[a, b], |model, evaluator| {
        let (x, y) = (evaluator.eval(terms, model, a), evaluator.eval(terms, model, b));
        assert_eq!(x, y, "{what}: {} against {} in {model:?}", terms.show(a), terms.show(b));
    });
}

/// Makes terms over a few variables, reusing earlier ones often so that patterns with repeated operands turn up.
pub(crate) struct Generator {
    pub terms: Terms,
    pub rng: fastrand::Rng,
    pub variables: Vec<Term>,
    /// The operators of two bit-vectors to choose from.
    pub binary: &'static [Op],
    /// Functions and arrays to read from, and the floats to convert from.
    pub extra_sorts: Vec<Sort>,
    pub functions: Vec<crate::Function>,
    made: Vec<Term>,
}

impl Generator {
    pub(crate) fn new(seed: u64, widths: &[u32]) -> Generator {
        let mut terms = Terms::new();
        let variables = widths.iter().zip('a'..).map(|(&width, name)| terms.bv_var(&name.to_string(), width)).collect();
        let rng = fastrand::Rng::with_seed(seed);
        Generator { terms, rng, variables, binary: &BINARY, extra_sorts: vec![], functions: vec![], made: vec![] }
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub(crate) fn any_sort(&mut self) -> Sort {
        let variable = self.pick(&self.variables.clone());
        self.terms.sort(variable)
    }

    pub(crate) fn term(&mut self, sort: Sort, depth: u32) -> Term {
        let earlier: Vec<Term> = self.made.iter().copied().filter(|&term| self.terms.sort(term) == sort).collect();
        if !earlier.is_empty() && self.rng.u8(..5) == 0 {
            return self.pick(&earlier);
        }
        if depth == 0 || self.rng.u8(..5) == 0 {
            return self.leaf(sort);
        }
        let (op, args) = self.application(sort, depth);
        let term = self.terms.make(op, &args);
        self.made.push(term);
        term
    }

    /// An operator with this result, and arguments for it.
    pub(crate) fn application(&mut self, sort: Sort, depth: u32) -> (Op, Vec<Term>) {
        let (op, sorts) = self.signature(sort);
        (op, sorts.into_iter().map(|sort| self.term(sort, depth - 1)).collect())
    }

    fn leaf(&mut self, sort: Sort) -> Term {
        let variable = self.pick(&self.variables.clone());
        let same: Vec<Term> = self.variables.iter().copied().filter(|&term| self.terms.sort(term) == sort).collect();
        let kind = self.terms.kind(sort);
        match (kind, self.terms.kind(self.terms.sort(variable))) {
            (SortKind::Array(..) | SortKind::Uninterpreted, _) => self.pick(&same),
            _ if self.rng.u8(..3) == 0 => self.constant(sort),
            _ if !same.is_empty() => self.pick(&same),
            (SortKind::BitVec(width), SortKind::BitVec(_)) => self.terms.resize(variable, width, self.rng.bool()),
            (SortKind::Bool, _) => {
                let other = self.leaf(self.terms.sort(variable));
                self.terms.eq(variable, other)
            }
            _ => self.constant(sort),
        }
    }

    fn constant(&mut self, sort: Sort) -> Term {
        let value = random_value(&self.terms, &mut self.rng, sort);
        self.terms.constant(sort, value)
    }

    fn signature(&mut self, sort: Sort) -> (Op, Vec<Sort>) {
        let mut choices = vec![(Ite, vec![Sort::BOOL, sort, sort])];
        for &function in &self.functions {
            let (parameters, result) = self.terms.signature(function);
            choices.extend((result == sort).then(|| (Apply(function), parameters.to_vec())));
        }
        for &array in &self.extra_sorts {
            let index = self.terms.array_parts(array).filter(|parts| parts.1 == sort).map(|parts| parts.0);
            choices.extend(index.into_iter().flat_map(|index| vec![(Select, vec![array, index]); 3]));
        }
        match self.terms.kind(sort) {
            SortKind::Bool => choices.extend(self.predicates()),
            SortKind::BitVec(width) => choices.extend(self.bit_vector_operators(sort, width)),
            SortKind::Float(format) => choices.extend(self.float_operators(sort, format)),
            SortKind::Array(index, element) => {
                choices.extend(vec![(Store, vec![sort, index, element]); 4]);
                choices.extend([(ConstArray(sort), vec![element]), (Splice, vec![sort, index, sort, index, index])]);
            }
            _ => {}
        }
        choices.swap_remove(self.rng.usize(..choices.len()))
    }

    fn predicates(&mut self) -> Vec<(Op, Vec<Sort>)> {
        let sort = self.any_sort();
        let mut choices = vec![(Not, vec![Sort::BOOL]), (self.pick(&[And, Or, Eq]), vec![Sort::BOOL; 2])];
        for _ in 0..4 {
            choices.push(match self.terms.kind(sort) {
                SortKind::BitVec(_) if self.rng.u8(..4) > 0 => (self.pick(&PREDICATES), vec![sort; 2]),
                SortKind::Float(_) if self.rng.bool() => (self.pick(&[FpEq, FpLt, FpLe]), vec![sort; 2]),
                SortKind::Float(_) if self.rng.bool() => {
                    let tests =
                        [FpIsNormal, FpIsSubnormal, FpIsZero, FpIsInfinite, FpIsNan, FpIsNegative, FpIsPositive];
                    (self.pick(&tests), vec![sort])
                }
                _ => (Eq, vec![sort; 2]),
            });
        }
        choices
    }

    fn bit_vector_operators(&mut self, sort: Sort, width: u32) -> Vec<(Op, Vec<Sort>)> {
        let mut choices = vec![(self.pick(&UNARY), vec![sort])];
        choices.extend([(); 6].map(|()| (self.pick(self.binary), vec![sort; 2])));
        let more = self.rng.u32(..=width.min(4));
        let low = self.rng.u32(..=more);
        choices.push((Extract(low + width - 1, low), vec![self.terms.bv_sort(width + more)]));
        if width > 1 {
            let part = self.rng.u32(1..width);
            let (narrow, rest) = (self.terms.bv_sort(part), self.terms.bv_sort(width - part));
            choices.push((self.pick(&[ZeroExtend(width - part), SignExtend(width - part)]), vec![narrow]));
            choices.push((Concat, vec![narrow, rest]));
        }
        for &float in &self.extra_sorts.clone() {
            if let SortKind::Float(format) = self.terms.kind(float) {
                choices.push((self.pick(&[FpToUbv(width), FpToSbv(width)]), vec![Sort::ROUNDING_MODE, float]));
                choices.extend(vec![(FpToBits, vec![float]); if format.width() == width { 8 } else { 0 }]);
            }
        }
        choices
    }

    fn float_operators(&mut self, sort: Sort, format: FloatFormat) -> Vec<(Op, Vec<Sort>)> {
        let (mode, bits) = (Sort::ROUNDING_MODE, self.terms.bv_sort(format.width()));
        let other = FloatFormat { exponent: self.rng.u32(2..5), significand: self.rng.u32(2..9) };
        let mut choices = vec![
            (FpNeg, vec![sort]),
            (self.pick(&[FpNeg, FpAbs]), vec![sort]),
            (self.pick(&[FpMin, FpMax, FpRem]), vec![sort; 2]),
            (self.pick(&[FpSqrt, FpRoundToIntegral]), vec![mode, sort]),
            (FpFma, vec![mode, sort, sort, sort]),
            (FpFromBits(format), vec![bits]),
            (self.pick(&[FpFromSigned(format), FpFromUnsigned(format)]), vec![mode, bits]),
            (FpToFp(format), vec![mode, self.terms.float_sort(other)]),
        ];
        choices.extend([FpAdd, FpSub, FpMul, FpDiv].map(|op| (op, vec![mode, sort, sort])));
        choices
    }
}

/// Checks the circuit of `term`, whose arguments are variables or constants, in one model.
pub(crate) fn assert_circuit_agrees(terms: &Terms, blaster: &super::Blaster, term: Term, model: &Model) {
    let mut lanes = Vec::new();
    blaster.gates.simulate(&mut lanes, |input| {
        let (variable, position) = blaster.source(input);
        u64::from(match model.eval(terms, variable) {
            Value::BitVec(bits) => bits.bit(position as u32),
            Value::Float(float) => float.to_bits().bit(position as u32),
            Value::RoundingMode(mode) => MODES[position] != mode,
            other => other.is_true(),
        })
    });
    let value = blaster.value(terms, term, |bit| bit.lanes(&lanes) & 1 == 1);
    assert_eq!(value, Some(model.eval(terms, term)), "{} in {model:?}", terms.show(term));
}

/// The whole circuit of `term`.
pub(crate) fn blast(terms: &Terms, term: Term) -> super::Blaster {
    let mut blaster = super::Blaster::new(|_, _| false);
    blaster.formula(terms, term, None).unwrap();
    blaster
}

/// Comparisons of two narrow words with small offsets, extended so that only some of the sums can wrap.
pub(crate) fn offset_comparisons(seed: u64) -> (Terms, Vec<Term>) {
    let Generator { mut terms, variables, mut rng, .. } = Generator::new(seed, &[3, 3]);
    let (width, signed) = (rng.u32(3..7), rng.bool());
    let comparisons = [(); 6].map(|()| {
        let mut sides = [variables[0], variables[1]].map(|word| {
            let (word, offset) = (terms.resize(word, width, signed), terms.bv(width, rng.i128(-1..3) as u128));
            terms.bv_add(word, offset)
        });
        rng.shuffle(&mut sides);
        terms.make([Eq, BvUlt, BvSlt][rng.usize(..3)], &sides)
    });
    (terms, comparisons.to_vec())
}
