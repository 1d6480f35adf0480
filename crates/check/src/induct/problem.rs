//! Chooses which loops get a lemma next, led by the models of failed attempts.

use std::time::Instant;

use equiv_solver::{Answer, Evaluator, Model, Reason, Term, Terms};
use rustc_hash::FxHashSet;

use super::align::{self, Alignment};
use super::{cases, lemma, pointwise, turn};
use crate::Side;
use crate::encode::LoopSummary;
use crate::prove::{Obligation, Session, most_of, share};

/// How often what is left of a loop, once its partner has ended, may itself be split.
const MOST_REMAINDERS: u8 = 1;

/// A loop of one side, or the rest of one.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub side: Side,
    pub summary: LoopSummary,
    /// Its place in the order of the side's loops; the rest of a loop has the place of the whole.
    place: usize,
    pub remainders: u8,
}

/// A way to get a lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Attempt {
    /// The same for as many alignments as have been tried.
    Pair(usize, usize, usize),
    /// One loop, in the runs that skip these loops of the other side, as bits by position.
    Alone(usize, u64),
}

/// The loops of two functions, or of two turns, and what is known of them.
pub(super) struct Problem {
    pub facts: Vec<Term>,
    /// How many of the facts were given. The others are about the loops.
    pub given: usize,
    /// What the lemmas among them rest on.
    pub obligations: Vec<Obligation>,
    pub nodes: Vec<Node>,
    /// The conditions under which the lemmas give equalities.
    pub conditions: Vec<Term>,
    /// Facts about arrays that are kept back until the lemmas of a first round have not been enough.
    closed_forms: Vec<Term>,
    /// The number of loops around these.
    depth: u32,
    tried: FxHashSet<Attempt>,
    /// For each pair that has been looked at, the alignments that are left to try.
    alignments: Vec<((usize, usize), Vec<Alignment>)>,
}

impl Problem {
    pub fn new(session: &mut Session, facts: Vec<Term>, loops: [Vec<LoopSummary>; 2], depth: u32) -> Self {
        let mut problem = Self {
            given: facts.len(),
            facts,
            obligations: Vec::new(),
            nodes: Vec::new(),
            conditions: Vec::new(),
            closed_forms: Vec::new(),
            depth,
            tried: FxHashSet::default(),
            alignments: Vec::new(),
        };
        for (side, loops) in [Side::Old, Side::New].into_iter().zip(loops) {
            let mut pending: Vec<LoopSummary> = loops.into_iter().rev().collect();
            while let Some(summary) = pending.pop() {
                let (facts, inner) = lemma::last_turn(session, &summary);
                problem.facts.extend(facts);
                pending.extend(inner.into_iter().rev());
                if summary.repeats != Term::FALSE {
                    problem.nodes.push(Node { side, summary, place: problem.nodes.len(), remainders: 0 });
                }
            }
        }
        problem
    }

    /// Instantiates what is known of every turn of the loops, for the indices that the goal reads.
    pub fn add_closed_forms(&mut self, terms: &mut Terms, goal: &[Term]) {
        self.closed_forms =
            pointwise::instances(terms, self.nodes.iter().map(|node| &node.summary), &[goal, &self.facts].concat());
    }

    /// Adds lemmas until the formulas contradict the facts, or there is no lemma left to try.
    pub fn refute(&mut self, session: &mut Session, formulas: &[Term], deadline: Instant) -> Answer {
        let owed = session.obligations.len();
        let answer = self.search(session, formulas, deadline);
        match answer {
            Answer::Unsat => session.obligations.extend_from_slice(&self.obligations),
            _ => session.obligations.truncate(owed),
        }
        answer
    }

    fn search(&mut self, session: &mut Session, formulas: &[Term], deadline: Instant) -> Answer {
        // With no lemma there is almost always a model, so loops that pair off one to one need not wait for it.
        let sides = [Side::Old, Side::New].map(|side| self.nodes.iter().filter(|node| node.side == side).count());
        if self.tried.is_empty() && sides[0] == sides[1] && !formulas.contains(&Term::FALSE) {
            let all = vec![true; self.nodes.len()];
            for pair in self.likely_pairs(&all).into_iter().take_while(|_| Instant::now() < deadline) {
                self.attempt(session, Attempt::Pair(pair.0, pair.1, 0), formulas, most_of(deadline));
            }
        }
        loop {
            let (has_more, is_first) =
                (self.next_attempt(&vec![true; self.nodes.len()]).is_some(), self.tried.is_empty());
            let parts = if !has_more {
                1
            } else if is_first {
                40
            } else {
                3
            };
            let answer =
                cases::solve(session, &[&self.facts, formulas].concat(), &self.conditions, share(deadline, parts));
            let entered = match &answer {
                Answer::Unsat => return answer,
                Answer::Sat(model) => self.entered(session, model),
                Answer::Unknown(_) => vec![true; self.nodes.len()],
            };
            let known = self.facts.len();
            if !is_first {
                self.facts.append(&mut self.closed_forms);
            }
            while self.facts.len() == known {
                if Instant::now() >= deadline {
                    return Answer::Unknown(Reason::Timeout);
                }
                match self.next_attempt(&entered) {
                    Some(attempt) => self.attempt(session, attempt, formulas, most_of(deadline)),
                    None if matches!(answer, Answer::Unknown(_)) && has_more => {
                        return cases::solve(session, &[&self.facts, formulas].concat(), &self.conditions, deadline);
                    }
                    None => return answer,
                }
            }
        }
    }

    fn entered(&self, session: &Session, model: &Model) -> Vec<bool> {
        let mut evaluator = Evaluator::new();
        self.nodes
            .iter()
            .map(|node| evaluator.eval(&session.values.terms, model, node.summary.entered).is_true())
            .collect()
    }

    /// The entered loops of a side that the other side does not share.
    fn unshared(&self, side: Side, entered: &[bool]) -> Vec<usize> {
        (0..entered.len())
            .filter(|&at| entered[at] && self.nodes[at].side == side && !self.is_shared(at, entered))
            .collect()
    }

    /// Loops of the same rank, and then each of the extra ones with the other side's last, or with what is left of it.
    fn likely_pairs(&self, entered: &[bool]) -> Vec<(usize, usize)> {
        let [mut old, mut new] = [Side::Old, Side::New].map(|side| self.unshared(side, entered));
        [&mut old, &mut new].into_iter().for_each(|loops| loops.retain(|&at| self.nodes[at].remainders == 0));
        let partner = |loops: &[usize], rank: usize| {
            let &last = loops.last()?;
            let rest =
                (last + 1..entered.len()).rfind(|&at| entered[at] && self.nodes[at].place == self.nodes[last].place);
            Some(loops.get(rank).copied().or(rest).unwrap_or(last))
        };
        (0..old.len().max(new.len())).filter_map(|rank| partner(&old, rank).zip(partner(&new, rank))).collect()
    }

    /// The most promising attempt that is left, on loops that are entered.
    fn next_attempt(&self, entered: &[bool]) -> Option<Attempt> {
        let (likely, new) = (self.likely_pairs(entered), self.unshared(Side::New, entered));
        let all = self.unshared(Side::Old, entered).into_iter().flat_map(|old| new.iter().map(move |&new| (old, new)));
        let others: Vec<(usize, usize)> = all.filter(|pair| !likely.contains(pair)).collect();
        let alone = |remainders: bool| {
            (0..entered.len())
                .filter(move |&at| entered[at] && (self.nodes[at].remainders > 0) == remainders)
                .map(move |at| Attempt::Alone(at, self.skipped(at, entered)))
        };
        let pairs = |pairs: &[(usize, usize)], round: usize| {
            pairs.iter().map(|&(old, new)| Attempt::Pair(old, new, round)).collect::<Vec<_>>()
        };
        let rounds = if self.depth == 0 { align::MOST_ALIGNMENTS } else { 2 };
        let mut order = pairs(&likely, 0);
        order.extend(pairs(&likely, 1));
        order.extend(alone(true));
        order.extend(pairs(&others, 0));
        order.extend((2..rounds).flat_map(|round| pairs(&likely, round)));
        order.extend(alone(false));
        order.into_iter().find(|attempt| !self.tried.contains(attempt))
    }

    /// The other side's loops, if the run enters none of them: why it does not may be what keeps this one simple.
    fn skipped(&self, at: usize, entered: &[bool]) -> u64 {
        let mut others = (0..u64::BITS)
            .zip(&self.nodes)
            .filter(|(_, other)| other.side != self.nodes[at].side && other.remainders == 0);
        others.try_fold(0, |bits, (bit, _)| (!entered[bit as usize]).then_some(bits | 1 << bit)).unwrap_or(0)
    }

    /// Whether the other side has a loop with all the same results, so that pairing could add nothing.
    fn is_shared(&self, at: usize, entered: &[bool]) -> bool {
        let own = &self.nodes[at];
        let results: FxHashSet<Term> = turn::results(&own.summary).collect();
        let mut others = self.nodes.iter().zip(entered).filter(|&(other, &entered)| entered && other.side != own.side);
        others.any(|(other, _)| {
            other.summary.ends == own.summary.ends && turn::results(&other.summary).collect::<FxHashSet<_>>() == results
        })
    }

    fn attempt(&mut self, session: &mut Session, attempt: Attempt, goal: &[Term], deadline: Instant) {
        self.tried.insert(attempt);
        let members = match attempt {
            Attempt::Pair(old, new, _) => vec![self.nodes[old].clone(), self.nodes[new].clone()],
            Attempt::Alone(at, skipped) => {
                let (terms, mut node) = (&mut session.values.terms, self.nodes[at].clone());
                for (_, other) in (0..u64::BITS).zip(&self.nodes).filter(|(bit, _)| skipped >> bit & 1 == 1) {
                    let is_skipped = terms.not(other.summary.entered);
                    node.summary.entered = terms.and(node.summary.entered, is_skipped);
                }
                vec![node]
            }
        };
        let (context, owed) = (self.context(session, &members), session.obligations.len());
        let alignment = match attempt {
            Attempt::Pair(old, new, _) => self.next_alignment(session, (old, new), &context, deadline),
            Attempt::Alone(..) => Some(Alignment::alone(&session.values.terms, &members[0])),
        };
        session.obligations.truncate(owed);
        let Some(alignment) = alignment else { return };
        let lemma = lemma::derive(session, &members, alignment, &context, goal, self.depth, deadline);
        let obligations = session.obligations.split_off(owed);
        let Some(lemma) = lemma else { return };
        self.obligations.extend(obligations);
        self.facts.extend(lemma.facts);
        self.conditions.extend(lemma.conditions);
        // A loop that was unrolled is followed by one that makes the few turns that are left over.
        let factor = alignment.stride[0].max(alignment.stride[1]);
        let is_next =
            |node: &&Node| members.iter().any(|member| member.side == node.side && member.place + 1 == node.place);
        for node in self.nodes.iter().filter(is_next).filter(|node| factor > 2 && node.summary.body.loops.is_empty()) {
            self.facts.push(lemma::opening(&mut session.values.terms, &node.summary, factor).0);
        }
        if let (Attempt::Pair(old, new, _), true) = (attempt, lemma.is_complete) {
            self.tried.extend((0..align::MOST_ALIGNMENTS).map(|round| Attempt::Pair(old, new, round)));
        }
        if lemma.ends_together {
            let left = self
                .alignments
                .iter_mut()
                .filter(|(pair, _)| matches!(attempt, Attempt::Pair(old, new, _) if *pair == (old, new)));
            left.for_each(|(_, left)| {
                left.retain(|other| other.peel != alignment.peel || other.stride != alignment.stride)
            });
        }
        for (member, summary) in
            members.into_iter().zip(lemma.remainders).filter(|(member, _)| member.remainders < MOST_REMAINDERS)
        {
            self.nodes.push(Node { summary, remainders: member.remainders + 1, ..member });
        }
    }

    fn next_alignment(
        &mut self,
        session: &mut Session,
        pair: (usize, usize),
        context: &[Term],
        deadline: Instant,
    ) -> Option<Alignment> {
        if !self.alignments.iter().any(|(known, _)| *known == pair) {
            let loops = [&self.nodes[pair.0].summary, &self.nodes[pair.1].summary];
            self.alignments.push((pair, align::propose(session, loops, context, deadline)));
        }
        let (_, left) = self.alignments.iter_mut().find(|(known, _)| *known == pair)?;
        (!left.is_empty()).then(|| left.remove(0))
    }

    /// What is known when the members start: that they are entered, and the facts that speak of no later turn.
    fn context(&self, session: &Session, members: &[Node]) -> Vec<Term> {
        let terms = &session.values.terms;
        let is_later =
            |node: &&Node| members.iter().any(|member| member.side == node.side && member.place <= node.place);
        let results = self.nodes.iter().filter(is_later).flat_map(|node| turn::results(&node.summary));
        let later = turn::dependents(terms, &self.facts, &results.collect());
        let earlier = self.facts.iter().copied().filter(|fact| !later.contains(fact));
        earlier.chain(members.iter().map(|member| member.summary.entered)).collect()
    }
}
