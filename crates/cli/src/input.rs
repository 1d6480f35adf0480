//! The one place that reads and decodes input.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};

/// Larger sources are refused, so that a device or a mistaken path cannot exhaust memory.
pub const MAX_SOURCE_BYTES: u64 = 64 << 20;

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Language {
    Rust,
    C,
    Llvm,
}

impl Language {
    /// The language that a path's extension names, in either case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "rs" => Some(Self::Rust),
            "ll" => Some(Self::Llvm),
            "c" | "h" | "i" => Some(Self::C),
            _ => None,
        }
    }
}

/// The bytes of a file or pipe; `-` is standard input.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::io(format_args!("read {}", path.display()), &cause);
    let mut bytes = Vec::new();
    open(path).and_then(|file| file.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes)).map_err(failed)?;
    if bytes.len() as u64 > MAX_SOURCE_BYTES { Err(too_large(path)) } else { Ok(bytes) }
}

pub fn too_large(path: &Path) -> Error {
    Error::new(format!("{} is larger than the limit of {} MiB", path.display(), MAX_SOURCE_BYTES >> 20))
}

/// A file or pipe; `-` is standard input.
pub fn open(path: &Path) -> std::io::Result<Box<dyn Read>> {
    Ok(if path == Path::new("-") { Box::new(std::io::stdin()) } else { Box::new(File::open(path)?) })
}

/// Whether a file is in a folder, once every link is followed.
pub fn lies_within(file: &Path, folder: &Path) -> bool {
    matches!((file.canonicalize(), folder.canonicalize()), (Ok(file), Ok(folder)) if file.starts_with(&folder))
}

/// The decoded text of a file or pipe.
pub fn read_text(path: &Path) -> Result<String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

/// The bytes of a source without a byte-order mark, as UTF-8 if they were UTF-16 or UTF-32, and with `\n` line ends.
/// Other bytes stay as they are, since they have a meaning in a C string.
pub fn normalise(bytes: &[u8]) -> Vec<u8> {
    let bytes = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.to_vec(),
        [0xff, 0xfe, 0, 0, rest @ ..] => from_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => from_utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [1..=255, 0, 1..=255, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => bytes.to_vec(),
    };
    if !bytes.contains(&b'\r') {
        return bytes;
    }
    if !bytes.contains(&b'\n') {
        return bytes.into_iter().map(|byte| if byte == b'\r' { b'\n' } else { byte }).collect();
    }
    let ends_line = |at: usize| bytes[at] == b'\r' && bytes.get(at + 1) == Some(&b'\n');
    (0..bytes.len()).filter(|&at| !ends_line(at)).map(|at| bytes[at]).collect()
}

/// Whether a file that starts so has a byte-order mark, wide characters, or lines that end in `\r` alone.
pub fn is_marked(start: &[u8]) -> bool {
    matches!(start, [0xef | 0xfe | 0xff | 0, ..] | [_, 0, ..]) || (start.contains(&b'\r') && !start.contains(&b'\n'))
}

/// The text of a source. Bytes that are not UTF-8 are taken as Latin-1, which keeps distinct bytes distinct.
pub fn decode(bytes: &[u8]) -> String {
    String::from_utf8(normalise(bytes)).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into_bytes()
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Vec<u8> {
    let letter = |bytes: &[u8; 4]| char::from_u32(unit(*bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(letter).collect::<String>().into_bytes()
}
