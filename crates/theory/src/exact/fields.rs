//! The field solver's half of the relation: what fields a current drives.
//!
//! Let h = Δt/2, and S and C the sine and cosine of ωh + α, where α = v_grid·\[k₁\]·h. Every solver
//! here treats its two transverse polarisations alike. Each has one amplitude x, with
//!
//! (a·S² − b·C²)·x + i·h·J = 0,
//!
//! and the particles gather an E and a B that are x times forms linear in S and C. The
//! longitudinal field obeys P·E + q·i·h·J + R·(hρ/i) = 0, where P and R are such forms too.

use super::averaging::{Lag, average};
use super::friedman::Memory;
use super::symbols::{Harmonics, highest_harmonic, sinc_of};
use crate::complex::Complex;
use crate::lanes::Lanes;
use ncikit_setup::{Curls, Gather, Psatd, Setup, Solver};
use std::f64::consts::{PI, TAU};

/// (\[k\]·h)² below which a wave is uniform.
const UNIFORM: f64 = 1e-28;

/// `sine`·S + `cosine`·C.
#[derive(Clone, Copy)]
pub struct Form<T> {
    pub sine: T,
    pub cosine: T,
}

impl<L: Lanes> Form<Complex<L>> {
    #[inline(always)]
    pub fn at(self, values: Self) -> Complex<L> {
        self.sine.mul_add(values.sine, self.cosine * values.cosine)
    }
}

impl<L: Lanes> Form<L> {
    /// E and B, from exp(iκ) and the half sum and half difference of the running waves' weights.
    #[inline(always)]
    pub fn of_waves(light: Complex<L>, mean: L, skew: L) -> (Self, Self) {
        (
            Self {
                sine: light.re * mean,
                cosine: light.im * skew,
            },
            Self {
                sine: light.re * skew,
                cosine: light.im * mean,
            },
        )
    }
}

/// The direction of a mode's E, and of the x̂ × B that goes with it.
#[derive(Clone, Copy)]
pub struct Polarisation<L> {
    pub electric: [L; 3],
    pub magnetic_force: [L; 3],
}

/// The solver at one wavenumber per lane.
#[derive(Clone, Copy)]
pub struct Fields<L> {
    /// exp(iα).
    pub advection: Complex<L>,
    /// a and b, the squared cosine and sine of a light wave's ωh. Above the step limit a < 0.
    pub light: (L, L),
    pub electric: Form<L>,
    pub magnetic: Form<L>,
    /// P.
    pub longitudinal: Form<Complex<L>>,
    /// q.
    pub from_current: Complex<L>,
    /// R.
    pub from_charge: Form<Complex<L>>,
    /// In the plane of k and the drift, and across that plane.
    pub transverse: [Polarisation<L>; 2],
    /// The direction of the longitudinal E.
    pub along_k: [L; 3],
    /// A transverse mode's B lies along this × its E.
    pub curl: [L; 3],
    /// With time averaging.
    pub lag: Option<Lag<L>>,
    pub friedman: Option<Memory>,
    /// |\[k\]_E|·h, where a leapfrog solver cleans div E.
    pub cleaning: Option<L>,
    /// κ = |\[k\]|·h, under PSATD.
    pub kappa: L,
}

impl<L: Lanes> Fields<L> {
    /// a·S² − b·C².
    #[inline(always)]
    pub fn vacuum(&self, at: Form<Complex<L>>) -> Complex<L> {
        (at.sine * at.sine).scale_add(self.light.0, at.cosine * at.cosine * -self.light.1)
    }

    /// A transverse mode's vacuum term, and its E and B times 1 + t², given S and C over cos(ωh − φ₀).
    #[inline(always)]
    pub fn transverse_terms(
        &self,
        at: Form<Complex<L>>,
        secant_squared: Complex<L>,
    ) -> [Complex<L>; 3] {
        let mut vacuum = self.vacuum(at);
        let (mut on_e, mut on_b) = (secant_squared, secant_squared);
        if let Some(friedman) = &self.friedman {
            let [memory, filtered] = friedman.at(at);
            vacuum = filtered.scale_add(-self.light.1, at.sine * at.sine * memory);
            (on_e, on_b) = (secant_squared * memory, filtered);
        }
        let mut e = at
            .sine
            .scale_add(self.electric.sine, at.cosine * self.electric.cosine)
            * on_e;
        let mut b = at
            .sine
            .scale_add(self.magnetic.sine, at.cosine * self.magnetic.cosine)
            * on_b;
        if let Some(lag) = &self.lag {
            let current = vacuum * lag.half_step(at);
            (e, b) = (
                current.scale_add(lag.electric, e),
                current.scale_add(lag.magnetic, b),
            );
        }
        [vacuum, e, b]
    }

    /// The degrees in S and C of the vacuum term and of P.
    pub fn orders(&self) -> [i32; 2] {
        [
            2 + 2 * i32::from(self.friedman.is_some()),
            1 + i32::from(self.cleaning.is_some()),
        ]
    }

    /// P, and q and R times 1 + t², given S and C over cos(ωh − φ₀).
    #[inline(always)]
    pub fn longitudinal_terms(
        &self,
        at: Form<Complex<L>>,
        secant_squared: Complex<L>,
    ) -> [Complex<L>; 3] {
        if let Some(gradient) = self.cleaning {
            // F and the longitudinal E are a wave like light: P is its vacuum term and q = S.
            let from_charge = secant_squared * secant_squared * gradient;
            return [self.vacuum(at), at.sine * secant_squared, from_charge];
        }
        let own = self.longitudinal.at(at);
        match &self.lag {
            Some(lag) => lag.longitudinal_terms(at, secant_squared, own),
            None => [
                own,
                self.from_current * secant_squared,
                self.from_charge.at(at) * secant_squared,
            ],
        }
    }
}

/// The solver's constants.
pub struct FieldSolver {
    curls: Curls,
    /// h/Δ per axis.
    scale: [f64; 3],
    grid_velocity: [f64; 3],
    psatd: Option<Psatd>,
    friedman: Option<Memory>,
    cleaning: bool,
    btis3: bool,
}

impl FieldSolver {
    pub fn new(setup: &Setup, grid_velocity: [f64; 3]) -> Self {
        let psatd = match &setup.solver {
            // JRhom has a mean of its own.
            Solver::Psatd(psatd) => Some(Psatd {
                averaging: psatd.averaging && psatd.jrhom.is_none(),
                ..psatd.clone()
            }),
            _ => None,
        };
        let scale = setup
            .grid
            .inverse_cell()
            .map(|inverse| inverse * setup.dt / 2.0);
        Self {
            curls: setup.curls(),
            scale,
            grid_velocity,
            friedman: setup.friedman.map(Memory::new),
            cleaning: setup.cleaning && psatd.is_none(),
            btis3: setup.gather == Gather::Btis3,
            psatd,
        }
    }

    pub fn highest_harmonic(&self) -> usize {
        let Curls {
            faraday,
            ampere,
            advection,
        } = &self.curls;
        faraday
            .iter()
            .chain(ampere)
            .chain(advection)
            .map(highest_harmonic)
            .max()
            .unwrap_or(0)
    }

    /// Whether the deposited ρ enters the fields.
    pub fn uses_charge(&self) -> bool {
        self.psatd.as_ref().map_or(self.cleaning, |psatd| {
            psatd.current_correction || psatd.update_with_rho
        })
    }

    /// Of the transverse modes, and of all. Averaging and the Friedman filter look only backwards,
    /// and the update with ρ and no correction damps the errors in Gauss's law.
    pub fn is_reversible(&self) -> [bool; 2] {
        match &self.psatd {
            None => [self.friedman.is_none(); 2],
            Some(psatd) => [
                !psatd.averaging,
                !psatd.averaging && (psatd.current_correction || !psatd.update_with_rho),
            ],
        }
    }

    #[inline(always)]
    pub fn at<L: Lanes>(&self, harmonics: &Harmonics<L>) -> Fields<L> {
        let zero = harmonics.k[0].splat(0.0);
        let (mut faraday, mut ampere) = ([zero; 3], [zero; 3]);
        for axis in 0..3 {
            faraday[axis] =
                harmonics.derivative(&self.curls.faraday[axis], axis) * self.scale[axis];
            ampere[axis] = harmonics.derivative(&self.curls.ampere[axis], axis) * self.scale[axis];
        }
        let square = dot(faraday, ampere).max(zero);
        let normal = unit(ampere, [zero + 1.0, zero, zero]);
        let along_k = unit(faraday, normal);
        let Some(psatd) = &self.psatd else {
            let mut fields = leapfrog(square, polarisations(normal, faraday), [along_k, faraday]);
            fields.friedman = self.friedman;
            if self.cleaning {
                fields.cleaning = Some(dot(faraday, faraday).sqrt());
            }
            if self.btis3 {
                // cos(ωh − k₁Δ/2) in place of cos ωh.
                let Complex { re, im } = harmonics.harmonic(0, 1);
                (fields.magnetic.cosine, fields.magnetic.sine) = (re, im);
            }
            return fields;
        };
        let (mut alpha, mut comoving) = (zero, zero);
        for axis in
            (0..3).filter(|&axis| self.grid_velocity[axis] != 0.0 || psatd.comoving[axis] != 0.0)
        {
            let advection = harmonics.derivative(&self.curls.advection[axis], axis);
            alpha = alpha + advection * (self.scale[axis] * self.grid_velocity[axis]);
            comoving =
                comoving + harmonics.k[axis] * (TAU * self.scale[axis] * psatd.comoving[axis]);
        }
        analytic(
            psatd,
            square,
            (alpha, alpha - comoving),
            polarisations(normal, along_k),
            along_k,
        )
    }
}

/// Xu et al. 2013, eq. (10), with B averaged to whole steps. `square` is \[k\]_E·\[k\]_B·h².
#[inline(always)]
fn leapfrog<L: Lanes>(
    square: L,
    transverse: [Polarisation<L>; 2],
    [along_k, curl]: [[L; 3]; 2],
) -> Fields<L> {
    let (zero, one) = (square.splat(0.0), square.splat(1.0));
    let at_limit = square.lt(one + 2.0 * Setup::AT_LIMIT);
    let square = L::select(at_limit, square.min(one), square);
    let (none, unity) = (Complex::real(zero), Complex::real(one));
    Fields {
        advection: unity,
        light: (one - square, square),
        electric: Form {
            sine: one,
            cosine: zero,
        },
        magnetic: Form {
            sine: zero,
            cosine: one,
        },
        longitudinal: Form {
            sine: unity,
            cosine: none,
        },
        from_current: unity,
        from_charge: Form {
            sine: none,
            cosine: none,
        },
        transverse,
        along_k,
        curl,
        lag: None,
        friedman: None,
        cleaning: None,
        kappa: zero,
    }
}

/// Galilean PSATD (Lehe et al., Phys. Rev. E 94, 053305; WarpX, `PsatdAlgorithmGalilean.cpp`).
/// With κ = |\[k\]|·h, the two running waves obey sin(ωh + α ∓ κ)·(E ± B) = −i·h·sinc(β ∓ κ)·J.
/// On a Galilean grid β = α. The comoving solver has α = 0 and β = −k₁·v·h
/// (`PsatdAlgorithmComoving.cpp`).
#[inline(always)]
fn analytic<L: Lanes>(
    psatd: &Psatd,
    square: L,
    (alpha, beta): (L, L),
    transverse: [Polarisation<L>; 2],
    along_k: [L; 3],
) -> Fields<L> {
    let zero = square.splat(0.0);
    let kappa = square.sqrt();
    let (light, advection) = (
        Complex::exp_i_pi(kappa * (1.0 / PI)),
        Complex::exp_i_pi(alpha * (1.0 / PI)),
    );
    let (forward, backward) = (sinc_of(beta - kappa), sinc_of(beta + kappa));
    let (mean, skew) = ((forward + backward) * 0.5, (forward - backward) * 0.5);
    let (electric, magnetic) = Form::of_waves(light, mean, skew);
    let (a, b) = (light.re * light.re, light.im * light.im);
    let drag = sinc_of(beta);
    let none = Complex::real(zero);
    // From J alone, which is also what the other two updates do to a uniform wave.
    let (mut p, mut q) = (
        Form {
            sine: Complex::real(zero + 1.0),
            cosine: none,
        },
        Complex::real(drag),
    );
    let mut r = Form {
        sine: none,
        cosine: none,
    };
    let varies = zero.splat(UNIFORM).lt(square);
    let per_kappa = L::select(varies, kappa.recip(), zero);
    if psatd.current_correction {
        // Gauss's law holds: E = ρ/(i|[k]|).
        q = Complex::select(varies, none, q);
        r.sine = Complex::real(-per_kappa);
    } else if psatd.update_with_rho {
        // The error in Gauss's law shrinks by cos 2κ each step, and the error in continuity feeds it.
        let feed = Complex::new(electric.sine, -electric.cosine);
        p = Form {
            sine: Complex::real(a * drag),
            cosine: Complex::new(zero, b * drag),
        };
        q = feed * drag;
        r = Form {
            sine: (feed - p.sine) * per_kappa,
            cosine: -p.cosine * per_kappa,
        };
    }
    let mut fields = Fields {
        advection,
        light: (a, b),
        electric,
        magnetic,
        longitudinal: p,
        from_current: q,
        from_charge: r,
        transverse,
        along_k,
        curl: along_k,
        lag: None,
        friedman: None,
        cleaning: None,
        kappa,
    };
    if psatd.averaging {
        let corrected = if psatd.current_correction {
            varies
        } else {
            zero.lt(zero)
        };
        average(&mut fields, alpha, (kappa, per_kappa), corrected);
    }
    fields
}

/// The two directions across the unit vector `normal`. B lies along `curl` × E.
#[inline(always)]
fn polarisations<L: Lanes>(normal: [L; 3], curl: [L; 3]) -> [Polarisation<L>; 2] {
    let zero = normal[0].splat(0.0);
    let [_, y, z] = unit([zero, normal[1], normal[2]], [zero, zero + 1.0, zero]);
    let across = normal[1] * y + normal[2] * z;
    [
        polarisation([-across, normal[0] * y, normal[0] * z], curl),
        polarisation([zero, -z, y], curl),
    ]
}

#[inline(always)]
fn polarisation<L: Lanes>(e: [L; 3], curl: [L; 3]) -> Polarisation<L> {
    // x̂ × (curl × e) = curl·e₁ − e·curl₁.
    let magnetic_force = [
        e[0].splat(0.0),
        curl[1] * e[0] - e[1] * curl[0],
        curl[2] * e[0] - e[2] * curl[0],
    ];
    Polarisation {
        electric: e,
        magnetic_force,
    }
}

#[inline(always)]
fn dot<L: Lanes>(a: [L; 3], b: [L; 3]) -> L {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

/// The direction of `vector`, or `otherwise` where it has none.
#[inline(always)]
fn unit<L: Lanes>(mut vector: [L; 3], otherwise: [L; 3]) -> [L; 3] {
    let square = dot(vector, vector);
    let (has_direction, scale) = (square.splat(1e-200).lt(square), square.sqrt().recip());
    for axis in 0..3 {
        vector[axis] = L::select(has_direction, vector[axis] * scale, otherwise[axis]);
    }
    vector
}
