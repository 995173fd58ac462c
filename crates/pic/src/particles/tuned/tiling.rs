//! Where the tiles are, which ones a particle can pass between, and how their arrays overlap.

use super::lanes::Real;
use super::layout::Layout;

use super::store::Record;
use crate::mesh::points;
use crate::parallel::for_rows;
use crate::particles::Marker;
use std::array::from_fn;

/// A tile's extent along one axis, and its links to the others on that axis.
struct Span {
    origin: usize,
    size: usize,
    /// For each cell from `reach` before the span to `reach` after it: the lane that leads to the
    /// span which owns it, and its index there.
    exits: Vec<(usize, i8)>,
    /// The spans that have a lane to this one, and that lane.
    entries: Vec<(usize, usize)>,
}

struct Axis {
    spans: Vec<Span>,
    /// The most lanes that leave one span.
    lanes: usize,
    /// For each grid point, the spans whose patches cover it, and its index in each.
    covers: Vec<Vec<(usize, usize)>>,
}

pub struct Tiling {
    pub layout: Layout,
    axes: [Axis; 3],
}

/// The span that owns a cell, and the cell's index in it. The longer spans come first.
fn owner(layout: &Layout, axis: usize, cell: usize) -> (usize, usize) {
    let (cells, tiles) = (layout.mesh.cells[axis], layout.tiles[axis]);
    let (short, longer) = (cells / tiles, cells % tiles);
    match cell.checked_sub(longer * (short + 1)) {
        None => (cell / (short + 1), cell % (short + 1)),
        Some(rest) => (longer + rest / short, rest % short),
    }
}

impl Axis {
    fn new(layout: &Layout, axis: usize) -> Self {
        let (cells, tiles) = (layout.mesh.cells[axis], layout.tiles[axis]);
        let span = |index: usize| Span {
            origin: index * (cells / tiles) + index.min(cells % tiles),
            size: cells / tiles + usize::from(index < cells % tiles),
            exits: Vec::new(),
            entries: Vec::new(),
        };
        let mut spans: Vec<Span> = (0..tiles).map(span).collect();
        // Rows along axis 0 are added whole, so that axis needs no covers.
        let mut covers = vec![Vec::new(); if axis == 0 { 0 } else { cells }];
        let (reach, mut lanes) = (layout.reach[axis] as isize, 0);
        for index in 0..tiles {
            let (origin, size) = (spans[index].origin as isize, spans[index].size as isize);
            let mut targets = Vec::new();
            for cell in origin - reach..origin + size + reach {
                let (target, local) = owner(layout, axis, layout.mesh.wrap(axis, cell));
                let known = targets.iter().position(|&known| known == target);
                let lane = known.unwrap_or(targets.len());
                if known.is_none() {
                    targets.push(target);
                    spans[target].entries.push((index, lane));
                }
                spans[index].exits.push((lane, local as i8));
            }
            lanes = lanes.max(targets.len());
            let first = origin - layout.patch.before[axis] as isize;
            for point in (0..layout.patch.size[axis]).filter(|_| axis > 0) {
                covers[layout.mesh.wrap(axis, first + point as isize)].push((index, point));
            }
        }
        Self {
            spans,
            lanes,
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
    pub fn new(layout: Layout) -> Self {
        let axes = from_fn(|axis| Axis::new(&layout, axis));
        Self { layout, axes }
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

    /// The tile that owns a cell of the box, and the cell's index in it.
    fn locate(&self, cell: [usize; 3]) -> (usize, [i8; 3]) {
        let owners: [_; 3] = from_fn(|a| owner(&self.layout, a, cell[a]));
        (
            self.tile(owners.map(|owner| owner.0)),
            owners.map(|owner| owner.1 as i8),
        )
    }

    /// The tile that a particle belongs to, and its record there.
    pub fn record<T: Real>(&self, marker: &Marker) -> (usize, Record<T>) {
        let (mesh, knot) = (&self.layout.mesh, self.layout.knot_offset());
        let x: [f64; 3] = from_fn(|a| {
            if a < mesh.dims {
                marker.x[a] + knot
            } else {
                0.0
            }
        });
        let (tile, cell) = self.locate(from_fn(|a| mesh.wrap(a, x[a] as isize)));
        let t = x.map(|x| T::of(x - (x as isize) as f64));
        (
            tile,
            Record {
                t,
                du: marker.du.map(T::of),
                cell,
            },
        )
    }

    pub fn marker<T: Real>(&self, origin: [usize; 3], record: &Record<T>) -> Marker {
        let (mesh, knot) = (&self.layout.mesh, self.layout.knot_offset());
        let x =
            |a: usize| origin[a] as f64 + f64::from(record.cell[a]) - knot + record.t[a].to_f64();
        Marker {
            x: from_fn(|a| {
                if a < mesh.dims {
                    mesh.wrap_position(a, x(a))
                } else {
                    0.0
                }
            }),
            du: record.du.map(T::to_f64),
        }
    }

    /// Adds every tile's patch to an array on the mesh, in an order that the tiling alone fixes.
    pub fn add_patches<T: Real>(&self, patches: &[&[T]], out: &mut [f64]) {
        let (mesh, patch) = (&self.layout.mesh, &self.layout.patch);
        let ([nx, ny, _], [width, height, _]) = (mesh.cells, patch.size);
        let first_point =
            |span: &Span| mesh.wrap(0, span.origin as isize - patch.before[0] as isize);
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
    pub fn origin(&self) -> [usize; 3] {
        self.spans.map(|span| span.origin)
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
