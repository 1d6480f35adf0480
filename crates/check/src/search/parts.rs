//! The parts of an input, each of which can be read and replaced alike, whether an argument, a reply or memory.

use std::sync::LazyLock;

use equiv_ir::interp::{Datum, Input, Pointer, Scalar, Word, mask};
use equiv_ir::{ExternId, GlobalData, GlobalId, IntKind, IntType, SeqKind, SeqType, Type, TypeId, Types};

use crate::pair::Pair;

/// The elements at the start of a sequence that count as parts. The last always does.
const LEADING_ELEMENTS: u64 = 64;
/// The length up to which each element is a part, even if it is stored as a copy of another.
const ALWAYS_DISTINCT: u64 = 8;

/// A whole value of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Root {
    Argument(usize),
    Global(GlobalId),
    Reply((Option<usize>, ExternId), usize),
    Lent((usize, usize)),
    /// The scalar at an address, at the start or after an event.
    Memory(Option<usize>, u64),
}

/// A value of an input, or a part of one.
#[derive(Clone, Debug)]
pub(super) struct Part<'p> {
    pub root: Root,
    path: Vec<u64>,
    pub ty: &'p Type,
}

/// The unsigned integer of so many bytes.
pub(super) fn untyped(len: u64) -> &'static Type {
    static TYPES: LazyLock<Vec<Type>> =
        LazyLock::new(|| (1..=16).map(|len| Type::Int(IntType { bits: 8 * len, kind: IntKind::Unsigned })).collect());
    &TYPES[len as usize - 1]
}

/// The type of the value that stands for one of this type: a reference stands as what it refers to.
pub(super) fn through_refs<'t>(types: &'t Types, mut ty: &'t Type) -> &'t Type {
    while let &Type::Ref(target) = ty {
        ty = &types[target];
    }
    ty
}

/// The type of the field or element at a position of a value.
pub(super) fn type_at(ty: &Type, value: &Datum, at: u64) -> Option<TypeId> {
    match (ty, value) {
        (Type::Struct(product), _) => Some(product.fields.get(at as usize)?.ty),
        (Type::Enum(sum), &Datum::Variant(variant, _)) => {
            Some(sum.variants.get(variant as usize)?.fields.get(at as usize)?.ty)
        }
        (Type::Seq(seq), _) => Some(seq.element),
        _ => None,
    }
}

/// The scalar that these bits of memory are.
pub(super) fn from_bits(ty: &Type, bits: u128) -> Datum {
    if matches!(ty, Type::Ptr(_)) { Datum::Ptr(Pointer::from_address(bits as u64)) } else { Datum::Bits(bits) }
}

impl Root {
    pub fn all(input: &Input) -> Vec<Self> {
        let replies =
            input.replies.iter().flat_map(|(&key, replies)| (0..replies.len()).map(move |at| Self::Reply(key, at)));
        let writes = input
            .writes
            .iter()
            .flat_map(|(&event, written)| written.keys().map(move |&at| Self::Memory(Some(event), at)));
        (0..input.arguments.len())
            .map(Self::Argument)
            .chain(input.globals.keys().copied().map(Self::Global))
            .chain(replies)
            .chain(input.lent.keys().copied().map(Self::Lent))
            .chain(input.memory.keys().map(|&at| Self::Memory(None, at)))
            .chain(writes)
            .collect()
    }

    pub fn get<'p>(self, pair: &'p Pair, input: &Input) -> Option<(&'p Type, Datum)> {
        let module = &pair.module;
        let (ty, value) = match self {
            Self::Argument(at) => (module.functions[pair.old].signature.params.get(at)?.ty, input.arguments.get(at)?),
            Self::Global(id) => match module.globals[id].data {
                GlobalData::Value { ty, .. } => (ty, input.globals.get(&id)?),
                GlobalData::Memory { .. } => return None,
            },
            Self::Reply(key, at) => input.replies.get(&key)?.get(at).map(|reply| (reply.ty, &reply.result))?,
            Self::Lent(key) => input.lent.get(&key).and_then(|(ty, value)| Some((*ty, value.as_ref()?)))?,
            Self::Memory(event, at) => {
                let scalar = event.map_or(Some(&input.memory), |event| input.writes.get(&event))?.get(&at)?;
                let ty = scalar.ty.map_or(untyped(scalar.len), |ty| &module.types[ty]);
                return Some((ty, from_bits(ty, scalar.word?.bits)));
            }
        };
        Some((through_refs(&module.types, &module.types[ty]), value.clone()))
    }

    fn set(self, input: &mut Input, value: Datum) -> Option<()> {
        match self {
            Self::Argument(at) => *input.arguments.get_mut(at)? = value,
            Self::Global(id) => *input.globals.get_mut(&id)? = value,
            Self::Reply(key, at) => input.replies.get_mut(&key)?.get_mut(at)?.result = value,
            Self::Lent(key) => input.lent.get_mut(&key)?.1 = Some(value),
            Self::Memory(..) => self.scalar_mut(input)?.word = Some(Word::defined(value.bits())),
        }
        Some(())
    }

    fn scalar_mut(self, input: &mut Input) -> Option<&mut Scalar> {
        match self {
            Self::Memory(None, at) => input.memory.get_mut(&at),
            Self::Memory(Some(event), at) => input.writes.get_mut(&event)?.get_mut(&at),
            _ => None,
        }
    }

    /// Makes an extern leave this as it was, if it is something that one has changed.
    pub fn undo(self, input: &mut Input) -> bool {
        match self {
            Self::Lent(key) => input.lent.get_mut(&key).and_then(|(_, value)| value.take()).is_some(),
            Self::Memory(Some(_), _) => self.scalar_mut(input).and_then(|scalar| scalar.word.take()).is_some(),
            _ => false,
        }
    }

    /// The value and its parts, outermost first.
    pub fn parts<'p>(self, pair: &'p Pair, input: &Input) -> Vec<Part<'p>> {
        let mut parts = Vec::new();
        if let Some((ty, value)) = self.get(pair, input) {
            visit(&pair.module.types, ty, &value, &mut |path, ty, _| {
                parts.push(Part { root: self, path: path.to_vec(), ty })
            });
        }
        parts
    }

    /// The outermost parts that are not structs or short arrays, each with the zero of its type.
    pub fn zeroed_fields<'p>(self, pair: &'p Pair, input: &Input) -> Vec<(Part<'p>, Datum)> {
        let (types, mut fields) = (&pair.module.types, Vec::new());
        let mut pending = Vec::from_iter(self.get(pair, input).map(|(ty, value)| (Vec::new(), ty, value)));
        while let Some((path, ty, value)) = pending.pop() {
            let count = match ty {
                Type::Struct(product) => product.fields.len() as u64,
                Type::Seq(SeqType { kind: SeqKind::Array(len @ ..=ALWAYS_DISTINCT), .. }) => *len,
                _ => continue,
            };
            for (at, (id, part)) in (0..count).filter_map(|at| Some((at, type_at(ty, &value, at).zip(value.part(at))?)))
            {
                let (path, ty) = ([&path[..], &[at]].concat(), through_refs(types, &types[id]));
                match ty {
                    Type::Struct(_) | Type::Seq(SeqType { kind: SeqKind::Array(..=ALWAYS_DISTINCT), .. }) => {
                        pending.push((path, ty, part.clone()));
                    }
                    _ => fields.push((Part { root: self, path, ty }, Datum::zero(types, id))),
                }
            }
        }
        fields
    }
}

impl Part<'_> {
    /// How many values it is inside.
    pub fn depth(&self) -> usize {
        self.path.len()
    }

    /// The value, if the input still has one of this type there.
    pub fn get(&self, pair: &Pair, input: &Input) -> Option<Datum> {
        let types = &pair.module.types;
        let (ty, root) = self.root.get(pair, input)?;
        let (ty, value) = self.path.iter().try_fold((ty, &root), |(ty, value), &at| {
            Some((through_refs(types, &types[type_at(ty, value, at)?]), value.part(at)?))
        })?;
        std::ptr::eq(ty, self.ty).then(|| value.clone())
    }

    /// Replaces the value, unless that would make the input invalid.
    pub fn set(&self, pair: &Pair, input: &mut Input, value: Datum) -> Option<()> {
        let (ty, mut root) = self.root.get(pair, input)?;
        *self.path.iter().try_fold(&mut root, |value, &at| value.part_mut(at))? = value;
        is_valid(&pair.module.types, ty, &root).then(|| self.root.set(input, root))?
    }
}

/// Calls `found` with the path, type and value of each part, outermost first.
pub(super) fn visit<'t>(
    types: &'t Types,
    ty: &'t Type,
    value: &Datum,
    found: &mut dyn FnMut(&[u64], &'t Type, &Datum),
) {
    let mut path = Vec::new();
    let mut pending = vec![(0, None, ty, value)];
    while let Some((depth, step, ty, value)) = pending.pop() {
        let ty = through_refs(types, ty);
        path.truncate(depth);
        path.extend(step);
        found(&path, ty, value);
        let count = match value {
            Datum::Seq(elements) if elements.len() <= ALWAYS_DISTINCT => elements.len(),
            Datum::Seq(elements) => elements.stored().len() as u64,
            _ => value.fields().len() as u64,
        };
        let last = (count > LEADING_ELEMENTS).then(|| count - 1);
        for at in (0..count.min(LEADING_ELEMENTS)).chain(last).rev() {
            if let (Some(part_ty), Some(part)) = (type_at(ty, value, at), value.part(at)) {
                pending.push((path.len(), Some(at), &types[part_ty], part));
            }
        }
    }
}

pub(super) fn is_valid_int(int: IntType, bits: u128) -> bool {
    bits <= mask(int.bits)
        && match int.kind {
            IntKind::Bool => bits <= 1,
            IntKind::Char => char::from_u32(bits as u32).is_some(),
            IntKind::NonZero { .. } => bits != 0,
            _ => true,
        }
}

/// Whether a caller could pass this value.
pub(super) fn is_valid(types: &Types, ty: &Type, value: &Datum) -> bool {
    let (whole, mut pending) = (value, vec![(ty, value)]);
    while let Some((ty, value)) = pending.pop() {
        let (ty, is_whole) = (through_refs(types, ty), std::ptr::eq(value, whole));
        let (fits, parts) = match (ty, value) {
            (&Type::Int(int), &Datum::Bits(bits)) => (is_valid_int(int, bits), &[][..]),
            (Type::Float(float), &Datum::Bits(bits)) => (bits <= mask(float.bits()), &[][..]),
            // This stands for the result of a call that never returns.
            (Type::Enum(sum), Datum::Junk) if sum.variants.is_empty() && is_whole => continue,
            (Type::Ptr(_), Datum::Ptr(_)) | (Type::Opaque(_), Datum::Opaque(_)) => continue,
            (Type::Struct(product), Datum::Struct(fields)) => (product.fields.len() == fields.len(), &fields[..]),
            (Type::Enum(sum), Datum::Variant(at, fields)) => (
                sum.variants.get(*at as usize).is_some_and(|variant| variant.fields.len() == fields.len()),
                &fields[..],
            ),
            (Type::Seq(seq), Datum::Seq(elements)) => {
                let bytes = u64::from(types.bits(seq.element).unwrap_or(8).div_ceil(8)).saturating_mul(elements.len());
                let stored = elements.stored();
                let fits = match seq.kind {
                    SeqKind::Array(len) => elements.len() == len,
                    SeqKind::Str | SeqKind::String => {
                        let padding = stored.last().filter(|_| elements.len() > stored.len() as u64);
                        let text: Vec<u8> = stored.iter().map(|byte| byte.bits() as u8).collect();
                        padding.is_none_or(|byte| byte.bits() < 0x80) && str::from_utf8(&text).is_ok()
                    }
                    _ => true,
                };
                (fits && i64::try_from(bytes).is_ok(), stored)
            }
            _ => return false,
        };
        if !fits {
            return false;
        }
        pending.extend((0..).zip(parts).filter_map(|(at, part)| Some((&types[type_at(ty, value, at)?], part))));
    }
    true
}
