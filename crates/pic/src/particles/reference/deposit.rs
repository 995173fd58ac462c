//! The three deposits, for a path of any length.
//!
//! Each calls `add(component, point, J)` with the current of a particle whose charge density is 1
//! over one cell. Points are not wrapped into the box.

use crate::mesh::points;
use crate::particles::knot_offset;
use ncikit_setup::{Setup, Weighting, spline};
use std::array::from_fn;
use std::f64::consts::PI;

/// One step of one particle.
pub struct Path {
    /// In cells.
    pub from: [f64; 3],
    pub to: [f64; 3],
    /// In the frame of the simulation, not of a Galilean grid.
    pub velocity: [f64; 3],
}

impl Path {
    fn at(&self, time: f64) -> [f64; 3] {
        from_fn(|a| self.from[a] + time * (self.to[a] - self.from[a]))
    }
}

/// The first point that the spline of an order reaches from `x`.
fn first_point(order: usize, x: f64) -> isize {
    (x - (order as f64 - 1.0) / 2.0).floor() as isize
}

/// Calls `visit` with each grid point that a particle at `x` reaches, and its weight there.
pub fn for_each_weight(
    dims: usize,
    weighting: [Weighting; 3],
    x: [f64; 3],
    mut visit: impl FnMut([isize; 3], f64),
) {
    let (mut first, mut size, mut weights) = ([0; 3], [1; 3], [[1.0; 5]; 3]);
    for a in 0..dims {
        // A smear widens a spline by a cell at most.
        let order = weighting[a].order + usize::from(weighting[a].smear.is_some());
        let x = x[a] - if weighting[a].staggered { 0.5 } else { 0.0 };
        (first[a], size[a]) = (first_point(order, x), order + 1);
        // The one weight of order 0 stays 1, wherever rounding puts the edge of its cell.
        for i in (0..=order).filter(|_| order > 0) {
            weights[a][i] = weighting[a].at(x - (first[a] + i as isize) as f64);
        }
    }
    for [i, j, k] in points(size) {
        let point = from_fn(|a| first[a] + [i, j, k][a] as isize);
        visit(point, weights[0][i] * weights[1][j] * weights[2][k]);
    }
}

/// The current of the particle at one time in the step, for a share of the step.
fn at_time(
    setup: &Setup,
    path: &Path,
    (time, share): (f64, f64),
    add: &mut impl FnMut(usize, [isize; 3], f64),
) {
    for c in 0..3 {
        let weighting = setup.current_weighting(c);
        for_each_weight(setup.dims(), weighting, path.at(time), |point, weight| {
            add(c, point, share * path.velocity[c] * weight);
        });
    }
}

pub fn direct(setup: &Setup, path: &Path, mut add: impl FnMut(usize, [isize; 3], f64)) {
    at_time(setup, path, (0.5, 1.0), &mut add);
}

/// The current's exact mean over the step. Between the spline's knots it is a polynomial in time.
pub fn villasenor(setup: &Setup, path: &Path, mut add: impl FnMut(usize, [isize; 3], f64)) {
    let knot = knot_offset(setup.shape);
    let mut times = vec![0.0, 1.0];
    for a in 0..setup.dims() {
        let (from, to) = (path.from[a] - knot, path.to[a] - knot);
        let crossed = from.min(to).floor() as isize + 1..=from.max(to).floor() as isize;
        times.extend(crossed.map(|face| (face as f64 - from) / (to - from)));
    }
    times.sort_by(f64::total_cmp);
    let rule = path_quadrature(setup);
    for segment in times.windows(2) {
        let length = segment[1] - segment[0];
        for (node, weight) in &rule {
            let sample = (segment[0] + node * length, weight * length);
            at_time(setup, path, sample, &mut add);
        }
    }
}

/// The nodes and weights on [0, 1] of the Gauss-Legendre rule that integrates the current along a
/// path within one cell exactly.
fn path_quadrature(setup: &Setup) -> Vec<(f64, f64)> {
    let degree = setup.dims() * setup.shape - usize::from(setup.dims() == 3);
    let n = degree / 2 + 1;
    let legendre_and_slope = |x: f64| {
        let (p, before) = (1..n).fold((x, 1.0), |(p, before), m| {
            let m = m as f64;
            (((2.0 * m + 1.0) * x * p - m * before) / (m + 1.0), p)
        });
        (p, n as f64 * (x * p - before) / (x * x - 1.0))
    };
    let node = |i: usize| {
        let guess = (PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
        let x = (0..5).fold(guess, |x, _| {
            let (p, slope) = legendre_and_slope(x);
            x - p / slope
        });
        let slope = legendre_and_slope(x).1;
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..n).map(node).collect()
}

/// Esirkepov, Comput. Phys. Commun. 135, 144.
pub fn esirkepov(setup: &Setup, path: &Path, mut add: impl FnMut(usize, [isize; 3], f64)) {
    /// A node's weight before and after the move, and the flow past it.
    #[derive(Clone, Copy)]
    struct Node {
        old: f64,
        new: f64,
        flow: f64,
    }
    let order = setup.shape;
    let mut first = [0; 3];
    let nodes: [Vec<Node>; 3] = from_fn(|a| {
        if a >= setup.dims() {
            let (old, new, flow) = (1.0, 1.0, path.velocity[a]);
            return vec![Node { old, new, flow }];
        }
        let (from, to) = (path.from[a], path.to[a]);
        first[a] = first_point(order, from.min(to));
        let last = first_point(order, from.max(to)) + order as isize;
        let mut flow = 0.0;
        let node = |i: isize| {
            let (old, new) = (spline(order, from - i as f64), spline(order, to - i as f64));
            flow += (old - new) * setup.grid.cell[a] / setup.dt;
            // All the charge is accounted for at the last node, but for round-off.
            let flow = if i == last { 0.0 } else { flow };
            Node { old, new, flow }
        };
        (first[a]..=last).map(node).collect()
    });
    for point in points(from_fn(|a| nodes[a].len())) {
        let node: [Node; 3] = from_fn(|a| nodes[a][point[a]]);
        for c in (0..3).filter(|&c| node[c].flow != 0.0) {
            let (p, q) = (node[(c + 1) % 3], node[(c + 2) % 3]);
            let mean =
                (p.old * q.old + p.new * q.new) / 3.0 + (p.old * q.new + p.new * q.old) / 6.0;
            add(
                c,
                from_fn(|a| first[a] + point[a] as isize),
                node[c].flow * mean,
            );
        }
    }
}
