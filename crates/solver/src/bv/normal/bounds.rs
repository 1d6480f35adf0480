//! Comparisons of two words as bounds on the integer gap between them.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::ring::Atom;
use super::{Context, Normalizer, is_bit_vector};
use crate::bv::polynomial::Polynomial;
use crate::{Op, Term, Terms};

/// A polynomial with no constant, and with a positive first coefficient.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Gap(Polynomial<Atom>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Below,
    AtLeast,
    Equal,
}

/// What a comparison says of a gap.
pub(crate) struct Bound {
    relation: Relation,
    pub limit: IBig,
}

impl Bound {
    pub(crate) fn holds_of(&self, gap: &IBig) -> bool {
        match self.relation {
            Relation::Below => *gap < self.limit,
            Relation::AtLeast => *gap >= self.limit,
            Relation::Equal => *gap == self.limit,
        }
    }

    pub(crate) fn distance(&self, other: &Bound) -> IBig {
        (&self.limit - &other.limit).abs()
    }

    /// Whether these are an equality and the bounds just on either side of it.
    pub(crate) fn pin_down(mut bounds: [&Bound; 3]) -> bool {
        bounds.sort_by_key(|bound| (bound.relation == Relation::Equal, &bound.limit));
        let [lower, upper, equal] = bounds;
        let kinds_fit = upper.relation != Relation::Equal && equal.relation == Relation::Equal;
        kinds_fit && lower.limit == equal.limit && upper.limit == &equal.limit + 1
    }
}

impl Normalizer {
    /// A comparison in normal form of two words that both vary, as a bound.
    pub(crate) fn as_bound(&mut self, terms: &mut Terms, comparison: Term) -> Option<(Gap, Bound)> {
        let (op, args) = (terms.op(comparison), <[Term; 2]>::try_from(terms.args(comparison)).ok()?);
        Context { terms, memo: self, depth: 0 }.bound(op, &args)
    }
}

impl Context<'_> {
    fn bound(&mut self, op: Op, args: &[Term]) -> Option<(Gap, Bound)> {
        let varies = |&arg: &Term| is_bit_vector(self.terms, arg) && self.terms.value(arg).is_none();
        if !matches!(op, Op::BvUlt | Op::BvSlt | Op::Eq) || !args.iter().all(varies) {
            return None;
        }
        let difference = self.exact(args[0], op == Op::BvSlt).subtract(&self.exact(args[1], op == Op::BvSlt));
        let (constant, summands) = difference.split();
        let is_flipped = summands.first()?.1 < IBig::ZERO;
        let gap = difference.plus(-&constant).scaled(&if is_flipped { IBig::NEG_ONE } else { IBig::ONE });
        let (relation, limit) = match (op, is_flipped) {
            (Op::Eq, false) => (Relation::Equal, -constant),
            (Op::Eq, true) => (Relation::Equal, constant),
            (_, false) => (Relation::Below, -constant),
            (_, true) => (Relation::AtLeast, constant + 1),
        };
        Some((Gap(gap), Bound { relation, limit }))
    }
}

/// The first comparison with each bound on each gap stands for the others: `a < b + 1` is `not (b < a)` if it is exact.
pub(super) fn same_bound(context: &mut Context, op: Op, args: &[Term]) -> Option<Term> {
    let (gap, Bound { relation, limit }) = context.bound(op, args)?;
    let terms = &mut *context.terms;
    let as_below = |terms: &mut Terms, formula| if relation == Relation::Below { formula } else { terms.not(formula) };
    let comparison = terms.make(op, args);
    let first = *context.memo.by_bound.entry((gap, limit)).or_insert(as_below(terms, comparison));
    Some(as_below(terms, first))
}
