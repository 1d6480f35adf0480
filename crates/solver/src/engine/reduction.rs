//! Ackermann's and Bryant's reductions from uninterpreted functions to equality logic, with constant removal.
//!
//! Both give the i-th application of a function a variable `f_i`. Ackermann's adds, for each earlier application j,
//! that equal arguments imply `f_i = f_j`. Bryant's adds nothing, and replaces the application by
//! `if args = args_1 then f_1 else ... else f_i`.

use rustc_hash::FxHashMap;

use super::candidate::Candidate;
use super::encode::equal;
use crate::query::Query;
use crate::term::Features;
use crate::{Evaluator, Op, Reason, Reduction, Sort, Step, Substitution, Term, Terms};

/// Both reductions are quadratic; past this many pairs they are abandoned.
const MAX_PAIRS: usize = 500_000;

struct Application {
    args: Vec<Term>,
    variable: Term,
}

#[derive(Default)]
pub(super) struct Reducer {
    reduction: Reduction,
    images: Substitution,
    /// Every term that was reduced, with its image.
    reduced: Vec<(Term, Term)>,
    /// By operator and sorts of arguments, since one operator serves many widths.
    applications: FxHashMap<(Op, Vec<Sort>), Vec<Application>>,
    /// The constant that each of these variables stands for.
    constants: FxHashMap<Term, Term>,
    constants_by_sort: FxHashMap<Sort, Vec<Term>>,
    constraints: Vec<Term>,
    pairs: usize,
}

fn is_function(op: Op) -> bool {
    matches!(op, Op::Apply(_)) || op.is_bit_vector() || op.is_float()
}

impl Reducer {
    pub fn new(reduction: Reduction) -> Reducer {
        Reducer { reduction, ..Reducer::default() }
    }

    /// The constant that `term` stands for, or else `term`.
    pub fn constant_of(&self, term: Term) -> Term {
        self.constants.get(&term).copied().unwrap_or(term)
    }

    /// The images of `formulas`, with the constraints that they need, and the images of `assumptions`.
    pub fn reduce(
        &mut self,
        terms: &mut Terms,
        query: &mut Query,
        formulas: &[Term],
        assumptions: &[Term],
    ) -> Result<(Vec<Term>, Vec<Term>), Reason> {
        let all = [formulas, assumptions].concat();
        if all.iter().any(|&formula| terms.features(formula).intersects(Features::QUANTIFIER)) {
            // Instances would bring applications that no constraint covers.
            if !self.reduced.is_empty() {
                return Err(Reason::Unsupported);
            }
            self.reduction = Reduction::Congruence;
        }
        if self.reduction == Reduction::Congruence {
            return Ok((formulas.to_vec(), assumptions.to_vec()));
        }
        let first_new = self.reduced.len();
        let mut cache = std::mem::take(&mut self.images);
        let mut images: Vec<Term> = all
            .iter()
            .map(|&root| terms.transform(root, &mut cache, |terms, term, args| self.image(terms, term, args)))
            .collect();
        self.images = cache;
        if self.pairs > MAX_PAIRS {
            return Err(Reason::TooLarge);
        }
        let new = || self.reduced[first_new..].iter().copied();
        query.log(|| Step::Reduce {
            reduction: self.reduction,
            replaced: new().filter(|&(term, _)| is_function(terms.op(term))).collect(),
            constants: new().filter(|(term, image)| self.constants.get(image) == Some(term)).collect(),
            constraints: self.constraints.clone(),
            formulas: images.clone(),
        });
        let assumed = images.split_off(formulas.len());
        images.append(&mut self.constraints);
        Ok((images, assumed))
    }

    fn image(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        let is_abstract = terms.features(term).intersects(Features::BIT_VECTOR | Features::FLOAT);
        let image = match terms.op(term) {
            _ if self.pairs > MAX_PAIRS => term,
            Op::Const(_) if is_abstract => self.remove_constant(terms, term),
            // The rewriter knows more of these than an abstraction may.
            Op::Eq => equal(terms, args[0], args[1]),
            op if is_function(op) => self.remove_application(terms, term, args),
            _ => terms.with_args(term, args),
        };
        self.reduced.push((term, image));
        image
    }

    fn remove_constant(&mut self, terms: &mut Terms, constant: Term) -> Term {
        let variable = terms.var(&format!("C{}", terms.show(constant).replace('#', "_")), terms.sort(constant));
        let others = self.constants_by_sort.entry(terms.sort(constant)).or_default();
        self.constraints.extend(others.iter().map(|&other| terms.ne(other, variable)));
        self.pairs += others.len();
        others.push(variable);
        self.constants.insert(variable, constant);
        variable
    }

    fn remove_application(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        let op = terms.op(term);
        let earlier = self.applications.entry((op, args.iter().map(|&arg| terms.sort(arg)).collect())).or_default();
        let name = terms.show_op(op).trim_matches(['(', ')', '_', ' ', '|']).replace(' ', "_");
        let variable = terms.var(&format!("{name}_{}", earlier.len() + 1), terms.sort(term));
        let mut image = variable;
        for other in earlier.iter().rev() {
            let equalities: Vec<Term> = other.args.iter().zip(args).map(|(&a, &b)| equal(terms, a, b)).collect();
            let same_args = terms.and_all(&equalities);
            if self.reduction == Reduction::Bryant {
                image = terms.ite(same_args, other.variable, image);
            } else {
                let same_result = terms.eq(other.variable, variable);
                self.constraints.push(terms.implies(same_args, same_result));
            }
        }
        self.pairs += earlier.len();
        earlier.push(Application { args: args.to_vec(), variable });
        image
    }

    /// Extends a model of the reduced formulas to the terms and functions that they were made from.
    pub fn complete(&self, terms: &Terms, candidate: &mut Candidate) {
        let mut evaluator = Evaluator::new();
        let Candidate { values, model } = candidate;
        for (&variable, &constant) in &self.constants {
            terms.value(constant).into_iter().for_each(|value| model.set(variable, value.clone()));
        }
        for &(term, image) in &self.reduced {
            values.insert(term, evaluator.eval(terms, model, image));
        }
        for &(term, _) in self.reduced.iter().filter(|&&(term, _)| matches!(terms.op(term), Op::Apply(_))) {
            let args = terms.args(term).iter().map(|arg| values[arg].clone()).collect();
            model.set_result(terms.op(term), args, values[&term].clone());
        }
    }
}
