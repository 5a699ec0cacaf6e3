//! From a file's bytes to text with `\n` line ends.

use std::fmt;

use super::Warning;

pub const MAX_BYTES: usize = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unreadable {
    TooLarge,
    Binary,
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TooLarge => "The file is over 50 MB, which is too large for a notebook.",
            Self::Binary => "The file is binary. A notebook is a .livemd or Markdown text file.",
        })
    }
}

impl std::error::Error for Unreadable {}

pub fn decode(bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<String, Unreadable> {
    if bytes.len() > MAX_BYTES {
        return Err(Unreadable::TooLarge);
    }
    let text = match bytes {
        [0xff, 0xfe, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] => utf16(bytes, u16::from_be_bytes)?,
        // Without a byte-order mark, UTF-16 shows in the zeros beside the first ASCII characters.
        [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8_or_windows_1252(bytes, warnings)?,
    };
    if text.contains('\0') {
        return Err(Unreadable::Binary);
    }
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Unreadable> {
    let (pairs, []) = bytes.as_chunks() else { return Err(Unreadable::Binary) };
    let characters = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)));
    characters.collect::<Result<_, _>>().map_err(|_| Unreadable::Binary)
}

/// Keeps every valid UTF-8 sequence, so one stray byte does not garble the rest of a file.
fn utf8_or_windows_1252(bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<String, Unreadable> {
    let valid = match str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(error) => &bytes[..error.valid_up_to()],
    };
    if bytes.iter().any(|byte| matches!(byte, 0..=8 | 14..=26 | 28..=31)) {
        return Err(Unreadable::Binary);
    }
    warnings.push(Warning {
        line: Some(valid.iter().filter(|&&byte| byte == b'\n').count() + 1),
        message: "The file is not UTF-8 and was read as Windows-1252. If letters look wrong, save \
                  it as UTF-8 and open it again."
            .into(),
    });
    let chunks = bytes.utf8_chunks();
    Ok(chunks.flat_map(|c| c.valid().chars().chain(c.invalid().iter().map(windows_1252))).collect())
}

fn windows_1252(&byte: &u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let special = byte.checked_sub(0x80).and_then(|at| FROM_0X80.chars().nth(at.into()));
    special.unwrap_or(byte.into())
}
