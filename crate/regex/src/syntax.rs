//! The tree of a pattern. Options are already applied, and the parser bounds its depth.

use super::Error;
use super::set::Set;

pub const UNBOUNDED: u32 = u32::MAX;

pub enum Node {
    Character(u32),
    /// One character of the set with this index.
    Set(usize),
    Sequence(Vec<Node>),
    Alternatives(Vec<Node>),
    Capture(usize, Box<Node>),
    Atomic(Box<Node>),
    LookAhead {
        look: Look,
        body: Box<Node>,
    },
    /// Each branch with the offset that an error about its length points at.
    LookBehind {
        look: Look,
        branches: Vec<(Node, usize)>,
    },
    Repeat {
        body: Box<Node>,
        min: u32,
        max: u32,
        greed: Greed,
    },
    /// These hold an index into the pattern's references.
    BackReference {
        reference: usize,
        /// The options in force there.
        flags: u32,
    },
    Call(usize),
    /// Follows a call, and names a group whose capture outlives it.
    Returned(usize),
    /// The condition is a node that consumes nothing.
    Conditional(Box<[Node; 3]>),
    IsSet(usize),
    IsInCall(Option<usize>),
    Anchor(Anchor),
    Special(Special),
    Verb(Verb),
    Accept,
    /// The second branch of a conditional that has only one.
    Absent,
    Then,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Positive,
    Negative,
    /// Positive, and it can be backtracked into.
    NonAtomic,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Greed {
    Greedy,
    Lazy,
    Possessive,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    /// `\A`
    Start,
    /// `^`, and with `multiline`.
    FirstLineStart,
    LineStart,
    /// `\z`
    End,
    /// `\Z`
    EndOrFinalNewline,
    /// `$`, and with `multiline`.
    LastLineEnd,
    LineEnd,
    /// `\G`
    SearchStart,
    WordBoundary {
        wanted: bool,
        ascii: bool,
    },
    NotNewline,
    Never,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Special {
    /// `\C`
    Byte,
    /// `\R`
    LineBreak,
    /// `\X`
    Grapheme,
    /// `\K`
    Keep,
}

/// What acts when the matcher backtracks into it. A name is an index into the pattern's marks.
#[derive(Clone, Copy, PartialEq)]
pub enum Verb {
    Commit,
    Prune,
    Skip,
    SkipTo(u16),
    Mark(u16),
}

/// A mention of a group, which may be defined later.
pub struct Reference {
    pub target: Target,
    pub offset: usize,
}

pub enum Target {
    Number(usize),
    Name(Vec<u8>),
}

pub struct Pattern {
    pub root: Node,
    pub flags: u32,
    pub groups: usize,
    /// Sorted by name, and then in the order of the pattern.
    pub names: Vec<(Vec<u8>, usize)>,
    pub sets: Vec<Set>,
    pub references: Vec<Reference>,
    pub has_verbs: bool,
    /// Whether it has a `(?|`.
    pub reuses_numbers: bool,
    pub mentions_cr_or_lf: bool,
    /// On steps and on depth.
    pub limits: [u32; 2],
    /// PCRE2 reports these two only if it finds nothing else wrong first.
    pub keeps_in_look: bool,
    pub extra_branch: Option<Error>,
}

impl Node {
    pub fn children(&self) -> Vec<&Node> {
        match self {
            Node::Sequence(nodes) | Node::Alternatives(nodes) => nodes.iter().collect(),
            Node::Conditional(nodes) => nodes.iter().collect(),
            Node::LookBehind { branches, .. } => branches.iter().map(|(node, _)| node).collect(),
            Node::Capture(_, body) | Node::Atomic(body) | Node::LookAhead { body, .. } | Node::Repeat { body, .. } => {
                vec![body]
            }
            _ => Vec::new(),
        }
    }
}
