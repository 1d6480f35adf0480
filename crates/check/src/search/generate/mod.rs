//! An environment that makes up values, heaps and replies as a run asks for them.

mod sequences;

use equiv_ir::interp::{Access, Datum, Environment, Input, Pointer, Request, Word, mask};
use equiv_ir::{Field, GlobalData, GlobalId, IntKind, Shape, Sharing, Type, TypeId};
use fastrand::Rng;

use super::heap::{Byte, Layouts};
use super::numbers::{Numbers, pick};
use super::parts::{through_refs, untyped};
use super::survey::Survey;
use crate::pair::Pair;
use sequences::MAX_DISTINCT;

/// The size of a generated object, until it is known how much of it is used.
const ROOMY: u64 = 1 << 24;
/// How deep a generated value is nested.
const MAX_DEPTH: u32 = 24;
/// The number of fields from which random values seldom suit one another.
const MANY_FIELDS: usize = 4;

pub(super) struct Generator<'a> {
    pair: &'a Pair,
    pub numbers: Numbers<'a>,
    /// The longest sequence or list to make.
    max_len: u64,
    /// Whether sequences should be near that length.
    long: bool,
    /// How many more values to make before the rest are the simplest.
    allowance: u64,
    /// How many it has made, as a measure of its work.
    pub made: u64,
    /// One in how many pointers is null, the same as another, or written by an extern.
    rarity: u32,
    /// Whether memory is filled with one scalar, and an extern gives one reply.
    flat: bool,
    /// Whether most fields of large structs are zero, as after a constructor, once that has been decided.
    sparse: Option<bool>,
    lengths: Vec<u64>,
    earlier: Vec<(&'a Type, Datum)>,
    pointers: Vec<Pointer>,
    next_object: u16,
    layouts: Layouts,
    last_scalar: Option<(Access, Word)>,
    last_reply: Option<(TypeId, Datum)>,
    tokens: u64,
}

impl<'a> Generator<'a> {
    pub fn new(pair: &'a Pair, survey: &'a Survey, mut rng: Rng, max_len: u64, long: bool) -> Self {
        Self {
            pair,
            max_len,
            long,
            allowance: 4 * max_len.min(MAX_DISTINCT) + 256,
            made: 0,
            rarity: if long { max_len.min(1 << 20) as u32 } else { [2, 4, 8, 32][rng.usize(..4)] },
            flat: rng.u8(..8) < if long { 5 } else { 1 },
            sparse: None,
            numbers: Numbers::new(rng, survey, long),
            lengths: Vec::new(),
            earlier: Vec::new(),
            pointers: Vec::new(),
            next_object: pair.module.globals.len() as u16 + 1,
            layouts: Layouts::default(),
            last_scalar: None,
            last_reply: None,
            tokens: 0,
        }
    }

    /// Goes on from an input that has been generated before.
    pub fn resume(&mut self, input: &Input) {
        self.pointers = input.sizes.keys().map(|&object| Pointer::new(object, 0)).collect();
        self.next_object = self.next_object.max(input.sizes.keys().last().map_or(0, |last| last + 1));
        self.tokens = input.replies.len() as u64;
    }

    /// The longest length that it has chosen.
    pub fn longest(&self) -> u64 {
        self.lengths.iter().copied().max().unwrap_or(0)
    }

    pub fn value(&mut self, ty: &'a Type) -> Datum {
        self.value_at(ty, 0)
    }

    fn value_at(&mut self, ty: &'a Type, depth: u32) -> Datum {
        let ty = through_refs(&self.pair.module.types, ty);
        (self.allowance, self.made) = (self.allowance.saturating_sub(1), self.made + 1);
        let value = match ty {
            &Type::Int(int) => return Datum::Bits(self.numbers.integer(int)),
            Type::Float(float) => return Datum::Bits(self.numbers.float(float.bits())),
            Type::Ptr(_) => return Datum::Ptr(self.pointer(ty)),
            Type::Opaque(_) => {
                self.tokens += 1;
                return Datum::Opaque(self.tokens);
            }
            &Type::Seq(seq)
                if self.numbers.once_in(3)
                    && depth == 0
                    && let Some(Datum::Seq(same)) = self.again(ty) =>
            {
                return Datum::Seq(self.perhaps_flawed(same, seq, depth));
            }
            _ if self.numbers.once_in(8)
                && let Some(same) = self.again(ty) =>
            {
                return same;
            }
            Type::Struct(product) if product.shape == Shape::Poisonable => {
                Datum::tuple([self.part(product.fields[0].ty, depth), self.numbers.once_in(16).into()])
            }
            Type::Struct(product) => Datum::tuple(self.fields(&product.fields, depth)),
            Type::Enum(sum) if !sum.variants.is_empty() => {
                let [first, second] = [(); 2].map(|()| self.numbers.rng.usize(..sum.variants.len()));
                let at = if sum.variants[first].fields.is_empty() && sum.variants.len() == 2 { second } else { first };
                Datum::variant(at as u32, self.fields(&sum.variants[at].fields, depth))
            }
            &Type::Seq(seq) => Datum::Seq(self.sequence(seq, depth)),
            _ => Datum::Junk,
        };
        if self.earlier.len() < 16 {
            self.earlier.push((ty, value.clone()));
        }
        value
    }

    /// Whether a parameter has a length of its own, so that an integer is less likely to be one.
    fn takes_sequence(&self) -> bool {
        let (types, params) = (&self.pair.module.types, &self.pair.module.functions[self.pair.old].signature.params);
        params.iter().any(|param| matches!(through_refs(types, &types[param.ty]), Type::Seq(_)))
    }

    fn again(&mut self, ty: &Type) -> Option<Datum> {
        self.earlier.iter().rev().find(|(other, _)| std::ptr::eq(*other, ty)).map(|(_, value)| value.clone())
    }

    fn part(&mut self, ty: TypeId, depth: u32) -> Datum {
        let types = &self.pair.module.types;
        if depth > MAX_DEPTH || (self.allowance == 0 && types.bits(ty).is_none()) {
            return Datum::zero(types, ty);
        }
        self.value_at(&types[ty], depth + 1)
    }

    fn fields(&mut self, fields: &[Field], depth: u32) -> Vec<Datum> {
        let types = &self.pair.module.types;
        let is_sparse = fields.len() >= MANY_FIELDS && *self.sparse.get_or_insert_with(|| self.numbers.rng.bool());
        let mut value = |ty: TypeId| {
            let is_struct = matches!(through_refs(types, &types[ty]), Type::Struct(_));
            if is_sparse && !is_struct && !self.numbers.once_in(4) {
                Datum::zero(types, ty)
            } else {
                self.part(ty, depth)
            }
        };
        fields.iter().map(|field| value(field.ty)).collect()
    }

    fn pointer(&mut self, ty: &Type) -> Pointer {
        let step = if let Type::Ptr(Some(pointee)) = ty { pointee.size } else { 8 };
        let is_first = self.pointers.len() < self.pair.module.functions[self.pair.old].signature.params.len().min(3);
        let exhausted = self.pointers.len() as u64 > self.max_len.min(MAX_DISTINCT) + 4;
        if exhausted || self.numbers.once_in(if is_first { 16 } else { self.rarity.min(4) + self.rarity / 16 }) {
            return Pointer::NULL;
        }
        let shared = if self.numbers.once_in(if is_first { 4 } else { self.rarity }) { self.existing() } else { None };
        let start = shared.unwrap_or_else(|| {
            self.next_object = (self.next_object + 1).min(Pointer::FIRST_FRESH);
            Pointer::new(self.next_object - 1, 0)
        });
        let moved = self.numbers.once_in(if shared.is_some() { 2 } else { 2 * self.rarity });
        let pointer = if moved { start.plus(step * [1, 1, 2, 3][self.numbers.rng.usize(..4)]) } else { start };
        self.pointers.push(pointer);
        self.layouts.add(ty, pointer);
        pointer
    }

    /// A pointer that has been made before, or one to a global.
    fn existing(&mut self) -> Option<Pointer> {
        let is_public = |(id, global): (GlobalId, &equiv_ir::Global)| {
            let is_public = global.sharing == Sharing::Public && !self.pair.is_hidden(id);
            (is_public && matches!(global.data, GlobalData::Memory { .. })).then(|| Pointer::into_global(id, 0))
        };
        let globals: Vec<Pointer> = self.pair.module.globals.iter().filter_map(is_public).collect();
        let pool = if globals.is_empty() || (!self.pointers.is_empty() && self.numbers.rng.bool()) {
            &self.pointers
        } else {
            &globals
        };
        let pointer = pick(&mut self.numbers.rng, pool)?;
        Some(if self.numbers.rng.bool() { pointer } else { Pointer::new(pointer.object, 0) })
    }

    /// Bytes that are only copied, made to suit what the object is declared to hold.
    fn untyped_bytes(&mut self, access: Access) -> Word {
        let (types, mut word, mut index) = (&self.pair.module.types, Word::default(), 0);
        while index < access.len {
            let ty = match self.layouts.byte(types, access.at.plus(index)) {
                Byte::Scalar(ty, 0) => &types[ty],
                Byte::Unknown => untyped(access.len - index),
                _ => untyped(1),
            };
            let bits = match ty {
                Type::Int(int) => int.bits,
                Type::Float(float) => float.bits(),
                _ => 64,
            };
            word.bits |= self.value(ty).bits() << (8 * index);
            index += u64::from(bits.div_ceil(8));
        }
        Word::defined(word.bits & mask(8 * access.len as u32))
    }
}

impl Environment for Generator<'_> {
    fn argument(&mut self, _: usize, ty: TypeId) -> Datum {
        let types = &self.pair.module.types;
        match types[ty] {
            Type::Int(int)
                if self.long
                    && int.bits > 8
                    && int.kind != IntKind::Char
                    && self.numbers.once_in(if self.takes_sequence() { 8 } else { 2 }) =>
            {
                Datum::Bits(u128::from(self.length(0)) & mask(int.bits))
            }
            _ => self.value(&types[ty]),
        }
    }

    fn alias(&mut self, index: usize) -> Option<usize> {
        (index > 0 && self.numbers.rng.bool()).then(|| self.numbers.rng.usize(..index))
    }

    fn global(&mut self, _: GlobalId, ty: TypeId) -> Datum {
        self.value(&self.pair.module.types[ty])
    }

    fn object_size(&mut self, _: u16) -> u64 {
        ROOMY
    }

    fn initial_bytes(&mut self, access: Access) -> Word {
        let Some(ty) = access.ty.map(|ty| &self.pair.module.types[ty]) else { return self.untyped_bytes(access) };
        if self.pair.module.undefined_inputs && self.numbers.once_in(8 * self.rarity) {
            return Word { bits: 0, undefined: u128::MAX };
        }
        let ends_text = access.len == 1 && self.numbers.once_in(self.rarity.saturating_mul(2));
        let word = match self.last_scalar {
            _ if ends_text => return Word::default(),
            Some((last, word)) if self.flat && last.ty == access.ty && !matches!(ty, Type::Ptr(_)) => word,
            _ if access.len == 1
                && self.rarity > 4
                && self.numbers.rng.bool()
                && matches!(ty, Type::Int(int) if int.kind != IntKind::Bool) =>
            {
                Word::defined(u128::from(self.numbers.character() as u8))
            }
            _ => Word::defined(self.value(ty).bits()),
        };
        self.last_scalar = Some((access, word));
        word
    }

    fn result(&mut self, request: Request<'_>) -> Datum {
        let types = &self.pair.module.types;
        let is_number = matches!(types[request.result], Type::Int(_));
        match &self.last_reply {
            Some((ty, reply)) if self.flat && *ty == request.result => reply.clone(),
            _ if is_number => {
                let reply = self.value(&types[request.result]);
                self.last_reply.insert((request.result, reply)).1.clone()
            }
            _ => self.value(&types[request.result]),
        }
    }

    fn lent(&mut self, _: usize, _: usize, ty: TypeId, _: &Datum) -> Option<Datum> {
        self.numbers.rng.bool().then(|| self.value(&self.pair.module.types[ty]))
    }

    fn written_bytes(&mut self, _: usize, access: Access) -> (Word, u16) {
        let writes = self.numbers.once_in(self.rarity) || (access.at.is_fresh() && !self.numbers.once_in(4));
        if writes { (self.initial_bytes(access), u16::MAX) } else { (Word::default(), 0) }
    }
}
