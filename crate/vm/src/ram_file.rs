//! The port driver behind `file:open(Data, [ram])`, which `erl_tar` also uses to read archives from binaries.

use crate::heap::{Heap, usage};
use crate::term::Term;

pub const DRIVER: &str = "ram_file_drv";

mod request {
    pub const OPEN: u8 = 1;
    pub const READ: u8 = 2;
    pub const SEEK: u8 = 3;
    pub const WRITE: u8 = 4;
    pub const SYNC: u8 = 9;
    pub const TRUNCATE: u8 = 14;
    pub const READ_AT: u8 = 17;
    pub const WRITE_AT: u8 = 18;
    pub const SYNC_DATA: u8 = 19;
    pub const CONTENTS: u8 = 30;
    pub const SIZE: u8 = 37;
    pub const ADVISE: u8 = 38;
    pub const ALLOCATE: u8 = 39;
}

/// The first byte of a reply.
const DONE: u8 = 0;
const ERROR: u8 = 1;
const DATA: u8 = 2;
const NUMBER: u8 = 3;

const READABLE: i64 = 1;
const WRITABLE: i64 = 2;

#[derive(Default)]
pub struct RamFile {
    bytes: Vec<u8>,
    position: usize,
    mode: i64,
}

/// The bytes of a reply, or the name of a POSIX error.
type Reply<T = Vec<u8>> = Result<T, &'static str>;

fn number(value: usize) -> Vec<u8> {
    [&[NUMBER][..], &(value as u32).to_be_bytes()].concat()
}

fn data(bytes: &[u8]) -> Vec<u8> {
    [&[DATA][..], &(bytes.len() as u32).to_be_bytes(), bytes].concat()
}

fn take_integer(arguments: &mut &[u8]) -> Reply<i64> {
    let (integer, rest) = arguments.split_first_chunk().ok_or("einval")?;
    *arguments = rest;
    Ok(i32::from_be_bytes(*integer).into())
}

fn take_size(arguments: &mut &[u8]) -> Reply<usize> {
    usize::try_from(take_integer(arguments)?).or(Err("einval"))
}

impl RamFile {
    pub fn answer(&mut self, request: &[u8]) -> Vec<u8> {
        self.perform(request).unwrap_or_else(|error| [&[ERROR], error.as_bytes()].concat())
    }

    /// Even on a binary port all but the data of a reply is a list.
    pub fn term(heap: &Heap, reply: &[u8], binary: bool) -> Term {
        match reply.split_at_checked(5).filter(|_| binary && reply[0] == DATA) {
            Some((head, data)) => heap.list_with_tail(head.iter().copied(), heap.binary(data)),
            None => heap.list(reply.iter().copied()),
        }
    }

    fn perform(&mut self, request: &[u8]) -> Reply {
        let (&operation, mut arguments) = request.split_first().ok_or("einval")?;
        let arguments = &mut arguments;
        Ok(match operation {
            request::OPEN => {
                self.mode = take_integer(arguments)?;
                self.resize(arguments.len())?;
                self.bytes.copy_from_slice(arguments);
                number(0)
            }
            request::READ => {
                let bytes = self.read(self.position, take_size(arguments)?)?;
                let reply = data(bytes);
                self.position += bytes.len();
                reply
            }
            request::READ_AT => data(self.read(take_size(arguments)?, take_size(arguments)?)?),
            request::WRITE => {
                self.position = self.write(self.position, arguments)?;
                number(arguments.len())
            }
            request::WRITE_AT => self.write(take_size(arguments)?, arguments).map(|_| number(arguments.len()))?,
            request::SEEK => {
                let (offset, origin) = (take_integer(arguments)?, take_size(arguments)?);
                let origin = *[0, self.position, self.bytes.len()].get(origin).ok_or("einval")?;
                let position = i32::try_from(origin as i64 + offset).or(Err("einval"))?;
                self.position = usize::try_from(position).or(Err("einval"))?;
                number(self.position)
            }
            request::TRUNCATE if self.mode & WRITABLE == 0 => return Err("eacces"),
            request::TRUNCATE => self.resize(self.position).map(|()| vec![DONE])?,
            request::CONTENTS => data(&self.bytes),
            request::SIZE => number(self.bytes.len()),
            request::SYNC | request::SYNC_DATA | request::ADVISE | request::ALLOCATE => vec![DONE],
            _ => return Err("einval"),
        })
    }

    fn read(&self, at: usize, most: usize) -> Reply<&[u8]> {
        let rest = self.bytes.get(at..).unwrap_or_default();
        if self.mode & READABLE == 0 { Err("ebadf") } else { Ok(&rest[..most.min(rest.len())]) }
    }

    /// Gives the offset after the bytes.
    fn write(&mut self, at: usize, bytes: &[u8]) -> Reply<usize> {
        if self.mode & WRITABLE == 0 {
            return Err("ebadf");
        }
        let end = at + bytes.len();
        self.resize(end.max(self.bytes.len()))?;
        self.bytes[at..end].copy_from_slice(bytes);
        Ok(end)
    }

    fn resize(&mut self, size: usize) -> Reply<()> {
        usage::check_binary(size as u64).or(Err("enomem"))?;
        usage::release(self.bytes.len());
        usage::claim(size);
        self.bytes.resize(size, 0);
        Ok(())
    }
}

impl Drop for RamFile {
    fn drop(&mut self) {
        usage::release(self.bytes.len());
    }
}
