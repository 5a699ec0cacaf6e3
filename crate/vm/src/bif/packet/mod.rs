//! `erlang:decode_packet/3`, which cuts one packet of a protocol off the front of a binary.

mod http;

use super::Registry;
use crate::Vm;
use crate::fault::{BADARG, Fault, Outcome};
use crate::heap::Heap;
use crate::term::{Bytes, Term};
use std::ops::Range;

pub fn register(bifs: &mut Registry) {
    bifs.module("erlang").add("decode_packet", decode);
}

/// Zero stands for no limit.
struct Options {
    packet_size: usize,
    line_length: usize,
    delimiter: u8,
}

enum Frame {
    /// The whole packet takes `size` bytes, which need not all have arrived.
    Sized {
        size: usize,
        body: Range<usize>,
    },
    Unknown,
    Invalid,
}

impl Frame {
    fn whole(size: usize) -> Frame {
        Frame::Sized { size, body: 0..size }
    }
}

fn decode(vm: &mut Vm, kind: Term, binary: Term, list: Vec<(Term, u32)>) -> Outcome {
    let (heap, bytes) = (vm.heap(), binary.decode::<Bytes>()?);
    let mut options = Options { packet_size: 0, line_length: 0, delimiter: b'\n' };
    for (name, value) in list {
        match (name, u8::try_from(value)) {
            (atom!("packet_size"), _) => options.packet_size = value as usize,
            (atom!("line_length"), _) => options.line_length = value as usize,
            (atom!("line_delimiter"), Ok(byte)) if kind == atom!("line") => options.delimiter = byte,
            _ => return Err(BADARG),
        }
    }
    let (size, body) = match frame(kind, &bytes, &options)?.unwrap_or(Frame::Unknown) {
        Frame::Unknown => return Ok(vm.build((atom!("more"), atom!("undefined")))),
        Frame::Invalid => return Ok(vm.build((atom!("error"), atom!("invalid")))),
        Frame::Sized { size, .. } if size > bytes.len() => {
            return Ok(vm.build((atom!("more"), size)));
        }
        Frame::Sized { size, body } => (size, body),
    };
    let part = |range: Range<usize>| heap.sub_binary(binary, range.start, range.len()).ok_or(BADARG);
    let parser = http::Parser { heap, binaries: matches!(kind, atom!("http_bin") | atom!("httph_bin")) };
    let packet = match kind {
        atom!("http") | atom!("http_bin") => parser.first_line(&bytes[body]),
        atom!("httph") | atom!("httph_bin") => parser.header(&bytes[body]),
        atom!("ssl_tls") => tls_record(heap, &bytes[body])?,
        _ => part(body)?,
    };
    Ok(vm.build((atom!("ok"), packet, part(size..bytes.len())?)))
}

/// Nothing if even the packet's header is not all there.
fn frame(kind: Term, bytes: &[u8], options: &Options) -> Outcome<Option<Frame>> {
    let number = |range: Range<usize>| {
        bytes.get(range).map(|bytes| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    };
    // A header, then `length` bytes; of all that, `skip` bytes at the front and `padding` at the end are dropped.
    let sized = |header: usize, length: u64, skip: usize, padding: usize| {
        let size = length.saturating_add(header as u64);
        if size > i32::MAX as u64 || options.packet_size > 0 && length > options.packet_size as u64 {
            return Frame::Invalid;
        }
        Frame::Sized { size: size as usize, body: skip..size as usize - padding }
    };
    Ok(match (kind, kind.as_small()) {
        (atom!("raw"), _) | (_, Some(0)) => (!bytes.is_empty()).then(|| Frame::whole(bytes.len())),
        (_, Some(header @ (1 | 2 | 4))) => {
            let header = header as usize;
            number(0..header).map(|length| sized(header, length, header, 0))
        }
        (atom!("sunrm"), _) => number(0..4).map(|length| sized(4, length & 0x7FFF_FFFF, 0, 0)),
        (atom!("tpkt"), _) => number(2..4).map(|size| match size.checked_sub(4) {
            Some(length) if bytes[0] == 3 => sized(4, length, 0, 0),
            _ => Frame::Invalid,
        }),
        (atom!("fcgi"), _) => number(0..8).and(number(4..6)).map(|length| match bytes[0] {
            1 => sized(8, length + u64::from(bytes[6]), 0, bytes[6].into()),
            _ => Frame::Invalid,
        }),
        (atom!("cdr"), _) => number(8..12).map(|length| match bytes[6] & 1 {
            _ if !bytes.starts_with(b"GIOP") => Frame::Invalid,
            0 => sized(12, length, 0, 0),
            _ => sized(12, length.swap_bytes() >> 32, 0, 0),
        }),
        (atom!("ssl_tls"), _) => number(3..5).map(|length| match is_old_tls_hello(bytes) {
            true => sized(5, (number(0..2).unwrap_or_default() & 0x7FFF).wrapping_sub(3), 0, 0),
            false => sized(5, length, 0, 0),
        }),
        (atom!("asn1"), _) => asn1_length_offset(bytes).and_then(|at| {
            Some(match usize::from(*bytes.get(at)?) {
                length @ ..0x80 => sized(at + 1, length as u64, 0, 0),
                width @ ..0x85 => {
                    let header = at + 1 + width - 0x80;
                    sized(header, number(at + 1..header)?, 0, 0)
                }
                width => bytes.get(at + width - 0x80).map(|_| Frame::Invalid)?,
            })
        }),
        (atom!("line"), _) => Some(line(bytes, options)),
        (atom!("http") | atom!("http_bin"), _) => Some(http::frame(bytes, options, false)),
        (atom!("httph") | atom!("httph_bin"), _) => Some(http::frame(bytes, options, true)),
        _ => return Err(Fault::Because(atom!("badopt"))),
    })
}

/// Skips the tag, which goes on while the top bit is set if its first five bits are.
fn asn1_length_offset(bytes: &[u8]) -> Option<usize> {
    let (first, rest) = bytes.split_first()?;
    if first & 0x1F != 0x1F { Some(1) } else { Some(2 + rest.iter().position(|&byte| byte < 0x80)?) }
}

fn line(bytes: &[u8], options: &Options) -> Frame {
    let end = memchr::memchr(options.delimiter, bytes).map(|at| at + 1);
    let seen = end.unwrap_or(bytes.len());
    if options.packet_size > 0 && seen > options.packet_size {
        Frame::Invalid
    } else if options.line_length > 0 && seen >= options.line_length {
        Frame::whole(options.line_length)
    } else {
        end.map_or(Frame::Unknown, Frame::whole)
    }
}

fn is_old_tls_hello(record: &[u8]) -> bool {
    matches!(record, [0x80..=0xFF, _, 1, ..])
}

/// A hello in the form of SSL 2 is given as a handshake record of the later form.
fn tls_record(heap: &Heap, record: &[u8]) -> Outcome {
    const HANDSHAKE: u8 = 22;
    let (kind, version, body) = match *record {
        [_, _, hello, major, minor, ..] if is_old_tls_hello(record) => {
            let [_, length @ ..] = (record.len() as u32 - 3).to_be_bytes();
            (HANDSHAKE, (major, minor), [&[hello][..], &length, &record[3..]].concat())
        }
        [kind, major, minor, _, _, ref body @ ..] => (kind, (major, minor), body.to_vec()),
        _ => return Err(BADARG),
    };
    Ok(heap.build((atom!("ssl_tls"), Term::NIL, kind, version, heap.binary_from(body))))
}
