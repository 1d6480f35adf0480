//! Proofs that treat a callee and its counterpart as one uninterpreted function.
//!
//! That is sound once the two are known to agree. For recursion it is sound while they are being proved to: the
//! function also says whether a call finishes, so equal bodies have equal least fixed points.

use std::time::Instant;

use equiv_ir::{FunctionId, Semantics, Type, TypeId};
use rustc_hash::FxHashMap;

use super::{Goal, Session, share};
use crate::encode::{Inputs, Loops, Plan, Program};
use crate::induct;
use crate::pair::{Pair, identical};
use crate::{Method, Side};

/// The number of instructions from which a callee with no loop is worth not inlining.
const LARGE_CALLEE: u64 = 200;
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
        let (types, signature) = (&self.program.module.types, &self.program.module.functions[id].signature);
        let holds_reference = |ty: TypeId| {
            let (mut seen, mut next) = (vec![ty], 0);
            while let Some(&ty) = seen.get(next) {
                let unseen: Vec<TypeId> = types.parts(ty).into_iter().filter(|part| !seen.contains(part)).collect();
                seen.extend(unseen);
                next += 1;
            }
            seen.into_iter().any(|ty| matches!(types[ty], Type::Ref(_)))
        };
        let referent = |ty: TypeId| if let Type::Ref(target) = types[ty] { target } else { ty };
        !self.program.effects(id).freezes
            && !holds_reference(signature.result)
            && signature.params.iter().all(|param| !param.may_alias && !holds_reference(referent(param.ty)))
    }

    pub fn prove(&mut self, session: &mut Session<'a>, inputs: &Inputs, deadline: Instant) -> Option<Method> {
        let entry = [self.pair.old, self.pair.new];
        if !self.agreed.is_empty() || !self.recursive.is_empty() {
            let slice = if self.doubtful.is_empty() { deadline } else { share(deadline, 3) };
            if self.prove_assuming(session, Some(inputs), entry, slice) {
                return Some(self.method);
            }
        }
        let (doubtful, known) = (std::mem::take(&mut self.doubtful), self.agreed.len());
        for (done, &[old, new]) in doubtful.iter().enumerate() {
            if self.prove_assuming(session, None, [old, new], share(deadline, (doubtful.len() - done) as u32 + 1)) {
                self.agreed.insert(old, new);
            }
        }
        (self.agreed.len() > known && self.prove_assuming(session, Some(inputs), entry, deadline))
            .then_some(self.method)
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
                goal.old.abstracted_calls.contains(&pair[0]) || goal.new.abstracted_calls.contains(&pair[1])
            };
            for &pair in self.recursive.iter().filter(is_used) {
                self.method = Method::Induction;
                needed.extend((!needed.contains(&pair)).then_some(pair));
            }
            next += 1;
        }
        true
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
            let goal = Goal::new(&mut session.values, self.program, inputs, &plan, functions).ok()?;
            session.note(|_| {
                let name = |id: &FunctionId| self.program.module.functions[*id].name.clone();
                let mut names: Vec<String> = goal.old.abstracted_calls.iter().map(name).collect();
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
