//! Arrays by lemmas on demand, after Brummayer and Biere.
//!
//! Each read and each write is an access: an element at an index. It travels from its array to every array that the
//! assignment makes agree with it there: past writes to other indices, into the chosen branch, through copies and
//! across equalities. Two accesses that meet must have the same element; the lemma's conditions are their two paths.
//! When the elements are arrays themselves, a meeting links them as an equality would, so outer arrays go first.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Refinement;
use super::assignment::Assignment;
use super::relevance::Relevant;
use crate::bv::formula;
use crate::bv::normal::Normalizer;
use crate::certify::{Evidence, Fact, kind};
use crate::query::Query;
use crate::{Op, Reason, Sort, Term, Terms, Value};

/// Copies that are equated with their own source can shift an index for ever.
const MAX_COPIES_ON_PATH: u32 = 256;

pub(super) const CLASH: &str = "a read finds what is stored there";

/// Two terms that are equal when all the conditions hold.
pub(super) struct Link {
    pub a: Term,
    pub b: Term,
    pub conditions: Vec<Fact>,
}

impl Link {
    pub(super) fn lemma(&self, terms: &mut Terms) -> Term {
        let formula = |condition: &Fact| match *condition {
            Fact::Equal(a, b) => terms.eq(a, b),
            Fact::Differ(a, b) => terms.ne(a, b),
            Fact::Mention(_) => Term::TRUE,
        };
        let conditions: Vec<Term> = self.conditions.iter().map(formula).collect();
        formula!(terms, (implies { terms.and_all(&conditions) } (eq { self.a } { self.b })))
    }

    /// What would hold if the lemma did not.
    pub(super) fn denial(mut self) -> Vec<Fact> {
        self.conditions.push(Fact::Differ(self.a, self.b));
        self.conditions
    }
}

/// Why an access got from one array to the next.
#[derive(Clone, Copy)]
enum Passage {
    /// This write is to another index.
    Write(Term),
    /// This condition holds.
    Condition(Term),
    /// The link of this number holds.
    Link(usize),
}

/// An access, as it arrives at an array.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub array: Term,
    pub index: Term,
    pub element: Term,
    from: Option<(usize, Passage)>,
    copies: u32,
}

pub(super) struct Arrays<'a> {
    assignment: &'a Assignment<'a>,
    pub links: Vec<Link>,
    pub visits: Vec<Visit>,
    first_visit: FxHashMap<(Term, Value), usize>,
    links_at: FxHashMap<Term, Vec<usize>>,
    /// The arrays made from each one, as far as they lead to a link.
    parents: FxHashMap<Term, Vec<Term>>,
    values: FxHashMap<Term, Value>,
    /// The pairs of accesses that met, each with whether they clashed.
    meetings: Vec<(Visit, Visit, bool)>,
}

/// The lemma that two arrays that are not equal differ somewhere.
pub(super) fn witness(terms: &mut Terms, equality: Term, witnesses: &mut FxHashMap<Term, Term>) -> Refinement {
    let differ = crate::refine::differ_somewhere(terms, equality);
    witnesses.insert(equality, differ);
    let lemma = terms.or(equality, differ);
    Refinement::lemma("unequal arrays differ at some index", &[equality], lemma, Evidence::Trusted(kind::ARRAYS))
}

fn nesting(terms: &Terms, sort: Sort) -> usize {
    std::iter::successors(Some(sort), |&sort| Some(terms.array_parts(sort)?.1)).count()
}

/// The arrays that `array` takes its elements from in this assignment.
pub(super) fn sources(terms: &Terms, assignment: &Assignment, array: Term) -> Vec<Term> {
    match (terms.op(array), terms.args(array)) {
        (Op::Store, &[inner, ..]) => vec![inner],
        (Op::Ite, &[condition, yes, no]) => vec![if assignment.is_true(condition) { yes } else { no }],
        (Op::Splice, &[target, _, source, ..]) => vec![target, source],
        _ => Vec::new(),
    }
}

impl<'a> Arrays<'a> {
    /// Adds to `found` a lemma for each pair of accesses that clash.
    pub(super) fn check(
        terms: &mut Terms,
        query: &Query,
        assignment: &'a Assignment<'a>,
        relevant: &Relevant,
        mut links: Vec<Link>,
        found: &mut Vec<Refinement>,
    ) -> Result<Arrays<'a>, Reason> {
        let link = |&equality: &Term| Link {
            a: terms.args(equality)[0],
            b: terms.args(equality)[1],
            conditions: vec![Fact::Equal(equality, Term::TRUE)],
        };
        links.extend(relevant.equalities.iter().map(link));
        let (first_visit, links_at, parents, values, meetings) = Default::default();
        let mut arrays =
            Arrays { assignment, links, visits: Vec::new(), first_visit, links_at, parents, values, meetings };
        let mut sorts: Vec<Sort> = relevant.arrays.iter().map(|&array| terms.sort(array)).collect();
        sorts.sort_by_cached_key(|&sort| (Reverse(nesting(terms, sort)), sort));
        sorts.dedup();
        let mut linked_elements = Vec::new();
        for sort in sorts {
            arrays.connect(terms, sort, &mut linked_elements);
            let writes = relevant.arrays.iter().filter(|&&array| terms.op(array) == Op::Store);
            let writes = writes.map(|&write| (write, terms.args(write)[1], terms.args(write)[2]));
            let reads = relevant.reads.iter().map(|&read| (terms.args(read)[0], terms.args(read)[1], read));
            let accesses = writes.chain(reads).filter(|access| terms.sort(access.0) == sort);
            let starts = accesses.map(|(array, index, element)| Visit { array, index, element, from: None, copies: 0 });
            let starts = starts.collect();
            arrays.propagate(terms, query, starts, found)?;
        }
        Ok(arrays)
    }

    /// Records the links of one sort, and the ways up to them. An array stored in a linked one counts as linked.
    fn connect(&mut self, terms: &Terms, sort: Sort, linked_elements: &mut Vec<Term>) {
        let mut pending: Vec<Term> = linked_elements.iter().copied().filter(|&term| terms.sort(term) == sort).collect();
        for (number, link) in self.links.iter().enumerate().filter(|(_, link)| terms.sort(link.a) == sort) {
            for end in [link.a, link.b] {
                self.links_at.entry(end).or_default().push(number);
                pending.push(end);
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(array) = pending.pop() {
            if seen.insert(array) {
                if matches!(terms.op(array), Op::Store | Op::ConstArray(_)) {
                    linked_elements.extend(terms.args(array).last());
                }
                for source in sources(terms, self.assignment, array) {
                    self.parents.entry(source).or_default().push(array);
                    pending.push(source);
                }
            }
        }
    }

    fn value(&mut self, terms: &Terms, term: Term) -> Value {
        self.values.entry(term).or_insert_with(|| self.assignment.value(terms, term)).clone()
    }

    /// Breadth first, so that paths are short and every write holds its own place before a read gets there.
    fn propagate(
        &mut self,
        terms: &mut Terms,
        query: &Query,
        starts: Vec<Visit>,
        found: &mut Vec<Refinement>,
    ) -> Result<(), Reason> {
        let mut queue = std::collections::VecDeque::from(starts);
        let mut met = FxHashSet::default();
        while let Some(visit) = queue.pop_front() {
            let index = self.value(terms, visit.index);
            let rival = self.first_visit.get(&(visit.array, index.clone())).map(|&rival| self.visits[rival]);
            let element = match (rival, terms.op(visit.array)) {
                (_, Op::ConstArray(_)) => Some(terms.args(visit.array)[0]),
                (Some(rival), _) => Some(rival.element),
                _ => None,
            };
            if let Some(element) = element.filter(|&element| element != visit.element)
                && met.insert((element.min(visit.element), element.max(visit.element)))
            {
                let rival = rival.filter(|rival| rival.element == element);
                self.meet(terms, visit, element, rival, found);
                query.check_deadline()?;
            }
            if rival.is_none() && visit.copies < MAX_COPIES_ON_PATH {
                self.first_visit.insert((visit.array, index), self.visits.len());
                self.visits.push(visit);
                self.spread(terms, self.visits.len() - 1, &mut queue);
                if self.visits.len().is_multiple_of(1024) {
                    query.check_deadline()?;
                }
            }
        }
        Ok(())
    }

    fn meet(
        &mut self,
        terms: &mut Terms,
        visit: Visit,
        element: Term,
        rival: Option<Visit>,
        found: &mut Vec<Refinement>,
    ) {
        let is_array = terms.array_parts(terms.sort(element)).is_some();
        let clashes = !is_array && self.value(terms, element) != self.value(terms, visit.element);
        if is_array {
            self.links.push(self.link(terms, visit, element, rival));
        } else {
            self.meetings.extend(rival.map(|rival| (visit, rival, clashes)));
            found.extend(clashes.then(|| self.refinement(terms, visit, element, rival)));
        }
    }

    /// Adds the lemmas of the accesses that agree by luck, where their indices are equal for the same reason as those
    /// of two that clash. The bytes of two words then take one round, not one each.
    pub(super) fn add_neighbours(&self, terms: &mut Terms, normalizer: &mut Normalizer, found: &mut Vec<Refinement>) {
        let mut reason = |terms: &mut Terms, a: &Visit, b: &Visit| {
            let equal = terms.eq(a.index, b.index);
            normalizer.normalize(terms, equal)
        };
        let clashing = self.meetings.iter().filter(|meeting| meeting.2);
        let mut reasons: FxHashSet<Term> = clashing.map(|(a, b, _)| reason(terms, a, b)).collect();
        reasons.remove(&Term::TRUE);
        for (a, b, _) in self.meetings.iter().filter(|meeting| !meeting.2 && !reasons.is_empty()) {
            if reasons.contains(&reason(terms, a, b)) {
                found.push(self.refinement(terms, *a, b.element, Some(*b)));
            }
        }
    }

    fn refinement(&self, terms: &mut Terms, visit: Visit, element: Term, rival: Option<Visit>) -> Refinement {
        let link = self.link(terms, visit, element, rival);
        let is_copy = |fact: &Fact| matches!(*fact, Fact::Mention(array) if terms.op(array) == Op::Splice);
        let (is_copied, lemma) = (link.conditions.iter().any(is_copy), link.lemma(terms));
        let evidence = if is_copied { Evidence::Trusted(kind::ARRAYS) } else { Evidence::Reads(link.denial()) };
        Refinement::lemma(CLASH, &[visit.element, element], lemma, evidence)
    }

    fn link(&self, terms: &Terms, visit: Visit, element: Term, rival: Option<Visit>) -> Link {
        let mut conditions = self.path(terms, visit);
        if let Some(rival) = rival {
            conditions.extend(self.path(terms, rival));
            conditions.push(Fact::Equal(visit.index, rival.index));
        }
        Link { a: visit.element, b: element, conditions }
    }

    fn path(&self, terms: &Terms, mut visit: Visit) -> Vec<Fact> {
        let mut conditions = vec![Fact::Mention(visit.array)];
        while let Some((previous, passage)) = visit.from {
            match passage {
                Passage::Write(write) => conditions.push(Fact::Differ(visit.index, terms.args(write)[1])),
                Passage::Condition(condition) => conditions.push(Fact::Equal(condition, Term::TRUE)),
                Passage::Link(number) => conditions.extend(&self.links[number].conditions),
            }
            visit = self.visits[previous];
            conditions.push(Fact::Mention(visit.array));
        }
        conditions
    }

    fn spread(&mut self, terms: &mut Terms, number: usize, queue: &mut impl Extend<Visit>) {
        let visit = self.visits[number];
        let mut go = |array: Term, index: Term, passage: Passage| {
            let copies = visit.copies + u32::from(index != visit.index);
            queue.extend([Visit { array, index, element: visit.element, from: Some((number, passage)), copies }]);
        };
        if let Some((source, index, passage)) = self.descend(terms, visit.array, visit.index) {
            go(source, index, passage);
        }
        for &link in self.links_at.get(&visit.array).into_iter().flatten() {
            let Link { a, b, .. } = self.links[link];
            go(if a == visit.array { b } else { a }, visit.index, Passage::Link(link));
        }
        for parent in self.parents.get(&visit.array).cloned().unwrap_or_default() {
            let mut indices = vec![visit.index];
            if let (Op::Splice, &[_, start, _, from, _]) = (terms.op(parent), terms.args(parent)) {
                indices.push(formula!(terms, (bv_add (bv_sub { visit.index } from) start)));
            }
            for (shifted, index) in indices.into_iter().enumerate() {
                // The way up is open exactly where the way down leads back here.
                if let Some((source, below, passage)) = self.descend(terms, parent, index)
                    && source == visit.array
                    && (terms.op(parent) != Op::Splice || self.is_copied(terms, parent, index).0 == (shifted == 1))
                {
                    debug_assert_eq!(self.value(terms, below), self.value(terms, visit.index));
                    go(parent, index, passage);
                }
            }
        }
    }

    /// Where `array` takes its element at `index` from, and why.
    fn descend(&mut self, terms: &mut Terms, array: Term, index: Term) -> Option<(Term, Term, Passage)> {
        match (terms.op(array), terms.args(array)) {
            (Op::Store, &[inner, written, _]) => (self.value(terms, written) != self.value(terms, index)).then_some((
                inner,
                index,
                Passage::Write(array),
            )),
            (Op::Ite, &[condition, yes, no]) => Some(if self.assignment.is_true(condition) {
                (yes, index, Passage::Condition(condition))
            } else {
                (no, index, Passage::Condition(terms.not(condition)))
            }),
            (Op::Splice, &[target, start, source, from, _]) => Some(match self.is_copied(terms, array, index) {
                (true, inside) => {
                    (source, formula!(terms, (bv_add (bv_sub index start) from)), Passage::Condition(inside))
                }
                (false, inside) => (target, index, Passage::Condition(terms.not(inside))),
            }),
            _ => None,
        }
    }

    /// Whether `index` is in the range that a splice copies: in this assignment, and as a formula.
    fn is_copied(&mut self, terms: &mut Terms, splice: Term, index: Term) -> (bool, Term) {
        let (start, length) = (terms.args(splice)[1], terms.args(splice)[4]);
        let inside = formula!(terms, (ult (bv_sub index start) length));
        (self.value(terms, inside).is_true(), inside)
    }
}
