//! An input on which the two versions were run and behaved differently.

use equiv_ir::interp::{Datum, Event, Input, Origin, Outcome, Pointer};
use equiv_ir::{Module, Semantics, Signature, Type};

use crate::Location;

/// An input on which the two versions differ, with what each does on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The types, globals, externs and sources that the ids here refer to. It has no functions.
    pub module: Module,
    /// The parameters that the arguments are for, and the type of the results.
    pub signature: Signature,
    /// The input. It holds only what one of the runs used. Where one side lacks a global, it holds what earlier calls
    /// can leave in the globals, and the rest of them have their initial values.
    pub input: Input,
    /// Whether each side's globals hold their own initial values, which `input` then leaves out.
    pub first_call: bool,
    /// The build in which they differ.
    pub semantics: Semantics,
    /// Whether other builds were checked too, and the two agree on this input in each.
    pub other_profiles_agree: bool,
    /// What OLD does.
    pub old: Behaviour,
    /// What NEW does.
    pub new: Behaviour,
    /// The first thing that differs.
    pub difference: Difference,
    /// What the two leave differently: at the end, or at the event that is the difference.
    pub state: Vec<Leftover>,
}

/// What one version does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Behaviour {
    /// How it ends. It is out of budget only where the difference is an event before that.
    pub outcome: Outcome,
    /// Where it ends.
    pub location: Option<Location>,
    /// The calls that it makes and the text that it prints.
    pub events: Vec<Event>,
}

/// How two runs differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Difference {
    /// In the event at this position, which one of them may lack.
    Event(usize),
    /// In whether they return, panic, finish or are defined.
    Outcome,
    /// In the value returned, or in where a returned reference leads.
    Result,
    /// Only in what they leave behind.
    State,
}

/// Something that the two runs leave differently.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leftover {
    /// Where it is.
    pub spot: Spot,
    /// Its type. Memory has none, so there it is the type that was read or stored.
    pub ty: Type,
    /// What OLD leaves; junk if that is undefined.
    pub old: Datum,
    /// What NEW leaves; junk if that is undefined.
    pub new: Datum,
}

/// A part of the state that the caller can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spot {
    /// What a reference refers to, or a value global.
    Cell(Origin),
    /// A scalar in memory.
    Memory(Pointer),
    /// Whether an object has been freed, as a condition.
    Freed(u16),
    /// The size of an object that the run has allocated.
    Size(u16),
}
