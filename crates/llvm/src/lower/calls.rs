//! Calls: of functions with a body, of externs, and through pointers.

use equiv_ir::{self as ir, FaultKind, Op, Value};

use super::lanes::{Lane, Lanes, lane_types, scalar_type};
use super::promises::check_known;
use super::signatures::{Passing, Receiver};
use super::{Flow, Frame, invalid, unsupported};
use crate::analysis::{Origin, address_taken};
use crate::ast::{Attributes, Call, Function, Operand, Operation, Type};

/// A call with its arguments lowered, and with what the callee's declaration adds to the attributes.
pub(super) struct Site<'a> {
    pub result: &'a Type,
    pub flags: Attributes,
    pub attributes: Attributes,
    pub arguments: Vec<(&'a Operand, Attributes)>,
    pub values: Vec<Lanes>,
}

impl<'a> Frame<'a, '_> {
    pub(super) fn call(&mut self, operation: &'a Operation, call: &'a Call) -> Flow<Lanes> {
        let Some((callee, arguments)) = operation.operands.split_last() else {
            return invalid("a call needs a callee");
        };
        if self.annotation(callee.global().unwrap_or_default(), arguments)? {
            return Ok(Lanes::new());
        }
        match callee.global().and_then(|name| self.lowering.file.function(name)) {
            Some(function) => self.call_target(operation, call, Ok(function)),
            None if callee.global().is_some_and(|name| name.starts_with("llvm.")) => {
                self.call_target(operation, call, Err(self.no))
            }
            None => self.call_indirectly(operation, call, callee),
        }
    }

    /// `target` is the callee, or else the pointer to it.
    fn call_target(
        &mut self,
        operation: &'a Operation,
        call: &'a Call,
        target: Result<&'a Function, Value>,
    ) -> Flow<Lanes> {
        let declared = target.ok();
        let name = declared
            .map(|function| function.name.as_str())
            .or(operation.direct_call().map(|call| call.0))
            .unwrap_or("");
        let site = self.site(operation, call, declared)?;
        let has_body = declared.is_some_and(|function| !function.blocks.is_empty());
        if operation.flags.has("tail") {
            self.check_tail_call(&site)?;
        }
        if declared.is_some_and(|function| function.result_attributes.convention() != operation.flags.convention()) {
            self.builder.check(self.no, FaultKind::Undefined, "a call does not use its callee's calling convention");
        }
        let modelled = match name.strip_prefix("llvm.") {
            Some(intrinsic) => Some(self.intrinsic(intrinsic, &site, &call.bundles)?),
            None if let Some((bundle, _)) = call.bundles.first() => {
                return unsupported(format!("the operand bundle `{bundle}`"));
            }
            None if call.next.is_some() && !site.attributes.has("nounwind") && !self.lowering.is_compiled() => {
                return unsupported("an `invoke` that may unwind");
            }
            None if has_body && declared.is_some_and(Function::is_replaceable) => {
                return unsupported(format!("a call of `@{name}`, which the linker may replace"));
            }
            None if has_body || !self.is_builtin(name, &site) => None,
            None => self.library_call(name, &site)?,
        };
        let lanes = match modelled {
            Some(lanes) => lanes,
            None => {
                self.check_promises_of_call(name, &site.attributes, &site.arguments)?;
                self.check_lifetimes_at_call(&site, declared.filter(|_| has_body));
                self.check_assumptions(name, &site, declared.filter(|_| has_body))?;
                let lanes = match declared.filter(|_| has_body) {
                    Some(function) => self.call_function(function, &site)?,
                    None => self.call_unseen(name, target.err(), &site)?,
                };
                let floats = site.arguments.iter().zip(&site.values).filter(|(own, _)| own.0.ty.scalar().is_float());
                let floats: Vec<Value> = floats.flat_map(|(_, lanes)| lanes).map(|lane| lane.value).collect();
                let lanes = lanes.into_iter().map(|lane| self.with_float_flags(lane, &floats, &site.flags)).collect();
                self.restrict_floats(site.result, lanes, &site.flags)?
            }
        };
        self.constrain(site.result, lanes, &site.flags, "the result of a call")
    }

    fn is_builtin(&self, name: &str, site: &Site) -> bool {
        let refusals = ["\"no-builtins\"".to_owned(), format!("\"no-builtin-{name}\"")];
        !site.attributes.has("nobuiltin") && !refusals.iter().any(|refusal| self.function.attributes.has(refusal))
    }

    fn site(&mut self, operation: &'a Operation, call: &'a Call, declared: Option<&'a Function>) -> Flow<Site<'a>> {
        let mut site = Site {
            result: &call.result,
            flags: operation.flags.joined(declared.map(|function| &function.result_attributes)),
            attributes: call.attributes.joined(declared.map(|function| &function.attributes)),
            arguments: Vec::new(),
            values: Vec::new(),
        };
        check_known(&site.attributes)?;
        lane_types(site.result)?;
        if let Some(function) = declared {
            let given = operation.operands[..operation.operands.len() - 1].iter().map(|argument| &argument.ty);
            let count = if function.variadic { function.params.len() } else { usize::MAX };
            if function.result != call.result || !given.take(count).eq(function.params.iter().map(|param| &param.ty)) {
                return unsupported(format!("a call that does not match the type of `@{}`", function.name));
            }
        }
        for (at, (argument, own)) in operation.operands.iter().zip(&call.argument_attributes).enumerate() {
            let attributes =
                own.joined(declared.and_then(|function| function.params.get(at)).map(|param| &param.attributes));
            let lanes = self.operand(argument)?;
            if let Some(align) = attributes.get("align") {
                self.check_declared_alignment(argument, align.number())?;
            }
            site.values.push(self.constrain(&argument.ty, lanes, &attributes, "an argument")?);
            site.arguments.push((argument, attributes));
        }
        Ok(site)
    }

    fn call_function(&mut self, function: &'a Function, site: &Site<'a>) -> Flow<Lanes> {
        let is_local = |argument| self.origins.of(argument).iter().any(|origin| matches!(origin, Origin::Stack(_)));
        self.lowering.found.strays |= site.arguments.iter().any(|(argument, _)| is_local(argument));
        let (id, convention) = (self.lowering.function(function), self.lowering.convention(function));
        let (mut arguments, mut flags) = (Vec::new(), Vec::new());
        for ((param, lanes), passing) in function.params.iter().zip(&site.values).zip(convention.params) {
            let mut lanes = lanes.clone();
            if passing == Passing::Apart {
                flags.push(std::mem::replace(&mut lanes[0].poison, self.no));
            }
            arguments.push(self.send(&param.ty, &lanes, passing == Passing::Flagged, Receiver::Inside));
        }
        arguments.append(&mut flags);
        let ty = self.lowering.passed_type(site.result, convention.result);
        let result = self.builder.emit(Op::Call(id), &arguments, ty);
        self.note_callee_undef();
        self.raise(self.has_freed, if self.lowering.frees { self.yes } else { self.no });
        if site.attributes.has("noreturn") {
            self.builder.check(self.no, FaultKind::Undefined, "a `noreturn` call returns");
        }
        self.receive(site.result, result, convention.result)
    }

    /// Calls a function whose address either side takes if the pointer is that address, and otherwise an extern.
    fn call_indirectly(&mut self, operation: &'a Operation, call: &'a Call, callee: &'a Operand) -> Flow<Lanes> {
        let pointer = self.scalar(callee).map(|lane| self.defined(lane, "a callee"))?;
        let is_null = self.is_null(pointer);
        self.forbid(is_null, FaultKind::Undefined, "a call through a null pointer");
        let file = self.lowering.file;
        let mut names =
            [address_taken(file), self.lowering.other_file().map(address_taken).unwrap_or_default()].concat();
        names.sort_unstable();
        names.dedup();
        let given = || operation.operands.iter().take(call.argument_attributes.len()).map(|argument| &argument.ty);
        let fits = |function: &&Function| {
            function.result == call.result && given().eq(function.params.iter().map(|param| &param.ty))
        };
        let flag = self.lowering.module.types.bool();
        let mut variables =
            |ty| [scalar_type(&mut self.lowering.module.types, ty), flag].map(|ty| self.builder.variable(None, ty));
        let merged: Vec<_> = lane_types(&call.result)?.into_iter().map(&mut variables).collect();
        let after = self.builder.block();
        for target in
            names.into_iter().filter_map(|name| file.function(name)).filter(fits).map(Ok).chain([Err(pointer)])
        {
            let next = self.builder.block();
            if let Ok(function) = target {
                let address = self.global_address(&function.name)?;
                let (is_this, then) = (self.test(Op::PtrEqual, &[pointer, address]), self.builder.block());
                self.builder.branch(is_this, then, next);
                self.builder.switch_to(then);
            }
            for (lane, [value, poison]) in self.call_target(operation, call, target)?.into_iter().zip(&merged) {
                self.builder.set(*value, lane.value);
                self.builder.set(*poison, lane.poison);
            }
            self.builder.jump(after);
            self.builder.switch_to(next);
        }
        self.builder.switch_to(after);
        let mut read = |[value, poison]: [ir::Variable; 2]| {
            let (value, poison) = (self.builder.get(value), self.builder.get(poison));
            Lane { poison, ..self.plain(value) }
        };
        Ok(merged.into_iter().map(&mut read).collect())
    }
}
