//! From terms to circuits.
//!
//! A formula is one bit, a float is its IEEE-754 encoding, a member of an uninterpreted sort is a number, and an array
//! has no bits. Reads, applications and array equalities are free inputs, and so are the costly operators until they
//! are defined: what ties them to their operands comes later, as lemmas.

use std::ops::Range;
use std::time::Instant;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::circuit::{Bit, Gates, Word, sign_extend, top, zero_extend};
use crate::{BitVec, Float, Op, Reason, SortKind, Term, Terms, Value, float};

/// Each member costs this many gates, so a circuit of `MAX_GATES` cannot mention more than there are numbers.
const ELEMENT_BITS: usize = 20;
const MAX_GATES: usize = 12_000_000;
/// Up to this width, a multiplier or divider is no dearer than the lemmas that would stand in for it.
const CHEAP_WIDTH: u32 = 8;

pub(crate) struct Blaster {
    pub gates: Gates,
    words: FxHashMap<Term, Box<[Bit]>>,
    /// Which terms start as free inputs.
    abstracts: fn(&Terms, Term) -> bool,
    /// The free bits of each operator, by those of its operands: terms that differ only in their wiring share them.
    results: FxHashMap<(Op, Vec<Word>), Word>,
    undefined: FxHashSet<Term>,
    /// The terms whose bits are free inputs, each with the first of those gates.
    sources: Vec<(usize, Term)>,
}

/// Whether the operator of `term` is worth keeping abstract.
pub(crate) fn is_costly(terms: &Terms, term: Term) -> bool {
    match (terms.op(term), terms.args(term)) {
        (Op::BvMul | Op::BvUmulo | Op::BvSmulo, &[a, _]) => terms.width(a) > CHEAP_WIDTH,
        (Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem | Op::BvSmod, _) => terms.width(term) > CHEAP_WIDTH,
        (op, _) => float::is_costly(op),
    }
}

/// Whether `term` multiplies by a constant that takes only a few adders, which is less than lemmas would.
pub(crate) fn is_scaling(terms: &Terms, term: Term) -> bool {
    let is_sparse = |factor: &BitVec| factor.to_big().count_ones().min(factor.neg().to_big().count_ones()) <= 6;
    terms.op(term) == Op::BvMul && terms.as_bv(terms.args(term)[1]).is_some_and(is_sparse)
}

/// The positions of the operands of a costly operator whose order does not matter.
pub(crate) fn commuting_operands(op: Op) -> Range<usize> {
    match op {
        Op::BvMul | Op::BvUmulo | Op::BvSmulo => 0..2,
        Op::FpAdd | Op::FpMul | Op::FpFma => 1..3,
        _ => 0..0,
    }
}

impl Blaster {
    pub(crate) fn new(abstracts: fn(&Terms, Term) -> bool) -> Blaster {
        let (gates, words, results, undefined, sources) = Default::default();
        Blaster { gates, words, abstracts, results, undefined, sources }
    }

    /// The bits of a term that has been blasted.
    pub(crate) fn word(&self, term: Term) -> Option<&[Bit]> {
        self.words.get(&term).map(|word| &**word)
    }

    pub(crate) fn term_count(&self) -> usize {
        self.words.len()
    }

    /// Whether `term` is a costly operator whose bits are not tied to its circuit yet.
    pub(crate) fn is_abstract(&self, term: Term) -> bool {
        self.undefined.contains(&term)
    }

    /// The term that an input belongs to, and its position there.
    pub(crate) fn source(&self, input: Bit) -> (Term, usize) {
        let (first, term) = self.sources[self.sources.partition_point(|source| source.0 <= input.gate()) - 1];
        (term, input.gate() - first)
    }

    pub(crate) fn formula(&mut self, terms: &Terms, formula: Term, deadline: Option<Instant>) -> Result<Bit, Reason> {
        let mut seen = FxHashSet::default();
        self.gates.deadline = deadline;
        for term in terms.post_order_where(&[formula], |term| !self.words.contains_key(&term) && seen.insert(term)) {
            let word = self.blast(terms, term)?;
            self.words.insert(term, self.if_whole(word)?.into());
        }
        Ok(self.words[&formula][0])
    }

    /// Builds the circuit of an abstract term, and gives the bits that say that the term equals it.
    pub(crate) fn define(&mut self, terms: &Terms, term: Term, deadline: Option<Instant>) -> Result<Word, Reason> {
        self.gates.deadline = deadline;
        let circuit = self.circuit(terms, term)?;
        self.undefined.remove(&term);
        let agreements = self.gates.bitwise(&circuit, &self.words[&term], |gates, a, b| !gates.xor(a, b));
        self.if_whole(agreements)
    }

    /// Every word that was built passes through here, so that none of a circuit that was cut short is ever used.
    fn if_whole(&self, word: Word) -> Result<Word, Reason> {
        if self.gates.is_cut_short { Err(Reason::Timeout) } else { Ok(word) }
    }

    /// The value of a blasted term that is not an array, given the value of each bit.
    pub(crate) fn value(&self, terms: &Terms, term: Term, is_set: impl Fn(Bit) -> bool) -> Option<Value> {
        let word = self.word(term)?;
        let chunk = |bits: &[Bit]| bits.iter().rev().fold(0, |number, &bit| number << 1 | u64::from(is_set(bit)));
        let number = || word.chunks(64).rev().fold(UBig::ZERO, |number, bits| (number << 64) | UBig::from(chunk(bits)));
        Some(match terms.kind(terms.sort(term)) {
            SortKind::Bool => Value::Bool(is_set(word[0])),
            SortKind::BitVec(width) => BitVec::from_big(width, number()).into(),
            SortKind::Float(format) => {
                Value::Float(Float::from_bits(format, BitVec::from_big(format.width(), number())))
            }
            SortKind::RoundingMode => Value::RoundingMode(float::mode_of(word.iter().position(|&bit| is_set(bit)))),
            SortKind::Uninterpreted => Value::Element(chunk(word) as u32),
            _ => return None,
        })
    }

    fn blast(&mut self, terms: &Terms, term: Term) -> Result<Word, Reason> {
        if self.gates.len() + terms.width(term) as usize > MAX_GATES {
            return Err(Reason::TooLarge);
        }
        let is_array = |term: Term| terms.array_parts(terms.sort(term)).is_some();
        match terms.op(term) {
            _ if is_array(term) => Ok(Word::new()),
            Op::Const(_) => terms.value(term).and_then(constant).ok_or(Reason::Unsupported),
            Op::Apply(_) if !terms.args(term).iter().any(|&arg| is_array(arg)) => self.free_result(terms, term),
            Op::Var(_) | Op::Apply(_) | Op::Select => self.free_word(terms, term),
            Op::Eq if is_array(terms.args(term)[0]) => self.free_word(terms, term),
            _ if (self.abstracts)(terms, term) => {
                self.undefined.insert(term);
                self.free_result(terms, term)
            }
            _ => self.circuit(terms, term),
        }
    }

    fn free_result(&mut self, terms: &Terms, term: Term) -> Result<Word, Reason> {
        let mut operands: Vec<Word> = terms.args(term).iter().map(|arg| self.words[arg].to_vec()).collect();
        operands[commuting_operands(terms.op(term))].sort_unstable();
        let key = (terms.op(term), operands);
        if let Some(word) = self.results.get(&key) {
            return Ok(word.clone());
        }
        let word = self.free_word(terms, term)?;
        self.results.insert(key, word.clone());
        Ok(word)
    }

    fn free_word(&mut self, terms: &Terms, term: Term) -> Result<Word, Reason> {
        let gates = &mut self.gates;
        self.sources.push((gates.len(), term));
        match terms.kind(terms.sort(term)) {
            SortKind::Bool => Ok(gates.input_word(1)),
            SortKind::BitVec(width) => Ok(gates.input_word(width as usize)),
            SortKind::Uninterpreted => Ok(gates.input_word(ELEMENT_BITS)),
            SortKind::Float(format) => Ok(float::free_float(gates, format)),
            SortKind::RoundingMode => Ok(float::free_mode(gates)),
            _ => Err(Reason::Unsupported),
        }
    }

    fn circuit(&mut self, terms: &Terms, term: Term) -> Result<Word, Reason> {
        let args: SmallVec<[&[Bit]; 4]> = terms.args(term).iter().map(|arg| &*self.words[arg]).collect();
        let widest = args.iter().map(|arg| arg.len()).max().unwrap_or(0);
        if is_costly(terms, term) && self.gates.len() + 3 * widest * widest > MAX_GATES {
            return Err(Reason::TooLarge);
        }
        let gates = &mut self.gates;
        let first_bits = || args.iter().map(|arg| arg[0]).collect::<Word>();
        match terms.op(term) {
            Op::Not => Some(vec![!args[0][0]]),
            Op::And => Some(vec![gates.all(&first_bits())]),
            Op::Or => Some(vec![gates.any(&first_bits())]),
            Op::Eq => Some(vec![gates.equal(args[0], args[1])]),
            Op::Ite => Some(gates.choose(args[0][0], args[1], args[2])),
            op if op.is_float() => float::blast(gates, terms, term, &args),
            op if op.is_bit_vector() => {
                let (a, b) = (args[0], args[args.len() - 1]);
                predicate(gates, op, a, b).map(|bit| vec![bit]).or_else(|| operator(gates, op, a, b))
            }
            _ => None,
        }
        .ok_or(Reason::Unsupported)
    }
}

fn constant(value: &Value) -> Option<Word> {
    let word = |bits: UBig, width: usize| (0..width).map(|index| Bit::from(bits.bit(index))).collect();
    Some(match value {
        Value::Bool(value) => vec![Bit::from(*value)],
        Value::BitVec(bits) => word(bits.to_big(), bits.width() as usize),
        Value::Float(float) => word(float.to_bits().to_big(), float.format().width() as usize),
        Value::RoundingMode(mode) => float::constant_mode(*mode),
        _ => return None,
    })
}

fn predicate(gates: &mut Gates, op: Op, a: &[Bit], b: &[Bit]) -> Option<Bit> {
    // A signed sum overflows when its operands agree in sign and it does not.
    let sign_lost = |gates: &mut Gates, result: &[Bit], other_sign: Bit| {
        let (operands_differ, result_differs) = (gates.xor(top(a), other_sign), gates.xor(top(a), top(result)));
        gates.and(!operands_differ, result_differs)
    };
    Some(match op {
        Op::BvUlt | Op::BvUsubo => gates.unsigned_less(a, b),
        Op::BvSlt => gates.signed_less(a, b),
        Op::BvUaddo => gates.add_with_carry(a, b, Bit::FALSE).1,
        Op::BvSaddo => {
            let sum = gates.add(a, b);
            sign_lost(gates, &sum, top(b))
        }
        Op::BvSsubo => {
            let difference = gates.subtract(a, b);
            sign_lost(gates, &difference, !top(b))
        }
        Op::BvUmulo => gates.unsigned_product_overflows(a, b),
        Op::BvSmulo => gates.signed_product_overflows(a, b),
        _ => return None,
    })
}

fn operator(gates: &mut Gates, op: Op, a: &[Bit], b: &[Bit]) -> Option<Word> {
    Some(match op {
        Op::BvNot => a.iter().map(|&bit| !bit).collect(),
        Op::BvNeg => gates.negate_if(Bit::TRUE, a),
        Op::BvAnd => gates.bitwise(a, b, Gates::and),
        Op::BvOr => gates.bitwise(a, b, Gates::or),
        Op::BvXor => gates.bitwise(a, b, Gates::xor),
        Op::BvAdd => gates.add(a, b),
        Op::BvSub => gates.subtract(a, b),
        Op::BvMul => gates.multiply(a, b),
        Op::BvUdiv => gates.divide(a, b).0,
        Op::BvUrem => gates.divide(a, b).1,
        Op::BvSdiv => gates.divide_signed(a, b).0,
        Op::BvSrem => gates.divide_signed(a, b).1,
        Op::BvSmod => {
            let remainder = gates.divide_signed(a, b).1;
            let (signs_differ, inexact) = (gates.xor(top(a), top(b)), gates.any(&remainder));
            let (adjust, adjusted) = (gates.and(signs_differ, inexact), gates.add(&remainder, b));
            gates.choose(adjust, &adjusted, &remainder)
        }
        Op::BvShl => gates.shift_left(a, b),
        Op::BvLshr => gates.shift_right(a, b, Bit::FALSE),
        Op::BvAshr => gates.shift_right(a, b, top(a)),
        Op::Concat => [b, a].concat(),
        Op::Extract(high, low) => a[low as usize..=high as usize].to_vec(),
        Op::ZeroExtend(more) => zero_extend(a, a.len() + more as usize),
        Op::SignExtend(more) => sign_extend(a, a.len() + more as usize),
        Op::BvPopcount => gates.count_ones(a),
        Op::BvClz => gates.leading_zeros(a),
        Op::BvCtz => gates.trailing_zeros(a),
        _ => return None,
    })
}
