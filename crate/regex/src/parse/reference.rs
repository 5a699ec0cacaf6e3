//! The names and numbers of groups, and the back references and calls that use them.

use super::{Parsed, Parser, error};
use crate::characters::{self, category};
use crate::syntax::{Node, Target};
use crate::{Error, flag, problem};

const LAST_GROUP: usize = 65535;

pub fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

impl<'a> Parser<'a> {
    /// The category of the next character, if it can be part of a name. PCRE2 takes Unicode's letters and digits.
    fn name_character(&self) -> Option<[u8; 2]> {
        let wide = self.is_pcre2() && self.has(flag::UNICODE);
        let (c, _) = characters::next(self.source, self.at, wide).filter(|&(c, _)| wide || c < 0x80)?;
        Some(category(c)).filter(|kind| c == 0x5F || matches!(kind, [b'L', _] | b"Nd"))
    }

    pub(super) fn is_at_name(&self) -> bool {
        self.name_character().is_some()
    }

    /// PCRE 8 lets it be empty, and checks its length later.
    pub(super) fn name(&mut self) -> Parsed<&'a [u8]> {
        if self.name_character() == Some(*b"Nd") {
            return self.fail_at_next(problem::NUMERIC_NAME);
        }
        let start = self.at;
        while self.is_at_name() {
            self.next();
        }
        match self.at - start {
            0 if self.is_pcre2() => self.fail(problem::NO_NAME),
            129.. if self.is_pcre2() => self.fail(problem::LONG_NAME),
            _ => Ok(&self.source[start..self.at]),
        }
    }

    fn skip_spaces_before(&mut self, closing: &str) {
        if closing == "}" {
            self.skip_spaces();
        }
    }

    pub(super) fn closed_name(&mut self, closing: &str) -> Parsed<&'a [u8]> {
        let name = self.name()?;
        self.skip_spaces_before(closing);
        if !self.eat(closing) {
            return self.fail(problem::UNTERMINATED_NAME);
        }
        if name.len() > 32 && !self.is_pcre2() {
            return self.fail_before(problem::LONG_NAME);
        }
        Ok(name)
    }

    fn named_reference(&mut self, closing: &str) -> Parsed<usize> {
        self.skip_spaces_before(closing);
        if !self.is_at_name() {
            return self.fail(problem::NO_NAME);
        }
        let (start, name) = (self.at, self.closed_name(closing)?);
        Ok(self.refer(Target::Name(name.into()), self.either(self.at - 1, start)))
    }

    pub(super) fn is_at_group_number(&self) -> bool {
        matches!(self.rest(), [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..])
    }

    /// With a sign, it counts from here.
    pub(super) fn group_number(&mut self) -> Parsed<usize> {
        let sign = ["+", "-"].into_iter().find(|sign| self.eat(sign));
        let Some(number) = self.decimal() else {
            return self.require_more().and(self.fail_at_next(&["digit expected after (?+"]));
        };
        let ahead = if sign == Some("+") { self.last_group } else { 0 };
        match (sign, number as usize) {
            (_, number) if number > self.either(0x7FFF_FFFE, LAST_GROUP.saturating_sub(ahead)) => {
                self.fail(problem::LARGE_GROUP_NUMBER)
            }
            (None, number) => Ok(number),
            (_, 0) => self.fail(problem::ZERO_REFERENCE),
            (Some("+"), number) => Ok(self.last_group + number),
            (_, number) if number <= self.last_group => Ok(self.last_group + 1 - number),
            _ => self.fail(problem::NO_SUCH_GROUP),
        }
    }

    /// From after `(?`, for `R` or a number.
    pub(super) fn numbered_call(&mut self) -> Parsed<Node> {
        let is_whole = self.eat("R");
        let number = if is_whole { 0 } else { self.group_number()? };
        if self.peek() != Some(b')') && self.either(true, is_whole && self.peek() != Some(b'(')) {
            return self.fail(problem::UNCLOSED_RECURSION);
        }
        let reference = self.refer(Target::Number(number), self.at);
        self.closed_call(reference)
    }

    /// From after `(?&` or `(?P>`.
    pub(super) fn named_call(&mut self) -> Parsed<Node> {
        let reference = self.named_reference(self.either(")", ""))?;
        if self.is_pcre2() { self.closed_call(reference) } else { Ok(Node::Call(reference)) }
    }

    /// Before the parenthesis, PCRE2 takes a list of the groups whose captures the call returns.
    fn closed_call(&mut self, reference: usize) -> Parsed<Node> {
        let mut nodes = vec![Node::Call(reference)];
        while self.eat(if nodes.len() == 1 { "(" } else { "," }) {
            nodes.push(Node::Returned(self.listed_group()?));
        }
        if nodes.len() > 1 && !self.eat(")") {
            return self.require_more().and(self.fail(problem::UNCLOSED_CONDITION));
        } else if !self.eat(")") {
            return self.fail(problem::UNCLOSED);
        }
        Ok(if nodes.len() == 1 { Node::Call(reference) } else { Node::Sequence(nodes) })
    }

    fn listed_group(&mut self) -> Parsed<usize> {
        let start = self.at;
        if let Some(closing) = self.opening(&["<>", "''"]) {
            return self.named_reference(closing);
        } else if !self.is_at_group_number() {
            return self.fail(&["expected capture group number or name"]);
        }
        match self.group_number()? {
            0 => self.fail(problem::NO_SUCH_GROUP),
            number => Ok(self.refer(Target::Number(number), start)),
        }
    }

    pub(super) fn numbered_back_reference(&mut self, number: usize) -> Parsed<Node> {
        if self.is_pcre2() && !(1..=LAST_GROUP).contains(&number) {
            return self.fail(if number == 0 { problem::NO_SUCH_GROUP } else { problem::LARGE_GROUP_NUMBER });
        }
        let reference = self.refer(Target::Number(number), self.either(self.source.len(), self.at));
        Ok(Node::BackReference { reference, flags: self.flags })
    }

    pub(super) fn named_back_reference(&mut self, closing: &str) -> Parsed<Node> {
        Ok(Node::BackReference { reference: self.named_reference(closing)?, flags: self.flags })
    }

    /// A group's number in brackets after `\g`, which ends at `start`.
    fn closed_number(&mut self, closing: &str, start: usize) -> Parsed<usize> {
        let number =
            self.group_number().map_err(|error| Error { offset: self.either(error.offset, start), ..error })?;
        self.skip_spaces_before(closing);
        match self.eat(closing) {
            true => Ok(number),
            false if self.is_pcre2() => self.fail(&["syntax error in subpattern number (missing terminator?)"]),
            false => error(problem::BAD_G, start - 1),
        }
    }

    /// `\g`
    pub(super) fn numbered_or_called(&mut self) -> Parsed<Node> {
        let start = self.at;
        if let Some(closing) = self.opening(&["<>", "''"]) {
            if !self.is_at_group_number() {
                return self.named_reference(closing).map(Node::Call);
            }
            let number = self.closed_number(closing, start)?;
            return Ok(Node::Call(self.refer(Target::Number(number), self.at - self.either(1, 0))));
        }
        let braced = self.eat("{");
        if !self.is_pcre2() {
            return self.loosely_numbered(braced);
        }
        self.skip_spaces_before(if braced { "}" } else { "" });
        let number = match (self.is_at_group_number(), braced) {
            (true, true) => self.closed_number("}", start)?,
            (true, false) => self.group_number()?,
            (false, true) => return self.named_back_reference("}"),
            (false, false) => return self.fail(problem::BAD_G),
        };
        self.numbered_back_reference(number)
    }

    /// A back reference after `\g` in PCRE 8, which takes no digits as zero.
    fn loosely_numbered(&mut self, braced: bool) -> Parsed<Node> {
        let mut inside = self.rest().iter().take_while(|&&byte| byte != b'}');
        if braced && inside.any(|byte| !matches!(byte, b'0'..=b'9' | b'-')) {
            return self.named_back_reference("}");
        }
        let relative = self.eat("-");
        let number = self.decimal().unwrap_or(0) as usize;
        if braced && !self.eat("}") {
            return self.fail(problem::BAD_G);
        }
        match number {
            0 => self.fail_before(problem::ZERO_REFERENCE),
            _ if !relative => self.numbered_back_reference(number),
            _ if number <= self.last_group => self.numbered_back_reference(self.last_group + 1 - number),
            _ => self.fail_before(problem::NO_SUCH_GROUP),
        }
    }
}
