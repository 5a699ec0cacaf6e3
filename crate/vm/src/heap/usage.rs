//! The count of the memory that Erlang code has made the VM take, and the limit on it.

use crate::fault::{Outcome, SYSTEM_LIMIT};
use crate::limits;
use std::cell::Cell;

thread_local! {
    static TOTAL: Cell<usize> = const { Cell::new(0) };
    static SHARED: Cell<usize> = const { Cell::new(0) };
    static LASTING: Cell<usize> = const { Cell::new(0) };
    static LIMIT: Cell<usize> = const { Cell::new(limits::DEFAULT_MEMORY) };
}

#[inline]
pub fn claim(bytes: usize) {
    TOTAL.set(TOTAL.get() + bytes);
}

#[inline]
pub fn release(bytes: usize) {
    TOTAL.set(TOTAL.get() - bytes);
}

pub(crate) fn claim_shared(bytes: usize) {
    SHARED.set(SHARED.get() + bytes);
    claim(bytes);
}

pub(crate) fn release_shared(bytes: usize) {
    SHARED.set(SHARED.get() - bytes);
    release(bytes);
}

/// Notes that claimed bytes now belong to no process, so that no kill would free them.
pub fn mark_lasting(bytes: usize) {
    LASTING.set(LASTING.get() + bytes);
}

pub fn unmark_lasting(bytes: usize) {
    LASTING.set(LASTING.get() - bytes);
}

/// Files, persistent terms and the environment leave a quarter of the memory, or processes would die for them.
pub fn has_lasting_room(bytes: usize) -> bool {
    LASTING.get().saturating_add(bytes) <= limit() - limit() / 4
}

pub fn claim_lasting(bytes: usize) {
    claim(bytes);
    mark_lasting(bytes);
}

pub fn release_lasting(bytes: usize) {
    release(bytes);
    unmark_lasting(bytes);
}

pub fn total() -> usize {
    TOTAL.get()
}

/// The part of the total that is in large binaries and resources.
pub fn shared() -> usize {
    SHARED.get()
}

pub fn limit() -> usize {
    LIMIT.get()
}

pub fn set_limit(bytes: usize) {
    LIMIT.set(bytes);
}

#[inline]
pub fn is_over_limit() -> bool {
    total() > limit()
}

/// A built-in whose result can be far larger than its arguments asks here first, and gets `system_limit` if one
/// allocation of this size could never fit.
pub fn check(bytes: u64) -> Outcome<usize> {
    usize::try_from(bytes).ok().filter(|&bytes| bytes <= limit()).ok_or(SYSTEM_LIMIT)
}

/// Like [`check`], for the size of a binary.
pub fn check_binary(bytes: u64) -> Outcome<usize> {
    check(bytes).ok().filter(|&bytes| bytes <= limits::BINARY_BYTES).ok_or(SYSTEM_LIMIT)
}

/// For a built-in that cannot know the size of its result beforehand, to call as it builds. The total includes
/// garbage, so it may pass the limit by half.
#[inline]
pub fn check_growth() -> Outcome<()> {
    if total() / 3 > limit() / 2 { Err(SYSTEM_LIMIT) } else { Ok(()) }
}
