//! SSA construction, after Braun et al., "Simple and Efficient Construction of Static Single Assignment Form".
//!
//! This version treats every block as unsealed until the function is complete: a variable that is read before it is
//! set in a block becomes a parameter of that block, and the parameters that merge nothing are removed at the end.

use rustc_hash::FxHashMap;

use crate::cfg::reverse_postorder;
use crate::index::{Id, Table};
use crate::{Block, Function, Inst, Op, Terminator, Value, ValueData, Variable};

#[derive(Debug, Default)]
pub(crate) struct Variables {
    declared: Table<Variable, ValueData>,
    latest: FxHashMap<(Block, Variable), Value>,
    /// The parameters that stand for a variable's value on entry to a block, in the order of their creation.
    incoming: Vec<(Block, Variable)>,
}

impl Variables {
    pub(crate) fn declare(&mut self, data: ValueData) -> Variable {
        self.declared.push(data)
    }

    pub(crate) fn set(&mut self, function: &mut Function, block: Block, variable: Variable, value: Value) {
        let name = &mut function.values[value].name;
        if name.is_none() {
            name.clone_from(&self.declared[variable].name);
        }
        self.latest.insert((block, variable), value);
    }

    pub(crate) fn get(&mut self, function: &mut Function, block: Block, variable: Variable) -> Value {
        *self.latest.entry((block, variable)).or_insert_with(|| {
            let result = function.values.push(self.declared[variable].clone());
            if block == function.entry() {
                function.blocks[block].insts.push(Inst { op: Op::Junk, args: Default::default(), result, span: None });
            } else {
                function.blocks[block].params.push(result);
                self.incoming.push((block, variable));
            }
            result
        })
    }

    pub(crate) fn complete(mut self, function: &mut Function) {
        let order = reverse_postorder(function);
        let mut edges_into: Table<Block, Vec<(Block, usize)>> = function.blocks.ids().map(|_| Vec::new()).collect();
        for &block in &order {
            for (at, edge) in function.blocks[block].terminator.edges().iter().enumerate() {
                edges_into[edge.target].push((block, at));
            }
        }
        let mut next = 0;
        while let Some(&(block, variable)) = self.incoming.get(next) {
            for &(from, at) in &edges_into[block] {
                let value = self.get(function, from, variable);
                function.blocks[from].terminator.edges_mut()[at].args.push(value);
            }
            next += 1;
        }
        let mut aliases = Aliases(function.values.ids().collect());
        while aliases.absorb_trivial_params(function, &order[1..], &edges_into) {}
        compact(function, &order, &mut aliases);
    }
}

/// A union-find forest in which a redundant parameter points at the value that it always has.
struct Aliases(Table<Value, Value>);

impl Aliases {
    fn resolve(&mut self, mut value: Value) -> Value {
        while self.0[value] != value {
            self.0[value] = self.0[self.0[value]];
            value = self.0[value];
        }
        value
    }

    /// Aliases each parameter that only ever receives one other value; says whether there was any.
    fn absorb_trivial_params(
        &mut self,
        function: &Function,
        blocks: &[Block],
        edges_into: &Table<Block, Vec<(Block, usize)>>,
    ) -> bool {
        let mut changed = false;
        for &block in blocks {
            for (position, &param) in function.blocks[block].params.iter().enumerate() {
                if self.0[param] != param {
                    continue;
                }
                let mut sources = edges_into[block]
                    .iter()
                    .map(|&(from, at)| self.resolve(function.blocks[from].terminator.edges()[at].args[position]))
                    .filter(|&source| source != param);
                if let Some(first) = sources.next()
                    && sources.all(|source| source == first)
                {
                    self.0[param] = first;
                    changed = true;
                }
            }
        }
        changed
    }
}

/// Keeps the blocks of `order`, in that order, drops aliased parameters, and numbers the values as they are defined.
fn compact(function: &mut Function, order: &[Block], aliases: &mut Aliases) {
    let mut values = Table::default();
    let mut new_value: Table<Value, Option<Value>> = function.values.ids().map(|_| None).collect();
    let mut new_block: Table<Block, Block> = function.blocks.ids().collect();
    for (position, &block) in order.iter().enumerate() {
        new_block[block] = Block::from_index(position);
        for value in function.blocks[block].definitions().filter(|&value| aliases.0[value] == value) {
            new_value[value] = Some(values.push(function.values[value].clone()));
        }
    }
    // A value that only unreachable code defines gets an id past the end, which the verifier rejects.
    let missing = Value::from_index(values.len());
    let mut rename = |value: &mut Value| *value = new_value[aliases.resolve(*value)].unwrap_or(missing);
    let blocks = order.iter().map(|&block| {
        let mut data = function.blocks[block].clone();
        data.params = data.params.iter().filter_map(|&param| new_value[param]).collect();
        for inst in &mut data.insts {
            inst.args.iter_mut().chain([&mut inst.result]).for_each(&mut rename);
        }
        for edge in data.terminator.edges_mut() {
            let mut params = function.blocks[edge.target].params.iter();
            edge.args.retain(|_| params.next().is_some_and(|&param| new_value[param].is_some()));
            edge.args.iter_mut().for_each(&mut rename);
            edge.target = new_block[edge.target];
        }
        if let Terminator::Branch(value, _) | Terminator::Return(value) = &mut data.terminator {
            rename(value);
        }
        data
    });
    function.blocks = blocks.collect();
    function.values = values;
}
