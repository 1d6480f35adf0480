//! Constants and statics. A constant is lowered as a function, and then run, so that only its value is left.

use equiv_ir::interp::{Datum, Interpreter, Outcome, Settings, signed};
use equiv_ir::{
    Builder, FaultKind, FunctionId, Global, GlobalData, Module, Op, Semantics, Sharing, Type, TypeId, Value,
};
use rustc_hash::FxHashMap;

use super::function::{Flow, Lowering, Typed};
use super::place::{Place, Root};
use super::types::Property;
use super::{Instance, Unit};
use crate::items::{Db, DefId, DefKind, Storage};
use crate::name::Name;
use crate::tree::ExprId;
use crate::ty::{Kind, Ty};

/// How long a constant may run. One that takes longer stays a function.
const MAX_STEPS: u64 = 4_000_000;

/// What comes of a function that has no parameters, unless that depends on the profile or on what is not in sight.
fn run(module: &Module, interpreter: &Interpreter<'_>, id: FunctionId) -> Option<Outcome> {
    let reached = module.reachable(id);
    let mut insts = reached.iter().flat_map(|&id| module.functions[id].insts());
    if insts.any(|inst| matches!(inst.op, Op::CallExtern(_) | Op::Global(_))) {
        return None;
    }
    let reads_profile =
        reached.iter().flat_map(|&id| module.functions[id].insts()).any(|inst| inst.op == Op::DebugBuild);
    let outcome = |debug| {
        let mut semantics = Semantics::default();
        semantics.debug = debug;
        interpreter.call(id, &[], Settings::new(semantics, MAX_STEPS)).outcome
    };
    match (outcome(true), reads_profile.then(|| outcome(false))) {
        (Outcome::Returns(debug), Some(Outcome::Returns(release))) if debug != release => None,
        (Outcome::Returns(_), Some(release)) => Some(release),
        (debug, _) => Some(debug),
    }
}

/// The value of an integer constant that has no generic parameters.
pub(crate) fn evaluate_integer(db: &Db, id: DefId) -> Option<i128> {
    if !matches!(db.def(id).kind, DefKind::Const { value: Some(_), .. }) || !db.generics(id).params.is_empty() {
        return None;
    }
    let (unit, function) = Unit::build(db, None, id, |unit| unit.function(Instance::Item(Kind::Item(id).into())));
    let Outcome::Returns(Datum::Bits(bits)) = run(&unit.module, &Interpreter::new(&unit.module), function)? else {
        return None;
    };
    Some(match db.type_of(id).kind() {
        Kind::Int(int) if int.signed => signed(bits, int.bits.into()),
        _ => bits as i128,
    })
}

/// Emits the instructions that build a value.
fn materialise(module: &Module, builder: &mut Builder, datum: &Datum, ty: TypeId) -> Option<Value> {
    let mut all = |data: &mut dyn Iterator<Item = (&Datum, TypeId)>| -> Option<Vec<Value>> {
        data.map(|(datum, ty)| materialise(module, builder, datum, ty)).collect()
    };
    let (op, operands) = match (&module.types[ty], datum) {
        (Type::Int(_) | Type::Float(_), &Datum::Bits(bits)) => (Op::Const(bits), Vec::new()),
        (Type::Struct(it), Datum::Struct(fields)) => {
            (Op::Struct, all(&mut fields.iter().zip(it.fields.iter().map(|field| field.ty)))?)
        }
        (Type::Enum(it), Datum::Variant(variant, fields)) => {
            let types = it.variants.get(*variant as usize)?.fields.iter().map(|field| field.ty);
            (Op::Variant(*variant), all(&mut fields.iter().zip(types))?)
        }
        (Type::Seq(it), Datum::Seq(items)) if items.len() <= 1 << 16 => {
            (Op::Seq, all(&mut items.iter().map(|item| (item, it.element)))?)
        }
        _ => return None,
    };
    Some(builder.emit(op, &operands, ty))
}

impl Unit<'_> {
    pub(super) fn is_constant(&self, instance: Instance) -> bool {
        match instance {
            Instance::Item(item) => matches!(item.kind(), Kind::Item(id) if self.db.is_constant(id)),
            _ => matches!(instance, Instance::InlineConstant(_)),
        }
    }

    /// Replaces each use of a scalar constant by its value, and the body of any other that computes something.
    pub(super) fn fold_constants(&mut self) {
        if self.constants.is_empty() {
            return;
        }
        let interpreter = Interpreter::new(&self.module);
        let is_worth_it = |id: FunctionId| {
            let function = &self.module.functions[id];
            let is_literal = |op: &Op| {
                matches!(op, Op::Const(_) | Op::Struct | Op::Variant(_) | Op::Seq | Op::Bytes(_) | Op::SeqRepeat)
            };
            self.module.types.bits(function.signature.result).is_some()
                || !function.insts().all(|inst| is_literal(&inst.op))
        };
        let mut values = Vec::new();
        for constant in self.constants.iter_mut().filter(|it| is_worth_it(it.function)) {
            match run(&self.module, &interpreter, constant.function) {
                Some(Outcome::Returns(value)) => values.push((constant.function, value)),
                Some(Outcome::Faults(fault)) => constant.has_failed = fault.kind != FaultKind::Unsupported,
                _ => {}
            }
        }
        let mut scalars = FxHashMap::default();
        for (id, datum) in values {
            let mut builder = Builder::new(&self.module, id);
            if let Some(value) =
                materialise(&self.module, &mut builder, &datum, self.module.functions[id].signature.result)
            {
                builder.ret(value);
                builder.finish(&mut self.module);
            }
            if let Datum::Bits(bits) = datum {
                scalars.insert(id, bits);
            }
        }
        let blocks = self.module.functions.values_mut().flat_map(|function| function.blocks.values_mut());
        for inst in blocks.flat_map(|block| &mut block.insts) {
            if let Op::Call(callee) = inst.op
                && let Some(&bits) = scalars.get(&callee)
            {
                inst.op = Op::Const(bits);
            }
        }
    }
}

impl Lowering<'_, '_> {
    /// The body of a constant. What it borrows lives for ever.
    pub(super) fn constant_body(&mut self, value: ExprId) -> Flow {
        self.note_mentions(value);
        self.extend_temporaries(value, 0, false);
        self.value_as(value, self.output)
    }

    pub(super) fn inline_constant_body(&mut self, block: Ty) -> Flow {
        let Kind::Closure(owner, index) = block.kind() else { return None };
        self.enter(owner, block.split_last().0)?;
        self.constant_body(self.body.closures[index as usize].value)
    }

    /// The value of a constant, a `const` block or a const parameter.
    pub(super) fn constant(&mut self, constant: Ty, ty: Ty) -> Flow {
        match constant.kind() {
            Kind::Item(_) => self.call(constant, &[], ty),
            Kind::Closure(..) => self.call_instance(Instance::InlineConstant(constant), &[], ty),
            _ => Some(self.const_argument(constant, ty)),
        }
    }

    pub(super) fn static_place(&mut self, id: DefId, ty: Ty) -> Flow<Place> {
        let (db, item) = (self.unit.db, Ty::from(Kind::Item(id)));
        let DefKind::Const { storage, ref value, .. } = db.def(id).kind else { return None };
        self.unit.raw_pointers.may_travel |= storage == Storage::StaticMut || self.unit.has(ty, Property::HoldsOpaque);
        if !self.unit.holds_cell(ty) && (storage == Storage::Static || !db.may_be_written(id)) {
            // One that holds an atomic or a lock is an object, known by its name; any other is just a value.
            let value = if self.unit.has(ty, Property::HoldsOpaque) {
                self.unseen_constant(Kind::Foreign(Name::new(&db.path(id))).into(), &[id], ty)
            } else {
                self.call(item, &[], ty)?
            };
            return Some(self.place_of(Typed { value, ty }));
        }
        self.unit.open_dynamic_types(ty);
        let initialiser = value.as_ref().map(|_| self.unit.function(Instance::Item(item)));
        let data = GlobalData::Value { ty: self.unit.ir_type(ty), initialiser };
        let sharing =
            if db.def(id).visibility.is_some() && value.is_some() { Sharing::Private } else { Sharing::Public };
        let global = *self
            .unit
            .globals
            .entry(id)
            .or_insert_with(|| self.unit.module.globals.push(Global::new(db.path(id), sharing, data)));
        Some(Place { root: Root::Pointer(self.emit(Op::Global(global), &[], ty.borrowed(true))), ty, flags: None })
    }
}
