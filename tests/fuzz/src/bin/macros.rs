//! Loads a Rust file, which parses and expands its `macro_rules!`.

#![no_main]

use std::path::Path;

use equiv_rust::{Config, Crate, Files, SourceError};

const ROOT: &str = "lib.rs";

struct OneFile<'a>(&'a str);

impl Files for OneFile<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        (path == Path::new(ROOT)).then(|| self.0.into())
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| equiv_fuzz::read(input, |text| {
    let loaded = Crate::load(&OneFile(text), Path::new(ROOT), &Config::default());
    if let Err(SourceError::Syntax { file, range, message }) = loaded {
        equiv_fuzz::check_error(&file.text, &message, range);
    }
}));
