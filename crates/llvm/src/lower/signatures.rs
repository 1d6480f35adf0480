//! How values cross a call: each scalar alone, or with a flag that says whether it is poison.

use equiv_ir::{self as ir, FaultKind, Op, Value};

use super::lanes::{Lane, Lanes, lane_types, scalar_type};
use super::{Flow, Frame, Lowering};
use crate::ast::{Function, Type};

/// Where a parameter's flag goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passing {
    /// It has none.
    Bare,
    Flagged,
    /// After all the parameters, since only a bare pointer can be `noalias`.
    Apart,
}

pub(super) struct Convention {
    pub params: Vec<Passing>,
    /// Whether the result has a flag.
    pub result: bool,
}

impl<'a> Lowering<'a> {
    /// A value goes without a flag when both sides make poison undefined there, so that the flag would say nothing.
    pub(super) fn convention(&self, function: &Function) -> Convention {
        if self.is_compiled() {
            return Convention { params: vec![Passing::Bare; function.params.len()], result: false };
        }
        let other =
            self.counterpart(function).filter(|other| other.params.len() == function.params.len()).unwrap_or(function);
        let (old, new) = if self.is_old() { (function, other) } else { (other, function) };
        let params = old.params.iter().zip(&new.params).map(|(old, new)| {
            let is_restricted = old.attributes.has("noalias") || new.attributes.has("noalias");
            match old.attributes.forbid_poison() && new.attributes.forbid_poison() {
                true => Passing::Bare,
                false if is_restricted && old.ty == Type::Ptr && new.ty == Type::Ptr => Passing::Apart,
                false => Passing::Flagged,
            }
        });
        Convention {
            params: params.collect(),
            result: !(old.result_attributes.forbid_poison() && new.result_attributes.forbid_poison()),
        }
    }

    pub(super) fn passed_type(&mut self, ty: &Type, flagged: bool) -> ir::TypeId {
        if lane_types(ty).is_err() {
            return self.module.types.intern(ir::Type::Opaque(ty.to_string()));
        }
        match ty {
            _ if ty.lanes() == 0 => self.module.types.unit(),
            _ if ty.bits().is_none() => {
                let parts: Vec<_> = ty.parts().map(|part| self.passed_type(part, flagged)).collect();
                self.module.types.tuple(&parts)
            }
            _ if flagged => {
                let types = &mut self.module.types;
                let fields =
                    vec![ir::Field::new("value", scalar_type(types, ty)), ir::Field::new("poison", types.bool())];
                types.intern(ir::Type::Struct(ir::StructType {
                    name: String::new(),
                    shape: ir::Shape::Poisonable,
                    fields,
                }))
            }
            _ => scalar_type(&mut self.module.types, ty),
        }
    }

    pub(super) fn function(&mut self, function: &'a Function) -> ir::FunctionId {
        if let Some(known) = self.functions.get(function.name.as_str()) {
            return *known;
        }
        let convention = self.convention(function);
        let (mut params, mut flags) = (Vec::new(), Vec::new());
        for (param, passing) in function.params.iter().zip(convention.params) {
            let ty = self.passed_type(&param.ty, passing == Passing::Flagged);
            let declared = params.push_mut(ir::Param::new(format!("%{}", param.name), ty));
            declared.restrict = param.attributes.has("noalias") && passing != Passing::Flagged;
            if passing == Passing::Apart {
                flags.push(ir::Param::new(format!("%{} is poison", param.name), self.module.types.bool()));
            }
        }
        params.append(&mut flags);
        let signature = ir::Signature { params, result: self.passed_type(&function.result, convention.result) };
        let id = self.module.declare(&function.name, signature, self.span(&function.name_range));
        self.functions.insert(&function.name, id);
        self.pending.push(function);
        id
    }
}

/// Who gets a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Receiver {
    /// The caller of the compared function.
    Outside,
    Extern,
    Inside,
}

impl Frame<'_, '_> {
    /// Makes one value of the IR from lanes.
    pub(super) fn send(&mut self, ty: &Type, lanes: &[Lane], flagged: bool, to: Receiver) -> Value {
        let passed = self.lowering.passed_type(ty, flagged);
        let parts = match lanes {
            [] => Vec::new(),
            [lane] if ty.bits().is_some() && !flagged => return self.without_flag(*lane),
            [lane] if ty.bits().is_some() => {
                if to == Receiver::Inside {
                    self.forbid(lane.undef, FaultKind::Unsupported, "`undef` that passes from one function to another");
                    self.forbid_taint(*lane);
                }
                let poison = if to == Receiver::Inside { lane.poison } else { self.expose(*lane) };
                // Calls are matched by equal arguments, so all poison must look alike.
                let zero = self.like(lane.value, 0);
                vec![if to == Receiver::Extern { self.select(poison, zero, lane.value) } else { lane.value }, poison]
            }
            _ => {
                let mut rest = lanes;
                let mut send = |part: &Type| {
                    let own = rest.split_off(..part.lanes() as usize).unwrap_or_default();
                    self.send(part, own, flagged, to)
                };
                ty.parts().map(&mut send).collect()
            }
        };
        self.builder.emit(Op::Struct, &parts, passed)
    }

    fn without_flag(&mut self, lane: Lane) -> Value {
        if self.lowering.is_compiled() && self.is_root {
            return self.defined(lane, "a value that the caller or a callee gets");
        }
        let is_unsettled = self.or(lane.poison, lane.undef);
        self.forbid(is_unsettled, FaultKind::Unsupported, "poison that passes from one function to another");
        self.forbid_taint(lane);
        lane.value
    }

    /// The reverse of [`Frame::send`].
    pub(super) fn receive(&mut self, ty: &Type, value: Value, flagged: bool) -> Flow<Lanes> {
        if lane_types(ty)?.is_empty() {
            return Ok(Lanes::new());
        }
        if ty.bits().is_some() && flagged {
            let (inner, poison) = (self.emit(Op::Field(0), &[value], ty), self.test(Op::Field(1), &[value]));
            return Ok(vec![Lane { poison, ..self.plain(inner) }]);
        }
        if ty.bits().is_some() {
            return Ok(vec![self.plain(value)]);
        }
        let mut lanes = Lanes::new();
        for (position, part) in (0..).zip(ty.parts()) {
            let passed = self.lowering.passed_type(part, flagged);
            let field = self.builder.emit(Op::Field(position), &[value], passed);
            lanes.extend(self.receive(part, field, flagged)?);
        }
        Ok(lanes)
    }
}
