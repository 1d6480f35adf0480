//! Tests of the builder, SSA construction, the loop analysis, the verifier and the printer.

use crate::interp::{Datum, Interpreter, Outcome, Settings};
use crate::*;

/// A module with one function of two `u32` parameters, `a` and `n`, whose body `build` emits.
fn function(build: impl FnOnce(&mut Builder, &mut Types)) -> (Module, FunctionId) {
    let mut module = Module::default();
    let word = module.types.int(32, false);
    let signature = Signature { params: vec![Param::new("a", word), Param::new("n", word)], result: word };
    let id = module.declare("f", signature, None);
    let mut builder = Builder::new(&module, id);
    build(&mut builder, &mut module.types);
    builder.finish(&mut module);
    (module, id)
}

/// `while a < n { a += a } a`, with a variable that the loop never changes.
fn doubling() -> (Module, FunctionId) {
    function(|b, types| {
        let word = types.int(32, false);
        let [a, n] = [("a", 0), ("n", 1)].map(|(name, at)| {
            let variable = b.variable(Some(name), word);
            b.set(variable, b.params()[at]);
            variable
        });
        let (header, body, exit) = (b.loop_header(), b.block(), b.block());
        b.jump(header);
        b.switch_to(header);
        let operands = [b.get(a), b.get(n)];
        let less = b.emit(Op::Compare(Compare::Ult), &operands, types.bool());
        b.branch(less, body, exit);
        b.switch_to(body);
        let old = b.get(a);
        let sum = b.emit(Op::Binary(Binary::Add), &[old, old], word);
        b.set(a, sum);
        b.jump(header);
        b.switch_to(exit);
        let result = b.get(a);
        b.ret(result);
    })
}

fn problem(build: impl FnOnce(&mut Builder, &mut Types)) -> String {
    function(build).0.verify().unwrap_err().problem
}

#[test]
fn only_a_variable_that_changes_becomes_a_block_parameter() {
    let (module, id) = doubling();
    module.verify().unwrap();
    let text = module.print(id);
    assert!(text.contains("b1(a.2: u32):\n    v3: bool = ult a.2, n.1\n"), "{text}");
    assert!(text.contains(": u32 = add a.2, a.2\n    jump b1(a."), "{text}");
}

#[test]
fn a_loop_lists_what_outlives_it() {
    let (module, id) = doubling();
    let cfg = Cfg::new(&module.functions[id]);
    let found: Vec<&Loop> = cfg.loops.values().collect();
    assert!(cfg.reducible && found.len() == 1);
    assert_eq!(found[0].steps.len(), 2);
    assert_eq!(found[0].live_out, module.functions[id].blocks[found[0].header].params);
}

#[test]
fn the_graph_has_an_edge_for_each_jump() {
    let (module, id) = doubling();
    let dot = Module::dot(&[("doubling", &module, id)]);
    assert!(dot.contains("label = \"doubling\"") && dot.contains("label = \"then\""), "{dot}");
    assert_eq!(dot.matches(" -> ").count(), 5);
}

#[test]
fn a_use_must_be_dominated() {
    let found = problem(|b, types| {
        let (then, join) = (b.block(), b.block());
        let condition = b.constant(1, types.bool());
        b.branch(condition, then, join);
        b.switch_to(then);
        let one = b.constant(1, types.int(32, false));
        b.jump(join);
        b.switch_to(join);
        b.ret(one);
    });
    assert_eq!(found, "in b2, `return v3`: v3 is not defined on every path here");
}

#[test]
fn operands_and_results_must_agree() {
    let emitted = |op: Op, args: &'static [usize], bits: u32| {
        problem(|b, types| {
            let args: Vec<Value> = args.iter().map(|&at| b.params()[at]).collect();
            let value = b.emit(op, &args, types.int(bits, false));
            b.ret(value);
        })
    };
    assert!(emitted(Op::Binary(Binary::Add), &[0, 1], 8).ends_with("expected u8, found u32"));
    assert!(emitted(Op::Binary(Binary::Add), &[0], 32).ends_with("expected 2 operands, found 1"));
    assert!(emitted(Op::Compare(Compare::Eq), &[0, 1], 32).ends_with("as the result, expected bool, found u32"));
    assert!(emitted(Op::Const(1 << 32), &[], 32).ends_with("the constant is too wide"));
    assert!(emitted(Op::Field(0), &[0], 32).ends_with("expected a struct, found u32"));
    assert!(emitted(Op::Load, &[0], 32).ends_with("expected ptr, found u32"));
    assert!(emitted(Op::Call(FunctionId::from_index(0)), &[0], 32).ends_with("expected 2 operands, found 1"));
    assert_eq!(emitted(Op::Const(1), &[], 8), "in b0, `return v2`: expected u32, found u8");
}

#[test]
fn an_overflow_cannot_end_a_block() {
    assert!(problem(|b, _| b.fault(FaultKind::OverflowPanic, "overflow")).ends_with("cannot end a block"));
}

/// A block of a random program over two variables: it sets one from either, and branches on the lowest bit of that.
/// A target past the last block returns the first variable.
struct Sketch {
    assigned: usize,
    read: usize,
    targets: [usize; 2],
}

fn evaluate(program: &[Sketch], mut variables: [u32; 2]) -> Option<u32> {
    let mut at = 0;
    for _ in 0..200 {
        let Some(block) = program.get(at) else { return Some(variables[0]) };
        variables[block.assigned] = variables[block.read].wrapping_mul(3).wrapping_add(at as u32);
        at = block.targets[usize::from(variables[block.assigned] & 1 == 0)];
    }
    None
}

fn lower(program: &[Sketch], b: &mut Builder, types: &mut Types) {
    let word = types.int(32, false);
    let variables = [0, 1].map(|at| {
        let variable = b.variable(None, word);
        b.set(variable, b.params()[at]);
        variable
    });
    let blocks: Vec<Block> = (0..=program.len()).map(|_| b.block()).collect();
    b.jump(blocks[0]);
    for (at, sketch) in program.iter().enumerate().rev() {
        b.switch_to(blocks[at]);
        let operands = [b.get(variables[sketch.read]), b.constant(3, word)];
        let operands = [b.emit(Op::Binary(Binary::Mul), &operands, word), b.constant(at as u128, word)];
        let sum = b.emit(Op::Binary(Binary::Add), &operands, word);
        b.set(variables[sketch.assigned], sum);
        let is_odd = b.emit(Op::Resize { signed: false }, &[sum], types.bool());
        b.branch(is_odd, blocks[sketch.targets[0]], blocks[sketch.targets[1]]);
    }
    b.switch_to(blocks[program.len()]);
    let result = b.get(variables[0]);
    b.ret(result);
}

/// The blocks of some steps, with those of inner loops in their place.
fn flattened(cfg: &Cfg, steps: &[Step]) -> Vec<Block> {
    let blocks = |step: &Step| match *step {
        Step::Block(block) => vec![block],
        Step::Loop(id) => flattened(cfg, &cfg.loops[id].steps),
    };
    steps.iter().flat_map(blocks).collect()
}

#[test]
fn random_control_flow_keeps_its_meaning_and_its_order() {
    let (mut rng, mut compared) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..500 {
        let count = rng.usize(1..8);
        let mut sketch =
            |_| Sketch { assigned: rng.usize(..2), read: rng.usize(..2), targets: [0; 2].map(|_| rng.usize(..=count)) };
        let program: Vec<Sketch> = (0..count).map(&mut sketch).collect();
        let (module, id) = function(|b, types| lower(&program, b, types));
        module.verify().unwrap();
        let inputs = [rng.u32(..), rng.u32(..)];
        if let Some(expected) = evaluate(&program, inputs) {
            let (arguments, settings) =
                (inputs.map(|input| Datum::Bits(input.into())), Settings::new(Semantics::default(), 100_000));
            assert_eq!(
                Interpreter::new(&module).call(id, &arguments, settings).outcome,
                Outcome::Returns(Datum::Bits(expected.into())),
                "{module}"
            );
            compared += 1;
        }
        let cfg = Cfg::new(&module.functions[id]);
        let order = flattened(&cfg, &cfg.steps);
        let position = |block| order.iter().position(|&listed| listed == block).unwrap();
        for (from, data) in module.functions[id].blocks.iter().filter(|_| cfg.reducible) {
            for &Edge { target, .. } in data.terminator.edges() {
                let repeats = cfg.loops.iter().any(|(id, found)| found.header == target && cfg.contains(id, from));
                assert!(position(from) < position(target) || repeats, "{module}");
            }
        }
    }
    assert!(compared > 100);
}
