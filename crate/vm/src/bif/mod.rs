//! The built-ins, one file for each family. They are safe Rust over the term and process types.

mod atom_text;
mod binary;
mod binary_search;
mod bitstrings;
mod checksums;
mod external;
mod identifier_text;
mod lists;
mod maps;
mod math;
mod number_text;
mod phash;
mod registry;
mod unicode;

pub use registry::{Arguments, Bif, MOST_ARGUMENTS, Registry};

use crate::code::Callees;

pub fn register_all(callees: &Callees) {
    let families = [
        // One family to a line.
        maps::register,
        atom_text::register,
        binary::register,
        binary_search::register,
        bitstrings::register,
        checksums::register,
        external::register,
        identifier_text::register,
        lists::register,
        math::register,
        number_text::register,
        phash::register,
        unicode::register,
    ];
    for register in families {
        register(&mut Registry::new(callees));
    }
}
