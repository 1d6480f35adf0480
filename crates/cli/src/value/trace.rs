//! The lines that a counterexample takes through a function, with the last value that each gives to a variable.
//!
//! The function is run again with a call to a pure extern after each instruction, and the environment listens.

use std::collections::BTreeMap;
use std::sync::Arc;

use equiv_check::{Behaviour, Counterexample, Version};
use equiv_ir::interp::{Access, Datum, Environment, Interpreter, Recorder, Request, Settings, Word, Zeros};
use equiv_ir::{Chooser, Extern, ExternId, GlobalId, Inst, Module, Op, Type, TypeId, ValueData};

use super::{Notation, Writer};
use crate::outcome::Binding;

const STEPS: u64 = 200_000;
/// A longer value would bury its line.
const MAX_VALUE: usize = 80;

/// A line, and the variable that an instruction on it sets.
type Site = (usize, Option<Arc<str>>);

impl Writer<'_> {
    /// Nothing, unless the side's own module takes the input as it stands and ends as the counterexample says.
    pub fn trace(&self, version: &Version, behaviour: &Behaviour, notation: &Notation) -> Vec<(usize, Vec<Binding>)> {
        let Counterexample { input, module, .. } = self.example;
        // The input numbers its types, externs and globals as the linked module does, and the side's own may not.
        if !input.replies.is_empty()
            || !input.globals.is_empty()
            || !(input.memory.is_empty() || module.globals.is_empty())
        {
            return Vec::new();
        }
        let mut own = self.example.clone();
        own.input.memory.values_mut().for_each(|scalar| scalar.ty = None);
        own.module = version.module.clone();
        own.signature = version.module.functions[version.function].signature.clone();
        let (first_probe, sites) = add_probes(&mut own.module, version);
        let (input, writer) = (&own.input, Writer::new(&own, notation));
        let values = |writer: &Writer| writer.inputs().into_iter().map(|input| input.value).collect::<Vec<_>>();
        if own.signature.params.len() != input.arguments.len() || values(&writer) != values(self) {
            return Vec::new();
        }
        let (types, mut record) = (&own.module.types, input.clone());
        let mut listener = Listener {
            zeros: Zeros(types),
            first_probe,
            seen: BTreeMap::new(),
            count: 0,
            inner: Recorder { types, input: &mut record, source: &mut Zeros(types) },
        };
        let run =
            Interpreter::new(&own.module).run(version.function, &mut listener, Settings::new(own.semantics, STEPS));
        if run.outcome != behaviour.outcome {
            return Vec::new();
        }
        let mut seen: Vec<_> = listener.seen.into_iter().collect();
        seen.sort_by_key(|(_, (order, _))| *order);
        let mut lines: BTreeMap<usize, Vec<Binding>> = BTreeMap::new();
        for (probe, (_, value)) in seen {
            let (line, name) = &sites[probe];
            let bound = lines.entry(*line).or_default();
            if let Some((name, (ty, value))) = name.as_ref().zip(value) {
                bound.retain(|earlier| *earlier.name != **name);
                bound.extend(
                    Some(Binding { name: name.to_string(), value: writer.value(ty, &value) })
                        .filter(|new| new.value.len() <= MAX_VALUE),
                );
            }
        }
        lines.into_iter().collect()
    }
}

/// Gives each instruction of the function its own extern, and returns the position of the first with what each is for.
fn add_probes(module: &mut Module, version: &Version) -> (usize, Vec<Site>) {
    let (first, mut sites, unit) = (module.externs.len(), Vec::new(), module.types.unit());
    let function = &mut module.functions[version.function];
    let home = function.span.map(|span| span.file);
    for block in function.blocks.values_mut() {
        for inst in std::mem::take(&mut block.insts) {
            let Some(span) = inst.span.filter(|span| Some(span.file) == home) else {
                block.insts.push(inst);
                continue;
            };
            let ValueData { ty, name } = function.values[inst.result].clone();
            let name = name
                .filter(|_| !matches!(module.types[ty], Type::Ref(_)) && !matches!(inst.op, Op::Junk | Op::Alloc(_)));
            let mut probe = Extern::new("trace", Chooser::Caller);
            (probe.pure, probe.isolated) = (true, true);
            let (op, result) =
                (Op::CallExtern(module.externs.push(probe)), function.values.push(ValueData { ty: unit, name: None }));
            let probe = Inst { op, args: name.iter().map(|_| inst.result).collect(), result, span: inst.span };
            // An instruction that may stop the run still counts as reached.
            block.insts.extend(if name.is_some() { [inst, probe] } else { [probe, inst] });
            sites.push((module.sources[span.file].line_of(span.start), name));
        }
    }
    (first, sites)
}

/// Answers as the counterexample's input does, and keeps what the probes are given.
struct Listener<'a> {
    inner: Recorder<'a>,
    zeros: Zeros<'a>,
    first_probe: usize,
    /// For each probe: when it was last called, and with what.
    seen: BTreeMap<usize, (usize, Option<(TypeId, Datum)>)>,
    count: usize,
}

impl Listener<'_> {
    fn probe(&self, callee: ExternId) -> Option<usize> {
        equiv_ir::Id::index(callee).checked_sub(self.first_probe)
    }
}

impl Environment for Listener<'_> {
    fn result(&mut self, request: Request<'_>) -> Datum {
        if let Some(probe) = self.probe(request.callee) {
            self.count += 1;
            self.seen.insert(probe, (self.count, request.arguments.first().cloned()));
        }
        self.zeros.result(request)
    }

    fn argument(&mut self, index: usize, ty: TypeId) -> Datum {
        self.inner.argument(index, ty)
    }

    fn alias(&mut self, index: usize) -> Option<usize> {
        self.inner.alias(index)
    }

    fn global(&mut self, global: GlobalId, ty: TypeId) -> Datum {
        self.inner.global(global, ty)
    }

    fn object_size(&mut self, object: u16) -> u64 {
        self.inner.object_size(object)
    }

    fn initial_bytes(&mut self, access: Access) -> Word {
        self.inner.initial_bytes(access)
    }

    fn lent(&mut self, _: usize, _: usize, _: TypeId, _: &Datum) -> Option<Datum> {
        None
    }

    fn written_bytes(&mut self, event: usize, access: Access) -> (Word, u16) {
        self.zeros.written_bytes(event, access)
    }
}
