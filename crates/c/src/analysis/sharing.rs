//! Decides who can change each global, by following its address through the whole file.
//!
//! The analysis ignores the order of statements. An address may be held by pointer variables and parameters; once it
//! is stored anywhere else, or given to code that equiv cannot see, it has leaked.

use equiv_ir::Sharing;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constant::{Base, Constant};
use crate::library::{Intrinsic, MODEL_PREFIX};
use crate::tree::{Body, Callee, Expr, ExprKind, FunctionId, GlobalId, LocalId, Node, Place, PlaceKind, Program, Stmt};
use crate::types::Int;

#[derive(Clone, Copy)]
pub(crate) struct Exposure {
    pub sharing: Sharing,
    /// Whether some pointer may reach it.
    pub is_pointed_at: bool,
}

/// Where an address can go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Global(GlobalId),
    Variable(FunctionId, LocalId),
    Result(FunctionId),
    /// It is only read through, or compared.
    Harmless,
    /// It is made as a value, and not just to reach the global by name.
    Taken,
    Written,
    /// A function gets it as an argument, and so may see the global under two names.
    Passed,
    Leaked,
}

pub(super) fn exposure(program: &Program) -> Vec<Exposure> {
    let mut sources = FxHashMap::default();
    for function in (0..program.functions.len()).map(FunctionId) {
        let Some(body) = program.body(function) else { continue };
        let mut flow = Flow { program, function, body, sources: &mut sources };
        body.statements.iter().for_each(|statement| flow.node(Node::Stmt(statement)));
    }
    for (_, base, _) in program.globals.iter().flat_map(|global| &global.image).flat_map(|image| &image.pointers) {
        if let Base::Global(id) = base {
            sources.entry(Point::Leaked).or_default().push(Point::Global(*id));
        }
    }
    let [taken, written, passed, leaked] =
        [Point::Taken, Point::Written, Point::Passed, Point::Leaked].map(|end| reaching(&sources, end));
    let classify = |(index, global): (usize, &crate::tree::Global)| {
        let point = Point::Global(GlobalId(index));
        let is_public = !global.internal || global.has_unread_uses || leaked.contains(&point);
        let is_const = global.ty.qualifiers.constant && !global.ty.qualifiers.volatile;
        let sharing = match written.contains(&point) || global.ty.qualifiers.volatile {
            _ if global.literal || is_const => Sharing::Constant,
            _ if is_public => Sharing::Public,
            false => Sharing::Constant,
            true if passed.contains(&point) => Sharing::Public,
            true => Sharing::Private,
        };
        Exposure { sharing, is_pointed_at: is_public || taken.contains(&point) }
    };
    program.globals.iter().enumerate().map(classify).collect()
}

fn reaching(sources: &FxHashMap<Point, Vec<Point>>, end: Point) -> FxHashSet<Point> {
    let (mut found, mut pending) = (FxHashSet::default(), vec![end]);
    while let Some(point) = pending.pop() {
        pending.extend(sources.get(&point).into_iter().flatten().filter(|source| found.insert(**source)));
    }
    found
}

struct Flow<'a> {
    program: &'a Program,
    function: FunctionId,
    body: &'a Body,
    /// For each point, those whose addresses flow into it.
    sources: &'a mut FxHashMap<Point, Vec<Point>>,
}

/// The point that a value assigned to a local goes to.
fn holder(function: FunctionId, body: &Body, id: LocalId) -> Point {
    let local = &body.locals[id.0];
    if local.addressed || local.ty.pointee().is_none() { Point::Leaked } else { Point::Variable(function, id) }
}

impl Flow<'_> {
    fn edge(&mut self, from: Point, to: Point) {
        if to != Point::Harmless && from != Point::Leaked {
            self.sources.entry(to).or_default().push(from);
        }
    }

    fn holder(&self, place: &Place) -> Point {
        match place.kind {
            PlaceKind::Local(id) => holder(self.function, self.body, id),
            _ => Point::Leaked,
        }
    }

    fn node(&mut self, node: Node) {
        match node {
            Node::Stmt(Stmt::Declare(local, Some(entries), _)) => {
                let to = holder(self.function, self.body, *local);
                entries.iter().for_each(|entry| self.value(&entry.value, to));
            }
            Node::Stmt(Stmt::Return(Some(value), _)) => {
                let is_model = self.program.functions[self.function.0].name.starts_with(MODEL_PREFIX);
                self.value(value, if is_model { Point::Result(self.function) } else { Point::Leaked });
            }
            Node::Stmt(_) => node.children(&mut |child| self.node(child)),
            Node::Expr(value) => self.value(value, Point::Harmless),
            Node::Place(place) => self.place(place, Point::Harmless),
        }
    }

    /// Notes that any address in `value` goes to `to`.
    fn value(&mut self, value: &Expr, to: Point) {
        match &value.kind {
            ExprKind::Constant(Constant::Address(Base::Global(id), _)) => {
                [to, Point::Taken].into_iter().for_each(|to| self.edge(Point::Global(*id), to));
            }
            ExprKind::Read(place) => {
                self.edge(self.holder(place), to);
                self.place(place, Point::Harmless);
            }
            ExprKind::AddressOf(place) => {
                if let PlaceKind::Global(id) = place.root().kind {
                    self.edge(Point::Global(id), Point::Taken);
                }
                self.place(place, to);
            }
            ExprKind::Convert(inner) => match value.ty.int() {
                None => self.value(inner, to),
                Some(Int::BOOL) => self.value(inner, Point::Harmless),
                Some(_) => self.value(inner, Point::Leaked),
            },
            ExprKind::Offset { operands, .. } => self.values(&operands[..], &[to, Point::Harmless]),
            ExprKind::Conditional(operands) => self.values(&operands[..], &[Point::Harmless, to, to]),
            ExprKind::Sequence(operands) => self.values(&operands[..], &[Point::Harmless, to]),
            ExprKind::Assign(place, new) => self.write(place, new, self.holder(place), to),
            ExprKind::Update(update) => self.write(&update.place, &update.operand, self.holder(&update.place), to),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, to),
            ExprKind::Block(_, statements, result) => {
                statements.iter().for_each(|statement| self.node(Node::Stmt(statement)));
                result.iter().for_each(|result| self.value(result, to));
            }
            _ => Node::Expr(value).children(&mut |child| self.node(child)),
        }
    }

    fn values(&mut self, values: &[Expr], to: &[Point]) {
        values.iter().zip(to).for_each(|(value, to)| self.value(value, *to));
    }

    fn write(&mut self, place: &Place, value: &Expr, holder: Point, result_to: Point) {
        self.place(place, Point::Written);
        self.value(value, holder);
        self.edge(holder, result_to);
    }

    /// Notes that the address of `place` goes to `to`.
    fn place(&mut self, place: &Place, to: Point) {
        match &place.kind {
            PlaceKind::Local(_) => {}
            PlaceKind::Global(id) => self.edge(Point::Global(*id), to),
            PlaceKind::Deref(pointer) => self.value(pointer, to),
            PlaceKind::Member { record, .. } => self.place(record, to),
            PlaceKind::Element(array, index) => {
                self.place(array, to);
                self.value(index, Point::Harmless);
            }
            PlaceKind::Temporary(_, entries) => entries.iter().for_each(|e| self.value(&e.value, Point::Leaked)),
        }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expr], to: Point) {
        let id = match callee {
            Callee::Function(id) => self.program.resolve(*id),
            Callee::Pointer => return arguments.iter().for_each(|argument| self.value(argument, Point::Leaked)),
            Callee::Checked(_) => return self.values(arguments, &[Point::Harmless, Point::Harmless, Point::Written]),
        };
        let (body, intrinsic) = (self.program.body(id), Intrinsic::of(&self.program.functions[id.0]));
        for (position, argument) in arguments.iter().enumerate() {
            let parameter = body.and_then(|body| Some(holder(id, body, *body.parameters.get(position)?)));
            let point = match intrinsic {
                // Such an intrinsic returns its first argument.
                Some(intrinsic) if position == 0 && intrinsic.writes_first_argument() => Point::Result(id),
                Some(_) => Point::Harmless,
                None => parameter.unwrap_or(Point::Leaked),
            };
            if intrinsic.is_some() && point != Point::Harmless {
                self.edge(point, Point::Written);
            } else if !self.program.functions[id.0].name.starts_with(MODEL_PREFIX) {
                self.edge(point, Point::Passed);
            }
            self.value(argument, point);
        }
        self.edge(Point::Result(id), to);
    }
}
