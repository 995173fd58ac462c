//! Particles that are kept box by box, for the schemes in which a box prepares its own current.
//!
//! This is the order of WarpX's `PushPSATD` and of FBPIC. The particles that start a step in a box
//! deposit J, and ρ at both ends of the step. The box corrects and filters that J in its own
//! transform. Only then are the boxes summed, and only over [`Setup::summed_guards`].

use super::background::{Deposits, Undisturbed};
use super::pen::Pen;
use super::{Boxes, BySize, Homes, Patch, Window, add_patches};
use crate::domain::{Domain, Region};
use crate::fields::Corrector;
use crate::parallel::{for_each, for_each_with, threads_for};
use crate::particles::{self, Marker, Plasma, Runaway, Stored};
use crate::{Error, Kernel, Options};
use ncikit_setup::{Field, Setup};
use std::array::from_fn;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

struct Member {
    pen: Pen,
    /// Of all species, for as long as no particle moves.
    charge: OnceLock<Vec<f64>>,
    /// Jx, Jy and Jz, ready to be summed.
    current: [Patch; 3],
    /// The particles on their way to each other box, with that box's rank.
    parcels: Vec<(usize, Vec<f64>)>,
    /// None left in the last step, so a mere look may do in the next.
    is_still: bool,
}

/// What a thread works in.
#[derive(Default)]
struct Tools {
    correctors: BySize<Corrector>,
    fields: [Vec<f64>; 6],
    /// On the window of the box's transform.
    deposits: Deposits,
    staying: Vec<Vec<Stored>>,
}

/// What is fixed about the boxes.
struct Layout {
    setup: Setup,
    domain: Arc<Domain>,
    boxes: Boxes,
    homes: Homes,
}

pub struct BoxedPlasma {
    layout: Layout,
    members: Vec<Member>,
    undisturbed: Option<Undisturbed>,
    tools: Vec<Tools>,
}

impl Layout {
    /// The points of a box's J that are summed. On the nodes, a box has those of both its faces.
    fn summed(&self, region: Region, component: usize) -> Window {
        let mut window = Window::around(region, self.setup.summed_guards());
        let staggered = self.setup.grid.stagger(Field::Electric, component);
        let most = self.boxes.window(region).size;
        window.size = from_fn(|a| (window.size[a] + usize::from(!staggered[a])).min(most[a]));
        window
    }

    /// One parcel for each box that some of these particles lie in.
    fn parcels(&self, particles: Vec<(usize, Stored)>) -> Vec<(usize, Vec<f64>)> {
        let (mut parcels, mut boxes) = (Vec::new(), Vec::new());
        for (species, particle) in particles {
            let home = self.homes.of(&particle);
            let place: [usize; 3] = from_fn(|a| self.boxes.cuts[a].piece(home[a]));
            let index = boxes.iter().rposition(|&known| known == place);
            let index = index.unwrap_or_else(|| {
                boxes.push(place);
                parcels.push((self.domain.owner(home), Vec::new()));
                boxes.len() - 1
            });
            parcels[index].1.extend(particle.to_words(species));
        }
        parcels
    }

    fn advance(
        &self,
        member: &mut Member,
        (fields, undisturbed): (&[Vec<f64>], Option<&Undisturbed>),
        tools: &mut Tools,
    ) -> Result<(), Runaway> {
        let pen = &mut member.pen;
        let (own, padded) = (pen.window, self.boxes.window(pen.region));
        for (copy, array) in tools.fields.iter_mut().zip(fields) {
            own.copy(copy, &Window::of(&self.domain), array);
        }
        let before = member.charge.take().unwrap_or_else(|| pen.charge(None));
        let mut current = from_fn(|_| vec![0.0; own.len()]);
        let outcome = pen.advance(&tools.fields, &mut current);
        let (after, [x, y, z]) = (pen.charge(None), current);

        let deposits = [x, y, z, before, after.clone()].into_iter();
        for (index, (mut values, sum)) in deposits.zip(&mut tools.deposits).enumerate() {
            if let Some(undisturbed) = undisturbed {
                let pairs = (values.iter_mut()).zip(&undisturbed.deposits(pen.region.size)[index]);
                pairs.for_each(|(value, undisturbed)| *value -= undisturbed);
            }
            sum.clear();
            sum.resize(padded.len(), 0.0);
            own.add(&values, &padded, sum);
        }
        let make = || Corrector::new(&padded.setup(&self.setup));
        (tools.correctors.get(padded.size, make)).apply(&mut tools.deposits);
        for (patch, current) in member.current.iter_mut().zip(&tools.deposits) {
            patch.window.copy(&mut patch.values, &padded, current);
        }

        if !member.is_still || pen.has_strays() {
            member.parcels = self.parcels(pen.expel(&mut tools.staying));
        }
        member.is_still = member.parcels.is_empty();
        if member.is_still {
            member.charge = after.into();
        }
        outcome
    }
}

impl BoxedPlasma {
    pub fn new(setup: &Setup, domain: &Arc<Domain>, options: Options) -> Result<Self, Error> {
        let layout = Layout {
            setup: setup.clone(),
            domain: Arc::clone(domain),
            boxes: Boxes::new(setup, domain.own),
            homes: Homes::new(setup),
        };
        let load = |region: Region| -> Result<Member, Error> {
            let mut pen = Pen::new(setup, layout.homes, region, options)?;
            // Only that kernel loads a part of the grid. Some of its particles have another home.
            let (part, kernel) = (Domain::part(setup, region), Kernel::Tuned);
            let loaded = particles::load(setup, &part, Options { kernel, ..options })?;
            for species in 0..setup.species.len() {
                let insert = &mut |chunk: &[Stored]| pen.insert(species, chunk.iter().copied());
                loaded.visit_stored(species, insert);
            }
            drop(loaded);
            Ok(Member {
                parcels: layout.parcels(pen.expel(&mut Vec::new())),
                pen,
                charge: OnceLock::new(),
                current: from_fn(|c| Patch {
                    window: layout.summed(region, c),
                    values: Vec::new(),
                }),
                is_still: true,
            })
        };
        let mut members: Vec<_> = layout.boxes.regions().map(|at| (at, None)).collect();
        for_each_with(&mut members, &mut Vec::new(), &|(region, member), ()| {
            *member = Some(load(*region));
        });
        let members = members.into_iter().filter_map(|member| member.1);
        let undisturbed = Undisturbed::is_needed(setup, &options)
            .then(|| Undisturbed::new(setup, layout.boxes.regions(), options));
        let mut plasma = Self {
            members: members.collect::<Result<_, _>>()?,
            undisturbed: undisturbed.transpose()?,
            tools: Vec::new(),
            layout,
        };
        plasma.deliver();
        Ok(plasma)
    }

    /// The most bytes that one rank needs for a set-up.
    pub fn bytes(setup: &Setup, options: &Options) -> f64 {
        let boxes = Boxes::new(setup, Region::CELL);
        let threads = threads_for(Boxes::sizes(setup).map(|size| size.1).sum::<f64>() as usize);
        let undisturbed = f64::from(Undisturbed::is_needed(setup, options));
        let of_size = |(region, count): (Region, f64)| {
            let bare = Window::around(region, [0; 3]);
            let own = Window::around(region, Pen::margin(setup));
            let padded = boxes.window(region);
            let summed = Window::around(region, setup.summed_guards().map(|guards| guards + 1));
            let member = particles::bytes(&bare.setup(setup), options)
                + particles::bytes(&Pen::setup(setup, &own), options)
                + 8.0 * (own.points() + 3.0 * summed.points());
            // The lists of those that stay grow by doubling.
            let staying = 2.0 * particles::total_per_cell(setup) * size_of::<Stored>() as f64;
            let tools = staying * bare.points()
                + 8.0 * (12.0 * own.points() + 5.0 * padded.points())
                + Corrector::bytes(&padded.setup(setup));
            count * member + undisturbed * (member + 128.0 * own.points()) + threads as f64 * tools
        };
        Boxes::sizes(setup).map(of_size).sum()
    }

    /// Takes up a plasma that is to be restored to so many steps after its loading.
    pub fn skip(&mut self, steps: u64) {
        (self.undisturbed.iter_mut()).for_each(|undisturbed| undisturbed.skip(steps));
    }

    /// Takes the parcels to the boxes nearby that they are for.
    fn deliver(&mut self) {
        let parcels = self.members.iter_mut().flat_map(|m| m.parcels.drain(..));
        let arrived = self.layout.domain.pass_on(parcels.collect());
        self.house(&arrived);
    }

    /// Adds particles, as in a parcel, to the boxes of this rank that they lie in.
    fn house(&mut self, parcels: &[Vec<f64>]) {
        let particle = |words: &_| Stored::from_words(words).1;
        let Layout { boxes, homes, .. } = &self.layout;
        let place = |words: &_| {
            let (species, particle) = Stored::from_words(words);
            (boxes.index(homes.of(&particle)), species)
        };
        let mut arrivals: Vec<_> = self.members.iter_mut().map(|m| (m, Vec::new())).collect();
        for words in parcels.iter().map(|parcel| parcel.as_chunks().0) {
            for run in words.chunk_by(|a, b| place(a) == place(b)) {
                let (index, species) = place(&run[0]);
                arrivals[index].1.push((species, run));
            }
        }
        for_each(&mut arrivals, &|_, (member, runs)| {
            for (species, run) in runs {
                member.charge.take();
                (member.pen).insert(*species, run.iter().map(particle));
            }
        });
    }
}

impl Plasma for BoxedPlasma {
    /// The current that it adds is the solver's, but for a spectral filter.
    fn advance(
        &mut self,
        fields: &[Vec<f64>],
        current: Option<&mut [Vec<f64>; 3]>,
    ) -> Result<(), Runaway> {
        self.undisturbed.iter_mut().for_each(Undisturbed::advance);
        let (layout, undisturbed) = (&self.layout, self.undisturbed.as_ref());
        let runaway = AtomicBool::new(false);
        for_each_with(&mut self.members, &mut self.tools, &|member, tools| {
            if layout
                .advance(member, (fields, undisturbed), tools)
                .is_err()
            {
                runaway.store(true, Ordering::Relaxed);
            }
        });
        if let Some(current) = current {
            let Layout { setup, domain, .. } = layout;
            let uniform = undisturbed.map_or([0.0; 3], Undisturbed::current);
            let gain = setup.filter.response(&setup.grid, [0.0; 3]);
            for_each(current, &|c, current| {
                for row in domain.rows(&domain.own) {
                    (current[row].iter_mut()).for_each(|j| *j = (*j + uniform[c]) * gain);
                }
            });
            let patches: Vec<_> = self.members.iter().map(|m| &m.current[..]).collect();
            add_patches(
                domain,
                &patches,
                &mut current.each_mut().map(|j| &mut j[..]),
            );
        }
        self.deliver();
        if runaway.into_inner() {
            return Err(Runaway);
        }
        Ok(())
    }

    fn deposit_current(&mut self, _: f64, _: &mut [Vec<f64>; 3]) {
        unreachable!("JRhom goes with neither current correction nor Vay's deposit");
    }

    fn deposit_charge(&self, species: Range<usize>, _: f64, charge: &mut [f64]) {
        let is_all = species.len() == self.layout.setup.species.len();
        let mut charges: Vec<_> = self.members.iter().map(|m| (m, Vec::new())).collect();
        for_each(&mut charges, &|_, (member, own)| {
            if !is_all {
                *own = member.pen.charge(Some(species.clone()));
            } else if member.charge.get().is_none() {
                let _ = member.charge.set(member.pen.charge(None));
            }
        });
        for (member, own) in &charges {
            let values = member.charge.get().filter(|_| is_all).unwrap_or(own);
            (member.pen.window).add(values, &Window::of(&self.layout.domain), charge);
        }
    }

    fn visit_stored(&self, species: usize, visitor: &mut dyn FnMut(&[Stored])) {
        (self.members.iter()).for_each(|member| member.pen.visit(species, visitor));
    }

    fn clear(&mut self) {
        for member in &mut self.members {
            member.pen.clear();
            member.charge.take();
        }
    }

    fn insert(&mut self, species: usize, particles: &[Stored]) {
        let place = |particle: &_| self.layout.boxes.index(self.layout.homes.of(particle));
        for run in particles.chunk_by(|a, b| place(a) == place(b)) {
            let member = &mut self.members[place(&run[0])];
            member.charge.take();
            member.pen.insert(species, run.iter().copied());
        }
    }

    fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Marker])) {
        self.visit_stored(species, &mut |chunk| {
            visitor(&Vec::from_iter(
                chunk.iter().map(|p| self.layout.homes.marker(p)),
            ));
        });
    }

    fn map(&mut self, species: usize, change: &dyn Fn(Marker) -> Marker) {
        let Layout {
            setup,
            domain,
            homes,
            ..
        } = &self.layout;
        let ranks: Vec<usize> = (0..domain.team.count()).collect();
        let mut messages: Vec<_> = ranks.iter().map(|&rank| (rank, Vec::new())).collect();
        for member in &mut self.members {
            let (mut staying, mut strays) = (vec![Vec::new(); setup.species.len()], Vec::new());
            for (index, staying) in staying.iter_mut().enumerate() {
                (member.pen).visit(index, &mut |chunk| staying.extend_from_slice(chunk));
            }
            staying[species].retain_mut(|particle| {
                *particle = homes.stored(change(homes.marker(particle)));
                let stays = member.pen.region.has(self.layout.homes.of(particle));
                strays.extend((!stays).then_some((species, *particle)));
                stays
            });
            member.pen.clear();
            member.charge.take();
            for (index, staying) in staying.into_iter().enumerate() {
                member.pen.insert(index, staying.into_iter());
            }
            for (rank, parcel) in self.layout.parcels(strays) {
                messages[rank].1.extend(parcel);
            }
        }
        let arrived = domain.team.exchange(messages, &ranks);
        self.house(&arrived);
    }
}
