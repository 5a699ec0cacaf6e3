//! Persistent terms. Each is a literal, so reading one copies nothing.

use crate::heap::{Owned, WORD, usage};
use crate::term::{ExactKey, Term};
use rustc_hash::FxHashMap;

/// Each entry is the literal `{Key, Value}`, under the key that lies in it.
#[derive(Default)]
pub struct Terms(FxHashMap<ExactKey, Owned>);

impl Terms {
    #[inline]
    pub fn get(&self, key: Term) -> Option<Term> {
        Some(self.0.get(&ExactKey(key))?.term().as_tuple()?[1])
    }

    /// Gives the entry that it replaces, which processes may still refer to.
    #[must_use]
    pub fn insert(&mut self, entry: Owned) -> Option<Owned> {
        let key = entry.term().as_tuple()?[0];
        let old = self.remove(key);
        usage::mark_lasting(entry.words() * WORD);
        self.0.insert(ExactKey(key), entry);
        old
    }

    #[must_use]
    pub fn remove(&mut self, key: Term) -> Option<Owned> {
        self.0.remove(&ExactKey(key)).inspect(|old| usage::unmark_lasting(old.words() * WORD))
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = Term> {
        self.0.values().map(Owned::term)
    }

    pub fn into_entries(self) -> impl Iterator<Item = Owned> {
        usage::unmark_lasting(self.bytes());
        self.0.into_values()
    }

    pub fn bytes(&self) -> usize {
        self.0.values().map(|entry| entry.words() * WORD).sum()
    }
}
