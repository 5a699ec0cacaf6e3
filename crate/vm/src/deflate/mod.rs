//! A raw deflate compressor that makes the choices that zlib makes, and so writes the same bytes.
//!
//! Rust's libraries choose differently, and it shows: a module's literals are compressed, so its md5, its `vsn` and the
//! names of its funs would all differ from the native ones. This file finds the matches; the others code them.

mod block;
mod huffman;

use block::{Blocks, Symbol};

const SHORTEST_MATCH: usize = 3;
const LONGEST_MATCH: usize = 258;
/// Unless flushing, input waits until this much of it is ahead, so how it was cut into pieces does not matter.
const LOOKAHEAD: usize = LONGEST_MATCH + SHORTEST_MATCH + 1;
/// A match of the shortest length does not pay beyond this distance.
const FAR: usize = 4096;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Flush {
    None,
    Sync,
    Full,
    Finish,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    Default,
    Filtered,
    HuffmanOnly,
    RunLength,
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// From 0 to 9.
    pub level: u8,
    pub strategy: Strategy,
    /// From 9 to 15.
    pub window_bits: u8,
    /// From 1 to 9.
    pub memory_level: u8,
}

impl Settings {
    pub fn of_level(level: u8) -> Settings {
        Settings { level, strategy: Strategy::Default, window_bits: 15, memory_level: 8 }
    }

    /// The two bytes that a zlib stream starts with.
    pub fn zlib_header(self, has_dictionary: bool) -> [u8; 2] {
        let effort = match self.level {
            _ if self.is_fastest() => 0,
            ..6 => 1,
            6 => 2,
            _ => 3,
        };
        let flags = effort << 6 | u8::from(has_dictionary) << 5;
        let header = u16::from_be_bytes([(self.window_bits - 8) << 4 | 8, flags]);
        (header + 31 - header % 31).to_be_bytes()
    }

    pub fn is_fastest(self) -> bool {
        self.level < 2 || matches!(self.strategy, Strategy::HuffmanOnly | Strategy::RunLength)
    }

    fn effort(self) -> Effort {
        const BY_LEVEL: [[u16; 4]; 10] = [
            [0, 0, 0, 0],
            [4, 4, 8, 4],
            [4, 5, 16, 8],
            [4, 6, 32, 32],
            [4, 4, 16, 16],
            [8, 16, 32, 32],
            [8, 16, 128, 128],
            [8, 32, 128, 256],
            [32, 128, 258, 1024],
            [32, 258, 258, 4096],
        ];
        let [good, long, ample, tries] = BY_LEVEL[usize::from(self.level)].map(usize::from);
        Effort { good, long, ample, tries }
    }
}

struct Effort {
    /// With a match this long in hand, a quarter of the tries go into bettering it.
    good: usize,
    /// From this length a match is not bettered at all; at the fast levels, beyond it its inside is not indexed.
    long: usize,
    /// A match this long ends the search.
    ample: usize,
    tries: usize,
}

#[derive(Clone, Copy, Default)]
struct Match {
    len: usize,
    distance: usize,
}

pub struct Compressor {
    pub settings: Settings,
    /// Up to twice the window size of input. Offsets below are into it; in the chains, zero is none.
    window: Vec<u8>,
    at: usize,
    /// The offsets before this one are in the chains, or are never to be.
    indexed: usize,
    /// The latest offset for each hash of three bytes, and for each offset the one before it.
    latest: Vec<u16>,
    earlier: Vec<u16>,
    /// The best match at the byte before `at`, while it is open whether the next is better.
    held: Option<Match>,
    /// None once the start of the current block has slid out of the window.
    block_start: Option<usize>,
    blocks: Blocks,
}

/// The bytes as a whole zlib stream.
pub fn zlib(plain: &[u8], level: u8) -> Vec<u8> {
    let settings = Settings::of_level(level);
    let body = Compressor::new(settings).write(plain, Flush::Finish);
    [&settings.zlib_header(false)[..], &body, &adler2::adler32_slice(plain).to_be_bytes()].concat()
}

impl Compressor {
    pub fn new(settings: Settings) -> Compressor {
        Compressor {
            settings,
            window: Vec::new(),
            at: 0,
            indexed: 0,
            latest: vec![0; 1 << (settings.memory_level + 7)],
            earlier: vec![0; 1 << settings.window_bits],
            held: None,
            block_start: Some(0),
            blocks: Blocks::default(),
        }
    }

    /// Lets later input refer to these bytes. Nothing may be waiting to be compressed.
    pub fn prime(&mut self, dictionary: &[u8]) {
        let mut rest = &dictionary[dictionary.len().saturating_sub(self.earlier.len())..];
        while !rest.is_empty() {
            self.fill(&mut rest);
            self.at = self.window.len();
            self.index_up_to(self.at);
        }
        self.block_start = Some(self.at);
    }

    /// Gives the output that is ready.
    pub fn write(&mut self, mut input: &[u8], flush: Flush) -> Vec<u8> {
        let effort = self.settings.effort();
        loop {
            if self.window.len() - self.at < LOOKAHEAD {
                self.fill(&mut input);
                let needed = if flush == Flush::None { LOOKAHEAD } else { 1 };
                if self.window.len() - self.at < needed {
                    break;
                }
            }
            match (self.settings.level, self.settings.strategy) {
                (0, _) => self.step_stored(),
                (_, Strategy::HuffmanOnly) => self.take(None),
                (_, Strategy::RunLength) => self.take(self.run()),
                (..4, _) => self.step_greedy(&effort),
                _ => self.step_lazy(&effort),
            }
        }
        if flush != Flush::None {
            self.flush(flush);
        }
        self.blocks.take_output()
    }

    fn flush(&mut self, flush: Flush) {
        if self.held.take().is_some() {
            self.blocks.push(Symbol::literal(self.window[self.at - 1]));
        }
        if flush == Flush::Finish || self.block_start != Some(self.at) {
            self.end_block(flush == Flush::Finish);
        }
        if flush != Flush::Finish {
            self.blocks.store(&[], false);
        }
        if flush == Flush::Full {
            self.latest.fill(0);
            self.window.clear();
            (self.at, self.indexed, self.block_start) = (0, 0, Some(0));
        }
    }

    fn farthest(&self) -> usize {
        self.earlier.len() - LOOKAHEAD
    }

    fn fill(&mut self, input: &mut &[u8]) {
        let size = self.earlier.len();
        if self.at >= size + self.farthest() {
            if self.settings.level == 0 && self.block_start != Some(self.at) {
                self.end_block(false);
            }
            self.window.drain(..size);
            (self.at, self.indexed) = (self.at - size, self.indexed.saturating_sub(size));
            self.block_start = self.block_start.and_then(|start| start.checked_sub(size));
            for offset in self.latest.iter_mut().chain(&mut self.earlier) {
                *offset = offset.saturating_sub(size as u16);
            }
        }
        let piece;
        (piece, *input) = input.split_at(input.len().min(2 * size - self.window.len()));
        self.window.extend_from_slice(piece);
    }

    /// An offset waits to be indexed until three bytes are there to hash.
    #[inline]
    fn index_up_to(&mut self, end: usize) {
        let shift = (self.settings.memory_level + 9) / 3;
        let (hashes, offsets) = (self.latest.len() - 1, self.earlier.len() - 1);
        while self.indexed < end
            && let Some(bytes) = self.window[self.indexed..].first_chunk::<SHORTEST_MATCH>()
        {
            let hash = bytes.iter().fold(0, |hash, &byte| hash << shift ^ usize::from(byte));
            let before = std::mem::replace(&mut self.latest[hash & hashes], self.indexed as u16);
            self.earlier[self.indexed & offsets] = before;
            self.indexed += 1;
        }
    }

    /// The longest match here that is longer than `to_beat`, and of those the nearest.
    fn search(&self, to_beat: usize, effort: &Effort) -> Option<Match> {
        let before = |offset: usize| usize::from(self.earlier[offset & (self.earlier.len() - 1)]);
        let ahead = &self.window[self.at..self.window.len().min(self.at + LONGEST_MATCH)];
        let mut best = Match { len: to_beat.max(SHORTEST_MATCH - 1), distance: 0 };
        let mut candidate = before(self.at);
        if best.len >= ahead.len() || candidate == 0 || self.at - candidate > self.farthest() {
            return None;
        }
        for _ in 0..if to_beat >= effort.good { effort.tries / 4 } else { effort.tries } {
            if self.window[candidate + best.len] == ahead[best.len] {
                let len = ahead.iter().zip(&self.window[candidate..]).take_while(|(a, b)| a == b).count();
                if len > best.len {
                    best = Match { len, distance: self.at - candidate };
                    if len >= effort.ample.min(ahead.len()) {
                        break;
                    }
                }
            }
            candidate = before(candidate);
            if candidate <= self.at.saturating_sub(self.farthest()) {
                break;
            }
        }
        (best.distance > 0).then_some(best)
    }

    fn run(&self) -> Option<Match> {
        let (byte, ahead) = self.window.get(self.at.checked_sub(1)?..)?.split_first()?;
        let len = ahead.iter().take(LONGEST_MATCH).take_while(|&next| next == byte).count();
        (len >= SHORTEST_MATCH).then_some(Match { len, distance: 1 })
    }

    fn step_stored(&mut self) {
        self.at = self.window.len();
        self.indexed = self.at;
    }

    fn step_greedy(&mut self, effort: &Effort) {
        self.index_up_to(self.at + 1);
        let found = self.search(0, effort);
        if let Some(Match { len, .. }) = found
            && (len > effort.long || self.at + len + SHORTEST_MATCH > self.window.len())
        {
            self.indexed = self.at + len;
        }
        self.take(found);
    }

    fn step_lazy(&mut self, effort: &Effort) {
        self.index_up_to(self.at + 1);
        let held_len = self.held.map_or(0, |held| held.len);
        let filtered = self.settings.strategy == Strategy::Filtered;
        let pays = |found: &Match| !(filtered && found.len <= 5 || found.len == SHORTEST_MATCH && found.distance > FAR);
        let found = if held_len < effort.long { self.search(held_len, effort).filter(pays) } else { None };
        if let Some(held) = self.held.take() {
            self.at -= 1;
            if held.len > 0 && found.is_none() {
                return self.take(Some(held));
            }
            self.take(None);
        }
        self.held = Some(found.unwrap_or_default());
        self.at += 1;
    }

    /// Codes a match, or else one byte, and goes past it.
    #[inline]
    fn take(&mut self, found: Option<Match>) {
        let (symbol, len) = match found {
            Some(Match { len, distance }) => (Symbol::copy(len, distance), len),
            None => (Symbol::literal(self.window[self.at]), 1),
        };
        self.at += len;
        if self.blocks.push(symbol) + 1 == 1 << (self.settings.memory_level + 6) {
            self.end_block(false);
        }
    }

    fn end_block(&mut self, last: bool) {
        let plain = self.block_start.replace(self.at).map(|start| &self.window[start..self.at]);
        match plain.filter(|_| self.settings.level == 0) {
            Some(plain) => self.blocks.store(plain, last),
            None => self.blocks.end(plain, last),
        }
    }
}
