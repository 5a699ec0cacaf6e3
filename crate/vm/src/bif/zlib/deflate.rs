//! The compressing side of a stream.

use super::{LARGEST_WINDOW, STREAM_ERROR, Trailer, Wrapper};
use crate::bif::checksums::adler32;
use crate::fault::Outcome;
use miniz_oxide::deflate::core::{
    CompressorOxide, TDEFLFlush, compress_to_output, create_comp_flags_from_zip_params,
};

pub struct Deflater {
    compressor: CompressorOxide,
    pub trailer: Trailer,
    window: u8,
    level: i32,
    strategy: i32,
    dictionary_sum: Option<u32>,
    started: bool,
    /// The last flush, if nothing has been written since.
    flushed: TDEFLFlush,
    /// The bytes that the compressor could refer back to.
    history: usize,
}

fn raw_compressor(level: i32, strategy: i32) -> CompressorOxide {
    CompressorOxide::new(create_comp_flags_from_zip_params(level, -1, strategy))
}

impl Deflater {
    pub fn new(wrapper: Wrapper, window: u8, level: i32, strategy: i32) -> Box<Deflater> {
        Box::new(Deflater {
            compressor: raw_compressor(level, strategy),
            trailer: Trailer::new(wrapper),
            window: window.max(9),
            level,
            strategy,
            dictionary_sum: None,
            started: false,
            flushed: TDEFLFlush::None,
            history: 0,
        })
    }

    pub fn fresh(&self) -> Box<Deflater> {
        Deflater::new(self.trailer.wrapper, self.window, self.level, self.strategy)
    }

    pub fn is_midway(&self) -> bool {
        self.started && self.flushed != TDEFLFlush::Finish
    }

    /// Follows a flush, so another compressor can take over.
    pub fn tune(&mut self, level: i32, strategy: i32) {
        (self.level, self.strategy) = (level, strategy);
        self.compressor = raw_compressor(level, strategy);
    }

    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Outcome<u32> {
        match self.trailer.wrapper {
            Wrapper::Zlib if !self.started => self.dictionary_sum = Some(adler32(1, dictionary)),
            Wrapper::None if !self.started || self.flushed != TDEFLFlush::None => {}
            _ => return Err(STREAM_ERROR),
        }
        // Compressing it and dropping the output leaves it in the window.
        self.compress(dictionary, TDEFLFlush::Sync, &mut Vec::new());
        Ok(self.dictionary_sum.unwrap_or(1))
    }

    pub fn write(&mut self, plain: &[u8], flush: u8) -> Outcome<Vec<u8>> {
        let flush = match flush {
            0 => TDEFLFlush::None,
            2 => TDEFLFlush::Sync,
            3 => TDEFLFlush::Full,
            _ => TDEFLFlush::Finish,
        };
        let mut output = if self.started { Vec::new() } else { self.header() };
        self.started = true;
        if plain.is_empty() && flush as u8 <= self.flushed as u8 {
            return Ok(output);
        }
        if self.flushed == TDEFLFlush::Finish {
            return Err(STREAM_ERROR);
        }
        self.trailer.add(plain);
        self.compress(plain, flush, &mut output);
        self.flushed = flush;
        if flush == TDEFLFlush::Finish {
            output.extend(self.trailer.bytes());
        }
        Ok(output)
    }

    fn compress(&mut self, mut plain: &[u8], flush: TDEFLFlush, output: &mut Vec<u8>) {
        let mut run = |plain: &[u8], flush| {
            compress_to_output(&mut self.compressor, plain, flush, |bytes| {
                output.extend_from_slice(bytes);
                true
            });
        };
        // The library knows only the largest window, so for a smaller one it has to forget in time.
        if self.window < LARGEST_WINDOW {
            while let Some(piece) = plain.split_off(..(1 << self.window) - self.history) {
                run(piece, TDEFLFlush::Full);
                self.history = 0;
            }
            self.history += plain.len();
        }
        run(plain, flush);
    }

    fn header(&self) -> Vec<u8> {
        const DEFLATE: u8 = 8;
        const UNIX: u8 = 3;
        let effort = match self.level {
            _ if self.strategy >= 2 => 0,
            0 | 1 => 0,
            2..6 => 1,
            -1 | 6 => 2,
            _ => 3,
        };
        match self.trailer.wrapper {
            Wrapper::Gzip => {
                let extra = if self.level == 9 { 2 } else { 4 * u8::from(effort == 0) };
                vec![0x1F, 0x8B, DEFLATE, 0, 0, 0, 0, 0, extra, UNIX]
            }
            Wrapper::Zlib => {
                let flags = effort << 6 | u8::from(self.dictionary_sum.is_some()) << 5;
                let header = u16::from_be_bytes([(self.window - 8) << 4 | DEFLATE, flags]);
                let mut bytes = Vec::from((header + 31 - header % 31).to_be_bytes());
                bytes.extend(self.dictionary_sum.into_iter().flat_map(u32::to_be_bytes));
                bytes
            }
            _ => Vec::new(),
        }
    }
}
