//! Fields and plasma joined: the determinant whose roots are the modes.
//!
//! Its columns are the polarisations, in which the fields are diagonal, and its rows are the
//! components of J, of which only J₁ has double poles. Neither the small values near a light mode
//! nor the large ones near a pole then come from cancellation.

use super::alias::Coupling;
use super::fields::{Fields, Form, Polarisation};
use super::free_modes::FreeModes;
use super::plasma::{Across, Residues};
use super::response::{Column, Response};
use super::substeps::Waves;
use crate::complex::Complex;
use crate::finder::{Pole, Rational};
use crate::lanes::Lanes;

/// The field components that couple to each other.
#[derive(Clone, Copy, PartialEq)]
pub enum Block {
    /// E₁, E₂ and B₃, in one or two dimensions.
    InPlane,
    /// E₃, B₁ and B₂, in one or two dimensions.
    OutOfPlane,
    /// All six, in three dimensions.
    Whole,
}

/// One block's determinant as a function of t = tan(ωh − φ₀), at one wavenumber per lane.
pub struct Determinant<'a, L: Lanes> {
    block: Block,
    fields: &'a Fields<L>,
    /// exp(i(φ₀ + α)).
    origin: Complex<L>,
    /// The two transverse polarisations and the longitudinal one.
    columns: [Column<L>; 3],
    poles: &'a [Pole<L>],
    residues: &'a [Residues<L>],
    free_modes: FreeModes<L>,
    /// Where the sources come at several times, these give the value.
    substeps: Option<(&'a Waves<L>, &'a [Coupling<L>])>,
    traits: Traits,
    sums: &'a Across<L>,
    /// For each force across the drift, its sum into J₁ over its sum into J⊥.
    slopes: [L; 2],
    has_slopes: L::Mask,
}

/// What a scheme's determinant is like at every wavenumber.
#[derive(Clone, Copy)]
pub struct Traits {
    pub uses_charge: bool,
    /// Out of the plane, and in the other blocks.
    pub is_reversible: [bool; 2],
    /// By [`Block`].
    pub pole_orders: [usize; 3],
    /// As [`Rational::span`].
    pub span: f64,
}

impl<'a, L: Lanes> Determinant<'a, L> {
    /// `origin` is exp(iφ₀). Also fills in the poles' sizes.
    #[inline(always)]
    pub fn new(
        block: Block,
        traits: Traits,
        (fields, sums): (&'a Fields<L>, &'a Across<L>),
        origin: Complex<L>,
        poles: &'a mut [Pole<L>],
        residues: &'a [Residues<L>],
        substeps: Option<(&'a Waves<L>, &'a [Coupling<L>])>,
    ) -> Self {
        let zero = origin.re.splat(0.0);
        let origin = origin * fields.advection;
        let longitudinal = Polarisation {
            electric: fields.along_k,
            magnetic_force: [zero; 3],
        };
        let columns = [
            Column::new(&fields.transverse[0], sums),
            Column::new(&fields.transverse[1], sums),
            Column::new(&longitudinal, sums),
        ];
        let free_modes = FreeModes::new(block, fields, substeps.map(|s| s.0), origin);
        let (mut slopes, mut has_slopes) = ([zero; 2], !zero.lt(zero));
        for axis in 1..3 {
            let (along, own) = (sums.to_along[axis], sums.to_own[axis]);
            let is_bounded = along.abs().lt(own.abs() * 1e3);
            slopes[axis - 1] = L::select(is_bounded, along / own, zero);
            has_slopes = has_slopes & (is_bounded | !zero.lt(along.abs()));
        }
        let slope = sums.to_along[1].abs() + sums.to_along[2].abs();
        for (pole, residue) in poles.iter_mut().zip(residues) {
            let metric = pole.position.mul_add(pole.position, zero + 1.0).sqrt();
            pole.simple = (residue.across_simple[0] * sums.to_own[1]).abs() * metric;
            pole.double = ((residue.along_double[0] * sums.to_along[0]).abs()
                + (residue.along_double[1] * slope).abs())
                * metric;
        }
        Self {
            block,
            fields,
            origin,
            columns,
            poles,
            residues,
            free_modes,
            substeps,
            sums,
            slopes,
            has_slopes,
            traits,
        }
    }

    /// S and C, each over cos(ωh − φ₀).
    #[inline(always)]
    fn sine_and_cosine(&self, t: Complex<L>) -> Form<Complex<L>> {
        Form {
            sine: t * self.origin.re + self.origin.im,
            cosine: t * -self.origin.im + self.origin.re,
        }
    }

    /// A transverse mode's vacuum term, and the response to its fields. The factor 1 + t² puts the
    /// plasma on the footing of the fields.
    #[inline(always)]
    fn transverse(
        &self,
        at: Form<Complex<L>>,
        secant_squared: Complex<L>,
        unit: Response<L>,
    ) -> (Complex<L>, Response<L>) {
        let [vacuum, e, b] = self.fields.transverse_terms(at, secant_squared);
        (vacuum, unit.to_fields(e, b, self.sums.magnetic))
    }

    #[inline(always)]
    fn out_of_plane(&self, t: Complex<L>) -> (Complex<L>, L) {
        let unit = Response::at::<false, false>(t, self.poles, self.residues);
        let (vacuum, response) =
            self.transverse(self.sine_and_cosine(t), t * t + t.re.splat(1.0), unit);
        let column = &self.columns[1];
        (
            vacuum.scale_add(column.direction[2], response.current(column)[2]),
            t.re.splat(0.0),
        )
    }

    /// A polarisation's direction, after row 1 has lost `share` of the rows across the drift.
    #[inline(always)]
    fn direction(&self, index: usize, share: Complex<L>) -> [Complex<L>; 3] {
        let [x, y, z] = self.columns[index].direction;
        [
            share * -(y * self.slopes[0] + z * self.slopes[1]) + x,
            Complex::real(y),
            Complex::real(z),
        ]
    }

    #[inline(always)]
    fn coupled<const WHOLE: bool, const CHARGE: bool>(&self, t: Complex<L>) -> (Complex<L>, L) {
        let mut unit = Response::at::<true, CHARGE>(t, self.poles, self.residues);
        let (at, secant_squared) = (self.sine_and_cosine(t), t * t + t.re.splat(1.0));
        let reach = at.sine.size() + at.cosine.size();

        // One force drives J₁, J⊥ and ρ, so their products cancel between the columns, and for a
        // large γ little else is left close to a pole. Row operations cancel them exactly.
        let (along, across) = (
            unit.along[1].size() * self.slope(),
            unit.across[0].size() * self.sums.to_own[1].abs() * reach,
        );
        let is_close = self.has_slopes & across.splat(0.05).lt(across);
        let (of_across, of_along) = unit.eliminate::<CHARGE>(is_close);
        let (vacuum, response) = self.transverse(at, secant_squared, unit);
        let mut transverse = [[vacuum; 3]; 2];
        for index in 0..2 {
            let (current, direction) = (
                response.current(&self.columns[index]),
                self.direction(index, of_across),
            );
            transverse[index][0] = vacuum.mul_add(direction[0], current[0]);
            for row in 1..3 {
                transverse[index][row] = vacuum.scale_add(direction[row].re, current[row]);
            }
        }
        let [in_plane, out_of_plane] = transverse;

        // The longitudinal column is P·k̂ + q·χ, and ρ adds to P and q.
        let [first, second, last] = &self.columns;
        let (driven, along_k) = (unit.current(last), self.direction(2, of_across));
        let [mut own, mut coupling, from_charge] =
            self.fields.longitudinal_terms(at, secant_squared);
        if CHARGE {
            own = from_charge.mul_add(unit.charge(last), own);
            coupling = (from_charge * of_along).scale_add(last.direction[0], coupling);
        }
        let mut third = [own.mul_add(along_k[0], driven[0] * coupling); 3];
        for row in 1..3 {
            third[row] = own.scale_add(along_k[row].re, driven[row] * coupling);
        }
        let mut value = triple::<L, WHOLE>(in_plane, third, out_of_plane);

        // The transverse modes drive ρ as well: the rest of the determinant bordered by ρ's equation.
        if CHARGE {
            let taken = -(of_along * vacuum);
            let charge_in = taken.scale_add(first.direction[0], response.charge(first));
            let mut mixed = out_of_plane;
            for row in 0..3 {
                mixed[row] =
                    charge_in * out_of_plane[row] - response.charge(second) * in_plane[row];
            }
            let border = triple::<L, WHOLE>(along_k, driven, mixed);
            value = from_charge.mul_add(if WHOLE { border } else { border * charge_in }, value);
        }

        let size = secant_squared.size();
        let mut noise = along
            * size
            * (vacuum.size() + size * L::select(is_close, across.splat(0.05), across))
            * L::EPSILON;
        if WHOLE {
            noise = noise * (out_of_plane[1].size() + out_of_plane[2].size());
        }
        (value, noise)
    }

    /// The size of the sums from the forces across the drift into J₁.
    #[inline(always)]
    fn slope(&self) -> L {
        self.sums.to_along[1].abs() + self.sums.to_along[2].abs()
    }
}

impl<L: Lanes> Rational<L> for Determinant<'_, L> {
    #[inline(always)]
    fn value(&self, t: Complex<L>) -> (Complex<L>, L) {
        if let Some((waves, aliases)) = self.substeps {
            let columns = (&self.columns, self.sums.magnetic);
            return t.re.outlined(
                #[inline(always)]
                || match self.block {
                    Block::OutOfPlane => waves.determinant::<2>(t, aliases, columns),
                    Block::InPlane => waves.determinant::<4>(t, aliases, columns),
                    Block::Whole => waves.determinant::<6>(t, aliases, columns),
                },
            );
        }
        t.re.outlined(
            #[inline(always)]
            || match (self.block, self.traits.uses_charge) {
                (Block::OutOfPlane, _) => self.out_of_plane(t),
                (Block::InPlane, false) => self.coupled::<false, false>(t),
                (Block::InPlane, true) => self.coupled::<false, true>(t),
                (Block::Whole, false) => self.coupled::<true, false>(t),
                (Block::Whole, true) => self.coupled::<true, true>(t),
            },
        )
    }

    #[inline(always)]
    fn free_modes(&self) -> &[Complex<L>] {
        self.free_modes.all()
    }

    #[inline(always)]
    fn poles(&self) -> &[Pole<L>] {
        self.poles
    }

    #[inline(always)]
    fn pole_order(&self) -> usize {
        self.traits.pole_orders[self.block as usize]
    }

    #[inline(always)]
    fn is_reversible(&self) -> bool {
        self.traits.is_reversible[usize::from(self.block != Block::OutOfPlane)]
    }

    #[inline(always)]
    fn span(&self) -> f64 {
        self.traits.span
    }
}

/// (a × b)·c, or without `WHOLE` the third component of a × b.
#[inline(always)]
fn triple<L: Lanes, const WHOLE: bool>(
    a: [Complex<L>; 3],
    b: [Complex<L>; 3],
    c: [Complex<L>; 3],
) -> Complex<L> {
    let third = a[0] * b[1] - a[1] * b[0];
    if !WHOLE {
        return third;
    }
    third.mul_add(
        c[2],
        (a[1] * b[2] - a[2] * b[1]).mul_add(c[0], (a[2] * b[0] - a[0] * b[2]) * c[1]),
    )
}
