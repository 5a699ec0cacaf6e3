//! Atoms to and from text.

use super::Registry;
use crate::Vm;
use crate::fault::{BADARG, Outcome, SYSTEM_LIMIT};
use crate::limits;
use crate::term::{Bytes, Term, text};
use std::borrow::Cow;

pub fn register(bifs: &mut Registry) {
    bifs.module("erlang")
        .add("atom_to_list", to_list)
        .add("atom_to_binary", to_binary)
        .add("list_to_atom", from_list)
        .add("list_to_existing_atom", existing_from_list)
        .add("binary_to_atom", from_binary)
        .add("binary_to_existing_atom", existing_from_binary);
}

fn is_latin1(encoding: Term) -> Outcome<bool> {
    match encoding {
        atom!("latin1") => Ok(true),
        atom!("utf8") | atom!("unicode") => Ok(false),
        _ => Err(BADARG),
    }
}

fn to_list(vm: &mut Vm, atom: Term) -> Outcome {
    Ok(vm.heap().string(atom.atom_name().ok_or(BADARG)?))
}

fn to_binary(vm: &mut Vm, atom: Term, encoding: Term) -> Outcome {
    let name = atom.atom_name().ok_or(BADARG)?;
    let bytes = if is_latin1(encoding)? { text::to_latin1(name) } else { Some(name.as_bytes().into()) };
    Ok(vm.heap().binary(&bytes.ok_or(BADARG)?))
}

fn with_name(list: Term, to_atom: fn(&str) -> Outcome) -> Outcome {
    let (mut bytes, mut len) = ([0; 4 * limits::ATOM_CHARACTERS], 0);
    let mut characters = list.iter();
    for character in characters.by_ref().take(limits::ATOM_CHARACTERS) {
        len += character.decode::<char>()?.encode_utf8(&mut bytes[len..]).len();
    }
    if characters.rest.is_cons() {
        return Err(SYSTEM_LIMIT);
    }
    characters.end()?;
    to_atom(str::from_utf8(&bytes[..len]).map_err(|_| BADARG)?)
}

fn existing(name: &str) -> Outcome {
    Term::existing_atom(name).ok_or(BADARG)
}

fn from_list(_: &mut Vm, list: Term) -> Outcome {
    with_name(list, Term::atom)
}

fn existing_from_list(_: &mut Vm, list: Term) -> Outcome {
    with_name(list, existing).map_err(|_| BADARG)
}

fn name_in(bytes: &[u8], encoding: Term) -> Outcome<Cow<'_, str>> {
    if is_latin1(encoding)? {
        return Ok(text::from_latin1(bytes));
    }
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|_| BADARG)
}

fn from_binary(_: &mut Vm, bytes: Bytes, encoding: Term) -> Outcome {
    Term::atom(&name_in(&bytes, encoding)?)
}

fn existing_from_binary(_: &mut Vm, bytes: Bytes, encoding: Term) -> Outcome {
    existing(&name_in(&bytes, encoding)?)
}
