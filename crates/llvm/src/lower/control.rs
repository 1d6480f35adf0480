//! A function's blocks, its phi nodes and its terminators.

use equiv_ir::{self as ir, Builder, Compare, FaultKind, Value, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bits::Partial;
use super::lanes::{Lane, Lanes, lane_types, scalar_type};
use super::lifetimes::Lifetime;
use super::signatures::{Passing, Receiver};
use super::{Flow, Lowering, Stop, invalid};
use crate::Error;
use crate::analysis::{Origins, is_demanded, is_recursive};
use crate::ast::{Block, Function, Inst, Opcode, Operation, Type};

/// The variables that hold each lane of a phi node or a stack slot.
pub(super) type Holder = Vec<[Variable; 4]>;

pub(super) struct Frame<'a, 'b> {
    pub lowering: &'b mut Lowering<'a>,
    pub function: &'a Function,
    /// Whether it is the compared function.
    pub is_root: bool,
    /// Whether the checked code may call it.
    pub is_called: bool,
    pub origins: Origins<'a>,
    pub builder: Builder,
    /// The constant conditions, each a single value so that flags can be folded as they are made.
    pub no: Value,
    pub yes: Value,
    pub values: FxHashMap<&'a str, (Type, Lanes)>,
    pub holders: FxHashMap<&'a str, Holder>,
    pub lifetimes: Vec<Lifetime<'a>>,
    pub partials: FxHashMap<&'a str, Partial>,
    pub loans: Vec<(&'a str, Variable)>,
    /// Whether, so far, `undef` may have leaked, an object may have been freed, and a stack object has escaped.
    pub has_leaked: Variable,
    pub has_freed: Variable,
    pub has_escaped: Variable,
    pub traces_scopes: bool,
    blocks: FxHashMap<&'a str, &'a Block>,
    pub loop_headers: FxHashSet<&'a str>,
    reached: FxHashMap<&'a str, ir::Block>,
    /// Blocks are lowered only once reached, and so always after those that dominate them.
    pending: Vec<&'a Block>,
}

impl<'a, 'b> Frame<'a, 'b> {
    pub(super) fn define(lowering: &'b mut Lowering<'a>, function: &'a Function) -> Result<(), Error> {
        let mut builder = Builder::new(&lowering.module, lowering.functions[function.name.as_str()]);
        builder.set_span(lowering.span(&function.name_range));
        let [no, yes] = [0, 1].map(|bit| builder.constant(bit, lowering.module.types.bool()));
        let blocks: FxHashMap<_, _> = function.blocks.iter().map(|block| (block.name.as_str(), block)).collect();
        let is_called = function.name != lowering.root.name || is_recursive(lowering.file, function);
        let [has_leaked, has_freed, has_escaped] = [lowering.known.leaks, lowering.frees, false].map(|by_caller| {
            let flag = builder.variable(None, lowering.module.types.bool());
            builder.set(flag, if by_caller && is_called { yes } else { no });
            flag
        });
        let mut frame = Self {
            is_called,
            has_leaked,
            has_freed,
            has_escaped,
            partials: FxHashMap::default(),
            loans: Vec::new(),
            lifetimes: Vec::new(),
            traces_scopes: false,
            is_root: function.name == lowering.root.name,
            origins: Origins::new(function, lowering.file),
            lowering,
            function,
            builder,
            no,
            yes,
            values: FxHashMap::default(),
            holders: FxHashMap::default(),
            loop_headers: loop_headers(function),
            blocks,
            reached: FxHashMap::default(),
            pending: Vec::new(),
        };
        frame.count_loops();
        frame.declare_lifetimes();
        frame.declare_loans();
        frame.traces_scopes = frame.shares_scopes();
        let started = frame.start();
        frame.settle(started, &function.name_range)?;
        while let Some(block) = frame.pending.pop() {
            frame.block(block)?;
        }
        frame.builder.finish(&mut frame.lowering.module);
        Ok(())
    }

    /// Says whether the path goes on.
    fn settle(&mut self, outcome: Flow<()>, range: &std::ops::Range<usize>) -> Result<bool, Error> {
        match outcome {
            Ok(()) => Ok(true),
            Err(Stop::Invalid(message)) => Err(Error { message, range: range.clone() }),
            Err(Stop::Unsupported(what)) => {
                self.builder.fault(FaultKind::Unsupported, what);
                Ok(false)
            }
        }
    }

    fn start(&mut self) -> Flow<()> {
        let function = self.function;
        if self.blocks.len() != function.blocks.len() {
            return invalid("two blocks have one name");
        }
        self.check_definition()?;
        let mut values = self.builder.params().to_vec();
        let mut flags = values.split_off(function.params.len()).into_iter();
        for ((param, value), passing) in
            function.params.iter().zip(values).zip(self.lowering.convention(function).params)
        {
            let flag = if passing == Passing::Apart { flags.next() } else { None };
            // A parameter of a type that is not modelled matters only where it is used.
            if lane_types(&param.ty).is_ok() || param.attributes.forbid_poison() {
                let mut lanes = self.receive(&param.ty, value, passing == Passing::Flagged)?;
                lanes.iter_mut().zip(flag).for_each(|(lane, flag)| lane.poison = flag);
                let lanes = self.constrain(&param.ty, lanes, &param.attributes, &format!("`%{}`", param.name))?;
                let lanes = self.copy_if_by_value(lanes, &param.attributes)?;
                self.bind(&param.name, param.ty.clone(), lanes)?;
            }
        }
        let entry = self.reach(&function.blocks[0].name)?;
        self.builder.jump(entry);
        Ok(())
    }

    fn bind(&mut self, name: &'a str, ty: Type, lanes: Lanes) -> Flow<()> {
        if lane_types(&ty)?.len() != lanes.len() {
            return invalid("the operands do not have the types that the instruction needs");
        }
        match self.values.insert(name, (ty, lanes)) {
            Some(_) => invalid(format!("`%{name}` is defined twice")),
            None => Ok(()),
        }
    }

    fn reach(&mut self, name: &str) -> Flow<ir::Block> {
        let Some(&block) = self.blocks.get(name) else { return invalid(format!("there is no block `%{name}`")) };
        if let Some(known) = self.reached.get(name) {
            return Ok(*known);
        }
        let outer = self.builder.set_span(block.insts.first().and_then(|first| self.lowering.span(&first.range)));
        let lowered = if self.loop_headers.contains(name) { self.builder.loop_header() } else { self.builder.block() };
        self.builder.set_span(outer);
        self.reached.insert(&block.name, lowered);
        self.pending.push(block);
        Ok(lowered)
    }

    fn block(&mut self, block: &'a Block) -> Result<(), Error> {
        self.builder.switch_to(self.reached[block.name.as_str()]);
        for (index, inst) in block.insts.iter().enumerate() {
            self.builder.set_span(self.lowering.span(&inst.range));
            let outcome = self.instruction(block, index, inst);
            if !self.settle(outcome, &inst.range)? {
                break;
            }
        }
        Ok(())
    }

    fn instruction(&mut self, block: &'a Block, index: usize, inst: &'a Inst) -> Flow<()> {
        let operation = &inst.operation;
        self.check_metadata(operation)?;
        let (ty, mut lanes) = match (&operation.opcode, inst.name.as_deref()) {
            (Opcode::Ret | Opcode::Br(_) | Opcode::Switch(_) | Opcode::Unreachable, _) => {
                return self.terminator(block, operation);
            }
            (Opcode::Phi(ty, _), Some(name)) => {
                let lanes = self.read_holder(name, ty)?;
                (ty.clone(), self.restrict_floats(ty, lanes, &operation.flags)?)
            }
            (Opcode::Alloca(_), Some(name)) if self.origins.slots.contains_key(name) => {
                self.note_alloca(name, None);
                return self.reset_slot(name, false);
            }
            _ => self.operation(operation)?,
        };
        self.note_escapes(operation);
        match (&operation.opcode, inst.name.as_deref(), &mut lanes[..]) {
            (Opcode::Alloca(_), Some(name), [lane]) => self.note_alloca(name, Some(lane.value)),
            (Opcode::GetElementPtr(_), Some(name), [lane]) => self.check_freed_base(name, operation, *lane)?,
            (_, Some(name), [lane]) if ty.is_int() => *lane = self.follow_bits(name, operation, *lane)?,
            _ => {}
        }
        if let [lane] = lanes[..]
            && lane.poison != self.no
            && ty.bits().is_some()
            && is_demanded(self.function, block, index, |name| self.blocks.get(name).copied())
        {
            let name = inst.name.as_deref().unwrap_or_default();
            self.forbid(
                lane.poison,
                FaultKind::Undefined,
                &format!("`%{name}` is poison, and is used where that is undefined"),
            );
            lanes[0].poison = self.no;
        }
        inst.name.as_deref().map_or(Ok(()), |name| self.bind(name, ty, lanes))?;
        if operation.targets().is_empty() { Ok(()) } else { self.jump(block, &operation.targets()[0]) }
    }

    fn holder(&mut self, name: &'a str, ty: &Type) -> Flow<Holder> {
        if !self.holders.contains_key(name) {
            let (label, flag) = (format!("%{name}"), self.lowering.module.types.bool());
            let mut variables = |ty| {
                let value = self.builder.variable(Some(&label), scalar_type(&mut self.lowering.module.types, ty));
                [
                    value,
                    self.builder.variable(None, flag),
                    self.builder.variable(None, flag),
                    self.builder.variable(None, flag),
                ]
            };
            let holder = lane_types(ty)?.into_iter().map(&mut variables).collect();
            self.holders.insert(name, holder);
        }
        Ok(self.holders[name].clone())
    }

    pub(super) fn read_holder(&mut self, name: &'a str, ty: &Type) -> Flow<Lanes> {
        Ok(self
            .holder(name, ty)?
            .into_iter()
            .map(|lane| Lane::from_parts(lane.map(|part| self.builder.get(part))))
            .collect())
    }

    pub(super) fn write_holder(&mut self, name: &'a str, ty: &Type, lanes: &[Lane]) -> Flow<()> {
        for (variables, lane) in self.holder(name, ty)?.into_iter().zip(lanes) {
            variables.into_iter().zip(lane.parts()).for_each(|(variable, value)| self.builder.set(variable, value));
        }
        Ok(())
    }

    /// Sets the phi nodes of a target, and returns its block. Only that block reads them, so this can be done before
    /// the branch is decided.
    fn edge(&mut self, from: &Block, to: &str) -> Flow<ir::Block> {
        let target = self.reach(to)?;
        for inst in &self.blocks[to].insts {
            let (Opcode::Phi(ty, sources), Some(name)) = (&inst.operation.opcode, &inst.name) else { continue };
            let Some(position) = sources.iter().position(|source| *source == from.name) else {
                return invalid(format!("`%{name}` has no value for a jump from `%{}`", from.name));
            };
            // A phi node that is not modelled stops its own block.
            if lane_types(ty).is_ok() {
                let lanes = self.operand(&inst.operation.operands[position])?;
                self.write_holder(name, ty, &lanes)?;
            }
        }
        Ok(target)
    }

    fn jump(&mut self, from: &Block, to: &str) -> Flow<()> {
        let target = self.edge(from, to)?;
        self.builder.jump(target);
        Ok(())
    }

    fn terminator(&mut self, block: &Block, operation: &'a Operation) -> Flow<()> {
        match (&operation.opcode, operation.operands.split_first()) {
            (Opcode::Br(targets), None) => self.jump(block, &targets[0])?,
            (Opcode::Br(targets), Some((condition, _))) => {
                let condition = self.scalar(condition).map(|lane| self.defined(lane, "the condition of a branch"))?;
                let (then, otherwise) = (self.edge(block, &targets[0])?, self.edge(block, &targets[1])?);
                self.builder.branch(condition, then, otherwise);
            }
            (Opcode::Switch(targets), Some((value, cases))) => {
                let value = self.scalar(value).map(|lane| self.defined(lane, "the condition of a switch"))?;
                for (case, target) in cases.iter().zip(&targets[1..]) {
                    let case = self.scalar(case)?.value;
                    let (matches, target) = (self.compare(Compare::Eq, value, case), self.edge(block, target)?);
                    let next = self.builder.block();
                    self.builder.branch(matches, target, next);
                    self.builder.switch_to(next);
                }
                self.jump(block, &targets[0])?;
            }
            (Opcode::Ret, value) => self.ret(value.map(|(value, _)| value))?,
            _ => self.builder.fault(FaultKind::Undefined, "`unreachable` is reached"),
        }
        Ok(())
    }

    fn ret(&mut self, value: Option<&'a crate::ast::Operand>) -> Flow<()> {
        let function = self.function;
        if *value.map_or(&Type::Void, |value| &value.ty) != function.result {
            return invalid(format!("the function must return `{}`", function.result));
        }
        if function.attributes.has("noreturn") {
            self.builder.fault(FaultKind::Undefined, "a `noreturn` function returns");
            return Ok(());
        }
        let lanes = value.map_or(Ok(Lanes::new()), |value| self.operand(value))?;
        self.check_returned(&lanes);
        if let Some((value, align)) = value.zip(function.result_attributes.get("align")) {
            self.check_declared_alignment(value, align.number())?;
        }
        let lanes = self.constrain(&function.result, lanes, &function.result_attributes, "the result")?;
        let receiver = if self.is_called { Receiver::Inside } else { Receiver::Outside };
        let sent = self.send(&function.result, &lanes, self.lowering.convention(function).result, receiver);
        self.builder.ret(sent);
        Ok(())
    }
}

/// The targets of the back edges of a depth-first search.
pub(super) fn loop_headers<'a>(function: &'a Function) -> FxHashSet<&'a str> {
    let blocks: FxHashMap<&str, &Block> = function.blocks.iter().map(|block| (block.name.as_str(), block)).collect();
    let successors = |block: &'a Block| block.insts.last().map_or(&[][..], |last| last.operation.targets()).iter();
    let Some(entry) = function.blocks.first() else { return FxHashSet::default() };
    let (mut headers, mut is_open) = (FxHashSet::default(), FxHashMap::from_iter([(entry.name.as_str(), true)]));
    let mut stack = vec![(entry, successors(entry))];
    while let Some((block, rest)) = stack.last_mut() {
        match rest.next().map(|name| (is_open.get(name.as_str()).copied(), blocks.get(name.as_str()))) {
            Some((None, Some(&next))) => {
                is_open.insert(&next.name, true);
                stack.push((next, successors(next)));
            }
            Some((Some(true), Some(header))) => headers.extend([header.name.as_str()]),
            Some(_) => {}
            None => {
                is_open.insert(&block.name, false);
                stack.pop();
            }
        }
    }
    headers
}
