//! The published stencils for Faraday's law, which a design starts from and must beat.

use ncikit_setup::{Extended, Setup, Stencil};

const NAMED: [Extended; 4] = [
    Extended::Lehe { axis: 0 },
    Extended::Pukhov,
    Extended::M4,
    Extended::Bouchard,
];

/// δ and β of the optima for vacuum dispersion of Blinne et al., Comput. Phys. Commun. 224, 273, on
/// squares and on cubes, as Entity's manual lists them. Their sixth is all but Pukhov's.
const ON_SQUARES: [(f64, f64); 5] = [
    (-0.125, 0.11),
    (-0.013, -0.013),
    (-0.065, -0.065),
    (-0.125, -0.125),
    (-0.017, 0.133),
];
const ON_CUBES: [(f64, f64); 2] = [(-0.00867, -0.00867), (-0.048434, -0.048434)];

/// Yee's, and then those that are made for this grid and step.
pub(super) fn stencils(setup: &Setup, dt: f64) -> Vec<Stencil> {
    let cell = &setup.grid.cell;
    let is_regular = cell.iter().all(|&own| ncikit_deck::is_same(own, cell[0]));
    let optima: &[(f64, f64)] = match setup.dims() {
        2 if is_regular => &ON_SQUARES,
        3 if is_regular => &ON_CUBES,
        _ => &[],
    };
    let optima = (optima.iter())
        .map(|&(delta, beta)| Stencil::extended([delta; 3], [[beta; 3]; 3], [0.0; 3]));
    let named = NAMED.map(|one| one.stencil(&setup.grid, dt));
    [Stencil::default()]
        .into_iter()
        .chain(named)
        .chain(optima)
        .collect()
}
