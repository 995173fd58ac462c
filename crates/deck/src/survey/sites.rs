//! Picks the few uniform plasmas that stand for the profiles.

use std::array::from_fn;

use ncikit_setup::Species;

use super::passage::{Met, density_at};
use super::search::{Lattice, Peak, Region, Search, hull, improve};
use crate::{Ledger, Measure, Population, Result, Scene, joined, significant};

/// The most plasmas that lie apart and are examined.
const MAX_APART: usize = 8;
/// A larger γv, or spread of it, is a slip in its units.
const MAX_MOMENTUM: f64 = 1e12;
/// A share of a site's density that makes no difference to it.
const TRACE: f64 = 1e-6;
/// The axis of a channel counts if it has this share of the highest density.
const FILLED_AXIS: f64 = 1e-3;

/// A coordinate of less than this many cells is shown as 0.
const AT_ZERO: f64 = 1e-3;

/// The plasma at one point, in the simulation's frame and the deck's units.
#[derive(Clone, Default)]
pub(super) struct Site {
    pub label: String,
    pub species: Vec<Species>,
    /// For each distribution that only stands in for the code's.
    pub doubts: Vec<String>,
    /// In the frame of the profiles.
    pub point: [f64; 3],
    /// What was searched round it.
    pub region: Region,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    Quick,
    /// A population that is not found is sought on a fine lattice, and then noted.
    Thorough,
}

/// The populations that the box meets, each with the part that it meets.
struct Sampler<'a> {
    scene: &'a Scene,
    met: Vec<(&'a Population, Met)>,
    scratch: Vec<f64>,
    /// For each population: whether it was at the last point.
    is_present: Vec<bool>,
    /// For each population: whether its density was a number anywhere.
    is_defined: Vec<bool>,
}

/// What is looked for at a point, over the species that respond to the fields.
#[derive(Clone, Copy, Default)]
struct Heights {
    /// Σ q²n/m.
    density: f64,
    /// Σ q²nv²/m.
    drive: f64,
    /// The greatest |γv|².
    momentum: f64,
}

/// The best points of a lattice.
struct Starts {
    /// Of the total density, within each population.
    densest: Vec<Option<Peak>>,
    driving: Option<Peak>,
    fastest: Option<Peak>,
}

/// The sites, the one that matters most first. `regions` are the parts of `populations` to search.
pub(super) fn sites(
    scene: &Scene,
    populations: &[Population],
    regions: &[Option<Met>],
    effort: Effort,
    ledger: &mut Ledger,
) -> Result<Vec<Site>> {
    let met = populations.iter().zip(regions);
    let met: Vec<_> = met
        .filter_map(|(population, region)| Some((population, (*region)?)))
        .collect();
    let profiles = met
        .iter()
        .flat_map(|&(one, _)| std::iter::once(&one.density).chain(&one.u));
    let search = Search::new(
        scene,
        profiles.collect(),
        met.iter().map(|(_, met)| met.searched).collect(),
    );
    let mut sampler = Sampler {
        scene,
        scratch: Vec::new(),
        is_present: vec![false; met.len()],
        is_defined: vec![false; met.len()],
        met,
    };
    let starts = sampler.starts(&search, effort);
    for (index, (population, _)) in sampler.met.iter().enumerate() {
        let key = &population.density_key;
        if !sampler.is_defined[index] {
            return Err(key.fault("is not a finite number anywhere in the box"));
        }
        if effort == Effort::Thorough && starts.densest[index].is_none() && !population.rigid {
            ledger.note(format!(
                "{} is zero wherever it was sampled, so {} is left out.",
                key.name, population.name
            ));
        }
    }

    let (mut sites, first_point) = sampler.apart(&search, &starts.densest, ledger)?;
    for (start, name) in [
        (starts.fastest, "the fastest point"),
        (starts.driving, "the densest drift"),
    ] {
        let Some(start) = start else { continue };
        let site = sampler.site(&search, start.point, name)?;
        if !sites.iter().any(|other| other.covers(&site)) {
            sites.push(site);
        }
    }
    sites.sort_by(Site::precedence);

    // A channel is densest at its edge, but the physics happens on its axis.
    let across = (0..3).filter(|&d| d != scene.longitudinal && scene.along(d).is_some());
    let is_channel = across
        .into_iter()
        .any(|d| sampler.met.iter().any(|(one, _)| one.density.depends_on(d)));
    if let Some(densest) = first_point.filter(|_| is_channel) {
        let mut point = scene.centre();
        point[scene.longitudinal] = densest[scene.longitudinal];
        let axis = sampler.site(&search, point, "the axis")?;
        let is_new = sites
            .iter()
            .all(|other| !(axis.covers(other) && other.covers(&axis)));
        if is_new && axis.electron_density() > FILLED_AXIS * sites[0].electron_density() {
            sites.push(axis);
        }
    }
    if let [only] = &mut sites[..]
        && sampler
            .met
            .iter()
            .all(|(one, _)| one.density.constant().is_some())
    {
        only.label.clear();
    }
    for doubt in sites.iter().flat_map(|site| &site.doubts) {
        ledger.doubt(doubt);
    }
    Ok(sites)
}

impl Sampler<'_> {
    /// The density of one population in its own frame, within the part of it that the box meets.
    fn density(&mut self, index: usize, point: [f64; 3]) -> Option<f64> {
        let (population, Met { whole: region, .. }) = &self.met[index];
        let is_inside = (0..3).all(|d| (region[d][0]..=region[d][1]).contains(&point[d]));
        is_inside.then(|| density_at(self.scene, population, point, &mut self.scratch))
    }

    fn heights(&mut self, point: [f64; 3]) -> Heights {
        let (boost, along, mut heights) = (
            self.scene.boost,
            self.scene.longitudinal,
            Heights::default(),
        );
        for index in 0..self.met.len() {
            let (population, density) = (
                self.met[index].0,
                self.density(index, point).unwrap_or(f64::NAN),
            );
            self.is_defined[index] |= !density.is_nan();
            self.is_present[index] = density > 0.0 && !population.rigid;
            if self.is_present[index] {
                let lab = population.momentum_at(point, &mut self.scratch);
                // A momentum that is not a number is reported when its site is built.
                let compression =
                    Some(boost.compression(lab, along)).filter(|factor| factor.is_finite());
                let weight = compression.unwrap_or(1.0) * density * population.charge.powi(2)
                    / population.mass;
                let squared: f64 = boost.momentum(lab, along).iter().map(|u| u * u).sum();
                heights.density += weight;
                heights.drive += weight * squared / (1.0 + squared);
                heights.momentum = heights.momentum.max(squared);
            }
        }
        heights
    }

    fn starts(&mut self, search: &Search, effort: Effort) -> Starts {
        let mut starts = Starts {
            densest: vec![None; self.met.len()],
            driving: None,
            fastest: None,
        };
        let fine = (effort == Effort::Thorough).then_some(Lattice::Fine);
        for lattice in [Lattice::Coarse].into_iter().chain(fine) {
            let mut regions: Vec<Region> = Vec::new();
            for (
                (
                    population,
                    Met {
                        searched: region, ..
                    },
                ),
                found,
            ) in self.met.iter().zip(&starts.densest)
            {
                let is_missed =
                    found.is_none() && !population.rigid && population.density.constant().is_none();
                if (lattice == Lattice::Coarse || is_missed) && !regions.contains(region) {
                    regions.push(*region);
                }
            }
            for region in &regions {
                search.visit(
                    region,
                    lattice,
                    lattice.budget() / regions.len() as f64,
                    |point| {
                        let heights = self.heights(point);
                        for (best, _) in (starts.densest.iter_mut().zip(&self.is_present))
                            .filter(|(_, is_present)| **is_present)
                        {
                            improve(best, heights.density, point);
                        }
                        improve(&mut starts.driving, heights.drive, point);
                        improve(&mut starts.fastest, heights.momentum, point);
                    },
                );
            }
        }
        starts
    }

    /// The densest point of each plasma that lies apart from the others, and where the first is.
    fn apart(
        &mut self,
        search: &Search,
        starts: &[Option<Peak>],
        ledger: &mut Ledger,
    ) -> Result<(Vec<Site>, Option<[f64; 3]>)> {
        let mut found: Vec<(Site, [f64; 3])> = Vec::new();
        for (index, start) in starts.iter().enumerate() {
            let Some(start) = start.filter(|_| !starts[..index].contains(start)) else {
                continue;
            };
            let region = self.met[index].1.searched;
            let peak = search.climb(&region, start, |point| {
                self.heights(point).density * f64::from(self.is_present[index])
            });
            let site = self.site(search, peak.point, "the densest point")?;
            if !found.iter().any(|(other, _)| other.covers(&site)) {
                found.retain(|(other, _)| !site.covers(other));
                found.push((site, peak.point));
            }
        }
        found.sort_by(|(a, _), (b, _)| a.precedence(b));
        if found.len() > MAX_APART {
            ledger.note(format!(
                "Of {} separate plasmas, the {MAX_APART} densest and fastest are examined.",
                found.len()
            ));
            found.truncate(MAX_APART);
        }
        if found.len() > 1 {
            ledger.note(
                "The plasmas that start apart are examined one by one. Their meeting is left out.",
            );
            for (site, _) in &mut found {
                let names = joined(site.species.iter().map(|species| &species.name), " and ");
                site.label = format!("{} of {names}", site.label);
            }
        }
        let first = found.first().map(|&(_, point)| point);
        Ok((found.into_iter().map(|(site, _)| site).collect(), first))
    }

    fn site(&mut self, search: &Search, point: [f64; 3], name: &str) -> Result<Site> {
        let (boost, along, mut species) = (self.scene.boost, self.scene.longitudinal, Vec::new());
        let mut doubts = Vec::new();
        for index in 0..self.met.len() {
            let Some(density) = self.density(index, point).filter(|&n| n > 0.0) else {
                continue;
            };
            let population = self.met[index].0;
            let lab = population.momentum_at(point, &mut self.scratch);
            let widths: [f64; 3] =
                from_fn(|d| population.widths[d].at(point, &mut self.scratch).abs());
            let keys = population.drift_keys.iter().chain(&population.width_keys);
            if let Some((value, key)) = (lab.iter().chain(&widths).zip(keys))
                .find(|(value, _)| value.is_nan() || value.abs() > MAX_MOMENTUM)
            {
                return Err(key.fault(format!("gives a γv/c or a spread of it of {value:.3e}, and the limit is {MAX_MOMENTUM:e}; check its units")));
            }
            let compression = boost.compression(lab, along);
            let drawn = population.thermal.seen(widths, lab, boost, along);
            doubts.extend(drawn.doubt(&population.name).filter(|_| !population.rigid));
            species.push(Species {
                name: population.name.clone(),
                u: boost.momentum(lab, along),
                density: density * compression,
                charge: population.charge,
                mass: population.mass,
                per_cell: population.per_cell,
                distribution: drawn.distribution,
                rigid: population.rigid,
            });
        }
        Ok(Site {
            label: label(self.scene, search, point, name),
            species,
            doubts,
            point,
            region: hull(self.met.iter().map(|(_, met)| met.searched)),
        })
    }
}

/// The name and the coordinates that matter. Empty if none does.
fn label(scene: &Scene, search: &Search, point: [f64; 3], name: &str) -> String {
    let varying = scene
        .axes
        .iter()
        .filter(|axis| search.varies(axis.direction));
    let coordinates = varying.map(|axis| match (point[axis.direction], scene.measure) {
        (x, _) if x.abs() < AT_ZERO * axis.cell => format!("{} = 0", axis.name),
        (x, Measure::Si { .. }) => format!("{} = {x:.3e} m", axis.name),
        (x, Measure::Normalized) => format!("{} = {}", axis.name, significant(x, 4)),
    });
    let frame = if scene.boost.gamma > 1.0 {
        " in the lab"
    } else {
        ""
    };
    match joined(coordinates, ", ") {
        none if none.is_empty() => none,
        coordinates => format!("{name} ({coordinates}{frame})"),
    }
}

impl Site {
    /// The density of electrons that has the site's plasma frequency.
    pub fn electron_density(&self) -> f64 {
        self.species
            .iter()
            .map(Species::plasma_frequency_squared)
            .fold(0.0, |sum, own| sum + own)
    }

    /// The one that drives the instability more comes first, and of two at rest the denser.
    fn precedence(&self, other: &Self) -> std::cmp::Ordering {
        let drive = |site: &Self| site.species.iter().map(Species::drive).sum::<f64>();
        let by_density = other.electron_density().total_cmp(&self.electron_density());
        drive(other).total_cmp(&drive(self)).then(by_density)
    }

    /// Whether it has all the mobile species of `other`, at least as dense and drifting alike.
    fn covers(&self, other: &Self) -> bool {
        let is_alike = |ours: f64, theirs: f64| {
            (ours - theirs).abs() <= Population::SAME_DRIFT * theirs.abs().max(1.0)
        };
        let least = TRACE * other.electron_density();
        let mut mobile = other
            .species
            .iter()
            .filter(|species| species.plasma_frequency_squared() > least);
        mobile.all(|theirs| {
            self.species.iter().any(|ours| {
                ours.name == theirs.name
                    && (0..3).all(|axis| is_alike(ours.u[axis], theirs.u[axis]))
                    && ours.density >= theirs.density * (1.0 - TRACE)
            })
        })
    }
}
