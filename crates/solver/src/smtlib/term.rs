//! From an S-expression to a term, with a stack of tasks in place of recursion.

use super::read::Expr;
use super::scope::{Meaning, Name, Scope};
use super::{Failure, parts, symbol};
use crate::{Op, Sort, Substitution, Term};

/// Each task takes its operands from the top of a stack of terms, and leaves its result there.
enum Task<'a> {
    Parse(Expr<'a>),
    /// The head, and the height of the stack below the arguments.
    Apply(Expr<'a>, usize),
    /// The bindings of a `let`, whose values are on the stack, and its body.
    Let(Expr<'a>, Expr<'a>),
    Restore(usize),
    /// Whether it is universal, and the height of the stack below its variables, patterns and body.
    Quantify(bool, usize),
    Pattern(usize),
    Name(Expr<'a>),
    /// The pattern and body of one case of a `match`, and the position of the matched term. Leaves a test and a value.
    Case(Expr<'a>, Expr<'a>, usize),
    Match(usize),
}

#[derive(Default)]
struct Machine<'a> {
    tasks: Vec<Task<'a>>,
    stack: Vec<Term>,
}

impl<'a> Machine<'a> {
    /// Schedules tasks to run next, in the order given.
    fn then(&mut self, tasks: impl IntoIterator<Item = Task<'a>>) {
        let start = self.tasks.len();
        self.tasks.extend(tasks);
        self.tasks[start..].reverse();
    }

    fn replace(&mut self, height: usize, term: Term) {
        self.stack.truncate(height);
        self.stack.push(term);
    }
}

/// The values of one attribute in `(! term attributes...)`.
fn attributes<'a>(annotated: Expr<'a>, keyword: &'static str) -> impl Iterator<Item = Expr<'a>> {
    let is_annotation = annotated.items().next().is_some_and(|head| head.text() == "!");
    let pairs = annotated.items().zip(annotated.items().skip(1));
    pairs.filter(move |(key, _)| is_annotation && key.text() == keyword).map(|(_, value)| value)
}

impl Scope {
    pub fn term(&mut self, expr: Expr) -> Result<Term, Failure> {
        let mark = self.mark();
        let mut machine = Machine { tasks: vec![Task::Parse(expr)], stack: Vec::new() };
        while let Some(task) = machine.tasks.pop() {
            self.run(task, &mut machine).inspect_err(|_| self.restore(mark))?;
        }
        Ok(machine.stack[0])
    }

    /// A term that must be of `sort`.
    pub fn term_of(&mut self, expr: Expr, sort: Sort) -> Result<Term, Failure> {
        let term = self.term(expr)?;
        self.coerce(term, sort)
    }

    /// `term` at `sort`: as it is, or an integer as a real.
    pub fn coerce(&mut self, term: Term, sort: Sort) -> Result<Term, Failure> {
        match self.terms.sort(term) {
            actual if actual == sort => Ok(term),
            Sort::INT if sort == Sort::REAL => Ok(self.terms.make(Op::ToReal, &[term])),
            actual => Err(format!(
                "expected a term of sort {}, found one of sort {}",
                self.terms.show_sort(sort),
                self.terms.show_sort(actual)
            )),
        }
    }

    pub fn make(&mut self, op: Op, args: &[Term]) -> Result<Term, Failure> {
        self.terms.try_make(op, args).map_err(|error| error.to_string())
    }

    fn run<'a>(&mut self, task: Task<'a>, machine: &mut Machine<'a>) -> Result<(), Failure> {
        match task {
            Task::Parse(expr) if expr.is_list() => self.open(expr, machine)?,
            Task::Parse(expr) => machine.stack.push(self.apply(expr, &mut [])?),
            Task::Apply(head, height) => {
                let term = self.apply(head, &mut machine.stack[height..])?;
                machine.replace(height, term);
            }
            Task::Let(bindings, body) => {
                machine.then([Task::Parse(body), Task::Restore(self.mark())]);
                let values = machine.stack.drain(machine.stack.len() - bindings.items().count()..);
                for (binding, value) in bindings.items().zip(values) {
                    let [name, _] = parts(binding, "(name term)")?;
                    self.bind(Name::Term(symbol(name)?), Meaning::Term(value));
                }
            }
            Task::Restore(mark) => self.restore(mark),
            Task::Quantify(is_universal, height) => {
                let args = &mut machine.stack[height..];
                let body = args.len() - 1;
                if !is_universal {
                    args[body] = self.make(Op::Not, &[args[body]])?;
                }
                let term = self.make(Op::Forall, args)?;
                machine.replace(height, if is_universal { term } else { self.terms.not(term) });
            }
            Task::Pattern(height) => {
                let pattern = self.make(Op::Pattern, &machine.stack[height..])?;
                machine.replace(height, pattern);
            }
            Task::Name(name) => self.named.push((symbol(name)?, name.show(), machine.stack[machine.stack.len() - 1])),
            Task::Case(pattern, body, position) => {
                machine.then([Task::Parse(body), Task::Restore(self.mark())]);
                machine.stack.push(self.bind_pattern(pattern, machine.stack[position])?);
            }
            Task::Match(position) => {
                let mut cases = machine.stack[position + 1..].chunks(2).rev();
                let last = cases.next().ok_or("match needs a case")?[1];
                let term =
                    cases.try_fold(last, |otherwise, case| self.make(Op::Ite, &[case[0], case[1], otherwise]))?;
                machine.replace(position, term);
            }
        }
        Ok(())
    }

    /// Schedules the work for a list.
    fn open<'a>(&mut self, expr: Expr<'a>, machine: &mut Machine<'a>) -> Result<(), Failure> {
        let (mut items, height) = (expr.items(), machine.stack.len());
        let head = items.next().ok_or("expected a term, found ()")?;
        match head.text() {
            "_" | "as" => machine.tasks.push(Task::Apply(expr, height)),
            "let" => {
                let [_, bindings, body] = parts(expr, "(let (bindings) term)")?;
                machine.tasks.push(Task::Let(bindings, body));
                let values =
                    bindings.items().map(|binding| parts(binding, "(name term)").map(|[_, value]| Task::Parse(value)));
                machine.then(values.collect::<Result<Vec<_>, _>>()?);
            }
            "forall" | "exists" => {
                let [_, variables, body] = parts(expr, "(forall (variables) term)")?;
                machine.then([
                    Task::Parse(body),
                    Task::Quantify(head.text() == "forall", height),
                    Task::Restore(self.mark()),
                ]);
                machine.stack.extend(self.bind_variables(variables)?);
                let patterns = attributes(body, ":pattern").zip(machine.stack.len()..);
                machine.then(
                    patterns
                        .flat_map(|(pattern, height)| pattern.items().map(Task::Parse).chain([Task::Pattern(height)])),
                );
            }
            "!" => {
                let term = items.next().ok_or("expected (! term attributes)")?;
                machine.then([Task::Parse(term)].into_iter().chain(attributes(expr, ":named").map(Task::Name)));
            }
            "match" => {
                let [_, subject, cases] = parts(expr, "(match term (cases))")?;
                machine.tasks.push(Task::Match(height));
                let cases = cases
                    .items()
                    .map(|case| parts(case, "(pattern term)").map(|[pattern, body]| Task::Case(pattern, body, height)));
                machine.then(cases.collect::<Result<Vec<_>, _>>()?);
                machine.tasks.push(Task::Parse(subject));
            }
            _ => machine.then(items.map(Task::Parse).chain([Task::Apply(head, height)])),
        }
        Ok(())
    }

    /// Binds the variables of a pattern to the parts of `subject`, and gives the test for it.
    fn bind_pattern(&mut self, pattern: Expr, subject: Term) -> Result<Term, Failure> {
        let mut items = pattern.items();
        let name = Name::Term(symbol(items.next().unwrap_or(pattern))?);
        let Some(&Meaning::Constructor(family, number)) = self.lookup(name) else {
            self.bind(Name::Term(symbol(pattern)?), Meaning::Term(subject));
            return Ok(Term::TRUE);
        };
        let constructor = self.constructor_at(family, number, self.terms.sort(subject))?;
        for (field, variable) in items.enumerate() {
            let value = self.make(Op::Field(constructor, field as u32), &[subject])?;
            self.bind(Name::Term(symbol(variable)?), Meaning::Term(value));
        }
        self.make(Op::Is(constructor), &[subject])
    }

    /// Applies a symbol, an indexed symbol or `(as symbol sort)`.
    fn apply(&mut self, head: Expr, args: &mut [Term]) -> Result<Term, Failure> {
        match (head.items().next().map(Expr::text), head.symbol()) {
            (Some("as"), _) => {
                let [_, name, sort] = parts(head, "(as symbol sort)")?;
                let sort = self.sort(sort)?;
                let term = match (name.text(), &*args) {
                    ("const", &[value]) => {
                        let value =
                            self.coerce(value, self.terms.array_parts(sort).ok_or("const needs an array sort")?.1)?;
                        self.make(Op::ConstArray(sort), &[value])?
                    }
                    _ => self.apply_symbol(name, args, Some(sort))?,
                };
                self.coerce(term, sort)
            }
            (Some("_"), _) => self.indexed(head, args),
            (None, Some(_)) => self.apply_symbol(head, args, None),
            (None, None) if args.is_empty() => self.literal(head.text()),
            _ => Err(format!("{} is not a function", head.excerpt())),
        }
    }

    fn apply_symbol(&mut self, head: Expr, args: &mut [Term], result: Option<Sort>) -> Result<Term, Failure> {
        let Some(meaning) = self.lookup(Name::Term(symbol(head)?)) else { return self.builtin(head.text(), args) };
        match (meaning.clone(), &*args) {
            (Meaning::Term(term), []) => Ok(term),
            (Meaning::Function(function), _) => {
                self.promote_to(args, |scope, at| scope.terms.signature(function).0.get(at).copied());
                self.make(Op::Apply(function), args)
            }
            (Meaning::Macro(parameters, body), _) if parameters.len() == args.len() => {
                self.expand(&parameters, body, args)
            }
            (Meaning::Constructor(family, number), _) => {
                let sort = result.map_or_else(|| self.infer_instance(family, number, args), Ok)?;
                let constructor = self.constructor_at(family, number, sort)?;
                self.promote_to(args, |scope, at| Some(scope.terms.fields(constructor).get(at)?.1));
                self.make(Op::Construct(constructor), args)
            }
            (Meaning::Field(family, number, field), &[value]) => {
                self.make(Op::Field(self.constructor_at(family, number, self.terms.sort(value))?, field), args)
            }
            _ => Err(format!("{} does not take {} arguments", head.show(), args.len())),
        }
    }

    /// Turns integers into reals where `expected` says that reals are wanted.
    pub fn promote_to(&mut self, args: &mut [Term], expected: impl Fn(&Scope, usize) -> Option<Sort>) {
        for (at, arg) in args.iter_mut().enumerate() {
            if self.terms.sort(*arg) == Sort::INT && expected(self, at) == Some(Sort::REAL) {
                *arg = self.terms.make(Op::ToReal, &[*arg]);
            }
        }
    }

    fn expand(&mut self, parameters: &[Term], body: Term, args: &[Term]) -> Result<Term, Failure> {
        let mut substitution = Substitution::new();
        for (&parameter, &arg) in parameters.iter().zip(args) {
            substitution.insert(parameter, self.coerce(arg, self.terms.sort(parameter))?);
        }
        Ok(self.terms.substitute(body, &mut substitution))
    }
}
