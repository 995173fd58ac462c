//! The box, its boundaries and its motion.

use ncikit_deck::formula::Node;
use ncikit_deck::survey::{Cells, Row};
use ncikit_deck::{Anchor, Axis, Motion, Result, Wall, shown};

use super::constants::CLIGHT;
use super::constants::variable::{CELL, CELLS, LENGTH, TIME};
use super::inputs::{Inputs, Section};

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

#[rustfmt::skip]
const WALLS: &[&str] = &[
    "periodic", "open", "simple_laser", "simple_outflow", "cpml_laser", "cpml_outflow",
    "reflect", "conduct", "other", "thermal", "heat_bath",
];

fn wall_named(word: &str) -> Wall {
    let radiating = ["open", "simple_laser", "simple_outflow"];
    Wall::named(word, &["reflect", "conduct", "other"], &radiating)
}

pub(super) struct Domain {
    pub axes: Vec<Axis>,
    pub region: Cells,
    pub window: Option<Motion>,
    /// A boundary lets light out by the rule that needs Yee's limit on the step.
    pub is_open: bool,
}

impl Domain {
    /// Also gives the formulas their `dx` and `lengthx`.
    pub fn read(inputs: &mut Inputs) -> Result<Self> {
        let (control, dims) = (inputs.single("control"), inputs.scope.dims);
        let mut geometry = Self {
            axes: Vec::new(),
            region: [None; 3],
            window: None,
            is_open: false,
        };
        for (index, name) in AXES.into_iter().enumerate().take(dims) {
            let [cells, lo, hi] = [
                format!("n{name}"),
                format!("{name}_min"),
                format!("{name}_max"),
            ];
            let count = inputs.require(&control, &cells)?.round();
            if !(1.0..=f64::from(i32::MAX)).contains(&count) {
                return Err(control.fault(&cells, format!("must be from 1 to {}", i32::MAX)));
            }
            let (low, high) = (
                inputs.require(&control, &lo)?,
                inputs.require(&control, &hi)?,
            );
            let cell = (high - low) / count;
            if !(cell > 0.0 && cell.is_finite()) {
                return Err(control.fault(&hi, format!("must be above {lo}")));
            }
            (
                inputs.variables[CELL + index],
                inputs.variables[LENGTH + index],
            ) = (cell, high - low);
            geometry.region[index] = Some(Row {
                lo: low,
                hi: high,
                cell,
            });
            geometry.axes.push(Axis {
                name,
                deck_index: index,
                direction: index,
                low,
                cell,
                cells: count as usize,
                periodic: false,
                boundaries: [""; 2],
                walls: [Wall::Absorbing; 2],
                reflecting: [false; 2],
            });
        }
        if inputs.number(&control, "n_mode")?.is_some() {
            inputs.unmodelled(&control, "n_mode", "cylindrical EPOCH");
        }
        geometry.boundaries(inputs)?;
        geometry.window(inputs)?;
        Ok(geometry)
    }

    fn boundaries(&mut self, inputs: &mut Inputs) -> Result<()> {
        let (section, species) = (inputs.single("boundaries"), inputs.all("species"));
        for axis in &mut self.axes {
            for (side, end) in ["min", "max"].into_iter().enumerate() {
                let both = format!("bc_{}_{end}", axis.name);
                let mut wall = |section: &Section, part: &str| {
                    let given = section.last_of(&[&both, &format!("{both}{part}")]);
                    given
                        .map(|given| inputs.word(section, given, WALLS))
                        .transpose()
                };
                let (Some(field), Some(usual)) =
                    (wall(&section, "_field")?, wall(&section, "_particle")?)
                else {
                    return Err(section.fault(&both, "is missing"));
                };
                (axis.boundaries[side], axis.walls[side]) = (field, wall_named(field));
                self.is_open |= axis.walls[side] == Wall::Radiating;
                for species in &species {
                    let own = wall(species, "")?.unwrap_or(usual);
                    axis.reflecting[side] |= ["reflect", "conduct", "other"].contains(&own);
                }
            }
            axis.periodic = axis.boundaries == ["periodic"; 2];
            axis.reflecting = axis.reflecting.map(|reflects| reflects && !axis.periodic);
            if !axis.periodic && axis.boundaries.contains(&"periodic") {
                let key = format!("bc_{}_max", axis.name);
                return Err(section.fault(&key, "must be periodic at both ends, or at neither"));
            }
        }
        // The absorbing layers lie outside the box, but formulas count them in nx.
        let mut walls = self.axes.iter().flat_map(|axis| axis.boundaries);
        if walls.any(|wall| wall.starts_with("cpml")) {
            let layers = 2.0 * inputs.number_or(&section, "cpml_thickness", 6.0)?.round();
            (0..self.axes.len()).for_each(|axis| inputs.variables[CELLS + axis] += layers);
        }
        Ok(())
    }

    fn window(&mut self, inputs: &mut Inputs) -> Result<()> {
        let section = inputs.single("window");
        let is_on = inputs.is_on(&section, "move_window")?;
        let Some(root) = section
            .last("window_v_x")
            .and_then(|given| given.root)
            .filter(|_| is_on)
        else {
            return Ok(());
        };
        let start = inputs
            .number(&section, "window_start_time")?
            .unwrap_or(0.0)
            .max(0.0);
        let stop = inputs
            .number(&section, "window_stop_time")?
            .unwrap_or(f64::INFINITY);
        let in_time = inputs.graph.bind(root, |index| match index {
            TIME => Node::Variable(0),
            _ => Node::Number(inputs.variables[index]),
        })?;
        let velocity = in_time.at([start, 0.0, 0.0], &mut Vec::new());
        if !velocity.is_finite() {
            return Err(section.fault("window_v_x", "is not a finite number"));
        }
        inputs.show(&section, "window_v_x", shown(velocity));
        if in_time.constant().is_none() {
            inputs.note(
                "The window's velocity changes with time. It is taken as at the window's start.",
            );
        }
        if velocity <= 0.0 || stop <= start {
            return Ok(());
        }
        self.window = Some(Motion {
            direction: 0,
            velocity: velocity / CLIGHT,
            start,
            stop,
            anchor: Anchor::Space,
        });
        let axis = &mut self.axes[0];
        for (side, key) in ["bc_x_min_after_move", "bc_x_max_after_move"]
            .into_iter()
            .enumerate()
        {
            if let Some(given) = section.last(key) {
                axis.boundaries[side] = inputs.word(&section, given, WALLS)?;
            }
        }
        // The plasma at the back is dropped, whatever the boundary.
        (axis.periodic, axis.reflecting) = (false, [false; 2]);
        axis.walls = axis.boundaries.map(wall_named);
        Ok(())
    }
}
