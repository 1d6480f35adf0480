//! Values and counterexamples as source text.

mod c_test;
mod llvm;
mod rust;
mod rust_test;
mod story;
mod trace;

use equiv_c::Scene;
use equiv_check::Counterexample;
use equiv_ir::TypeId;
use equiv_ir::interp::Datum;

use crate::frontend::Item;
pub use rust::Rust;
use rust::Wrapper;

/// The language that values are written in.
#[derive(Clone, Debug)]
pub enum Notation {
    Rust,
    C(equiv_c::Notation),
    /// Memory is written as C, with no types known.
    Llvm(equiv_c::Notation),
}

/// A counterexample, ready to be written in one notation.
pub struct Writer<'a> {
    example: &'a Counterexample,
    /// The objects of the input, if it is written as C.
    scene: Option<Scene<'a>>,
    is_llvm: bool,
}

impl<'a> Writer<'a> {
    pub fn new(example: &'a Counterexample, notation: &'a Notation) -> Self {
        let scene = match notation {
            Notation::Rust => None,
            Notation::C(notation) | Notation::Llvm(notation) => Some(notation.scene(&example.module, &example.input)),
        };
        Self { example, scene, is_llvm: matches!(notation, Notation::Llvm(_)) }
    }

    pub fn value(&self, ty: TypeId, value: &Datum) -> String {
        self.wrapped(ty, value, &None)
    }

    fn wrapped(&self, ty: TypeId, value: &Datum, wrapper: &Wrapper) -> String {
        match &self.scene {
            Some(scene) if self.is_llvm => llvm::value(&self.example.module.types, scene, ty, value),
            Some(scene) => scene.value(ty, value),
            None => Rust { types: &self.example.module.types, exact: false }.wrapped(ty, value, wrapper),
        }
    }

    /// The extension and the text of a test that shows the difference, or why there can be none.
    /// `whole_files` says whether each side is one file, which the test can then hold.
    pub fn test(&self, items: &[Item; 2], whole_files: bool) -> Result<(&'static str, String), &'static str> {
        match &self.scene {
            Some(_) if self.is_llvm => Err("the code is LLVM IR"),
            Some(scene) => Ok(("c", c_test::program(self, scene, items)?)),
            None => Ok(("rs", rust_test::file(self.example, items, whole_files)?)),
        }
    }
}
