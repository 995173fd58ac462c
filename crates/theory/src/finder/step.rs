//! Weierstrass's correction of a node, and the step that the corrections give.

use super::{Finder, Rational};
use crate::complex::Complex;
use crate::lanes::Lanes;

impl<L: Lanes> Finder<L> {
    /// Weierstrass's correction and the clearance of node `j`, from its value.
    #[inline(always)]
    pub(super) fn correct(&mut self, f: &impl Rational<L>, j: usize) {
        let (t, order) = (self.at[j], f.pole_order());
        let one = t.re.splat(1.0);
        // The node's own factor is made a known one, so that the loops need no test.
        let own = t.size() + 1.0;
        self.at[j].re = t.re - own;
        let (free, clustered) = self.at.split_at(f.free_modes().len());
        let mut clearance = one.splat(f64::INFINITY);
        let mut above = self.normal * own;
        let mut below = product_of_distances(t, free, &mut clearance);
        for (poles, nodes) in f.poles().chunks(3).zip(clustered.chunks(3 * order)) {
            let mut to_poles = t - poles[0].position;
            for pole in &poles[1..] {
                to_poles = to_poles * (t - pole.position);
            }
            let mut power = to_poles;
            for _ in 1..order {
                power = power * to_poles;
            }
            // Rescaled every few poles, since crowded ones would make the products underflow.
            let to_nodes = product_of_distances(t, nodes, &mut clearance);
            let scale = to_nodes.size().recip();
            above = above * (power * scale);
            below = below * (to_nodes * scale);
        }
        self.at[j] = t;
        let (node, gain) = (&mut self.nodes[j], above / below);
        node.correction = node.value.0 * gain;
        node.error = node.value.1.mul_add(gain.size(), node.correction.size());
        node.clearance = clearance;
    }

    /// Moves the active nodes, and says whether any went a long way towards another.
    ///
    /// The roots are those of 1 + Σ W_i/(t − t_i). Börsch-Supan freezes every term but the node's
    /// own. Keeping its nearest neighbour's too gives a quadratic, which takes a nearly double root
    /// in one step, and lets a pair leave the real axis or return to it.
    #[inline(always)]
    pub(super) fn step(&mut self, tolerance: f64) -> bool {
        let zero = self.normal.re.splat(0.0);
        let none = Complex::real(zero);
        let mut long = zero.lt(zero);
        for &j in &self.active {
            let (t, own) = (self.at[j], self.nodes[j].correction);
            let (mut sum, mut nearest, mut to_partner, mut partner) =
                (none + (zero + 1.0), zero, none, none);
            for (i, (&other, node)) in self.at.iter().zip(&self.nodes).enumerate() {
                if i != j {
                    let apart = t - other;
                    let closeness = apart.norm_sqr().recip();
                    sum = (node.correction * apart.conj()).scale_add(closeness, sum);
                    let nearer = nearest.lt(closeness);
                    to_partner = Complex::select(nearer, apart, to_partner);
                    partner = Complex::select(nearer, node.correction, partner);
                    nearest = nearest.max(closeness);
                }
            }
            let rest = sum - partner * to_partner.conj() * nearest;
            let spread = rest * to_partner;
            let linear = spread + own + partner;
            let root = (linear * linear - spread * own * (zero + 4.0)).sqrt();
            // The partner's `side` is the opposite of this one, so it takes the other root. The
            // turn settles the tie in a pair that is mirrored in the real axis.
            let side = (spread + partner - own) * Complex::new(zero + 1.0, zero + 0.3);
            let root = Complex::select((root * side.conj()).re.lt(zero), -root, root);
            let step = (linear - root) / (rest + rest);
            let room = (t.norm_sqr() + 1.0) * tolerance;
            let moves = !self.nodes[j].error.lt(room);
            long = long | (moves & (zero + 1.0).lt(step.norm_sqr() * nearest * 64.0));
            // Nodes that crowd closer than their round-off would only magnify it.
            let apart = (self.nodes[j].error - own.size() + room * 1e-4).min(room * 0.2);
            self.nodes[j].step = Complex::select(moves, self.aside(j, step, apart), none);
        }
        for &j in &self.active {
            self.at[j] = self.at[j] - self.nodes[j].step;
        }
        L::any(long)
    }
}

/// Π (t − node), which also lowers `clearance` to the least |t − node|².
#[inline(always)]
fn product_of_distances<L: Lanes>(
    t: Complex<L>,
    nodes: &[Complex<L>],
    clearance: &mut L,
) -> Complex<L> {
    let mut product = t - nodes[0];
    let mut least = product.norm_sqr();
    for &node in &nodes[1..] {
        let apart = t - node;
        least = least.min(apart.norm_sqr());
        product = product * apart;
    }
    *clearance = clearance.min(least);
    product
}
