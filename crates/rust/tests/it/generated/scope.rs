//! What a piece of generated code may use. The rules here are stricter than the borrow checker's, and so keep to them.
//!
//! Code is generated in the order in which it runs, so that a variable is known to be gone after a move on any path.

use super::types::{Shape, Type};

/// How much of its type an expression must tell by itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// All of it, as a receiver must.
    Firm,
    /// All but the types of numbers, which later code decides, or which fall back to `i32` and `f64`.
    Loose,
    /// None: the context gives it.
    Given,
}

#[derive(Clone)]
pub struct Place {
    /// The position of its variable.
    pub variable: usize,
    pub text: String,
    pub ty: Type,
    pub is_firm: bool,
    pub is_mutable: bool,
    /// Whether its value may be moved out, as far as the place itself is concerned.
    pub is_owned: bool,
}

pub struct Variable {
    pub place: Place,
    pub is_alive: bool,
    pub is_hidden: bool,
    pub is_used: bool,
}

/// What depends on where the code stands.
#[derive(Clone, Default)]
pub struct Context {
    /// The variables before these positions may not be moved, and may not be written.
    pub first_movable: usize,
    pub first_writable: usize,
    /// What `return` takes, if it may be used.
    pub result: Option<Type>,
    /// The statements that leave a loop or a block.
    pub jumps: Vec<String>,
    pub depth: u32,
}

pub struct Generator {
    pub rng: fastrand::Rng,
    pub edition: u16,
    pub variables: Vec<Variable>,
    pub context: Context,
    /// Whether `T` is in scope.
    pub is_generic: bool,
    /// How many more expressions may be other than a leaf.
    pub fuel: u32,
    names: u32,
}

impl Generator {
    pub fn new(seed: u64, edition: u16) -> Generator {
        let (variables, context) = Default::default();
        Generator {
            rng: fastrand::Rng::with_seed(seed),
            edition,
            variables,
            context,
            is_generic: false,
            fuel: 0,
            names: 9,
        }
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn number(&mut self) -> u32 {
        self.names += 1;
        self.names
    }

    pub fn declare(&mut self, text: &str, ty: &Type, is_firm: bool, is_mutable: bool) {
        let (variable, is_owned) = (self.variables.len(), !text.contains('*'));
        let place = Place { variable, text: text.into(), ty: ty.clone(), is_firm, is_mutable, is_owned };
        self.variables.push(Variable { place, is_alive: true, is_hidden: false, is_used: false });
    }

    /// The variables that may be read, and their parts.
    pub fn places(&self) -> Vec<Place> {
        let usable = self.variables.iter().filter(|it| it.is_alive && !it.is_hidden);
        let (mut places, mut next): (Vec<Place>, _) = (usable.map(|it| it.place.clone()).collect(), 0);
        while let Some(whole) = places.get(next).cloned() {
            next += 1;
            let Type::Of(shape, parts) = &whole.ty else { continue };
            let (text, may_move) = (&whole.text, !matches!(shape, Shape::Guard | Shape::Array(_)));
            let texts = match shape {
                Shape::Tuple => vec![format!("{text}.0"), format!("{text}.1")],
                Shape::Pair => vec![format!("{text}.a"), format!("{text}.b")],
                Shape::Guard => vec![format!("{text}.0")],
                Shape::Array(length) => vec![format!("{text}[{}]", length - 1)],
                Shape::Box => vec![format!("(*{text})")],
                _ => Vec::new(),
            };
            let is_owned = whole.is_owned && may_move;
            let part = |(text, ty): (String, &Type)| Place { text, ty: ty.clone(), is_owned, ..whole.clone() };
            places.extend(texts.into_iter().zip(parts).map(part));
        }
        places
    }

    /// A place that passes `test`, most likely a recent one.
    pub fn place(&mut self, test: impl Fn(&Generator, &Place) -> bool) -> Option<Place> {
        let mut places = self.places();
        places.retain(|place| test(self, place));
        places.sort_by_key(|place| place.variable);
        let last = places.len().checked_sub(1)?;
        let place = places.swap_remove(self.rng.usize(..=last).max(self.rng.usize(..=last)));
        self.variables[place.variable].is_used = true;
        Some(place)
    }

    pub fn may_write(&self, place: &Place) -> bool {
        place.is_mutable && place.variable >= self.context.first_writable
    }

    /// Copies or moves from a place of this type.
    pub fn take(&mut self, ty: &Type, need: Need) -> Option<String> {
        let place = self.place(|this, place| {
            let may_move = place.is_owned && place.variable >= this.context.first_movable;
            place.ty == *ty && (place.is_firm || need != Need::Firm) && (ty.is_copy() || may_move)
        })?;
        self.variables[place.variable].is_alive &= ty.is_copy();
        Some(place.text)
    }

    /// Runs `generate`, and then forgets what it declared and what it did to the context.
    pub fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let (count, context) = (self.variables.len(), self.context.clone());
        let result = generate(self);
        self.variables.truncate(count);
        self.context = context;
        result
    }

    /// For code that may run more than once.
    pub fn repeated<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.context.first_movable = this.variables.len();
            generate(this)
        })
    }

    /// For code that runs while any of the variables so far may be borrowed.
    pub fn frozen<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.repeated(|this| {
            this.context.first_writable = this.variables.len();
            generate(this)
        })
    }

    pub fn hiding<T>(&mut self, hides: impl Fn(&Place) -> bool, generate: impl FnOnce(&mut Self) -> T) -> T {
        let before: Vec<bool> = self.variables.iter().map(|it| it.is_hidden).collect();
        self.variables.iter_mut().for_each(|it| it.is_hidden |= hides(&it.place));
        let result = generate(self);
        self.variables.iter_mut().zip(before).for_each(|(it, was_hidden)| it.is_hidden = was_hidden);
        result
    }

    /// For the body of a function or a closure.
    pub fn in_body<T>(&mut self, result: Option<&Type>, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            (this.context.result, this.context.jumps) = (result.cloned(), Vec::new());
            generate(this)
        })
    }
}
