//! PCRE's syntax: here the sequences and quantifiers. Errors have PCRE's words and offsets.
//!
//! PCRE2 mostly points after all that it has read, and PCRE 8 at the last byte of that.

mod class;
mod condition;
mod encoding;
mod escape;
mod group;
mod reference;
mod set_expression;
mod verb;

use super::problem::{self, Problem};
use super::set::{Property, Set};
use super::syntax::{Anchor, Greed, Node, Pattern, Reference, Target, UNBOUNDED};
use super::{Error, characters, flag};

type Parsed<T> = Result<T, Error>;

const LARGEST_COUNT: u32 = 65535;
const MOST_SETS: usize = 1 << 15;

struct Parser<'a> {
    source: &'a [u8],
    at: usize,
    /// The options in force here; the pattern has those that it started with.
    flags: u32,
    /// Between `\Q` and `\E`.
    quoting: bool,
    depth: usize,
    in_look: bool,
    /// The number of the group opened last, which `(?|` can turn back.
    last_group: usize,
    marks: Vec<&'a [u8]>,
    pattern: Pattern,
}

pub fn parse(source: &[u8], flags: u32) -> Parsed<Pattern> {
    let pattern = Pattern {
        root: Node::Absent,
        flags,
        groups: 0,
        names: Vec::new(),
        sets: Vec::new(),
        references: Vec::new(),
        has_verbs: false,
        reuses_numbers: false,
        mentions_cr_or_lf: false,
        limits: [u32::MAX; 2],
        keeps_in_look: false,
        extra_branch: None,
    };
    let marks = Vec::new();
    let mut parser =
        Parser { source, at: 0, flags, quoting: false, depth: 0, in_look: false, last_group: 0, marks, pattern };
    while parser.setting()? {}
    parser.pattern.flags = parser.flags;
    if parser.has(flag::UNICODE) {
        if parser.has(flag::NEVER_UNICODE) {
            let is_set_inside = parser.is_pcre2() && flags & flag::UNICODE == 0;
            return error(problem::UNICODE_DISABLED, if is_set_inside { parser.at } else { 0 });
        }
        encoding::check(source, parser.is_pcre2())?;
    }
    parser.pattern.root = alternatives(parser.branches(false)?);
    if parser.peek().is_some() {
        return parser.fail_at_next(problem::UNOPENED);
    }
    Ok(parser.pattern)
}

fn error<T>(problem: Problem, offset: usize) -> Parsed<T> {
    Err(Error { problem, offset })
}

fn alternatives(mut branches: Vec<(Node, usize)>) -> Node {
    if branches.len() == 1 {
        return branches.swap_remove(0).0;
    }
    Node::Alternatives(branches.into_iter().map(|(branch, _)| branch).collect())
}

impl<'a> Parser<'a> {
    fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    fn is_pcre2(&self) -> bool {
        self.has(flag::PCRE2)
    }

    /// Chooses between what PCRE 8 and PCRE2 have.
    fn either<T>(&self, old: T, new: T) -> T {
        if self.is_pcre2() { new } else { old }
    }

    fn fail<T>(&self, problem: Problem) -> Parsed<T> {
        error(problem, self.at)
    }

    /// Blames what was just read.
    fn fail_before<T>(&self, problem: Problem) -> Parsed<T> {
        error(problem, self.at - self.either(1, 0))
    }

    /// Blames the character that comes next.
    fn fail_at_next<T>(&self, problem: Problem) -> Parsed<T> {
        error(problem, self.either(self.at, self.after_next()))
    }

    fn after_next(&self) -> usize {
        characters::next(self.source, self.at, self.has(flag::UNICODE)).map_or(self.at + 1, |(_, end)| end)
    }

    /// PCRE2 has one error for a pattern that ends where a group has only begun.
    fn require_more(&self) -> Parsed<()> {
        if self.is_pcre2() && self.peek().is_none() { self.fail(problem::UNCLOSED) } else { Ok(()) }
    }

    fn rest(&self) -> &'a [u8] {
        &self.source[self.at..]
    }

    fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    #[inline(never)]
    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn take_while(&mut self, wanted: fn(&u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let len = rest.iter().take_while(|byte| wanted(byte)).count();
        self.at += len;
        &rest[..len]
    }

    fn next(&mut self) -> Option<u32> {
        let c;
        (c, self.at) = characters::next(self.source, self.at, self.has(flag::UNICODE))?;
        Some(c)
    }

    /// At most `most` digits. The value saturates.
    fn number(&mut self, base: u32, most: usize) -> Option<u32> {
        let digits = self.rest().iter().take(most).map_while(|&byte| char::from(byte).to_digit(base));
        digits.fold(None, |sum: Option<u32>, digit| {
            self.at += 1;
            Some(sum.unwrap_or(0).saturating_mul(base).saturating_add(digit))
        })
    }

    fn decimal(&mut self) -> Option<u32> {
        self.number(10, usize::MAX)
    }

    /// PCRE2 allows these inside braces.
    fn skip_spaces(&mut self) {
        if self.is_pcre2() {
            self.take_while(|byte| matches!(byte, b' ' | b'\t'));
        }
    }

    fn set(&mut self, set: Set) -> Parsed<Node> {
        if self.pattern.sets.len() == MOST_SETS {
            return error(problem::TOO_LARGE, self.either(self.source.len(), 0));
        }
        self.pattern.sets.push(set.finish(self.flags));
        Ok(Node::Set(self.pattern.sets.len() - 1))
    }

    fn refer(&mut self, target: Target, offset: usize) -> usize {
        self.pattern.references.push(Reference { target, offset });
        self.pattern.references.len() - 1
    }

    fn literal(&mut self, c: u32) -> Parsed<Node> {
        self.pattern.mentions_cr_or_lf |= c == 0x0A || c == 0x0D;
        if self.has(flag::CASELESS) && (c > 0x7F || (c as u8).is_ascii_alphabetic()) {
            return self.set(Set::of_character(c));
        }
        Ok(Node::Character(c))
    }

    fn not_newline(&mut self) -> Parsed<Node> {
        let one = self.set(Set::of(Property::Newline(self.flags), false))?;
        if self.has(flag::NEWLINE_CRLF) {
            return Ok(Node::Sequence(vec![Node::Anchor(Anchor::NotNewline), one]));
        }
        Ok(one)
    }

    /// Follows `\Q` and `\E`.
    fn skip_quote_marks(&mut self) {
        loop {
            if self.eat("\\E") {
                self.quoting = false;
            } else if !self.quoting && self.eat("\\Q") {
                self.quoting = true;
            } else {
                return;
            }
        }
    }

    fn skip_layout(&mut self) {
        while self.has(flag::EXTENDED) {
            self.take_while(|byte| matches!(byte, 0x09..=0x0D | b' '));
            let next = characters::next(self.source, self.at, self.has(flag::UNICODE));
            if let Some((0x85 | 0x200E | 0x200F | 0x2028 | 0x2029, end)) = next.filter(|_| self.is_pcre2()) {
                self.at = end;
                continue;
            }
            if !self.eat("#") {
                return;
            }
            while self.peek().is_some() {
                let newline = characters::newline_at(self.source, self.at, self.flags);
                self.at += newline;
                if newline > 0 {
                    break;
                }
                self.next();
            }
        }
    }

    /// Skips all that stands for nothing.
    fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            let start = self.at;
            self.skip_quote_marks();
            if self.quoting {
                return Ok(());
            }
            self.skip_layout();
            if self.eat("(?#") {
                self.take_while(|&byte| byte != b')');
                if !self.eat(")") {
                    return self.fail(problem::UNCLOSED_COMMENT);
                }
            }
            if self.at == start {
                return Ok(());
            }
        }
    }

    /// The branches up to a closing parenthesis or the end, each with the offset of its own end.
    fn branches(&mut self, same_numbers: bool) -> Parsed<Vec<(Node, usize)>> {
        let (first_group, mut highest_group) = (self.last_group, self.last_group);
        let mut branches = Vec::new();
        loop {
            branches.push((self.sequence()?, self.at));
            highest_group = highest_group.max(self.last_group);
            if !self.eat("|") {
                self.last_group = highest_group;
                return Ok(branches);
            }
            if same_numbers {
                self.last_group = first_group;
            }
        }
    }

    fn sequence(&mut self) -> Parsed<Node> {
        let mut nodes = Vec::new();
        loop {
            self.skip_blanks()?;
            if self.peek().is_none() || !self.quoting && matches!(self.peek(), Some(b'|' | b')')) {
                return Ok(Node::Sequence(nodes));
            }
            if self.bounds()?.is_some() {
                return self.fail_before(problem::NOTHING_TO_REPEAT);
            }
            let start = self.at;
            let Some(node) = self.item()? else { continue };
            nodes.push(match node {
                Node::Anchor(_) | Node::Verb(_) | Node::Then => node,
                Node::Accept if !self.is_pcre2() => node,
                Node::Special(super::syntax::Special::Keep) => node,
                _ => self.repeated(node, start)?,
            });
        }
    }

    /// Nothing for an item that only sets options.
    fn item(&mut self) -> Parsed<Option<Node>> {
        let multiline = self.has(flag::MULTILINE);
        let c = self.next().unwrap_or_default();
        Ok(Some(match u8::try_from(c).ok().filter(|_| !self.quoting) {
            Some(b'(') => return self.group(),
            Some(b'[') => self.class()?,
            Some(b'\\') => self.escaped_item()?,
            Some(b'.') if self.has(flag::DOT_ALL) => self.set(Set::of(Property::ANY, true))?,
            Some(b'.') => self.not_newline()?,
            Some(b'^') if multiline => Node::Anchor(Anchor::LineStart),
            Some(b'^') => Node::Anchor(Anchor::FirstLineStart),
            Some(b'$') if multiline => Node::Anchor(Anchor::LineEnd),
            Some(b'$') => Node::Anchor(Anchor::LastLineEnd),
            _ => self.literal(c)?,
        }))
    }

    /// PCRE2 allows spaces in the braces, and leaving out the first count.
    fn is_at_counts(&self) -> bool {
        let [b'{', rest @ ..] = self.rest() else { return false };
        let lenient = self.is_pcre2();
        let len = rest.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b',' | b' ' | b'\t')).count();
        let counts =
            || rest[..len].split(|&byte| byte == b',').map(|count| if lenient { count.trim_ascii() } else { count });
        rest.get(len) == Some(&b'}')
            && counts().count() <= 2
            && counts().flatten().all(u8::is_ascii_digit)
            && counts().take(1 + usize::from(lenient)).any(|count| !count.is_empty())
    }

    /// Digits for a number of at most `largest`. On failure, the one that makes it too large has been read.
    fn bounded(&mut self, largest: u32, problem: Problem) -> Parsed<Option<u32>> {
        let mut number = None;
        while let Some(digit) = self.number(10, 1) {
            number = Some(10 * number.unwrap_or(0) + digit);
            if number > Some(largest) {
                return self.fail(problem);
            }
        }
        Ok(number)
    }

    fn count(&mut self) -> Parsed<Option<u32>> {
        self.skip_spaces();
        self.bounded(LARGEST_COUNT, &["number too big in {} quantifier"]).map_err(|error| {
            self.decimal();
            Error { offset: self.either(error.offset, self.at), ..error }
        })
    }

    fn bounds(&mut self) -> Parsed<Option<(u32, u32)>> {
        let bounds = match self.peek().filter(|_| !self.quoting) {
            Some(b'*') => (0, UNBOUNDED),
            Some(b'+') => (1, UNBOUNDED),
            Some(b'?') => (0, 1),
            Some(b'{') if self.is_at_counts() => {
                self.at += 1;
                let min = self.count()?.unwrap_or(0);
                self.skip_spaces();
                (min, if self.eat(",") { self.count()?.unwrap_or(UNBOUNDED) } else { min })
            }
            _ => return Ok(None),
        };
        if bounds.1 < bounds.0 {
            return self.fail(&["numbers out of order in {} quantifier"]);
        }
        self.skip_spaces();
        self.at += 1;
        Ok(Some(bounds))
    }

    /// The item that started at `start`, with its quantifier if it has one.
    fn repeated(&mut self, node: Node, start: usize) -> Parsed<Node> {
        self.skip_blanks()?;
        let Some((mut min, mut max)) = self.bounds()? else { return Ok(node) };
        if self.is_pcre2() {
            self.skip_blanks()?;
        } else {
            self.skip_layout();
        }
        let greed = if !self.quoting && self.eat("+") {
            Greed::Possessive
        } else if (!self.quoting && self.eat("?")) != self.has(flag::UNGREEDY) {
            Greed::Lazy
        } else {
            Greed::Greedy
        };
        if matches!(node, Node::LookAhead { .. } | Node::LookBehind { .. }) {
            (min, max) = self.either((min.min(1), max.min(1)), (min, if max == UNBOUNDED { min + 1 } else { max }));
        }
        let repeat = |body, min, max| Node::Repeat { body: Box::new(body), min, max, greed };
        // For the repeats that it requires, PCRE takes only ASCII as `\w` in UTF-8, though one `\w` takes Latin-1.
        if let [b'\\', letter @ (b'w' | b'W'), ..] = self.source[start..]
            && matches!(node, Node::Set(_))
            && self.flags & (flag::UNICODE | flag::PROPERTIES | flag::PCRE2) == flag::UNICODE
            && (min > 1 || min == 1 && max == UNBOUNDED)
        {
            let word = Property::Word(flag::PCRE2);
            let required = repeat(self.set(Set::of(word, letter == b'w'))?, min, min);
            let more = if max == UNBOUNDED { max } else { max - min };
            return Ok(Node::Sequence(vec![required, repeat(node, 0, more)]));
        }
        Ok(repeat(node, min, max))
    }
}
