//! The constants of all integer types, and their methods on bits and bytes.

#[each(Int in integers)]
#[at(Int::MIN)]
pub const MODULE_MIN: Int = IntMin;

#[each(Int in integers)]
#[at(Int::MAX)]
pub const MODULE_MAX: Int = IntMax;

#[each(Int in integers)]
impl Int {
    pub const MIN: Int = IntMin;
    pub const MAX: Int = IntMax;
    pub const BITS: u32 = IntBits;

    pub fn min_value() -> Int {
        IntMin
    }

    pub fn max_value() -> Int {
        IntMax
    }

    pub fn count_ones(self) -> u32 {
        count_ones(self) as u32
    }

    pub fn count_zeros(self) -> u32 {
        count_ones(!self) as u32
    }

    pub fn leading_zeros(self) -> u32 {
        leading_zeros(self) as u32
    }

    pub fn leading_ones(self) -> u32 {
        leading_zeros(!self) as u32
    }

    pub fn trailing_zeros(self) -> u32 {
        trailing_zeros(self) as u32
    }

    pub fn trailing_ones(self) -> u32 {
        trailing_zeros(!self) as u32
    }

    pub fn rotate_left(self, amount: u32) -> Int {
        rotate_left(self, amount as Int)
    }

    pub fn rotate_right(self, amount: u32) -> Int {
        rotate_right(self, amount as Int)
    }

    pub fn swap_bytes(self) -> Int {
        swap_bytes(self)
    }

    pub fn reverse_bits(self) -> Int {
        reverse_bits(self)
    }

    pub fn to_be(self) -> Int {
        swap_bytes(self)
    }

    pub fn to_le(self) -> Int {
        self
    }

    pub fn from_be(value: Int) -> Int {
        swap_bytes(value)
    }

    pub fn from_le(value: Int) -> Int {
        value
    }

    pub fn to_ne_bytes(self) -> [u8; IntBytes] {
        self.to_le_bytes()
    }

    pub fn from_ne_bytes(bytes: [u8; IntBytes]) -> Int {
        Int::from_le_bytes(bytes)
    }

    pub fn wrapping_shl(self, amount: u32) -> Int {
        unchecked_shl(self, (amount & (IntBits - 1)) as Int)
    }

    pub fn overflowing_shl(self, amount: u32) -> (Int, bool) {
        (self.wrapping_shl(amount), amount >= IntBits)
    }

    pub fn checked_shl(self, amount: u32) -> Option<Int> {
        if amount < IntBits { Some(self.wrapping_shl(amount)) } else { None }
    }

    pub fn strict_shl(self, amount: u32) -> Int {
        or_overflow(self.checked_shl(amount))
    }

    pub fn unbounded_shl(self, amount: u32) -> Int {
        if amount < IntBits { self.wrapping_shl(amount) } else { unchecked_shl(self, (IntBits as u32) as Int) }
    }

    pub fn wrapping_shr(self, amount: u32) -> Int {
        unchecked_shr(self, (amount & (IntBits - 1)) as Int)
    }

    pub fn overflowing_shr(self, amount: u32) -> (Int, bool) {
        (self.wrapping_shr(amount), amount >= IntBits)
    }

    pub fn checked_shr(self, amount: u32) -> Option<Int> {
        if amount < IntBits { Some(self.wrapping_shr(amount)) } else { None }
    }

    pub fn strict_shr(self, amount: u32) -> Int {
        or_overflow(self.checked_shr(amount))
    }

    pub fn unbounded_shr(self, amount: u32) -> Int {
        if amount < IntBits { self.wrapping_shr(amount) } else { unchecked_shr(self, (IntBits as u32) as Int) }
    }
}

#[each(Int in u8 | i8)]
impl Int {
    pub fn to_le_bytes(self) -> [u8; 1] {
        [self as u8]
    }

    pub fn from_le_bytes(bytes: [u8; 1]) -> Int {
        bytes[0] as Int
    }

    pub fn to_be_bytes(self) -> [u8; 1] {
        [self as u8]
    }

    pub fn from_be_bytes(bytes: [u8; 1]) -> Int {
        bytes[0] as Int
    }
}

#[each(Int in u16 | i16)]
impl Int {
    pub fn to_le_bytes(self) -> [u8; 2] {
        [self as u8, unchecked_shr(self, 8) as u8]
    }

    pub fn from_le_bytes(bytes: [u8; 2]) -> Int {
        bytes[0] as Int | unchecked_shl(bytes[1] as Int, 8)
    }

    pub fn to_be_bytes(self) -> [u8; 2] {
        [unchecked_shr(self, 8) as u8, self as u8]
    }

    pub fn from_be_bytes(bytes: [u8; 2]) -> Int {
        unchecked_shl(bytes[0] as Int, 8) | bytes[1] as Int
    }
}

#[each(Int in u32 | i32)]
impl Int {
    pub fn to_le_bytes(self) -> [u8; 4] {
        [self as u8, unchecked_shr(self, 8) as u8, unchecked_shr(self, 16) as u8, unchecked_shr(self, 24) as u8]
    }

    pub fn from_le_bytes(bytes: [u8; 4]) -> Int {
        bytes[0] as Int
            | unchecked_shl(bytes[1] as Int, 8)
            | unchecked_shl(bytes[2] as Int, 16)
            | unchecked_shl(bytes[3] as Int, 24)
    }

    pub fn to_be_bytes(self) -> [u8; 4] {
        [unchecked_shr(self, 24) as u8, unchecked_shr(self, 16) as u8, unchecked_shr(self, 8) as u8, self as u8]
    }

    pub fn from_be_bytes(bytes: [u8; 4]) -> Int {
        unchecked_shl(bytes[0] as Int, 24)
            | unchecked_shl(bytes[1] as Int, 16)
            | unchecked_shl(bytes[2] as Int, 8)
            | bytes[3] as Int
    }
}

#[each(Int in u64 | i64 | usize | isize)]
impl Int {
    pub fn to_le_bytes(self) -> [u8; 8] {
        let (low, high) = ((self as u32).to_le_bytes(), (unchecked_shr(self, 32) as u32).to_le_bytes());
        [low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]]
    }

    pub fn from_le_bytes(bytes: [u8; 8]) -> Int {
        let low = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        let high = u32::from_le_bytes([bytes[4], bytes[5], bytes[6], bytes[7]]);
        low as Int | unchecked_shl(high as Int, 32)
    }

    pub fn to_be_bytes(self) -> [u8; 8] {
        let (low, high) = ((self as u32).to_be_bytes(), (unchecked_shr(self, 32) as u32).to_be_bytes());
        [high[0], high[1], high[2], high[3], low[0], low[1], low[2], low[3]]
    }

    pub fn from_be_bytes(bytes: [u8; 8]) -> Int {
        let high = u32::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        let low = u32::from_be_bytes([bytes[4], bytes[5], bytes[6], bytes[7]]);
        low as Int | unchecked_shl(high as Int, 32)
    }
}

#[each(Int in u128 | i128)]
impl Int {
    pub fn to_le_bytes(self) -> [u8; 16] {
        let (low, high) = ((self as u64).to_le_bytes(), (unchecked_shr(self, 64) as u64).to_le_bytes());
        [
            low[0], low[1], low[2], low[3], low[4], low[5], low[6], low[7], high[0], high[1], high[2], high[3],
            high[4], high[5], high[6], high[7],
        ]
    }

    pub fn from_le_bytes(bytes: [u8; 16]) -> Int {
        let low = u64::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3], bytes[4], bytes[5], bytes[6], bytes[7]]);
        let high =
            u64::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11], bytes[12], bytes[13], bytes[14], bytes[15]]);
        low as Int | unchecked_shl(high as Int, 64)
    }

    pub fn to_be_bytes(self) -> [u8; 16] {
        let (low, high) = ((self as u64).to_be_bytes(), (unchecked_shr(self, 64) as u64).to_be_bytes());
        [
            high[0], high[1], high[2], high[3], high[4], high[5], high[6], high[7], low[0], low[1], low[2], low[3],
            low[4], low[5], low[6], low[7],
        ]
    }

    pub fn from_be_bytes(bytes: [u8; 16]) -> Int {
        let high = u64::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3], bytes[4], bytes[5], bytes[6], bytes[7]]);
        let low =
            u64::from_be_bytes([bytes[8], bytes[9], bytes[10], bytes[11], bytes[12], bytes[13], bytes[14], bytes[15]]);
        low as Int | unchecked_shl(high as Int, 64)
    }
}
