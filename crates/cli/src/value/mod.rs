//! Values and counterexamples as source text.

mod c_test;
mod rust;
mod rust_test;
mod story;

use equiv_c::Scene;
use equiv_check::Counterexample;
use equiv_ir::TypeId;
use equiv_ir::interp::Datum;

use crate::frontend::Item;
use rust::{Rust, Wrapper};

/// The language that values are written in.
#[derive(Clone, Debug)]
pub enum Notation {
    Rust,
    C(equiv_c::Notation),
}

/// A counterexample, ready to be written in one notation.
pub struct Writer<'a> {
    example: &'a Counterexample,
    /// The objects of the input, if it is written as C.
    scene: Option<Scene<'a>>,
}

impl<'a> Writer<'a> {
    pub fn new(example: &'a Counterexample, notation: &'a Notation) -> Self {
        let scene = match notation {
            Notation::Rust => None,
            Notation::C(notation) => Some(notation.scene(&example.module, &example.input)),
        };
        Self { example, scene }
    }

    pub fn value(&self, ty: TypeId, value: &Datum) -> String {
        self.wrapped(ty, value, &None)
    }

    fn wrapped(&self, ty: TypeId, value: &Datum, wrapper: &Wrapper) -> String {
        match &self.scene {
            Some(scene) => scene.value(ty, value),
            None => Rust { types: &self.example.module.types, exact: false }.wrapped(ty, value, wrapper),
        }
    }

    /// The extension and the text of a test that shows the difference, or why there can be none.
    /// `whole_files` says whether each side is one file, which the test can then hold.
    pub fn test(&self, items: &[Item; 2], whole_files: bool) -> Result<(&'static str, String), &'static str> {
        match &self.scene {
            Some(scene) => Ok(("c", c_test::program(self, scene, items)?)),
            None => Ok(("rs", rust_test::file(self.example, items, whole_files)?)),
        }
    }
}
