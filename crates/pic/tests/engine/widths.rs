//! The kernel's transposition at every width, also those that this processor would not choose.

#[path = "../../src/particles/tuned/transpose.rs"]
mod transpose;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, f32x8, f32x16, f64x2, f64x4, f64x8};
use transpose::{particle, side, to_lanes, to_particles};

fn check<V: SimdBase<S, Element: From<u8> + PartialEq>, S: Simd>(simd: S) {
    let value = |quantity: usize, lane: usize| V::Element::from((16 * quantity + lane) as u8);
    let quantity = |quantity| V::from_fn(simd, |lane| value(quantity, lane));
    let mut vectors: Vec<V> = (0..side(V::LEN)).map(quantity).collect();
    to_particles(simd, &mut vectors);
    for lane in 0..V::LEN {
        let own: Vec<_> = (0..side(V::LEN))
            .map(|quantity| value(quantity, lane))
            .collect();
        assert!(particle(&vectors, lane) == own, "lane {lane} of {}", V::LEN);
    }
    to_lanes(simd, &mut vectors);
    for (index, vector) in vectors.iter().enumerate() {
        assert!(vector.as_slice() == quantity(index).as_slice());
    }
}

#[test]
fn each_particle_gets_its_own_values_and_gives_them_back() {
    dispatch!(Level::new(), simd => {
        check::<f32x4<_>, _>(simd);
        check::<f32x8<_>, _>(simd);
        check::<f32x16<_>, _>(simd);
        check::<f64x2<_>, _>(simd);
        check::<f64x4<_>, _>(simd);
        check::<f64x8<_>, _>(simd);
    });
}
