//! Conditional groups, from after `(?(`.

use super::{Parsed, Parser, error};
use crate::syntax::{Anchor, Node, Target};
use crate::{Error, problem};

impl Parser<'_> {
    pub(super) fn conditional(&mut self) -> Parsed<Node> {
        self.require_more()?;
        let (start, by_number, defines) = (self.at, self.is_at_group_number(), self.eat("DEFINE)"));
        let condition = match self.peek() {
            _ if defines => Node::Anchor(Anchor::Never),
            Some(b'?' | b'*') if self.is_pcre2() => self.assertion()?,
            _ if self.is_pcre2() => self.group_test()?,
            _ => self.older_condition()?,
        };
        let after_condition = self.at;
        let mut branches = self.body(false)?.into_iter().map(|(branch, _)| branch);
        if branches.len() > if defines { 1 } else { 2 } {
            let (problem, offset) = match defines {
                true => (problem::BRANCHING_DEFINE, start),
                false => (problem::THIRD_BRANCH, if by_number { after_condition - 5 } else { 0 }),
            };
            if !self.is_pcre2() {
                return self.fail_before(problem);
            }
            self.pattern.extra_branch.get_or_insert(Error { problem, offset });
        }
        let mut branch = || branches.next().unwrap_or(Node::Absent);
        Ok(Node::Conditional(Box::new([condition, branch(), branch()])))
    }

    /// A look-around, which in PCRE2 may come after comments and a callout.
    fn assertion(&mut self) -> Parsed<Node> {
        self.at -= 1;
        self.skip_blanks()?;
        if (1.."(?=)".len()).contains(&self.rest().len()) {
            return self.fail_at_next(problem::NO_CONDITION);
        }
        let has_callout = !self.quoting && self.eat("(?C");
        if has_callout {
            self.callout()?;
            self.skip_blanks()?;
        }
        self.require_more()?;
        let offset = if has_callout { self.at } else { self.after_next() };
        match self.rest() {
            _ if self.quoting => None,
            [b'(', b'*', b'a'..=b'z', ..] if self.eat("(*") => Some(self.worded_group(true)?),
            [b'(', b'?', b'=' | b'!', ..] | [b'(', b'?', b'<', b'=' | b'!', ..] if self.eat("(?") => {
                self.look_around()?
            }
            _ => None,
        }
        .map_or(error(problem::NO_CONDITION, offset), Ok)
    }

    /// PCRE2's tests of whether a group is set, or is being called.
    fn group_test(&mut self) -> Parsed<Node> {
        let (test, is_closed) = if self.is_at_group_number() {
            match self.group_number()? {
                0 => return self.fail(problem::NO_SUCH_GROUP),
                number => (Node::IsSet(self.refer(Target::Number(number), self.at - 2)), self.eat(")")),
            }
        } else if self.eat("VERSION>") || self.eat("VERSION=") {
            return self.fail(problem::UNSUPPORTED);
        } else {
            let in_call = self.eat("R&");
            let closing = if in_call { None } else { self.opening(&["<>", "''"]) };
            let (start, name) = (self.at, self.closed_name(closing.unwrap_or(")"))?);
            let is_plain = !in_call && closing.is_none() && !self.pattern.names.iter().any(|entry| entry.0 == name);
            let test = match name {
                [b'R', digits @ ..] if is_plain && digits.iter().all(u8::is_ascii_digit) => {
                    self.at = start + 1;
                    let number = self.bounded(0xFFFF, problem::LARGE_GROUP_NUMBER)?.filter(|&number| number > 0);
                    self.at += 1;
                    Node::IsInCall(number.map(|number| self.refer(Target::Number(number as usize), start)))
                }
                _ if in_call => Node::IsInCall(Some(self.refer(Target::Name(name.into()), start))),
                _ => Node::IsSet(self.refer(Target::Name(name.into()), start)),
            };
            (test, closing.is_none() || self.eat(")"))
        };
        if is_closed { Ok(test) } else { self.fail(problem::UNCLOSED_CONDITION) }
    }

    fn older_condition(&mut self) -> Parsed<Node> {
        let start = self.at;
        if self.eat("?") {
            return self.look_around()?.map_or(error(problem::NO_CONDITION, start), Ok);
        }
        if self.eat("R)") {
            return Ok(Node::IsInCall(None));
        }
        let in_call = matches!(self.rest(), [b'R', b'&' | b'0'..=b'9', ..]) && self.eat("R");
        let by_name = in_call && self.eat("&");
        let mut closing = "";
        let target = if !by_name && self.is_at_group_number() {
            Target::Number(self.group_number()?)
        } else {
            closing = self.opening(&["<>", "''"]).unwrap_or_default();
            match self.name()? {
                [] => return self.fail(problem::NO_CONDITION),
                name => Target::Name(name.into()),
            }
        };
        if !(self.eat(closing) && self.eat(")")) {
            return self.fail(problem::UNCLOSED_CONDITION);
        }
        match (target, in_call) {
            (Target::Number(0), false) => error(&["invalid condition (?(0)"], self.at),
            (Target::Number(0), true) => Ok(Node::IsInCall(None)),
            (target, false) => Ok(Node::IsSet(self.refer(target, self.at))),
            (target, true) => Ok(Node::IsInCall(Some(self.refer(target, self.at)))),
        }
    }
}
