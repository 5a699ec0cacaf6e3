//! ETS: tables of terms that live outside all heaps, with their names, owners and heirs.

mod hashed;
mod ordered;
mod scan;
pub mod spec;
mod store;

pub use scan::{Direction, Scan};
pub use store::{Rows, Store, Type};

use crate::Vm;
use crate::fault::{Fault, Outcome};
use crate::heap::{Owned, WORD, usage};
use crate::term::{Pid, Reference, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Set in the references that identify tables, which tells a deleted table from a reference that never was one.
const TABLE_BIT: u64 = 1 << 55;
/// What an empty table is taken to cost.
const TABLE_WORDS: usize = 64;

/// The key of an object that is known to have one.
#[inline(always)]
fn key_of(object: Term, position: usize) -> Term {
    object.as_tuple().and_then(|fields| fields.get(position).copied()).unwrap_or(Term::NIL)
}

/// What others than the owner may do, and what an operation needs.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Access {
    Inspect,
    Read,
    Write,
}

/// Options that change nothing with one thread, and are only reported back.
#[derive(Clone, Copy, Default)]
pub struct Tuning {
    pub compressed: bool,
    pub read_concurrency: bool,
}

pub struct Heir {
    pub pid: Pid,
    pub gift: Owned,
}

#[derive(Default)]
pub struct Fixation {
    /// The monotonic time at which the table became fixed.
    pub since: i64,
    pub counts: Vec<(Pid, usize)>,
}

pub struct Table {
    pub id: Term,
    pub name: Cell<Term>,
    pub is_named: bool,
    pub owner: Cell<Pid>,
    pub heir: RefCell<Option<Heir>>,
    pub access: Cell<Access>,
    pub tuning: Tuning,
    pub fixation: RefCell<Fixation>,
    pub store: RefCell<Store>,
}

impl Table {
    pub fn new_id(vm: &mut Vm) -> Term {
        Reference(vm.new_reference().0 | TABLE_BIT).term()
    }

    /// The name of a named table, and the identifier of any other.
    pub fn handle(&self) -> Term {
        if self.is_named { self.name.get() } else { self.id }
    }

    pub fn words(&self) -> usize {
        TABLE_WORDS + self.store.borrow().words()
    }

    /// Changes how many times a process has fixed the table.
    pub fn refix(&self, pid: Pid, now: i64, change: impl FnOnce(usize) -> usize) {
        let mut fixation = self.fixation.borrow_mut();
        if fixation.counts.is_empty() {
            fixation.since = now;
        }
        let index = fixation.counts.iter().position(|&(other, _)| other == pid);
        let count = change(index.map_or(0, |index| fixation.counts.remove(index).1));
        if count > 0 {
            fixation.counts.push((pid, count));
        }
        self.store.borrow_mut().set_fixed(!fixation.counts.is_empty());
    }
}

#[derive(Default)]
pub struct Tables {
    /// Each table under its identifier, and under its name if it is named.
    by_handle: FxHashMap<Term, Rc<Table>>,
    /// The identifiers of the tables that a process owns or has ever fixed, so that most exits cost one lookup.
    by_process: FxHashMap<Pid, FxHashSet<Term>>,
}

impl Tables {
    pub fn get(&self, handle: Term) -> Option<&Rc<Table>> {
        self.by_handle.get(&handle)
    }

    /// The table, if the process has this access to it.
    #[inline]
    pub fn open(&self, handle: Term, pid: Pid, access: Access) -> Outcome<&Rc<Table>> {
        match self.get(handle) {
            Some(table) if access <= table.access.get() || table.owner.get() == pid => Ok(table),
            Some(_) => Err(Fault::Because(atom!("access"))),
            None => {
                let was_table = handle.as_reference().is_some_and(|id| id.0 & TABLE_BIT != 0);
                Err(Fault::Because(if was_table || handle.is_atom() { atom!("id") } else { atom!("type") }))
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rc<Table>> {
        self.by_handle.iter().filter(|(handle, _)| !handle.is_atom()).map(|(_, table)| table)
    }

    pub fn add(&mut self, table: Table) {
        usage::claim(TABLE_WORDS * WORD);
        self.involve(table.owner.get(), table.id);
        let table = Rc::new(table);
        self.by_handle.insert(table.handle(), table.clone());
        self.by_handle.insert(table.id, table);
    }

    pub fn remove(&mut self, table: &Table) {
        usage::release(TABLE_WORDS * WORD);
        self.by_handle.remove(&table.handle());
        self.by_handle.remove(&table.id);
        if let Some(ids) = self.by_process.get_mut(&table.owner.get()) {
            ids.remove(&table.id);
        }
    }

    pub fn rename(&mut self, table: &Rc<Table>, name: Term) {
        self.by_handle.remove(&table.handle());
        table.name.set(name);
        self.by_handle.insert(table.handle(), table.clone());
    }

    /// Notes that the table has to hear of the process's exit.
    pub fn involve(&mut self, pid: Pid, id: Term) {
        self.by_process.entry(pid).or_default().insert(id);
    }

    pub fn bytes(&self) -> usize {
        self.iter().map(|table| table.words() * WORD).sum()
    }

    pub fn bytes_owned_by(&self, pid: Pid) -> usize {
        let tables = self.by_process.get(&pid).into_iter().flatten().filter_map(|&id| self.get(id));
        tables.filter(|table| table.owner.get() == pid).map(|table| table.words() * WORD).sum()
    }
}

/// Makes a living process the owner of a table, and tells it so.
pub fn transfer(vm: &mut Vm, table: &Table, to: Pid, gift: Term) {
    let from = table.owner.replace(to);
    vm.ets.involve(to, table.id);
    let message = vm.build((atom!("ETS-TRANSFER"), table.handle(), from, gift));
    vm.send(to, message);
}

/// Ends the process's fixations, and hands its tables to their heirs or deletes them.
pub fn process_exited(vm: &mut Vm, pid: Pid) {
    for id in vm.ets.by_process.remove(&pid).unwrap_or_default() {
        let Some(table) = vm.ets.get(id).cloned() else { continue };
        table.refix(pid, 0, |_| 0);
        if table.owner.get() == pid {
            match table.heir.borrow().as_ref().filter(|heir| heir.pid != pid && vm.is_alive(heir.pid)) {
                Some(heir) => transfer(vm, &table, heir.pid, heir.gift.copy_to(vm.heap())),
                None => vm.ets.remove(&table),
            }
        }
    }
}
