//! Conjunction, disjunction and the bitwise operators, whose operands may be regrouped at will.

use super::Context;
use crate::bv::formula;
use crate::{BitVec, Op, Term, Terms};

/// How many operands are looked through.
const MAX_OPERANDS: usize = 24;

/// The sorted operands of a nest of `op`, with constants combined; `None` if there are too many.
fn operands(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Vec<Term>> {
    let dual = match op {
        Op::And => Some(Op::Or),
        Op::Or => Some(Op::And),
        _ => None,
    };
    let (mut operands, mut pending, mut constant) = (Vec::new(), args.to_vec(), None);
    while let Some(next) = pending.pop() {
        match (terms.op(next), terms.args(next)) {
            _ if operands.len() + pending.len() >= MAX_OPERANDS => return None,
            (inner, inner_args) if inner == op => pending.extend(inner_args),
            (Op::Not, &[inner]) if Some(terms.op(inner)) == dual => {
                pending.extend(terms.args(inner).to_vec().into_iter().map(|arg| terms.not(arg)));
            }
            (Op::BvNot, &[inner]) if op == Op::BvXor => {
                pending.extend([inner, terms.bv_const(BitVec::ones(terms.width(inner)))]);
            }
            (Op::Const(_), _) => constant = Some(constant.map_or(next, |earlier| terms.make(op, &[earlier, next]))),
            _ => operands.push(next),
        }
    }
    operands.sort_unstable();
    operands.extend(constant);
    Some(operands)
}

/// Repeated and opposite operands go, and the first term with each set of operands stands for the others.
pub(super) fn regroup(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let all = operands(terms, op, args)?;
    let runs = all.chunk_by(|a, b| a == b);
    let kept: Vec<Term> = runs.filter(|run| op != Op::BvXor || run.len() % 2 == 1).map(|run| run[0]).collect();
    let is_opposed =
        |&&term: &&Term| matches!(terms.op(term), Op::Not | Op::BvNot) && kept.contains(&terms.args(term)[0]);
    if let Some(&negation) = kept.iter().find(is_opposed) {
        let pair = [negation, terms.args(negation)[0]];
        return Some(match op {
            Op::BvAnd => terms.bv(terms.width(negation), 0),
            Op::BvOr => terms.bv_const(BitVec::ones(terms.width(negation))),
            _ => terms.make(op, &pair),
        });
    }
    if op.is_bit_vector() && (kept.len() <= 2 || (op == Op::BvXor && kept.len() < all.len())) {
        let chain = kept.into_iter().reduce(|a, b| terms.make(op, &[a, b]));
        return Some(chain.unwrap_or_else(|| terms.bv(terms.width(args[0]), 0)));
    }
    let term = terms.make(op, args);
    if op != Op::Or {
        return Some(*context.memo.by_operands.entry((op, kept)).or_insert(term));
    }
    // A disjunction is filed as the negation of a conjunction.
    let mut negations: Vec<Term> = kept.into_iter().map(|operand| terms.not(operand)).collect();
    negations.sort_unstable();
    let negation = terms.not(term);
    Some(terms.not(*context.memo.by_operands.entry((Op::And, negations)).or_insert(negation)))
}

/// `x ^ y = x ^ z` is `y = z`, and `x ^ y = 0` is `x = y`.
pub(super) fn equal_xor(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    args.iter().find(|&&arg| terms.op(arg) == Op::BvXor)?;
    let all = operands(terms, Op::BvXor, args)?;
    let is_zero = |term: Term| terms.as_bv(term).is_some_and(BitVec::is_zero);
    let runs = all.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1 && !is_zero(run[0]));
    match runs.map(|run| run[0]).collect::<Vec<_>>()[..] {
        [] => Some(Term::TRUE),
        [a] => Some(formula!(terms, (eq a { terms.bv(terms.width(a), 0) }))),
        [a, b] => Some(terms.eq(a, b)),
        _ => None,
    }
}
