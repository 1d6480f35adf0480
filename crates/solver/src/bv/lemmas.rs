//! Cheap facts about products, quotients and remainders, cheapest first. They are added one at a time, when a model
//! breaks them, in the hope that the operator's circuit will never be needed.

use super::{Application, Lemma, formula};
use crate::{BitVec, Op, Term, Terms};

/// A factor below two to this power needs only so many rows of the multiplier.
const SMALL_BITS: u32 = 4;

pub(crate) fn lemmas_for(op: Op) -> &'static [Lemma] {
    match op {
        Op::BvMul => &[
            Lemma { name: "a product with zero or one", state: product_units },
            Lemma { name: "the parity of a product", state: product_parity },
            Lemma { name: "a product with a power of two", state: |terms, it| both_ways(terms, it, product_shift) },
            Lemma { name: "a product with a small factor", state: |terms, it| both_ways(terms, it, product_small) },
            Lemma { name: "the bounds of a product", state: product_bounds },
        ],
        Op::BvUmulo => &[Lemma { name: "overflow, by leading zeros", state: unsigned_overflow }],
        Op::BvSmulo => &[Lemma { name: "overflow, by leading zeros", state: signed_overflow }],
        Op::BvUdiv => &[
            Lemma { name: "the bounds of a quotient", state: quotient_bounds },
            Lemma { name: "a quotient of zero or one", state: quotient_small },
            Lemma { name: "a quotient by a power of two", state: quotient_shift },
        ],
        Op::BvUrem => &[
            Lemma { name: "the bounds of a remainder", state: remainder_bounds },
            Lemma { name: "a remainder after at most one subtraction", state: remainder_small },
            Lemma { name: "a remainder by a power of two", state: remainder_mask },
        ],
        Op::BvSdiv => &[Lemma { name: "the sign and bounds of a quotient", state: signed_quotient }],
        Op::BvSrem => &[Lemma { name: "the sign and bounds of a remainder", state: signed_remainder }],
        _ => &[],
    }
}

fn both_ways(terms: &mut Terms, it: Application, state: fn(&mut Terms, Application) -> Term) -> Term {
    formula!(terms, (and { state(terms, it) } { state(terms, it.swapped()) }))
}

fn zero_and_one(terms: &mut Terms, like: Term) -> [Term; 2] {
    [0, 1].map(|value| terms.bv(terms.width(like), value))
}

fn is_power_of_two(terms: &mut Terms, a: Term) -> Term {
    let [zero, one] = zero_and_one(terms, a);
    formula!(terms, (and (ne a zero) (eq (bv_and a (bv_sub a one)) zero)))
}

fn magnitude(terms: &mut Terms, a: Term) -> Term {
    let [zero, _] = zero_and_one(terms, a);
    formula!(terms, ([Ite] (slt a zero) (bv_neg a) a))
}

/// Whether `a` and `b` together have at most, or at least, `width + excess` significant bits.
fn lengths_compare(terms: &mut Terms, a: Term, b: Term, excess: i32) -> (Term, Term) {
    let width = terms.width(a);
    let count = width.ilog2() + 3;
    let [a, b] = [a, b].map(|word| formula!(terms, ([BvClz] word)));
    let [a, b] = [a, b].map(|zeros| terms.resize(zeros, count, false));
    let limit = terms.bv_const(BitVec::from_signed(count, (i64::from(width) - i64::from(excess)).into()));
    (formula!(terms, (sle limit (bv_add a b))), formula!(terms, (sle (bv_add a b) limit)))
}

fn product_units(terms: &mut Terms, it: Application) -> Term {
    both_ways(terms, it, |terms, Application { result, a, b }| {
        let [zero, one] = zero_and_one(terms, a);
        formula!(terms, (all
            (implies (eq a zero) (eq result zero))
            (implies (eq a one) (eq result b))
            (implies (eq a (bv_neg one)) (eq result (bv_neg b)))))
    })
}

/// Odd times odd is odd, and a product has at least the trailing zeros of each factor.
fn product_parity(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    formula!(terms, (and
        (eq ([Extract(0, 0)] result) ([Extract(0, 0)] (bv_and a b)))
        (eq result (bv_and result (bv_and (bv_or a (bv_neg a)) (bv_or b (bv_neg b)))))))
}

fn product_shift(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    formula!(terms, (implies { is_power_of_two(terms, a) } (eq result ([BvShl] b ([BvCtz] a)))))
}

fn product_small(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let width = terms.width(a);
    let rows = SMALL_BITS.min(width - 1);
    let [zero, one] = zero_and_one(terms, a);
    let sum = (0..rows).fold(zero, |sum, row| {
        let row = terms.bv(width, row.into());
        formula!(terms, (bv_add sum ([Ite] (eq (bv_and ([BvLshr] a row) one) one) ([BvShl] b row) zero)))
    });
    formula!(terms, (implies (ult a { terms.bv(width, 1 << rows) }) (eq result sum)))
}

fn product_bounds(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [zero, _] = zero_and_one(terms, a);
    let (fits, _) = lengths_compare(terms, a, b, 0);
    formula!(terms, (implies (all fits (ne a zero) (ne b zero)) (and (ule a result) (ule b result))))
}

fn unsigned_overflow(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let ((short, _), (_, long)) = (lengths_compare(terms, a, b, 0), lengths_compare(terms, a, b, 2));
    let [_, one] = zero_and_one(terms, a);
    formula!(terms, (and (implies (any short (eq a one) (eq b one)) (not result)) (implies long result)))
}

fn signed_overflow(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [zero, one] = zero_and_one(terms, a);
    let units = formula!(terms, (any (eq a zero) (eq b zero) (eq a one) (eq b one)));
    let (a, b) = (magnitude(terms, a), magnitude(terms, b));
    let ((short, _), (_, long)) = (lengths_compare(terms, a, b, -1), lengths_compare(terms, a, b, 2));
    formula!(terms, (and (implies (or short units) (not result)) (implies long result)))
}

fn quotient_bounds(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [zero, one] = zero_and_one(terms, a);
    formula!(terms, (all
        (implies (eq b zero) (eq result (bv_not zero)))
        (implies (eq b one) (eq result a))
        (implies (ult one b) (ule result ([BvLshr] a one)))))
}

fn quotient_small(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [zero, one] = zero_and_one(terms, a);
    formula!(terms, (and (eq (ult a b) (eq result zero)) (eq (and (ule b a) (ult (bv_sub a b) b)) (eq result one))))
}

fn quotient_shift(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    formula!(terms, (implies { is_power_of_two(terms, b) } (eq result ([BvLshr] a ([BvCtz] b)))))
}

fn remainder_bounds(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [zero, _] = zero_and_one(terms, a);
    formula!(terms, (and (ule result a) ([Ite] (eq b zero) (eq result a) (ult result b))))
}

fn remainder_small(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    formula!(terms, ([Ite] (ult a b) (eq result a) (implies (ult (bv_sub a b) b) (eq result (bv_sub a b)))))
}

fn remainder_mask(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [_, one] = zero_and_one(terms, a);
    formula!(terms, (implies { is_power_of_two(terms, b) } (eq result (bv_and a (bv_sub b one)))))
}

fn signed_quotient(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [zero, one] = zero_and_one(terms, a);
    let size = formula!(terms, ([Ite] (eq (slt a zero) (slt b zero)) result (bv_neg result)));
    let unsigned = Application { result: size, a: magnitude(terms, a), b: magnitude(terms, b) };
    let bounds = quotient_bounds(terms, unsigned);
    formula!(terms, (and bounds (eq (ult { unsigned.a } { unsigned.b }) (ult size one))))
}

fn signed_remainder(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let [zero, _] = zero_and_one(terms, a);
    let size = formula!(terms, ([Ite] (slt a zero) (bv_neg result) result));
    let unsigned = Application { result: size, a: magnitude(terms, a), b: magnitude(terms, b) };
    formula!(terms, (and { remainder_bounds(terms, unsigned) } { remainder_small(terms, unsigned) }))
}
