//! What follows an opening parenthesis.

use super::{Parsed, Parser, alternatives, error};
use crate::syntax::{Look, Node};
use crate::{flag, problem};

/// Also bounds the recursion of all that walks the tree.
const DEEPEST: usize = 250;

/// What follows `(?`, with whether it looks behind. PCRE 8 has the first four.
const LOOKS: [(&str, Look, bool); 6] = [
    ("=", Look::Positive, false),
    ("!", Look::Negative, false),
    ("<=", Look::Positive, true),
    ("<!", Look::Negative, true),
    ("*", Look::NonAtomic, false),
    ("<*", Look::NonAtomic, true),
];

/// The options that `(?^)` unsets.
const PERL_OPTIONS: u32 = flag::CASELESS
    | flag::MULTILINE
    | flag::NO_AUTO_CAPTURE
    | flag::DOT_ALL
    | flag::EXTENDED
    | flag::EXTENDED_CLASSES
    | flag::CASELESS_RESTRICT;

impl Parser<'_> {
    /// Nothing for a group that only sets options.
    pub(super) fn group(&mut self) -> Parsed<Option<Node>> {
        if self.is_at_verb() {
            return self.verb().map(Some);
        }
        if !self.eat("?") {
            let plain = self.has(flag::NO_AUTO_CAPTURE);
            return if plain { self.plain(false) } else { self.capture() }.map(Some);
        }
        Ok(Some(if let Some(look) = self.look_around()? {
            look
        } else if self.eat("|") {
            self.pattern.reuses_numbers = true;
            self.plain(true)?
        } else if self.eat(">") {
            self.atomic()?
        } else if self.eat("(") {
            self.conditional()?
        } else if self.eat("C") {
            return self.callout().map(|()| None);
        } else if self.eat("P=") {
            self.named_back_reference(")")?
        } else if self.eat("P>") || self.eat("&") {
            self.named_call()?
        } else if self.eat("P<") {
            self.named_capture(">")?
        } else if self.eat("P") {
            return self.require_more().and(self.fail_at_next(&["unrecognized character after (?P"]));
        } else if self.is_pcre2() && self.eat("[") {
            self.set_expression()?
        } else if let Some(closing) = self.opening(&["<>", "''"]) {
            if closing == ">" && !self.is_pcre2() && !self.is_at_name() {
                return self.fail(&["unrecognized character after (?<"]);
            }
            self.named_capture(closing)?
        } else if self.is_at_group_number() || matches!(self.peek(), Some(b'R' | b'+')) {
            self.numbered_call()?
        } else {
            return self.options();
        }))
    }

    /// The branches and the closing parenthesis. Options set inside end with the group.
    pub(super) fn body(&mut self, same_numbers: bool) -> Parsed<Vec<(Node, usize)>> {
        if self.depth == DEEPEST {
            return self.fail(&["parentheses are too deeply nested"]);
        }
        let flags = self.flags;
        self.depth += 1;
        let branches = self.branches(same_numbers)?;
        (self.depth, self.flags) = (self.depth - 1, flags);
        if self.eat(")") { Ok(branches) } else { self.fail(problem::UNCLOSED) }
    }

    fn plain(&mut self, same_numbers: bool) -> Parsed<Node> {
        self.body(same_numbers).map(alternatives)
    }

    fn capture(&mut self) -> Parsed<Node> {
        self.last_group += 1;
        self.pattern.groups = self.pattern.groups.max(self.last_group);
        Ok(Node::Capture(self.last_group, Box::new(self.plain(false)?)))
    }

    pub(super) fn atomic(&mut self) -> Parsed<Node> {
        Ok(Node::Atomic(Box::new(self.plain(false)?)))
    }

    pub(super) fn look_around(&mut self) -> Parsed<Option<Node>> {
        let found = LOOKS[..self.either(4, 6)].iter().find(|(text, ..)| self.eat(text));
        found.map(|&(_, look, is_behind)| self.look(look, is_behind)).transpose()
    }

    pub(super) fn look(&mut self, look: Look, is_behind: bool) -> Parsed<Node> {
        let (start, was_in_look) = (self.at, std::mem::replace(&mut self.in_look, true));
        let mut branches = self.body(false)?;
        self.in_look = was_in_look;
        if !is_behind {
            return Ok(Node::LookAhead { look, body: Box::new(alternatives(branches)) });
        }
        for (_, offset) in &mut branches {
            *offset = self.either(*offset, start - "(?<=".len());
        }
        Ok(Node::LookBehind { look, branches })
    }

    fn named_capture(&mut self, closing: &str) -> Parsed<Node> {
        let (name, number) = (self.closed_name(closing)?, self.last_group + 1);
        for (other, other_number) in &self.pattern.names {
            match (other == name, *other_number == number) {
                (true, false) if !self.has(flag::DUPLICATE_NAMES) => {
                    return self.fail_before(problem::REPEATED_NAME);
                }
                (false, true) => {
                    return self.fail_before(&["different names for subpatterns of the same number are not allowed"]);
                }
                _ => {}
            }
        }
        let (names, entry) = (&mut self.pattern.names, (name.to_vec(), number));
        if !names.contains(&entry) {
            names.insert(names.partition_point(|(other, _)| other[..] <= *name), entry);
        }
        self.capture()
    }

    /// `re` installs no callout function, so a callout does nothing.
    pub(super) fn callout(&mut self) -> Parsed<()> {
        self.require_more()?;
        let number = match self.peek() {
            _ if !self.is_pcre2() => self.decimal(),
            Some(b'0'..=b'9' | b')') => self.bounded(255, problem::LARGE_CALLOUT)?,
            _ => self.callout_text().map(|()| None)?,
        };
        match (number, self.eat(")")) {
            (_, false) => self.fail(problem::UNCLOSED_CALLOUT),
            (Some(256..), _) => self.fail_before(problem::LARGE_CALLOUT),
            _ => Ok(()),
        }
    }

    /// Two closing marks stand for one in the text.
    fn callout_text(&mut self) -> Parsed<()> {
        let start = self.at;
        let Some(closing) = self.opening(&["``", "''", "\"\"", "^^", "%%", "##", "$$", "{}"]) else {
            return self.fail_at_next(&["unrecognized string delimiter follows (?C"]);
        };
        loop {
            if self.eat(closing) {
                if !self.eat(closing) {
                    return Ok(());
                }
            } else if self.next().is_none() {
                return error(&["missing terminating delimiter for callout with string argument"], start);
            }
        }
    }

    /// From the `a` to the last letter of the option.
    fn ascii_option(&mut self) -> u32 {
        const POSIX: u32 = flag::ASCII_POSIX | flag::ASCII_POSIX_DIGITS;
        let flags = match self.rest().get(1) {
            Some(b'D') => flag::ASCII_DIGITS,
            Some(b'S') => flag::ASCII_SPACES,
            Some(b'W') => flag::ASCII_WORDS,
            Some(b'P') => POSIX,
            Some(b'T') => flag::ASCII_POSIX_DIGITS,
            _ => return flag::ASCII_DIGITS | flag::ASCII_SPACES | flag::ASCII_WORDS | POSIX,
        };
        self.at += 1;
        flags
    }

    fn options(&mut self) -> Parsed<Option<Node>> {
        let (outer, pcre2, mut enable) = (self.flags, self.is_pcre2(), true);
        let resets = pcre2 && self.eat("^");
        self.flags &= !if resets { PERL_OPTIONS } else { 0 };
        let mut strips_classes = false;
        loop {
            self.require_more()?;
            let flag = match self.peek() {
                Some(b')' | b':') => break,
                Some(b'-') if pcre2 && (resets || !enable) => {
                    return self.fail_at_next(&["invalid hyphen in option setting"]);
                }
                Some(b'-') => 0,
                Some(b'i') => flag::CASELESS,
                Some(b'm') => flag::MULTILINE,
                Some(b's') => flag::DOT_ALL,
                Some(b'x') => {
                    strips_classes = enable && (strips_classes || pcre2 && self.rest().starts_with(b"xx"));
                    self.flags &= !flag::EXTENDED_CLASSES;
                    flag::EXTENDED | if strips_classes { flag::EXTENDED_CLASSES } else { 0 }
                }
                Some(b'J') => flag::DUPLICATE_NAMES,
                Some(b'U') => flag::UNGREEDY,
                Some(b'X') if !pcre2 => flag::STRICT_ESCAPES,
                Some(b'n') if pcre2 => flag::NO_AUTO_CAPTURE,
                Some(b'r') if pcre2 => flag::CASELESS_RESTRICT,
                Some(b'a') if pcre2 => self.ascii_option(),
                _ => return error(&["unrecognized character after (? or (?-"], self.at + self.either(0, 1)),
            };
            enable &= flag != 0;
            self.flags = if enable { self.flags | flag } else { self.flags & !flag };
            self.at += 1;
        }
        if self.eat(")") {
            return Ok(None);
        }
        self.at += 1;
        let body = self.plain(false)?;
        self.flags = outer;
        Ok(Some(body))
    }
}
