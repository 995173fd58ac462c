//! Searches the density profiles for the few uniform plasmas that stand for them.

use std::array::from_fn;

use ncikit_setup::Species;

use super::geometry::{Geometry, Z};
use super::keys::Keys;
use super::path::Region;
use super::species::Population;
use super::symbols::{Profile, Scratch};
use crate::axes::drift_weight;
use crate::error::Result;

/// The formula operations that one search may spend on its grid, and on a second, finer look for a
/// population that the first did not find.
const BUDGETS: [f64; 2] = [2e7, 4e8];
const MAX_SITES: usize = 8;

/// The plasma at one point, in the simulation's frame, along x, y and z, with densities in m⁻³.
#[derive(Clone)]
pub(super) struct Site {
    pub label: String,
    pub species: Vec<Species>,
}

struct Survey<'a> {
    geometry: &'a Geometry,
    /// Those that the box meets, each with the part that it meets.
    populations: Vec<(&'a Population, Region)>,
    /// The directions in which the plasma is not the same everywhere.
    varies: [bool; 3],
    scratch: Scratch,
    /// At the last point: each population's ωp², and the greatest |γv|².
    weights: Vec<f64>,
    fastest: f64,
    /// For each population: its density was a number somewhere.
    defined: Vec<bool>,
}

/// The best value so far, and where.
type Best = Option<(f64, [f64; 3])>;

/// The sites, the one that matters most first. `regions` are the parts of `populations` to search.
pub(super) fn sites(
    keys: &Keys,
    geometry: &Geometry,
    populations: &[Population],
    regions: &[Option<Region>],
    thorough: bool,
) -> Result<Vec<Site>> {
    let populations: Vec<_> = populations
        .iter()
        .zip(regions)
        .filter_map(|(p, region)| Some((p, (*region)?)))
        .collect();
    let count = populations.len();
    let varies = from_fn(|d| {
        let differs = |(p, region): &(&Population, Region)| {
            profiles(p).any(|profile| profile.depends_on(d)) || region[d] != populations[0].1[d]
        };
        geometry.along(d).is_some() && populations.iter().any(differs)
    });
    let mut survey = Survey {
        geometry,
        populations,
        varies,
        scratch: Scratch::default(),
        weights: vec![0.0; count],
        fastest: 0.0,
        defined: vec![false; count],
    };
    let (mut densest, mut fastest): (Vec<Best>, Best) = (vec![None; count], None);
    for pass in 0..=usize::from(thorough) {
        let mut regions: Vec<Region> = Vec::new();
        for (index, (population, region)) in survey.populations.iter().enumerate() {
            let sought = pass == 0 || (densest[index].is_none() && population.density.cost() > 1);
            if sought && !regions.contains(region) {
                regions.push(*region);
            }
        }
        for region in &regions {
            let [xs, ys, zs] = survey.grid(region, pass, BUDGETS[pass] / regions.len() as f64);
            for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                for point in zs.iter().map(|&z| [x, y, z]) {
                    let total = survey.sample(point);
                    for index in (0..count).filter(|&index| survey.weights[index] > 0.0) {
                        improve(&mut densest[index], total, point);
                        improve(&mut fastest, survey.fastest, point);
                    }
                }
            }
        }
    }
    for (index, (population, _)) in survey.populations.iter().enumerate() {
        let key = &population.density_key;
        if !survey.defined[index] {
            return Err(keys.fault(key, "is not a finite number anywhere in the box"));
        }
        if thorough
            && densest[index].is_none()
            && !population.rigid
            && population.multiplicity > 0.0
        {
            keys.note(format!(
                "{key} is zero wherever it was sampled, so {} is left out.",
                population.name
            ));
        }
    }
    survey.choose(keys, &densest, fastest)
}

fn profiles(population: &Population) -> impl Iterator<Item = &Profile> {
    std::iter::once(&population.density).chain(&population.momentum.mean)
}

/// A gain of round-off size is none, so that on a plateau the first point stays.
fn improve(best: &mut Best, value: f64, point: [f64; 3]) -> bool {
    let better = best.is_none_or(|(most, _)| value > most * (1.0 + 1e-9));
    if better {
        *best = Some((value, point));
    }
    better
}

impl Survey<'_> {
    /// The lab density of one population, within the part of it that the box meets.
    fn density(&mut self, index: usize, point: [f64; 3]) -> Option<f64> {
        let (population, region) = &self.populations[index];
        let inside = (0..3).all(|d| (region[d][0]..=region[d][1]).contains(&point[d]));
        inside.then(|| population.density_at(point, self.geometry, &mut self.scratch))
    }

    /// Σ q²n/m at a point.
    fn sample(&mut self, point: [f64; 3]) -> f64 {
        self.weights.fill(0.0);
        self.fastest = 0.0;
        for index in 0..self.populations.len() {
            let Some(density) = self.density(index, point) else {
                continue;
            };
            self.defined[index] |= !density.is_nan();
            let (population, boost) = (self.populations[index].0, self.geometry.boost);
            if density > 0.0 && !population.rigid {
                let lab = population.momentum_at(point, boost, &mut self.scratch);
                let (u, compression) = boost.transform(lab);
                // A momentum that is not a number is reported when its site is built.
                let compression = if compression.is_finite() {
                    compression
                } else {
                    1.0
                };
                self.weights[index] =
                    compression * density * population.charge.powi(2) / population.mass;
                self.fastest = self.fastest.max(u.iter().map(|u| u * u).sum());
            }
        }
        self.weights.iter().sum()
    }

    /// The spacing of the particles along a direction, in the lab, or less.
    fn resolution(&self, direction: usize) -> f64 {
        self.geometry
            .along(direction)
            .map_or(0.0, |axis| axis.cell() / 2.0)
    }

    /// The coordinates to sample along each direction: across the axis, from the axis outwards.
    fn grid(&self, region: &Region, pass: usize, budget: f64) -> [Vec<f64>; 3] {
        let all = || {
            self.populations
                .iter()
                .flat_map(|(population, _)| profiles(population))
        };
        let cost: usize = all().map(Profile::cost).sum();
        let shaped = |d: usize| self.varies[d] && all().any(|profile| profile.depends_on(d));
        let directions = (0..3).filter(|&d| shaped(d)).count().max(1) as i32;
        let wanted: [f64; 3] = from_fn(|d| match (shaped(d), pass) {
            (false, _) => 1.0,
            (true, 0) if directions == 1 => 512.0,
            (true, 0) if d == Z => 64.0,
            (true, 0) => 16.0,
            (true, _) => ((region[d][1] - region[d][0]) / self.resolution(d)).clamp(1.0, 1e5),
        });
        // Landmarks at most double the points along each direction.

        let work = wanted.iter().product::<f64>() * cost as f64 * 2f64.powi(directions);
        let thinning = (budget / work).min(1.0).powf(1.0 / f64::from(directions));
        from_fn(|d| {
            let inset = self.resolution(d).min((region[d][1] - region[d][0]) / 2.0);
            let [lo, hi] = [region[d][0] + inset, region[d][1] - inset];
            let centre = if (lo..=hi).contains(&0.0) && d != Z {
                0.0
            } else {
                (lo + hi) / 2.0
            };
            let mut points = vec![centre];
            let count = (wanted[d] * thinning).max(2.0) as usize;
            let spread = |marks: &mut Vec<f64>| {
                marks.retain(|mark| (lo..=hi).contains(mark));
                marks.extend([lo, hi]);
                marks.sort_by(f64::total_cmp);
                marks.dedup();
                let between = marks.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
                between
                    .chain(marks.iter().copied())
                    .take(count)
                    .collect::<Vec<_>>()
            };
            if shaped(d) {
                points.extend((0..=count).map(|i| lo + (hi - lo) * i as f64 / count as f64));
                points.extend(spread(&mut all().flat_map(Profile::landmarks).collect()));
            }
            if self.varies[d] {
                // Where other populations begin and end.
                points.extend(spread(
                    &mut self.populations.iter().flat_map(|p| p.1[d]).collect(),
                ));
            }
            let order = |x: &f64| {
                if d == Z && shaped(d) {
                    *x
                } else {
                    (x - centre).abs()
                }
            };
            points.sort_by(|a, b| order(a).total_cmp(&order(b)));
            points.dedup();
            points
        })
    }

    /// Climbs to the nearest peak of the total density, staying inside population `index`.
    fn climb(&mut self, index: usize, mut best: Best) -> Best {
        let region = self.populations[index].1;
        let varying: Vec<usize> = (0..3).filter(|&d| self.varies[d]).collect();
        let mut fraction = 1.0 / 16.0;
        for _ in 0..64 {
            let (mut moved, mut resolved) = (false, true);
            for (&d, sign) in varying.iter().flat_map(|d| [(d, -1.0), (d, 1.0)]) {
                let (stride, margin) =
                    (fraction * (region[d][1] - region[d][0]), self.resolution(d));
                let mut point = best?.1;
                point[d] += sign * stride;
                resolved &= stride < margin;
                if stride >= margin
                    && (region[d][0] + margin..=region[d][1] - margin).contains(&point[d])
                {
                    let total = self.sample(point);
                    moved |= self.weights[index] > 0.0 && improve(&mut best, total, point);
                }
            }
            if resolved {
                break;
            }
            fraction /= if moved { 1.0 } else { 2.0 };
        }
        best
    }

    fn choose(&mut self, keys: &Keys, densest: &[Best], fastest: Best) -> Result<Vec<Site>> {
        let mut sites: Vec<(Site, [f64; 3])> = Vec::new();
        let mut starts: Vec<(usize, Best)> = densest.iter().copied().enumerate().collect();
        starts.retain(|&(index, best)| best.is_some() && !densest[..index].contains(&best));
        for (index, start) in starts {
            let Some((_, point)) = self.climb(index, start) else {
                continue;
            };
            let site = self.site(keys, point, "the densest point")?;
            if !sites.iter().any(|(other, _)| covers(other, &site)) {
                sites.retain(|(other, _)| !covers(&site, other));
                sites.push((site, point));
            }
        }
        let weight = |site: &Site| {
            let sum = |of: fn(&Species) -> f64| site.species.iter().map(of).sum::<f64>();
            (sum(drift_weight), sum(Species::plasma_frequency_squared))
        };
        sites.sort_by(|a, b| {
            let (a, b) = (weight(&a.0), weight(&b.0));
            b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1))
        });
        if sites.len() > MAX_SITES {
            keys.note(format!(
                "Of {} separate plasmas, the {MAX_SITES} densest and fastest are examined.",
                sites.len()
            ));
            sites.truncate(MAX_SITES);
        }
        if sites.len() > 1 {
            keys.note(
                "The plasmas that start apart are examined one by one. Their meeting is left out.",
            );
            for (site, _) in &mut sites {
                let names: Vec<&str> = site.species.iter().map(|s| &*s.name).collect();
                site.label = format!("{} of {}", site.label, names.join(" and "));
            }
        }
        let on_axis = sites.first().map(|(_, point)| [0.0, 0.0, point[Z]]);
        let mut sites: Vec<Site> = sites.into_iter().map(|(site, _)| site).collect();
        if let Some((_, point)) = fastest {
            let site = self.site(keys, point, "the fastest point")?;
            if !sites.iter().any(|other| covers(other, &site)) {
                sites.push(site);
            }
        }
        // A channel is densest at its edge, but the physics happens on its axis.
        let across = |(p, _): &(&Population, _)| p.density.depends_on(0) || p.density.depends_on(1);
        if let Some(point) = on_axis.filter(|_| self.populations.iter().any(across)) {
            let site = self.site(keys, point, "the axis")?;
            if weight(&site).1 > 0.0 && sites.iter().all(|other| other.species != site.species) {
                sites.push(site);
            }
        }
        let uniform = |(p, _): &(&Population, _)| matches!(p.density, Profile::Constant(_));
        if let [only] = &mut sites[..]
            && self.populations.iter().all(uniform)
        {
            only.label.clear();
        }
        Ok(sites)
    }

    fn site(&mut self, keys: &Keys, point: [f64; 3], name: &str) -> Result<Site> {
        let boost = self.geometry.boost;
        let mut species = Vec::new();
        for index in 0..self.populations.len() {
            let Some(density) = self.density(index, point).filter(|&n| n > 0.0) else {
                continue;
            };
            let population = self.populations[index].0;
            let lab = population.momentum_at(point, boost, &mut self.scratch);
            let (u, compression) = boost.transform(lab);
            let mut spread = population
                .momentum
                .spread_at(boost.momentum_point(point), &mut self.scratch);
            // ∂u′/∂u along the boost.
            spread[Z] *= compression;
            if !u.iter().chain(&spread).all(|u| u.abs() <= 1e12) {
                let message = "gives a γv/c or a spread of it that is not a number, or above 1e12";
                return Err(keys.fault(&population.momentum.key, message));
            }
            species.push(Species {
                name: population.name.clone(),
                u,
                density: density * compression,
                charge: population.charge,
                mass: population.mass,
                per_cell: population.per_cell,
                spread,
                rigid: population.rigid,
            });
        }
        let coordinates = (0..3).filter(|&d| self.varies[d]);
        let coordinates: Vec<String> = coordinates
            .map(|d| match point[d] == 0.0 {
                true => format!("{} = 0", self.geometry.name(d)),
                false => format!("{} = {:.3e} m", self.geometry.name(d), point[d]),
            })
            .collect();
        let frame = if boost.gamma > 1.0 { " in the lab" } else { "" };
        let label = match coordinates.is_empty() {
            true => String::new(),
            false => format!("{name} ({}{frame})", coordinates.join(", ")),
        };
        Ok(Site { label, species })
    }
}

/// Whether `site` has all that `other` has, at least as dense and drifting alike.
fn covers(site: &Site, other: &Site) -> bool {
    other.species.iter().all(|theirs| {
        let same = |ours: &&Species| ours.name == theirs.name && ours.u == theirs.u;
        site.species
            .iter()
            .find(same)
            .is_some_and(|ours| ours.density >= theirs.density * (1.0 - 1e-6))
    })
}
