//! Array values.
//!
//! Over bit-vectors and Booleans an array is a step function, so that a range of any length costs one
//! entry. Over any other index sort it is a default with exceptions. Either form is kept canonical.

use std::sync::Arc;

use super::{BitVec, Rational, Value};

/// A total map from values to values. Clones share their contents until one is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArrayValue(Arc<Contents>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Contents {
    base: Value,
    /// Sorted by index. A step differs from the value before it and is never at the least index; an exception
    /// differs from `base`.
    entries: Vec<(Value, Value)>,
    /// Whether this is a step function over the integers, as models of quantified formulas need.
    is_stretched: bool,
}

fn is_least(index: &Value) -> bool {
    matches!(index, Value::Bool(false)) || index.as_bv().is_some_and(BitVec::is_zero)
}

fn successor(index: &Value) -> Option<Value> {
    match index {
        Value::Bool(false) => Some(Value::Bool(true)),
        Value::Number(n) => Some(Value::Number(n + &Rational::ONE)),
        Value::BitVec(n) if !n.is_ones() => Some(n.add(&BitVec::new(n.width(), 1)).into()),
        _ => None,
    }
}

impl ArrayValue {
    /// The array that holds `default` everywhere.
    pub fn new(default: Value) -> ArrayValue {
        ArrayValue(Arc::new(Contents { base: default, entries: Vec::new(), is_stretched: false }))
    }

    fn is_stepped(&self, index: &Value) -> bool {
        self.0.is_stretched || matches!(index, Value::BitVec(_) | Value::Bool(_))
    }

    /// The array over the integers that agrees with this one at the increasing `indices`, and changes nowhere else.
    pub(crate) fn stretched<'a>(&self, mut indices: impl Iterator<Item = &'a Value>) -> ArrayValue {
        let base = indices.next().map_or(self.base(), |least| self.select(least)).clone();
        let mut array = ArrayValue(Arc::new(Contents { base, entries: Vec::new(), is_stretched: true }));
        indices.for_each(|index| array.fill(index.clone(), None, self.select(index).clone()));
        array
    }

    /// The value at `index`.
    pub fn select(&self, index: &Value) -> &Value {
        let Contents { base, entries, .. } = &*self.0;
        match entries.binary_search_by(|entry| entry.0.cmp(index)) {
            Ok(at) => &entries[at].1,
            Err(at) if at > 0 && self.is_stepped(index) => &entries[at - 1].1,
            Err(_) => base,
        }
    }

    /// Sets the value at `index`.
    pub fn store(&mut self, index: Value, value: Value) {
        if *self.select(&index) == value {
            return;
        }
        if self.is_stepped(&index) {
            let end = successor(&index);
            return self.fill(index, end, value);
        }
        let Contents { base, entries, .. } = Arc::make_mut(&mut self.0);
        match entries.binary_search_by(|entry| entry.0.cmp(&index)) {
            Ok(at) if value == *base => drop(entries.remove(at)),
            Ok(at) => entries[at].1 = value,
            Err(at) => entries.insert(at, (index, value)),
        }
    }

    /// The value below the first entry or, where the entries are exceptions, everywhere else.
    pub fn base(&self) -> &Value {
        &self.0.base
    }

    /// Indices in increasing order, with their values. Over bit-vectors and Booleans each value holds
    /// from its index up to the next entry; so it does over the integers in a model of quantified
    /// formulas. Otherwise it holds at its index alone.
    pub fn entries(&self) -> &[(Value, Value)] {
        &self.0.entries
    }

    /// The array as a default and single cells, unless more than one range is longer than `limit`.
    pub(crate) fn as_cells(&self, limit: u32) -> Option<(&Value, Vec<(Value, &Value)>)> {
        let entries = self.entries();
        let least = match entries.first() {
            Some((Value::BitVec(index), _)) => Some(Value::from(BitVec::new(index.width(), 0))),
            Some((Value::Bool(_), _)) => Some(Value::Bool(false)),
            Some((index, _)) if self.is_stepped(index) => None,
            _ => return Some((self.base(), entries.iter().map(|(index, value)| (index.clone(), value)).collect())),
        };
        let default = &entries[entries.len() - 1].1;
        let starts = [(least.as_ref(), self.base())].into_iter().chain(entries.iter().map(|e| (Some(&e.0), &e.1)));
        let mut cells = Vec::new();
        for ((start, value), (end, _)) in starts.zip(entries).filter(|((_, value), _)| *value != default) {
            let range = std::iter::successors(Some(start?.clone()), successor).take_while(|index| index < end);
            let before = cells.len();
            cells.extend(range.take(limit as usize + 1).map(|index| (index, value)));
            if cells.len() - before > limit as usize {
                return None;
            }
        }
        Some((default, cells))
    }

    /// Sets all of a step function from `start` up to, but not including, `end`.
    pub(crate) fn fill(&mut self, start: Value, end: Option<Value>, value: Value) {
        let resume = end.map(|end| {
            let old = self.select(&end).clone();
            (end, old)
        });
        let Contents { base, entries, .. } = Arc::make_mut(&mut self.0);
        let first = entries.partition_point(|entry| entry.0 < start);
        let last = resume.as_ref().map_or(entries.len(), |(end, _)| entries.partition_point(|entry| entry.0 <= *end));
        if is_least(&start) {
            *base = value.clone();
        }
        let before = if first == 0 { &*base } else { &entries[first - 1].1 };
        let resume = resume.filter(|(_, old)| *old != value);
        let step = (*before != value).then_some((start, value));
        entries.splice(first..last, step.into_iter().chain(resume));
    }

    /// The meaning of [`Op::Splice`](crate::Op::Splice).
    pub(crate) fn splice(&self, start: &BitVec, source: &ArrayValue, from: &BitVec, length: &BitVec) -> ArrayValue {
        let shift = start.sub(from);
        let zero = BitVec::new(start.width(), 0);
        let at = |index: &BitVec| {
            if index.sub(start) < *length {
                source.select(&index.sub(&shift).into())
            } else {
                self.select(&index.clone().into())
            }
        };
        let mut edges = vec![start.clone(), start.add(length), shift.clone()];
        edges.extend(self.entries().iter().filter_map(|entry| entry.0.as_bv().cloned()));
        edges.extend(source.entries().iter().filter_map(|entry| Some(entry.0.as_bv()?.add(&shift))));
        edges.sort();
        let base = at(&zero);
        let mut previous = base;
        let mut entries = Vec::new();
        for edge in edges {
            let value = at(&edge);
            if value != previous {
                entries.push((edge.into(), value.clone()));
                previous = value;
            }
        }
        ArrayValue(Arc::new(Contents { base: base.clone(), entries, is_stretched: false }))
    }
}
