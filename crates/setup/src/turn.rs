//! A set-up on other axes.

use std::sync::Arc;

use crate::{
    Distribution, Extended, Filter, Fitted, Gather, Geometry, Grid, Setup, Solver, Species,
};

/// For each new axis, the old one.
pub type AxisOrder = [usize; 3];

fn pick<T: Clone>(values: &mut [T], order: AxisOrder) {
    let old = values.to_vec();
    (values.iter_mut().zip(order)).for_each(|(value, from)| *value = old[from].clone());
}

fn follow(axis: &mut usize, order: AxisOrder) {
    *axis = order.iter().position(|old| old == axis).unwrap_or(*axis);
}

impl Setup {
    /// Puts the axes in another order. Every field is named, so that a new one cannot be forgotten.
    pub fn turn(&mut self, order: AxisOrder) {
        if order == [0, 1, 2] {
            return;
        }
        let Self {
            grid:
                Grid {
                    cell,
                    cells,
                    velocity,
                    geometry,
                    staggered: _,
                },
            solver,
            gather,
            current_centering,
            filter,
            field_filter,
            species,
            background,
            dt: _,
            steps: _,
            light_speed: _,
            friedman: _,
            cleaning: _,
            deposit: _,
            match_current: _,
            shape: _,
            pusher: _,
            corrector: _,
            seed: _,
        } = self;
        pick(cell, order);
        pick(cells, order);
        pick(velocity, order);
        if let Geometry::Cylindrical(cylinder) = geometry {
            follow(&mut cylinder.radial_axis, order);
        }
        turn_solver(solver, order);
        if let Gather::Centered { order: centering } = gather {
            pick(centering, order);
        }
        if let Some(centering) = current_centering {
            pick(centering, order);
        }
        for Filter {
            passes,
            kernel,
            taper,
            ..
        } in [filter, field_filter]
        {
            pick(passes, order);
            pick(kernel, order);
            (taper.iter_mut()).for_each(|taper| follow(&mut taper.axis, order));
        }
        for Species {
            u,
            per_cell,
            distribution,
            ..
        } in species
        {
            pick(u, order);
            pick(per_cell, order);
            turn_distribution(distribution, order);
        }
        pick(&mut background.e, order);
        pick(&mut background.b, order);
        let is_mirror = (order[0] + 1) % 3 != order[1];
        if is_mirror {
            // B is an axial vector.
            background.b = background.b.map(|b| 0.0 - b);
        }
    }
}

fn turn_solver(solver: &mut Solver, order: AxisOrder) {
    match solver {
        Solver::Psatd(psatd) => {
            pick(&mut psatd.order, order);
            pick(&mut psatd.comoving, order);
            if let Some(local) = &mut psatd.local {
                pick(&mut local.cells, order);
                pick(&mut local.guards, order);
            }
        }
        Solver::HighOrder { order: orders } => pick(orders, order),
        Solver::Extended(Extended::Lehe { axis }) | Solver::Fitted(Fitted { axis, .. }) => {
            follow(axis, order)
        }
        Solver::Custom(stencil) => {
            pick(&mut stencil.faraday, order);
            pick(&mut stencil.ampere, order);
            pick(&mut stencil.corner, order);
            pick(&mut stencil.beta, order);
            stencil.beta.iter_mut().for_each(|row| pick(row, order));
        }
        _ => {}
    }
}

fn turn_distribution(distribution: &mut Distribution, order: AxisOrder) {
    match distribution {
        Distribution::Gaussian { spread: widths }
        | Distribution::RestGaussian { spread: widths }
        | Distribution::Waterbag { half_width: widths } => pick(widths, order),
        Distribution::Juttner { .. } => {}
        Distribution::Table(table) => {
            let table = Arc::make_mut(table);
            let mut strides = [1, table.counts[0], table.counts[0] * table.counts[1]];
            pick(&mut strides, order);
            pick(&mut table.counts, order);
            for along in [&mut table.low, &mut table.high, &mut table.spread] {
                pick(along, order);
            }
            let [x, y, _] = table.counts;
            let old = |new: usize| {
                new % x * strides[0] + new / x % y * strides[1] + new / (x * y) * strides[2]
            };
            table.values = (0..table.values.len())
                .map(|new| table.values[old(new)])
                .collect();
        }
    }
}
