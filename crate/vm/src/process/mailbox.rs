//! The mailbox. Its messages are on the process's heap.
//!
//! Each is stamped with the number of the next reference to be made. A message cannot hold a reference newer than
//! itself, so a `receive` that waits for one finds its place by binary search, however long the queue is.

use crate::heap::usage;
use crate::term::{Reference, Term};
use std::collections::VecDeque;

#[derive(Default)]
pub struct Mailbox {
    messages: VecDeque<(Term, Reference)>,
    /// The first message that the present `receive` has not turned down.
    cursor: usize,
    /// How many messages at the front are priority messages. Their stamps are out of order.
    promoted: usize,
}

impl Drop for Mailbox {
    fn drop(&mut self) {
        usage::release(self.bytes());
    }
}

impl Mailbox {
    #[inline]
    pub fn push(&mut self, message: Term, next_reference: Reference) {
        if self.messages.len() == self.messages.capacity() {
            self.resize((2 * self.messages.len()).max(4));
        }
        self.messages.push_back((message, next_reference));
    }

    /// Makes a message the last of the priority messages.
    pub fn promote(&mut self, index: usize) {
        let Some(entry) = self.messages.remove(index) else { return };
        self.messages.insert(self.promoted, entry);
        self.cursor = self.cursor.min(self.promoted);
        self.promoted += 1;
    }

    /// The queue counts against the memory limit, since a flood of atoms takes nothing else.
    #[cold]
    fn resize(&mut self, capacity: usize) {
        usage::release(self.bytes());
        self.messages.shrink_to(capacity);
        self.messages.reserve_exact(capacity - self.messages.len());
        usage::claim(self.bytes());
    }

    /// Gives back the room that a burst left.
    pub fn shrink(&mut self) {
        if self.messages.capacity() > 8 * self.messages.len() + 1024 {
            self.resize(2 * self.messages.len());
        }
    }

    pub fn bytes(&self) -> usize {
        self.messages.capacity() * size_of::<(Term, Reference)>()
    }

    #[inline]
    pub fn peek(&self) -> Option<Term> {
        self.messages.get(self.cursor).map(|entry| entry.0)
    }

    /// The message at the cursor, with its stamp unless an earlier message has the same.
    pub fn peek_first_with_stamp(&self) -> Option<(Term, Option<Reference>)> {
        let &(message, stamp) = self.messages.get(self.cursor)?;
        let is_first = self.cursor == 0 || self.messages[self.cursor - 1].1 != stamp;
        Some((message, is_first.then_some(stamp)))
    }

    #[inline]
    pub fn advance(&mut self) {
        self.cursor += 1;
    }

    /// Takes out the message at the cursor.
    #[inline]
    pub fn remove(&mut self) {
        self.promoted -= usize::from(self.cursor < self.promoted);
        if self.cursor == 0 {
            self.messages.pop_front();
        } else {
            self.messages.remove(self.cursor);
        }
    }

    #[inline]
    pub fn rewind(&mut self) {
        self.cursor = 0;
    }

    fn first_newer_than(&self, reference: Reference) -> usize {
        if self.promoted > 0 { 0 } else { self.messages.partition_point(|entry| entry.1 <= reference) }
    }

    pub fn skip_older_than(&mut self, reference: Reference) {
        self.cursor = self.first_newer_than(reference);
    }

    /// Takes out the first message of a monitor.
    pub fn flush_down(&mut self, monitor: Reference) {
        let is_down = |message: Term| matches!(message.as_tuple(), Some(&[_, id, _, _, _]) if id == monitor.term());
        let index =
            (self.first_newer_than(monitor)..self.messages.len()).find(|&index| is_down(self.messages[index].0));
        if let Some(index) = index {
            self.promoted -= usize::from(index < self.promoted);
            self.messages.remove(index);
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Term> {
        self.messages.iter().map(|entry| entry.0)
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.messages.iter_mut().map(|entry| &mut entry.0)
    }
}
