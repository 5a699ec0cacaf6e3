use crate::code::Callees;
use crate::fault::Fault;
use crate::heap::{Generations, Heap, Owned};
use crate::host::Host;
use crate::term::{IntoTerm, Pid, Reference, Term};

pub struct Process {
    pub pid: Pid,
    pub memory: Generations,
}

pub struct Vm {
    /// The running process.
    pub(crate) process: Box<Process>,
    pub(crate) host: Box<dyn Host>,
    pub(crate) callees: Callees,
    pub(crate) ets: crate::ets::Tables,
    pub(crate) persistent: crate::persistent::Terms,
    pub(crate) files: crate::fs::FileSystem,
    pub(crate) environment: crate::os::Environment,
}

impl Vm {
    pub fn new(host: Box<dyn Host>) -> Vm {
        let callees = Callees::default();
        crate::bif::register_all(&callees);
        Vm {
            process: Box::new(Process { pid: Pid(0), memory: Generations::default() }),
            host,
            callees,
            ets: Default::default(),
            persistent: Default::default(),
            files: Default::default(),
            environment: Default::default(),
        }
    }

    /// The running process's heap.
    pub(crate) fn heap(&self) -> &Heap {
        &self.process.memory.young
    }

    pub(crate) fn build(&self, value: impl IntoTerm) -> Term {
        self.heap().build(value)
    }

    /// The error `{name, value}`.
    pub(crate) fn error(&self, name: Term, value: impl IntoTerm) -> Fault {
        Fault::Error(self.build((name, value)))
    }

    /// Counts a built-in's work against the running process's turn.
    pub(crate) fn charge(&mut self, _reductions: usize) {}

    pub(crate) fn new_reference(&mut self) -> Reference {
        Reference(0)
    }

    pub(crate) fn is_alive(&self, _pid: Pid) -> bool {
        true
    }

    /// Copies the message to a process, if it is alive.
    pub(crate) fn send(&mut self, _to: Pid, _message: Term) {}

    /// Resumes a process whose built-in answered `Fault::Suspend`.
    pub(crate) fn wake(&mut self, _pid: Pid) {}

    /// Ends a built-in by calling an Erlang function in its place: `Err(vm.tail_call(..))`.
    pub(crate) fn tail_call(&mut self, _module: Term, _name: Term, _arguments: &[Term]) -> Fault {
        Fault::TailCall
    }

    /// Frees a literal once no process refers to it.
    pub(crate) fn retire(&mut self, _literal: Owned) {}
}
