//! The constants in the modules `f32` and `f64`.

#[each(Float in floats)]
#[at(Float::MIN)]
pub const FLOAT_MIN: Float = Float::MIN;

#[each(Float in floats)]
#[at(Float::MAX)]
pub const FLOAT_MAX: Float = Float::MAX;

#[each(Float in floats)]
#[at(Float::MIN_POSITIVE)]
pub const FLOAT_MIN_POSITIVE: Float = Float::MIN_POSITIVE;

#[each(Float in floats)]
#[at(Float::EPSILON)]
pub const FLOAT_EPSILON: Float = Float::EPSILON;

#[each(Float in floats)]
#[at(Float::INFINITY)]
pub const FLOAT_INFINITY: Float = Float::INFINITY;

#[each(Float in floats)]
#[at(Float::NEG_INFINITY)]
pub const FLOAT_NEG_INFINITY: Float = Float::NEG_INFINITY;

#[each(Float in floats)]
#[at(Float::NAN)]
pub const FLOAT_NAN: Float = Float::NAN;

#[each(Float in floats)]
#[at(Float::consts::PI)]
pub const FLOAT_PI: Float = 3.14159265358979323846;

#[each(Float in floats)]
#[at(Float::consts::TAU)]
pub const FLOAT_TAU: Float = 6.28318530717958647693;

#[each(Float in floats)]
#[at(Float::consts::E)]
pub const FLOAT_E: Float = 2.71828182845904523536;

#[each(Float in floats)]
#[at(Float::consts::SQRT_2)]
pub const FLOAT_SQRT_2: Float = 1.41421356237309504880;

#[each(Float in floats)]
#[at(Float::consts::FRAC_1_SQRT_2)]
pub const FLOAT_FRAC_1_SQRT_2: Float = 0.70710678118654752440;

#[each(Float in floats)]
#[at(Float::consts::FRAC_PI_2)]
pub const FLOAT_FRAC_PI_2: Float = 1.57079632679489661923;

#[each(Float in floats)]
#[at(Float::consts::FRAC_PI_3)]
pub const FLOAT_FRAC_PI_3: Float = 1.04719755119659774615;

#[each(Float in floats)]
#[at(Float::consts::FRAC_PI_4)]
pub const FLOAT_FRAC_PI_4: Float = 0.78539816339744830962;

#[each(Float in floats)]
#[at(Float::consts::FRAC_PI_6)]
pub const FLOAT_FRAC_PI_6: Float = 0.52359877559829887308;

#[each(Float in floats)]
#[at(Float::consts::FRAC_PI_8)]
pub const FLOAT_FRAC_PI_8: Float = 0.39269908169872415481;

#[each(Float in floats)]
#[at(Float::consts::FRAC_1_PI)]
pub const FLOAT_FRAC_1_PI: Float = 0.31830988618379067154;

#[each(Float in floats)]
#[at(Float::consts::FRAC_2_PI)]
pub const FLOAT_FRAC_2_PI: Float = 0.63661977236758134308;

#[each(Float in floats)]
#[at(Float::consts::LN_2)]
pub const FLOAT_LN_2: Float = 0.69314718055994530942;

#[each(Float in floats)]
#[at(Float::consts::LN_10)]
pub const FLOAT_LN_10: Float = 2.30258509299404568402;

#[each(Float in floats)]
#[at(Float::consts::LOG2_E)]
pub const FLOAT_LOG2_E: Float = 1.44269504088896340736;

#[each(Float in floats)]
#[at(Float::consts::LOG10_E)]
pub const FLOAT_LOG10_E: Float = 0.43429448190325182765;

#[each(Float in floats)]
#[at(Float::consts::LOG2_10)]
pub const FLOAT_LOG2_10: Float = 3.32192809488736234787;

#[each(Float in floats)]
#[at(Float::consts::LOG10_2)]
pub const FLOAT_LOG10_2: Float = 0.30102999566398119521;
