//! The operations. Each is listed with its operands and its result; "size" is a 64-bit integer.
//!
//! An operation is either total, or names a condition that the frontend must have checked.

use std::sync::Arc;

use crate::{ExternId, Fault, FormatSpec, FunctionId, GlobalId, Stream};

/// What an instruction does. The type of its result is that of its result value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `()`: an integer or float with these bits, zero above its width; or, with 0, the null pointer.
    Const(u128),
    /// `()`: a placeholder of any type, on which behaviour must not depend. It may be passed around, stored in
    /// aggregates and, if a struct or array, filled in.
    Junk,
    /// `()`: whether this is a debug build.
    DebugBuild,
    /// `(value, poison)`: the integer, float or pointer `value`, or an arbitrary one if `poison` is set.
    Freeze,
    /// `(condition, then, else)`, of any type.
    Select,
    /// `(condition)`: goes on if it holds, and otherwise stops with the fault.
    Check(Fault),

    /// `(int)`: an integer of the same width.
    Unary(Unary),
    /// `(int, int)`, all of one width.
    Binary(Binary),
    /// `(int, int)`: a condition.
    Compare(Compare),
    /// `(int, int)`: whether the exact result lies outside the width.
    Overflows {
        /// The operation.
        op: Arith,
        /// Whether operands and result are in two's complement.
        signed: bool,
    },
    /// `(int)`: truncated or extended to the result's width.
    Resize {
        /// Whether extension copies the sign.
        signed: bool,
    },
    /// `(scalar)`: an integer or float with the same bits. Arithmetic that gives a NaN gives the positive quiet one.
    Bitcast,

    /// `(float, ...)`, all of one type, rounded to nearest.
    Float(FloatOp),
    /// `(float, float)`: a condition, false if either is a NaN.
    FloatCompare(FloatCompare),
    /// `(float)`: rounded to the result's format.
    FloatResize,
    /// `(int)`: the nearest float.
    IntToFloat {
        /// Whether the integer is in two's complement.
        signed: bool,
    },
    /// `(float)`: rounded towards zero, saturating, and 0 for a NaN.
    FloatToInt {
        /// Whether the integer is in two's complement.
        signed: bool,
    },
    /// `(scalar, ...)`: the pure libm function with this name, without an `f` suffix: `sin`, `pow`, `fmod`.
    Math(Arc<str>),

    /// `(field, ...)`: a struct.
    Struct,
    /// `(struct)`: one field.
    Field(u32),
    /// `(struct, value)`: the struct with one field replaced.
    WithField(u32),
    /// `(field, ...)`: an enum of this variant.
    Variant(u32),
    /// `(enum)`: whether it is of this variant.
    IsVariant(u32),
    /// `(enum)`: one field. The enum must be of that variant.
    VariantField {
        /// The variant's position.
        variant: u32,
        /// The field's position in it.
        field: u32,
    },

    /// `(element, ...)`: a sequence.
    Seq,
    /// `()`: a sequence of bytes.
    Bytes(Arc<[u8]>),
    /// `(element, size)`: a sequence of that many copies.
    SeqRepeat,
    /// `(seq)`: a size.
    SeqLen,
    /// `(seq, size)`: an element. The index must be in range.
    SeqGet,
    /// `(seq, size, element)`: the sequence with one element replaced. The index must be in range.
    SeqSet,
    /// `(seq, start, length)`: a part. It must be in range.
    SeqSlice,
    /// `(seq, element)`: the sequence with one more element.
    SeqPush,
    /// `(seq, seq)`: one after the other.
    SeqConcat,
    /// `(seq, seq)` of integers: whether they have the same length and elements.
    SeqEqual,

    /// `(value)`: a reference to a cell that now holds it. Running the instruction again in the same call may reuse
    /// the cell, and the reference must not outlive the call.
    Slot,
    /// `(ref)`: the value there.
    Read,
    /// `(ref, value)`: replaces the value there. A reference made by [`Op::RefSlice`] takes the length that it has.
    Write,
    /// `(ref)`: a reference to a field of the struct there.
    RefField(u32),
    /// `(ref)`: a reference to a field of the enum there, which must be of that variant.
    RefVariantField {
        /// The variant's position.
        variant: u32,
        /// The field's position in it.
        field: u32,
    },
    /// `(ref, size)`: a reference to an element of the sequence there. The index must be in range.
    RefIndex,
    /// `(ref, start, length)`: a reference to a part of the sequence there. It must be in range.
    RefSlice,
    /// `()`: a reference to a [`GlobalData::Value`](crate::GlobalData::Value), or a pointer to the start of any other
    /// global.
    Global(GlobalId),

    /// `(size)`: a pointer to a new object of that many undefined bytes, aligned for any access. A size above 2^47
    /// excludes the input.
    Alloc(Storage),
    /// `(ptr)`: ends the object's life. For the heap, null is allowed, and any other pointer that is not the start
    /// of a live heap object is undefined. A stack object also ends when its function returns.
    Free(Storage),
    /// `(ptr, size)`: the pointer moved by a signed number of elements, within the same object, wrapping.
    PtrAdd {
        /// The bytes in an element.
        scale: u64,
    },
    /// `(ptr, size)`: whether the pointer is in a live object or at its end, and still is when moved, exactly, by a
    /// signed number of elements. Null moved by nothing is in bounds.
    InBounds {
        /// The bytes in an element.
        scale: u64,
    },
    /// `(ptr, size)`: whether that many bytes from the pointer lie in a live object.
    Accessible {
        /// A power of two that must divide the offset.
        align: u64,
        /// Whether the object must also not be constant.
        write: bool,
    },
    /// `(ptr, ptr)`: whether both point into one object.
    SameObject,
    /// `(ptr)`: the offset in bytes from the start of its object, as a size.
    PtrOffset,
    /// `(ptr, ptr)`: whether object and offset are the same.
    PtrEqual,
    /// `(ptr)`: its address, as a size. Null is 0.
    PtrToInt,
    /// `(size)`: a pointer into the object at that address.
    IntToPtr,
    /// `(ptr)`: the little-endian integer (of whole bytes), float or pointer there. It must be accessible.
    Load,
    /// `(ptr)`: an integer (of whole bytes) with a 1 for each bit there that is defined. It must be accessible.
    LoadDefined,
    /// `(ptr, value)` or `(ptr, value, mask)`: writes a scalar, of which only the mask's bits are defined. It must be
    /// accessible.
    Store,
    /// `(target, source, size)`: copies bytes, defined or not, as `memmove` does. Both must be accessible, unless the
    /// size is 0.
    MemCopy,
    /// `(ptr, byte, size)` or `(ptr, byte, size, mask)`: stores the byte that many times, as [`Op::Store`] does.
    MemSet,
    /// `(seq)` of integers (of whole bytes) or floats: a pointer to a new stack object that holds the elements.
    Expose,
    /// `(ptr)` that [`Op::Expose`] returned: the sequence that its object holds now.
    Recover,

    /// `(argument, ...)`: what the function returns.
    Call(FunctionId),
    /// `(argument, ...)`: what the extern returns. The same extern may be called at several types.
    CallExtern(ExternId),
    /// `(scalar or bytes)`: its text, as a sequence of bytes.
    Format(FormatSpec),
    /// `(bytes)`: prints them.
    Print(Stream),
}

/// An operation on one integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// Flips every bit.
    Not,
    /// Two's complement negation.
    Neg,
    /// The number of set bits.
    CountOnes,
    /// The number of zeros above the highest set bit; the width, for 0.
    LeadingZeros,
    /// The number of zeros below the lowest set bit; the width, for 0.
    TrailingZeros,
    /// Reverses the bytes.
    SwapBytes,
    /// Reverses the bits.
    ReverseBits,
}

/// A wrapping operation on two integers. Division by zero and long shifts are as in SMT-LIB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// Sum.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
    /// Unsigned quotient; all ones for a zero divisor.
    UDiv,
    /// Signed quotient, towards zero; for a zero divisor, 1 if the dividend is negative and otherwise -1.
    SDiv,
    /// Unsigned remainder; the dividend for a zero divisor.
    URem,
    /// Signed remainder, with the dividend's sign; the dividend for a zero divisor.
    SRem,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// Left shift; 0 from the width on.
    Shl,
    /// Logical right shift; 0 from the width on.
    LShr,
    /// Arithmetic right shift; the sign from the width on.
    AShr,
    /// Left rotation, by the amount modulo the width.
    RotateLeft,
    /// Right rotation, by the amount modulo the width.
    RotateRight,
}

/// An operation that can overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    /// Sum.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
}

/// A comparison of integers. Swap the operands for "greater".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    /// Equal.
    Eq,
    /// Not equal.
    Ne,
    /// Unsigned less than.
    Ult,
    /// Unsigned at most.
    Ule,
    /// Signed less than.
    Slt,
    /// Signed at most.
    Sle,
}

/// An operation that IEEE-754 specifies exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    /// Sum.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
    /// Quotient.
    Div,
    /// `a * b + c`, rounded once.
    MulAdd,
    /// Flips the sign.
    Neg,
    /// Clears the sign.
    Abs,
    /// Square root.
    Sqrt,
    /// Rounds down to an integer.
    Floor,
    /// Rounds up to an integer.
    Ceil,
    /// Rounds to an integer, towards zero.
    Trunc,
    /// Rounds to the nearest integer, ties away from zero.
    RoundAway,
    /// Rounds to the nearest integer, ties to even.
    RoundEven,
}

/// A comparison of floats, in which the two zeros are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatCompare {
    /// Equal.
    Eq,
    /// Less than.
    Lt,
    /// At most.
    Le,
}

/// Where an object lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Until its function returns.
    Stack,
    /// Until it is freed.
    Heap,
}
