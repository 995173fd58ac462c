//! A set-up's dispersion relation in the model that the user chose.

use crate::beams::Beams;
use crate::exact::Exact;
use crate::kinetic::Wanted;
use crate::lanes::InstructionSet;
use crate::models::{Asymptotic, Form, Paper};
use crate::search::{Glance, Search};
use crate::warm::Warm;
use crate::{Approximation, Band, Dispersion, Lines, Other, Peak, Peaks, Root};
use ncikit_setup::{Setup, Wavenumber};
use rayon::prelude::*;
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// The cost of a wavenumber grows as the square of the number of beam modes.
const MAX_ALIASES: usize = 64;
/// The most different drifts in one plasma, in the cold models.
pub const MAX_DRIFTS: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    /// What a PIC code does, with no approximation but the cut in ν₁.
    #[default]
    Exact,
    /// The same for a plasma without its heat and its background field, whose drifts lie along axis 0.
    Cold,
    /// The tensor ε of Xu et al. 2013, by default with the paper's cut sums.
    Paper,
    /// The paper's cubic, which holds near a resonance.
    Cubic,
    /// The paper's closed form, which holds on a resonance.
    Closed,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub model: Model,
    /// Keep |ν₁| up to this. By default, as many as the result needs.
    pub aliases: Option<usize>,
    /// Keep |μ| up to this, in the paper's model. The exact one sums them all.
    pub time_aliases: Option<usize>,
    /// Keep |ν⊥| up to this, in the paper's model. The exact one sums them all.
    pub transverse_aliases: Option<usize>,
    pub instruction_set: InstructionSet,
}

impl Options {
    /// As `time_aliases` or `transverse_aliases`: the whole sum, in closed form.
    pub const ALL: usize = usize::MAX;
}

/// A setting that the chosen model cannot represent.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key} {reason}")]
pub struct Unsupported {
    /// The native key, or the option.
    pub key: String,
    /// Completes a sentence that starts with the key.
    pub reason: String,
}

impl Unsupported {
    pub(crate) fn new(key: &str, reason: impl ToString) -> Self {
        Self {
            key: key.into(),
            reason: reason.to_string(),
        }
    }
}

enum Solver {
    /// With the scout of its search, if it needs one.
    Exact(Box<Exact>, Option<Box<Exact>>),
    Paper(Box<Paper>),
    Asymptotic(Box<Asymptotic>),
    Warm(Box<Warm>),
}

/// The dispersion relation of a valid set-up.
pub struct Relation {
    setup: Setup,
    aliases: usize,
    solver: Solver,
    peaks: OnceLock<Peaks>,
    box_peaks: OnceLock<Peaks>,
}

impl Relation {
    pub fn new(setup: &Setup, options: Options) -> Result<Self, Unsupported> {
        if options.aliases.is_some_and(|aliases| aliases > MAX_ALIASES) {
            return Err(Unsupported::new(
                "aliases",
                format_args!("must be {MAX_ALIASES} at most"),
            ));
        }
        let cuts = [
            ("time_aliases", options.time_aliases),
            ("transverse_aliases", options.transverse_aliases),
        ];
        let cut = cuts.iter().find(|cut| cut.1.is_some());
        if let Some((key, _)) = cut.filter(|_| matches!(options.model, Model::Exact | Model::Cold))
        {
            return Err(Unsupported::new(
                key,
                "does not apply to the exact model, which sums them all",
            ));
        }
        if options.model == Model::Exact
            && let Some(warm) = Warm::new(setup, options)?
        {
            return Ok(Self::of(
                setup.clone(),
                warm.cold.aliases,
                Solver::Warm(Box::new(warm)),
            ));
        }
        let setup = setup.in_grid();
        check_cold(&setup)?;
        let asymptotic = |form| {
            let asymptotic = Asymptotic::new(&setup, form, options)?;
            Ok((asymptotic.aliases, Solver::Asymptotic(Box::new(asymptotic))))
        };
        let (aliases, solver) = match options.model {
            Model::Exact | Model::Cold => return Ok(Self::of_cold(setup, options)),
            Model::Paper => {
                let paper = Paper::new(&setup, options)?;
                (paper.aliases, Solver::Paper(Box::new(paper)))
            }
            Model::Cubic => asymptotic(Form::Cubic)?,
            Model::Closed => asymptotic(Form::Closed)?,
        };
        Ok(Self::of(setup, aliases, solver))
    }

    /// The exact relation of a cold set-up that moves in its grid only.
    pub(crate) fn of_cold(setup: Setup, options: Options) -> Self {
        let aliases = options
            .aliases
            .unwrap_or_else(|| Beams::aliases_needed(&setup));
        let beams = Beams::new(&setup, aliases);
        Self::of_beams(setup, aliases, beams, options.instruction_set)
    }

    fn of_beams(setup: Setup, aliases: usize, beams: Beams, lanes: InstructionSet) -> Self {
        let exact = |beams| Box::new(Exact::of_beams(&setup, beams, lanes));
        let scout = beams.for_scout().map(exact);
        let solver = Solver::Exact(exact(beams), scout);
        Self::of(setup, aliases, solver)
    }

    fn of(setup: Setup, aliases: usize, solver: Solver) -> Self {
        Self {
            setup,
            aliases,
            solver,
            peaks: OnceLock::new(),
            box_peaks: OnceLock::new(),
        }
    }

    fn warm(&self) -> Option<&Warm> {
        match &self.solver {
            Solver::Warm(warm) => Some(warm),
            _ => None,
        }
    }

    /// The relation of the same plasma, cold and without its background field.
    pub fn cold(&self) -> &Self {
        self.warm().map_or(self, |warm| &warm.cold)
    }

    /// [`Relation::cold`], if it is another relation and lacks nothing else.
    pub fn cold_twin(&self) -> Option<&Self> {
        let warm = self.warm().filter(|warm| warm.has_every_drift)?;
        Some(&warm.cold)
    }

    /// `k`, and those of its mirror images that may grow at another rate.
    pub fn images(&self, k: Wavenumber) -> Vec<Wavenumber> {
        self.warm()
            .map_or_else(|| vec![k], |warm| warm.kinetic.symmetry.images(k))
    }

    /// Whether heat, a background field or a drift off the axis changes the peaks.
    pub fn is_kinetic(&self) -> bool {
        self.warm()
            .is_some_and(|warm| !warm.holds(&warm.cold.peaks()))
    }

    /// For each axis, whether the sign of that component of k makes no difference. Reversing them all
    /// never does, so axis 0 counts as even if the others are.
    pub fn is_even(&self) -> [bool; 3] {
        self.warm().map_or([true; 3], |warm| {
            warm.kinetic.symmetry.is_even(self.setup.dims())
        })
    }

    /// Each species, by its index, that has no steady state in the background field, and what stands in for it.
    pub fn approximations(&self) -> Vec<(usize, Approximation)> {
        self.warm().map_or(Vec::new(), Warm::approximations)
    }

    /// The largest |ν₁| that is kept.
    pub fn aliases(&self) -> usize {
        self.aliases
    }

    /// The wavenumbers so far at which no search could account for every root. A result that
    /// rests on them may be too low, and should say so.
    pub fn unresolved(&self) -> u64 {
        match &self.solver {
            Solver::Exact(exact, _) => exact.failures(),
            Solver::Paper(paper) => paper.failures(),
            Solver::Asymptotic(_) => 0,
            Solver::Warm(warm) => warm.kinetic.failures() + warm.cold.unresolved(),
        }
    }

    /// The least growth per step that can be told from none.
    pub fn resolution(&self) -> f64 {
        self.warm().map_or_else(
            || self.dispersion().resolution(),
            |warm| warm.kinetic.resolution,
        )
    }

    /// Of the cold plasma.
    fn dispersion(&self) -> &dyn Dispersion {
        match &self.solver {
            Solver::Exact(exact, _) => exact.as_ref(),
            Solver::Paper(paper) => paper.as_ref(),
            Solver::Asymptotic(asymptotic) => asymptotic.as_ref(),
            Solver::Warm(warm) => warm.cold.dispersion(),
        }
    }

    /// The fastest-growing root of any kind, or [`Root::STABLE`].
    pub fn growth(&self, k: Wavenumber) -> Root {
        if let Some(warm) = self.warm() {
            return Root::fastest_above(0.0, warm.roots(k, Wanted::Fastest));
        }
        let mut root = [Root::STABLE];
        self.growth_many(&[k], &mut root);
        root[0]
    }

    /// [`Relation::growth`] at each wavenumber, on every thread. Neighbours are solved together,
    /// so it is fastest where they lie close. In a warm or magnetised plasma, growth that is faint beside
    /// the peak counts as none.
    pub fn growth_many(&self, k: &[Wavenumber], out: &mut [Root]) {
        const CHUNK: usize = 128;
        assert_eq!(k.len(), out.len(), "one root per wavenumber");
        if let Some(warm) = self.warm() {
            return warm.growth_many(&self.peaks(), k, out);
        }
        k.par_chunks(CHUNK)
            .zip(out.par_chunks_mut(CHUNK))
            .for_each(|(k, out)| {
                let folded: Vec<_> = k.iter().map(|&k| self.fold(k)).collect();
                self.dispersion().fastest(&folded, out);
                for (root, &k) in out.iter_mut().zip(k) {
                    *root = unfold(*root, k);
                }
            });
    }

    /// Every root at one wavenumber, in no order. Of a warm or magnetised plasma, those that grow.
    pub fn roots(&self, k: Wavenumber) -> Vec<Root> {
        if let Some(warm) = self.warm() {
            return warm.roots(k, Wanted::All);
        }
        self.dispersion()
            .roots(self.fold(k))
            .into_iter()
            .map(|root| unfold(root, k))
            .collect()
    }

    /// What drives a root whose k₁ is from 0 to ½. `None` for the NCI, and for a root that does not grow.
    pub fn cause(&self, k: Wavenumber, root: Root) -> Option<Other> {
        match self.warm() {
            Some(warm) => warm.cause(k, root),
            None => self.search().cause(k.map(f64::abs), root),
        }
    }

    /// The strongest modes over continuous k.
    pub fn peaks(&self) -> Peaks {
        remembered(&self.peaks, || match &self.solver {
            Solver::Asymptotic(asymptotic) => asymptotic.peaks(),
            Solver::Warm(warm) => warm.peaks(),
            Solver::Exact(..) | Solver::Paper(_) => self.search().peaks(),
        })
    }

    /// The strongest of the modes that the set-up's periodic box holds.
    pub fn box_peaks(&self) -> Peaks {
        remembered(&self.box_peaks, || match &self.solver {
            Solver::Asymptotic(asymptotic) => asymptotic.box_peaks(),
            Solver::Warm(warm) => warm.box_peaks(|| self.peaks()),
            Solver::Exact(..) | Solver::Paper(_) => self.search().box_peaks(|| self.peaks()),
        })
    }

    /// [`Relation::peaks`], with a climb from each of these `modes` that is faster than they are.
    pub fn peaks_above(&self, modes: &Peaks) -> Peaks {
        let peaks = self.peaks();
        let is_missed = modes
            .all()
            .any(|(cause, mode)| mode.root.growth_per_step > peaks.growth(cause));
        match &self.solver {
            Solver::Warm(warm) if is_missed && self.is_kinetic() => warm.raised(&peaks, modes),
            Solver::Asymptotic(_) => peaks,
            _ if is_missed => self.cold().search().raised(&peaks, modes),
            _ => peaks,
        }
    }

    /// A quick lower bound on [`Relation::peaks`] or [`Relation::box_peaks`].
    pub fn glance(&self, glance: Glance) -> Peaks {
        match self.warm() {
            Some(warm) => warm.glance(glance),
            None => self.search().glance(glance),
        }
    }

    /// The NCI's bands, on lines of fixed k⊥. `peaks` are this relation's, over continuous k.
    pub fn bands(&self, peaks: &Peaks, lines: Lines) -> Vec<Band> {
        let warm = (self.warm()).filter(|warm| !warm.holds(peaks));
        let search = self.cold().search();
        let bands = match warm {
            Some(warm) => warm.bands(peaks, lines),
            None => self.cold().search().bands(peaks, lines),
        };
        if !lines.periodic[0] {
            return bands;
        }
        let own_modes = |band: Band| {
            let modes = search.modes_in(&band);
            let roots = match warm {
                Some(warm) => warm.sketch(&modes, band.root.growth_per_step),
                None => search.nci_at(&modes),
            };
            // A band that goes on past these has so many modes that they act as a continuum.
            let is_level = |root: &Root| root.growth_per_step > 0.5 * band.root.growth_per_step;
            if modes.len() > 4 && roots.iter().all(is_level) {
                return vec![band];
            }
            let growing = (modes.into_iter().zip(roots)).filter(|mode| mode.1 != Root::STABLE);
            growing.map(|(k, root)| band.mode(k, root)).collect()
        };
        bands.into_par_iter().flat_map_iter(own_modes).collect()
    }

    /// A peak alone, as a band of the usual size.
    pub fn band_of_peak(&self, peak: &Peak) -> Band {
        let spread = (self.warm()).map_or(0.0, |warm| warm.doppler_width(peak.k, peak.beam.alias));
        self.cold().search().lone_band(peak, spread)
    }

    /// One mode of a fully periodic box, with its mirror images.
    pub fn band_of_mode(&self, mode: &Peak) -> Band {
        let across = (1..self.setup.dims()).map(|axis| {
            let is_own_image = [0.0, 0.5].contains(&mode.k[axis].abs());
            (2.0 - f64::from(is_own_image)) / self.setup.grid.cells[axis] as f64
        });
        let band = (self.cold().search()).band_of_peak(mode, 0.0, across.product());
        band.mode(mode.k, mode.root)
    }

    /// The cold relation of particles that sit on a lattice, with the main species' `per_cell`.
    /// `None` for the paper's models, and where heat melts the lattice within so many `steps`.
    pub fn on_lattice(&self, steps: f64) -> Option<Self> {
        let cold = self.cold();
        let Solver::Exact(..) = &cold.solver else {
            return None;
        };
        let (mut setup, mut sites) = (cold.setup.clone(), standing_sites(&self.setup, steps));
        match setup.drifts()[..] {
            [drift] if sites[0].is_some() && setup.grid.is_galilean() => {
                setup.grid.velocity = [drift.velocity(), 0.0, 0.0];
            }
            _ => sites[0] = None,
        }
        (sites != [None; 3]).then(|| {
            let beams = Beams::new(&setup, cold.aliases).on_lattice(sites);
            Self::of_beams(setup, cold.aliases, beams, InstructionSet::default())
        })
    }

    pub(crate) fn search(&self) -> Search<'_> {
        match &self.solver {
            Solver::Exact(exact, scout) => {
                Search::exact(&self.setup, self.aliases, exact, scout.as_deref())
            }
            _ => Search::new(&self.setup, self.aliases, self.dispersion()),
        }
    }

    /// The roots of E₃, which in 1D and 2D couples to nothing else. Only the cold exact relation and
    /// the paper's tell them apart, and the others give none.
    pub fn out_of_plane_roots(&self, k: Wavenumber) -> Vec<Root> {
        let roots = match &self.solver {
            _ if self.setup.dims() == 3 => Vec::new(),
            Solver::Exact(exact, _) => exact.out_of_plane_roots(self.fold(k)),
            Solver::Paper(paper) => paper.out_of_plane_roots(self.fold(k)),
            Solver::Asymptotic(_) | Solver::Warm(_) => Vec::new(),
        };
        roots.into_iter().map(|root| unfold(root, k)).collect()
    }

    /// The wavenumber from 0 to ½ on each simulated axis that has the same growth.
    fn fold(&self, k: Wavenumber) -> Wavenumber {
        std::array::from_fn(|axis| {
            if axis < self.setup.dims() {
                fold(k[axis])
            } else {
                0.0
            }
        })
    }
}

/// The main species' particles per cell, on each axis along which their lattice stays in its place on
/// the grid for so many `steps`.
pub fn standing_sites(setup: &Setup, steps: f64) -> [Option<usize>; 3] {
    let Some(main) = setup.main_species() else {
        return [None; 3];
    };
    std::array::from_fn(|axis| {
        let thermal = main.spread()[axis] / main.gamma().powi(if axis == 0 { 3 } else { 1 });
        let speed = (main.velocity()[axis] - setup.grid.velocity[axis]).hypot(thermal);
        // The phase by which that moves the lattice's first harmonic.
        let sites = main.per_cell[axis];
        let phase = TAU * sites as f64 * speed * setup.dt * steps / setup.grid.cell.get(axis)?;
        (phase < 1.0).then_some(sites)
    })
}

/// Not `get_or_init` alone: a thread that waits in the search may be handed this same call.
fn remembered(memory: &OnceLock<Peaks>, search: impl FnOnce() -> Peaks) -> Peaks {
    memory.get().cloned().unwrap_or_else(|| {
        let peaks = search();
        memory.get_or_init(|| peaks).clone()
    })
}

/// Growth is even and periodic in each component of k.
pub(crate) fn fold(k: f64) -> f64 {
    if (0.0..=0.5).contains(&k) {
        k
    } else {
        (k - k.round()).abs()
    }
}

/// Reversing k₁ reverses the real part of ω.
fn unfold(root: Root, k: Wavenumber) -> Root {
    let reversed = !(0.0..=0.5).contains(&k[0]) && k[0] < k[0].round() && root != Root::STABLE;
    if reversed {
        Root {
            frequency_per_step: -root.frequency_per_step,
            ..root
        }
    } else {
        root
    }
}

/// Refuses what the cold models lack.
pub(crate) fn check_cold(setup: &Setup) -> Result<(), Unsupported> {
    if setup.drifts().len() > MAX_DRIFTS {
        return Err(Unsupported::new(
            "species",
            format_args!("have more than {MAX_DRIFTS} different drifts"),
        ));
    }
    if matches!(&setup.solver, ncikit_setup::Solver::Psatd(psatd) if psatd.comoving[1..setup.dims()].iter().any(|&velocity| velocity != 0.0))
    {
        return Err(Unsupported::new(
            "scheme.comoving",
            "points across the drift, which only the exact model has",
        ));
    }
    let grid = setup.grid.velocity;
    let follows = |u: [f64; 3]| {
        (1..3).all(|axis| (u[axis] * grid[0] - u[0] * grid[axis]).abs() <= 1e-6 * u[0].abs())
    };
    let sideways = grid[1..setup.dims().max(1)]
        .iter()
        .any(|&velocity| velocity != 0.0);
    if sideways
        && !setup
            .species
            .iter()
            .any(|species| species.u[0] != 0.0 && follows(species.u))
    {
        return Err(Unsupported::new(
            "scheme.galilean",
            "moves the grid across the drift, which only the exact model has",
        ));
    }
    Ok(())
}
