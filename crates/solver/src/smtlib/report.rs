//! The commands that ask about the last check, or about the session.

use super::Failure;
use super::commands::{Check, Declared, State};
use super::read::Expr;
use crate::print::quote;
use crate::term::Features;
use crate::{Answer, Evaluator, Function, Model, Op, Reason, Sort, Terms, Value};

/// The commands of the standard; one that is not understood has the wrong arguments.
const COMMANDS: &str = "assert check-sat check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun \
    declare-sort define-fun define-fun-rec define-funs-rec define-sort echo exit get-assertions get-assignment get-info \
    get-model get-option get-unsat-assumptions get-unsat-core get-value pop push reset reset-assertions set-info \
    set-logic set-option";

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(" "))
}

fn model_of(check: &Option<Check>) -> Result<&Model, Failure> {
    match check {
        Some(Check { answer: Answer::Sat(model), .. }) => Ok(model),
        _ => Err("there is no model: that needs a check that answered sat, with nothing changed since".into()),
    }
}

impl State {
    pub fn report(&mut self, name: &str, args: &[Expr]) -> Result<String, Failure> {
        let terms = &self.scope.terms;
        match (name, args) {
            ("get-model", []) => self.model(),
            ("get-value", &[list]) if list.is_list() => self.values(list),
            ("get-assignment", []) => {
                let (model, formulas) =
                    (model_of(&self.check)?, self.labels.iter().filter(|label| terms.sort(label.1) == Sort::BOOL));
                Ok(list(
                    formulas.map(|(label, formula)| format!("({label} {})", model.eval(terms, *formula).is_true())),
                ))
            }
            ("get-unsat-core", []) if !self.produces_cores => Err("set :produce-unsat-cores to true first".into()),
            ("get-unsat-core" | "get-unsat-assumptions", []) => self.core(name == "get-unsat-core"),
            ("get-assertions", []) => Ok(list(self.assertions.iter().map(|assertion| terms.show(assertion.formula)))),
            ("get-info", &[flag]) => self.info(flag.text()),
            ("get-option", &[option]) => Ok(match option.text() {
                ":print-success" => self.prints_success.to_string(),
                ":produce-unsat-cores" => self.produces_cores.to_string(),
                ":global-declarations" => self.has_global_declarations.to_string(),
                ":produce-models" | ":produce-assignments" | ":produce-assertions" | ":produce-unsat-assumptions" => {
                    "true".into()
                }
                _ => "unsupported".into(),
            }),
            ("get-proof", []) => Ok("unsupported".into()),
            ("echo", &[text]) => Ok(text.show()),
            _ if COMMANDS.split_whitespace().any(|command| command == name) => {
                Err(format!("wrong arguments for {name}"))
            }
            _ => Err(format!("unknown command {name:.60}")),
        }
    }

    fn info(&self, flag: &str) -> Result<String, Failure> {
        let value = match (flag, self.check.as_ref().map(|check| &check.answer)) {
            (":name", _) => "\"equiv\"".into(),
            (":version", _) => format!("\"{}\"", env!("CARGO_PKG_VERSION")),
            (":authors", _) => "\"The equiv project\"".into(),
            (":error-behavior", _) => "continued-execution".into(),
            (":all-statistics", _) => return Ok(self.stats().to_string()),
            (":reason-unknown", Some(Answer::Unknown(Reason::Timeout))) => "timeout".into(),
            (":reason-unknown", Some(Answer::Unknown(reason))) => format!("(incomplete \"{reason}\")"),
            (":reason-unknown", _) => return Err("the last check did not answer unknown".into()),
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("({flag} {value})"))
    }

    fn core(&self, with_labels: bool) -> Result<String, Failure> {
        let Some(Check { answer: Answer::Unsat, core, assumptions }) = &self.check else {
            return Err("there is no core: that needs a check that answered unsat, with nothing changed since".into());
        };
        let labelled = self
            .assertions
            .iter()
            .filter(|_| with_labels)
            .filter_map(|assertion| Some((assertion.label.clone()?, assertion.formula)));
        let core: rustc_hash::FxHashSet<_> = core.iter().collect();
        Ok(list(
            labelled
                .chain(assumptions.iter().cloned())
                .filter(|(_, formula)| core.contains(formula))
                .map(|(label, _)| label),
        ))
    }

    fn values(&mut self, exprs: Expr) -> Result<String, Failure> {
        let (model, mut evaluator) = (model_of(&self.check)?, Evaluator::new());
        let pairs = exprs.items().map(|expr| {
            let term = self.scope.term(expr)?;
            let terms = &self.scope.terms;
            if terms.features(term).intersects(Features::QUANTIFIER) {
                return Err("get-value does not take quantifiers".into());
            }
            Ok(format!("({} {})", expr.show(), terms.show_value(terms.sort(term), &evaluator.eval(terms, model, term))))
        });
        Ok(list(pairs.collect::<Result<Vec<_>, Failure>>()?))
    }

    fn model(&self) -> Result<String, Failure> {
        let (model, terms) = (model_of(&self.check)?, &self.scope.terms);
        let define = |declared: &Declared| match *declared {
            Declared::Function(function) => define_function(terms, model, function),
            Declared::Constant(constant) => {
                let (name, sort) = (quote(terms.name(constant).unwrap_or_default()), terms.sort(constant));
                let value = model.get(constant).cloned().unwrap_or_else(|| Value::zero(terms, sort));
                format!("  (define-fun {name} () {} {})\n", terms.show_sort(sort), terms.show_value(sort, &value))
            }
        };
        Ok(format!("(\n{})", self.declared.iter().map(define).collect::<String>()))
    }
}

fn define_function(terms: &Terms, model: &Model, function: Function) -> String {
    let (sorts, result) = terms.signature(function);
    let parameters = list(sorts.iter().enumerate().map(|(at, &sort)| format!("(x!{at} {})", terms.show_sort(sort))));
    let (mut body, mut close) = (String::new(), String::new());
    for (args, value) in model.results(Op::Apply(function)) {
        let tests: Vec<String> = args
            .iter()
            .enumerate()
            .map(|(at, arg)| format!("(= x!{at} {})", terms.show_value(sorts[at], arg)))
            .collect();
        let test = if let [only] = &tests[..] { only.clone() } else { format!("(and {})", tests.join(" ")) };
        body += &format!("(ite {test} {} ", terms.show_value(result, value));
        close.push(')');
    }
    let (name, default) = (quote(terms.function_name(function)), terms.show_value(result, &Value::zero(terms, result)));
    format!("  (define-fun {name} {parameters} {} {body}{default}{close})\n", terms.show_sort(result))
}
