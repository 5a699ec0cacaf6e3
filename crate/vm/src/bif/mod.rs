//! The built-ins, one file for each family. They are safe Rust over the term and process types.

mod maps;
mod registry;

pub use registry::{Arguments, Bif, MOST_ARGUMENTS, Registry};

use crate::code::Callees;

pub fn register_all(callees: &Callees) {
    let families = [
        // One family to a line.
        maps::register,
    ];
    for register in families {
        register(&mut Registry::new(callees));
    }
}
