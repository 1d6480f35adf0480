//! Values as they pass to and from a native program: flat lists of numbers. `cases/runner.rs` is the other end.

use std::collections::BTreeMap;
use std::fmt::Write;

use equiv_ir::interp::Datum;
use equiv_ir::{FloatType, StructType, Type, TypeId, Types};

/// The types of std that the runner can read and write.
const STANDARD: &[&str] = &["", "Option", "Result", "Ordering", "Range"];

pub fn encode(types: &Types, ty: TypeId, value: &Datum, output: &mut String) {
    let mut number = |number: u128| write!(output, "{number} ").unwrap();
    let fields = match (&types[ty], value) {
        (Type::Ref(target), _) => return encode(types, *target, value, output),
        (Type::Float(FloatType::F32), &Datum::Bits(bits)) if f32::from_bits(bits as u32).is_nan() => {
            return number(f32::NAN.to_bits().into());
        }
        (Type::Float(FloatType::F64), &Datum::Bits(bits)) if f64::from_bits(bits as u64).is_nan() => {
            return number(f64::NAN.to_bits().into());
        }
        (_, &Datum::Bits(bits)) => return number(bits),
        (Type::Seq(seq), Datum::Seq(elements)) => {
            number(elements.len().into());
            return (0..elements.len()).for_each(|at| encode(types, seq.element, elements.get(at).unwrap(), output));
        }
        (Type::Enum(sum), &Datum::Variant(variant, _)) => {
            number(variant.into());
            &sum.variants[variant as usize].fields
        }
        (Type::Struct(product), _) => &product.fields,
        _ => return output.push_str("invalid "),
    };
    fields.iter().zip(value.fields()).for_each(|(field, value)| encode(types, field.ty, value, output));
}

/// Adds the source of `Wire` impls for the types within `ty`, by name; `None` if there can be none.
pub fn add_impls(types: &Types, ty: TypeId, own: &[String], impls: &mut BTreeMap<String, String>) -> Option<()> {
    let (name, shapes) = match &types[ty] {
        Type::Struct(product) => (product.name.as_str(), std::slice::from_ref(product)),
        Type::Enum(sum) if !sum.variants.is_empty() => (sum.name.as_str(), &sum.variants[..]),
        Type::Int(_) | Type::Float(_) | Type::Seq(_) | Type::Ref(_) => ("", &[][..]),
        _ => return None,
    };
    if own.iter().any(|own| own == name) {
        let source = implementation(name, shapes, matches!(types[ty], Type::Enum(_)));
        if impls.insert(name.to_owned(), source).is_some() {
            return Some(());
        }
    } else if !STANDARD.contains(&name.rsplit("::").next()?) {
        return None;
    }
    types.parts(ty).into_iter().try_for_each(|part| add_impls(types, part, own, impls))
}

fn implementation(name: &str, shapes: &[StructType], is_enum: bool) -> String {
    let (mut reads, mut writes) = (String::new(), String::new());
    for (at, shape) in shapes.iter().enumerate() {
        let path = if is_enum { format!("Self::{}", shape.name) } else { "Self".to_owned() };
        let each = |part: fn(&str) -> String| shape.fields.iter().map(|field| part(&field.name)).collect::<String>();
        let tag = if is_enum { format!("print!(\"{at} \");") } else { String::new() };
        write!(reads, "{at} => {path} {{ {} }},", each(|name| format!("{name}: crate::Wire::read(input),"))).unwrap();
        let pattern = each(|name| format!("{name}: field_{name},"));
        write!(
            writes,
            "{path} {{ {pattern} }} => {{ {tag} {} }}",
            each(|name| format!("crate::Wire::write(field_{name});"))
        )
        .unwrap();
    }
    let tag = if is_enum { "input.number()" } else { "0" };
    format!(
        "impl crate::Wire for {name} {{
            fn read(input: &mut crate::Input) -> Self {{ match {tag} {{ {reads} _ => unreachable!() }} }}
            fn write(&self) {{ match self {{ {writes} }} }}
        }}\n"
    )
}
