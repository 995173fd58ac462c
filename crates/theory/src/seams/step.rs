//! The linearised step with boxes along one axis and plane waves along the others: that of a single
//! transform, harmonic by harmonic, and the change that the boxes make to it.

use super::fields::{CHARGE, FIELDS, Fields, Source, Wave};
use super::network::{Map, Network};
use super::period::{Bloch, Transforms};
use super::plasma::{Oscillator, Term, oscillators};
use super::small::{Matrix, add, identity, product, zeros};
use ncikit_setup::{Deposit, Field, Psatd, Setup, Wavenumber};
use num_complex::Complex64;
use std::borrow::Cow;
use std::f64::consts::TAU;

/// The fields that couple to each other, and the plasma that they drive.
pub struct Polarisation {
    pub solver: Fields,
    /// The rows of [`Wave::step`] that are the state. Each oscillator's ξ and δv follow them.
    pub fields: Vec<usize>,
    oscillators: Vec<Oscillator>,
}

/// Whether the correction of the current is followed box by box. Otherwise it is taken as global.
pub fn corrects_by_box(setup: &Setup) -> bool {
    let corrects = (setup.solver.psatd()).is_some_and(|psatd| psatd.current_correction);
    corrects && setup.deposit == Deposit::Direct && setup.current_centering.is_none()
}

impl Polarisation {
    /// The one that has E along these `axes`.
    pub fn new(setup: &Setup, psatd: &Psatd, axes: &[usize]) -> Self {
        let solver = Fields::new(setup, psatd, axes);
        let magnetic = (0..3)
            .filter(|own| axes.iter().any(|axis| axis != own) && (axes.len() != 2 || *own == 2));
        let mut fields: Vec<_> = axes
            .iter()
            .copied()
            .chain(magnetic.map(|own| 3 + own))
            .collect();
        let means: Vec<_> = fields.iter().map(|field| FIELDS + field).collect();
        fields.extend((solver.cleans && axes[0] == 0).then_some(FIELDS - 1));
        fields.extend(means.into_iter().filter(|_| psatd.averaging));
        Self {
            solver,
            fields,
            oscillators: oscillators(setup, axes),
        }
    }

    pub fn without_plasma(mut self) -> Self {
        self.oscillators.clear();
        self
    }

    pub fn size(&self) -> usize {
        self.fields.len() + 2 * self.oscillators.len()
    }

    /// The fields that the solver reads. The means come after them.
    fn read(&self) -> &[usize] {
        &self.fields[..self.fields.partition_point(|&field| field < FIELDS)]
    }

    /// The state's new fields, from the old ones that it reads and then the sources.
    fn update(&self, wave: &Wave) -> Matrix {
        let (all, sources) = (wave.step(), FIELDS..FIELDS + self.solver.sources.len());
        let columns = || self.read().iter().copied().chain(sources.clone());
        let row = |&field: &usize| columns().map(|column| all[field][column]).collect();
        self.fields.iter().map(row).collect()
    }
}

/// One Bloch wave.
pub struct Step<'a> {
    pub setup: &'a Setup,
    pub polarisation: &'a Polarisation,
    pub bloch: &'a Bloch,
    /// Its component on the axis of the boxes is not read.
    pub across: Wavenumber,
    /// The particles per cell, on each axis along which they stand on a lattice.
    pub sites: [Option<usize>; 3],
    /// The cells by which a moving window takes the boxes along axis 0 in a step.
    pub window: f64,
}

impl<'a> Step<'a> {
    pub fn wavenumber(&self, along: f64) -> Wavenumber {
        let mut k = self.across;
        k[self.bloch.axis] = along;
        k
    }

    fn filter(&self, along: f64) -> f64 {
        (self.setup.filter).response(&self.setup.grid, self.wavenumber(along))
    }

    /// Whether a field, by its row, is staggered along the axis of the boxes.
    fn stagger(&self, row: usize) -> usize {
        let (row, grid) = (row % FIELDS, &self.setup.grid);
        let field = [Field::Electric, Field::Magnetic].get(row / 3);
        usize::from(field.is_some_and(|&field| grid.stagger(field, row % 3)[self.bloch.axis]))
    }

    fn source_stagger(&self, source: Source) -> usize {
        usize::from(source.component != CHARGE) * self.stagger(source.component)
    }

    /// A term's factor from the oscillator's strength and from the other axes.
    fn weight(&self, oscillator: &Oscillator, term: Term) -> Complex64 {
        let others = (0..self.setup.dims()).filter(|&axis| axis != self.bloch.axis);
        let overlap = |axis: usize| {
            let places = oscillator.places(axis, self.sites[axis], 0.0);
            oscillator.overlaps(self.setup, term, axis, &places, &[self.across[axis]])[0]
        };
        others.map(overlap).product::<Complex64>() * oscillator.strength
    }

    /// The state once the particles have been kicked, from that before.
    fn kick(&self, k: Wavenumber) -> Matrix {
        let (setup, own) = (self.setup, self.polarisation);
        let mean = if own.read().len() < own.fields.len() {
            FIELDS
        } else {
            0
        };
        let filter = setup.field_filter.response(&setup.grid, k);
        let mut kick = identity(own.size());
        for (index, oscillator) in own.oscillators.iter().enumerate() {
            for &(field, component, factor) in &oscillator.drivers {
                let row = mean + component + 3 * usize::from(field == Field::Magnetic);
                let force = factor * filter * setup.corrector_response(field, component, k[0]);
                if let Some(column) = own.fields.iter().position(|&own| own == row) {
                    kick[own.fields.len() + 2 * index + 1][column] += force * oscillator.strength;
                }
            }
        }
        kick
    }

    /// For each harmonic, the filtered sources from the kicked state.
    fn sources(&self) -> Vec<Matrix> {
        let (setup, own, Bloch { axis, k, .. }) = (self.setup, self.polarisation, self.bloch);
        let ampere = setup.matches_current().then(|| setup.curls().ampere);
        let mut all = vec![zeros(own.solver.sources.len(), own.size()); k.len()];
        for (index, oscillator) in own.oscillators.iter().enumerate() {
            let places = oscillator.places(*axis, self.sites[*axis], 0.0);
            for (row, &source) in own.solver.sources.iter().enumerate() {
                for term in oscillator.terms(setup, source) {
                    let weight = self.weight(oscillator, term);
                    let overlaps = oscillator.overlaps(setup, term, *axis, &places, k);
                    for ((sources, overlap), &along) in all.iter_mut().zip(overlaps).zip(k) {
                        let factors =
                            oscillator.factors(setup.deposit, term, self.wavenumber(along)[0]);
                        let sums = &mut sources[row][own.fields.len() + 2 * index..];
                        add(sums, weight * overlap, &factors);
                    }
                }
            }
        }
        for (sources, &along) in all.iter_mut().zip(k) {
            let (k, filter) = (self.wavenumber(along), self.filter(along));
            for (row, source) in sources.iter_mut().zip(&own.solver.sources) {
                let axis = source.component;
                let matched = ampere.as_ref().filter(|_| axis < setup.dims());
                let matching = matched.map_or(1.0, |own| {
                    Setup::current_matching(&own[axis], axis, k[axis])
                });
                row.iter_mut().for_each(|entry| *entry *= filter * matching);
            }
        }
        all
    }

    /// The step of each harmonic under a single transform, and what the boxes add to the new fields.
    pub fn parts(&self) -> (Vec<Matrix>, Network<'a>) {
        let (own, k) = (self.polarisation, &self.bloch.k);
        let (sources, fields, read) = (&own.solver.sources, own.fields.len(), own.read().len());
        let corrects = (self.setup.solver.psatd()).is_some_and(|psatd| psatd.current_correction);
        let is_local = corrects_by_box(self.setup) && !own.oscillators.is_empty();
        let moved = |along: f64| Complex64::cis(TAU * self.wavenumber(along)[0] * self.window);

        let (mut steps, mut inputs, mut kicks) = (Vec::new(), Vec::new(), Vec::new());
        for (&along, deposited) in k.iter().zip(self.sources()) {
            let k = self.wavenumber(along);
            let (wave, kick) = (own.solver.at(k), self.kick(k));
            let raw = [&kick[..read], &product(&deposited, &kick)].concat();
            let mut corrected = raw.clone();
            for (&from, given) in sources.iter().zip(&raw[read..]).filter(|_| corrects) {
                for (&to, sum) in sources.iter().zip(&mut corrected[read..]) {
                    add(sum, wave.correction(to) * wave.excess(from), given);
                }
            }
            let mut step = product(&own.update(&wave), &corrected);
            for (oscillator, rows) in own.oscillators.iter().zip(kick[fields..].chunks(2)) {
                let turn = Complex64::cis(-oscillator.turn(k[0]));
                step.extend(product(&[vec![turn; 2], vec![0.0.into(), turn]], rows));
            }
            steps.push(step);
            inputs.push(if is_local { raw } else { corrected });
            kicks.push(kick);
        }

        let mut network = Network::default();
        let state = network.vectors(own.size(), k.len());
        let given = network.vectors(read + sources.len(), k.len());
        let kicked = network.vectors(2 * own.oscillators.len(), k.len());
        let change = network.vectors(fields, k.len());
        network.mix((&state, &given), |n, row, column| inputs[n][row][column]);
        network.mix((&state, &kicked), |n, row, column| {
            kicks[n][fields + row][column]
        });
        network.mix((&state, &change), |n, row, column| -steps[n][row][column]);
        let waves = |own_box: &Transforms| -> Vec<Wave> {
            (own_box.k.iter().map(|&k| own.solver.at(self.wavenumber(k)))).collect()
        };
        for own_box in self.bloch.boxes.iter().filter(|_| is_local) {
            self.correct(
                &mut network,
                (own_box, &waves(own_box)),
                &kicked,
                &given[read..],
            );
        }
        for own_box in &self.bloch.boxes {
            let updates: Vec<_> = waves(own_box).iter().map(|wave| own.update(wave)).collect();
            let [old, new] =
                [given.len(), fields].map(|count| network.vectors(count, updates.len()));
            let staggers = own.read().iter().map(|&row| self.stagger(row));
            let staggers = staggers.chain(sources.iter().map(|&one| self.source_stagger(one)));
            for ((&from, &to), stagger) in given.iter().zip(&old).zip(staggers) {
                network.link(from, to, Map::Dense(Cow::Borrowed(&own_box.pad[stagger])));
            }
            network.mix((&old, &new), |m, row, column| updates[m][row][column]);
            for ((&from, &to), &row) in new.iter().zip(&change).zip(&own.fields) {
                network.link(
                    from,
                    to,
                    Map::Dense(Cow::Borrowed(&own_box.keep[self.stagger(row)])),
                );
            }
        }
        (network.inputs, network.outputs) = (state, network.vectors(fields, k.len()));
        for (from, to) in change.into_iter().zip(network.outputs.clone()) {
            network.link(
                from,
                to,
                Map::Diagonal(k.iter().map(|&k| moved(k)).collect()),
            );
        }
        for (step, &along) in steps.iter_mut().zip(k) {
            let moved = moved(along);
            step.iter_mut().flatten().for_each(|entry| *entry *= moved);
        }
        (steps, network)
    }

    /// Adds to the `sources` the correction that one box makes for its own particles.
    fn correct(
        &self,
        network: &mut Network<'a>,
        (own_box, waves): (&'a Transforms, &[Wave]),
        kicked: &[usize],
        sources: &[usize],
    ) {
        let (setup, own, Bloch { axis, k, .. }) = (self.setup, self.polarisation, self.bloch);
        // WarpX's boxes lag a Galilean grid by a step, and so hold other particles.
        let lags = setup
            .local_transform()
            .is_some_and(|local| !local.sums_all_guards);
        let lag = f64::from(lags) * setup.grid.velocity[*axis] * setup.dt / setup.grid.cell[*axis];
        let excess = network.vectors(1, waves.len())[0];
        for (oscillator, kicked) in own.oscillators.iter().zip(kicked.chunks(2)) {
            let places = oscillator.places(*axis, self.sites[*axis], -lag);
            // The error of continuity of one particle, for its ξ and its δv.
            let mut errors = [0; 2].map(|_| zeros(waves.len(), places.len()));
            for term in (own.solver.sources.iter()).flat_map(|&one| oscillator.terms(setup, one)) {
                let deposits = oscillator.deposits(setup, term, *axis, &places, &own_box.k);
                let weight = self.weight(oscillator, term);
                let factors = oscillator.factors(Deposit::Direct, term, 0.0);
                for (errors, factor) in errors.iter_mut().zip(factors) {
                    for ((sum, wave), row) in errors.iter_mut().zip(waves).zip(&deposits) {
                        add(sum, weight * factor * wave.excess(term.source), row);
                    }
                }
            }
            let forms = oscillator.forms(*axis, &places, k);
            let forms: Matrix = (0..places.len())
                .map(|x| forms.iter().map(|form| form[x]).collect())
                .collect();
            for (errors, &from) in errors.iter().zip(kicked) {
                let in_cell = product(errors, &forms).into_iter().flatten();
                let entries = in_cell.zip(&own_box.own_cells).map(|(a, b)| a * b);
                network.link(from, excess, Map::Dense(entries.collect()));
            }
        }
        let currents = own.solver.sources.iter().zip(sources);
        for (&source, &to) in currents.filter(|(source, _)| source.component != CHARGE) {
            let correction = network.vectors(1, waves.len())[0];
            let factor = |(wave, &k): (&Wave, &f64)| wave.correction(source) * self.filter(k);
            let factors = waves.iter().zip(&own_box.k).map(factor);
            network.link(excess, correction, Map::Diagonal(factors.collect()));
            let sum = &own_box.sum[self.source_stagger(source)];
            network.link(correction, to, Map::Dense(Cow::Borrowed(sum)));
        }
    }
}
