//! The level lines of a function on the square from 0 to ½, by marching squares.

use std::collections::BTreeMap;

type Point = [f64; 2];
/// The indices of two neighbouring nodes, the lower first.
type Edge = (usize, usize);

pub(super) struct Mesh {
    /// Per axis. With none on the second, the mesh is a line and its level lines are points.
    intervals: [usize; 2],
}

impl Mesh {
    pub fn new(intervals: [usize; 2]) -> Self {
        Self { intervals }
    }

    fn node(&self, index: usize) -> Point {
        let width = self.intervals[0] + 1;
        let at = |step: usize, axis: usize| 0.5 * step as f64 / self.intervals[axis].max(1) as f64;
        [at(index % width, 0), at(index / width, 1)]
    }

    pub fn nodes(&self) -> impl Iterator<Item = Point> {
        (0..(self.intervals[0] + 1) * (self.intervals[1] + 1)).map(|index| self.node(index))
    }

    /// The lines on which `function` equals `level`. `values` holds it at the nodes, with NaN where
    /// it has no value. A closed line ends on its first point.
    pub fn contours(
        &self,
        values: &[f64],
        level: f64,
        function: &dyn Fn(Point) -> f64,
    ) -> Vec<Vec<Point>> {
        let is_crossed = |&(a, b): &Edge| {
            (values[a] > level) != (values[b] > level) && !(values[a] + values[b]).is_nan()
        };
        let crossing = |(a, b): Edge| {
            let (below, above) = if values[a] > level { (b, a) } else { (a, b) };
            bisect(self.node(below), self.node(above), &|point| {
                function(point) > level
            })
        };
        let width = self.intervals[0] + 1;
        if self.intervals[1] == 0 {
            return (1..width)
                .map(|b| (b - 1, b))
                .filter(is_crossed)
                .map(|edge| vec![crossing(edge)])
                .collect();
        }

        let mut links: BTreeMap<Edge, Vec<Edge>> = BTreeMap::new();
        for corner in (0..width * self.intervals[1]).filter(|corner| corner % width + 1 < width) {
            let [a, b, c, d] = [corner, corner + 1, corner + 1 + width, corner + width];
            let sides = [(a, b), (b, c), (d, c), (a, d)];
            if !sides.iter().any(is_crossed) {
                continue;
            }
            let mut crossed: Vec<Edge> = sides.into_iter().filter(is_crossed).collect();
            // At a saddle, the lines cut off the two corners that differ from the middle.
            let middle = (values[a] + values[b] + values[c] + values[d]) / 4.0;
            if crossed.len() == 4 && (middle > level) != (values[a] > level) {
                crossed.rotate_left(1);
            }
            for pair in crossed.chunks_exact(2) {
                links.entry(pair[0]).or_default().push(pair[1]);
                links.entry(pair[1]).or_default().push(pair[0]);
            }
        }
        chains(links)
            .into_iter()
            .map(|chain| chain.into_iter().map(crossing).collect())
            .collect()
    }
}

/// Follows the links from each loose end, and then round the loops that remain.
fn chains(mut links: BTreeMap<Edge, Vec<Edge>>) -> Vec<Vec<Edge>> {
    let (ends, inner): (Vec<Edge>, Vec<Edge>) =
        links.keys().partition(|edge| links[edge].len() == 1);
    let mut chains = Vec::new();
    for mut edge in ends.into_iter().chain(inner) {
        let mut chain = vec![edge];
        while let Some(next) = links.get_mut(&edge).and_then(Vec::pop) {
            links.entry(next).or_default().retain(|&back| back != edge);
            chain.push(next);
            edge = next;
        }
        if chain.len() > 1 {
            chains.push(chain);
        }
    }
    chains
}

fn bisect(mut below: Point, mut above: Point, is_above: &dyn Fn(Point) -> bool) -> Point {
    for _ in 0..36 {
        let middle = [0, 1].map(|axis| (below[axis] + above[axis]) / 2.0);
        *(if is_above(middle) {
            &mut above
        } else {
            &mut below
        }) = middle;
    }
    below
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_is_one_closed_line_until_the_edges_cut_it_into_four() {
        let mesh = Mesh::new([20, 20]);
        let radius = |point: Point| (point[0] - 0.25).hypot(point[1] - 0.25);
        let values: Vec<f64> = mesh.nodes().map(radius).collect();
        let [circle] = &mesh.contours(&values, 0.11, &radius)[..] else {
            panic!("not one line")
        };
        assert_eq!(circle.first(), circle.last());
        assert!(
            circle
                .iter()
                .all(|&point| (radius(point) - 0.11).abs() < 1e-11)
        );
        assert!(
            circle
                .windows(2)
                .all(|pair| (pair[0][0] - pair[1][0]).hypot(pair[0][1] - pair[1][1]) < 0.036)
        );
        assert_eq!(mesh.contours(&values, 0.3, &radius).len(), 4);
    }
}
