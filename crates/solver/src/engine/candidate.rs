//! The candidate model: a value for each term that matters.
//!
//! Two classes may get the same value by chance. That is left alone unless it makes a false equality true or a
//! function inconsistent; only then is the search asked whether they are equal (model-based theory combination).

use rustc_hash::{FxHashMap, FxHashSet};

use super::arrays::Contents;
use super::{Engine, Objection};
use crate::arith::Solution;
use crate::egraph::Node;
use crate::{ArrayValue, BitVec, Float, Model, Op, Rational, Reason, RoundingMode, Sort, SortKind, Term, Terms, Value};

#[derive(Default)]
pub(super) struct Candidate {
    pub values: FxHashMap<Term, Value>,
    pub model: Model,
}

/// Hands out values that no class has yet.
#[derive(Default)]
struct Supply {
    taken: FxHashSet<(Sort, Value)>,
    next: FxHashMap<Sort, u32>,
}

impl Supply {
    fn fresh(&mut self, terms: &Terms, sort: Sort) -> Value {
        let next = self.next.entry(sort).or_default();
        loop {
            *next += 1;
            match nth_value(terms, sort, *next - 1) {
                Some(value) if self.taken.contains(&(sort, value.clone())) => {}
                value => return value.unwrap_or_else(|| Value::zero(terms, sort)),
            }
        }
    }
}

fn nth_value(terms: &Terms, sort: Sort, n: u32) -> Option<Value> {
    use RoundingMode::*;
    let bits = |width: u32| (n.checked_shr(width).unwrap_or(0) == 0).then(|| BitVec::new(width, n.into()));
    Some(match terms.kind(sort) {
        SortKind::Int | SortKind::Real => Value::Number(i64::from(n).into()),
        SortKind::Uninterpreted => Value::Element(n),
        SortKind::BitVec(width) => bits(width)?.into(),
        SortKind::Float(format) => Value::Float(Float::from_bits(format, bits(format.width())?)),
        SortKind::RoundingMode => Value::RoundingMode(
            *[NearestEven, NearestAway, TowardPositive, TowardNegative, TowardZero].get(n as usize)?,
        ),
        _ => return None,
    })
}

impl Engine {
    pub(super) fn check_candidate(
        &mut self,
        terms: &mut Terms,
        relevant: &[Term],
        numbers: FxHashMap<Node, (Term, Rational)>,
        contents: &Contents,
        solution: &Solution,
    ) -> Result<Candidate, Objection> {
        let mut classes = self.scalar_values(terms, relevant, numbers);
        let mut clashes = Vec::new();
        self.add_composite_values(terms, relevant, contents, &mut classes, &mut clashes);
        let mut candidate = Candidate::default();
        for &term in relevant {
            let value = match self.nodes.get(&term) {
                Some(&node) => classes.get(&self.theories.egraph.root(node)).cloned(),
                None if terms.sort(term) == Sort::BOOL => Some(self.holds(term).into()),
                None => self.number_value(term, solution).map(Value::Number).or_else(|| terms.value(term).cloned()),
            };
            if let (Op::Var(_) | Op::Forall, Some(value)) = (terms.op(term), &value) {
                candidate.model.set(term, value.clone());
            }
            candidate.values.extend(value.map(|value| (term, value)));
        }
        self.tabulate(terms, relevant, &mut candidate, &mut clashes);
        clashes.into_iter().for_each(|(a, b)| self.separate(terms, a, b, contents));
        if relevant.iter().any(|&term| has_ambiguous_default(terms, term)) {
            return Err(Objection::GiveUp(Reason::Unsupported));
        }
        Ok(candidate)
    }

    /// The values of the classes that are neither arrays nor of a datatype.
    fn scalar_values(
        &self,
        terms: &Terms,
        relevant: &[Term],
        numbers: FxHashMap<Node, (Term, Rational)>,
    ) -> FxHashMap<Node, Value> {
        let mut classes: FxHashMap<Node, Value> =
            numbers.into_iter().map(|(class, known)| (class, Value::Number(known.1))).collect();
        classes.extend([(Node::TRUE, true.into()), (Node::FALSE, false.into())]);
        let members =
            || relevant.iter().copied().filter(|term| self.nodes.contains_key(term) && !is_composite(terms, *term));
        let mut supply = Supply::default();
        for term in members() {
            if let Some(value) = terms.value(self.reducer.constant_of(term)) {
                classes.insert(self.class(term), value.clone());
            }
            supply.taken.extend(classes.get(&self.class(term)).map(|value| (terms.sort(term), value.clone())));
        }
        for term in members() {
            classes.entry(self.class(term)).or_insert_with(|| supply.fresh(terms, terms.sort(term)));
        }
        classes
    }

    /// The terms from whose values that of an array or datatype is made.
    fn parts(&self, terms: &Terms, term: Term, contents: &Contents) -> Vec<Term> {
        if let Some(construction) = self.construction(term) {
            return terms.args(construction).to_vec();
        }
        let cells = contents.cells.get(&self.class(term)).into_iter().flatten();
        cells
            .flat_map(|&cell| [terms.args(cell)[1], cell])
            .chain(contents.defaults.get(&self.class(term)).copied())
            .collect()
    }

    fn add_composite_values(
        &self,
        terms: &Terms,
        relevant: &[Term],
        contents: &Contents,
        classes: &mut FxHashMap<Node, Value>,
        clashes: &mut Vec<(Term, Term)>,
    ) {
        let composites = relevant.iter().filter(|&term| is_composite(terms, *term) && self.nodes.contains_key(term));
        let mut pending: Vec<(Term, bool)> = composites.map(|&term| (term, false)).collect();
        while let Some((term, has_parts)) = pending.pop() {
            let class = self.class(term);
            if !has_parts {
                // The placeholder is the final value of a datatype that has no constructor yet.
                if let std::collections::hash_map::Entry::Vacant(entry) = classes.entry(class) {
                    entry.insert(Value::zero(terms, terms.sort(term)));
                    pending.push((term, true));
                    pending.extend(self.parts(terms, term, contents).into_iter().map(|part| (part, false)));
                }
            } else if let Some(Op::Construct(constructor)) = self.construction(term).map(|built| terms.op(built)) {
                let fields =
                    self.parts(terms, term, contents).into_iter().map(|part| classes[&self.class(part)].clone());
                classes.insert(class, Value::Datatype(constructor, fields.collect()));
            } else if let Value::Array(blank) = &classes[&class] {
                let value = |term: Term| &classes[&self.class(term)];
                let mut array = contents
                    .defaults
                    .get(&class)
                    .map_or_else(|| blank.clone(), |&default| ArrayValue::new(value(default).clone()));
                let mut cells: Vec<(&Value, Term)> = contents
                    .cells
                    .get(&class)
                    .into_iter()
                    .flatten()
                    .map(|&cell| (value(terms.args(cell)[1]), cell))
                    .collect();
                cells.sort();
                cells.iter().for_each(|&(index, cell)| array.store(index.clone(), value(cell).clone()));
                let clashing =
                    cells.windows(2).filter(|pair| pair[0].0 == pair[1].0 && value(pair[0].1) != value(pair[1].1));
                clashes.extend(clashing.map(|pair| (terms.args(pair[0].1)[1], terms.args(pair[1].1)[1])));
                classes.insert(class, Value::Array(array));
            }
        }
    }

    /// Fills in the tables of the functions, and finds the terms that must not share their value.
    fn tabulate(&self, terms: &Terms, relevant: &[Term], candidate: &mut Candidate, clashes: &mut Vec<(Term, Term)>) {
        let Candidate { values, model } = candidate;
        let mut first_with: FxHashMap<(Op, Vec<&Value>), Term> = FxHashMap::default();
        for &term in relevant.iter().filter(|term| self.nodes.contains_key(term)) {
            match (terms.op(term), terms.args(term)) {
                (Op::Eq, &[a, b]) if terms.sort(a) != Sort::BOOL && !self.holds(term) && values[&a] == values[&b] => {
                    clashes.push((a, b))
                }
                (op @ (Op::Apply(_) | Op::Field(..) | Op::Div | Op::IntDiv | Op::Mod), args) => {
                    let key: Vec<&Value> = args.iter().map(|arg| &values[arg]).collect();
                    if Value::apply(op, &key).is_some() {
                        continue;
                    }
                    let first = *first_with.entry((op, key.clone())).or_insert(term);
                    if first == term {
                        model.set_result(op, key.into_iter().cloned().collect(), values[&term].clone());
                    } else if values[&first] != values[&term] {
                        clashes.extend(terms.args(first).iter().copied().zip(args.iter().copied()));
                    }
                }
                _ => {}
            }
        }
    }

    /// Makes the search either merge two terms that have one value, or give them different values.
    fn separate(&mut self, terms: &mut Terms, a: Term, b: Term, contents: &Contents) {
        let mut pending = vec![(a, b)];
        let mut seen = FxHashSet::default();
        while let Some((a, b)) = pending.pop() {
            if self.class(a) == self.class(b) || !seen.insert((a, b)) {
                continue;
            }
            match (terms.kind(terms.sort(a)), self.construction(a), self.construction(b)) {
                (SortKind::Int | SortKind::Real, ..) => self.share_equality(terms, a, b),
                (SortKind::Array(..), ..) => self.add_extensionality(terms, a, a, b),
                (SortKind::Datatype, None, _) => self.split_constructors(terms, a),
                (SortKind::Datatype, _, None) => self.split_constructors(terms, b),
                (SortKind::Datatype, ..) => {
                    pending.extend(self.parts(terms, a, contents).into_iter().zip(self.parts(terms, b, contents)))
                }
                _ => {}
            }
        }
    }
}

fn is_composite(terms: &Terms, term: Term) -> bool {
    matches!(terms.kind(terms.sort(term)), SortKind::Array(..) | SortKind::Datatype)
}

/// Whether `term` is a constant array whose indices may be few enough for stores to cover them all, and of a sort at
/// which array values would not show that.
fn has_ambiguous_default(terms: &Terms, term: Term) -> bool {
    let Op::ConstArray(sort) = terms.op(term) else { return false };
    let index = terms.array_parts(sort).map(|parts| terms.kind(parts.0));
    matches!(index, Some(SortKind::Datatype | SortKind::RoundingMode | SortKind::Array(..)))
}
