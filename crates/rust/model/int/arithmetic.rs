//! The arithmetic methods that signed and unsigned integers share.

/// For the `strict_` methods, which panic in both profiles.
fn or_overflow<T>(result: Option<T>) -> T {
    if let Some(value) = result { value } else { panic("arithmetic overflow") }
}

fn unless_overflow<T>(result: (T, bool)) -> Option<T> {
    if result.1 { None } else { Some(result.0) }
}

#[each(Int in integers)]
impl Int {
    pub fn wrapping_add(self, rhs: Int) -> Int {
        wrapping_add(self, rhs)
    }

    pub fn overflowing_add(self, rhs: Int) -> (Int, bool) {
        (wrapping_add(self, rhs), add_overflows(self, rhs))
    }

    pub fn checked_add(self, rhs: Int) -> Option<Int> {
        if add_overflows(self, rhs) { None } else { Some(wrapping_add(self, rhs)) }
    }

    pub fn strict_add(self, rhs: Int) -> Int {
        or_overflow(self.checked_add(rhs))
    }

    pub unsafe fn unchecked_add(self, rhs: Int) -> Int {
        if add_overflows(self, rhs) { undefined("`unchecked_add` overflows") } else { wrapping_add(self, rhs) }
    }

    pub fn wrapping_sub(self, rhs: Int) -> Int {
        wrapping_sub(self, rhs)
    }

    pub fn overflowing_sub(self, rhs: Int) -> (Int, bool) {
        (wrapping_sub(self, rhs), sub_overflows(self, rhs))
    }

    pub fn checked_sub(self, rhs: Int) -> Option<Int> {
        if sub_overflows(self, rhs) { None } else { Some(wrapping_sub(self, rhs)) }
    }

    pub fn strict_sub(self, rhs: Int) -> Int {
        or_overflow(self.checked_sub(rhs))
    }

    pub unsafe fn unchecked_sub(self, rhs: Int) -> Int {
        if sub_overflows(self, rhs) { undefined("`unchecked_sub` overflows") } else { wrapping_sub(self, rhs) }
    }

    pub fn wrapping_mul(self, rhs: Int) -> Int {
        wrapping_mul(self, rhs)
    }

    pub fn overflowing_mul(self, rhs: Int) -> (Int, bool) {
        (wrapping_mul(self, rhs), mul_overflows(self, rhs))
    }

    pub fn checked_mul(self, rhs: Int) -> Option<Int> {
        if mul_overflows(self, rhs) { None } else { Some(wrapping_mul(self, rhs)) }
    }

    pub fn strict_mul(self, rhs: Int) -> Int {
        or_overflow(self.checked_mul(rhs))
    }

    pub unsafe fn unchecked_mul(self, rhs: Int) -> Int {
        if mul_overflows(self, rhs) { undefined("`unchecked_mul` overflows") } else { wrapping_mul(self, rhs) }
    }

    pub fn wrapping_div(self, rhs: Int) -> Int {
        if rhs == 0 { panic("attempt to divide by zero") } else { unchecked_div(self, rhs) }
    }

    pub fn wrapping_rem(self, rhs: Int) -> Int {
        if rhs == 0 { panic("attempt to divide by zero") } else { unchecked_rem(self, rhs) }
    }

    pub fn overflowing_div(self, rhs: Int) -> (Int, bool) {
        (self.wrapping_div(rhs), self.__quotient_overflows(rhs))
    }

    pub fn checked_div(self, rhs: Int) -> Option<Int> {
        if rhs == 0 { None } else { unless_overflow(self.overflowing_div(rhs)) }
    }

    pub fn strict_div(self, rhs: Int) -> Int {
        or_overflow(self.checked_div(rhs))
    }

    pub fn overflowing_rem(self, rhs: Int) -> (Int, bool) {
        (self.wrapping_rem(rhs), self.__quotient_overflows(rhs))
    }

    pub fn checked_rem(self, rhs: Int) -> Option<Int> {
        if rhs == 0 { None } else { unless_overflow(self.overflowing_rem(rhs)) }
    }

    pub fn strict_rem(self, rhs: Int) -> Int {
        or_overflow(self.checked_rem(rhs))
    }

    pub fn overflowing_div_euclid(self, rhs: Int) -> (Int, bool) {
        (self.wrapping_div_euclid(rhs), self.__quotient_overflows(rhs))
    }

    pub fn checked_div_euclid(self, rhs: Int) -> Option<Int> {
        if rhs == 0 { None } else { unless_overflow(self.overflowing_div_euclid(rhs)) }
    }

    pub fn strict_div_euclid(self, rhs: Int) -> Int {
        or_overflow(self.checked_div_euclid(rhs))
    }

    pub fn overflowing_rem_euclid(self, rhs: Int) -> (Int, bool) {
        (self.wrapping_rem_euclid(rhs), self.__quotient_overflows(rhs))
    }

    pub fn checked_rem_euclid(self, rhs: Int) -> Option<Int> {
        if rhs == 0 { None } else { unless_overflow(self.overflowing_rem_euclid(rhs)) }
    }

    pub fn strict_rem_euclid(self, rhs: Int) -> Int {
        or_overflow(self.checked_rem_euclid(rhs))
    }

    pub fn saturating_div(self, rhs: Int) -> Int {
        if self.__quotient_overflows(rhs) { IntMax } else { self.wrapping_div(rhs) }
    }

    pub fn wrapping_neg(self) -> Int {
        wrapping_sub(0, self)
    }

    pub fn overflowing_neg(self) -> (Int, bool) {
        (wrapping_sub(0, self), sub_overflows(0, self))
    }

    pub fn checked_neg(self) -> Option<Int> {
        unless_overflow(self.overflowing_neg())
    }

    pub fn strict_neg(self) -> Int {
        or_overflow(self.checked_neg())
    }

    pub fn abs_diff(self, rhs: Int) -> IntUnsigned {
        (if self < rhs { wrapping_sub(rhs, self) } else { wrapping_sub(self, rhs) }) as IntUnsigned
    }

    /// The usual exponents and the base two need no loop.
    pub fn overflowing_pow(self, exponent: u32) -> (Int, bool) {
        if exponent < 2 {
            return (if exponent == 0 { 1 } else { self }, false);
        }
        let (square, square_overflows) = self.overflowing_mul(self);
        if exponent == 2 {
            return (square, square_overflows);
        }
        if exponent == 3 {
            return (wrapping_mul(square, self), square_overflows | mul_overflows(square, self));
        }
        if self == 2 {
            let power = (1 as Int).unbounded_shl(exponent);
            return (power, power <= 0);
        }
        let (mut result, mut base, mut left, mut overflows): (Int, Int, u32, bool) = (1, self, exponent, false);
        loop {
            if left & 1 == 1 {
                overflows |= mul_overflows(result, base);
                result = wrapping_mul(result, base);
            }
            left >>= 1;
            if left == 0 {
                return (result, overflows);
            }
            overflows |= mul_overflows(base, base);
            base = wrapping_mul(base, base);
        }
    }

    pub fn pow(self, exponent: u32) -> Int {
        let (power, overflows) = self.overflowing_pow(exponent);
        overflow_check(overflows, "attempt to multiply with overflow");
        power
    }

    pub fn wrapping_pow(self, exponent: u32) -> Int {
        self.overflowing_pow(exponent).0
    }

    pub fn checked_pow(self, exponent: u32) -> Option<Int> {
        unless_overflow(self.overflowing_pow(exponent))
    }

    pub fn strict_pow(self, exponent: u32) -> Int {
        or_overflow(self.checked_pow(exponent))
    }

    pub fn saturating_pow(self, exponent: u32) -> Int {
        self.checked_pow(exponent).unwrap_or(if self < 0 && exponent & 1 == 1 { IntMin } else { IntMax })
    }

    pub fn checked_ilog2(self) -> Option<u32> {
        if self > 0 { Some(wrapping_sub(IntBits - 1, self.leading_zeros())) } else { None }
    }

    pub fn checked_ilog10(self) -> Option<u32> {
        self.checked_ilog(10)
    }

    pub fn checked_ilog(self, base: Int) -> Option<u32> {
        if self <= 0 || base < 2 {
            return None;
        }
        let (mut rest, mut digits) = (self, 0u32);
        while rest >= base {
            rest = unchecked_div(rest, base);
            digits = wrapping_add(digits, 1);
        }
        Some(digits)
    }

    pub fn ilog2(self) -> u32 {
        if let Some(log) = self.checked_ilog2() { log } else { panic("invalid argument of an integer logarithm") }
    }

    pub fn ilog10(self) -> u32 {
        if let Some(log) = self.checked_ilog10() { log } else { panic("invalid argument of an integer logarithm") }
    }

    pub fn ilog(self, base: Int) -> u32 {
        if let Some(log) = self.checked_ilog(base) { log } else { panic("invalid argument of an integer logarithm") }
    }
}
