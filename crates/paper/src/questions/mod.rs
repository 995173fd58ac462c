//! The questions of the paper's future work: for each, its data, its figure and its answer.

mod best;
mod cost;
mod light;
mod trade_off;
mod yee_mesh;

use std::time::Instant;

use ncikit_lab::experiment::{Precision, engine_error};
use ncikit_pic::Simulation;
use ncikit_predict::internal::ErrorMethods;
use ncikit_predict::{Error, Result};
use ncikit_setup::Setup;

use super::Answer;
use super::figures::Plate;
use super::folder::Folder;
use super::setups::TABLE1;

pub(super) struct Questions {
    yee_mesh: Vec<yee_mesh::StepScan>,
    cost: Vec<cost::Choice>,
    light: Vec<light::Errors>,
    trade_off: Vec<trade_off::Solver>,
    best: best::Best,
}

impl Questions {
    pub fn measure(folder: &mut Folder, quick: bool) -> Result<Self> {
        Ok(Self {
            yee_mesh: folder.panel("yee_mesh", |progress| yee_mesh::measure(quick, progress))?,
            cost: folder.panel("cost", |progress| cost::measure(quick, progress))?,
            light: folder.panel("light", |_| light::measure())?,
            trade_off: folder.panel("trade_off", |_| trade_off::measure())?,
            best: folder.panel("best", |progress| best::measure(quick, progress))?,
        })
    }

    pub fn answers(&self) -> Vec<(Answer, Plate)> {
        let answered = [
            (
                yee_mesh::QUESTION,
                yee_mesh::answer(&self.yee_mesh),
                yee_mesh::plate(&self.yee_mesh),
            ),
            (
                cost::QUESTION,
                cost::answer(&self.cost),
                cost::plate(&self.cost),
            ),
            (
                light::QUESTION,
                light::answer(&self.light),
                light::plate(&self.light),
            ),
            (
                trade_off::QUESTION,
                trade_off::answer(&self.trade_off),
                trade_off::plate(&self.trade_off),
            ),
            (
                best::QUESTION,
                best::answer(&self.best),
                best::plate(&self.best),
            ),
        ];
        let with_plate = |(question, answer, plate): (&str, String, Plate)| {
            let (question, figure) = (question.into(), plate.name.into());
            (
                Answer {
                    question,
                    answer,
                    figure,
                },
                plate,
            )
        };
        answered.map(with_plate).into()
    }
}

/// The engine's time for a unit of simulated time, over Table 1's: on one thread, in a box of
/// 32 × 32 cells with 4 × 4 particles in each.
///
/// The two take their steps in turn, and each one's quickest counts, so that other work on the
/// machine matters little.
fn relative_cost(setup: &Setup) -> Result<f64> {
    const STEPS: usize = 24;
    let load = |setup: &Setup| {
        let mut setup = setup.clone();
        setup.grid.cells = vec![32, 32];
        setup.species[0].per_cell = [4, 4, 1];
        Simulation::new(&setup, Precision::F64.engine_options())
            .map_err(|error| engine_error(error, &setup))
    };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    one_thread.map_err(Error::invalid)?.install(|| {
        let mut runs = [load(setup)?, load(&TABLE1.setup("")?)?];
        let mut quickest = [f64::INFINITY; 2];
        for _ in 0..STEPS {
            for (run, quickest) in runs.iter_mut().zip(&mut quickest) {
                let start = Instant::now();
                run.step().map_err(|error| engine_error(error, setup))?;
                *quickest = quickest.min(start.elapsed().as_secs_f64() / run.setup().dt);
            }
        }
        Ok(quickest[0] / quickest[1])
    })
}
