//! Puts the parts of a deck together as a scene.

use ncikit_deck::survey::{GRID_ACROSS, grid_moves_across};
use ncikit_deck::{Anchor, Axis, Filling, Level, Measure, Motion, Problem, Result, Scene};
use ncikit_setup::{Background, Floats, Grid, Loading, Setup};

use super::geometry::{Domain, Extent, Z};
use super::keys::Keys;
use super::scheme::Algorithms;
use super::timing::Timing;
use super::{background, boundaries, boxes, refusals, species, spectral, surroundings, unread};

pub(super) fn read<'a>(keys: &'a Keys<'a>) -> Result<Scene> {
    let geometry = Domain::read(keys)?;
    let scheme = Algorithms::read(keys, &geometry)?;
    refusals::check(keys, &geometry, &scheme)?;
    let timing = Timing::read(keys, &geometry, &scheme)?;
    let (populations, bunches) = species::read(keys, &geometry)?;
    let background = background::read(keys, &geometry)?;
    let lens = background::lens(keys, &geometry);
    let laser_wavelength = surroundings::laser_wavelength(keys, &geometry)?;
    let pulse = surroundings::pulse(keys, &geometry)?;
    surroundings::note_omissions(keys)?;
    unread::check(
        keys,
        &populations.iter().map(|p| &*p.name).collect::<Vec<_>>(),
    )?;

    let axis = |(deck_index, extent): (usize, &Extent)| Axis {
        name: geometry.name(extent.direction),
        deck_index,
        direction: extent.direction,
        low: extent.lo,
        cell: extent.cell(),
        cells: extent.cells,
        periodic: extent.is_periodic(),
        boundaries: extent.boundaries,
        walls: extent.boundaries.map(boundaries::wall),
        reflecting: (extent.reflecting).map(|reflects| reflects && !extent.is_periodic()),
    };
    let levels = geometry.levels.iter().zip(&timing.substeps).skip(1);
    Ok(Scene {
        measure: Measure::SI,
        axes: geometry.axes.iter().enumerate().map(axis).collect(),
        longitudinal: geometry.along(Z).map_or(0, |_| Z),
        refinements: levels
            .map(|(mesh, &substeps)| Level {
                cell: mesh.cell.clone(),
                cells: mesh.cells.clone(),
                substeps,
            })
            .collect(),
        dt: timing.dt,
        step_follows_limit: timing.follows_limit,
        steps: timing.steps,
        scheme: setup(&geometry, &scheme, background),
        boost: geometry.boost,
        window: geometry.window.map(|window| Motion {
            direction: window.direction,
            velocity: window.velocity,
            start: window.start_step * timing.dt,
            stop: window.end_step * timing.dt,
            anchor: Anchor::Particles,
        }),
        filling: Filling::Populations(populations),
        lens,
        bunches,
        laser_wavelength,
        pulse,
        loading: Loading::Regular,
        floats: Floats::Double,
    })
}

fn setup(geometry: &Domain, scheme: &Algorithms, background: Background) -> Setup {
    let galilean = scheme
        .spectral
        .as_ref()
        .map_or([0.0; 3], |spectral| spectral.galilean);
    Setup {
        grid: Grid {
            staggered: scheme.is_staggered(),
            velocity: std::array::from_fn(|d| geometry.along(d).map_or(0.0, |_| galilean[d])),
            geometry: geometry.in_setup(),
            ..Setup::default().grid
        },
        solver: scheme.to_solver(),
        cleaning: scheme.cleans(),
        gather: scheme.to_gather(),
        deposit: scheme.to_deposit(),
        current_centering: scheme.to_current_centering(),
        corrector: scheme.to_corrector(geometry),
        shape: scheme.shape,
        pusher: scheme.pusher,
        filter: scheme.filter.clone(),
        background,
        ..Setup::default()
    }
}

/// The checks that need the drift.
pub(super) fn review(keys: &Keys, problem: &Problem) -> Result<()> {
    if grid_moves_across(problem.setup()) {
        let switch = "psatd.use_default_v_galilean";
        keys.unmodelled(
            if keys.is_on(switch)? {
                switch
            } else {
                "psatd.v_galilean"
            },
            GRID_ACROSS,
        );
    }
    if problem.setup().corrector.is_some() && problem.axes[0].direction != Z {
        keys.unmodelled(
            "particles.use_fdtd_nci_corr",
            "the corrector, which acts along z, with a drift along another axis",
        );
    }
    if let Some(doubt) = spectral::doubt_at_the_axis(problem) {
        keys.ledger.borrow_mut().doubt(doubt);
    }
    boxes::note_omissions(keys, problem);
    if problem.unmodelled.is_empty() && keys.ledger.borrow().unmodelled.is_empty() {
        boxes::check(keys, problem)?;
    }
    Ok(())
}
