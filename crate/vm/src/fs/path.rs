//! From a path to the place that it names.

use super::{Body, Error, FileSystem, Node, Permission, Result, fail};
use crate::limits;
use std::rc::Rc;

/// Which symbolic links in a path are followed.
#[derive(Clone, Copy, PartialEq)]
pub enum Follow {
    All,
    Parents,
    /// All, and what is not fetched yet counts as absent. This is the host's view, which cannot wait for itself.
    Known,
}

pub struct Place {
    /// The directories from the root down, each with the name that was looked up in it.
    trail: Vec<(Rc<Node>, Vec<u8>)>,
    pub node: Option<Rc<Node>>,
}

impl Place {
    pub fn existing(&self) -> Result<Rc<Node>> {
        self.node.clone().ok_or(Error::Posix(atom!("enoent")))
    }

    pub fn path(&self) -> Vec<u8> {
        let mut path = Vec::new();
        for (_, name) in &self.trail {
            path.push(b'/');
            path.extend(name);
        }
        if path.is_empty() { b"/".to_vec() } else { path }
    }

    pub fn is_inside(&self, directory: &Rc<Node>) -> bool {
        self.trail.iter().any(|(other, _)| Rc::ptr_eq(other, directory))
    }

    pub fn writable_parent(&self) -> Result<&(Rc<Node>, Vec<u8>)> {
        let step = self.trail.last().ok_or(Error::Posix(atom!("ebusy")))?;
        step.0.require(Permission::Write).map(|()| step)
    }

    pub fn put(&self, node: Rc<Node>, now: i64) -> Result<Rc<Node>> {
        let (parent, name) = self.writable_parent()?;
        parent.entries()?.insert(name, node.clone());
        parent.touch(now);
        Ok(node)
    }

    pub fn clear(&self, now: i64) -> Result<()> {
        let (parent, name) = self.writable_parent()?;
        parent.entries()?.remove(name);
        parent.touch(now);
        Ok(())
    }
}

impl FileSystem {
    /// Everything but the last name has to exist.
    pub(super) fn resolve(&self, path: &[u8], follow: Follow) -> Result<Place> {
        let mut rest = match path {
            [] => return fail(atom!("enoent")),
            [b'/', ..] => path.to_vec(),
            _ => [&self.working_directory, &b"/"[..], path].concat(),
        };
        let mut place = Place { trail: Vec::new(), node: Some(self.root.clone()) };
        let (mut start, mut links) = (0, 0);
        while let Some(slashes) = rest[start..].iter().position(|&byte| byte != b'/') {
            start += slashes;
            let name = rest[start..].split(|&byte| byte == b'/').next().unwrap_or_default();
            start += name.len();
            if name.len() > limits::FILE_NAME_BYTES || rest.len() > limits::PATH_BYTES {
                return fail(atom!("enametoolong"));
            }
            let directory = place.existing()?;
            let child = directory.entries()?.get(name);
            directory.require(Permission::Search)?;
            if name == b".." {
                place.node = Some(place.trail.pop().map_or(directory, |(parent, _)| parent));
                continue;
            } else if name == b"." {
                continue;
            } else if follow != Follow::Known {
                directory.require_fetched()?;
            }
            match child.as_ref().map(|child| &child.body) {
                Some(Body::Link(target)) if follow != Follow::Parents || start < rest.len() => {
                    links += 1;
                    if links > limits::SYMBOLIC_LINKS {
                        return fail(atom!("eloop"));
                    }
                    if target.starts_with(b"/") {
                        place = Place { trail: Vec::new(), node: Some(self.root.clone()) };
                    }
                    (rest, start) = ([target, &rest[start..]].concat(), 0);
                }
                _ => {
                    place.trail.push((directory, name.to_vec()));
                    place.node = child;
                }
            }
        }
        if let Some(node) = place.node.as_ref().filter(|_| rest.ends_with(b"/")) {
            node.entries()?;
        }
        Ok(place)
    }
}
