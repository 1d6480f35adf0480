//! Tests of the solver through its public interface.

mod brute_force;
mod formulas;
mod hard;
mod planted;
mod printing;
mod sessions;
mod values;

use equiv_solver::Options;
use equiv_solver::smtlib::Session;

/// What a session answers to `script`.
fn run(script: &str, options: Options) -> String {
    let mut output = Vec::new();
    Session::new(options, None).run(script.as_bytes(), &mut output).expect("memory can be read and written");
    String::from_utf8(output).expect("answers are text")
}
