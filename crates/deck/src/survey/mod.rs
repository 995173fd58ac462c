//! The one survey, which turns the [`Scene`] of any code into a [`Problem`].
//!
//! `bunches` parts the beams from the plasma, and `body` measures them.
//! `passage` follows the box through each population.
//! `sites` picks the few uniform plasmas that stand for what the box meets, among the peaks that
//! `search` finds. `shapes` samples the density round each, and `places` makes a set-up of it, on each level.

mod axes;
mod body;
mod bunches;
mod passage;
mod places;
mod search;
mod shapes;
mod sites;

use ncikit_setup::Invalid;

pub use axes::{GRID_ACROSS, drift_first, grid_moves_across};
use passage::{Met, Passage};
use places::Frame;
pub use search::{Cells, Row, centre, peak};
use sites::{Effort, Site, sites};

use crate::{
    Anchor, Code, Crossing, Description, Error, Filling, Ledger, Population, Problem, Pulse,
    Result, Scene, steps_to_reach,
};

/// Under this share of the full crossing's density, a run has not met its plasma.
const UNMET: f64 = 1e-12;
/// A plasma slower than this is no relativistic flow, which a run is meant to see through the box.
const PASSING_GAMMA: f64 = 1.1;
/// Velocities that differ by less than this, over c, keep pace.
const SAME_PACE: f64 = 0.1;

/// What the box meets.
#[derive(Default)]
struct Encounter {
    in_run: Vec<Site>,
    /// The steps in which the window passes all of the plasma, if it follows any.
    crossing_steps: Option<u64>,
    /// What it meets in those steps.
    in_crossing: Vec<Site>,
}

/// Makes the error for a set-up's complaint, given the name of the species at fault.
pub type Blame<'a> = &'a dyn Fn(&Invalid, &Scene, Option<&str>) -> Error;

/// Finds the plasmas that the run meets, and those of a full crossing if it stops short of that.
pub fn survey(description: Description, blame: Blame) -> Result<Problem> {
    let Description {
        code,
        mut scene,
        mut ledger,
    } = description;
    let (mut populations, mut bunches) = (Vec::new(), std::mem::take(&mut scene.bunches));
    let met = match std::mem::replace(&mut scene.filling, Filling::Uniform(Vec::new())) {
        Filling::Uniform(species) => Encounter {
            in_run: vec![Site {
                species,
                ..Site::default()
            }],
            ..Encounter::default()
        },
        Filling::Populations(all) => {
            populations = bunches::part(&scene, all, &mut bunches, &mut ledger);
            drop_frozen(&scene, &mut populations, &mut ledger);
            encounter(code, &scene, &populations, &mut ledger)?
        }
    };
    let frame = Frame::new(
        &scene,
        &populations,
        &met.in_run[0],
        ledger.unmodelled.is_empty().then_some(blame),
    );
    let arrivals = populations.iter().map(Population::arrival);
    (ledger.arrivals).extend(arrivals.map(|arrival| arrival.in_units_of(frame.units.time())));

    let length = scene
        .steps
        .or(met.crossing_steps)
        .unwrap_or(Problem::STAND_IN_STEPS);
    let mut problem = Problem {
        code,
        units: frame.units,
        axes: frame.axes(),
        dt: scene.dt,
        step_follows_limit: scene.step_follows_limit,
        steps: scene.steps,
        places: frame.places(&met.in_run, length)?,
        crossing: None,
        window: frame.window(),
        laser_wavelength: scene
            .laser_wavelength
            .map(|length| length / frame.units.length()),
        pulse: scene.pulse.map(|pulse| Pulse {
            length: pulse.length / frame.units.length(),
            ..pulse
        }),
        loading: scene.loading,
        floats: scene.floats,
        unread_bunches: Vec::new(),
        slow_bunches: Vec::new(),
        boost: scene.boost,
        bunches: bunches::carried(&scene, bunches, &mut ledger)
            .into_iter()
            .map(|bunch| frame.bunch(bunch))
            .collect(),
        arrivals: std::mem::take(&mut ledger.arrivals),
        settings: std::mem::take(&mut ledger.settings),
        notes: Vec::new(),
        doubts: Vec::new(),
        unmodelled: Vec::new(),
        refusals: Vec::new(),
    };
    if let Some(steps) = full_crossing(&scene, &met, &problem) {
        let sites = if met.crossing_steps.is_some() {
            &met.in_crossing
        } else {
            &met.in_run
        };
        problem.crossing = Some(Crossing {
            steps,
            places: frame.places(sites, steps)?,
        });
    }
    note_assumptions(&problem, &mut ledger);
    ledger.enter_in(&mut problem);
    Ok(problem)
}

/// Leaves out what the run never sets free.
fn drop_frozen(scene: &Scene, populations: &mut Vec<Population>, ledger: &mut Ledger) {
    for frozen in populations.extract_if(.., |one| one.start > 0.0 && one.start >= scene.duration())
    {
        let note = format!(
            "{} does not respond to the fields until after the run's end, and is left out. A longer run would count it.",
            frozen.name
        );
        if !frozen.rigid && frozen.u.iter().any(|u| u.constant() != Some(0.0)) {
            ledger.doubt(note);
        } else {
            ledger.note(note);
        }
    }
}

fn encounter(
    code: &Code,
    scene: &Scene,
    populations: &[Population],
    ledger: &mut Ledger,
) -> Result<Encounter> {
    let passages: Vec<Passage> = populations
        .iter()
        .map(|one| Passage::new(scene, one))
        .collect();
    let crossing_time = passages
        .iter()
        .filter_map(Passage::crossing_time)
        .reduce(f64::max);
    let run_time = match scene.steps {
        Some(_) => scene.duration(),
        None => crossing_time.unwrap_or(f64::INFINITY),
    };
    for (population, _) in
        (populations.iter().zip(&passages)).filter(|(_, passage)| passage.is_unbounded())
    {
        let key = &population.density_key;
        if scene.steps.is_none() {
            let error = key
                .fault("grows without end along the window's path, and the run has no end either");
            return Err(error.with_help(format!(
                "set {}, or end the plasma",
                code.dialect.end_keys()
            )));
        }
        ledger.note(format!(
            "{} grows without end, so a longer run would meet a denser plasma.",
            key.name
        ));
    }

    let regions = |time| Vec::from_iter(passages.iter().map(|passage| passage.met(time)));
    let whole = regions(crossing_time.map_or(run_time, |time| time.max(run_time)));
    let in_crossing = sites(scene, populations, &whole, Effort::Thorough, ledger)?;
    let Some(densest) = in_crossing.first() else {
        if ledger.unmodelled.is_empty() {
            ledger.note("The box meets no plasma that responds to the fields.");
        }
        return Ok(Encounter {
            in_run: vec![Site::default()],
            ..Encounter::default()
        });
    };
    let mut in_run = match regions(run_time) {
        part if is_searched_alike(&part, &whole) => in_crossing.clone(),
        part => sites(scene, populations, &part, Effort::Quick, ledger)?,
    };
    if (in_run.first())
        .is_none_or(|site| site.electron_density() < UNMET * densest.electron_density())
    {
        ledger.note("The run stops before it meets its plasma. The figures are for the plasma that a longer run would meet.");
        in_run.clone_from(&in_crossing);
    }
    Ok(Encounter {
        in_run,
        crossing_steps: crossing_time.map(|time| steps_to_reach(time, scene.dt)),
        in_crossing,
    })
}

/// Whether the same parts are searched, and each population is present in as much of them.
fn is_searched_alike(a: &[Option<Met>], b: &[Option<Met>]) -> bool {
    let searched =
        |all: &[Option<Met>]| Vec::from_iter(all.iter().map(|met| met.map(|met| met.searched)));
    let hull = search::hull(a.iter().flatten().map(|met| met.searched));
    let present = |met: &Met| [0, 1, 2].map(|d| passage::overlap(met.whole[d], hull[d]));
    searched(a) == searched(b)
        && a.iter()
            .flatten()
            .map(present)
            .eq(b.iter().flatten().map(present))
}

/// The steps of a full crossing, if the run is shorter.
fn full_crossing(scene: &Scene, met: &Encounter, problem: &Problem) -> Option<u64> {
    let run = scene.steps.filter(|_| !problem.is_bunch_alone())?;
    // A code that works out the crossing itself may round it down.
    let by_window = met
        .crossing_steps
        .filter(|&steps| steps > run.saturating_add(1));
    // Profiles that are fixed to the particles have the plasma's own motion in them already.
    if met.crossing_steps.is_some()
        && scene
            .window
            .is_some_and(|window| window.anchor == Anchor::Particles)
    {
        return by_window;
    }
    by_window.max(steps_to_leave(problem).filter(|&steps| steps > run))
}

/// A relativistic flow is crossed when it has left the box. One that the window or a Galilean grid
/// follows is meant to stay.
fn steps_to_leave(problem: &Problem) -> Option<u64> {
    let setup = problem.setup();
    let velocity = setup.main_species()?.velocity()[0];
    // A flow against a wall is meant to stay too.
    if problem.axes[0].reflecting.contains(&true) {
        return None;
    }
    let is_followed = match problem.window {
        Some(window) => (window.velocity - velocity).abs() < SAME_PACE,
        None => setup.grid.is_galilean(),
    };
    let steps = problem.last_start(setup) + problem.transit_steps(&problem.places[0])?;
    (!is_followed && problem.gamma() > PASSING_GAMMA && steps < f64::from(i32::MAX))
        .then_some(steps.ceil() as u64)
}

fn note_assumptions(problem: &Problem, ledger: &mut Ledger) {
    if problem.steps.is_none() {
        ledger.note(format!(
            "The deck sets no end ({}). Where a length is needed, it is {} steps.",
            problem.code.dialect.end_keys(),
            problem.setup().steps
        ));
    }
    if problem.axes[0].reflecting.contains(&true) && problem.gamma() > 1.0 {
        ledger.note("A wall sends the plasma back. The returning stream is taken to grow on as it came, and its meeting with the incoming one is left out.");
    }
}
