//! Prefers a counterexample whose private state the type's own constructors build.
//!
//! A counterexample may give a private field a value that it never has. So the constructors are run on some likely
//! arguments, and the pair is checked again with each such parameter confined to the values that they gave.

use std::collections::BTreeMap;

use equiv_check::{Counterexample, Version};
use equiv_ir::interp::{Datum, Interpreter, Outcome, Settings, mask};
use equiv_ir::{Binary, Builder, Compare, IntKind, Module, Op, Semantics, StructType, Type, TypeId, Types, Value};

use crate::frontend::Item;
use crate::value::Rust;

const MAX_CONSTRUCTORS: usize = 6;
const ATTEMPTS: usize = 48;
const VALUES_PER_CONSTRUCTOR: usize = 8;
const STEPS: u64 = 1_000_000;

/// A value, and the call that builds it.
type Built = (Datum, String);

/// For each parameter's position, some values that constructors give.
pub type Pools = BTreeMap<usize, Vec<Built>>;

/// A constructor of a parameter's type.
pub struct Maker {
    pub parameter: usize,
    pub name: String,
    pub versions: [Version; 2],
}

/// The values that the old and the new constructors agree on.
pub fn pools(example: &Counterexample, makers: &[Maker]) -> Pools {
    let mut pools = Pools::new();
    for (at, product) in private_parameters(example) {
        for maker in makers.iter().filter(|maker| maker.parameter == at) {
            let [old, new] = maker
                .versions
                .each_ref()
                .map(|version| build(version, &maker.name, product, &example.input.arguments[at]));
            old.into_iter()
                .filter(|built| new.contains(built))
                .for_each(|built| pools.entry(at).or_default().push(built));
        }
    }
    pools
}

/// The call that builds the counterexample's argument at a position.
pub fn call_for<'a>(example: &Counterexample, at: usize, pool: &'a [Built]) -> Option<&'a str> {
    pool.iter().find(|(value, _)| example.input.arguments.get(at) == Some(value)).map(|(_, call)| call.as_str())
}

/// Says of each private argument how to build it, or else that it may break an invariant.
/// A lone file's struct with no constructor is taken for plain data.
pub fn report(example: &Counterexample, pools: &Pools, in_project: bool, outcome: &mut crate::outcome::Outcome) {
    for (at, product) in private_parameters(example) {
        let (param, pool) = (&example.signature.params[at].name, pools.get(&at));
        if let Some(call) = pool.and_then(|pool| call_for(example, at, pool)) {
            outcome.notes.push(format!("`{param}` is what `{call}` builds"));
        } else if in_project || pool.is_some() {
            let line = invariant_line(&example.module.types, product, &example.input.arguments[at]);
            outcome.notes.push(format!(
                "`{param}` sets private fields of `{}`, to values that it may never have",
                short_name(product)
            ));
            outcome
                .help
                .get_or_insert(format!("if so, state the type's invariant in equiv.toml, with a line like\n{line}"));
        }
    }
}

/// The structs with private fields that parameters are or refer to, each with its position.
pub fn private_parameters(example: &Counterexample) -> Vec<(usize, &StructType)> {
    let types = &example.module.types;
    let private = |(at, param): (usize, &equiv_ir::Param)| match &types[referent(types, param.ty)] {
        Type::Struct(product) if !product.name.is_empty() && product.fields.iter().any(|field| field.private) => {
            Some((at, product))
        }
        _ => None,
    };
    example.signature.params.iter().enumerate().filter_map(private).collect()
}

fn referent(types: &Types, ty: TypeId) -> TypeId {
    if let Type::Ref(target) = types[ty] { target } else { ty }
}

fn short_name(product: &StructType) -> &str {
    product.name.rsplit("::").next().unwrap_or_default()
}

/// The public functions of a type that look as if they make one.
pub fn constructors(items: &[Item], product: &StructType) -> Vec<usize> {
    let name = short_name(product);
    let makes = |item: &Item| {
        let head = item.text().split('{').next().and_then(|head| head.rsplit_once("->"));
        let fits = head
            .is_some_and(|(taken, given)| !taken.contains("self") && (given.contains("Self") || given.contains(name)));
        fits && item.public && item.name.strip_prefix(name).is_some_and(|rest| rest.starts_with("::"))
    };
    let mut found: Vec<usize> = (0..items.len()).filter(|&at| makes(&items[at])).collect();
    found.sort_by_key(|&at| (!["new", "default"].contains(&items[at].last_name()), items[at].qualifier.is_some()));
    found.truncate(MAX_CONSTRUCTORS);
    found
}

/// Some values of the struct `wanted` that a constructor gives. The numbers of `hint` are tried first as arguments.
fn build(constructor: &Version, call: &str, wanted: &StructType, hint: &Datum) -> Vec<Built> {
    let (module, mut found) = (&constructor.module, Vec::<Built>::new());
    let (signature, interpreter) = (&module.functions[constructor.function].signature, Interpreter::new(module));
    let mut debug = Semantics::default();
    debug.debug = true;
    for attempt in 0..if signature.params.is_empty() { 1 } else { ATTEMPTS } {
        let argument = |(at, param): (usize, &equiv_ir::Param)| argument(&module.types, param.ty, hint, attempt, at);
        let arguments: Vec<Datum> = signature.params.iter().enumerate().map(argument).collect();
        let run = interpreter.call(constructor.function, &arguments, Settings::new(debug, STEPS));
        if let Outcome::Returns(result) = &run.outcome
            && run.unseen.is_none()
            && let Some((value, suffix)) = unwrapped(&module.types, signature.result, result, wanted)
            && found.iter().all(|(known, _)| known != value)
        {
            let writer = Rust { types: &module.types, exact: false };
            let shown: Vec<String> = signature
                .params
                .iter()
                .zip(&arguments)
                .map(|(param, value)| writer.wrapped(param.ty, value, &param.wrapper))
                .collect();
            found.push((value.clone(), format!("{call}({}){suffix}", shown.join(", "))));
        }
    }
    found.truncate(VALUES_PER_CONSTRUCTOR);
    found
}

/// The argument at position `at` in one attempt.
fn argument(types: &Types, ty: TypeId, hint: &Datum, attempt: usize, at: usize) -> Datum {
    match (&types[ty], hint.fields().get(at)) {
        (Type::Int(int), own) if matches!(int.kind, IntKind::Signed | IntKind::Unsigned) => {
            let greatest = mask(int.bits) >> u32::from(int.kind == IntKind::Signed);
            let likely =
                [own.map_or(0, Datum::bits), 1, 0, 2, 12, 28, 255, 2000, greatest, greatest.wrapping_add(1), u128::MAX];
            // The first attempts give every position the same choice, and the later ones mix them.
            Datum::Bits(likely[(attempt + attempt / likely.len() * at * 3) % likely.len()] & mask(int.bits))
        }
        _ => Datum::zero(types, ty),
    }
}

/// The struct in a constructor's result, and the text that takes it out.
fn unwrapped<'a>(
    types: &Types,
    ty: TypeId,
    value: &'a Datum,
    wanted: &StructType,
) -> Option<(&'a Datum, &'static str)> {
    let is_wanted = |ty: TypeId| matches!(&types[ty], Type::Struct(made) if made.name == wanted.name);
    match (&types[ty], value) {
        _ if is_wanted(ty) => Some((value, "")),
        (Type::Enum(sum), Datum::Variant(at, fields)) => {
            let variant = sum.variants.get(*at as usize).filter(|variant| ["Some", "Ok"].contains(&&*variant.name))?;
            fields.first().filter(|_| is_wanted(variant.fields[0].ty)).map(|value| (value, ".unwrap()"))
        }
        _ => None,
    }
}

/// Adds the precondition that the parameter at `at` is one of the values. A part that cannot be compared stays free.
pub fn confine(version: &mut Version, at: usize, values: &[Built]) {
    let module = &mut version.module;
    let mut signature = module.functions[version.function].signature.clone();
    signature.result = module.types.bool();
    let id = module.declare("{constructed}", signature, None);
    let mut builder = Builder::new(module, id);
    let Some(&param) = builder.params().get(at) else { return };
    let mut any = builder.constant(0, module.types.bool());
    for (value, _) in values {
        let same = equals(&mut builder, module, param, value);
        any = builder.emit(Op::Binary(Binary::Or), &[any, same], module.types.bool());
    }
    builder.ret(any);
    builder.finish(module);
    version.preconditions.push(id);
}

fn equals(builder: &mut Builder, module: &Module, value: Value, datum: &Datum) -> Value {
    let (types, ty, flag) = (&module.types, builder.type_of(value), module.types.bool());
    match (&types[ty], datum) {
        (&Type::Ref(target), _) => {
            let read = builder.emit(Op::Read, &[value], target);
            equals(builder, module, read, datum)
        }
        (Type::Int(int), &Datum::Bits(bits)) => {
            let constant = builder.constant(bits & mask(int.bits), ty);
            builder.emit(Op::Compare(Compare::Eq), &[value, constant], flag)
        }
        (Type::Struct(product), Datum::Struct(fields)) => {
            let start = builder.constant(1, flag);
            (0..).zip(product.fields.iter().zip(fields.iter())).fold(start, |all, (at, (field, datum))| {
                let part = builder.emit(Op::Field(at), &[value], field.ty);
                let same = equals(builder, module, part, datum);
                builder.emit(Op::Binary(Binary::And), &[all, same], flag)
            })
        }
        (Type::Enum(sum), &Datum::Variant(at, _)) if (at as usize) < sum.variants.len() => {
            builder.emit(Op::IsVariant(at), &[value], flag)
        }
        (Type::Seq(_), Datum::Seq(elements)) => {
            let (length, wanted) = (
                builder.emit(Op::SeqLen, &[value], types.size()),
                builder.constant(elements.len().into(), types.size()),
            );
            builder.emit(Op::Compare(Compare::Eq), &[length, wanted], flag)
        }
        _ => builder.constant(1, flag),
    }
}

/// The line of equiv.toml that would rule a value out, as a pattern for the type's real invariant.
fn invariant_line(types: &Types, product: &StructType, value: &Datum) -> String {
    let mut numbers = product
        .fields
        .iter()
        .zip(value.fields())
        .filter(|(field, _)| field.private && matches!(types[field.ty], Type::Int(_)));
    let first = numbers.clone().next();
    let condition = numbers.find(|(_, value)| value.bits() != 0).or(first).map_or("...".into(), |(field, value)| {
        format!("self.{} != {}", field.name, Rust { types, exact: true }.value(field.ty, value))
    });
    format!("types.{}.invariant = {condition:?}", short_name(product))
}
