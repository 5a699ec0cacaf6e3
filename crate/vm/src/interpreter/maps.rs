//! The map syntax: `#{a => 1}` and `Map#{a := 1}`.

use crate::Vm;
use crate::code::op::MapUpdate;
use crate::fault::Outcome;
use crate::term::Term;

impl Vm {
    #[inline(never)]
    pub(super) fn put_map(&self, map: Term, update: &MapUpdate) -> Outcome {
        let heap = self.heap();
        let entries = || update.entries.iter().map(|&(key, value)| (self.read(key), self.read(value)));
        if let Some(keys) = update.keys {
            return Ok(heap.map_with_keys(keys, entries().map(|(_, value)| value)).term());
        }
        let map = map.as_map().ok_or_else(|| self.error(atom!("badmap"), map))?;
        let likely_present = update.exact || update.entries.len() > 1;
        if let Some(updated) = likely_present.then(|| map.update_flat(heap, entries())).flatten() {
            return Ok(updated.term());
        }
        let updated = entries().try_fold(map, |map, (key, value)| {
            if update.exact {
                map.update(heap, key, value).ok_or_else(|| self.error(atom!("badkey"), key))
            } else {
                Ok(map.put(heap, key, value))
            }
        });
        updated.map(|map| map.term())
    }
}
