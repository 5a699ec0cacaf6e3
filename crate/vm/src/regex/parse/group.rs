//! What follows an opening parenthesis.

use super::{Parsed, Parser, alternatives, error};
use crate::regex::flag;
use crate::regex::syntax::{Anchor, EMPTY, Node, Target, Verb};

/// Also bounds the recursion of all that walks the tree.
const DEEPEST: usize = 250;
const LONGEST_NAME: usize = 32;
const NO_SUCH_GROUP: &str = "reference to non-existent subpattern";
const UNTERMINATED_NAME: &str = "syntax error in subpattern name (missing terminator)";
const NO_CONDITION: &str = "assertion expected after (?( or (?(?C)";
const BAD_VERB: &str = "(*VERB) not recognized or malformed";

impl<'a> Parser<'a> {
    /// Nothing for a group that only sets options.
    pub(super) fn group(&mut self) -> Parsed<Option<Node>> {
        if matches!(self.rest(), [b'*', b'A'..=b'Z' | b'a'..=b'z' | b':', ..]) {
            return self.verb().map(Some);
        }
        if !self.eat("?") {
            let plain = self.has(flag::NO_AUTO_CAPTURE);
            return if plain { self.plain(false) } else { self.capture() }.map(Some);
        }
        Ok(Some(if let Some(look) = self.look_around()? {
            look
        } else if self.eat("|") {
            self.plain(true)?
        } else if self.eat(">") {
            Node::Atomic(Box::new(self.plain(false)?))
        } else if self.eat("(") {
            self.conditional()?
        } else if self.eat("C") {
            return self.callout().map(|()| None);
        } else if self.eat("P=") {
            self.named_back_reference(")")?
        } else if self.eat("P>") || self.eat("&") {
            self.named_call(")")?
        } else if self.eat("P<") {
            self.named_capture(">")?
        } else if self.eat("P") {
            return self.fail("unrecognized character after (?P");
        } else if let Some(closing) = self.opening(&["<>", "''"]) {
            if closing == ">" && !self.peek().is_some_and(|byte| is_name_byte(&byte)) {
                return self.fail("unrecognized character after (?<");
            }
            self.named_capture(closing)?
        } else if self.is_at_group_number() || matches!(self.peek(), Some(b'R' | b'+')) {
            let number = if self.eat("R") { 0 } else { self.group_number()? };
            if !self.eat(")") {
                return self.fail("(?R or (?[+-]digits must be followed by )");
            }
            self.call(number)
        } else {
            return self.options();
        }))
    }

    /// The branches and the closing parenthesis. Options set inside end with the group.
    fn body(&mut self, same_numbers: bool) -> Parsed<Vec<(Node, usize)>> {
        if self.depth == DEEPEST {
            return self.fail("parentheses are too deeply nested");
        }
        let flags = self.flags;
        self.depth += 1;
        let branches = self.branches(same_numbers)?;
        (self.depth, self.flags) = (self.depth - 1, flags);
        if self.eat(")") { Ok(branches) } else { self.fail("missing )") }
    }

    fn plain(&mut self, same_numbers: bool) -> Parsed<Node> {
        self.body(same_numbers).map(alternatives)
    }

    fn capture(&mut self) -> Parsed<Node> {
        self.last_group += 1;
        self.pattern.groups = self.pattern.groups.max(self.last_group);
        Ok(Node::Capture(self.last_group, Box::new(self.plain(false)?)))
    }

    fn look_around(&mut self) -> Parsed<Option<Node>> {
        let Some(kind) = ["=", "!", "<=", "<!"].iter().position(|text| self.eat(text)) else {
            return Ok(None);
        };
        let (negated, branches) = (kind % 2 == 1, self.body(false)?);
        Ok(Some(match kind {
            0 | 1 => Node::LookAhead { negated, body: Box::new(alternatives(branches)) },
            _ => Node::LookBehind { negated, branches },
        }))
    }

    fn name(&mut self) -> Parsed<&'a [u8]> {
        if self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return self.fail("group name must start with a non-digit");
        }
        Ok(self.take_while(is_name_byte))
    }

    fn closed_name(&mut self, closing: &str) -> Parsed<&'a [u8]> {
        let name = self.name()?;
        if !self.eat(closing) {
            return self.fail(UNTERMINATED_NAME);
        }
        if name.len() > LONGEST_NAME {
            return self.fail_before("subpattern name is too long (maximum 32 characters)");
        }
        Ok(name)
    }

    pub(super) fn referred_name(&mut self, closing: &str) -> Parsed<Target> {
        if !self.peek().is_some_and(|byte| is_name_byte(&byte)) {
            return self.fail("subpattern name expected");
        }
        self.closed_name(closing).map(|name| Target::Name(name.into()))
    }

    fn named_capture(&mut self, closing: &str) -> Parsed<Node> {
        let (name, number) = (self.closed_name(closing)?, self.last_group + 1);
        for (other, other_number) in &self.pattern.names {
            match (other == name, *other_number == number) {
                (true, false) if !self.has(flag::DUPLICATE_NAMES) => {
                    return self.fail_before("two named subpatterns have the same name");
                }
                (false, true) => {
                    return self.fail_before("different names for subpatterns of the same number are not allowed");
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

    pub(super) fn is_at_group_number(&self) -> bool {
        matches!(self.rest(), [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..])
    }

    /// With a sign, it counts from here.
    pub(super) fn group_number(&mut self) -> Parsed<usize> {
        let sign = ["+", "-"].into_iter().find(|sign| self.eat(sign));
        let Some(number) = self.decimal() else { return self.fail("digit expected after (?+") };
        match (sign, number as usize) {
            (_, 0x7FFF_FFFF..) => self.fail("number is too big"),
            (None, number) => Ok(number),
            (_, 0) => self.fail("a numbered reference must not be zero"),
            (Some("+"), number) => Ok(self.last_group + number),
            (_, number) if number <= self.last_group => Ok(self.last_group + 1 - number),
            _ => self.fail(NO_SUCH_GROUP),
        }
    }

    pub(super) fn call(&mut self, number: usize) -> Node {
        Node::Call(self.refer(Target::Number(number), self.at - 1))
    }

    pub(super) fn named_call(&mut self, closing: &str) -> Parsed<Node> {
        let name = self.referred_name(closing)?;
        Ok(Node::Call(self.refer(name, self.at - 1)))
    }

    /// `re` installs no callout function, so a callout does nothing.
    fn callout(&mut self) -> Parsed<()> {
        match (self.decimal(), self.eat(")")) {
            (_, false) => self.fail("closing ) for (?C expected"),
            (Some(256..), _) => self.fail_before("number after (?C is > 255"),
            _ => Ok(()),
        }
    }

    fn options(&mut self) -> Parsed<Option<Node>> {
        let (outer, mut enable) = (self.flags, true);
        loop {
            let flag = match self.peek() {
                Some(b')' | b':') => break,
                Some(b'-') => 0,
                Some(b'i') => flag::CASELESS,
                Some(b'm') => flag::MULTILINE,
                Some(b's') => flag::DOT_ALL,
                Some(b'x') => flag::EXTENDED,
                Some(b'J') => flag::DUPLICATE_NAMES,
                Some(b'U') => flag::UNGREEDY,
                Some(b'X') => flag::STRICT_ESCAPES,
                _ => return self.fail("unrecognized character after (? or (?-"),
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

    fn conditional(&mut self) -> Parsed<Node> {
        let defines = self.eat("DEFINE)");
        let condition = if defines { Node::Anchor(Anchor::Never) } else { self.condition()? };
        let mut branches = self.body(false)?.into_iter().map(|(branch, _)| branch);
        match branches.len() {
            2.. if defines => self.fail_before("DEFINE group contains more than one branch"),
            3.. => self.fail_before("conditional group contains more than two branches"),
            _ => {
                let mut branch = || branches.next().unwrap_or(EMPTY);
                Ok(Node::Conditional(Box::new([condition, branch(), branch()])))
            }
        }
    }

    fn condition(&mut self) -> Parsed<Node> {
        let start = self.at;
        if self.eat("?") {
            return self.look_around()?.map_or(error(NO_CONDITION, start), Ok);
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
                [] => return self.fail(NO_CONDITION),
                name => Target::Name(name.into()),
            }
        };
        if !(self.eat(closing) && self.eat(")")) {
            return self.fail("malformed number or name after (?(");
        }
        match (target, in_call) {
            (Target::Number(0), false) => error("invalid condition (?(0)", self.at),
            (Target::Number(0), true) => Ok(Node::IsInCall(None)),
            (target, false) => Ok(Node::IsSet(self.refer(target, self.at))),
            (target, true) => Ok(Node::IsInCall(Some(self.refer(target, self.at)))),
        }
    }

    fn verb(&mut self) -> Parsed<Node> {
        self.at += 1;
        let name = self.take_while(u8::is_ascii_alphabetic);
        let argument = if self.eat(":") { self.take_while(|&byte| byte != b')') } else { &[] };
        if !self.eat(")") {
            return self.fail(BAD_VERB);
        }
        let mark = self.marks.iter().position(|&mark| mark == argument).unwrap_or_else(|| {
            self.marks.push(argument);
            self.marks.len() - 1
        }) as u16;
        self.pattern.has_verbs = true;
        Ok(match (name, argument) {
            (b"ACCEPT", []) => Node::Accept,
            (b"F" | b"FAIL", []) => Node::Anchor(Anchor::Never),
            (b"COMMIT", []) => Node::Verb(Verb::Commit),
            (b"ACCEPT" | b"F" | b"FAIL" | b"COMMIT", _) => {
                return self.fail_before("an argument is not allowed for (*ACCEPT), (*FAIL), or (*COMMIT)");
            }
            (b"" | b"MARK", []) => return self.fail_before("(*MARK) must have an argument"),
            (b"" | b"MARK", _) => Node::Verb(Verb::Mark(mark)),
            (b"PRUNE", _) => Node::Verb(Verb::Prune),
            (b"SKIP", []) => Node::Verb(Verb::Skip),
            (b"SKIP", _) => Node::Verb(Verb::SkipTo(mark)),
            (b"THEN", _) => Node::Then,
            _ => return self.fail_before(BAD_VERB),
        })
    }
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}
