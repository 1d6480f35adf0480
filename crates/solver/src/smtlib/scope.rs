//! What each symbol means, in nested scopes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Failure;
use super::read::{Expr, Word};
use super::sorts::{SortFamily, SortTable};
use crate::{Function, Op, Sort, Term, Terms};

#[derive(Clone)]
pub(super) enum Meaning {
    Term(Term),
    Function(Function),
    /// Parameters and body.
    Macro(Rc<[Term]>, Term),
    /// A datatype, and the number of one of its constructors.
    Constructor(SortFamily, usize),
    /// As `Constructor`, and the number of a field.
    Field(SortFamily, usize, u32),
    Sort(SortFamily),
}

/// Sorts and terms have separate names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Term(Word),
    Sort(Word),
}

/// The terms of a script, and the names for them.
pub(super) struct Scope {
    pub terms: Terms,
    pub sorts: SortTable,
    /// The sort of a number without a decimal point.
    pub numeral_sort: Sort,
    /// The functions that choose the results that SMT-LIB leaves open, by operator and sort of its argument.
    pub choices: FxHashMap<(Op, Sort), Function>,
    /// The terms that have just been given a name by `:named`.
    pub named: Vec<(Word, String, Term)>,
    meanings: FxHashMap<Name, Meaning>,
    /// Each binding, with the meaning that it hides.
    history: Vec<(Name, Option<Meaning>)>,
}

impl Scope {
    pub fn new() -> Scope {
        Scope {
            terms: Terms::new(),
            sorts: SortTable::default(),
            numeral_sort: Sort::INT,
            choices: FxHashMap::default(),
            named: Vec::new(),
            meanings: FxHashMap::default(),
            history: Vec::new(),
        }
    }

    pub fn lookup(&self, name: Name) -> Option<&Meaning> {
        self.meanings.get(&name)
    }

    pub fn bind(&mut self, name: Name, meaning: Meaning) {
        self.history.push((name, self.meanings.insert(name, meaning)));
    }

    /// Binds a symbol that must be new.
    pub fn declare(&mut self, symbol: Expr, meaning: Meaning) -> Result<(), Failure> {
        let word = super::symbol(symbol)?;
        let name = if let Meaning::Sort(_) = meaning { Name::Sort(word) } else { Name::Term(word) };
        if self.meanings.contains_key(&name) {
            return Err(format!("{} is already declared", symbol.show()));
        }
        self.bind(name, meaning);
        Ok(())
    }

    /// A point that [`Scope::restore`] can go back to.
    pub fn mark(&self) -> usize {
        self.history.len()
    }

    pub fn restore(&mut self, mark: usize) {
        for (name, hidden) in self.history.drain(mark..).rev() {
            match hidden {
                Some(meaning) => self.meanings.insert(name, meaning),
                None => self.meanings.remove(&name),
            };
        }
    }

    /// Binds each of `((name sort) ...)` to a new bound variable.
    pub fn bind_variables(&mut self, list: Expr) -> Result<Vec<Term>, Failure> {
        let bind = |pair: Expr| {
            let [name, sort] = super::parts(pair, "(name sort)")?;
            let sort = self.sort(sort)?;
            let variable = self.terms.bound_var(name.text(), sort);
            self.bind(Name::Term(super::symbol(name)?), Meaning::Term(variable));
            Ok(variable)
        };
        list.items().map(bind).collect()
    }
}
