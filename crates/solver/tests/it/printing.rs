//! The standard SMT-LIB that stands for each extension means what the extension does.

use equiv_solver::{BitVec, Float, FloatFormat, Model, Op, Options, RoundingMode, Term, Terms};
use fastrand::Rng;

use crate::run;

const FORMAT: FloatFormat = FloatFormat { exponent: 3, significand: 5 };

/// Prints that `op` on variables that equal `constants` differs from its value on those, and expects `unsat`.
fn check(terms: &mut Terms, op: Op, constants: &[Term]) {
    // The names are reserved, alike, or in need of quotes.
    let names = ["a", "select", "a", "two words", "|"];
    let variables: Vec<Term> =
        constants.iter().zip(names).map(|(&constant, name)| terms.var(name, terms.sort(constant))).collect();
    let mut formulas: Vec<Term> = variables.iter().zip(constants).map(|(&a, &b)| terms.eq(a, b)).collect();
    let (mut open, mut closed) = (terms.make(op, &variables), terms.make(op, constants));
    if op == Op::Splice {
        (open, closed) = (terms.select(open, constants[3]), terms.select(closed, constants[3]));
    }
    let expected = terms.constant(terms.sort(closed), Model::new().eval(terms, closed));
    formulas.push(terms.ne(open, expected));
    let script = terms.to_smtlib(&formulas, "unsat");
    assert!(!script.contains(&format!("({} ", terms.show_op(op))) || op > Op::FpToBits, "{script}");
    // The axiom of a splice is outside the decided fragments, so it is instantiated here at the index that is read.
    let index = terms.show(*constants.get(3).unwrap_or(&expected));
    let script = script.replace("(forall ((i (_ BitVec 8)))", &format!("(let ((i {index}))"));
    assert_eq!(run(&script, Options::default()), "unsat\n", "{script}");
}

#[test]
fn extensions_are_printed_as_what_they_mean() {
    let (mut terms, mut random) = (Terms::new(), Rng::with_seed(3));
    for _ in 0..40 {
        let bits = [(); 3].map(|()| [0, 0x80, 0x70, 0xff, random.u8(..), random.u8(..)][random.usize(..6)]);
        let [a, b, c] = bits.map(|bits| terms.bv(8, bits.into()));
        let [x, y, _] = bits.map(|bits| terms.float(Float::from_bits(FORMAT, BitVec::new(8, bits.into()))));
        let mode = terms.rounding_mode([RoundingMode::TowardZero, RoundingMode::TowardPositive][random.usize(..2)]);
        let [target, source] = [a, b].map(|element| terms.const_array(terms.sort(a), element));
        let source = terms.store(source, c, c);
        for op in [Op::BvUaddo, Op::BvSaddo, Op::BvSsubo, Op::BvUmulo, Op::BvSmulo] {
            check(&mut terms, op, &[a, b]);
        }
        [Op::BvPopcount, Op::BvClz, Op::BvCtz].into_iter().for_each(|op| check(&mut terms, op, &[a]));
        [Op::FpMin, Op::FpMax].into_iter().for_each(|op| check(&mut terms, op, &[x, y]));
        [Op::FpToUbv(3), Op::FpToSbv(3), Op::FpToSbv(8)].into_iter().for_each(|op| check(&mut terms, op, &[mode, x]));
        check(&mut terms, Op::FpToBits, &[x]);
        check(&mut terms, Op::Splice, &[target, a, source, b, c]);
    }
}
