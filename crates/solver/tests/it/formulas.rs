//! Seeded random formulas, built through the library.

use equiv_solver::{Op, Rational, Sort, Term, Terms};
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Logic {
    Functions,
    Reals,
    Integers,
    Arrays,
    Datatypes,
    BitVectors,
    Quantifiers,
}

pub struct Generator {
    pub terms: Terms,
    random: Rng,
    logic: Logic,
    /// The sort that most terms have.
    scalar: Sort,
    leaves: Vec<Term>,
    /// Each operator, with the sorts of its arguments and result.
    operators: Vec<(Op, Vec<Sort>, Sort)>,
}

impl Generator {
    pub fn new(logic: Logic, seed: u64) -> Generator {
        let mut terms = Terms::new();
        let scalar = match logic {
            Logic::Reals => Sort::REAL,
            Logic::Integers => Sort::INT,
            Logic::BitVectors => terms.bv_sort(2),
            _ => terms.uninterpreted_sort("U"),
        };
        let mut generator =
            Generator { terms, random: Rng::with_seed(seed), logic, scalar, leaves: Vec::new(), operators: Vec::new() };
        generator.add_sort(Sort::BOOL, 2);
        generator.add_sort(scalar, 3);
        generator.add(Op::Not, &[Sort::BOOL], Sort::BOOL);
        generator.add(Op::And, &[Sort::BOOL; 2], Sort::BOOL);
        generator.add(Op::Or, &[Sort::BOOL; 2], Sort::BOOL);
        generator.add_function(&[scalar], scalar);
        generator.add_theory();
        generator
    }

    fn add(&mut self, op: Op, parameters: &[Sort], result: Sort) {
        self.operators.push((op, parameters.to_vec(), result));
    }

    fn add_function(&mut self, parameters: &[Sort], result: Sort) {
        let function = self.terms.function("f", parameters, result);
        self.add(Op::Apply(function), parameters, result);
    }

    fn add_sort(&mut self, sort: Sort, variables: usize) {
        self.leaves.extend((0..variables).map(|_| self.terms.var("x", sort)));
        self.add(Op::Eq, &[sort; 2], Sort::BOOL);
        self.add(Op::Ite, &[Sort::BOOL, sort, sort], sort);
    }

    fn add_theory(&mut self) {
        let scalar = self.scalar;
        match self.logic {
            Logic::Functions | Logic::Quantifiers => {
                self.add_function(&[scalar, Sort::BOOL, scalar], scalar);
                self.add_function(&[scalar], Sort::BOOL);
            }
            Logic::Reals | Logic::Integers => {
                self.leaves.extend([-1, 2].map(|n| self.terms.number(scalar, Rational::from(n))));
                self.add(Op::Le, &[scalar; 2], Sort::BOOL);
                self.add(Op::Add, &[scalar; 2], scalar);
                self.add(Op::Mul, &[scalar; 2], scalar);
                if scalar == Sort::INT {
                    self.add(Op::Mod, &[scalar; 2], scalar);
                }
            }
            Logic::Arrays => {
                let array = self.terms.array_sort(scalar, scalar);
                self.add_sort(array, 2);
                self.add(Op::Select, &[array, scalar], scalar);
                self.add(Op::Store, &[array, scalar, scalar], array);
            }
            Logic::Datatypes => {
                let list = self.terms.datatype("List");
                let nil = self.terms.add_constructor(list, "nil", Vec::new());
                let cons =
                    self.terms.add_constructor(list, "cons", vec![("head".into(), scalar), ("tail".into(), list)]);
                self.add_sort(list, 2);
                self.add(Op::Construct(nil), &[], list);
                self.add(Op::Construct(cons), &[scalar, list], list);
                self.add(Op::Field(cons, 0), &[list], scalar);
                self.add(Op::Field(cons, 1), &[list], list);
                self.add(Op::Is(cons), &[list], Sort::BOOL);
            }
            Logic::BitVectors => {
                self.leaves.extend([0, 3].map(|n| self.terms.bv(2, n)));
                [Op::BvAdd, Op::BvMul, Op::BvLshr].into_iter().for_each(|op| self.add(op, &[scalar; 2], scalar));
                [Op::BvPopcount, Op::BvClz, Op::BvCtz].into_iter().for_each(|op| self.add(op, &[scalar], scalar));
                let predicates = [Op::BvSlt, Op::BvUaddo, Op::BvSsubo, Op::BvSmulo];
                predicates.into_iter().for_each(|op| self.add(op, &[scalar; 2], Sort::BOOL));
            }
        }
    }

    fn term(&mut self, sort: Sort, depth: u32) -> Term {
        if depth == 0 || sort != Sort::BOOL && self.random.bool() {
            let leaves: Vec<Term> = self.leaves.iter().copied().filter(|&leaf| self.terms.sort(leaf) == sort).collect();
            return self.random.choice(leaves).unwrap();
        }
        if self.logic == Logic::Quantifiers && sort == Sort::BOOL && depth > 1 && self.random.u8(..3) == 0 {
            let variable = self.terms.bound_var("y", self.scalar);
            self.leaves.extend([variable; 3]);
            let body = self.term(Sort::BOOL, depth);
            self.leaves.truncate(self.leaves.len() - 3);
            return self.terms.forall(&[variable], body);
        }
        let operators: Vec<_> = self.operators.iter().filter(|operator| operator.2 == sort).cloned().collect();
        let (op, parameters, _) = self.random.choice(operators).unwrap();
        let mut args: Vec<Term> = parameters.into_iter().map(|sort| self.term(sort, depth - 1)).collect();
        if matches!(op, Op::Mul | Op::Mod) {
            args[1] = self.terms.number(sort, Rational::from([-2, 2, 3][self.random.usize(..3)]));
        }
        self.terms.make(op, &args)
    }

    /// A few formulas, none of them plainly true or false.
    pub fn formulas(&mut self) -> Vec<Term> {
        let mut formulas = Vec::new();
        while formulas.len() < 6 {
            let formula = self.term(Sort::BOOL, 3);
            if self.terms.value(formula).is_none() {
                formulas.push(if self.random.bool() { formula } else { self.terms.not(formula) });
            }
        }
        formulas
    }
}
