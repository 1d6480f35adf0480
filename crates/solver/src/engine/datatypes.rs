//! Algebraic datatypes. The E-graph keeps unlike constructors apart, and congruence on fields makes constructors
//! injective; what remains is to choose a constructor where one is needed, and to rule out cycles.

use rustc_hash::FxHashMap;

use super::Engine;
use super::encode::equal;
use crate::certify::kind;
use crate::egraph::Node;
use crate::sat::{Basis, Lit};
use crate::term::Features;
use crate::{Constructor, Op, SortKind, Term, Terms, Value};

/// The formula `value = constructor(the fields of value)`.
fn is_built_by(terms: &mut Terms, constructor: Constructor, value: Term) -> Term {
    let count = terms.fields(constructor).len() as u32;
    let fields: Vec<Term> = (0..count).map(|field| terms.make(Op::Field(constructor, field), &[value])).collect();
    let rebuilt = terms.make(Op::Construct(constructor), &fields);
    equal(terms, value, rebuilt)
}

impl Engine {
    pub(super) fn define_constructor(&mut self, terms: &mut Terms, term: Term, constructor: Constructor) {
        for (index, arg) in terms.args(term).to_vec().into_iter().enumerate() {
            let field = terms.intern(Op::Field(constructor, index as u32), &[term], terms.sort(arg));
            let fact = equal(terms, field, arg);
            self.lemma(kind::DATATYPES, term, fact);
        }
    }

    pub(super) fn define_tester(&mut self, terms: &mut Terms, constructor: Constructor, value: Term) -> Lit {
        let meaning = is_built_by(terms, constructor, value);
        self.literal(terms, meaning)
    }

    /// The constructor application in the class of `term`, if there is one.
    pub(super) fn construction(&self, term: Term) -> Option<Term> {
        Some(self.class(term)).filter(|&root| self.theories.egraph.is_tagged(root)).and_then(|root| self.term_of(root))
    }

    /// Makes the search choose a constructor for `value`, trying first one that leads to no more choices.
    pub(super) fn split_constructors(&mut self, terms: &mut Terms, value: Term) {
        let sort = terms.sort(value);
        let Value::Datatype(simplest, _) = Value::zero(terms, sort) else { return };
        let cases: Vec<Term> =
            terms.constructors(sort).to_vec().into_iter().map(|case| is_built_by(terms, case, value)).collect();
        let (lemma, preferred) = (terms.or_all(&cases), is_built_by(terms, simplest, value));
        let preferred = self.literal(terms, preferred);
        self.sat.prefer(preferred);
        self.lemma(kind::DATATYPES, value, lemma);
    }

    pub(super) fn check_datatypes(&mut self, terms: &mut Terms, relevant: &[Term]) {
        if !self.features.intersects(Features::DATATYPE) || self.refute_cycle(terms, relevant) {
            return;
        }
        let inspected = relevant.iter().filter(|&&term| matches!(terms.op(term), Op::Field(..) | Op::Is(_)));
        let open: Vec<Term> =
            inspected.map(|&term| terms.args(term)[0]).filter(|&value| self.construction(value).is_none()).collect();
        open.into_iter().for_each(|value| self.split_constructors(terms, value));
    }

    /// Adds a conflict if some value contains itself.
    fn refute_cycle(&mut self, terms: &Terms, relevant: &[Term]) -> bool {
        let Some(cycle) = self.find_cycle(terms, relevant) else { return false };
        let mut premises = Vec::new();
        for member in cycle {
            let (node, root) = (self.nodes[&member], self.class(member));
            self.theories.egraph.explain_equal(node, root, &self.sat.trail, &mut premises);
        }
        let clause: Vec<Lit> = premises.into_iter().map(|premise| !premise).collect();
        self.sat.add_lemma(Basis::Trusted(kind::DATATYPES), &clause);
        self.note_lemma();
        true
    }

    /// Terms each of which is an argument of the construction of the one before, in a ring.
    fn find_cycle(&self, terms: &Terms, relevant: &[Term]) -> Option<Vec<Term>> {
        let is_datatype = |term: Term| terms.kind(terms.sort(term)) == SortKind::Datatype;
        // By class: its depth on the path, or `None` once it is finished.
        let mut visits: FxHashMap<Node, Option<usize>> = FxHashMap::default();
        let mut path: Vec<Term> = Vec::new();
        let starts = relevant.iter().filter(|&&term| matches!(terms.op(term), Op::Construct(_)));
        let mut pending: Vec<Option<Term>> = starts.map(|&term| Some(term)).collect();
        while let Some(step) = pending.pop() {
            let Some(term) = step else {
                visits.insert(self.class(path.pop()?), None);
                continue;
            };
            match (visits.get(&self.class(term)), self.construction(term)) {
                (Some(&Some(depth)), _) => return Some([&path[depth + 1..], &[term]].concat()),
                (None, Some(construction)) => {
                    visits.insert(self.class(term), Some(path.len()));
                    path.push(term);
                    pending.push(None);
                    pending
                        .extend(terms.args(construction).iter().filter(|&&arg| is_datatype(arg)).map(|&arg| Some(arg)));
                }
                _ => {}
            }
        }
        None
    }
}
