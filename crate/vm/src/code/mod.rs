mod callee;
mod callees;
pub mod op;

pub use callee::{Callee, Lambda};
pub use callees::Callees;
pub use op::{Op, Pc};

pub struct Function;
