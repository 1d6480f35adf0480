//! Reads a file: first the outline of each fact and rule, then the clauses, so that a fact may follow its uses.

mod expression;
mod tokens;

use std::collections::BTreeSet;

use crate::dataflow::{self, Claim, Kind};
use crate::{Body, Error, Excerpt, Rule, peephole};
use expression::{BUILT_IN, Fact, Facts, Reader};
use tokens::Cursor;

const SCALARS: [&str; 16] = [
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "f32", "f64", "bool",
    "char",
];
const KEYWORDS: [&str; 6] = ["if", "from", "to", "on", "then", "becomes"];
const MAX_PARAMETERS: usize = 64;
const MAX_CLAUSES: usize = 64;
/// The most combinations of types that one rule may list.
const MAX_INSTANCES: usize = 4096;

/// The rules of a text, in order.
///
/// # Errors
/// At the first mistake in it. The Rust expressions of a peephole rule are read only by [`Rule::check`].
pub fn parse(text: &str) -> Result<Vec<Rule>, Error> {
    let tokens = tokens::lex(text)?;
    let mut cursor = Cursor::new(text, &tokens);
    let (mut facts, mut outlines) = (Vec::new(), Vec::new());
    while cursor.peek().is_some() {
        if cursor.eat("fact") {
            facts.push(fact(&mut cursor)?);
        } else if cursor.eat("rule") {
            outlines.push(Outline::read(&mut cursor)?);
        } else {
            return Err(cursor.expected("`rule` or `fact`"));
        }
    }
    require_unique("fact", facts.iter().map(|fact| &fact.name))?;
    require_unique("rule", outlines.iter().map(|outline| &outline.name))?;
    let by_name: Facts = facts.iter().map(|fact| (fact.name.text.as_str(), fact)).collect();
    for fact in &facts {
        Reader::new(&by_name, &fact.parameters).condition(fact.meaning)?;
    }
    outlines.iter().map(|outline| outline.rule(&by_name)).collect()
}

fn fact<'a>(cursor: &mut Cursor<'a>) -> Result<Fact<'a>, Error> {
    let name = cursor.name("the name of the fact")?;
    if BUILT_IN.contains(&name.text.as_str()) {
        return Err(Error::new(format!("`{}` is built in", name.text), &name.span));
    }
    let parameters = with_kinds(&parameters(cursor)?)?;
    cursor.expect("means")?;
    Ok(Fact { name, parameters, meaning: cursor.clause()? })
}

/// Each name with its type.
fn parameters(cursor: &mut Cursor) -> Result<Vec<(Excerpt, Excerpt)>, Error> {
    cursor.expect("(")?;
    let parameters = cursor.list(")", |cursor| {
        let name = cursor.name("the name of a parameter")?;
        cursor.expect(":")?;
        Ok((name, cursor.name("a type")?))
    })?;
    if let Some((name, _)) = parameters.get(MAX_PARAMETERS) {
        return Err(Error::new(format!("there are more than {MAX_PARAMETERS} parameters"), &name.span));
    }
    require_unique("parameter", parameters.iter().map(|(name, _)| name))?;
    Ok(parameters)
}

fn with_kinds(parameters: &[(Excerpt, Excerpt)]) -> Result<Vec<(String, Kind)>, Error> {
    let kind = |ty: &Excerpt| match ty.text.as_str() {
        "Var" => Ok(Kind::Var),
        "Const" => Ok(Kind::Const),
        "Expr" => Ok(Kind::Expr),
        other => Err(Error::new(format!("expected `Var`, `Const` or `Expr`, found `{other}`"), &ty.span)),
    };
    parameters.iter().map(|(name, ty)| Ok((name.text.clone(), kind(ty)?))).collect()
}

fn require_unique<'a>(what: &str, mut names: impl Iterator<Item = &'a Excerpt>) -> Result<(), Error> {
    let mut seen = BTreeSet::new();
    match names.find(|name| !seen.insert(name.text.clone())) {
        Some(name) => Err(Error::new(format!("there is already a {what} named `{}`", name.text), &name.span)),
        None => Ok(()),
    }
}

/// `T: u8 | u16`.
fn type_parameter(cursor: &mut Cursor) -> Result<(Excerpt, Vec<String>), Error> {
    let name = cursor.name("the name of a type parameter")?;
    if SCALARS.contains(&name.text.as_str()) {
        return Err(Error::new(format!("`{}` is already a type", name.text), &name.span));
    }
    cursor.expect(":")?;
    let mut types = Vec::new();
    while types.is_empty() || cursor.eat("|") {
        let ty = cursor.peek().filter(|ty| SCALARS.contains(ty));
        types.push(ty.ok_or_else(|| cursor.expected("an integer type, `f32`, `f64`, `bool` or `char`"))?.to_owned());
        cursor.advance();
    }
    Ok((name, types))
}

/// A rule whose clauses have not been read.
struct Outline<'a> {
    name: Excerpt,
    types: Vec<(Excerpt, Vec<String>)>,
    parameters: Vec<(Excerpt, Excerpt)>,
    /// Each keyword with the tokens after it.
    clauses: Vec<(Excerpt, Cursor<'a>)>,
}

impl<'a> Outline<'a> {
    fn read(cursor: &mut Cursor<'a>) -> Result<Self, Error> {
        let name = cursor.name("the name of the rule")?;
        let types = if cursor.eat("<") { cursor.list(">", type_parameter)? } else { Vec::new() };
        require_unique("type parameter", types.iter().map(|(name, _)| name))?;
        let (parameters, mut clauses) = (parameters(cursor)?, Vec::new());
        cursor.expect("{")?;
        while !cursor.eat("}") {
            if !cursor.peek().is_some_and(|word| KEYWORDS.contains(&word)) {
                return Err(cursor.expected("`if`, `from`, `to`, `on`, `then` or `becomes`"));
            }
            if clauses.len() == MAX_CLAUSES {
                return Err(Error::new(format!("the rule has more than {MAX_CLAUSES} clauses"), &cursor.span()));
            }
            clauses.push((cursor.name("a keyword")?, cursor.clause()?));
        }
        Ok(Self { name, types, parameters, clauses })
    }

    fn rule(&self, facts: &Facts) -> Result<Rule, Error> {
        let body = match self.clauses.iter().map(|(keyword, _)| keyword.text.as_str()).find(|&word| word != "if") {
            Some("from" | "to") => Body::Peephole(self.peephole()?),
            Some(_) => Body::Dataflow(self.dataflow(facts)?),
            None => return Err(self.lacks("`from` or `on`")),
        };
        Ok(Rule { name: self.name.clone(), body })
    }

    fn peephole(&self) -> Result<peephole::Rule, Error> {
        self.forbid(&["on", "then", "becomes"], "a peephole rule")?;
        let is_type = |ty: &str| SCALARS.contains(&ty) || self.types.iter().any(|(name, _)| name.text == ty);
        if let Some((_, ty)) = self.parameters.iter().find(|(_, ty)| !is_type(&ty.text)) {
            let message = format!("`{}` is neither a type parameter nor one of Rust's scalar types", ty.text);
            return Err(Error::new(message, &ty.span));
        }
        if self.types.iter().fold(1, |count, (_, types)| types.len().saturating_mul(count)) > MAX_INSTANCES {
            let message = format!("the rule lists more than {MAX_INSTANCES} combinations of types");
            return Err(Error::new(message, &self.name.span));
        }
        Ok(peephole::Rule {
            types: self.types.iter().map(|(name, types)| (name.text.clone(), types.clone())).collect(),
            parameters: self.parameters.iter().map(|(name, ty)| (name.clone(), ty.text.clone())).collect(),
            conditions: self.all("if").map(|clause| clause.excerpt()).collect(),
            from: self.only("from")?.excerpt(),
            to: self.only("to")?.excerpt(),
        })
    }

    fn dataflow(&self, facts: &Facts) -> Result<dataflow::Rule, Error> {
        self.forbid(&["from", "to"], "a dataflow rule")?;
        if let Some((name, _)) = self.types.first() {
            return Err(Error::new("a dataflow rule has no type parameters: its values are 64-bit", &name.span));
        }
        let parameters = with_kinds(&self.parameters)?;
        let mut reader = Reader::new(facts, &parameters);
        let statement = reader.statement(self.only("on")?)?;
        let conditions = self.all("if").map(|clause| reader.condition(clause)).collect::<Result<_, _>>()?;
        let claim = if self.all("then").next().is_some() {
            self.forbid(&["becomes"], "a rule that has `then`")?;
            Claim::Then(self.all("then").map(|clause| reader.condition(clause)).collect::<Result<_, _>>()?)
        } else if self.all("becomes").next().is_some() {
            Claim::Becomes(reader.statement(self.only("becomes")?)?)
        } else {
            return Err(self.lacks("`then` or `becomes`"));
        };
        Ok(dataflow::Rule { parameters, statement, conditions, claim })
    }

    fn all(&self, keyword: &'static str) -> impl Iterator<Item = Cursor<'a>> {
        self.clauses.iter().filter(move |(written, _)| written.text == keyword).map(|(_, clause)| *clause)
    }

    fn only(&self, keyword: &'static str) -> Result<Cursor<'a>, Error> {
        if let Some(second) = self.all(keyword).nth(1) {
            return Err(Error::new(format!("a rule has only one `{keyword}` clause"), &second.excerpt().span));
        }
        self.all(keyword).next().ok_or_else(|| self.lacks(&format!("`{keyword}`")))
    }

    fn forbid(&self, keywords: &[&str], place: &str) -> Result<(), Error> {
        match self.clauses.iter().find(|(keyword, _)| keywords.contains(&keyword.text.as_str())) {
            Some((keyword, _)) => Err(Error::new(format!("`{}` has no place in {place}", keyword.text), &keyword.span)),
            None => Ok(()),
        }
    }

    fn lacks(&self, keywords: &str) -> Error {
        Error::new(format!("`{}` has no {keywords} clause", self.name.text), &self.name.span)
    }
}
