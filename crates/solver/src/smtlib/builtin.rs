//! The literals and symbols of SMT-LIB's theories, in terms of the solver's own operators.

use dashu_int::UBig;

use super::read::Expr;
use super::scope::{Meaning, Name, Scope};
use super::sorts::{checked_width, float_format};
use super::{Failure, index, symbol};
use crate::print::PLAIN_OPS;
use crate::{BitVec, Float, FloatFormat, Op, Rational, RoundingMode, Sort, SortKind, Term};

/// A `distinct` of more terms would expand to too many pairs.
const MAX_DISTINCT: usize = 2048;

fn digits(text: &str, radix: u32) -> Option<UBig> {
    text.chars().all(|c| c.is_digit(radix)).then(|| UBig::from_str_radix(text, radix).ok())?
}

/// A comparison as an operator, whether its arguments are swapped, and whether its result is negated.
fn comparison(name: &str) -> Option<(Op, bool, bool)> {
    Some(match name {
        "=" => (Op::Eq, false, false),
        "<=" => (Op::Le, false, false),
        ">=" => (Op::Le, true, false),
        "<" => (Op::Le, true, true),
        ">" => (Op::Le, false, true),
        "bvugt" => (Op::BvUlt, true, false),
        "bvule" => (Op::BvUlt, true, true),
        "bvuge" => (Op::BvUlt, false, true),
        "bvsgt" => (Op::BvSlt, true, false),
        "bvsle" => (Op::BvSlt, true, true),
        "bvsge" => (Op::BvSlt, false, true),
        "fp.eq" => (Op::FpEq, false, false),
        "fp.lt" => (Op::FpLt, false, false),
        "fp.gt" => (Op::FpLt, true, false),
        "fp.leq" => (Op::FpLe, false, false),
        "fp.geq" => (Op::FpLe, true, false),
        _ => return None,
    })
}

fn rounding_mode(name: &str) -> Option<RoundingMode> {
    Some(match name {
        "RNE" | "roundNearestTiesToEven" => RoundingMode::NearestEven,
        "RNA" | "roundNearestTiesToAway" => RoundingMode::NearestAway,
        "RTP" | "roundTowardPositive" => RoundingMode::TowardPositive,
        "RTN" | "roundTowardNegative" => RoundingMode::TowardNegative,
        "RTZ" | "roundTowardZero" => RoundingMode::TowardZero,
        _ => return None,
    })
}

impl Scope {
    pub fn literal(&mut self, text: &str) -> Result<Term, Failure> {
        let malformed = || format!("expected a term, found {text:.60}");
        for (prefix, bits) in [("#b", 1), ("#x", 4)] {
            if let Some(rest) = text.strip_prefix(prefix) {
                let value = digits(rest, 1 << bits).ok_or_else(malformed)?;
                return Ok(self.terms.bv_const(BitVec::from_big(checked_width(rest.len() as u64 * bits)?, value)));
            }
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let numerator = digits(&format!("{whole}{fraction}"), 10).ok_or_else(malformed)?;
        let sort = if text.contains('.') { Sort::REAL } else { self.numeral_sort };
        Ok(self.terms.number(sort, Rational::from_big(numerator.into(), UBig::from(10u8).pow(fraction.len()))))
    }

    pub fn builtin(&mut self, name: &str, args: &mut [Term]) -> Result<Term, Failure> {
        self.promote(name, args);
        let args = &*args;
        let all = |test: &dyn Fn(Sort) -> bool| args.iter().all(|&arg| test(self.terms.sort(arg)));
        let (are_numbers, are_alike) = (all(&Sort::is_number), all(&|sort| sort == self.terms.sort(args[0])));
        match (name, args) {
            ("and", _) => self.make(Op::And, args),
            ("or", _) => self.make(Op::Or, args),
            ("not", _) => self.make(Op::Not, args),
            ("true" | "false", []) => Ok(self.terms.bool(name == "true")),
            (_, [_, _, ..]) if let Some(relation) = comparison(name) => self.chain(relation, args),
            (_, []) if let Some(mode) = rounding_mode(name) => Ok(self.terms.rounding_mode(mode)),
            (_, []) if name.starts_with('-') && name[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                self.literal(&name[1..]).map(|magnitude| self.terms.neg(magnitude))
            }
            ("=>" | "implies", &[ref premises @ .., conclusion]) if !premises.is_empty() => {
                let premises = premises.iter().map(|&premise| self.make(Op::Not, &[premise]));
                let disjuncts = premises.chain([Ok(conclusion)]).collect::<Result<Vec<_>, _>>()?;
                self.make(Op::Or, &disjuncts)
            }
            ("xor", [_, ..]) if all(&|sort| sort == Sort::BOOL) => {
                Ok(args.iter().fold(Term::FALSE, |a, &b| self.terms.ne(a, b)))
            }
            ("distinct", _) if args.len() > MAX_DISTINCT => {
                Err(format!("distinct takes at most {MAX_DISTINCT} arguments"))
            }
            ("distinct", [_, ..]) if are_alike => Ok(self.terms.distinct(args)),
            ("-", &[only]) if are_numbers => Ok(self.terms.neg(only)),
            ("-", &[first, ref rest @ ..]) if are_numbers => {
                let parts: Vec<Term> = [first].into_iter().chain(rest.iter().map(|&arg| self.terms.neg(arg))).collect();
                self.make(Op::Add, &parts)
            }
            ("abs", &[a]) if are_numbers => {
                let negated = self.terms.neg(a);
                let is_positive = self.terms.le(negated, a);
                Ok(self.terms.ite(is_positive, a, negated))
            }
            ("to_real", &[a]) => self.coerce(a, Sort::REAL),
            ("is_int", &[a]) => {
                let floor = self.make(Op::ToInt, &[a])?;
                self.coerce(floor, Sort::REAL).map(|floor| self.terms.eq(floor, a))
            }
            ("fp.min", &[a, b]) => self.extremum(Op::FpMin, a, b),
            ("fp.max", &[a, b]) => self.extremum(Op::FpMax, a, b),
            ("fp", &[sign, exponent, fraction]) => {
                let format = float_format(self.terms.width(exponent), self.terms.width(fraction) + 1)?;
                let bits = self.fold(Op::Concat, &[sign, exponent, fraction])?;
                self.make(Op::FpFromBits(format), &[bits])
            }
            _ => match PLAIN_OPS.iter().find(|entry| entry.0 == name).map(|entry| entry.1) {
                Some(
                    op @ (Op::Mul
                    | Op::Div
                    | Op::IntDiv
                    | Op::Concat
                    | Op::BvAnd
                    | Op::BvOr
                    | Op::BvXor
                    | Op::BvAdd
                    | Op::BvSub
                    | Op::BvMul),
                ) if !args.is_empty() => self.fold(op, args),
                Some(op) => self.make(op, args),
                None => self.derived_bit_vector(name, args),
            },
        }
    }

    /// Lets integers stand for reals, as other solvers do.
    fn promote(&mut self, name: &str, args: &mut [Term]) {
        match name {
            "select" | "store" if let Some(&array) = args.first() => {
                let parts = self.terms.array_parts(self.terms.sort(array));
                self.promote_to(args, |_, at| parts.map(|(index, element)| if at == 1 { index } else { element }));
            }
            _ if matches!(name, "/" | "to_int" | "is_int")
                || args.iter().any(|&arg| self.terms.sort(arg) == Sort::REAL) =>
            {
                self.promote_to(args, |_, _| Some(Sort::REAL));
            }
            _ => {}
        }
    }

    fn fold(&mut self, op: Op, args: &[Term]) -> Result<Term, Failure> {
        if op == Op::Concat {
            checked_width(args.iter().map(|&arg| u64::from(self.terms.width(arg))).sum())?;
        }
        args[1..].iter().try_fold(args[0], |left, &right| self.make(op, &[left, right]))
    }

    fn chain(&mut self, (op, swapped, negated): (Op, bool, bool), args: &[Term]) -> Result<Term, Failure> {
        let mut link = |pair: &[Term]| {
            let holds = self.make(op, &if swapped { [pair[1], pair[0]] } else { [pair[0], pair[1]] })?;
            Ok(if negated { self.terms.not(holds) } else { holds })
        };
        if args.len() == 2 {
            return link(args);
        }
        let links = args.windows(2).map(link).collect::<Result<Vec<_>, Failure>>()?;
        Ok(self.terms.and_all(&links))
    }

    fn derived_bit_vector(&mut self, name: &str, args: &[Term]) -> Result<Term, Failure> {
        let mut inverted = |op| self.make(op, args).map(|result| self.terms.bv_not(result));
        match (name, args) {
            ("bvnand", _) => inverted(Op::BvAnd),
            ("bvnor", _) => inverted(Op::BvOr),
            ("bvxnor", _) => inverted(Op::BvXor),
            ("ubv_to_int" | "bv2int", _) => self.make(Op::BvToNat, args),
            ("bvcomp", [_, _]) => {
                let (same, one, zero) = (self.make(Op::Eq, args)?, self.terms.bv(1, 1), self.terms.bv(1, 0));
                Ok(self.terms.ite(same, one, zero))
            }
            ("bvnego", &[a]) => {
                let zero = self.make(Op::BvXor, &[a, a])?;
                self.make(Op::BvSsubo, &[zero, a])
            }
            ("bvsdivo", &[a, b]) => {
                let (is_least, flipped, zero) = (
                    self.derived_bit_vector("bvnego", &[a])?,
                    self.make(Op::BvNot, &[b])?,
                    self.make(Op::BvXor, &[a, a])?,
                );
                self.make(Op::Eq, &[flipped, zero]).map(|is_minus_one| self.terms.and(is_least, is_minus_one))
            }
            (_, []) => Err(format!("unknown constant {name:.60}")),
            _ => {
                let sorts: Vec<String> =
                    args.iter().take(8).map(|&arg| self.terms.show_sort(self.terms.sort(arg))).collect();
                Err(format!("no function {name:.60} takes arguments of sorts ({})", sorts.join(" ")))
            }
        }
    }

    /// Applies `(_ name indices...)`.
    pub fn indexed(&mut self, head: Expr, args: &mut [Term]) -> Result<Term, Failure> {
        let unknown = || format!("no function {} takes these {} arguments", head.excerpt(), args.len());
        let mut items = head.items().skip(1);
        let name = items.next().ok_or_else(unknown)?.text();
        if let ("is", Some(constructor), &[value]) = (name, items.clone().next(), &*args) {
            let Some(&Meaning::Constructor(family, number)) = self.lookup(Name::Term(symbol(constructor)?)) else {
                return Err(unknown());
            };
            return self.make(Op::Is(self.constructor_at(family, number, self.terms.sort(value))?), args);
        }
        let width = args.last().map_or(0, |&arg| self.terms.width(arg));
        let is_bit_vector =
            args.last().is_some_and(|&arg| matches!(self.terms.kind(self.terms.sort(arg)), SortKind::BitVec(_)));
        let widened = |more: u32| checked_width(u64::from(width) + u64::from(more)).map(|_| more);
        match (name, &items.map(index).collect::<Result<Vec<_>, _>>()?[..], &*args) {
            ("extract", &[high, low], _) => self.make(Op::Extract(high, low), args),
            ("zero_extend", &[more], _) => self.make(Op::ZeroExtend(widened(more)?), args),
            ("sign_extend", &[more], _) => self.make(Op::SignExtend(widened(more)?), args),
            ("repeat", &[times], &[a]) if is_bit_vector => {
                checked_width(u64::from(width) * u64::from(times))?;
                self.fold(Op::Concat, &vec![a; times as usize])
            }
            ("rotate_left", &[amount], &[a]) if is_bit_vector => Ok(self.terms.rotate_left(a, amount)),
            ("rotate_right", &[amount], &[a]) if is_bit_vector => Ok(self.terms.rotate_left(a, width - amount % width)),
            ("int2bv" | "int_to_bv", &[width], _) => self.make(Op::IntToBv(checked_width(width.into())?), args),
            ("divisible", &[divisor @ 1..=u32::MAX], &[a]) => {
                let (divisor, zero) = (self.terms.int(divisor.into()), self.terms.int(0));
                self.make(Op::Mod, &[a, divisor]).map(|remainder| self.terms.eq(remainder, zero))
            }
            ("to_fp", &[exponent, significand], _) => self.convert_to_float(float_format(exponent, significand)?, args),
            ("to_fp_unsigned", &[exponent, significand], _) => {
                self.make(Op::FpFromUnsigned(float_format(exponent, significand)?), args)
            }
            ("fp.to_ubv" | "fp.to_sbv", &[width], &[mode, a]) => {
                self.convert_to_bit_vector(checked_width(width.into())?, name == "fp.to_sbv", mode, a)
            }
            ("+oo" | "-oo" | "+zero" | "-zero" | "NaN", &[exponent, significand], []) => {
                Ok(self.special_float(name, float_format(exponent, significand)?))
            }
            (_, &[width], []) if let Some(value) = name.strip_prefix("bv").and_then(|rest| digits(rest, 10)) => {
                Ok(self.terms.bv_const(BitVec::from_big(checked_width(width.into())?, value)))
            }
            _ => Err(unknown()),
        }
    }

    fn special_float(&mut self, name: &str, format: FloatFormat) -> Term {
        let exponent = if name.ends_with("zero") { UBig::ZERO } else { UBig::ones(format.exponent as usize) };
        let sign = UBig::from(name.starts_with('-')) << format.exponent as usize;
        let bits = (sign | exponent) << (format.significand as usize - 1) | UBig::from(name == "NaN");
        self.terms.float(Float::from_bits(format, BitVec::from_big(format.width(), bits)))
    }

    fn convert_to_float(&mut self, format: FloatFormat, args: &mut [Term]) -> Result<Term, Failure> {
        self.promote_to(args, |_, _| Some(Sort::REAL));
        let op = match args.get(1).map(|&arg| self.terms.kind(self.terms.sort(arg))) {
            None => Op::FpFromBits(format),
            Some(SortKind::Real) => Op::FpFromReal(format),
            Some(SortKind::BitVec(_)) => Op::FpFromSigned(format),
            Some(_) => Op::FpToFp(format),
        };
        self.make(op, args)
    }

    /// An application of the function that stands for what SMT-LIB leaves open about `op`.
    fn choice(&mut self, op: Op, args: [Term; 2], result: Sort) -> Term {
        let sorts = args.map(|arg| self.terms.sort(arg));
        let function =
            *self.choices.entry((op, sorts[1])).or_insert_with(|| self.terms.function("unspecified", &sorts, result));
        self.terms.apply(function, &args)
    }

    /// Of two zeros, either may be the minimum or maximum.
    fn extremum(&mut self, op: Op, a: Term, b: Term) -> Result<Term, Failure> {
        let total = self.make(op, &[a, b])?;
        let takes_first = self.choice(op, [a, b], Sort::BOOL);
        let terms = &mut self.terms;
        let zeros = [a, b].map(|arg| terms.make(Op::FpIsZero, &[arg]));
        let (are_zeros, either) = (terms.and_all(&zeros), terms.ite(takes_first, a, b));
        Ok(terms.ite(are_zeros, either, total))
    }

    /// A float that is out of range may give any bit-vector. It is in range if two more bits make no difference.
    fn convert_to_bit_vector(&mut self, width: u32, signed: bool, mode: Term, a: Term) -> Result<Term, Failure> {
        let wide = self.make(Op::FpToSbv(width + 2), &[mode, a])?;
        let narrow = self.terms.resize(wide, width, signed);
        let anything = self.choice(
            if signed { Op::FpToSbv(width) } else { Op::FpToUbv(width) },
            [mode, a],
            self.terms.sort(narrow),
        );
        let terms = &mut self.terms;
        let (restored, is_nan) = (terms.resize(narrow, width + 2, signed), terms.make(Op::FpIsNan, &[a]));
        let overflows = terms.ne(restored, wide);
        let is_unspecified = terms.or(is_nan, overflows);
        Ok(terms.ite(is_unspecified, anything, narrow))
    }
}
