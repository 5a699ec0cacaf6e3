//! Pids, ports, references and funs to and from text.

use super::Registry;
use crate::Vm;
use crate::external;
use crate::fault::{BADARG, Outcome, require};
use crate::term::{Pid, Port, Term};

pub fn register(bifs: &mut Registry) {
    bifs.module("erlang")
        .add("pid_to_list", |vm: &mut Vm, term| print(vm, term, Term::is_pid))
        .add("port_to_list", |vm: &mut Vm, term| print(vm, term, Term::is_port))
        .add("ref_to_list", |vm: &mut Vm, term| print(vm, term, Term::is_reference))
        .add("fun_to_list", |vm: &mut Vm, term| print(vm, term, Term::is_fun))
        .add("list_to_pid", to_pid)
        .add("list_to_port", to_port)
        .add("list_to_ref", to_reference);
}

/// The atoms in a fun come out as UTF-8 bytes, not as characters.
fn print(vm: &mut Vm, term: Term, has_type: fn(Term) -> bool) -> Outcome {
    require(has_type(term)).map(|()| vm.heap().list(format!("{term:?}").bytes()))
}

/// The numbers in `prefix<0.1.2>` after the zero, which stands for this node.
fn numbers(list: Term, prefix: &str) -> Outcome<Vec<u32>> {
    let text = list.to_text()?;
    let inner = text.strip_prefix(prefix).and_then(|text| text.strip_suffix('>'));
    let inner = inner.filter(|inner| !inner.contains('+')).ok_or(BADARG)?;
    let mut numbers = inner.split('.').map(|number| number.parse().map_err(|_| BADARG));
    require(numbers.next() == Some(Ok(0)))?;
    numbers.collect()
}

fn to_pid(_: &mut Vm, list: Term) -> Outcome<Pid> {
    let [number, serial @ ..8192] = numbers(list, "<")?[..] else { return Err(BADARG) };
    Pid::from_parts([number, serial]).ok_or(BADARG)
}

fn to_port(_: &mut Vm, list: Term) -> Outcome<Port> {
    let [number @ ..0x1000_0000] = numbers(list, "#Port<")?[..] else { return Err(BADARG) };
    Ok(Port(number.into()))
}

fn to_reference(vm: &mut Vm, list: Term) -> Outcome {
    let [high, middle, low] = numbers(list, "#Ref<")?[..] else { return Err(BADARG) };
    external::local_reference(vm.heap(), [low, middle, high])
}
