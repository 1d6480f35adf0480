//! A glance at what formulas are made of, to choose which rung goes first and which to leave out.

use crate::bv::{is_costly, is_scaling};
use crate::{Op, Term, Terms};

#[derive(Default)]
pub(super) struct Profile {
    pub terms: usize,
    /// The bits of the variables, reads and applications.
    pub free_bits: u64,
    /// About how many gates the costly operators would take, scalings aside.
    pub costly_gates: u64,
    pub has_float_arithmetic: bool,
    pub has_functions: bool,
    /// Products of unknowns, quotients and remainders.
    pub non_linear: usize,
    /// Sums, scalings and comparisons.
    pub linear: usize,
    /// Operators that mean nothing to arithmetic.
    pub bitwise: usize,
    /// Slices, which arithmetic can only express by one more unknown each.
    pub slices: usize,
}

pub(super) fn is_free(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Var(_) | Op::Select | Op::Apply(_))
}

impl Profile {
    pub(super) fn of(terms: &Terms, formulas: &[Term]) -> Profile {
        use Op::*;
        let mut profile = Profile::default();
        for term in terms.post_order(formulas) {
            let (op, width) = (terms.op(term), u64::from(terms.width(term)));
            profile.terms += 1;
            profile.free_bits += if is_free(terms, term) { width.max(1) } else { 0 };
            if is_costly(terms, term) && !is_scaling(terms, term) {
                profile.costly_gates += 3 * u64::from(terms.width(terms.args(term)[1])).pow(2);
                profile.has_float_arithmetic |= op.is_float();
            }
            match op {
                Select | Apply(_) => profile.has_functions = true,
                BvAdd | BvSub | BvUlt | BvSlt | BvUaddo | BvSaddo | BvSsubo => profile.linear += 1,
                BvMul if terms.value(terms.args(term)[1]).is_some() => profile.linear += 1,
                BvMul | BvUmulo | BvSmulo | BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod => profile.non_linear += 1,
                BvAnd | BvOr | BvXor | BvShl | BvLshr | BvAshr | BvPopcount | BvClz | BvCtz => profile.bitwise += 1,
                Extract(_, 1..) => profile.slices += 1,
                _ => {}
            }
        }
        profile
    }

    /// Whether the formulas are more about numbers than about bits.
    pub(super) fn is_arithmetic(&self) -> bool {
        self.linear + 4 * self.non_linear > self.bitwise + self.slices / 2
    }

    /// Whether they are about little else.
    pub(super) fn is_plainly_arithmetic(&self) -> bool {
        self.bitwise == 0 && self.slices <= 2 + 2 * self.non_linear
    }
}
