//! Tracing of messages and of the lives of processes. An untraced process pays one test of a pointer for each event.

mod sequence;

pub use sequence::{Token, TokenFlag};

use crate::Vm;
use crate::bif::time;
use crate::ets::spec::{Compiled, Machine};
use crate::heap::{Heap, usage};
use crate::process::Process;
use crate::term::{Pid, Term};
use std::rc::Rc;

/// The flags of `erlang:trace/3` that the VM honours, in the order in which `trace_info/2` gives them.
pub const FLAGS: [Term; 10] = [
    atom!("monotonic_timestamp"),
    atom!("strict_monotonic_timestamp"),
    atom!("timestamp"),
    atom!("set_on_first_link"),
    atom!("set_on_link"),
    atom!("set_on_first_spawn"),
    atom!("procs"),
    atom!("set_on_spawn"),
    atom!("receive"),
    atom!("send"),
];

/// Who is told, and of what.
#[derive(Clone, Copy)]
pub struct Subscription {
    pub tracer: Pid,
    /// A bit for each of [`FLAGS`].
    pub flags: u16,
}

pub fn bit(flag: Term) -> u16 {
    FLAGS.iter().position(|&known| known == flag).map_or(0, |index| 1 << index)
}

impl Subscription {
    fn has(self, flag: Term) -> bool {
        self.flags & bit(flag) != 0
    }
}

/// What only a process that has met tracing needs.
#[derive(Default)]
pub struct Traced {
    pub subscription: Option<Subscription>,
    pub sequence: sequence::State,
}

/// Which messages are traced.
#[derive(Clone, Default)]
pub enum Filter {
    #[default]
    All,
    Nothing,
    Matching(Rc<Compiled>),
}

#[derive(Default)]
pub struct Tracing {
    pub for_new_processes: Option<Subscription>,
    pub sends: Filter,
    pub receipts: Filter,
    pub sequence_tracer: Option<Pid>,
}

impl Process {
    pub fn traced(&mut self) -> &mut Traced {
        self.tracing.get_or_insert_default()
    }
}

impl Vm {
    /// Tracing ends with the tracer.
    pub(crate) fn subscription(&self, pid: Pid) -> Option<Subscription> {
        self.find(pid)?.tracing.as_ref()?.subscription.filter(|to| self.is_alive(to.tracer))
    }

    fn subscription_to(&self, pid: Pid, flag: Term) -> Option<Subscription> {
        let is_sensitive = self.find(pid).is_some_and(|process| process.sensitive);
        self.subscription(pid).filter(|to| to.has(flag) && !is_sensitive)
    }

    /// The time in the form that a timestamp flag asks for.
    fn trace_time(&mut self, flag: Term) -> Term {
        let now = time::monotonic(self);
        match flag {
            atom!("timestamp") => time::now(self).map_or(Term::NIL, |now| self.build(now)),
            atom!("monotonic_timestamp") => self.build(now),
            _ => {
                let serial = Term::MIN_SMALL + self.new_reference().0 as i64;
                self.build((now, serial))
            }
        }
    }

    /// A trace message is itself never traced. Its parts may lie on any heap.
    fn tell_tracer(&mut self, tracer: Pid, parts: &[&[Term]]) {
        let scratch = Heap::default();
        let message = scratch.tuple_of_parts(parts);
        self.post_untraced(tracer, |heap| heap.copy_within(message, usage::limit()));
    }

    fn report(&mut self, to: Subscription, pid: Pid, event: &[Term], extra: Option<Term>) {
        let time = FLAGS[..3].iter().rfind(|&&flag| to.has(flag)).map(|&flag| self.trace_time(flag));
        let tag = if time.is_some() { atom!("trace_ts") } else { atom!("trace") };
        self.tell_tracer(to.tracer, &[&[tag, pid.term()], event, extra.as_slice(), time.as_slice()]);
    }

    /// Reports the event if the filter lets these arguments through.
    fn report_filtered(&mut self, to: Subscription, pid: Pid, event: &[Term], filter: Filter, arguments: &[Term]) {
        let verdict = match filter {
            Filter::All => Some(atom!("true")),
            Filter::Nothing => None,
            Filter::Matching(compiled) => {
                let (mut machine, arguments) = (Machine::new(&compiled.program), self.heap().list(arguments));
                machine.run(self, arguments).map(|_| self.heap().copy(machine.message))
            }
        };
        if let Some(verdict) = verdict.filter(|&verdict| verdict != atom!("false")) {
            self.report(to, pid, event, (verdict != atom!("true")).then_some(verdict));
        }
    }

    /// A message from the running process to the destination as it was given, which stands for `receiver`.
    #[cold]
    pub(crate) fn send_traced(&mut self, destination: Term, receiver: Option<Pid>, message: Term) {
        let pid = self.process.pid;
        if let Some(to) = self.subscription_to(pid, atom!("send")) {
            let is_lost = destination.as_pid().is_some_and(|pid| !self.is_alive(pid));
            let name = if is_lost { atom!("send_to_non_existing_process") } else { atom!("send") };
            let filter = self.tracing.sends.clone();
            self.report_filtered(to, pid, &[name, message, destination], filter, &[destination, message]);
        }
        if let Some(receiver) = receiver {
            self.pass_token(receiver, message);
        }
    }

    #[cold]
    pub(crate) fn trace_receipt(&mut self, pid: Pid, message: Term) {
        if let Some(to) = self.subscription_to(pid, atom!("receive")) {
            let arguments = [atom!("nonode@nohost"), self.process.pid.term(), message];
            self.report_filtered(to, pid, &[atom!("receive"), message], self.tracing.receipts.clone(), &arguments);
        }
    }

    /// One of the events of the `procs` flag.
    pub(crate) fn trace_life(&mut self, process: Term, event: &[Term]) {
        if let Some(pid) = process.as_pid()
            && let Some(to) = self.subscription_to(pid, atom!("procs"))
        {
            self.report(to, pid, event, None);
        }
    }

    /// Hands the running process's subscription on, if it has the flag for that or for doing so once.
    fn bequeath(&mut self, heir: Pid, always: Term, once: Term) {
        let subscription = self.subscription(self.process.pid);
        let Some(mut to) = subscription.filter(|to| to.has(always) || to.has(once)) else { return };
        if to.has(once) {
            to.flags &= !(bit(always) | bit(once));
            self.process.traced().subscription = Some(to);
        }
        if let Some(heir) = self.find_mut(heir) {
            heir.traced().subscription = Some(to);
        }
    }

    #[cold]
    pub(crate) fn trace_spawn(&mut self, child: Pid, call: Term) {
        let (parent, default) = (self.process.pid.term(), self.tracing.for_new_processes);
        if let Some(process) = self.find_mut(child).filter(|_| default.is_some()) {
            process.traced().subscription = default;
        }
        self.bequeath(child, atom!("set_on_spawn"), atom!("set_on_first_spawn"));
        self.inherit_token(child);
        self.trace_life(parent, &[atom!("spawn"), child.term(), call]);
        self.trace_life(child.term(), &[atom!("spawned"), parent, call]);
    }

    pub(crate) fn trace_link(&mut self, peer: Term) {
        let own = self.process.pid.term();
        if let Some(pid) = peer.as_pid() {
            self.bequeath(pid, atom!("set_on_link"), atom!("set_on_first_link"));
        }
        self.trace_life(own, &[atom!("link"), peer]);
        self.trace_life(peer, &[atom!("getting_linked"), own]);
    }
}
