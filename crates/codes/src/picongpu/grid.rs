//! The box, its ends, its window and the step.

use ncikit_deck::{Anchor, Axis, Error, Key, Motion, Result, Wall, clip, is_same, joined};
use ncikit_setup::si::SPEED_OF_LIGHT;

use super::build::Build;
use super::job::{GRID, Job, MOVING, STEPS};
use super::species::Species;

pub(super) const STEP_KEY: &str = "DELTA_T_SI";
pub(super) const CELL_KEYS: [&str; 3] = ["CELL_WIDTH_SI", "CELL_HEIGHT_SI", "CELL_DEPTH_SI"];

const WHOLE: &str = "a whole number";

pub(super) struct Grid {
    pub axes: Vec<Axis>,
    /// In m. A 2D run has a depth too.
    pub cell: [f64; 3],
    pub dt: f64,
    pub steps: Option<u64>,
    pub window: Option<Motion>,
}

impl Grid {
    pub fn read(build: &Build, job: &Job) -> Result<Self> {
        let dims = build.number(&build.require("simDim")?, "DIM2 or DIM3", |n| {
            n == 2.0 || n == 3.0
        })?;
        let dt = build.positive(&build.require(STEP_KEY)?)?;
        let mut cell = [0.0; 3];
        for (size, key) in cell.iter_mut().zip(CELL_KEYS) {
            *size = build.positive(&build.require(key)?)?;
        }
        let light = build.require("SPEED_OF_LIGHT_SI")?;
        if !is_same(build.quiet(&light)?, SPEED_OF_LIGHT) {
            build.unmodelled(&light.key(), "another speed of light");
        }
        for span in job
            .unknown
            .iter()
            .chain(&job.key("cfg.config").span)
            .take(3)
        {
            build.doubt(format!(
                "Without running the job, ncikit cannot tell which flags `{}` gives ({span}), and takes none.",
                clip(span.text(), 40)
            ));
        }
        let devices = per_axis(build, job, "cfg.devices", 1)?;
        let axes = axes(build, job, &cell[..dims as usize], devices)?;
        Ok(Self {
            window: window(build, job, &axes[1], devices[1], dt)?,
            steps: job.value::<u32>(build, STEPS, WHOLE)?.map(u64::from),
            axes,
            cell,
            dt,
        })
    }
}

fn per_axis(build: &Build, job: &Job, key: &str, default: usize) -> Result<[usize; 3]> {
    let given: Vec<u32> = job.values(build, key, WHOLE)?.unwrap_or_default();
    if given.len() > 3 || default > 0 && given.contains(&0) {
        return Err(job
            .key(key)
            .fault("takes a number for each of at most 3 axes, and a size of at least 1"));
    }
    Ok([0, 1, 2].map(|axis| given.get(axis).map_or(default, |&n| n as usize)))
}

fn axes(build: &Build, job: &Job, cell: &[f64], devices: [usize; 3]) -> Result<Vec<Axis>> {
    if job
        .values::<u32>(build, GRID, WHOLE)?
        .is_none_or(|grid| grid.len() < 2)
    {
        let error = if job.is_missing {
            Error::new("the project has no job file (etc/picongpu/*.cfg), so its box is not known")
        } else {
            job.key(GRID)
                .fault("the job must give the cells, as -g NX NY [NZ]")
        };
        return Err(error.with_help(format!(
            "name a job file with --cfg, or give {GRID}=\"NX NY NZ\" {STEPS}=N, and cfg.periodic=\"1 1 1\" if it is"
        )));
    }
    let asked = per_axis(build, job, GRID, 1)?;
    let periodic = per_axis(build, job, "cfg.periodic", 0)?;
    let supercell = build
        .program
        .declared_type(&build.require("SuperCellSize")?)?;
    let sizes = build.program.numbers_in(&supercell)?;
    if sizes.len() < cell.len() || !sizes.iter().all(|size| (1.0..=1e6).contains(size)) {
        return Err(supercell
            .key
            .fault("must have a positive size on each axis"));
    }
    let layers = build.program.constant(&build.require("NUM_CELLS")?)?;
    let is_shared_by_hand = job.key("cfg.gridDist").span.is_some();
    let axis = |index: usize| {
        // `DomainAdjuster.hpp`: each device has whole supercells, and three at least.
        let (own, size) = ((asked[index] / devices[index]) as u64, sizes[index] as u64);
        let adjusted = own.div_ceil(size).max(3) * size * devices[index] as u64;
        let is_bare = |end: usize| {
            let layer = layers
                .items()
                .get(index)
                .and_then(|ends| ends.items().get(end));
            layer.and_then(|cells| cells.known()) == Some(0.0)
        };
        let periodic = periodic[index] != 0;
        Axis {
            name: ["x", "y", "z"][index],
            deck_index: index,
            direction: index,
            low: 0.0,
            cell: cell[index],
            cells: if is_shared_by_hand {
                asked[index]
            } else {
                adjusted.try_into().unwrap_or(usize::MAX)
            },
            periodic,
            boundaries: [0, 1].map(|end| match () {
                () if periodic => "periodic",
                () if is_bare(end) => "no absorber",
                () => "absorber",
            }),
            walls: [0, 1].map(|end| {
                if is_bare(end) {
                    Wall::Mirror
                } else {
                    Wall::Absorbing
                }
            }),
            reflecting: [false; 2],
        }
    };
    let axes: Vec<Axis> = (0..cell.len()).map(axis).collect();
    if axes
        .iter()
        .zip(asked)
        .any(|(axis, asked)| axis.cells != asked)
    {
        let cells = joined(axes.iter().map(|axis| axis.cells), " × ");
        let adjusts = job.value::<String>(build, "cfg.autoAdjustGrid", "on or off")?;
        if adjusts.is_some_and(|word| ["0", "off", "false", "no"].contains(&&*word.to_lowercase()))
        {
            build.refuse(
                &job.key(GRID),
                "must give each device three whole supercells or more",
            );
        }
        build.note(format!(
            "PIConGPU fits the grid to its supercells, which makes it {cells}."
        ));
    }
    Ok(axes)
}

/// `MovingWindow.hpp`. The last row of devices is simulated, but is no part of the window.
fn window(
    build: &Build,
    job: &Job,
    along: &Axis,
    devices: usize,
    dt: f64,
) -> Result<Option<Motion>> {
    let moving: Option<Vec<u8>> = job.values(build, MOVING, "1 or 0")?;
    if moving.is_none_or(|values| values == [0]) {
        return Ok(None);
    }
    if devices < 2 {
        build.refuse(&job.key(MOVING), "needs two devices along y");
    }
    if along.periodic {
        build.unmodelled(
            &job.key(MOVING),
            "a window that moves along a periodic axis",
        );
    }
    let key = "cfg.windowMovePoint";
    let point: f64 = job.value(build, key, "a number")?.unwrap_or(0.9);
    if !(0.0..1e6).contains(&point) {
        return Err(job.key(key).fault("must be from 0 to 1e6"));
    }
    let stop: i32 = job.value(build, "cfg.stopWindow", WHOLE)?.unwrap_or(-1);
    let visible = along.length() * (1.0 - 1.0 / devices as f64);
    build.note("The window slides by one row of devices at a time, and is taken to move steadily.");
    Ok(Some(Motion {
        direction: 1,
        velocity: 1.0,
        start: point * visible / SPEED_OF_LIGHT,
        stop: if stop < 0 {
            f64::INFINITY
        } else {
            f64::from(stop) * dt
        },
        anchor: Anchor::Space,
    }))
}

/// `--NAME_boundary`, of the species that act on the fields.
pub(super) fn reflect(
    build: &Build,
    job: &Job,
    coupled: &[&Species],
    axes: &mut [Axis],
) -> Result<()> {
    for species in coupled {
        let key = format!("cfg.{}_boundary", species.name);
        let kinds: Vec<String> = job.values(build, &key, "a word")?.unwrap_or_default();
        for (axis, kind) in axes.iter_mut().zip(&kinds) {
            match &**kind {
                "periodic" | "absorbing" => {}
                "reflecting" => axis.reflecting = [true; 2],
                "thermal" => {
                    axis.reflecting = [true; 2];
                    build.doubt(format!(
                        "The thermal boundary of {} is taken to reflect it.",
                        species.name
                    ));
                }
                _ => {
                    let kinds = ["periodic", "absorbing", "reflecting", "thermal"];
                    let Key { name, span } = job.key(&key);
                    return Err(Error::unknown_choice(&kinds, Some(kind))
                        .for_key(&name)
                        .at(span));
                }
            }
        }
    }
    Ok(())
}
