//! Rationals and array values against plain arithmetic and plain arrays.

use equiv_solver::{ArrayValue, BitVec, Model, Rational, Terms, Value};
use fastrand::Rng;

#[test]
fn rationals_obey_the_field_laws_across_the_word_boundary() {
    let mut random = Rng::with_seed(1);
    let mut whole =
        || Rational::from([random.i64(-9..10), random.i64(..), i64::MIN, i64::MAX, 1 << 32][random.usize(..5)]);
    let mut fraction =
        || Some(whole()).filter(|divisor| !divisor.is_zero()).map_or(Rational::ZERO, |divisor| &whole() / &divisor);
    for _ in 0..5000 {
        let (a, b, c) = (fraction(), fraction(), fraction());
        assert_eq!(&a * &(&b + &c), &(&a * &b) + &(&a * &c));
        assert_eq!(&(&a + &b) - &b, a);
        assert_eq!(a < b, (&a - &b).is_negative());
        assert!(b.is_zero() || &(&a * &b) / &b == a);
    }
    assert_eq!((&Rational::from(i64::MIN) * &Rational::from(i64::MIN)).to_string(), (1i128 << 126).to_string());
}

/// Stores in a random order over a random default, so that equal results show the form to be canonical.
fn array(cells: &[u128], random: &mut Rng) -> Value {
    let mut array = ArrayValue::new(BitVec::new(3, random.u128(..3)).into());
    let mut order: Vec<usize> = (0..cells.len()).collect();
    random.shuffle(&mut order);
    order.into_iter().for_each(|at| array.store(BitVec::new(3, at as u128).into(), BitVec::new(3, cells[at]).into()));
    Value::Array(array)
}

#[test]
fn a_splice_copies_a_range_that_may_wrap() {
    let (mut random, mut terms) = (Rng::with_seed(2), Terms::new());
    let cell = terms.bv_sort(3);
    let sort = terms.array_sort(cell, cell);
    let (target, source) = (terms.var("target", sort), terms.var("source", sort));
    for _ in 0..2000 {
        let [mut expected, copied] = [(); 2].map(|()| [(); 8].map(|()| random.u128(..3)));
        let mut model = Model::new();
        model.set(target, array(&expected, &mut random));
        model.set(source, array(&copied, &mut random));
        let numbers @ [start, from, length] = [(); 3].map(|()| random.usize(..8));
        (0..length).for_each(|offset| expected[(start + offset) % 8] = copied[(from + offset) % 8]);
        let [start, from, length] = numbers.map(|number| terms.bv(3, number as u128));
        let splice = terms.splice(target, start, source, from, length);
        assert_eq!(model.eval(&terms, splice), array(&expected, &mut random));
    }
}
