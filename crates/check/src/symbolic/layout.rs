//! A value as a flat list of terms, for storing in arrays and passing to uninterpreted functions.

use std::rc::Rc;

use equiv_ir::{Field, SeqKind, Type, TypeId};
use equiv_solver::{Sort, Term};
use rustc_hash::FxHashSet;

use super::{CellId, Place, Pointer, Root, Seq, Sym, TAG_BITS, Unmodelled, Values};

/// The bits of an address that hold the offset; those above name the object.
const OFFSET_BITS: u32 = 48;

/// How the path to the start of a sequence's window ends. Like the other built-in leaves, it can be no field's name.
pub(crate) const START: &str = ".start()";

/// Supplies the leaves of a value, given the path to each and its sort.
pub(crate) type Supply<'s, 'a> = dyn FnMut(&mut Values<'a>, &str, Sort) -> Term + 's;

impl CellId {
    /// The contents of every object whose address may escape.
    pub const MEMORY: Self = Self { depth: 0, index: 0 };
}

impl<'a> Values<'a> {
    /// Whether a value of this type can hold another of the same type.
    pub fn is_recursive(&mut self, ty: TypeId) -> bool {
        *self.recursive.entry(ty).or_insert_with(|| {
            let (mut seen, mut pending) = (FxHashSet::default(), self.types.parts(ty));
            while let Some(part) = pending.pop() {
                if seen.insert(part) {
                    pending.extend(self.types.parts(part));
                }
            }
            seen.contains(&ty) && matches!(self.types[ty], Type::Struct(_) | Type::Enum(_))
        })
    }

    /// Whether a value of this type can hold a reference or pointer outside of any handle.
    pub fn holds_addresses(&mut self, ty: TypeId) -> bool {
        matches!(self.types[ty], Type::Ref(_) | Type::Ptr(_))
            || (!self.is_recursive(ty) && self.types.parts(ty).into_iter().any(|part| self.holds_addresses(part)))
    }

    /// The sort of an integer, float or opaque value.
    pub fn sort_of(&mut self, ty: TypeId) -> Sort {
        match self.types.bits(ty) {
            Some(1) => Sort::BOOL,
            Some(bits) => self.terms.bv_sort(bits),
            None => self.opaque,
        }
    }

    /// A value whose leaves come from `supply`, in the order in which [`Values::flatten`] gives them.
    pub fn assemble(&mut self, ty: TypeId, path: &str, supply: &mut Supply<'_, 'a>) -> Sym {
        if self.is_recursive(ty) {
            let sort = self.opaque;
            return Sym::Handle(ty, supply(self, path, sort));
        }
        self.assemble_open(ty, path, supply)
    }

    fn assemble_open(&mut self, ty: TypeId, path: &str, supply: &mut Supply<'_, 'a>) -> Sym {
        let (types, sort) = (self.types, self.sort_of(ty));
        match &types[ty] {
            Type::Struct(product) => self.assemble_fields(ty, &product.fields, path, supply),
            Type::Enum(sum) => {
                let sort = self.terms.bv_sort(TAG_BITS);
                let tag =
                    if sum.variants.len() > 1 { supply(self, &format!("{path}.variant()"), sort) } else { self.tag(0) };
                let payloads = sum.variants.iter().map(|variant| {
                    self.assemble_fields(types.unit(), &variant.fields, &format!("{path}.{}", variant.name), supply)
                });
                Sym::Enum(ty, tag, payloads.collect())
            }
            Type::Seq(seq) => {
                let size = self.terms.bv_sort(64);
                let start = supply(self, &format!("{path}{START}"), size);
                let len = supply(self, &format!("{path}.len()"), size);
                let len = if let SeqKind::Array(count) = seq.kind { self.size(count) } else { len };
                let columns = self.leaves_of(seq.element, &format!("{path}[]")).into_iter().map(|(name, sort)| {
                    let sort = self.terms.array_sort(size, sort);
                    supply(self, &name, sort)
                });
                Sym::Seq(Seq { element: seq.element, start, len, columns: columns.collect() })
            }
            Type::Ref(target) => Sym::place(Root::Foreign(*target, supply(self, path, sort)), Vec::new()),
            Type::Ptr(_) => {
                let address = supply(self, path, sort);
                Sym::pointer(self.pointer_at(address))
            }
            _ => Sym::Scalar(supply(self, path, sort)),
        }
    }

    fn assemble_fields(&mut self, ty: TypeId, fields: &[Field], path: &str, supply: &mut Supply<'_, 'a>) -> Sym {
        let fields = fields.iter().map(|field| self.assemble(field.ty, &format!("{path}.{}", field.name), supply));
        Sym::Struct(ty, fields.collect())
    }

    /// The path and sort of each leaf of a type.
    fn leaves_of(&mut self, ty: TypeId, path: &str) -> Vec<(String, Sort)> {
        let mut leaves = Vec::new();
        self.assemble(ty, path, &mut |values, path, sort| {
            leaves.push((path.to_owned(), sort));
            values.zero(sort)
        });
        leaves
    }

    /// The leaves of a value that is never looked at.
    pub fn zero_leaves(&mut self, ty: TypeId) -> Vec<Term> {
        self.leaves_of(ty, "").into_iter().map(|(_, sort)| self.zero(sort)).collect()
    }

    /// The value that has these leaves.
    pub fn unflatten(&mut self, ty: TypeId, leaves: &[Term]) -> Sym {
        let mut leaves = leaves.iter().copied();
        self.assemble(ty, "", &mut |values, _, sort| leaves.next().unwrap_or_else(|| values.zero(sort)))
    }

    /// Appends the leaves of a value. Those of absent variants are zero, so equal scalars have equal leaves.
    pub fn flatten(&mut self, ty: TypeId, value: &Sym, leaves: &mut Vec<Term>) -> Result<(), Unmodelled> {
        if *value != Sym::Junk && self.is_recursive(ty) {
            leaves.push(self.handle_of(value)?);
            return Ok(());
        }
        self.flatten_open(ty, value, leaves)
    }

    fn flatten_open(&mut self, ty: TypeId, value: &Sym, leaves: &mut Vec<Term>) -> Result<(), Unmodelled> {
        let types = self.types;
        match (value, &types[ty]) {
            (Sym::Junk, _) => leaves.extend(self.zero_leaves(ty)),
            (Sym::Scalar(term), _) => leaves.push(*term),
            (Sym::Handle(..), _) => {
                let opened = self.open(value);
                self.flatten_open(ty, &opened, leaves)?;
            }
            (Sym::Struct(_, fields), Type::Struct(product)) => {
                for (field, value) in product.fields.iter().zip(fields.iter()) {
                    self.flatten(field.ty, value, leaves)?;
                }
            }
            (Sym::Enum(_, tag, payloads), Type::Enum(sum)) => {
                leaves.extend((sum.variants.len() > 1).then_some(*tag));
                for (at, (variant, payload)) in sum.variants.iter().zip(payloads.iter()).enumerate() {
                    let (present, first) = (self.is_variant(*tag, payloads, at), leaves.len());
                    for (position, field) in variant.fields.iter().enumerate() {
                        self.flatten(field.ty, payload.parts().get(position).unwrap_or(&Sym::Junk), leaves)?;
                    }
                    for leaf in &mut leaves[first..] {
                        let zero = self.zero(self.terms.sort(*leaf));
                        *leaf = self.terms.ite(present, *leaf, zero);
                    }
                }
            }
            (Sym::List(..) | Sym::Seq(_), _) => {
                let seq = self.columns_of(value)?;
                leaves.extend([seq.start, seq.len].iter().chain(seq.columns.iter()));
            }
            (Sym::Ref(places), _) => match &places[..] {
                [(_, Place { root: Root::Foreign(_, identity), path })] if path.is_empty() => leaves.push(*identity),
                _ => return Err("a mutable reference inside a collection"),
            },
            (Sym::Ptr(pointers), _) => leaves.push(self.address_of_any(pointers)?),
            _ => return Err("a value that does not fit its type"),
        }
        Ok(())
    }

    /// The fields of a handle, each an uninterpreted function of it. Any other value is returned as it is.
    pub fn open(&mut self, value: &Sym) -> Sym {
        let Sym::Handle(ty, handle) = *value else { return value.clone() };
        self.assemble_open(ty, &self.types.name(ty), &mut |values, path, sort| values.apply(path, &[handle], sort))
    }

    /// A handle for a value of a recursive type, with the facts that give its fields back.
    pub fn handle_of(&mut self, value: &Sym) -> Result<Term, Unmodelled> {
        let ty = match *value {
            Sym::Handle(_, handle) => return Ok(handle),
            Sym::Struct(ty, _) | Sym::Enum(ty, ..) => ty,
            _ => return Err("a value that does not fit its type"),
        };
        let (mut leaves, name) = (Vec::new(), self.types.name(ty));
        self.flatten_open(ty, value, &mut leaves)?;
        let handle = self.apply(&name, &leaves, self.opaque);
        let mut leaves = leaves.into_iter();
        self.assemble_open(ty, &name, &mut |values, path, sort| {
            let field = values.apply(path, &[handle], sort);
            let fact = values.terms.eq(field, leaves.next().unwrap_or(field));
            values.facts.push(fact);
            field
        });
        Ok(handle)
    }

    /// The pointer whose stored form is `address`.
    pub fn pointer_at(&mut self, address: Term) -> Pointer {
        let object = self.terms.extract(address, 63, OFFSET_BITS);
        let offset = self.terms.extract(address, OFFSET_BITS - 1, 0);
        Pointer { region: CellId::MEMORY, object, offset: self.terms.resize(offset, 64, false), based_on: 0 }
    }

    /// The stored form of a pointer into shared memory.
    pub fn address_of(&mut self, pointer: Pointer) -> Term {
        let (low, high) = (
            self.terms.extract(pointer.offset, OFFSET_BITS - 1, 0),
            self.terms.extract(pointer.offset, 63, OFFSET_BITS),
        );
        let object = self.terms.bv_add(pointer.object, high);
        self.terms.concat(object, low)
    }

    fn address_of_any(&mut self, pointers: &Rc<[(Term, Pointer)]>) -> Result<Term, Unmodelled> {
        let mut address = None;
        for &(condition, pointer) in pointers.iter().rev() {
            if pointer.region != CellId::MEMORY {
                return Err("a pointer to a local inside a collection");
            }
            let own = self.address_of(pointer);
            address = Some(address.map_or(own, |rest| self.terms.ite(condition, own, rest)));
        }
        address.ok_or("a pointer to nowhere")
    }
}
