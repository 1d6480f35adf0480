//! A function laid out for running: one array of instructions, which know where each value is last used.
//!
//! Giving up a value at its last use leaves a sequence unshared, so that a loop can change it in place.

use smallvec::SmallVec;

use super::{Datum, Sequence};
use crate::{Block, BlockData, Edge, Fault, Function, Id, Inst, Op, SeqKind, Span, Table, Terminator, Type, TypeId};
use crate::{Types, Value};

/// How deep a junk value is given the shape of its type.
const MAX_JUNK_DEPTH: usize = 16;

pub(super) struct Code<'m> {
    pub function: &'m Function,
    pub lines: Vec<Line<'m>>,
    /// The number of slots.
    pub cells: usize,
    /// The number of the first line, among those of all functions.
    pub first_site: usize,
}

pub(super) enum Line<'m> {
    Inst(Operation<'m>),
    Jump(Transfer<'m>),
    Branch(Value, Box<[Transfer<'m>; 2]>),
    Return(Value, Option<Span>),
    Fault(&'m Fault, Option<Span>),
}

pub(super) struct Operation<'m> {
    pub inst: &'m Inst,
    /// The registers of the first three operands.
    pub args: [u32; 3],
    /// The width of the first operand, if it is a scalar.
    pub bits: u32,
    /// The width of the result, if it is a scalar.
    pub result_bits: u32,
    /// A 1 bit for each of the first operands that is not a scalar and is not used again.
    pub last_uses: u32,
    pub note: Note,
}

/// What is worked out once about an instruction.
pub(super) enum Note {
    None,
    /// Its result is always this.
    Constant(Datum),
    /// It is the slot at this position.
    Cell(usize),
    /// It reads a place that is written before anything else can read it, so it can take the value away.
    Overwritten,
}

pub(super) struct Transfer<'m> {
    pub line: usize,
    pub args: &'m [Value],
    pub params: &'m [Value],
    /// The values that are not scalars and are not used past this edge.
    pub dying: Vec<Value>,
    /// Whether the edge closes a cycle.
    pub repeats: bool,
    pub span: Option<Span>,
}

impl Line<'_> {
    pub fn span(&self) -> Option<Span> {
        match self {
            Self::Inst(operation) => operation.inst.span,
            Self::Jump(transfer) => transfer.span,
            Self::Branch(_, transfers) => transfers[0].span,
            Self::Return(_, span) | Self::Fault(_, span) => *span,
        }
    }
}

impl<'m> Code<'m> {
    pub fn new(types: &Types, function: &'m Function, first_site: usize) -> Self {
        let layout = Layout::new(types, function);
        let mut code = Self { function, lines: Vec::new(), cells: 0, first_site };
        for &block in &layout.order {
            let data = &function.blocks[block];
            let mut live: Vec<Value> = data.terminator.edges().iter().flat_map(|edge| layout.needs(edge)).collect();
            let transfer = |edge| layout.transfer(block, edge, &live);
            let terminator = match &data.terminator {
                Terminator::Jump(edge) => Line::Jump(transfer(edge)),
                Terminator::Branch(condition, edges) => {
                    Line::Branch(*condition, Box::new(edges.each_ref().map(transfer)))
                }
                Terminator::Return(value) => Line::Return(*value, data.span),
                Terminator::Fault(fault) => Line::Fault(fault, data.span),
            };
            live.extend(data.terminator.operand());
            let mut live = live.into_iter().collect();
            let start = code.lines.len();
            for at in (0..data.insts.len()).rev() {
                let operation = code.operation(&layout, data, at, &mut live);
                code.lines.push(Line::Inst(operation));
            }
            code.lines[start..].reverse();
            code.lines.push(terminator);
        }
        code
    }

    /// Lays out an instruction, given the values used after it in `live`, to which it adds its own.
    fn operation(
        &mut self,
        layout: &Layout<'_, 'm>,
        block: &'m BlockData,
        at: usize,
        live: &mut rustc_hash::FxHashSet<Value>,
    ) -> Operation<'m> {
        let inst = &block.insts[at];
        let ty = |value: Value| self.function.values[value].ty;
        let width = |value: Value| layout.types.bits(ty(value)).unwrap_or(64);
        let mut last_uses = 0;
        for (position, &arg) in inst.args.iter().enumerate().rev() {
            if layout.is_aggregate(arg) && live.insert(arg) {
                last_uses |= 1u32.unbounded_shl(position as u32);
            }
        }
        let note = match &inst.op {
            Op::Const(_) if matches!(layout.types[ty(inst.result)], Type::Ptr(_)) => {
                Note::Constant(Datum::Ptr(super::Pointer::NULL))
            }
            Op::Bytes(bytes) => Note::Constant(Datum::bytes(bytes)),
            Op::Junk => Note::Constant(junk(layout.types, ty(inst.result), 0)),
            Op::Read if is_overwritten(inst, &block.insts[at + 1..]) => Note::Overwritten,
            Op::Slot => Note::Cell(self.cells),
            _ => Note::None,
        };
        let args = [0, 1, 2].map(|position| inst.args.get(position).unwrap_or(&inst.result).index() as u32);
        let (bits, result_bits) = (inst.args.first().map_or(64, |&arg| width(arg)), width(inst.result));
        self.cells += usize::from(inst.op == Op::Slot);
        Operation { inst, args, bits, result_bits, last_uses, note }
    }
}

fn is_overwritten(read: &Inst, later: &[Inst]) -> bool {
    let uses_cells =
        |inst: &&Inst| matches!(inst.op, Op::Read | Op::Write | Op::Call(_) | Op::CallExtern(_) | Op::Global(_));
    later.iter().find(uses_cells).is_some_and(|next| next.op == Op::Write && next.args.first() == read.args.first())
}

/// Junk in the shape of a struct or array, so that its parts can be filled in.
fn junk(types: &Types, ty: TypeId, depth: usize) -> Datum {
    match &types[ty] {
        _ if depth > MAX_JUNK_DEPTH => Datum::Junk,
        Type::Struct(product) => Datum::tuple(product.fields.iter().map(|field| junk(types, field.ty, depth + 1))),
        Type::Seq(seq) => match seq.kind {
            SeqKind::Array(len) => Datum::Seq(Sequence::repeat(junk(types, seq.element, depth + 1), len)),
            _ => Datum::Junk,
        },
        _ => Datum::Junk,
    }
}

/// Where each block starts, and which aggregates it needs.
struct Layout<'t, 'm> {
    types: &'t Types,
    function: &'m Function,
    order: Vec<Block>,
    starts: Table<Block, usize>,
    live_in: Table<Block, Vec<Value>>,
}

impl<'t, 'm> Layout<'t, 'm> {
    fn new(types: &'t Types, function: &'m Function) -> Self {
        let order = if function.blocks.is_empty() { Vec::new() } else { crate::cfg::reverse_postorder(function) };
        let mut starts: Table<Block, usize> = function.blocks.ids().map(|_| 0).collect();
        let mut next = 0;
        for &block in &order {
            starts[block] = next;
            next += function.blocks[block].insts.len() + 1;
        }
        let live_in = function.blocks.ids().map(|_| Vec::new()).collect();
        let mut layout = Self { types, function, order, starts, live_in };
        layout.find_live_in();
        layout
    }

    fn is_aggregate(&self, value: Value) -> bool {
        self.types.bits(self.function.values[value].ty).is_none()
    }

    /// Walks back from each use to the definition, one value at a time, which leaves each list sorted.
    fn find_live_in(&mut self) {
        let function = self.function;
        let mut predecessors: Table<Block, SmallVec<[Block; 2]>> =
            function.blocks.ids().map(|_| SmallVec::new()).collect();
        let mut home: Table<Value, Block> = function.values.ids().map(|_| function.entry()).collect();
        let mut uses = Vec::new();
        for (block, data) in function.blocks.iter() {
            data.terminator.edges().iter().for_each(|edge| predecessors[edge.target].push(block));
            data.definitions().for_each(|value| home[value] = block);
            uses.extend(data.uses().filter(|&value| self.is_aggregate(value)).map(|value| (value, block)));
        }
        uses.sort_unstable();
        let mut pending = Vec::new();
        for (value, block) in uses {
            pending.push(block);
            while let Some(block) = pending.pop() {
                if block != home[value] && self.live_in[block].last() != Some(&value) {
                    self.live_in[block].push(value);
                    pending.extend(&predecessors[block]);
                }
            }
        }
    }

    /// The aggregates that an edge passes, or that are used beyond it.
    fn needs<'a>(&'a self, edge: &'a Edge) -> impl Iterator<Item = Value> + 'a {
        edge.args.iter().filter(|&&arg| self.is_aggregate(arg)).chain(&self.live_in[edge.target]).copied()
    }

    fn transfer(&self, from: Block, edge: &'m Edge, live_out: &[Value]) -> Transfer<'m> {
        let target = &self.function.blocks[edge.target];
        let dies = |value: &Value| self.live_in[edge.target].binary_search(value).is_err();
        let repeats = self.starts[edge.target] <= self.starts[from];
        Transfer {
            line: self.starts[edge.target],
            args: &edge.args,
            params: &target.params,
            dying: live_out.iter().copied().filter(dies).collect(),
            repeats,
            span: target.loop_span.filter(|_| repeats).or(self.function.blocks[from].span),
        }
    }
}
