//! Runs an SMT-LIB script, with no time for any search.

#![no_main]

use std::time::Duration;

use equiv_solver::smtlib::Session;

libfuzzer_sys::fuzz_target!(|input: &[u8]| equiv_fuzz::read(input, |text| {
    Session::new(Default::default(), Some(Duration::ZERO)).run(text.as_bytes(), std::io::sink()).unwrap();
}));
