//! Reads of constant globals, whose bytes are known.

use equiv_ir::{GlobalData, GlobalId, Image, Sharing, interp};
use equiv_solver::{Op, Term, Terms};

use super::Executor;
use super::memory::Region;
use crate::symbolic::{CellId, Pointer, Sym};

/// The most entries of a table that is read as a tree of choices; a longer one is an uninterpreted function.
const LONGEST_TABLE: u64 = 8192;

#[derive(Clone, Copy)]
pub(super) struct Constant<'a> {
    id: GlobalId,
    size: u64,
    image: &'a Image,
    /// Whether it stands for the mask of the defined bits, and not for the contents.
    is_mask: bool,
}

impl Constant<'_> {
    fn byte(self, at: u64) -> u8 {
        if self.is_mask {
            return if self.image.defines(at) { 0xFF } else { 0 };
        }
        match self.image.pointers.iter().find(|pointer| (pointer.at..pointer.at + 8).contains(&at)) {
            Some(pointer) => interp::Pointer::into_global(pointer.target, pointer.offset).address().to_le_bytes()
                [(at - pointer.at) as usize],
            None => self.image.bytes.get(at as usize).copied().unwrap_or(0),
        }
    }

    /// The name of a function that stands for a long table.
    fn symbol(self, name: &str) -> String {
        format!("{name} {:?}{}", self.id, if self.is_mask { " defined" } else { "" })
    }

    fn word(self, terms: &mut Terms, at: u64, bytes: u64) -> Term {
        terms.bv(
            bytes as u32 * 8,
            (0..bytes).rev().fold(0, |word, byte| word << 8 | u128::from(self.byte(at.wrapping_add(byte)))),
        )
    }
}

impl<'a> Executor<'_, 'a> {
    pub(super) fn constant_global(&self, pointer: Pointer) -> Option<Constant<'a>> {
        let globals = &self.program.module.globals;
        let object = self.values.constant(pointer.object).filter(|_| pointer.region == CellId::MEMORY)?;
        let id = interp::Pointer::new(object as u16, 0).global(globals.len())?;
        match (&globals[id].data, globals[id].sharing) {
            (GlobalData::Memory { size: Some(size), image: Some(image) }, Sharing::Constant) => {
                Some(Constant { id, size: *size, image, is_mask: false })
            }
            _ => None,
        }
    }

    /// The contents of some bytes, or which of their bits are defined.
    pub(super) fn constant_bytes(&mut self, global: Constant, offset: Term, bytes: u64, contents: bool) -> Term {
        if !contents && global.image.undefined.is_empty() {
            return self.values.terms.bv(bytes as u32 * 8, u128::MAX);
        }
        let global = Constant { is_mask: !contents, ..global };
        if let Some(at) = self.values.constant(offset) {
            return global.word(&mut self.values.terms, at as u64, bytes);
        }
        let shift = low_zeros(&self.values.terms, offset, 8).min(32);
        if global.size >> shift <= LONGEST_TABLE {
            let entries = (0..global.size)
                .step_by(1 << shift)
                .map(|at| Sym::Scalar(global.word(&mut self.values.terms, at, bytes)));
            let entries: Vec<Sym> = entries.collect();
            let index = self.values.terms.extract(offset, 63, shift);
            if let Ok(Sym::Scalar(word)) = self.values.pick(&entries, index) {
                return word;
            }
        }
        let sort = self.values.terms.bv_sort(bytes as u32 * 8);
        self.values.apply(&global.symbol(&self.program.module.globals[global.id].name), &[offset], sort)
    }

    /// The global as arrays, to copy from.
    pub(super) fn constant_region(&mut self, global: Constant, object: Term) -> Region {
        let mut region = Region::unknown(self.values, "constant", false);
        region.bytes = self.constant_array(global, object);
        if !global.image.undefined.is_empty() {
            region.defined = self.constant_array(Constant { is_mask: true, ..global }, object);
        }
        region
    }

    fn constant_array(&mut self, global: Constant, object: Term) -> Term {
        let blank = Region::undefined(self.values).bytes;
        if global.size > LONGEST_TABLE {
            return self.values.apply(&global.symbol("all of"), &[], self.values.terms.sort(blank));
        }
        (0..global.size).fold(blank, |array, at| {
            let (offset, byte) = (self.values.size(at), global.word(&mut self.values.terms, at, 1));
            let key = self.values.terms.concat(object, offset);
            self.values.terms.store(array, key, byte)
        })
    }
}

/// How many of the term's lowest bits are plainly zero.
fn low_zeros(terms: &Terms, term: Term, depth: u32) -> u32 {
    let of = |term| low_zeros(terms, term, depth - 1);
    match (terms.op(term), terms.args(term)) {
        _ if let Some(value) = terms.as_bv(term) => value.to_u128().trailing_zeros().min(value.width()),
        _ if depth == 0 => 0,
        (Op::BvAdd | Op::BvSub, &[a, b]) | (Op::Ite, &[_, a, b]) => of(a).min(of(b)),
        (Op::BvMul, &[a, b]) => (of(a) + of(b)).min(terms.width(term)),
        (Op::Concat, &[_, low]) | (Op::ZeroExtend(_) | Op::SignExtend(_), &[low]) => of(low),
        _ => 0,
    }
}
