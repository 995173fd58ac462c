//! Leapfrog with the set-up's finite differences: Yee, Cole-Kärkkäinen-Cowan and Greenwood.

use super::stencil::Stencil;
use super::{Components, Maxwell, Sources};
use crate::mesh::Mesh;
use ncikit_setup::{Derivative, Field, Setup};
use std::array::from_fn;

pub struct FiniteDifference {
    /// −(Δt/2) ∇×E, from (Ex, Ey, Ez).
    half_faraday: [Stencil; 3],
    /// Δt (∇×B − J), from (Bx, By, Bz) and the component's own J.
    ampere: [Stencil; 3],
    current_filter: Vec<(Stencil, usize)>,
    field_filter: Vec<(Stencil, usize)>,
    scratch: Vec<f64>,
}

impl FiniteDifference {
    pub fn new(setup: &Setup) -> Self {
        let mesh = Mesh::new(setup);
        let curls = setup.curls();
        Self {
            half_faraday: from_fn(|c| {
                curl(setup, &curls.faraday, Field::Magnetic, c, -setup.dt / 2.0)
            }),
            ampere: from_fn(|c| {
                let mut stencil = curl(setup, &curls.ampere, Field::Electric, c, setup.dt);
                stencil.push(3, [0; 3], -setup.dt);
                stencil
            }),
            current_filter: Stencil::passes(mesh, &setup.filter),
            field_filter: Stencil::passes(mesh, &setup.field_filter),
            scratch: vec![0.0; if has_filter(setup) { mesh.len() } else { 0 }],
        }
    }

    pub fn bytes(setup: &Setup) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        if has_filter(setup) { 8.0 * cells } else { 0.0 }
    }

    fn half_advance_b(&self, [ex, ey, ez, b @ ..]: &mut Components) {
        for (stencil, b) in self.half_faraday.iter().zip(b) {
            stencil.add(b, &[ex, ey, ez]);
        }
    }

    fn advance_e(&self, [e @ .., bx, by, bz]: &mut Components, current: &[Vec<f64>; 3]) {
        for c in 0..3 {
            self.ampere[c].add(&mut e[c], &[bx, by, bz, &current[c]]);
        }
    }
}

impl Maxwell for FiniteDifference {
    fn advance(&mut self, fields: &mut Components, sources: &mut Sources) {
        smooth(
            &self.current_filter,
            &mut sources.current,
            &mut self.scratch,
        );
        self.half_advance_b(fields);
        self.advance_e(fields, &sources.current);
        self.half_advance_b(fields);
    }

    fn filter_fields(&mut self, fields: &Components, filtered: &mut Components) {
        filtered.clone_from(fields);
        smooth(&self.field_filter, filtered, &mut self.scratch);
    }
}

fn has_filter(setup: &Setup) -> bool {
    !(setup.filter.is_identity() && setup.field_filter.is_identity())
}

fn smooth(passes: &[(Stencil, usize)], arrays: &mut [Vec<f64>], scratch: &mut Vec<f64>) {
    for values in arrays {
        for (pass, repeats) in passes {
            (0..*repeats).for_each(|_| pass.replace(values, scratch));
        }
    }
}

/// `scale` times one component of the curl of the other field, at the points of `target`.
fn curl(
    setup: &Setup,
    derivatives: &[Derivative; 3],
    target: Field,
    component: usize,
    scale: f64,
) -> Stencil {
    let mesh = Mesh::new(setup);
    let mut stencil = Stencil::new(mesh);
    let (p, q) = ((component + 1) % 3, (component + 2) % 3);
    // (∇×F)_c = ∂_p F_q − ∂_q F_p
    for (axis, source, sign) in [(p, q, 1.0), (q, p, -1.0)] {
        let Derivative::Taps(taps) = &derivatives[axis] else {
            unreachable!("only a spectral solver has exact derivatives");
        };
        // How many half cells the target's points lie past the source's.
        let lead = match (setup.grid.staggered, target) {
            (false, _) => 0,
            (true, Field::Magnetic) => 1,
            (true, Field::Electric) => -1,
        };
        for tap in taps {
            let rows = rows_across(tap.across);
            let weight = scale * sign * tap.weight / (mesh.cell[axis] * rows.len() as f64);
            for mut offset in rows {
                for side in [1, -1] {
                    offset[axis] = (lead + side * tap.along as isize) / 2;
                    stencil.push(source, offset, side as f64 * weight);
                }
            }
        }
    }
    stencil
}

/// The distinct offsets (±across₀, ±across₁, ±across₂).
fn rows_across(across: [usize; 3]) -> Vec<[isize; 3]> {
    let signed = |signs: usize| {
        from_fn(|axis| across[axis] as isize * if signs >> axis & 1 == 0 { 1 } else { -1 })
    };
    let mut rows: Vec<[isize; 3]> = (0..8).map(signed).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}
