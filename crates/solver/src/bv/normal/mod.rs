//! The algebraic normal form: terms that are equal by word-level identities become one term.
//!
//! Multiplying out or flattening would undo the sharing that keeps circuits small. So for rings and for associative
//! operators the normal form is only a key: the first term seen with a key stands for all later ones. Every rule holds
//! in all models, so results are kept from one check to the next.

mod associative;
mod bounds;
mod choices;
mod compare;
mod divide;
mod reads;
mod ring;
mod slices;
#[cfg(test)]
mod tests;

use std::rc::Rc;
use std::time::Instant;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(crate) use self::bounds::{Bound, Gap};
pub(crate) use self::compare::tested_operator;
use super::facts::Facts;
use super::{Rule, rules};
use crate::{Op, SortKind, Term, Terms, float};

/// How deep rules may go in normalising what other rules made.
const MAX_DEPTH: u32 = 48;

pub(crate) type NormalRule = Rule<fn(&mut Context, Op, &[Term]) -> Option<Term>>;

/// One use of a rule on a term of the input.
pub(crate) struct Rewrite {
    pub rule: &'static str,
    pub from: Term,
    pub to: Term,
}

#[derive(Default)]
pub(crate) struct Normalizer {
    normal: FxHashMap<Term, Term>,
    facts: FxHashMap<Term, Rc<Facts>>,
    ring: ring::Ring,
    by_operands: FxHashMap<(Op, Vec<Term>), Term>,
    by_bound: FxHashMap<(Gap, IBig), Term>,
    reads: reads::Reads,
    /// Kept only while it is `Some`.
    pub rewrites: Option<Vec<Rewrite>>,
    /// Past it, terms are left as they are.
    pub deadline: Option<Instant>,
    out_of_time: bool,
}

/// What a rule works with. Its arguments are in normal form; its result need not be.
pub(crate) struct Context<'a> {
    pub terms: &'a mut Terms,
    memo: &'a mut Normalizer,
    depth: u32,
}

impl Normalizer {
    pub(crate) fn normalize(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.out_of_time = false;
        Context { terms, memo: self, depth: 0 }.normalize(term)
    }

    /// The facts of a bit-vector term in normal form.
    pub(crate) fn facts(&mut self, terms: &Terms, term: Term) -> Rc<Facts> {
        if let Some(facts) = self.facts.get(&term) {
            return facts.clone();
        }
        let width = terms.width(term);
        let facts = match (terms.op(term), terms.args(term)) {
            _ if let Some(value) = terms.as_bv(term) => Facts::constant(value),
            (Op::Ite, &[_, yes, no]) => self.facts(terms, yes).join(&self.facts(terms, no)),
            (op, &[a @ b] | &[a, b]) if op.is_bit_vector() && is_bit_vector(terms, a) => {
                Facts::of_operator(op, width, &self.facts(terms, a), &self.facts(terms, b))
            }
            _ => Facts::unknown(width),
        };
        self.facts.entry(term).or_insert(Rc::new(facts)).clone()
    }
}

pub(crate) fn is_bit_vector(terms: &Terms, term: Term) -> bool {
    matches!(terms.kind(terms.sort(term)), SortKind::BitVec(_))
}

impl Context<'_> {
    fn normalize(&mut self, root: Term) -> Term {
        if let Some(&normal) = self.memo.normal.get(&root) {
            return normal;
        }
        let mut seen = FxHashSet::default();
        let is_new = |term| !self.memo.normal.contains_key(&term) && seen.insert(term);
        for term in self.terms.post_order_where(&[root], is_new) {
            if self.memo.normal.contains_key(&term) {
                continue;
            }
            let args: SmallVec<[Term; 4]> = self.terms.args(term).iter().map(|arg| self.memo.normal[arg]).collect();
            // Should the rules lead back to this term, they stop there.
            self.memo.normal.insert(term, term);
            let rebuilt = self.terms.with_args(term, &args);
            let normal = if rebuilt == term { self.apply_rules(term, &args) } else { self.normalize(rebuilt) };
            self.memo.normal.insert(term, normal);
        }
        self.memo.normal[&root]
    }

    fn apply_rules(&mut self, term: Term, args: &[Term]) -> Term {
        let op = self.terms.op(term);
        if self.memo.normal.len().is_multiple_of(64) {
            self.memo.out_of_time |= self.memo.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        }
        let rules =
            if self.depth < MAX_DEPTH && !self.memo.out_of_time { rules_for(self.terms, op, args) } else { &[] };
        self.depth += 1;
        let rewritten = rules.iter().find_map(|rule| {
            let result = (rule.apply)(self, op, args)?;
            Some(Rewrite { rule: rule.name, from: term, to: self.normalize(result) })
                .filter(|rewrite| rewrite.to != term)
        });
        let normal = rewritten.as_ref().map_or(term, |rewrite| rewrite.to);
        if is_bit_vector(self.terms, normal) {
            // Worked out now, while those of the arguments are known, so that asking never recurses far.
            self.facts(normal);
            self.polynomial(normal);
        }
        self.depth -= 1;
        if let (Some(rewrites), 0) = (&mut self.memo.rewrites, self.depth) {
            rewrites.extend(rewritten);
        }
        normal
    }

    fn facts(&mut self, term: Term) -> Rc<Facts> {
        self.memo.facts(self.terms, term)
    }
}

const FIXED: &str = "known bits and bounds";
const SLICES: &str = "slices of words";
const RING: &str = "polynomial normal form";
const CHOICE: &str = "choices between constants";
const ONE_BIT: &str = "one bit as a formula";
const ASSOCIATIVE: &str = "associativity and commutativity";
const COMMUTE: &str = "commutativity";

fn rules_for(terms: &Terms, op: Op, args: &[Term]) -> &'static [NormalRule] {
    use {associative::*, bounds::*, choices::*, compare::*, divide::*, reads::*, ring::*, slices::*};
    let of_bit_vectors = args.last().is_some_and(|&arg| is_bit_vector(terms, arg));
    match op {
        Op::And | Op::Or => rules![ASSOCIATIVE => regroup],
        Op::Select => rules!["reading past writes" => read_past_writes],
        Op::Ite if of_bit_vectors => {
            rules![ONE_BIT => one_bit, "nested choices" => nested_choice, RING => same_polynomial]
        }
        Op::Ite => rules!["nested choices" => nested_choice],
        Op::Eq if of_bit_vectors => rules![
            FIXED => unequal_by_facts, ONE_BIT => one_bit, CHOICE => lift_choice, SLICES => equal_slices,
            "exclusive or cancels" => equal_xor, "overflow tests" => fits_narrower, RING => equal_polynomials
        ],
        Op::Eq => rules![CHOICE => lift_choice, "writes to one index" => equal_writes],
        _ if op.is_float() => float::rules_for(op),
        _ if !of_bit_vectors => &[],
        Op::BvAnd | Op::BvOr | Op::BvXor => rules![
            FIXED => fixed_value, ONE_BIT => one_bit, CHOICE => lift_choice, SLICES => combine_slices,
            FIXED => idle_mask, ASSOCIATIVE => regroup, RING => same_polynomial
        ],
        Op::BvNot | Op::BvNeg => rules![ONE_BIT => one_bit, CHOICE => lift_choice, RING => same_polynomial],
        Op::BvAdd | Op::BvSub | Op::BvMul => rules![
            FIXED => fixed_value, CHOICE => lift_choice, SLICES => shift_as_slices, SLICES => combine_slices,
            COMMUTE => commute, RING => simple_polynomial, RING => same_polynomial
        ],
        Op::BvShl | Op::BvLshr | Op::BvAshr => {
            rules![FIXED => fixed_value, CHOICE => lift_choice, SLICES => shift_as_slices, FIXED => unsigned_form]
        }
        Op::BvUdiv | Op::BvUrem | Op::BvSdiv | Op::BvSrem | Op::BvSmod => rules![
            FIXED => fixed_value, CHOICE => lift_choice, FIXED => unsigned_form, SLICES => shift_as_slices,
            "division by a power of two" => signed_division_by_power, FIXED => small_dividend,
            "chained division" => chained_division
        ],
        Op::Concat | Op::Extract(..) | Op::ZeroExtend(_) | Op::SignExtend(_) => rules![
            FIXED => fixed_value, CHOICE => lift_choice, "joined choices" => join_choices, "joined choices" => slice_of_choice,
            FIXED => unsigned_form,
            SLICES => regroup_slices, RING => same_polynomial
        ],
        Op::BvUlt | Op::BvSlt => rules![
            FIXED => order_by_facts, CHOICE => lift_choice, FIXED => unsigned_form, "comparisons" => constant_bound,
            "comparisons" => narrow_comparison, "overflow tests" => carry_test, "overflow tests" => wide_product, "comparisons" => same_bound
        ],
        Op::BvUaddo | Op::BvSaddo | Op::BvUsubo | Op::BvSsubo | Op::BvUmulo | Op::BvSmulo => rules![
            FIXED => overflow_by_facts, CHOICE => lift_choice, "overflow tests" => overflow_as_bound, COMMUTE => commute
        ],
        Op::BvPopcount | Op::BvClz | Op::BvCtz => rules![FIXED => fixed_value, CHOICE => lift_choice],
        _ => &[],
    }
}

/// A term that can have only one value is that constant.
fn fixed_value(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let term = context.terms.make(op, args);
    let value = context.facts(term).unsigned.as_point()?.clone();
    Some(context.terms.bv_const(crate::BitVec::from_signed(context.terms.width(term), value)))
}

/// Where no operand is negative, a signed operator is the unsigned one.
fn unsigned_form(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let (unsigned, operands) = match op {
        Op::BvSlt => (Op::BvUlt, args),
        Op::BvSdiv => (Op::BvUdiv, args),
        Op::BvSrem | Op::BvSmod => (Op::BvUrem, args),
        Op::BvAshr => (Op::BvLshr, &args[..1]),
        Op::SignExtend(more) => (Op::ZeroExtend(more), args),
        _ => return None,
    };
    operands.iter().all(|&arg| context.facts(arg).signed.is_natural()).then(|| context.terms.make(unsigned, args))
}
