//! What a call may read, write and do, so that lowering can tell when the order of evaluation matters.

use std::collections::BTreeSet;

use equiv_ir::Sharing;

use super::Analysis;
use crate::constant::{Base, Constant};
use crate::library::{Intrinsic, Output};
use crate::tree::{Callee, ExprKind, Function, FunctionId, GlobalId, Node, Place, PlaceKind, Program};

/// Some memory.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Reach {
    globals: BTreeSet<GlobalId>,
    /// Anything that a pointer may reach.
    pub anywhere: bool,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    pub reads: Reach,
    pub writes: Reach,
    /// It may add to the trace: print, call an extern, or touch a volatile object.
    pub is_observed: bool,
    /// It may abort.
    pub stops: bool,
}

impl Reach {
    fn everything(anywhere: bool) -> Self {
        Self { anywhere, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        !self.anywhere && self.globals.is_empty()
    }

    fn add(&mut self, other: &Self) {
        self.anywhere |= other.anywhere;
        self.globals.extend(&other.globals);
    }
}

impl Effects {
    fn unknown() -> Self {
        Self { reads: Reach::everything(true), writes: Reach::everything(true), is_observed: true, stops: true }
    }

    fn add(&mut self, other: &Self) {
        self.reads.add(&other.reads);
        self.writes.add(&other.writes);
        self.is_observed |= other.is_observed;
        self.stops |= other.stops;
    }

    /// The effects of a function that has no body.
    fn declared(function: &Function) -> Self {
        let Some(intrinsic) = Intrinsic::of(function) else {
            return match (function.traits.ignores_memory, function.traits.has_no_effect) {
                (false, false) => Self::unknown(),
                (ignores_memory, _) => Self { reads: Reach::everything(!ignores_memory), ..Self::default() },
            };
        };
        let stops = matches!(intrinsic, Intrinsic::Abort | Intrinsic::AssertionFailed);
        Self {
            reads: Reach::everything(!stops && function.signature.parameters.iter().any(|ty| ty.pointee().is_some())),
            writes: Reach::everything(intrinsic.writes_first_argument()),
            is_observed: matches!(intrinsic, Intrinsic::Output(to) if !matches!(to, Output::Sprintf | Output::Snprintf)),
            stops,
        }
    }
}

impl Analysis {
    pub(super) fn summarise_functions(&mut self, program: &Program) {
        let mut callers = vec![Vec::new(); program.functions.len()];
        for (index, function) in program.functions.iter().enumerate() {
            let mut effects = match &function.body {
                None => Effects::declared(function),
                Some(Err(_)) => Effects::unknown(),
                Some(Ok(_)) => Effects::default(),
            };
            for statement in program.body(FunctionId(index)).iter().flat_map(|body| &body.statements) {
                Node::Stmt(statement).walk(&mut |node| match node {
                    Node::Expr(expr) if let ExprKind::Call(Callee::Function(id), _) = expr.kind => {
                        callers[program.resolve(id).0].push(index);
                    }
                    Node::Expr(expr) => self.add_direct_effects(&expr.kind, &mut effects),
                    _ => {}
                });
            }
            self.effects.push(effects);
        }
        let mut changed: Vec<usize> = (0..callers.len()).collect();
        while let Some(callee) = changed.pop() {
            for &caller in &callers[callee] {
                let mut effects = self.effects[caller].clone();
                effects.add(&self.effects[callee]);
                if effects != self.effects[caller] {
                    self.effects[caller] = effects;
                    changed.push(caller);
                }
            }
        }
    }

    /// Unseen code reaches these globals by calling back, so the order of its calls matters to them too.
    pub(super) fn find_called_back(&mut self, program: &Program) {
        let images = program.globals.iter().flat_map(|global| &global.image);
        let mut bases: Vec<Base> = images.flat_map(|image| &image.pointers).map(|pointer| pointer.1).collect();
        let bodies = (0..program.functions.len()).filter_map(|index| program.body(FunctionId(index)));
        for statement in bodies.flat_map(|body| &body.statements) {
            Node::Stmt(statement).walk(&mut |node| {
                if let Node::Expr(expr) = node
                    && let Some(Constant::Address(base, _)) = expr.constant()
                {
                    bases.push(base);
                }
            });
        }
        let mut used = Reach::default();
        for base in bases {
            if let Base::Function(id) = base {
                used.add(&self.effects[id.0].reads);
                used.add(&self.effects[id.0].writes);
            }
        }
        let is_used =
            |id: &GlobalId| self.exposure[id.0].sharing == Sharing::Private && self.reaches_global(&used, *id);
        self.called_back = (0..program.globals.len()).map(GlobalId).filter(is_used).collect();
        self.called_back.iter().for_each(|id| self.exposure[id.0].is_pointed_at = true);
    }

    fn add_direct_effects(&self, kind: &ExprKind, effects: &mut Effects) {
        let (place, reach) = match kind {
            ExprKind::Read(place) => (&**place, &mut effects.reads),
            ExprKind::Assign(place, _) => (&**place, &mut effects.writes),
            ExprKind::Update(update) => (&update.place, &mut effects.writes),
            ExprKind::Call(Callee::Pointer, _) => return effects.add(&Effects::unknown()),
            ExprKind::Call(Callee::Checked(_), arguments) => {
                effects.writes.anywhere |=
                    !matches!(&arguments[2].kind, ExprKind::AddressOf(to) if to.local().is_some());
                return;
            }
            _ => return,
        };
        match place.root().kind {
            PlaceKind::Global(id) if self.exposure[id.0].sharing != Sharing::Constant => drop(reach.globals.insert(id)),
            PlaceKind::Deref(_) => reach.anywhere = true,
            _ => {}
        }
        effects.is_observed |= place.ty.qualifiers.volatile;
    }

    pub fn of_callee(&self, program: &Program, callee: &Callee) -> Effects {
        match callee {
            Callee::Function(id) => self.effects[program.resolve(*id).0].clone(),
            Callee::Pointer => Effects::unknown(),
            Callee::Checked(_) => Effects::default(),
        }
    }

    /// The effects of the calls and volatile accesses in an expression.
    pub fn of_calls_in(&self, program: &Program, operand: Node) -> Effects {
        let mut effects = Effects::default();
        let is_volatile = |place: &Place| place.ty.qualifiers.volatile;
        operand.walk(&mut |node| {
            let Node::Expr(expr) = node else { return };
            match &expr.kind {
                ExprKind::Call(callee, _) => effects.add(&self.of_callee(program, callee)),
                ExprKind::Read(place) | ExprKind::Assign(place, _) => effects.is_observed |= is_volatile(place),
                ExprKind::Update(update) => effects.is_observed |= is_volatile(&update.place),
                _ => {}
            }
        });
        effects
    }

    /// Whether the two may give different results in different orders.
    pub fn interfere(&self, a: &Effects, b: &Effects) -> bool {
        let one_way = |a: &Effects, b: &Effects| {
            (a.is_observed && (b.is_observed || b.stops))
                || self.meet(&a.writes, &b.reads)
                || self.meet(&a.writes, &b.writes)
        };
        one_way(a, b) || one_way(b, a)
    }

    fn meet(&self, a: &Reach, b: &Reach) -> bool {
        (a.anywhere && self.reaches_through_pointer(b)) || a.globals.iter().any(|id| self.reaches_global(b, *id))
    }

    pub fn reaches_global(&self, reach: &Reach, id: GlobalId) -> bool {
        let exposure = self.exposure[id.0];
        reach.globals.contains(&id)
            || (reach.anywhere && exposure.is_pointed_at && exposure.sharing != Sharing::Constant)
    }

    /// Whether an arbitrary pointer may point into `reach`.
    pub fn reaches_through_pointer(&self, reach: &Reach) -> bool {
        reach.anywhere || reach.globals.iter().any(|id| self.exposure[id.0].is_pointed_at)
    }
}
