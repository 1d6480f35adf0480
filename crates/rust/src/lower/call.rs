//! Calls: which code a function's name stands for once its generic arguments are known.

use equiv_ir::Op;

use super::function::{Flow, Lowering, Typed};
use super::{Instance, Unit};
use crate::items::{DefId, DefKind};
use crate::name::Name;
use crate::traits::Selection;
use crate::tree::{BinaryOp, UnaryOp};
use crate::ty::{Kind, Ty};

/// What a call does.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    /// Runs the body of this function or constant.
    Body(Ty),
    Constructor(DefId),
    Intrinsic(DefId),
    /// A method of the trait with this name, which the language implements.
    Builtin(&'static str),
    /// A method of a `dyn` type.
    Virtual,
    /// Runs code that is not in sight; if it belongs to this type, the caller may be the one who supplies it.
    Extern(Option<Ty>),
    Unsupported(Name),
}

/// Whether a body of the model is just `opaque()`.
fn is_opaque(block: &syn::Block) -> bool {
    let [syn::Stmt::Expr(syn::Expr::Call(call), None)] = &block.stmts[..] else { return false };
    matches!(&*call.func, syn::Expr::Path(callee) if callee.path.is_ident("opaque"))
}

impl Unit<'_> {
    pub(super) fn callee(&mut self, item: Ty) -> Callee {
        if let Some(&known) = self.callees.get(&item) {
            return known;
        }
        let callee = match item.kind() {
            Kind::Item(id) if let Some(owner) = self.db.trait_of(id) => self.trait_callee(owner, id, item),
            Kind::Item(id) => self.direct_callee(id, item.args()),
            _ => Callee::Extern(None),
        };
        self.callees.insert(item, callee);
        callee
    }

    fn direct_callee(&self, id: DefId, args: &[Ty]) -> Callee {
        let def = self.db.def(id);
        match &def.kind {
            DefKind::Struct(_) | DefKind::Variant(_) => Callee::Constructor(id),
            DefKind::Fn { .. } if def.in_model && def.has_attr("intrinsic") => Callee::Intrinsic(id),
            DefKind::Fn { block: Some(block), .. } if def.in_model && is_opaque(block) => Callee::Extern(None),
            DefKind::Fn { .. } if self.db.is_async(id) => Callee::Extern(None),
            DefKind::Fn { block: Some(_), .. } | DefKind::Const { value: Some(_), .. } => {
                Callee::Body(Ty::new(Kind::Item(id), args))
            }
            _ => Callee::Extern(None),
        }
    }

    fn trait_callee(&mut self, owner: DefId, member: DefId, item: Ty) -> Callee {
        let db = self.db;
        let (outer, own) = item.args().split_at(db.generics(owner).params.len().min(item.args().len()));
        let subject = item.arg(0);
        match self.solver.select(Ty::new(Kind::Implements(owner), outer)) {
            Selection::Impl(id, args) => {
                let args = self.solver.conclude(Ty::tuple(&args)).args();
                match (db.def(id).flaw, db.member(id, db.def(member).name)) {
                    (Some(reason), _) => Callee::Unsupported(reason),
                    (None, Some(found)) => self.direct_callee(found, &[args, own].concat()),
                    (None, None) if db.has_unseen_members(id) => {
                        Callee::Unsupported(Name::new("an impl that an opaque macro writes in part"))
                    }
                    (None, None) => self.direct_callee(member, item.args()),
                }
            }
            Selection::Builtin(_) if matches!(db.def(member).kind, DefKind::Fn { block: None, .. }) => {
                Callee::Builtin(db.std_name(owner))
            }
            Selection::Builtin(_) => self.direct_callee(member, item.args()),
            _ if db.def(member).has_attr("fixed") && db.def(member).in_model => self.direct_callee(member, item.args()),
            Selection::Assumed if subject.kind() == Kind::Dyn && self.members(subject).is_some() => Callee::Virtual,
            // What a provided method of std does is tied to the required ones, so the caller has no free choice of it.
            Selection::Assumed
                if db.def(member).in_model && matches!(db.def(member).kind, DefKind::Fn { block: Some(_), .. }) =>
            {
                Callee::Extern(None)
            }
            Selection::Assumed => Callee::Extern(Some(subject)),
            Selection::None(_) => Callee::Extern(None),
        }
    }
}

impl Lowering<'_, '_> {
    /// Calls a function, or evaluates a constant, given as a monomorphic type of kind `Item`.
    pub(super) fn call(&mut self, item: Ty, args: &[Typed], output: Ty) -> Flow {
        match self.unit.callee(item) {
            Callee::Body(item) => self.call_instance(Instance::Item(item), args, output),
            Callee::Constructor(id) => {
                let (adt, variant) = self.unit.db.constructed(id);
                let ty = Ty::new(Kind::Adt(adt), item.args());
                let value = self.construct(ty, variant, args)?;
                Some(self.adapt(Typed { value, ty }, output))
            }
            Callee::Intrinsic(id) => self.intrinsic(self.unit.db.std_name(id), item.args(), args, output),
            Callee::Builtin(name) => self.call_builtin(name, args, output),
            Callee::Virtual => self.call_virtual(item, args, output),
            Callee::Extern(supplier) => self.call_extern(item, supplier, args, output),
            Callee::Unsupported(reason) => self.unsupported(reason.as_str()),
        }
    }

    pub(super) fn call_instance(&mut self, instance: Instance, args: &[Typed], output: Ty) -> Flow {
        let (inputs, ty) = self.unit.signature(instance).split_last();
        let values: Vec<_> = args.iter().zip(inputs).map(|(&arg, &ty)| self.adapt(arg, ty)).collect();
        let function = self.unit.function(instance);

        let value = self.emit(Op::Call(function), &values, ty);
        if ty.kind() == Kind::Never { self.unreachable() } else { Some(self.adapt(Typed { value, ty }, output)) }
    }

    fn call_builtin(&mut self, name: &str, args: &[Typed], output: Ty) -> Flow {
        match (name, BinaryOp::of_trait(name), args) {
            ("Neg", _, &[operand]) => self.unary(UnaryOp::Neg, operand, output),
            ("Not", _, &[operand]) => self.unary(UnaryOp::Not, operand, output),
            ("Clone", _, &[original]) if self.unit.solver.is_copy(original.ty.arg(0)) => {
                let place = self.target(original);
                Some(self.read(&place))
            }
            ("Clone", _, &[original]) => self.clone_closure(original),
            (_, Some(op), &[left, right]) if name.ends_with("Assign") => {
                let place = self.target(left);
                self.update(op, &place, right)
            }
            (_, Some(op), &[left, right]) => self.binary(op, left, right, output),
            _ => self.unsupported(&format!("this use of `{name}`")),
        }
    }
}
