//! What it takes for a formula to be an invariant of a product, stated afresh: it holds at the start, and a step keeps it.
//!
//! Nothing of Houdini's search is used but its result. The solved form of the invariant, from which lemmas are drawn,
//! must follow from it too.

use equiv_solver::{Substitution, Term, Terms};
use rustc_hash::FxHashSet;

use super::houdini::Invariant;
use super::product::{Product, STEPS};
use crate::prove::{Implication, Obligation, kind};

fn images(terms: &mut Terms, formulas: &[Term], replacements: &[(Term, Term)]) -> Vec<Term> {
    let mut substitution: Substitution = replacements.iter().copied().collect();
    formulas.iter().map(|&formula| terms.substitute(formula, &mut substitution)).collect()
}

pub(super) fn initiation(terms: &mut Terms, product: &Product, context: &[Term], invariant: &Invariant) -> Obligation {
    let (start, parts) = (product.start(terms), parts(invariant));
    let mut claims = images(terms, &parts, &start);
    claims.push(terms.bool(speaks_only_of_state(terms, product, &start, &parts)));
    Obligation::Shown(kind::INITIATION, vec![Implication::new(context.to_vec(), claims)])
}

pub(super) fn consecution(terms: &mut Terms, product: &Product, context: &[Term], invariant: &Invariant) -> Obligation {
    let (step, parts) = (product.step(terms), parts(invariant));
    let premises = [parts.clone(), narrow_counts(terms, product, invariant)].concat();
    let equalities = invariant.equalities.iter().map(|&(term, value)| terms.eq(term, value));
    let solved = Implication::new(premises, equalities.chain(invariant.formulas.iter().copied()).collect());

    // The equalities follow from the invariant, so they may be used in all that is said under it.
    let under_invariant = |terms: &mut Terms, formulas: &[Term]| {
        let formulas = images(terms, formulas, &invariant.equalities);
        images(terms, &formulas, &invariant.merged)
    };
    let known = [context, &invariant.formulas, &under_invariant(terms, &product.step_facts())].concat();
    let (assumed, of_inner_loops) = invariant.step.facts.split_at(invariant.step.given);
    let is_known: FxHashSet<&Term> = known.iter().collect();
    let assumed =
        Implication::new(known.clone(), assumed.iter().copied().filter(|it| !is_known.contains(it)).collect());

    let after = images(terms, &parts, &step);
    let kept = Implication {
        facts: [&known, of_inner_loops, &under_invariant(terms, &[product.steps])].concat(),
        claims: under_invariant(terms, &after),
        conditions: invariant.step.conditions.clone(),
    };
    Obligation::Shown(kind::CONSECUTION, vec![solved, assumed, kept])
}

/// The solved form may give the low bits of the count a name of their own. This says what the name stands for.
fn narrow_counts(terms: &mut Terms, product: &Product, invariant: &Invariant) -> Vec<Term> {
    let values = invariant.equalities.iter().filter(|&&(term, _)| term == product.count).map(|&(_, value)| value);
    let mut names = terms.post_order(&values.collect::<Vec<_>>());
    names.retain(|&term| term > product.count && terms.name(term) == Some(STEPS));
    let meaning = |name| {
        let low = terms.resize(product.count, terms.width(name), false);
        terms.eq(name, low)
    };
    names.into_iter().map(meaning).collect()
}

fn parts(invariant: &Invariant) -> Vec<Term> {
    invariant.candidates.iter().map(|candidate| candidate.formula).collect()
}

/// Whether the formulas are free of what each step has to itself. Such a variable would keep its value in the proof of
/// a step, and not in a run.
fn speaks_only_of_state(terms: &Terms, product: &Product, start: &[(Term, Term)], formulas: &[Term]) -> bool {
    let roots: Vec<Term> = start.iter().flat_map(|&(variable, initial)| [variable, initial]).collect();
    let allowed: FxHashSet<Term> = terms.post_order(&roots).into_iter().collect();
    let mut variables = terms.post_order(formulas).into_iter().filter(|&term| terms.name(term).is_some());
    variables.all(|variable| variable < product.count || allowed.contains(&variable))
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use equiv_ir::Types;
    use equiv_solver::Sort;

    use super::super::align::Alignment;
    use super::super::candidates::{Candidate, Kind, guess};
    use super::super::houdini::Houdini;
    use super::super::problem::Problem;
    use super::*;
    use crate::encode::{LoopSummary, LoopVariable, Scope};
    use crate::prove::{Session, certify};
    use crate::{Method, Options};

    /// `for (i = 0; i < n; i += 1)`, which also adds a free choice to a sum.
    fn counting(terms: &mut Terms) -> LoopSummary {
        let [i, n, sum, choice, world] = ["i", "n", "sum", "choice", "world"].map(|name| terms.bv_var(name, 8));
        let (zero, one) = (terms.bv(8, 0), terms.bv(8, 1));
        let variables = [(i, one), (sum, choice)].map(|(term, step)| LoopVariable {
            term,
            initial: zero,
            next: terms.bv_add(term, step),
        });
        LoopSummary {
            span: None,
            entered: Term::TRUE,
            variables: variables.into(),
            repeats: terms.ult(i, n),
            voids: Term::FALSE,
            body: Scope { facts: Vec::new(), loops: Vec::new(), choices: vec![choice] },
            ends: terms.var("ends", Sort::BOOL),
            world,
            endless_world: world,
        }
    }

    /// The kind of step that is rejected once the invariant that Houdini found has been changed.
    fn rejected(corrupt: impl FnOnce(&mut Terms, &Product, &mut Invariant)) -> Option<&'static str> {
        let (types, options) = (Types::default(), Options { certify: true, ..Options::default() });
        let (mut session, deadline) = (Session::new(&types, &options), Instant::now() + Duration::from_secs(3600));
        let summary = counting(&mut session.values.terms);
        let nodes = Problem::new(&mut session, Vec::new(), [vec![summary], Vec::new()], 0).nodes;
        let terms = &mut session.values.terms;
        let product = Product::new(terms, &nodes, Alignment::alone(terms, &nodes[0]));
        let candidates = guess(terms, &product, &nodes, &[]);
        let mut invariant = Houdini::new(&product, Vec::new(), candidates, 0).run(&mut session, deadline).unwrap();
        let terms = &mut session.values.terms;
        corrupt(terms, &product, &mut invariant);
        session.obligations = [initiation, consecution].map(|state| state(terms, &product, &[], &invariant)).into();
        match certify(&mut session, Method::Induction, deadline) {
            Ok(()) => assert_eq!(session.certificate.checked[kind::CONSECUTION], 1),
            Err(unknown) => assert!(unknown.reason.contains("a bug"), "{}", unknown.reason),
        }
        session.certificate.rejected
    }

    fn with_part(part: impl FnOnce(&mut Terms, &Product) -> Term) -> Option<&'static str> {
        rejected(|terms, product, invariant| {
            let formula = part(terms, product);
            invariant.candidates.push(Candidate { formula, kind: Kind::Bound, definition: None, subject: None });
        })
    }

    fn sum_is(terms: &mut Terms, product: &Product, value: u128) -> Term {
        let value = terms.bv(8, value);
        terms.eq(product.variables[1].term, value)
    }

    #[test]
    fn a_true_invariant_is_accepted() {
        assert_eq!(rejected(|_, _, _| {}), None);
    }

    #[test]
    fn an_invariant_that_fails_at_the_start_is_rejected() {
        assert_eq!(with_part(|terms, product| sum_is(terms, product, 1)), Some(kind::INITIATION));
    }

    #[test]
    fn an_invariant_that_a_step_breaks_is_rejected() {
        assert_eq!(with_part(|terms, product| sum_is(terms, product, 0)), Some(kind::CONSECUTION));
    }

    #[test]
    fn an_invariant_about_the_choice_of_one_turn_is_rejected() {
        let as_if_always_chosen = |terms: &mut Terms, product: &Product| {
            let (i, sum) = (product.variables[0], product.variables[1]);
            let total = terms.bv_mul(i.term, terms.args(sum.next)[1]);
            terms.eq(sum.term, total)
        };
        assert_eq!(with_part(as_if_always_chosen), Some(kind::INITIATION));
    }

    #[test]
    fn a_solved_form_that_says_more_than_the_invariant_is_rejected() {
        let wrong_equality = rejected(|terms, product, invariant| {
            invariant.equalities.push((product.variables[1].term, terms.bv(8, 0)));
        });
        let wrong_premise = rejected(|terms, product, invariant| invariant.step.facts[0] = sum_is(terms, product, 0));
        assert_eq!([wrong_equality, wrong_premise], [Some(kind::CONSECUTION); 2]);
    }
}
