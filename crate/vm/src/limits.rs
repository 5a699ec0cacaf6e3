//! Every limit of the VM. docs/limits.md states them for users.

/// Bytes of heaps, stacks, binaries and tables in all, until the host sets another limit.
pub const DEFAULT_MEMORY: usize = 1 << 30;
/// The length of a bitstring in bits has to fit a 32-bit `usize`.
pub const BINARY_BYTES: usize = (1 << 29) - 1;
/// A binary up to this size lives on its process's heap; a larger one is shared.
pub const HEAP_BINARY_BYTES: usize = 64;
pub const INTEGER_BITS: u64 = 64 * ((1 << 19) - 1);
pub const TUPLE_ARITY: usize = (1 << 24) - 1;
pub const FUNCTION_ARITY: usize = 255;
pub const FLAT_MAP_KEYS: usize = 32;
pub const ATOMS: usize = 1 << 20;
/// Each time the limit on atoms is met it moves up this much, up to [`ATOMS_AT_MOST`], so that the code that comes
/// after the one that failed can still name its variables.
pub const ATOM_RESERVE: usize = 1 << 14;
pub const ATOMS_AT_MOST: usize = ATOMS + 16 * ATOM_RESERVE;
/// Modules may go on loading beyond that, if only to report the error.
pub const ATOMS_WITH_CODE: usize = 2 * ATOMS;
pub const ATOM_CHARACTERS: usize = 255;
pub const PROCESSES: usize = 1 << 18;
pub const REGISTERS: usize = 1024;
pub const BACKTRACE_DEPTH: usize = 64;
/// Reductions that a process may spend before the next one gets its turn.
pub const REDUCTIONS_PER_TURN: i32 = 4000;
pub const FILE_NAME_BYTES: usize = 255;
pub const PATH_BYTES: usize = 4095;
/// Symbolic links that one path may lead through.
pub const SYMBOLIC_LINKS: usize = 40;
pub const MATCH_SPEC_WORDS: usize = 1 << 22;
