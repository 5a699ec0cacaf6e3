//! Halting, system flags, and the output that bypasses the IO servers.

use super::Registry;
use super::messages::BAD_OPTION;
use super::processes::{flag, set_flag};
use crate::Vm;
use crate::fault::{BADARG, Fault, Outcome, require};
use crate::heap::flat_size;
use crate::limits;
use crate::term::Term;
use std::mem::replace;

pub fn register(bifs: &mut Registry) {
    bifs.add("halt", halt)
        .add("system_flag", system_flag)
        .add("display", |vm: &mut Vm, term: Term| display(vm, 1, &format!("{term:?}\n")))
        .add("display_string", |vm: &mut Vm, text: Term| display(vm, 2, &text.to_text()?))
        .add("display_nl", |vm: &mut Vm| display(vm, 2, "\n"))
        // What a native BEAM built without dynamic tracing answers.
        .add("dt_get_tag", |_: &mut Vm| Ok(atom!("undefined")))
        .add("dt_get_tag_data", |_: &mut Vm| Ok(atom!("undefined")))
        .add("dt_put_tag", |_: &mut Vm, _: Term| Ok(atom!("undefined")))
        .add("dt_spread_tag", |_: &mut Vm, _: Term| Ok(true))
        .add("dt_restore_tag", |_: &mut Vm, _: Term| Ok(true))
        .add("dt_prepend_vm_tag_data", |_: &mut Vm, data: Term| Ok(data))
        .add("dt_append_vm_tag_data", |_: &mut Vm, data: Term| Ok(data));
    bifs.module("error_logger").add("warning_map", |_: &mut Vm| Ok(atom!("warning")));
    bifs.module("net_kernel").add("dflag_unicode_io", |_: &mut Vm, _: Term| Ok(true));
    bifs.module("erts_internal").add("get_creation", |_: &mut Vm| Ok(atom!("undefined")));
    bifs.module("erts_debug")
        .add("flat_size", |_: &mut Vm, term: Term| Ok(flat_size(term, usize::MAX)))
        .add("same", |_: &mut Vm, a: Term, b: Term| Ok(a == b));
}

fn display(vm: &mut Vm, descriptor: u32, text: &str) -> Outcome<bool> {
    vm.host.write(descriptor, text.as_bytes());
    Ok(true)
}

fn halt(vm: &mut Vm, status: Term, options: Term) -> Outcome {
    let options: Vec<(Term, bool)> = options.decode().map_err(|_| BAD_OPTION)?;
    require(options.iter().all(|option| option.0 == atom!("flush"))).map_err(|_| BAD_OPTION)?;
    let status = match status.decode::<u64>() {
        Ok(status) => (status & 0xFF) as i32,
        Err(_) if status == atom!("abort") => 134,
        Err(_) => display(vm, 2, &format!("{}\n", status.to_text()?)).map(|_| 1)?,
    };
    vm.halted = Some(status);
    Err(Fault::Suspend)
}

fn system_flag(vm: &mut Vm, name: Term, value: Term) -> Outcome {
    let settings = &mut vm.settings;
    Ok(match name {
        atom!("backtrace_depth") => {
            let depth = value.decode::<usize>()?.min(limits::BACKTRACE_DEPTH);
            Term::small(replace(&mut settings.backtrace_depth, depth) as i64)
        }
        atom!("system_logger") => {
            require(
                value.as_pid().is_some() || matches!(value, atom!("logger") | atom!("undefined")),
            )?;
            replace(&mut settings.system_logger, value)
        }
        atom!("schedulers_online") => require(value == Term::small(1)).map(|()| value)?,
        atom!("time_offset") => require(value == atom!("finalize")).map(|()| atom!("final"))?,
        atom!("trace_control_word") => {
            value.decode::<u32>()?;
            settings.others.insert(name, value).unwrap_or(Term::small(0))
        }
        atom!("scheduler_wall_time") => {
            require(value.as_bool().is_some())?;
            return Err(vm.tail_call(atom!("kernel_refc"), name, &[value]));
        }
        atom!("microstate_accounting") | atom!("multi_scheduling") => {
            return Err(vm.unsupported("this VM has one scheduler, and no microstates"));
        }
        atom!("priority") => return Err(BADARG),
        _ => {
            let old =
                flag(&vm.process.memory.young, &settings.default_flags, name).ok_or(BADARG)?;
            set_flag(&mut settings.default_flags, name, value).map(|()| old)?
        }
    })
}
