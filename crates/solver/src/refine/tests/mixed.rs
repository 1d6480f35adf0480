//! Words beside integers and reals.

use crate::bv::formula;
use crate::{Answer, Float, FloatFormat, Options, RoundingMode, Solver, Sort, Term, Terms};

#[track_caller]
fn is_satisfiable(terms: &mut Terms, formula: Term) -> bool {
    match Solver::new(Options::default()).check(terms, &[formula], None) {
        Answer::Sat(_) => true,
        Answer::Unsat => false,
        Answer::Unknown(reason) => panic!("{reason}: {}", terms.show(formula)),
    }
}

#[test]
fn words_and_integers_share_equalities() {
    let t = &mut Terms::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| t.bv_var(name, 8));
    let (f, n) = (t.function("f", &[t.sort(a)], Sort::INT), t.var("n", Sort::INT));
    let (one, two) = (t.bv(8, 1), t.bv(8, 2));
    let ascending = formula!(t, (all (lt ([Apply(f)] a) ([Apply(f)] b)) (lt ([Apply(f)] b) n) (eq n ([Apply(f)] c))));
    for (bound, expected) in [(one, false), (two, true)] {
        let formula = formula!(t, (all ascending (ule a bound) (ule b bound) (ule c bound)));
        assert_eq!(is_satisfiable(t, formula), expected);
    }
    let commuted = formula!(t, (lt ([Apply(f)] (bv_mul a b)) ([Apply(f)] (bv_mul b a))));
    assert!(!is_satisfiable(t, commuted));
}

#[test]
fn words_convert_to_and_from_integers() {
    let t = &mut Terms::new();
    let (a, n) = (t.bv_var("a", 6), t.var("n", Sort::INT));
    for (wanted, expected) in [(49, true), (50, false), (64, false)] {
        let square = formula!(t, (eq ([BvToNat] (bv_mul a a)) { t.int(wanted) }));
        assert_eq!(is_satisfiable(t, square), expected);
    }
    let wraps = formula!(t, (and (lt { t.int(100) } n) (eq ([IntToBv(6)] n) (bv_add a a))));
    assert!(is_satisfiable(t, wraps));
    let returns = formula!(t, (ne ([IntToBv(6)] ([BvToNat] a)) a));
    assert!(!is_satisfiable(t, returns));
}

#[test]
fn a_real_with_one_value_converts_to_a_float() {
    let t = &mut Terms::new();
    let (x, mode) = (t.var("x", Sort::REAL), t.rounding_mode(RoundingMode::NearestEven));
    let half = formula!(t, (eq (add x x) { t.number(Sort::REAL, 1.into()) }));
    for (scale, expected) in [(-1, true), (0, false)] {
        let float = t.float(Float::nearest(FloatFormat::F32, 1, scale));
        let formula = formula!(t, (and half ([FpEq] ([FpFromReal(FloatFormat::F32)] mode x) float)));
        assert_eq!(is_satisfiable(t, formula), expected);
    }
}
