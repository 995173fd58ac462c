//! The numbers that a code lets a deck choose freely, for `design` to optimise.

use ncikit_setup::{Filter, Setup, Solver, Stencil, Taper, Target};

use super::{Editor, Edits, Remedy};
use crate::{Change, Place, Problem};

/// A group of free numbers. The step and the shape are free wherever a [`Change`] can be spelt, and so
/// are the binomial passes, unless another filter is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Freedom {
    /// δ and β of Faraday's law (Blinne et al., Comput. Phys. Commun. 224, 273), and in 3D perhaps the
    /// weights of the diagonal rows.
    Extended {
        corners: bool,
    },
    /// A long difference along the drift: in Faraday's law alone, or in `both` curls with the current
    /// matched to it.
    Long {
        both: bool,
    },
    /// The place and height of the bump in a solver that has one.
    Bump,
    /// A low-pass filter along the drift, in Fourier space.
    Taper,
    /// So many three-point passes of any weight on each axis, or `shared` by those that are filtered.
    Kernel {
        most: usize,
        shared: bool,
    },
    /// Passes over all axes at once, with strides.
    Cross,
    LightSpeed,
    Friedman,
    GridVelocity,
    Comoving,
}

impl Freedom {
    /// The velocity that a scheme has, if any.
    pub fn of_motion(setup: &Setup) -> Option<Self> {
        let comoves = (setup.solver.psatd()).is_some_and(|psatd| psatd.comoving[0] != 0.0);
        let moves = setup.grid.is_galilean().then_some(Self::GridVelocity);
        moves.or(comoves.then_some(Self::Comoving))
    }
}

/// A value for a [`Freedom`], on our axes. These are not [`Change`]s since they hold lists.
#[derive(Clone, Debug, PartialEq)]
pub enum Tuning {
    /// In place of the solver, and of its spectral filter.
    Stencil(Box<Stencil>),
    Bump {
        low: f64,
        high: f64,
        height: f64,
    },
    Taper {
        limit: f64,
        width: f64,
    },
    /// In place of the deck's convolutions. Each pass is (a, 1 − 2a, a), and is given by its a.
    Kernel([Vec<f64>; 3]),
    /// In place of the deck's: the passes are made at each stride from 1 to `strides`.
    Cross {
        passes: usize,
        strides: usize,
    },
    LightSpeed(f64),
    /// θ.
    Friedman(f64),
    /// Along the drift, over c.
    GridVelocity(f64),
    Comoving(f64),
}

/// A code's free numbers, and how its deck spells them.
pub trait Tunable: Sync {
    /// The sets of freedoms that go together on `now`, which is the deck with the remedy `start`.
    fn freedoms(&self, start: Remedy, now: &Problem) -> Vec<Vec<Freedom>>;

    /// `now` is the deck with that remedy, and none of the tunings.
    fn spell(&self, editor: &Editor, now: &Problem, tuning: &Tuning) -> Option<Edits>;

    /// The longest step that the code takes with this scheme, in the units of the set-ups, if it has a
    /// rule of its own.
    fn step_cap(&self, _now: &Problem) -> Option<f64> {
        None
    }
}

/// The one symmetric kernel that three-point passes make: its centre, and then one side.
pub fn kernel_of(passes: &[f64]) -> Vec<f64> {
    let mut filter = Filter::default();
    for &side in passes {
        filter.convolve(0, &[1.0 - 2.0 * side, side]);
    }
    std::mem::take(&mut filter.kernel[0])
}

/// That kernel as a deck lists it, from end to end. Its digits keep the response from turning negative
/// at a zero, which would be an instability of its own.
pub fn listed_kernel(passes: &[f64]) -> Vec<String> {
    let half = kernel_of(passes);
    let whole = half.iter().skip(1).rev().chain(&half);
    let rounded = whole.map(|weight| (weight * 1e12).round() / 1e12);
    rounded.map(|weight| format!("{weight:?}")).collect()
}

/// Whether a stencil changes Ampère's law, so that the current must be matched to it.
pub fn needs_matching(stencil: &Stencil) -> bool {
    stencil.ampere != Stencil::default().ampere
}

impl Problem {
    /// As [`Problem::apply`], for a tuning.
    pub fn tune(&mut self, tuning: &Tuning) {
        if let Tuning::GridVelocity(velocity) = tuning {
            self.apply(Change::GridVelocity(*velocity));
        }
        for Place { setup, .. } in self.all_places_mut() {
            let spectral_part = |filter: &Filter| Filter {
                taper: filter.taper,
                gaussian: filter.gaussian,
                cutoff: filter.cutoff,
                ..Filter::default()
            };
            match (tuning, &mut setup.solver) {
                (Tuning::Stencil(stencil), solver) => {
                    *solver = Solver::Custom(stencil.clone());
                    (setup.match_current, setup.filter.taper) = (needs_matching(stencil), None);
                }
                (&Tuning::Bump { low, high, height }, Solver::Fitted(fitted)) => {
                    fitted.target = Target::Bump { low, high, height };
                }
                (&Tuning::Taper { limit, width }, _) => {
                    let axis = 0;
                    setup.filter.taper = Some(Taper { axis, limit, width });
                }
                (Tuning::Kernel(passes), _) => {
                    setup.filter = spectral_part(&setup.filter);
                    setup.filter.kernel = passes.each_ref().map(|own| kernel_of(own));
                }
                (&Tuning::Cross { passes, strides }, _) => {
                    setup.filter = spectral_part(&setup.filter);
                    setup.filter.cross = passes;
                    setup.filter.strides = (1..=strides).filter(|_| strides > 1).collect();
                }
                (&Tuning::LightSpeed(speed), _) => setup.light_speed = speed,
                (&Tuning::Friedman(theta), _) => {
                    let as_smilei = setup.friedman.is_some_and(|own| own.as_smilei);
                    setup.friedman =
                        (theta > 0.0).then_some(ncikit_setup::Friedman { theta, as_smilei });
                }
                (&Tuning::Comoving(velocity), Solver::Psatd(psatd)) => psatd.comoving[0] = velocity,
                _ => {}
            }
        }
    }
}
