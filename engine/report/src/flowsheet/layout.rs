//! Where the boxes of a graph go.
//!
//! A box's row is its distance from the start, whichever way the streams run. So every stream joins boxes in one row
//! or in neighbouring rows, and a loop opens into two legs.

use std::collections::VecDeque;

const GAP: f64 = 22.0;
const MOST_ACROSS: usize = 6;
const SWEEPS: usize = 8;

/// A box's row and the x of its centre.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub row: usize,
    pub x: f64,
}

/// Each box's row. Each connected part starts from the first of `starts` in it; a box in none has no row.
pub(super) fn rows(neighbours: &[Vec<usize>], starts: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut rows: Vec<Vec<usize>> = Vec::new();
    let mut seen = vec![false; neighbours.len()];
    let mut top = 0;
    for start in starts {
        let (mut part, mut queue) = (Vec::<Vec<usize>>::new(), VecDeque::from([(start, 0)]));
        while let Some((node, row)) = queue.pop_front() {
            if !std::mem::replace(&mut seen[node], true) {
                part.resize(row + 1, Vec::new());
                part[row].push(node);
                queue.extend(neighbours[node].iter().map(|&next| (next, row + 1)));
            }
        }
        // A part stands beside the last ones if there is room, and otherwise below them.
        if part.iter().zip(&rows[top..]).any(|(new, old)| new.len() + old.len() > MOST_ACROSS) {
            top = rows.len();
        }
        rows.resize(rows.len().max(top + part.len()), Vec::new());
        rows[top..].iter_mut().zip(part).for_each(|(row, nodes)| row.extend(nodes));
    }
    rows
}

/// Moves each box towards the mean of its neighbours, sweeping down and up (after Sugiyama et al., 1981).
pub(super) fn arrange(rows: &mut [Vec<usize>], neighbours: &[Vec<usize>], widths: &[f64]) -> Vec<Place> {
    let mut places = vec![Place::default(); widths.len()];
    for (row, nodes) in rows.iter().enumerate() {
        for (&node, x) in nodes.iter().zip(spread(nodes.iter().map(|&node| (0.0, widths[node])), GAP)) {
            places[node] = Place { row, x };
        }
    }
    for sweep in 0..SWEEPS {
        for step in 0..rows.len() {
            let row = if sweep % 2 == 0 { step } else { rows.len() - 1 - step };
            let wish = |node: usize| {
                // The first sweep settles the order from above alone.
                let pulls =
                    neighbours[node].iter().map(|&other| places[other]).filter(|other| sweep > 0 || other.row < row);
                let (sum, count) = pulls.fold((0.0, 0.0), |(sum, count), other| (sum + other.x, count + 1.0));
                if count > 0.0 { sum / count } else { places[node].x }
            };
            let mut wishes: Vec<(usize, f64)> = rows[row].iter().map(|&node| (node, wish(node))).collect();
            wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
            rows[row] = wishes.iter().map(|wish| wish.0).collect();
            for (&node, x) in rows[row].iter().zip(spread(wishes.iter().map(|&(node, x)| (x, widths[node])), GAP)) {
                places[node].x = x;
            }
        }
    }
    places
}

/// The centres nearest to those wished for at which things, each `(wish, width)`, keep their order and stay apart.
pub(super) fn spread(things: impl Iterator<Item = (f64, f64)>, gap: f64) -> Vec<f64> {
    // Things that touch move as a block: the sum of the shifts that they want, and their number.
    let mut blocks: Vec<(f64, usize)> = Vec::new();
    let (mut packed, mut edge) = (Vec::new(), 0.0);
    let shift = |block: &(f64, usize)| block.0 / block.1 as f64;
    for (wish, width) in things {
        packed.push(edge + width / 2.0);
        let mut block = (wish - edge - width / 2.0, 1);
        while let Some(before) = blocks.pop_if(|before| shift(before) > shift(&block)) {
            block = (block.0 + before.0, block.1 + before.1);
        }
        blocks.push(block);
        edge += width + gap;
    }
    let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(shift(block), block.1));
    packed.iter().zip(shifts).map(|(centre, shift)| centre + shift).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_opens_into_two_legs_that_do_not_overlap() {
        let ring: Vec<Vec<usize>> = (0..6).map(|node| vec![(node + 1) % 6, (node + 5) % 6]).collect();
        let mut rows = rows(&ring, 0..6);
        assert_eq!(rows, [vec![0], vec![1, 5], vec![2, 4], vec![3]]);
        let places = arrange(&mut rows, &ring, &[100.0; 6]);
        assert!(places[5].x - places[1].x >= 100.0 && places[4].x - places[2].x >= 100.0);
    }
}
