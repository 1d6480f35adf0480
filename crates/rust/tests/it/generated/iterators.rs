//! Chains of iterators.

use super::patterns::Binding;
use super::scope::{Generator, Need};
use super::types::{BYTE, SIZE, Shape, Type};

pub struct Chain {
    pub text: String,
    pub item: Type,
    is_reversible: bool,
    has_length: bool,
}

impl Generator {
    /// It may borrow any variable, so it belongs within [`Generator::frozen`].
    pub fn chain(&mut self) -> Chain {
        let source = self.source();
        (0..self.rng.u8(..3)).fold(source, |chain, _| self.adapted(chain))
    }

    fn source(&mut self) -> Chain {
        let (item, length) = (self.element_type(), self.rng.usize(2..4));
        let of = |shape| Type::Of(shape, vec![item.clone()]);
        let (text, has_length) = match self.rng.u8(..5) {
            0 | 1 if item != Type::Loud => {
                let (start, limit) = (self.rng.u8(..3), self.pick(&["..", "..="]));
                (format!("({start}{limit}({} & 7))", self.firm(&item)), limit == "..")
            }
            0..3 => (format!("{}.into_iter()", self.firm(&of(Shape::Vec))), true),
            3 => (format!("IntoIterator::into_iter({})", self.firm(&of(Shape::Array(length)))), true),
            _ => (format!("{}.iter().cloned()", self.firm(&of(Shape::Array(length)))), true),
        };
        Chain { text, item, is_reversible: true, has_length }
    }

    fn test_of(&mut self, item: &Type, binding: Binding) -> String {
        self.closure(item, binding, &Type::Bool, Need::Loose)
    }

    fn adapted(&mut self, Chain { text, item, is_reversible, has_length }: Chain) -> Chain {
        let (other, count, both) = (self.element_type(), self.rng.u8(..4), is_reversible && has_length);
        let (call, item, is_reversible, has_length) = match self.rng.u8(..14) {
            0 | 1 if is_reversible => ("rev()".into(), item, true, has_length),
            2 => (format!("filter({})", self.test_of(&item, Binding::Shared)), item, is_reversible, false),
            3 => ("enumerate()".into(), SIZE.with(item), both, has_length),
            4 => (format!("{}({count})", self.pick(&["skip", "take"])), item, both, has_length),
            5 => (format!("step_by({})", count + 1), item, both, has_length),
            6 => {
                let name = self.pick(&["take_while", "skip_while"]);
                (format!("{name}({})", self.test_of(&item, Binding::Shared)), item, false, false)
            }
            7 => {
                let second = self.source();
                let has_length = has_length && second.has_length;
                (format!("zip({})", second.text), item.with(second.item), is_reversible && has_length, has_length)
            }
            8 => (format!("chain({})", self.firm(&item.clone().option())), item, is_reversible, false),
            9 => {
                let name = self.pick(&["filter_map", "flat_map", "map_while"]);
                let step = self.closure(&item, Binding::Moved, &other.clone().option(), Need::Firm);
                (format!("{name}({step})"), other, is_reversible && name != "map_while", false)
            }
            10 => (self.pick(&["peekable()", "fuse()", "inspect(show)"]).into(), item, is_reversible, has_length),
            _ => {
                let step = self.closure(&item, Binding::Moved, &other, Need::Firm);
                (format!("map({step})"), other, is_reversible, has_length)
            }
        };
        Chain { text: format!("{text}.{call}"), item, is_reversible, has_length }
    }

    fn mapped_to(&mut self, chain: Chain, ty: &Type) -> String {
        if chain.item == *ty {
            return chain.text;
        }
        format!("{}.map({})", chain.text, self.closure(&chain.item, Binding::Moved, ty, Need::Firm))
    }

    /// A value that is made of a chain. These take rustc longest, so each uses up more of the fuel.
    pub fn consumed(&mut self, ty: &Type, need: Need) -> Option<String> {
        self.fuel = self.fuel.checked_sub(3)?;
        Some(self.frozen(|this| {
            let chain = this.chain();
            this.consumer(chain, ty, need)
        }))
    }

    fn consumer(&mut self, chain: Chain, ty: &Type, need: Need) -> String {
        let written = if need == Need::Given { String::new() } else { format!("::<{ty}>") };
        match (ty, self.rng.u8(..4)) {
            (Type::Int(_), 0) => format!("({}.count() as {ty})", chain.text),
            (Type::Int(_), 1 | 2) => {
                format!("{}.{}{written}()", self.mapped_to(chain, ty), self.pick(&["sum", "product"]))
            }
            (Type::Bool, 1..) => {
                format!("{}.{}({})", chain.text, self.pick(&["any", "all"]), self.test_of(&chain.item, Binding::Moved))
            }
            (Type::Of(Shape::Vec, parts), _) => format!("{}.collect{written}()", self.mapped_to(chain, &parts[0])),
            (Type::Of(Shape::Option, parts), choice) => {
                let (items, item) = (self.mapped_to(chain, &parts[0]), &parts[0]);
                match choice {
                    0 => format!("{items}.find({})", self.test_of(item, Binding::Shared)),
                    1 => {
                        let name = self.pick(&["min_by_key", "max_by_key"]);
                        format!("{items}.{name}({})", self.closure(item, Binding::Shared, &BYTE, Need::Loose))
                    }
                    _ => format!("{items}.{}", self.pick(&["next()", "last()", "nth(1)"])),
                }
            }
            _ => {
                let start = self.firm(ty);
                let step = self.frozen(|this| {
                    this.in_body(None, |this| {
                        let [total, item] = [ty, &chain.item].map(|ty| this.pattern(ty, Binding::Moved, true, false));
                        format!("|{total}, {item}| {}", this.given(ty))
                    })
                });
                format!("{}.fold({start}, {step})", chain.text)
            }
        }
    }
}
