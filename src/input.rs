//! Turns the bytes of a file, however an editor saved them, into text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::Error;

const MAX_FILE_BYTES: u64 = 32 << 20;

pub(crate) fn read_file(path: &Path) -> Result<String, Error> {
    let name = path.to_string_lossy();
    read(File::open(path).map_err(|error| unreadable(&name, &error))?, &name)
}

pub(crate) fn read(source: impl Read, name: &str) -> Result<String, Error> {
    let mut bytes = Vec::with_capacity(4096);
    let result = source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    result.map_err(|error| unreadable(name, &error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let message = format!("the file size passes the limit of {} MB", MAX_FILE_BYTES >> 20);
        return Err(Error::new(Some(name), message));
    }
    Ok(decode(&bytes))
}

fn unreadable(name: &str, error: &std::io::Error) -> Error {
    Error::new(Some(name), format!("cannot read the file: {error}"))
}

/// Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and the readers
/// refuse it in a letter, so the code page never has to be guessed.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        units.map(|n| char::from_u32(n).unwrap_or('\u{fffd}')).collect()
    };
    // Without a byte-order mark, the zero bytes of a first ASCII character tell the encoding.
    let text: String = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    text.replace("\r\n", "\n").replace('\r', "\n")
}
