//! Checks that a function is well formed. The rules:
//!
//! - It has a body. Every block is reachable from the entry, to which no edge leads.
//! - The entry's parameters agree with the signature's, and so does every returned value with its result.
//! - Each value is defined once, and its definition dominates every use.
//! - An edge leads to a block of the function, with one argument for each parameter, of a type that agrees.
//! - A branch tests a 1-bit integer, and a terminator's fault is not of an overflow kind.
//! - Each operation has the operands and result that [`Op`](crate::Op) lists, by [`Types::agree`](crate::Types::agree).
//! - A call names a function or extern of the module, and its arguments and result agree with the callee's.

mod operands;

use crate::cfg::reverse_postorder;
use crate::index::{Id, Table};
use crate::print::Printer;
use crate::{Block, BlockData, Cfg, FaultKind, Function, FunctionId, Module, Terminator, TypeId, Value};

/// A broken rule, which is a bug in whatever built the function.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("ill-formed function `{function}`: {problem}")]
#[non_exhaustive]
pub struct IllFormed {
    /// The function's name.
    pub function: String,
    /// What is wrong, and where.
    pub problem: String,
}

type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, problem: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(problem()) }
}

impl Module {
    /// Checks every function.
    pub fn verify(&self) -> Result<(), IllFormed> {
        self.functions.ids().try_for_each(|id| self.verify_function(id))
    }

    /// Checks one function, without its callees.
    pub fn verify_function(&self, id: FunctionId) -> Result<(), IllFormed> {
        let function = &self.functions[id];
        let verifier = Verifier { module: self, function, printer: Printer::new(self, function) };
        verifier.run().map_err(|problem| IllFormed { function: function.name.clone(), problem })
    }
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
    printer: Printer<'a>,
}

impl Verifier<'_> {
    fn run(&self) -> Checked {
        self.graph()?;
        self.dominance()?;
        let params: Vec<TypeId> = self.function.signature.params.iter().map(|param| param.ty).collect();
        self.passed(&self.function.blocks[self.function.entry()].params, &params)
            .map_err(|problem| format!("the entry's parameters: {problem}"))?;
        self.function.blocks.iter().try_for_each(|(block, data)| {
            self.types(data).map_err(|problem| format!("in b{}, {problem}", block.index()))
        })
    }

    fn graph(&self) -> Checked {
        let blocks = &self.function.blocks;
        require(!blocks.is_empty(), || "it has no body".into())?;
        for (block, data) in blocks.iter() {
            for edge in data.terminator.edges() {
                require(blocks.get(edge.target).is_some() && edge.target != self.function.entry(), || {
                    format!("b{} jumps to the entry or to no block", block.index())
                })?;
            }
        }
        require(reverse_postorder(self.function).len() == blocks.len(), || "a block is unreachable".into())
    }

    /// The block of each value's definition.
    fn homes(&self) -> Checked<Table<Value, Option<Block>>> {
        let mut homes: Table<Value, Option<Block>> = self.function.values.ids().map(|_| None).collect();
        for (block, data) in self.function.blocks.iter() {
            for value in data.definitions() {
                require(homes.get(value) == Some(&None), || {
                    format!("{} is defined twice, or has no type", self.printer.value(value))
                })?;
                homes[value] = Some(block);
            }
        }
        Ok(homes)
    }

    fn dominance(&self) -> Checked {
        let homes = self.homes()?;
        let cfg = Cfg::new(self.function);
        // The latest block in which each value is known to be available.
        let mut available: Table<Value, Option<Block>> = homes.ids().map(|_| None).collect();
        for (block, data) in self.function.blocks.iter() {
            let reaches = |available: &Table<Value, Option<Block>>, value: Value| match homes.get(value) {
                Some(&Some(home)) => available[value] == Some(block) || (home != block && cfg.dominates(home, block)),
                _ => false,
            };
            let undefined = |value: Value, user: String| {
                format!(
                    "in b{}, `{user}`: {} is not defined on every path here",
                    block.index(),
                    self.printer.value(value)
                )
            };
            data.params.iter().for_each(|&param| available[param] = Some(block));
            for inst in &data.insts {
                if let Some(&value) = inst.args.iter().find(|&&value| !reaches(&available, value)) {
                    return Err(undefined(value, self.printer.inst(inst)));
                }
                inst.args.iter().chain([&inst.result]).for_each(|&value| available[value] = Some(block));
            }
            let passed = data.terminator.edges().iter().flat_map(|edge| edge.args.iter().copied());
            if let Some(value) = passed.chain(data.terminator.operand()).find(|&value| !reaches(&available, value)) {
                return Err(undefined(value, self.printer.terminator(&data.terminator)));
            }
        }
        Ok(())
    }

    fn types(&self, data: &BlockData) -> Checked {
        for inst in &data.insts {
            operands::check(self.module, &inst.op, &self.types_of(&inst.args), self.function.values[inst.result].ty)
                .map_err(|problem| format!("`{}`: {problem}", self.printer.inst(inst)))?;
        }
        self.terminator(&data.terminator)
            .map_err(|problem| format!("`{}`: {problem}", self.printer.terminator(&data.terminator)))
    }

    fn terminator(&self, terminator: &Terminator) -> Checked {
        for edge in terminator.edges() {
            self.passed(&edge.args, &self.types_of(&self.function.blocks[edge.target].params))?;
        }
        match terminator {
            Terminator::Jump(_) => Ok(()),
            Terminator::Branch(condition, _) => self.passed(&[*condition], &[self.module.types.bool()]),
            Terminator::Return(value) => self.passed(&[*value], &[self.function.signature.result]),
            Terminator::Fault(fault) => {
                let overflow = matches!(fault.kind, FaultKind::OverflowPanic | FaultKind::OverflowUndefined);
                require(!overflow, || "an overflow can be skipped, so it cannot end a block".into())
            }
        }
    }

    fn passed(&self, values: &[Value], expected: &[TypeId]) -> Checked {
        operands::all_agree(&self.module.types, &self.types_of(values), expected)
    }

    fn types_of(&self, values: &[Value]) -> Vec<TypeId> {
        values.iter().map(|&value| self.function.values[value].ty).collect()
    }
}
