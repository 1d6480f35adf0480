//! Proofs that treat a callee and its counterpart as one uninterpreted function.
//!
//! That is sound once the two are known to agree. For recursion it is sound while they are being proved to: the
//! function also says whether a call finishes, so equal bodies have equal least fixed points.

use std::time::Instant;

use equiv_ir::{FunctionId, Semantics};
use rustc_hash::FxHashMap;

use super::{Goal, Obligation, Session, kind, share};
use crate::encode::{Behaviour, Inputs, Loops, Plan, Program, holds_reference};
use crate::induct;
use crate::pair::{Pair, identical};
use crate::{Method, Side};

/// The number of instructions from which a callee with no loop is worth not inlining.
const LARGE_CALLEE: u64 = 200;
/// The same, when its arguments hold references.
const HUGE_CALLEE: u64 = 2_000;
/// How many levels of recursive calls are unfolded on each side, in the order in which they are tried.
const UNFOLDINGS: [[u32; 2]; 5] = [[0, 0], [1, 0], [0, 1], [1, 1], [2, 2]];

/// A search for a proof in one build.
pub(crate) struct Modular<'m, 'a> {
    pair: &'m Pair,
    program: &'m Program<'a>,
    semantics: Semantics,
    /// The callees that are the same code, or have been proved to agree, with their counterparts.
    agreed: FxHashMap<FunctionId, FunctionId>,
    /// The recursive ones that are taken to agree, and the other large ones that might.
    recursive: Vec<[FunctionId; 2]>,
    doubtful: Vec<[FunctionId; 2]>,
    method: Method,
}

impl<'m, 'a> Modular<'m, 'a> {
    pub fn new(pair: &'m Pair, program: &'m Program<'a>, semantics: Semantics) -> Self {
        let (agreed, recursive, doubtful) = Default::default();
        let mut modular = Self { pair, program, semantics, agreed, recursive, doubtful, method: Method::Uninterpreted };
        // Callees come before their callers, as far as the order of discovery tells.
        for old in pair.module.reachable(pair.old).into_iter().rev() {
            let is_large = program.effects(old).repeats || program.size(old) >= LARGE_CALLEE;
            if !is_large || (old == pair.old && !program.is_recursive(old)) {
                continue;
            }
            let new = if old == pair.old { Some(pair.new) } else { pair.counterpart(old) };
            let Some(new) = new.filter(|&new| modular.is_function_of_inputs(old) && modular.is_function_of_inputs(new))
            else {
                continue;
            };
            if old != pair.old && identical(pair, old, new) {
                modular.agreed.insert(old, new);
            } else if program.is_recursive(old) && program.is_recursive(new) {
                modular.recursive.push([old, new]);
            } else if old != pair.old && pair.module.functions[old].span.is_some() {
                modular.doubtful.push([old, new]);
            }
        }
        modular
    }

    /// Whether any callee can be left uninterpreted.
    pub fn applies(&self) -> bool {
        !self.agreed.is_empty() || !self.recursive.is_empty() || !self.doubtful.is_empty()
    }

    /// Whether a call's effects are decided by the values that it is given, and can be given back as values.
    fn is_function_of_inputs(&self, id: FunctionId) -> bool {
        let (program, function) = (self.program, &self.program.module.functions[id]);
        // The references that a callee is lent may lead anywhere afterwards, which only a long call is worth.
        let may_borrow = function.span.is_some() && program.size(id) >= HUGE_CALLEE && !program.is_recursive(id);
        !program.effects(id).freezes
            && !holds_reference(&program.module.types, function.signature.result)
            && function.signature.params.iter().all(|param| !param.may_alias)
            && (may_borrow || !program.takes_inner_references(id))
    }

    pub fn prove(&mut self, session: &mut Session<'a>, inputs: &Inputs, deadline: Instant) -> Option<Method> {
        let entry = [self.pair.old, self.pair.new];
        session.owe(|| Obligation::Trusted(kind::CALLEES));
        let doubtful = std::mem::take(&mut self.doubtful);
        for (done, &[old, new]) in doubtful.iter().enumerate() {
            if self.prove_assuming(session, None, [old, new], share(deadline, (doubtful.len() - done) as u32 + 1)) {
                self.agreed.insert(old, new);
            }
        }
        (self.applies() && self.prove_assuming(session, Some(inputs), entry, deadline)).then_some(self.method)
    }

    /// Proves two functions, and then every recursive pair that a proof has leant on.
    fn prove_assuming(
        &mut self,
        session: &mut Session<'a>,
        inputs: Option<&Inputs>,
        first: [FunctionId; 2],
        deadline: Instant,
    ) -> bool {
        let (mut needed, mut next) = (vec![first], 0);
        while let Some(&functions) = needed.get(next) {
            let own_inputs = match inputs.filter(|_| next == 0 && !self.recursive.contains(&functions)) {
                Some(inputs) => inputs.clone(),
                None => Inputs::for_callee(&mut session.values, self.program, functions[0], functions[1]),
            };
            let Some(goal) = self.prove_pair(session, &own_inputs, functions, deadline) else { return false };
            let is_used = |pair: &&[FunctionId; 2]| {
                goal.old.abstracted_calls.contains_key(&pair[0]) || goal.new.abstracted_calls.contains_key(&pair[1])
            };
            for &pair in self.recursive.iter().filter(is_used) {
                self.method = Method::Induction;
                needed.extend((!needed.contains(&pair)).then_some(pair));
            }
            next += 1;
        }
        true
    }

    /// The goal, once the plan inlines the callees whose calls have no match on the other side.
    fn balanced_goal(
        &self,
        session: &mut Session<'a>,
        inputs: &Inputs,
        plan: &mut Plan,
        functions: [FunctionId; 2],
    ) -> Option<Goal> {
        loop {
            let goal = Goal::new(&mut session.values, self.program, inputs, plan, functions).ok()?;
            let known = plan.abstracted.len();
            for (old, new) in &self.agreed {
                let sites = |side: &Behaviour, id| side.abstracted_calls.get(id).map_or(0, |sites| sites.len());
                let (in_old, in_new) = (sites(&goal.old, old), sites(&goal.new, new));
                // A library function often replaces code that does the same, beside other calls of it.
                let is_library = self.program.module.functions[*old].span.is_none();
                if in_old != in_new && (is_library || in_old.min(in_new) == 0) && !self.program.is_recursive(*old) {
                    plan.abstracted.retain(|id, _| id != old && id != new);
                }
            }
            if plan.abstracted.len() == known {
                return Some(goal);
            }
        }
    }

    fn prove_pair(
        &mut self,
        session: &mut Session<'a>,
        inputs: &Inputs,
        functions: [FunctionId; 2],
        deadline: Instant,
    ) -> Option<Goal> {
        let pairs = self.agreed.iter().map(|(&old, &new)| [old, new]).chain(self.recursive.iter().copied());
        let abstracted = pairs.flat_map(|[old, new]| [(old, Some(new)), (new, Some(old))]).collect();
        let (semantics, partial) = (self.semantics, session.options.partial);
        let mut plan = Plan { semantics, partial, loops: Loops::Summarise, abstracted, unfold: [0; 2], deadline };
        let unfoldings = if self.recursive.is_empty() { &UNFOLDINGS[..1] } else { &UNFOLDINGS };
        for (tried, &unfold) in unfoldings.iter().enumerate() {
            plan.unfold = unfold;
            let goal = self.balanced_goal(session, inputs, &mut plan, functions)?;
            session.note(|_| {
                let name = |id: &FunctionId| self.program.module.functions[*id].name.clone();
                let mut names: Vec<String> = goal.old.abstracted_calls.keys().map(name).collect();
                names.sort();
                (
                    format!(
                        "In {}, these callees are uninterpreted functions, the same on both sides",
                        name(&functions[Side::Old as usize])
                    ),
                    names,
                )
            });
            if let Some(method) =
                induct::prove(session, &goal, share(deadline, (unfoldings.len() - tried).min(3) as u32))
            {
                self.method = self.method.max(method);
                return Some(goal);
            }
        }
        None
    }
}
