//! The host's side of the file system: what it puts in, takes out, and supplies on request.

use super::node::Remote;
use super::{Body, FileSystem, Follow, Node, Result};
use crate::Vm;
use crate::fault::{Fault, Outcome};
use crate::term::Pid;
use std::rc::Rc;

/// The host's answer to [`Host::request`](crate::Host::request).
pub enum Provided {
    File(Vec<u8>),
    /// Names, each with the size of its file or `None` for a directory.
    Directory(Vec<(String, Option<u64>)>),
    /// The waiting processes get `eio`, and a later read asks again.
    Error,
}

#[derive(Default)]
pub struct Fetches {
    waiting: Vec<Wait>,
    /// Waits that ended in an error which their process has yet to see.
    failed: Vec<Wait>,
}

struct Wait {
    pid: Pid,
    path: String,
    node: Rc<Node>,
}

impl FileSystem {
    /// Makes whatever is missing of a path, its last name as `body`.
    fn make_all(&self, path: &str, body: Body, now: i64) -> Result<Rc<Node>> {
        let ensure = |path: &str, body| {
            let place = self.resolve(path.as_bytes(), Follow::Known)?;
            place.existing().or_else(|_| place.put(self.new_node(body, now), now))
        };
        let path = path.trim_end_matches('/');
        for (end, _) in path.match_indices('/').filter(|&(end, _)| end > 0) {
            ensure(&path[..end], Body::directory())?;
        }
        ensure(if path.is_empty() { "/" } else { path }, body)
    }

    fn find_known(&self, path: &str) -> Option<Rc<Node>> {
        self.resolve(path.as_bytes(), Follow::Known).ok()?.node
    }

    /// Files that the host has written under the directory already hide its listed ones; directories are merged.
    fn list(&self, node: &Node, path: &str, names: Vec<(String, Option<u64>)>) -> Result<()> {
        let mut entries = node.entries()?;
        for (name, size) in names {
            let child = match entries.get(name.as_bytes()) {
                Some(child) if child.is_directory() && size.is_none() => child,
                Some(_) => continue,
                None => {
                    let body = if size.is_some() { Body::file() } else { Body::directory() };
                    self.new_node(body, node.times.get()[1])
                }
            };
            let path = [path.trim_end_matches('/'), &name].join("/");
            child.remote.replace(Some(Remote { path, size: size.unwrap_or(0) }));
            entries.insert(name.as_bytes(), child);
        }
        node.remote.take();
        Ok(())
    }
}

impl Vm {
    pub(crate) fn unix_time(&self) -> i64 {
        self.host.system_time().div_euclid(1_000_000_000)
    }

    /// Makes a directory whose contents the host supplies on request. Writes to it stay in memory.
    pub fn mount(&mut self, path: &str) {
        let node = self.files.make_all(path, Body::directory(), self.unix_time());
        if let Some(node) = node.ok().filter(|node| node.is_directory()) {
            node.remote.replace(Some(Remote { path: path.to_owned(), size: 0 }));
        }
    }

    /// Makes a directory and its parents, unless a file is in the way.
    pub fn make_directory(&mut self, path: &str) {
        let _ = self.files.make_all(path, Body::directory(), self.unix_time());
    }

    /// Makes or replaces a file, and makes its parents, unless something else is in the way.
    pub fn write_file(&mut self, path: &str, bytes: Vec<u8>) {
        let now = self.unix_time();
        if let Ok(node) = self.files.make_all(path, Body::file(), now)
            && node.fill(bytes).is_ok()
        {
            node.touch(now);
        }
    }

    /// The contents of a file, if they are in memory.
    pub fn read_file(&self, path: &str) -> Option<Vec<u8>> {
        let node = self.files.find_known(path)?;
        node.require_fetched().ok()?;
        node.contents().ok().map(|contents| contents.bytes().to_vec())
    }

    /// The path is absolute and free of links. The directory is made if it is missing.
    pub fn set_working_directory(&mut self, path: &str) {
        self.make_directory(path);
        if let Ok(place) = self.files.resolve(path.as_bytes(), Follow::Known) {
            self.files.working_directory = place.path();
        }
    }

    /// Answers a request, or forestalls one once the parent's listing is there.
    pub fn provide(&mut self, path: &str, provided: Provided) {
        let waits: Vec<_> = self.files.fetches.waiting.extract_if(.., |wait| wait.path == path).collect();
        let node = waits.first().map(|wait| wait.node.clone()).or_else(|| self.files.find_known(path));
        let is_awaited = |node: &Rc<Node>| node.remote.borrow().as_ref().is_some_and(|at| at.path == path);
        let has_failed = node.filter(is_awaited).is_some_and(|node| match provided {
            Provided::File(bytes) => node.fill(bytes).is_err(),
            Provided::Directory(names) => self.files.list(&node, path, names).is_err(),
            Provided::Error => true,
        });
        for wait in waits {
            self.wake(wait.pid);
            if has_failed && self.is_alive(wait.pid) {
                self.files.fetches.failed.push(wait);
            }
        }
    }

    /// Suspends the running process until the node is fetched. Returns only if its last wait for the node failed.
    pub(crate) fn await_fetch(&mut self, node: Rc<Node>) -> Outcome<()> {
        let (pid, fetches) = (self.process.pid, &mut self.files.fetches);
        let is_own = |wait: &Wait| wait.pid == pid && Rc::ptr_eq(&wait.node, &node);
        if let Some(index) = fetches.failed.iter().position(is_own) {
            fetches.failed.swap_remove(index);
            return Ok(());
        }
        let path = node.remote.borrow().as_ref().map(|at| at.path.clone()).unwrap_or_default();
        if !fetches.waiting.iter().any(|wait| wait.path == path) {
            self.host.request(&path);
        }
        if !fetches.waiting.iter().any(is_own) {
            fetches.waiting.push(Wait { pid, path, node });
        }
        Err(Fault::Suspend)
    }
}
