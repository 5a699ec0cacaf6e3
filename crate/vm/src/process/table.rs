//! Finds a process by its pid. Pids count up, passing over those whose slot, the pid's low bits, is taken.

use super::{Process, Status};
use crate::Vm;
use crate::limits;
use crate::term::Pid;

enum Slot {
    Free,
    Parked(Box<Process>),
    /// The process is `Vm::process`.
    Current,
}

pub struct ProcessTable {
    slots: Vec<Slot>,
    count: usize,
    next: u64,
}

impl Default for ProcessTable {
    fn default() -> ProcessTable {
        ProcessTable { slots: (0..256).map(|_| Slot::Free).collect(), count: 0, next: 0 }
    }
}

impl ProcessTable {
    #[inline]
    fn index(&self, pid: Pid) -> usize {
        pid.0 as usize & (self.slots.len() - 1)
    }

    pub fn count(&self) -> usize {
        self.count
    }
}

impl Vm {
    /// A pid that no process has had, unless the table is full.
    pub(super) fn new_pid(&mut self) -> Option<Pid> {
        let table = &mut self.processes;
        if table.count >= limits::PROCESSES {
            return None;
        }
        if 2 * table.count >= table.slots.len() {
            let doubled = (0..2 * table.slots.len()).map(|_| Slot::Free).collect();
            for slot in std::mem::replace(&mut table.slots, doubled) {
                let index = match &slot {
                    Slot::Free => continue,
                    Slot::Parked(process) => table.index(process.pid),
                    Slot::Current => table.index(self.process.pid),
                };
                table.slots[index] = slot;
            }
        }
        let pid = (table.next..).map(Pid).find(|&pid| matches!(table.slots[table.index(pid)], Slot::Free))?;
        table.next = pid.0 + 1;
        Some(pid)
    }

    pub(super) fn add_process(&mut self, process: Box<Process>) {
        let index = self.processes.index(process.pid);
        self.processes.slots[index] = Slot::Parked(process);
        self.processes.count += 1;
    }

    /// Takes the current process out of the table. It stays `Vm::process` until the next switch.
    pub(super) fn remove_current(&mut self) {
        let index = self.processes.index(self.process.pid);
        self.processes.slots[index] = Slot::Free;
        self.processes.count -= 1;
    }

    /// Makes a process `Vm::process`, and tells whether there is such a process.
    #[inline]
    pub(super) fn switch_to(&mut self, pid: Pid) -> bool {
        let table = &mut self.processes;
        let (index, previous) = (table.index(pid), table.index(self.process.pid));
        match &table.slots[index] {
            Slot::Parked(process) if process.pid == pid => {}
            slot => return matches!(slot, Slot::Current) && self.process.pid == pid,
        }
        let in_table = matches!(table.slots[previous], Slot::Current);
        if let Slot::Parked(next) = std::mem::replace(&mut table.slots[index], Slot::Current) {
            let process = std::mem::replace(&mut self.process, next);
            if in_table {
                table.slots[previous] = Slot::Parked(process);
            }
        }
        true
    }

    /// A process that is alive.
    #[inline]
    pub(crate) fn find(&self, pid: Pid) -> Option<&Process> {
        let process = match &self.processes.slots[self.processes.index(pid)] {
            Slot::Parked(process) => process,
            _ => &self.process,
        };
        (process.pid == pid && process.status != Status::Exiting).then_some(process)
    }

    #[inline]
    pub(crate) fn find_mut(&mut self, pid: Pid) -> Option<&mut Process> {
        let index = self.processes.index(pid);
        let process = match &mut self.processes.slots[index] {
            Slot::Parked(process) => process,
            _ => &mut self.process,
        };
        (process.pid == pid && process.status != Status::Exiting).then_some(process)
    }

    pub(crate) fn is_alive(&self, pid: Pid) -> bool {
        self.find(pid).is_some()
    }

    /// Those that are alive, in no order.
    pub(crate) fn all_processes(&self) -> impl Iterator<Item = &Process> {
        let in_table = self.processes.slots.iter().filter_map(|slot| match slot {
            Slot::Free => None,
            Slot::Parked(process) => Some(&**process),
            Slot::Current => Some(&*self.process),
        });
        in_table.filter(|process| process.status != Status::Exiting)
    }
}
