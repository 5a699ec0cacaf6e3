//! Patterns that are not UTF-8. PCRE2 says what is wrong with them.

use super::{Parsed, error};
use crate::problem::Problem;

/// By the number of bytes that are missing, or of those that follow the first.
const MISSING: [Problem; 5] = [
    &["UTF-8 error: 1 byte missing at end"],
    &["UTF-8 error: 2 bytes missing at end"],
    &["UTF-8 error: 3 bytes missing at end"],
    &["UTF-8 error: 4 bytes missing at end"],
    &["UTF-8 error: 5 bytes missing at end"],
];
const NOT_CONTINUED: [Problem; 5] = [
    &["UTF-8 error: byte 2 top bits not 0x80"],
    &["UTF-8 error: byte 3 top bits not 0x80"],
    &["UTF-8 error: byte 4 top bits not 0x80"],
    &["UTF-8 error: byte 5 top bits not 0x80"],
    &["UTF-8 error: byte 6 top bits not 0x80"],
];
const OVERLONG: [Problem; 5] = [
    &["UTF-8 error: overlong 2-byte sequence"],
    &["UTF-8 error: overlong 3-byte sequence"],
    &["UTF-8 error: overlong 4-byte sequence"],
    &["UTF-8 error: overlong 5-byte sequence"],
    &["UTF-8 error: overlong 6-byte sequence"],
];

pub fn check(source: &[u8], pcre2: bool) -> Parsed<()> {
    let Err(at) = str::from_utf8(source).map_err(|bad| bad.valid_up_to()) else { return Ok(()) };
    error(if pcre2 { diagnose(source[at], &source[at + 1..]) } else { &["invalid UTF-8 string"] }, at)
}

fn diagnose(first: u8, rest: &[u8]) -> Problem {
    let more = match first.leading_ones() as usize {
        ..2 => return &["UTF-8 error: isolated byte with 0x80 bit set"],
        7.. => return &["UTF-8 error: illegal byte (0xfe or 0xff)"],
        len => len - 1,
    };
    let Some(rest) = rest.get(..more) else { return MISSING[more - rest.len() - 1] };
    if let Some(index) = rest.iter().position(|byte| byte >> 6 != 0b10) {
        return NOT_CONTINUED[index];
    }
    match (first, rest[0]) {
        (0xC0 | 0xC1, _) | (0xE0, _) | (0xF0, _) | (0xF8, ..0x88) | (0xFC, ..0x84) => OVERLONG[more - 1],
        (0xED, _) => &["UTF-8 error: code points 0xd800-0xdfff are not defined"],
        (..0xF8, _) => &["UTF-8 error: code points greater than 0x10ffff are not defined"],
        (..0xFC, _) => &["UTF-8 error: 5-byte character is not allowed (RFC 3629)"],
        _ => &["UTF-8 error: 6-byte character is not allowed (RFC 3629)"],
    }
}
