//! Symbolic values: trees that follow the types of the IR, with solver terms at their leaves.
//!
//! The solver sees only the leaves. A sequence is one array for each leaf of its element type, a value of a recursive
//! type is a handle whose fields are uninterpreted functions, and a reference is a path that is resolved here.

mod equal;
mod layout;
mod seq;
mod valid;
mod zip;

use std::rc::Rc;

use equiv_ir::{TypeId, Types};
use equiv_solver::{Function, Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashMap;

pub(crate) use layout::START;
pub(crate) use zip::Widening;

/// The width of an enum's tag.
const TAG_BITS: u32 = 16;

/// A value, as a function of the inputs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sym {
    /// A value that is never looked at, such as the payload of an absent variant.
    Junk,
    /// A condition, an integer, the bits of a float, or an opaque value.
    Scalar(Term),
    /// The fields of a struct or of a variant.
    Struct(TypeId, Rc<[Sym]>),
    /// A tag, and a payload for each variant; those that cannot occur are junk.
    Enum(TypeId, Term, Rc<[Sym]>),
    /// A sequence of known length, with its element type.
    List(TypeId, Rc<Vec<Sym>>),
    /// A sequence of any length.
    Seq(Seq),
    /// A value of a recursive type that has not been looked into.
    Handle(TypeId, Term),
    /// The places that a reference may be.
    Ref(Choice<Place>),
    /// The regions that a pointer may point into.
    Ptr(Choice<Pointer>),
}

/// Alternatives, of which the first whose condition holds is meant. The last one's condition is not looked at.
pub(crate) type Choice<T> = Rc<[(Term, T)]>;

/// A window on arrays that hold the leaves of the elements.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Seq {
    pub element: TypeId,
    pub start: Term,
    pub len: Term,
    pub columns: Rc<[Term]>,
}

/// A mutable location: a variable of a call in progress, or, at depth 0, a part of the caller's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CellId {
    pub depth: u32,
    pub index: u32,
}

/// Where a path starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Root {
    Cell(CellId),
    /// A location that unseen code owns, by its type and identity.
    Foreign(TypeId, Term),
}

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    Field(u32),
    VariantField(u32, u32),
    Index(Term),
    /// A start and a length. It is always the last step.
    Range(Term, Term),
}

/// A part of a cell.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    pub root: Root,
    pub path: Vec<Projection>,
}

/// A position in memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pointer {
    /// The cell that holds the bytes: shared memory, or an object whose address never escapes.
    pub region: CellId,
    pub object: Term,
    /// Counted in the region's elements, which are bytes unless it is an exposed sequence.
    pub offset: Term,
    /// A bit for each `restrict` parameter in scope that it is derived from.
    pub based_on: u32,
}

/// What cannot be modelled, as a noun phrase.
pub(crate) type Unmodelled = &'static str;

/// The terms of one check, and the operations on symbolic values.
pub(crate) struct Values<'a> {
    pub terms: Terms,
    pub types: &'a Types,
    /// What holds of the values made since the facts were last taken, if the run has got that far.
    pub facts: Vec<Term>,
    /// The sort of histories of events.
    pub world: Sort,
    /// The sort of opaque values and of handles.
    pub opaque: Sort,
    functions: FxHashMap<(String, Vec<Sort>, Sort), Function>,
    recursive: FxHashMap<TypeId, bool>,
    /// For each array that holds valid UTF-8, its start and length.
    texts: FxHashMap<Term, (Term, Term)>,
    variant_tests: FxHashMap<(Term, usize), Term>,
}

impl Sym {
    pub fn place(root: Root, path: Vec<Projection>) -> Self {
        Self::Ref(Rc::new([(Term::TRUE, Place { root, path })]))
    }

    pub fn pointer(pointer: Pointer) -> Self {
        Self::Ptr(Rc::new([(Term::TRUE, pointer)]))
    }

    /// The values directly inside this one.
    pub fn parts(&self) -> &[Sym] {
        match self {
            Self::Struct(_, parts) | Self::Enum(_, _, parts) => parts,
            Self::List(_, parts) => parts,
            _ => &[],
        }
    }
}

impl<'a> Values<'a> {
    pub fn new(types: &'a Types) -> Self {
        let mut terms = Terms::new();
        let (world, opaque) = (terms.uninterpreted_sort("World"), terms.uninterpreted_sort("Opaque"));
        let (functions, recursive, texts, variant_tests) = Default::default();
        Self { terms, types, facts: Vec::new(), world, opaque, functions, recursive, texts, variant_tests }
    }

    /// The uninterpreted function of this name, applied. With no arguments it is a constant.
    pub fn apply(&mut self, name: &str, args: &[Term], result: Sort) -> Term {
        let sorts: Vec<Sort> = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        let entry = self.functions.entry((name.to_owned(), sorts, result));
        let function = *entry.or_insert_with_key(|(name, sorts, result)| self.terms.function(name, sorts, *result));
        self.terms.apply(function, args)
    }

    pub fn size(&mut self, value: u64) -> Term {
        self.terms.bv(64, value.into())
    }

    /// The value of a bit-vector constant.
    pub fn constant(&self, term: Term) -> Option<u128> {
        self.terms.as_bv(term).map(|value| value.to_u128())
    }

    /// One fixed term of each sort, for what is never looked at.
    pub fn zero(&mut self, sort: Sort) -> Term {
        match self.terms.kind(sort) {
            SortKind::Bool => Term::FALSE,
            SortKind::BitVec(width) => self.terms.bv(width, 0),
            SortKind::Array(index, element) => {
                let element = self.zero(element);
                self.terms.const_array(index, element)
            }
            _ => self.apply("nothing", &[], sort),
        }
    }

    /// A condition as one bit; any other term as it is.
    pub fn bits_of(&mut self, term: Term) -> Term {
        if self.terms.sort(term) != Sort::BOOL {
            return term;
        }
        let (one, zero) = (self.terms.bv(1, 1), self.terms.bv(1, 0));
        self.terms.ite(term, one, zero)
    }

    /// One bit as a condition; any other term as it is.
    pub fn scalar_of(&mut self, bits: Term) -> Term {
        if self.terms.width(bits) != 1 {
            return bits;
        }
        let one = self.terms.bv(1, 1);
        self.terms.eq(bits, one)
    }

    pub fn tag(&mut self, variant: usize) -> Term {
        self.terms.bv(TAG_BITS, variant as u128)
    }

    /// Whether an enum with this tag and these payloads is of the variant.
    pub fn is_variant(&mut self, tag: Term, payloads: &[Sym], variant: usize) -> Term {
        let mut possible = (0..payloads.len()).filter(|&at| payloads[at] != Sym::Junk);
        match (possible.next(), possible.next(), possible.next()) {
            _ if payloads.get(variant).is_none_or(|payload| *payload == Sym::Junk) => Term::FALSE,
            (_, None, _) => Term::TRUE,
            // One test serves both variants, so that a branch on either decides the other.
            (Some(first), _, None) if first != variant => {
                let is_first = self.tag_is(tag, first, 0);
                self.terms.not(is_first)
            }
            _ => self.tag_is(tag, variant, 0),
        }
    }

    /// Looks through the choices that made a tag, so that a test of it is the condition under which it was made.
    fn tag_is(&mut self, tag: Term, variant: usize, depth: u32) -> Term {
        if let Some(&known) = self.variant_tests.get(&(tag, variant)) {
            return known;
        }
        let test = match (self.terms.op(tag), self.terms.args(tag)) {
            (Op::Ite, &[condition, yes, no]) if depth < 64 => {
                let (yes, no) = (self.tag_is(yes, variant, depth + 1), self.tag_is(no, variant, depth + 1));
                self.terms.ite(condition, yes, no)
            }
            _ => {
                let wanted = self.tag(variant);
                self.terms.eq(tag, wanted)
            }
        };
        self.variant_tests.insert((tag, variant), test);
        test
    }

    /// The alternatives with conditions of which exactly one holds.
    pub fn exclusive<T: Clone>(&mut self, choice: &[(Term, T)]) -> Vec<(Term, T)> {
        let mut none_yet = Term::TRUE;
        let mut cases = Vec::new();
        for (at, (condition, alternative)) in choice.iter().enumerate() {
            let condition = if at + 1 == choice.len() { Term::TRUE } else { *condition };
            cases.push((self.terms.and(none_yet, condition), alternative.clone()));
            let fails = self.terms.not(condition);
            none_yet = self.terms.and(none_yet, fails);
        }
        cases.retain(|(condition, _)| *condition != Term::FALSE);
        cases
    }
}
