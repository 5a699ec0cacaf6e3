//! What follows a backslash.

use super::{Parsed, Parser, error};
use crate::set::{Property, Set};
use crate::syntax::{Anchor, Node, Special};
use crate::{characters, flag, problem, property_names};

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
                return self.fail_before(&["octal value is greater than \\377 in 8-bit non-UTF-8 mode"]);
            }
            return Ok(Escape::Character(code));
        }
        let Some(c) = self.next() else { return self.fail(&["\\ at end of pattern"]) };
        let Some(letter) = u8::try_from(c).ok().filter(u8::is_ascii_alphabetic) else {
            return Ok(Escape::Character(c));
        };
        let class = match letter.to_ascii_lowercase() {
            b'd' => self.known_class(b"digit", flag::ASCII_DIGITS),
            b's' => self.known_class(b"space", flag::ASCII_SPACES),
            b'w' => self.known_class(b"word", flag::ASCII_WORDS),
            b'h' => Some(Property::Test(characters::is_horizontal_space)),
            b'v' => Some(Property::Test(characters::is_vertical_space)),
            b'p' => return self.property(letter == b'p'),
            b'l' | b'u' => return self.fail_before(problem::PERL_ESCAPE),
            b'f' if letter == b'F' && self.is_pcre2() => return self.fail(problem::PERL_ESCAPE),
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
            b'o' => return self.fail_before(&["missing opening brace after \\o"]),
            b'x' if self.eat("{") => self.braced_code(16)?,
            b'x' => self.number(16, 2).map_or(self.either(Ok(0), self.fail(problem::NO_DIGITS)), Ok)?,
            b'N' if self.peek() == Some(b'{') && !self.is_at_counts() => self.named_character()?,
            _ => return Ok(Escape::Letter(letter)),
        }))
    }

    fn control(&mut self) -> Parsed<u32> {
        match self.peek() {
            None => self.fail(&["\\c at end of pattern"]),
            Some(byte) if self.either(byte > 0x7F, !matches!(byte, b' '..=b'~')) => {
                self.fail_at_next(problem::BAD_CONTROL)
            }
            Some(byte) => {
                self.at += 1;
                Ok((byte.to_ascii_uppercase() ^ 0x40).into())
            }
        }
    }

    /// From the brace of `\N{…}`. PCRE2 takes a code point there.
    fn named_character(&mut self) -> Parsed<u32> {
        let brace = self.at;
        self.at += 1;
        self.skip_spaces();
        if !(self.is_pcre2() && self.eat("U+")) {
            return error(problem::PERL_ESCAPE, self.either(brace - 1, brace + 1));
        } else if self.has(flag::UNICODE) {
            return self.code(16);
        }
        self.number(16, usize::MAX);
        self.skip_spaces();
        self.eat("}");
        self.fail(&["\\N{U+dddd} is supported only in Unicode (UTF) mode"])
    }

    fn braced_code(&mut self, base: u32) -> Parsed<u32> {
        self.skip_spaces();
        self.code(base)
    }

    /// Digits and a closing brace.
    fn code(&mut self, base: u32) -> Parsed<u32> {
        if self.peek().map_or(self.is_pcre2(), |byte| byte == b'}') {
            return self.fail(problem::NO_DIGITS);
        }
        let code = self.number(base, usize::MAX).unwrap_or(0);
        if code > if self.has(flag::UNICODE) { char::MAX.into() } else { 0xFF } {
            return self.fail(problem::LARGE_CODE);
        }
        self.skip_spaces();
        match (self.eat("}"), base, char::from_u32(code)) {
            (false, 8, _) => self.fail_at_next(&["non-octal character in \\o{} (closing brace missing?)"]),
            (false, ..) => self.fail_at_next(&["non-hex character in \\x{} (closing brace missing?)"]),
            (.., None) => error(&["disallowed Unicode code point (>= 0xd800 && <= 0xdfff)"], self.at - 1),
            _ => Ok(code),
        }
    }

    fn property(&mut self, mut wanted: bool) -> Parsed<Escape> {
        let (pcre2, braced) = (self.is_pcre2(), self.eat("{"));
        let name = if braced {
            self.take_while(if pcre2 { property_names::is_separator } else { |_| false });
            wanted ^= self.eat("^");
            let loose: fn(&u8) -> bool = |byte| matches!(byte, b'&'..=b'z') || property_names::is_separator(byte);
            self.take_while(if pcre2 { loose } else { |&byte| byte != b'}' })
        } else {
            self.rest().get(..1).unwrap_or_default()
        };
        let Some(last) = self.peek() else { return self.fail(problem::MALFORMED_PROPERTY) };
        if pcre2 && if braced { last != b'}' } else { !last.is_ascii_alphabetic() } {
            return self.fail_at_next(problem::MALFORMED_PROPERTY);
        }
        let Some(property) = property_names::find(name, self.flags) else {
            return self.fail_at_next(problem::UNKNOWN_PROPERTY);
        };
        self.at += 1;
        Ok(Escape::Property(property, wanted))
    }

    /// A letter that has no meaning after a backslash stands for itself, but not in PCRE2.
    pub(super) fn plain_letter(&self, letter: u8) -> Parsed<u32> {
        if self.has(flag::STRICT_ESCAPES | flag::PCRE2) {
            return self.fail_before(&["unrecognized character follows \\"]);
        }
        Ok(letter.into())
    }

    pub(super) fn escaped_item(&mut self) -> Parsed<Node> {
        let start = self.at;
        if self.peek() != Some(b'0')
            && let Some(number) = self.decimal().map(|number| number as usize)
            && (number < 8 || number <= self.last_group || self.is_pcre2() && self.source[start] >= b'8')
        {
            return self.numbered_back_reference(number);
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
            b'b' | b'B' => self.word_boundary(letter == b'b'),
            b'C' => Node::Special(Special::Byte),
            b'R' => Node::Special(Special::LineBreak),
            b'X' => Node::Special(Special::Grapheme),
            b'K' => {
                self.pattern.keeps_in_look |= self.in_look && self.is_pcre2();
                Node::Special(Special::Keep)
            }
            b'N' => self.not_newline()?,
            b'g' => self.numbered_or_called()?,
            b'k' => match self.opening(&["<>", "''", "{}"]) {
                Some(closing) => self.named_back_reference(closing)?,
                None => {
                    return self.fail_before(&["\\k is not followed by a braced, angle-bracketed, or quoted name"]);
                }
            },
            _ => self.plain_letter(letter).and_then(|c| self.literal(c))?,
        })
    }

    pub(super) fn word_boundary(&self, wanted: bool) -> Node {
        Node::Anchor(Anchor::WordBoundary { wanted, ascii: self.has(flag::ASCII_WORDS) })
    }

    /// Takes the first of a pair of brackets, and gives the second.
    pub(super) fn opening(&mut self, pairs: &[&'static str]) -> Option<&'static str> {
        pairs.iter().find(|pair| self.eat(&pair[..1])).map(|pair| &pair[1..])
    }
}
