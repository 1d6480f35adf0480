//! The methods of unsigned integers.

#[each(Int in unsigned)]
impl Int {
    fn __quotient_overflows(self, rhs: Int) -> bool {
        false
    }

    pub fn cast_signed(self) -> IntSigned {
        self as IntSigned
    }

    pub fn saturating_add(self, rhs: Int) -> Int {
        if add_overflows(self, rhs) { IntMax } else { wrapping_add(self, rhs) }
    }

    pub fn saturating_sub(self, rhs: Int) -> Int {
        if sub_overflows(self, rhs) { 0 } else { wrapping_sub(self, rhs) }
    }

    pub fn saturating_mul(self, rhs: Int) -> Int {
        if mul_overflows(self, rhs) { IntMax } else { wrapping_mul(self, rhs) }
    }

    pub fn wrapping_add_signed(self, rhs: IntSigned) -> Int {
        wrapping_add(self, rhs as Int)
    }

    pub fn overflowing_add_signed(self, rhs: IntSigned) -> (Int, bool) {
        (wrapping_add(self, rhs as Int), add_overflows(self, rhs as Int) != (rhs < 0))
    }

    pub fn checked_add_signed(self, rhs: IntSigned) -> Option<Int> {
        unless_overflow(self.overflowing_add_signed(rhs))
    }

    pub fn strict_add_signed(self, rhs: IntSigned) -> Int {
        or_overflow(self.checked_add_signed(rhs))
    }

    pub fn saturating_add_signed(self, rhs: IntSigned) -> Int {
        self.checked_add_signed(rhs).unwrap_or(if rhs < 0 { 0 } else { IntMax })
    }

    pub fn wrapping_sub_signed(self, rhs: IntSigned) -> Int {
        wrapping_sub(self, rhs as Int)
    }

    pub fn overflowing_sub_signed(self, rhs: IntSigned) -> (Int, bool) {
        (wrapping_sub(self, rhs as Int), sub_overflows(self, rhs as Int) != (rhs < 0))
    }

    pub fn checked_sub_signed(self, rhs: IntSigned) -> Option<Int> {
        unless_overflow(self.overflowing_sub_signed(rhs))
    }

    pub fn strict_sub_signed(self, rhs: IntSigned) -> Int {
        or_overflow(self.checked_sub_signed(rhs))
    }

    pub fn saturating_sub_signed(self, rhs: IntSigned) -> Int {
        self.checked_sub_signed(rhs).unwrap_or(if rhs < 0 { IntMax } else { 0 })
    }

    pub fn checked_signed_diff(self, rhs: Int) -> Option<IntSigned> {
        let difference = wrapping_sub(self, rhs) as IntSigned;
        unless_overflow((difference, (self < rhs) != (difference < 0)))
    }

    pub fn carrying_add(self, rhs: Int, carry: bool) -> (Int, bool) {
        let (partial, overflows) = self.overflowing_add(rhs);
        (wrapping_add(partial, carry as Int), overflows | add_overflows(partial, carry as Int))
    }

    pub fn borrowing_sub(self, rhs: Int, carry: bool) -> (Int, bool) {
        let (partial, overflows) = self.overflowing_sub(rhs);
        (wrapping_sub(partial, carry as Int), overflows | sub_overflows(partial, carry as Int))
    }

    pub fn div_euclid(self, rhs: Int) -> Int {
        self / rhs
    }

    pub fn wrapping_div_euclid(self, rhs: Int) -> Int {
        self / rhs
    }

    pub fn rem_euclid(self, rhs: Int) -> Int {
        self % rhs
    }

    pub fn wrapping_rem_euclid(self, rhs: Int) -> Int {
        self % rhs
    }

    pub fn div_ceil(self, rhs: Int) -> Int {
        wrapping_add(self / rhs, (self % rhs != 0) as Int)
    }

    pub fn is_multiple_of(self, rhs: Int) -> bool {
        if rhs == 0 { self == 0 } else { unchecked_rem(self, rhs) == 0 }
    }

    pub fn next_multiple_of(self, rhs: Int) -> Int {
        let rest = self % rhs;
        if rest == 0 { self } else { self + wrapping_sub(rhs, rest) }
    }

    pub fn checked_next_multiple_of(self, rhs: Int) -> Option<Int> {
        let rest = self.checked_rem(rhs)?;
        if rest == 0 { Some(self) } else { self.checked_add(wrapping_sub(rhs, rest)) }
    }

    pub fn is_power_of_two(self) -> bool {
        self != 0 && self & wrapping_sub(self, 1) == 0
    }

    fn __below_next_power_of_two(self) -> Int {
        if self <= 1 { 0 } else { unchecked_shr(IntMax, leading_zeros(wrapping_sub(self, 1))) }
    }

    pub fn next_power_of_two(self) -> Int {
        self.__below_next_power_of_two() + 1
    }

    pub fn checked_next_power_of_two(self) -> Option<Int> {
        self.__below_next_power_of_two().checked_add(1)
    }

    pub fn midpoint(self, rhs: Int) -> Int {
        wrapping_add(self & rhs, unchecked_shr(self ^ rhs, 1))
    }

    pub fn isqrt(self) -> Int {
        let (mut root, mut bit): (Int, Int) = (0, unchecked_shl(1, IntBits / 2 - 1));
        while bit != 0 {
            let trial = root | bit;
            if wrapping_mul(trial, trial) <= self {
                root = trial;
            }
            bit = unchecked_shr(bit, 1);
        }
        root
    }
}
