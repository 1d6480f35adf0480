//! The verification condition of a rule, and its proof.
//!
//! `step`, `eval` and `reads` are uninterpreted, and known only through axioms. The condition is negated and
//! Skolemised, and the solver finds the instances of the axioms by E-matching. It reads arithmetic as uninterpreted
//! while it does so, so a rule that computes is given the instances instead, and is then free of quantifiers.

use std::time::Instant;

use equiv_solver::{
    Answer, Certificate, Function, Means, Op, Options, Reason, Solver, Sort, Substitution, Term, Terms,
};

use super::encode::{self, Encoder, Meaning};
use super::{Claim, Kind, Rule, Statement};
use crate::{Step, share};

/// A bound variable for each parameter, and the functions that stand for what an `Expr` is.
struct Symbols {
    parameters: Vec<Term>,
    store: Term,
    expression: Sort,
    eval: Function,
    reads: Function,
}

impl Meaning for Symbols {
    fn word(&self, parameter: usize) -> Term {
        self.parameters[parameter]
    }

    fn evaluate(&self, terms: &mut Terms, parameter: usize, store: Term) -> Term {
        terms.apply(self.eval, &[self.parameters[parameter], store])
    }

    fn reads(&self, terms: &mut Terms, parameter: usize, address: Term) -> Term {
        terms.apply(self.reads, &[self.parameters[parameter], address])
    }
}

impl Symbols {
    fn new(terms: &mut Terms, rule: &Rule) -> Self {
        let ([word, store], expression) = (encode::sorts(terms), terms.uninterpreted_sort("Expr"));
        let bind = |(name, kind): &(String, Kind)| match kind {
            Kind::Var => terms.bound_var(&format!("&{name}"), word),
            Kind::Const => terms.bound_var(name, word),
            Kind::Expr => terms.bound_var(name, expression),
        };
        Self {
            parameters: rule.parameters.iter().map(bind).collect(),
            store: terms.bound_var("before", store),
            expression,
            eval: terms.function("eval", &[expression, store], word),
            reads: terms.function("reads", &[expression, word], Sort::BOOL),
        }
    }

    fn encoder<'a>(&'a self, terms: &'a mut Terms, store: Term) -> Encoder<'a> {
        Encoder { terms, meaning: self, store }
    }
}

/// A formula that holds for all values of its variables.
struct Axiom {
    variables: Vec<Term>,
    trigger: Vec<Term>,
    body: Term,
    /// The values at which the condition uses it, over the condition's own variables.
    uses: Vec<Vec<Term>>,
}

impl Axiom {
    /// The store after a statement, and the axiom that says what it is.
    fn of_statement(terms: &mut Terms, symbols: &Symbols, step: Function, statement: &Statement) -> (Term, Self) {
        let effect = symbols.encoder(terms, symbols.store).execute(statement);
        let mentioned = terms.post_order(&[effect]);
        let mut variables: Vec<Term> = symbols.parameters.iter().copied().filter(|it| mentioned.contains(it)).collect();
        let sorts: Vec<Sort> = variables.iter().map(|&variable| terms.sort(variable)).collect();
        let form = terms.function(&statement.source.text, &sorts, terms.signature(step).0[0]);
        let instance = terms.apply(form, &variables);
        let after = terms.apply(step, &[instance, symbols.store]);
        variables.push(symbols.store);
        (after, Self { uses: vec![variables.clone()], variables, trigger: vec![after], body: terms.eq(after, effect) })
    }

    /// A write to a cell that an expression does not read leaves its value alone.
    fn of_reads(terms: &mut Terms, symbols: &Symbols, rule: &Rule) -> Option<Self> {
        let [written, stored] = symbols.encoder(terms, symbols.store).write(&rule.statement)?;
        let at = |(expr, cell)| vec![symbols.word(expr), symbols.word(cell), symbols.store, written, stored];
        let uses: Vec<Vec<Term>> = rule.dependences().into_iter().map(at).collect();
        let [word, memory] = encode::sorts(terms);
        let variables @ [expr, cell, store, address, value] =
            [("e", symbols.expression), ("x", word), ("s", memory), ("a", word), ("v", word)]
                .map(|(name, sort)| terms.bound_var(name, sort));
        let changed = terms.store(store, address, value);
        let [before, after] = [store, changed].map(|store| terms.apply(symbols.eval, &[expr, store]));
        let reads = terms.apply(symbols.reads, &[expr, cell]);
        let cases = [reads, terms.ne(address, cell), terms.eq(after, before)];
        let body = terms.or_all(&cases);
        (!uses.is_empty()).then(|| Self { variables: variables.into(), trigger: vec![reads, after], body, uses })
    }

    /// It gets variables of its own, which no other quantifier binds.
    fn quantified(&self, terms: &mut Terms) -> Term {
        let mut renaming = fresh(terms, &self.variables, Terms::bound_var);
        let pattern = terms.make(Op::Pattern, &self.trigger);
        let parts = self.variables.iter().copied().chain([pattern, self.body]);
        let parts: Vec<Term> = parts.map(|part| terms.substitute(part, &mut renaming)).collect();
        terms.make(Op::Forall, &parts)
    }

    fn instance(&self, terms: &mut Terms, values: &[Term]) -> Term {
        terms.substitute(self.body, &mut self.variables.iter().copied().zip(values.iter().copied()).collect())
    }
}

/// A new variable of the same name and sort for each of `variables`.
fn fresh(terms: &mut Terms, variables: &[Term], make: fn(&mut Terms, &str, Sort) -> Term) -> Substitution {
    let copy = |&variable: &Term| {
        let (name, sort) = (terms.name(variable).unwrap_or_default().to_owned(), terms.sort(variable));
        (variable, make(terms, &name, sort))
    };
    variables.iter().map(copy).collect()
}

/// What has to be shown of a rule.
pub struct Obligation {
    terms: Terms,
    axioms: Vec<Term>,
    condition: Term,
    /// The negated condition, with a constant for each of its variables.
    negation: Term,
    /// The axioms at the terms of the negation.
    instances: Vec<Term>,
    computes: bool,
    options: Options,
    pub certificate: Certificate,
}

impl Obligation {
    pub fn new(rule: &Rule, certify: bool) -> Self {
        let (mut terms, mut options) = (Terms::new(), Options::default());
        options.certify = certify;
        let symbols = Symbols::new(&mut terms, rule);
        let ([word, store], statement) = (encode::sorts(&mut terms), terms.uninterpreted_sort("Statement"));
        let step = terms.function("step", &[statement, store], store);
        let (after, mut axioms): (Vec<Term>, Vec<Axiom>) =
            rule.statements().map(|statement| Axiom::of_statement(&mut terms, &symbols, step, statement)).unzip();
        let mut variables = [&symbols.parameters[..], &[symbols.store]].concat();
        let goal = if let Claim::Then(facts) = &rule.claim {
            axioms.extend(Axiom::of_reads(&mut terms, &symbols, rule));
            symbols.encoder(&mut terms, after[0]).all(facts)
        } else {
            let cell = terms.bound_var("cell", word);
            variables.push(cell);
            let [old, new] = [0, 1].map(|side| terms.select(after[side], cell));
            terms.eq(old, new)
        };
        let premise = symbols.encoder(&mut terms, symbols.store).premise(rule);
        let (body, mut skolems) = (terms.implies(premise, goal), fresh(&mut terms, &variables, Terms::var));
        let denial = terms.not(body);
        let uses = axioms.iter().flat_map(|axiom| axiom.uses.iter().map(move |values| (axiom, values)));
        let instances: Vec<Term> = uses.map(|(axiom, values)| axiom.instance(&mut terms, values)).collect();
        Self {
            axioms: axioms.iter().map(|axiom| axiom.quantified(&mut terms)).collect(),
            condition: terms.forall(&variables, body),
            negation: terms.substitute(denial, &mut skolems),
            instances: instances.into_iter().map(|instance| terms.substitute(instance, &mut skolems)).collect(),
            computes: rule.computes(),
            options,
            certificate: Certificate::default(),
            terms,
        }
    }

    pub fn show(&self) -> Vec<Step> {
        let show = |title, formulas: &[Term]| Step::new(title, formulas.iter().map(|&it| self.terms.show(it)));
        vec![
            show("Axioms", &self.axioms),
            show("The verification condition", &[self.condition]),
            show("Negated and Skolemised", &[self.negation]),
            show("The axioms at those terms", &self.instances),
        ]
    }

    /// What the proof needed, and an account of it. It fails with no reason if the axioms are too weak.
    pub fn prove(&mut self, deadline: Instant) -> Result<(Means, String), Option<Reason>> {
        if !self.computes {
            let (answer, solver) = self.refute(&self.axioms.clone(), share(deadline, 4));
            if let Answer::Unknown(reason @ Reason::InvalidProof(_)) = answer {
                return Err(Some(reason));
            }
            if let Answer::Unsat = answer {
                let count = solver.stats().instances;
                return Ok((solver.means(), format!("E-matching refutes the negation. Instances made: {count}.")));
            }
        }
        let (answer, solver) = self.refute(&self.instances.clone(), deadline);
        match answer {
            Answer::Unsat => Ok((solver.means(), "The negation contradicts those instances of the axioms.".into())),
            Answer::Sat(_) => Err(None),
            Answer::Unknown(reason) => Err(Some(reason)),
        }
    }

    fn refute(&mut self, background: &[Term], deadline: Instant) -> (Answer, Solver) {
        let mut solver = Solver::new(self.options);
        background.iter().chain([&self.negation]).for_each(|&formula| solver.assert(formula));
        let answer = solver.check(&mut self.terms, &[], Some(deadline));
        if self.options.certify {
            self.certificate = solver.certificate().clone();
            self.certificate.trusted.insert("translation");
        }
        (answer, solver)
    }
}
