//! A counterexample as a C program: it includes one side, makes the call, and fails unless that does what the old does.

use equiv_c::Scene;
use equiv_check::{Difference, Leftover, Spot};
use equiv_ir::interp::{Datum, Outcome, Word};
use equiv_ir::{FaultKind, Type, TypeId};

use super::Writer;
use crate::frontend::Item;

pub fn program(writer: &Writer, scene: &Scene, items: &[Item; 2]) -> Result<String, &'static str> {
    let example = writer.example;
    if example.input.replies.keys().next().is_some() {
        return Err("the difference rests on what an extern function does");
    }
    let (call, story) = (call(writer, items)?, writer.story());
    let mut lines: Vec<String> = Vec::new();
    let objects = scene.objects();
    lines.extend(objects.iter().filter_map(|object| Some(format!("static {};", object.declaration.as_ref()?))));
    lines.extend(objects.into_iter().flat_map(|object| object.assignments));
    match &example.old.outcome {
        Outcome::Returns(value) if !writer.is_unit(example.signature.result) => {
            lines.push(format!("__auto_type result = {call};"));
            same(writer, "result", example.signature.result, value, &mut lines);
        }
        _ => lines.push(format!("{call};")),
    }
    if !matches!(example.difference, Difference::Event(_)) {
        lines.extend(example.state.iter().flat_map(|leftover| left(scene, leftover)));
    }
    let is_undefined = example.new.outcome.fault() == Some(FaultKind::Undefined);
    let flags = [
        is_undefined.then_some(" -fsanitize=address,undefined -fno-sanitize-recover"),
        example.semantics.wrap_signed.then_some(" -fwrapv"),
    ];
    let comment = |text: &str| text.replace("*/", "* /");
    Ok(format!(
        "/* Build with `cc{flags} FILE -lm` for the new side, and add -DEQUIV_OLD for the old.\n   old {}\n   new {} */\n\n\
         #define main equiv_main\n#ifdef EQUIV_OLD\n#define EQUIV_FUNCTION {}\n{}\n#else\n#define EQUIV_FUNCTION {}\n{}\n#endif\n#undef main\n\n\
         #include <float.h>\n#include <limits.h>\n#include <math.h>\n#include <stdint.h>\n#include <stdio.h>\n\n\
         #define EXPECT(condition) if (!(condition)) return puts(\"differs from the old side: not \" #condition), 1\n\n\
         int main(void) {{\n    {}\n    return 0;\n}}\n",
        comment(&story.old),
        comment(&story.new),
        callee(&items[0]),
        items[0].source.text,
        callee(&items[1]),
        items[1].source.text,
        lines.join("\n    "),
        flags = flags.into_iter().flatten().collect::<String>(),
    ))
}

fn callee(item: &Item) -> &str {
    if item.name == "main" { "equiv_main" } else { &item.name }
}

fn call(writer: &Writer, items: &[Item; 2]) -> Result<String, &'static str> {
    let example = writer.example;
    let argument = |(at, (param, value)): (usize, (&equiv_ir::Param, &Datum))| match &example.module.types[param.ty] {
        Type::Struct(_) => Ok(format!(
            "({}){}",
            written_type(&items[0], at).ok_or("a parameter's type has no name")?,
            writer.value(param.ty, value)
        )),
        _ => Ok(writer.value(param.ty, value)),
    };
    let arguments = example.signature.params.iter().zip(&example.input.arguments).enumerate().map(argument);
    Ok(format!("EQUIV_FUNCTION({})", arguments.collect::<Result<Vec<_>, &str>>()?.join(", ")))
}

/// The type of a parameter that is declared as a type and then a name.
fn written_type(item: &Item, at: usize) -> Option<&str> {
    let list = item.text().split_once(&item.name)?.1.split(['(', ')']).nth(1)?;
    Some(list.split(',').nth(at)?.trim().rsplit_once(char::is_whitespace)?.0)
}

fn same(writer: &Writer, place: &str, ty: TypeId, value: &Datum, lines: &mut Vec<String>) {
    match (&writer.example.module.types[ty], value) {
        (Type::Struct(product), Datum::Struct(values)) => {
            let named =
                product.fields.iter().zip(values.iter()).filter(|(field, _)| field.name.parse::<usize>().is_err());
            named.for_each(|(field, value)| same(writer, &format!("{place}.{}", field.name), field.ty, value, lines));
        }
        (Type::Seq(seq), Datum::Seq(elements)) => {
            elements
                .iter()
                .enumerate()
                .for_each(|(at, value)| same(writer, &format!("{place}[{at}]"), seq.element, value, lines));
        }
        (Type::Ptr(_), Datum::Ptr(pointer)) if pointer.is_fresh() => lines.push(format!("EXPECT({place} != NULL);")),
        (_, Datum::Bits(_) | Datum::Ptr(_)) => lines.push(expect(place, &writer.value(ty, value))),
        _ => {}
    }
}

fn left(scene: &Scene, leftover: &Leftover) -> Vec<String> {
    match (leftover.spot, &leftover.old) {
        (Spot::Memory(at), Datum::Bits(_) | Datum::Ptr(_)) if !at.is_fresh() && !leftover.old.pointer().is_fresh() => {
            let stored = scene.stored(at, super::story::size_of(&leftover.ty), Word::defined(leftover.old.bits()));
            stored.iter().map(|(place, value)| expect(place, value)).collect()
        }
        _ => Vec::new(),
    }
}

/// Neither a NaN nor the sign of a zero can be told by `==`.
fn expect(place: &str, value: &str) -> String {
    match value.trim_end_matches('f') {
        nan if nan.contains("NAN") => format!("EXPECT(isnan({place}));"),
        "0.0" | "-0.0" => format!("EXPECT({place} == 0 && !signbit({place}) == !signbit({value}));"),
        _ => format!("EXPECT({place} == {value});"),
    }
}
