//! Statements: bindings, assignments, loops, jumps and closures that are kept in a variable.

use super::patterns::Binding;
use super::scope::{Generator, Need, Place};
use super::types::{Shape, Type};

impl Generator {
    /// Up to `most` statements, whose variables are left in scope.
    pub fn statements(&mut self, most: u32) -> String {
        let count = if self.fuel == 0 { 0 } else { self.rng.u32(..=most) };
        (0..count).map(|_| self.statement() + " ").collect()
    }

    pub fn statement(&mut self) -> String {
        self.fuel = self.fuel.saturating_sub(1);
        let found = match self.rng.u8(..24) {
            0..6 => Some(self.binding_statement()),
            6..10 => self.assignment(),
            10 | 11 => self.compound_assignment(),
            12 => self.exchange(),
            13 => {
                let (condition, then) = self.scoped(|this| (this.condition(), this.body()));
                Some(format!("if {condition} {then} else {}", self.body()))
            }
            14 => Some(self.matching(&Self::body)),
            15 | 16 => Some(self.loop_statement()),
            17 => self.conditional_jump(),
            18 => self.let_else(),
            19 | 20 => Some(self.stored_closure()),
            21 => Some(self.method_lookup()),
            _ => None,
        };
        found.unwrap_or_else(|| {
            let ty = self.any_type();
            let value = self.expression(&ty, Need::Loose);
            self.pick(&["show(&@);", "show(&@);", "@;", "let _ = @;", "drop(@);", "_ = @;"]).replace('@', &value)
        })
    }

    /// Prints the variables from this position on.
    pub fn shown(&self, first: usize) -> String {
        let variables = self.variables[first..].iter().filter(|it| it.is_alive && !it.is_hidden);
        variables.map(|it| format!("show(&{}); ", it.place.text)).collect()
    }

    /// A block without a value.
    fn body(&mut self) -> String {
        self.scoped(|this| {
            let first = this.variables.len().saturating_sub(1);
            this.context.depth += 1;
            let statements = this.statements(2);
            this.variables[first..].iter_mut().for_each(|it| it.is_used = true);
            format!("{{ {statements} mark({}); {} }}", this.number(), this.shown(first))
        })
    }

    fn binding_statement(&mut self) -> String {
        let (ty, name) = (self.any_type(), format!("v{}", self.number()));
        let (text, is_firm) = match self.rng.u8(..9) {
            0..3 => (format!("let mut {name} = {};", self.expression(&ty, Need::Loose)), false),
            3 | 4 => (format!("let mut {name}: {ty} = {};", self.given(&ty)), true),
            5 => {
                // The temporary lives as long as the reference.
                let (value, brief) = (self.firm(&ty), self.firm(&Type::Loud));
                self.declare(&format!("(*{name}.0)"), &ty, true, false);
                return format!("let {name} = (&same({value}), {brief}.name());");
            }
            6 => {
                let (condition, value) = self.scoped(|this| (this.condition(), this.given(&ty)));
                self.declare(&name, &ty, true, true);
                self.variables.last_mut().unwrap().is_alive = false;
                return format!("let mut {name}: {ty}; if {condition} {{ {name} = {value}; }}");
            }
            _ => {
                let subject = self.owned_subject();
                return format!("let {} = {};", self.pattern_for(&subject, false), subject.text);
            }
        };
        self.declare(&name, &ty, is_firm, true);
        text
    }

    fn value_for(&mut self, place: &Place) -> String {
        self.expression(&place.ty, if place.is_firm { Need::Given } else { Need::Loose })
    }

    fn assignment(&mut self) -> Option<String> {
        // A variable that may be empty is assigned too, though it is not read again.
        let movable = self.variables[self.context.first_movable..].iter();
        let emptied: Vec<Place> = movable
            .filter(|it| !it.is_alive && !it.is_hidden && it.place.is_mutable)
            .map(|it| it.place.clone())
            .collect();
        let place =
            if !emptied.is_empty() && self.one_in(3) { self.pick(&emptied) } else { self.place(Self::may_write)? };
        self.variables[place.variable].is_used = true;
        let is_whole = place.is_owned && place.text == self.variables[place.variable].place.text;
        let value = if is_whole { self.value_for(&place) } else { self.repeated(|this| this.value_for(&place)) };
        Some(format!("{} = {value};", place.text))
    }

    fn compound_assignment(&mut self) -> Option<String> {
        let place = self.place(|this, place| this.may_write(place) && matches!(place.ty, Type::Int(_)))?;
        let operator = self.pick(&["+", "+", "-", "*", "/", "%", "^", "|", "&", "<<", ">>"]);
        Some(format!("{} {operator}= {};", place.text, self.repeated(|this| this.expression(&place.ty, Need::Loose))))
    }

    /// A change to a place through a reference, or by destructuring.
    fn exchange(&mut self) -> Option<String> {
        let first = self.place(Self::may_write)?;
        let is_partner =
            |this: &Self, it: &Place| this.may_write(it) && it.ty == first.ty && it.variable != first.variable;
        let (text, second) = (&first.text, self.place(is_partner));
        let is_first = |place: &Place| place.variable == first.variable;
        Some(match (&first.ty, second) {
            (Type::Of(Shape::Vec, parts), _) if self.rng.bool() => {
                format!("{text}.push({});", self.hiding(is_first, |this| this.expression(&parts[0], Need::Loose)))
            }
            (Type::Of(Shape::Vec, _), _) => {
                format!("{text}.{};", self.pick(&["pop()", "truncate(1)", "clear()", "reverse()", "drain(..).next()"]))
            }
            (Type::Of(Shape::Option, _), _) if self.rng.bool() => format!("{text}.take();"),
            (_, Some(second)) => format!("std::mem::swap(&mut {text}, &mut {});", second.text),
            _ => {
                let other = self.any_type();
                let (value, unused) = self.repeated(|this| (this.value_for(&first), this.firm(&other)));
                format!("({text}, _) = ({value}, {unused});")
            }
        })
    }

    fn loop_statement(&mut self) -> String {
        let (label, counter) = (format!("'l{}", self.number()), format!("v{}", self.number()));
        let turn = |this: &mut Self| {
            this.context.jumps.extend([format!("break {label};"), format!("continue {label};")]);
            format!("{{ {} {} }}", this.conditional_jump().filter(|_| this.rng.bool()).unwrap_or_default(), this.body())
        };
        if self.fuel > 3 && self.one_in(2) {
            self.fuel -= 3;
            return self.frozen(|this| {
                let chain = this.chain();
                let pattern = this.pattern(&chain.item, Binding::Moved, true, false);
                format!("{label}: for {pattern} in {} {}", chain.text, turn(this))
            });
        }
        let (ty, turns) = (self.integer_type(), self.rng.u8(1..4));
        self.repeated(|this| {
            this.declare(&counter, &ty, false, false);
            if this.rng.bool() {
                return format!("{label}: for {counter} in 0..{turns} {}", turn(this));
            }
            let condition = this.frozen(|this| this.in_body(None, |this| this.given(&Type::Bool)));
            let header = format!("while {counter} < {turns} && {condition}");
            format!("let mut {counter} = 0; {label}: {header} {{ {counter} += 1; {} }}", turn(this))
        })
    }

    fn jump(&mut self) -> Option<String> {
        let jumps = self.context.jumps.clone();
        if !jumps.is_empty() {
            return Some(self.pick(&jumps));
        }
        let result = self.context.result.clone()?;
        Some(format!("return {};", self.given(&result)))
    }

    fn can_jump(&self) -> bool {
        self.context.result.is_some() || !self.context.jumps.is_empty()
    }

    fn conditional_jump(&mut self) -> Option<String> {
        self.can_jump().then_some(())?;
        self.scoped(|this| Some(format!("if {} {{ {} }}", this.condition(), this.jump()?)))
    }

    fn let_else(&mut self) -> Option<String> {
        self.can_jump().then_some(())?;
        let (subject, jump) = (self.owned_subject(), self.jump()?);
        Some(format!("let {} = {} else {{ {jump} }};", self.pattern_for(&subject, true), subject.text))
    }

    /// A closure that may change and consume what it captures, and its calls.
    fn stored_closure(&mut self) -> String {
        let (name, argument, result) = (format!("f{}", self.number()), self.any_type(), self.any_type());
        let (is_move, is_once, first_movable) = (self.one_in(3), self.one_in(2), self.context.first_movable);
        let cannot_capture =
            |place: &Place| is_move && !(place.is_owned && (place.ty.is_copy() || place.variable >= first_movable));
        let text = |this: &mut Self| {
            // A variable that may be empty cannot be captured.
            let emptied: Vec<usize> =
                this.variables.iter().filter(|it| !it.is_alive).map(|it| it.place.variable).collect();
            let body = |this: &mut Self| {
                let pattern = this.pattern(&argument, Binding::Moved, true, false);
                format!("|{pattern}: {argument}| -> {result} {}", this.block(&result, Need::Given))
            };
            this.hiding(
                |it| cannot_capture(it) || emptied.contains(&it.variable),
                |this| this.in_body(Some(&result), body),
            )
        };
        let were_used: Vec<bool> = self.variables.iter_mut().map(|it| std::mem::take(&mut it.is_used)).collect();
        let text = if is_once { text(self) } else { self.repeated(text) };
        for (variable, was_used) in self.variables.iter_mut().zip(were_used) {
            variable.is_alive &= !is_move || !variable.is_used || variable.is_hidden || variable.place.ty.is_copy();
            variable.is_used |= was_used;
        }
        let call =
            |this: &mut Self| format!("if {} {{ show(&{name}({})); }}", this.given(&Type::Bool), this.given(&argument));
        let calls = |this: &mut Self| (0..if is_once { 1 } else { 2 }).map(|_| call(this)).collect::<String>();
        let calls = self.hiding(|place| place.is_mutable || !place.ty.is_copy(), calls);
        format!("let mut {name} = {} {text}; {calls}", if is_move { "move" } else { "" })
    }
}
