//! What can be told about a pattern without matching it.

use super::set::ByteSet;
use super::syntax::{Anchor, Node, Pattern, Reference, Special, Target, UNBOUNDED};
use super::{Error, flag};

/// Calls followed to find the length of a look-behind. The limit also ends recursion.
const MOST_CALLS: usize = 16;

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
        let Some(index) = self.targets.iter().position(Vec::is_empty) else { return Ok(()) };
        let offset = self.pattern.references[index].offset;
        Err(Error { message: "reference to non-existent subpattern", offset })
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

    /// The number of characters that the node matches, if that is always the same.
    pub fn fixed_length(&self, node: &Node) -> Option<u32> {
        self.length(node, &mut { MOST_CALLS })
    }

    fn length(&self, node: &Node, calls: &mut usize) -> Option<u32> {
        let mut same = |nodes: &[Node]| {
            let mut lengths = nodes.iter().map(|node| self.length(node, calls));
            let first = lengths.next()?;
            first.filter(|_| lengths.all(|length| length == first))
        };
        match node {
            Node::Character(_) | Node::Set(_) => Some(1),
            Node::Special(Special::Byte) => (self.pattern.flags & flag::UNICODE == 0).then_some(1),
            Node::Special(Special::LineBreak | Special::Grapheme) | Node::BackReference { .. } => None,
            Node::Alternatives(nodes) => same(nodes),
            Node::Conditional(nodes) => same(&nodes[1..]),
            Node::Sequence(nodes) => {
                nodes.iter().try_fold(0u32, |sum, node| sum.checked_add(self.length(node, calls)?))
            }
            Node::Capture(_, body) | Node::Atomic(body) => self.length(body, calls),
            Node::Repeat { body, min, max, .. } => self.length(body, calls).filter(|_| min == max)?.checked_mul(*min),
            Node::Call(reference) => {
                *calls = calls.checked_sub(1)?;
                self.length(self.group(*self.targets[*reference].first()?)?, calls)
            }
            _ => Some(0),
        }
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
