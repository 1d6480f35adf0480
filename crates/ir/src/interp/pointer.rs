//! Pointers, addresses, and the scalars that memory holds.

use crate::{GlobalId, Id};

const OFFSET_BITS: u32 = 48;

/// An object of memory and a byte offset into it.
///
/// Object 0 is null, global `g` is object `g + 1`, the caller's other objects are below [`Pointer::FIRST_FRESH`], and
/// those that a run allocates start there. Outside a run, these are numbered in the order in which they escaped, so
/// that two runs that behave alike name them alike.
#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    /// The object.
    pub object: u16,
    /// The offset, which may lie outside the object.
    pub offset: u64,
    /// The innermost `restrict` parameter that it derives from, counted from 1.
    pub(super) basis: u32,
}

impl Pointer {
    /// The null pointer.
    pub const NULL: Self = Self::new(0, 0);

    /// The first of the objects that a run allocates.
    pub const FIRST_FRESH: u16 = 0x8000;

    /// A pointer into an object.
    pub const fn new(object: u16, offset: u64) -> Self {
        Self { object, offset, basis: 0 }
    }

    /// A pointer into a global.
    pub fn into_global(global: GlobalId, offset: u64) -> Self {
        Self::new(global.index() as u16 + 1, offset)
    }

    /// The pointer with this address.
    pub fn from_address(address: u64) -> Self {
        Self::new((address >> OFFSET_BITS) as u16, address & ((1 << OFFSET_BITS) - 1))
    }

    /// `(object << 48) + offset`, which is also how memory stores it.
    pub fn address(self) -> u64 {
        (u64::from(self.object) << OFFSET_BITS).wrapping_add(self.offset)
    }

    /// The global that it points into, in a module with that many.
    pub fn global(self, globals: usize) -> Option<GlobalId> {
        usize::from(self.object).checked_sub(1).filter(|&index| index < globals).map(GlobalId::from_index)
    }

    /// Whether the run allocated its object.
    pub fn is_fresh(self) -> bool {
        self.object >= Self::FIRST_FRESH
    }

    /// The pointer some bytes further on, wrapping.
    pub fn plus(self, bytes: u64) -> Self {
        Self { offset: self.offset.wrapping_add(bytes), ..self }
    }
}

impl PartialEq for Pointer {
    fn eq(&self, other: &Self) -> bool {
        (self.object, self.offset) == (other.object, other.offset)
    }
}

impl Eq for Pointer {}

/// Up to 16 bytes of memory, little-endian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Word {
    /// The contents.
    pub bits: u128,
    /// A 1 for each bit that is undefined.
    pub undefined: u128,
}

impl Word {
    /// Bytes that are all defined.
    pub fn defined(bits: u128) -> Self {
        Self { bits, undefined: 0 }
    }

    /// One of its bytes.
    pub fn byte(self, at: u64) -> Self {
        Self { bits: (self.bits >> (8 * at)) & 0xff, undefined: (self.undefined >> (8 * at)) & 0xff }
    }

    /// Replaces one of its bytes.
    pub fn set_byte(&mut self, at: u64, byte: Self) {
        let keep = !(0xff << (8 * at));
        self.bits = (self.bits & keep) | (byte.bits << (8 * at));
        self.undefined = (self.undefined & keep) | (byte.undefined << (8 * at));
    }
}
