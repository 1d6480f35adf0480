//! From terms to clauses (by Tseitin's encoding) and to nodes of the E-graph.

use smallvec::SmallVec;

use super::Engine;
use crate::egraph::{Node, Symbol};
use crate::sat::Lit;
use crate::term::Features;
use crate::{Op, Reason, Sort, Term, Terms};

/// The atom `a = b`, which the rewriter is not allowed to turn into something about other terms.
pub(super) fn equal(terms: &mut Terms, a: Term, b: Term) -> Term {
    if a == b || terms.sort(a) == Sort::BOOL || terms.value(a).is_some() && terms.value(b).is_some() {
        return terms.eq(a, b);
    }
    terms.intern(Op::Eq, &[a.min(b), a.max(b)], Sort::BOOL)
}

impl Engine {
    /// Turns the queued formulas, and those that they bring with them, into clauses. After a timeout some are lost.
    pub(super) fn flush(&mut self, terms: &mut Terms) -> Result<(), Reason> {
        while !self.queue.is_empty() {
            let mut pending: Vec<(Term, bool)> = self.queue.drain(..).rev().map(|formula| (formula, true)).collect();
            let mut split = rustc_hash::FxHashSet::default();
            while let Some((formula, wanted)) = pending.pop() {
                let args: SmallVec<[Term; 8]> = terms.args(formula).into();
                match (terms.op(formula), wanted) {
                    (Op::Not, _) => pending.push((args[0], !wanted)),
                    (Op::And, true) | (Op::Or, false) if split.insert(formula) => {
                        pending.extend(args.iter().rev().map(|&arg| (arg, wanted)));
                    }
                    (Op::And, true) | (Op::Or, false) => {}
                    (Op::And | Op::Or, _) => self.add_clause(terms, &args, wanted)?,
                    _ => self.add_clause(terms, &[formula], wanted)?,
                }
            }
        }
        Ok(())
    }

    fn add_clause(&mut self, terms: &mut Terms, formulas: &[Term], wanted: bool) -> Result<(), Reason> {
        let lits = formulas.iter().map(|&formula| Ok(self.literal_in_time(terms, formula)?.when(wanted)));
        let clause = lits.collect::<Result<SmallVec<[Lit; 8]>, Reason>>()?;
        self.sat.add_clause(&clause);
        Ok(())
    }

    /// [`Engine::literal`], for a formula that may be too large to encode before the deadline.
    pub(super) fn literal_in_time(&mut self, terms: &mut Terms, formula: Term) -> Result<Lit, Reason> {
        if let Some(&lit) = self.lits.get(&formula) {
            return Ok(lit);
        }
        self.define_while(terms, formula, |engine| !engine.defined.len().is_multiple_of(256) || !engine.is_late());
        self.lits.get(&formula).copied().ok_or(Reason::Timeout)
    }

    /// The literal that is true exactly when `formula` is.
    pub(super) fn literal(&mut self, terms: &mut Terms, formula: Term) -> Lit {
        if let Some(&lit) = self.lits.get(&formula) {
            return lit;
        }
        self.define_all(terms, formula);
        self.lits[&formula]
    }

    /// The literal of `a = b`, as an atom that the E-graph knows.
    pub(super) fn equality(&mut self, terms: &mut Terms, a: Term, b: Term) -> Lit {
        let atom = equal(terms, a, b);
        let lit = self.literal(terms, atom);
        if terms.sort(a).is_number() && terms.op(atom) == Op::Eq && !self.nodes.contains_key(&atom) {
            self.add_equality_node(terms, atom, lit);
            self.progress += 1;
        }
        lit
    }

    pub(super) fn define_all(&mut self, terms: &mut Terms, root: Term) {
        self.define_while(terms, root, |_| true);
    }

    fn define_while(&mut self, terms: &mut Terms, root: Term, goes_on: impl Fn(&Engine) -> bool) {
        let mut stack: SmallVec<[(Term, bool); 32]> = SmallVec::new();
        stack.push((root, false));
        while let Some((term, expanded)) = stack.pop() {
            if expanded {
                if !goes_on(self) {
                    return;
                }
                // Defining an argument may have defined the term itself, as an axiom of that argument.
                if self.defined.insert(term) {
                    self.define(terms, term);
                }
            } else if !self.defined.contains(&term) {
                stack.push((term, true));
                if terms.op(term) != Op::Forall {
                    stack.extend(terms.args(term).iter().rev().map(|&arg| (arg, false)));
                }
            }
        }
    }

    /// Encodes a term whose arguments are encoded.
    fn define(&mut self, terms: &mut Terms, term: Term) {
        if terms.sort(term) == Sort::BOOL {
            let lit = self.define_formula(terms, term);
            self.lits.insert(term, lit);
            return;
        }
        match (terms.op(term), terms.args(term)) {
            (Op::Const(_) | Op::Var(_) | Op::Bound(_) | Op::Add | Op::ToReal, _) => {}
            (Op::Mul, &[factor, _]) if terms.value(factor).is_some() => {}
            (Op::Ite, &[condition, yes, no]) => {
                for (branch, taken) in [(yes, true), (no, false)] {
                    let is_branch = equal(terms, term, branch);
                    let clause = [self.lits[&condition].when(!taken), self.literal(terms, is_branch)];
                    self.sat.add_clause(&clause);
                }
            }
            (op, _) => {
                self.add_application(terms, term);
                match op {
                    Op::Store => self.define_store(terms, term),
                    Op::Construct(constructor) => self.define_constructor(terms, term, constructor),
                    Op::Mul | Op::Div | Op::IntDiv | Op::Mod | Op::ToInt => self.define_arithmetic(terms, term),
                    _ => {}
                }
            }
        }
    }

    fn define_formula(&mut self, terms: &mut Terms, term: Term) -> Lit {
        let lit = |arg: &Term| self.lits[arg];
        match (terms.op(term), terms.args(term)) {
            (Op::Const(_), _) => Lit::TRUE.when(term == Term::TRUE),
            (Op::Var(_) | Op::Bound(_) | Op::Forall, _) => self.sat.new_lit(),
            (Op::Not, [a]) => !lit(a),
            (Op::And, args) => !self.or_gate(args.iter().map(|arg| !lit(arg)).collect()),
            (Op::Or, args) => self.or_gate(args.iter().map(lit).collect()),
            (Op::Ite, [condition, yes, no]) => self.ite_gate(lit(condition), lit(yes), lit(no)),
            (Op::Eq, [a, b]) if terms.sort(*a) == Sort::BOOL => self.ite_gate(lit(a), lit(b), !lit(b)),
            (Op::Eq, &[a, b]) => {
                let lit = self.sat.new_lit();
                let is_number = terms.sort(a).is_number();
                if is_number && self.links_at_once(terms, a, b) {
                    self.link(terms, term, lit);
                }
                if !is_number || self.shares_numbers() {
                    self.add_equality_node(terms, term, lit);
                }
                lit
            }
            (Op::Le, &[a, b]) => self.at_most(terms, a, b),
            (Op::Is(constructor), &[value]) => self.define_tester(terms, constructor, value),
            _ => {
                let (node, lit) = (self.add_application(terms, term), self.sat.new_lit());
                self.theories.egraph.bind(node, lit);
                lit
            }
        }
    }

    /// Whether numbers may be the arguments or results of functions.
    pub(super) fn shares_numbers(&self) -> bool {
        let with_functions = Features::FUNCTION | Features::ARRAY | Features::DATATYPE | Features::QUANTIFIER;
        self.features.intersects(with_functions)
    }

    fn or_gate(&mut self, mut inputs: SmallVec<[Lit; 8]>) -> Lit {
        let gate = self.sat.new_lit();
        inputs.iter().for_each(|&input| self.sat.add_clause(&[gate, !input]));
        inputs.push(!gate);
        self.sat.add_clause(&inputs);
        gate
    }

    fn ite_gate(&mut self, condition: Lit, yes: Lit, no: Lit) -> Lit {
        let gate = self.sat.new_lit();
        for value in [true, false] {
            let (gate, yes, no) = (gate.when(value), yes.when(value), no.when(value));
            self.sat.add_clause(&[gate, !condition, !yes]);
            self.sat.add_clause(&[gate, condition, !no]);
            self.sat.add_clause(&[gate, !yes, !no]);
        }
        gate
    }

    fn add_equality_node(&mut self, terms: &mut Terms, atom: Term, lit: Lit) {
        let node = self.add_application(terms, atom);
        self.theories.egraph.bind(node, lit);
    }

    fn add_application(&mut self, terms: &mut Terms, term: Term) -> Node {
        let args: SmallVec<[Term; 4]> = terms.args(term).into();
        let args: SmallVec<[Node; 4]> = args.into_iter().map(|arg| self.node(terms, arg)).collect();
        let (op, unused) = (terms.op(term), Symbol(Symbol::FIRST_FREE + self.symbols.len() as u32));
        let symbol = if op == Op::Eq { Symbol::EQUALS } else { *self.symbols.entry(op).or_insert(unused) };
        let node = self.theories.egraph.application(symbol, &args);
        if let Op::Construct(_) = op {
            self.theories.egraph.set_tag(node, 2 * symbol.0);
        }
        self.register(term, node)
    }

    /// The node of an encoded term. Whatever is not an application gets a leaf, the first time that it is asked for.
    pub(super) fn node(&mut self, terms: &mut Terms, term: Term) -> Node {
        if let Some(&node) = self.nodes.get(&term) {
            return node;
        }
        if term == Term::TRUE || term == Term::FALSE {
            return self.register(term, if term == Term::TRUE { Node::TRUE } else { Node::FALSE });
        }
        let node = self.theories.egraph.leaf();
        if terms.sort(term) == Sort::BOOL {
            let (lit, copy) = (self.lits[&term], self.sat.new_lit());
            self.sat.add_clause(&[lit, !copy]);
            self.sat.add_clause(&[!lit, copy]);
            self.theories.egraph.bind(node, copy);
        } else if terms.value(term).is_some() {
            self.theories.egraph.set_tag(node, 2 * node.index() as u32 + 1);
        }
        if terms.sort(term).is_number() && super::numbers::is_linear_op(terms, term) {
            let form = self.linearise(terms, &[(term, 1)]);
            self.forms.insert(term, form);
        }
        self.register(term, node)
    }

    fn register(&mut self, term: Term, node: Node) -> Node {
        self.nodes.insert(term, node);
        self.node_terms.resize(self.node_terms.len().max(node.index() + 1), None);
        self.node_terms[node.index()] = Some(term);
        if self.columns.contains_key(&term) {
            self.theories.egraph.watch(node);
        }
        node
    }
}
