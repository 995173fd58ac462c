//! Fields and plasma joined: the determinant whose roots are the modes.
//!
//! Its columns are the polarisations, in which the fields are diagonal, and its rows are the
//! components of J, of which only J₁ has double poles. Neither the small values near a light mode
//! nor the large ones near a pole then come from cancellation.

use super::fields::{Fields, Form, Polarisation};
use super::plasma::{Across, Residues};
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

/// A polarisation's force on each row, for each of E₁, E⊥ and x̂ × B.
#[derive(Clone, Copy)]
struct Column<L> {
    direction: [L; 3],
    along: [L; 3],
    /// For rows 2 and 3, from E⊥ and from x̂ × B.
    across: [[L; 2]; 2],
}

impl<L: Lanes> Column<L> {
    #[inline(always)]
    fn new(polarisation: &Polarisation<L>, sums: &Across<L>) -> Self {
        let (e, b) = (polarisation.electric, polarisation.magnetic_force);
        let Across { to_along, to_own } = sums;
        Self {
            direction: e,
            along: [
                e[0] * to_along[0],
                e[1] * to_along[1] + e[2] * to_along[2],
                b[1] * to_along[1] + b[2] * to_along[2],
            ],
            across: [
                [e[1] * to_own[1], b[1] * to_own[1]],
                [e[2] * to_own[2], b[2] * to_own[2]],
            ],
        }
    }
}

/// The plasma's response to the three forces at one t, summed over the poles.
#[derive(Clone, Copy)]
struct Response<L> {
    along: [Complex<L>; 3],
    across: [Complex<L>; 2],
    charge: [Complex<L>; 3],
}

/// One block's determinant as a function of t = tan(ωh − φ₀), at one wavenumber per lane.
pub struct Determinant<'a, L> {
    block: Block,
    fields: &'a Fields<L>,
    /// exp(i(φ₀ + α)).
    origin: Complex<L>,
    /// The two transverse polarisations and the longitudinal one.
    columns: [Column<L>; 3],
    poles: &'a [Pole<L>],
    residues: &'a [Residues<L>],
    /// The static mode, then the light modes twice.
    free_modes: [Complex<L>; 5],
    traits: Traits,
    /// The size of the sums across the drift, from a force across it into J₁ and into J⊥.
    couplings: (L, L),
}

/// What a scheme's determinant is like at every wavenumber.
#[derive(Clone, Copy)]
pub struct Traits {
    pub uses_charge: bool,
    pub is_reversible: bool,
    pub has_merged_poles: bool,
}

impl<'a, L: Lanes> Determinant<'a, L> {
    /// `origin` is exp(iφ₀). Also fills in the poles' sizes.
    #[inline(always)]
    pub fn new(
        block: Block,
        traits: Traits,
        (fields, sums): (&'a Fields<L>, &Across<L>),
        origin: Complex<L>,
        poles: &'a mut [Pole<L>],
        residues: &'a [Residues<L>],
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
        let (cosine, sine) = (
            Complex::real(fields.light.0).sqrt(),
            Complex::real(fields.light.1.sqrt()),
        );
        let forward = root_of(
            Form {
                sine: cosine,
                cosine: -sine,
            },
            origin,
        );
        let backward = root_of(
            Form {
                sine: cosine,
                cosine: sine,
            },
            origin,
        );
        let free_modes = [
            root_of(fields.longitudinal, origin),
            forward,
            backward,
            forward,
            backward,
        ];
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
            couplings: (slope, sums.to_own[1].abs()),
            traits,
        }
    }

    /// The response to unit forces. It lacks a factor 1 + t² to be on the footing of the fields.
    #[inline(always)]
    fn response<const ALONG: bool, const CHARGE: bool>(&self, t: Complex<L>) -> Response<L> {
        let none = Complex::real(t.re.splat(0.0));
        let mut sum = Response {
            along: [none; 3],
            across: [none; 2],
            charge: [none; 3],
        };
        // The small term gives 0 instead of 0/0 on a pole, where the finder's own factor is 0 too.
        let height = t.im.mul_add(t.im, t.re.splat(1e-100));
        for (pole, residue) in self.poles.iter().zip(self.residues) {
            let offset = t.re - pole.position;
            let r = Complex::new(offset, -t.im) * offset.mul_add(offset, height).recip();
            let square = r * r;
            for force in 0..3 {
                if ALONG {
                    sum.along[force] = r.scale_add(
                        residue.along_simple[force],
                        square.scale_add(residue.along_double[force], sum.along[force]),
                    );
                }
                if CHARGE {
                    sum.charge[force] =
                        square.scale_add(residue.charge_double[force], sum.charge[force]);
                }
                if force > 0 {
                    sum.across[force - 1] =
                        r.scale_add(residue.across_simple[force - 1], sum.across[force - 1]);
                }
            }
        }
        sum
    }

    /// S and C, each over cos(ωh − φ₀).
    #[inline(always)]
    fn sine_and_cosine(&self, t: Complex<L>) -> Form<Complex<L>> {
        Form {
            sine: t * self.origin.re + self.origin.im,
            cosine: t * -self.origin.im + self.origin.re,
        }
    }

    /// A transverse mode's vacuum term, and its response: to its E and B instead of unit forces.
    #[inline(always)]
    fn transverse(
        &self,
        at: Form<Complex<L>>,
        secant_squared: Complex<L>,
        unit: &Response<L>,
    ) -> (Complex<L>, Response<L>) {
        let Fields {
            light,
            electric,
            magnetic,
            ..
        } = self.fields;
        let e = at
            .sine
            .scale_add(electric.sine, at.cosine * electric.cosine)
            * secant_squared;
        let b = at
            .sine
            .scale_add(magnetic.sine, at.cosine * magnetic.cosine)
            * secant_squared;
        let response = Response {
            along: [unit.along[0] * e, unit.along[1] * e, unit.along[2] * b],
            across: [unit.across[0] * e, unit.across[1] * b],
            charge: [unit.charge[0] * e, unit.charge[1] * e, unit.charge[2] * b],
        };
        (
            (at.sine * at.sine).scale_add(light.0, at.cosine * at.cosine * -light.1),
            response,
        )
    }

    #[inline(always)]
    fn out_of_plane(&self, t: Complex<L>) -> (Complex<L>, L) {
        let unit = self.response::<false, false>(t);
        let (vacuum, response) =
            self.transverse(self.sine_and_cosine(t), t * t + t.re.splat(1.0), &unit);
        (
            response.column(&self.columns[1], vacuum)[2],
            t.re.splat(0.0),
        )
    }

    #[inline(always)]
    fn coupled<const WHOLE: bool, const CHARGE: bool>(&self, t: Complex<L>) -> (Complex<L>, L) {
        let unit = self.response::<true, CHARGE>(t);
        let (at, secant_squared) = (self.sine_and_cosine(t), t * t + t.re.splat(1.0));
        let (vacuum, response) = self.transverse(at, secant_squared, &unit);
        let [first, second, last] = &self.columns;
        let (in_plane, out_of_plane) = (
            response.column(first, vacuum),
            response.column(second, vacuum),
        );

        // The longitudinal column is P·k̂ + q·χ, and ρ adds to P.
        let Fields {
            longitudinal,
            from_current,
            from_charge,
            ..
        } = *self.fields;
        let driven = unit.current(last);
        let from_charge = from_charge.at(at);
        let mut own = longitudinal.at(at);
        if CHARGE {
            own = (from_charge * secant_squared).mul_add(weighted(unit.charge, last.along), own);
        }
        let coupling = from_current * secant_squared;
        let mut third = driven;
        for row in 0..3 {
            third[row] = own.scale_add(last.direction[row], driven[row] * coupling);
        }
        let value = triple::<L, WHOLE>(in_plane, third, out_of_plane);

        // One force drives both J₁ and J⊥, so their product cancels between the columns. For a
        // large γ little else is left near a pole.
        let mut second_row = unit.across[0].size() * self.couplings.1;
        if CHARGE && self.traits.has_merged_poles {
            second_row = second_row + unit.charge[1].size() * self.couplings.0 * from_charge.size();
        }
        let scale = secant_squared.size();
        let mut noise = unit.along[1].size()
            * self.couplings.0
            * second_row
            * scale
            * scale
            * (at.sine.size() + at.cosine.size())
            * L::EPSILON;
        if WHOLE {
            noise = noise * (out_of_plane[1].size() + out_of_plane[2].size());
        }
        if !CHARGE {
            return (value, noise);
        }

        // The transverse modes drive ρ as well: the rest of the determinant bordered by ρ's equation.
        let along_k = [
            Complex::real(last.direction[0]),
            Complex::real(last.direction[1]),
            Complex::real(last.direction[2]),
        ];
        let (charge_in, charge_out) = (
            weighted(response.charge, first.along),
            weighted(response.charge, second.along),
        );
        let border = if WHOLE {
            let mut mixed = in_plane;
            for row in 0..3 {
                mixed[row] = charge_in * out_of_plane[row] - charge_out * in_plane[row];
            }
            -triple::<L, true>(driven, along_k, mixed)
        } else {
            -charge_in * triple::<L, false>(driven, along_k, driven)
        };
        ((from_charge * secant_squared).mul_add(border, value), noise)
    }
}

impl<L: Lanes> Response<L> {
    /// i·h·J for one polarisation.
    #[inline(always)]
    fn current(&self, column: &Column<L>) -> [Complex<L>; 3] {
        let [y, z] = column.across;
        [
            weighted(self.along, column.along),
            self.across[0].scale_add(y[0], self.across[1] * y[1]),
            self.across[0].scale_add(z[0], self.across[1] * z[1]),
        ]
    }

    /// A transverse column of the matrix.
    #[inline(always)]
    fn column(&self, column: &Column<L>, vacuum: Complex<L>) -> [Complex<L>; 3] {
        let mut rows = self.current(column);
        for row in 0..3 {
            rows[row] = vacuum.scale_add(column.direction[row], rows[row]);
        }
        rows
    }
}

impl<L: Lanes> Form<Complex<L>> {
    #[inline(always)]
    fn at(self, values: Self) -> Complex<L> {
        self.sine.mul_add(values.sine, self.cosine * values.cosine)
    }
}

impl<L: Lanes> Rational<L> for Determinant<'_, L> {
    #[inline(always)]
    fn value(&self, t: Complex<L>) -> (Complex<L>, L) {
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
        match self.block {
            Block::InPlane => &self.free_modes[..3],
            Block::OutOfPlane => &self.free_modes[1..3],
            Block::Whole => &self.free_modes,
        }
    }

    #[inline(always)]
    fn poles(&self) -> &[Pole<L>] {
        self.poles
    }

    /// Two for the row of J₁ and one for each other row. In one alias, ρ's double pole is a
    /// multiple of J₁'s and adds nothing; in a sum of aliases it adds one.
    #[inline(always)]
    fn pole_order(&self) -> usize {
        let from_charge = usize::from(self.traits.uses_charge && self.traits.has_merged_poles);
        match self.block {
            Block::InPlane => 3 + from_charge,
            Block::OutOfPlane => 1,
            Block::Whole => 4 + from_charge,
        }
    }

    #[inline(always)]
    fn is_reversible(&self) -> bool {
        self.traits.is_reversible || self.block == Block::OutOfPlane
    }
}

/// The t at which a form vanishes.
#[inline(always)]
fn root_of<L: Lanes>(form: Form<Complex<L>>, origin: Complex<L>) -> Complex<L> {
    (form.sine * origin.im + form.cosine * origin.re)
        / (form.cosine * origin.im - form.sine * origin.re)
}

#[inline(always)]
fn weighted<L: Lanes>(values: [Complex<L>; 3], weights: [L; 3]) -> Complex<L> {
    values[0].scale_add(
        weights[0],
        values[1].scale_add(weights[1], values[2] * weights[2]),
    )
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
