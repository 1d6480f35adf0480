//! Looks for a model by evaluation alone. It is the only cheap way through deep products and float arithmetic.

use rustc_hash::FxHashMap;

use crate::query::Query;
use crate::{
    ArrayValue, BitVec, Evaluator, Float, FloatFormat, Model, Op, RoundingMode, Sort, SortKind, Term, Terms, Value,
};

/// Draws the values that tend to matter: small ones, extremes, and those next to the constants of the formulas.
pub(super) struct Sampler {
    pub rng: fastrand::Rng,
    constants: FxHashMap<Sort, Vec<Value>>,
}

impl Sampler {
    pub(super) fn new(terms: &Terms, order: &[Term]) -> Sampler {
        let mut constants: FxHashMap<Sort, Vec<Value>> = FxHashMap::default();
        for &term in order {
            terms.value(term).inspect(|&value| constants.entry(terms.sort(term)).or_default().push(value.clone()));
        }
        Sampler { rng: fastrand::Rng::with_seed(order.len() as u64), constants }
    }

    pub(super) fn sample(&mut self, terms: &Terms, sort: Sort) -> Value {
        if let Some(constant) =
            self.constants.get(&sort).filter(|_| self.rng.u8(..4) == 0).and_then(|all| self.rng.choice(all))
        {
            return self.nudge(&constant.clone());
        }
        match terms.kind(sort) {
            SortKind::Bool => self.rng.bool().into(),
            SortKind::BitVec(width) => self.word(width).into(),
            SortKind::Float(format) => Value::Float(self.float(format)),
            SortKind::RoundingMode => Value::RoundingMode(RoundingMode::NearestEven),
            SortKind::Uninterpreted => Value::Element(self.rng.u32(..8)),
            SortKind::Array(index, element) => {
                let mut array = ArrayValue::new(self.sample(terms, element));
                for _ in 0..8 {
                    array.store(self.sample(terms, index), self.sample(terms, element));
                }
                Value::Array(array)
            }
            _ => Value::zero(terms, sort),
        }
    }

    fn word(&mut self, width: u32) -> BitVec {
        let small = BitVec::new(width, self.rng.u128(..8));
        match self.rng.u8(..8) {
            0 | 1 => small,
            2 => small.neg(),
            3 => BitVec::from_big(width, dashu_int::UBig::ONE << self.rng.usize(..width as usize)).sub(&small),
            4 | 5 => BitVec::new(width, self.rng.u128(..) >> self.rng.u32(128 - width.min(128)..128)),
            _ => BitVec::new(width, self.rng.u128(..)),
        }
    }

    fn float(&mut self, format: FloatFormat) -> Float {
        let magnitude = match self.rng.u8(..12) {
            0 => Float::nan(format),
            1 => Float::infinity(format),
            2..5 => Float::nearest(format, self.rng.i64(0..6), 0),
            5..10 => Float::nearest(format, self.rng.i64(0..1 << 60), self.rng.i64(-66..-52)),
            _ => Float::from_bits(format, self.word(format.width())),
        };
        magnitude.with_sign(self.rng.u8(..3) == 0)
    }

    /// The value itself, or a neighbour.
    fn nudge(&mut self, value: &Value) -> Value {
        let step = self.rng.i8(-2..=2) / 2 + self.rng.i8(-1..=1);
        let moved = |bits: &BitVec| bits.add(&BitVec::from_signed(bits.width(), step.into()));
        match value {
            Value::BitVec(bits) => moved(bits).into(),
            Value::Float(float) => Value::Float(Float::from_bits(float.format(), moved(&float.to_bits()))),
            _ => value.clone(),
        }
    }
}

/// Hill climbing on the number of true formulas, from `start`, for about `budget` evaluations of a term.
pub(super) fn search(terms: &Terms, query: &Query, formulas: &[Term], start: &Model, budget: u64) -> Option<Model> {
    let order = terms.post_order(formulas);
    let mut sampler = Sampler::new(terms, &order);
    sampler.rng.seed(budget);
    let variables_of = |formula: Term| -> Vec<Term> {
        terms.post_order(&[formula]).into_iter().filter(|&term| matches!(terms.op(term), Op::Var(_))).collect()
    };
    let mut supports: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    let (mut model, mut evaluator) = (start.clone(), Evaluator::new());
    let mut failing = formulas.to_vec();
    for turn in 0..budget / order.len() as u64 {
        if turn % 16 == 0 {
            query.check_deadline().ok()?;
        }
        let formula = *sampler.rng.choice(&failing)?;
        let support = supports.entry(formula).or_insert_with(|| variables_of(formula));
        let count = if sampler.rng.u8(..4) == 0 { support.len() } else { 1 };
        let mut candidate = model.clone();
        for &variable in sampler.rng.choose_multiple(support.iter(), count) {
            let twin = sampler.rng.choice(support.iter()).filter(|&&twin| terms.sort(twin) == terms.sort(variable));
            let value = match twin.and_then(|&twin| model.get(twin)).filter(|_| sampler.rng.u8(..5) == 0) {
                Some(value) => sampler.nudge(value),
                None => sampler.sample(terms, terms.sort(variable)),
            };
            candidate.set(variable, value);
        }
        evaluator.reset();
        let mut choose = |free: Term, _: &[Value]| sampler.sample(terms, terms.sort(free));
        let is_false =
            |&formula: &Term| !evaluator.eval_extending(terms, &mut candidate, formula, &mut choose).is_true();
        let now_failing: Vec<Term> = formulas.iter().copied().filter(is_false).take(failing.len() + 1).collect();
        if now_failing.is_empty() {
            return Some(candidate);
        }
        // A sideways step keeps only the variables, or the tables of the functions would grow without end.
        if now_failing.len() < failing.len() {
            (model, failing) = (candidate, now_failing);
        } else if now_failing.len() == failing.len() {
            candidate.variables().for_each(|(variable, value)| model.set(variable, value.clone()));
            failing = now_failing;
        }
    }
    None
}
