//! How a typed body uses its places: which locals are borrowed mutably, which parts are moved, and what each closure
//! captures.

use super::Infer;
use crate::tree::{Access, Capture, ExprId, ExprKind, LocalId, Member, Owner, Pat, PatKind, Path, Stmt};
use crate::ty::{Kind, Ty, has};

/// A part of a local or a temporary.
#[derive(Clone)]
struct Part {
    owner: Owner,
    path: Path,
    /// The type of the owner, and then of each part along the path.
    types: Vec<Ty>,
    /// How much of the path a closure can capture on its own.
    capturable: usize,
    /// Whether the use is of something within this part, such as an element, that has no path.
    is_within: bool,
    /// Whether the use is of something that a reference in this part refers to.
    is_behind_reference: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Read,
    Assign,
    BorrowMut,
    /// A move, or a copy if the type allows.
    Consume(Ty),
}

struct Walker<'i, 'a> {
    infer: &'i mut Infer<'a>,
    /// The closure whose body is being walked, with what it uses from outside.
    closure: Option<(u32, Vec<Capture>)>,
}

impl Infer<'_> {
    pub(super) fn record_uses(&mut self) {
        let (params, value) = (self.body.params.clone(), self.body.value);
        let mut walker = Walker { infer: self, closure: None };
        walker.function(&params, value);
    }
}

impl Part {
    fn new(owner: Owner, ty: Ty) -> Part {
        Part { owner, path: Vec::new(), types: vec![ty], capturable: 0, is_within: false, is_behind_reference: false }
    }
}

impl Walker<'_, '_> {
    fn ty(&self, id: ExprId) -> Ty {
        self.infer.body.resolve(self.infer.body.expr(id).ty)
    }

    fn function(&mut self, params: &[Pat], value: Option<ExprId>) {
        for (pat, index) in params.iter().zip(0..) {
            let part = Part::new(Owner::Parameter(self.closure.as_ref().map(|it| it.0), index), pat.ty);
            self.pattern(pat, part);
        }
        self.all(value);
    }

    fn all(&mut self, ids: impl IntoIterator<Item = ExprId>) {
        ids.into_iter().for_each(|id| self.value(id));
    }

    fn value(&mut self, id: ExprId) {
        let kind = self.infer.body.expr(id).kind.clone();
        match kind {
            _ if kind.is_place() => self.use_place(id, Use::Consume(self.ty(id))),
            ExprKind::Borrow { mutable, place } => {
                self.use_place(place, if mutable { Use::BorrowMut } else { Use::Read })
            }
            ExprKind::Binary(op, left, right) if op.is_comparison() => {
                self.use_place(left, Use::Read);
                self.use_place(right, Use::Read);
            }
            ExprKind::Assign(place, value) => {
                self.value(value);
                self.use_place(place, Use::Assign);
            }
            ExprKind::AssignOp(_, place, value) => {
                self.value(value);
                let is_builtin = self.ty(place).is_scalar() && self.ty(value).without_shared_ref().is_scalar();
                self.use_place(place, if is_builtin { Use::Assign } else { Use::BorrowMut });
            }
            ExprKind::Construct { fields, rest, .. } => {
                self.all(fields.iter().map(|&(_, field)| field));
                rest.into_iter().for_each(|rest| self.remaining_fields(rest, &fields));
            }
            ExprKind::Closure(index) => self.closure(index),
            ExprKind::Const(block) if let Kind::Closure(_, index) = block.kind() => self.closure(index),
            ExprKind::Invoke { callee, access, args } => {
                let how = match access.unwrap_or_else(|| self.closure_access(self.ty(callee))) {
                    Access::Shared => Use::Read,
                    Access::Mutable => Use::BorrowMut,
                    Access::Owned => Use::Consume(self.ty(callee)),
                };
                self.use_place(callee, how);
                self.all(args);
            }
            ExprKind::Let(pat, value) => self.matched(value, &[&pat]),
            ExprKind::Match(subject, arms) => {
                self.matched(subject, &arms.iter().map(|arm| &arm.pat).collect::<Vec<_>>());
                self.all(arms.iter().flat_map(|arm| arm.guard.into_iter().chain([arm.value])));
            }
            ExprKind::Block { stmts, tail, .. } => {
                stmts.iter().for_each(|stmt| self.statement(stmt));
                self.all(tail);
            }
            _ => self.all(kind.operands()),
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Expr(expr) => self.value(*expr),
            Stmt::Let { pat, value, otherwise } => {
                value.iter().for_each(|&value| self.matched(value, &[pat]));
                self.all(*otherwise);
            }
        }
    }

    fn remaining_fields(&mut self, rest: ExprId, given: &[(u32, ExprId)]) {
        let (part, ty) = (self.place(rest, false), self.ty(rest));
        for (field, field_ty) in (0..).zip(self.infer.field_types(ty, 0)) {
            if given.iter().all(|&(index, _)| index != field) {
                let field_ty = self.infer.solver.conclude(field_ty);
                let part = self.field(part.clone(), ty, Member { variant: 0, field }, field_ty);
                self.record(&part, Use::Consume(field_ty));
            }
        }
    }

    fn use_place(&mut self, id: ExprId, how: Use) {
        let part = self.place(id, matches!(how, Use::Assign | Use::BorrowMut));
        self.record(&part, how);
    }

    /// Evaluates a place, which will be written to if `mutable`.
    fn place(&mut self, id: ExprId, mutable: bool) -> Part {
        let temporary = Part::new(Owner::Temporary(id), self.ty(id));
        let lent = |mutable| if mutable { Use::BorrowMut } else { Use::Read };
        match self.infer.body.expr(id).kind {
            ExprKind::Local(local) => return Part::new(Owner::Local(local), self.ty(id)),
            ExprKind::Field(base, field) => {
                let part = self.place(base, mutable);
                return self.field(part, self.ty(base), Member { variant: 0, field }, self.ty(id));
            }
            ExprKind::Index(base, index) => {
                let part = self.place(base, mutable);
                self.value(index);
                return Part { is_within: true, ..part };
            }
            ExprKind::Deref(base) => {
                let part = self.place(base, mutable);
                return self.target(part, self.ty(base));
            }
            ExprKind::OverloadedDeref(base) => self.use_place(base, lent(mutable)),
            ExprKind::OverloadedIndex(base, index) => {
                self.use_place(base, lent(mutable));
                self.value(index);
            }
            ExprKind::UnseenPlace { base, index, writable, .. } => {
                self.use_place(base, lent(mutable && writable));
                self.all(index);
            }
            ExprKind::Static(item) => self.infer.body.written_statics.extend(Some(item).filter(|_| mutable)),
            _ => self.value(id),
        }
        temporary
    }

    fn field(&mut self, mut part: Part, of: Ty, member: Member, ty: Ty) -> Part {
        if !part.is_within && !part.is_behind_reference {
            let db = self.infer.db;
            let is_whole = part.capturable == part.path.len() && part.types.last() == Some(&of);
            let has_destructor = matches!(of.kind(), Kind::Adt(_)) && db.destructor(of).is_some();
            if is_whole && !db.is_enum(of) && !has_destructor && db.edition(self.infer.owner) >= 2021 {
                part.capturable += 1;
            }
            part.path.push(member);
            part.types.push(ty);
        }
        part
    }

    /// What the reference, the box or the sequence in `part` holds.
    fn target(&self, part: Part, pointer: Ty) -> Part {
        Part { is_behind_reference: part.is_behind_reference || matches!(pointer.kind(), Kind::Ref(_)), ..part }
    }

    fn matched(&mut self, subject: ExprId, pats: &[&Pat]) {
        let part = self.place(subject, pats.iter().any(|pat| pat.borrows(Access::Mutable)));
        // Before 2021, a closure captures whatever it mentions.
        if self.infer.db.edition(self.infer.owner) < 2021 {
            self.record(&part, Use::Read);
        }
        pats.iter().for_each(|pat| self.pattern(pat, part.clone()));
    }

    fn pattern(&mut self, pat: &Pat, part: Part) {
        let ty = self.infer.body.resolve(pat.ty);
        match &pat.kind {
            PatKind::Wild => {}
            PatKind::Bind { access, sub, .. } => {
                let how = match access {
                    Access::Shared => Use::Read,
                    Access::Mutable => Use::BorrowMut,
                    Access::Owned => Use::Consume(ty),
                };
                if part.is_within && !part.is_behind_reference && how == Use::Consume(ty) && !ty.is_scalar() {
                    self.infer.body.moved_elements.push(ty);
                }
                self.record(&part, how);
                sub.iter().for_each(|sub| self.pattern(sub, part.clone()));
            }
            PatKind::Deref(inner) => self.pattern(inner, self.target(part, ty)),
            PatKind::Fields { variant, fields } => {
                if self.infer.db.is_enum(ty) {
                    self.record(&part, Use::Read);
                }
                for (field, pat) in fields {
                    let member = Member { variant: *variant, field: *field };
                    let part = self.field(part.clone(), ty, member, self.infer.body.resolve(pat.ty));
                    self.pattern(pat, part);
                }
            }
            PatKind::Or(alternatives) => alternatives.iter().for_each(|pat| self.pattern(pat, part.clone())),
            PatKind::Unseen { .. } if pat.borrows(Access::Mutable) => self.record(&part, Use::BorrowMut),
            PatKind::Equal(_) | PatKind::Range { .. } | PatKind::Unseen { .. } => self.record(&part, Use::Read),
            PatKind::Slice { .. } => {
                self.record(&part, Use::Read);
                pat.parts().into_iter().for_each(|pat| self.pattern(pat, Part { is_within: true, ..part.clone() }));
            }
        }
    }

    fn record(&mut self, part: &Part, how: Use) {
        let how = if part.is_behind_reference { Use::Read } else { how };
        if matches!(how, Use::Consume(ty) if !ty.is_scalar()) && !part.path.is_empty() && !part.is_within {
            self.infer.body.moves.entry(part.owner).or_default().push(part.path.clone());
        }
        let Owner::Local(local) = part.owner else { return };
        if !self.is_captured(local) {
            self.infer.body.locals[local.0 as usize].borrowed |= how == Use::BorrowMut;
            return;
        }
        let access = match how {
            Use::Assign | Use::BorrowMut => Access::Mutable,
            Use::Consume(ty) if !self.is_copy(ty) => Access::Owned,
            Use::Read | Use::Consume(_) => Access::Shared,
        };
        let (path, ty) = (part.path[..part.capturable].to_vec(), part.types[part.capturable]);
        if let Some((_, uses)) = &mut self.closure {
            uses.push(Capture { local, path, ty, access });
        }
    }

    fn is_captured(&self, local: LocalId) -> bool {
        self.closure.as_ref().is_some_and(|&(index, _)| local < self.infer.body.closures[index as usize].first_local)
    }

    fn is_copy(&mut self, ty: Ty) -> bool {
        let Kind::Closure(_, index) = ty.kind() else { return !ty.has(has::CLOSURE) && self.infer.solver.is_copy(ty) };
        self.infer.body.closures[index as usize].captures.clone().iter().all(|capture| match capture.access {
            Access::Shared => true,
            Access::Mutable => false,
            Access::Owned => self.is_copy(capture.ty),
        })
    }

    fn closure_access(&self, closure: Ty) -> Access {
        let Kind::Closure(_, index) = closure.kind() else { return Access::Shared };
        self.infer.body.closures[index as usize].access
    }

    fn closure(&mut self, index: u32) {
        let closure = &self.infer.body.closures[index as usize];
        let (params, value, is_move) = (closure.params.clone(), closure.value, closure.is_move);
        let outer = self.closure.replace((index, Vec::new()));
        self.function(&params, Some(value));
        let uses = std::mem::replace(&mut self.closure, outer).map(|(_, uses)| uses).unwrap_or_default();
        let (mut captures, mut access) = (merge(&uses), Access::Shared);
        for capture in &mut captures {
            let is_written = uses.iter().any(|it| covers(capture, it) && it.access == Access::Mutable);
            // A value of an unseen type may be copied rather than moved, which the closure's writes would then show.
            let may_be_copy = capture.ty.has(has::FOREIGN | has::UNKNOWN);
            if capture.access == Access::Owned && may_be_copy && is_written && !is_move {
                self.infer.fail("a closure that both changes and consumes a value of an opaque type".into());
            }
            if capture.access == Access::Owned && !may_be_copy {
                access = Access::Owned;
            } else if is_written && is_move {
                access = access.max(Access::Mutable);
            }
            if is_move {
                capture.access = Access::Owned;
            }
            self.use_capture(capture);
        }
        let closure = &mut self.infer.body.closures[index as usize];
        (closure.captures, closure.access) = (captures, access);
    }

    /// To make a closure is to use what it captures.
    fn use_capture(&mut self, capture: &Capture) {
        let how = match capture.access {
            Access::Shared => Use::Read,
            Access::Mutable => Use::BorrowMut,
            Access::Owned => Use::Consume(capture.ty),
        };
        let (path, capturable) = (capture.path.clone(), capture.path.len());
        let whole = Part::new(Owner::Local(capture.local), capture.ty);
        self.record(&Part { path, capturable, types: vec![capture.ty; capturable + 1], ..whole }, how);
    }
}

fn covers(outer: &Capture, inner: &Capture) -> bool {
    outer.local == inner.local && inner.path.starts_with(&outer.path)
}

/// The outermost of the parts that are used, each with the most that any use of it needs, in the order in which rustc
/// drops them: by the first use of each local, and then by field.
fn merge(uses: &[Capture]) -> Vec<Capture> {
    let mut captures: Vec<Capture> = Vec::new();
    for used in uses {
        let is_outermost = !uses.iter().any(|other| covers(other, used) && other.path.len() < used.path.len());
        if is_outermost && !captures.iter().any(|known| covers(known, used)) {
            let access = uses.iter().filter(|other| covers(used, other)).map(|other| other.access).max();
            captures.push(Capture { access: access.unwrap_or(used.access), ..used.clone() });
        }
    }
    captures.sort_by_cached_key(|capture| {
        let fields: Vec<u32> = capture.path.iter().map(|member| member.field).collect();
        (uses.iter().position(|used| used.local == capture.local), fields)
    });
    captures
}
