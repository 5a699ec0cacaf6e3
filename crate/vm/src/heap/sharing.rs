//! Finds the objects that a term reaches by more than one path, so that a copy can keep them shared.

use super::WORD;
use super::copy::extent;
use crate::term::Term;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

const PAGE_WORDS: usize = 1 << 12;

/// A set of addresses at one bit for each word. A hash set would take more memory than the term itself.
#[derive(Default)]
struct Visited {
    pages: Vec<[u64; PAGE_WORDS / 64]>,
    index: FxHashMap<usize, usize>,
    /// Neighbours in a term mostly lie in one page.
    last: Option<(usize, usize)>,
}

impl Visited {
    /// Whether the address is new.
    #[inline]
    fn insert(&mut self, address: usize) -> bool {
        let (page, word) = (address / WORD / PAGE_WORDS, address / WORD % PAGE_WORDS);
        let index = match self.last {
            Some((last, index)) if last == page => index,
            _ => *self.index.entry(page).or_insert_with(|| {
                self.pages.push([0; PAGE_WORDS / 64]);
                self.pages.len() - 1
            }),
        };
        self.last = Some((page, index));
        let (bits, bit) = (&mut self.pages[index][word / 64], 1 << (word % 64));
        let is_new = *bits & bit == 0;
        *bits |= bit;
        is_new
    }
}

pub(super) struct Sharing {
    /// With each object counted once.
    pub words: usize,
    /// By address, the objects that are reached more than once, with room to note their copies.
    pub repeated: FxHashMap<usize, Option<Term>>,
}

impl Sharing {
    /// Does not look into the objects that `stays` accepts.
    pub fn of(root: Term, mut stays: impl FnMut(Term) -> bool) -> Sharing {
        let mut sharing = Sharing { words: 0, repeated: FxHashMap::default() };
        let mut visited = Visited::default();
        let mut pending: SmallVec<[Term; 16]> = smallvec![root];
        while let Some(term) = pending.pop() {
            if term.is_immediate() || stays(term) {
                continue;
            }
            if !visited.insert(term.address() as usize) {
                sharing.repeated.insert(term.address() as usize, None);
                continue;
            }
            let (words, raw) = extent(term);
            sharing.words += words;
            // SAFETY: within the object (the term invariant).
            let children = (raw..words).rev().map(|index| unsafe { *term.address().add(index) });
            pending.extend(children.filter(|child| !child.is_immediate()));
        }
        sharing
    }
}
