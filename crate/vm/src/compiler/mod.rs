//! The second tier: compiles hot functions to wasm that shares the VM's memory.
//!
//! A function becomes one wasm function for each place where it can be entered: its start, and the return from each of
//! its calls. These only ever tail-call each other, so Erlang's calls still use no wasm stack, and a process's stack is
//! the same as under the interpreter. Return addresses stay those of instructions; the instruction at each entry is
//! replaced by an [`Op::Compiled`] that names its wasm function.
//!
//! So either tier can hand over to the other at any instruction, and preemption, collection, stack traces and code
//! loading need not know which one is running. Compiled code has the common case of each instruction in line, and
//! calls the interpreter's `step` for the rest.

mod assemble;
mod emit;
mod regions;
mod runtime;

use crate::Vm;
use crate::code::{Function, Module, Op, Pc};
use assemble::Assembly;
use regions::Regions;
use std::cell::Cell;

/// A function is looked at once in this many interpreted calls, and queued the first time.
const CALLS_PER_LOOK: u32 = 1000;
/// Looks that make a wasm module worth its cost. Engines keep state for each, so every one raises the bar.
const LOOKS_PER_BATCH: u32 = 12;
/// The entries of purged code are never reused, so their number needs a bound.
const MOST_ENTRIES: u32 = 1 << 18;
/// Longer functions are tables in disguise, and would take longer to compile than they run.
const LONGEST_FUNCTION: usize = 10_000;

/// How the VM gets a wasm module instantiated. Only a host that is itself wasm32 can offer this.
pub trait Linker {
    /// Instantiates the module. It imports, all from `vm`: `memory`, the VM's own; `entries`, one table for all such
    /// modules, which must first be grown to this many; and each of `functions`, which are indices into the VM's
    /// function table, under its number.
    ///
    /// Gives the index in the VM's function table of the `enter` that the first module exports, or nothing if the
    /// engine refuses the module. The VM then does without compiling.
    fn link(&mut self, module: &[u8], entries: u32, functions: &[usize]) -> Option<usize>;
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Compilation {
    /// The functions that are called often.
    Hot,
    /// Each whole module as soon as it runs, which tests the compiler.
    Eager,
}

#[derive(Default)]
pub struct Compiler {
    linker: Option<(Box<dyn Linker>, Compilation)>,
    queue: Vec<&'static Function>,
    looks: u32,
    batches: u32,
    entries: u32,
    enter: Option<runtime::Enter>,
    /// Compiled code holds the addresses of the VM's fields.
    vm_address: usize,
}

/// What a function's compiled code points at.
pub struct Compiled {
    /// The instructions that [`Op::Compiled`] replaced.
    replaced: Box<[Op]>,
    /// For each lookup of a constant key in a map, the index at which it found the key last.
    _hints: Box<[Cell<u32>]>,
}

impl Compiler {
    /// Whether it has compiled something, and the engine has refused nothing.
    pub fn is_at_work(&self) -> bool {
        self.batches > 0 && self.linker.is_some()
    }
    /// The module is about to be freed.
    pub fn forget(&mut self, module: &Module) {
        self.queue.retain(|function| !std::ptr::eq(function.module(), module));
    }
}

impl Vm {
    /// Turns the second tier on. The VM must not be moved afterwards.
    pub fn enable_compiler(&mut self, linker: Box<dyn Linker>, compilation: Compilation) {
        self.compiler.linker = Some((linker, compilation));
        self.compiler.vm_address = std::ptr::from_ref(self) as usize;
        if compilation == Compilation::Eager {
            self.compile_modules(self.modules.loaded().collect());
        }
    }

    /// The function's countdown has run out: at its first call, and then every so many.
    #[inline(never)]
    pub(crate) fn look_at(&mut self, function: &'static Function) {
        function.countdown.set(CALLS_PER_LOOK);
        let compiler = &mut self.compiler;
        let Some((_, compilation)) = compiler.linker else { return };
        let looks = function.looks.replace(function.looks.get().saturating_add(1));
        match compilation {
            Compilation::Eager if looks == 0 => self.compile_modules(vec![function.module()]),
            Compilation::Hot
                if looks > 0 && function.body.get().is_some_and(|body| body.ops.len() <= LONGEST_FUNCTION) =>
            {
                if looks == 1 {
                    compiler.queue.push(function);
                }
                compiler.looks += 1;
                if compiler.looks >= LOOKS_PER_BATCH + compiler.batches {
                    let queue = std::mem::take(&mut compiler.queue);
                    self.compile(queue);
                }
            }
            _ => {}
        }
    }

    fn compile_modules(&mut self, modules: Vec<&'static Module>) {
        let mut functions: Vec<_> = modules.into_iter().flat_map(|module| &module.functions).collect();
        functions.retain(|function| {
            function.looks.set(1);
            !function.is_builtin() && self.modules.decode(function, &self.callees, self.registers).is_ok()
        });
        functions.retain(|function| function.body.get().is_some_and(|body| body.ops.len() <= LONGEST_FUNCTION));
        self.compile(functions);
    }

    fn compile(&mut self, functions: Vec<&'static Function>) {
        let fresh = functions.into_iter().filter(|function| function.compiled.get().is_none());
        let functions: Vec<_> = fresh.filter_map(|function| Regions::of(function, self.registers)).collect();
        self.compiler.looks = 0;
        if functions.is_empty() {
            return;
        }
        let assembly = Assembly::new(self, &functions, self.compiler.entries);
        let entries = self.compiler.entries + assembly.entry_count();
        let linker = self.compiler.linker.as_mut().filter(|_| entries <= MOST_ENTRIES);
        let Some(enter) = linker.and_then(|(linker, _)| linker.link(&assembly.bytes, entries, &runtime::addresses()))
        else {
            self.compiler.linker = None;
            return;
        };
        self.compiler.enter = Some(runtime::enter_at(enter));
        self.compiler.batches += 1;

        for (regions, hints) in functions.iter().zip(assembly.hints) {
            let replaced = regions.heads.iter().map(|&head| regions.body.ops[head].get()).collect();
            let compiled = regions.function.compiled.get_or_init(|| Compiled { replaced, _hints: hints });
            for (&head, replaced) in regions.heads.iter().zip(&compiled.replaced) {
                regions.body.ops[head].set(Op::Compiled { entry: self.compiler.entries, replaced });
                self.compiler.entries += 1;
            }
        }
    }

    /// Runs compiled code until it reaches an instruction that it leaves to the interpreter.
    #[inline]
    pub(crate) fn run_compiled(&mut self, entry: u32) -> Pc {
        assert_eq!(self.compiler.vm_address, std::ptr::from_ref(self) as usize, "the VM was moved");
        self.compiler.enter.expect("there is compiled code only after a module was linked")(self, entry)
    }
}
