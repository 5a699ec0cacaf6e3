//! Order as a number on each entity, so that an insertion or a move rewrites one fact and two tabs'
//! insertions merge.

/// Increasing positions for a list, keeping as many of its former ones as possible.
pub fn arrange(former: &[Option<f64>]) -> Vec<f64> {
    let mut positions: Vec<f64> = Vec::with_capacity(former.len());
    let kept = longest_increasing(former).into_iter().map(|(at, position)| (at, Some(position)));
    for (at, next) in kept.chain([(former.len(), None)]) {
        let count = (at - positions.len()) as f64;
        let (first, step) = match (positions.last(), next) {
            (Some(last), Some(next)) => {
                let step = (next - last) / (count + 1.0);
                (last + step, step)
            }
            (Some(last), None) => (last + 1.0, 1.0),
            (None, next) => (next.map_or(0.0, |next| next - count), 1.0),
        };
        positions.extend((0..at - positions.len()).map(|n| first + step * n as f64));
        positions.extend(next);
    }
    // Some fifty insertions at one spot use up the gap, and the list is numbered afresh.
    if positions.is_sorted_by(|a, b| a < b) { positions } else { (0..former.len()).map(|at| at as f64).collect() }
}

/// The indices and values of a longest strictly increasing subsequence, by patience sorting.
fn longest_increasing(values: &[Option<f64>]) -> Vec<(usize, f64)> {
    let mut tails: Vec<(usize, f64)> = Vec::new();
    let mut previous = vec![None; values.len()];
    for (at, value) in values.iter().enumerate().filter_map(|(at, value)| Some((at, (*value)?))) {
        let length = tails.partition_point(|tail| tail.1 < value);
        previous[at] = length.checked_sub(1).map(|shorter| tails[shorter]);
        match tails.get_mut(length) {
            Some(tail) => *tail = (at, value),
            None => tails.push((at, value)),
        }
    }
    let backwards = std::iter::successors(tails.last().copied(), |&(at, _)| previous[at]);
    let mut longest: Vec<_> = backwards.collect();
    longest.reverse();
    longest
}

#[cfg(test)]
mod tests {
    use super::arrange;

    #[test]
    fn only_the_moved_or_new_entity_gets_a_new_position() {
        assert_eq!(arrange(&[Some(3.0), Some(0.0), Some(1.0), Some(2.0)]), [-1.0, 0.0, 1.0, 2.0]);
        assert_eq!(arrange(&[Some(0.0), None, Some(1.0), None]), [0.0, 0.5, 1.0, 2.0]);
    }

    #[test]
    fn a_used_up_gap_renumbers_the_list() {
        assert_eq!(arrange(&[Some(1.0), None, Some(1.0f64.next_up())]), [0.0, 1.0, 2.0]);
    }
}
