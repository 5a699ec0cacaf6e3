//! PCRE's syntax: here the sequences and quantifiers. Errors have PCRE's words and offsets.

mod class;
mod escape;
mod group;

use super::set::{Property, Set};
use super::syntax::{Anchor, Greed, Node, Pattern, Reference, Target, UNBOUNDED};
use super::{Error, characters, flag};

type Parsed<T> = Result<T, Error>;

const LARGEST_COUNT: u32 = 65535;
const MOST_SETS: usize = 1 << 15;

/// What `(*NAME)` at the very start of a pattern sets.
const SETTINGS: [(&str, u32); 12] = [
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
];

struct Parser<'a> {
    source: &'a [u8],
    at: usize,
    /// The options in force here; the pattern has those that it started with.
    flags: u32,
    /// Between `\Q` and `\E`.
    quoting: bool,
    depth: usize,
    /// The number of the group opened last, which `(?|` can turn back.
    last_group: usize,
    marks: Vec<&'a [u8]>,
    pattern: Pattern,
}

pub fn parse(source: &[u8], flags: u32) -> Parsed<Pattern> {
    let pattern = Pattern {
        root: super::syntax::EMPTY,
        flags,
        groups: 0,
        names: Vec::new(),
        sets: Vec::new(),
        references: Vec::new(),
        has_verbs: false,
        mentions_cr_or_lf: false,
        limits: [u32::MAX; 2],
    };
    let marks = Vec::new();
    let mut parser = Parser { source, at: 0, flags, quoting: false, depth: 0, last_group: 0, marks, pattern };
    while parser.setting() {}
    parser.pattern.flags = parser.flags;
    if parser.has(flag::UNICODE) {
        if parser.has(flag::NEVER_UNICODE) {
            return error("setting UTF is disabled by the application", 0);
        }
        str::from_utf8(source).or_else(|bad| error("invalid UTF-8 string", bad.valid_up_to()))?;
    }
    parser.pattern.root = alternatives(parser.branches(false)?);
    if parser.peek().is_some() {
        return parser.fail("unmatched parentheses");
    }
    Ok(parser.pattern)
}

fn error<T>(message: &'static str, offset: usize) -> Parsed<T> {
    Err(Error { message, offset })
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

    fn fail<T>(&self, message: &'static str) -> Parsed<T> {
        error(message, self.at)
    }

    /// PCRE often points at the last byte that it has read.
    fn fail_before<T>(&self, message: &'static str) -> Parsed<T> {
        error(message, self.at - 1)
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

    fn setting(&mut self) -> bool {
        let start = self.at;
        if !self.eat("(*") {
            return false;
        }
        if let Some((_, flag)) = SETTINGS.iter().find(|(name, _)| self.eat(name)) {
            self.flags = flag::with(self.flags, *flag);
            return true;
        }
        if let Some(which) = ["LIMIT_MATCH=", "LIMIT_RECURSION="].iter().position(|name| self.eat(name))
            && let Some(limit) = self.decimal()
            && self.eat(")")
        {
            self.pattern.limits[which] = self.pattern.limits[which].min(limit);
            return true;
        }
        self.at = start;
        false
    }

    fn set(&mut self, set: Set) -> Parsed<Node> {
        if self.pattern.sets.len() == MOST_SETS {
            return error("regular expression is too large", self.source.len());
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
                    return self.fail("missing ) after comment");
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
                return self.fail_before("nothing to repeat");
            }
            let start = self.at;
            let Some(node) = self.item()? else { continue };
            nodes.push(match node {
                Node::Anchor(_) | Node::Verb(_) | Node::Accept | Node::Then => node,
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
        let lenient = self.has(flag::PCRE2);
        let len = rest.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b',' | b' ' | b'\t')).count();
        let counts =
            || rest[..len].split(|&byte| byte == b',').map(|count| if lenient { count.trim_ascii() } else { count });
        rest.get(len) == Some(&b'}')
            && counts().count() <= 2
            && counts().flatten().all(u8::is_ascii_digit)
            && counts().take(1 + usize::from(lenient)).any(|count| !count.is_empty())
    }

    fn count(&mut self) -> Parsed<Option<u32>> {
        let mut count = None;
        self.take_while(u8::is_ascii_whitespace);
        while let Some(digit) = self.number(10, 1) {
            count = Some(10 * count.unwrap_or(0) + digit);
            if count > Some(LARGEST_COUNT) {
                return self.fail("number too big in {} quantifier");
            }
        }
        self.take_while(u8::is_ascii_whitespace);
        Ok(count)
    }

    fn bounds(&mut self) -> Parsed<Option<(u32, u32)>> {
        let bounds = match self.peek().filter(|_| !self.quoting) {
            Some(b'*') => (0, UNBOUNDED),
            Some(b'+') => (1, UNBOUNDED),
            Some(b'?') => (0, 1),
            Some(b'{') if self.is_at_counts() => {
                self.at += 1;
                let min = self.count()?.unwrap_or(0);
                (min, if self.eat(",") { self.count()?.unwrap_or(UNBOUNDED) } else { min })
            }
            _ => return Ok(None),
        };
        if bounds.1 < bounds.0 {
            return self.fail("numbers out of order in {} quantifier");
        }
        self.at += 1;
        Ok(Some(bounds))
    }

    /// The item that started at `start`, with its quantifier if it has one.
    fn repeated(&mut self, node: Node, start: usize) -> Parsed<Node> {
        self.skip_blanks()?;
        let Some((mut min, mut max)) = self.bounds()? else { return Ok(node) };
        self.skip_layout();
        let greed = if self.eat("+") {
            Greed::Possessive
        } else if self.eat("?") != self.has(flag::UNGREEDY) {
            Greed::Lazy
        } else {
            Greed::Greedy
        };
        if matches!(node, Node::LookAhead { .. } | Node::LookBehind { .. }) {
            (min, max) = (min.min(1), max.min(1));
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
