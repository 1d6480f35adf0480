//! A model of a query, as the input of a run.

use equiv_ir::interp::{Access, Datum, Environment, Pointer, Request, Word};
use equiv_ir::{GlobalId, Id, Module, SeqKind, Sharing, Type, TypeId};
use equiv_solver::{Evaluator, Model, Op, Term, Value};

use super::Goal;
use crate::encode::{BASE, FIRST_STACK_OBJECT, Inputs, OBJECT_AT, Region, Reply, size_in};
use crate::symbolic::{CellId, Sym, Values};

/// The most values that one input is built from.
const MOST_VALUES: u64 = 2_000_000;
/// How far a recursive value is followed. A model may give it a cycle, which no real value has.
const DEEPEST_VALUE: u32 = 400;

pub(crate) struct Witness<'w, 'a> {
    values: &'w mut Values<'a>,
    inputs: &'w Inputs,
    model: &'w Model,
    evaluator: Evaluator,
    /// The events that each side gets to, in order.
    events: [Vec<&'w Reply>; 2],
    /// The reply to the latest event.
    latest: Vec<Option<&'w Reply>>,
    budget: u64,
}

impl<'w, 'a> Witness<'w, 'a> {
    pub fn new(values: &'w mut Values<'a>, inputs: &'w Inputs, goal: &'w Goal, model: &'w Model) -> Self {
        let mut evaluator = Evaluator::new();
        let events = [&goal.old, &goal.new].map(|side| {
            side.replies.iter().filter(|reply| evaluator.eval(&values.terms, model, reply.reached).is_true()).collect()
        });
        Self { values, inputs, model, evaluator, events, latest: Vec::new(), budget: MOST_VALUES }
    }

    pub(super) fn bits(&mut self, term: Term) -> u128 {
        match self.evaluator.eval(&self.values.terms, self.model, term) {
            Value::Bool(value) => value.into(),
            Value::BitVec(value) => value.to_u128(),
            Value::Element(token) => token.into(),
            _ => 0,
        }
    }

    /// A valid value of the type: the model's where it has one, and otherwise the simplest.
    pub(super) fn valid(&mut self, ty: TypeId, value: &Sym, depth: u32) -> Datum {
        let datum = self.datum(ty, value, depth);
        self.values.facts.clear();
        datum.unwrap_or_else(|| Datum::zero(self.values.types, ty))
    }

    fn datum(&mut self, ty: TypeId, value: &Sym, depth: u32) -> Option<Datum> {
        self.budget = self.budget.checked_sub(1).filter(|_| depth < DEEPEST_VALUE)?;
        let types = self.values.types;
        let fields = |witness: &mut Self, fields: &[equiv_ir::Field], value: &Sym| -> Vec<Datum> {
            fields.iter().zip(value.parts()).map(|(field, part)| witness.valid(field.ty, part, depth + 1)).collect()
        };
        Some(match (value, &types[ty]) {
            (&Sym::Scalar(term), Type::Opaque(_)) => Datum::Opaque(self.bits(term) as u64),
            (&Sym::Scalar(term), _) => {
                let valid = self.values.validity(ty, value);
                (self.bits(valid) == 1).then(|| Datum::Bits(self.bits(term)))?
            }
            (Sym::Handle(..), _) => {
                let opened = self.values.open(value);
                self.datum(ty, &opened, depth + 8)?
            }
            (Sym::Struct(..), Type::Struct(product)) => Datum::tuple(fields(self, &product.fields, value)),
            (Sym::Enum(_, tag, payloads), Type::Enum(sum)) => {
                let variant = self.bits(*tag) as usize;
                Datum::variant(variant as u32, fields(self, &sum.variants.get(variant)?.fields, &payloads[variant]))
            }
            (Sym::List(..) | Sym::Seq(_), Type::Seq(seq)) => {
                let items = self.elements(seq.element, value, depth)?;
                let bytes = || items.iter().map(|item| item.bits() as u8).collect::<Vec<_>>();
                match seq.kind {
                    SeqKind::Str | SeqKind::String => Datum::bytes(&as_text(bytes())),
                    _ => Datum::seq(items),
                }
            }
            (Sym::Ref(places), &Type::Ref(target)) => {
                self.datum(target, self.inputs.referent(&places.last()?.1)?, depth + 1)?
            }
            (Sym::Ptr(pointers), _) => {
                let (object, offset) = (self.bits(pointers[0].1.object), self.bits(pointers[0].1.offset));
                Datum::Ptr(Pointer::new(object as u16, offset as u64))
            }
            _ => return None,
        })
    }

    fn elements(&mut self, element: TypeId, seq: &Sym, depth: u32) -> Option<Vec<Datum>> {
        let len = self.values.len(seq);
        let len = u64::try_from(self.bits(len)).ok().filter(|&len| len <= self.budget / 8)?;
        let items = (0..len).map(|at| {
            let at = self.values.size(at);
            let item = self.values.raw_element(seq, at).ok()?;
            Some(self.valid(element, &item, depth + 1))
        });
        items.collect()
    }

    fn word(&mut self, region: Region, access: Access) -> Word {
        let whole = u128::MAX >> (128 - 8 * access.len);
        Word { bits: self.bytes(region.bytes, access), undefined: !self.bytes(region.defined, access) & whole }
    }

    pub(super) fn bytes(&mut self, array: Term, access: Access) -> u128 {
        (0..access.len).rev().fold(0, |word, at| {
            let key = self
                .values
                .terms
                .bv(80, u128::from(access.at.object) << 64 | u128::from(access.at.offset.wrapping_add(at)));
            let byte = self.values.terms.select(array, key);
            word << 8 | self.bits(byte)
        })
    }
}

/// The bytes, with those that are not UTF-8 replaced one for one. The query constrains only the ones that it reads.
fn as_text(mut bytes: Vec<u8>) -> Vec<u8> {
    let mut checked = 0;
    while let Err(error) = std::str::from_utf8(&bytes[checked..]) {
        checked += error.valid_up_to();
        bytes[checked] = b'a';
    }
    bytes
}

impl Environment for Witness<'_, '_> {
    fn argument(&mut self, index: usize, ty: TypeId) -> Datum {
        self.valid(ty, &self.inputs.args[index], 0)
    }

    fn alias(&mut self, index: usize) -> Option<usize> {
        let mut candidates = self.inputs.aliases.iter().rev().filter(|(later, ..)| *later == index);
        let earlier = candidates.find(|(.., same)| self.bits(*same) == 1)?.1;
        Some(self.alias(earlier).unwrap_or(earlier))
    }

    fn global(&mut self, global: GlobalId, ty: TypeId) -> Datum {
        self.valid(ty, self.inputs.global_cell(global).map_or(&Sym::Junk, |cell| &self.inputs.cells[&cell]), 0)
    }

    fn object_size(&mut self, object: u16) -> u64 {
        let object = self.values.terms.bv(u16::BITS, object.into());
        let size = size_in(self.values, self.inputs.sizes, object);
        self.bits(size) as u64
    }

    fn initial_bytes(&mut self, access: Access) -> Word {
        let private = access.at.global(usize::MAX).and_then(|global| self.inputs.global_cell(global));
        let region = self.inputs.initial_bytes(private.unwrap_or(CellId::MEMORY));
        region.map(|region| self.word(region, access)).unwrap_or_default()
    }

    fn result(&mut self, request: Request<'_>) -> Datum {
        let reply = request.event.and_then(|event| {
            let reply = self
                .events
                .iter()
                .filter_map(|events| events.get(event).copied())
                .find(|reply| reply.callee == request.callee);
            self.latest.resize(self.latest.len().max(event + 1), None);
            self.latest[event] = reply;
            reply
        });
        self.valid(request.result, reply.map_or(&Sym::Junk, |reply| &reply.result), 0)
    }

    fn lent(&mut self, event: usize, position: usize, ty: TypeId, before: &Datum) -> Option<Datum> {
        let reply = self.latest.get(event).copied().flatten().or_else(|| self.events[0].get(event).copied())?;
        let (_, value) = reply.lent.iter().filter(|(present, _)| self.bits(*present) == 1).nth(position)?;
        let after = self.datum(ty, value, 0)?;
        let is_slice =
            matches!(self.values.types[ty], Type::Seq(seq) if !matches!(seq.kind, SeqKind::Vec | SeqKind::String));
        let keeps_length =
            matches!((before, &after), (Datum::Seq(before), Datum::Seq(after)) if before.len() == after.len());
        (keeps_length || !is_slice).then_some(after)
    }

    fn written_bytes(&mut self, event: usize, access: Access) -> (Word, u16) {
        match self.latest.get(event).copied().flatten().and_then(|reply| reply.memory) {
            Some(memory) if self.inputs.may_be_undefined => (self.word(memory, access), u16::MAX),
            Some(memory) => (Word::defined(self.bytes(memory.bytes, access)), u16::MAX),
            None => (Word::default(), 0),
        }
    }
}

/// What a model must satisfy for the interpreter to be able to run it.
pub(crate) struct Realism {
    lengths: Vec<Term>,
    layout: Vec<Term>,
}

impl Realism {
    pub fn new(values: &mut Values, module: &Module, formulas: &[Term]) -> Self {
        let mut realism = Self { lengths: Vec::new(), layout: Vec::new() };
        for term in values.terms.post_order(formulas) {
            let (terms, argument) =
                (&mut values.terms, |terms: &equiv_solver::Terms| terms.args(term)[terms.args(term).len() - 1]);
            let wanted = match symbol_of(terms, term) {
                Some(name) if name.ends_with(".len()") && terms.width(term) == 64 => {
                    realism.lengths.push(term);
                    continue;
                }
                Some("sizes") if terms.op(term) == Op::Select => {
                    realism.avoid_hidden_objects(values, module, argument(&values.terms));
                    continue;
                }
                Some(BASE) => {
                    let zeros = terms.bv(terms.width(term) - 15, 0);
                    let object = terms.resize(argument(terms), 15, false);
                    terms.concat(object, zeros)
                }
                Some(OBJECT_AT) => terms.extract(argument(terms), 63, 48),
                Some("on_heap") => Term::TRUE,
                Some("exits") => Term::FALSE,
                _ => continue,
            };
            realism.layout.push(terms.eq(term, wanted));
        }
        realism
    }

    /// The encoding lets an unknown pointer point at anything, but does not know what a constant holds there.
    fn avoid_hidden_objects(&mut self, values: &mut Values, module: &Module, object: Term) {
        if !matches!(values.terms.op(object), Op::Extract(..) | Op::Concat) {
            return;
        }
        self.layout.push(values.within(object, 0, u128::from(FIRST_STACK_OBJECT) - 1));
        for (id, _) in module.globals.iter().filter(|(_, global)| global.sharing != Sharing::Public) {
            let hidden = values.terms.bv(u16::BITS, id.index() as u128 + 1);
            self.layout.push(values.terms.ne(object, hidden));
        }
    }

    /// Conditions to try in turn, each weaker than the last.
    pub fn levels(&self, values: &mut Values) -> Vec<Term> {
        let mut levels: Vec<Term> = [8, 300, 200_000]
            .into_iter()
            .map(|longest| {
                let short: Vec<Term> = self.lengths.iter().map(|&len| values.within(len, 0, longest)).collect();
                values.terms.and_all(&[&short[..], &self.layout].concat())
            })
            .collect();
        levels.dedup();
        levels.retain(|&level| level != Term::TRUE);
        levels
    }
}

/// The name of the variable or function that a term is, or reads from.
fn symbol_of(terms: &equiv_solver::Terms, mut term: Term) -> Option<&str> {
    while matches!(terms.op(term), Op::Select | Op::Store | Op::Splice) {
        term = terms.args(term)[0];
    }
    if let Op::Apply(function) = terms.op(term) { Some(terms.function_name(function)) } else { terms.name(term) }
}
