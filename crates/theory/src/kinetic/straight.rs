//! The streams of a distribution whose particles move in straight lines.

use super::Accuracy;
use super::bell::MOST_TERMS;
use super::lines::Lines;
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

/// Roughly the relative error of the few nodes across the fibres, at this spread of γv.
pub fn quadrature_error(heat: f64, accuracy: Accuracy) -> f64 {
    (0.3 * heat.powi(4)).min(0.02) * 0.1_f64.powi(accuracy as i32)
}

/// The fewest streams that give a normal distribution's first moments, as one fibre; and how many
/// moments that is.
pub fn sketch(momenta: &Momenta, coupling: &Coupling, is_mirrored: bool) -> (Lines, usize) {
    let wavenumber = coupling.alias.wavenumber;
    let (slopes, curvature) = (momenta.slopes(wavenumber), momenta.curvature(wavenumber));
    let axes = vector::frame(if slopes == [0.0; 3] {
        vector::along(0)
    } else {
        slopes
    });
    let is_weak = coupling.alias.weight_across < 0.05 || momenta.heat < 0.003 && curvature < 0.003;
    let terms = if is_weak { 4 } else { MOST_TERMS };
    let across =
        2 + usize::from(!is_weak && curvature > 0.15) + usize::from(!is_weak && momenta.heat > 0.5);
    let counts = [terms - 1, across, across];
    let rules: [&Rule; 3] = from_fn(|axis| {
        Rule::normal(if momenta.varies_along(axes[axis]) {
            counts[axis]
        } else {
            1
        })
    });
    let halved = (is_mirrored && axes[2] == vector::along(2)).then(|| rules[2].halved());
    let mut lines = Lines {
        fine: 0,
        frequencies: Vec::new(),
        weights: Vec::new(),
        curvature,
        error: quadrature_error(momenta.heat, Accuracy::Sketch),
        ..Lines::single(0.0, Vec::new())
    };
    for (z, z_weight) in halved.as_ref().unwrap_or(rules[2]).points() {
        for (y, y_weight) in rules[1].points() {
            let across = vector::add(vector::scale(axes[1], y), vector::scale(axes[2], z));
            for (x, x_weight) in rules[0].points() {
                let sample = momenta.sample(vector::add(across, vector::scale(axes[0], x)));
                lines
                    .frequencies
                    .push(coupling.add_straight(sample.u, &mut lines.residues));
                lines
                    .weights
                    .push(x_weight * y_weight * z_weight * sample.weight);
            }
        }
    }
    lines.fine = lines.weights.len();
    lines.normalise();
    (lines, terms)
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
        curvature: momenta.curvature(coupling.alias.wavenumber),
        error: quadrature_error(momenta.heat, accuracy),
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
                    None if is_kept => _ = coupling.add_straight(sample.u, &mut lines.residues),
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
    lines.normalise();
    lines
}

fn plan(momenta: &Momenta, coupling: &Coupling, floor: f64, accuracy: Accuracy) -> Plan {
    let wavenumber = coupling.alias.wavenumber;
    let (slopes, width) = (
        momenta.slopes(wavenumber),
        momenta.doppler_width(wavenumber),
    );
    let (linear, curvature) = (vector::norm(slopes), momenta.curvature(wavenumber));
    // All that counts of a band this narrow is its first few moments.
    let is_narrow = 40.0 * width < floor;
    // The main alias decides whether a plasma is isotropic, and so needs its higher moments.
    let fewest = match momenta.heat {
        ..0.003 => 2,
        heat if coupling.alias.nu == [0; 3] => 3 + (20.0 * heat).min(3.0) as usize,
        _ => 3,
    } + accuracy.refinement() / 2;
    let most = if accuracy == Accuracy::Sketch {
        6
    } else {
        9 * accuracy.refinement()
    };
    if momenta.laws == [Law::Normal; 3] {
        let axes = vector::frame(if linear > 0.0 {
            slopes
        } else {
            vector::along(0)
        });
        let across = if is_narrow {
            fewest
        } else {
            (fewest + (40.0 * curvature * accuracy.refinement() as f64) as usize)
                .min(most.max(fewest))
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
            // A fine table is taken for smooth.
            Law::Uniform { pieces } if pieces > most => {
                Rule::uniform(count.max(2 * most).min(MOST_NODES), 1)
            }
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
