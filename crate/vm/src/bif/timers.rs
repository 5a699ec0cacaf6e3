//! `send_after`, `start_timer`, and reading and cancelling them.

use super::Registry;
use super::messages::BAD_OPTION;
use crate::Vm;
use crate::fault::{BADARG, Fault, Outcome, require};
use crate::term::{Reference, Term};

const MILLISECOND: u64 = 1_000_000;

pub fn register(bifs: &mut Registry) {
    for (name, wrapped) in [("send_after", false), ("start_timer", true)] {
        let start = move |vm: &mut Vm, time: Term, to: Term, message: Term, options: Term| {
            let deadline = deadline(vm, time, options)?;
            require(to.is_atom() || to.as_pid().is_some())?;
            let timer = vm.new_reference();
            vm.start_timer(
                timer,
                deadline,
                to,
                if wrapped { vm.build((atom!("timeout"), timer, message)) } else { message },
            );
            Ok(timer)
        };
        bifs.add(name, start)
            .add(name, move |vm: &mut Vm, time: Term, to: Term, message: Term| start(vm, time, to, message, Term::NIL));
    }
    for (name, operation) in [("cancel_timer", atom!("cancel_timer")), ("read_timer", atom!("read_timer"))] {
        bifs.add(name, move |vm: &mut Vm, timer: Term| access(vm, operation, timer, Vec::new()))
            .add(name, move |vm: &mut Vm, timer: Term, options: Vec<(Term, bool)>| {
                access(vm, operation, timer, options)
            });
    }
}

fn deadline(vm: &Vm, time: Term, options: Term) -> Outcome<u64> {
    const BAD_TIME: Fault = Fault::Because(atom!("time"));
    let options: Vec<(Term, bool)> = options.decode().map_err(|_| BAD_OPTION)?;
    let absolute =
        options.iter().try_fold(false, |_, &(name, on)| if name == atom!("abs") { Ok(on) } else { Err(BAD_OPTION) })?;
    let milliseconds: i64 = time.decode().map_err(|_| BAD_TIME)?;
    let (base, milliseconds) =
        if absolute { (0, milliseconds.max(0)) } else { (vm.host.monotonic_time(), milliseconds) };
    let nanoseconds =
        u64::try_from(milliseconds).ok().and_then(|time| time.checked_mul(MILLISECOND)?.checked_add(base));
    nanoseconds.filter(|&deadline| i64::try_from(deadline).is_ok()).ok_or(BAD_TIME)
}

fn access(vm: &mut Vm, operation: Term, timer: Term, options: Vec<(Term, bool)>) -> Outcome {
    require(timer.is_reference())?;
    let (cancels, mut asynchronous, mut informs) = (operation == atom!("cancel_timer"), false, true);
    for (name, on) in options {
        match name {
            atom!("async") => asynchronous = on,
            atom!("info") if cancels => informs = on,
            _ => return Err(BADARG),
        }
    }
    let reference = timer.as_reference().unwrap_or(Reference(0));
    let left = |deadline: u64| vm.build(deadline.saturating_sub(vm.host.monotonic_time()).div_ceil(MILLISECOND));
    let answer = vm.timers.deadline(reference).filter(|_| informs).map_or(atom!("false"), left);
    if cancels {
        vm.cancel_timer(reference);
    }
    if informs && asynchronous {
        vm.send_own(vm.process.pid, vm.build((operation, timer, answer)))?;
    }
    Ok(if informs && !asynchronous { answer } else { atom!("ok") })
}
