//! Which turns of one loop go with which turns of the other.

use std::time::Instant;

use equiv_solver::{Sort, Term, Terms};

use super::Node;
use super::sample::{self, Simulation};
use super::turn::goes_on;
use crate::encode::LoopSummary;
use crate::prove::{Session, share};

pub(super) const MOST_ALIGNMENTS: usize = 6;
/// The factors by which a loop may have been unrolled.
const FACTORS: [usize; 5] = [2, 3, 4, 8, 16];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Alignment {
    /// The turns that each loop makes before the two go in step.
    pub peel: [usize; 2],
    /// The turns that each makes in one step.
    pub stride: [usize; 2],
    /// Whether a step is made only if yet another turn follows, so that flags set for the last turn never show.
    pub looks_ahead: bool,
}

impl Alignment {
    const IN_STEP: Self = Self { peel: [0; 2], stride: [1; 2], looks_ahead: false };

    /// What is left of a loop starts with the turn that its partner did not make, which tends to settle a flag.
    pub fn alone(terms: &Terms, node: &Node) -> Self {
        Self { peel: [node.remainders.min(1).into(), 0], looks_ahead: has_flag(terms, &node.summary), ..Self::IN_STEP }
    }

    pub fn describe(self) -> String {
        let mut text = match self.stride {
            [1, 1] => "turn for turn".to_owned(),
            [old, new] => format!("{old} old turn(s) to {new} new"),
        };
        if self.peel != [0; 2] {
            text += &format!(", after {} old turn(s) and {} new", self.peel[0], self.peel[1]);
        }
        if self.looks_ahead { text + ", but for the last" } else { text }
    }
}

/// Whether the loop keeps a flag that decides if it goes on.
fn has_flag(terms: &Terms, summary: &LoopSummary) -> bool {
    let tested = terms.post_order(&[summary.repeats]);
    summary.variables.iter().any(|variable| terms.sort(variable.term) == Sort::BOOL && tested.contains(&variable.term))
}

/// The alignments that fit the numbers of turns in sample runs, likeliest first.
pub(super) fn propose(
    session: &mut Session,
    loops: [&LoopSummary; 2],
    context: &[Term],
    deadline: Instant,
) -> Vec<Alignment> {
    let terms = &mut session.values.terms;
    let wishes = loops.map(|summary| goes_on(terms, summary)).concat();
    let Some(models) = sample::inputs(session, context, &wishes, &[], share(deadline, 16)) else { return Vec::new() };
    let (terms, mut simulation) = (&session.values.terms, Simulation::new());
    let mut count = |model| {
        simulation.restart(model);
        Some([simulation.run(terms, loops[0])?, simulation.run(terms, loops[1])?])
    };
    let counts: Vec<[usize; 2]> =
        models.into_iter().filter_map(&mut count).filter(|counts| counts[0].max(counts[1]) > 1).collect();
    let is_usual = |fits: &dyn Fn([usize; 2]) -> bool| {
        3 * counts.iter().filter(|&&counts| fits(counts)).count() > 2 * counts.len()
    };

    let looks_ahead = loops.iter().any(|summary| has_flag(terms, summary));
    let in_step = Alignment { looks_ahead, ..Alignment::IN_STEP };
    let peeled = |peel| Alignment { peel, ..in_step };
    let mut proposals = Vec::new();
    if !is_usual(&|[old, new]| old.abs_diff(new) <= 1) {
        let strides = FACTORS.into_iter().flat_map(|factor| [[factor, 1], [1, factor]]);
        let fitting = strides.filter(|stride| is_usual(&|[old, new]| (old / stride[0]).abs_diff(new / stride[1]) <= 1));
        let misfit = |stride: &[usize; 2]| {
            counts.iter().map(|&[old, new]| (old * stride[1]).abs_diff(new * stride[0])).sum::<usize>()
        };
        if let Some(stride) = fitting.min_by_key(misfit) {
            let peel = stride.map(|turns| usize::from(turns > 1));
            proposals.extend([
                Alignment { stride, ..in_step },
                Alignment { stride, looks_ahead: !looks_ahead, ..in_step },
                Alignment { stride, peel, ..in_step },
            ]);
        }
    }
    let ahead = [[1, 0], [0, 1]].into_iter().find(|peel| is_usual(&|[old, new]| old + peel[1] == new + peel[0]));
    proposals.extend(ahead.map(peeled));
    proposals.extend([in_step, Alignment { looks_ahead: !looks_ahead, ..in_step }, peeled([1, 1])]);
    if counts.is_empty() {
        proposals.extend([peeled([1, 0]), peeled([0, 1])]);
    }
    // A pattern that repeats every few turns, such as the bytes of a word, is constant when they are taken together.
    proposals.push(Alignment { stride: [4, 4], ..in_step });
    proposals
}
