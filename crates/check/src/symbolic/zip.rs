//! Walks two values of one type side by side: to choose between them, or to find what a loop changes.

use std::rc::Rc;

use equiv_ir::{Type, TypeId};
use equiv_solver::{Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Place, Pointer, Projection, Root, Seq, Sym, Unmodelled, Values};

/// The longest list whose elements become separate variables of a loop; longer ones become arrays.
const LONGEST_LOOP_LIST: usize = 8;

/// The variables that stand for what a loop changes.
#[derive(Debug, Default)]
pub(crate) struct Widening {
    /// In order of creation.
    pub variables: Vec<Term>,
    /// Whether the template has become more general since this was last cleared.
    pub changed: bool,
    known: FxHashSet<Term>,
    /// Terms from this index on may depend on the loop.
    first_inner_term: usize,
}

impl Widening {
    pub fn new(values: &Values) -> Self {
        Self { first_inner_term: values.terms.count(), ..Self::default() }
    }

    fn reaches_variable(&self, terms: &Terms, term: Term) -> bool {
        let mut seen = FxHashSet::default();
        let inner = terms.post_order_where(&[term], |term| term.index() >= self.first_inner_term && seen.insert(term));
        inner.iter().any(|term| self.known.contains(term))
    }
}

enum Mode<'m> {
    Choose(Term),
    /// With `adopting`, the left value is a copy of the right, and has yet to be rid of the loop's own terms.
    Widen {
        widening: &'m mut Widening,
        name: String,
        adopting: bool,
    },
    Bind {
        widening: &'m Widening,
        bindings: &'m mut FxHashMap<Term, Term>,
    },
    Map(&'m mut dyn FnMut(&mut Values, Term) -> Term),
}

struct Zipper<'m, 'a> {
    values: &'m mut Values<'a>,
    mode: Mode<'m>,
}

impl Values<'_> {
    /// `yes` where the condition holds, and `no` elsewhere.
    pub fn choose(&mut self, condition: Term, yes: &Sym, no: &Sym) -> Result<Sym, Unmodelled> {
        match condition {
            Term::TRUE => Ok(yes.clone()),
            Term::FALSE => Ok(no.clone()),
            _ => Zipper { values: self, mode: Mode::Choose(condition) }.zip(yes, no),
        }
    }

    /// The template, with a new variable wherever it differs from `next`.
    pub fn widen(
        &mut self,
        widening: &mut Widening,
        name: &str,
        template: &Sym,
        next: &Sym,
    ) -> Result<Sym, Unmodelled> {
        Zipper { values: self, mode: Mode::Widen { widening, name: name.to_owned(), adopting: false } }
            .zip(template, next)
    }

    /// Records what each variable of the template stands for in `value`. One that stands for junk is left out.
    pub fn bind(
        &mut self,
        widening: &Widening,
        template: &Sym,
        value: &Sym,
        bindings: &mut FxHashMap<Term, Term>,
    ) -> Result<(), Unmodelled> {
        Zipper { values: self, mode: Mode::Bind { widening, bindings } }.zip(template, value).map(drop)
    }

    /// The value with each leaf replaced.
    pub fn map(&mut self, value: &Sym, replace: &mut dyn FnMut(&mut Values, Term) -> Term) -> Sym {
        Zipper { values: self, mode: Mode::Map(replace) }.zip(value, value).unwrap_or_else(|_| value.clone())
    }
}

/// Whether two values are the same without looking inside them, which would cost their size.
fn is_shared(a: &Sym, b: &Sym) -> bool {
    match (a, b) {
        (Sym::Struct(_, a), Sym::Struct(_, b)) => Rc::ptr_eq(a, b),
        (Sym::Enum(_, tag_a, a), Sym::Enum(_, tag_b, b)) => tag_a == tag_b && Rc::ptr_eq(a, b),
        (Sym::List(_, a), Sym::List(_, b)) => Rc::ptr_eq(a, b),
        (Sym::Ref(a), Sym::Ref(b)) => a == b,
        _ => false,
    }
}

impl Zipper<'_, '_> {
    fn leaf(&mut self, a: Term, b: Term, suffix: &str) -> Term {
        let terms = &mut self.values.terms;
        match &mut self.mode {
            Mode::Choose(condition) => terms.ite(*condition, a, b),
            Mode::Widen { widening, name, adopting } => {
                let is_variable = !*adopting && widening.known.contains(&a);
                if is_variable || (a == b && !widening.reaches_variable(terms, a)) {
                    return a;
                }
                let variable = terms.var(&format!("{name}{suffix}"), terms.sort(a));
                widening.variables.push(variable);
                widening.known.insert(variable);
                widening.changed = true;
                variable
            }
            Mode::Bind { widening, bindings } => {
                if a != b && widening.known.contains(&a) {
                    bindings.insert(a, b);
                }
                a
            }
            Mode::Map(replace) => replace(self.values, a),
        }
    }

    fn is_template(&self) -> bool {
        matches!(self.mode, Mode::Widen { .. } | Mode::Bind { .. })
    }

    fn visits_everything(&self) -> bool {
        matches!(self.mode, Mode::Map(_) | Mode::Widen { adopting: true, .. })
    }

    /// Zips a part that only the right value has with itself.
    fn adopt<T>(&mut self, zip: impl FnOnce(&mut Self) -> T) -> T {
        let Mode::Widen { widening, adopting, .. } = &mut self.mode else { return zip(self) };
        widening.changed = true;
        let before = std::mem::replace(adopting, true);
        let result = zip(self);
        if let Mode::Widen { adopting, .. } = &mut self.mode {
            *adopting = before;
        }
        result
    }

    fn zip(&mut self, a: &Sym, b: &Sym) -> Result<Sym, Unmodelled> {
        if is_shared(a, b) && !self.visits_everything() {
            return Ok(a.clone());
        }
        Ok(match (a, b) {
            (_, Sym::Junk) => a.clone(),
            (Sym::Junk, _) => self.adopt(|zipper| zipper.zip(b, b))?,
            (&Sym::Scalar(a), &Sym::Scalar(b)) => Sym::Scalar(self.leaf(a, b, "")),
            (&Sym::Handle(ty, a), &Sym::Handle(_, b)) => Sym::Handle(ty, self.leaf(a, b, "")),
            // A recursive value may grow on every turn, so a loop keeps it as one handle.
            (&(Sym::Handle(ty, _) | Sym::Struct(ty, _) | Sym::Enum(ty, ..)), _)
                if self.is_template() && a != b && self.values.is_recursive(ty) =>
            {
                let (left, right) = (self.values.handle_of(a)?, self.values.handle_of(b)?);
                Sym::Handle(ty, self.leaf(left, right, ""))
            }
            (Sym::Handle(..), _) | (_, Sym::Handle(..)) => {
                let (a, b) = (self.values.open(a), self.values.open(b));
                self.zip(&a, &b)?
            }
            (Sym::Struct(ty, a), Sym::Struct(_, b)) => Sym::Struct(*ty, self.parts(Some(*ty), a, b)?.into()),
            (Sym::Enum(ty, tag_a, a), Sym::Enum(_, tag_b, b)) => {
                Sym::Enum(*ty, self.leaf(*tag_a, *tag_b, ".variant()"), self.parts(Some(*ty), a, b)?.into())
            }
            (Sym::List(element, a), Sym::List(_, b))
                if a.len() == b.len() && (!self.is_template() || a.len() <= LONGEST_LOOP_LIST || a == b) =>
            {
                Sym::List(*element, Rc::new(self.parts(None, a, b)?))
            }
            (Sym::List(..) | Sym::Seq(_), _) => self.columns(a, b)?,
            (Sym::Ref(a), Sym::Ref(b)) => Sym::Ref(self.choices(a, b, same_route, Self::places)),
            (Sym::Ptr(a), Sym::Ptr(b)) => {
                let alike = |a: &Pointer, b: &Pointer| (a.region, a.based_on) == (b.region, b.based_on);
                Sym::Ptr(self.choices(a, b, alike, Self::pointers))
            }
            _ => return Err("a value that does not fit its type"),
        })
    }

    fn parts(&mut self, ty: Option<TypeId>, a: &[Sym], b: &[Sym]) -> Result<Vec<Sym>, Unmodelled> {
        let types = self.values.types;
        let parts = a.iter().zip(b).enumerate().map(|(at, (a, b))| {
            let Mode::Widen { name, .. } = &mut self.mode else { return self.zip(a, b) };
            let length = name.len();
            name.push_str(&match ty.map(|ty| &types[ty]) {
                Some(Type::Struct(product)) if at < product.fields.len() => format!(".{}", product.fields[at].name),
                Some(Type::Enum(sum)) => format!(".{}", sum.variants[at].name),
                Some(_) => format!(".{at}"),
                None => format!("[{at}]"),
            });
            let part = self.zip(a, b);
            if let Mode::Widen { name, .. } = &mut self.mode {
                name.truncate(length);
            }
            part
        });
        parts.collect()
    }

    fn columns(&mut self, a: &Sym, b: &Sym) -> Result<Sym, Unmodelled> {
        if let (Mode::Widen { widening, .. }, Sym::List(..)) = (&mut self.mode, a) {
            widening.changed = true;
        }
        let (a, b) = (self.values.columns_of(a)?, self.values.columns_of(b)?);
        let (start, len) = (self.leaf(a.start, b.start, ".start()"), self.leaf(a.len, b.len, ".len()"));
        let columns = a.columns.iter().zip(b.columns.iter()).map(|(&a, &b)| self.leaf(a, b, "[]")).collect();
        Ok(Sym::Seq(Seq { element: a.element, start, len, columns }))
    }

    /// Pairs the alternatives that are alike; one that a side lacks has a false condition there.
    fn choices<T: Clone>(
        &mut self,
        a: &[(Term, T)],
        b: &[(Term, T)],
        alike: fn(&T, &T) -> bool,
        zip: fn(&mut Self, &T, &T) -> T,
    ) -> Rc<[(Term, T)]> {
        if let ([(_, a)], [(_, b)]) = (a, b)
            && alike(a, b)
        {
            return Rc::new([(Term::TRUE, zip(self, a, b))]);
        }
        // A template's conditions are its variables, which must stay as they are.
        let a = if matches!(self.mode, Mode::Choose(_)) { self.values.exclusive(a) } else { a.to_vec() };
        let unchanged = self.visits_everything();
        let b = if unchanged { b.to_vec() } else { self.values.exclusive(b) };
        let mut result = Vec::new();
        for (condition, left) in &a {
            let (other, right) =
                b.iter().find(|(_, right)| alike(left, right)).map_or((Term::FALSE, left), |(c, r)| (*c, r));
            result.push((self.leaf(*condition, other, ".which"), zip(self, left, right)));
        }
        for (condition, right) in b.iter().filter(|(_, right)| !a.iter().any(|(_, left)| alike(left, right))) {
            result.push((self.leaf(Term::FALSE, *condition, ".which"), self.adopt(|zipper| zip(zipper, right, right))));
        }
        result.into()
    }

    fn places(&mut self, a: &Place, b: &Place) -> Place {
        let root = match (a.root, b.root) {
            (Root::Foreign(ty, a), Root::Foreign(_, b)) => Root::Foreign(ty, self.leaf(a, b, "")),
            _ => a.root,
        };
        let path = a.path.iter().zip(&b.path).map(|(&a, &b)| match (a, b) {
            (Projection::Index(a), Projection::Index(b)) => Projection::Index(self.leaf(a, b, ".index")),
            (Projection::Range(a, len_a), Projection::Range(b, len_b)) => {
                Projection::Range(self.leaf(a, b, ".start()"), self.leaf(len_a, len_b, ".len()"))
            }
            _ => a,
        });
        Place { root, path: path.collect() }
    }

    fn pointers(&mut self, a: &Pointer, b: &Pointer) -> Pointer {
        Pointer {
            object: self.leaf(a.object, b.object, ".object"),
            offset: self.leaf(a.offset, b.offset, ".offset"),
            ..*a
        }
    }
}

/// Whether two places differ at most in their terms.
pub(super) fn same_route(a: &Place, b: &Place) -> bool {
    let same_root = match (a.root, b.root) {
        (Root::Foreign(a, _), Root::Foreign(b, _)) => a == b,
        (a, b) => a == b,
    };
    let same_step = |(a, b): (&Projection, &Projection)| {
        matches!((a, b), (Projection::Index(_), Projection::Index(_)) | (Projection::Range(..), Projection::Range(..)))
            || a == b
    };
    same_root && a.path.len() == b.path.len() && a.path.iter().zip(&b.path).all(same_step)
}
