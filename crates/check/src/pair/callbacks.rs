//! Functions whose address is taken, and that unseen code may therefore call.
//!
//! A comparison of two entries takes such functions to be alike when their names are, and keeps unseen code away from
//! private globals. A difference that it finds is real, since unseen code need not call anything. A proof stands only
//! if it survives opening the globals that callbacks reach, and if each pair of callbacks is proved in the same way.

use std::cell::RefCell;
use std::time::Instant;

use equiv_ir::{FunctionId, Module, Op, Sharing};

use super::{Version, locate};
use crate::prove::rejection;
use crate::{Certificate, Options, Report, Unknown, Verdict, driver};

/// A function with a body, whose address is the global of the same name.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Callback {
    /// The function.
    pub function: FunctionId,
    /// A hash of its source and of all that this depends on, if the frontend has one.
    pub digest: Option<u64>,
}

impl Callback {
    /// A callback.
    pub fn new(function: FunctionId, digest: Option<u64>) -> Self {
        Self { function, digest }
    }
}

/// Decides whether two versions of a function agree.
pub fn check(old: Version, new: Version, options: &Options) -> Report {
    if [&old, &new].iter().all(|version| version.callbacks.is_empty() && !has_globals_to_open(version)) {
        return driver::check(old, new, options);
    }
    let start = Instant::now();
    let mut report = driver::check(old.clone(), new.clone(), options);
    if let Verdict::Equivalent(_) = report.verdict
        && let Err(unknown) =
            (Duties { versions: [old, new], options, start, certificate: RefCell::new(&mut report.certificate) })
                .discharge()
    {
        report.verdict = Verdict::Unknown(rejection(&report.certificate).unwrap_or(unknown));
    }
    report
}

/// What remains to be shown once the entries are proved.
struct Duties<'a> {
    versions: [Version; 2],
    options: &'a Options,
    start: Instant,
    certificate: RefCell<&'a mut Certificate>,
}

impl Duties<'_> {
    fn discharge(mut self) -> Result<(), Unknown> {
        if self.versions.iter().any(has_globals_to_open) {
            self.versions.iter_mut().for_each(open_globals);
            if !self.proves(self.versions.clone()) {
                let [old, _] = &self.versions;
                let reason = "they may differ if unseen code calls back a function that uses a private global";
                return Err(about(&old.module, old.function, reason.into()));
            }
        }
        let [old, new] = &self.versions;
        for (own, other) in [(old, new), (new, old)] {
            for callback in &own.callbacks {
                let name = &own.module.functions[callback.function].name;
                let holds = match find(other, name) {
                    Some(namesake) => std::ptr::eq(own, new) || self.agree([*callback, namesake]),
                    // An address that only one side takes is a difference wherever it can be seen.
                    None => other.module.globals.values().all(|global| global.name != *name),
                };
                if !holds {
                    let reason = format!("unseen code may call `{name}`, which is not proved equivalent");
                    return Err(about(&own.module, callback.function, reason));
                }
            }
        }
        Ok(())
    }

    fn agree(&self, callbacks: [Callback; 2]) -> bool {
        let version = |side: usize| Version::new(self.versions[side].module.clone(), callbacks[side].function);
        (callbacks[0].digest.is_some() && callbacks[0].digest == callbacks[1].digest)
            || self.proves([0, 1].map(version))
    }

    fn proves(&self, [old, new]: [Version; 2]) -> bool {
        let timeout = self.options.timeout.saturating_sub(self.start.elapsed());
        let options = Options { timeout, explain: false, keep_queries: false, ..self.options.clone() };
        !timeout.is_zero() && {
            let report = driver::check(old, new, &options);
            self.certificate.borrow_mut().merge(&report.certificate);
            matches!(report.verdict, Verdict::Equivalent(_))
        }
    }
}

fn find(version: &Version, name: &str) -> Option<Callback> {
    version.callbacks.iter().copied().find(|callback| version.module.functions[callback.function].name == name)
}

fn has_globals_to_open(version: &Version) -> bool {
    let module = &version.module;
    let may_call_back = |op: &Op| matches!(*op, Op::CallExtern(callee) if !module.externs[callee].isolated);
    module
        .globals
        .values()
        .any(|global| global.sharing == Sharing::Private && version.called_back.contains(&global.name))
        && module.functions.values().flat_map(|function| function.insts()).any(|inst| may_call_back(&inst.op))
}

fn open_globals(version: &mut Version) {
    for global in version.module.globals.values_mut() {
        if global.sharing == Sharing::Private && version.called_back.contains(&global.name) {
            global.sharing = Sharing::Public;
        }
    }
}

fn about(module: &Module, function: FunctionId, reason: String) -> Unknown {
    let locations = module.functions[function].span.iter().map(|&span| locate(module, span)).collect();
    Unknown { locations, ..Unknown::new(reason) }
}
