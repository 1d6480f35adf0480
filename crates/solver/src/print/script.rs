//! Whole queries as standard SMT-LIB scripts, with the extensions defined away.

use std::fmt::Write;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::{Named, PLAIN_OPS, Printer, quote};
use crate::{BitVec, Float, Op, Sort, SortKind, Term, Terms, Value};

/// Symbols with a fixed meaning, beyond those of `PLAIN_OPS` and those that start with `bv`.
const RESERVED: &str = "_ ! as let forall exists match par lambda true false xor distinct abs fp - < > >= => is_int \
    const rem implies iff pi e euler exp sin cos tan sqrt min max default map union subset complement nil insert head \
    tail push pop exit assert reset echo Bool Int Real Array BitVec List Set Seq String RNE RNA RTP RTN RTZ";

struct Script<'a> {
    printer: Printer<'a>,
    taken: FxHashSet<String>,
    out: String,
}

impl Terms {
    /// A script that declares all that `assertions` use, asserts them and checks them. `status` is the expected
    /// answer: `sat`, `unsat` or `unknown`.
    pub fn to_smtlib(&self, assertions: &[Term], status: &str) -> String {
        let taken = RESERVED.split_whitespace().chain(PLAIN_OPS.iter().map(|op| op.0)).map(str::to_owned).collect();
        let out = format!("(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n(set-info :status {status})\n");
        let mut script = Script { printer: Printer::new(self), taken, out };
        let order = self.post_order(assertions);
        script.declare_sorts(&order);
        let shared: FxHashSet<Term> = script.printer.shared(assertions, 1).into_iter().collect();
        for &term in &order {
            script.declare(term, shared.contains(&term));
        }
        for &assertion in assertions {
            let _ = writeln!(script.out, "(assert {})", script.printer.term(assertion));
        }
        script.out + "(check-sat)\n"
    }
}

impl Script<'_> {
    fn fresh_name(&mut self, hint: &str) -> String {
        let hint = hint.replace(['|', '\\'], "_");
        let is_reserved = hint.is_empty() || ["@", ".", "bv", "fp."].iter().any(|start| hint.starts_with(start));
        let mut name = if is_reserved { format!("_{hint}") } else { hint };
        while self.taken.contains(&name) {
            let _ = write!(name, "!{}", self.taken.len());
        }
        self.taken.insert(name.clone());
        quote(&name)
    }

    /// Names `named`, unless it has a name already.
    fn introduce(&mut self, named: Named, hint: &str) -> Option<String> {
        if self.printer.names.contains_key(&named) {
            return None;
        }
        let name = self.fresh_name(hint);
        self.printer.names.insert(named, name.clone());
        Some(name)
    }

    fn declare_sorts(&mut self, order: &[Term]) {
        let terms = self.printer.terms;
        let mut pending: Vec<Sort> = order.iter().map(|&term| terms.sort(term)).collect();
        let mut datatypes = Vec::new();
        while let Some(sort) = pending.pop() {
            match terms.kind(sort) {
                SortKind::Array(index, element) => pending.extend([index, element]),
                SortKind::Uninterpreted
                    if let Some(name) = self.introduce(Named::Sort(sort), terms.sort_name(sort)) =>
                {
                    let _ = writeln!(self.out, "(declare-sort {name} 0)");
                }
                SortKind::Datatype if let Some(name) = self.introduce(Named::Sort(sort), terms.sort_name(sort)) => {
                    pending.extend(terms.constructors(sort).iter().flat_map(|&c| terms.fields(c)).map(|field| field.1));
                    datatypes.push((sort, name));
                }
                _ => {}
            }
        }
        if !datatypes.is_empty() {
            let heads: String = datatypes.iter().map(|(_, name)| format!("({name} 0)")).collect();
            let bodies: String = datatypes.iter().map(|&(sort, _)| self.constructors(sort)).collect();
            let _ = writeln!(self.out, "(declare-datatypes ({heads}) ({bodies}))");
        }
    }

    fn constructors(&mut self, sort: Sort) -> String {
        let terms = self.printer.terms;
        let mut text = String::new();
        for &constructor in terms.constructors(sort) {
            let name = self.introduce(Named::Op(Op::Construct(constructor)), terms.constructor_name(constructor));
            let _ = write!(text, "({}", name.unwrap_or_default());
            for (index, (field, sort)) in terms.fields(constructor).iter().enumerate() {
                let name = self.introduce(Named::Op(Op::Field(constructor, index as u32)), field);
                let _ = write!(text, " ({} {})", name.unwrap_or_default(), self.printer.sort(*sort));
            }
            text.push(')');
        }
        format!("({text})")
    }

    /// Writes what must come before any use of `term`.
    fn declare(&mut self, term: Term, is_shared: bool) {
        let terms = self.printer.terms;
        let (op, sort) = (terms.op(term), self.printer.sort(terms.sort(term)));
        match op {
            Op::Var(_) | Op::Bound(_) => {
                let name = self.introduce(Named::Op(op), terms.name(term).unwrap_or_default());
                if let (Op::Var(_), Some(name)) = (op, name) {
                    let _ = writeln!(self.out, "(declare-const {name} {sort})");
                }
            }
            Op::Apply(function) if let Some(name) = self.introduce(Named::Op(op), terms.function_name(function)) => {
                let parameters: Vec<_> = terms.signature(function).0.iter().map(|&s| self.printer.sort(s)).collect();
                let _ = writeln!(self.out, "(declare-fun {name} ({}) {sort})", parameters.join(" "));
            }
            Op::Splice | Op::FpToBits => return self.axiomatise(term, &sort),
            Op::FpMin | Op::FpMax | Op::FpToUbv(_) | Op::FpToSbv(_) => self.define_helper(term, &sort),
            _ if (Op::BvUaddo..=Op::BvCtz).contains(&op) => self.define_helper(term, &sort),
            _ => {}
        }
        if is_shared {
            let name = self.fresh_name(&format!("t{}", self.printer.abbreviations.len()));
            let _ = writeln!(self.out, "(define-fun {name} () {sort} {})", self.printer.term(term));
            self.printer.abbreviations.insert(term, name);
        }
    }

    /// Stands a constant in for an extension that no standard term expresses, and asserts what it is.
    fn axiomatise(&mut self, term: Term, sort: &str) {
        let terms = self.printer.terms;
        let name = self.fresh_name(&format!("t{}", self.printer.abbreviations.len()));
        let first = terms.args(term)[0];
        let args: Vec<String> = terms.args(term).iter().map(|&arg| self.printer.term(arg)).collect();
        let axiom = match (&args[..], terms.kind(terms.sort(first))) {
            ([target, start, source, from, length], SortKind::Array(index, _)) => {
                let (i, index) = (self.fresh_name("i"), self.printer.sort(index));
                format!(
                    "(forall (({i} {index})) (= (select {name} {i}) (ite (bvult (bvsub {i} {start}) {length}) \
                     (select {source} (bvadd (bvsub {i} {start}) {from})) (select {target} {i}))))"
                )
            }
            ([float], SortKind::Float(format)) => {
                let ones = BitVec::new(format.width(), 0).sub(&BitVec::new(format.width(), 1));
                let nan = self.printer.value(terms.sort(term), &Value::from(Float::from_bits(format, ones).to_bits()));
                let from_bits = self.printer.op(Op::FpFromBits(format));
                format!("(ite (fp.isNaN {float}) (= {name} {nan}) (= ({from_bits} {name}) {float}))")
            }
            _ => return,
        };
        let _ = writeln!(self.out, "(declare-const {name} {sort})\n(assert {axiom})");
        self.printer.abbreviations.insert(term, name);
    }

    /// Defines an extension as a function, once for each sort that it is used at.
    fn define_helper(&mut self, term: Term, sort: &str) {
        let terms = self.printer.terms;
        let (op, args) = (terms.op(term), terms.args(term));
        let last = args[args.len() - 1];
        let hint = format!("{op:?}_{}", terms.width(last)).to_lowercase().replace(['(', ')'], "");
        let Some(name) = self.introduce(Named::Helper(op, terms.sort(last)), &hint) else { return };
        let parameter = |(name, &arg)| format!("({name} {})", self.printer.sort(terms.sort(arg)));
        let parameters: String = ["a", "b"].into_iter().zip(args).map(parameter).collect();
        let body = match terms.kind(terms.sort(last)) {
            SortKind::Float(format) => total_float_body(op, &self.printer.op(op), &self.printer.op(Op::FpToFp(format))),
            _ => bit_vector_body(op, terms.width(last)),
        };
        let _ = writeln!(self.out, "(define-fun {name} ({parameters}) {sort} {body})");
    }
}

/// Settles the cases that the `standard` operator leaves open.
fn total_float_body(op: Op, standard: &str, to_float: &str) -> String {
    let (width, magnitude) = match op {
        Op::FpToUbv(width) => (width, width as usize),
        Op::FpToSbv(width) => (width, width as usize - 1),
        _ => {
            let wins = if op == Op::FpMin { "fp.isNegative" } else { "fp.isPositive" };
            return format!("(ite (and (fp.isZero a) (fp.isZero b)) (ite ({wins} a) a b) ({standard} a b))");
        }
    };
    let limit = format!("({to_float} RTP {}.0)", UBig::ONE << magnitude);
    let greatest = format!("(_ bv{} {width})", UBig::ones(magnitude));
    let floor = if op == Op::FpToUbv(width) { format!("({to_float} RTP 0.0)") } else { format!("(fp.neg {limit})") };
    format!(
        "(let ((r (fp.roundToIntegral a b))) (ite (fp.isNaN b) (_ bv0 {width}) (ite (fp.geq r {limit}) {greatest} \
         (ite (fp.leq r {floor}) (bvnot {greatest}) ({standard} a b)))))"
    )
}

fn bit_vector_body(op: Op, width: u32) -> String {
    let changes_when_widened = |op: &str, extend: &str, more: u32| {
        let widen = format!("(_ {extend}_extend {more})");
        format!("(distinct ({op} ({widen} a) ({widen} b)) ({widen} ({op} a b)))")
    };
    let zeros_before_first_one = |position: &dyn Fn(u32) -> u32| {
        let test = |n| format!("(ite (= ((_ extract {0} {0}) a) #b1) (_ bv{n} {width}) ", position(n));
        format!("{}(_ bv{width} {width}){}", (0..width).map(test).collect::<String>(), ")".repeat(width as usize))
    };
    match op {
        Op::BvUaddo => changes_when_widened("bvadd", "zero", 1),
        Op::BvSaddo => changes_when_widened("bvadd", "sign", 1),
        Op::BvUsubo => changes_when_widened("bvsub", "zero", 1),
        Op::BvSsubo => changes_when_widened("bvsub", "sign", 1),
        Op::BvUmulo => changes_when_widened("bvmul", "zero", width),
        Op::BvSmulo => changes_when_widened("bvmul", "sign", width),
        Op::BvClz => zeros_before_first_one(&|n| width - 1 - n),
        Op::BvCtz => zeros_before_first_one(&|n| n),
        _ => {
            let bit = |n| format!(" ((_ zero_extend {}) ((_ extract {n} {n}) a))", width - 1);
            format!("(bvadd (_ bv0 {width}){})", (0..width).map(bit).collect::<String>())
        }
    }
}
