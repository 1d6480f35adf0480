//! Expressions and statements as terms. A store is an array from addresses to values, and a variable is its address.

use equiv_solver::{Op, Sort, Term, Terms};

use super::{Condition, Expr, Kind, Operator, Rule, Statement};

pub const BITS: u32 = 64;

/// The sorts of a value and of a store.
pub fn sorts(terms: &mut Terms) -> [Sort; 2] {
    let word = terms.bv_sort(BITS);
    [word, terms.array_sort(word, word)]
}

pub fn number(terms: &mut Terms, value: i64) -> Term {
    terms.bv(BITS, value.cast_unsigned().into())
}

/// What the parameters of a rule stand for.
pub trait Meaning {
    /// The address of a `Var`, or the value of a `Const`.
    fn word(&self, parameter: usize) -> Term;

    /// The value of an `Expr` in a store.
    fn evaluate(&self, terms: &mut Terms, parameter: usize, store: Term) -> Term;

    /// Whether an `Expr` depends on the cell at an address.
    fn reads(&self, terms: &mut Terms, parameter: usize, address: Term) -> Term;
}

/// Encodes over one store.
pub struct Encoder<'a> {
    pub terms: &'a mut Terms,
    pub meaning: &'a dyn Meaning,
    pub store: Term,
}

impl Encoder<'_> {
    /// That the rule applies: no variable is at the null address, and the conditions hold.
    pub fn premise(&mut self, rule: &Rule) -> Term {
        let null = number(self.terms, 0);
        let mut premises: Vec<Term> =
            rule.each(Kind::Var).map(|at| self.terms.ne(self.meaning.word(at), null)).collect();
        premises.push(self.all(&rule.conditions));
        self.terms.and_all(&premises)
    }

    pub fn all(&mut self, conditions: &[Condition]) -> Term {
        let truths: Vec<Term> = conditions.iter().map(|condition| self.term(&condition.expr)).collect();
        self.terms.and_all(&truths)
    }

    /// The address that a statement writes, and the value.
    pub fn write(&mut self, statement: &Statement) -> Option<[Term; 2]> {
        Some(statement.write.as_ref()?.each_ref().map(|expr| self.value(expr)))
    }

    /// The store that a statement leaves.
    pub fn execute(&mut self, statement: &Statement) -> Term {
        self.write(statement).map_or(self.store, |[address, value]| self.terms.store(self.store, address, value))
    }

    fn value(&mut self, expr: &Expr) -> Term {
        let term = self.term(expr);
        if !expr.is_condition() {
            return term;
        }
        let [one, zero] = [1, 0].map(|value| number(self.terms, value));
        self.terms.ite(term, one, zero)
    }

    /// A formula for a condition, and otherwise a word.
    fn term(&mut self, expr: &Expr) -> Term {
        match expr {
            &Expr::Number(value) => number(self.terms, value),
            &Expr::Truth(truth) => self.terms.bool(truth),
            &Expr::Address(at) | &Expr::Constant(at) => self.meaning.word(at),
            &Expr::Opaque(at) => self.meaning.evaluate(self.terms, at, self.store),
            &Expr::Reads(at, cell) => self.meaning.reads(self.terms, at, self.meaning.word(cell)),
            Expr::Load(address) => {
                let address = self.value(address);
                self.terms.select(self.store, address)
            }
            Expr::Not(condition) => {
                let truth = self.term(condition);
                self.terms.not(truth)
            }
            Expr::Binary(operator, operands) => {
                let encode = if operator.is_connective() { Self::term } else { Self::value };
                let (left, right) = (encode(self, &operands[0]), encode(self, &operands[1]));
                apply(self.terms, *operator, left, right)
            }
        }
    }
}

fn apply(terms: &mut Terms, operator: Operator, a: Term, b: Term) -> Term {
    match operator {
        Operator::Either => terms.or(a, b),
        Operator::Both => terms.and(a, b),
        Operator::Eq => terms.eq(a, b),
        Operator::Ne => terms.ne(a, b),
        Operator::Lt => terms.slt(a, b),
        Operator::Le => terms.sle(a, b),
        Operator::Gt => terms.slt(b, a),
        Operator::Ge => terms.sle(b, a),
        Operator::Or => terms.bv_or(a, b),
        Operator::Xor => terms.bv_xor(a, b),
        Operator::And => terms.bv_and(a, b),
        Operator::Add => terms.bv_add(a, b),
        Operator::Sub => terms.bv_sub(a, b),
        Operator::Mul => terms.bv_mul(a, b),
        Operator::Rem => terms.make(Op::BvSrem, &[a, b]),
        Operator::Div => {
            let zero = number(terms, 0);
            let (is_zero, quotient) = (terms.eq(b, zero), terms.make(Op::BvSdiv, &[a, b]));
            terms.ite(is_zero, zero, quotient)
        }
        Operator::Shl | Operator::Shr => {
            let mask = number(terms, i64::from(BITS) - 1);
            let count = terms.bv_and(b, mask);
            terms.make(if operator == Operator::Shl { Op::BvShl } else { Op::BvAshr }, &[a, count])
        }
    }
}
