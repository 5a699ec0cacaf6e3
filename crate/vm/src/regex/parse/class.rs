//! Character classes, in square brackets.

use super::escape::Escape;
use super::{Parsed, Parser, error};
use crate::regex::set::{Property, Set};
use crate::regex::syntax::{Anchor, Node};

const NO_COLLATING: &str = "POSIX collating elements are not supported";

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
        match posix_name(self.rest()).and(self.peek()) {
            Some(b':') => {
                return self.fail_before("POSIX named classes are supported only within a class");
            }
            Some(_) => return self.fail_before(NO_COLLATING),
            None => {}
        }
        let mut set = Set::default();
        self.skip_quote_marks();
        set.negated = !self.quoting && self.eat("^");
        loop {
            self.skip_quote_marks();
            let is_first = set.ranges.is_empty() && set.properties.is_empty();
            if !is_first && !self.quoting && self.eat("]") {
                return self.set(set);
            }
            match self.member()? {
                Escape::Property(property, wanted) => set.properties.push((property, wanted)),
                Escape::Character(first) => set.ranges.push((first, self.range_end(first)?)),
                Escape::Letter(_) => {
                    return self.fail_before("invalid escape sequence in character class");
                }
            }
        }
    }

    fn word_edge(&mut self, is_end: bool) -> Parsed<Node> {
        let word = Property::posix(b"word", self.flags).unwrap_or(Property::ANY);
        let word = self.set(Set::of(word, true))?;
        let side = match is_end {
            true => Node::LookBehind { negated: false, branches: vec![(word, self.at)] },
            false => Node::LookAhead { negated: false, body: Box::new(word) },
        };
        Ok(Node::Sequence(vec![Node::Anchor(Anchor::WordBoundary), side]))
    }

    fn member(&mut self) -> Parsed<Escape> {
        let Some(c) = self.next() else {
            return self.fail("missing terminating ] for character class");
        };
        let member = match u8::try_from(c).ok().filter(|_| !self.quoting) {
            Some(b'[') => self.posix_class()?.unwrap_or(Escape::Character(c)),
            Some(b'\\') => match self.escape()? {
                Escape::Letter(b'b') => Escape::Character(0x08),
                Escape::Letter(b'N') => return self.fail_before("\\N is not supported in a class"),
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
        if self.peek() != Some(b':') {
            return self.fail_before(NO_COLLATING);
        }
        let (end, negated) = (self.at + name.len() + 3, name.starts_with(b"^"));
        let Some(property) = Property::posix(&name[negated.into()..], self.flags) else {
            return error("unknown POSIX class name", self.at + 1 + usize::from(negated));
        };
        self.at = end;
        Ok(Some(Escape::Property(property, !negated)))
    }

    /// The last character of the range that starts with `first`, which is itself unless a hyphen and another follow.
    fn range_end(&mut self, first: u32) -> Parsed<u32> {
        self.skip_quote_marks();
        let hyphen = self.at;
        if self.quoting || !self.eat("-") {
            return Ok(first);
        }
        self.skip_quote_marks();
        if self.peek().is_none() || !self.quoting && self.peek() == Some(b']') {
            (self.at, self.quoting) = (hyphen, false);
            return Ok(first);
        }
        let start = self.at;
        match self.member()? {
            Escape::Character(last) if last >= first => Ok(last),
            Escape::Character(_) => self.fail_before("range out of order in character class"),
            _ if self.source[start] == b'[' => error("invalid range in character class", start),
            _ => error("invalid range in character class", start + 1),
        }
    }
}
