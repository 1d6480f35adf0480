//! Pattern matching: the arms are tried in turn, each by testing and then binding.

use equiv_ir::{Binary, Block, Compare, Op, Value};

use super::control::Failure;
use super::drop::ScopeKind;
use super::function::{Flow, Lowering, Typed};
use super::place::{Place, Root, Step};
use crate::tree::{Access, Arm, BinaryOp, ExprId, LocalId, Member, Owner, Pat, PatKind};
use crate::ty::{Kind, Ty};

/// How many ways to match one pattern may be spelt out.
const MAX_ALTERNATIVES: usize = 256;

/// One way to match a pattern: for each or-pattern that must be split, in order, the alternative that is taken.
struct Attempt<'c> {
    choices: std::slice::Iter<'c, usize>,
    has_guard: bool,
    /// Whether the pattern is sure to match, so that nothing need be tested.
    is_certain: bool,
    bindings: Vec<(LocalId, Access, Place)>,
}

/// Whether the alternatives of an or-pattern must be tried one by one: they bind variables, or a guard would run again
/// for each that matches.
fn must_split(pat: &Pat, has_guard: bool) -> bool {
    let PatKind::Or(alternatives) = &pat.kind else { return false };
    let is_simple = |pat: &Pat| pat.parts().iter().all(|part| matches!(part.kind, PatKind::Wild | PatKind::Equal(_)));
    let may_overlap = |pat: &Pat| {
        matches!(pat.kind, PatKind::Wild | PatKind::Range { .. }) || !is_simple(pat) || pat.parts().len() > 1
    };
    !pat.locals().is_empty() || has_guard && alternatives.iter().any(may_overlap)
}

/// Every way to choose among the or-patterns that must be split, in the order in which they are tried.
fn choices(pat: &Pat, has_guard: bool) -> Vec<Vec<usize>> {
    if must_split(pat, has_guard) {
        let with_choice = |(index, alternative)| {
            choices(alternative, has_guard).into_iter().map(move |rest| [vec![index], rest].concat())
        };
        return pat.parts().into_iter().enumerate().flat_map(with_choice).take(MAX_ALTERNATIVES + 1).collect();
    }
    let parts = if matches!(pat.kind, PatKind::Or(_)) { Vec::new() } else { pat.parts() };
    parts.into_iter().fold(vec![Vec::new()], |earlier, part| {
        let later = choices(part, has_guard);
        let product = earlier.iter().flat_map(|first| later.iter().map(move |second| [&first[..], second].concat()));
        product.take(MAX_ALTERNATIVES + 1).collect()
    })
}

impl Lowering<'_, '_> {
    pub(super) fn match_arms(&mut self, subject: ExprId, arms: &[Arm], ty: Ty) -> Flow {
        let place = self.place(subject, arms.iter().any(|arm| arm.pat.borrows(Access::Mutable)))?;
        if arms.is_empty() {
            return self.unreachable();
        }
        let mut meeting = self.meeting(ty);
        for (index, arm) in arms.iter().enumerate() {
            let mut failure = self.failure();
            // A match is exhaustive, so its last arm needs no test.
            let may_fail = index + 1 < arms.len() || arm.guard.is_some();
            let value = self.in_branch(|this| {
                this.match_place(&arm.pat, &place, arm.guard, may_fail.then_some(&mut failure))?;
                this.own_locals(&arm.pat);
                this.in_scope(ScopeKind::Temporaries, |this| this.value_as(arm.value, ty))
            });
            self.arrive(&mut meeting, value);
            if self.resume(failure.block).is_none() {
                break;
            }
        }
        self.meet(meeting)
    }

    /// Binds an irrefutable pattern to a value. What it does not take is left to the scope at `depth`.
    pub(super) fn bind_value(&mut self, pat: &Pat, typed: Typed, owner: Owner, depth: usize) -> Flow<()> {
        if let Some(local) = pat.as_variable() {
            self.locals.remove(&local);
            return self.initialise(local, typed);
        }
        let place = self.store(typed, pat.borrows(Access::Mutable));
        let place = self.tracked(place, owner, &[]);
        self.scopes[depth].own(&place);
        self.match_place(pat, &place, None, None)
    }

    /// Goes on, with the variables bound, if the pattern matches and the guard holds. With no `failure`, it must.
    pub(super) fn match_place(
        &mut self,
        pat: &Pat,
        place: &Place,
        guard: Option<ExprId>,
        mut failure: Option<&mut Failure>,
    ) -> Flow<()> {
        let all = choices(pat, guard.is_some());
        if all.len() > MAX_ALTERNATIVES {
            return self.unsupported("a pattern with this many alternatives");
        }
        for local in pat.locals() {
            self.locals.remove(&local);
            if all.len() > 1 {
                self.declare_empty(local);
            }
        }
        if let [only] = &all[..] {
            return self.attempt(pat, place, guard, only, failure);
        }
        let mut matched = self.meeting(Ty::unit());
        for (index, choices) in all.iter().enumerate() {
            let mut next = self.failure();
            let on_failure = if index + 1 < all.len() { Some(&mut next) } else { failure.take() };
            let passed = self.attempt(pat, place, guard, choices, on_failure).map(|()| self.nothing);
            self.arrive(&mut matched, passed);
            if self.resume(next.block).is_none() {
                break;
            }
        }
        self.meet(matched).map(drop)
    }

    fn attempt(
        &mut self,
        pat: &Pat,
        place: &Place,
        guard: Option<ExprId>,
        choices: &[usize],
        failure: Option<&mut Failure>,
    ) -> Flow<()> {
        let mut attempt = Attempt {
            choices: choices.iter(),
            has_guard: guard.is_some(),
            is_certain: failure.is_none(),
            bindings: Vec::new(),
        };
        let mut unused = self.failure();
        let failure = failure.unwrap_or(&mut unused);
        self.failing_to(failure, |this, failed| this.test(pat, place, &mut attempt, failed))?;
        for (local, access, part) in &attempt.bindings {
            let typed = match access {
                Access::Owned => Typed { value: self.read(part), ty: part.ty },
                _ => self.borrow(part, *access == Access::Mutable)?,
            };
            self.initialise(*local, typed)?;
        }
        if let Some(guard) = guard {
            if self.body.binds_in_condition(guard) && self.guard_needs_drop(guard) {
                return self.unsupported("a guard that binds a value that must be dropped");
            }
            self.in_branch(|this| this.condition(guard, failure))?;
        }
        let moved = attempt.bindings.iter().filter(|(_, access, _)| *access == Access::Owned);
        moved.for_each(|(_, _, part)| self.mark_moved(part));
        Some(())
    }

    /// Whether a `let` in a guard has a subject that must be dropped.
    fn guard_needs_drop(&mut self, id: ExprId) -> bool {
        let operands = self.body.expr(id).kind.operands();
        operands.into_iter().any(|operand| {
            let ty = self.ty(operand);
            self.unit.needs_drop(ty) || self.body.binds_in_condition(operand) && self.guard_needs_drop(operand)
        })
    }

    /// Gives a local its place, with nothing in it yet.
    pub(super) fn declare_empty(&mut self, local: LocalId) {
        let ty = self.mono(self.body.local(local).ty);
        let junk = self.emit(Op::Junk, &[], ty);
        let place = self.declare(local, Typed { value: junk, ty });
        self.set_present(&place, false);
    }

    fn declare(&mut self, local: LocalId, typed: Typed) -> Place {
        let body = self.body.clone();
        let place = if body.local(local).borrowed || self.unit.holds_cell(typed.ty) {
            self.store(typed, true)
        } else {
            let variable = self.variable(Some(body.local(local).name.as_str()), typed.ty);
            self.builder.set(variable, typed.value);
            Place { root: Root::Variable(variable, Vec::new()), ty: typed.ty, flags: None }
        };
        let place = self.tracked(place, Owner::Local(local), &[]);
        self.locals.insert(local, place.clone());
        place
    }

    fn initialise(&mut self, local: LocalId, typed: Typed) -> Flow<()> {
        let ty = self.mono(self.body.local(local).ty);
        let value = self.adapt(typed, ty);
        match self.locals.get(&local).cloned() {
            Some(place) => {
                self.write(&place, value)?;
                self.set_present(&place, true);
            }
            None => drop(self.declare(local, Typed { value, ty })),
        }
        Some(())
    }

    /// Goes on if the pattern matches, and notes what it binds.
    fn test(&mut self, pat: &Pat, place: &Place, attempt: &mut Attempt<'_>, failed: &mut Option<Block>) -> Flow<()> {
        if attempt.is_certain && pat.locals().is_empty() && !must_split(pat, attempt.has_guard) {
            return Some(());
        }
        match &pat.kind {
            PatKind::Wild => {}
            PatKind::Bind { local, access, sub } => {
                sub.iter().try_for_each(|sub| self.test(sub, place, attempt, failed))?;
                attempt.bindings.push((*local, *access, place.clone()));
            }
            PatKind::Deref(inner) if matches!(inner.kind, PatKind::Wild) => {}
            PatKind::Deref(inner) => {
                let target = self.deref(place, place.ty.arg(0));
                self.test(inner, &target, attempt, failed)?;
            }
            PatKind::Fields { variant, fields } => self.test_fields(*variant, fields, place, attempt, failed)?,
            PatKind::Or(alternatives) if must_split(pat, attempt.has_guard) => {
                self.test(&alternatives[*attempt.choices.next()?], place, attempt, failed)?;
            }
            PatKind::Or(alternatives) => self.test_any(alternatives, place, failed)?,
            PatKind::Equal(constant) => {
                let holds = self.equals_constant(place, *constant)?;
                self.require(holds, failed)?;
            }
            &PatKind::Range { low, high, inclusive } => {
                for (op, end) in [(BinaryOp::Ge, low), (if inclusive { BinaryOp::Le } else { BinaryOp::Lt }, high)] {
                    let Some(end) = end else { continue };
                    let end = self.place(end, false)?;
                    let holds = self.compare_places(op, place.clone(), end)?;
                    self.require(holds, failed)?;
                }
            }
            PatKind::Slice { before, rest, after } => {
                self.test_slice([before, after], rest.as_deref(), place, attempt, failed)?
            }
            PatKind::Unseen { name, fields } => {
                if let Some(name) = name.filter(|_| !attempt.is_certain) {
                    let subject = self.borrow(place, false)?;
                    let holds = self.inspect_unseen(&format!("is {name}"), subject, Ty::bool());
                    self.require(holds, failed)?;
                }
                for (field, pat) in fields.iter().filter(|(_, pat)| !matches!(pat.kind, PatKind::Wild)) {
                    let mutable = pat.borrows(Access::Mutable);
                    let (subject, ty) = (self.borrow(place, mutable)?, self.mono(pat.ty).borrowed(mutable));
                    let value = self.inspect_unseen(
                        &format!("field {field} of {}", name.map_or("an alias", |name| name.as_str())),
                        subject,
                        ty,
                    );
                    let part = self.target(Typed { value, ty });
                    self.test(pat, &part, attempt, failed)?;
                }
            }
        }
        Some(())
    }

    fn test_fields(
        &mut self,
        variant: u32,
        fields: &[(u32, Pat)],
        place: &Place,
        attempt: &mut Attempt<'_>,
        failed: &mut Option<Block>,
    ) -> Flow<()> {
        if !attempt.is_certain && self.unit.db.is_enum(place.ty) {
            let subject = self.read(place);
            let holds = self.emit(Op::IsVariant(variant), &[subject], Ty::bool());
            self.require(holds, failed)?;
        }
        for &(field, ref pat) in fields.iter().filter(|(_, pat)| !matches!(pat.kind, PatKind::Wild)) {
            let ty = self.mono(pat.ty);
            let part = self.member(place, Member { variant, field }, ty);
            self.test(pat, &part, attempt, failed)?;
        }
        Some(())
    }

    /// Alternatives that bind nothing.
    fn test_any(&mut self, alternatives: &[Pat], place: &Place, failed: &mut Option<Block>) -> Flow<()> {
        let mut matched = self.meeting(Ty::unit());
        for (index, pat) in alternatives.iter().enumerate() {
            let mut attempt = Attempt { choices: [].iter(), has_guard: false, is_certain: false, bindings: Vec::new() };
            let mut next = None;
            let on_failure = if index + 1 < alternatives.len() { &mut next } else { &mut *failed };
            let passed = self.test(pat, place, &mut attempt, on_failure).map(|()| self.nothing);
            self.arrive(&mut matched, passed);
            if self.resume(next).is_none() {
                break;
            }
        }
        self.meet(matched).map(drop)
    }

    fn equals_constant(&mut self, place: &Place, constant: ExprId) -> Flow {
        let constant = self.place(constant, false)?;
        if self.unit.element(place.ty.without_refs()).is_some_and(|element| matches!(element.kind(), Kind::Int(_))) {
            let operands = [self.read(place), self.read(&constant)];
            return Some(self.emit(Op::SeqEqual, &operands, Ty::bool()));
        }
        self.compare_places(BinaryOp::Eq, place.clone(), constant)
    }

    fn test_slice(
        &mut self,
        [before, after]: [&Vec<Pat>; 2],
        rest: Option<&Pat>,
        place: &Place,
        attempt: &mut Attempt<'_>,
        failed: &mut Option<Block>,
    ) -> Flow<()> {
        let (length, least, element) = (self.length(place)?, before.len() + after.len(), place.ty.arg(0));
        if !attempt.is_certain && place.ty.kind() == Kind::Slice {
            let least = self.size(least);
            let holds = self.compare(if rest.is_some() { Compare::Ule } else { Compare::Eq }, least, length);
            self.require(holds, failed)?;
        }
        for (index, pat) in before.iter().enumerate() {
            let index = self.size(index);
            let part = self.project(place, Step::Index(index), element);
            self.test(pat, &part, attempt, failed)?;
        }
        if let Some(pat) = rest.filter(|rest| !matches!(rest.kind, PatKind::Wild)) {
            let (start, count, ty) = (self.size(before.len()), self.less(length, least), self.mono(pat.ty));
            let part = self.project(place, Step::Range(start, count), ty);
            self.test(pat, &part, attempt, failed)?;
        }
        for (index, pat) in after.iter().enumerate() {
            let index = self.less(length, after.len() - index);
            let part = self.project(place, Step::Index(index), element);
            self.test(pat, &part, attempt, failed)?;
        }
        Some(())
    }

    fn less(&mut self, length: Value, count: usize) -> Value {
        let count = self.size(count);
        self.emit(Op::Binary(Binary::Sub), &[length, count], Ty::usize())
    }
}
