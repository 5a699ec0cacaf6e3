//! The objects of an ordered set: a sorted array, cut into short runs so that an insertion moves little.

use crate::heap::Owned;
use crate::term::Term;

const LONGEST_RUN: usize = 64;
/// A position is the number of a run, and in these low bits an index into it.
const INDEX_BITS: u32 = 7;

struct Entry {
    /// Lies in the object.
    key: Term,
    object: Owned,
}

struct Run {
    last_key: Term,
    /// Never empty.
    entries: Vec<Entry>,
}

impl Run {
    fn new(entries: Vec<Entry>) -> Run {
        Run { last_key: entries[entries.len() - 1].key, entries }
    }
}

#[derive(Default)]
pub struct Ordered {
    runs: Vec<Run>,
}

fn split(position: usize) -> (usize, usize) {
    (position >> INDEX_BITS, position % (1 << INDEX_BITS))
}

impl Ordered {
    /// The position of the first key that `is_before` rejects, or the end.
    #[inline]
    pub fn partition(&self, is_before: impl Fn(Term) -> bool) -> usize {
        let run = self.runs.partition_point(|run| is_before(run.last_key));
        let within = |run: &Run| run.entries.partition_point(|entry| is_before(entry.key));
        run << INDEX_BITS | self.runs.get(run).map_or(0, within)
    }

    /// The position of a key, or else of the next greater.
    pub fn search(&self, key: Term) -> Result<usize, usize> {
        let position = self.partition(|other| other.compare(key).is_lt());
        let is_there = self.entry(position).is_some_and(|entry| entry.key.loose_eq(key));
        if is_there { Ok(position) } else { Err(position) }
    }

    fn entry(&self, position: usize) -> Option<&Entry> {
        let (run, index) = split(position);
        self.runs.get(run)?.entries.get(index)
    }

    pub fn row(&self, position: usize) -> &[Owned] {
        self.entry(position).map_or(&[], |entry| std::slice::from_ref(&entry.object))
    }

    pub fn end(&self) -> usize {
        self.runs.len() << INDEX_BITS
    }

    /// The first position in use from this one on, or the end.
    pub fn settle(&self, position: usize) -> usize {
        let next_run = || (split(position).0 + 1) << INDEX_BITS;
        if self.entry(position).is_some() { position } else { next_run().min(self.end()) }
    }

    pub fn before(&self, position: usize) -> Option<usize> {
        let (run, index) = split(position.checked_sub(1)?);
        Some(run << INDEX_BITS | index.min(self.runs.get(run)?.entries.len() - 1))
    }

    /// The position of the object with this many before it.
    pub fn nth(&self, mut rank: usize) -> usize {
        for (number, run) in self.runs.iter().enumerate() {
            if rank < run.entries.len() {
                return number << INDEX_BITS | rank;
            }
            rank -= run.entries.len();
        }
        self.end()
    }

    pub fn replace(&mut self, position: usize, key: Term, object: Owned) -> Owned {
        let (run, index) = split(position);
        let run = &mut self.runs[run];
        if index + 1 == run.entries.len() {
            run.last_key = key;
        }
        std::mem::replace(&mut run.entries[index], Entry { key, object }).object
    }

    pub fn insert(&mut self, position: usize, key: Term, object: Owned) {
        let ((number, index), entry) = (split(position), Entry { key, object });
        if let Some(run) = self.runs.get_mut(number) {
            run.entries.insert(index, entry);
            if run.entries.len() >= LONGEST_RUN {
                let upper = Run::new(run.entries.split_off(LONGEST_RUN / 2));
                *run = Run::new(std::mem::take(&mut run.entries));
                self.runs.insert(number + 1, upper);
            }
        } else if let Some(run) = self.runs.last_mut().filter(|run| run.entries.len() + 1 < LONGEST_RUN) {
            run.last_key = key;
            run.entries.push(entry);
        } else {
            self.runs.push(Run::new(vec![entry]));
        }
    }

    pub fn remove(&mut self, position: usize) {
        let (number, index) = split(position);
        let run = &mut self.runs[number];
        run.entries.remove(index);
        match run.entries.last() {
            Some(last) => run.last_key = last.key,
            None => drop(self.runs.remove(number)),
        }
    }
}
