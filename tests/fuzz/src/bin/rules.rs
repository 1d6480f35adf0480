//! Parses optimisation rules.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| equiv_fuzz::read(input, |text| match equiv_rules::parse(text) {
    Ok(rules) => rules.iter().for_each(|rule| assert_eq!(&text[rule.span()], rule.name())),
    Err(error) => equiv_fuzz::check_error(text, &error.message, error.span),
}));
