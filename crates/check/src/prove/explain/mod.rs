//! The stages of a query, in words.

mod notation;
mod unshared;

use std::time::Instant;

use equiv_ir::Semantics;
use equiv_solver::{Answer, Means, Mistake, Reduction, Solver, Step, Term, Terms};

use super::Goal;
use crate::symbolic::Sym;
use crate::{Note, Options};
pub(crate) use notation::Notation;

/// At most this many refinements of one query are shown.
const MAX_REFINEMENTS: usize = 12;

pub(super) fn status(answer: &Answer) -> &'static str {
    match answer {
        Answer::Sat(_) => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(_) => "unknown",
    }
}

/// A note of some sentences, and then formulas.
fn note(title: impl Into<String>, prose: &str, formulas: Vec<String>) -> Note {
    let gap = (!prose.is_empty() && !formulas.is_empty()).then(String::new);
    Note { title: title.into(), lines: prose.lines().map(str::to_owned).chain(gap).chain(formulas).collect() }
}

/// What each side returns. `semantics` is given if there are several builds.
pub(super) fn goal(
    terms: &Terms,
    goal: &Goal,
    semantics: Option<Semantics>,
    options: &Options,
    deadline: Instant,
) -> Vec<Note> {
    let mut results = Vec::new();
    leaves("old", &goal.old.result, &mut results);
    leaves("new", &goal.new.result, &mut results);
    let build = match semantics {
        Some(semantics) if semantics.debug => ", in a debug build",
        Some(_) => ", in a release build",
        None => "",
    };
    let prose =
        "Calls are inlined, loops unrolled and branches merged, which leaves each result as a term over the inputs.";
    let mut notes =
        vec![note(format!("Each side as a term{build}"), prose, Notation::new(terms, false).lines(&results))];
    if let [(_, old), (_, new)] = results[..]
        && old == new
        && semantics.is_none_or(|semantics| !semantics.debug)
    {
        notes.extend(unshared::proof(terms, old, options, deadline));
    }
    notes
}

fn leaves(path: &str, value: &Sym, found: &mut Vec<(String, Term)>) {
    match value {
        Sym::Scalar(term) | Sym::Handle(_, term) => found.push((format!("{path} = "), *term)),
        Sym::Struct(_, fields) => {
            (0..).zip(&**fields).for_each(|(at, field)| leaves(&format!("{path}.{at}"), field, found))
        }
        Sym::Enum(_, tag, payloads) => {
            found.push((format!("{path}.variant = "), *tag));
            (0..).zip(&**payloads).for_each(|(at, payload)| leaves(&format!("{path}.variant{at}"), payload, found));
        }
        _ => {}
    }
}

pub(super) fn query(terms: &Terms, title: &str, solver: &Solver, answer: &Answer) -> Vec<Note> {
    if solver.assertions().contains(&Term::FALSE) {
        let prose = "No. The conditions under which they stop, and all else that is compared, are the same terms on both sides,\n\
                     so the question simplifies to false before it reaches the solver.";
        return vec![note(title, prose, Vec::new())];
    }
    let prose = "They can if these all hold: the input is valid and inside the claim, and the two do not agree on it.";
    let mut plain = Notation::new(terms, false);
    let mut notes = vec![note(title, prose, plain.formulas(solver.assertions()))];
    notes.extend(steps(terms, solver.steps(), &mut plain));
    notes.push(verdict(answer, solver.means()));
    notes
}

fn steps(terms: &Terms, steps: &[Step], plain: &mut Notation) -> Vec<Note> {
    let (mut notes, mut refinements) = (Vec::new(), 0);
    for step in steps {
        refinements += usize::from(matches!(step, Step::Refine { .. }));
        notes.push(match step {
            Step::Abstract { formulas } => {
                let prose = "Each operation is now an uninterpreted function: all that is known is that equal operands give equal\n\
                             results. If this cannot hold, it cannot for the real operations either.";
                note("The abstract formula", prose, Notation::new(terms, true).formulas(formulas))
            }
            Step::Reduce { reduction, replaced, constants, constraints, formulas } => {
                reduced(terms, *reduction, [constants, replaced], constraints, formulas)
            }
            Step::Spurious { mistakes } => {
                let prose = "It can hold, but only in a model that gets real operations wrong:";
                note("A spurious model", prose, mistakes.iter().take(MAX_REFINEMENTS).map(|wrong| mistake(terms, wrong)).collect())
            }
            Step::Refine { rule, terms: about, lemma, .. } if refinements <= MAX_REFINEMENTS => {
                let shown = if lemma.is_some() { lemma.as_slice() } else { about };
                note(format!("Refinement {refinements}: {rule}"), "", plain.formulas(shown))
            }
            _ => continue,
        });
    }
    let hidden = refinements.saturating_sub(MAX_REFINEMENTS);
    notes.extend((hidden > 0).then(|| note(format!("{hidden} more refinements"), "", Vec::new())));
    notes
}

fn reduced(
    terms: &Terms,
    reduction: Reduction,
    replaced: [&[(Term, Term)]; 2],
    constraints: &[Term],
    formulas: &[Term],
) -> Note {
    let (title, prose) = match reduction {
        Reduction::Bryant => (
            "Bryant's reduction",
            "Each application becomes a choice: the result of an earlier one whose operands are equal to its own,\n\
             or else a new variable. What is left is equality logic.",
        ),
        _ => (
            "Ackermann's reduction",
            "Each application becomes a variable, and for each two of one function a constraint says that equal\n\
             operands give equal results. What is left is equality logic.",
        ),
    };
    let mut notation = Notation::new(terms, true);
    let label = |&(from, to): &(Term, Term)| {
        let from = Notation::new(terms, true).formulas(&[from]).pop().unwrap_or_default();
        (format!("{from}  ↦  "), to)
    };
    let replaced: Vec<(String, Term)> = replaced.concat().iter().take(2 * MAX_REFINEMENTS).map(label).collect();
    let sections = [
        ("Replaced:", notation.lines(&replaced)),
        ("Constraints:", notation.formulas(constraints)),
        ("Formula:", notation.formulas(formulas)),
    ];
    let section = |(name, lines): (&str, Vec<String>)| {
        std::iter::once(name.to_owned()).chain(lines.into_iter().map(|line| format!("  {line}")))
    };
    note(title, prose, sections.into_iter().filter(|(_, lines)| !lines.is_empty()).flat_map(section).collect())
}

fn mistake(terms: &Terms, Mistake { term, args, claimed, real, .. }: &Mistake) -> String {
    let operands: Vec<String> = terms
        .args(*term)
        .iter()
        .zip(args)
        .map(|(&arg, value)| notation::value(terms, terms.sort(arg), value))
        .collect();
    let [claimed, real] = [claimed, real].map(|value| notation::value(terms, terms.sort(*term), value));
    format!(
        "{}({}) = {claimed}, where it is really {real}",
        notation::function_name(terms, terms.op(*term)),
        operands.join(", ")
    )
}

fn verdict(answer: &Answer, means: Means) -> Note {
    let prose = match (answer, means) {
        (Answer::Unsat, Means::Uninterpreted) => {
            "The formulas contradict each other, whatever the operations mean.".into()
        }
        (Answer::Unsat, _) => "With these facts, the formulas contradict each other.".into(),
        (Answer::Sat(_), _) => {
            "The formulas hold in a real model. It counts only if both sides, run on it, differ.".into()
        }
        (Answer::Unknown(reason), _) => format!("The solver stopped: {reason}."),
    };
    note(format!("Answer: {}", status(answer)), &prose, Vec::new())
}
