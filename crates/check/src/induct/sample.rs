//! Concrete runs of summarised loops, which cheaply rule out most guesses.

use std::time::Instant;

use equiv_solver::{Answer, ArrayValue, BitVec, Evaluator, Model, Op, Sort, SortKind, Term, Terms, Value};

use crate::encode::{ENTRY_BITS, LoopSummary, OBJECT_BITS};
use crate::prove::Session;

/// The most turns of one loop in a sample, and of all loops together.
pub(super) const MOST_TURNS: usize = 40;
const MOST_WORK: usize = 1_500;
const SAMPLES: usize = 14;
/// The most variables that are changed between two samples.
const MOST_CHANGES: usize = 48;

/// One input, with the current state of the loops.
pub(super) struct Simulation {
    pub model: Model,
    evaluator: Evaluator,
    rng: fastrand::Rng,
    work: usize,
}

impl Simulation {
    pub fn new() -> Self {
        Self::with_seed(1)
    }

    pub fn with_seed(seed: u64) -> Self {
        Self { model: Model::new(), evaluator: Evaluator::new(), rng: fastrand::Rng::with_seed(seed), work: 0 }
    }

    pub fn restart(&mut self, model: Model) {
        (self.model, self.work) = (model, 0);
        self.evaluator.reset();
    }

    /// Writes down the zeros that the model stands for where it is silent on these terms, so that they stay as they are.
    pub fn pin(model: &mut Model, terms: &Terms, roots: &[Term]) {
        let mut evaluator = Evaluator::new();
        for &root in roots {
            evaluator.eval_extending(terms, model, root, |open, _| Value::zero(terms, terms.sort(open)));
        }
    }

    /// What the model leaves open is chosen at random.
    pub fn value(&mut self, terms: &Terms, term: Term) -> Value {
        self.evaluator.eval_extending(terms, &mut self.model, term, |open, _| {
            random(terms, terms.sort(open), &mut self.rng, false)
        })
    }

    pub fn holds(&mut self, terms: &Terms, formula: Term) -> bool {
        self.value(terms, formula).is_true()
    }

    /// Gives all the variables their new values at once.
    pub fn assign(&mut self, terms: &Terms, assignments: impl Iterator<Item = (Term, Term)>) {
        let values: Vec<(Term, Value)> =
            assignments.map(|(variable, term)| (variable, self.value(terms, term))).collect();
        self.set_all(values);
    }

    fn set_all(&mut self, values: impl IntoIterator<Item = (Term, Value)>) {
        values.into_iter().for_each(|(variable, value)| self.model.set(variable, value));
        self.evaluator.reset();
    }

    /// Runs each loop that is entered to its last turn. Fails if one takes too long.
    pub fn settle(&mut self, terms: &Terms, loops: &[LoopSummary]) -> Option<()> {
        for summary in loops {
            if self.holds(terms, summary.entered) {
                self.run(terms, summary)?;
            }
        }
        Some(())
    }

    /// Runs a loop to its last turn, and counts the turns before that.
    pub fn run(&mut self, terms: &Terms, summary: &LoopSummary) -> Option<usize> {
        self.set_all((summary.ends != Term::TRUE).then_some((summary.ends, Value::Bool(true))));
        self.assign(terms, summary.variables.iter().map(|variable| (variable.term, variable.initial)));
        for turn in 0..MOST_TURNS {
            self.work = Some(self.work + 1).filter(|&work| work < MOST_WORK)?;
            self.settle(terms, &summary.body.loops)?;
            if !self.holds(terms, summary.repeats) {
                return (!self.holds(terms, summary.voids)).then_some(turn);
            }
            self.assign(terms, summary.variables.iter().map(|variable| (variable.term, variable.next)));
        }
        None
    }

    /// Changes some variables at random, as long as the constraint goes on holding.
    fn perturb(&mut self, terms: &Terms, variables: &[Term], reads: &[Term], constraint: Term, small: bool) {
        for _ in 0..MOST_CHANGES.min(2 * variables.len()) {
            let variable = variables[self.rng.usize(..variables.len())];
            let before = self.value(terms, variable);
            let after = self.changed(terms, variable, reads, small);
            // Variables that are equal may have to stay so.
            let equals = variables.iter().copied().filter(|&other| self.model.get(other) == Some(&before));
            for group in [vec![variable], equals.collect()] {
                self.set_all(group.iter().map(|&member| (member, after.clone())));
                if self.holds(terms, constraint) {
                    break;
                }
                self.set_all(group.iter().map(|&member| (member, before.clone())));
            }
        }
    }

    /// Another value for a variable. An array is changed where it is read, or else as a whole.
    fn changed(&mut self, terms: &Terms, variable: Term, reads: &[Term], small: bool) -> Value {
        let sort = terms.sort(variable);
        let (Value::Array(mut array), SortKind::Array(_, element), true) =
            (self.value(terms, variable), terms.kind(sort), self.rng.bool() && !is_table_of_sizes(terms, sort))
        else {
            return random(terms, sort, &mut self.rng, small);
        };
        for &read in reads.iter().filter(|&&read| terms.sort(terms.args(read)[0]) == sort) {
            let index = self.value(terms, terms.args(read)[1]);
            array.store(index, random(terms, element, &mut self.rng, small));
        }
        Value::Array(array)
    }
}

/// Such a table is best large throughout, so that runs stay inside their objects.
fn is_table_of_sizes(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.kind(sort), SortKind::Array(index, _) if terms.kind(index) == SortKind::BitVec(OBJECT_BITS))
}

fn random(terms: &Terms, sort: Sort, rng: &mut fastrand::Rng, small: bool) -> Value {
    match terms.kind(sort) {
        SortKind::Bool => Value::Bool(rng.bool()),
        SortKind::BitVec(width) => Value::BitVec(BitVec::new(
            width,
            match rng.u8(..if small { 4 } else { 8 }) {
                0 => rng.u128(..4),
                1..=3 => rng.u128(..24),
                4 => rng.u128(..12).wrapping_neg(),
                5 => rng.u128(..2000),
                _ => rng.u128(..) >> rng.u32(..64) >> (128 - width.min(128)),
            },
        )),
        SortKind::Array(index, element) => {
            let is_sizes = is_table_of_sizes(terms, sort);
            let mut array = ArrayValue::new(if is_sizes {
                Value::BitVec(BitVec::new(ENTRY_BITS, 1 << (ENTRY_BITS - 2)))
            } else {
                random(terms, element, rng, small)
            });
            if terms.kind(index) == SortKind::BitVec(64) {
                for at in 0..24 {
                    array.store(Value::BitVec(BitVec::new(64, at)), random(terms, element, rng, small));
                }
            }
            Value::Array(array)
        }
        SortKind::Uninterpreted => Value::Element(rng.u32(..)),
        _ => Value::zero(terms, sort),
    }
}

/// Varied inputs that satisfy the context, starting from one that also satisfies `wishes` if that can be found.
/// `None` if there is no input at all.
pub(super) fn inputs(
    session: &mut Session,
    context: &[Term],
    wishes: &[Term],
    relevant: &[Term],
    deadline: Instant,
) -> Option<Vec<Model>> {
    let latest = deadline + 2 * deadline.saturating_duration_since(Instant::now());
    let mut answer = session.solve(&[context, wishes].concat(), deadline);
    let wishes_hold = matches!(answer, Answer::Sat(_));
    if !wishes_hold {
        answer = session.solve(context, latest);
    }
    let terms = &mut session.values.terms;
    let required = [context, if wishes_hold { wishes } else { &[] }].concat();
    let first = match answer {
        Answer::Sat(mut model) => {
            Simulation::pin(&mut model, terms, &required);
            model
        }
        Answer::Unsat => return None,
        Answer::Unknown(_) => Model::new(),
    };
    let (constraint, mut simulation) = (terms.and_all(&required), Simulation::new());
    let all = terms.post_order(&[context, wishes, relevant].concat());
    let those = |test: fn(Op) -> bool| all.iter().copied().filter(|&term| test(terms.op(term))).collect::<Vec<_>>();
    let (variables, reads) = (those(|op| matches!(op, Op::Var(_))), those(|op| op == Op::Select));
    simulation.restart(first);
    let mut models = Vec::new();
    for sample in (0..SAMPLES).take_while(|&sample| sample == 0 || Instant::now() < latest) {
        if simulation.holds(terms, constraint) {
            models.push(simulation.model.clone());
        }
        simulation.perturb(terms, &variables, &reads, constraint, sample < SAMPLES * 2 / 3);
    }
    Some(models)
}
