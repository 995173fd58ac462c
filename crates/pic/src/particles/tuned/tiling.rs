//! Where a rank's tiles are, which ones a particle can pass between, and how their arrays overlap.

use super::lanes::Real;
use super::layout::Layout;
use super::store::Record;
use crate::domain::{self, Domain};
use crate::mesh::points;
use crate::parallel::for_rows;
use crate::particles::Stored;
use std::array::from_fn;
use std::sync::Arc;

/// A tile's extent along one axis, and its links to the others on that axis.
struct Span {
    /// From the start of the rank's block.
    origin: usize,
    size: usize,
    /// For each cell from `reach` before the span to `reach` after it: the lane that leads to the
    /// span which owns it, and its index there.
    exits: Vec<(usize, i8)>,
    /// For each lane, the origin of what it leads to. That may be the strip of `reach` cells which
    /// lies just before or just after the rank's block.
    targets: Vec<isize>,
    /// The spans that have a lane to this one, and that lane.
    entries: Vec<(usize, usize)>,
}

struct Axis {
    spans: Vec<Span>,
    /// The most lanes that leave one span.
    lanes: usize,
    /// For each point of a local array, the spans whose patches cover it, and its index in each.
    covers: Vec<Vec<(usize, usize)>>,
}

pub struct Tiling {
    pub layout: Layout,
    pub domain: Arc<Domain>,
    axes: [Axis; 3],
}

impl Axis {
    fn new(layout: &Layout, domain: &Domain, axis: usize) -> Self {
        let (cells, tiles) = (domain.own.size[axis], layout.tiles[axis]);
        let span = |index: usize| {
            let share = domain::Span::share(cells, tiles, index);
            Span {
                origin: share.start as usize,
                size: share.len,
                exits: Vec::new(),
                targets: Vec::new(),
                entries: Vec::new(),
            }
        };
        let mut spans: Vec<Span> = (0..tiles).map(span).collect();
        // Rows along axis 0 are added whole, so that axis needs no covers.
        let mut covers = vec![Vec::new(); usize::from(axis > 0) * layout.mesh.cells[axis]];
        let (reach, guard) = (
            layout.reach[axis] as isize,
            domain.split.guard[axis] as isize,
        );
        for index in 0..tiles {
            let (origin, size) = (spans[index].origin as isize, spans[index].size as isize);
            for cell in origin - reach..origin + size + reach {
                let wrapped = cell.rem_euclid(cells as isize);
                let (target, local) = domain::Span::owner(cells, tiles, wrapped as usize);
                let (target, start, local) = match cell {
                    _ if guard == 0 || cell == wrapped => {
                        (Some(target), spans[target].origin as isize, local as isize)
                    }
                    ..0 => (None, -reach, cell + reach),
                    _ => (None, cells as isize, cell - cells as isize),
                };
                let targets = &mut spans[index].targets;
                let known = targets.iter().position(|&known| known == start);
                let lane = known.unwrap_or(targets.len());
                if known.is_none() {
                    targets.push(start);
                    (target.into_iter()).for_each(|to| spans[to].entries.push((index, lane)));
                }
                spans[index].exits.push((lane, local as i8));
            }
            let first = origin + guard - layout.patch.before[axis] as isize;
            for point in (0..layout.patch.size[axis]).filter(|_| axis > 0) {
                covers[layout.mesh.wrap(axis, first + point as isize)].push((index, point));
            }
        }
        Self {
            lanes: spans
                .iter()
                .map(|span| span.targets.len())
                .max()
                .unwrap_or(1),
            spans,
            covers,
        }
    }
}

/// One tile's place in the tiling.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    tiling: &'a Tiling,
    spans: [&'a Span; 3],
}

impl Tiling {
    pub fn new(layout: Layout, domain: &Arc<Domain>) -> Self {
        Self {
            layout,
            domain: Arc::clone(domain),
            axes: from_fn(|axis| Axis::new(&layout, domain, axis)),
        }
    }

    pub fn len(&self) -> usize {
        self.layout.tiles.iter().product()
    }

    /// The ways out of a tile: one for each choice of a lane on every axis.
    pub fn routes(&self) -> usize {
        self.axes.iter().map(|axis| axis.lanes).product()
    }

    fn tile(&self, [i, j, k]: [usize; 3]) -> usize {
        i + self.layout.tiles[0] * (j + self.layout.tiles[1] * k)
    }

    fn route(&self, [i, j, k]: [usize; 3]) -> usize {
        i + self.axes[0].lanes * (j + self.axes[1].lanes * k)
    }

    pub fn place(&self, tile: usize) -> Place<'_> {
        let [nx, ny, _] = self.layout.tiles;
        let index = [tile % nx, tile / nx % ny, tile / (nx * ny)];
        let spans = from_fn(|a| &self.axes[a].spans[index[a]]);
        Place {
            tiling: self,
            spans,
        }
    }

    /// The tile that has a particle of this rank's block, and its record there.
    pub fn record<T: Real>(&self, particle: &Stored) -> (usize, Record<T>) {
        let (own, tiles) = (self.domain.own, self.layout.tiles);
        let owners: [_; 3] = from_fn(|a| {
            domain::Span::owner(own.size[a], tiles[a], particle.cell[a] - own.origin[a])
        });
        let record = Record {
            t: particle.fraction.map(T::of),
            du: particle.du.map(T::of),
            cell: owners.map(|owner| owner.1 as i8),
        };
        (self.tile(owners.map(|owner| owner.0)), record)
    }

    /// A particle whose cell is counted from `origin` in the whole box.
    #[inline]
    pub fn stored<T: Real>(&self, origin: [isize; 3], record: &Record<T>) -> Stored {
        let whole = &self.domain.whole;
        let cell = |a: usize| match origin[a] + isize::from(record.cell[a]) {
            cell if (cell as usize) < whole.cells[a] => cell as usize,
            cell => whole.wrap(a, cell),
        };
        Stored {
            cell: from_fn(cell),
            fraction: record.t.map(T::to_f64),
            du: record.du.map(T::to_f64),
        }
    }

    /// Adds every tile's patch to an array on the mesh, in an order that the tiling alone fixes.
    pub fn add_patches<T: Real>(&self, patches: &[&[T]], out: &mut [f64]) {
        let (mesh, patch) = (&self.layout.mesh, &self.layout.patch);
        let ([nx, ny, _], [width, height, _]) = (mesh.cells, patch.size);
        let lead = self.domain.split.guard[0] as isize - patch.before[0] as isize;
        let first_point = |span: &Span| mesh.wrap(0, span.origin as isize + lead);
        let starts: Vec<usize> = self.axes[0].spans.iter().map(first_point).collect();
        for_rows(out, nx, &|first, rows| {
            for (row, out) in (first..).zip(rows.chunks_exact_mut(nx)) {
                for &(z_span, k) in &self.axes[2].covers[row / ny] {
                    for &(y_span, j) in &self.axes[1].covers[row % ny] {
                        let patches = &patches[self.tile([0, y_span, z_span])..];
                        for (patch, &start) in patches.iter().zip(&starts) {
                            add_wrapped(out, start, &patch[width * (j + height * k)..][..width]);
                        }
                    }
                }
            }
        });
    }
}

fn add_wrapped<T: Real>(row: &mut [f64], mut start: usize, mut values: &[T]) {
    while !values.is_empty() {
        let (head, tail) = values.split_at(values.len().min(row.len() - start));
        for (out, value) in row[start..].iter_mut().zip(head) {
            *out += value.to_f64();
        }
        (start, values) = (0, tail);
    }
}

impl Place<'_> {
    /// In the whole box.
    pub fn origin(&self) -> [usize; 3] {
        from_fn(|a| self.spans[a].origin + self.tiling.domain.own.origin[a])
    }

    /// In this rank's arrays.
    pub fn local_origin(&self) -> [usize; 3] {
        from_fn(|a| self.spans[a].origin + self.tiling.domain.split.guard[a])
    }

    /// Each route out of the rank's block, and the cell of the box from which it counts.
    pub fn departures(&self) -> impl Iterator<Item = (usize, [isize; 3])> {
        let own = self.tiling.domain.own;
        points(self.spans.map(|span| span.targets.len())).filter_map(move |lanes| {
            let target: [isize; 3] = from_fn(|a| self.spans[a].targets[lanes[a]]);
            let stays = (0..3).all(|a| (0..own.size[a] as isize).contains(&target[a]));
            let origin = from_fn(|a| target[a] + own.origin[a] as isize);
            (!stays).then(|| (self.tiling.route(lanes), origin))
        })
    }

    pub fn size(&self) -> [usize; 3] {
        self.spans.map(|span| span.size)
    }

    /// The route of a particle whose cell lies outside this tile, and its cell in the next.
    #[inline]
    pub fn exit(&self, cell: [i8; 3]) -> (usize, [i8; 3]) {
        let reach = self.tiling.layout.reach;
        let exit = |a: usize| self.spans[a].exits[(cell[a] as isize + reach[a] as isize) as usize];
        let [x, y, z] = [exit(0), exit(1), exit(2)];
        (self.tiling.route([x.0, y.0, z.0]), [x.1, y.1, z.1])
    }

    /// Each tile that has a route to this one, with that route.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        points(self.spans.map(|span| span.entries.len())).map(|choice| {
            let entries: [_; 3] = from_fn(|a| self.spans[a].entries[choice[a]]);
            (
                self.tiling.tile(entries.map(|entry| entry.0)),
                self.tiling.route(entries.map(|entry| entry.1)),
            )
        })
    }
}
