//! The attributes of a value: those that make it poison, and those that make a run undefined.

use equiv_ir::{Binary, Compare, FaultKind, Op, Value};

use super::lanes::{Lane, Lanes, lane_types};
use super::{Flow, Frame, unsupported};
use crate::ast::{Attribute, Attributes, Type};

/// Attributes and flags that say nothing about the value itself: linkage, the ABI, fast-math flags, and the promises
/// that are checked elsewhere.
const IRRELEVANT: &str = "zeroext signext noext inreg byval sret byref elementtype nest immarg alignstack allocalign \
    allocptr swiftself swiftasync noalias nocapture captures nofree readonly readnone writeonly writable returned \
    initializes dead_on_unwind dead_on_return noundef tail volatile mustprogress fast nnan ninf nsz arcp contract afn \
    reassoc private internal external available_externally linkonce linkonce_odr weak weak_odr extern_weak dso_local \
    dso_preemptable default hidden protected dllimport dllexport cc";

/// The names of the classes in `nofpclass`, each with its mask.
const FLOAT_CLASSES: [(&str, u64); 16] = [
    ("snan", 1),
    ("qnan", 2),
    ("nan", 3),
    ("ninf", 4),
    ("nnorm", 8),
    ("nsub", 16),
    ("nzero", 32),
    ("pzero", 64),
    ("psub", 128),
    ("pnorm", 256),
    ("pinf", 512),
    ("inf", 516),
    ("norm", 264),
    ("sub", 144),
    ("zero", 96),
    ("all", 1023),
];

impl Frame<'_, '_> {
    /// Applies a value's attributes. `what` names the value in messages.
    pub(super) fn constrain(&mut self, ty: &Type, lanes: Lanes, attributes: &Attributes, what: &str) -> Flow<Lanes> {
        let constrain = |(ty, mut lane): (&Type, Lane)| {
            for attribute in &attributes.0 {
                let is_broken = self.breaks_attribute(attribute, ty, lane.value)?;
                lane = if is_broken == self.no { lane } else { self.poison_if(lane, is_broken) };
            }
            if attributes.forbid_poison() {
                let value = self.defined(lane, what);
                attributes.0.iter().for_each(|attribute| {
                    self.check_dereferenceable(attribute, value, attributes.has("writable"), what)
                });
                lane = self.plain(value);
            }
            Ok(lane)
        };
        lane_types(ty)?.into_iter().zip(lanes).map(constrain).collect()
    }

    pub(super) fn breaks_attribute(&mut self, attribute: &Attribute, ty: &Type, value: Value) -> Flow<Value> {
        Ok(match (attribute.name.as_str(), ty) {
            ("nonnull", Type::Ptr) => self.is_null(value),
            ("align" | "pointer-align", Type::Ptr) if attribute.number() <= 1 => self.no,
            ("align" | "pointer-align", Type::Ptr) => {
                let (offset, low_bits) =
                    (self.emit(Op::PtrOffset, &[value], &Type::Int(64)), self.size(attribute.number() - 1));
                let excess = self.binary(Binary::And, offset, low_bits);
                self.compare_with(Compare::Ne, excess, 0)
            }
            // Each range runs from its first number up to, but not including, its second, and may wrap.
            ("range", Type::Int(_)) => attribute.numbers.chunks_exact(2).fold(self.yes, |outside, range| {
                let low = self.like(value, range[0]);
                let past_low = self.binary(Binary::Sub, value, low);
                let inside = self.compare_with(Compare::Ult, past_low, range[1].wrapping_sub(range[0]));
                self.unless(outside, inside)
            }),
            ("nofpclass", Type::Float | Type::Double) => {
                let named = FLOAT_CLASSES.iter().filter(|(name, _)| attribute.words.iter().any(|word| word == name));
                self.is_in_class(value, named.fold(attribute.number(), |mask, (_, class)| mask | class))
            }
            ("dereferenceable" | "dereferenceable_or_null", Type::Ptr) => self.no,
            (name, _)
                if name.starts_with(['"', '!'])
                    || name.ends_with("cc")
                    || IRRELEVANT.split(' ').any(|known| known == name) =>
            {
                self.no
            }
            (name, _) => return unsupported(format!("the attribute `{name}` on `{ty}`")),
        })
    }

    pub(super) fn is_null(&mut self, pointer: Value) -> Value {
        let null = self.like(pointer, 0);
        self.test(Op::PtrEqual, &[pointer, null])
    }

    pub(super) fn check_dereferenceable(&mut self, attribute: &Attribute, pointer: Value, write: bool, what: &str) {
        if !attribute.name.starts_with("dereferenceable") || attribute.number() == 0 {
            return;
        }
        let size = self.size(attribute.number());
        let accessible = self.test(Op::Accessible { align: 1, write }, &[pointer, size]);
        let is_excused = if attribute.name.ends_with("null") { self.is_null(pointer) } else { self.no };
        let holds = self.or(accessible, is_excused);
        self.builder.check(
            holds,
            FaultKind::Undefined,
            format!("{what} is not `dereferenceable({})`", attribute.number()),
        );
    }
}
