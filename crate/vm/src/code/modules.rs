//! Which modules are loaded, in their current and old versions, and which function an address belongs to.

use super::{Callee, Callees, Function, Loaded, Module, Parsed, Pc, specialise, translate};
use crate::interpreter::Registers;
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Default)]
struct Versions {
    current: Option<Loaded>,
    old: Option<Loaded>,
    /// Waits for its `on_load` function to succeed.
    staged: Option<Loaded>,
}

#[derive(Default)]
pub struct Modules {
    versions: FxHashMap<Term, Versions>,
    /// Translated functions, by the address of their first instruction.
    by_address: BTreeMap<usize, &'static Function>,
    pub preloaded: Vec<Term>,
}

/// An instruction and the function that it is in.
#[derive(Clone, Copy)]
pub struct Site {
    pub function: &'static Function,
    pub pc: Pc,
}

fn link(function: &Function, callee: &'static Callee) {
    if callee.bif.is_none() {
        callee.name.set(function.name);
        callee.entry.set(function.entry.get());
        function.callees.borrow_mut().push(callee);
    }
}

fn link_lambdas(module: &Module) {
    module.lambdas.iter().for_each(|&(index, callee)| link(&module.functions[index], callee));
}

/// The same closures may since have been linked to a newer load of the very same module, and then they stay so.
fn unlink(module: &Module, which: impl Fn(&Callee) -> bool) {
    for function in &module.functions {
        let callees = function.callees.borrow();
        callees
            .iter()
            .filter(|callee| which(callee) && callee.entry == function.entry)
            .for_each(|callee| callee.unlink());
    }
}

impl Modules {
    pub fn current(&self, name: Term) -> Option<&'static Module> {
        self.versions.get(&name)?.current.as_ref().map(Loaded::module)
    }

    pub fn old(&self, name: Term) -> Option<&'static Module> {
        self.versions.get(&name)?.old.as_ref().map(Loaded::module)
    }

    pub fn staged(&self, name: Term) -> Option<&'static Module> {
        self.versions.get(&name)?.staged.as_ref().map(Loaded::module)
    }

    pub fn loaded(&self) -> impl Iterator<Item = &'static Module> {
        self.versions.values().filter_map(|versions| versions.current.as_ref().map(Loaded::module))
    }

    /// Whether there is room for another version.
    pub fn can_load(&self, name: Term) -> bool {
        self.current(name).is_none() || self.old(name).is_none()
    }

    /// Makes the module current. [`Modules::can_load`] must hold.
    pub fn install(&mut self, loaded: Loaded, callees: &Callees) {
        let module = loaded.module();
        self.delete(module.name);
        for function in module.exports.iter().map(|&index| &module.functions[index]) {
            link(function, callees.export(module.name, function.name, function.arity));
        }
        link_lambdas(module);
        self.versions.entry(module.name).or_default().current = Some(loaded);
    }

    /// Makes the current version old. [`Modules::can_load`] must hold.
    pub fn delete(&mut self, name: Term) {
        assert!(self.can_load(name));
        let Some(versions) = self.versions.get_mut(&name) else { return };
        if let Some(current) = versions.current.take() {
            unlink(current.module(), |callee| callee.lambda.is_none());
            versions.old = Some(current);
        }
    }

    /// Gives back the version that was staged before, to be retired.
    pub fn stage(&mut self, loaded: Loaded) -> Option<Loaded> {
        let module = loaded.module();
        link_lambdas(module);
        self.versions.entry(module.name).or_default().staged.replace(loaded)
    }

    pub fn take_staged(&mut self, name: Term) -> Option<Loaded> {
        self.versions.get_mut(&name)?.staged.take()
    }

    pub fn take_old(&mut self, name: Term) -> Option<Loaded> {
        let versions = self.versions.get_mut(&name)?;
        let old = versions.old.take();
        if versions.current.is_none() && versions.staged.is_none() {
            self.versions.remove(&name);
        }
        old
    }

    /// Closes every way into a module that is no longer in the table.
    pub fn disconnect(&mut self, module: &Module) {
        unlink(module, |_| true);
        self.current(module.name).into_iter().for_each(link_lambdas);
    }

    /// The module is about to be freed.
    pub fn forget(&mut self, module: &Module) {
        for body in module.bodies() {
            self.by_address.remove(&body.addresses().start);
        }
    }

    /// Translates a function and gives its entry.
    pub fn decode(&mut self, function: &'static Function, callees: &Callees, registers: &Registers) -> Parsed<Pc> {
        let body = match function.body.get() {
            Some(body) => body,
            None => {
                let body = translate::function(function, callees, registers)?;
                specialise::all(&body.ops, registers);
                function.body.get_or_init(|| body)
            }
        };
        self.by_address.insert(body.addresses().start, function);
        let entry = Pc::of(&body.ops[body.entry]);
        let callees = function.callees.borrow();
        callees.iter().filter(|callee| callee.entry == function.entry).for_each(|callee| callee.entry.set(entry));
        function.entry.set(entry);
        Ok(entry)
    }

    pub fn site(&self, pc: Pc) -> Option<Site> {
        let (_, &function) = self.by_address.range(..=pc.address()).next_back()?;
        function.body.get()?.addresses().contains(&pc.address()).then_some(Site { function, pc })
    }
}
