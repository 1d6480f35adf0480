//! Writes a failure in the rule language.

use super::replay::{Argument, Breach, Failure, Summand, World};
use super::{Kind, Rule, Statement};
use crate::{Excerpt, Span, StoreExample};

/// The example, and the clause that it breaks.
pub fn describe(rule: &Rule, world: &World, failure: &Failure) -> (StoreExample, Span) {
    let names = Names::new(rule, world);
    let parameter = |((name, kind), argument): (&(String, Kind), &Argument)| {
        let meaning = match kind {
            Kind::Var => names.cell(argument.word),
            Kind::Const => names.value(argument.word),
            Kind::Expr => names.expression(argument),
        };
        (name.clone(), meaning)
    };
    let named = names.0.iter().map(|&(address, _)| address).filter(|address| failure.touched.contains(address));
    let cells = named.chain(failure.touched.iter().copied().filter(|&address| names.variable(address).is_none()));
    let (failure_text, source) = match failure.breach {
        Breach::Fact(fact) => (format!("{} is false", quoted(&fact.source)), &fact.source),
        Breach::Replacement(statement, write) => (names.effect(statement, write), &statement.source),
    };
    let example = StoreExample {
        parameters: rule.parameters.iter().zip(&world.arguments).map(parameter).collect(),
        store: cells.map(|address| names.assignment([address, world.store.get(address)])).collect(),
        effect: names.effect(&rule.statement, failure.write),
        failure: failure_text,
    };
    (example, source.span.clone())
}

fn quoted(source: &Excerpt) -> String {
    format!("`{}`", source.text.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The address and the name of each variable of the example.
struct Names(Vec<(i64, String)>);

impl Names {
    /// A variable is named after the first parameter that stands for it, in lower case.
    fn new(rule: &Rule, world: &World) -> Self {
        let declared = rule.each(Kind::Var).map(|at| (world.arguments[at].word, rule.parameters[at].0.to_lowercase()));
        let summands = world.arguments.iter().flat_map(|argument| &argument.summands);
        let mut names = Self(Vec::new());
        for (address, mut name) in declared.chain(summands.map(|summand| (summand.address, "v".into()))) {
            while names.0.iter().any(|(_, taken)| *taken == name) {
                name.push('\'');
            }
            if names.variable(address).is_none() {
                names.0.push((address, name));
            }
        }
        names
    }

    fn variable(&self, address: i64) -> Option<&str> {
        self.0.iter().find(|(known, _)| *known == address).map(|(_, name)| name.as_str())
    }

    fn cell(&self, address: i64) -> String {
        self.variable(address).map_or_else(|| format!("*{address}"), str::to_owned)
    }

    fn value(&self, value: i64) -> String {
        self.variable(value).map_or_else(|| value.to_string(), |name| format!("&{name}"))
    }

    fn assignment(&self, [address, value]: [i64; 2]) -> String {
        format!("{} = {}", self.cell(address), self.value(value))
    }

    fn effect(&self, statement: &Statement, write: Option<[i64; 2]>) -> String {
        let effect = write.map_or("changes nothing".into(), |write| format!("leaves {}", self.assignment(write)));
        format!("{} {effect}", quoted(&statement.source))
    }

    fn expression(&self, argument: &Argument) -> String {
        let summand = |&Summand { address, test }: &Summand| match test {
            Some([tested, weight]) => format!("({} == {}) * {weight}", self.cell(address), self.value(tested)),
            None => self.cell(address),
        };
        let constant = (argument.word != 0 || argument.summands.is_empty()).then(|| self.value(argument.word));
        argument.summands.iter().map(summand).chain(constant).collect::<Vec<_>>().join(" + ")
    }
}

/// Where the variables are, if the rule computes, and so may turn on that.
pub fn layout(rule: &Rule, world: &World) -> Option<String> {
    let names = Names::new(rule, world);
    let places: Vec<String> = names.0.iter().map(|(address, name)| format!("&{name} is {address}")).collect();
    (rule.computes() && !places.is_empty()).then(|| places.join(", "))
}
