//! E-matching: a trigger is compiled to a short backtracking program over registers (after de Moura and Bjørner).

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::trigger::MAX_TRIGGER_SIZE;
use super::{Binding, Ground, has_bound};
use crate::{Op, Sort, Term, Terms};

/// How many terms one trigger may try in one round.
const MAX_TRIES: u32 = 300_000;

/// Where the terms to try come from.
#[derive(Clone, Copy)]
enum Among {
    All,
    /// The class in this register.
    Class(usize),
    /// Those whose argument at this position is in the class of this register.
    Parents(usize, usize),
}

enum Instruction {
    /// Tries each application of the operator to so many arguments, and pushes those arguments as registers.
    Choose {
        op: Op,
        arity: usize,
        among: Among,
        is_top: bool,
    },
    Same(usize, usize),
    Is(usize, Term),
    HasSort(usize, Sort),
}

pub(super) struct Program {
    instructions: Vec<Instruction>,
    /// The register of each variable.
    variables: Vec<usize>,
}

struct Machine<'a, F> {
    terms: &'a Terms,
    ground: &'a Ground,
    registers: Vec<Term>,
    matched: Vec<Term>,
    tries: u32,
    offer: F,
}

impl Program {
    /// `None` if the trigger misses a variable, or cannot be matched.
    pub fn compile(terms: &Terms, variables: &[Term], trigger: &[Term]) -> Option<Program> {
        let (mut instructions, mut registers, mut count) = (Vec::new(), FxHashMap::<Term, usize>::default(), 0);
        for &top in trigger {
            let anchor =
                terms.args(top).iter().enumerate().find_map(|(at, arg)| Some(Among::Parents(at, *registers.get(arg)?)));
            let mut pending = vec![(top, anchor.unwrap_or(Among::All))];
            while let Some((pattern, among)) = pending.pop() {
                let args = terms.args(pattern);
                if args.is_empty() || instructions.len() > 2 * MAX_TRIGGER_SIZE {
                    return None;
                }
                instructions.push(Instruction::Choose {
                    op: terms.op(pattern),
                    arity: args.len(),
                    among,
                    is_top: pattern == top,
                });
                for (register, &arg) in (count..).zip(args) {
                    match registers.get(&arg) {
                        Some(&earlier) => instructions.push(Instruction::Same(register, earlier)),
                        None if !has_bound(terms, arg) => instructions.push(Instruction::Is(register, arg)),
                        None if variables.contains(&arg) => {
                            instructions.push(Instruction::HasSort(register, terms.sort(arg)))
                        }
                        None => pending.push((arg, Among::Class(register))),
                    }
                    registers.entry(arg).or_insert(register);
                }
                count += args.len();
            }
        }
        Some(Program {
            instructions,
            variables: variables.iter().map(|variable| registers.get(variable).copied()).collect::<Option<_>>()?,
        })
    }

    /// Offers each match, as a binding and the terms that the trigger's own matched, until `offer` returns false.
    pub fn run(&self, terms: &Terms, ground: &Ground, offer: impl FnMut(&[Term], &[Term]) -> bool) {
        Machine { terms, ground, registers: Vec::new(), matched: Vec::new(), tries: 0, offer }.run(self, 0);
    }
}

impl<'a, F: FnMut(&[Term], &[Term]) -> bool> Machine<'a, F> {
    /// False once the search must stop.
    fn run(&mut self, program: &Program, start: usize) -> bool {
        for (at, instruction) in program.instructions.iter().enumerate().skip(start) {
            let passes = match *instruction {
                Instruction::Same(a, b) => self.registers[a] == self.registers[b],
                Instruction::Is(register, term) => self.registers[register] == self.ground.class(term),
                Instruction::HasSort(register, sort) => self.terms.sort(self.registers[register]) == sort,
                Instruction::Choose { op, arity, among, is_top } => {
                    let terms = self.terms;
                    let mut options = self.options(op, among).iter().filter(|&&term| terms.args(term).len() == arity);
                    return options.all(|&term| self.attempt(program, at, term, is_top));
                }
            };
            if !passes {
                return true;
            }
        }
        let binding: Binding = program.variables.iter().map(|&register| self.registers[register]).collect();
        (self.offer)(&binding, &self.matched)
    }

    fn options(&self, op: Op, among: Among) -> &'a [Term] {
        let ground = self.ground;
        let found = match among {
            Among::All => ground.by_op.get(&op).map(|terms| &terms[..]),
            Among::Class(register) => ground.by_class.get(&(op, self.registers[register])).map(|terms| &terms[..]),
            Among::Parents(at, register) => {
                ground.by_argument.get(&(op, at, self.registers[register])).map(|terms| &terms[..])
            }
        };
        found.unwrap_or_default()
    }

    fn attempt(&mut self, program: &Program, at: usize, term: Term, is_top: bool) -> bool {
        self.tries += 1;
        if self.tries > MAX_TRIES
            || self.tries.is_multiple_of(1024)
                && self.ground.deadline.is_some_and(|deadline| Instant::now() >= deadline)
        {
            return false;
        }
        let (registers, matched) = (self.registers.len(), self.matched.len());
        self.registers.extend(self.terms.args(term).iter().map(|&arg| self.ground.class(arg)));
        self.matched.extend(is_top.then_some(term));
        let goes_on = self.run(program, at + 1);
        self.registers.truncate(registers);
        self.matched.truncate(matched);
        goes_on
    }
}
