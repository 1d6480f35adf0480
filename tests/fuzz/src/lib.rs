//! What the fuzz targets share.

use std::ops::Range;

/// As much as the binary gives its workers.
const STACK_BYTES: usize = 512 << 20;

/// Reads an input as the binary does: as valid text, on a new thread with a large stack.
pub fn read(input: &[u8], reader: fn(&str)) {
    let text = String::from_utf8_lossy(input).into_owned();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || reader(&text)).unwrap().join().unwrap();
}

/// An error must name a cause, and a part of the text that a report can show.
pub fn check_error(text: &str, message: &str, range: Range<usize>) {
    assert!(!message.is_empty() && text.get(range.clone()).is_some(), "`{message}` is at {range:?}");
}
