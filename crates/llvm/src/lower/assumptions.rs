//! What a call promises of its callee. NEW may promise only what OLD does, at each call that this one could match.

use super::calls::Site;
use super::promises::{INHERITED, UNCHECKED, forbids_capture};
use super::{Flow, Frame, unsupported};
use crate::Role;
use crate::analysis::{Access, MemoryEffects, reachable};
use crate::ast::{Attributes, Function, Opcode, Operation};

/// The attributes of a call: of the callee, of the result, and of each argument.
#[derive(Clone, Default)]
struct Promises {
    callee: Attributes,
    result: Attributes,
    arguments: Vec<Attributes>,
}

impl Promises {
    fn of_call(operation: &Operation) -> Option<Self> {
        let Opcode::Call(call) = &operation.opcode else { return None };
        let (callee, arguments) = (call.attributes.clone(), call.argument_attributes.clone());
        Some(Self { callee, result: operation.flags.clone(), arguments })
    }

    fn with(mut self, function: Option<&Function>) -> Self {
        let Some(function) = function else { return self };
        self.callee = self.callee.joined(Some(&function.attributes));
        self.result = self.result.joined(Some(&function.result_attributes));
        self.arguments.resize(self.arguments.len().max(function.params.len()), Attributes::default());
        for (own, param) in self.arguments.iter_mut().zip(&function.params) {
            *own = own.joined(Some(&param.attributes));
        }
        self
    }

    fn cover(&self, site: &Site) -> bool {
        let effects = MemoryEffects::of(&self.callee);
        let mut names = INHERITED.iter().chain(&["noreturn", "nocallback", "allockind", "allocsize"]);
        names.all(|name| self.callee.has(name) || !site.attributes.has(name))
            && effects.and(MemoryEffects::of(&site.attributes)) == effects
            && (self.result.has("noalias") || !site.flags.has("noalias"))
            && site.arguments.iter().zip(&self.arguments).all(|((_, own), before)| covers_argument(before, own))
    }

    fn passes_as(&self, site: &Site) -> bool {
        (self.result.abi(), self.result.convention()) == (site.flags.abi(), site.flags.convention())
            && site.arguments.iter().zip(&self.arguments).all(|((_, own), before)| own.abi() == before.abi())
    }
}

fn covers_argument(before: &Attributes, own: &Attributes) -> bool {
    let is_shared = |name: &&str| own.get(name).is_none_or(|promise| before.0.contains(promise));
    Access::allowed_by(own).allows(Access::allowed_by(before))
        && (forbids_capture(before) || !forbids_capture(own))
        && UNCHECKED.iter().chain(&["noalias", "returned", "nofree"]).all(is_shared)
}

impl<'a> Frame<'a, '_> {
    /// A callee that unwinds, or never returns, would break the same promise of its caller.
    pub(super) fn inherited_promises(&self) -> Attributes {
        let promised = self.trusted().into_iter().flat_map(|old| &old.attributes.0);
        Attributes(promised.filter(|promise| matches!(&*promise.name, "nounwind" | "willreturn")).cloned().collect())
    }

    /// `defined` is the callee if it has a body, whose own promises are checked there.
    pub(super) fn check_assumptions(&self, name: &str, site: &Site, defined: Option<&Function>) -> Flow<()> {
        let Role::New { old: (old, root) } = self.lowering.role else { return Ok(()) };
        let functions = reachable(&old.file, [root]).into_iter().filter_map(|name| old.file.function(name));
        let operations = functions.flat_map(Function::insts).map(|inst| &inst.operation);
        let named = operations.filter(|operation| operation.direct_call().map_or("", |call| call.0) == name);
        let mut calls: Vec<Promises> = named.filter_map(Promises::of_call).collect();
        // A new call of an extern is a difference anyway.
        if calls.is_empty() && defined.is_some() {
            calls.push(Promises::default());
        }
        let covers = |call: Promises| {
            let mut before = call.with(old.file.function(name)).with(defined);
            before.callee.0.extend(self.inherited_promises().0);
            before.cover(site) && (defined.is_some() || before.passes_as(site))
        };
        if calls.into_iter().all(covers) {
            Ok(())
        } else {
            unsupported(format!("what only the new version assumes about `@{name}`"))
        }
    }
}
