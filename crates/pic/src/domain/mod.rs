//! One rank's block of the box.
//!
//! Along an axis that is split, a rank's arrays have guards: copies of its neighbours' points. The
//! stencils and the tiles take such an array for a small periodic box. What that gets wrong stays
//! in the guards, and is replaced after each stencil. An axis that is not split has no guards.

mod exchange;
mod partition;

use crate::mesh::Mesh;
use crate::{Error, Team, fields, particles};
pub use exchange::{Exchange, Side};
use ncikit_setup::Setup;
pub use partition::{Partition, Region, Span, factorings};
use std::array::from_fn;

/// How a box is cut into a block for each rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    /// The blocks along each axis.
    pub parts: [usize; 3],
    /// The points at each end of a block that are copies of its neighbours'.
    pub guard: [usize; 3],
}

impl Split {
    /// The cut that leaves a rank the fewest points. Guards along the drift count double, since
    /// the plasma flows through them. A transform starts from whole lines along the drift, so the
    /// points that it would have to fetch count too.
    pub fn new(setup: &Setup, ranks: usize) -> Result<Self, Error> {
        let (cells, dims) = (Mesh::new(setup).cells, setup.dims());
        if ranks == 1 {
            let (parts, guard) = ([1; 3], [0; 3]);
            return Ok(Self { parts, guard });
        }
        particles::check(setup)?;
        let transforms = fields::needs_transform(setup);
        if dims == 1 && transforms {
            return Err(Error::Unsupported(
                "a 1D box whose scheme needs a Fourier transform runs on one rank only",
            ));
        }
        let reaches = [fields::reach(setup), particles::reach(setup)];
        let cut = |parts: [usize; 3]| Self {
            parts,
            guard: from_fn(|a| usize::from(parts[a] > 1) * reaches[0][a].max(reaches[1][a])),
        };
        let cost = |split: &Self| -> f64 {
            let guards = |a: usize| (split.guard[a] * if a == 0 { 4 } else { 2 }) as f64;
            let points = |a: usize| cells[a].div_ceil(split.parts[a]) as f64 + guards(a);
            let own = cells.map(|n| n as f64).iter().product::<f64>() / ranks as f64;
            let fetched = own * (1.0 - 1.0 / split.parts[0] as f64);
            (0..3).map(points).product::<f64>() + f64::from(transforms) * fetched
        };
        factorings(ranks)
            .flat_map(|[x, rest]| factorings(rest).map(move |[y, z]| [x, y, z]))
            .filter(|parts| (0..3).all(|a| parts[a] <= cells[a]))
            .map(cut)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .ok_or(Error::TooManyRanks(ranks))
    }
}

pub struct Domain {
    pub team: Team,
    pub split: Split,
    pub whole: Mesh,
    /// The mesh of this rank's arrays, with their guards.
    pub local: Mesh,
    /// This rank's points of the whole box.
    pub own: Region,
    pub blocks: Partition,
    /// `None` on one rank.
    guards: Option<Exchange>,
}

impl Domain {
    pub fn new(setup: &Setup, team: Team) -> Result<Self, Error> {
        let (whole, split) = (Mesh::new(setup), Split::new(setup, team.count())?);
        let blocks = Partition::even(whole.cells, split.parts);
        let own = blocks.region(team.rank());
        let cells = from_fn(|a| own.size[a] + 2 * split.guard[a]);
        let guards = (team.count() > 1).then(|| {
            let wanted = blocks.clone().widened(split.guard);
            Exchange::new(&team, whole.cells, (&blocks, split.guard), &wanted, true)
        });
        Ok(Self {
            team,
            split,
            whole,
            local: Mesh { cells, ..whole },
            own,
            blocks,
            guards,
        })
    }

    /// The rows of a local array that hold some of this rank's own points.
    pub fn rows(&self, region: &Region) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let local = region.from(self.own.origin, self.split.guard);
        local.rows(self.local.cells)
    }

    /// The index in the whole box of a point of a local array.
    pub fn in_whole(&self, point: [usize; 3]) -> [usize; 3] {
        let index = |a: usize| (point[a] + self.own.origin[a]) as isize;
        from_fn(|a| self.whole.wrap(a, index(a) - self.split.guard[a] as isize))
    }

    /// The rank that has a cell of the whole box.
    pub fn owner(&self, cell: [usize; 3]) -> usize {
        let part = |a: usize| Span::owner(self.whole.cells[a], self.split.parts[a], cell[a]).0;
        self.blocks.rank(from_fn(part))
    }

    /// The ranks that own this one's points and guards. It is among theirs in turn.
    pub fn neighbours(&self) -> Vec<usize> {
        let guards = self.guards.iter();
        guards.flat_map(|guards| guards.wanted.ranks()).collect()
    }

    /// Copies the owners' values into the guards.
    pub fn refresh(&self, arrays: &mut [Vec<f64>]) {
        if let Some(Exchange { owned, wanted }) = &self.guards {
            wanted.unpack(owned.pack(arrays), arrays, |to: &mut f64, value| {
                *to = value
            });
        }
    }

    /// Adds what was deposited in the guards to the owners' values. The guards stay as they were.
    pub fn sum_guards(&self, arrays: &mut [Vec<f64>]) {
        if let Some(Exchange { owned, wanted }) = &self.guards {
            owned.unpack(wanted.pack(arrays), arrays, |to: &mut f64, value| {
                *to += value
            });
        }
    }

    /// Readies an array for a deposit: a uniform background on its own points, and zero guards.
    pub fn blank(&self, array: &mut [f64], background: f64) {
        if self.guards.is_none() {
            return crate::parallel::for_rows(array, 1, &|_, values| values.fill(background));
        }
        array.fill(0.0);
        (self.rows(&self.own)).for_each(|row| array[row].fill(background));
    }

    /// A region of the whole box, on the leader. The other ranks get nothing.
    pub fn collect(&self, array: &[f64], region: Region) -> Vec<f64> {
        let wanted = Partition::for_leader(region, self.team.count());
        let owned = (&self.blocks, self.split.guard);
        let Exchange { owned, wanted } =
            Exchange::new(&self.team, self.whole.cells, owned, &wanted, false);
        let mut values = vec![0.0; wanted.len()];
        wanted.fill(&mut values, &owned, array);
        values
    }
}
