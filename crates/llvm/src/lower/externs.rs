//! Calls of functions that have no body and no model.

use equiv_ir::{self as ir, Chooser, FaultKind, Value};

use super::calls::Site;
use super::lanes::Lanes;
use super::promises::{UNCHECKED, forbids_capture};
use super::signatures::Receiver;
use super::{Flow, Frame, unsupported};
use crate::Role;
use crate::analysis::{Access, MemoryEffects, Origin};
use crate::ast::Attributes;

/// How the names start of the library functions whose meaning LLVM knows and may use.
const LIBRARY_PREFIXES: &str = "str stp mem bcmp bcopy bzero wcs printf iprintf fprintf sprintf snprintf vprintf vfprintf \
    vsprintf vsnprintf puts putc fputs fputc fwrite ato abs labs llabs ffs fls isdigit isascii toascii malloc calloc \
    realloc valloc exp ldexp scalb frexp modf erf acos asin atan sin cos tan log ilogb pow sqrt cbrt cabs fabs floor ceil \
    fmin fmax fmod fdim nan remainder remquo tgamma";

impl<'a> Frame<'a, '_> {
    pub(super) fn call_unseen(&mut self, name: &str, pointer: Option<Value>, site: &Site<'a>) -> Flow<Lanes> {
        if site.arguments.iter().any(|(_, attributes)| attributes.has("byval"))
            || name.ends_with("setjmp")
            || name.ends_with("longjmp")
        {
            return unsupported(format!("this call of `@{name}`"));
        }
        let never_returns = site.attributes.has("noreturn");
        if self.lowering.is_compiled() && never_returns && is_panic(name) {
            self.builder.fault(FaultKind::Panic, format!("`{name}` is called"));
            return self.poison(site.result);
        }
        let flagged = !self.lowering.is_compiled();
        let mut arguments: Vec<Value> = pointer.into_iter().collect();
        for ((argument, _), lanes) in site.arguments.iter().zip(&site.values) {
            arguments.push(self.send(&argument.ty, lanes, flagged, Receiver::Extern));
        }
        let (callee, ty) = (self.describe(name, site), self.lowering.passed_type(site.result, flagged));
        if callee.pure && !self.is_total(name) {
            let is_defined = self.call_extern(callee.domain(), &arguments, self.lowering.module.types.bool());
            self.builder.check(is_defined, FaultKind::Undefined, format!("`{name}` is undefined here"));
        }
        let result = self.call_extern(callee, &arguments, ty);
        self.note_loans(site);
        if never_returns {
            self.builder.fault(FaultKind::Exit, format!("`{name}` does not return"));
        }
        match site.arguments.iter().position(|(argument, own)| own.has("returned") && argument.ty == *site.result) {
            Some(at) => Ok(site.values[at].clone()),
            None => self.receive(site.result, result, flagged),
        }
    }

    /// Whether OLD says that a pure function is defined on all arguments. Source code takes the library's to be.
    fn is_total(&self, name: &str) -> bool {
        let old = if let Role::New { old: (old, _) } = self.lowering.role { &old.file } else { self.lowering.file };
        old.function(name).is_some_and(|function| function.attributes.has("speculatable"))
            || (self.lowering.is_compiled() && is_library(name))
    }

    /// An extern, as far as attributes describe it. The trace cannot say that a call leaves only some memory alone, so
    /// no counterexample may rest on a call that promises that.
    fn describe(&self, name: &str, site: &Site<'a>) -> ir::Extern {
        let effects = MemoryEffects::of(&site.attributes);
        let is_isolated = effects.arguments == Access::NONE && effects.other == Access::NONE;
        let returns = |attributes: &Attributes| attributes.has("willreturn") && attributes.has("nounwind");
        let is_pure = effects == MemoryEffects::NONE && returns(&site.attributes);
        let is_described = is_pure
            || (effects.inaccessible == Access::ANY
                && (is_isolated || (effects == MemoryEffects::ANY && !self.is_limited(site))));
        let allocates = site.flags.has("noalias") || site.attributes.has("allockind");
        let is_free = (is_described && !allocates && !is_library(name)) || site.attributes.has("noreturn");
        let name = if name.is_empty() { "call through a pointer" } else { name };
        let mut callee = ir::Extern::new(name, if is_free { Chooser::Caller } else { Chooser::Unseen });
        (callee.pure, callee.isolated) = (is_pure, is_isolated);
        if !self.lowering.is_compiled() {
            callee.returns = Some(returns(&site.attributes.joined(Some(&self.inherited_promises()))));
        }
        callee
    }

    /// Whether a promise of the call, or of the function that makes it, limits what the callee does to memory.
    fn is_limited(&self, site: &Site<'a>) -> bool {
        let limits = |own: &Attributes| {
            Access::allowed_by(own) != Access::ANY || forbids_capture(own) || UNCHECKED.iter().any(|name| own.has(name))
        };
        let is_limited_param =
            |origin| matches!(origin, Origin::Param(at) if limits(&self.function.params[at].attributes));
        let callers = [self.function, self.lowering.root];
        site.arguments.iter().any(|(_, own)| limits(own) || own.has("noalias") || own.has("captures"))
            || site.arguments.iter().any(|(argument, _)| self.origins.of(argument).into_iter().any(is_limited_param))
            || callers.iter().any(|caller| MemoryEffects::of(&caller.attributes) != MemoryEffects::ANY)
    }
}

fn is_panic(name: &str) -> bool {
    name == "abort"
        || name.starts_with("__assert")
        || (name.starts_with('_') && ["panic", "_fail"].iter().any(|word| name.contains(word)))
}

/// Whether LLVM may know what a function means, so that no counterexample may give it another meaning.
fn is_library(name: &str) -> bool {
    ["__", "_Zn", "_Zd", "aligned_alloc", "posix_memalign"].iter().any(|prefix| name.starts_with(prefix))
        || (!name.contains('_') && LIBRARY_PREFIXES.split(' ').any(|prefix| name.starts_with(prefix)))
}
