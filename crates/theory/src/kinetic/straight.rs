//! The streams of a distribution whose particles move in straight lines.

use super::Accuracy;
use super::band::Lines;
use super::momenta::Momenta;
use super::rules::{MOST_NODES, Rule};
use super::stream::Coupling;
use ncikit_setup::Law;
use ncikit_setup::vector::{self, Vector};
use std::array::from_fn;

/// How far the even nodes of a normal law reach, along a fibre and across the fibres.
pub const REACH: f64 = 6.2;
const REACH_ACROSS: f64 = 4.6;
/// Streams with a smaller share of the heaviest one's weight are left out.
const NEGLIGIBLE: f64 = 1e-10;
/// Up to this many nodes, Gauss's rule is better than an even one.
const FEW: usize = 8;

/// The nodes on each axis of the laws' space, which may be turned. The fibres lie along the first.
struct Plan {
    axes: [Vector; 3],
    rules: [Rule; 3],
    /// The nodes of a fibre at which the residues are taken, if not at all.
    coarse: Option<&'static Rule>,
}

/// The even nodes along a fibre of a normal law, given the share of θ's spread that is not linear.
pub fn fibre_nodes(curvature: f64, accuracy: Accuracy) -> usize {
    match curvature {
        ..0.004 => 24,
        ..0.04 => 30,
        _ => 24 * accuracy.refinement(),
    }
}

/// The nodes at which a fibre's residues are taken, for a plasma whose momenta spread by `heat` in
/// its own frame and whose θ spreads by `width`. `None` if they vary too much for that to pay.
pub fn residue_nodes(heat: f64, width: f64) -> Option<&'static Rule> {
    let count = 2 + (0.5 + 14.0 * heat + 6.0 * width).ceil() as usize;
    (count <= FEW).then(|| Rule::normal(count))
}

/// `is_mirrored` says that the integrand is even in the third component of the momentum. Growth under
/// `floor` per step need not be resolved.
pub fn lines(
    momenta: &Momenta,
    coupling: &Coupling,
    is_mirrored: bool,
    floor: f64,
    accuracy: Accuracy,
) -> Lines {
    let Plan {
        axes,
        mut rules,
        coarse,
    } = plan(momenta, coupling, floor, accuracy);
    if is_mirrored && axes[2] == vector::along(2) {
        rules[2] = rules[2].halved();
    }
    let mut lines = Lines {
        fine: rules[0].nodes.len(),
        frequencies: Vec::new(),
        weights: Vec::new(),
        interpolation: coarse.map(|coarse| coarse.interpolation(&rules[0].nodes)),
        residues: Vec::new(),
        neighbours: [
            (1, rules[1].nodes.len()),
            (rules[1].nodes.len(), rules[2].nodes.len()),
        ],
        has_edges: momenta.laws != [Law::Normal; 3],
    };
    let heaviest: f64 = rules
        .iter()
        .map(|rule| rule.weights.iter().copied().fold(0.0, f64::max))
        .product();
    for (z, z_weight) in rules[2].points() {
        for (y, y_weight) in rules[1].points() {
            let across = vector::add(vector::scale(axes[1], y), vector::scale(axes[2], z));
            let at = |x: f64| momenta.sample(vector::add(across, vector::scale(axes[0], x)));
            for (x, x_weight) in rules[0].points() {
                let (sample, weight) = (at(x), x_weight * y_weight * z_weight);
                let is_kept = weight > NEGLIGIBLE * heaviest && sample.weight > 0.0;
                lines
                    .frequencies
                    .push(coupling.frequency(vector::velocity_of(sample.u)));
                lines
                    .weights
                    .push(if is_kept { weight * sample.weight } else { 0.0 });
                match coarse {
                    Some(_) => {}
                    None if is_kept => coupling.add_straight(sample.u, &mut lines.residues),
                    None => lines
                        .residues
                        .resize(lines.residues.len() + 2 * coupling.layout.width, 0.0),
                }
            }
            for &x in coarse.iter().flat_map(|coarse| &coarse.nodes) {
                coupling.add_straight(at(x).u, &mut lines.residues);
            }
        }
    }
    let total: f64 = lines.weights.iter().sum();
    lines.weights.iter_mut().for_each(|weight| *weight /= total);
    lines
}

fn plan(momenta: &Momenta, coupling: &Coupling, floor: f64, accuracy: Accuracy) -> Plan {
    let wavenumber = coupling.alias.wavenumber;
    let (slopes, width) = (
        momenta.slopes(wavenumber),
        momenta.doppler_width(wavenumber),
    );
    let linear = vector::norm(slopes);
    let curvature =
        (width * width - linear * linear).max(0.0).sqrt() / width.max(f64::MIN_POSITIVE);
    // All that counts of a band this narrow is its first few moments.
    let is_narrow = 40.0 * width < floor;
    // The main alias decides whether a plasma is isotropic, and so needs its higher moments.
    let fewest = match (momenta.heat, coupling.alias.weight) {
        (..0.003, _) | (_, ..0.02) => 2,
        _ if coupling.alias.is_main => 3 + (20.0 * momenta.heat).min(3.0) as usize,
        _ => 3,
    };
    let is_weak = coupling.alias.weight < 0.02;
    let most = if is_weak { 5 } else { 9 } * accuracy.refinement();
    if momenta.laws == [Law::Normal; 3] {
        let axes = vector::frame(if linear > 0.0 {
            slopes
        } else {
            vector::along(0)
        });
        let across = match is_narrow {
            true => fewest,
            false => (fewest + (40.0 * curvature * accuracy.refinement() as f64) as usize)
                .min(most.max(fewest)),
        };
        let rule = |axis: usize, count: usize| match count {
            _ if !momenta.varies_along(axes[axis]) => Rule::normal(1).clone(),
            ..=FEW => Rule::normal(count).clone(),
            _ => Rule::normal_and_even(count, if axis == 0 { REACH } else { REACH_ACROSS }),
        };
        let along = if is_narrow {
            fewest.max(3)
        } else {
            fibre_nodes(curvature, accuracy)
        };
        let rules = [rule(0, along), rule(1, across), rule(2, across)];
        let coarse = residue_nodes(momenta.heat, width)
            .filter(|coarse| coarse.nodes.len() < rules[0].nodes.len());
        return Plan {
            axes,
            rules,
            coarse,
        };
    }

    // A box or a table cannot be turned. Each axis gets nodes by its share of the spread.
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| slopes[b].abs().total_cmp(&slopes[a].abs()));
    if slopes[2] == 0.0 {
        order.sort_by_key(|&axis| axis == 2);
    }
    let rule = |place: usize| {
        let axis = order[place];
        let share = (slopes[axis].abs() / width.max(f64::MIN_POSITIVE) + curvature).min(1.0);
        let count = match place {
            _ if is_narrow => fewest,
            0 => 2 * most,
            _ => fewest + (1.5 * share * most as f64) as usize,
        };
        match momenta.laws[axis] {
            _ if !momenta.varies_along(vector::along(axis)) => Rule::normal(1).clone(),
            Law::Uniform { pieces } => {
                Rule::uniform(count.div_ceil(pieces).clamp(2, MOST_NODES), pieces)
            }
            Law::Normal if count <= FEW => Rule::normal(count).clone(),
            Law::Normal => Rule::normal_and_even(count, REACH_ACROSS),
        }
    };
    Plan {
        axes: order.map(vector::along),
        rules: from_fn(rule),
        coarse: None,
    }
}
