//! Rules for arrays, where indices are plainly equal or plainly different.

use super::{are_distinct, bit_vec};
use crate::{Op, Term, Terms};

/// How many writes one read looks through, so that building a long chain with many reads stays linear.
const MAX_SKIPPED_WRITES: usize = 4096;

pub(super) fn simplify(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    match (op, args) {
        (Op::Select, &[array, index]) => select(terms, array, index),
        // a[i := a[i]] = a
        (Op::Store, &[array, index, value]) if terms.op(value) == Op::Select && terms.args(value) == [array, index] => {
            Some(array)
        }
        (Op::Store, &[array, index, value]) => match (terms.op(array), terms.args(array)) {
            // a[i := x][i := y] = a[i := y]
            (Op::Store, &[inner, earlier, _]) if earlier == index => Some(terms.store(inner, index, value)),
            (Op::ConstArray(_), &[default]) if default == value => Some(array),
            _ => None,
        },
        (Op::Splice, &[target, start, source, from, length]) => {
            let copies_itself = target == source && (start == from || matches!(terms.op(target), Op::ConstArray(_)));
            (copies_itself || terms.as_bv(length)?.is_zero()).then_some(target)
        }
        _ => None,
    }
}

fn select(terms: &mut Terms, mut array: Term, mut index: Term) -> Option<Term> {
    for _ in 0..MAX_SKIPPED_WRITES {
        match (terms.op(array), terms.args(array)) {
            (Op::ConstArray(_), &[value]) => return Some(value),
            (Op::Store, &[_, written, value]) if written == index => return Some(value),
            (Op::Store, &[inner, written, _]) if are_distinct(terms, written, index) => array = inner,
            (Op::Splice, &[target, start, source, from, length]) => {
                let (Some(offset), Some(length)) = (bit_vec::difference(terms, index, start), terms.as_bv(length))
                else {
                    break;
                };
                if offset < *length {
                    let offset = terms.bv_const(offset);
                    (array, index) = (source, terms.bv_add(from, offset));
                } else {
                    array = target;
                }
            }
            _ => break,
        }
    }
    let element = terms.array_parts(terms.sort(array))?.1;
    Some(terms.intern(Op::Select, &[array, index], element))
}
