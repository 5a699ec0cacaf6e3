//! The words of the compile errors that the two libraries put differently, or that come up in several places.

use super::flag;

/// PCRE 8's words, and then PCRE2's if they differ.
pub type Problem = &'static [&'static str];

#[derive(Clone, Copy, Debug)]
pub struct Error {
    pub problem: Problem,
    pub offset: usize,
}

impl Error {
    pub fn message(&self, flags: u32) -> &'static str {
        self.problem[if flags & flag::PCRE2 == 0 { 0 } else { self.problem.len() - 1 }]
    }
}

/// For what PCRE2 accepts and we do not.
pub const UNSUPPORTED: Problem = &["this VM does not support this part of PCRE2's syntax"];

pub const NO_SUCH_GROUP: Problem = &["reference to non-existent subpattern"];
pub const TOO_LARGE: Problem = &["regular expression is too large"];
pub const UNICODE_DISABLED: Problem =
    &["setting UTF is disabled by the application", "using UTF is disabled by the application"];
pub const UNOPENED: Problem = &["unmatched parentheses", "unmatched closing parenthesis"];
pub const UNCLOSED: Problem = &["missing )", "missing closing parenthesis"];
pub const UNCLOSED_COMMENT: Problem = &["missing ) after comment", "missing ) after (?# comment"];
pub const NOTHING_TO_REPEAT: Problem = &["nothing to repeat", "quantifier does not follow a repeatable item"];
pub const UNBOUNDED_LOOK_BEHIND: Problem =
    &["lookbehind assertion is not fixed length", "length of lookbehind assertion is not limited"];
pub const UNTERMINATED_NAME: Problem =
    &["syntax error in subpattern name (missing terminator)", "syntax error in subpattern name (missing terminator?)"];
pub const NO_NAME: Problem = &["subpattern name expected"];
pub const NUMERIC_NAME: Problem =
    &["group name must start with a non-digit", "subpattern name must start with a non-digit"];
pub const LONG_NAME: Problem =
    &["subpattern name is too long (maximum 32 characters)", "subpattern name is too long (maximum 128 code units)"];
pub const REPEATED_NAME: Problem =
    &["two named subpatterns have the same name", "two named subpatterns have the same name (PCRE2_DUPNAMES not set)"];
pub const LARGE_GROUP_NUMBER: Problem = &["number is too big", "subpattern number is too big"];
pub const ZERO_REFERENCE: Problem =
    &["a numbered reference must not be zero", "a relative value of zero is not allowed"];
pub const UNCLOSED_RECURSION: Problem = &[
    "(?R or (?[+-]digits must be followed by )",
    "(?R (recursive pattern call) must be followed by a closing parenthesis",
];
pub const NO_CONDITION: Problem =
    &["assertion expected after (?( or (?(?C)", "atomic assertion expected after (?( or (?(?C)"];
pub const UNCLOSED_CONDITION: Problem =
    &["malformed number or name after (?(", "missing closing parenthesis for condition"];
pub const BRANCHING_DEFINE: Problem =
    &["DEFINE group contains more than one branch", "DEFINE subpattern contains more than one branch"];
pub const THIRD_BRANCH: Problem =
    &["conditional group contains more than two branches", "conditional subpattern contains more than two branches"];
pub const BAD_VERB: Problem = &["(*VERB) not recognized or malformed"];
pub const UNCLOSED_CALLOUT: Problem = &["closing ) for (?C expected", "closing parenthesis for (?C expected"];
pub const LARGE_CALLOUT: Problem = &["number after (?C is > 255", "number after (?C is greater than 255"];
pub const PERL_ESCAPE: Problem = &[
    "PCRE does not support \\L, \\l, \\N{name}, \\U, or \\u",
    "PCRE2 does not support \\F, \\L, \\l, \\N{name}, \\U, or \\u",
];
pub const BAD_G: Problem =
    &["\\g is not followed by a braced, angle-bracketed, or quoted name/number or by a plain number"];
pub const BAD_CONTROL: Problem =
    &["\\c must be followed by an ASCII character", "\\c must be followed by a printable ASCII character"];
pub const NO_DIGITS: Problem =
    &["digits missing in \\x{} or \\o{}", "digits missing after \\x or in \\x{} or \\o{} or \\N{U+}"];
pub const LARGE_CODE: Problem =
    &["character value in \\x{} or \\o{} is too large", "character code point value in \\x{} or \\o{} is too large"];
pub const MALFORMED_PROPERTY: Problem = &["malformed \\P or \\p sequence"];
pub const UNKNOWN_PROPERTY: Problem = &["unknown property name after \\P or \\p", "unknown property after \\P or \\p"];
pub const UNCLOSED_CLASS: Problem = &["missing terminating ] for character class"];
pub const ESCAPE_IN_CLASS: Problem =
    &["invalid escape sequence in character class", "escape sequence is invalid in character class"];
pub const BAD_RANGE: Problem = &["invalid range in character class"];
pub const COLLATING: Problem = &["POSIX collating elements are not supported"];
