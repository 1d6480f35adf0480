//! Floats: constants and methods.

#[each(Float in floats)]
impl Float {
    pub const RADIX: u32 = 2;
    pub const MIN: Float = -Float::MAX;
    pub const INFINITY: Float = 1.0 / 0.0;
    pub const NEG_INFINITY: Float = -Float::INFINITY;
    pub const NAN: Float = 0.0 / 0.0;

    pub fn to_bits(self) -> FloatUnsigned {
        bitcast(self)
    }

    pub fn from_bits(bits: FloatUnsigned) -> Float {
        bitcast(bits)
    }

    pub fn to_le_bytes(self) -> [u8; FloatBytes] {
        self.to_bits().to_le_bytes()
    }

    pub fn from_le_bytes(bytes: [u8; FloatBytes]) -> Float {
        bitcast(FloatUnsigned::from_le_bytes(bytes))
    }

    pub fn to_be_bytes(self) -> [u8; FloatBytes] {
        self.to_bits().to_be_bytes()
    }

    pub fn from_be_bytes(bytes: [u8; FloatBytes]) -> Float {
        bitcast(FloatUnsigned::from_be_bytes(bytes))
    }

    pub fn to_ne_bytes(self) -> [u8; FloatBytes] {
        self.to_bits().to_ne_bytes()
    }

    pub fn from_ne_bytes(bytes: [u8; FloatBytes]) -> Float {
        bitcast(FloatUnsigned::from_ne_bytes(bytes))
    }

    pub fn is_nan(self) -> bool {
        self != self
    }

    pub fn is_infinite(self) -> bool {
        float_abs(self) == Float::INFINITY
    }

    pub fn is_finite(self) -> bool {
        float_abs(self) < Float::INFINITY
    }

    pub fn is_normal(self) -> bool {
        self.is_finite() && float_abs(self) >= Float::MIN_POSITIVE
    }

    pub fn is_subnormal(self) -> bool {
        self != 0.0 && float_abs(self) < Float::MIN_POSITIVE
    }

    pub fn is_sign_negative(self) -> bool {
        (self.to_bits() as FloatSigned) < 0
    }

    pub fn is_sign_positive(self) -> bool {
        !self.is_sign_negative()
    }

    pub fn classify(self) -> FpCategory {
        if self.is_nan() {
            FpCategory::Nan
        } else if self.is_infinite() {
            FpCategory::Infinite
        } else if self == 0.0 {
            FpCategory::Zero
        } else if self.is_subnormal() {
            FpCategory::Subnormal
        } else {
            FpCategory::Normal
        }
    }

    pub fn abs(self) -> Float {
        float_abs(self)
    }

    pub fn sqrt(self) -> Float {
        float_sqrt(self)
    }

    pub fn floor(self) -> Float {
        float_floor(self)
    }

    pub fn ceil(self) -> Float {
        float_ceil(self)
    }

    pub fn trunc(self) -> Float {
        float_trunc(self)
    }

    pub fn round(self) -> Float {
        float_round_away(self)
    }

    pub fn round_ties_even(self) -> Float {
        float_round_even(self)
    }

    pub fn fract(self) -> Float {
        self - float_trunc(self)
    }

    pub fn recip(self) -> Float {
        1.0 / self
    }

    pub fn signum(self) -> Float {
        if self.is_nan() { self } else { (1.0 as Float).copysign(self) }
    }

    pub fn to_radians(self) -> Float {
        self * (3.141592653589793 / 180.0)
    }

    pub fn to_degrees(self) -> Float {
        self * 57.29577951308232
    }

    pub fn next_up(self) -> Float {
        if self.is_nan() || self == Float::INFINITY {
            self
        } else if self == 0.0 {
            Float::from_bits(1)
        } else if self > 0.0 {
            Float::from_bits(wrapping_add(self.to_bits(), 1))
        } else {
            Float::from_bits(wrapping_sub(self.to_bits(), 1))
        }
    }

    pub fn next_down(self) -> Float {
        -(-self).next_up()
    }

    pub fn copysign(self, other: Float) -> Float {
        if other.is_sign_negative() { -float_abs(self) } else { float_abs(self) }
    }

    pub fn mul_add(self, factor: Float, addend: Float) -> Float {
        float_mul_add(self, factor, addend)
    }

    /// Which of two zeros is returned is not specified; this is what x86-64 does.
    pub fn max(self, other: Float) -> Float {
        if self.is_nan() || other > self { other } else { self }
    }

    pub fn min(self, other: Float) -> Float {
        if self.is_nan() || other < self { other } else { self }
    }

    pub fn clamp(self, low: Float, high: Float) -> Float {
        if !(low <= high) {
            panic("min > max, or either was NaN")
        }
        if self < low {
            low
        } else if self > high {
            high
        } else {
            self
        }
    }

    pub fn total_cmp(&self, other: &Float) -> Ordering {
        let key = |bits: FloatSigned| if bits < 0 { bits ^ FloatSigned::MAX } else { bits };
        Ord::cmp(&key(bitcast(*self)), &key(bitcast(*other)))
    }

    pub fn rem_euclid(self, other: Float) -> Float {
        let rest = self % other;
        if rest < 0.0 { rest + float_abs(other) } else { rest }
    }

    pub fn div_euclid(self, other: Float) -> Float {
        let quotient = float_trunc(self / other);
        if !(self % other < 0.0) {
            quotient
        } else if other > 0.0 {
            quotient - 1.0
        } else {
            quotient + 1.0
        }
    }

    /// Squares and multiplies, as the compiler's run-time library does.
    pub fn powi(self, exponent: i32) -> Float {
        if exponent == 2 {
            return self * self;
        }
        if exponent == 3 {
            return self * (self * self);
        }
        let (mut result, mut base, mut left): (Float, Float, u32) = (1.0, self, exponent.unsigned_abs());
        while left != 0 {
            if left & 1 == 1 {
                result *= base;
            }
            left >>= 1;
            base *= base;
        }
        if exponent < 0 { 1.0 / result } else { result }
    }

    pub fn exp(self) -> Float {
        libm(self, "exp")
    }

    pub fn exp2(self) -> Float {
        libm(self, "exp2")
    }

    pub fn ln(self) -> Float {
        libm(self, "log")
    }

    pub fn log2(self) -> Float {
        libm(self, "log2")
    }

    pub fn log10(self) -> Float {
        libm(self, "log10")
    }

    pub fn cbrt(self) -> Float {
        libm(self, "cbrt")
    }

    pub fn sin(self) -> Float {
        libm(self, "sin")
    }

    pub fn cos(self) -> Float {
        libm(self, "cos")
    }

    pub fn tan(self) -> Float {
        libm(self, "tan")
    }

    pub fn asin(self) -> Float {
        libm(self, "asin")
    }

    pub fn acos(self) -> Float {
        libm(self, "acos")
    }

    pub fn atan(self) -> Float {
        libm(self, "atan")
    }

    pub fn exp_m1(self) -> Float {
        libm(self, "expm1")
    }

    pub fn ln_1p(self) -> Float {
        libm(self, "log1p")
    }

    pub fn sinh(self) -> Float {
        libm(self, "sinh")
    }

    pub fn cosh(self) -> Float {
        libm(self, "cosh")
    }

    pub fn tanh(self) -> Float {
        libm(self, "tanh")
    }

    pub fn powf(self, other: Float) -> Float {
        libm2(self, other, "pow")
    }

    pub fn hypot(self, other: Float) -> Float {
        libm2(self, other, "hypot")
    }

    pub fn atan2(self, other: Float) -> Float {
        libm2(self, other, "atan2")
    }

    pub fn log(self, base: Float) -> Float {
        self.ln() / base.ln()
    }

    pub fn sin_cos(self) -> (Float, Float) {
        (self.sin(), self.cos())
    }

    pub fn asinh(self) -> Float {
        opaque()
    }

    pub fn acosh(self) -> Float {
        opaque()
    }

    pub fn atanh(self) -> Float {
        opaque()
    }
}

impl f32 {
    pub const MANTISSA_DIGITS: u32 = 24;
    pub const DIGITS: u32 = 6;
    pub const EPSILON: f32 = 1.1920929e-7;
    pub const MIN_POSITIVE: f32 = 1.1754944e-38;
    pub const MAX: f32 = 3.4028235e38;

    pub fn midpoint(self, other: f32) -> f32 {
        ((self as f64 + other as f64) / 2.0) as f32
    }
}

impl f64 {
    pub const MANTISSA_DIGITS: u32 = 53;
    pub const DIGITS: u32 = 15;
    pub const EPSILON: f64 = 2.220446049250313e-16;
    pub const MIN_POSITIVE: f64 = 2.2250738585072014e-308;
    pub const MAX: f64 = 1.7976931348623157e308;

    pub fn midpoint(self, other: f64) -> f64 {
        let limit = f64::MAX / 2.0;
        if self.abs() <= limit && other.abs() <= limit { (self + other) / 2.0 } else { self / 2.0 + other / 2.0 }
    }
}

#[at(num::FpCategory)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FpCategory {
    Nan,
    Infinite,
    Zero,
    Subnormal,
    Normal,
}
