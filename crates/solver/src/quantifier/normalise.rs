//! Negation normal form and Skolemisation, of just those parts of a formula that contain quantifiers.
//!
//! Afterwards every quantifier is universal and occurs positively, unless it lies inside the arguments of an atom
//! and mentions the variables of an outer one.

use rustc_hash::FxHashMap;

use super::free_variables;
use crate::preprocess::operands;
use crate::term::Features;
use crate::{Evaluator, Model, Op, Sort, Substitution, Term, Terms};

/// A formula, or its negation if the flag is false.
type Signed = (Term, bool);

#[derive(Default)]
pub(crate) struct Normaliser {
    renamed: Substitution,
    /// Each quantifier of the input, with its renamed form.
    quantifiers: Vec<(Term, Term)>,
    images: FxHashMap<Signed, Term>,
    prenex_forms: FxHashMap<Term, Term>,
}

fn is_quantified(terms: &Terms, term: Term) -> bool {
    terms.features(term).intersects(Features::QUANTIFIER)
}

/// `quantifier` with variables that occur nowhere else.
fn rename(terms: &mut Terms, quantifier: Term) -> Term {
    let variables = terms.quantifier_parts(quantifier).0.to_vec();
    let mut fresh = |variable: Term| (variable, terms.bound_var(&terms.show(variable), terms.sort(variable)));
    let mut renaming: Substitution = variables.into_iter().map(&mut fresh).collect();
    terms.substitute(quantifier, &mut renaming)
}

/// A new variable for a closed quantified formula, with its definition added to `definitions`; any other term as it is.
fn name(terms: &mut Terms, term: Term, definitions: &mut Vec<Term>) -> Term {
    if terms.sort(term) != Sort::BOOL || !is_quantified(terms, term) || !free_variables(terms, term).is_empty() {
        return term;
    }
    let variable = terms.var("quantified", Sort::BOOL);
    definitions.push(terms.eq(variable, term));
    variable
}

impl Normaliser {
    /// A formula that implies `formula`, and that can be made true whenever that can.
    pub fn normalise(&mut self, terms: &mut Terms, formula: Term) -> Term {
        if !is_quantified(terms, formula) {
            return formula;
        }
        let mut conjuncts = Vec::new();
        // From the inside out, so that a variable which is bound twice becomes two.
        let root = terms.transform(formula, &mut self.renamed, |terms, term, args| {
            let is_atom = parts(terms, (term, true)).is_empty();
            let args: Vec<Term> =
                args.iter().map(|&arg| if is_atom { name(terms, arg, &mut conjuncts) } else { arg }).collect();
            let mut image = terms.with_args(term, &args);
            if terms.op(term) == Op::Forall {
                image = if terms.op(image) == Op::Forall { rename(terms, image) } else { image };
                self.quantifiers.push((term, image));
            }
            image
        });
        conjuncts.push(root);
        let root = terms.and_all(&conjuncts);
        self.signed(terms, (root, true))
    }

    /// The normal form of a formula whose variables have been renamed, or of its negation.
    pub fn signed(&mut self, terms: &mut Terms, root: Signed) -> Term {
        let mut pending = vec![(root, false)];
        while let Some((signed, expanded)) = pending.pop() {
            if expanded {
                let parts: Vec<Term> = parts(terms, signed).iter().map(|part| self.images[part]).collect();
                self.images.insert(signed, assemble(terms, signed, &parts));
            } else if !self.images.contains_key(&signed) {
                pending.push((signed, true));
                pending.extend(parts(terms, signed).into_iter().map(|part| (part, false)));
            }
        }
        self.images[&root]
    }

    /// An equivalent of a normal `quantifier` in which the inner quantifiers have been pulled to the front.
    pub fn prenex(&mut self, terms: &mut Terms, quantifier: Term) -> Term {
        *self.prenex_forms.entry(quantifier).or_insert_with(|| {
            let (variables, _, body) = terms.quantifier_parts(quantifier);
            let mut variables = variables.to_vec();
            let mut inner = FxHashMap::default();
            let is_connective =
                |term| is_quantified(terms, term) && matches!(terms.op(term), Op::And | Op::Or | Op::Forall);
            for term in
                terms.post_order_where(&[body], |term| is_connective(term) && inner.insert(term, term).is_none())
            {
                let args: Vec<Term> = terms.args(term).iter().map(|arg| *inner.get(arg).unwrap_or(arg)).collect();
                let mut image = terms.with_args(term, &args);
                if terms.op(term) == Op::Forall && terms.op(image) == Op::Forall {
                    let renamed = rename(terms, image);
                    let (more, _, matrix) = terms.quantifier_parts(renamed);
                    variables.extend(more);
                    image = matrix;
                }
                inner.insert(term, image);
            }
            inner.get(&body).map_or(quantifier, |&matrix| terms.forall(&variables, matrix))
        })
    }

    /// Gives the input's quantifiers the truth values that the normal form shows them to have.
    pub fn complete(&self, terms: &Terms, model: &mut Model) {
        let mut evaluator = Evaluator::new();
        for &(quantifier, renamed) in &self.quantifiers {
            let mut shown = |sign| Some(evaluator.eval(terms, model, *self.images.get(&(renamed, sign))?).is_true());
            let value = match (shown(true), shown(false)) {
                (Some(true), _) | (None, Some(false)) => true,
                (None, None) => evaluator.eval(terms, model, renamed).is_true(),
                _ => false,
            };
            model.set(quantifier, value.into());
        }
    }
}

/// The formulas whose normal forms make up that of `(term, sign)`.
fn parts(terms: &Terms, (term, sign): Signed) -> Vec<Signed> {
    match (terms.op(term), terms.args(term)) {
        _ if !is_quantified(terms, term) => Vec::new(),
        (Op::Not, &[inner]) => vec![(inner, !sign)],
        (Op::And | Op::Or, args) => args.iter().map(|&arg| (arg, sign)).collect(),
        (Op::Forall, &[.., body]) => vec![(body, sign)],
        (Op::Ite, &[condition, yes, no]) if terms.sort(yes) == Sort::BOOL => {
            vec![(condition, false), (yes, sign), (condition, true), (no, sign)]
        }
        (Op::Eq, &[a, b]) if terms.sort(a) == Sort::BOOL => vec![(a, false), (b, sign), (a, true), (b, !sign)],
        _ => Vec::new(),
    }
}

fn assemble(terms: &mut Terms, (term, sign): Signed, parts: &[Term]) -> Term {
    match (terms.op(term), parts) {
        (_, []) if sign => term,
        (_, []) => terms.not(term),
        (Op::Not, _) => parts[0],
        (op @ (Op::And | Op::Or), _) => terms.make(if (op == Op::And) == sign { Op::And } else { Op::Or }, parts),
        (Op::Forall, _) if sign => universal(terms, term, parts[0]),
        (Op::Forall, _) => skolemise(terms, term, parts[0]),
        _ => {
            let (first, second) = (terms.or(parts[0], parts[1]), terms.or(parts[2], parts[3]));
            terms.and(first, second)
        }
    }
}

/// Replaces each variable of `quantifier` by a new function of the variables around it.
fn skolemise(terms: &mut Terms, quantifier: Term, body: Term) -> Term {
    let context = free_variables(terms, quantifier);
    let sorts: Vec<Sort> = context.iter().map(|&variable| terms.sort(variable)).collect();
    let mut witnesses = Substitution::new();
    for variable in terms.quantifier_parts(quantifier).0.to_vec() {
        let (name, sort) = (terms.show(variable), terms.sort(variable));
        let function = (!context.is_empty()).then(|| terms.function(&name, &sorts, sort));
        witnesses.insert(
            variable,
            if let Some(function) = function { terms.apply(function, &context) } else { terms.var(&name, sort) },
        );
    }
    terms.substitute(body, &mut witnesses)
}

/// `quantifier` with a new body. Unless it has patterns, it is split over a conjunction and simplified.
fn universal(terms: &mut Terms, quantifier: Term, body: Term) -> Term {
    let (variables, patterns, _) = terms.quantifier_parts(quantifier);
    if !patterns.is_empty() {
        return terms.make(Op::Forall, &[variables, patterns, &[body]].concat());
    }
    let variables = variables.to_vec();
    let conjuncts = operands(terms, Op::And, &[body], |_| true);
    let quantified: Vec<Term> =
        conjuncts.into_iter().map(|conjunct| quantify(terms, variables.clone(), conjunct)).collect();
    terms.and_all(&quantified)
}

fn quantify(terms: &mut Terms, mut variables: Vec<Term>, mut body: Term) -> Term {
    while let Some((variable, value)) = solved_variable(terms, &variables, body) {
        body = terms.substitute(body, &mut Substitution::from_iter([(variable, value)]));
    }
    let used = free_variables(terms, body);
    variables.retain(|variable| used.contains(variable));
    if terms.op(body) == Op::Forall {
        return terms.make(Op::Forall, &[&variables, terms.args(body)].concat());
    }
    terms.forall(&variables, body)
}

/// A variable `x` and a term `t` without it, if `body` is `x != t or ...`: then only `x = t` needs checking.
fn solved_variable(terms: &mut Terms, variables: &[Term], body: Term) -> Option<(Term, Term)> {
    let disjuncts = operands(terms, Op::Or, &[body], |_| true);
    let negated =
        disjuncts.into_iter().filter(|&disjunct| terms.op(disjunct) == Op::Not).map(|disjunct| terms.args(disjunct)[0]);
    let equalities =
        negated.filter(|&atom| terms.op(atom) == Op::Eq && !is_quantified(terms, atom)).map(|atom| terms.args(atom));
    let mut options = equalities.flat_map(|sides| [(sides[0], sides[1]), (sides[1], sides[0])]);
    options.find(|(variable, value)| variables.contains(variable) && !free_variables(terms, *value).contains(variable))
}
