//! Concrete values as Rust expressions.

use equiv_ir::interp::{Datum, Sequence, mask, signed};
use equiv_ir::{Field, FloatType, IntKind, IntType, SeqKind, SeqType, Shape, StructType, Type, TypeId, Types};

/// From this length on, equal elements in a row are written once.
const LONG_RUN: u64 = 9;
/// From this length on, an array that is mostly one value is written as assignments to the rest.
const LONG_SEQUENCE: u64 = 33;
/// A number this close to its type's limit is written relative to that.
const NEAR_LIMIT: u128 = 16;
/// Std's variants that are written without their enum.
const PRELUDE: &[&str] = &["Option", "Result"];

pub type Wrapper = Option<(String, String)>;

/// Writes values of one module's types.
#[derive(Clone, Copy)]
pub struct Rust<'a> {
    pub types: &'a Types,
    /// Whether the text must compile anywhere in the crate: types then have whole paths, and limits are plain numbers.
    pub exact: bool,
}

impl Rust<'_> {
    /// A value inside what the source wraps it in.
    pub fn wrapped(self, ty: TypeId, value: &Datum, wrapper: &Wrapper) -> String {
        let text = self.value(ty, value);
        match wrapper {
            // A string literal is a reference already.
            Some((before, after)) if self.kind(ty) == Some(SeqKind::Str) => {
                format!("{}{text}{after}", before.strip_suffix('&').unwrap_or(before))
            }
            Some((before, after)) => format!("{before}{text}{after}"),
            None if self.kind(ty) == Some(SeqKind::Slice) => format!("&{text}"),
            None => text,
        }
    }

    pub fn value(self, ty: TypeId, value: &Datum) -> String {
        match (&self.types[ty], value) {
            (Type::Ref(target), _) if self.kind(*target) == Some(SeqKind::Str) => {
                format!("&mut String::from({})", self.value(*target, value))
            }
            (Type::Ref(target), _) => format!("&mut {}", self.value(*target, value)),
            (Type::Int(int), Datum::Bits(bits)) => self.int(*int, *bits),
            (Type::Float(format), Datum::Bits(bits)) => float(*format, *bits),
            (Type::Struct(product), Datum::Struct(fields)) => self.product(&self.path(&product.name), product, fields),
            (Type::Enum(sum), Datum::Variant(at, fields)) if let Some(variant) = sum.variants.get(*at as usize) => {
                self.product(&self.variant_path(&sum.name, &variant.name), variant, fields)
            }
            (Type::Seq(seq), Datum::Seq(elements)) => self.sequence(*seq, elements),
            (Type::Ptr(_), Datum::Ptr(pointer)) if pointer.address() == 0 => "std::ptr::null_mut()".into(),
            (Type::Ptr(_), Datum::Ptr(pointer)) => format!("object{}.byte_add({})", pointer.object, pointer.offset),
            (Type::Opaque(name), Datum::Opaque(token)) => format!("<{name} #{token}>"),
            _ => "_".into(),
        }
    }

    pub fn path(self, name: &str) -> String {
        match name.rsplit_once("::") {
            Some(_) if self.exact => format!("crate::{name}"),
            Some((_, last)) => last.into(),
            None => name.into(),
        }
    }

    pub fn variant_path(self, owner: &str, variant: &str) -> String {
        if PRELUDE.contains(&owner) { variant.into() } else { format!("{}::{variant}", self.path(owner)) }
    }

    fn kind(self, ty: TypeId) -> Option<SeqKind> {
        if let Type::Seq(seq) = self.types[ty] { Some(seq.kind) } else { None }
    }

    fn int(self, IntType { bits: width, kind }: IntType, bits: u128) -> String {
        match kind {
            IntKind::Bool => (bits != 0).to_string(),
            IntKind::Char => format!("{:?}", char::from_u32(bits as u32).unwrap_or(char::REPLACEMENT_CHARACTER)),
            IntKind::NonZero { signed } => {
                format!("std::num::NonZero::new({}).unwrap()", self.number(width, signed, bits))
            }
            _ => self.number(width, kind == IntKind::Signed, bits),
        }
    }

    fn number(self, width: u32, is_signed: bool, bits: u128) -> String {
        let name = format!("{}{width}", if is_signed { 'i' } else { 'u' });
        let greatest = mask(width) >> u32::from(is_signed);
        // Nobody needs to be told what 255 is. And the IR does not tell `usize` from `u64`.
        let named = width > 8 && !(self.exact && width == 64);
        match (greatest.checked_sub(bits), bits.checked_sub(greatest)) {
            (Some(0), _) if named => format!("{name}::MAX"),
            (Some(below @ ..=NEAR_LIMIT), _) if named => format!("{name}::MAX - {below}"),
            (_, Some(1)) if named => format!("{name}::MIN"),
            (_, Some(past @ 2..=NEAR_LIMIT)) if named => format!("{name}::MIN + {}", past - 1),
            _ if is_signed => signed(bits, width).to_string(),
            _ => bits.to_string(),
        }
    }

    fn product(self, path: &str, product: &StructType, values: &[Datum]) -> String {
        let fields = product.fields.iter().zip(values);
        let value = |(field, value): (&Field, &Datum)| self.wrapped(field.ty, value, &field.wrapper);
        match product.shape {
            Shape::Unit if !path.is_empty() => path.into(),
            Shape::Named if values.is_empty() => format!("{path} {{}}"),
            Shape::Named => {
                format!("{path} {{ {} }}", list(fields.map(|pair| format!("{}: {}", pair.0.name, value(pair)))))
            }
            _ if path.is_empty() && values.len() == 1 => format!("({},)", list(fields.map(value))),
            _ => format!("{path}({})", list(fields.map(value))),
        }
    }

    fn sequence(self, seq: SeqType, elements: &Sequence) -> String {
        match seq.kind {
            SeqKind::Str | SeqKind::String => text(elements, seq.kind == SeqKind::String),
            SeqKind::Vec => self.elements("vec!", seq.element, elements),
            _ => self.elements("", seq.element, elements),
        }
    }

    fn elements(self, prefix: &str, ty: TypeId, elements: &Sequence) -> String {
        let (runs, len) = (runs(elements), elements.len());
        let show = |value| self.wrapped(ty, value, &None);
        let longest = runs.iter().max_by_key(|(_, count)| *count).map(|(value, _)| *value);
        let exceptions =
            || runs.iter().filter(|(value, _)| Some(*value) != longest).map(|(_, count)| count).sum::<u64>();
        match longest {
            Some(only) if runs.len() == 1 && len >= LONG_RUN => format!("{prefix}[{}; {len}]", show(only)),
            Some(usual)
                if len >= LONG_SEQUENCE
                    && (len - elements.stored().len() as u64 >= LONG_SEQUENCE || exceptions() <= len / 8) =>
            {
                let (mut edits, mut at) = (String::new(), 0);
                for &(value, count) in &runs {
                    match count {
                        _ if value == usual => {}
                        1 => edits += &format!("a[{at}] = {}; ", show(value)),
                        _ => edits += &format!("a[{at}..{}].fill({}); ", at + count, show(value)),
                    }
                    at += count;
                }
                format!("{{ let mut a = {prefix}[{}; {len}]; {edits}a }}", show(usual))
            }
            _ => format!("{prefix}[{}]", list(elements.iter().map(show))),
        }
    }
}

/// Each element with the number of times that it stands in a row.
pub fn runs(elements: &Sequence) -> Vec<(&Datum, u64)> {
    let stored = elements.stored();
    let mut runs: Vec<(&Datum, u64)> = stored.chunk_by(|a, b| a == b).map(|run| (&run[0], run.len() as u64)).collect();
    if let Some((_, count)) = runs.last_mut() {
        *count += elements.len() - stored.len() as u64;
    }
    runs
}

fn text(bytes: &Sequence, owned: bool) -> String {
    let literal = |bytes: &[Datum]| {
        format!("{:?}", String::from_utf8_lossy(&bytes.iter().map(|byte| byte.bits() as u8).collect::<Vec<u8>>()))
    };
    match runs(bytes).last() {
        Some(&(last, count)) if count >= LONG_SEQUENCE => {
            let (head, tail) = (&bytes.stored()[..(bytes.len() - count) as usize], literal(std::slice::from_ref(last)));
            let (borrow, tail) = (if owned { "" } else { "&" }, format!("{tail}.repeat({count})"));
            if head.is_empty() {
                format!("{borrow}{tail}")
            } else {
                format!("{borrow}[{}, &{tail}].concat()", literal(head))
            }
        }
        _ => {
            let whole = literal(&bytes.iter().cloned().collect::<Vec<_>>());
            if owned { format!("String::from({whole})") } else { whole }
        }
    }
}

fn float(format: FloatType, bits: u128) -> String {
    macro_rules! show {
        ($float:ident, $bits:ty) => {{
            let value = $float::from_bits(bits as $bits);
            let named = [
                ("INFINITY", $float::INFINITY),
                ("NEG_INFINITY", $float::NEG_INFINITY),
                ("MAX", $float::MAX),
                ("MIN", $float::MIN),
                ("NAN", $float::NAN),
            ];
            match named.iter().find(|(_, constant)| constant.to_bits() == value.to_bits()) {
                Some((name, _)) => format!("{}::{name}", stringify!($float)),
                None if value.is_nan() => format!("{}::from_bits({bits:#x})", stringify!($float)),
                None => format!("{value:?}"),
            }
        }};
    }
    match format {
        FloatType::F32 => show!(f32, u32),
        FloatType::F64 => show!(f64, u64),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(kind: Option<SeqKind>, (bits, is_signed): (u32, bool), value: Datum) -> String {
        let mut types = Types::default();
        let element = types.int(bits, is_signed);
        let ty = kind.map_or(element, |kind| types.intern(Type::Seq(SeqType { element, kind })));
        Rust { types: &types, exact: false }.wrapped(ty, &value, &None)
    }

    #[test]
    fn numbers_near_a_limit_are_named() {
        let expected = [
            (0x7fff_ffff, "i32::MAX"),
            (0x7fff_fffe, "i32::MAX - 1"),
            (0x8000_0000, "i32::MIN"),
            (0x8000_0002, "i32::MIN + 2"),
            (0xffff_ffff, "-1"),
            (7, "7"),
        ];
        for (bits, text) in expected {
            assert_eq!(shown(None, (32, true), Datum::Bits(bits)), text);
        }
        assert_eq!(shown(None, (128, false), Datum::Bits(u128::MAX)), "u128::MAX");
        assert_eq!(shown(None, (8, false), Datum::Bits(255)), "255");
    }

    #[test]
    fn long_sequences_stay_short() {
        let padded = |first: &[u8], rest: u8, len| {
            let first = first.iter().map(|&byte| Datum::Bits(byte.into())).collect();
            Datum::Seq(Sequence::padded(first, Datum::Bits(rest.into()), len))
        };
        let bytes = |kind, value| shown(Some(kind), (8, false), value);
        assert_eq!(bytes(SeqKind::Slice, padded(&[1], 2, 3)), "&[1, 2, 2]");
        assert_eq!(bytes(SeqKind::Vec, padded(&[], 0, 1 << 40)), "vec![0; 1099511627776]");
        assert_eq!(bytes(SeqKind::Array(99), padded(&[0, 5], 0, 99)), "{ let mut a = [0; 99]; a[1] = 5; a }");
        assert_eq!(bytes(SeqKind::Str, padded(b"\"", b'a', 2)), r#""\"a""#);
        assert_eq!(bytes(SeqKind::String, padded(b"x", b'a', 41)), r#"["x", &"a".repeat(40)].concat()"#);
    }

    #[test]
    fn floats_read_back() {
        assert_eq!(float(FloatType::F64, (-0.0f64).to_bits().into()), "-0.0");
        assert_eq!(float(FloatType::F32, f32::NAN.to_bits().into()), "f32::NAN");
        assert_eq!(float(FloatType::F32, 0xffc0_0001), "f32::from_bits(0xffc00001)");
    }
}
