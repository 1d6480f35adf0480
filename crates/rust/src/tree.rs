//! The typed tree of a body: what inference makes of the syntax, and what lowering reads.
//!
//! Names are resolved, sugar (`for`, `while`, `?`, ranges, method calls) is gone, and every borrow, dereference and
//! coercion is explicit. Types may mention generic parameters, and inference variables that [`Body::resolve`] removes.

use proc_macro2::Span;
use rustc_hash::FxHashMap;

use crate::items::DefId;
use crate::name::Name;
use crate::ty::{Kind, Ty, has};

/// An expression of a body.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct ExprId(pub u32);

/// A local variable. They are numbered in order of declaration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct LocalId(pub u32);

/// A loop or a labelled block.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Label(pub u32);

/// The first and last tokens of a piece of the user's source.
pub(crate) type Extent = Option<(Span, Span)>;

/// A function's or a constant's body, with its closures.
#[derive(Default)]
pub(crate) struct Body {
    pub exprs: Vec<Expr>,
    pub locals: Vec<Local>,
    pub params: Vec<Pat>,
    /// `None` if there is no body.
    pub value: Option<ExprId>,
    pub closures: Vec<Closure>,
    /// The type behind each `impl Trait` that the function returns.
    pub hidden: Vec<(DefId, Ty)>,
    /// The type of each inference variable.
    pub solution: Vec<Ty>,
    /// The statics that may be written.
    pub written_statics: Vec<DefId>,
    /// The parts that are moved out of each local or temporary.
    pub moves: FxHashMap<Owner, Vec<Path>>,
    /// The types of what patterns move or copy out of arrays.
    pub moved_elements: Vec<Ty>,
    /// The first name that seems to be declared nowhere. In code that compiles, something out of sight declares it.
    pub undeclared: Option<Name>,
    /// Why none of the body can be trusted.
    pub failure: Option<(String, Extent)>,
}

impl Body {
    pub(crate) fn expr(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }

    pub(crate) fn local(&self, id: LocalId) -> &Local {
        &self.locals[id.0 as usize]
    }

    /// Whether a condition has a `let` in it.
    pub(crate) fn binds_in_condition(&self, id: ExprId) -> bool {
        match self.expr(id).kind {
            ExprKind::And(left, right) => self.binds_in_condition(left) || self.binds_in_condition(right),
            ref kind => matches!(kind, ExprKind::Let(..)),
        }
    }

    /// `ty` without inference variables.
    pub(crate) fn resolve(&self, ty: Ty) -> Ty {
        ty.replace(has::VAR, &mut |ty| match ty.kind() {
            Kind::Var(index) => self.solution.get(index as usize).copied(),
            _ => None,
        })
    }
}

/// What holds a value until it is moved or dropped.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Owner {
    Local(LocalId),
    Temporary(ExprId),
    /// An argument, before its pattern takes it apart: the closure, if it is one's, and the position.
    Parameter(Option<u32>, u32),
}

/// One field of a struct, or of a variant.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Member {
    pub variant: u32,
    pub field: u32,
}

/// The way from a value to one of its parts.
pub(crate) type Path = Vec<Member>;

pub(crate) struct Local {
    pub name: Name,
    pub ty: Ty,
    pub mutable: bool,
    /// Whether a mutable reference to it, or into it, is ever taken.
    pub borrowed: bool,
}

/// How a use gets at a place. Each allows what the earlier ones do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) enum Access {
    Shared,
    Mutable,
    Owned,
}

pub(crate) struct Closure {
    pub params: Vec<Pat>,
    pub value: ExprId,
    pub is_move: bool,
    /// Locals from this one on are the closure's own.
    pub first_local: LocalId,
    pub captures: Vec<Capture>,
    /// What a call needs of the closure itself.
    pub access: Access,
}

/// A part of a local that a closure holds, or refers to.
#[derive(Clone, Debug)]
pub(crate) struct Capture {
    pub local: LocalId,
    pub path: Path,
    /// The type of that part.
    pub ty: Ty,
    pub access: Access,
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub extent: Extent,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// An integer in two's complement, a `bool` or a `char`.
    Int(u128),
    /// A float, in decimal.
    Float(String),
    /// A reference to a string or an array of bytes.
    Bytes(Vec<u8>),
    /// A function, which its type identifies.
    Function,
    /// A constant (of kind `Item`), a `const` block (of kind `Closure`) or a const parameter.
    Const(Ty),

    Local(LocalId),
    Static(DefId),
    Field(ExprId, u32),
    /// An element of an array or a slice.
    Index(ExprId, ExprId),
    /// The target of a reference or a `Box`; or a `Vec`, a `String` or an array as a slice.
    Deref(ExprId),
    /// `*Deref::deref(&place)`, or the same with `DerefMut` where that is needed.
    OverloadedDeref(ExprId),
    /// `*Index::index(&place, index)`, or the same with `IndexMut` where that is needed.
    OverloadedIndex(ExprId, ExprId),
    /// A field, an element or the target of something unseen. `writable` is whether `base` may be lent mutably.
    UnseenPlace {
        name: Name,
        base: ExprId,
        index: Option<ExprId>,
        writable: bool,
    },

    Borrow {
        mutable: bool,
        place: ExprId,
    },
    /// A coercion to this expression's type: unsizing, to a function pointer, or to or from an unseen type.
    Convert(ExprId),
    Cast(ExprId),
    Unary(UnaryOp, ExprId),
    /// The operands of a comparison are places.
    Binary(BinaryOp, ExprId, ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Assign(ExprId, ExprId),
    AssignOp(BinaryOp, ExprId, ExprId),

    /// A struct, a variant or a tuple. The fields are in order of evaluation; `rest` supplies the others.
    Construct {
        variant: u32,
        fields: Vec<(u32, ExprId)>,
        rest: Option<ExprId>,
    },
    Array(Vec<ExprId>),
    Repeat(ExprId),
    /// The n-th closure of the body.
    Closure(u32),

    /// A call of a function, given as a type of kind `Item`.
    Call(Ty, Vec<ExprId>),
    /// A call of a value. A closure itself says what access it needs.
    Invoke {
        callee: ExprId,
        access: Option<Access>,
        args: Vec<ExprId>,
    },
    /// A call, a constant or a struct literal that cannot be seen, given as a type of kind `Foreign`, with the crate's
    /// items that it may use.
    Unseen {
        callee: Ty,
        is_call: bool,
        args: Vec<ExprId>,
        mentions: Vec<DefId>,
    },

    /// Only in a condition.
    Let(Box<Pat>, ExprId),
    If(ExprId, ExprId, Option<ExprId>),
    Match(ExprId, Vec<Arm>),
    Loop(Label, ExprId),
    Block {
        label: Option<Label>,
        stmts: Vec<Stmt>,
        tail: Option<ExprId>,
    },
    /// Drops the temporaries of its operand.
    Statement(ExprId),
    /// An `unsafe` block.
    Unsafe(ExprId),
    Break(Label, Option<ExprId>),
    Continue(Label),
    Return(ExprId),
    /// Spoils the paths that reach it.
    Unsupported(String),
}

impl ExprKind {
    /// The expressions directly within this one, apart from those in patterns and closures.
    pub(crate) fn operands(&self) -> Vec<ExprId> {
        use ExprKind::*;
        let with = |first: &ExprId, rest: &[ExprId]| [&[*first], rest].concat();
        match self {
            Int(_) | Float(_) | Bytes(_) | Function | Const(_) | Local(_) | Static(_) => Vec::new(),
            Closure(_) | Continue(_) | Unsupported(_) => Vec::new(),
            Field(it, _) | Deref(it) | OverloadedDeref(it) | Borrow { place: it, .. } | Convert(it) => vec![*it],
            Cast(it) | Unary(_, it) | Repeat(it) | Let(_, it) | Loop(_, it) | Statement(it) => vec![*it],
            Unsafe(it) | Return(it) => vec![*it],
            Index(a, b) | OverloadedIndex(a, b) | Binary(_, a, b) | And(a, b) | Or(a, b) => vec![*a, *b],
            Assign(a, b) | AssignOp(_, a, b) => vec![*a, *b],
            UnseenPlace { base, index, .. } => with(base, index.as_slice()),
            Construct { fields, rest, .. } => fields.iter().map(|&(_, field)| field).chain(*rest).collect(),
            Array(args) | Call(_, args) | Unseen { args, .. } => args.clone(),
            Invoke { callee, args, .. } => with(callee, args),
            If(condition, then, otherwise) => [*condition, *then].into_iter().chain(*otherwise).collect(),
            Match(subject, arms) => {
                let parts = arms.iter().flat_map(|arm| arm.guard.into_iter().chain([arm.value]));
                [*subject].into_iter().chain(parts).collect()
            }
            Block { stmts, tail, .. } => {
                let parts = stmts.iter().flat_map(|stmt| match *stmt {
                    Stmt::Let { value, otherwise, .. } => [value, otherwise],
                    Stmt::Expr(expr) => [Some(expr), None],
                });
                parts.flatten().chain(*tail).collect()
            }
            Break(_, value) => value.as_slice().to_vec(),
        }
    }

    pub(crate) fn is_place(&self) -> bool {
        use ExprKind::*;
        matches!(
            self,
            Local(_)
                | Static(_)
                | Field(..)
                | Index(..)
                | Deref(_)
                | OverloadedDeref(_)
                | OverloadedIndex(..)
                | UnseenPlace { .. }
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Stmt {
    Let { pat: Pat, value: Option<ExprId>, otherwise: Option<ExprId> },
    Expr(ExprId),
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub pat: Pat,
    pub guard: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum UnaryOp {
    Neg,
    Not,
}

impl UnaryOp {
    /// The trait and the method that overload it.
    pub(crate) fn overload(self) -> (&'static str, &'static str) {
        match self {
            UnaryOp::Neg => ("Neg", "neg"),
            UnaryOp::Not => ("Not", "not"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl BinaryOp {
    /// The operator that the trait `name`, or `name` less its `Assign`, overloads. Comparisons are left out.
    pub(crate) fn of_trait(name: &str) -> Option<BinaryOp> {
        use BinaryOp::*;
        let name = name.strip_suffix("Assign").unwrap_or(name);
        [Add, Sub, Mul, Div, Rem, BitAnd, BitOr, BitXor, Shl, Shr].into_iter().find(|op| op.overload().0 == name)
    }

    /// The trait and the method that overload it.
    pub(crate) fn overload(self) -> (&'static str, &'static str) {
        match self {
            BinaryOp::Add => ("Add", "add"),
            BinaryOp::Sub => ("Sub", "sub"),
            BinaryOp::Mul => ("Mul", "mul"),
            BinaryOp::Div => ("Div", "div"),
            BinaryOp::Rem => ("Rem", "rem"),
            BinaryOp::BitAnd => ("BitAnd", "bitand"),
            BinaryOp::BitOr => ("BitOr", "bitor"),
            BinaryOp::BitXor => ("BitXor", "bitxor"),
            BinaryOp::Shl => ("Shl", "shl"),
            BinaryOp::Shr => ("Shr", "shr"),
            BinaryOp::Eq => ("PartialEq", "eq"),
            BinaryOp::Ne => ("PartialEq", "ne"),
            BinaryOp::Lt => ("PartialOrd", "lt"),
            BinaryOp::Le => ("PartialOrd", "le"),
            BinaryOp::Gt => ("PartialOrd", "gt"),
            BinaryOp::Ge => ("PartialOrd", "ge"),
        }
    }

    /// The trait and the method that overload its compound assignment.
    pub(crate) fn assign_overload(self) -> (String, String) {
        let (name, method) = self.overload();
        (format!("{name}Assign"), format!("{method}_assign"))
    }

    pub(crate) fn is_comparison(self) -> bool {
        self.overload().0.starts_with("Partial")
    }

    pub(crate) fn is_shift(self) -> bool {
        matches!(self, BinaryOp::Shl | BinaryOp::Shr)
    }
}

/// A pattern, with the type of what it is matched against.
#[derive(Clone, Debug)]
pub(crate) struct Pat {
    pub kind: PatKind,
    pub ty: Ty,
}

#[derive(Clone, Debug)]
pub(crate) enum PatKind {
    Wild,
    Bind {
        local: LocalId,
        access: Access,
        sub: Option<Box<Pat>>,
    },
    Deref(Box<Pat>),
    /// A struct, a variant or a tuple.
    Fields {
        variant: u32,
        fields: Vec<(u32, Pat)>,
    },
    /// A literal or a constant.
    Equal(ExprId),
    Range {
        low: Option<ExprId>,
        high: Option<ExprId>,
        inclusive: bool,
    },
    Slice {
        before: Vec<Pat>,
        rest: Option<Box<Pat>>,
        after: Vec<Pat>,
    },
    Or(Vec<Pat>),
    /// A struct, a variant or a constant that cannot be seen. With no name, an alias whose one field is what it stands for.
    Unseen {
        name: Option<Name>,
        fields: Vec<(Name, Pat)>,
    },
}

impl Pat {
    /// The variable that takes the whole value, if that is all there is to the pattern.
    pub(crate) fn as_variable(&self) -> Option<LocalId> {
        if let PatKind::Bind { local, access: Access::Owned, sub: None } = self.kind { Some(local) } else { None }
    }

    /// The patterns directly within this one.
    pub(crate) fn parts(&self) -> Vec<&Pat> {
        match &self.kind {
            PatKind::Wild | PatKind::Equal(_) | PatKind::Range { .. } => Vec::new(),
            PatKind::Bind { sub, .. } => sub.as_deref().into_iter().collect(),
            PatKind::Deref(inner) => vec![inner],
            PatKind::Fields { fields, .. } => fields.iter().map(|(_, pat)| pat).collect(),
            PatKind::Slice { before, rest, after } => before.iter().chain(rest.as_deref()).chain(after).collect(),
            PatKind::Or(alternatives) => alternatives.iter().collect(),
            PatKind::Unseen { fields, .. } => fields.iter().map(|(_, pat)| pat).collect(),
        }
    }

    /// Whether this pattern, or one within it, passes `test`.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Pat) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.any(test))
    }

    /// Whether it borrows, with this access, from the matched place itself rather than through a reference in it.
    pub(crate) fn borrows(&self, wanted: Access) -> bool {
        match self.kind {
            PatKind::Bind { access, .. } if access == wanted => true,
            PatKind::Deref(_) => false,
            _ => self.parts().into_iter().any(|part| part.borrows(wanted)),
        }
    }

    /// The variables that it binds, in order of declaration.
    pub(crate) fn locals(&self) -> Vec<LocalId> {
        let mut locals = Vec::new();
        self.any(&mut |pat| {
            if let PatKind::Bind { local, .. } = pat.kind {
                locals.push(local);
            }
            false
        });
        locals.sort();
        locals.dedup();
        locals
    }
}
