//! Checks the gather, the deposit, the cures and the filters, and that they go together.

use super::{Invalid, bounded, even_order, positive, require};
use crate::{Compensator, Corrector, Deposit, Filter, Gather, JRhom, Setup, Solver, Taper};

const MAX_PASSES: usize = 10_000;
/// Of a stride, or of one side of a kernel, in cells.
const MAX_REACH: usize = 1024;

impl Setup {
    pub(super) fn validate_coupling(&self) -> Result<(), Invalid> {
        require(
            (1..=4).contains(&self.shape),
            "scheme.shape",
            format_args!("must be 1 to 4, not {}", self.shape),
        )?;
        if let Gather::Centered { order } = self.gather {
            order[..self.dims()]
                .iter()
                .try_for_each(|&order| even_order(order, "scheme.centering"))?;
        }
        if matches!(self.gather, Gather::Wt | Gather::Btis3) {
            let needs = |what| format!("is \"{}\", which needs {what}", self.gather.name());
            let holds = self.grid.staggered && !self.solver.is_spectral();
            require(
                holds,
                "scheme.gather",
                needs("finite differences on a staggered grid"),
            )?;
            let is_short = self.dt <= 0.5 * self.grid.smallest_cell() * (1.0 + Self::AT_LIMIT);
            require(
                self.gather != Gather::Wt || is_short,
                "scheme.gather",
                needs("cΔt ≤ Δ/2 on every axis"),
            )?;
            require(
                self.gather != Gather::Btis3 || self.corrector.is_none(),
                "scheme.gather",
                needs("no corrector"),
            )?;
        }
        if self.matches_current() {
            let holds = self.deposit.conserves_charge() && self.light_speed == 1.0;
            let is_separable = !matches!(self.solver, Solver::Greenwood { k2, .. } if k2 != 0.0);
            require(
                holds && is_separable,
                "scheme.match_current",
                "needs a deposit that conserves charge, light_speed = 1 and k2 = 0",
            )?;
        }
        if self.deposit.conserves_charge() {
            let needs = |what| {
                format!(
                    "is \"{}\", which needs {what}; use \"direct\"",
                    self.deposit.name()
                )
            };
            match self.deposit {
                Deposit::Vay => require(
                    self.solver.is_spectral(),
                    "scheme.deposit",
                    needs("a spectral solver"),
                ),
                _ => require(
                    self.grid.staggered,
                    "scheme.deposit",
                    needs("a staggered grid"),
                ),
            }?;
            require(
                !self.grid.is_galilean(),
                "scheme.deposit",
                needs("a grid that does not move"),
            )?;
        }
        Ok(())
    }

    pub(super) fn validate_cures(&self) -> Result<(), Invalid> {
        if let Some(order) = self.current_centering {
            const KEY: &str = "scheme.current_centering";
            order[..self.dims()]
                .iter()
                .try_for_each(|&order| even_order(order, KEY))?;
            let is_nodal =
                matches!(self.gather, Gather::Centered { .. }) && !self.deposit.conserves_charge();
            require(
                self.grid.staggered && is_nodal,
                KEY,
                "needs a staggered grid, the centered gather and the direct deposit",
            )?;
        }
        if let Some(corrector) = self.corrector {
            let has_axes = self.dims() > 1 || corrector == Corrector::Osiris;
            let holds = self.grid.staggered && !self.solver.is_spectral() && has_axes;
            require(
                holds,
                "scheme.corrector",
                "needs a finite-difference solver on a staggered grid, in 2D or 3D",
            )?;
        }
        require(
            !self.cleaning || (self.friedman.is_none() && self.light_speed == 1.0),
            "scheme.cleaning",
            "does not go with the Friedman filter or the light-speed correction",
        )?;
        let Solver::Psatd(psatd) = &self.solver else {
            return Ok(());
        };
        require(
            !psatd.averaging || psatd.update_with_rho,
            "scheme.averaging",
            "needs update_with_rho",
        )?;
        let is_fixed = !self.grid.is_galilean() && psatd.comoving == [0.0; 3];
        if let Some(jrhom) = psatd.jrhom {
            require(
                (1..=JRhom::MAX_SUBINTERVALS).contains(&jrhom.subintervals),
                "scheme.jrhom",
                format_args!("must have 1 to {} subintervals", JRhom::MAX_SUBINTERVALS),
            )?;
            require(
                is_fixed && !psatd.current_correction && self.deposit != Deposit::Vay,
                "scheme.jrhom",
                "does not go with a Galilean or comoving solver, current correction or Vay's deposit",
            )?;
        }
        require(
            !self.cleaning
                || (is_fixed
                    && psatd.update_with_rho
                    && (!psatd.averaging || psatd.jrhom.is_some())),
            "scheme.cleaning",
            "needs update_with_rho, no Galilean or comoving velocity, and jrhom for averaging",
        )?;
        bounded(&psatd.comoving, 10.0, "scheme.comoving")?;
        let is_alone = psatd.update_with_rho && !psatd.averaging && !self.grid.is_galilean();
        require(
            psatd.comoving == [0.0; 3] || is_alone,
            "scheme.comoving",
            "needs update_with_rho, a fixed grid and no averaging",
        )
    }

    pub(super) fn validate_filter(&self, filter: &Filter, table: &str) -> Result<(), Invalid> {
        let key = |name: &str| format!("{table}.{name}");
        let (simulated, others) = filter.passes.split_at(self.dims());
        require(
            simulated.iter().all(|&n| n <= MAX_PASSES),
            &key("passes"),
            format_args!("must be {MAX_PASSES} at most"),
        )?;
        require(
            others.iter().all(|&n| n == 0),
            &key("passes"),
            "has more entries than the grid has axes",
        )?;
        require(
            filter.cross <= MAX_PASSES,
            &key("cross"),
            format_args!("must be {MAX_PASSES} at most"),
        )?;
        require(
            filter.strides.len() <= 64
                && filter
                    .strides
                    .iter()
                    .all(|stride| (1..=MAX_REACH).contains(stride)),
            &key("strides"),
            format_args!("must be up to 64 numbers from 1 to {MAX_REACH}"),
        )?;
        for kernel in &filter.kernel {
            bounded(kernel, 1e3, &key("kernel"))?;
            require(
                kernel.len() <= MAX_REACH + 1,
                &key("kernel"),
                format_args!("must reach {MAX_REACH} cells at most"),
            )?;
        }
        if let Some(Taper { axis, limit, width }) = filter.taper {
            require(
                axis < self.dims(),
                &key("taper_axis"),
                "must be a simulated axis",
            )?;
            require(
                [limit, width].iter().all(|x| (0.0..=1.0).contains(x)),
                &key("taper"),
                "must be a limit and a width, each from 0 to 1",
            )?;
        }
        if let Compensator::Weight(weight) = filter.compensator {
            bounded(&[weight], MAX_PASSES as f64, &key("compensate"))?;
        }
        for (name, value) in [("gaussian", filter.gaussian), ("cutoff", filter.cutoff)] {
            if let Some(value) = value {
                positive(value, &key(name))?;
                require(
                    self.solver.is_spectral(),
                    &key(name),
                    "needs a spectral solver (pstd or psatd)",
                )?;
            }
        }
        Ok(())
    }
}
