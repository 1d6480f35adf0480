//! What lowering one function needs to know about the whole file.

mod effects;
mod sharing;

pub(crate) use effects::{Effects, Reach};
pub(crate) use sharing::Exposure;

use crate::tree::{GlobalId, Program};

pub(crate) struct Analysis {
    /// For each global.
    pub exposure: Vec<Exposure>,
    /// The private globals that a function whose address is taken may use.
    pub called_back: Vec<GlobalId>,
    /// For each function.
    effects: Vec<Effects>,
}

impl Analysis {
    pub fn of(program: &Program) -> Self {
        let mut analysis = Self { exposure: sharing::exposure(program), called_back: Vec::new(), effects: Vec::new() };
        analysis.summarise_functions(program);
        analysis.find_called_back(program);
        analysis
    }
}
