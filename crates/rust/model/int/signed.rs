//! The methods of signed integers.

#[each(Int in signed)]
impl Int {
    fn __quotient_overflows(self, rhs: Int) -> bool {
        (self == IntMin) & (rhs == -1)
    }

    pub fn cast_unsigned(self) -> IntUnsigned {
        self as IntUnsigned
    }

    pub fn is_positive(self) -> bool {
        self > 0
    }

    pub fn is_negative(self) -> bool {
        self < 0
    }

    pub fn signum(self) -> Int {
        if self < 0 { -1 } else { (self > 0) as Int }
    }

    pub fn abs(self) -> Int {
        if self < 0 { -self } else { self }
    }

    pub fn wrapping_abs(self) -> Int {
        if self < 0 { wrapping_sub(0, self) } else { self }
    }

    pub fn unsigned_abs(self) -> IntUnsigned {
        self.wrapping_abs() as IntUnsigned
    }

    pub fn overflowing_abs(self) -> (Int, bool) {
        (self.wrapping_abs(), self == IntMin)
    }

    pub fn checked_abs(self) -> Option<Int> {
        unless_overflow(self.overflowing_abs())
    }

    pub fn strict_abs(self) -> Int {
        or_overflow(self.checked_abs())
    }

    pub fn saturating_abs(self) -> Int {
        self.checked_abs().unwrap_or(IntMax)
    }

    pub fn saturating_neg(self) -> Int {
        self.checked_neg().unwrap_or(IntMax)
    }

    pub fn saturating_add(self, rhs: Int) -> Int {
        if !add_overflows(self, rhs) {
            wrapping_add(self, rhs)
        } else if self < 0 {
            IntMin
        } else {
            IntMax
        }
    }

    pub fn saturating_sub(self, rhs: Int) -> Int {
        if !sub_overflows(self, rhs) {
            wrapping_sub(self, rhs)
        } else if self < 0 {
            IntMin
        } else {
            IntMax
        }
    }

    pub fn saturating_mul(self, rhs: Int) -> Int {
        if !mul_overflows(self, rhs) {
            wrapping_mul(self, rhs)
        } else if (self < 0) != (rhs < 0) {
            IntMin
        } else {
            IntMax
        }
    }

    pub fn wrapping_add_unsigned(self, rhs: IntUnsigned) -> Int {
        wrapping_add(self, rhs as Int)
    }

    pub fn overflowing_add_unsigned(self, rhs: IntUnsigned) -> (Int, bool) {
        (wrapping_add(self, rhs as Int), add_overflows(self, rhs as Int) != ((rhs as Int) < 0))
    }

    pub fn checked_add_unsigned(self, rhs: IntUnsigned) -> Option<Int> {
        unless_overflow(self.overflowing_add_unsigned(rhs))
    }

    pub fn strict_add_unsigned(self, rhs: IntUnsigned) -> Int {
        or_overflow(self.checked_add_unsigned(rhs))
    }

    pub fn saturating_add_unsigned(self, rhs: IntUnsigned) -> Int {
        self.checked_add_unsigned(rhs).unwrap_or(IntMax)
    }

    pub fn wrapping_sub_unsigned(self, rhs: IntUnsigned) -> Int {
        wrapping_sub(self, rhs as Int)
    }

    pub fn overflowing_sub_unsigned(self, rhs: IntUnsigned) -> (Int, bool) {
        (wrapping_sub(self, rhs as Int), sub_overflows(self, rhs as Int) != ((rhs as Int) < 0))
    }

    pub fn checked_sub_unsigned(self, rhs: IntUnsigned) -> Option<Int> {
        unless_overflow(self.overflowing_sub_unsigned(rhs))
    }

    pub fn strict_sub_unsigned(self, rhs: IntUnsigned) -> Int {
        or_overflow(self.checked_sub_unsigned(rhs))
    }

    pub fn saturating_sub_unsigned(self, rhs: IntUnsigned) -> Int {
        self.checked_sub_unsigned(rhs).unwrap_or(IntMin)
    }

    pub fn div_euclid(self, rhs: Int) -> Int {
        let quotient = self / rhs;
        if self % rhs >= 0 {
            quotient
        } else if rhs > 0 {
            wrapping_sub(quotient, 1)
        } else {
            wrapping_add(quotient, 1)
        }
    }

    pub fn rem_euclid(self, rhs: Int) -> Int {
        let rest = self % rhs;
        if rest < 0 { wrapping_add(rest, rhs.wrapping_abs()) } else { rest }
    }

    pub fn wrapping_div_euclid(self, rhs: Int) -> Int {
        if self.__quotient_overflows(rhs) { self } else { self.div_euclid(rhs) }
    }

    pub fn wrapping_rem_euclid(self, rhs: Int) -> Int {
        if self.__quotient_overflows(rhs) { 0 } else { self.rem_euclid(rhs) }
    }

    /// Rounds towards zero.
    pub fn midpoint(self, rhs: Int) -> Int {
        let floor = wrapping_add(self & rhs, unchecked_shr(self ^ rhs, 1));
        wrapping_add(floor, (floor < 0) as Int & (self ^ rhs))
    }

    pub fn checked_isqrt(self) -> Option<Int> {
        if self < 0 { None } else { Some((self as IntUnsigned).isqrt() as Int) }
    }

    pub fn isqrt(self) -> Int {
        if let Some(root) = self.checked_isqrt() {
            root
        } else {
            panic("argument of integer square root cannot be negative")
        }
    }
}
