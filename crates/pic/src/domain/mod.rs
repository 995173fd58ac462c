//! One rank's block of the box.
//!
//! Along an axis that is split, a rank's arrays have guards: copies of its neighbours' points. The
//! stencils and the tiles take such an array for a small periodic box. What that gets wrong stays
//! in the guards, and is replaced after each stencil. An axis that is not split has no guards.

mod exchange;
mod halo;
mod partition;

use crate::boxes::Cut;
use crate::mesh::Mesh;
use crate::{Error, Team, fields, particles};
pub use exchange::{Exchange, Side};
pub use halo::Halo;
use ncikit_setup::Setup;
pub use partition::{Partition, Region, Span, factorings};
use std::array::from_fn;
use std::sync::Arc;

/// How a box is cut into a block for each rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    /// The blocks along each axis.
    pub parts: [usize; 3],
    /// The points at each end of a block that are copies of its neighbours'.
    pub guard: [usize; 3],
}

/// The guards that the stencils and the particles need. Local transforms may need more.
fn near_reach(setup: &Setup) -> [usize; 3] {
    let reaches = [fields::reach(setup), particles::reach(setup)];
    from_fn(|a| reaches[0][a].max(reaches[1][a]))
}

impl Split {
    /// The cut that leaves a rank the fewest points. Guards along the drift count double, since
    /// the plasma flows through them. A transform starts from whole lines along the drift, so the
    /// points that it would have to fetch count too. Under local transforms a block is whole boxes.
    pub fn new(setup: &Setup, ranks: usize) -> Result<Self, Error> {
        /// The work of a cell under local transforms, over that of a guard point.
        const BOX_WORK: f64 = 8.0;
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
        let (near, local, pieces) = (near_reach(setup), setup.local_transform(), Cut::all(setup));
        let far = local.map_or([0; 3], |local| local.guards);
        let cut = |parts: [usize; 3]| Self {
            parts,
            guard: from_fn(|a| usize::from(parts[a] > 1) * near[a].max(far[a])),
        };
        let cost = |split: &Self| -> f64 {
            let largest = split.largest(setup).map(|n| n as f64);
            let guards = |a: usize| (split.guard[a] * if a == 0 { 4 } else { 2 }) as f64;
            let points: f64 = (0..3).map(|a| largest[a] + guards(a)).product();
            let own = cells.map(|n| n as f64).iter().product::<f64>() / ranks as f64;
            let fetched = own * (1.0 - 1.0 / split.parts[0] as f64);
            // A guard of the block is only copied, but each cell of a box is transformed.
            let transformed = BOX_WORK * largest.iter().product::<f64>();
            points + f64::from(transforms) * fetched + f64::from(local.is_some()) * transformed
        };
        let refusal = match local {
            Some(_) => Error::TooFewBoxes {
                boxes: pieces[..dims].iter().map(|cut| cut.count()).collect(),
                ranks,
            },
            None => Error::TooManyRanks(ranks),
        };
        factorings(ranks)
            .flat_map(|[x, rest]| factorings(rest).map(move |[y, z]| [x, y, z]))
            .filter(|parts| (0..3).all(|a| parts[a] <= pieces[a].count()))
            .map(cut)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .ok_or(refusal)
    }

    /// The cells of the largest block.
    pub(crate) fn largest(&self, setup: &Setup) -> [usize; 3] {
        let pieces = Cut::all(setup);
        from_fn(|a| pieces[a].share(self.parts[a], 0).len)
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
    /// The guards that the stencils and the particles need.
    near: Halo,
    /// All guards.
    pub far: Halo,
}

fn slices(arrays: &mut [Vec<f64>]) -> Vec<&mut [f64]> {
    arrays.iter_mut().map(|array| &mut array[..]).collect()
}

impl Domain {
    pub fn new(setup: &Setup, team: Team) -> Result<Self, Error> {
        let (whole, split) = (Mesh::new(setup), Split::new(setup, team.count())?);
        let pieces = Cut::all(setup);
        let blocks = Partition::new(split.parts, |a, i| pieces[a].share(split.parts[a], i));
        let own = blocks.region(team.rank());
        let cells = from_fn(|a| own.size[a] + 2 * split.guard[a]);
        let near = (team.count() > 1).then(|| near_reach(setup));
        Ok(Self {
            near: Halo::new(&team, &blocks, split.guard, near.unwrap_or_default()),
            far: Halo::new(&team, &blocks, split.guard, split.guard),
            team,
            split,
            whole,
            local: Mesh { cells, ..whole },
            own,
            blocks,
        })
    }

    /// The whole box, for one rank that shares it with none.
    pub fn alone(setup: &Setup) -> Arc<Self> {
        Arc::new(Self::new(setup, Team::default()).expect("one rank needs no split"))
    }

    /// A block without neighbours, whose particles can be loaded and read but take no step.
    pub fn part(setup: &Setup, own: Region) -> Arc<Self> {
        let mut domain = Self::new(setup, Team::default()).expect("one rank needs no split");
        let guard = particles::reach(setup);
        domain.local.cells = from_fn(|a| own.size[a] + 2 * guard[a]);
        (domain.own, domain.split.guard) = (own, guard);
        Arc::new(domain)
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
        self.blocks.owner(cell)
    }

    /// Takes each parcel to its rank, which owns some of this one's near guards, in two messages
    /// for each axis. Returns the parcels for this one.
    pub fn pass_on(&self, parcels: Vec<(usize, Vec<f64>)>) -> Vec<Vec<f64>> {
        self.near.pass_on(parcels)
    }

    /// Copies the owners' values into the guards that the stencils and the particles need.
    pub fn refresh(&self, arrays: &mut [Vec<f64>]) {
        self.near.refresh(&mut slices(arrays));
    }

    /// The same for all guards.
    pub fn refresh_all(&self, arrays: &mut [Vec<f64>]) {
        self.far.refresh(&mut slices(arrays));
    }

    /// Adds what was deposited in the guards to the owners' values. The guards mean nothing then.
    pub fn sum_guards(&self, arrays: &mut [Vec<f64>]) {
        self.near.sum(&mut slices(arrays));
    }

    /// Readies an array for a deposit: a uniform background on its own points, and zero guards.
    pub fn blank(&self, array: &mut [f64], background: f64) {
        if self.team.count() == 1 {
            return crate::parallel::for_rows(array, 1, &|_, values| values.fill(background));
        }
        array.fill(0.0);
        (self.rows(&self.own)).for_each(|row| array[row].fill(background));
    }

    /// A region of the whole box, on the leader. The other ranks get nothing.
    pub fn collect(&self, array: &[f64], region: Region) -> Vec<f64> {
        let wanted = Partition::for_leader(region, self.team.count());
        let owned = (&self.blocks, self.split.guard);
        let Exchange { owned, wanted } = Exchange::new(
            &self.team,
            self.whole.cells,
            owned,
            (&wanted, [0; 3]),
            false,
        );
        let mut values = vec![0.0; wanted.len()];
        wanted.fill(&mut values, &owned, array);
        values
    }
}
