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
    /// The words that are read as floats, with the sort of those.
    encodings: FxHashMap<Term, Sort>,
}

impl Sampler {
    pub(super) fn new(terms: &Terms, order: &[Term]) -> Sampler {
        let mut constants: FxHashMap<Sort, Vec<Value>> = FxHashMap::default();
        for &term in order {
            terms.value(term).inspect(|&value| constants.entry(terms.sort(term)).or_default().push(value.clone()));
        }
        let decodings = order.iter().filter(|&&term| matches!(terms.op(term), Op::FpFromBits(_)));
        let encodings = decodings.map(|&float| (terms.args(float)[0], terms.sort(float))).collect();
        Sampler { rng: fastrand::Rng::with_seed(order.len() as u64), constants, encodings }
    }

    /// A value for a variable or an application.
    pub(super) fn sample_for(&mut self, terms: &Terms, free: Term) -> Value {
        match self.sample(terms, self.encodings.get(&free).copied().unwrap_or(terms.sort(free))) {
            Value::Float(float) if self.encodings.contains_key(&free) => float.to_bits().into(),
            value => value,
        }
    }

    fn sample(&mut self, terms: &Terms, sort: Sort) -> Value {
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

/// The model in which variables, applications and reads of array variables have the `values` given, as far as they can.
/// Arguments must come before the terms that use them.
pub(super) fn model_from(terms: &Terms, values: &[(Term, Value)]) -> Model {
    let (mut model, mut evaluator) = (Model::new(), Evaluator::new());
    let (variables, others): (Vec<_>, Vec<_>) = values.iter().partition(|(term, _)| terms.args(*term).is_empty());
    variables.into_iter().for_each(|(variable, value)| model.record(terms, *variable, &[], value.clone()));
    for (term, value) in others {
        evaluator.reset();
        let args: Vec<Value> = terms.args(*term).iter().map(|&arg| evaluator.eval(terms, &model, arg)).collect();
        match (terms.op(*term), &args[..]) {
            (Op::Select, [Value::Array(array), index]) if matches!(terms.op(terms.args(*term)[0]), Op::Var(_)) => {
                let mut array = array.clone();
                array.store(index.clone(), value.clone());
                model.set(terms.args(*term)[0], Value::Array(array));
            }
            (op @ Op::Apply(_), _) => model.set_result(op, args, value.clone()),
            _ => {}
        }
    }
    model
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
    for _ in 0..budget / order.len() as u64 {
        query.check_deadline().ok()?;
        let formula = *sampler.rng.choice(&failing)?;
        let support = supports.entry(formula).or_insert_with(|| variables_of(formula));
        let count = if sampler.rng.u8(..4) == 0 { support.len() } else { 1 };
        let mut candidate = model.clone();
        for &variable in sampler.rng.choose_multiple(support.iter(), count) {
            let twin = sampler.rng.choice(support.iter()).filter(|&&twin| terms.sort(twin) == terms.sort(variable));
            let value = match twin.and_then(|&twin| model.get(twin)).filter(|_| sampler.rng.u8(..5) == 0) {
                Some(value) => sampler.nudge(value),
                None => sampler.sample_for(terms, variable),
            };
            candidate.set(variable, value);
        }
        evaluator.reset();
        let mut choose = |free: Term, _: &[Value]| sampler.sample_for(terms, free);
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
