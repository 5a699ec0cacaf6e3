//! Runs a process for one turn.
//!
//! `dispatch` is the loop, with the common case of each hot instruction in line. Everything else, and everything that
//! can raise, collect or end the turn, is in `step`, which is safe Rust over the process.

pub mod bit_syntax;
pub mod calls;
mod dispatch;
mod exception;
mod maps;
mod step;
mod trace;

pub use dispatch::run;
pub use exception::Exception;
pub use step::step;

use crate::bif::{Arguments, MOST_ARGUMENTS};
use crate::code::op::Operand;
use crate::limits::REGISTERS;
use crate::term::Term;
use std::cell::Cell;

/// The X and float registers. All processes share them, and they never move, so instructions hold their addresses.
pub struct Registers {
    /// The one after the last takes results that nobody reads.
    pub x: [Cell<Term>; REGISTERS + 1],
    pub float: [Cell<f64>; REGISTERS],
}

impl Registers {
    pub fn leak() -> &'static Registers {
        let (x, float) = ([const { Cell::new(Term::NIL) }; _], [const { Cell::new(0.0) }; _]);
        Box::leak(Box::new(Registers { x, float }))
    }

    #[inline(always)]
    pub fn arguments(&self) -> &Arguments {
        self.x.first_chunk::<MOST_ARGUMENTS>().expect("there are more registers than any built-in has arguments")
    }

    pub fn is_constant(&self, operand: Operand) -> bool {
        operand.fixed().is_some_and(|place| !self.x.as_ptr_range().contains(&(place.0 as *const _)))
    }

    pub fn first(&self, count: usize) -> impl Iterator<Item = Term> {
        self.x[..count].iter().map(Cell::get)
    }

    pub fn load(&self, terms: impl IntoIterator<Item = Term>) {
        self.x.iter().zip(terms).for_each(|(register, term)| register.set(term));
    }
}
