//! A plasma that is warm, magnetised or oblique: the kinetic relation, or the cold one wherever that
//! gives the same answer.

use crate::beams::frequency_span;
use crate::kinetic::{Approximation, Continuum, Effort, Kinetic, Population, Wanted};
use crate::search::{KineticSearch, crest};
use crate::{
    Band, Glance, Lines, MAX_DRIFTS, Model, Options, Other, Peak, Peaks, Relation, Root,
    Unsupported,
};
use ncikit_setup::{Setup, Wavenumber};
use rayon::prelude::*;
use std::sync::OnceLock;

/// The most species that differ in drift, distribution or gyration.
const MAX_POPULATIONS: usize = 64;
/// Under this speed, over c, an instability that meets no light is the finite-grid one.
pub const SLOW: f64 = 0.5;
/// A plasma whose beam modes lie within this of a cold one's, per step, is cold. The spread that only
/// seeds a run's noise is far less.
const COLD: f64 = 2e-5;
/// Beam modes that move by this share of a root's growth change it by about the square of that.
const SLIGHT: f64 = 0.05;
/// A spread of γv, in the plasma's own frame, that adds 0.2% to its inertia.
const SLIGHT_HEAT: f64 = 0.035;
/// In a map, growth under this share of the peak counts as none, and so does an error.
const FAINT: f64 = 0.01;

pub struct Warm {
    setup: Setup,
    pub kinetic: Kinetic,
    /// Of the same plasma, or of its strongest drifts if they are too many.
    pub cold: Relation,
    /// The cold relation has every species, and the same scheme.
    pub has_every_drift: bool,
    continuum: OnceLock<Continuum>,
}

/// Past its own growth, a spread in frequency of this `width` lowers a resonance's as its square.
fn detuned(growth: f64, width: f64) -> f64 {
    growth / (1.0 + (width / growth).powi(2))
}

impl Warm {
    /// `None` if the cold relation is exact for this set-up.
    pub fn new(setup: &Setup, options: Options) -> Result<Option<Self>, Unsupported> {
        let resolution = Kinetic::resolution(setup);
        let is_simple = crate::relation::check_cold(&setup.in_grid()).is_ok();
        let limit = COLD.min((setup.steps as f64).recip()) * frequency_span(setup);
        if is_simple && Population::surely_within(setup, limit) {
            return Ok(None);
        }
        let populations = Population::all(setup, resolution);
        if populations.len() > MAX_POPULATIONS {
            let reason = format_args!("have more than {MAX_POPULATIONS} different distributions");
            return Err(Unsupported::new("species", reason));
        }
        let mut few = setup.in_grid();
        let has_every_drift = few.drifts().len() <= MAX_DRIFTS;
        if !has_every_drift {
            few.species.sort_by(|a, b| {
                b.plasma_frequency_squared()
                    .total_cmp(&a.plasma_frequency_squared())
            });
            few.species.truncate(MAX_DRIFTS / 2);
        }
        let cold = Relation::of_cold(
            few,
            Options {
                model: Model::Cold,
                ..options
            },
        );
        Ok(Some(Self {
            setup: setup.clone(),
            kinetic: Kinetic::resolved_to(
                resolution,
                setup,
                cold.aliases(),
                populations,
                options.instruction_set,
            ),
            cold,
            has_every_drift: has_every_drift && is_simple,
            continuum: OnceLock::new(),
        }))
    }

    /// Each species, by its index, for which something stands in.
    pub fn approximations(&self) -> Vec<(usize, Approximation)> {
        let populations = self.kinetic.populations.iter();
        populations
            .filter_map(|own| Some((own.index, own.approximation?)))
            .collect()
    }

    /// The most by which heat and field move a beam mode of this alias, per step. It is infinite if
    /// they also change the plasma's inertia.
    fn detuning(&self, k: Wavenumber, alias: i64) -> f64 {
        // The nearest aliases across the drift take part too.
        let k = [
            k[0].abs() + alias.abs() as f64,
            k[1].abs().max(0.5),
            k[2].abs().max(0.5),
        ];
        let wavenumber = self.kinetic.shapes.wavenumber(k, [0; 3]);
        let own = |own: &Population| {
            if own.momenta.heat < SLIGHT_HEAT && self.has_every_drift {
                own.detuning(wavenumber)
            } else {
                f64::INFINITY
            }
        };
        self.kinetic.populations.iter().map(own).fold(0.0, f64::max)
    }

    /// Whether the cold plasma's `peaks` are this one's. What heat or a field alone can drive grows no
    /// faster than they detune.
    pub fn holds(&self, peaks: &Peaks) -> bool {
        let is_slight = |peak: &Peak| {
            self.detuning(peak.k, peak.beam.alias) < SLIGHT * peak.root.growth_per_step
        };
        let is_past_limit =
            |(other, peak): &(Other, Peak)| *other != Other::Physical && is_slight(peak);
        peaks.other.iter().any(is_past_limit)
            || peaks.nci.first().is_some_and(is_slight)
                && peaks.other.iter().all(|(_, peak)| is_slight(peak))
    }

    fn search(&self) -> KineticSearch<'_> {
        let continuum = self
            .continuum
            .get_or_init(|| Continuum::new(&self.setup, &self.kinetic));
        KineticSearch::new(&self.setup, &self.kinetic, self.cold.search(), continuum)
    }

    /// The roots that grow, fastest first.
    pub fn roots(&self, k: Wavenumber, wanted: Wanted) -> Vec<Root> {
        self.at(k, |k| {
            self.search().true_roots(k, 0.0, wanted, Effort::Sure)
        })
    }

    /// Solves within the first zone, and with k₁ ≥ 0. Reversing k reverses the real part of ω.
    fn at(&self, k: Wavenumber, solve: impl Fn(Wavenumber) -> Vec<Root>) -> Vec<Root> {
        let within = |axis: usize| match k[axis] {
            _ if axis >= self.setup.dims() => 0.0,
            k if k.abs() > 0.5 => k - k.round(),
            k => k,
        };
        let sign = if within(0) < 0.0 { -1.0 } else { 1.0 };
        let mut roots = solve(std::array::from_fn(|axis| sign * within(axis)));
        roots
            .iter_mut()
            .for_each(|root| root.frequency_per_step *= sign);
        roots
    }

    /// The fastest root at each wavenumber, if it is not faint beside the `peaks`.
    pub fn growth_many(&self, peaks: &Peaks, k: &[Wavenumber], out: &mut [Root]) {
        let slowest = peaks
            .all()
            .map(|(cause, _)| peaks.growth(cause))
            .reduce(f64::min);
        let floor = FAINT * slowest.unwrap_or(0.0).max(0.1 * peaks.ceiling());
        let detuning = self.detuning([0.5; 3], 1);
        if detuning.is_finite() {
            self.cold.growth_many(k, out);
        }
        let search = self.search();
        k.par_iter().zip(out).for_each(|(&k, out)| {
            let is_cold = detuning.is_finite()
                && if *out == Root::STABLE {
                    detuning < floor
                } else {
                    detuning < SLIGHT * out.growth_per_step
                };
            if !is_cold {
                let roots = self.at(k, |k| {
                    let sketch = self
                        .kinetic
                        .solve(k, floor, Wanted::Fastest, Effort::Survey);
                    // What passes the peak is more likely an error of the sketch than a miss of the search.
                    let effort = match sketch.roots.first() {
                        None => return Vec::new(),
                        Some(root) if root.growth_per_step > peaks.ceiling() => Effort::Sure,
                        Some(_) => Effort::Mapped,
                    };
                    search.true_roots(k, floor, Wanted::Fastest, effort)
                });
                *out = Root::fastest_above(0.0, roots);
            }
        });
    }

    pub fn cause(&self, k: Wavenumber, root: Root) -> Option<Other> {
        self.search().cause(k, root)
    }

    pub fn peaks(&self) -> Peaks {
        let cold = self.cold.peaks();
        if self.holds(&cold) {
            return cold;
        }
        let hints: Vec<_> = cold.all().map(|(_, peak)| peak.k).collect();
        let expected = cold.nci.first().map_or(0.0, |peak| {
            let width = self.doppler_width(peak.k, peak.beam.alias);
            detuned(peak.root.growth_per_step, width)
        });
        self.search().peaks(&hints, expected)
    }

    /// `continuous` gives the peaks over all k.
    pub fn box_peaks(&self, continuous: impl FnOnce() -> Peaks) -> Peaks {
        let cold = self
            .holds(&self.cold.peaks())
            .then(|| self.cold.box_peaks());
        let cold = cold.filter(|cold| self.holds(cold));
        cold.unwrap_or_else(|| self.search().box_peaks(&continuous()))
    }

    /// The fastest root at each wavenumber, from a sketch of the distribution, and no faster than `most`.
    pub fn sketch(&self, k: &[Wavenumber], most: f64) -> Vec<Root> {
        let fastest = |&k: &Wavenumber| {
            let found = (self.kinetic).solve(k, FAINT * most, Wanted::Fastest, Effort::Survey);
            let mut root = Root::fastest_above(0.0, found.roots);
            root.growth_per_step = root.growth_per_step.min(most);
            root
        };
        k.iter().map(fastest).collect()
    }

    /// The cold plasma's strongest bands as heat leaves them, and any of the `peaks` that is on none.
    pub fn bands(&self, peaks: &Peaks, lines: Lines) -> Vec<Band> {
        const FOLLOWED: usize = 32;
        let most = peaks.growth(None);
        if most == 0.0 {
            return Vec::new();
        }
        let search = self.cold.search();
        let cold_peaks = if lines.is_rough {
            self.cold.glance(Glance::ANYWHERE)
        } else {
            self.cold.peaks()
        };
        let mut cold = self.cold.search().bands(&cold_peaks, lines);
        let doppler = |band: &Band| {
            let alias = search.alias_of(band.k, band.root);
            self.doppler_width(band.k, alias)
        };
        let expected = |band: &Band| detuned(band.root.growth_per_step, doppler(band));
        cold.sort_by(|a, b| expected(b).total_cmp(&expected(a)));
        cold.truncate(FOLLOWED);
        let expected_top = cold_peaks.nci.first().map_or(most, |top| {
            detuned(
                top.root.growth_per_step,
                self.doppler_width(top.k, top.beam.alias),
            )
        });
        let scale = most / expected_top;
        let heated = |cold: Band| {
            let widening = (doppler(&cold) / cold.root.growth_per_step).hypot(1.0);
            let mut band = cold;
            let half_width = (cold.half_width? * widening).min(0.25);
            if lines.is_rough {
                band.root.growth_per_step = expected(&cold) * scale;
                band.half_width = Some(half_width);
            } else {
                let top = crest(cold.k, half_width / 4.0, (2, 2), |k| self.sketch(k, most))?;
                (band.k, band.root, band.half_width) = (top.k, top.root, Some(top.half_width));
            }
            band.cold_growth = band.cold_growth.max(band.root.growth_per_step);
            Some(band)
        };
        let mut bands: Vec<Band> = cold.into_par_iter().filter_map(heated).collect();
        let fastest = (bands.iter().map(|band| band.root.growth_per_step)).fold(0.0, f64::max);
        let top = &peaks.nci[0];
        if fastest < 0.7 * most {
            let mut lone = search.lone_band(top, self.doppler_width(top.k, top.beam.alias));
            let mode = search.mode_near(lone.k.map(f64::abs), [0; 3]);
            for axis in (1..3).filter(|&axis| lines.periodic[axis]) {
                lone.k[axis] = mode[axis].copysign(lone.k[axis]);
            }
            if lone.k != top.k {
                let spacing = lone.half_width.unwrap_or(0.0) / 4.0;
                let found = crest(lone.k, spacing, (2, 3), |k| self.sketch(k, most));
                (lone.k, lone.root) = found.map_or((lone.k, Root::STABLE), |own| (own.k, own.root));
                lone.cold_growth = lone.root.growth_per_step;
            }
            bands.extend((lone.root.growth_per_step > fastest).then_some(lone));
        }
        bands
    }

    /// The widest spread of a beam mode's frequency, per step.
    pub fn doppler_width(&self, k: Wavenumber, alias: i64) -> f64 {
        let wavenumber = self.kinetic.shapes.wavenumber(k, [alias, 0, 0]);
        let populations = self.kinetic.populations.iter();
        populations
            .map(|own| own.momenta.doppler_width(wavenumber))
            .fold(0.0, f64::max)
    }

    pub fn raised(&self, peaks: &Peaks, modes: &Peaks) -> Peaks {
        self.search().raised(peaks, modes)
    }

    pub fn glance(&self, glance: Glance) -> Peaks {
        let folded: Vec<_> = glance.hints.iter().map(|k| k.map(f64::abs)).collect();
        let cold = self.cold.glance(Glance {
            hints: &folded,
            ..glance
        });
        if self.holds(&cold) {
            return cold;
        }
        let own = cold.all().map(|(_, peak)| peak.k);
        let hints: Vec<_> = own.chain(glance.hints.iter().copied().take(6)).collect();
        self.search().glance(Glance {
            hints: &hints,
            ..glance
        })
    }
}
