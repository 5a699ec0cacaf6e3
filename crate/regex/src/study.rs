//! What can be told about a pattern without matching it.

use super::problem::{self, Problem};
use super::set::ByteSet;
use super::syntax::{Anchor, Node, Pattern, Reference, Special, Target, UNBOUNDED};
use super::{Error, flag};

/// Calls followed to find the length of a look-behind. The limit also ends recursion.
const MOST_CALLS: usize = 16;

/// The fewest and the most characters that something matches.
pub type Lengths = (u32, u32);

/// Why a look-behind cannot be measured.
pub enum Unmeasured {
    Problem(Problem),
    /// The reference with this index has no group.
    Reference(usize),
}

const UNLIMITED: Unmeasured = Unmeasured::Problem(problem::UNBOUNDED_LOOK_BEHIND);

pub struct Study<'a> {
    pattern: &'a Pattern,
    /// The groups that each reference stands for: several if they share a name.
    pub targets: Vec<Vec<usize>>,
}

impl<'a> Study<'a> {
    pub fn new(pattern: &'a Pattern) -> Study<'a> {
        let groups = |reference: &Reference| match &reference.target {
            &Target::Number(number) if number <= pattern.groups => vec![number],
            Target::Number(_) => Vec::new(),
            Target::Name(name) => pattern.names.iter().filter(|entry| entry.0 == *name).map(|entry| entry.1).collect(),
        };
        Study { pattern, targets: pattern.references.iter().map(groups).collect() }
    }

    pub fn check_references(&self) -> Result<(), Error> {
        self.targets.iter().position(Vec::is_empty).map_or(Ok(()), |index| Err(self.dangling(index)))
    }

    pub fn dangling(&self, reference: usize) -> Error {
        Error { problem: problem::NO_SUCH_GROUP, offset: self.pattern.references[reference].offset }
    }

    fn group(&self, number: usize) -> Option<&'a Node> {
        let mut pending = vec![&self.pattern.root];
        while let Some(node) = pending.pop() {
            if number == 0 || matches!(node, Node::Capture(own, _) if *own == number) {
                return Some(node);
            }
            pending.extend(node.children().into_iter().rev());
        }
        None
    }

    /// For a branch of a look-behind. PCRE 8 wants every part of it to have one length.
    pub fn lengths(&self, node: &Node) -> Result<Lengths, Unmeasured> {
        self.measure(node, &mut { MOST_CALLS })
    }

    fn measure(&self, node: &Node, calls: &mut usize) -> Result<Lengths, Unmeasured> {
        let pcre2 = self.pattern.flags & flag::PCRE2 != 0;
        let (least, most) = match node {
            Node::Character(_) | Node::Set(_) => (1, 1),
            Node::Special(Special::Byte) if self.pattern.flags & flag::UNICODE == 0 => (1, 1),
            Node::Special(Special::Byte) if pcre2 => {
                return Err(Unmeasured::Problem(&["\\C is not allowed in a lookbehind assertion in UTF-8 mode"]));
            }
            Node::Special(Special::LineBreak) => (1, 2),
            Node::Special(Special::Byte | Special::Grapheme) => return Err(UNLIMITED),
            Node::Alternatives(nodes) => self.measure_any(nodes, calls)?,
            Node::Conditional(nodes) => match &**nodes {
                [Node::Anchor(Anchor::Never), ..] if pcre2 => (0, 0),
                [_, yes, Node::Absent] if pcre2 => self.measure(yes, calls)?,
                [_, branches @ ..] => self.measure_any(branches, calls)?,
            },
            Node::Sequence(nodes) => {
                let ends = |node: &&Node| pcre2 && matches!(node, Node::Accept | Node::Anchor(Anchor::Never));
                let mut sum: Lengths = (0, 0);
                for node in nodes.iter().take_while(|node| !ends(node)) {
                    let (least, most) = self.measure(node, calls)?;
                    sum = (sum.0.saturating_add(least), sum.1.saturating_add(most));
                }
                sum
            }
            Node::Capture(_, body) | Node::Atomic(body) => self.measure(body, calls)?,
            Node::Repeat { body, min, max, .. } => match self.measure(body, calls)? {
                _ if *max == UNBOUNDED || min != max && !pcre2 => return Err(UNLIMITED),
                (least, most) => (least.saturating_mul(*min), most.saturating_mul(*max)),
            },
            Node::BackReference { reference, .. } if !pcre2 || self.is_ambiguous(*reference) => return Err(UNLIMITED),
            Node::Call(reference) | Node::BackReference { reference, .. } => {
                *calls = calls.checked_sub(1).ok_or(UNLIMITED)?;
                let group = self.targets[*reference].first().and_then(|&number| self.group(number));
                self.measure(group.ok_or(if pcre2 { Unmeasured::Reference(*reference) } else { UNLIMITED })?, calls)?
            }
            // It consumes nothing, but a call may have led back to it.
            Node::LookBehind { branches, .. } if pcre2 && *calls < MOST_CALLS => {
                branches.iter().try_for_each(|(branch, _)| self.measure(branch, calls).map(drop)).map(|()| (0, 0))?
            }
            _ => (0, 0),
        };
        match pcre2 {
            true if most > 0xFFFF => Err(Unmeasured::Problem(&["lookbehind assertion is too long"])),
            false if least != most || most == u32::MAX => Err(UNLIMITED),
            _ => Ok((least, most)),
        }
    }

    fn measure_any(&self, nodes: &[Node], calls: &mut usize) -> Result<Lengths, Unmeasured> {
        nodes.iter().try_fold((u32::MAX, 0), |all: Lengths, node| {
            self.measure(node, calls).map(|(least, most)| (all.0.min(least), all.1.max(most)))
        })
    }

    /// Whether a reference may stand for more than one group.
    fn is_ambiguous(&self, reference: usize) -> bool {
        self.pattern.reuses_numbers || self.targets[reference].len() > 1
    }

    /// Adds the bytes that the node can start with, and tells whether what follows it can be the start too.
    pub fn first_bytes(&self, node: &Node, bytes: &mut ByteSet) -> bool {
        match node {
            Node::Character(c) => bytes.insert(self.encode(*c, &mut [0; 4])[0]),
            Node::Set(set) => bytes.extend(self.pattern.sets[*set].first_bytes()),
            Node::Sequence(nodes) => return nodes.iter().all(|node| self.first_bytes(node, bytes)),
            Node::Alternatives(nodes) => return self.first_bytes_of_any(nodes, bytes),
            Node::Conditional(nodes) => return self.first_bytes_of_any(&nodes[1..], bytes),
            Node::Capture(_, body) | Node::Atomic(body) => return self.first_bytes(body, bytes),
            Node::Repeat { body, min, .. } => return self.first_bytes(body, bytes) || *min == 0,
            Node::Special(Special::Byte | Special::LineBreak | Special::Grapheme) => *bytes = ByteSet::ALL,
            Node::BackReference { .. } | Node::Call(_) | Node::Accept => {
                *bytes = ByteSet::ALL;
                return true;
            }
            _ => return true,
        }
        false
    }

    fn first_bytes_of_any(&self, nodes: &[Node], bytes: &mut ByteSet) -> bool {
        nodes.iter().filter(|node| self.first_bytes(node, bytes)).count() > 0
    }

    pub fn encode<'b>(&self, c: u32, buffer: &'b mut [u8; 4]) -> &'b [u8] {
        match char::from_u32(c).filter(|_| self.pattern.flags & flag::UNICODE != 0) {
            Some(wide) => wide.encode_utf8(buffer).as_bytes(),
            None => {
                buffer[0] = c as u8;
                &buffer[..1]
            }
        }
    }
}

/// Whether the node can match only where the search starts.
pub fn is_anchored(node: &Node) -> bool {
    match node {
        Node::Anchor(Anchor::Start | Anchor::FirstLineStart | Anchor::SearchStart) => true,
        Node::Sequence(nodes) => nodes.first().is_some_and(is_anchored),
        Node::Alternatives(nodes) => nodes.iter().all(is_anchored),
        Node::Capture(_, body) | Node::Atomic(body) => is_anchored(body),
        _ => false,
    }
}

/// The set of an unbounded repeat that the node starts with, and that it will try at every length.
pub fn leading_run(node: &Node) -> Option<usize> {
    match node {
        Node::Sequence(nodes) => leading_run(nodes.first()?),
        Node::Capture(_, body) => leading_run(body),
        Node::Repeat { body, max: UNBOUNDED, .. } => match **body {
            Node::Set(set) => Some(set),
            _ => None,
        },
        _ => None,
    }
}
