//! Files, directories and symbolic links. A node lives while a directory or an open file refers to it.

use super::{Error, Result};
use crate::heap::usage;
use crate::limits;
use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;

/// What a node with its name and its place in a directory is taken to cost.
const NODE_BYTES: usize = 256;
/// The user and the group that the VM runs as.
pub const USER: u32 = 1000;

pub struct Node {
    pub number: u64,
    pub body: Body,
    /// Where the host has the contents or the listing, until they are fetched.
    pub remote: RefCell<Option<Remote>>,
    pub permissions: Cell<u32>,
    pub owner: Cell<[u32; 2]>,
    pub links: Cell<u32>,
    /// Unix times of the last access, modification and change.
    pub times: Cell<[i64; 3]>,
}

pub struct Remote {
    pub path: String,
    pub size: u64,
}

pub enum Body {
    File(RefCell<Contents>),
    Directory(RefCell<Entries>),
    Link(Vec<u8>),
}

#[derive(Clone, Copy)]
pub enum Permission {
    Read = 0o400,
    Write = 0o200,
    Search = 0o100,
}

impl Body {
    pub fn file() -> Body {
        Body::File(RefCell::default())
    }

    pub fn directory() -> Body {
        Body::Directory(RefCell::default())
    }
}

impl Node {
    pub fn new(number: u64, body: Body, now: i64) -> Rc<Node> {
        let permissions = match body {
            Body::File(_) => 0o644,
            Body::Directory(_) => 0o755,
            Body::Link(_) => 0o777,
        };
        usage::claim_lasting(NODE_BYTES);
        Rc::new(Node {
            number,
            body,
            remote: RefCell::new(None),
            permissions: Cell::new(permissions),
            owner: Cell::new([USER; 2]),
            links: Cell::new(0),
            times: Cell::new([now; 3]),
        })
    }

    pub fn is_directory(&self) -> bool {
        matches!(self.body, Body::Directory(_))
    }

    pub fn size(&self) -> u64 {
        match &self.body {
            Body::File(contents) => match &*self.remote.borrow() {
                Some(remote) => remote.size,
                None => contents.borrow().bytes.len() as u64,
            },
            Body::Directory(_) => 4096,
            Body::Link(target) => target.len() as u64,
        }
    }

    pub fn touch(&self, now: i64) {
        self.times.set([self.times.get()[0], now, now]);
    }

    pub fn allows(&self, permission: Permission) -> bool {
        self.permissions.get() & permission as u32 != 0
    }

    pub fn require(&self, permission: Permission) -> Result<()> {
        if self.allows(permission) { Ok(()) } else { Err(Error::Posix(atom!("eacces"))) }
    }

    pub fn require_fetched(self: &Rc<Node>) -> Result<()> {
        if self.remote.borrow().is_none() { Ok(()) } else { Err(Error::Unfetched(self.clone())) }
    }

    /// The entries known so far.
    pub fn entries(&self) -> Result<RefMut<'_, Entries>> {
        match &self.body {
            Body::Directory(entries) => Ok(entries.borrow_mut()),
            _ => Err(Error::Posix(atom!("enotdir"))),
        }
    }

    pub fn contents(&self) -> Result<RefMut<'_, Contents>> {
        match &self.body {
            Body::File(contents) => Ok(contents.borrow_mut()),
            _ => Err(Error::Posix(atom!("eisdir"))),
        }
    }

    /// Replaces a file's contents, fetched or not.
    pub fn fill(&self, bytes: Vec<u8>) -> Result<()> {
        let mut contents = self.contents()?;
        usage::claim_lasting(bytes.capacity());
        *contents = Contents { bytes };
        self.remote.take();
        Ok(())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        usage::release_lasting(NODE_BYTES);
    }
}

/// A directory's nodes in the order of their names.
#[derive(Default)]
pub struct Entries(Vec<(Box<[u8]>, Rc<Node>)>);

impl Entries {
    fn search(&self, name: &[u8]) -> std::result::Result<usize, usize> {
        self.0.binary_search_by(|(other, _)| (**other).cmp(name))
    }

    pub fn get(&self, name: &[u8]) -> Option<Rc<Node>> {
        self.search(name).ok().map(|index| self.0[index].1.clone())
    }

    pub fn insert(&mut self, name: &[u8], node: Rc<Node>) {
        self.remove(name);
        node.links.update(|links| links + 1);
        let (Ok(index) | Err(index)) = self.search(name);
        self.0.insert(index, (name.into(), node));
    }

    pub fn remove(&mut self, name: &[u8]) {
        if let Ok(index) = self.search(name) {
            self.0.remove(index).1.links.update(|links| links - 1);
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|(name, _)| &**name)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// A file's bytes, which count against the memory limit.
#[derive(Default)]
pub struct Contents {
    bytes: Vec<u8>,
}

impl Contents {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// At most `size` bytes.
    pub fn read(&self, offset: u64, size: u64) -> &[u8] {
        let clamp = |offset: u64| offset.min(self.bytes.len() as u64) as usize;
        &self.bytes[clamp(offset)..clamp(offset.saturating_add(size))]
    }

    pub fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        if !bytes.is_empty() {
            let end = offset.saturating_add(bytes.len() as u64);
            self.resize(end.max(self.bytes.len() as u64))?;
            self.bytes[offset as usize..end as usize].copy_from_slice(bytes);
        }
        Ok(())
    }

    pub fn resize(&mut self, size: u64) -> Result<()> {
        if size > limits::BINARY_BYTES as u64 {
            return Err(Error::Posix(atom!("efbig")));
        }
        let (size, capacity) = (size as usize, self.bytes.capacity());
        if size > capacity {
            let wanted = size.max(capacity + capacity / 4);
            if !usage::has_lasting_room(wanted - capacity)
                || self.bytes.try_reserve_exact(wanted - self.bytes.len()).is_err()
            {
                return Err(Error::Posix(atom!("enospc")));
            }
        }
        self.bytes.resize(size, 0);
        if size < capacity / 2 {
            self.bytes.shrink_to_fit();
        }
        usage::claim_lasting(self.bytes.capacity());
        usage::release_lasting(capacity);
        Ok(())
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        usage::release_lasting(self.bytes.capacity());
    }
}
