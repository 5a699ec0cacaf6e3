//! One stable sort for the whole VM. Each use of the standard library's compiles to some 6 kB of wasm.

use std::cmp::Ordering;

/// Up to here insertion wins, the more so as the keys of small maps mostly come in order.
const FEW: usize = 32;

pub trait Sort<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.len() > FEW {
            let sources = sorted_indices(self.len(), &|a, b| compare(&self[a], &self[b]));
            return permute(sources, &mut |a, b| self.swap(a, b));
        }
        for mut at in 1..self.len() {
            while at > 0 && compare(&self[at - 1], &self[at]).is_gt() {
                self.swap(at - 1, at);
                at -= 1;
            }
        }
    }
}

#[inline(never)]
fn sorted_indices(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<_> = (0..len).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

/// Brings to each place the item that `sources` names for it, a cycle at a time.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut at = start;
        loop {
            let source = std::mem::replace(&mut sources[at], at);
            if source == start {
                break;
            }
            swap(at, source);
            at = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Sort;

    #[test]
    fn equal_items_keep_their_order_at_any_length() {
        for len in 0..100 {
            let mut items: Vec<_> = (0..len).map(|index| (index * 37 % 11, index)).collect();
            let mut expected = items.clone();
            expected.sort();
            items.order_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
