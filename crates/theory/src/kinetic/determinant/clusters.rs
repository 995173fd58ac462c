//! The bands of a determinant, gathered by their frequency so that few need to be summed.

use super::Determinant;
use crate::kinetic::band::Band;
use crate::kinetic::memory::Memory;
use crate::kinetic::wrapped;
use ncikit_setup::vector;

/// The parts round one frequency.
pub(super) struct Cluster {
    /// All of them together, where ω is far from them.
    pub afar: Option<Band>,
    /// Otherwise: the sums of the bands that coincide; and the rest, by part and place in it.
    merged: Vec<Band>,
    single: Vec<(usize, usize)>,
}

impl Determinant<'_> {
    pub(super) fn cluster(&mut self) {
        let (width, floor) = (self.layout.width, self.precision.floor);
        let band = |(part, place): (usize, usize)| &self.parts[part].spectrum.bands[place];
        let (mut memory, mut remembered) = (Memory::default(), Vec::new());
        let mut groups: Vec<(f64, Vec<(usize, usize)>)> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            let all = (0..part.spectrum.bands.len()).map(|place| (index, place));
            let (absorbed, members): (Vec<_>, Vec<_>) = all.partition(|&member| {
                memory.absorb(band(member), &self.layout, self.precision.instruction_set)
            });
            remembered.extend(
                absorbed
                    .into_iter()
                    .map(|member| (band(member).centre, band(member).width)),
            );
            let close =
                0.2 * part.spectrum.bands[0].reach + 1e-13 * vector::norm(part.alias.wavenumber);
            match groups
                .iter_mut()
                .find(|group| (group.0 - part.centre).abs() <= close)
            {
                Some(group) => group.1.extend(members),
                None if members.is_empty() => {}
                None => groups.push((part.centre, members)),
            }
        }
        let cluster = |(centre, mut members): (f64, Vec<(usize, usize)>)| {
            members.sort_by(|&a, &b| band(a).centre.total_cmp(&band(b).centre));
            let (mut merged, mut single) = (Vec::new(), Vec::new());
            while let Some(&member) = members.first() {
                let first = band(member);
                let coincides = |other: &mut (usize, usize)| match band(*other) {
                    own if first.is_narrow() => {
                        own.is_narrow() && own.centre - first.centre <= 0.02 * floor
                    }
                    own => *other == member || own.is_twin_of(first),
                };
                let same: Vec<&Band> = members.extract_if(.., coincides).map(band).collect();
                match same.len() {
                    1 => single.push(member),
                    _ if first.is_narrow() => {
                        merged.extend(Band::of_several(&same, first.centre, width))
                    }
                    _ => merged.push(Band::of_twins(&same)),
                }
            }
            let all: Vec<&Band> = merged
                .iter()
                .chain(single.iter().map(|&member| band(member)))
                .collect();
            let afar = (all.len() > 1)
                .then(|| Band::of_several(&all, centre, width))
                .flatten();
            Cluster {
                afar,
                merged,
                single,
            }
        };
        self.clusters = groups.into_iter().map(cluster).collect();
        (self.memory, self.remembered) = (memory, remembered);
    }

    /// The real frequencies near which the value may change quickly, each with its width.
    pub fn features(&self) -> Vec<(f64, f64)> {
        let bands = self
            .clusters
            .iter()
            .flat_map(|cluster| self.members(cluster));
        let bands = bands
            .map(|band| (band.centre, band.width))
            .chain(self.remembered.iter().copied());
        let mut all: Vec<_> = bands
            .chain(self.response.free_modes().map(|mode| (mode, 0.0)))
            .filter(|feature| feature.1 < 0.4)
            .collect();
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut kept: Vec<(f64, f64)> = Vec::new();
        for (centre, width) in all {
            let scale = width.max(self.precision.floor);
            if !kept.iter().any(|other| {
                wrapped(other.0 - centre).abs() < 0.7 * scale
                    && 2.0 * other.1.max(self.precision.floor) > scale
            }) {
                kept.push((centre, width));
            }
        }
        kept
    }

    pub(super) fn members<'b>(&'b self, cluster: &'b Cluster) -> impl Iterator<Item = &'b Band> {
        let single = cluster
            .single
            .iter()
            .map(|&(part, place)| &self.parts[part].spectrum.bands[place]);
        cluster.merged.iter().chain(single)
    }
}
