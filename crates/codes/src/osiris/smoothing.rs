//! The `smooth` sections (`os-vdf-smooth.f90`).

use std::f64::consts::PI;

use ncikit_deck::Result;
use ncikit_setup::{Compensator, Filter};

use super::geometry::Domain;
use super::group::Group;

/// OSIRIS's `p_order_max`.
pub(super) const MAX_ORDER: usize = 15;

#[rustfmt::skip]
const TYPES: &[&str] = &[
    "none", "binomial", "compensated", "5pass", "tri6", "tri8", "custom", "digital", "laserkdx",
];

/// `gamma` is the boost, which lengthens the laser's wavelength.
pub(super) fn filter(group: &Group, geometry: &Domain, gamma: f64) -> Result<Filter> {
    let dims = geometry.dims();
    let types = group.words("type", &[3], TYPES)?;
    let orders = group.triple("order", 0, dims)?;
    let mut filter = Filter::default();
    if group.label == "smooth" || group.span("type").is_some() {
        group.show_words("type", &types[..dims]);
    }
    if types[0] == "laserkdx" {
        let axis = group.count("laserkdx_dir", 1, [1, dims as i32])? - 1;
        let omega: f64 = group.require("laserkdx_omega0")?;
        let phase = omega * geometry.axes[axis].cell / (gamma + (gamma * gamma - 1.0).sqrt());
        filter.passes[axis] = 1;
        filter.convolve(axis, &normalised(vec![4.0 + 2.0 * phase.cos(), -1.0]));
        return Ok(filter);
    }
    // The weight w of each axis's last pass, whose response is 1 + w·sin²(kΔ/2).
    let mut weights = [None; 3];
    for axis in 0..dims {
        let order = |least: i32, most: usize| match orders[axis] {
            order if (least..=most as i32).contains(&order) => Ok(order.max(1) as usize),
            _ => Err(group.fault(
                "order",
                format!(
                    "must be from {} to {most} for \"{}\"",
                    least.max(1),
                    types[axis]
                ),
            )),
        };
        match types[axis] {
            "binomial" => filter.passes[axis] = order(1, MAX_ORDER)?,
            "compensated" => {
                filter.passes[axis] = order(i32::MIN, MAX_ORDER)?.max(2) - 1;
                weights[axis] = Some(filter.passes[axis] as f64);
            }
            // Its last pass is (−5, 15, −5)/5, which is the compensator matched to the other four.
            "5pass" => (filter.passes[axis], weights[axis]) = (4, Some(4.0)),
            "tri6" => filter.convolve(axis, &normalised(vec![44.0, 15.0, -6.0, 1.0])),
            "tri8" => filter.convolve(axis, &normalised(vec![186.0, 56.0, -28.0, 8.0, -1.0])),
            "custom" => custom(group, axis, order(1, MAX_ORDER)?, &mut filter)?,
            "digital" => filter.convolve(axis, &digital(group, axis, order(1, 1000)?)?),
            _ => {}
        }
    }
    if (0..dims).all(|axis| weights[axis].is_some() == (filter.passes[axis] > 0)) {
        filter.compensator = if weights.iter().any(Option::is_some) {
            Compensator::Matched
        } else {
            Compensator::None
        };
    } else {
        for (axis, weight) in (0..dims).filter_map(|axis| Some((axis, weights[axis]?))) {
            filter.convolve(axis, &[1.0 + weight / 2.0, -weight / 4.0]);
        }
    }
    if filter
        .kernel
        .iter()
        .flatten()
        .all(|weight| weight.is_finite())
    {
        Ok(filter)
    } else {
        Err(group.fault("type", "gives a kernel whose weights add up to zero"))
    }
}

/// A kernel's centre and one side, scaled so that the whole adds up to 1.
fn normalised(kernel: Vec<f64>) -> Vec<f64> {
    let total = 2.0 * kernel.iter().sum::<f64>() - kernel[0];
    kernel.into_iter().map(|weight| weight / total).collect()
}

fn custom(group: &Group, axis: usize, order: usize, filter: &mut Filter) -> Result<()> {
    let given = group.array("swfj", &[3, MAX_ORDER, 3])?;
    group.show_all("swfj", given.iter().flatten());
    for pass in given[3 * MAX_ORDER * axis..].chunks(3).take(order) {
        let [before, centre, after] = [0, 1, 2].map(|at| pass[at].unwrap_or(1.0));
        if before != after {
            group.unmodelled("swfj", "a kernel that is not symmetric");
        }
        filter.convolve(axis, &normalised(vec![centre, (before + after) / 2.0]));
    }
    Ok(())
}

/// A low-pass filter under Kaiser's window: `digital_fc` is the cutoff over Nyquist, and
/// `digital_A` the attenuation in dB.
fn digital(group: &Group, axis: usize, order: usize) -> Result<Vec<f64>> {
    let cutoff = group.triple("digital_fc", 0.0, 3)?[axis];
    let alpha = match group.triple("digital_a", 0.0, 3)?[axis] {
        ..=21.0 => 0.0,
        decibels @ 50.0.. => 0.1102 * (decibels - 8.7),
        decibels => 0.5842 * (decibels - 21.0).powf(0.4) + 0.07886 * (decibels - 21.0),
    };
    if cutoff <= 0.0 || alpha > 100.0 {
        return Err(group.fault("digital_fc", "must be positive, with digital_A at most 900"));
    }
    let weight = |i: usize| {
        let (i, order) = (i as f64, order as f64);
        let window = bessel_i0(alpha * (1.0 - (i / order).powi(2)).sqrt()) / bessel_i0(alpha);
        window * (i * PI * cutoff).sin() / (i * PI)
    };
    Ok(normalised(
        std::iter::once(cutoff)
            .chain((1..=order).map(weight))
            .collect(),
    ))
}

/// By its power series, for x up to 100.
fn bessel_i0(x: f64) -> f64 {
    let terms = (1..200).scan(1.0, |term, k| {
        *term *= (x / f64::from(2 * k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
