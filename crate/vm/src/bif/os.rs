//! The built-ins of `os`, except for its clocks.

use super::Registry;
use crate::Vm;
use crate::fault::{Fault, Outcome, SYSTEM_LIMIT, require};
use crate::heap::usage;
use crate::term::{Atom, Term};

pub fn register(bifs: &mut Registry) {
    bifs.module("os")
        .add("env", environment)
        .add("getenv", get)
        .add("putenv", put)
        .add("unsetenv", unset)
        .add("getpid", |vm: &mut Vm| Ok(vm.heap().string("1")))
        .add("set_signal", set_signal);
}

fn text_without(term: Term, forbidden: &[u8]) -> Outcome<String> {
    let text = term.to_text()?;
    require(!text.bytes().any(|byte| forbidden.contains(&byte))).map(|()| text)
}

fn name(term: Term) -> Outcome<String> {
    text_without(term, b"=\0")
}

fn environment(vm: &mut Vm) -> Outcome {
    let heap = vm.heap();
    Ok(heap.list(vm.environment.iter().map(|(key, value)| (heap.string(key), heap.string(value)))))
}

fn get(vm: &mut Vm, key: Term) -> Outcome {
    Ok(vm.environment.get(&name(key)?).map_or(atom!("false"), |value| vm.heap().string(value)))
}

fn put(vm: &mut Vm, key: Term, value: Term) -> Outcome<bool> {
    let (key, value) = (name(key)?, text_without(value, b"\0")?);
    if !usage::has_lasting_room(key.len() + value.len()) {
        return Err(SYSTEM_LIMIT);
    }
    vm.environment.set(&key, &value);
    Ok(true)
}

fn unset(vm: &mut Vm, key: Term) -> Outcome<bool> {
    vm.environment.remove(&name(key)?);
    Ok(true)
}

/// No signal ever arrives, so every way of handling one holds.
fn set_signal(_: &mut Vm, Atom(signal): Atom, action: Term) -> Outcome {
    if !matches!(action, atom!("default") | atom!("ignore") | atom!("handle")) {
        return Err(Fault::Because(atom!("badopt")));
    }
    let known = "hup quit abrt alrm term usr1 usr2 chld stop tstp cont winch info";
    let name = signal.atom_name().and_then(|name| name.strip_prefix("sig"));
    require(known.split(' ').any(|known| name == Some(known))).map(|()| atom!("ok"))
}
