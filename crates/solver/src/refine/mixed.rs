//! Bit-vectors and floats beside integers, reals or datatypes, joined in the way of Nelson and Oppen.
//!
//! The engine finds a model in which the word operators are uninterpreted. What that model says of words (which tests
//! hold, and which shared terms are equal) goes to the ladder. A contradiction comes back as a lemma; a solution comes
//! back as values, around which the engine builds the model again.

use rustc_hash::FxHashMap;

use super::profile::Profile;
use super::{Refiner, Verdict, holds};
use crate::bv::formula;
use crate::bv::polynomial::power_of_two;
use crate::certify::kind;
use crate::engine::{Engine, Outcome};
use crate::query::Query;
use crate::term::Features;
use crate::{Means, Model, Op, Rational, Reason, Sort, SortKind, Term, Terms, Value};

/// How often the two sides may fail to agree on values. Conversions between floats and reals are refined one value at
/// a time, which need not end.
const MAX_MISSES: usize = 200;
/// With costly operators of more gates than this, the words get the whole ladder.
const MAX_BLASTED_GATES: u64 = 3000;

pub(super) fn is_mixed(terms: &Terms, formulas: &[Term]) -> bool {
    let foreign = Features::INT | Features::REAL | Features::DATATYPE | Features::QUANTIFIER;
    formulas.iter().any(|&formula| terms.features(formula).intersects(foreign))
}

fn is_word(terms: &Terms, term: Term) -> bool {
    matches!(terms.kind(terms.sort(term)), SortKind::BitVec(_) | SortKind::Float(_) | SortKind::RoundingMode)
}

fn crosses_over(op: Op) -> bool {
    matches!(op, Op::BvToNat | Op::IntToBv(_) | Op::FpToReal | Op::FpFromReal(_))
}

fn is_word_operator(op: Op) -> bool {
    (op.is_bit_vector() || op.is_float()) && !crosses_over(op)
}

/// What ties a conversion between words and integers to its argument.
fn definition(terms: &mut Terms, term: Term) -> Option<Term> {
    let number =
        |terms: &mut Terms, bits: u32| terms.number(Sort::INT, Rational::from_big(power_of_two(bits), 1u8.into()));
    let (word, natural) = match (terms.op(term), terms.args(term)) {
        _ if terms.features(term).intersects(Features::BOUND) => return None,
        (Op::BvToNat, &[word]) => (word, term),
        (Op::IntToBv(width), &[integer]) => (term, formula!(terms, ([Mod] integer { number(terms, width) }))),
        _ => return None,
    };
    let (one, zero, width) = (terms.bv(1, 1), terms.int(0), terms.width(word));
    let weight = |bit| formula!(terms, ([Ite] (eq ([Extract(bit, bit)] word) one) { number(terms, bit) } zero));
    let weights: Vec<Term> = (0..width).map(weight).collect();
    Some(formula!(terms, (eq natural { terms.make(Op::Add, &weights) })))
}

/// Decides the query, giving as its core the assumptions that were needed.
pub(super) fn decide(terms: &mut Terms, query: &mut Query) -> Result<Verdict, Reason> {
    let formulas = [query.assertions, query.assumptions].concat();
    let definitions: Vec<Term> =
        terms.post_order(&formulas).into_iter().filter_map(|term| definition(terms, term)).collect();
    let mut roots = [&formulas[..], &definitions].concat();
    let mut engine = Engine::new(query);
    query.assertions.iter().chain(&definitions).for_each(|&formula| engine.assert(formula));
    let (mut words, mut misses) = (Words::default(), 0);
    let mut assumptions = query.assumptions.to_vec();
    query.means = Means::Algebraic;
    query.trust(kind::OPERATORS);
    loop {
        let is_pinned = assumptions.len() > query.assumptions.len();
        let outcome = engine.solve(terms, query, &assumptions, None);
        assumptions.truncate(query.assumptions.len());
        let model = match outcome {
            Outcome::Unknown(reason) => return Err(reason),
            Outcome::Unsat if is_pinned => {
                misses += 1;
                continue;
            }
            Outcome::Unsat => return Ok(Verdict::Unsat(engine.core())),
            Outcome::Sat => engine.model(),
        };
        if holds(terms, &model, &formulas) {
            return Ok(Verdict::Sat(model));
        }
        let valued: Vec<(Term, Value)> =
            terms.post_order(&roots).into_iter().filter_map(|term| Some((term, engine.value(term)?))).collect();
        let lemmas = match words.check(terms, query, &valued)? {
            Err(contradiction) => vec![formula!(terms, (not { terms.and_all(&contradiction) }))],
            Ok(_) if misses > MAX_MISSES => return Err(Reason::Unsupported),
            Ok(pins) if !is_pinned && !pins.is_empty() => {
                assumptions.extend(pins);
                continue;
            }
            Ok(_) => {
                misses += 1;
                valued.iter().filter_map(|(term, value)| conversion_at(terms, &model, *term, value)).collect()
            }
        };
        query.stats.refinements += lemmas.len() as u64;
        lemmas.iter().for_each(|&lemma| engine.assert(lemma));
        roots.extend(lemmas);
    }
}

/// The right result of a conversion on the arguments that it has in `model`, if it has another.
fn conversion_at(terms: &mut Terms, model: &Model, term: Term, claimed: &Value) -> Option<Term> {
    if !crosses_over(terms.op(term)) || model.eval(terms, term) == *claimed {
        return None;
    }
    let (mut conditions, mut constants) = (Vec::new(), Vec::new());
    for arg in terms.args(term).to_vec() {
        let constant = terms.constant(terms.sort(arg), model.eval(terms, arg));
        conditions.push(terms.eq(arg, constant));
        constants.push(constant);
    }
    Some(formula!(terms, (implies { terms.and_all(&conditions) } (eq term { terms.with_args(term, &constants) }))))
}

/// The side of the words, on which every term that is not a word operator is a variable.
#[derive(Default)]
struct Words {
    refiner: Refiner,
    pure: FxHashMap<Term, Term>,
}

impl Words {
    /// Equalities with constants that make the words agree with the engine's values, or literals that exclude that.
    fn check(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        valued: &[(Term, Value)],
    ) -> Result<Result<Vec<Term>, Vec<Term>>, Reason> {
        let literals = literals(terms, valued);
        let purified: Vec<Term> = literals.iter().map(|&literal| self.purify(terms, literal)).collect();
        // Clause learning alone gives much the smallest cores, and there may be many of them to find.
        let verdict = if Profile::of(terms, &purified).costly_gates <= MAX_BLASTED_GATES {
            self.refiner.blast(terms, query, &purified)?
        } else {
            self.refiner.decide_words(terms, query, &[], &purified)?
        };
        Ok(match verdict {
            Verdict::Unsat(needed) => {
                Err(literals.iter().zip(&purified).filter(|pair| needed.contains(pair.1)).map(|pair| *pair.0).collect())
            }
            Verdict::Sat(model) => {
                let pin = |&(term, _): &(Term, Value)| {
                    let pure = is_word(terms, term).then(|| self.purify(terms, term))?;
                    let constant = terms.constant(terms.sort(term), model.eval(terms, pure));
                    Some(terms.eq(term, constant))
                };
                Ok(valued.iter().filter_map(pin).chain(literals).collect())
            }
        })
    }

    fn purify(&mut self, terms: &mut Terms, root: Term) -> Term {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let (op, args) = (terms.op(term), terms.args(term).to_vec());
            let is_own = is_word_operator(op)
                || matches!(op, Op::Const(_) | Op::Not)
                || (op == Op::Eq && is_word(terms, args[0]));
            if self.pure.contains_key(&term) {
                pending.pop();
            } else if !is_own {
                self.pure.insert(term, terms.var("shared", terms.sort(term)));
            } else if let Some(args) = args.iter().map(|arg| self.pure.get(arg).copied()).collect::<Option<Vec<_>>>() {
                self.pure.insert(term, terms.with_args(term, &args));
            } else {
                pending.extend(args);
            }
        }
        self.pure[&root]
    }
}

/// The tests of words as the engine has them, and its equalities and differences among the words that it looks into.
fn literals(terms: &mut Terms, valued: &[(Term, Value)]) -> Vec<Term> {
    let values: FxHashMap<Term, &Value> = valued.iter().map(|(term, value)| (*term, value)).collect();
    let (mut literals, mut shared) = (Vec::new(), Vec::new());
    for (term, value) in valued {
        let (op, args) = (terms.op(*term), terms.args(*term).to_vec());
        if terms.sort(*term) == Sort::BOOL && (is_word_operator(op) || (op == Op::Eq && is_word(terms, args[0]))) {
            literals.push(if value.is_true() { *term } else { terms.not(*term) });
        } else if op == Op::Ite && is_word(terms, *term) {
            let taken = args[if values.get(&args[0]).is_some_and(|condition| condition.is_true()) { 1 } else { 2 }];
            literals.push(terms.eq(*term, taken));
        } else if !is_word_operator(op) && !args.is_empty() {
            shared.extend(
                args.into_iter().chain([*term]).filter(|&word| is_word(terms, word) && values.contains_key(&word)),
            );
        }
    }
    shared.sort_unstable();
    shared.dedup();
    let mut distinct: Vec<Term> = Vec::new();
    for word in shared {
        let peers: Vec<Term> = distinct.iter().copied().filter(|&peer| terms.sort(peer) == terms.sort(word)).collect();
        if let Some(&twin) = peers.iter().find(|&peer| values[peer] == values[&word]) {
            literals.push(terms.eq(twin, word));
        } else {
            literals.extend(peers.into_iter().map(|peer| terms.ne(peer, word)));
            distinct.push(word);
        }
    }
    literals
}
