//! The statements and conditions of dataflow rules. A fact is expanded where it is used, by reading its meaning again
//! with its parameters bound to the arguments.

use std::collections::BTreeMap;

use super::tokens::Cursor;
use crate::dataflow::{Condition, Expr, Kind, Operator, Statement};
use crate::{Error, Excerpt, Span};

pub const BUILT_IN: [&str; 2] = ["distinct", "reads"];
/// Bounds the recursion of the reader, through brackets and facts.
const MAX_DEPTH: usize = 64;
/// Bounds the size of a clause once its facts are expanded, and so the recursion of all that walks it.
const MAX_SIZE: usize = 1000;

pub struct Fact<'a> {
    pub name: Excerpt,
    pub parameters: Vec<(String, Kind)>,
    pub meaning: Cursor<'a>,
}

pub type Facts<'a> = BTreeMap<&'a str, &'a Fact<'a>>;

type Argument = (Expr, Span);

pub struct Reader<'a> {
    facts: &'a Facts<'a>,
    /// The value of each name.
    scope: Vec<(String, Expr)>,
    /// The facts that are being expanded.
    expanding: Vec<String>,
    depth: usize,
    size: usize,
}

impl<'a> Reader<'a> {
    pub fn new(facts: &'a Facts<'a>, parameters: &[(String, Kind)]) -> Self {
        let scope = parameters.iter().enumerate().map(|(at, (name, kind))| (name.clone(), kind.value(at))).collect();
        Self { facts, scope, expanding: Vec::new(), depth: 0, size: 0 }
    }

    pub fn statement(&mut self, mut cursor: Cursor) -> Result<Statement, Error> {
        let source = cursor.excerpt();
        self.size = 0;
        if source.text == "skip" {
            return Ok(Statement { source, write: None });
        }
        let address = self.address(&mut cursor)?;
        cursor.expect("=")?;
        Ok(Statement { source, write: Some([address, self.whole(cursor)?]) })
    }

    pub fn condition(&mut self, cursor: Cursor) -> Result<Condition, Error> {
        let source = cursor.excerpt();
        self.size = 0;
        Ok(Condition { expr: require_condition(self.whole(cursor)?, &source.span)?, source })
    }

    fn whole(&mut self, mut cursor: Cursor) -> Result<Expr, Error> {
        let expr = self.binary(&mut cursor, 0)?;
        if cursor.peek().is_some() { Err(cursor.expected("an operator or `;`")) } else { Ok(expr) }
    }

    /// Operands joined by operators that bind more tightly than `floor`.
    fn binary(&mut self, cursor: &mut Cursor, floor: u8) -> Result<Expr, Error> {
        let start = cursor.span();
        let (mut left, mut has_compared) = (self.unary(cursor)?, false);
        while let Some(operator) = cursor.peek().and_then(Operator::named).filter(|next| next.precedence() > floor) {
            if has_compared && operator.is_comparison() {
                return Err(Error::new("comparisons cannot be chained; join them with `&&`", &cursor.span()));
            }
            has_compared = operator.is_comparison();
            let left_span = cursor.since(&start);
            cursor.advance();
            let right_start = cursor.span();
            let mut right = self.binary(cursor, operator.precedence())?;
            if operator.is_connective() {
                left = require_condition(left, &left_span)?;
                right = require_condition(right, &cursor.since(&right_start))?;
            }
            left = Expr::binary(operator, left, right);
        }
        Ok(left)
    }

    fn unary(&mut self, cursor: &mut Cursor) -> Result<Expr, Error> {
        self.grow(1, &cursor.span())?;
        if self.depth == MAX_DEPTH {
            return Err(Error::new(format!("this is nested more than {MAX_DEPTH} deep"), &cursor.span()));
        }
        self.depth += 1;
        let expr = if cursor.eat("*") {
            Expr::Load(Box::new(self.unary(cursor)?))
        } else if cursor.eat("&") {
            self.address(cursor)?
        } else if cursor.eat("-") {
            Expr::binary(Operator::Sub, Expr::Number(0), self.unary(cursor)?)
        } else if cursor.eat("!") {
            match self.unary(cursor)? {
                condition if condition.is_condition() => Expr::Not(Box::new(condition)),
                value => Expr::binary(Operator::Xor, value, Expr::Number(-1)),
            }
        } else {
            self.atom(cursor)?
        };
        self.depth -= 1;
        Ok(expr)
    }

    /// The address of `X` or `*P`.
    fn address(&mut self, cursor: &mut Cursor) -> Result<Expr, Error> {
        let start = cursor.span();
        match self.unary(cursor)? {
            Expr::Load(address) => Ok(*address),
            _ => Err(Error::new("this has no cell: expected a `Var`, or `*` and an address", &cursor.since(&start))),
        }
    }

    fn atom(&mut self, cursor: &mut Cursor) -> Result<Expr, Error> {
        if cursor.eat("(") {
            let inner = self.binary(cursor, 0)?;
            return cursor.expect(")").map(|()| inner);
        }
        if let Some(digits) = cursor.peek().filter(|token| token.starts_with(|first: char| first.is_ascii_digit())) {
            let number = number(digits).ok_or_else(|| cursor.expected("an integer of at most 64 bits"))?;
            cursor.advance();
            return Ok(Expr::Number(number));
        }
        let name = cursor.name("an expression")?;
        if cursor.eat("(") {
            let arguments = cursor.list(")", |cursor| {
                let start = cursor.span();
                Ok((self.binary(cursor, 0)?, cursor.since(&start)))
            })?;
            return self.call(&Excerpt { span: cursor.since(&name.span), ..name }, arguments);
        }
        let value = match (self.scope.iter().find(|(known, _)| *known == name.text), name.text.parse()) {
            (Some((_, value)), _) => value.clone(),
            (None, Ok(truth)) => Expr::Truth(truth),
            (None, Err(_)) => return Err(Error::new(format!("`{}` is not a parameter", name.text), &name.span)),
        };
        self.grow(value.parts().len() - 1, &name.span)?;
        Ok(value)
    }

    fn call(&mut self, call: &Excerpt, arguments: Vec<Argument>) -> Result<Expr, Error> {
        let refuse = |message: &str| Err(Error::new(message, &call.span));
        match (call.text.as_str(), &arguments[..]) {
            ("distinct", [_, _, ..]) => self.distinct(&arguments, &call.span),
            ("distinct", _) => refuse("`distinct` takes two or more variables"),
            ("reads", [expr, cell]) => reads(expr, variable(cell)?),
            ("reads", _) => refuse("`reads` takes an expression and a variable"),
            (name, _) => match self.facts.get(name).copied() {
                None => refuse(&format!("there is no fact named `{name}`")),
                Some(_) if self.expanding.contains(&call.text) => refuse(&format!("`{name}` is defined by itself")),
                Some(fact) if fact.parameters.len() != arguments.len() => {
                    let names: Vec<&str> = fact.parameters.iter().map(|(name, _)| name.as_str()).collect();
                    refuse(&format!("the wrong number of arguments for `{name}({})`", names.join(", ")))
                }
                Some(fact) => self.expand(fact, arguments),
            },
        }
    }

    fn expand(&mut self, fact: &Fact, arguments: Vec<Argument>) -> Result<Expr, Error> {
        let mut scope = Vec::new();
        for ((name, kind), argument) in fact.parameters.iter().zip(arguments) {
            match kind {
                Kind::Var => _ = variable(&argument)?,
                Kind::Const if !argument.0.is_constant() => {
                    return Err(Error::new("expected a constant, but this depends on the store", &argument.1));
                }
                Kind::Const | Kind::Expr => {}
            }
            // As a value, a condition is 0 or 1: `!` in the meaning must not take it for a truth.
            let value = if argument.0.is_condition() { argument.0.into_value() } else { argument.0 };
            scope.push((name.clone(), value));
        }
        let outer = std::mem::replace(&mut self.scope, scope);
        self.expanding.push(fact.name.text.clone());
        let meaning = self.whole(fact.meaning);
        self.expanding.pop();
        self.scope = outer;
        meaning
    }

    fn distinct(&mut self, arguments: &[Argument], span: &Span) -> Result<Expr, Error> {
        let variables: Vec<usize> = arguments.iter().map(variable).collect::<Result<_, _>>()?;
        self.grow(variables.len() * (variables.len() - 1) / 2, span)?;
        let pairs = variables.iter().enumerate().flat_map(|(at, &a)| variables[..at].iter().map(move |&b| (a, b)));
        let differences = pairs.map(|(a, b)| Expr::binary(Operator::Ne, Expr::Address(a), Expr::Address(b)));
        Ok(differences.fold(Expr::Truth(true), |all, next| Expr::binary(Operator::Both, all, next)))
    }

    fn grow(&mut self, operands: usize, span: &Span) -> Result<(), Error> {
        self.size += operands;
        if self.size > MAX_SIZE {
            return Err(Error::new(format!("with its facts expanded, a clause has more than {MAX_SIZE} parts"), span));
        }
        Ok(())
    }
}

fn reads((expr, span): &Argument, cell: usize) -> Result<Expr, Error> {
    match (expr, expr.as_variable()) {
        (&Expr::Opaque(at), _) => Ok(Expr::Reads(at, cell)),
        (_, Some(other)) => Ok(Expr::binary(Operator::Eq, Expr::Address(other), Expr::Address(cell))),
        _ if expr.is_constant() => Ok(Expr::Truth(false)),
        _ => Err(Error::new("`reads` takes one parameter here; ask about each operand on its own", span)),
    }
}

fn variable((expr, span): &Argument) -> Result<usize, Error> {
    expr.as_variable().ok_or_else(|| Error::new("expected a `Var`", span))
}

fn require_condition(expr: Expr, span: &Span) -> Result<Expr, Error> {
    if expr.is_condition() { Ok(expr) } else { Err(Error::new("expected a condition, found a value", span)) }
}

fn number(token: &str) -> Option<i64> {
    let digits = token.replace('_', "");
    let prefixed = |(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix));
    let (digits, radix) = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(prefixed).unwrap_or((&digits, 10));
    u64::from_str_radix(digits, radix).ok().map(u64::cast_signed)
}
