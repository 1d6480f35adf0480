//! The stages of a query, in words.

use equiv_solver::{Answer, Solver, Step, Term, Terms};

use crate::Note;

pub(super) fn status(answer: &Answer) -> &'static str {
    match answer {
        Answer::Sat(_) => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(_) => "unknown",
    }
}

pub(super) fn query(terms: &Terms, title: &str, solver: &Solver, answer: &Answer) -> Vec<Note> {
    let show = |formulas: &[Term]| formulas.iter().map(|&formula| terms.show(formula)).collect::<Vec<_>>();
    let mut notes = vec![Note { title: title.to_owned(), lines: show(solver.assertions()) }];
    for step in solver.steps() {
        let (title, lines) = match step {
            Step::Abstract { formulas } => ("The abstract formula".to_owned(), show(formulas)),
            Step::Reduce { reduction, constraints, formulas, .. } => {
                (format!("{reduction:?}'s reduction"), [show(constraints), show(formulas)].concat())
            }
            Step::Refine { rule, terms, lemma, .. } => {
                (format!("Refinement: {rule}"), [show(terms), show(lemma.as_slice())].concat())
            }
            _ => continue,
        };
        notes.push(Note { title, lines });
    }
    notes.push(Note { title: format!("Answer: {}", status(answer)), lines: Vec::new() });
    notes
}
