//! Concrete values as LLVM constants.

use equiv_c::Scene;
use equiv_ir::interp::{Datum, decode_float, signed};
use equiv_ir::{Shape, Type, TypeId, Types};

/// Pointers are written as `scene` names them.
pub fn value(types: &Types, scene: &Scene, ty: TypeId, datum: &Datum) -> String {
    match (&types[ty], datum) {
        (Type::Int(int), Datum::Bits(bits)) if int.bits == 1 => (*bits == 1).to_string(),
        (Type::Int(int), Datum::Bits(bits)) => signed(*bits, int.bits).to_string(),
        (Type::Float(format), Datum::Bits(bits)) => match decode_float(*bits, format.bits()) {
            number if number.is_finite() => format!("{number:?}"),
            number => format!("0x{:016X}", number.to_bits()),
        },
        (Type::Ptr(_), Datum::Ptr(pointer)) if pointer.address() == 0 => "null".into(),
        (Type::Struct(product), Datum::Struct(fields)) => match (product.shape, &fields[..]) {
            (Shape::Poisonable, [_, poison]) if poison.bits() == 1 => "poison".into(),
            (Shape::Poisonable, [inner, _]) => value(types, scene, product.fields[0].ty, inner),
            _ => {
                let parts =
                    product.fields.iter().zip(fields.iter()).map(|(field, part)| value(types, scene, field.ty, part));
                format!("{{ {} }}", parts.collect::<Vec<_>>().join(", "))
            }
        },
        _ => scene.value(ty, datum),
    }
}
