//! Terms, sorts and values as SMT-LIB text.

mod names;
mod script;
mod value;

use std::fmt::Write;

use rustc_hash::FxHashMap;

pub(crate) use names::{PLAIN_OPS, quote};

use crate::term::Features;
use crate::{Op, Sort, SortKind, Term, Terms};

/// Something that has a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Sort(Sort),
    Op(Op),
    /// An extension, at one sort of its last argument.
    Helper(Op, Sort),
}

/// Writes terms, using the names that it has been given in place of the declared ones.
struct Printer<'a> {
    terms: &'a Terms,
    names: FxHashMap<Named, String>,
    abbreviations: FxHashMap<Term, String>,
}

enum Piece {
    Term(Term),
    Text(&'static str),
}

impl Terms {
    /// `term` as SMT-LIB, for people: large shared parts are bound by `let`, and extensions keep their own names.
    pub fn show(&self, term: Term) -> String {
        let mut printer = Printer::new(self);
        let mut out = String::new();
        let shared = printer.shared(&[term], 8);
        for (index, &part) in shared.iter().enumerate() {
            let _ = write!(out, "(let ((?{index} {})) ", printer.term(part));
            printer.abbreviations.insert(part, format!("?{index}"));
        }
        out + &printer.term(term) + &")".repeat(shared.len())
    }

    /// `sort` as SMT-LIB.
    pub(crate) fn show_sort(&self, sort: Sort) -> String {
        Printer::new(self).sort(sort)
    }

    /// The SMT-LIB name of `op`.
    pub fn show_op(&self, op: Op) -> String {
        Printer::new(self).op(op)
    }
}

impl<'a> Printer<'a> {
    fn new(terms: &'a Terms) -> Printer<'a> {
        Printer { terms, names: FxHashMap::default(), abbreviations: FxHashMap::default() }
    }

    /// The closed terms that occur twice and would print as more than `limit` symbols, each after its parts.
    fn shared(&self, roots: &[Term], limit: usize) -> Vec<Term> {
        let order = self.terms.post_order(roots);
        let mut uses: FxHashMap<Term, u32> = FxHashMap::default();
        for &arg in order.iter().flat_map(|&term| self.terms.args(term)).chain(roots) {
            *uses.entry(arg).or_default() += 1;
        }
        let mut sizes: FxHashMap<Term, usize> = FxHashMap::default();
        let is_shared = |&term: &Term| {
            let size = self.terms.args(term).iter().fold(1, |size: usize, arg| size.saturating_add(sizes[arg]));
            let is_closed = !self.terms.features(term).intersects(Features::BOUND);
            let is_shared = uses[&term] > 1 && size > limit && is_closed && self.terms.op(term) != Op::Pattern;
            sizes.insert(term, if is_shared { 1 } else { size });
            is_shared
        };
        order.into_iter().filter(is_shared).collect()
    }

    fn name(&self, named: Named, declared: &str) -> String {
        self.names.get(&named).cloned().unwrap_or_else(|| quote(declared))
    }

    fn sort(&self, sort: Sort) -> String {
        match self.terms.kind(sort) {
            SortKind::Bool => "Bool".into(),
            SortKind::Int => "Int".into(),
            SortKind::Real => "Real".into(),
            SortKind::RoundingMode => "RoundingMode".into(),
            SortKind::BitVec(width) => format!("(_ BitVec {width})"),
            SortKind::Float(format) => format!("(_ FloatingPoint {} {})", format.exponent, format.significand),
            SortKind::Array(index, element) => format!("(Array {} {})", self.sort(index), self.sort(element)),
            SortKind::Uninterpreted | SortKind::Datatype => self.name(Named::Sort(sort), self.terms.sort_name(sort)),
        }
    }

    fn head(&self, term: Term) -> String {
        let op = self.terms.op(term);
        if let Some(value) = self.terms.value(term) {
            return self.value(self.terms.sort(term), value);
        }
        if let Some(name) = self.terms.name(term) {
            return self.name(Named::Op(op), name);
        }
        let sort = self.terms.args(term).last().map_or(Sort::BOOL, |&arg| self.terms.sort(arg));
        self.names.get(&Named::Helper(op, sort)).cloned().unwrap_or_else(|| self.op(op))
    }

    fn term(&self, root: Term) -> String {
        let mut out = String::new();
        let mut stack = vec![Piece::Term(root)];
        while let Some(piece) = stack.pop() {
            match piece {
                Piece::Text(text) => out += text,
                Piece::Term(term) if let Some(name) = self.abbreviations.get(&term) => out += name,
                Piece::Term(term) => {
                    let start = stack.len();
                    self.open(term, &mut out, &mut stack);
                    stack[start..].reverse();
                }
            }
        }
        out
    }

    /// Writes the start of `term`, and lists the pieces that follow.
    fn open(&self, term: Term, out: &mut String, rest: &mut Vec<Piece>) {
        let mut args = self.terms.args(term);
        match self.terms.op(term) {
            _ if args.is_empty() => return *out += &self.head(term),
            Op::Pattern => *out += ":pattern (",
            Op::Forall => {
                let (variables, patterns, body) = self.terms.quantifier_parts(term);
                *out += "(forall (";
                for &variable in variables {
                    let _ = write!(out, "({} {})", self.head(variable), self.sort(self.terms.sort(variable)));
                }
                *out += if patterns.is_empty() { ") " } else { ") (! " };
                rest.push(Piece::Term(body));
                args = patterns;
            }
            _ => *out += &format!("({}", self.head(term)),
        }
        rest.extend(args.iter().flat_map(|&arg| [Piece::Text(" "), Piece::Term(arg)]));
        rest.push(Piece::Text(if self.terms.op(term) == Op::Forall && !args.is_empty() { "))" } else { ")" }));
    }
}
