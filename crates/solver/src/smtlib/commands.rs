//! The commands that declare, assert and check.

use std::time::{Duration, Instant};

use super::read::Expr;
use super::scope::{Meaning, Name, Scope};
use super::{Failure, index, parts};
use crate::{Answer, Certificate, Function, Op, Options, Solver, Sort, Stats, Term};

/// Deeper stacks of scopes are refused.
const MAX_LEVELS: usize = 1 << 20;

pub(super) enum Response {
    Success,
    Text(String),
    Exit,
}

pub(super) struct Assertion {
    pub formula: Term,
    /// The name under which it may appear in an unsatisfiable core.
    pub label: Option<String>,
}

/// Something to which a model gives a meaning.
#[derive(Clone, Copy)]
pub(super) enum Declared {
    Constant(Term),
    Function(Function),
}

/// How long each list was when a level was pushed.
#[derive(Clone, Copy, Default)]
struct Level {
    names: usize,
    assertions: usize,
    declared: usize,
    labels: usize,
}

/// The last check, for as long as nothing has changed.
pub(super) struct Check {
    pub answer: Answer,
    pub core: Vec<Term>,
    /// The assumptions, as they were written.
    pub assumptions: Vec<(String, Term)>,
}

pub(super) struct State {
    pub scope: Scope,
    pub assertions: Vec<Assertion>,
    pub declared: Vec<Declared>,
    /// Each `:named` term.
    pub labels: Vec<(String, Term)>,
    pub check: Option<Check>,
    /// Holds no assertions between checks, only what it has learnt.
    pub solver: Solver,
    /// The work done before the last `reset`.
    earlier_stats: Stats,
    earlier_certificate: Certificate,
    pub prints_success: bool,
    pub produces_cores: bool,
    pub has_global_declarations: bool,
    levels: Vec<Level>,
    options: Options,
    timeout: Option<Duration>,
    /// The `:timeout` option.
    script_timeout: Option<Duration>,
}

impl State {
    pub fn new(options: Options, timeout: Option<Duration>) -> State {
        State {
            scope: Scope::new(),
            assertions: Vec::new(),
            declared: Vec::new(),
            labels: Vec::new(),
            check: None,
            solver: Solver::new(options),
            earlier_stats: Stats::default(),
            earlier_certificate: Certificate::default(),
            prints_success: false,
            produces_cores: false,
            has_global_declarations: false,
            levels: Vec::new(),
            options,
            timeout,
            script_timeout: None,
        }
    }

    pub fn stats(&self) -> Stats {
        let mut stats = self.solver.stats();
        stats.add(&self.earlier_stats);
        stats
    }

    pub fn certificate(&self) -> Certificate {
        let mut certificate = self.earlier_certificate.clone();
        certificate.merge(self.solver.certificate());
        certificate
    }

    /// The time that a check may take.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeout.into_iter().chain(self.script_timeout).min()
    }

    pub fn execute(&mut self, command: Expr) -> Result<Response, Failure> {
        let mut items = command.items();
        let name = items.next().ok_or_else(|| format!("expected a command, found {}", command.excerpt()))?.text();
        let args: smallvec::SmallVec<[Expr; 4]> = items.collect();
        let before = self.level();
        let response = self.dispatch(name, &args);
        let named = std::mem::take(&mut self.scope.named);
        if response.is_err() {
            self.scope.restore(before.names);
            self.declared.truncate(before.declared);
            return response;
        }
        for (word, label, term) in named {
            self.scope.bind(Name::Term(word), Meaning::Term(term));
            self.labels.push((label, term));
        }
        response
    }

    fn dispatch(&mut self, name: &str, args: &[Expr]) -> Result<Response, Failure> {
        let scope = &mut self.scope;
        match (name, args) {
            ("assert", &[formula]) => self.assert(formula)?,
            ("declare-const", &[name, sort]) => _ = self.declare(name, Vec::new(), sort)?,
            ("declare-fun", &[name, parameters, sort]) if parameters.is_list() => {
                let parameters = parameters.items().map(|sort| scope.sort(sort)).collect::<Result<_, _>>()?;
                self.declare(name, parameters, sort)?;
            }
            ("define-fun", &[name, parameters, sort, body]) => self.define(name, Some(parameters), sort, body)?,
            ("define-const", &[name, sort, body]) => self.define(name, None, sort, body)?,
            ("define-fun-rec", &[name, parameters, sort, body]) => {
                self.define_recursively(&[([name, parameters, sort], body)])?
            }
            ("define-funs-rec", &[heads, bodies]) if heads.items().count() == bodies.items().count() => {
                let heads =
                    heads.items().map(|head| parts(head, "(name (parameters) sort)")).collect::<Result<Vec<_>, _>>()?;
                self.define_recursively(&heads.into_iter().zip(bodies.items()).collect::<Vec<_>>())?;
            }
            ("declare-sort", &[name]) => scope.declare_sort(name, 0)?,
            ("declare-sort", &[name, arity]) => scope.declare_sort(name, index(arity)?)?,
            ("define-sort", &[name, parameters, body]) => scope.define_sort(name, parameters, body)?,
            ("declare-datatype", &[name, body]) => scope.declare_datatypes(&[(name, body)])?,
            ("declare-datatypes", &[heads, bodies]) if heads.items().count() == bodies.items().count() => {
                let names = heads.items().map(|head| parts(head, "(name arity)").map(|[name, _]| name));
                scope.declare_datatypes(
                    &names
                        .zip(bodies.items())
                        .map(|(name, body)| Ok((name?, body)))
                        .collect::<Result<Vec<_>, Failure>>()?,
                )?;
            }
            ("check-sat", []) => return self.check_sat(std::iter::empty()),
            ("check-sat-assuming", &[assumptions]) if assumptions.is_list() => {
                return self.check_sat(assumptions.items());
            }
            ("push", [] | [_]) => self.push(args.first().map_or(Ok(1), |&count| index(count))? as usize)?,
            ("pop", [] | [_]) => self.pop(args.first().map_or(Ok(1), |&count| index(count))? as usize)?,
            ("reset-assertions", []) => {
                self.levels.clear();
                self.return_to(Level::default());
            }
            ("reset", []) => {
                *self = State {
                    earlier_stats: self.stats(),
                    earlier_certificate: self.certificate(),
                    prints_success: self.prints_success,
                    ..State::new(self.options, self.timeout)
                }
            }
            ("set-logic", &[logic]) => {
                let has_only_reals = ["LRA", "NRA", "RDL"].iter().any(|ending| logic.text().ends_with(ending));
                scope.numeral_sort = if has_only_reals { Sort::REAL } else { Sort::INT };
            }
            ("set-option", &[option, value]) => return self.set_option(option.text(), value),
            ("set-info", [_] | [_, _]) => {}
            ("exit", []) => return Ok(Response::Exit),
            _ => return self.report(name, args).map(Response::Text),
        }
        Ok(Response::Success)
    }

    fn set_option(&mut self, option: &str, value: Expr) -> Result<Response, Failure> {
        let flag = || value.text().parse::<bool>().map_err(|_| format!("{option} takes true or false"));
        match option {
            ":print-success" => self.prints_success = flag()?,
            ":produce-unsat-cores" => self.produces_cores = flag()?,
            ":global-declarations" => self.has_global_declarations = flag()?,
            ":timeout" => {
                self.script_timeout = Some(Duration::from_millis(index(value)?.into())).filter(|limit| !limit.is_zero())
            }
            // These are always on, or change nothing here.
            ":produce-models"
            | ":produce-assignments"
            | ":produce-assertions"
            | ":produce-unsat-assumptions"
            | ":interactive-mode"
            | ":incremental" => _ = flag()?,
            ":diagnostic-output-channel" | ":random-seed" | ":verbosity" => {}
            _ => return Ok(Response::Text("unsupported".into())),
        }
        Ok(Response::Success)
    }

    fn assert(&mut self, expr: Expr) -> Result<(), Failure> {
        let formula = self.scope.term_of(expr, Sort::BOOL)?;
        let label = self.scope.named.last().filter(|named| named.2 == formula).map(|named| named.1.clone());
        self.assertions.push(Assertion { formula, label });
        self.check = None;
        Ok(())
    }

    fn declare(&mut self, name: Expr, parameters: Vec<Sort>, result: Expr) -> Result<Declared, Failure> {
        let result = self.scope.sort(result)?;
        let (declared, meaning) = if parameters.is_empty() {
            let constant = self.scope.terms.var(name.text(), result);
            (Declared::Constant(constant), Meaning::Term(constant))
        } else {
            let function = self.scope.terms.function(name.text(), &parameters, result);
            (Declared::Function(function), Meaning::Function(function))
        };
        self.scope.declare(name, meaning)?;
        self.declared.push(declared);
        Ok(declared)
    }

    /// The parameters and body of a definition.
    fn lambda(&mut self, parameters: Option<Expr>, result: Expr, body: Expr) -> Result<(Vec<Term>, Term), Failure> {
        let (mark, result) = (self.scope.mark(), self.scope.sort(result)?);
        let parameters = parameters.map_or(Ok(Vec::new()), |list| self.scope.bind_variables(list))?;
        let body = self.scope.term_of(body, result)?;
        self.scope.restore(mark);
        Ok((parameters, body))
    }

    fn define(&mut self, name: Expr, parameters: Option<Expr>, result: Expr, body: Expr) -> Result<(), Failure> {
        let (parameters, body) = self.lambda(parameters, result, body)?;
        self.scope.declare(
            name,
            if parameters.is_empty() { Meaning::Term(body) } else { Meaning::Macro(parameters.into(), body) },
        )
    }

    /// Declares the functions, and asserts that each equals its body.
    fn define_recursively(&mut self, definitions: &[([Expr; 3], Expr)]) -> Result<(), Failure> {
        let mut heads = Vec::new();
        for &([name, parameters, result], _) in definitions {
            let sorts =
                parameters.items().map(|pair| parts(pair, "(name sort)").and_then(|[_, sort]| self.scope.sort(sort)));
            let sorts = sorts.collect::<Result<_, _>>()?;
            heads.push(self.declare(name, sorts, result)?);
        }
        let mut axioms = Vec::new();
        for (&([_, parameters, result], body), head) in definitions.iter().zip(heads) {
            let (mut args, body) = self.lambda(Some(parameters), result, body)?;
            let terms = &mut self.scope.terms;
            let formula = match head {
                Declared::Constant(constant) => terms.eq(constant, body),
                Declared::Function(function) => {
                    let call = terms.apply(function, &args);
                    args.extend([terms.make(Op::Pattern, &[call]), terms.eq(call, body)]);
                    terms.make(Op::Forall, &args)
                }
            };
            axioms.push(Assertion { formula, label: None });
        }
        self.assertions.append(&mut axioms);
        self.check = None;
        Ok(())
    }

    fn level(&self) -> Level {
        Level {
            names: self.scope.mark(),
            assertions: self.assertions.len(),
            declared: self.declared.len(),
            labels: self.labels.len(),
        }
    }

    fn push(&mut self, count: usize) -> Result<(), Failure> {
        if self.levels.len() + count > MAX_LEVELS {
            return Err(format!("at most {MAX_LEVELS} levels can be pushed"));
        }
        self.levels.resize(self.levels.len() + count, self.level());
        Ok(())
    }

    fn pop(&mut self, count: usize) -> Result<(), Failure> {
        let open = self.levels.len();
        let rest = open.checked_sub(count).ok_or_else(|| format!("cannot pop {count} levels, as {open} are pushed"))?;
        if let Some(&level) = self.levels.split_off(rest).first() {
            self.return_to(level);
        }
        Ok(())
    }

    fn return_to(&mut self, level: Level) {
        self.assertions.truncate(level.assertions);
        self.check = None;
        if !self.has_global_declarations {
            self.scope.restore(level.names);
            self.declared.truncate(level.declared);
            self.labels.truncate(level.labels);
        }
    }

    fn check_sat<'a>(&mut self, assumptions: impl Iterator<Item = Expr<'a>>) -> Result<Response, Failure> {
        let assumptions = assumptions.map(|expr| Ok((expr.show(), self.scope.term_of(expr, Sort::BOOL)?)));
        let assumptions = assumptions.collect::<Result<Vec<_>, Failure>>()?;
        let deadline = self.timeout().and_then(|limit| Instant::now().checked_add(limit));
        let solver = &mut self.solver;
        solver.push();
        let mut tracked: Vec<Term> = assumptions.iter().map(|assumption| assumption.1).collect();
        for Assertion { formula, label } in &self.assertions {
            if self.produces_cores && label.is_some() { tracked.push(*formula) } else { solver.assert(*formula) }
        }
        let answer = solver.check(&mut self.scope.terms, &tracked, deadline);
        solver.pop();
        let text = match answer {
            Answer::Sat(_) => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(_) => "unknown",
        };
        self.check = Some(Check { answer, core: solver.unsat_core().to_vec(), assumptions });
        Ok(Response::Text(text.into()))
    }
}
