//! Lowering: from typed trees to monomorphic SSA, for one function and all that it reaches.
//!
//! `Box<T>` is `T`, and a shared reference is a copy of its target, which cannot change while it is borrowed. Only
//! `&mut T`, and a reference to something that holds a `Cell`, is a reference in the IR.

mod call;
mod closure;
mod compile_time;
mod constant;
mod control;
mod drop;
mod dynamic;
mod entry;
mod expr;
mod fallback;
mod format;
mod function;
mod intrinsics;
mod lengths;
mod operator;
mod pattern;
mod place;
mod pointers;
mod types;
mod unseen;

use std::collections::VecDeque;

use equiv_ir::{
    Builder, ExternId, FaultKind, FileId, FunctionId, GlobalId, Module, Param, Signature, Source, Span, TypeId,
};
use rustc_hash::FxHashMap;

pub(crate) use self::constant::evaluate_integer;
use self::dynamic::Dynamic;
pub(crate) use self::entry::lower_entry;
use self::pointers::RawPointers;
use crate::items::{Db, DefId, DefKind};
use crate::source::Sources;
use crate::traits::Solver;
use crate::tree::Extent;
use crate::ty::{Kind, Ty, has};

/// How many functions one module may hold, and how many parts one type may have. Only generic code that instantiates
/// itself without end comes near either.
const MAX_FUNCTIONS: usize = 20_000;
const MAX_TYPE_SIZE: usize = 4_000;

/// A function of the IR.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Instance {
    /// A function or a constant, as a type of kind `Item`.
    Item(Ty),
    /// A precondition: a function that does not own its arguments.
    Assumption(Ty),
    Closure(Ty),
    /// A `const` block, which is typed as a closure that has no parameters and captures nothing.
    InlineConstant(Ty),
    /// Drops a value of this type.
    Drop(Ty),
}

impl Instance {
    fn ty(self) -> Ty {
        match self {
            Self::Item(ty) | Self::Assumption(ty) | Self::Closure(ty) | Self::InlineConstant(ty) | Self::Drop(ty) => ty,
        }
    }
}

/// The module under construction.
struct Unit<'a> {
    db: &'a Db,
    sources: Option<&'a Sources>,
    /// Knows the bounds of the first function, whose generic parameters stay as they are.
    solver: Solver<'a>,
    module: Module,
    instances: FxHashMap<Instance, FunctionId>,
    queue: VecDeque<(Instance, FunctionId)>,
    /// The functions that compute constants, in order of discovery.
    constants: Vec<compile_time::Constant>,
    /// What each generic function instantiates, on any path.
    mentions: FxHashMap<FunctionId, Vec<FunctionId>>,
    types: FxHashMap<Ty, TypeId>,
    properties: FxHashMap<(Ty, types::Property), bool>,
    callees: FxHashMap<Ty, call::Callee>,
    externs: FxHashMap<String, ExternId>,
    globals: FxHashMap<DefId, GlobalId>,
    files: FxHashMap<usize, FileId>,
    dynamic: Dynamic,
    raw_pointers: RawPointers,
    /// The function that was asked for.
    first: Option<Instance>,
    /// Whether each array among the inputs is checked to be as long as its type says.
    lengths_are_assumed: bool,
    /// Whether some extern stands for code of the crate, and so may reach its private statics.
    hides_own_code: bool,
    /// Why nothing in the module can be trusted.
    spoiled: Option<String>,
}

impl<'a> Unit<'a> {
    /// Runs `start`, and lowers all that it asks for. As each `dyn` type must list the types that it stands for, this
    /// begins again whenever more of those come to light; and once more if raw pointers must be hidden.
    fn build<T>(
        db: &'a Db,
        sources: Option<&'a Sources>,
        root: DefId,
        start: impl Fn(&mut Unit<'a>) -> T,
    ) -> (Self, T) {
        let (mut dynamic, mut raw_pointers) = (Dynamic::default(), RawPointers::default());
        loop {
            let mut unit = Unit {
                db,
                sources,
                solver: Solver::new(db, root, true),
                module: Module::default(),
                instances: FxHashMap::default(),
                queue: VecDeque::new(),
                constants: Vec::new(),
                mentions: FxHashMap::default(),
                types: FxHashMap::default(),
                properties: FxHashMap::default(),
                callees: FxHashMap::default(),
                externs: FxHashMap::default(),
                globals: FxHashMap::default(),
                files: FxHashMap::default(),
                dynamic,
                raw_pointers,
                first: None,
                lengths_are_assumed: false,
                hides_own_code: false,
                spoiled: None,
            };
            let result = start(&mut unit);
            while let Some((instance, id)) = unit.queue.pop_front() {
                unit.define(instance, id);
            }
            if !(unit.dynamic.needs_another_round() || unit.raw_pointers.start_hiding()) {
                return (unit, result);
            }
            (dynamic, raw_pointers) = (unit.dynamic, unit.raw_pointers);
        }
    }

    fn spoil(&mut self, reason: impl Into<String>) {
        self.spoiled.get_or_insert(reason.into());
    }

    fn normalize(&mut self, ty: Ty) -> Ty {
        if !ty.has(has::ALIAS) {
            return ty;
        }
        let normal = self.solver.normalize(ty);
        self.solver.conclude(normal)
    }

    /// The parameters and the result of an instance, as a `FnPtr`.
    fn signature(&mut self, instance: Instance) -> Ty {
        match instance {
            Instance::Item(item) | Instance::Assumption(item) => {
                let Kind::Item(id) = item.kind() else { return Ty::function(&[], Ty::unit()) };
                let ty = self.normalize(self.db.type_of(id).subst(item.args()));
                if matches!(self.db.def(id).kind, DefKind::Const { .. }) { Ty::function(&[], ty) } else { ty }
            }
            Instance::Closure(closure) => {
                let (inputs, output) = closure.split_last().1.split_last();
                Ty::function(&[&[self.closure_receiver(closure)], inputs].concat(), output)
            }
            Instance::InlineConstant(block) => block.split_last().1,
            Instance::Drop(ty) => Ty::function(&[ty], Ty::unit()),
        }
    }

    /// The function for an instance, whose body is lowered later.
    fn function(&mut self, instance: Instance) -> FunctionId {
        if let Some(&id) = self.instances.get(&instance) {
            return id;
        }
        let ty = instance.ty();
        let is_endless = self.instances.len() > MAX_FUNCTIONS || ty.is_larger_than(MAX_TYPE_SIZE);
        let name = match instance {
            _ if is_endless => "{too large}".to_owned(),
            Instance::Drop(_) => format!("drop::<{}>", self.db.show(ty)),
            _ => self.db.instance_name(ty),
        };
        let signature = self.signature(instance);
        let id = self.declare(name, ty, signature);
        self.instances.insert(instance, id);
        if self.is_constant(instance) {
            let is_generic = ty.has(has::PARAM);
            self.constants.push(compile_time::Constant { function: id, is_generic, has_failed: false });
        }
        if is_endless {
            self.give_up(id, "generic code that instantiates itself without end", None);
        } else {
            self.queue.push_back((instance, id));
        }
        id
    }

    /// Declares a function, with the names and the place that `item` has in the source.
    fn declare(&mut self, name: String, item: Ty, signature: Ty) -> FunctionId {
        let written = match item.kind() {
            Kind::Item(id) => self.db.fn_signature(id),
            _ => None,
        };
        let (inputs, output) = signature.split_last();
        let mut params = Vec::new();
        for (index, &ty) in inputs.iter().enumerate() {
            let name = match written.and_then(|written| written.inputs.get(index)) {
                Some(syn::FnArg::Receiver(_)) => "self".to_owned(),
                Some(syn::FnArg::Typed(typed)) if let syn::Pat::Ident(it) = &*typed.pat => it.ident.to_string(),
                _ => format!("argument{}", index + 1),
            };
            let mut param = Param::new(name, self.ir_type(ty));
            param.may_alias = self.has(ty, types::Property::SharesCell);
            param.wrapper = self.wrapper(ty);
            params.push(param);
        }
        let span = self.span(written.map(|written| (written.ident.span(), written.ident.span())));
        let result = self.ir_type(output);
        self.module.declare(name, Signature { params, result }, span)
    }

    /// Gives a function a body that is unsupported from the start.
    fn give_up(&mut self, id: FunctionId, reason: &str, span: Option<Span>) {
        let mut builder = Builder::new(&self.module, id);
        builder.set_span(span);
        builder.fault(FaultKind::Unsupported, reason);
        builder.finish(&mut self.module);
    }

    fn span(&mut self, extent: Extent) -> Option<Span> {
        let (sources, (first, last)) = (self.sources?, extent?);
        let start = sources.locate(first)?;
        let end =
            sources.locate(last).filter(|end| end.file == start.file).map_or(start.end, |it| it.end.max(start.end));
        let file = *self.files.entry(start.file).or_insert_with(|| {
            let file = &sources.files()[start.file];
            self.module
                .sources
                .push(Source { name: file.path.to_string_lossy().into(), text: file.text.as_str().into() })
        });
        Some(Span { file, start: start.start as u32, end: end as u32 })
    }
}
