//! Huffman codes of bounded length. Many are equally short; ties are broken here as they are in zlib.

/// A binary heap of nodes, counted from one, with the lightest and then the shallowest on top.
struct Queue {
    nodes: Vec<usize>,
    /// The weight and the depth of every node.
    keys: Vec<(u32, u8)>,
}

impl Queue {
    fn sink(&mut self, mut place: usize) {
        let key = |nodes: &[usize], place: usize| self.keys[nodes[place]];
        while 2 * place < self.nodes.len() {
            let mut child = 2 * place;
            if child + 1 < self.nodes.len() && key(&self.nodes, child + 1) <= key(&self.nodes, child) {
                child += 1;
            }
            if key(&self.nodes, place) <= key(&self.nodes, child) {
                return;
            }
            self.nodes.swap(place, child);
            place = child;
        }
    }
}

/// The length of each symbol's code, up to the last symbol that has one. At least two do.
pub fn lengths(counts: &[u32], longest: usize) -> Vec<u8> {
    let mut queue = Queue { nodes: vec![0], keys: counts.iter().map(|&count| (count, 0)).collect() };
    queue.nodes.extend((0..counts.len()).filter(|&symbol| counts[symbol] > 0));
    let mut symbols = queue.nodes[1..].last().map_or(0, |last| last + 1);
    while queue.nodes.len() < 3 {
        let filler = if symbols < 3 { symbols } else { 0 };
        symbols = symbols.max(filler + 1);
        queue.nodes.push(filler);
        queue.keys[filler].0 = 1;
    }
    (1..=(queue.nodes.len() - 1) / 2).rev().for_each(|place| queue.sink(place));

    // Each node with its parent, lightest first.
    let mut joined = Vec::new();
    while queue.nodes.len() > 2 {
        let first = queue.nodes.swap_remove(1);
        queue.sink(1);
        let (second, parent) = (queue.nodes[1], queue.keys.len());
        let (a, b) = (queue.keys[first], queue.keys[second]);
        queue.keys.push((a.0 + b.0, a.1.max(b.1) + 1));
        joined.extend([(first, parent), (second, parent)]);
        queue.nodes[1] = parent;
        queue.sink(1);
    }

    let (mut lengths, mut of_length, mut too_deep) = (vec![0u8; queue.keys.len()], [0usize; 16], 0usize);
    for &(node, parent) in joined.iter().rev() {
        let depth = usize::from(lengths[parent]) + 1;
        too_deep += usize::from(depth > longest);
        lengths[node] = depth.min(longest) as u8;
        of_length[depth.min(longest)] += usize::from(node < symbols);
    }
    if too_deep > 0 {
        // Each round moves a leaf one down, which makes room beside it for one of those that were too deep.
        for _ in 0..too_deep.div_ceil(2) {
            let length = (1..longest).rfind(|&length| of_length[length] > 0).unwrap_or(1);
            of_length[length] -= 1;
            of_length[length + 1] += 2;
            of_length[longest] -= 1;
        }
        let leaves = joined.iter().map(|&(node, _)| node).filter(|&node| node < symbols);
        let longest_first = (1..=longest).rev().flat_map(|length| std::iter::repeat_n(length as u8, of_length[length]));
        leaves.zip(longest_first).for_each(|(leaf, length)| lengths[leaf] = length);
    }
    lengths.truncate(symbols);
    lengths
}

/// The canonical code of each symbol, first bit lowest, with its length.
pub fn codes(lengths: &[u8]) -> Vec<(u16, u8)> {
    let (mut codes, mut next) = (vec![(0, 0); lengths.len()], 0u32);
    for length in 1..=15 {
        for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, own)| **own == length) {
            *code = ((next.reverse_bits() >> (32 - length)) as u16, length);
            next += 1;
        }
        next <<= 1;
    }
    codes
}
