//! Leapfrog with the set-up's finite differences, whatever their taps.

use super::friedman::PastFields;
use super::smoothing::Smoothing;
use super::stencil::Stencil;
use super::{Components, Maxwell};
use crate::domain::Domain;
use crate::sources::Sources;
use ncikit_setup::{Derivative, Gather, Setup};
use std::array::from_fn;
use std::slice::from_mut;
use std::sync::Arc;

pub struct FiniteDifference {
    domain: Arc<Domain>,
    /// −(Δt/2) ∇×E, from (Ex, Ey, Ez).
    half_faraday: [Stencil; 3],
    /// Δt (∇×B − J), from (Bx, By, Bz) and the component's own J.
    ampere: [Stencil; 3],
    past: Option<PastFields>,
    cleaning: Option<Cleaning>,
    /// For B-TIS3, from B and its change in half a step: [B(i − ½, n − ½) + B(i + ½, n + ½)]/2.
    along_light: Option<(Stencil, Vec<f64>)>,
    current_filter: Smoothing,
    field_filter: Smoothing,
}

/// The field F, at the nodes and at whole steps, as WarpX's `EvolveF` and `EvolveE` advance it.
struct Cleaning {
    /// (Δt/2) (div E − ρ), from (Ex, Ey, Ez, ρ).
    half_gauss: Stencil,
    /// Δt ∇F.
    gradient: [Stencil; 3],
    potential: Vec<f64>,
    /// Filtered, at the time of E.
    charge: Vec<f64>,
}

impl Cleaning {
    fn half_advance(&mut self, [ex, ey, ez, ..]: &Components, domain: &Domain) {
        (self.half_gauss).add(&mut self.potential, &[ex, ey, ez, &self.charge]);
        domain.refresh(from_mut(&mut self.potential));
    }
}

impl FiniteDifference {
    pub fn new(setup: &Setup, domain: &Arc<Domain>) -> Self {
        let (mesh, curls, dt) = (domain.local, setup.curls(), setup.dt);
        // How many half cells B lies past the E that it is made from, and E past F.
        let lead = isize::from(setup.grid.staggered);
        let curl = |derivatives: &[Derivative; 3], lead: isize, c: usize, scale: f64| {
            let (mut stencil, p, q) = (Stencil::new(mesh), (c + 1) % 3, (c + 2) % 3);
            // (∇×F)_c = ∂_p F_q − ∂_q F_p
            stencil.push_derivative(q, (&derivatives[p], p), lead, scale);
            stencil.push_derivative(p, (&derivatives[q], q), lead, -scale);
            stencil
        };
        let cleaning = setup.cleaning.then(|| {
            let mut half_gauss = Stencil::new(mesh);
            (0..3).for_each(|a| {
                half_gauss.push_derivative(a, (&curls.ampere[a], a), -lead, dt / 2.0)
            });
            half_gauss.push(3, [0; 3], -dt / 2.0);
            Cleaning {
                half_gauss,
                gradient: from_fn(|a| {
                    let mut stencil = Stencil::new(mesh);
                    stencil.push_derivative(0, (&curls.faraday[a], a), lead, dt);
                    stencil
                }),
                potential: mesh.zeros(),
                charge: mesh.zeros(),
            }
        });
        let along_light = (setup.gather == Gather::Btis3).then(|| {
            let mut stencil = Stencil::new(mesh);
            for (source, shift, weight) in [(0, -1, 0.5), (1, -1, -0.5), (0, 0, 0.5), (1, 0, 0.5)] {
                stencil.push(source, [shift, 0, 0], weight);
            }
            (stencil, mesh.zeros())
        });
        Self {
            domain: Arc::clone(domain),
            half_faraday: from_fn(|c| curl(&curls.faraday, lead, c, -dt / 2.0)),
            ampere: from_fn(|c| {
                let mut stencil = curl(&curls.ampere, -lead, c, dt);
                stencil.push(3, [0; 3], -dt);
                stencil
            }),
            past: setup.friedman.map(|filter| PastFields::new(filter, mesh)),
            cleaning,
            along_light,
            current_filter: Smoothing::new(setup, domain, &setup.filter, setup.matches_current()),
            field_filter: Smoothing::new(setup, domain, &setup.field_filter, false),
        }
    }

    pub fn bytes(setup: &Setup) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        let arrays = PastFields::ARRAYS * u8::from(setup.friedman.is_some())
            + 2 * u8::from(setup.cleaning)
            + u8::from(setup.gather == Gather::Btis3);
        8.0 * cells * f64::from(arrays)
            + Smoothing::bytes(setup, &setup.filter, setup.matches_current())
            + Smoothing::bytes(setup, &setup.field_filter, false)
    }

    fn half_advance_b(&mut self, fields: &mut Components) {
        let (e, b) = fields.split_at_mut(3);
        let e = self.past.as_mut().map_or(&*e, |past| past.mean(e));
        for (stencil, b) in self.half_faraday.iter().zip(&mut *b) {
            stencil.add(b, &[&e[0], &e[1], &e[2]]);
        }
        self.domain.refresh(b);
        if let Some(cleaning) = &mut self.cleaning {
            cleaning.half_advance(fields, &self.domain);
        }
    }

    fn advance_e(&mut self, [e @ .., bx, by, bz]: &mut Components, current: &[Vec<f64>; 3]) {
        if let Some(past) = &mut self.past {
            past.remember(e);
        }
        for c in 0..3 {
            self.ampere[c].add(&mut e[c], &[bx, by, bz, &current[c]]);
            if let Some(cleaning) = &self.cleaning {
                cleaning.gradient[c].add(&mut e[c], &[&cleaning.potential]);
            }
        }
        self.domain.refresh(e);
    }
}

impl Maxwell for FiniteDifference {
    fn advance(&mut self, fields: &mut Components, sources: &mut Sources) {
        let current = sources.current(0.5);
        self.current_filter.apply(current, true);
        self.half_advance_b(fields);
        self.advance_e(fields, current);
        self.take_charge(sources);
        self.half_advance_b(fields);
    }

    fn filter_fields(&mut self, fields: &Components, filtered: &mut [Vec<f64>]) {
        filtered[..6].clone_from_slice(fields);
        if let Some((stencil, change)) = &mut self.along_light {
            let e = self
                .past
                .as_mut()
                .map_or(&fields[..3], |past| past.mean(fields));
            for (c, out) in (1..3).zip(&mut filtered[6..]) {
                change.fill(0.0);
                self.half_faraday[c].add(change, &[&e[0], &e[1], &e[2]]);
                self.domain.refresh(from_mut(change));
                out.fill(0.0);
                stencil.add(out, &[&fields[3 + c], change]);
            }
        }
        self.field_filter.apply(filtered, false);
    }

    fn take_charge(&mut self, sources: &mut Sources) {
        if let Some(Cleaning { charge, .. }) = &mut self.cleaning {
            std::mem::swap(charge, sources.charge(1.0));
            self.current_filter.apply(from_mut(charge), false);
        }
    }

    fn grid_state(&mut self) -> Vec<(String, &mut Vec<f64>)> {
        let mut arrays = Vec::new();
        if let Some(cleaning) = &mut self.cleaning {
            arrays.push(("F".into(), &mut cleaning.potential));
            arrays.push(("rho".into(), &mut cleaning.charge));
        }
        let past = self
            .past
            .iter_mut()
            .flat_map(|past| past.memory.as_flattened_mut());
        arrays.extend(
            past.enumerate()
                .map(|(i, array)| (format!("friedman{i}"), array)),
        );
        arrays
    }
}
