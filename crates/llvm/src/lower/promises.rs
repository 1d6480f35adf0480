//! Attributes that promise something about a whole function or call, such as `readonly` and `nocapture`.
//!
//! Breaking one is undefined. Where an instruction plainly breaks one, the run stops there. Where it only might, the
//! promise matters only if NEW makes it and OLD does not: otherwise NEW breaks it only where OLD, which does the same,
//! does too. Such a path is unsupported.

use equiv_ir::{Compare, FaultKind, Op};

use super::lanes::Lane;
use super::{Flow, Frame, unsupported};
use crate::Role;
use crate::analysis::{Access, MemoryEffects, Origin, reachable};
use crate::ast::{Attributes, Call, Function, Opcode, Operand, Type};

/// Promises that hold of a function when they hold of all that it calls.
const INHERITED: [&str; 5] = ["nounwind", "willreturn", "nofree", "nosync", "norecurse"];

/// Promises that are not checked at all.
const UNCHECKED: [&str; 4] = ["speculatable", "initializes", "dead_on_return", "dead_on_unwind"];

/// The function attributes that are modelled, or only guide the compiler.
const KNOWN: &str = "nounwind willreturn nofree nosync norecurse speculatable noreturn mustprogress memory readnone \
    readonly writeonly argmemonly inaccessiblememonly inaccessiblemem_or_argmemonly nocallback alignstack align \
    allockind allocsize alwaysinline builtin cold convergent hot inlinehint minsize nobuiltin nocf_check noduplicate \
    noimplicitfloat noinline nomerge nonlazybind noprofile noredzone optdebug optforfuzzing optnone optsize safestack \
    sanitize_address sanitize_hwaddress sanitize_memory sanitize_thread shadowcallstack skipprofile ssp sspreq \
    sspstrong uwtable vscale_range unnamed_addr local_unnamed_addr section comdat partition personality \
    nocreateundeforpoison disable_sanitizer_instrumentation speculative_load_hardening fn_ret_thunk_extern";

fn forbids_capture(attributes: &Attributes) -> bool {
    attributes.has("nocapture")
        || attributes.get("captures").is_some_and(|c| !c.words.iter().any(|word| word.ends_with("provenance")))
}

/// What a function's attributes let it do through a pointer of one origin.
fn allowed(function: &Function, origin: Origin) -> Access {
    let effects = MemoryEffects::of(&function.attributes);
    match origin {
        Origin::Stack(_) => Access::ANY,
        Origin::Param(at) => match function.params.get(at) {
            Some(param) if !param.attributes.has("byval") => {
                effects.arguments.and(Access::allowed_by(&param.attributes))
            }
            _ => Access::ANY,
        },
        Origin::Global(_) | Origin::Unknown => effects.other,
    }
}

pub(super) fn check_known(attributes: &Attributes) -> Flow<()> {
    let is_known = |attribute: &&crate::ast::Attribute| match attribute.words.first().map(String::as_str) {
        value if attribute.name.starts_with("\"denormal-fp-math") => {
            value.is_none_or(|mode| mode.split(',').all(|m| m == "ieee"))
        }
        value if attribute.name.ends_with("-fp-math\"") => value != Some("true"),
        _ => attribute.name.starts_with('"') || KNOWN.split(' ').any(|known| known == attribute.name),
    };
    match attributes.0.iter().find(|attribute| !is_known(attribute)) {
        Some(attribute) => unsupported(format!("the attribute `{}`", attribute.name)),
        None => Ok(()),
    }
}

impl<'a> Frame<'a, '_> {
    /// The version whose promises need no check: OLD's, or for code that no source promises anything of, none.
    fn trusted(&self) -> Option<&'a Function> {
        match self.lowering.role {
            Role::New { .. } => self.lowering.counterpart(self.function),
            _ => Some(self.function),
        }
    }

    fn adds(&self, name: &str) -> bool {
        self.function.attributes.has(name) && !self.trusted().is_some_and(|old| old.attributes.has(name))
    }

    fn unproved<T>(&self, name: &str) -> Flow<T> {
        unsupported(format!(
            "whether `@{}` keeps the promise `{name}`, which only the new version makes",
            self.function.name
        ))
    }

    pub(super) fn check_definition(&mut self) -> Flow<()> {
        let (function, old, none) = (self.function, self.trusted(), Attributes::default());
        check_known(&function.attributes)?;
        let must_finish = old.is_some_and(|old| old.attributes.has("willreturn"));
        let may_loop = !self.loop_headers.is_empty() && !must_finish;
        let is_read_only =
            MemoryEffects::of(&function.attributes).and(MemoryEffects::READ) == MemoryEffects::of(&function.attributes);
        // A function that must make progress and cannot, must return.
        let is_implied = old.is_some_and(|old| old.attributes.has("mustprogress")) && is_read_only;
        let added = [("speculatable", true), ("mustprogress", may_loop), ("willreturn", may_loop && !is_implied)];
        if let Some((name, _)) = added.into_iter().find(|(name, doubtful)| *doubtful && self.adds(name)) {
            return self.unproved(name);
        }
        if function.result_attributes.has("noalias") && !old.is_some_and(|old| old.result_attributes.has("noalias")) {
            return self.unproved("noalias");
        }
        for (at, param) in function.params.iter().enumerate() {
            let before = old.and_then(|old| old.params.get(at)).map_or(&none, |param| &param.attributes);
            if let Some(name) = UNCHECKED
                .into_iter()
                .find(|name| param.attributes.get(name).is_some_and(|own| before.get(name) != Some(own)))
            {
                return self.unproved(name);
            }
            if forbids_capture(&param.attributes)
                && !forbids_capture(before)
                && self.origins.captured.contains(&Origin::Param(at))
            {
                return self.unproved("nocapture");
            }
        }
        Ok(())
    }

    /// `certain` says that the access does happen when this point is reached.
    pub(super) fn check_promises_of_access(&mut self, pointer: &'a Operand, access: Access, certain: bool) -> Flow<()> {
        let is_constant = |origin: &Origin| matches!(origin, Origin::Global(name) if self.lowering.file.global(name).is_some_and(|g| g.constant));
        let mut origins = self.origins.of(pointer);
        let is_forbidden = |origin: &Origin| !is_constant(origin) && !allowed(self.function, *origin).allows(access);
        if certain && !origins.is_empty() && !origins.contains(&Origin::Unknown) && origins.iter().all(is_forbidden) {
            let verb = if access.write { "writes" } else { "reads" };
            self.builder.check(
                self.no,
                FaultKind::Undefined,
                format!("the function {verb} memory that its attributes say it does not"),
            );
            return Ok(());
        }
        if origins.contains(&Origin::Unknown) {
            origins.extend(self.origins.captured.iter().copied());
        }
        let was_allowed = |origin: &Origin| self.trusted().is_none_or(|old| allowed(old, *origin).allows(access));
        if origins.iter().any(|origin| is_forbidden(origin) && was_allowed(origin)) {
            self.unproved("memory")
        } else {
            Ok(())
        }
    }

    /// `attributes` are those of the call and of the callee, and `arguments` pairs each operand with its own.
    pub(super) fn check_promises_of_call(
        &mut self,
        name: &str,
        attributes: &Attributes,
        arguments: &[(&'a Operand, Attributes)],
    ) -> Flow<()> {
        let is_kept = |promise: &str| {
            attributes.has(promise) && (name != self.function.name || !matches!(promise, "willreturn" | "norecurse"))
                || (promise == "norecurse" && attributes.has("nocallback"))
        };
        if let Some(promise) = INHERITED.into_iter().find(|promise| self.adds(promise) && !is_kept(promise)) {
            return self.unproved(promise);
        }
        let effects = MemoryEffects::of(attributes);
        for (argument, own) in arguments {
            let access = effects.arguments.and(Access::allowed_by(own));
            for part in [Access::READ, Access::WRITE].into_iter().filter(|part| access.allows(*part)) {
                self.check_promises_of_access(argument, part, false)?;
            }
        }
        let elsewhere = MemoryEffects { arguments: Access::NONE, ..effects };
        let before = elsewhere.and(self.trusted().map_or(MemoryEffects::ANY, |old| MemoryEffects::of(&old.attributes)));
        if before.and(MemoryEffects::of(&self.function.attributes)) == before {
            Ok(())
        } else {
            self.unproved("memory")
        }
    }

    /// What NEW assumes of an extern, OLD must assume too, at each call that this one could match.
    pub(super) fn check_assumptions(
        &self,
        name: &str,
        attributes: &Attributes,
        arguments: &[(&'a Operand, Attributes)],
    ) -> Flow<()> {
        let Role::New { old: (old, root) } = self.lowering.role else { return Ok(()) };
        let declared = old.file.function(name);
        let operations = reachable(&old.file, [root])
            .into_iter()
            .filter_map(|name| old.file.function(name))
            .flat_map(Function::insts)
            .map(|inst| &inst.operation);
        let named = operations.filter(|operation| operation.direct_call().map_or("", |call| call.0) == name);
        let calls: Vec<&Call> = named
            .filter_map(|operation| if let Opcode::Call(call) = &operation.opcode { Some(&**call) } else { None })
            .collect();
        // A callee that unwinds, or never returns, would break the same promise of its caller.
        let promised = self.trusted().into_iter().flat_map(|old| &old.attributes.0);
        let inherited = Attributes(
            promised.filter(|promise| matches!(&*promise.name, "nounwind" | "willreturn")).cloned().collect(),
        );
        let covers = |call: &&Call| {
            let before = call.attributes.joined(declared.map(|declared| &declared.attributes)).joined(Some(&inherited));
            let same_arguments =
                arguments.iter().zip(&call.argument_attributes).enumerate().all(|(at, ((_, own), before))| {
                    let before = before
                        .joined(declared.and_then(|declared| declared.params.get(at)).map(|param| &param.attributes));
                    Access::allowed_by(own).allows(Access::allowed_by(&before))
                        && (forbids_capture(&before) || !forbids_capture(own))
                        && UNCHECKED
                            .iter()
                            .chain(&["noalias", "returned"])
                            .all(|name| before.has(name) || !own.has(name))
                });
            let effects = MemoryEffects::of(&before);
            let same_promises =
                INHERITED.iter().chain(&["noreturn"]).all(|name| before.has(name) || !attributes.has(name));
            same_arguments && same_promises && effects.and(MemoryEffects::of(attributes)) == effects
        };
        if calls.iter().all(covers) {
            Ok(())
        } else {
            unsupported(format!("what only the new version assumes about `@{name}`"))
        }
    }

    pub(super) fn check_returned(&mut self, result: &[Lane]) {
        let returned = self.function.params.iter().find(|param| param.attributes.has("returned"));
        let Some((ty, argument)) = returned.and_then(|param| self.values.get(param.name.as_str())).cloned() else {
            return;
        };
        for (result, argument) in result.iter().zip(argument) {
            let bits = [result.value, argument.value].map(|value| match ty.scalar() {
                Type::Float | Type::Double => self.emit(Op::Bitcast, &[value], &Type::Int(self.width(value))),
                _ => value,
            });
            let same =
                self.test(if *ty.scalar() == Type::Ptr { Op::PtrEqual } else { Op::Compare(Compare::Eq) }, &bits);
            let same = self.unless(same, result.poison);
            let holds = self.or(same, argument.poison);
            self.builder.check(holds, FaultKind::Undefined, "the result is not the `returned` argument");
        }
    }
}
