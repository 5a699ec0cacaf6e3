//! The built-ins that raise. Their traces start in their caller, not in themselves.

use super::Registry;
use crate::Vm;
use crate::fault::{Fault, Outcome};
use crate::term::Term;

pub fn register(bifs: &mut Registry) {
    bifs.add("error", |vm: &mut Vm, reason: Term| fail(vm.raise(atom!("error"), reason)))
        .add("error", |vm: &mut Vm, reason: Term, arguments: Term| error(vm, reason, arguments, Term::NIL))
        .add("error", error)
        .add("exit", |vm: &mut Vm, reason: Term| fail(vm.raise(atom!("exit"), reason)))
        .add("throw", |vm: &mut Vm, reason: Term| fail(vm.raise(atom!("throw"), reason)))
        .add("raise", raise)
        .add("nif_error", |vm: &mut Vm, reason: Term| nif_error(vm, reason, atom!("none")))
        .add("nif_error", nif_error);
}

fn fail(fault: Fault) -> Outcome {
    Err(fault)
}

fn error(vm: &mut Vm, reason: Term, arguments: Term, options: Term) -> Outcome {
    let is_info = |option: &Term| matches!(option.as_tuple(), Some(&[atom!("error_info"), info]) if info.is_map());
    let info = vm.heap().list(options.iter().find(is_info));
    Err(vm.raise_here(reason, arguments.is_list().then_some(arguments), info))
}

/// In OTP's own modules, reaching this means that the VM has no built-in to put in the stub's place.
fn nif_error(vm: &mut Vm, reason: Term, arguments: Term) -> Outcome {
    let caller = vm.call_chain(&vm.process).next().and_then(|pc| vm.modules.site(pc));
    let is_otp =
        |module| vm.modules.preloaded.contains(&module) || vm.callees.builtins().iter().any(|bif| bif.module == module);
    let stub = caller.map(|site| site.function).filter(|function| is_otp(function.module().name));
    let Some(stub) = stub else { return Err(Fault::Error(reason)) };
    let why = format!("{:?}:{:?}/{} is not available on this VM", stub.module().name, stub.name, stub.arity);
    error(vm, vm.build((atom!("notsup"), why.as_bytes())), arguments, Term::NIL)
}

/// Answers `badarg`, rather than raising it, if the class or the trace is not one.
fn raise(vm: &mut Vm, class: Term, reason: Term, trace: Term) -> Outcome {
    let frame = |frame: Term| match *frame.as_tuple()? {
        [fun, arguments] if fun.is_fun() => Some(vm.build((fun, arguments, Term::NIL))),
        [fun, _, location] if fun.is_fun() => location.is_list().then_some(frame),
        [module, name, arity] if module.is_atom() && name.is_atom() => Some(vm.build((module, name, arity, Term::NIL))),
        [module, name, _, location] => (module.is_atom() && name.is_atom() && location.is_list()).then_some(frame),
        _ => None,
    };
    let frames: Option<Vec<_>> = trace.length().ok().and_then(|_| trace.iter().map(frame).collect());
    match (class, frames) {
        (atom!("error") | atom!("exit") | atom!("throw"), Some(frames)) => {
            let frames = vm.heap().list(frames.into_iter().take(vm.settings.backtrace_depth));
            Err(vm.raised(class, reason, vm.given_trace(class, frames)))
        }
        _ => Ok(atom!("badarg")),
    }
}
