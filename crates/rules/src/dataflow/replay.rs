//! Runs a rule on a concrete store, with machine integers. It shares nothing with the solver.

use std::collections::{BTreeMap, BTreeSet};

use super::{Claim, Condition, Expr, Kind, Operator, Rule, Statement};

/// A store, and what each parameter stands for.
pub struct World {
    pub arguments: Vec<Argument>,
    pub store: Store,
}

/// The address of a `Var`, the value of a `Const`, or an `Expr`: this word plus the summands.
pub struct Argument {
    pub word: i64,
    pub summands: Vec<Summand>,
}

/// The variable `V` at an address, or with a test `[a, b]`, `(V == a) * b`.
pub struct Summand {
    pub address: i64,
    pub test: Option<[i64; 2]>,
}

#[derive(Clone)]
pub struct Store {
    /// Each value is held from its address, read as unsigned, up to the next. Below the first, cells hold zero.
    ranges: BTreeMap<u64, i64>,
    written: BTreeMap<i64, i64>,
}

impl Store {
    pub fn new(ranges: BTreeMap<u64, i64>) -> Self {
        Self { ranges, written: BTreeMap::new() }
    }

    pub fn get(&self, address: i64) -> i64 {
        let initial = || self.ranges.range(..=address.cast_unsigned()).next_back().map(|(_, value)| value);
        self.written.get(&address).or_else(initial).copied().unwrap_or(0)
    }

    fn with(&self, write: Option<[i64; 2]>) -> Self {
        let mut store = self.clone();
        store.written.extend(write.map(|[address, value]| (address, value)));
        store
    }
}

/// How a rule fails in a world.
pub struct Failure<'a> {
    /// The address that the statement writes, and the value.
    pub write: Option<[i64; 2]>,
    pub breach: Breach<'a>,
    /// The cells that were read or written.
    pub touched: BTreeSet<i64>,
}

pub enum Breach<'a> {
    /// This is false afterwards.
    Fact(&'a Condition),
    /// The replacement makes this write instead, and leaves another store.
    Replacement(&'a Statement, Option<[i64; 2]>),
}

/// `None` unless the rule applies in the world and its claim is false there.
pub fn replay<'a>(rule: &'a Rule, world: &World) -> Option<Failure<'a>> {
    let (mut run, before) = (Run { arguments: &world.arguments, touched: BTreeSet::new() }, &world.store);
    if rule.each(Kind::Var).any(|at| world.arguments[at].word == 0)
        || rule.conditions.iter().any(|condition| run.value(&condition.expr, before) == 0)
    {
        return None;
    }
    let write = run.write(&rule.statement, before);
    let after = before.with(write);
    let breach = match &rule.claim {
        Claim::Then(facts) => Breach::Fact(facts.iter().find(|fact| run.value(&fact.expr, &after) == 0)?),
        Claim::Becomes(replacement) => {
            let instead = run.write(replacement, before);
            let other = before.with(instead);
            run.touched.iter().find(|&&address| after.get(address) != other.get(address))?;
            Breach::Replacement(replacement, instead)
        }
    };
    Some(Failure { write, breach, touched: run.touched })
}

struct Run<'a> {
    arguments: &'a [Argument],
    touched: BTreeSet<i64>,
}

impl Run<'_> {
    fn write(&mut self, statement: &Statement, store: &Store) -> Option<[i64; 2]> {
        let write = statement.write.as_ref()?.each_ref().map(|expr| self.value(expr, store));
        self.touched.insert(write[0]);
        Some(write)
    }

    fn value(&mut self, expr: &Expr, store: &Store) -> i64 {
        match expr {
            &Expr::Number(value) => value,
            &Expr::Truth(truth) => truth.into(),
            &Expr::Address(at) | &Expr::Constant(at) => self.arguments[at].word,
            &Expr::Opaque(at) => {
                self.touched.extend(self.arguments[at].summands.iter().map(|summand| summand.address));
                self.arguments[at].value(store)
            }
            &Expr::Reads(at, cell) => self.arguments[at].depends_on(self.arguments[cell].word, store).into(),
            Expr::Load(address) => {
                let address = self.value(address, store);
                self.touched.insert(address);
                store.get(address)
            }
            Expr::Not(condition) => (self.value(condition, store) == 0).into(),
            Expr::Binary(operator, operands) => {
                apply(*operator, self.value(&operands[0], store), self.value(&operands[1], store))
            }
        }
    }
}

impl Argument {
    fn value(&self, store: &Store) -> i64 {
        self.summands.iter().fold(self.word, |sum, summand| {
            let cell = store.get(summand.address);
            sum.wrapping_add(summand.test.map_or(cell, |[tested, weight]| i64::from(cell == tested) * weight))
        })
    }

    /// In a sum, what one cell adds does not turn on the others, so one store tells for all. It is linear in the cell
    /// except at the tested values, so those and a few neighbours show any dependence.
    fn depends_on(&self, address: i64, store: &Store) -> bool {
        let tested = self.summands.iter().filter_map(|summand| summand.test).map(|[tested, _]| tested);
        let mut probes = tested.chain(0..=2 * self.summands.len() as i64 + 1);
        probes.any(|probe| self.value(&store.with(Some([address, probe]))) != self.value(store))
    }
}

fn apply(operator: Operator, a: i64, b: i64) -> i64 {
    match operator {
        Operator::Eq => (a == b).into(),
        Operator::Ne => (a != b).into(),
        Operator::Lt => (a < b).into(),
        Operator::Le => (a <= b).into(),
        Operator::Gt => (a > b).into(),
        Operator::Ge => (a >= b).into(),
        Operator::Either | Operator::Or => a | b,
        Operator::Both | Operator::And => a & b,
        Operator::Xor => a ^ b,
        Operator::Shl => a.wrapping_shl(b as u32),
        Operator::Shr => a.wrapping_shr(b as u32),
        Operator::Add => a.wrapping_add(b),
        Operator::Sub => a.wrapping_sub(b),
        Operator::Mul => a.wrapping_mul(b),
        Operator::Div if b == 0 => 0,
        Operator::Div => a.wrapping_div(b),
        Operator::Rem if b == 0 => a,
        Operator::Rem => a.wrapping_rem(b),
    }
}
