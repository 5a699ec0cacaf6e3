//! Priority messages, from OTP 28 on. The receiver asks for them, on an alias, a link or a monitor.
//!
//! One is delivered like any other message and then moved forward, which keeps them off the path of ordinary sends.

use super::Process;
use crate::Vm;
use crate::term::{Pid, Term};

impl Process {
    /// Sets whether a link or an alias brings priority messages, and tells whether it did.
    pub fn prioritize(&mut self, source: Term, priority: bool) -> bool {
        if priority { !self.prioritized.insert(source) } else { self.prioritized.remove(&source) }
    }

    pub fn takes_priority_messages(&self) -> bool {
        !self.prioritized.is_empty() || self.monitors.values().any(|monitor| monitor.priority)
    }
}

impl Vm {
    /// The owner of an alias that is active, and whether it is a priority alias.
    pub(crate) fn alias_owner(&self, alias: Term) -> Option<(Pid, bool)> {
        let &(owner, _) = self.aliases.get(&alias.as_reference()?)?;
        Some((owner, self.find(owner)?.prioritized.contains(&alias)))
    }

    /// With `priority`, the message that `deliver` gives to a process goes ahead of its ordinary ones.
    #[inline]
    pub(crate) fn with_priority<T>(&mut self, to: Pid, priority: bool, deliver: impl FnOnce(&mut Vm) -> T) -> T {
        let index = if priority { self.find(to).map(|process| process.mailbox.iter().len()) } else { None };
        let result = deliver(self);
        if let Some(index) = index
            && let Some(process) = self.find_mut(to)
        {
            process.mailbox.promote(index);
        }
        result
    }

    /// The exit signal of a link that has just ended.
    pub(crate) fn signal_broken_link(&mut self, from: Term, to: Term, reason: Term) {
        let Some(pid) = to.as_pid() else { return self.signal_exit(from, to, reason, true) };
        let priority = self.find_mut(pid).is_some_and(|process| process.prioritize(from, false));
        self.with_priority(pid, priority, |vm| vm.signal_exit(from, to, reason, true));
    }
}
