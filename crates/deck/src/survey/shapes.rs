//! Samples the plasma on the lines through a site.

use ncikit_setup::AxisOrder;

use super::passage::{BESIDE, density_at};
use super::sites::Site;
use crate::{Curve, Population, Scene, Shape};

/// `unit` is the set-ups' unit of length, in the deck's.
pub(super) fn shape(
    scene: &Scene,
    populations: &[Population],
    site: &Site,
    (order, unit): (AxisOrder, f64),
) -> Shape {
    let (boost, longitudinal, scratch) = (scene.boost, scene.longitudinal, &mut Vec::new());
    let is_at_site = |one: &&Population| {
        !one.rigid && site.species.iter().any(|species| species.name == one.name)
    };
    let own: Vec<&Population> = populations.iter().filter(is_at_site).collect();
    let Some(first) = own.first() else {
        return Shape::default();
    };
    let compression = boost.compression(first.momentum_at(site.point, scratch), longitudinal);
    let drifts = site.species.iter().any(|species| species.drive() > 0.0);
    // Σ q²n/m, and where anything drifts, times v².
    let mut drive = |point: [f64; 3]| -> f64 {
        let of = |one: &&Population| {
            let u = boost.momentum(one.momentum_at(point, scratch), longitudinal);
            let squared: f64 = u.iter().map(|u| u * u).sum();
            let weight = if drifts {
                squared / (1.0 + squared)
            } else {
                1.0
            };
            (density_at(scene, one, point, scratch) * weight * one.charge.powi(2) / one.mass)
                .max(0.0)
        };
        own.iter().map(of).sum()
    };
    let reference = drive(site.point);
    let mut line = |index: usize| {
        let Some(axis) = scene.along(order[index]) else {
            return Curve::default();
        };
        let d = axis.direction;
        let scale = if d == longitudinal { compression } else { 1.0 };
        let ([low, high], [from, to]) = (axis.ends().map(|x| x * scale), site.region[d]);
        let beside = BESIDE * (high - low);
        let range = match index {
            0 => [low.min(from - beside), high.max(to + beside)],
            _ => [low + axis.cell / 2.0, high - axis.cell / 2.0],
        };
        let edges =
            (own.iter()).flat_map(|one| one.density.landmarks(d).into_iter().chain(one.bounds[d]));
        let marks = edges.flat_map(|x| [x - beside, x + beside]);
        let curve = Curve::sampled(range, [site.point[d]].into_iter().chain(marks), |x| {
            let mut point = site.point;
            point[d] = x;
            drive(point) / reference
        });
        curve.moved(|x| (x - low) / if index == 0 { scale * unit } else { high - low })
    };
    Shape {
        along: line(0),
        across: [line(1), line(2)],
    }
}
