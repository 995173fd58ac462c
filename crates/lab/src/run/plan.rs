//! What a run is to do: all that it needs of its deck and its options.

use std::num::NonZeroU64;

use ncikit_pic::{Simulation, memory_for_current};
use ncikit_predict::internal::{DeckMethods, ErrorMethods, cluster, memory};
use ncikit_predict::{Deck, Error, Result};
use ncikit_setup::Setup;

use super::{Options, Precision, Sample, SpeciesSample, SpectraRecorder, noise, notes};
use crate::experiment::{check_cells, engine_error, keep_axes_whole, require_memory};

#[derive(Clone, Debug)]
pub(super) struct Plan {
    /// The deck's name and overrides.
    pub deck: String,
    pub setup: Setup,
    /// The name of the deck's units, and the set-up's units of length and time in them.
    pub units: (String, f64, f64),
    pub precision: Precision,
    pub history_every: NonZeroU64,
    pub dump_every: Option<NonZeroU64>,
    pub checkpoint_every: Option<NonZeroU64>,
    pub fields_only: bool,
    pub dump_current: bool,
    pub notes: Vec<String>,
}

impl Plan {
    pub fn new(deck: &Deck, options: &Options) -> Result<Self> {
        let problem = deck.problem()?;
        for (is_asked, what) in [
            (
                options.dump_every.is_some(),
                "--dump-every needs a folder for the dumps",
            ),
            (
                options.dump_current,
                "--dump-current needs a folder for the dumps",
            ),
            (
                options.checkpoint_every.is_some(),
                "--checkpoint-every needs a folder for the checkpoints",
            ),
        ] {
            if is_asked && options.folder.is_none() {
                return Err(Error::invalid(format_args!("{what}: add -o DIR")));
            }
        }
        if !(0.0..=1e3).contains(&options.noise) {
            return Err(Error::invalid(
                "--noise must be a spread of γv from 0 to 1000",
            ));
        }
        let mut setup = problem.setup().clone();
        setup.steps = options.steps.unwrap_or(setup.steps);
        if let Some(cells) = &options.cells {
            check_cells(cells, &setup)?;
            keep_axes_whole(&mut setup);
            setup.grid.cells.clone_from(cells);
        }
        for species in &mut setup.species {
            noise::raise(species, options.noise);
        }
        // A sample takes a pass over the particles, so samples stay many steps apart.
        let apart = match options.folder {
            Some(_) => (setup.steps.div_ceil(200)).max(setup.steps.div_ceil(20).min(10)),
            None => setup.steps.div_ceil(10).max(100),
        };
        let units = problem.units;
        Ok(Self {
            deck: deck.title(),
            units: (units.name().into(), units.length(), units.time()),
            precision: options.precision,
            history_every: (options.history_every.or(NonZeroU64::new(apart)))
                .unwrap_or(NonZeroU64::MIN),
            dump_every: options.dump_every,
            checkpoint_every: options.checkpoint_every,
            fields_only: options.fields_only,
            dump_current: options.dump_current,
            notes: notes::before(&problem, &setup, options),
            setup,
        })
    }

    /// Refuses a run that the engine cannot do, or that does not fit in memory.
    pub fn require_possible(&self, with_spectra: bool) -> Result<()> {
        let (setup, every) = (&self.setup, self.history_every);
        let samples = (setup.steps / every) as f64 + 2.0;
        let each = size_of::<Sample>() + setup.species.len() * size_of::<SpeciesSample>();
        let history = 2.0 * samples * each as f64;
        memory::require(history, &format!("a history with --history-every {every}"))?;
        let spectra = f64::from(with_spectra) * SpectraRecorder::bytes(setup);
        let (options, ranks) = (self.precision.engine_options(), cluster::team().count());
        let current = (self.dump_current).then(|| memory_for_current(setup, &options, ranks));
        let current = current.transpose().map_err(|e| engine_error(e, setup))?;
        require_memory(
            setup,
            self.precision,
            history + spectra + current.unwrap_or(0.0),
        )?;
        Simulation::check(setup).map_err(|error| engine_error(error, setup))
    }
}
