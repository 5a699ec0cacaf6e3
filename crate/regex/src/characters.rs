//! Reading characters, and what is known about them. Without `ucp`, the tables are those of Latin-1, or for PCRE2 of ASCII.

use super::flag;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// The character at an offset and the offset after it. After `\C` that may be inside a character, and give nonsense.
#[inline(always)]
pub fn next(text: &[u8], at: usize, unicode: bool) -> Option<(u32, usize)> {
    let first = *text.get(at)?;
    if first < 0xC0 || !unicode {
        return Some((first.into(), at + 1));
    }
    let len = first.leading_ones() as usize;
    let rest = text.get(at + 1..at + len)?;
    let lead = u32::from(first) & 0x7F >> len;
    Some((rest.iter().fold(lead, |sum, &byte| sum << 6 | u32::from(byte & 0x3F)), at + len))
}

/// Where the character before an offset starts.
#[inline(always)]
pub fn back(text: &[u8], at: usize, unicode: bool) -> Option<usize> {
    if unicode { text[..at].iter().rposition(|byte| byte >> 6 != 0b10) } else { at.checked_sub(1) }
}

/// The length of the newline at an offset, or zero.
#[inline]
pub fn newline_at(text: &[u8], at: usize, flags: u32) -> usize {
    if flags & flag::NEWLINE_PAIRS != 0 && text[at..].starts_with(b"\r\n") {
        return 2;
    }
    let found = next(text, at, flags & flag::UNICODE != 0).filter(|&(c, _)| is_newline(c, flags));
    found.map_or(0, |(_, end)| end - at)
}

#[inline]
pub fn is_after_newline(text: &[u8], at: usize, flags: u32) -> bool {
    if flags & flag::NEWLINE_CRLF != 0 {
        return text[..at].ends_with(b"\r\n");
    }
    back(text, at, flags & flag::UNICODE != 0).is_some_and(|at| newline_at(text, at, flags) > 0)
}

/// Whether the character on its own ends a line.
#[inline]
pub fn is_newline(c: u32, flags: u32) -> bool {
    match flags & flag::NEWLINES {
        flag::NEWLINE_CR => c == 0x0D,
        flag::NEWLINE_CRLF => false,
        flag::NEWLINE_NUL => c == 0,
        flag::NEWLINE_ANY_CRLF => c == 0x0A || c == 0x0D,
        flag::NEWLINE_ANY => is_vertical_space(c),
        _ => c == 0x0A,
    }
}

pub fn is_vertical_space(c: u32) -> bool {
    matches!(c, 0x0A..=0x0D | 0x85 | 0x2028 | 0x2029)
}

pub fn is_horizontal_space(c: u32) -> bool {
    matches!(c, 0x09 | 0x20 | 0xA0 | 0x1680 | 0x180E | 0x2000..=0x200A | 0x202F | 0x205F | 0x3000)
}

pub fn is_latin1_upper(c: u32) -> bool {
    matches!(c, 0x41..=0x5A | 0xC0..=0xD6 | 0xD8..=0xDE)
}

pub fn is_latin1_lower(c: u32) -> bool {
    matches!(c, 0x61..=0x7A | 0xAA | 0xB5 | 0xBA | 0xDF..=0xF6 | 0xF8..=0xFF)
}

pub fn is_latin1_alphanumeric(c: u32) -> bool {
    is_latin1_lower(c) || is_latin1_upper(c) || matches!(c, 0x30..=0x39)
}

pub fn is_word(c: u32, flags: u32) -> bool {
    let pcre2 = flags & flag::PCRE2 != 0;
    match c {
        0x80.. if flags & flag::PROPERTIES != 0 => match &category(c) {
            b"Mn" | b"Pc" => pcre2,
            [kind, _] => matches!(kind, b'L' | b'N'),
        },
        0x80.. if pcre2 => false,
        _ => c == 0x5F || is_latin1_alphanumeric(c),
    }
}

/// In the order of [`GeneralCategory`].
pub const CATEGORIES: &[[u8; 2]] = b"LuLlLtLmLoMnMcMeNdNlNoPcPdPsPePiPfPoSmScSkSoZsZlZpCcCfCsCoCn".as_chunks().0;

pub fn category(c: u32) -> [u8; 2] {
    CATEGORIES[char::from_u32(c).map_or(GeneralCategory::Surrogate, char::general_category) as usize]
}

fn only(mut mapped: impl ExactSizeIterator<Item = char>, c: u32) -> u32 {
    if mapped.len() == 1 { mapped.next().map_or(c, u32::from) } else { c }
}

/// Whether Unicode says what a character's cases are.
fn has_wide_cases(c: u32, flags: u32) -> bool {
    const BOTH: u32 = flag::PCRE2 | flag::PROPERTIES;
    const DOTLESS_I: u32 = 0x131;
    const LONG_S: u32 = 0x17F;
    const KELVIN: u32 = 0x212A;
    let is_apart = c == DOTLESS_I || matches!(c, LONG_S | KELVIN) && flags & flag::CASELESS_RESTRICT != 0;
    c > 0x7F && !is_apart && (flags & flag::UNICODE != 0 || flags & BOTH == BOTH)
}

fn is_narrow_upper(c: u32, flags: u32) -> bool {
    is_latin1_upper(c) && (c < 0x80 || flags & flag::PCRE2 == 0)
}

pub fn upper(c: u32, flags: u32) -> u32 {
    match char::from_u32(c) {
        Some(wide) if has_wide_cases(c, flags) => only(wide.to_uppercase(), c),
        _ if is_narrow_upper(c.wrapping_sub(32), flags) => c - 32,
        _ => c,
    }
}

/// The same for all the cases of a letter.
pub fn fold(c: u32, flags: u32) -> u32 {
    let c = upper(c, flags);
    match char::from_u32(c) {
        Some(wide) if has_wide_cases(c, flags) => only(wide.to_lowercase(), c),
        _ if is_narrow_upper(c, flags) => c + 32,
        _ => c,
    }
}
