//! `statistics/1` and `memory/0,1`.

use super::Registry;
use crate::Vm;
use crate::fault::{BADARG, Outcome};
use crate::heap::{WORD, usage};
use crate::process::Process;
use crate::term::{Term, atom_count};

/// A name of average length, and its places in the two tables.
const BYTES_PER_ATOM: usize = 48;

pub fn register(bifs: &mut Registry) {
    bifs.add("statistics", statistics).add("memory", |vm: &mut Vm| Ok(memory(vm))).add("memory", memory_of);
    bifs.module("erts_internal").add("scheduler_wall_time", |vm: &mut Vm, on: bool| {
        Ok(std::mem::replace(&mut vm.statistics.scheduler_wall_time, on))
    });
}

fn statistics(vm: &mut Vm, item: Term) -> Outcome {
    let waiting = vm.scheduler.queue_length();
    let total = match item {
        atom!("reductions") | atom!("exact_reductions") => vm.scheduler.reductions + vm.spent() as u64,
        atom!("runtime") => vm.scheduler.busy_time(vm.host.monotonic_time()) / 1_000_000,
        atom!("wall_clock") => vm.host.monotonic_time() / 1_000_000,
        _ => {
            return Ok(match item {
                atom!("context_switches") => vm.build((vm.scheduler.turns, 0)),
                atom!("garbage_collection") => vm.build((vm.statistics.collections, vm.statistics.words_collected, 0)),
                atom!("run_queue") | atom!("total_run_queue_lengths") | atom!("total_run_queue_lengths_all") => {
                    vm.build(waiting)
                }
                atom!("run_queue_lengths") | atom!("run_queue_lengths_all") => vm.heap().list([waiting]),
                atom!("total_active_tasks") | atom!("total_active_tasks_all") => vm.build(waiting + 1),
                atom!("active_tasks") | atom!("active_tasks_all") => vm.heap().list([waiting + 1]),
                atom!("io") => {
                    let (input, output) =
                        vm.ports.iter().fold((0, 0), |sum, (_, port)| (sum.0 + port.bytes_in, sum.1 + port.bytes_out));
                    vm.build(((atom!("input"), input), (atom!("output"), output)))
                }
                atom!("scheduler_wall_time") | atom!("scheduler_wall_time_all")
                    if vm.statistics.scheduler_wall_time =>
                {
                    let now = vm.host.monotonic_time();
                    vm.heap().list([(1, vm.scheduler.busy_time(now), now)])
                }
                atom!("scheduler_wall_time") | atom!("scheduler_wall_time_all") | atom!("microstate_accounting") => {
                    atom!("undefined")
                }
                _ => return Err(BADARG),
            });
        }
    };
    let last = vm.statistics.last_read.insert(item, total).unwrap_or(0);
    Ok(vm.build((total, total - last)))
}

fn memory(vm: &Vm) -> Vec<(Term, usize)> {
    let (heaps, records) =
        vm.all_processes().fold((0, 0), |sum, process| (sum.0 + process.words() * WORD, sum.1 + size_of::<Process>()));
    let (atoms, code) = (atom_count() * BYTES_PER_ATOM, vm.modules.loaded().map(|module| module.bytes()).sum());
    let (processes, system) = (heaps + records, usage::total().saturating_sub(heaps) + atoms + code);
    vec![
        (atom!("total"), processes + system),
        (atom!("processes"), processes),
        (atom!("processes_used"), processes),
        (atom!("system"), system),
        (atom!("atom"), atoms),
        (atom!("atom_used"), atoms),
        (atom!("binary"), usage::shared()),
        (atom!("code"), code),
        (atom!("ets"), vm.ets.bytes()),
    ]
}

fn memory_of(vm: &mut Vm, kinds: Term) -> Outcome {
    let all = memory(vm);
    let entry = |kind: Term| all.iter().find(|entry| entry.0 == kind).copied().ok_or(BADARG);
    if kinds.is_atom() {
        return Ok(vm.build(entry(kinds)?.1));
    }
    Ok(vm.build(kinds.to_vec()?.into_iter().map(entry).collect::<Outcome<Vec<_>>>()?))
}
