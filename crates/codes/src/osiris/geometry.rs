//! The box, its boundaries, its motion and the run's length.

use ncikit_deck::{Anchor, Axis, Motion, Result, Wall, steps_to_reach};

use super::group::{Algorithm, Group};
use super::outline::Outline;

pub(super) struct Domain {
    pub axes: Vec<Axis>,
    pub shape: ncikit_setup::Geometry,

    pub window: Option<Motion>,
    pub dt: f64,
    pub steps: u64,
}

/// The highest azimuthal mode of the quasi-3D algorithm.
pub(super) const MAX_MODE: i32 = 15;

#[rustfmt::skip]
const FIELD_WALLS: &[&str] = &[
    "---", "open", "vpml", "lindman", "lindmann", "conducting", "pec", "reflecting", "pmc", "axial",
];
#[rustfmt::skip]
const PARTICLE_WALLS: &[&str] = &[
    "---", "open", "absorbing", "specular", "reflecting", "thermal", "periodic", "axial",
];

const MIRRORS: &[&str] = &["conducting", "pec", "reflecting", "pmc", "axial"];

impl Domain {
    pub fn read(outline: &Outline) -> Result<Self> {
        let (grid, space) = (outline.get("grid"), outline.get("space"));
        let cells = grid.triple("nx_p", 0, 0)?;
        let dims = cells
            .iter()
            .rposition(|&count| count != 0)
            .map_or(1, |last| last + 1);
        if cells[..dims].iter().any(|&count| count < 1) {
            return Err(grid.fault("nx_p", "needs one or more cells on each axis"));
        }
        grid.show_all("nx_p", &cells[..dims]);
        let is_round = grid.choice("coordinates", &["cartesian", "cylindrical"])? != "cartesian";
        if is_round && dims != 2 {
            return Err(grid.fault("coordinates", "can be cylindrical in 2D only"));
        }
        let is_quasi_3d = grid.algorithm.has_modes();
        if is_quasi_3d && !is_round {
            return Err(grid.fault(
                "coordinates",
                "must be \"cylindrical\" for the quasi-3D algorithm",
            ));
        }
        let modes = 1 + grid.count("n_cyl_modes", 0, [0, MAX_MODE])?;
        if modes > 1 && [Algorithm::Standard, Algorithm::Qed].contains(&grid.algorithm) {
            grid.refuse("n_cyl_modes", "needs algorithm = \"quasi-3D\"");
        }
        if is_round {
            grid.note("The growth in this RZ deck is the Cartesian estimate: r is taken as x2, and the azimuthal modes count only for the step's limit.");
        }
        if is_quasi_3d {
            grid.note("The quasi-3D algorithm is not in the open OSIRIS. It is taken to have the standard one's grid, gather and deposit, and OSIRIS's own tests of it are not known.");
        }
        let (lo, hi) = (
            space.triple("xmin", 0.0, dims)?,
            space.triple("xmax", 0.0, dims)?,
        );
        if !(0..dims).all(|axis| hi[axis] > lo[axis] && (hi[axis] - lo[axis]).is_finite()) {
            let message = format!("must be above xmin on each of the {dims} axes that nx_p gives");
            return Err(space.fault("xmax", message));
        }
        let periodic = outline
            .get("node_conf")
            .triple("if_periodic", false, dims)?;
        let moving = space.triple("if_move", false, dims)?;
        if (0..dims).any(|axis| moving[axis] && periodic[axis]) {
            return Err(space.fault("if_move", "a window cannot move along a periodic axis"));
        }

        let has_walls: Vec<bool> = (0..dims).map(|a| !periodic[a] && !moving[a]).collect();
        let fields = walls(outline.get("emf_bound"), FIELD_WALLS, &has_walls)?;
        let mut reflecting = [[false; 2]; 3];
        for source in &outline.sources {
            let kinds = walls(&source.bound, PARTICLE_WALLS, &has_walls)?;
            for (axis, pair) in kinds.chunks(2).take(dims).enumerate() {
                for (reflects, kind) in reflecting[axis].iter_mut().zip(pair) {
                    *reflects |= has_walls[axis] && ["specular", "reflecting"].contains(kind);
                }
            }
        }
        let axis = |index: usize| Axis {
            name: if is_round {
                ["z", "r"][index]
            } else {
                ["x1", "x2", "x3"][index]
            },
            deck_index: index,
            direction: index,
            low: lo[index],
            cell: (hi[index] - lo[index]) / f64::from(cells[index]),
            cells: cells[index] as usize,
            periodic: periodic[index],
            boundaries: match (periodic[index], moving[index]) {
                (true, _) => ["periodic"; 2],
                (_, true) => ["moving window"; 2],
                _ => [fields[2 * index], fields[2 * index + 1]],
            },
            walls: [0, 1].map(|side| match fields.get(2 * index + side) {
                Some(word) if has_walls[index] => {
                    Wall::named(word, MIRRORS, &["lindman", "lindmann"])
                }
                _ => Wall::Absorbing,
            }),
            reflecting: reflecting[index],
        };
        let (dt, steps) = timing(outline)?;
        Ok(Self {
            axes: (0..dims).map(axis).collect(),
            shape: if is_round {
                ncikit_setup::Geometry::cylindrical(modes)
            } else {
                ncikit_setup::Geometry::Cartesian
            },

            window: window(space, &moving[..dims])?,
            dt,
            steps,
        })
    }

    pub fn dims(&self) -> usize {
        self.axes.len()
    }
}

/// The low and the high wall of each axis in turn.
fn walls(group: &Group, names: &[&'static str], has_walls: &[bool]) -> Result<Vec<&'static str>> {
    let kinds = group.words("type", &[2, 3], names)?;
    let pairs = kinds.chunks(2).zip(has_walls);
    if pairs
        .filter(|(_, has)| **has)
        .any(|(pair, _)| pair.contains(&"---") || pair.contains(&"periodic"))
    {
        group.refuse(
            "type",
            "needs both walls of each axis that neither is periodic nor moves",
        );
    }
    if has_walls.contains(&true) {
        group.show_words("type", &kinds[..2 * has_walls.len()]);
    }
    Ok(kinds)
}

fn window(space: &Group, moving: &[bool]) -> Result<Option<Motion>> {
    let Some(axis) = moving.iter().position(|&moves| moves) else {
        return Ok(None);
    };
    if moving[axis + 1..].contains(&true) {
        space.note("The window moves along several axes. It is followed along the first alone.");
    }
    let u = space.rare("move_u", -1.0)?;
    Ok(Some(Motion {
        direction: axis,
        velocity: if u > 0.0 { u / u.hypot(1.0) } else { 1.0 },
        start: 0.0,
        stop: f64::INFINITY,
        anchor: Anchor::Space,
    }))
}

/// OSIRIS steps while t < tmax, and twice at least (`os-time.f90`).
fn timing(outline: &Outline) -> Result<(f64, u64)> {
    let (step, time) = (outline.get("time_step"), outline.get("time"));
    let dt: f64 = step.require("dt")?;
    if dt <= 0.0 {
        return Err(step.fault("dt", "must be positive"));
    }
    let duration = -time.rare("tmin", 0.0)? + time.get("tmax", 0.0)?;
    let restart = outline.get("restart");
    if restart.rare("if_restart", false)? {
        restart.note("The deck restarts a run. The figures are for the whole of it, from tmin.");
    }
    Ok((dt, steps_to_reach(duration, dt).max(2)))
}
