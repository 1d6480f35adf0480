//! Attributes that promise something about a whole function or call, such as `readonly` and `nocapture`.
//!
//! Breaking one is undefined. Where an instruction plainly breaks one, the run stops there. Where it only might, the
//! promise matters only if NEW makes it and OLD does not: otherwise NEW breaks it only where OLD, which does the same,
//! does too. Such a path is unsupported.

use equiv_ir::{Compare, FaultKind, Op, Value};

use super::lanes::Lane;
use super::{Flow, Frame, unsupported};
use crate::Role;
use crate::analysis::{Access, MemoryEffects, Origin};
use crate::ast::{Attributes, Function, Operand, Type};

/// Promises that hold of a function when they hold of all that it calls.
pub(super) const INHERITED: [&str; 5] = ["nounwind", "willreturn", "nofree", "nosync", "norecurse"];

/// Promises that are not checked at all.
pub(super) const UNCHECKED: [&str; 3] = ["initializes", "dead_on_return", "dead_on_unwind"];

/// The function attributes that are modelled, or only guide the compiler.
const KNOWN: &str = "nounwind willreturn nofree nosync norecurse speculatable noreturn mustprogress memory readnone \
    readonly writeonly argmemonly inaccessiblememonly inaccessiblemem_or_argmemonly nocallback alignstack align \
    allockind allocsize alwaysinline builtin cold convergent hot inlinehint minsize nobuiltin nocf_check noduplicate \
    noimplicitfloat noinline nomerge nonlazybind noprofile noredzone optdebug optforfuzzing optnone optsize safestack \
    sanitize_address sanitize_hwaddress sanitize_memory sanitize_thread shadowcallstack skipprofile ssp sspreq \
    sspstrong uwtable vscale_range unnamed_addr local_unnamed_addr section comdat partition personality \
    nocreateundeforpoison disable_sanitizer_instrumentation speculative_load_hardening fn_ret_thunk_extern";

pub(super) fn forbids_capture(attributes: &Attributes) -> bool {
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

fn abi(function: &Function) -> Vec<[bool; 3]> {
    let params = function.params.iter().map(|param| &param.attributes);
    params.chain([&function.result_attributes]).map(Attributes::abi).collect()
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
    pub(super) fn trusted(&self) -> Option<&'a Function> {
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
        let added = [
            ("speculatable", true),
            ("nocreateundeforpoison", true),
            ("mustprogress", may_loop),
            ("willreturn", may_loop && !is_implied),
        ];
        if let Some((name, _)) = added.into_iter().find(|(name, doubtful)| *doubtful && self.adds(name)) {
            return self.unproved(name);
        }
        if function.result_attributes.has("noalias") && !old.is_some_and(|old| old.result_attributes.has("noalias")) {
            return self.unproved("noalias");
        }
        if !function.attributes.has("willreturn") && old.is_some_and(|old| self.marks_more_loops(old)) {
            return self.unproved("llvm.loop.mustprogress");
        }
        if old.is_some_and(|old| !function.internal && abi(old) != abi(function)) {
            return unsupported(format!("a change to how values are passed to or from `@{}`", function.name));
        }
        // The final contents of such an argument are compared, though they need not agree.
        if self.lowering.is_old() && function.params.iter().any(|param| param.attributes.has("dead_on_return")) {
            let unit = self.lowering.module.types.unit();
            self.uninterpreted("the attribute `dead_on_return`", &[], unit);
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

    /// `happens` says whether the access is sure to happen; a callee's never is.
    pub(super) fn check_promises_of_access(
        &mut self,
        pointer: &'a Operand,
        access: Access,
        happens: Value,
    ) -> Flow<()> {
        let is_constant = |origin: &Origin| matches!(origin, Origin::Global(name) if self.lowering.file.global(name).is_some_and(|g| g.constant));
        let mut origins = self.origins.of(pointer);
        let is_forbidden = |origin: &Origin| !is_constant(origin) && !allowed(self.function, *origin).allows(access);
        let (is_own, is_known) = (happens != self.no, !origins.is_empty() && !origins.contains(&Origin::Unknown));
        if is_own && is_known && origins.iter().all(is_forbidden) {
            let verb = if access.write { "writes" } else { "reads" };
            let message = format!("the function {verb} memory that its attributes say it does not");
            self.forbid(happens, FaultKind::Undefined, &message);
            return Ok(());
        }
        // OLD need not make the same access, so it may keep the promise where this breaks it.
        if is_own && is_known && !self.lowering.is_old() && origins.iter().any(is_forbidden) {
            return unsupported(format!("whether an access keeps the promises of `@{}`", self.function.name));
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
                self.check_promises_of_access(argument, part, self.no)?;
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
