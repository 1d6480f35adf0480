//! Dataflow rules, with names resolved and facts expanded. A parameter is known by its position.

use std::collections::BTreeSet;

use crate::Excerpt;

#[derive(Clone, Debug)]
pub struct Rule {
    pub parameters: Vec<(String, Kind)>,
    pub statement: Statement,
    /// What holds of the store before the statement.
    pub conditions: Vec<Condition>,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Var,
    Const,
    Expr,
}

#[derive(Clone, Debug)]
pub enum Claim {
    /// These hold of the store after the statement.
    Then(Vec<Condition>),
    /// This statement leaves the same store.
    Becomes(Statement),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub source: Excerpt,
    /// An address and the value to put there, both taken from the store before; nothing for `skip`.
    pub write: Option<[Expr; 2]>,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub source: Excerpt,
    pub expr: Expr,
}

/// A 64-bit value that may depend on the store. A condition is one that is 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Number(i64),
    Truth(bool),
    /// The address of a `Var`.
    Address(usize),
    /// The value of a `Const`.
    Constant(usize),
    /// The value of an `Expr`.
    Opaque(usize),
    /// Whether, in some store, the value of an `Expr` depends on the cell of a `Var`.
    Reads(usize, usize),
    Load(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Either,
    Both,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Or,
    Xor,
    And,
    Shl,
    Shr,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Rule {
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        let replacement = if let Claim::Becomes(statement) = &self.claim { Some(statement) } else { None };
        std::iter::once(&self.statement).chain(replacement)
    }

    /// Every expression in the rule.
    fn parts(&self) -> impl Iterator<Item = &Expr> {
        let claimed = if let Claim::Then(facts) = &self.claim { &facts[..] } else { &[] };
        let conditions = self.conditions.iter().chain(claimed).map(|condition| &condition.expr);
        self.statements().flat_map(|statement| statement.write.iter().flatten()).chain(conditions).flat_map(Expr::parts)
    }

    /// Whether it needs more than equality to reason about.
    pub fn computes(&self) -> bool {
        self.parts().any(|part| matches!(part, Expr::Binary(operator, _) if operator.is_arithmetic()))
    }

    /// The positions of the parameters of one kind.
    pub fn each(&self, kind: Kind) -> impl Iterator<Item = usize> {
        (0..self.parameters.len()).filter(move |&at| self.parameters[at].1 == kind)
    }

    /// The `Expr` and the `Var` of each different use of `reads`.
    pub fn dependences(&self) -> BTreeSet<(usize, usize)> {
        self.parts()
            .filter_map(|part| if let Expr::Reads(expr, cell) = *part { Some((expr, cell)) } else { None })
            .collect()
    }
}

impl Kind {
    /// What the name of the parameter at this position means in an expression.
    pub fn value(self, at: usize) -> Expr {
        match self {
            Self::Var => Expr::Load(Box::new(Expr::Address(at))),
            Self::Const => Expr::Constant(at),
            Self::Expr => Expr::Opaque(at),
        }
    }
}

impl Claim {
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Then(_) => "then",
            Self::Becomes(_) => "becomes",
        }
    }
}

impl Expr {
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// The same 0 or 1, no longer a condition.
    pub fn into_value(self) -> Self {
        Self::binary(Operator::Add, self, Self::Number(0))
    }

    pub fn is_condition(&self) -> bool {
        match self {
            Self::Truth(_) | Self::Reads(..) | Self::Not(_) => true,
            Self::Binary(operator, _) => operator.is_connective() || operator.is_comparison(),
            _ => false,
        }
    }

    pub fn is_constant(&self) -> bool {
        !self.parts().iter().any(|part| matches!(part, Self::Load(_) | Self::Opaque(_)))
    }

    pub fn as_variable(&self) -> Option<usize> {
        let Self::Load(address) = self else { return None };
        if let Self::Address(at) = **address { Some(at) } else { None }
    }

    /// Itself and all that is inside it.
    pub fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut next) = (vec![self], 0);
        while let Some(&part) = parts.get(next) {
            match part {
                Self::Load(inner) | Self::Not(inner) => parts.push(inner),
                Self::Binary(_, operands) => parts.extend(operands.iter()),
                _ => {}
            }
            next += 1;
        }
        parts
    }
}

impl Operator {
    pub fn named(symbol: &str) -> Option<Self> {
        Some(match symbol {
            "||" => Self::Either,
            "&&" => Self::Both,
            "==" => Self::Eq,
            "!=" => Self::Ne,
            "<" => Self::Lt,
            "<=" => Self::Le,
            ">" => Self::Gt,
            ">=" => Self::Ge,
            "|" => Self::Or,
            "^" => Self::Xor,
            "&" => Self::And,
            "<<" => Self::Shl,
            ">>" => Self::Shr,
            "+" => Self::Add,
            "-" => Self::Sub,
            "*" => Self::Mul,
            "/" => Self::Div,
            "%" => Self::Rem,
            _ => return None,
        })
    }

    /// As in Rust; a higher one binds more tightly.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Either => 1,
            Self::Both => 2,
            Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge => 3,
            Self::Or => 4,
            Self::Xor => 5,
            Self::And => 6,
            Self::Shl | Self::Shr => 7,
            Self::Add | Self::Sub => 8,
            Self::Mul | Self::Div | Self::Rem => 9,
        }
    }

    pub fn is_connective(self) -> bool {
        matches!(self, Self::Either | Self::Both)
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Self::Eq.precedence()
    }

    fn is_arithmetic(self) -> bool {
        !self.is_connective() && !matches!(self, Self::Eq | Self::Ne)
    }
}
