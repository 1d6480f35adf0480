//! A peephole rule at one choice of types, written as Rust functions and lowered by the Rust frontend.

use std::path::Path;

use equiv_check::Version;
use equiv_ir::{Fault, FaultKind, Function, Inst, IntKind, Module, Op, Terminator, Type, Unary};
use equiv_rust::{Config, Crate, Files, SourceError};

use super::Rule;
use crate::{Error, Excerpt, Span};

/// The generic function whose instance tells the type of `from` and `to`, which a rule does not state.
const PROBE: &str = "__result";

/// Why an instance cannot be checked.
pub enum Refusal {
    Invalid(Error),
    Unknown(String, Option<Span>),
}

/// Each pair is an old and a new version.
pub struct Instance {
    /// `from`, without the inputs on which it panics or a condition fails, and `to`.
    pub sides: [Version; 2],
    /// The conditions together, and `false`.
    pub admission: [Version; 2],
    pub source: Source,
}

impl Instance {
    /// `aliases` gives each type parameter its type.
    pub fn new(rule: &Rule, aliases: &[(&str, &str)]) -> Result<Self, Refusal> {
        let mut source = Source::new(aliases);
        let result = source.result_type(rule)?;
        source.function(rule, "__from", &result, |source| source.quote(&rule.from));
        source.function(rule, "__to", &result, |source| source.quote(&rule.to));
        source.function(rule, "__never", "bool", |source| source.text += "false");
        source.function(rule, "__if", "bool", |source| {
            source.text += "true";
            for condition in &rule.conditions {
                source.text += " && ";
                source.quote(condition);
            }
        });
        let names: Vec<&str> = rule.parameters.iter().map(|(name, _)| name.text.as_str()).collect();
        let precondition = (!rule.conditions.is_empty()).then(|| format!("__if({})", names.join(", ")));
        let mut loaded = source.load()?;
        let mut lower = |name, preconditions: &[String]| source.lower(&mut loaded, name, preconditions);
        let admission = [lower("__if", &[])?, lower("__never", &[])?];
        let mut sides = [lower("__from", precondition.as_slice())?, lower("__to", &[])?];
        leave_out_panics(&mut sides[0].module);
        Ok(Self { sides, admission, source })
    }
}

fn leave_out_panics(module: &mut Module) {
    let leave_out = |fault: &mut Fault| {
        if matches!(fault.kind, FaultKind::Panic | FaultKind::OverflowPanic) {
            fault.kind = FaultKind::Excluded;
        }
    };
    for block in module.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for inst in &mut block.insts {
            if let Op::Check(fault) = &mut inst.op {
                leave_out(fault);
            }
        }
        if let Terminator::Fault(fault) = &mut block.terminator {
            leave_out(fault);
        }
    }
}

/// Rust text, some of which is quoted from the rule.
#[derive(Clone)]
pub struct Source {
    text: String,
    /// Where each quotation starts here, and where it is from.
    quotations: Vec<(usize, Span)>,
}

impl Files for Source {
    fn read(&self, path: &Path) -> Option<String> {
        (path == Path::new(Self::FILE)).then(|| self.text.clone())
    }
}

impl Source {
    const FILE: &str = "rule.rs";

    fn new(aliases: &[(&str, &str)]) -> Self {
        let mut text = String::from("use std::cmp::Ordering;\n");
        text.extend(aliases.iter().map(|(name, ty)| format!("type {name} = {ty};\n")));
        Self { text, quotations: Vec::new() }
    }

    /// The text of the rule that a span of the lowered code comes from.
    pub fn origin(&self, span: equiv_ir::Span) -> Option<Span> {
        self.original(span.start as usize..span.end as usize).filter(|span| !span.is_empty())
    }

    /// The bracket before a quotation counts as its start, and all else between quotations as the end of the last.
    fn original(&self, range: Span) -> Option<Span> {
        let (start, quoted) = self.quotations.iter().rfind(|(start, _)| *start <= range.start + 1)?;
        let place = |offset: usize| (quoted.start + offset.saturating_sub(*start)).min(quoted.end);
        Some(place(range.start)..place(range.end))
    }

    fn copy(&mut self, excerpt: &Excerpt) {
        self.quotations.push((self.text.len(), excerpt.span.clone()));
        self.text += &excerpt.text;
    }

    fn quote(&mut self, expression: &Excerpt) {
        self.text += "(";
        self.copy(expression);
        self.text += ")";
    }

    fn function(&mut self, rule: &Rule, name: &str, result: &str, body: impl FnOnce(&mut Self)) {
        self.text += &format!("fn {name}(");
        for (name, ty) in &rule.parameters {
            self.copy(name);
            self.text += &format!(": {ty}, ");
        }
        self.text += &format!(") -> {result} {{ ");
        body(self);
        self.text += " }\n";
    }

    /// Infers the one type of `from` and `to`.
    fn result_type(&self, rule: &Rule) -> Result<String, Refusal> {
        let mut probe = self.clone();
        probe.text += &format!("fn {PROBE}<R>(_: R, _: R) {{}}\n");
        probe.function(rule, "__both", "()", |source| {
            source.text += &format!("{PROBE}(");
            source.quote(&rule.from);
            source.text += ", ";
            source.quote(&rule.to);
            source.text += ")";
        });
        let both = probe.lower(&mut probe.load()?, "__both", &[])?;
        let argument = |function: &Function| {
            Some(function.name.strip_prefix(PROBE)?.strip_prefix('<')?.strip_suffix('>')?.to_owned())
        };
        let found = both.module.functions.values().find_map(argument);
        found.ok_or_else(|| Refusal::Unknown("`from` or `to` never gives a value".into(), None))
    }

    fn load(&self) -> Result<Crate, Refusal> {
        Crate::load(self, Path::new(Self::FILE), &Config::default()).map_err(|error| self.refusal(error))
    }

    fn lower(&self, loaded: &mut Crate, name: &str, preconditions: &[String]) -> Result<Version, Refusal> {
        let function = loaded.functions().iter().find(|function| function.path == name).cloned();
        let function = function.ok_or_else(|| Refusal::Unknown("the rule could not be read as Rust".into(), None))?;
        let lowered = loaded.lower(&function, preconditions).map_err(|error| self.refusal(error))?;
        if let Some((reason, span)) = flaw(&lowered.module, &lowered.module.functions[lowered.function]) {
            return Err(Refusal::Unknown(reason, span.and_then(|span| self.origin(span))));
        }
        lowered.module.verify().map_err(|fault| Refusal::Unknown(format!("it is not valid Rust: {fault}"), None))?;
        let mut version = Version::new(lowered.module, lowered.function);
        version.preconditions = lowered.assumptions;
        Ok(version)
    }

    fn refusal(&self, error: SourceError) -> Refusal {
        match error {
            SourceError::Syntax { range, message, .. } => {
                Refusal::Invalid(Error::new(message, &self.original(range).unwrap_or_default()))
            }
            other => Refusal::Unknown(other.to_string(), None),
        }
    }
}

/// The frontend takes its input to have passed rustc, and a rule has not. This finds what rustc would have refused, and
/// what the frontend would otherwise take for code that is defined elsewhere.
fn flaw(module: &Module, function: &Function) -> Option<(String, Option<equiv_ir::Span>)> {
    let is_unsigned = |inst: &Inst| matches!(&module.types[function.values[inst.result].ty], Type::Int(int) if int.kind == IntKind::Unsigned);
    let of_inst = |inst: &Inst| match inst.op {
        Op::CallExtern(id) => {
            let name = module.externs[id].name.split(": ").next().unwrap_or_default();
            Some((format!("`{name}` is neither a parameter nor a part of std that is modelled"), inst.span))
        }
        Op::Unary(Unary::Neg) if is_unsigned(inst) => Some(("an unsigned value cannot be negated".into(), inst.span)),
        _ => None,
    };
    let entry = &function.blocks[function.entry()];
    function.insts().find_map(of_inst).or_else(|| match &entry.terminator {
        Terminator::Fault(fault) if fault.kind == FaultKind::Unsupported => {
            Some((fault.message.to_string(), entry.span))
        }
        _ => None,
    })
}
