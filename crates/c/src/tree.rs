//! The typed tree: C with names resolved, conversions explicit, constants folded, and loops turned into jumps.

use std::sync::Arc;

use equiv_ir::Arith;

use crate::constant::{Constant, Image};
use crate::layout::Records;
use crate::syntax::{Origin, Refusal, Span};
use crate::types::{Signature, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FunctionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GlobalId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LabelId(pub usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ScopeId(pub usize);

/// A translation unit.
#[derive(Default)]
pub(crate) struct Program {
    pub records: Records,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
}

pub(crate) struct Function {
    pub name: String,
    pub signature: Arc<Signature>,
    /// Its name, in its definition if it has one.
    pub span: Span,
    pub traits: Traits,
    /// The whole definition, even if that could not be read.
    pub definition: Option<(Span, Origin)>,
    pub body: Option<Result<Body, Refusal>>,
    /// The library's function of the same name and type, which stands in when there is no body.
    pub model: Option<FunctionId>,
    /// For each assumption, a function of the same parameters that returns whether it holds.
    pub preconditions: Vec<Result<Body, Refusal>>,
}

/// What the declarations of a function say about it, beyond its type.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traits {
    pub in_system_header: bool,
    pub never_returns: bool,
    pub returns_non_null: bool,
    /// The `weak` attribute: with no definition, its address may be null.
    pub may_be_absent: bool,
    /// The `const` attribute: the result depends only on the values of the arguments.
    pub ignores_memory: bool,
    /// The `pure` attribute: it may read memory, but has no effect.
    pub has_no_effect: bool,
    /// The positions of the parameters that must not be null.
    pub non_null: Vec<usize>,
    /// The name that the linker knows it by, if an `asm` label gives another.
    pub symbol: Option<String>,
}

pub(crate) struct Global {
    /// `function::name` for a static local, and the quoted text for a string literal.
    pub name: String,
    pub ty: Type,
    /// Whether no other file can name it.
    pub internal: bool,
    /// Whether it is a literal, which must not be written whatever its type.
    pub literal: bool,
    /// Its initial contents, if this file defines it.
    pub image: Option<Image>,
    /// Whether code that could not be read mentions it.
    pub has_unread_uses: bool,
    pub refusal: Option<Refusal>,
}

#[derive(Default)]
pub(crate) struct Body {
    pub parameters: Vec<LocalId>,
    pub locals: Vec<Local>,
    /// The parent of each scope. The first is the function's own.
    pub scopes: Vec<Option<ScopeId>>,
    pub labels: Vec<Label>,
    pub statements: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
}

pub(crate) struct Local {
    pub name: Option<String>,
    pub ty: Type,
    pub scope: ScopeId,
    /// Whether a pointer to it, or to a part of it, is made.
    pub addressed: bool,
    /// Whether anything but its initialiser writes it by name.
    pub assigned: bool,
    /// Whether it is subscripted by a value that is not constant.
    pub subscripted: bool,
    /// Whether a jump may pass over its declaration.
    pub skippable: bool,
    /// The value of a `const` scalar, which gcc lets array lengths and static initialisers use.
    pub constant: Option<Constant>,
    /// For a parameter such as `int a[static 4]`, the bytes that the caller must supply.
    pub promised_bytes: Option<u64>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Label {
    /// `None` until the label is placed.
    pub scope: Option<ScopeId>,
    /// The head of the loop that starts here.
    pub starts_loop: Option<Span>,
}

#[derive(Clone, Debug)]
pub(crate) enum Stmt {
    Expr(Expr),
    /// Gives a local its initial value, or makes it indeterminate.
    Declare(LocalId, Option<Initializer>, Span),
    Block(ScopeId, Vec<Stmt>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Label(LabelId),
    Goto(LabelId),
    Switch {
        value: Expr,
        cases: Vec<Case>,
        default: LabelId,
    },
    Return(Option<Expr>, Span),
    Unsupported(Refusal),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub low: i128,
    pub high: i128,
    pub label: LabelId,
}

/// The parts of an object that are given values. All others are zero.
pub(crate) type Initializer = Vec<Entry>;

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub bit_offset: u64,
    pub is_bit_field: bool,
    /// Of the part's own type.
    pub value: Expr,
}

/// A value. Its type is never an array or a function, and is unqualified.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Constant(Constant),
    Read(Box<Place>),
    AddressOf(Box<Place>),
    /// From one scalar type to another, or from any type to `void`.
    Convert(Box<Expr>),
    Negate(Box<Expr>),
    /// Both operands have the result's type, except for the count of a shift.
    Binary(Operator, Box<[Expr; 2]>),
    /// Both operands have one type, or are pointers. The result is a `_Bool`.
    Compare(Relation, Box<[Expr; 2]>),
    /// A pointer and an integer.
    Offset {
        operands: Box<[Expr; 2]>,
        scale: u64,
        backwards: bool,
    },
    /// The difference of two pointers.
    Distance {
        operands: Box<[Expr; 2]>,
        scale: u64,
    },
    /// A `_Bool` and two values, of which one is evaluated. `&&`, `||` and `!` are written with it too.
    Conditional(Box<[Expr; 3]>),
    /// Two values in order; the first is dropped.
    Sequence(Box<[Expr; 2]>),
    Assign(Box<Place>, Box<Expr>),
    Update(Box<Update>),
    /// In [`Update::value`]: the place's old value.
    Old,
    /// In [`Update::value`]: the value of [`Update::operand`].
    Operand,
    Call(Callee, Vec<Expr>),
    /// A GNU statement expression, with its result.
    Block(ScopeId, Vec<Stmt>, Option<Box<Expr>>),
    Unsupported(Box<Refusal>),
}

/// A compound assignment, an increment or a decrement.
#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub place: Place,
    pub operand: Expr,
    pub value: Expr,
    pub yields_old: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Callee {
    Function(FunctionId),
    /// The first operand is a pointer to the function.
    Pointer,
    /// `__builtin_add_overflow` and its kin: two integers and a pointer to a third.
    Checked(Arith),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// An object, a part of one, or a function.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub kind: PlaceKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum PlaceKind {
    Local(LocalId),
    Global(GlobalId),
    Deref(Expr),
    Member {
        record: Box<Place>,
        bit_offset: u64,
        is_bit_field: bool,
    },
    /// An element of an array, which must lie within it.
    Element(Box<Place>, Expr),
    /// A compound literal, or a struct value whose member is wanted.
    Temporary(LocalId, Initializer),
}

impl Place {
    /// The whole object that this is part of.
    pub fn root(&self) -> &Self {
        match &self.kind {
            PlaceKind::Member { record: outer, .. } | PlaceKind::Element(outer, _) => outer.root(),
            _ => self,
        }
    }

    pub fn is_bit_field(&self) -> bool {
        matches!(self.kind, PlaceKind::Member { is_bit_field: true, .. })
    }

    /// The local that this is part of.
    pub fn local(&self) -> Option<LocalId> {
        match self.root().kind {
            PlaceKind::Local(local) | PlaceKind::Temporary(local, _) => Some(local),
            _ => None,
        }
    }
}

impl Expr {
    pub fn constant(&self) -> Option<Constant> {
        if let ExprKind::Constant(constant) = self.kind { Some(constant) } else { None }
    }

    pub fn integer(&self) -> Option<i128> {
        if let Some(Constant::Int(value)) = self.constant() { Some(value) } else { None }
    }
}

impl Program {
    /// The function that a call to `id` runs.
    pub fn resolve(&self, id: FunctionId) -> FunctionId {
        let function = &self.functions[id.0];
        function.model.filter(|_| function.body.is_none()).unwrap_or(id)
    }

    pub fn body(&self, id: FunctionId) -> Option<&Body> {
        self.functions[id.0].body.as_ref()?.as_ref().ok()
    }
}

/// Any part of the tree.
#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Place(&'a Place),
}

impl<'a> Node<'a> {
    /// Calls `visit` on this node and all below it, parents first.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'a>)) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }

    pub fn children(self, visit: &mut dyn FnMut(Node<'a>)) {
        let entries = |entries: &'a [Entry]| entries.iter().map(|entry| Self::Expr(&entry.value));
        match self {
            Self::Stmt(Stmt::Expr(value) | Stmt::Switch { value, .. } | Stmt::Return(Some(value), _)) => {
                visit(Self::Expr(value));
            }
            Self::Stmt(Stmt::Declare(_, initializer, _)) => initializer.iter().flat_map(|i| entries(i)).for_each(visit),
            Self::Stmt(Stmt::Block(_, statements)) => statements.iter().map(Self::Stmt).for_each(visit),
            Self::Stmt(Stmt::If(condition, then, otherwise)) => {
                visit(Self::Expr(condition));
                then.iter().chain(otherwise).map(Self::Stmt).for_each(visit);
            }
            Self::Stmt(_) => {}
            Self::Expr(expr) => Self::operands(expr, visit),
            Self::Place(place) => match &place.kind {
                PlaceKind::Local(_) | PlaceKind::Global(_) => {}
                PlaceKind::Deref(pointer) => visit(Self::Expr(pointer)),
                PlaceKind::Member { record, .. } => visit(Self::Place(record)),
                PlaceKind::Element(array, index) => [Self::Place(array), Self::Expr(index)].into_iter().for_each(visit),
                PlaceKind::Temporary(_, initializer) => entries(initializer).for_each(visit),
            },
        }
    }

    fn operands(expr: &'a Expr, visit: &mut dyn FnMut(Node<'a>)) {
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Old | ExprKind::Operand | ExprKind::Unsupported(_) => {}
            ExprKind::Read(place) | ExprKind::AddressOf(place) => visit(Self::Place(place)),
            ExprKind::Convert(operand) | ExprKind::Negate(operand) => visit(Self::Expr(operand)),
            ExprKind::Binary(_, operands)
            | ExprKind::Compare(_, operands)
            | ExprKind::Offset { operands, .. }
            | ExprKind::Distance { operands, .. }
            | ExprKind::Sequence(operands) => operands.iter().map(Self::Expr).for_each(visit),
            ExprKind::Conditional(operands) => operands.iter().map(Self::Expr).for_each(visit),
            ExprKind::Assign(place, value) => [Self::Place(place), Self::Expr(value)].into_iter().for_each(visit),
            ExprKind::Update(update) => {
                [Self::Place(&update.place), Self::Expr(&update.operand)].into_iter().for_each(visit);
            }
            ExprKind::Call(_, arguments) => arguments.iter().map(Self::Expr).for_each(visit),
            ExprKind::Block(_, statements, result) => {
                statements.iter().map(Self::Stmt).chain(result.as_deref().map(Self::Expr)).for_each(visit);
            }
        }
    }
}
