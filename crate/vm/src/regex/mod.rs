//! Regular expressions with the syntax, the behaviour and the errors of PCRE 8.44, which `re` is built on natively.
//!
//! A pattern is parsed into a tree and compiled for a backtracking matcher with an explicit stack. The libraries that
//! come close to PCRE add 280 kB to the download and still differ on recursion; docs/compatibility.md has the figures.

mod characters;
mod compile;
mod matcher;
mod parse;
mod set;
mod study;
mod syntax;

pub use compile::Regex;
pub use matcher::{Captures, Exceeded, Search};

/// The options of a pattern, as bits.
pub mod flag {
    pub const UNICODE: u32 = 1;
    pub const ANCHORED: u32 = 1 << 1;
    pub const CASELESS: u32 = 1 << 2;
    pub const DOLLAR_END_ONLY: u32 = 1 << 3;
    pub const DOT_ALL: u32 = 1 << 4;
    pub const EXTENDED: u32 = 1 << 5;
    pub const FIRST_LINE: u32 = 1 << 6;
    pub const MULTILINE: u32 = 1 << 7;
    pub const NO_AUTO_CAPTURE: u32 = 1 << 8;
    pub const DUPLICATE_NAMES: u32 = 1 << 9;
    pub const UNGREEDY: u32 = 1 << 10;
    pub const NO_START_OPTIMIZE: u32 = 1 << 11;
    pub const PROPERTIES: u32 = 1 << 12;
    pub const NEVER_UNICODE: u32 = 1 << 13;
    pub const STRICT_ESCAPES: u32 = 1 << 14;

    /// What `\R` matches; one of the two.
    pub const BREAK_CR_OR_LF: u32 = 1 << 15;
    pub const BREAK_UNICODE: u32 = 1 << 16;
    pub const BREAKS: u32 = BREAK_CR_OR_LF | BREAK_UNICODE;

    /// What ends a line; one of the five.
    pub const NEWLINE_LF: u32 = 1 << 17;
    pub const NEWLINE_CR: u32 = 1 << 18;
    pub const NEWLINE_CRLF: u32 = 1 << 19;
    pub const NEWLINE_ANY_CRLF: u32 = 1 << 20;
    pub const NEWLINE_ANY: u32 = 1 << 21;
    pub const NEWLINE_PAIRS: u32 = NEWLINE_CRLF | NEWLINE_ANY_CRLF | NEWLINE_ANY;
    pub const NEWLINES: u32 = NEWLINE_LF | NEWLINE_CR | NEWLINE_PAIRS;

    /// The meanings of PCRE2, which OTP has from 28 on: ASCII tables, `{,n}`, and calls that can be backtracked into.
    pub const PCRE2: u32 = 1 << 22;

    /// Adds flags. One of a kind that exclude each other replaces the one before.
    pub fn with(flags: u32, more: u32) -> u32 {
        let replaced = [BREAKS, NEWLINES].into_iter().filter(|kind| more & kind != 0);
        replaced.fold(flags, |flags, kind| flags & !kind) | more
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Error {
    pub message: &'static str,
    pub offset: usize,
}
