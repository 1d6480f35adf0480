//! Words as rows of slices and constants. Shifts, rotations and masks by constants only move bits, so they all become
//! the same joins of slices.

use dashu_int::UBig;

use super::Context;
use crate::bv::formula;
use crate::{BitVec, Op, Term, Terms};

/// A word of more pieces than this is left whole.
const MAX_PIECES: usize = 16;

/// The pieces of `term`, lowest first.
fn pieces(terms: &mut Terms, term: Term) -> Vec<Term> {
    let (mut pieces, mut pending) = (Vec::new(), vec![term]);
    while let Some(next) = pending.pop() {
        match (terms.op(next), terms.args(next)) {
            _ if pieces.len() + pending.len() >= MAX_PIECES => return vec![term],
            (Op::Concat, &[high, low]) => pending.extend([high, low]),
            (Op::ZeroExtend(more), &[low]) => pending.extend([terms.bv(more, 0), low]),
            _ => pieces.push(next),
        }
    }
    pieces
}

/// The word made of `pieces`, with neighbours merged.
fn join(terms: &mut Terms, pieces: impl IntoIterator<Item = Term>) -> Option<Term> {
    let mut merged: Vec<Term> = Vec::new();
    for piece in pieces {
        let mergeable = merged.pop_if(|&mut low| match (terms.op(piece), terms.op(low)) {
            (Op::Const(_), Op::Const(_)) => true,
            (Op::Extract(_, above), Op::Extract(below, _)) => {
                above == below + 1 && terms.args(piece) == terms.args(low)
            }
            _ => false,
        });
        merged.push(mergeable.map_or(piece, |low| terms.concat(piece, low)));
    }
    merged.into_iter().reduce(|low, high| match terms.as_bv(high) {
        Some(zeros) if zeros.is_zero() => terms.make(Op::ZeroExtend(zeros.width()), &[low]),
        _ => terms.concat(high, low),
    })
}

/// The positions at which the pieces of `term` end.
fn edges(terms: &mut Terms, term: Term) -> Vec<u32> {
    let widths = pieces(terms, term).into_iter().map(|piece| terms.width(piece));
    widths.scan(0, |end, width| Some(std::mem::replace(end, *end + width) + width)).collect()
}

/// Both operands cut at `edges`, as pairs of slices.
fn cut(terms: &mut Terms, args: &[Term], mut edges: Vec<u32>) -> Vec<[Term; 2]> {
    edges.push(0);
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|range| [args[0], args[1]].map(|arg| terms.extract(arg, range[1] - 1, range[0]))).collect()
}

/// Nested joins, and slices across them, are flattened.
pub(super) fn regroup_slices(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let pieces = match (op, terms.op(args[0])) {
        (Op::Extract(high, low), Op::SignExtend(_)) => {
            let narrow = terms.args(args[0])[0];
            let top = terms.width(narrow) - 1;
            let slice = terms.extract(narrow, top, low.min(top));
            return Some(terms.resize(slice, high - low + 1, true));
        }
        (Op::Extract(high, low), _) => {
            let inner = edges(terms, args[0]).into_iter().filter(|&edge| low < edge && edge <= high);
            let edges: Vec<u32> = [low].into_iter().chain(inner).chain([high + 1]).collect();
            edges.windows(2).map(|range| terms.extract(args[0], range[1] - 1, range[0])).collect()
        }
        _ => {
            let term = terms.make(op, args);
            pieces(terms, term)
        }
    };
    join(terms, pieces)
}

/// Shifts by a constant, and products, quotients and remainders with a power of two.
pub(super) fn shift_as_slices(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    let (word, width, constant) = (args[0], terms.width(args[0]), terms.as_bv(args[1])?);
    let amount = match op {
        Op::BvShl | Op::BvLshr => constant.to_shift(),
        Op::BvAshr => constant.to_shift().min(width - 1),
        Op::BvMul | Op::BvUdiv | Op::BvUrem => constant.exact_log2()?,
        _ => return None,
    };
    if amount == if op == Op::BvUrem { 0 } else { width } {
        return Some(terms.bv(width, 0));
    }
    let kept = match op {
        _ if amount == 0 => word,
        Op::BvShl | Op::BvMul => {
            formula!(terms, (concat ([Extract(width - 1 - amount, 0)] word) { terms.bv(amount, 0) }))
        }
        Op::BvUrem => terms.extract(word, amount - 1, 0),
        _ => terms.extract(word, width - 1, amount),
    };
    Some(terms.resize(kept, width, op == Op::BvAshr))
}

/// A bitwise operator goes piece by piece when a plain constant settles all pieces but one; so does a sum with no
/// carries.
pub(super) fn combine_slices(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let op = match op {
        Op::BvAdd if (&context.facts(args[0]).may & &context.facts(args[1]).may).is_zero() => Op::BvOr,
        Op::BvAnd | Op::BvOr | Op::BvXor => op,
        _ => return None,
    };
    let terms = &mut *context.terms;
    let mut edges = [edges(terms, args[0]), edges(terms, args[1])].concat();
    if let Some(mask) = terms.as_bv(args[1]).filter(|_| op != Op::BvXor && edges.len() <= MAX_PIECES / 2) {
        let runs = (1..mask.width()).filter(|&at| mask.bit(at) != mask.bit(at - 1));
        let runs: Vec<u32> = runs.take(MAX_PIECES / 2).collect();
        edges.extend(if runs.len() < MAX_PIECES / 2 { runs } else { Vec::new() });
    }
    let pairs = cut(terms, args, edges);
    let is_plain = |&piece: &Term| terms.as_bv(piece).is_some_and(|bits| bits.is_zero() || bits.is_ones());
    let unsettled = pairs.iter().filter(|pair| !pair.iter().any(is_plain)).count();
    if unsettled > 1 || pairs.len() > MAX_PIECES {
        return None;
    }
    let combined: Vec<Term> = pairs.iter().map(|pair| terms.make(op, pair)).collect();
    join(terms, combined)
}

/// A mask that changes no bit that can vary does nothing, and `x ^ ~0` is `~x`.
pub(super) fn idle_mask(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let covers = |outer: &UBig, inner: &UBig| outer & inner == *inner;
    let (a, b) = (context.facts(args[0]), context.facts(args[1]));
    match op {
        Op::BvXor => context.terms.as_bv(args[1]).is_some_and(BitVec::is_ones).then(|| context.terms.bv_not(args[0])),
        _ if covers(&b.must, &a.may) => Some(args[usize::from(op == Op::BvOr)]),
        _ if covers(&a.must, &b.may) => Some(args[usize::from(op == Op::BvAnd)]),
        _ => None,
    }
}

/// Two words are equal piece by piece, as far as their pieces line up; a constant lines up with any.
pub(super) fn equal_slices(context: &mut Context, _: Op, args: &[Term]) -> Option<Term> {
    let terms = &mut *context.terms;
    if let (Op::SignExtend(_), Op::SignExtend(_) | Op::Const(_)) | (Op::Const(_), Op::SignExtend(_)) =
        (terms.op(args[0]), terms.op(args[1]))
    {
        let narrow = args.iter().filter_map(|&arg| terms.args(arg).first()).map(|&arg| terms.width(arg)).max()?;
        let fits = |value: &BitVec| value.extract(narrow - 1, 0).to_signed() == value.to_signed();
        let possible = args.iter().all(|&arg| terms.as_bv(arg).is_none_or(fits));
        let [a, b] = [args[0], args[1]].map(|arg| terms.extract(arg, narrow - 1, 0));
        return Some(if possible { terms.eq(a, b) } else { Term::FALSE });
    }
    let (a, b) = (edges(terms, args[0]), edges(terms, args[1]));
    let both_extended = args.iter().all(|&arg| matches!(terms.op(arg), Op::ZeroExtend(_)));
    let edges = match () {
        () if args.iter().any(|&arg| terms.value(arg).is_some()) => [a, b].concat(),
        () if both_extended => {
            vec![terms.width(terms.args(args[0])[0]).max(terms.width(terms.args(args[1])[0])), terms.width(args[0])]
        }
        () => a.into_iter().filter(|edge| b.contains(edge)).collect(),
    };
    let equalities: Vec<Term> = cut(terms, args, edges).into_iter().map(|[a, b]| terms.eq(a, b)).collect();
    Some(terms.and_all(&equalities))
}
