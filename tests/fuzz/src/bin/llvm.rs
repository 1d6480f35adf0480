//! Parses LLVM IR, and lowers the last function: alone, and as a new version of the first.

#![no_main]

use equiv_fuzz::check_error;
use equiv_llvm::{Error, Role, Unit};

libfuzzer_sys::fuzz_target!(|input: &[u8]| equiv_fuzz::read(input, |text| {
    if let Err(error) = lower(text) {
        check_error(text, &error.message, error.range);
    }
}));

fn lower(text: &str) -> Result<(), Error> {
    let unit = Unit::parse("input.ll", text)?;
    let Some((first, last)) = unit.functions().first().zip(unit.functions().last()) else { return Ok(()) };
    let other = (&unit, first.name.as_str());
    for role in [Role::Compiled, Role::New { old: other }] {
        unit.lower(&last.name, role)?.module.verify().unwrap();
    }
    Ok(())
}
