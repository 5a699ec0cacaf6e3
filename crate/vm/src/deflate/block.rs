//! Writes symbols as blocks of RFC 1951, each in the shortest of its three forms.

use super::{LONGEST_MATCH, SHORTEST_MATCH, huffman};

const END_OF_BLOCK: usize = 256;
const LITERALS_AND_LENGTHS: usize = 286;
const DISTANCES: usize = 30;
/// The order in which a block's header gives the lengths of the code for code lengths.
const HEADER_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// A symbol of an alphabet, and the plain bits that follow its code.
#[derive(Clone, Copy)]
struct Coded {
    symbol: usize,
    extra: usize,
    extra_bits: u32,
}

impl Coded {
    fn plain(symbol: usize) -> Coded {
        Coded { symbol, extra: 0, extra_bits: 0 }
    }

    /// Lengths and distances are coded like floats, with so many bits of the mantissa in the symbol.
    #[inline]
    fn scaled(first_symbol: usize, value: usize, mantissa: u32) -> Coded {
        let extra_bits = (value >> mantissa | 1).ilog2();
        let symbol = first_symbol + ((extra_bits as usize) << mantissa) + (value >> extra_bits);
        Coded { symbol, extra: value & ((1 << extra_bits) - 1), extra_bits }
    }
}

/// A byte if the distance is zero, and otherwise the length of a match.
#[derive(Clone, Copy)]
pub struct Symbol {
    value: u16,
    distance: u16,
}

impl Symbol {
    pub fn literal(byte: u8) -> Symbol {
        Symbol { value: byte.into(), distance: 0 }
    }

    pub fn copy(len: usize, distance: usize) -> Symbol {
        Symbol { value: len as u16, distance: distance as u16 }
    }

    #[inline]
    fn coded(self) -> (Coded, Option<Coded>) {
        let Some(distance) = self.distance.checked_sub(1) else {
            return (Coded::plain(self.value.into()), None);
        };
        let length = match usize::from(self.value) {
            LONGEST_MATCH => Coded::plain(LITERALS_AND_LENGTHS - 1),
            len => Coded::scaled(END_OF_BLOCK + 1, len - SHORTEST_MATCH, 2),
        };
        (length, Some(Coded::scaled(0, distance.into(), 1)))
    }
}

#[derive(Default)]
pub struct Blocks {
    symbols: Vec<Symbol>,
    output: Vec<u8>,
    /// Bits that do not make a byte yet.
    pending: u32,
    pending_bits: u32,
}

fn cost(counts: &[u32], lengths: &[u8]) -> u32 {
    counts.iter().zip(lengths).map(|(count, &length)| count * u32::from(length)).sum()
}

/// Code lengths, with their runs shortened by the three symbols for that.
fn shorten(lengths: &[u8], out: &mut Vec<Coded>) {
    for run in lengths.chunk_by(|a, b| a == b) {
        let (length, mut left) = (usize::from(run[0]), run.len());
        if length > 0 {
            out.push(Coded::plain(length));
            left -= 1;
        }
        while left >= 3 {
            let (symbol, least, extra_bits) = match (length, left) {
                (1.., _) => (16, 3, 2),
                (0, ..11) => (17, 3, 3),
                (0, _) => (18, 11, 7),
            };
            let extra = (left - least).min((1 << extra_bits) - 1);
            out.push(Coded { symbol, extra, extra_bits });
            left -= least + extra;
        }
        out.extend(std::iter::repeat_n(Coded::plain(length), left));
    }
}

/// How a block describes codes of its own.
struct Header {
    runs: Vec<Coded>,
    /// Of the code for the runs.
    lengths: Vec<u8>,
    /// How many of them are written.
    listed: usize,
    bits: u32,
}

impl Header {
    fn new(codes: &[Vec<u8>; 2]) -> Header {
        let (mut runs, mut counts) = (Vec::new(), [0; HEADER_ORDER.len()]);
        codes.iter().for_each(|lengths| shorten(lengths, &mut runs));
        runs.iter().for_each(|run| counts[run.symbol] += 1);
        let mut lengths = huffman::lengths(&counts, 7);
        lengths.resize(HEADER_ORDER.len(), 0);
        let listed = HEADER_ORDER.iter().rposition(|&symbol| lengths[symbol] > 0).unwrap_or(0).max(3) + 1;
        let extra: u32 = runs.iter().map(|run| run.extra_bits).sum();
        Header { bits: 14 + 3 * listed as u32 + cost(&counts, &lengths) + extra, runs, lengths, listed }
    }
}

fn fixed_codes() -> [Vec<u8>; 2] {
    let literals = [(8, 144), (9, 112), (7, 24), (8, 8)].map(|(length, count)| vec![length; count]);
    [literals.concat(), vec![5; DISTANCES]]
}

impl Blocks {
    /// Gives the number of symbols in the block.
    pub fn push(&mut self, symbol: Symbol) -> usize {
        self.symbols.push(symbol);
        self.symbols.len()
    }

    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.output)
    }

    #[inline]
    fn bits(&mut self, value: usize, count: u32) {
        self.pending |= (value as u32) << self.pending_bits;
        self.pending_bits += count;
        while self.pending_bits >= 8 {
            self.output.push(self.pending as u8);
            (self.pending, self.pending_bits) = (self.pending >> 8, self.pending_bits - 8);
        }
    }

    fn align(&mut self) {
        self.bits(0, (8 - self.pending_bits) % 8);
    }

    fn coded(&mut self, codes: &[(u16, u8)], coded: Coded) {
        let (code, length) = codes[coded.symbol];
        self.bits(code.into(), length.into());
        self.bits(coded.extra, coded.extra_bits);
    }

    pub fn store(&mut self, mut plain: &[u8], last: bool) {
        loop {
            let piece;
            (piece, plain) = plain.split_at(plain.len().min(0xFFFF));
            self.bits((last && plain.is_empty()).into(), 3);
            self.align();
            self.bits(piece.len(), 16);
            self.bits(piece.len() ^ 0xFFFF, 16);
            self.output.extend_from_slice(piece);
            if plain.is_empty() {
                return;
            }
        }
    }

    /// Writes the symbols so far as a block. It can be stored only if the bytes that they stand for are given.
    pub fn end(&mut self, plain: Option<&[u8]>, last: bool) {
        let symbols = std::mem::take(&mut self.symbols);
        let (mut literals, mut distances, mut extra_bits) = ([0; LITERALS_AND_LENGTHS], [0; DISTANCES], 0);
        literals[END_OF_BLOCK] = 1;
        for (first, distance) in symbols.iter().map(|symbol| symbol.coded()) {
            literals[first.symbol] += 1;
            if let Some(distance) = distance {
                distances[distance.symbol] += 1;
                extra_bits += first.extra_bits + distance.extra_bits;
            }
        }
        let size = |codes: &[Vec<u8>; 2], header_bits: u32| {
            let bits = 3 + header_bits + cost(&literals, &codes[0]) + cost(&distances, &codes[1]) + extra_bits;
            bits.div_ceil(8) as usize
        };
        let (own, fixed) = ([huffman::lengths(&literals, 15), huffman::lengths(&distances, 15)], fixed_codes());
        let header = Header::new(&own);
        let (own_size, fixed_size) = (size(&own, header.bits), size(&fixed, 0));
        if let Some(plain) = plain.filter(|plain| plain.len() + 4 <= own_size.min(fixed_size)) {
            return self.store(plain, last);
        }
        self.bits(last.into(), 1);
        if fixed_size <= own_size {
            self.bits(1, 2);
            self.body(&symbols, fixed);
        } else {
            self.bits(2, 2);
            self.header(&own, header);
            self.body(&symbols, own);
        }
        if last {
            self.align();
        }
    }

    fn header(&mut self, [literals, distances]: &[Vec<u8>; 2], header: Header) {
        self.bits(literals.len() - (END_OF_BLOCK + 1), 5);
        self.bits(distances.len() - 1, 5);
        self.bits(header.listed - 4, 4);
        HEADER_ORDER[..header.listed].iter().for_each(|&symbol| self.bits(header.lengths[symbol].into(), 3));
        let codes = huffman::codes(&header.lengths);
        header.runs.into_iter().for_each(|run| self.coded(&codes, run));
    }

    fn body(&mut self, symbols: &[Symbol], lengths: [Vec<u8>; 2]) {
        let [literals, distances] = lengths.map(|lengths| huffman::codes(&lengths));
        for (first, distance) in symbols.iter().map(|symbol| symbol.coded()) {
            self.coded(&literals, first);
            distance.into_iter().for_each(|distance| self.coded(&distances, distance));
        }
        self.coded(&literals, Coded::plain(END_OF_BLOCK));
    }
}
