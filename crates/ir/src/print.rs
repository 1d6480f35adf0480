//! Shows the SSA form as text, and its control flow as a Graphviz graph. A value that the source names keeps its name.

use std::fmt::{self, Debug, Write};

use petgraph::dot::{Config, Dot};
use petgraph::graph::DiGraph;

use crate::index::{Id, Table};
use crate::{
    Block, Edge, Fault, Function, FunctionId, Inst, IntKind, IntType, Module, Op, SeqKind, Terminator, Type, TypeId,
    Types, Value,
};

/// How many levels of a type's name are spelt out; types may contain themselves.
const NAME_DEPTH: usize = 4;

impl Types {
    /// A short name for a type, in Rust's notation.
    pub fn name(&self, id: TypeId) -> String {
        self.name_within(id, NAME_DEPTH)
    }

    fn name_within(&self, id: TypeId, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return "_".into() };
        let inner = |id| self.name_within(id, depth);
        match &self[id] {
            Type::Int(int) => int_name(*int),
            Type::Float(float) => format!("f{}", float.bits()),
            Type::Struct(tuple) if tuple.name.is_empty() => {
                format!("({})", list(tuple.fields.iter().map(|field| inner(field.ty))))
            }
            Type::Struct(product) => product.name.clone(),
            Type::Enum(sum) => sum.name.clone(),
            Type::Seq(seq) => match seq.kind {
                SeqKind::Array(length) => format!("[{}; {length}]", inner(seq.element)),
                SeqKind::Slice => format!("[{}]", inner(seq.element)),
                SeqKind::Vec => format!("Vec<{}>", inner(seq.element)),
                SeqKind::Str => "str".into(),
                SeqKind::String => "String".into(),
            },
            Type::Ref(target) => format!("&mut {}", inner(*target)),
            Type::Ptr(Some(pointee)) => format!("*{}", inner(pointee.ty)),
            Type::Ptr(None) => "ptr".into(),
            Type::Opaque(name) => name.clone(),
        }
    }
}

fn int_name(IntType { bits, kind }: IntType) -> String {
    match kind {
        IntKind::Bool if bits == 1 => "bool".into(),
        IntKind::Bool => format!("bool{bits}"),
        IntKind::Char => "char".into(),
        IntKind::Signed => format!("i{bits}"),
        IntKind::Unsigned => format!("u{bits}"),
        IntKind::NonZero { signed } => format!("NonZero<{}{bits}>", if signed { 'i' } else { 'u' }),
    }
}

impl Module {
    /// One function as text.
    pub fn print(&self, id: FunctionId) -> String {
        Printer::new(self, &self.functions[id]).function()
    }

    /// The control-flow graphs of several functions, each under its title, as one drawing in Graphviz's language.
    pub fn dot(functions: &[(&str, &Module, FunctionId)]) -> String {
        let mut graph = DiGraph::<String, &str>::new();
        for &(title, module, id) in functions {
            let (function, start) = (&module.functions[id], graph.add_node(title.to_owned()));
            let printer = Printer::new(module, function);
            let nodes: Table<Block, _> =
                function.blocks.ids().map(|block| graph.add_node(printer.block(block))).collect();
            graph.extend_with_edges(nodes.get(function.entry()).map(|&entry| (start, entry, "")));
            for (block, data) in function.blocks.iter() {
                let labels = if data.terminator.operand().is_some() { ["then", "else"] } else { [""; 2] };
                let edges = data.terminator.edges().iter().zip(labels);
                graph.extend_with_edges(edges.map(|(edge, label)| (nodes[block], nodes[edge.target], label)));
            }
        }
        let content = Dot::with_config(&graph, &[Config::GraphContentOnly]);
        format!("digraph {{\n    node [ shape = box, fontname = monospace ]\n{content}}}\n")
    }
}

impl fmt::Display for Module {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let functions: Vec<String> = self.functions.ids().map(|id| self.print(id)).collect();
        out.write_str(&functions.join("\n"))
    }
}

/// Prints the parts of a function, which need not be well formed.
pub(crate) struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(module: &'a Module, function: &'a Function) -> Self {
        Self { module, function }
    }

    fn function(&self) -> String {
        let Function { name, signature, blocks, .. } = self.function;
        let types = &self.module.types;
        let params = list(signature.params.iter().map(|param| format!("{}: {}", param.name, types.name(param.ty))));
        let body: String = blocks.ids().map(|block| self.block(block)).collect();
        format!("fn {name}({params}) -> {} {{\n{body}}}\n", types.name(signature.result))
    }

    fn block(&self, block: Block) -> String {
        let data = &self.function.blocks[block];
        let params = data.params.iter().map(|&param| self.definition(param));
        let mut text = format!("{}:\n", applied(block, list(params)));
        for line in data.insts.iter().map(|inst| self.inst(inst)).chain([self.terminator(&data.terminator)]) {
            let _ = writeln!(text, "    {line}");
        }
        text
    }

    pub(crate) fn value(&self, value: Value) -> String {
        match self.function.values.get(value).and_then(|data| data.name.as_ref()) {
            Some(name) => format!("{name}.{}", value.index()),
            None => format!("v{}", value.index()),
        }
    }

    fn values(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| self.value(value)))
    }

    fn definition(&self, value: Value) -> String {
        let ty = self.function.values.get(value).map_or("?".into(), |data| self.module.types.name(data.ty));
        format!("{}: {ty}", self.value(value))
    }

    pub(crate) fn inst(&self, inst: &Inst) -> String {
        let ty = self.function.values.get(inst.result).map(|data| data.ty);
        let args = self.values(&inst.args);
        let action = match &inst.op {
            Op::Check(fault) => return format!("check {args} else {}", self.fault(fault)),
            Op::Const(bits) => constant(*bits, ty.map(|ty| &self.module.types[ty])),
            Op::Call(id) => format!("call {}({args})", self.module.functions.get(*id).map_or("?", |f| &f.name)),
            Op::CallExtern(id) => format!("extern {}({args})", self.module.externs.get(*id).map_or("?", |e| &e.name)),
            Op::Global(id) => format!("global {}", self.module.globals.get(*id).map_or("?", |g| &g.name)),
            other => format!("{} {args}", mnemonic(other)).trim_end().to_owned(),
        };
        let only_effect =
            matches!(inst.op, Op::Write | Op::Store | Op::MemCopy | Op::MemSet | Op::Free(_) | Op::Print(_));
        if only_effect { action } else { format!("{} = {action}", self.definition(inst.result)) }
    }

    pub(crate) fn terminator(&self, terminator: &Terminator) -> String {
        let edge = |edge: &Edge| applied(edge.target, self.values(&edge.args));
        match terminator {
            Terminator::Jump(to) => format!("jump {}", edge(to)),
            Terminator::Branch(condition, [then, otherwise]) => {
                format!("if {} then {} else {}", self.value(*condition), edge(then), edge(otherwise))
            }
            Terminator::Return(value) => format!("return {}", self.value(*value)),
            Terminator::Fault(fault) => self.fault(fault),
        }
    }

    fn fault(&self, fault: &Fault) -> String {
        format!("{} {:?}", snake(fault.kind), fault.message)
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn applied(block: Block, args: String) -> String {
    if args.is_empty() { format!("b{}", block.index()) } else { format!("b{}({args})", block.index()) }
}

fn constant(bits: u128, ty: Option<&Type>) -> String {
    match ty {
        Some(Type::Int(IntType { kind: IntKind::Bool, .. })) if bits <= 1 => (bits == 1).to_string(),
        Some(&Type::Int(IntType { kind: IntKind::Signed, bits: width @ 1..=128 })) => {
            ((bits << (128 - width)).cast_signed() >> (128 - width)).to_string()
        }
        Some(Type::Float(float)) if float.bits() == 32 => format!("{:?}", f32::from_bits(bits as u32)),
        Some(Type::Float(_)) => format!("{:?}", f64::from_bits(bits as u64)),
        Some(Type::Ptr(_)) if bits == 0 => "null".into(),
        _ => bits.to_string(),
    }
}

fn mnemonic(op: &Op) -> String {
    let sign = |signed: &bool| if *signed { "signed" } else { "unsigned" };
    let name = snake(op);
    match op {
        Op::Unary(op) => snake(op),
        Op::Binary(op) => snake(op).replace("u_", "u").replace("s_", "s").replace("_shr", "shr"),
        Op::Compare(op) => snake(op),
        Op::Overflows { op, signed } => format!("{name}.{}.{}", snake(op), sign(signed)),
        Op::Resize { signed } | Op::IntToFloat { signed } | Op::FloatToInt { signed } => {
            format!("{name}.{}", sign(signed))
        }
        Op::Float(op) => format!("float.{}", snake(op)),
        Op::FloatCompare(op) => format!("float.{}", snake(op)),
        Op::Math(function) => format!("{name}.{function}"),
        Op::Field(at) | Op::WithField(at) | Op::Variant(at) | Op::IsVariant(at) | Op::RefField(at) => {
            format!("{name}.{at}")
        }
        Op::VariantField { variant, field } | Op::RefVariantField { variant, field } => {
            format!("{name}.{variant}.{field}")
        }
        Op::Bytes(bytes) => format!("\"{}\"", bytes.escape_ascii()),
        Op::Alloc(storage) | Op::Free(storage) => format!("{name}.{}", snake(storage)),
        Op::PtrAdd { scale } | Op::InBounds { scale } => format!("{name}.{scale}"),
        Op::Accessible { align, write } => format!("{}.{align}", if *write { "writable" } else { "readable" }),
        Op::Format(spec) => format!("{name}.{}", snake(spec.style)),
        Op::Print(stream) => format!("{name}.{}", snake(stream)),
        _ => name,
    }
}

/// The name of an enum's variant, in snake case.
fn snake(variant: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
