//! Arrays with extensionality, by lemmas on demand.
//!
//! A store joins two arrays that agree at every index but one. Each read spreads along those links; only where two
//! unequal reads of one index meet is the read-over-write axiom instantiated, along the path between them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::encode::equal;
use super::{Engine, Objection};
use crate::certify::{Evidence, Fact, kind};
use crate::egraph::Node;
use crate::term::Features;
use crate::{Op, Reason, Sort, SortKind, Term, Terms};

/// Bit-vector indices at least this wide outnumber the stores of any formula.
const ENDLESS_WIDTH: u32 = 32;

/// A candidate model with more cells than this, in all its arrays, would take gigabytes.
const MAX_CELLS: usize = 8_000_000;

/// What the arrays that matter hold, by class.
#[derive(Default)]
pub(super) struct Contents {
    /// The reads that reach the class.
    pub cells: FxHashMap<Node, Vec<Term>>,
    /// The element of a constant array that is linked to the class.
    pub defaults: FxHashMap<Node, Term>,
    size: usize,
}

#[derive(Default)]
struct Graph {
    /// By class: each store that links it to another class, and that class.
    links: FxHashMap<Node, Vec<(Term, Node)>>,
    constants: Vec<Term>,
    /// The reads, by the class of their index.
    reads: BTreeMap<Node, Vec<Term>>,
}

/// For each class that was reached: the term that it was reached from, and the last link on the way.
type Reached = FxHashMap<Node, (Term, Option<(Term, Node)>)>;

/// `array[index]`, which the rewriter is not allowed to read through.
fn read(terms: &mut Terms, array: Term, index: Term) -> Term {
    let element = terms.array_parts(terms.sort(array)).map_or(Sort::BOOL, |parts| parts.1);
    terms.intern(Op::Select, &[array, index], element)
}

/// The stores on the way to `class`.
fn path(reached: &Reached, class: Node) -> Vec<Term> {
    std::iter::successors(reached[&class].1, |(_, previous)| reached[previous].1).map(|(store, _)| store).collect()
}

impl Engine {
    pub(super) fn define_store(&mut self, terms: &mut Terms, store: Term) {
        let (index, value) = (terms.args(store)[1], terms.args(store)[2]);
        self.read_gives(terms, store, index, value);
    }

    fn read_gives(&mut self, terms: &mut Terms, array: Term, index: Term, value: Term) {
        let cell = read(terms, array, index);
        let fact = equal(terms, cell, value);
        let is_copy = terms.op(array) == Op::Splice;
        self.lemma_with(array, fact, || {
            if is_copy { Evidence::Trusted(kind::ARRAYS) } else { Evidence::Reads(vec![Fact::Differ(cell, value)]) }
        });
    }

    /// Arrays that are not equal differ at some index.
    pub(super) fn add_extensionality(&mut self, terms: &mut Terms, owner: Term, a: Term, b: Term) {
        let atom = equal(terms, a, b);
        let witness = self.witness(terms, atom, terms.sort(a));
        let (left, right) = (read(terms, a, witness), read(terms, b, witness));
        let agree = equal(terms, left, right);
        let lemma = terms.implies(agree, atom);
        self.lemma(kind::ARRAYS, owner, lemma);
    }

    fn witness(&mut self, terms: &mut Terms, key: Term, array: Sort) -> Term {
        let index = terms.array_parts(array).map_or(Sort::BOOL, |parts| parts.0);
        *self.witnesses.entry(key).or_insert_with(|| terms.var("witness", index))
    }

    pub(super) fn check_arrays(&mut self, terms: &mut Terms, relevant: &[Term]) -> Result<Contents, Objection> {
        let mut contents = Contents::default();
        if !self.features.intersects(Features::ARRAY) {
            return Ok(contents);
        }
        let graph = self.array_graph(terms, relevant);
        for (&index, reads) in &graph.reads {
            self.spread_reads(terms, &graph, index, reads, &mut contents);
            if contents.size > MAX_CELLS || self.is_late() {
                return Err(Objection::GiveUp(if self.is_late() { Reason::Timeout } else { Reason::TooLarge }));
            }
        }
        self.spread_defaults(terms, &graph, &mut contents);
        for &term in relevant {
            match (terms.op(term), terms.args(term)) {
                (Op::Eq, &[a, b]) if terms.array_parts(terms.sort(a)).is_some() && !self.holds(term) => {
                    self.add_extensionality(terms, term, a, b);
                }
                (Op::Splice, _) => {
                    let reads = contents.cells.get(&self.class(term)).into_iter().flatten();
                    reads.for_each(|&cell| self.read_splice(terms, term, terms.args(cell)[1]));
                }
                _ => {}
            }
        }
        Ok(contents)
    }

    fn array_graph(&self, terms: &Terms, relevant: &[Term]) -> Graph {
        let mut graph = Graph::default();
        for &term in relevant {
            match terms.op(term) {
                Op::Select => graph.reads.entry(self.class(terms.args(term)[1])).or_default().push(term),
                Op::ConstArray(_) => graph.constants.push(term),
                Op::Store => {
                    let (after, before) = (self.class(term), self.class(terms.args(term)[0]));
                    graph.links.entry(after).or_default().push((term, before));
                    graph.links.entry(before).or_default().push((term, after));
                }
                _ => {}
            }
        }
        graph
    }

    /// Marks the classes that are linked to that of `array` by stores that `crosses`, and lists them.
    fn flood(
        &self,
        graph: &Graph,
        reached: &mut Reached,
        source: Term,
        array: Term,
        crosses: impl Fn(Term) -> bool,
    ) -> Vec<Node> {
        let mut classes = vec![self.class(array)];
        reached.insert(classes[0], (source, None));
        let mut next = 0;
        while let Some(&class) = classes.get(next) {
            next += 1;
            for &(store, other) in graph.links.get(&class).into_iter().flatten() {
                if !reached.contains_key(&other) && crosses(store) {
                    reached.insert(other, (source, Some((store, class))));
                    classes.push(other);
                }
            }
        }
        classes
    }

    fn spread_reads(&mut self, terms: &mut Terms, graph: &Graph, index: Node, reads: &[Term], contents: &mut Contents) {
        let mut reached = Reached::default();
        for &cell in reads {
            let (array, at) = (terms.args(cell)[0], terms.args(cell)[1]);
            if let Some(&(source, _)) = reached.get(&self.class(array)) {
                if self.class(source) != self.class(cell) && !self.is_late() {
                    self.read_through(terms, &path(&reached, self.class(array)), at);
                }
                continue;
            }
            for class in self.flood(graph, &mut reached, cell, array, |store| self.class(terms.args(store)[1]) != index)
            {
                contents.cells.entry(class).or_default().push(cell);
                contents.size += 1;
            }
        }
        for &constant in &graph.constants {
            let (class, element) = (self.class(constant), terms.args(constant)[0]);
            if let Some(&(cell, _)) = reached.get(&class).filter(|(cell, _)| self.class(*cell) != self.class(element)) {
                self.read_through(terms, &path(&reached, class), terms.args(cell)[1]);
                self.read_gives(terms, constant, terms.args(cell)[1], element);
            }
        }
    }

    /// Each store leaves `index` alone, unless it writes there.
    fn read_through(&mut self, terms: &mut Terms, stores: &[Term], index: Term) {
        for &store in stores {
            let (base, written) = (terms.args(store)[0], terms.args(store)[1]);
            let (after, before) = (read(terms, store, index), read(terms, base, index));
            let (hits, same) = (equal(terms, written, index), equal(terms, after, before));
            let lemma = terms.or(hits, same);
            let denial = [Fact::Differ(written, index), Fact::Differ(after, before)];
            self.lemma_with(store, lemma, || Evidence::Reads(denial.into()));
            if hits != Term::FALSE && crate::rewrite::are_distinct(terms, written, index) {
                let misses = terms.not(hits);
                self.lemma(kind::REWRITING, store, misses);
            }
        }
    }

    fn spread_defaults(&mut self, terms: &mut Terms, graph: &Graph, contents: &mut Contents) {
        let mut reached = Reached::default();
        for &constant in &graph.constants {
            let element = terms.args(constant)[0];
            match reached.get(&self.class(constant)) {
                Some(&(source, _)) if self.class(terms.args(source)[0]) != self.class(element) => {
                    self.compare_defaults(terms, source, constant, &path(&reached, self.class(constant)));
                }
                Some(_) => {}
                None => {
                    let classes = self.flood(graph, &mut reached, constant, constant, |_| true);
                    contents.defaults.extend(classes.into_iter().map(|class| (class, element)));
                }
            }
        }
    }

    /// Reads two linked constant arrays at indices that show whether the stores between them make up the difference.
    fn compare_defaults(&mut self, terms: &mut Terms, a: Term, b: Term, stores: &[Term]) {
        let Some((sort, _)) = terms.array_parts(terms.sort(a)) else { return };
        let indices = match terms.kind(sort) {
            SortKind::Bool => vec![Term::TRUE, Term::FALSE],
            SortKind::BitVec(width @ ..=6) => (0..1 << width).map(|index| terms.bv(width, index)).collect(),
            kind => {
                // One spare for each path: it is younger than the path's stores, so none of them depends on it.
                let path = terms.intern(Op::Pattern, &[&[a, b], stores].concat(), Sort::BOOL);
                let spare = self.witness(terms, path, terms.sort(a));
                if matches!(kind, SortKind::Int | SortKind::Real | SortKind::BitVec(ENDLESS_WIDTH..)) {
                    for &store in stores {
                        let hits = equal(terms, terms.args(store)[1], spare);
                        let misses = terms.not(hits);
                        self.lemma(kind::ARRAYS, store, misses);
                    }
                }
                vec![spare]
            }
        };
        for index in indices {
            [a, b].into_iter().for_each(|constant| self.read_gives(terms, constant, index, terms.args(constant)[0]));
        }
    }

    fn read_splice(&mut self, terms: &mut Terms, splice: Term, index: Term) {
        let &[target, start, source, from, length] = terms.args(splice) else { return };
        let offset = terms.bv_sub(index, start);
        let (is_inside, shifted) = (terms.ult(offset, length), terms.bv_add(offset, from));
        let (copied, kept) = (terms.select(source, shifted), terms.select(target, index));
        let value = terms.ite(is_inside, copied, kept);
        self.read_gives(terms, splice, index, value);
    }
}
