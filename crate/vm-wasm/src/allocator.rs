//! The standard library's allocator, with larger steps. Growing the memory is slow, and slower with each compiled
//! module that shares it, so doing it 64 kB at a time shows in profiles.

use dlmalloc::Dlmalloc;
use std::alloc::{GlobalAlloc, Layout};
use std::cell::UnsafeCell;

const GROWTH: usize = 4 << 20;

struct Allocator(UnsafeCell<Dlmalloc>);

#[global_allocator]
static ALLOCATOR: Allocator = {
    let mut heap = Dlmalloc::new();
    assert!(heap.set_granularity(GROWTH));
    Allocator(UnsafeCell::new(heap))
};

// SAFETY: wasm without atomics has one thread.
unsafe impl Sync for Allocator {}

// SAFETY: each method forwards to dlmalloc's of the same contract, which never calls back, so the access is exclusive.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see the impl.
        unsafe { (*self.0.get()).malloc(layout.size(), layout.align()) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see the impl.
        unsafe { (*self.0.get()).calloc(layout.size(), layout.align()) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: see the impl.
        unsafe { (*self.0.get()).free(pointer, layout.size(), layout.align()) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: see the impl.
        unsafe { (*self.0.get()).realloc(pointer, layout.size(), layout.align(), size) }
    }
}
