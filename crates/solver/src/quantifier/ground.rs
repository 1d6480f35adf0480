//! A snapshot of the ground terms that matter and of their classes, indexed for matching.

use std::collections::BTreeMap;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Binding, has_bound};
use crate::{Op, Sort, Term, Terms, Value};

#[derive(Default)]
pub(crate) struct Ground {
    /// A class is named by one of its members; that of a formula is `true` or `false`.
    classes: FxHashMap<Term, Term>,
    /// The class of each application, by the classes of its arguments.
    results: FxHashMap<(Op, Binding), Term>,
    // The next three hold one application from each set of congruent ones.
    pub(super) by_op: FxHashMap<Op, Vec<Term>>,
    pub(super) by_class: FxHashMap<(Op, Term), SmallVec<[Term; 2]>>,
    /// By operator, position and class of an argument.
    pub(super) by_argument: FxHashMap<(Op, usize, Term), SmallVec<[Term; 2]>>,
    pub(super) by_sort: BTreeMap<Sort, Vec<Term>>,
    pub(super) deadline: Option<Instant>,
}

fn signature(op: Op, mut classes: Binding) -> (Op, Binding) {
    if op == Op::Eq {
        classes.sort_unstable();
    }
    (op, classes)
}

impl Ground {
    /// From terms with their classes, the oldest first.
    pub fn new(terms: &Terms, members: &[(Term, Term)], deadline: Option<Instant>) -> Ground {
        let mut ground = Ground { classes: members.iter().copied().collect(), deadline, ..Ground::default() };
        for &(term, class) in members {
            if term == class {
                ground.by_sort.entry(terms.sort(term)).or_default().push(term);
            }
            let op = terms.op(term);
            if terms.args(term).is_empty() || matches!(op, Op::Forall | Op::Ite) {
                continue;
            }
            let args: Binding = terms.args(term).iter().map(|&arg| ground.class(arg)).collect();
            let is_new = ground.results.insert(signature(op, args.clone()), class).is_none();
            if is_new && !matches!(op, Op::Eq | Op::Le) {
                ground.by_op.entry(op).or_default().push(term);
                ground.by_class.entry((op, class)).or_default().push(term);
                args.into_iter()
                    .enumerate()
                    .for_each(|(at, arg)| ground.by_argument.entry((op, at, arg)).or_default().push(term));
            }
        }
        ground
    }

    pub(super) fn contains(&self, term: Term) -> bool {
        self.classes.contains_key(&term)
    }

    /// A term that does not matter is in a class of its own.
    pub(super) fn class(&self, term: Term) -> Term {
        self.classes.get(&term).copied().unwrap_or(term)
    }

    /// The class of `op(args)` as far as it is known, from those of the arguments as far as they are.
    fn apply(&self, terms: &Terms, op: Op, args: &[Option<Term>]) -> Option<Term> {
        match op {
            Op::And | Op::Or => {
                let (deciding, neutral) = (Some(terms.bool(op == Op::Or)), Some(terms.bool(op == Op::And)));
                if args.contains(&deciding) {
                    deciding
                } else {
                    neutral.filter(|_| args.iter().all(|&arg| arg == neutral))
                }
            }
            Op::Ite if args[0] == Some(Term::TRUE) => args[1],
            Op::Ite if args[0] == Some(Term::FALSE) => args[2],
            Op::Eq | Op::Le if args[0]? == args[1]? => Some(Term::TRUE),
            _ => {
                let classes: Binding = args.iter().copied().collect::<Option<_>>()?;
                let values = classes.iter().map(|&class| terms.value(class)).collect::<Option<SmallVec<[&Value; 4]>>>();
                match values.and_then(|values| Value::apply(op, &values)) {
                    Some(Value::Bool(truth)) => Some(terms.bool(truth)),
                    _ => self.results.get(&signature(op, classes)).copied(),
                }
            }
        }
    }
}

enum Step {
    Variable(usize),
    Ground(Term),
    Unknown,
    /// The arguments are earlier steps.
    Apply(Op, SmallVec<[u32; 4]>),
}

/// The body of a quantifier, ready to be evaluated on classes without building the instance.
pub(super) struct Body(Vec<Step>);

impl Body {
    pub fn new(terms: &Terms, variables: &[Term], body: Term) -> Body {
        let (mut seen, mut positions, mut steps) = (FxHashSet::default(), FxHashMap::default(), Vec::new());
        let is_inner =
            |term: Term| has_bound(terms, term) && terms.op(term) != Op::Forall && !terms.args(term).is_empty();
        let inner = terms.post_order_where(&[body], |term| is_inner(term) && seen.insert(term));
        let leaves = inner.iter().flat_map(|&term| terms.args(term)).chain([&body]).filter(|&&term| !is_inner(term));
        for &term in leaves.chain(&inner) {
            if positions.contains_key(&term) {
                continue;
            }
            positions.insert(term, steps.len() as u32);
            steps.push(match variables.iter().position(|&variable| variable == term) {
                Some(at) => Step::Variable(at),
                None if is_inner(term) => {
                    Step::Apply(terms.op(term), terms.args(term).iter().map(|arg| positions[arg]).collect())
                }
                None if has_bound(terms, term) => Step::Unknown,
                None => Step::Ground(term),
            });
        }
        Body(steps)
    }

    /// The truth of the instance, if the snapshot settles it.
    pub fn truth(
        &self,
        terms: &Terms,
        ground: &Ground,
        binding: &[Term],
        classes: &mut Vec<Option<Term>>,
    ) -> Option<bool> {
        classes.clear();
        for step in &self.0 {
            classes.push(match step {
                Step::Variable(at) => Some(binding[*at]),
                Step::Ground(term) => Some(ground.class(*term)),
                Step::Unknown => None,
                Step::Apply(op, args) => ground.apply(
                    terms,
                    *op,
                    &args.iter().map(|&arg| classes[arg as usize]).collect::<SmallVec<[_; 4]>>(),
                ),
            });
        }
        terms.value(classes.pop()??).map(Value::is_true)
    }
}
