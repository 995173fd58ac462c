//! What a verification asks of the dispersion relation.

use ncikit_pic::carries;
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::{Relation, Root};

/// Heat and field change nothing if they move a rate by less than this share.
const UNCHANGED: f64 = 0.005;

/// Whether heat or field change the peaks, or the user's `modes`.
pub(super) fn is_kinetic(relation: &Relation, modes: &[Wavenumber]) -> bool {
    let is_changed = |&k: &Wavenumber| {
        let [own, cold] = [relation, relation.cold()].map(|of| of.growth(k).growth_per_step);
        (own - cold).abs() > UNCHANGED * cold
    };
    relation.is_kinetic() || modes.iter().any(is_changed)
}

/// The growth per step at each `k`, on the modes that the engine has.
pub(super) fn rates(relation: &Relation, setup: &Setup, k: &[Wavenumber]) -> Vec<f64> {
    let mut roots = vec![Root::STABLE; k.len()];
    relation.growth_many(k, &mut roots);
    let rate = |(&k, root): (&Wavenumber, &Root)| {
        if carries(setup, k.map(f64::abs)) {
            root.growth_per_step
        } else {
            0.0
        }
    };
    k.iter().zip(&roots).map(rate).collect()
}

/// The fastest growth per step of any kind, and where it is.
pub(super) fn fastest_peak(relation: &Relation) -> Option<(Wavenumber, f64)> {
    let peaks = relation.peaks();
    let all = peaks
        .all()
        .map(|(_, peak)| (peak.k, peak.root.growth_per_step));
    all.max_by(|a, b| a.1.total_cmp(&b.1))
}
