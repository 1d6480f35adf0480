//! Tells a counterexample in words: the input, and what each side does with it.

use equiv_check::{Behaviour, Difference, Leftover, Spot};
use equiv_ir::interp::{Datum, Event, ExternCall, Outcome, Owner, Pointer, Word};
use equiv_ir::{ExternId, FaultKind, Span, Stream, Type, TypeId};

use super::Writer;
use crate::outcome::{Binding, Counterexample, Place, Side};

/// At most this many differences in state, and answers of externs, are told.
const MAX_FACTS: usize = 6;
/// Printed text is cut to about this many bytes around the first that differs.
const MAX_TEXT: usize = 120;

impl Writer<'_> {
    pub fn story(&self) -> Counterexample {
        let [old, new] = [Side::Old, Side::New].map(|side| self.conduct(side));
        Counterexample { inputs: self.inputs(), given: self.given(), old, new }
    }

    pub(super) fn inputs(&self) -> Vec<Binding> {
        let (example, params) = (self.example, &self.example.signature.params);
        let bind = |(at, argument): (usize, &Datum)| {
            let value = match example.input.aliases.get(&at) {
                Some(&Some(earlier)) => params[earlier].name.clone(),
                _ => self.wrapped(params[at].ty, argument, &params[at].wrapper),
            };
            Binding { name: params[at].name.clone(), value }
        };
        example.input.arguments.iter().take(params.len()).enumerate().map(bind).collect()
    }

    /// The parts of the input that are not arguments.
    fn given(&self) -> Vec<String> {
        let (module, input) = (&self.example.module, &self.example.input);
        let mut facts = Vec::from_iter(self.example.first_call.then(|| "every global at its initial value".to_owned()));
        for (&id, value) in &input.globals {
            if let equiv_ir::GlobalData::Value { ty, .. } = module.globals[id].data {
                facts.push(format!("{} = {}", module.globals[id].name, self.value(ty, value)));
            }
        }
        let objects = self.scene.iter().flat_map(|scene| scene.objects());
        facts.extend(
            objects.map(|object| format!("{} = {}", object.declaration.unwrap_or(object.name), object.contents)),
        );
        let replies = input.replies.iter().flat_map(|(&key, replies)| replies.iter().map(move |reply| (key, reply)));
        let answers = replies.filter(|(_, reply)| !self.is_unit(reply.ty)).map(|((event, callee), reply)| {
            let (name, result) = (self.callee(callee), self.value(reply.ty, &reply.result));
            match event {
                Some(event) => format!("call {}, to {name}, returning {result}", event + 1),
                None => format!("{name}({}) = {result}", self.list(&reply.arguments)),
            }
        });
        let lent = input.lent.iter().filter_map(|(&(event, _), (ty, value))| {
            Some(format!("call {} leaving {} in what it is lent", event + 1, self.value(*ty, value.as_ref()?)))
        });
        let written =
            input.writes.iter().flat_map(|(event, contents)| contents.iter().map(move |entry| (event, entry)));
        let written = written.filter_map(|(event, (&address, scalar))| {
            let stored = self.stored(Pointer::from_address(address), scalar.len, scalar.word?);
            Some(format!("call {} setting {stored}", event + 1))
        });
        facts.extend(capped(answers.chain(lent).chain(written).collect()));
        facts
    }

    fn behaviour(&self, side: Side) -> &Behaviour {
        if side == Side::Old { &self.example.old } else { &self.example.new }
    }

    /// What one side does, as far as that differs.
    fn conduct(&self, side: Side) -> String {
        let state =
            capped(self.example.state.iter().map(|leftover| self.leftover(leftover, side)).collect()).join(", ");
        let ending = self.ending(&self.behaviour(side).outcome);
        match self.example.difference {
            Difference::Event(at) => {
                let deed = self.behaviour(side).events.get(at).map_or(ending, |event| self.event(event, at));
                let before = match at {
                    0 => String::new(),
                    1 => "after the same call or print, ".into(),
                    _ => format!("after the same {at} calls and prints, "),
                };
                if state.is_empty() { before + &deed } else { format!("{before}{deed} with {state}") }
            }
            _ if state.is_empty() => ending,
            _ => format!("{ending}, leaving {state}"),
        }
    }

    fn ending(&self, outcome: &Outcome) -> String {
        let result = self.example.signature.result;
        match outcome {
            Outcome::Returns(_) if self.is_unit(result) => "returns".into(),
            Outcome::Returns(value) => format!("returns {}", self.value(result, value)),
            Outcome::Faults(fault) => match fault.kind {
                FaultKind::Panic if self.scene.is_some() => format!("aborts: {}", fault.message),
                FaultKind::Panic => format!("panics: {}", fault.message),
                FaultKind::Undefined => format!("is undefined: {}", fault.message),
                FaultKind::Exit => "exits".into(),
                _ => format!("stops: {}", fault.message),
            },
            Outcome::NeverFinishes => "never finishes".into(),
            Outcome::OutOfBudget => "goes on".into(),
        }
    }

    fn event(&self, event: &Event, at: usize) -> String {
        match event {
            Event::Call(ExternCall { callee, arguments, .. }) => {
                format!("calls {}({})", self.callee(*callee), self.list(arguments))
            }
            Event::Print { stream, text, .. } => {
                let start = self.first_unlike_byte(at).saturating_sub(MAX_TEXT / 2).min(text.len());
                let end = text.len().min(start + MAX_TEXT);
                let dots = |is_cut| if is_cut { "…" } else { "" };
                let to = if *stream == Stream::Err { " to standard error" } else { "" };
                format!(
                    "prints {}{:?}{}{to}",
                    dots(start > 0),
                    String::from_utf8_lossy(&text[start..end]),
                    dots(end < text.len())
                )
            }
        }
    }

    fn first_unlike_byte(&self, event: usize) -> usize {
        match [Side::Old, Side::New].map(|side| self.behaviour(side).events.get(event)) {
            [Some(Event::Print { text: old, .. }), Some(Event::Print { text: new, .. })] => {
                old.iter().zip(new).take_while(|(old, new)| old == new).count()
            }
            _ => 0,
        }
    }

    fn leftover(&self, Leftover { spot, ty, old, new, .. }: &Leftover, side: Side) -> String {
        let (value, types) = (if side == Side::Old { old } else { new }, &self.example.module.types);
        match *spot {
            Spot::Cell((owner, position)) => {
                let Some((id, _)) = types.iter().find(|(_, known)| *known == ty) else { return "another value".into() };
                let (place, id, [old, new]) = self.narrowed(self.cell(owner, position), id, [old, new]);
                let text = self.value(id, if side == Side::Old { old } else { new });
                format!("{place} = {text}")
            }
            Spot::Memory(at) => {
                let word = if matches!(value, Datum::Junk) {
                    Word { bits: 0, undefined: u128::MAX }
                } else {
                    Word::defined(value.bits())
                };
                self.stored(at, size_of(ty), word)
            }
            Spot::Freed(object) => {
                format!("{} {}", self.object(object), if value.bits() == 0 { "allocated" } else { "freed" })
            }
            Spot::Size(object) => format!("{} with {} bytes", self.object(object), value.bits()),
            _ => "another state".into(),
        }
    }

    /// The expression for what a reference leads to.
    fn cell(&self, owner: Owner, position: usize) -> String {
        let (name, is_direct) = match owner {
            Owner::Argument(at) => {
                let param = &self.example.signature.params[at];
                (param.name.clone(), matches!(self.example.module.types[param.ty], Type::Ref(_)))
            }
            Owner::Global(id) if position == 0 => return self.example.module.globals[id].name.clone(),
            Owner::Global(id) => (self.example.module.globals[id].name.clone(), false),
            Owner::Reply(count) => (format!("the result of call {count}"), false),
        };
        if is_direct && position == 0 { format!("*{name}") } else { format!("(reference {} in {name})", position + 1) }
    }

    /// The innermost field, or element of a long sequence, that holds a difference between two values.
    fn narrowed<'v>(
        &self,
        mut place: String,
        mut ty: TypeId,
        mut values: [&'v Datum; 2],
    ) -> (String, TypeId, [&'v Datum; 2]) {
        loop {
            let (step, inner, at) = match (&self.example.module.types[ty], values) {
                (Type::Struct(product), [Datum::Struct(old), Datum::Struct(new)]) => {
                    let Some(at) = old.iter().zip(new.iter()).position(|(old, new)| old != new) else { break };
                    (format!(".{}", product.fields[at].name), product.fields[at].ty, at)
                }
                (Type::Seq(seq), [Datum::Seq(old), Datum::Seq(new)]) if old.len() == new.len() && old.len() > 16 => {
                    let Some(at) = old.unshared(new).position(|(old, new)| old != new) else { break };
                    (format!("[{at}]"), seq.element, at)
                }
                _ => break,
            };
            let [Some(old), Some(new)] = values.map(|value| value.part(at as u64)) else { break };
            (place, ty, values) = (place.trim_start_matches('*').to_owned() + &step, inner, [old, new]);
        }
        (place, ty, values)
    }

    fn stored(&self, at: Pointer, len: u64, word: Word) -> String {
        match &self.scene {
            Some(scene) => scene
                .stored(at, len, word)
                .iter()
                .map(|(place, value)| format!("{place} = {value}"))
                .collect::<Vec<_>>()
                .join(", "),
            None => format!("the {len} bytes at object{} + {} = {:#x}", at.object, at.offset, word.bits),
        }
    }

    /// An extern's name, without the type that tells it from its namesakes.
    fn callee(&self, id: ExternId) -> &str {
        self.example.module.externs[id].name.split(": fn(").next().unwrap_or_default()
    }

    fn object(&self, number: u16) -> String {
        self.value(self.example.module.types.ptr(), &Datum::Ptr(Pointer::new(number, 0))).trim_start_matches('&').into()
    }

    fn list(&self, values: &[(TypeId, Datum)]) -> String {
        values.iter().map(|(ty, value)| self.value(*ty, value)).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn is_unit(&self, ty: TypeId) -> bool {
        matches!(&self.example.module.types[ty], Type::Struct(tuple) if tuple.name.is_empty() && tuple.fields.is_empty())
    }

    /// Where the sides part.
    pub fn places(&self) -> Vec<Place> {
        let place = |side: Side| {
            let (span, label) = self.parting(self.behaviour(side))?;
            let source = &self.example.module.sources[span.file];
            let place = Place::new(&source.name, &source.text, span.start as usize..span.end as usize);
            Some(Place { side: Some(side), label: Some(label.into()), ..place })
        };
        [Side::Old, Side::New].into_iter().filter_map(place).collect()
    }

    fn parting(&self, behaviour: &Behaviour) -> Option<(Span, &'static str)> {
        if let Difference::Event(at) = self.example.difference
            && let Some(event) = behaviour.events.get(at)
        {
            return match event {
                Event::Call(call) => Some((call.span?, "calls here")),
                Event::Print { span, .. } => Some(((*span)?, "prints here")),
            };
        }
        let label = match &behaviour.outcome {
            Outcome::Faults(fault) if fault.message.contains("overflow") => "overflows here",
            Outcome::Faults(fault) if fault.kind == FaultKind::Undefined => "undefined here",
            Outcome::Faults(fault) if fault.kind == FaultKind::Panic && self.scene.is_none() => "panics here",
            Outcome::Faults(_) => "stops here",
            Outcome::NeverFinishes => "repeats for ever",
            Outcome::Returns(_) | Outcome::OutOfBudget => return None,
        };
        Some((behaviour.location.as_ref()?.span, label))
    }
}

/// The bytes that a scalar takes in memory.
pub(super) fn size_of(ty: &Type) -> u64 {
    match ty {
        Type::Int(int) => int.bits.div_ceil(8).into(),
        Type::Float(float) => (float.bits() / 8).into(),
        _ => 8,
    }
}

fn capped(mut facts: Vec<String>) -> Vec<String> {
    if facts.len() > MAX_FACTS + 1 {
        let more = facts.drain(MAX_FACTS..).count();
        facts.push(format!("and {more} more"));
    }
    facts
}
