//! Where a run gets all that its caller decides.

use super::{Datum, Pointer, Word};
use crate::{ExternId, GlobalId, TypeId};

/// Bytes that a run is about to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// Where they start.
    pub at: Pointer,
    /// How many there are, from 1 to 16.
    pub len: u64,
    /// The scalar type that they are read as, unless they are only copied or compared.
    pub ty: Option<TypeId>,
}

/// A call to an extern.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// How many calls to impure externs came before; `None` if this one is pure. Printing does not count.
    pub event: Option<usize>,
    /// The extern.
    pub callee: ExternId,
    /// The arguments and their types.
    pub arguments: &'a [(TypeId, Datum)],
    /// The type of the result.
    pub result: TypeId,
}

/// The caller of a function, and the externs that it calls. A run asks only for what it needs, and may ask again.
///
/// A reference is given as the value that it refers to. Each answer must be a valid value of its type.
pub trait Environment {
    /// An argument.
    fn argument(&mut self, index: usize, ty: TypeId) -> Datum;

    /// The earlier `may_alias` argument that this one is the same reference as.
    fn alias(&mut self, index: usize) -> Option<usize>;

    /// What a [`GlobalData::Value`](crate::GlobalData::Value) that is not constant holds at the start.
    fn global(&mut self, global: GlobalId, ty: TypeId) -> Datum;

    /// The size of one of the caller's objects, which are live, writable and on the heap, or of a global of unknown size.
    fn object_size(&mut self, object: u16) -> u64;

    /// What memory holds at the start.
    fn initial_bytes(&mut self, access: Access) -> Word;

    /// What an extern returns.
    fn result(&mut self, request: Request<'_>) -> Datum;

    /// What an event leaves in a place that it was lent, or `None` if that keeps the value `before`.
    ///
    /// The places are the references in its arguments, in order, and then, unless it is isolated, the public value
    /// globals.
    fn lent(&mut self, event: usize, position: usize, ty: TypeId, before: &Datum) -> Option<Datum>;

    /// What an event leaves in memory that it could reach, with a 1 bit in the second word for each byte that it wrote.
    fn written_bytes(&mut self, event: usize, access: Access) -> (Word, u16);
}
