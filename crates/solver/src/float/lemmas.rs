//! Cheap facts about float arithmetic: which results are NaN, their signs, special operands, and the order that
//! rounding keeps. Each holds in every rounding mode.

use crate::bv::{Application, Lemma, formula};
use crate::{Float, FloatFormat, Op, SortKind, Term, Terms};

pub(crate) fn lemmas_for(op: Op) -> &'static [Lemma] {
    match op {
        Op::FpAdd => &[
            Lemma { name: "a sum with NaN, infinity or zero", state: sum_specials },
            Lemma { name: "the order of a sum", state: sum_order },
            Lemma { name: "the exponent of a sum", state: sum_exponent },
        ],
        Op::FpMul => &[
            Lemma { name: "a product with NaN, infinity or zero, and its sign", state: product_specials },
            Lemma { name: "the size of a product", state: product_size },
            Lemma { name: "the exponent of a product", state: scaled_exponent },
        ],
        Op::FpDiv => &[
            Lemma { name: "a quotient with NaN, infinity or zero, and its sign", state: quotient_specials },
            Lemma { name: "the size of a quotient", state: quotient_size },
            Lemma { name: "the exponent of a quotient", state: scaled_exponent },
        ],
        Op::FpSqrt => &[Lemma { name: "the class and size of a square root", state: root }],
        Op::FpToFp(_) | Op::FpRoundToIntegral => &[Lemma { name: "rounding keeps class and sign", state: rounding }],
        Op::FpFromSigned(_) | Op::FpFromUnsigned(_) => {
            &[Lemma { name: "an integer's sign as a float", state: integer }]
        }
        _ => &[],
    }
}

fn format_of(terms: &Terms, float: Term) -> FloatFormat {
    let SortKind::Float(format) = terms.kind(terms.sort(float)) else { unreachable!("the operator takes floats") };
    format
}

fn one_like(terms: &mut Terms, float: Term) -> Term {
    terms.float(Float::nearest(format_of(terms, float), 1, 0))
}

/// The biased exponents of the result, of the operands and of 1.0, and the number one, all with room for a signed sum.
fn exponents(terms: &mut Terms, Application { result, a, b }: Application) -> ([Term; 4], Term) {
    let format = format_of(terms, result);
    let (high, low) = (format.width() - 2, format.significand - 1);
    let floats = [result, a, b, one_like(terms, a)];
    let exponents = floats.map(|float| formula!(terms, ([ZeroExtend(2)] ([Extract(high, low)] ([FpToBits] float)))));
    (exponents, terms.bv(format.exponent + 2, 1))
}

/// The exponent is at most one above the greater, and at most one below it unless the operands are close.
fn sum_exponent(terms: &mut Terms, it: Application) -> Term {
    let ([result, a, b, _], one) = exponents(terms, it);
    let (greater, lesser) = (formula!(terms, ([Ite] (ult a b) b a)), formula!(terms, ([Ite] (ult a b) a b)));
    formula!(terms, (and
        (ule result (bv_add greater one))
        (implies (ult (bv_add lesser one) greater) (ule greater (bv_add result one)))))
}

/// Exponents add or subtract, to within one, as far as the range of the format goes.
fn scaled_exponent(terms: &mut Terms, it: Application) -> Term {
    let ([result, a, b, bias], one) = exponents(terms, it);
    let least = match terms.op(it.result) {
        Op::FpMul => formula!(terms, (bv_sub (bv_add a b) bias)),
        _ => formula!(terms, (bv_sub (bv_add (bv_sub a b) bias) one)),
    };
    formula!(terms, (implies (and ([FpIsNormal] { it.a }) ([FpIsNormal] { it.b })) (and
        (or (sle least result) (sle (bv_add bias bias) result))
        (or (sle result (bv_add least one)) (sle result one)))))
}

fn sum_specials(terms: &mut Terms, it: Application) -> Term {
    let Application { result, a, b } = it;
    let invalid = formula!(terms, (any ([FpIsNan] a) ([FpIsNan] b) (and ([FpIsInfinite] a) (eq a ([FpNeg] b)))));
    let [left, right] = [it, it.swapped()].map(|Application { a, b, .. }| {
        formula!(terms, (implies (or ([FpIsInfinite] a) (and ([FpIsZero] b) (not ([FpIsZero] a)))) (eq result a)))
    });
    formula!(terms, ([Ite] invalid ([FpIsNan] result) (all left right
        (not ([FpIsNan] result))
        (eq ([FpIsZero] result) ([FpEq] a ([FpNeg] b)))
        (implies (eq ([FpIsNegative] a) ([FpIsNegative] b)) (eq ([FpIsNegative] result) ([FpIsNegative] a))))))
}

fn sum_order(terms: &mut Terms, it: Application) -> Term {
    let Application { result, a, b } = it;
    let [left, right] = [it, it.swapped()].map(
        |Application { a, b, .. }| formula!(terms, ([Ite] ([FpIsNegative] b) ([FpLe] result a) ([FpLe] a result))),
    );
    let sign = formula!(terms, (or ([FpIsZero] result) (eq ([FpIsNegative] result) ([FpLt] a ([FpNeg] b)))));
    formula!(terms, (or ([FpIsNan] result) (all left right sign)))
}

/// NaN exactly when `invalid`; otherwise the signs multiply, and the result is infinite or zero when it must be.
fn scaling(terms: &mut Terms, Application { result, a, b }: Application, [invalid, infinite, zero]: [Term; 3]) -> Term {
    formula!(terms, ([Ite] (any invalid ([FpIsNan] a) ([FpIsNan] b)) ([FpIsNan] result) (all
        (not ([FpIsNan] result))
        (eq ([FpIsNegative] result) (ne ([FpIsNegative] a) ([FpIsNegative] b)))
        (implies infinite ([FpIsInfinite] result))
        (implies zero ([FpIsZero] result)))))
}

fn product_specials(terms: &mut Terms, it @ Application { a, b, .. }: Application) -> Term {
    let infinite = formula!(terms, (or ([FpIsInfinite] a) ([FpIsInfinite] b)));
    let zero = formula!(terms, (or ([FpIsZero] a) ([FpIsZero] b)));
    let invalid = terms.and(infinite, zero);
    scaling(terms, it, [invalid, infinite, zero])
}

fn quotient_specials(terms: &mut Terms, it @ Application { a, b, .. }: Application) -> Term {
    let infinite = formula!(terms, (or ([FpIsInfinite] a) ([FpIsZero] b)));
    let zero = formula!(terms, (or ([FpIsZero] a) ([FpIsInfinite] b)));
    let invalid = terms.and(infinite, zero);
    scaling(terms, it, [invalid, infinite, zero])
}

/// In absolute values: `a <= b` implies `c <= d`, and `b <= a` implies `d <= c`.
fn same_order(terms: &mut Terms, floats: [Term; 4]) -> Term {
    let [a, b, c, d] = floats.map(|float| terms.make(Op::FpAbs, &[float]));
    formula!(terms, (and (implies ([FpLe] a b) ([FpLe] c d)) (implies ([FpLe] b a) ([FpLe] d c))))
}

fn product_size(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let one = one_like(terms, a);
    let orders = [same_order(terms, [a, one, result, b]), same_order(terms, [b, one, result, a])];
    formula!(terms, (or ([FpIsNan] result) { terms.and_all(&orders) }))
}

fn quotient_size(terms: &mut Terms, Application { result, a, b }: Application) -> Term {
    let one = one_like(terms, a);
    let orders = [same_order(terms, [a, b, result, one]), same_order(terms, [one, b, result, a])];
    formula!(terms, (or ([FpIsNan] result) { terms.and_all(&orders) }))
}

fn root(terms: &mut Terms, Application { result, a, .. }: Application) -> Term {
    let one = one_like(terms, a);
    let orders = [same_order(terms, [a, one, result, one]), same_order(terms, [a, one, a, result])];
    formula!(terms, ([Ite] (or ([FpIsZero] a) (and ([FpIsInfinite] a) ([FpIsPositive] a))) (eq result a)
        ([Ite] ([FpIsPositive] a) (and ([FpIsPositive] result) { terms.and_all(&orders) }) ([FpIsNan] result))))
}

fn rounding(terms: &mut Terms, Application { result, a, .. }: Application) -> Term {
    formula!(terms, (all
        (eq ([FpIsNan] result) ([FpIsNan] a))
        (eq ([FpIsNegative] result) ([FpIsNegative] a))
        (implies ([FpIsInfinite] a) ([FpIsInfinite] result))
        (implies ([FpIsZero] a) ([FpIsZero] result))))
}

fn integer(terms: &mut Terms, Application { result, a, .. }: Application) -> Term {
    let (zero, one) = (terms.bv(terms.width(a), 0), one_like(terms, result));
    let negative = if matches!(terms.op(result), Op::FpFromSigned(_)) { terms.slt(a, zero) } else { Term::FALSE };
    formula!(terms, (and
        (eq ([FpIsNegative] result) negative)
        ([Ite] (eq a zero) ([FpIsZero] result) ([FpLe] one ([FpAbs] result)))))
}
