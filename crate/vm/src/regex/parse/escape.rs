//! What follows a backslash.

use super::{Parsed, Parser, error};
use crate::regex::set::{Property, Set};
use crate::regex::syntax::{Anchor, Node, Special, Target};
use crate::regex::{characters, flag};

const NOT_SUPPORTED: &str = "PCRE does not support \\L, \\l, \\N{name}, \\U, or \\u";
const BAD_G: &str = "\\g is not followed by a braced, angle-bracketed, or quoted name/number or by a plain number";

pub enum Escape {
    Character(u32),
    Property(Property, bool),
    /// A letter whose meaning depends on whether it is in a class.
    Letter(u8),
}

impl Parser<'_> {
    pub(super) fn escape(&mut self) -> Parsed<Escape> {
        if let Some(code) = self.number(8, 3) {
            if code > 0xFF && !self.has(flag::UNICODE) {
                return self.fail_before("octal value is greater than \\377 in 8-bit non-UTF-8 mode");
            }
            return Ok(Escape::Character(code));
        }
        let Some(c) = self.next() else { return self.fail("\\ at end of pattern") };
        let Some(letter) = u8::try_from(c).ok().filter(u8::is_ascii_alphabetic) else {
            return Ok(Escape::Character(c));
        };
        let class = match letter.to_ascii_lowercase() {
            b'd' => Property::posix(b"digit", self.flags),
            b's' => Property::posix(b"space", self.flags),
            b'w' => Property::posix(b"word", self.flags),
            b'h' => Some(Property::Test(characters::is_horizontal_space)),
            b'v' => Some(Property::Test(characters::is_vertical_space)),
            b'p' => return self.property(letter == b'p'),
            b'l' | b'u' => return self.fail_before(NOT_SUPPORTED),
            _ => None,
        };
        if let Some(class) = class {
            return Ok(Escape::Property(class, letter.is_ascii_lowercase()));
        }
        Ok(Escape::Character(match letter {
            b'a' => 0x07,
            b'e' => 0x1B,
            b'f' => 0x0C,
            b'n' => 0x0A,
            b'r' => 0x0D,
            b't' => 0x09,
            b'c' => self.control()?,
            b'o' if self.eat("{") => self.braced_code(8)?,
            b'o' => return self.fail_before("missing opening brace after \\o"),
            b'x' if self.eat("{") => self.braced_code(16)?,
            b'x' => self.number(16, 2).unwrap_or(0),
            b'N' if self.peek() == Some(b'{') && !self.is_at_counts() => {
                return self.fail_before(NOT_SUPPORTED);
            }
            _ => return Ok(Escape::Letter(letter)),
        }))
    }

    fn control(&mut self) -> Parsed<u32> {
        match self.peek() {
            None => self.fail("\\c at end of pattern"),
            Some(0x80..) => self.fail("\\c must be followed by an ASCII character"),
            Some(byte) => {
                self.at += 1;
                Ok((byte.to_ascii_uppercase() ^ 0x40).into())
            }
        }
    }

    fn braced_code(&mut self, base: u32) -> Parsed<u32> {
        if self.peek() == Some(b'}') {
            return self.fail("digits missing in \\x{} or \\o{}");
        }
        let code = self.number(base, usize::MAX).unwrap_or(0);
        if code > if self.has(flag::UNICODE) { char::MAX.into() } else { 0xFF } {
            return self.fail("character value in \\x{} or \\o{} is too large");
        }
        match (self.eat("}"), base, char::from_u32(code)) {
            (false, 8, _) => self.fail("non-octal character in \\o{} (closing brace missing?)"),
            (false, ..) => self.fail("non-hex character in \\x{} (closing brace missing?)"),
            (.., None) => self.fail_before("disallowed Unicode code point (>= 0xd800 && <= 0xdfff)"),
            _ => Ok(code),
        }
    }

    fn property(&mut self, mut wanted: bool) -> Parsed<Escape> {
        let name = if self.eat("{") {
            wanted ^= self.eat("^");
            Some(self.take_while(|&byte| byte != b'}')).filter(|_| self.peek().is_some())
        } else {
            self.rest().get(..1)
        };
        let Some(name) = name else { return self.fail("malformed \\P or \\p sequence") };
        let Some(property) = Property::named(name, self.flags) else {
            return self.fail("unknown property name after \\P or \\p");
        };
        self.at += 1;
        Ok(Escape::Property(property, wanted))
    }

    /// A letter that has no meaning after a backslash stands for itself.
    pub(super) fn plain_letter(&self, letter: u8) -> Parsed<u32> {
        if self.has(flag::STRICT_ESCAPES) {
            return self.fail_before("unrecognized character follows \\");
        }
        Ok(letter.into())
    }

    pub(super) fn escaped_item(&mut self) -> Parsed<Node> {
        let start = self.at;
        if self.peek() != Some(b'0')
            && let Some(number) = self.decimal().map(|number| number as usize)
            && (number < 8 || number <= self.last_group || self.has(flag::PCRE2) && self.source[start] >= b'8')
        {
            return Ok(self.back_reference(Target::Number(number), self.source.len()));
        }
        self.at = start;
        let letter = match self.escape()? {
            Escape::Character(c) => return self.literal(c),
            Escape::Property(property, wanted) => return self.set(Set::of(property, wanted)),
            Escape::Letter(letter) => letter,
        };
        Ok(match letter {
            b'A' => Node::Anchor(Anchor::Start),
            b'Z' => Node::Anchor(Anchor::EndOrFinalNewline),
            b'z' => Node::Anchor(Anchor::End),
            b'G' => Node::Anchor(Anchor::SearchStart),
            b'b' => Node::Anchor(Anchor::WordBoundary),
            b'B' => Node::Anchor(Anchor::NotWordBoundary),
            b'C' => Node::Special(Special::Byte),
            b'R' => Node::Special(Special::LineBreak),
            b'X' => Node::Special(Special::Grapheme),
            b'K' => Node::Special(Special::Keep),
            b'N' => self.not_newline()?,
            b'g' => self.numbered_or_called()?,
            b'k' => match self.opening(&["<>", "''", "{}"]) {
                Some(closing) => self.named_back_reference(closing)?,
                None => {
                    return self.fail_before("\\k is not followed by a braced, angle-bracketed, or quoted name");
                }
            },
            _ => self.plain_letter(letter).and_then(|c| self.literal(c))?,
        })
    }

    /// Takes the first of a pair of brackets, and gives the second.
    pub(super) fn opening(&mut self, pairs: &[&'static str]) -> Option<&'static str> {
        pairs.iter().find(|pair| self.eat(&pair[..1])).map(|pair| &pair[1..])
    }

    fn back_reference(&mut self, target: Target, offset: usize) -> Node {
        Node::BackReference { reference: self.refer(target, offset), caseless: self.has(flag::CASELESS) }
    }

    pub(super) fn named_back_reference(&mut self, closing: &str) -> Parsed<Node> {
        let name = self.referred_name(closing)?;
        Ok(self.back_reference(name, self.at - 1))
    }

    /// `\g`
    fn numbered_or_called(&mut self) -> Parsed<Node> {
        let start = self.at;
        if let Some(closing) = self.opening(&["<>", "''"]) {
            if !self.is_at_group_number() {
                return self.named_call(closing);
            }
            let number = self.group_number()?;
            return if self.eat(closing) { Ok(self.call(number)) } else { error(BAD_G, start - 1) };
        }
        let braced = self.eat("{");
        let mut inside = self.rest().iter().take_while(|&&byte| byte != b'}');
        if braced && inside.any(|byte| !matches!(byte, b'0'..=b'9' | b'-')) {
            return self.named_back_reference("}");
        }
        let relative = self.eat("-");
        let number = self.decimal().unwrap_or(0) as usize;
        if braced && !self.eat("}") {
            return self.fail(BAD_G);
        }
        let number = match number {
            0 => return self.fail_before("a numbered reference must not be zero"),
            _ if !relative => number,
            _ if number <= self.last_group => self.last_group + 1 - number,
            _ => return self.fail_before("reference to non-existent subpattern"),
        };
        Ok(self.back_reference(Target::Number(number), self.source.len()))
    }
}
