//! What starts with `(*`: the settings of a pattern, the verbs, and PCRE2's groups that have a word for their kind.

use super::reference::is_name_byte;
use super::{Parsed, Parser, error};
use crate::flag;
use crate::problem::{self, Problem};
use crate::syntax::{Anchor, Look, Node, Verb};

const LONGEST_MARK: usize = 255;
const UNKNOWN_GROUP: Problem = &["(*alpha_assertion) not recognized"];

/// What `(*NAME)` at the very start of a pattern sets.
const SETTINGS: [(&str, u32); 18] = [
    ("UTF8)", flag::UNICODE),
    ("UTF)", flag::UNICODE),
    ("UCP)", flag::PROPERTIES),
    ("NO_AUTO_POSSESS)", 0),
    ("NO_START_OPT)", flag::NO_START_OPTIMIZE),
    ("CR)", flag::NEWLINE_CR),
    ("LF)", flag::NEWLINE_LF),
    ("CRLF)", flag::NEWLINE_CRLF),
    ("ANY)", flag::NEWLINE_ANY),
    ("ANYCRLF)", flag::NEWLINE_ANY_CRLF),
    ("BSR_ANYCRLF)", flag::BREAK_CR_OR_LF),
    ("BSR_UNICODE)", flag::BREAK_UNICODE),
    ("NUL)", flag::NEWLINE_NUL | flag::PCRE2),
    ("NOTEMPTY)", flag::NOT_EMPTY | flag::PCRE2),
    ("NOTEMPTY_ATSTART)", flag::NOT_EMPTY_AT_START | flag::PCRE2),
    ("CASELESS_RESTRICT)", flag::CASELESS_RESTRICT | flag::PCRE2),
    ("NO_JIT)", flag::PCRE2),
    ("NO_DOTSTAR_ANCHOR)", flag::PCRE2),
];

/// Each with the index of the limit that it lowers. PCRE 8 has the first two.
const LIMITS: [(&str, usize); 3] = [("LIMIT_MATCH=", 0), ("LIMIT_RECURSION=", 1), ("LIMIT_DEPTH=", 1)];

/// Each with its short name, and whether it looks behind.
const LOOKS: [(&str, &str, Look, bool); 6] = [
    ("positive_lookahead", "pla", Look::Positive, false),
    ("negative_lookahead", "nla", Look::Negative, false),
    ("positive_lookbehind", "plb", Look::Positive, true),
    ("negative_lookbehind", "nlb", Look::Negative, true),
    ("non_atomic_positive_lookahead", "napla", Look::NonAtomic, false),
    ("non_atomic_positive_lookbehind", "naplb", Look::NonAtomic, true),
];

const UNSUPPORTED: [&str; 8] =
    ["sr:", "script_run:", "asr:", "atomic_script_run:", "scs:", "scan_substring:", "TURKISH_CASING)", "LIMIT_HEAP="];

impl Parser<'_> {
    /// Takes one setting, if there is one.
    pub(super) fn setting(&mut self) -> Parsed<bool> {
        let (start, pcre2) = (self.at, self.is_pcre2());
        if !self.eat("(*") {
            return Ok(false);
        }
        if let Some((_, flag)) =
            SETTINGS.iter().find(|(name, flag)| (pcre2 || flag & flag::PCRE2 == 0) && self.eat(name))
        {
            self.flags = flag::with(self.flags, *flag);
            return Ok(true);
        }
        if let Some(&(_, which)) = LIMITS[..self.either(2, 3)].iter().find(|(name, _)| self.eat(name)) {
            if let Some(limit) = self.decimal()
                && self.eat(")")
            {
                self.pattern.limits[which] = self.pattern.limits[which].min(limit);
                return Ok(true);
            } else if pcre2 {
                return self.fail(problem::BAD_VERB);
            }
        }
        self.at = start;
        Ok(false)
    }

    pub(super) fn is_at_verb(&self) -> bool {
        let [b'*', next, ..] = *self.rest() else { return false };
        self.either(next.is_ascii_alphabetic() || next == b':', next != b')')
    }

    /// From after the star. A condition has to be a look-around that is atomic.
    pub(super) fn worded_group(&mut self, is_condition: bool) -> Parsed<Node> {
        let word = self.take_while(is_name_byte);
        self.require_more()?;
        if !self.eat(":") {
            return self.fail_at_next(UNKNOWN_GROUP);
        }
        let (colon, is) = (self.at - 1, |name: &str| name.as_bytes() == word);
        match LOOKS.iter().find(|(long, short, ..)| is(long) || is(short)) {
            None if !is("atomic") => error(UNKNOWN_GROUP, colon),
            None | Some((_, _, Look::NonAtomic, _)) if is_condition => error(problem::NO_CONDITION, colon),
            None => self.atomic(),
            Some(&(_, _, look, is_behind)) => self.look(look, is_behind),
        }
    }

    /// From the star.
    pub(super) fn verb(&mut self) -> Parsed<Node> {
        self.at += 1;
        let pcre2 = self.is_pcre2();
        if pcre2 && UNSUPPORTED.iter().any(|name| self.eat(name)) {
            return self.fail(problem::UNSUPPORTED);
        } else if pcre2 && self.peek().is_some_and(|byte| byte.is_ascii_lowercase()) {
            return self.worded_group(false);
        }
        let name = self.take_while(if pcre2 { is_name_byte } else { u8::is_ascii_alphabetic });
        let after_name = self.at;
        let argument = if self.eat(":") { self.take_while(|&byte| byte != b')') } else { &[] };
        let (end, is_closed) = (self.at, self.eat(")"));
        let mark = self.marks.iter().position(|&mark| mark == argument).unwrap_or_else(|| {
            self.marks.push(argument);
            self.marks.len() - 1
        }) as u16;
        self.pattern.has_verbs = true;
        let node = match (name, argument) {
            (b"ACCEPT", _) => Node::Accept,
            (b"F" | b"FAIL", _) => Node::Anchor(Anchor::Never),
            (b"COMMIT", _) => Node::Verb(Verb::Commit),
            (b"" | b"MARK", _) => Node::Verb(Verb::Mark(mark)),
            (b"PRUNE", _) => Node::Verb(Verb::Prune),
            (b"SKIP", []) => Node::Verb(Verb::Skip),
            (b"SKIP", _) => Node::Verb(Verb::SkipTo(mark)),
            (b"THEN", _) => Node::Then,
            _ => return error(problem::BAD_VERB, self.either(end, after_name)),
        };
        let problem: Problem = match (&node, argument.len()) {
            _ if !is_closed => problem::BAD_VERB,
            (Node::Verb(Verb::Mark(_)), 0) => &["(*MARK) must have an argument"],
            (Node::Accept | Node::Anchor(_) | Node::Verb(Verb::Commit), 1..) if !pcre2 => {
                &["an argument is not allowed for (*ACCEPT), (*FAIL), or (*COMMIT)"]
            }
            (_, len) if pcre2 && len > LONGEST_MARK => &["name is too long in (*MARK), (*PRUNE), (*SKIP), or (*THEN)"],
            _ => return Ok(node),
        };
        error(problem, end)
    }
}
