//! Tests of the interpreter, against the machine's own arithmetic and against small functions built by hand.

use super::*;
use crate::{
    Alignment, Arith, Binary, Builder, Chooser, Compare, Extern, FaultKind, FloatOp, FormatSpec, FormatStyle, Op,
    Param, Semantics, SeqKind, SeqType, Signature, Storage, Unary, Value,
};

/// Adds a function to the module. `body` gets its builder and its own id, and gives the value to return.
fn define(
    module: &mut Module,
    params: &[Param],
    result: TypeId,
    body: impl FnOnce(&mut Builder, FunctionId) -> Value,
) -> FunctionId {
    let id = module.declare("f", Signature { params: params.to_vec(), result }, None);
    let mut builder = Builder::new(module, id);
    let value = body(&mut builder, id);
    builder.ret(value);
    builder.finish(module);
    module.verify_function(id).unwrap();
    id
}

fn call(module: &Module, function: FunctionId, arguments: &[Datum], steps: u64) -> Run {
    Interpreter::new(module).call(function, arguments, Settings::new(Semantics::default(), steps))
}

/// Emits `for i in 0..count { body(i) }`, with a counter of the type of `count` that goes up by `step`.
fn count_up(b: &mut Builder, types: &Types, count: Value, step: u128, body: impl FnOnce(&mut Builder, Value)) {
    let ty = b.type_of(count);
    let (counter, zero) = (b.variable(None, ty), b.constant(0, ty));
    b.set(counter, zero);
    let [header, inside, exit] = [(); 3].map(|()| b.block());
    b.jump(header);
    b.switch_to(header);
    let index = b.get(counter);
    let goes_on = b.emit(Op::Compare(Compare::Ne), &[index, count], types.bool());
    b.branch(goes_on, inside, exit);
    b.switch_to(inside);
    body(b, index);
    let step = b.constant(step, ty);
    let next = b.emit(Op::Binary(Binary::Add), &[index, step], ty);
    b.set(counter, next);
    b.jump(header);
    b.switch_to(exit);
}

#[test]
fn integers_match_the_machine() {
    for (a, b) in (0..=255u8).flat_map(|a| (0..=255u8).map(move |b| (a, b))) {
        let (signed_a, signed_b) = (a as i8, b as i8);
        let expected = [
            (Binary::Sub, a.wrapping_sub(b)),
            (Binary::Mul, a.wrapping_mul(b)),
            (Binary::UDiv, a.checked_div(b).unwrap_or(255)),
            (
                Binary::SDiv,
                if b == 0 { [255, 1][usize::from(signed_a < 0)] } else { signed_a.wrapping_div(signed_b) as u8 },
            ),
            (Binary::SRem, if b == 0 { a } else { signed_a.wrapping_rem(signed_b) as u8 }),
            (Binary::Shl, a.unbounded_shl(b.into())),
            (Binary::AShr, signed_a.unbounded_shr(b.into()) as u8),
            (Binary::RotateLeft, a.rotate_left(b.into())),
            (Binary::RotateRight, a.rotate_right(b.into())),
        ];
        for (op, result) in expected {
            assert_eq!(integer::binary(op, a.into(), b.into(), 8), result.into(), "{op:?} {a} {b}");
        }
        assert_eq!(
            integer::overflows(Arith::Mul, true, a.into(), b.into(), 8),
            signed_a.checked_mul(signed_b).is_none()
        );
        assert_eq!(integer::overflows(Arith::Sub, false, a.into(), b.into(), 8), a < b);
        assert_eq!(integer::compare(Compare::Sle, a.into(), b.into(), 8), signed_a <= signed_b);
        assert_eq!(integer::unary(Unary::LeadingZeros, a.into(), 8), a.leading_zeros().into());
        assert_eq!(integer::unary(Unary::ReverseBits, a.into(), 8), a.reverse_bits().into());
    }
}

#[test]
fn single_floats_round_once() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let (a, b, wide) = (f32::from_bits(rng.u32(..)), f32::from_bits(rng.u32(..)), rng.u64(..) >> rng.u32(..40));
        let operands = [a.to_bits().into(), b.to_bits().into(), 0];
        for (op, result) in
            [(FloatOp::Add, a + b), (FloatOp::Mul, a * b), (FloatOp::Div, a / b), (FloatOp::Sqrt, a.sqrt())]
        {
            assert_eq!(float::apply(op, operands, 32), encode_float(result.into(), 32), "{op:?} {a} {b}");
        }
        assert_eq!(float::from_int(false, wide.into(), 64, 32), (wide as f32).to_bits().into());
        assert_eq!(float::to_int(true, operands[0], 32, 16), (a as i16 as u16).into());
    }
}

#[test]
fn text_matches_printf_and_format() {
    let show = |style, edit: fn(&mut FormatSpec), value: Datum, bits| {
        let mut spec = FormatSpec::new(style);
        edit(&mut spec);
        String::from_utf8(text::format(&spec, &value, bits).unwrap()).unwrap()
    };
    let double = |value: f64| Datum::Bits(value.to_bits().into());
    let zeros = |spec: &mut FormatSpec| (spec.width, spec.alignment, spec.prefix) = (6, Alignment::Zeros, true);
    assert_eq!(show(FormatStyle::Signed, zeros, Datum::Bits(0xfb), 8), format!("{:06}", -5));
    assert_eq!(show(FormatStyle::Unsigned(16), zeros, Datum::Bits(0xfb), 8), format!("{:#06x}", 0xfb));
    let centre = |spec: &mut FormatSpec| (spec.width, spec.alignment, spec.precision) = (5, Alignment::Centre, Some(2));
    assert_eq!(show(FormatStyle::Text, centre, Datum::bytes("éab".as_bytes()), 64), format!("{:^5.2}", "éab"));
    assert_eq!(show(FormatStyle::ShortestDebug, |_| {}, double(-1e21), 64), format!("{:?}", -1e21));
    assert_eq!(show(FormatStyle::Exponent, |_| {}, double(12345.678), 64), "1.234568e+04");
    assert_eq!(show(FormatStyle::Fixed, zeros, double(f64::NEG_INFINITY), 64), "  -inf");
    for (value, expected) in [(100000.0, "100000"), (999999.5, "1e+06"), (0.0001, "0.0001"), (0.00001234, "1.234e-05")]
    {
        assert_eq!(show(FormatStyle::General, |_| {}, double(value), 64), expected);
    }
}

#[test]
fn sequences_behave_as_vectors() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut pairs = vec![(Sequence::padded(vec![Datum::Bits(1)], Datum::Bits(2), 6), vec![1, 2, 2, 2, 2, 2])];
    for _ in 0..20_000 {
        let at = rng.usize(..pairs.len());
        let keep = pairs.len() < 2 || (pairs.len() < 8 && rng.bool());
        let (mut sequence, mut model) = if keep { pairs[at].clone() } else { pairs.swap_remove(at) };
        let (index, element) = (rng.usize(..=model.len()), rng.u8(..));
        match rng.u8(..8) {
            0 => (sequence, model) = (Sequence::repeat(Datum::Bits(element.into()), 9), vec![element; 9]),
            1..4 => {
                let len = rng.usize(..=model.len() - index);
                (sequence, model) = (sequence.slice(index as u64, len as u64).unwrap(), model[index..][..len].to_vec());
            }
            _ if index < model.len() => {
                *sequence.get_mut(index as u64).unwrap() = Datum::Bits(element.into());
                model[index] = element;
            }
            _ => {
                sequence.push(Datum::Bits(element.into()));
                model.push(element);
            }
        }
        pairs.push((sequence, model));
        for (sequence, model) in &pairs {
            assert_eq!(&sequence.to_bytes(), model);
            assert_eq!(Datum::Seq(sequence.clone()) == Datum::Seq(pairs[0].0.clone()), *model == pairs[0].1);
        }
    }
}

#[test]
fn a_long_list_is_compared_and_dropped_without_recursion() {
    let list = || {
        (0..200_000).fold(Datum::variant(0, []), |rest, _| Datum::variant(1, [Datum::tuple([Datum::Bits(0), rest])]))
    };
    assert!(list() == list());
}

#[test]
fn a_loop_that_repeats_its_state_never_finishes() {
    let mut module = Module::default();
    let (short, long, types) = (module.types.int(8, false), module.types.size(), module.types.clone());
    let [short, long] = [short, long].map(|ty| {
        define(&mut module, &[Param::new("n", ty)], ty, |b, _| {
            count_up(b, &types, b.params()[0], 2, |_, _| {});
            b.params()[0]
        })
    });
    assert_eq!(call(&module, short, &[Datum::Bits(254)], 10_000).outcome, Outcome::Returns(Datum::Bits(254)));
    assert_eq!(call(&module, short, &[Datum::Bits(255)], 10_000).outcome, Outcome::NeverFinishes);
    assert_eq!(call(&module, long, &[Datum::Bits(255)], 10_000).outcome, Outcome::OutOfBudget);
}

#[test]
fn recursion_that_repeats_its_arguments_never_finishes() {
    for (bits, expected) in [(8, Outcome::NeverFinishes), (64, Outcome::OutOfBudget)] {
        let mut module = Module::default();
        let ty = module.types.int(bits, false);
        let function = define(&mut module, &[Param::new("n", ty)], ty, |b, own| {
            let one = b.constant(1, ty);
            let next = b.emit(Op::Binary(Binary::Add), &[b.params()[0], one], ty);
            b.emit(Op::Call(own), &[next], ty)
        });
        assert_eq!(call(&module, function, &[Datum::Bits(0)], 1_000_000).outcome, expected);
    }
}

#[test]
fn pushing_through_a_reference_takes_linear_time() {
    let mut module = Module::default();
    let size = module.types.size();
    let vector = module.types.intern(Type::Seq(SeqType { element: size, kind: SeqKind::Vec }));
    let (reference, types) = (module.types.intern(Type::Ref(vector)), module.types.clone());
    let function = define(&mut module, &[Param::new("v", reference), Param::new("n", size)], types.unit(), |b, _| {
        let target = b.params()[0];
        count_up(b, &types, b.params()[1], 1, |b, index| {
            let before = b.emit(Op::Read, &[target], vector);
            let after = b.emit(Op::SeqPush, &[before, index], vector);
            b.effect(Op::Write, &[target, after]);
        });
        b.unit()
    });
    let run = call(&module, function, &[Datum::seq([]), Datum::Bits(100_000)], 2_000_000);
    assert!(run.cells[&(Owner::Argument(0), 0)].value == Datum::seq((0..100_000).map(Datum::Bits)));
}

#[test]
fn restrict_forbids_reaching_changed_bytes_another_way() {
    let mut module = Module::default();
    let (ptr, size) = (module.types.ptr(), module.types.size());
    let mut restricted = Param::new("p", ptr);
    restricted.restrict = true;
    let function = define(&mut module, &[restricted, Param::new("q", ptr)], size, |b, _| {
        let seven = b.constant(7, size);
        b.effect(Op::Store, &[b.params()[0], seven]);
        b.emit(Op::Load, &[b.params()[1]], size)
    });
    let outcome = |offset| {
        let mut input = Input::new(vec![Datum::Ptr(Pointer::new(1, 0)), Datum::Ptr(Pointer::new(1, offset))]);
        input.sizes.insert(1, 16);
        let environment = &mut Recorder { types: &module.types, input: &mut input, source: &mut Zeros(&module.types) };
        Interpreter::new(&module).run(function, environment, Settings::new(Semantics::default(), 100)).outcome
    };
    assert_eq!(outcome(8), Outcome::Returns(Datum::Bits(0)));
    assert_eq!(outcome(7).fault(), Some(FaultKind::Undefined));
}

#[test]
fn an_extern_writes_only_what_it_is_lent() {
    let mut module = Module::default();
    let (ptr, size) = (module.types.ptr(), module.types.size());
    let (both, fill) = (module.types.tuple(&[size, size]), module.externs.push(Extern::new("fill", Chooser::Caller)));
    let function = define(&mut module, &[], both, |b, _| {
        let eight = b.constant(8, size);
        let objects = [(); 2].map(|()| b.emit(Op::Alloc(Storage::Stack), &[eight], ptr));
        objects.iter().for_each(|&object| b.effect(Op::Store, &[object, eight]));
        b.effect(Op::CallExtern(fill), &[objects[1]]);
        let loaded = objects.map(|object| b.emit(Op::Load, &[object], size));
        b.emit(Op::Struct, &loaded, both)
    });
    // The second object is the first to escape, so outside it has the first number.
    let written = |object, bits| {
        (Pointer::new(object, 0).address(), Scalar { len: 8, ty: None, word: Some(Word::defined(bits)) })
    };
    let mut input = Input::default();
    input.writes.insert(0, [written(Pointer::FIRST_FRESH, 1), written(Pointer::FIRST_FRESH + 1, 2)].into());
    let environment = &mut Recorder { types: &module.types, input: &mut input, source: &mut Zeros(&module.types) };
    let run = Interpreter::new(&module).run(function, environment, Settings::new(Semantics::default(), 1000));
    assert_eq!(run.outcome, Outcome::Returns(Datum::tuple([Datum::Bits(8), Datum::Bits(1)])));
}
