//! Operations on sequences, which stay lists of values for as long as their length is known.

use std::rc::Rc;

use equiv_ir::TypeId;
use equiv_solver::{Op, SortKind, Term};

use super::{Seq, Sym, Unmodelled, Values};

/// The longest run of copies that is spelled out.
const LONGEST_LIST: u128 = 1024;
/// The longest list in which a write at an unknown index touches every element; longer ones become arrays.
const LONGEST_SCATTER: usize = 16;
/// The longest sequence that is compared or copied element by element.
const LONGEST_SPELLED: u128 = 64;

impl Values<'_> {
    /// A sequence as arrays.
    pub fn columns_of(&mut self, value: &Sym) -> Result<Seq, Unmodelled> {
        let (element, items) = match value {
            Sym::Seq(seq) => return Ok(seq.clone()),
            Sym::List(element, items) => (*element, items),
            _ => return Err("a sequence that was never given a value"),
        };
        // The last element is the default, so that a long run of copies needs no stores.
        let filler = if items.len() > LONGEST_SCATTER { &items[items.len() - 1] } else { &Sym::Junk };
        let len = self.size(items.len() as u64);
        let mut seq = self.filled(element, filler, len)?;
        for (at, item) in items.iter().enumerate() {
            let at = self.size(at as u64);
            seq = self.stored(seq, at, item)?;
        }
        Ok(seq)
    }

    fn filled(&mut self, element: TypeId, item: &Sym, len: Term) -> Result<Seq, Unmodelled> {
        let (mut leaves, index) = (Vec::new(), self.terms.bv_sort(64));
        self.flatten(element, item, &mut leaves)?;
        let columns = leaves.into_iter().map(|leaf| self.terms.const_array(index, leaf)).collect();
        Ok(Seq { element, start: self.size(0), len, columns })
    }

    fn stored(&mut self, seq: Seq, index: Term, item: &Sym) -> Result<Seq, Unmodelled> {
        let (mut leaves, at) = (Vec::new(), self.terms.bv_add(seq.start, index));
        self.flatten(seq.element, item, &mut leaves)?;
        let columns = seq.columns.iter().zip(leaves).map(|(&column, leaf)| self.terms.store(column, at, leaf));
        Ok(Seq { columns: columns.collect(), ..seq })
    }

    pub fn repeat(&mut self, element: TypeId, item: &Sym, count: Term) -> Result<Sym, Unmodelled> {
        match self.constant(count) {
            Some(count @ ..=LONGEST_LIST) => Ok(Sym::List(element, Rc::new(vec![item.clone(); count as usize]))),
            _ => {
                let seq = self.filled(element, item, count)?;
                Ok(self.allocated(seq))
            }
        }
    }

    /// A sequence that has grown. Running out of memory is not compared, so it is taken to fit.
    fn allocated(&mut self, seq: Seq) -> Sym {
        let fits = self.fits_in_memory(&seq);
        self.facts.push(fits);
        Sym::Seq(seq)
    }

    pub fn len(&mut self, value: &Sym) -> Term {
        match value {
            Sym::Seq(seq) => seq.len,
            other => self.size(other.parts().len() as u64),
        }
    }

    /// The element at an index that is in range, with the facts that make it valid.
    pub fn element(&mut self, value: &Sym, index: Term) -> Result<Sym, Unmodelled> {
        let item = self.raw_element(value, index)?;
        if let Sym::Seq(seq) = value {
            let (at, in_range) = (self.terms.bv_add(seq.start, index), self.terms.ult(index, seq.len));
            // An element that was just stored is made of other arrays, which need not be text on other paths.
            let is_read = |&column: &Term| {
                let leaf = self.terms.select(column, at);
                let is_constant = matches!(self.terms.op(column), Op::ConstArray(_));
                is_constant
                    || !matches!(self.terms.kind(self.terms.sort(leaf)), SortKind::Array(..))
                    || self.terms.args(leaf) == [column, at]
            };
            let valid = if seq.columns.iter().all(is_read) { self.validity(seq.element, &item) } else { Term::TRUE };
            let facts = [self.terms.implies(in_range, valid), self.text_validity(seq, at)];
            self.facts.extend(facts);
        }
        Ok(item)
    }

    pub fn raw_element(&mut self, value: &Sym, index: Term) -> Result<Sym, Unmodelled> {
        let Sym::Seq(seq) = value else {
            return match self.constant(index) {
                Some(at) => Ok(value.parts().get(at as usize).cloned().unwrap_or(Sym::Junk)),
                None => self.pick(value.parts(), index),
            };
        };
        let at = self.terms.bv_add(seq.start, index);
        let leaves: Vec<Term> = seq.columns.iter().map(|&column| self.terms.select(column, at)).collect();
        Ok(self.unflatten(seq.element, &leaves))
    }

    /// A tree of choices on the bits of the index.
    pub fn pick(&mut self, items: &[Sym], index: Term) -> Result<Sym, Unmodelled> {
        if items.len() <= 1 {
            return Ok(items.first().cloned().unwrap_or(Sym::Junk));
        }
        let bit = (items.len() - 1).ilog2();
        let (low, high) = items.split_at(1 << bit);
        let is_high = self.terms.extract(index, bit, bit);
        let (is_high, high, low) = (self.scalar_of(is_high), self.pick(high, index)?, self.pick(low, index)?);
        self.choose(is_high, &high, &low)
    }

    /// The sequence with the element at an index that is in range replaced.
    pub fn with_element(&mut self, value: &Sym, index: Term, item: Sym) -> Result<Sym, Unmodelled> {
        match (value, self.constant(index)) {
            (Sym::List(element, items), Some(at)) => {
                let mut items = Vec::clone(items);
                if let Some(slot) = items.get_mut(at as usize) {
                    *slot = item;
                }
                Ok(Sym::List(*element, Rc::new(items)))
            }
            (Sym::List(element, items), None) if items.len() <= LONGEST_SCATTER => {
                let items = items.iter().enumerate().map(|(at, old)| {
                    let at = self.size(at as u64);
                    let here = self.terms.eq(index, at);
                    self.choose(here, &item, old)
                });
                Ok(Sym::List(*element, Rc::new(items.collect::<Result<_, _>>()?)))
            }
            _ => {
                let seq = self.columns_of(value)?;
                self.stored(seq, index, &item).map(Sym::Seq)
            }
        }
    }

    /// A part that is in range.
    pub fn slice(&mut self, value: &Sym, start: Term, len: Term) -> Result<Sym, Unmodelled> {
        if let (Sym::List(element, items), Some(start), Some(len)) = (value, self.constant(start), self.constant(len)) {
            let part = items.iter().skip(start as usize).take(len as usize).cloned();
            return Ok(Sym::List(*element, Rc::new(part.collect())));
        }
        let seq = self.columns_of(value)?;
        Ok(Sym::Seq(Seq { start: self.terms.bv_add(seq.start, start), len, ..seq }))
    }

    /// The sequence with the elements from `start` replaced by those of `part`, which fit.
    pub fn with_slice(&mut self, value: &Sym, start: Term, part: &Sym) -> Result<Sym, Unmodelled> {
        if let Some(items) = self.spelled(part)? {
            let mut whole = value.clone();
            for (at, item) in items.into_iter().enumerate() {
                let at = self.size(at as u64);
                let at = self.terms.bv_add(start, at);
                whole = self.with_element(&whole, at, item)?;
            }
            return Ok(whole);
        }
        let (whole, part) = (self.columns_of(value)?, self.columns_of(part)?);
        let at = self.terms.bv_add(whole.start, start);
        let columns = whole.columns.iter().zip(part.columns.iter());
        let columns = columns.map(|(&target, &source)| self.terms.splice(target, at, source, part.start, part.len));
        Ok(Sym::Seq(Seq { columns: columns.collect(), ..whole }))
    }

    pub fn concat(&mut self, front: &Sym, back: &Sym) -> Result<Sym, Unmodelled> {
        if let (Sym::List(element, front), Sym::List(_, back)) = (front, back) {
            return Ok(Sym::List(*element, Rc::new([&front[..], &back[..]].concat())));
        }
        let (front_len, back_len) = (self.len(front), self.len(back));
        if self.constant(front_len) == Some(0) && matches!(back, Sym::Seq(_)) {
            return Ok(back.clone());
        }
        let longer = Seq { len: self.terms.bv_add(front_len, back_len), ..self.columns_of(front)? };
        let longer = self.allocated(longer);
        self.with_slice(&longer, front_len, back)
    }

    /// The elements, if their number is known and small.
    pub fn spelled(&mut self, value: &Sym) -> Result<Option<Vec<Sym>>, Unmodelled> {
        let Sym::Seq(seq) = value else { return Ok(Some(value.parts().to_vec())) };
        let Some(len @ ..=LONGEST_SPELLED) = self.constant(seq.len) else { return Ok(None) };
        let items = (0..len as u64).map(|at| {
            let at = self.size(at);
            self.element(value, at)
        });
        items.collect::<Result<_, _>>().map(Some)
    }

    /// Whether two sequences of integers are equal.
    pub fn same_elements(&mut self, left: &Sym, right: &Sym) -> Result<Term, Unmodelled> {
        let (left_len, right_len) = (self.len(left), self.len(right));
        let mut parts = vec![self.terms.eq(left_len, right_len)];
        for (known, other) in [(left, right), (right, left)] {
            let Some(items) = self.spelled(known)? else { continue };
            for (at, item) in items.iter().enumerate() {
                let at = self.size(at as u64);
                if let (Sym::Scalar(a), Sym::Scalar(b)) = (item, self.element(other, at)?) {
                    parts.push(self.terms.eq(*a, b));
                }
            }
            return Ok(self.terms.and_all(&parts));
        }
        let (left, right) = (self.columns_of(left)?, self.columns_of(right)?);
        let origin = self.size(0);
        for (&own, &other) in left.columns.iter().zip(right.columns.iter()) {
            let blank = self.zero(self.terms.sort(own));
            let a = self.terms.splice(blank, origin, own, left.start, left.len);
            let b = self.terms.splice(blank, origin, other, right.start, right.len);
            let same = self.terms.eq(a, b);
            parts.push(same);
            // Where they differ is named, so that what is known of a loop's turns can be applied there.
            let at = self.apply("mismatch", &[a, b], self.terms.sort(origin));
            let [own, other] = [(&left, own), (&right, other)].map(|(seq, column)| {
                let position = self.terms.bv_add(seq.start, at);
                self.terms.select(column, position)
            });
            let differs = [self.terms.ult(at, left.len), self.terms.ne(own, other)];
            let cases = [same, self.terms.not(parts[0]), self.terms.and_all(&differs)];
            self.facts.push(self.terms.or_all(&cases));
        }
        Ok(self.terms.and_all(&parts))
    }
}
