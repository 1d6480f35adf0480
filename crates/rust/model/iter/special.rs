//! The kinds of iterator for which std takes a short cut; most can be observed, by how often it draws an item.

/// The iterators that std's `zip` indexes, rather than asking them for an item that it may not use.
trait Indexed {}

/// The indexed iterators that run the user's code for each item.
trait RunsCode {}

/// The iterators whose `size_hint` std trusts.
trait Counted {}

#[each(Cursor in SliceIter | SliceIterMut)]
#[each(Cursor in Windows | RChunks | Chunks | ChunksMut | ChunksExact | ChunksExactMut)]
impl<T> Indexed for Cursor<T> {}

#[each(Cursor in SliceIter | SliceIterMut | OwnedIter)]
#[each(Cursor in Windows | RChunks | Chunks | ChunksMut | ChunksExact | ChunksExactMut)]
#[each(Cursor in Range | RangeInclusive | RangeFrom | AtMostOne | Repeat | RepeatN | RepeatWith)]
impl<T> Counted for Cursor<T> {}

#[each(Cursor in SliceIter | SliceIterMut | OwnedIter)]
#[each(Cursor in Windows | RChunks | Chunks | ChunksMut | ChunksExact | ChunksExactMut)]
#[each(Cursor in Range | RangeInclusive | RangeFrom | AtMostOne | Repeat | RepeatN)]
impl<T> FusedIterator for Cursor<T> {}

#[each(Int in u8 | u16 | u32 | u64 | usize | i8 | i16 | i32 | i64 | isize)]
impl Indexed for Range<Int> {}

#[each(Adaptor in Copied | Enumerate | Skip | Fuse | Cloned)]
impl<I: Indexed> Indexed for Adaptor<I> {}

#[each(Adaptor in Copied | Enumerate | Skip | Fuse)]
impl<I: RunsCode> RunsCode for Adaptor<I> {}

#[each(Adaptor in Cloned | Copied | Enumerate | Take | Rev | Fuse)]
impl<I: Counted> Counted for Adaptor<I> {}

#[each(Adaptor in Skip | StepBy)]
impl<I: Indexed> Counted for Adaptor<I> {}

impl<I: Counted + Iterator> Counted for Peekable<I> {}

impl<'a, I: Counted> Counted for &'a mut I {}

impl<I: Indexed, F> Indexed for Map<I, F> {}

impl<I: Counted, F> Counted for Map<I, F> {}

impl<A: Indexed, B: Indexed> Indexed for Zip<A, B> {}

#[each(Pair in Zip | Chain)]
impl<A: Counted, B: Counted> Counted for Pair<A, B> {}

impl<I, F> RunsCode for Map<I, F> {}

impl<I> RunsCode for Cloned<I> {}

impl<A: RunsCode, B> RunsCode for Zip<A, B> {}

/// The iterators of at most one item, which `flatten` need not keep.
trait Single {}

impl<T> Single for AtMostOne<T> {}

/// The iterators whose `__rest` is what is left of a sequence.
trait Contiguous {}

impl<T> Contiguous for OwnedIter<T> {}

#[each(Adaptor in Copied | Cloned)]
impl<'a, T> Contiguous for Adaptor<SliceIter<'a, T>> {}
