//! Counterexamples as C.

use equiv_ir::interp::{Datum, Input, Pointer, Scalar, Word};

use crate::running::{lower, unit};

#[test]
fn a_heap_is_written_with_its_types_and_names() {
    let lowered = lower(
        &unit(
            "struct node { struct node *next; int low : 4, high : 12; }; long total;
             int f(struct node *list, const char *name, int *inside, float x, int k) { return total; }",
        ),
        "f",
    );
    let [total, head, tail, text, numbers] = [1, 10, 11, 12, 13].map(|object| Pointer::new(object, 0));
    let pointers = [head, text, numbers.plus(4)].map(Datum::Ptr);
    let mut input = Input::new([&pointers[..], &[Datum::Bits(0.1f32.to_bits().into()), Datum::Bits(1 << 31)]].concat());
    input.sizes.extend([(10, 16), (11, 16), (12, 3), (13, 12)]);
    let recorded = [
        (total, 8, u64::MAX),
        (head, 8, tail.address()),
        (tail.plus(8), 2, 0x2f),
        (text, 3, 0x161),
        (numbers.plus(8), 4, 7),
    ];
    for (at, len, bits) in recorded {
        input.memory.insert(at.address(), Scalar { len, ty: None, word: Some(Word::defined(bits.into())) });
    }
    let scene = lowered.notation.scene(&lowered.module, &input);
    let params = &lowered.module.functions[lowered.function].signature.params;
    let arguments: Vec<String> =
        params.iter().zip(&input.arguments).map(|(param, value)| scene.value(param.ty, value)).collect();
    assert_eq!(arguments, ["&obj1", "obj2", "&obj3[1]", "0.1f", "INT_MIN"]);
    let line = |object: &equiv_c::Object| {
        format!("{} = {}", object.declaration.as_ref().unwrap_or(&object.name), object.contents)
    };
    assert_eq!(
        scene.objects().iter().map(line).collect::<Vec<_>>(),
        [
            "struct node obj4 = {.low = -1, .high = 2}",
            "int obj3[3] = {[2] = 7}",
            "char obj2[3] = \"a\\001\"",
            "struct node obj1 = {.next = &obj4}",
            "total = -1",
        ]
    );
    assert_eq!(scene.stored(tail, 8, Word::defined(0)), [("obj4.next".into(), "NULL".into())]);
}
