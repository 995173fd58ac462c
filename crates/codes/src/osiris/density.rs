//! The `profile` sections (`os-psource-std.f03`).

use ncikit_deck::Result;
use ncikit_deck::formula::{Graph, Id, Node};

use super::formula;
use super::group::Group;
use super::namelist::Value;

/// OSIRIS's `p_num_x_max`.
const MAX_KNOTS: usize = 100;

const TYPES: &[&str] = &[
    "default",
    "uniform",
    "piecewise-linear",
    "gaussian",
    "channel",
    "sphere",
    "math func",
];

pub(super) struct Shapes<'a> {
    pub group: &'a Group<'a>,
    pub dims: usize,
    pub graph: &'a mut Graph,
}

impl Shapes<'_> {
    /// The charge density's size, in units of the reference density.
    pub fn density(&mut self) -> Result<Id> {
        let (group, dims) = (self.group, self.dims);
        let types = group.words("profile_type", &[3], TYPES)?;
        let knots = group.rare("num_x", -1)?;
        if knots > MAX_KNOTS as i32 {
            return Err(group.fault("num_x", format!("must be {MAX_KNOTS} at most")));
        }
        let is_plain =
            types[0] == "uniform" && types[1..dims].iter().all(|kind| *kind == "uniform");
        let usual = if knots > 0 && !is_plain {
            TYPES[2]
        } else {
            TYPES[1]
        };
        let filled = |kind: &&'static str| if *kind == "default" { usual } else { *kind };
        let types: Vec<&str> = types[..dims].iter().map(filled).collect();
        let is_product = TYPES[..4].contains(&types[0]);
        group.show_words("profile_type", &types[..if is_product { dims } else { 1 }]);
        let mut shape = match types[0] {
            "channel" => self.channel()?,
            "sphere" => self.sphere()?,
            "math func" => {
                let text: Value = group.require("math_func_expr")?;
                formula::read(
                    group,
                    "math_func_expr",
                    &text,
                    &formula::COORDINATES[..dims],
                    self.graph,
                )?
            }
            _ => self.graph.number(1.0),
        };
        for (axis, kind) in types.iter().enumerate().filter(|_| is_product) {
            let factor = match *kind {
                "uniform" => continue,
                "piecewise-linear" => self.broken(axis, knots)?,
                "gaussian" => self.gaussian(axis, 1.0)?,
                _ => {
                    return Err(group.fault("profile_type", format!("\"{kind}\" must stand alone")));
                }
            };
            shape = self.graph.binary(|a, b| a * b, shape, factor);
        }
        self.scaled(shape, 1.0)
    }

    /// A Gaussian beam, as it is at `focal_dist` before its focus (`os-psource-beam.f03`). Gives its
    /// density and its γv.
    pub fn focused_beam(&mut self) -> Result<(Id, f64)> {
        let (group, dims) = (self.group, self.dims);
        let gamma = group.get("gamma", 1.0)?;
        if gamma < 1.0 {
            return Err(group.fault("gamma", "must be 1 or more"));
        }
        let u = ((gamma - 1.0) * (gamma + 1.0)).sqrt();
        let (distance, spread) = (
            group.triple("focal_dist", 0.0, dims)?,
            group.triple("uth", 0.0, 3)?,
        );
        let sigma = group.triple("gauss_sigma", f64::MAX, dims)?;
        let (mut shape, mut area) = (self.gaussian(0, 1.0)?, 1.0);
        for axis in 1..dims {
            let wider = (distance[axis] * spread[axis] / (u * sigma[axis]))
                .hypot(1.0)
                .max(1.0);
            let factor = self.gaussian(axis, wider)?;
            shape = self.graph.binary(|a, b| a * b, shape, factor);
            area *= if dims == 2 { wider * wider } else { wider };
        }
        Ok((self.scaled(shape, 1.0 / area)?, u))
    }

    fn scaled(&mut self, shape: Id, factor: f64) -> Result<Id> {
        let density = self
            .graph
            .scaled(shape, factor * self.group.get("density", 1.0)?);
        let least = self.group.rare("den_min", 0.0)?;
        Ok(self
            .graph
            .with(|n, least| if n <= least { 0.0 } else { n }, density, least))
    }

    fn coordinate(&mut self, axis: usize) -> Id {
        self.graph.add(Node::Variable(axis))
    }

    /// `value` where `x` is from `lo` to `hi`, and zero elsewhere.
    fn within(&mut self, x: Id, [lo, hi]: [f64; 2], value: Id) -> Id {
        let above = self.graph.with(|x, lo| f64::from(x >= lo), x, lo);
        let below = self.graph.with(|x, hi| f64::from(x <= hi), x, hi);
        let inside = self.graph.binary(f64::min, above, below);
        let zero = self.graph.number(0.0);
        self.graph.add(Node::Select([inside, value, zero]))
    }

    /// Straight between the knots, and level beyond them.
    fn broken(&mut self, axis: usize, count: i32) -> Result<Id> {
        let group = self.group;
        let column = |key: &str| -> Result<Vec<Option<f64>>> {
            let all = group.array(key, &[MAX_KNOTS, 3])?;
            group.show_all(key, all.iter().flatten());
            Ok(all[MAX_KNOTS * axis..][..count.max(0) as usize].to_vec())
        };
        let xs: Vec<f64> = column("x")?.iter().map(|x| x.unwrap_or(f64::MIN)).collect();
        let fs: Vec<f64> = column("fx")?.iter().map(|f| f.unwrap_or(0.0)).collect();
        if count < 1 || !xs.is_sorted_by(|a, b| a < b) {
            let message = format!(
                "needs num_x rising values along x{}, which is piecewise linear",
                axis + 1
            );
            return Err(group.fault("x", message));
        }
        if count == 1 {
            return Ok(self.graph.number(fs[0]));
        }
        let x = self.coordinate(axis);
        let x = self.graph.with(f64::max, x, xs[0]);
        let mut operands = vec![self.graph.with(f64::min, x, xs[xs.len() - 1])];
        let knots = xs.into_iter().zip(fs).flat_map(|(x, f)| [x, f]);
        operands.extend(knots.map(|number| self.graph.number(number)));
        Ok(self.graph.add(Node::Broken(operands)))
    }

    /// Its width and its range are multiplied by `wider`.
    fn gaussian(&mut self, axis: usize, wider: f64) -> Result<Id> {
        let (group, dims) = (self.group, self.dims);
        let centre = group.triple("gauss_center", 0.0, dims)?[axis];
        let sigma = group.triple("gauss_sigma", f64::MAX, dims)?[axis].abs();
        let given = group.array("gauss_range", &[2, 3])?;
        if group.span("gauss_range").is_some() {
            group.show_all("gauss_range", given.iter().flatten());
        }
        let range = match group.triple("gauss_n_sigma", 0.0, dims)?[axis] {
            count if count > 0.0 => [centre - count * sigma, centre + count * sigma],
            _ => [
                given[2 * axis].unwrap_or(f64::MIN),
                given[2 * axis + 1].unwrap_or(f64::MAX),
            ],
        };
        let x = self.coordinate(axis);
        let offset = self.graph.with(|x, centre| x - centre, x, centre);
        let bell = |offset: f64, sigma: f64| (-(offset / sigma).powi(2) / 2.0).exp();
        let bell = self.graph.with(bell, offset, sigma * wider);
        Ok(self.within(x, range.map(|end| end * wider), bell))
    }

    /// The distance from `centre`, across the given axes.
    fn radius(&mut self, axes: impl Iterator<Item = usize>, centre: [f64; 3]) -> Id {
        let mut radius = self.graph.number(0.0);
        for (axis, centre) in axes.zip(centre) {
            let x = self.coordinate(axis);
            let offset = self.graph.with(|x, centre| x - centre, x, centre);
            radius = self.graph.binary(f64::hypot, offset, radius);
        }
        radius
    }

    fn sphere(&mut self) -> Result<Id> {
        let centre = self.group.triple("sphere_center", 0.0, self.dims)?;
        let (radius, most) = (
            self.radius(0..self.dims, centre),
            self.group.get("sphere_radius", 0.0)?,
        );
        Ok(self
            .graph
            .with(|r, most| f64::from(r <= most), radius, most))
    }

    /// A parabola out to its size, and then level, or falling to zero across a wall.
    fn channel(&mut self) -> Result<Id> {
        let (group, dims) = (self.group, self.dims);
        let along = group.count("channel_dir", 1, [1, dims as i32])? - 1;
        let [width, depth, size] =
            ["channel_r0", "channel_depth", "channel_size"].map(|key| group.require::<f64>(key));
        let (width, depth, edge) = (width?, depth?, size? / 2.0);
        let [Some(start), Some(end)] = group.array("channel_pos", &[2])?[..] else {
            return Err(group.fault("channel_pos", "needs the channel's start and end"));
        };
        group.show_all("channel_pos", [start, end]);
        let centre = group.triple("channel_center", 0.0, dims - 1)?;
        let radius = self.radius((0..dims).filter(|&axis| axis != along), centre);
        let inner = self.graph.with(f64::min, radius, edge);
        let parabola = self
            .graph
            .with(|r, width| (r / width).powi(2), inner, width);
        let parabola = self.graph.scaled(parabola, depth);
        let mut shape = self
            .graph
            .with(|a, b| a + b, parabola, group.get("channel_bottom", 1.0)?);
        let wall = group.rare("channel_wall", 0.0)?;
        if wall > 0.0 {
            let past = self.graph.with(|r, edge| r - edge, radius, edge);
            let fall =
                self.graph
                    .with(|past, wall| (1.0 - past / wall).clamp(0.0, 1.0), past, wall);
            shape = self.graph.binary(|a, b| a * b, shape, fall);
        }
        let x = self.coordinate(along);
        Ok(self.within(x, [start, end], shape))
    }
}
