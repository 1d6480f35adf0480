//! The state of a run, and the loop that advances it: control flow, calls and scalar operations.

use std::cell::OnceCell;
use std::sync::Arc;

use super::boundary::OuterCell;
use super::code::{Code, Line, Note, Operation, Transfer};
use super::memory::Memory;
use super::repeat::{CallWatch, LoopWatch};
use super::run::{Flow, Fuel, Stop};
use super::{Datum, Decision, Environment, Event, Interpreter, Observer, Outcome, Pointer, Run, Settings};
use super::{float, integer, libm};
use crate::{Fault, FaultKind, FunctionId, GlobalData, GlobalId, Id, Module, Op, Sharing, Span, TypeId, Value};

/// The most registers on the stack, which at 32 bytes each bounds the memory that recursion takes.
const MAX_REGISTERS: usize = 1 << 21;

/// A call that has not returned.
pub(super) struct Frame<'a, 'm> {
    pub function: FunctionId,
    code: &'a Code<'m>,
    /// The line being run.
    line: usize,
    base: usize,
    cell_base: usize,
    /// How many objects and `restrict` promises there were before it.
    marks: (usize, usize),
    /// The constant global whose value it works out.
    initialises: Option<GlobalId>,
    pub watch: LoopWatch,
}

pub(super) struct Machine<'a, 'm> {
    pub program: &'a Interpreter<'m>,
    pub module: &'m Module,
    pub environment: &'a mut dyn Environment,
    observer: Option<&'a mut dyn Observer>,
    settings: Settings,
    pub fuel: Fuel,
    pub frames: Vec<Frame<'a, 'm>>,
    pub registers: Vec<Datum>,
    /// Where the registers of the innermost call start.
    pub base: usize,
    pub cells: Vec<Datum>,
    /// Where the slots of the innermost call start.
    pub cell_base: usize,
    pub outer: Vec<OuterCell>,
    pub memory: Memory<'a>,
    pub events: Vec<Event>,
    /// The calls to impure externs so far.
    pub calls: usize,
    /// Those calls and the prints so far.
    pub effects: u64,
    pub call_watch: CallWatch,
    pub unseen: Option<(String, Option<Span>)>,
    froze: bool,
    /// Values on their way to parameters.
    passing: Vec<Datum>,
}

impl<'a, 'm> Machine<'a, 'm> {
    pub fn new(
        program: &'a Interpreter<'m>,
        environment: &'a mut dyn Environment,
        observer: Option<&'a mut dyn Observer>,
        settings: Settings,
    ) -> Self {
        Self {
            program,
            module: program.module,
            environment,
            observer,
            settings,
            fuel: Fuel::new(settings),
            frames: Vec::new(),
            registers: Vec::new(),
            base: 0,
            cells: Vec::new(),
            cell_base: 0,
            outer: Vec::new(),
            memory: Memory::new(program.module, &program.images, settings.relocated),
            events: Vec::new(),
            calls: 0,
            effects: 0,
            call_watch: CallWatch::default(),
            unseen: None,
            froze: false,
            passing: Vec::new(),
        }
    }

    pub fn run(mut self, function: FunctionId) -> Run {
        let signature = &self.module.functions[function].signature;
        let returned = self.arguments(signature).and_then(|arguments| {
            self.passing = arguments;
            self.enter(function, None)?;
            let value = self.advance()?;
            let result = self.output(value, signature.result)?;
            let cells = self.final_cells()?;
            self.memory.leave(0, false);
            Ok((result, cells, self.memory.view(true)))
        });
        let (outcome, result, cells, memory) = match returned {
            Ok((result, cells, memory)) => (Outcome::Returns(result.value.clone()), Some(result), cells, memory),
            Err(stop) => (*stop.0, None, Default::default(), Default::default()),
        };
        Run {
            outcome,
            span: self.span(),
            events: self.events,
            result,
            cells,
            memory,
            extents: self.memory.extents,
            unseen: self.unseen,
            froze: self.froze,
            allocated: self.memory.allocated,
            steps: self.settings.steps - self.fuel.left,
        }
    }

    /// The nearest source up the call stack.
    pub fn span(&self) -> Option<Span> {
        self.frames.iter().rev().find_map(|frame| frame.code.lines.get(frame.line)?.span())
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Flow<()> {
        self.fuel.spend(steps)
    }

    #[inline]
    pub fn register(&self, index: u32) -> &Datum {
        &self.registers[self.base + index as usize]
    }

    #[inline]
    pub fn value(&self, value: Value) -> &Datum {
        &self.registers[self.base + value.index()]
    }

    #[inline]
    pub fn value_mut(&mut self, value: Value) -> &mut Datum {
        &mut self.registers[self.base + value.index()]
    }

    pub fn type_of(&self, value: Value) -> TypeId {
        self.frames.last().map_or(self.module.types.unit(), |frame| frame.code.function.values[value].ty)
    }

    /// Starts a call, with the arguments in `passing`.
    fn enter(&mut self, function: FunctionId, initialises: Option<GlobalId>) -> Flow<()> {
        let code = self.program.code(function);
        let Some(entry) = code.function.blocks.values().next() else {
            return Err(Stop::fault(FaultKind::Unsupported, "a call to a function with no body"));
        };
        (self.base, self.cell_base) = (self.registers.len(), self.cells.len());
        if self.base + self.frames.len() > MAX_REGISTERS {
            return Err(Stop::out_of_budget());
        }
        self.spend(code.function.values.len() as u64 / 8)?;
        self.registers.resize_with(self.base + code.function.values.len(), Datum::default);
        self.cells.resize_with(self.cell_base + code.cells, Datum::default);
        let marks = (self.memory.mark(), self.memory.promises.len());
        let params = entry.params.iter().zip(&code.function.signature.params);
        for ((value, param), argument) in params.zip(self.passing.drain(..)) {
            self.registers[self.base + value.index()] = match argument {
                Datum::Ptr(pointer) if param.restrict => Datum::Ptr(self.memory.promises.make(pointer)),
                argument => argument,
            };
        }
        let (base, cell_base, watch) = (self.base, self.cell_base, LoopWatch::default());
        self.frames.push(Frame { function, code, line: 0, base, cell_base, marks, initialises, watch });
        self.watch_call(function)
    }

    /// Ends a call that is not the outermost.
    fn leave(&mut self, result: Datum) -> Flow<()> {
        let callee = self.frames.pop().ok_or_else(Stop::unchecked)?;
        let ty = callee.code.function.signature.result;
        self.registers.truncate(callee.base);
        self.cells.truncate(callee.cell_base);
        if let Some(global) = callee.initialises {
            if self.program.holds_addresses[ty] {
                return Err(Stop::fault(FaultKind::Unsupported, "a constant that holds a reference"));
            }
            if self.unseen.is_none() {
                self.constant(global).get_or_init(|| result.clone());
            }
            self.set_global(global, ty, result.clone());
        }
        self.memory.leave(callee.marks.0, !self.program.holds_addresses[ty]);
        self.memory.promises.truncate(callee.marks.1);
        let caller = self.frames.last_mut().ok_or_else(Stop::unchecked)?;
        (self.base, self.cell_base) = (caller.base, caller.cell_base);
        if let (None, Line::Inst(call)) = (callee.initialises, &caller.code.lines[caller.line]) {
            caller.line += 1;
            *self.value_mut(call.inst.result) = result;
        }
        Ok(())
    }

    /// Runs until the outermost call returns.
    fn advance(&mut self) -> Flow<Datum> {
        loop {
            let depth = self.frames.len() - 1;
            let (code, mut line) = (self.frames[depth].code, self.frames[depth].line);
            let ended = self.advance_in(code, &mut line);
            self.frames[depth].line = line;
            match ended? {
                Exit::Return(result) if depth == 0 => return Ok(result),
                Exit::Return(result) => self.leave(result)?,
                Exit::Call(callee, initialises) => self.enter(callee, initialises)?,
            }
        }
    }

    /// Runs until the innermost call makes another or returns.
    fn advance_in(&mut self, code: &Code<'m>, line: &mut usize) -> Flow<Exit> {
        let mut paid_up_to = *line;
        loop {
            let site = code.first_site + *line;
            let exit = match &code.lines[*line] {
                Line::Inst(operation) => match self.execute(operation, site, *line)? {
                    None => {
                        *line += 1;
                        continue;
                    }
                    Some(exit) => Err(exit),
                },
                Line::Jump(transfer) => Ok(transfer),
                Line::Branch(condition, transfers) => {
                    let holds = self.value(*condition).bits() != 0;
                    if let Some(observer) = &mut self.observer {
                        observer.decided(Decision { site, holds, operands: None });
                    }
                    Ok(&transfers[usize::from(!holds)])
                }
                Line::Return(value, _) => Err(Exit::Return(std::mem::take(self.value_mut(*value)))),
                Line::Fault(fault, _) => return Err(Stop::with(Outcome::Faults((*fault).clone()))),
            };
            self.spend((*line + 1 - paid_up_to) as u64)?;
            match exit {
                Ok(transfer) => {
                    self.transfer(transfer)?;
                    (*line, paid_up_to) = (transfer.line, transfer.line);
                }
                Err(exit) => return Ok(exit),
            }
        }
    }

    #[inline]
    fn transfer(&mut self, transfer: &Transfer<'_>) -> Flow<()> {
        let registers = &mut self.registers[self.base..];
        self.passing.extend(transfer.args.iter().map(|arg| registers[arg.index()].clone()));
        transfer.dying.iter().for_each(|value| registers[value.index()] = Datum::Junk);
        for (param, value) in transfer.params.iter().zip(self.passing.drain(..)) {
            registers[param.index()] = value;
        }
        if transfer.repeats { self.watch_loop(transfer.line, transfer.params) } else { Ok(()) }
    }

    #[inline]
    fn execute(&mut self, operation: &Operation<'m>, site: usize, line: usize) -> Flow<Option<Exit>> {
        let &Operation { inst, args, bits, result_bits, .. } = operation;
        let (first, second) = (self.register(args[0]).bits(), self.register(args[1]).bits());
        let result = match &inst.op {
            &Op::Const(constant) if matches!(operation.note, Note::None) => constant,
            Op::Check(fault) if first == 0 => return self.fail(fault).map(|()| None),
            Op::Check(_) => return Ok(None),
            &Op::Binary(op) => integer::binary(op, first, second, bits),
            &Op::Unary(op) => integer::unary(op, first, bits),
            &Op::Resize { signed } => integer::resize(signed, first, bits, result_bits),
            &Op::Compare(op) => self.decide(operation, site, integer::compare(op, first, second, bits)),
            &Op::FloatCompare(op) => self.decide(operation, site, float::compare(op, first, second, bits)),
            &Op::Overflows { op, signed } => integer::overflows(op, signed, first, second, bits).into(),
            &Op::Float(op) => float::apply(op, [first, second, self.register(args[2]).bits()], bits),
            Op::FloatResize => float::encode_float(float::decode_float(first, bits), result_bits),
            &Op::IntToFloat { signed } => float::from_int(signed, first, bits, result_bits),
            &Op::FloatToInt { signed } => float::to_int(signed, first, bits, result_bits),
            Op::Bitcast => first,
            Op::DebugBuild => self.settings.semantics.debug.into(),
            _ => return self.execute_general(operation, line),
        };
        *self.value_mut(inst.result) = Datum::Bits(result);
        Ok(None)
    }

    #[cold]
    fn fail(&self, fault: &Fault) -> Flow<()> {
        match self.settings.semantics.resolve(fault.kind) {
            Some(kind) => Err(Stop::with(Outcome::Faults(Fault::new(kind, fault.message.clone())))),
            None => Ok(()),
        }
    }

    #[inline]
    fn decide(&mut self, operation: &Operation<'_>, site: usize, holds: bool) -> u128 {
        if self.observer.is_some() {
            let [left, right, _] = operation.args.map(|register| self.register(register).bits());
            let operands = Some((self.type_of(operation.inst.args[0]), left, right));
            self.observer.iter_mut().for_each(|observer| observer.decided(Decision { site, holds, operands }));
        }
        holds.into()
    }

    /// Runs an instruction that is not plain arithmetic.
    fn execute_general(&mut self, operation: &Operation<'m>, line: usize) -> Flow<Option<Exit>> {
        let inst = operation.inst;
        if let Some(frame) = self.frames.last_mut() {
            frame.line = line;
        }
        let result = match (&inst.op, &operation.note) {
            (_, Note::Constant(constant)) => constant.clone(),
            (Op::Select, _) => self.value(inst.args[if self.value(inst.args[0]).bits() != 0 { 1 } else { 2 }]).clone(),
            (Op::Freeze, _) => {
                self.froze |= self.value(inst.args[1]).bits() != 0;
                self.value(inst.args[0]).clone()
            }
            (Op::Math(name), _) => self.math(name, operation)?,
            (&Op::Call(callee), _) => {
                for position in 0..inst.args.len() {
                    let argument = self.take(operation, position);
                    self.passing.push(argument);
                }
                return Ok(Some(Exit::Call(callee, None)));
            }
            (&Op::Global(global), _) => match self.global(global)? {
                Ok(address) => address,
                Err(exit) => return Ok(Some(exit)),
            },
            (&Op::CallExtern(callee), _) => self.call_extern(callee, operation)?,
            (&Op::Print(stream), _) => self.print(stream, operation)?,
            (Op::Struct | Op::Field(_) | Op::WithField(_), _)
            | (Op::Variant(_) | Op::IsVariant(_) | Op::VariantField { .. }, _) => {
                self.aggregate_operation(operation)?
            }
            (Op::Seq | Op::SeqRepeat | Op::SeqLen | Op::SeqGet | Op::SeqSet | Op::SeqSlice, _)
            | (Op::SeqPush | Op::SeqConcat | Op::SeqEqual | Op::Format(_), _) => self.sequence_operation(operation)?,
            (Op::Slot | Op::Read | Op::Write | Op::RefField(_) | Op::RefVariantField { .. }, _)
            | (Op::RefIndex | Op::RefSlice, _) => self.reference_operation(operation)?,
            _ => self.memory_operation(operation)?,
        };
        let mut last_uses = operation.last_uses;
        while last_uses != 0 {
            *self.value_mut(inst.args[last_uses.trailing_zeros() as usize]) = Datum::Junk;
            last_uses &= last_uses - 1;
        }
        *self.value_mut(inst.result) = result;
        Ok(None)
    }

    fn math(&mut self, name: &str, operation: &Operation<'_>) -> Flow<Datum> {
        let operand = |&arg: &Value| (self.value(arg).bits(), self.module.types.bits(self.type_of(arg)).unwrap_or(64));
        let operands: smallvec::SmallVec<[_; 2]> = operation.inst.args.iter().map(operand).collect();
        let unknown = || Stop::fault(FaultKind::Unsupported, &format!("the value of `{name}`"));
        libm::evaluate(name, &operands, operation.result_bits).map(Datum::Bits).ok_or_else(unknown)
    }

    fn constant(&self, id: GlobalId) -> &'a OnceCell<Datum> {
        &self.program.constants[id][usize::from(self.settings.semantics.debug)]
    }

    /// The address of a global, or the call that must first work out its value.
    fn global(&mut self, id: GlobalId) -> Flow<Result<Datum, Exit>> {
        let global = &self.module.globals[id];
        let GlobalData::Value { ty, initialiser } = global.data else {
            return Ok(Ok(Datum::Ptr(Pointer::into_global(id, 0))));
        };
        if global.sharing == Sharing::Constant && self.global_place(id).is_none() {
            match (self.constant(id).get(), initialiser) {
                (Some(value), _) => _ = self.set_global(id, ty, value.clone()),
                (None, Some(initialiser)) => return Ok(Err(Exit::Call(initialiser, Some(id)))),
                (None, None) => self.note_unseen(&global.name),
            }
        }
        Ok(Ok(Datum::Ref(Arc::new(self.input_global(id, ty)?))))
    }
}

/// Why the innermost call gives up control.
enum Exit {
    Return(Datum),
    /// It calls a function, perhaps for the value of a constant global.
    Call(FunctionId, Option<GlobalId>),
}
