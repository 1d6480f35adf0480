//! The model of the C library and of gcc's builtins.
//!
//! `model.c` comes before every file. A function that the file declares but does not define stands for the model's
//! `__builtin_` function of the same name and type. Those with a body are lowered like any other code; the rest are
//! the [`Intrinsic`]s, which become instructions.

use std::fmt::Write;

use equiv_ir::{FloatOp, Unary};

use crate::tree::Function;

/// Starts the name of each function of the model.
pub(crate) const MODEL_PREFIX: &str = "__builtin_";

/// The functions of libm that IEEE-754 specifies exactly, each with its number of parameters.
const EXACT_MATH: [(&str, usize, FloatOp); 9] = [
    ("ceil", 1, FloatOp::Ceil),
    ("fabs", 1, FloatOp::Abs),
    ("floor", 1, FloatOp::Floor),
    ("fma", 3, FloatOp::MulAdd),
    ("nearbyint", 1, FloatOp::RoundEven),
    ("rint", 1, FloatOp::RoundEven),
    ("round", 1, FloatOp::RoundAway),
    ("sqrt", 1, FloatOp::Sqrt),
    ("trunc", 1, FloatOp::Trunc),
];

/// The other functions of libm, with one parameter and with two.
const NAMED_MATH: [&str; 2] = [
    "acos acosh asin asinh atan atanh cbrt cos cosh erf erfc exp exp2 expm1 lgamma log log10 log1p log2 sin sinh tan \
     tanh tgamma",
    "atan2 copysign fmax fmin fmod hypot nextafter pow remainder",
];

/// Library functions whose results and effects are up to the world outside. A counterexample may give these any
/// behaviour, as it may the user's own externs; it may not rest on any other function of a system header.
const ENVIRONMENT: &str = "_Exit _exit accept bind clock clock_gettime close connect exit fclose fgetc fopen fsync getc \
    getchar getpid gettimeofday ioctl kill listen lseek nanosleep open poll pthread_cond_broadcast pthread_cond_signal \
    pthread_cond_wait pthread_mutex_lock pthread_mutex_unlock quick_exit raise rand random read recv remove rename \
    sem_post sem_wait send sleep socket srand srandom system time unlink usleep";

/// The model's text, between line markers that make it a system header.
pub(crate) fn source() -> String {
    let mut text = format!("# 1 \"<library>\" 1 3\n{}", include_str!("model.c"));
    let named = NAMED_MATH.iter().zip(1..).flat_map(|(names, count)| names.split(' ').map(move |name| (name, count)));
    for (name, count) in EXACT_MATH.iter().map(|(name, count, _)| (*name, *count)).chain(named) {
        for (ty, suffix) in [("double", ""), ("float", "f")] {
            let _ = writeln!(text, "{ty} {MODEL_PREFIX}{name}{suffix}({});", vec![ty; count].join(","));
        }
    }
    text + "# 1 \"<library>\" 2\n"
}

pub(crate) fn is_environment(name: &str) -> bool {
    ENVIRONMENT.split(' ').any(|known| known == name)
}

/// A function of the model that has no body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    Float(FloatOp),
    Math(&'static str),
    /// An operation on the bits of an integer, whose result is then resized.
    Bits(Unary),
    /// Reinterprets a float as an integer, or the reverse.
    Bitcast,
    MemCopy,
    MemMove,
    MemSet,
    Malloc,
    Alloca,
    Free,
    /// Whether so many bytes from a pointer can be read.
    Readable,
    Abort,
    AssertionFailed,
    Unreachable,
    Output(Output),
}

/// A function that makes text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Printf,
    Fprintf,
    Sprintf,
    Snprintf,
    Puts,
    Fputs,
    Putchar,
    Fputc,
    Fwrite,
}

impl Intrinsic {
    pub fn of(function: &Function) -> Option<Self> {
        let name = function.name.strip_prefix(MODEL_PREFIX).filter(|_| function.body.is_none())?;
        Some(match name {
            "popcount" | "popcountl" | "popcountll" => Self::Bits(Unary::CountOnes),
            "equiv_clz32" | "equiv_clz64" => Self::Bits(Unary::LeadingZeros),
            "equiv_ctz32" | "equiv_ctz64" => Self::Bits(Unary::TrailingZeros),
            "bswap16" | "bswap32" | "bswap64" => Self::Bits(Unary::SwapBytes),
            "equiv_bits" | "equiv_double" => Self::Bitcast,
            "memcpy" => Self::MemCopy,
            "memmove" => Self::MemMove,
            "memset" => Self::MemSet,
            "malloc" => Self::Malloc,
            "alloca" => Self::Alloca,
            "free" => Self::Free,
            "equiv_readable" => Self::Readable,
            "abort" | "trap" => Self::Abort,
            "__assert_fail" => Self::AssertionFailed,
            "unreachable" => Self::Unreachable,
            "printf" => Self::Output(Output::Printf),
            "fprintf" => Self::Output(Output::Fprintf),
            "sprintf" => Self::Output(Output::Sprintf),
            "snprintf" => Self::Output(Output::Snprintf),
            "puts" => Self::Output(Output::Puts),
            "fputs" => Self::Output(Output::Fputs),
            "putchar" => Self::Output(Output::Putchar),
            "fputc" | "putc" => Self::Output(Output::Fputc),
            "fwrite" => Self::Output(Output::Fwrite),
            _ => return Self::math(name).or_else(|| Self::math(name.strip_suffix('f')?)),
        })
    }

    fn math(name: &str) -> Option<Self> {
        let exact = EXACT_MATH.iter().find(|(known, ..)| *known == name).map(|(.., op)| Self::Float(*op));
        let mut named = NAMED_MATH.iter().flat_map(|names| names.split(' ')).chain(["ldexp"]);
        exact.or_else(|| named.find(|known| *known == name).map(Self::Math))
    }

    /// Whether it changes what its first argument points at. It keeps no pointer, and changes nothing else.
    pub fn writes_first_argument(self) -> bool {
        use Output::{Snprintf, Sprintf};
        matches!(self, Self::MemCopy | Self::MemMove | Self::MemSet | Self::Free | Self::Output(Sprintf | Snprintf))
    }
}
