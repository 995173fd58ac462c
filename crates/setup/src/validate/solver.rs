//! Checks the field solver: that light on its grid is light.

use super::{Invalid, bounded, even_order, require};
use crate::{Derivative, Extended, Fitted, LocalTransform, Order, Setup, Solver, Stencil, Target};

/// The error allowed in a sum of typed coefficients.
const TYPED: f64 = 1e-3;

impl Setup {
    /// All that does not depend on the time step.
    pub(super) fn validate_solver(&self) -> Result<(), Invalid> {
        let dims = self.dims();
        let has_nodal_form = matches!(
            self.solver,
            Solver::Yee | Solver::HighOrder { .. } | Solver::Pstd | Solver::Psatd(_)
        );
        require(
            self.grid.staggered || has_nodal_form,
            "grid.staggered",
            format_args!("must be true for the {} solver", self.solver.name()),
        )?;
        self.validate_modified_light()?;
        let simulated = |axis| require(axis < dims, "scheme.axis", "must be a simulated axis");
        match &self.solver {
            Solver::Yee | Solver::Pstd | Solver::Ckc { theta: None } => Ok(()),
            Solver::Ckc { theta: Some(theta) } => {
                bounded(theta, 10.0, "scheme.theta")?;
                let sum = theta[0] + 4.0 * (theta[1] + theta[2]);
                let reason = format_args!(
                    "must have θ₁ + 4θ₂ + 4θ₃ = 1 for long waves to move at c, not {sum}"
                );
                require((sum - 1.0).abs() < TYPED, "scheme.theta", reason)?;
                self.require_real_waves("scheme.theta")
            }
            Solver::Greenwood { k1, k2 } => {
                bounded(&[*k1], 10.0, "scheme.k1")?;
                bounded(&[*k2], 10.0, "scheme.k2")?;
                // There each component of the curl has a derivative of its own.
                require(*k2 == 0.0 || dims < 3, "scheme.k2", "has no model in 3D")
            }
            Solver::HighOrder { order } => order[..dims]
                .iter()
                .try_for_each(|&order| even_order(order, "scheme.order")),
            Solver::Extended(Extended::Lehe { axis }) => simulated(*axis),
            Solver::Extended(extended) if extended.depends_on_step() => Ok(()),
            Solver::Extended(_) => self.require_real_waves("scheme.solver"),
            Solver::Fitted(fitted) => simulated(fitted.axis).and(validate_fitted(fitted)),
            Solver::Custom(stencil) => self.validate_custom(stencil),
            Solver::Psatd(psatd) => {
                (psatd.order[..dims].iter()).try_for_each(|order| match order {
                    Order::Finite(order) => even_order(*order, "scheme.order"),
                    Order::Infinite => Ok(()),
                })?;
                (psatd.local).map_or(Ok(()), |local| self.validate_boxes(local))
            }
        }
    }

    fn validate_boxes(&self, local: LocalTransform) -> Result<(), Invalid> {
        let most = LocalTransform::MAX_GUARDS;
        (self.grid.cells.iter().enumerate()).try_for_each(|(axis, &cells)| {
            let (largest, guards) = (local.cells[axis], local.guards[axis]);
            require(
                largest > 0,
                "scheme.box_cells",
                "must be at least 1 on every axis",
            )?;
            require(
                guards <= most,
                "scheme.guard_cells",
                format_args!("must be {most} at most, not {guards}"),
            )?;
            require(
                guards > 0 || cells <= largest,
                "scheme.guard_cells",
                "must be at least 1 on an axis with several boxes, or no wave passes between them",
            )
        })
    }

    /// A fit that weights too little of the zone, or that is made for a step far past the limit, has
    /// no solution.
    pub(super) fn validate_fit(&self) -> Result<(), Invalid> {
        let Solver::Fitted(fitted) = self.solver else {
            return Ok(());
        };
        let stencil = fitted.stencil(&self.grid, self.dt);
        let mut weights = stencil.faraday.iter().chain(&stencil.ampere).flatten();
        require(
            weights.all(|weight| weight.abs() < 1e6),
            "scheme.coefficients",
            "are not fixed by the fit: take fewer, a wider weight or a shorter step",
        )
    }

    fn validate_modified_light(&self) -> Result<(), Invalid> {
        const NEEDS: &str = "needs a finite-difference solver";
        let (speed, has_taps) = (self.light_speed, !self.solver.is_spectral());
        require(
            (0.5..=2.0).contains(&speed),
            "scheme.light_speed",
            format_args!("must be from 0.5 to 2, not {speed}"),
        )?;
        require(speed == 1.0 || has_taps, "scheme.light_speed", NEEDS)?;
        let Some(friedman) = self.friedman else {
            return Ok(());
        };
        require(
            (0.0..=1.0).contains(&friedman.theta),
            "scheme.friedman",
            format_args!("must be from 0 to 1, not {}", friedman.theta),
        )?;
        require(has_taps, "scheme.friedman", NEEDS)
    }

    fn validate_custom(&self, stencil: &Stencil) -> Result<(), Invalid> {
        bounded(stencil.beta.as_flattened(), 10.0, "scheme.beta")?;
        bounded(&stencil.corner, 10.0, "scheme.corner")?;
        for axis in 0..self.dims() {
            let faraday = stencil.faraday_derivative(axis, self.dims());
            for (key, weights, derivative) in [
                ("scheme.faraday", &stencil.faraday, faraday),
                (
                    "scheme.ampere",
                    &stencil.ampere,
                    stencil.ampere_derivative(axis),
                ),
            ] {
                let most = Fitted::MAX_COEFFICIENTS;
                require(
                    (1..=most).contains(&weights[axis].len()),
                    key,
                    format_args!("must have 1 to {most} coefficients on each axis"),
                )?;
                bounded(&weights[axis], 1e3, key)?;
                let slope = long_wave_slope(&derivative);
                let reason = format_args!(
                    "gets the speed of long waves wrong: along axis {axis} it gives {slope:.6} times \
                     their true derivative. Σ (2l − 1)·c_l, plus Faraday's 2Σβ + 4·corner, must be 1"
                );
                require((slope - 1.0).abs() < TYPED, key, reason)?;
            }
        }
        self.require_real_waves("scheme.faraday")
    }

    fn require_real_waves(&self, key: &str) -> Result<(), Invalid> {
        let reason = "makes some light waves grow at any time step";
        require(!self.vacuum().has_imaginary_waves(), key, reason)
    }
}

/// \[k\]/k as k → 0.
fn long_wave_slope(derivative: &Derivative) -> f64 {
    match derivative {
        Derivative::Taps(taps) => taps.iter().map(|tap| tap.weight * tap.along as f64).sum(),
        Derivative::Exact => 1.0,
    }
}

fn validate_fitted(fitted: &Fitted) -> Result<(), Invalid> {
    even_order(fitted.order, "scheme.order")?;
    let most = Fitted::MAX_COEFFICIENTS;
    require(
        (fitted.order / 2 + 1..=most).contains(&fitted.coefficients),
        "scheme.coefficients",
        format_args!("must be more than half of the order, and {most} at most"),
    )?;
    if let Some((width, power)) = fitted.weight {
        let holds = width >= 0.01 && (1..=1000).contains(&power);
        let reason = "must be a width of 0.01 or more, and a power from 1 to 1000";
        require(holds, "scheme.weight", reason)?;
    }
    let Target::Bump { low, high, height } = fitted.target else {
        return Ok(());
    };
    require(
        0.0 <= low && low < high && high <= 0.5 && height.abs() <= 0.5,
        "scheme.bump",
        "must be [low, high, height] as fractions of k_g, with 0 ≤ low < high ≤ 0.5",
    )
}
