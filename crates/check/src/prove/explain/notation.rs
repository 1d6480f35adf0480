//! Terms as people write them: infix, with a name for each large part.

use equiv_solver::{Op, Sort, Term, Terms, Value};
use rustc_hash::FxHashMap;

/// A part that is used twice gets a name from this length on, and any part from four times that.
const SHARED_LENGTH: usize = 16;
/// A list of formulas is cut to this many.
const MAX_LINES: usize = 24;

/// Writes terms, and remembers the names that it has given.
pub(crate) struct Notation<'a> {
    terms: &'a Terms,
    /// Whether arithmetic is written as the functions that it is taken for.
    is_abstract: bool,
    /// Each term's text, and whether that needs no brackets around it.
    texts: FxHashMap<Term, (String, bool)>,
    named: usize,
}

/// Bytes in a row that are read from one array.
pub(super) struct Load {
    pub array: Term,
    /// The pointer, or else the key of the first byte.
    pub base: Term,
    pub distance: u128,
}

impl Load {
    pub fn of(terms: &Terms, term: Term) -> Option<Self> {
        let (mut rest, mut arrays) = (term, Vec::new());
        while let (Op::Concat, &[high, low]) = (terms.op(rest), terms.args(rest)) {
            arrays.push(operands(terms, high, Op::Select)?[0]);
            rest = low;
        }
        let &[array, key] = operands(terms, rest, Op::Select)? else { return None };
        let (base, distance) = pointer(terms, key).unwrap_or((key, 0));
        (!arrays.is_empty() && arrays.iter().all(|&other| other == array)).then_some(Self { array, base, distance })
    }
}

fn operands(terms: &Terms, term: Term, op: Op) -> Option<&[Term]> {
    (terms.op(term) == op).then(|| terms.args(term))
}

/// The pointer whose object and offset make up a key, and the constant that is added to it.
fn pointer(terms: &Terms, key: Term) -> Option<(Term, u128)> {
    let &[object, offset] = operands(terms, key, Op::Concat)? else { return None };
    let whole = operands(terms, object, Op::Extract(63, 48))?[0];
    let (start, distance) = match operands(terms, offset, Op::BvAdd) {
        Some(&[start, distance]) => (start, terms.as_bv(distance)?.to_u128()),
        _ => (offset, 0),
    };
    let low = operands(terms, start, Op::ZeroExtend(16))?[0];
    // The rewriter moves an extraction into the bytes of a loaded pointer.
    (operands(terms, low, Op::Extract(47, 0)).is_none_or(|of| of[0] == whole)).then_some((whole, distance))
}

/// The operands that are shown.
pub(super) fn parts(terms: &Terms, term: Term) -> Vec<Term> {
    Load::of(terms, term).map_or_else(|| terms.args(term).to_vec(), |load| vec![load.array, load.base])
}

/// An operator's name as a function.
pub(super) fn function_name(terms: &Terms, op: Op) -> String {
    match op {
        Op::BvSaddo | Op::BvUaddo => "add_overflows".into(),
        Op::BvSsubo | Op::BvUsubo => "sub_overflows".into(),
        Op::BvSmulo | Op::BvUmulo => "mul_overflows".into(),
        Op::ZeroExtend(_) => "zext".into(),
        Op::SignExtend(_) => "sext".into(),
        Op::Extract(high, low) => format!("bits_{high}_{low}"),
        _ => terms.show_op(op).trim_start_matches("bv").trim_matches('|').into(),
    }
}

pub(super) fn value(terms: &Terms, sort: Sort, value: &Value) -> String {
    match value.as_bv().filter(|bits| bits.width() <= 128).map(|bits| bits.to_u128()) {
        Some(small @ ..=9999) => small.to_string(),
        Some(large) => format!("{large:#x}"),
        None => terms.show_value(sort, value),
    }
}

impl<'a> Notation<'a> {
    pub fn new(terms: &'a Terms, is_abstract: bool) -> Self {
        Self { terms, is_abstract, texts: FxHashMap::default(), named: 0 }
    }

    /// One line for each of the terms, with its label before it, after a line for each part that gets a name.
    pub fn lines(&mut self, labelled: &[(String, Term)]) -> Vec<String> {
        let (order, uses) = self.unseen(labelled.iter().map(|(_, term)| *term));
        let mut lines = Vec::new();
        for term in order {
            let (text, is_closed) = self.write(term);
            let (count, is_leaf) = (uses.get(&term).copied().unwrap_or(0), self.terms.args(term).is_empty());
            let is_named =
                !is_leaf && count > 0 && text.len() > if count > 1 { SHARED_LENGTH } else { 4 * SHARED_LENGTH };
            self.named += usize::from(is_named);
            lines.extend(is_named.then(|| format!("let t{} = {text}", self.named)));
            self.texts.insert(term, if is_named { (format!("t{}", self.named), true) } else { (text, is_closed) });
        }
        let mut own: Vec<String> =
            labelled.iter().map(|(label, term)| format!("{label}{}", self.texts[term].0)).collect();
        own.dedup();
        [cut(lines), cut(own)].concat()
    }

    pub fn formulas(&mut self, formulas: &[Term]) -> Vec<String> {
        self.lines(&formulas.iter().map(|&formula| (String::new(), formula)).collect::<Vec<_>>())
    }

    /// The parts that have no text yet, each after its own parts, and how often each is a part.
    fn unseen(&self, roots: impl DoubleEndedIterator<Item = Term>) -> (Vec<Term>, FxHashMap<Term, usize>) {
        let (mut order, mut uses, mut entered) = (Vec::new(), FxHashMap::default(), rustc_hash::FxHashSet::default());
        let mut pending: Vec<(Term, bool)> = roots.rev().map(|root| (root, false)).collect();
        while let Some((term, is_done)) = pending.pop() {
            if is_done {
                order.push(term);
            } else if !self.texts.contains_key(&term) && entered.insert(term) {
                pending.push((term, true));
                for part in parts(self.terms, term).into_iter().rev() {
                    *uses.entry(part).or_default() += 1;
                    pending.push((part, false));
                }
            }
        }
        (order, uses)
    }

    fn write(&self, term: Term) -> (String, bool) {
        let (terms, op) = (self.terms, self.terms.op(term));
        let open = |part: &Term| self.texts[part].0.clone();
        let closed = |part: &Term| if self.texts[part].1 { open(part) } else { format!("({})", open(part)) };
        let joined = |sign: &str| terms.args(term).iter().map(closed).collect::<Vec<_>>().join(&format!(" {sign} "));
        if let Some(Load { array, base, distance }) = Load::of(terms, term) {
            let at = if distance == 0 { open(&base) } else { format!("{} + {distance}", closed(&base)) };
            return (format!("load{}({}, {at})", terms.width(term), open(&array)), true);
        }
        match (op, terms.args(term)) {
            (_, []) if let Some(constant) = terms.value(term) => (value(terms, terms.sort(term), constant), true),
            (_, []) => (terms.name(term).map_or_else(|| terms.show(term), str::to_owned), true),
            (Op::Not, [inner]) if terms.op(*inner) == Op::Eq && !self.texts[inner].1 => {
                (open(inner).replacen(" = ", " ≠ ", 1), false)
            }
            (Op::Not, [inner]) => (format!("¬{}", closed(inner)), true),
            (Op::Or, [premise, then])
                if let Some([premise]) = operands(terms, *premise, Op::Not)
                    && self.texts.contains_key(premise) =>
            {
                (format!("{} → {}", closed(premise), closed(then)), false)
            }
            (Op::And, _) => (joined("∧"), false),
            (Op::Or, _) => (joined("∨"), false),
            (Op::Eq, [left, right]) => {
                let side = |part: &Term| if self.is_arithmetic(*part) { open(part) } else { closed(part) };
                (format!("{} = {}", side(left), side(right)), false)
            }
            (Op::Ite, [test, yes, no]) => (format!("if {} then {} else {}", open(test), closed(yes), open(no)), false),
            (Op::Select, [array, key]) => (format!("{}[{}]", closed(array), open(key)), true),
            (Op::Extract(high, low), [inner]) if !self.is_abstract => {
                (format!("{}[{high}:{low}]", closed(inner)), true)
            }
            _ if let Some(sign) = sign(op).filter(|_| !self.is_abstract) => (joined(sign), false),
            (_, args) => (
                format!("{}({})", function_name(terms, op), args.iter().map(open).collect::<Vec<_>>().join(", ")),
                true,
            ),
        }
    }

    /// Whether a term binds more tightly than `=`, and has no `=` in it.
    fn is_arithmetic(&self, term: Term) -> bool {
        let op = self.terms.op(term);
        sign(op).is_some() && !matches!(op, Op::BvUlt | Op::BvSlt) && !self.texts[&term].0.contains(" = ")
    }
}

pub(super) fn sign(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::BvAdd => "+",
        Op::BvSub => "-",
        Op::BvMul => "*",
        Op::BvUdiv => "/u",
        Op::BvSdiv => "/s",
        Op::BvUrem => "%u",
        Op::BvSrem => "%s",
        Op::BvAnd => "&",
        Op::BvOr => "|",
        Op::BvXor => "^",
        Op::BvShl => "<<",
        Op::BvLshr => ">>u",
        Op::BvAshr => ">>s",
        Op::BvUlt => "<u",
        Op::BvSlt => "<s",
        Op::Concat => "++",
        _ => return None,
    })
}

/// The first and the last lines of a long list.
fn cut(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MAX_LINES + 1 {
        let hidden = MAX_LINES / 2..lines.len() - MAX_LINES / 2;
        lines.splice(hidden.clone(), [format!("… {} more …", hidden.len())]);
    }
    lines
}
