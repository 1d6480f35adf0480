//! The functions of libm, evaluated by the system's own, as a compiled program would.

use std::ffi::c_int;

use super::float::{decode_float, encode_float};
use super::integer::{mask, signed};

macro_rules! functions {
    (unary: $($unary:ident $unary_f:ident),*; binary: $($binary:ident $binary_f:ident),*) => {
        #[expect(unsafe_code, reason = "these functions take and return plain numbers, and are total")]
        unsafe extern "C" {
            $(safe fn $unary(x: f64) -> f64; safe fn $unary_f(x: f32) -> f32;)*
            $(safe fn $binary(x: f64, y: f64) -> f64; safe fn $binary_f(x: f32, y: f32) -> f32;)*
            safe fn ldexp(x: f64, exponent: c_int) -> f64;
            safe fn ilogb(x: f64) -> c_int;
        }

        fn on_floats(name: &str, operands: &[f64], single: bool) -> Option<f64> {
            Some(match (name, operands) {
                $((stringify!($unary), &[x]) => if single { $unary_f(x as f32).into() } else { $unary(x) },)*
                $((stringify!($binary), &[x, y]) => {
                    if single { $binary_f(x as f32, y as f32).into() } else { $binary(x, y) }
                })*
                _ => return None,
            })
        }
    };
}

functions! {
    unary: sin sinf, cos cosf, tan tanf, asin asinf, acos acosf, atan atanf, sinh sinhf, cosh coshf, tanh tanhf,
        asinh asinhf, acosh acoshf, atanh atanhf, exp expf, exp2 exp2f, expm1 expm1f, log logf, log2 log2f,
        log10 log10f, log1p log1pf, logb logbf, cbrt cbrtf, erf erff, erfc erfcf, tgamma tgammaf, lgamma lgammaf;
    binary: pow powf, atan2 atan2f, hypot hypotf, fmod fmodf, remainder remainderf, fdim fdimf, fmin fminf,
        fmax fmaxf, copysign copysignf, nextafter nextafterf
}

/// The result of a function on operands with their widths, if the function is known.
pub(super) fn evaluate(name: &str, operands: &[(u128, u32)], result_bits: u32) -> Option<u128> {
    let &(first, bits) = operands.first()?;
    let x = decode_float(first, bits);
    let result = match (name, &operands[1..]) {
        ("ilogb", []) => return Some(ilogb(x) as u128 & mask(result_bits)),
        ("ldexp" | "scalbn" | "scalbln", &[(exponent, width)]) => {
            ldexp(x, signed(exponent, width).clamp(c_int::MIN.into(), c_int::MAX.into()) as c_int)
        }
        ("powi", &[(exponent, _)]) if bits == 32 => (x as f32).powi(exponent as i32).into(),
        ("powi", &[(exponent, _)]) => x.powi(exponent as i32),
        (_, []) => on_floats(name, &[x], bits == 32)?,
        (_, &[(y, _)]) => on_floats(name, &[x, decode_float(y, bits)], bits == 32)?,
        _ => return None,
    };
    Some(encode_float(result, result_bits))
}
