//! `system_info/1`. The VM presents itself as a 64-bit emulator with one scheduler, of the release that it runs.

use super::Registry;
use super::processes::flag;
use crate::Vm;
use crate::fault::{BADARG, Outcome};
use crate::limits;
use crate::term::{Term, atom_count};

pub fn register(bifs: &mut Registry) {
    bifs.add("system_info", system_info);
}

fn system_info(vm: &mut Vm, item: Term) -> Outcome {
    let (heap, release) = (vm.heap(), &vm.release);
    let default = |name| flag(heap, &vm.settings.default_flags, name).unwrap_or(Term::NIL);
    Ok(match item {
        atom!("otp_release") => heap.string(&release.otp.to_string()),
        atom!("version") => heap.string(&release.erts),
        atom!("system_version") => heap.string(&format!(
            "Erlang/OTP {} [erts-{}] [beampad] [64-bit] [smp:1:1]\n",
            release.otp, release.erts
        )),
        atom!("machine") => heap.string("BEAM"),
        atom!("system_architecture") => {
            heap.string(&format!("{}-unknown-unknown", std::env::consts::ARCH))
        }
        atom!("os_type") => heap.build((atom!("unix"), atom!("beampad"))),
        atom!("os_version") => heap.build((0, 0, 0)),
        atom!("build_type") | atom!("emu_type") => atom!("opt"),
        atom!("emu_flavor") => atom!("emu"),
        atom!("endian") => atom!("little"),
        atom!("wordsize") => Term::small(8),
        atom!("compat_rel") => heap.build(release.otp),
        atom!("nif_version") => heap.string("2.16"),
        atom!("driver_version") => heap.string("3.3"),
        atom!("creation") | atom!("thread_pool_size") => Term::small(0),

        atom!("schedulers")
        | atom!("schedulers_online")
        | atom!("scheduler_id")
        | atom!("dirty_cpu_schedulers")
        | atom!("dirty_cpu_schedulers_online")
        | atom!("dirty_io_schedulers")
        | atom!("logical_processors")
        | atom!("logical_processors_available")
        | atom!("logical_processors_online") => Term::small(1),
        atom!("schedulers_state") => heap.build((1, 1, 1)),
        atom!("smp_support") | atom!("threads") | atom!("time_correction") => atom!("true"),
        atom!("debug_compiled")
        | atom!("lock_checking")
        | atom!("lock_counting")
        | atom!("kernel_poll") => atom!("false"),
        atom!("sequential_tracer") => heap.build((item, false)),
        atom!("multi_scheduling") => atom!("disabled"),
        atom!("cpu_topology") | atom!("hipe_architecture") | atom!("modified_timing_level") => {
            atom!("undefined")
        }
        atom!("dynamic_trace") => atom!("none"),
        atom!("heap_type") => atom!("private"),
        atom!("dist_ctrl") | atom!("alloc_util_allocators") | atom!("taints") => Term::NIL,
        atom!("outstanding_system_requests_limit") => Term::small(256),

        atom!("process_count") => heap.build(vm.processes.count()),
        atom!("process_limit") => heap.build(limits::PROCESSES),
        atom!("atom_count") => heap.build(atom_count()),
        atom!("atom_limit") => heap.build(limits::ATOMS),
        atom!("port_count") => heap.build(vm.ports.iter().count()),
        atom!("port_limit") => Term::small(65536),
        atom!("context_reductions") => heap.build(limits::REDUCTIONS_PER_TURN),

        atom!("backtrace_depth") => heap.build(vm.settings.backtrace_depth),
        atom!("system_logger") => vm.settings.system_logger,
        atom!("trace_control_word") => {
            vm.settings.others.get(&item).copied().unwrap_or(Term::small(0))
        }
        atom!("message_queue_data") | atom!("max_heap_size") => default(item),
        atom!("min_heap_size") | atom!("min_bin_vheap_size") | atom!("fullsweep_after") => {
            heap.build((item, default(item)))
        }
        atom!("garbage_collection") => {
            let names = [
                atom!("max_heap_size"),
                atom!("min_bin_vheap_size"),
                atom!("min_heap_size"),
                atom!("fullsweep_after"),
            ];
            heap.list(names.map(|name| (name, default(name))))
        }

        atom!("time_warp_mode") => atom!("no_time_warp"),
        atom!("time_offset") => atom!("final"),
        atom!("start_time") => Term::small(0),
        atom!("end_time") => heap.build(i64::MAX),

        _ => match item.as_tuple() {
            Some(&[atom!("wordsize"), atom!("internal") | atom!("external")]) => Term::small(8),
            Some(&[atom!("allocator") | atom!("allocator_sizes"), _]) => atom!("false"),
            _ => return Err(BADARG),
        },
    })
}
