//! The box: its axes, boost, moving window and refinement levels. Lengths are in metres.

use ncikit_deck::{Boost, Result};
use ncikit_setup::Cylinder;

use super::boundaries;
use super::keys::Keys;
use super::table::Table;

pub(super) const Z: usize = 2;

/// Beyond this no cell size is representable as a ratio of two `int`s.
const MAX_LEVEL: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Cartesian,
    Rz,
    /// One radial axis, in a cylinder or a sphere.
    Radial,
}

pub(super) struct Domain {
    pub kind: Kind,
    /// The azimuthal modes: 1 unless the grid is RZ.
    pub modes: usize,
    /// In the deck's order, in the simulation's frame.
    pub axes: Vec<Extent>,
    pub boost: Boost,
    pub window: Option<MovingWindow>,
    /// From the coarsest.
    pub levels: Vec<Mesh>,
}

pub(super) struct Extent {
    /// Which of x, y and z this axis is. The radius counts as x.
    pub direction: usize,
    pub lo: f64,
    pub hi: f64,
    pub cells: usize,
    pub boundaries: [&'static str; 2],
    pub reflecting: [bool; 2],
}

#[derive(Clone, Copy)]
pub(super) struct MovingWindow {
    pub direction: usize,
    /// Over c, as the deck gives it.
    pub lab_velocity: f64,
    /// Over c, in the simulation's frame.
    pub velocity: f64,
    pub start_step: f64,
    /// Infinite if the window never stops.
    pub end_step: f64,
}

/// Per axis, in the deck's order.
pub(super) struct Mesh {
    pub cell: Vec<f64>,
    pub cells: Vec<usize>,
}

impl Extent {
    pub fn length(&self) -> f64 {
        self.hi - self.lo
    }

    pub fn cell(&self) -> f64 {
        self.length() / self.cells as f64
    }

    pub fn is_periodic(&self) -> bool {
        self.boundaries[0] == "periodic"
    }
}

/// The kind of geometry, and the directions of its axes.
pub(super) fn dimensions(keys: &Keys) -> Result<(Kind, &'static [usize])> {
    const KEY: &str = "geometry.dims";
    let name = match keys.choice(KEY, &["3", "2", "1", "RZ", "RCYLINDER", "RSPHERE"])? {
        Some(name) => name,
        None => {
            let name = match keys.words("amr.n_cell").len() {
                2 if keys.count("geometry.coord_sys")? == Some(1) => "RZ",
                count @ 1..=3 => ["1", "2", "3"][count - 1],
                _ => keys.require(KEY, |_| Ok(None))?,
            };
            keys.show(KEY, name);
            let reason = format!("the key is required, and amr.n_cell suggests {name}");
            keys.refused_by_warpx(KEY, &reason);
            name
        }
    };
    Ok(match name {
        "1" => (Kind::Cartesian, &[Z]),
        "2" => (Kind::Cartesian, &[0, Z]),
        "3" => (Kind::Cartesian, &[0, 1, Z]),
        "RZ" => (Kind::Rz, &[0, Z]),
        _ => (Kind::Radial, &[0]),
    })
}

impl Domain {
    pub fn read(keys: &Keys) -> Result<Self> {
        let (kind, directions) = dimensions(keys)?;
        let dims = directions.len();
        let cells = keys.require("amr.n_cell", |key| keys.counts(key, dims))?;
        if cells.contains(&0) {
            return Err(keys.fault("amr.n_cell", "must be at least 1 on every axis"));
        }
        let (boost, window) = frame(keys, directions)?;
        let corner = |key: &str| corner(keys, key, directions, stretch(boost, window));
        let lo = keys.require("geometry.prob_lo", corner)?;
        let hi = keys.require("geometry.prob_hi", corner)?;
        let boundaries = boundaries::of_fields(keys, dims)?;
        let reflecting = boundaries::reflecting(keys, dims)?;
        let axes: Vec<Extent> = (0..dims)
            .map(|axis| Extent {
                direction: directions[axis],
                lo: lo[axis],
                hi: hi[axis],
                cells: cells[axis],
                boundaries: boundaries[axis],
                reflecting: reflecting[axis],
            })
            .collect();
        if axes
            .iter()
            .any(|axis| !(1e-100..1e100).contains(&axis.cell()))
        {
            let message = "must lie above geometry.prob_lo on every axis, by a finite length";
            return Err(keys.fault("geometry.prob_hi", message));
        }
        let patch = || Ok(corner("warpx.fine_tag_lo")?.zip(corner("warpx.fine_tag_hi")?));
        let levels = levels(keys, &axes, patch)?;
        match kind {
            Kind::Cartesian => {}
            Kind::Rz => keys.note(
                "The growth in this RZ deck is the Cartesian estimate: r is taken as x, and the azimuthal modes count only for the step's limit.",
            ),
            Kind::Radial => keys.unmodelled("geometry.dims", "a purely radial geometry"),
        }
        if kind != Kind::Cartesian && axes[0].lo < 0.0 {
            return Err(keys.fault("geometry.prob_lo", "must not start at a negative radius"));
        }
        Ok(Self {
            kind,
            modes: azimuthal_modes(keys, kind)?,
            axes,
            boost,
            window,
            levels,
        })
    }

    /// For a set-up whose axes are x, y and z.
    pub fn in_setup(&self) -> ncikit_setup::Geometry {
        match self.kind {
            Kind::Rz => ncikit_setup::Geometry::Cylindrical(Cylinder {
                radial_axis: self.axes[0].direction,
                modes: self.modes,
                inner_radius: self.axes[0].lo,
            }),
            Kind::Cartesian | Kind::Radial => ncikit_setup::Geometry::Cartesian,
        }
    }

    pub fn along(&self, direction: usize) -> Option<&Extent> {
        self.axes.iter().find(|axis| axis.direction == direction)
    }

    pub fn name(&self, direction: usize) -> &'static str {
        if direction == 0 && self.kind != Kind::Cartesian {
            "r"
        } else {
            ["x", "y", "z"][direction]
        }
    }

    /// Spreads per-axis values over x, y and z.
    pub fn xyz<T: Copy>(&self, values: &[T], elsewhere: T) -> [T; 3] {
        let mut spread = [elsewhere; 3];
        self.axes
            .iter()
            .zip(values)
            .for_each(|(axis, value)| spread[axis.direction] = *value);
        spread
    }

    /// Where in the box, as a share from its low end, something rides at c that is at `z` in the lab at t = 0.
    pub fn seat(&self, z: f64) -> Option<f64> {
        let (axis, stretch) = (self.along(Z)?, self.boost.gamma * (1.0 + self.boost.beta));
        Some((z * stretch - axis.lo) / (axis.cell() * axis.cells as f64))
    }

    pub fn has_boundary(&self, name: &str) -> bool {
        self.axes.iter().any(|axis| axis.boundaries.contains(&name))
    }
}

fn azimuthal_modes(keys: &Keys, kind: Kind) -> Result<usize> {
    const KEY: &str = "warpx.n_rz_azimuthal_modes";
    if kind != Kind::Rz {
        return Ok(1);
    }
    match keys.count_or(KEY, 1)? {
        modes @ 1..=Cylinder::MAX_MODES => Ok(modes),
        _ => Err(keys.fault(KEY, format!("must be from 1 to {}", Cylinder::MAX_MODES))),
    }
}

fn frame(keys: &Keys, directions: &[usize]) -> Result<(Boost, Option<MovingWindow>)> {
    let gamma = keys.number_or("warpx.gamma_boost", 1.0)?;
    if !(1.0..=1e7).contains(&gamma) {
        return Err(keys.fault("warpx.gamma_boost", "must be from 1 to 1e7"));
    }
    let boost = Boost::new(gamma);
    if gamma > 1.0 {
        keys.require("warpx.boost_direction", |key| keys.choice(key, &["z"]))?;
    } else {
        keys.without_effect("warpx.boost_direction", "warpx.gamma_boost is 1");
    }
    if !keys.flag_or("warpx.do_moving_window", false)? {
        return Ok((boost, None));
    }
    let names: Vec<_> = directions
        .iter()
        .map(|&direction| ["x", "y", "z"][direction])
        .collect();
    let name = keys.require("warpx.moving_window_dir", |key| keys.choice(key, &names))?;
    let lab_velocity = keys.require("warpx.moving_window_v", |key| keys.number(key))?;
    if lab_velocity * boost.beta >= 1.0 {
        return Err(keys.fault(
            "warpx.moving_window_v",
            "is in units of c, and too fast to boost",
        ));
    }
    let end_step = keys
        .number("warpx.end_moving_window_step")?
        .filter(|&step| step >= 0.0);
    let window = MovingWindow {
        direction: usize::from(name.as_bytes()[0] - b'x'),
        lab_velocity,
        // `WarpXMovingWindow.cpp` adds the velocities like this whatever the window's direction.
        velocity: (lab_velocity - boost.beta) / (1.0 - lab_velocity * boost.beta),
        start_step: keys
            .number("warpx.start_moving_window_step")?
            .unwrap_or(0.0)
            .max(0.0),
        end_step: end_step.unwrap_or(f64::INFINITY),
    };
    Ok((boost, Some(window)))
}

/// The factor by which the boost lengthens the box (`ConvertLabParamsToBoost`, `WarpXUtil.cpp`).
fn stretch(boost: Boost, window: Option<MovingWindow>) -> f64 {
    let along_z = window.filter(|window| window.direction == Z);
    1.0 / (boost.gamma * (1.0 - boost.beta * along_z.map_or(boost.beta, |w| w.lab_velocity)))
}

/// A corner of the box or of the refined patch, in the simulation's frame.
fn corner(keys: &Keys, key: &str, directions: &[usize], factor: f64) -> Result<Option<Vec<f64>>> {
    let Some(mut corner) = keys.numbers(key, directions.len())? else {
        return Ok(None);
    };
    let mut already = 1.0;
    if is_record_of_run(keys) && !keys.is_overridden(key) {
        let none = Table::default();
        let (boost, window) = frame(&Keys::new(keys.deck, &none), directions)?;
        already = stretch(boost, window);
        if boost.gamma > 1.0 {
            keys.note(
                "This is the warpx_used_inputs of a run, whose box is already boosted, and it is read so. Given back to WarpX as it is, the box would be boosted twice.",
            );
        }
    }
    if let Some(z) = directions.iter().position(|&direction| direction == Z) {
        corner[z] *= factor / already;
    }
    Ok(Some(corner))
}

/// Whether the deck is a `warpx_used_inputs`, told by keys that WarpX adds itself.
pub(super) fn is_record_of_run(keys: &Keys) -> bool {
    let has = |key| keys.deck.keys.contains_key(key);
    has("geometry.is_periodic") && (has("vismf.usesingleread") || has("particles.particles_nfiles"))
}

/// `patch` reads the corners of the refined region.
fn levels(
    keys: &Keys,
    axes: &[Extent],
    patch: impl Fn() -> Result<Option<(Vec<f64>, Vec<f64>)>>,
) -> Result<Vec<Mesh>> {
    const KEY: &str = "amr.max_level";
    if !keys.has(KEY) {
        keys.refused_by_warpx(KEY, "the key is required, and is taken as 0");
    }
    let (finest, dims) = (keys.count_or(KEY, 0)?, axes.len());
    if finest > MAX_LEVEL {
        return Err(keys.fault(KEY, format!("must be {MAX_LEVEL} at most")));
    }
    let mut levels = vec![Mesh {
        cell: axes.iter().map(Extent::cell).collect(),
        cells: axes.iter().map(|axis| axis.cells).collect(),
    }];
    if finest == 0 {
        return Ok(levels);
    }
    // In both keys, the last ratio given holds for the levels beyond it.
    let (key, width) = if keys.has("amr.ref_ratio_vect") {
        ("amr.ref_ratio_vect", dims)
    } else {
        ("amr.ref_ratio", 1)
    };
    let given = (keys.words(key).len() / width).clamp(1, finest);
    let ratios = keys.counts(key, given * width)?.unwrap_or_else(|| {
        keys.show(key, 2);
        vec![2]
    });
    if ratios.iter().any(|ratio| !(1..=64).contains(ratio)) {
        return Err(keys.fault(key, "must be from 1 to 64"));
    }
    let patch = patch()?;
    if patch.is_none() && !keys.has("warpx.ref_patch_function(x,y,z)") {
        keys.refused_by_warpx(
            KEY,
            "refinement needs warpx.fine_tag_lo and warpx.fine_tag_hi",
        );
    }
    let length = |axis: usize| {
        let whole = axes[axis].length();
        patch
            .as_ref()
            .map_or(whole, |(lo, hi)| whole.min(hi[axis] - lo[axis]))
    };
    for level in 0..finest {
        let ratio = |axis: usize| ratios[level.min(given - 1) * width + axis % width] as f64;
        let cell: Vec<f64> = (0..dims)
            .map(|a| levels[level].cell[a] / ratio(a))
            .collect();
        let cells = (0..dims)
            .map(|a| (length(a) / cell[a]).round().max(1.0) as usize)
            .collect();
        levels.push(Mesh { cell, cells });
    }
    keys.note(
        "Each refinement level is taken as a grid of its own, filled with the plasma. The interfaces between levels are left out.",
    );
    Ok(levels)
}
