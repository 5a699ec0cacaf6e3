//! Character classes, in square brackets.

use super::escape::Escape;
use super::{Parsed, Parser, error};
use crate::set::{Property, Set};
use crate::syntax::{Look, Node};
use crate::{flag, problem};

/// What is between the marks of `[:name:]`, `[.name.]` or `[=name=]`, given the text after the bracket.
fn posix_name(text: &[u8]) -> Option<&[u8]> {
    let (&mark, text) = text.split_first().filter(|(mark, _)| b":.=".contains(mark))?;
    let mut at = 0;
    loop {
        at += match *text.get(at..)? {
            [b'\\', b']' | b'\\', ..] => 2,
            [b'[', next, ..] if next == mark => return None,
            [b']', ..] | [] => return None,
            [end, b']', ..] if end == mark => return Some(&text[..at]),
            _ => 1,
        };
    }
}

impl Parser<'_> {
    pub(super) fn class(&mut self) -> Parsed<Node> {
        if let Some(end) = ["[:<:]]", "[:>:]]"].iter().position(|text| self.eat(text)) {
            return self.word_edge(end == 1);
        }
        if let Some(end) = self.posix_end() {
            let is_named = self.peek() == Some(b':');
            let problem =
                if is_named { &["POSIX named classes are supported only within a class"] } else { problem::COLLATING };
            return error(problem, self.either(self.at - 1, end));
        }
        let set = self.members()?;
        self.set(set)
    }

    /// Up to and with the closing bracket.
    pub(super) fn members(&mut self) -> Parsed<Set> {
        let mut set = Set::default();
        self.skip_class_blanks();
        set.negated = !self.quoting && self.eat("^");
        loop {
            self.skip_class_blanks();
            let is_first = set.ranges.is_empty() && set.properties.is_empty();
            if !is_first && !self.quoting && self.eat("]") {
                return Ok(set);
            }
            match self.member()? {
                Escape::Property(property, wanted) => {
                    if self.is_pcre2()
                        && let Some(hyphen) = self.range_hyphen()
                    {
                        return error(problem::BAD_RANGE, hyphen + 1);
                    }
                    set.properties.push((property, wanted));
                }
                Escape::Character(first) => set.ranges.push((first, self.range_end(first)?)),
                Escape::Letter(_) => return self.fail_before(problem::ESCAPE_IN_CLASS),
            }
        }
    }

    /// Follows `\Q` and `\E`, and after `(?xx)` skips spaces.
    pub(super) fn skip_class_blanks(&mut self) {
        self.skip_quote_marks();
        while self.has(flag::EXTENDED_CLASSES) && !self.quoting && (self.eat(" ") || self.eat("\t")) {
            self.skip_quote_marks();
        }
    }

    /// Where the POSIX item ends, if the bracket just read starts one.
    pub(super) fn posix_end(&self) -> Option<usize> {
        posix_name(self.rest()).map(|name| self.at + name.len() + 3)
    }

    /// A POSIX class, which is kept to ASCII by any of these options.
    pub(super) fn known_class(&self, name: &[u8], restrictions: u32) -> Option<Property> {
        Property::posix(name, self.flags & !if self.has(restrictions) { flag::PROPERTIES } else { 0 })
    }

    fn word_edge(&mut self, is_end: bool) -> Parsed<Node> {
        let word = self.known_class(b"word", flag::ASCII_WORDS).unwrap_or(Property::ANY);
        let word = self.set(Set::of(word, true))?;
        let side = match is_end {
            true => Node::LookBehind { look: Look::Positive, branches: vec![(word, self.at)] },
            false => Node::LookAhead { look: Look::Positive, body: Box::new(word) },
        };
        Ok(Node::Sequence(vec![self.word_boundary(true), side]))
    }

    pub(super) fn member(&mut self) -> Parsed<Escape> {
        let Some(c) = self.next() else {
            return self.fail(problem::UNCLOSED_CLASS);
        };
        let member = match u8::try_from(c).ok().filter(|_| !self.quoting) {
            Some(b'[') => self.posix_class()?.unwrap_or(Escape::Character(c)),
            Some(b'\\') => match self.escape()? {
                Escape::Letter(b'b') => Escape::Character(0x08),
                Escape::Letter(b'N') => return self.fail_before(&["\\N is not supported in a class"]),
                Escape::Letter(letter) if self.is_pcre2() => match letter {
                    b'g' | b'k' => Escape::Character(letter.into()),
                    _ if b"ABCGKRXZz".contains(&letter) => return self.fail(problem::ESCAPE_IN_CLASS),
                    _ => Escape::Character(self.plain_letter(letter)?),
                },
                Escape::Letter(letter) => self.plain_letter(letter).map_or(Escape::Letter(letter), Escape::Character),
                other => other,
            },
            _ => Escape::Character(c),
        };
        self.pattern.mentions_cr_or_lf |= matches!(member, Escape::Character(0x0A | 0x0D));
        Ok(member)
    }

    fn posix_class(&mut self) -> Parsed<Option<Escape>> {
        let Some(name) = posix_name(self.rest()) else { return Ok(None) };
        let (end, negated) = (self.at + name.len() + 3, name.starts_with(b"^"));
        if self.peek() != Some(b':') {
            return error(problem::COLLATING, self.either(self.at - 1, end));
        }
        let name = &name[negated.into()..];
        let digits = if self.is_pcre2() && name.ends_with(b"digit") { flag::ASCII_POSIX_DIGITS } else { 0 };
        let Some(property) = self.known_class(name, flag::ASCII_POSIX | digits) else {
            return error(&["unknown POSIX class name"], self.either(self.at + 1 + usize::from(negated), end));
        };
        self.at = end;
        Ok(Some(Escape::Property(property, !negated)))
    }

    /// Takes a hyphen that has a member after it, and gives its offset.
    fn range_hyphen(&mut self) -> Option<usize> {
        self.skip_class_blanks();
        let hyphen = self.at;
        if self.quoting || !self.eat("-") {
            return None;
        }
        self.skip_class_blanks();
        if self.peek().is_none() || !self.quoting && self.peek() == Some(b']') {
            (self.at, self.quoting) = (hyphen, false);
            return None;
        }
        Some(hyphen)
    }

    /// The last character of the range that starts with `first`, which is itself unless a hyphen and another follow.
    fn range_end(&mut self, first: u32) -> Parsed<u32> {
        if self.range_hyphen().is_none() {
            return Ok(first);
        }
        let start = self.at;
        if self.is_pcre2()
            && !self.quoting
            && let [b'[', rest @ ..] = self.rest()
            && let Some(name) = posix_name(rest)
        {
            return error(problem::BAD_RANGE, start + name.len() + 4);
        }
        match self.member()? {
            Escape::Character(last) if last >= first => Ok(last),
            Escape::Character(_) => self.fail_before(&["range out of order in character class"]),
            _ if self.is_pcre2() => self.fail(problem::BAD_RANGE),
            _ if self.source[start] == b'[' => error(problem::BAD_RANGE, start),
            _ => error(problem::BAD_RANGE, start + 1),
        }
    }
}
