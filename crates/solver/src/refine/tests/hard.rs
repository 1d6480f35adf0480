//! Identities at full width on which bit-blasting alone takes seconds to years. Work is bounded by conflicts, not time.

use crate::bv::formula;
use crate::{Answer, Means, Options, Solver, Term, Terms};

const MAX_CONFLICTS: u64 = 12_000;

#[track_caller]
fn answer(terms: &mut Terms, claim: Term) -> (Answer, Means) {
    let mut solver = Solver::new(Options::default());
    solver.assert(terms.not(claim));
    let answer = solver.check(terms, &[], None);
    assert!(solver.stats().conflicts <= MAX_CONFLICTS, "{:?}", solver.stats());
    (answer, solver.means())
}

#[track_caller]
fn prove(terms: &mut Terms, claim: Term) -> Means {
    let (answer, means) = answer(terms, claim);
    assert!(matches!(answer, Answer::Unsat), "{answer:?}");
    means
}

fn words<const N: usize>(terms: &mut Terms, width: u32) -> [Term; N] {
    std::array::from_fn(|at| terms.bv_var(&format!("x{at}"), width))
}

fn numbers<const N: usize>(terms: &mut Terms, width: u32, values: [u128; N]) -> [Term; N] {
    values.map(|value| terms.bv(width, value))
}

/// That `n * multiplier >> shift`, at twice the width, is `n / divisor`.
fn reciprocal(t: &mut Terms, width: u32, divisor: u128, multiplier: u128, shift: u128) -> Term {
    let ([n], [divisor]) = (words(t, width), numbers(t, width, [divisor]));
    let [multiplier, shift] = numbers(t, 2 * width, [multiplier, shift]);
    formula!(t, (eq ([BvUdiv] n divisor) ([Extract(width - 1, 0)] ([BvLshr] (bv_mul ([ZeroExtend(width)] n) multiplier) shift))))
}

#[test]
fn division_by_reciprocals() {
    let t = &mut Terms::new();
    for (width, divisor, multiplier, shift) in
        [(32, 10, 0xCCCC_CCCD, 35), (32, 1000, 274_877_907, 38), (64, 3, 0xAAAA_AAAA_AAAA_AAAB, 65)]
    {
        let claim = reciprocal(t, width, divisor, multiplier, shift);
        prove(t, claim);
    }
    let imprecise = reciprocal(t, 32, 1000, 4_294_968, 32);
    assert!(matches!(answer(t, imprecise).0, Answer::Sat(_)));
}

#[test]
fn nested_divisions() {
    for width in [32, 64] {
        let t = &mut Terms::new();
        let ([total], [hours, minute, hour, day]) = (words(t, width), numbers(t, width, [24, 60, 3600, 86_400]));
        let (today, minutes) = (formula!(t, ([BvUrem] total day)), formula!(t, ([BvUdiv] total minute)));
        let claim = formula!(t, (all
            (eq ([BvUdiv] today hour) ([BvUrem] ([BvUdiv] minutes minute) hours))
            (eq ([BvUdiv] ([BvUrem] today hour) minute) (bv_sub minutes (bv_mul ([BvUdiv] minutes minute) minute)))
            (not ([BvUsubo] total (bv_mul minutes minute)))
            (eq ([BvUrem] today minute) (bv_sub total (bv_mul minutes minute)))));
        assert_eq!(prove(t, claim), Means::Algebraic);
    }
}

#[test]
fn leap_years_by_masks() {
    let t = &mut Terms::new();
    let ([year], [zero, three, fifteen]) = (words(t, 32), numbers(t, 32, [0, 3, 15]));
    let [by_4, by_25, by_100, by_400] =
        numbers(t, 32, [4, 25, 100, 400]).map(|n| formula!(t, (eq ([BvSrem] year n) zero)));
    let claim =
        formula!(t, (eq (or by_400 (and by_4 (not by_100))) (eq (bv_and year ([Ite] by_25 fifteen three)) zero)));
    prove(t, claim);
}

#[test]
fn counting_bits_in_parallel() {
    for width in [32, 64] {
        let t = &mut Terms::new();
        let ([x], [zero, one, two, four, top]) =
            (words(t, width), numbers(t, width, [0, 1, 2, 4, u128::from(width) - 8]));
        let [pairs, nibbles, bytes, ones] = numbers(t, width, [3, 5, 17, 255].map(|divisor| u128::MAX / divisor));
        let a = formula!(t, (bv_sub x (bv_and ([BvLshr] x one) pairs)));
        let b = formula!(t, (bv_add (bv_and a nibbles) (bv_and ([BvLshr] a two) nibbles)));
        let parallel = formula!(t, ([BvLshr] (bv_mul (bv_and (bv_add b ([BvLshr] b four)) bytes) ones) top));
        let serial = (0..width)
            .fold(zero, |sum, at| formula!(t, (bv_add sum (bv_and ([BvLshr] x { t.bv(width, at.into()) }) one))));
        let claim = formula!(t, (and (eq parallel serial) (eq serial ([BvPopcount] x))));
        prove(t, claim);
    }
}

#[test]
fn ring_identities_and_commuted_overflow() {
    let t = &mut Terms::new();
    let [a, b, c, d] = words(t, 64);
    let claim = formula!(t, (all
        (eq (bv_sub (bv_mul c (bv_add a b)) (bv_mul b (bv_add c d))) (bv_sub (bv_mul a c) (bv_mul b d)))
        (eq (bv_mul (bv_add (bv_mul a d) b) d) (bv_add (bv_mul (bv_mul d d) a) (bv_mul d b)))
        (eq ([BvSmulo] (bv_mul a b) c) ([BvSmulo] c (bv_mul b a)))));
    assert_eq!(prove(t, claim), Means::Algebraic);
}

#[test]
fn rounding_quotients_up() {
    let t = &mut Terms::new();
    let ([a, b], [zero, one]) = (words(t, 64), numbers(t, 64, [0, 1]));
    let up = formula!(t, (bv_add ([BvUdiv] a b) ([Ite] (ult zero ([BvUrem] a b)) one zero)));
    let claims = [
        formula!(t, (any (eq b zero) (eq ([BvUrem] a b) zero) (not ([BvUaddo] ([BvUdiv] a b) one)))),
        formula!(t, (any (eq b zero) ([BvUaddo] a (bv_sub b one)) (eq up ([BvUdiv] (bv_add a (bv_sub b one)) b)))),
        formula!(t, (any (eq b zero) (eq a zero) (eq up (bv_add ([BvUdiv] (bv_sub a one) b) one)))),
    ];
    claims.into_iter().for_each(|claim| _ = prove(t, claim));
}

#[test]
fn euclidean_remainders() {
    let t = &mut Terms::new();
    let ([a, b], [zero, seven]) = (words(t, 64), numbers(t, 64, [0, 7]));
    for divisor in [seven, b] {
        let r = formula!(t, ([BvSrem] a divisor));
        let twice = formula!(t, (eq ([BvSrem] (bv_add r divisor) divisor) ([Ite] (slt r zero) (bv_add r divisor) r)));
        let claim = formula!(t, (any (sle divisor zero) ([BvSaddo] r divisor) twice));
        prove(t, claim);
    }
}

#[test]
fn overflow_tests_by_widening_and_by_division() {
    let t = &mut Terms::new();
    let ([a, b], [zero]) = (words(t, 64), numbers(t, 64, [0]));
    let overflows = formula!(t, ([BvUmulo] a b));
    let claims = [
        formula!(t, (eq overflows (ne zero ([Extract(127, 64)] (bv_mul ([ZeroExtend(64)] a) ([ZeroExtend(64)] b)))))),
        formula!(t, (eq overflows (and (ne b zero) (ult ([BvUdiv] (bv_not zero) b) a)))),
        formula!(t, (any overflows (eq b zero) (eq a ([BvUdiv] (bv_mul a b) b)))),
    ];
    claims.into_iter().for_each(|claim| _ = prove(t, claim));
}

#[test]
fn an_index_into_a_grid_is_in_bounds() {
    let t = &mut Terms::new();
    let [x, y, width, height] = words(t, 64);
    let inside = formula!(t, (all (ult x width) (ult y height) (not ([BvUmulo] width height))));
    let claim = formula!(t, (implies inside (ult (bv_add (bv_mul y width) x) (bv_mul width height))));
    prove(t, claim);
}

#[test]
fn a_ring_identity_that_holds_in_one_branch() {
    let t = &mut Terms::new();
    let [a, b, c, d, key] = words(t, 64);
    let mixed = |t: &mut Terms, product: Term| formula!(t, (bv_xor product key));
    let picked = formula!(t, ([Ite] (ult key a) (bv_add b c) (bv_xor b c)));
    let (old, new) = (formula!(t, (bv_mul a picked)), formula!(t, (bv_add (bv_mul d b) (bv_mul c d))));
    let claim = formula!(t, (eq (all (ult key a) (eq a d)) (all (ult key a) (eq a d) (eq { mixed(t, old) } { mixed(t, new) }))));
    prove(t, claim);
}

#[test]
fn a_positive_cube_has_a_positive_root() {
    let t = &mut Terms::new();
    let ([x], [zero]) = (words(t, 32), numbers(t, 32, [0]));
    let square = t.bv_mul(x, x);
    let claim = formula!(t, (any ([BvSmulo] x x) ([BvSmulo] square x) (eq (slt zero x) (slt zero (bv_mul square x)))));
    prove(t, claim);
}

#[test]
fn one_more_step_of_a_triangular_number() {
    let t = &mut Terms::new();
    let ([steps, level], [one]) = (words(t, 32), numbers(t, 32, [1]));
    let next = t.bv_add(steps, one);
    let is_next = formula!(t, (all (ult steps next) (ule next level) (ule level next)));
    let [one, two] = numbers(t, 64, [1, 2]);
    let [steps, level] = [steps, level].map(|word| t.resize(word, 64, false));
    let [before, after] = [steps, level].map(|n| formula!(t, ([BvUdiv] (bv_mul n (bv_add n one)) two)));
    let claim = formula!(t, (implies is_next (eq after (bv_add before (bv_add steps one)))));
    prove(t, claim);
}

#[test]
fn newtons_iteration_inverts_odd_words() {
    let t = &mut Terms::new();
    let ([a], [one, two]) = (words(t, 16), numbers(t, 16, [1, 2]));
    let inverse = (0..16).fold(one, |x, _| formula!(t, (bv_mul x (bv_sub two (bv_mul a x)))));
    let claim = formula!(t, (implies (eq (bv_and a one) one) (eq (bv_mul a inverse) one)));
    prove(t, claim);
}

#[test]
fn a_bit_trick_under_many_products() {
    let t = &mut Terms::new();
    let [seed, key] = words(t, 64);
    let round = |t: &mut Terms, mixed: Term| formula!(t, (bv_mul mixed { t.rotate_left(mixed, 17) }));
    let (mut old, mut new) = (seed, seed);
    for _ in 0..20 {
        let mixed = [t.bv_xor(old, key), formula!(t, (bv_sub (bv_or new key) (bv_and new key)))];
        [old, new] = mixed.map(|mixed| round(t, mixed));
    }
    let claim = t.eq(old, new);
    prove(t, claim);
}
