//! Sorts, and the declarations of functions and datatypes.

use super::{Features, Terms};
use crate::FloatFormat;

/// The type of a term: an index into its [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(u32);

impl Sort {
    /// The sort of formulas.
    pub const BOOL: Sort = Sort(0);
    /// The integers.
    pub const INT: Sort = Sort(1);
    /// The reals.
    pub const REAL: Sort = Sort(2);
    /// The five rounding modes of IEEE-754.
    pub const ROUNDING_MODE: Sort = Sort(3);

    pub(crate) fn is_number(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }
}

/// What a [`Sort`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SortKind {
    /// True and false.
    Bool,
    /// The integers.
    Int,
    /// The reals.
    Real,
    /// The rounding modes.
    RoundingMode,
    /// Bit-vectors of this width, which is at least 1.
    BitVec(u32),
    /// IEEE-754 floats.
    Float(FloatFormat),
    /// Total maps from the first sort to the second.
    Array(Sort, Sort),
    /// A non-empty set of which nothing more is known.
    Uninterpreted,
    /// An algebraic datatype.
    Datatype,
}

/// An uninterpreted function: an index into its [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Function(u32);

/// A constructor of a datatype: an index into its [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constructor(u32);

#[derive(Clone, Debug)]
pub(super) struct SortData {
    kind: SortKind,
    name: Box<str>,
    pub(super) features: Features,
    constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub(super) struct FunctionData {
    name: Box<str>,
    parameters: Box<[Sort]>,
    result: Sort,
}

#[derive(Clone, Debug)]
pub(super) struct ConstructorData {
    name: Box<str>,
    sort: Sort,
    fields: Box<[(String, Sort)]>,
}

impl Terms {
    pub(super) fn add_builtin_sorts(&mut self) {
        self.add_sort(SortKind::Bool, "", Features::NONE);
        self.add_sort(SortKind::Int, "", Features::INT);
        self.add_sort(SortKind::Real, "", Features::REAL);
        self.add_sort(SortKind::RoundingMode, "", Features::FLOAT);
    }

    fn add_sort(&mut self, kind: SortKind, name: &str, features: Features) -> Sort {
        self.sorts.push(SortData { kind, name: name.into(), features, constructors: Vec::new() });
        Sort(self.sorts.len() as u32 - 1)
    }

    fn intern_sort(&mut self, kind: SortKind, features: Features) -> Sort {
        if let Some(&sort) = self.sort_ids.get(&kind) {
            return sort;
        }
        let sort = self.add_sort(kind, "", features);
        self.sort_ids.insert(kind, sort);
        sort
    }

    pub(super) fn sort_data(&self, sort: Sort) -> &SortData {
        &self.sorts[sort.0 as usize]
    }

    /// The sort of bit-vectors of `width` bits.
    ///
    /// # Panics
    /// If `width` is zero.
    pub fn bv_sort(&mut self, width: u32) -> Sort {
        assert!(width > 0, "a bit-vector has at least one bit");
        self.intern_sort(SortKind::BitVec(width), Features::BIT_VECTOR)
    }

    /// The sort of floats of this format.
    pub fn float_sort(&mut self, format: FloatFormat) -> Sort {
        self.intern_sort(SortKind::Float(format), Features::FLOAT)
    }

    /// The sort of arrays from `index` to `element`.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        let features = Features::ARRAY | self.sort_data(index).features | self.sort_data(element).features;
        self.intern_sort(SortKind::Array(index, element), features)
    }

    /// A new uninterpreted sort. Names need not be unique.
    pub fn uninterpreted_sort(&mut self, name: &str) -> Sort {
        self.add_sort(SortKind::Uninterpreted, name, Features::UNINTERPRETED_SORT)
    }

    /// A new datatype. Before it is used it needs constructors, and one of them must not be endlessly recursive.
    pub fn datatype(&mut self, name: &str) -> Sort {
        self.add_sort(SortKind::Datatype, name, Features::DATATYPE)
    }

    /// Gives `datatype` one more constructor, with these named fields.
    pub fn add_constructor(&mut self, datatype: Sort, name: &str, fields: Vec<(String, Sort)>) -> Constructor {
        let constructor = Constructor(self.constructors.len() as u32);
        self.constructors.push(ConstructorData { name: name.into(), sort: datatype, fields: fields.into() });
        self.sorts[datatype.0 as usize].constructors.push(constructor);
        constructor
    }

    /// A new uninterpreted function. Names need not be unique.
    pub fn function(&mut self, name: &str, parameters: &[Sort], result: Sort) -> Function {
        self.functions.push(FunctionData { name: name.into(), parameters: parameters.into(), result });
        Function(self.functions.len() as u32 - 1)
    }

    /// What `sort` is.
    pub fn kind(&self, sort: Sort) -> SortKind {
        self.sort_data(sort).kind
    }

    pub(crate) fn sort_name(&self, sort: Sort) -> &str {
        &self.sort_data(sort).name
    }

    /// The name that `function` was declared with.
    pub fn function_name(&self, function: Function) -> &str {
        &self.functions[function.0 as usize].name
    }

    /// The sorts of the parameters and of the result.
    pub fn signature(&self, function: Function) -> (&[Sort], Sort) {
        let data = &self.functions[function.0 as usize];
        (&data.parameters, data.result)
    }

    /// The constructors of a datatype; none for any other sort.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        &self.sort_data(sort).constructors
    }

    /// The name that `constructor` was declared with.
    pub fn constructor_name(&self, constructor: Constructor) -> &str {
        &self.constructors[constructor.0 as usize].name
    }

    pub(crate) fn constructor_sort(&self, constructor: Constructor) -> Sort {
        self.constructors[constructor.0 as usize].sort
    }

    /// The names and sorts of a constructor's fields.
    pub fn fields(&self, constructor: Constructor) -> &[(String, Sort)] {
        &self.constructors[constructor.0 as usize].fields
    }
}
