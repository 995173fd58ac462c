//! The current and the charge on the grid, as a solver asks for them.

use crate::boxes::{self, BoxedPlasma};
use crate::domain::Domain;
use crate::fields::{Stencil, is_subcycled, needs_charge};
use crate::neutraliser::Neutraliser;
use crate::particles::{self, Plasma, Runaway};
use crate::{Error, Options};
use ncikit_setup::Setup;
use std::array::from_fn;
use std::ops::{Deref, DerefMut};
use std::slice::from_mut;
use std::sync::Arc;

/// A rank's particles.
pub enum Particles {
    Together(Box<dyn Plasma>),
    /// See [`boxes::prepare_current`].
    ByBox(Box<BoxedPlasma>),
}

impl Particles {
    pub fn load(setup: &Setup, domain: &Arc<Domain>, options: Options) -> Result<Self, Error> {
        if boxes::prepare_current(setup) {
            return Ok(Self::ByBox(
                BoxedPlasma::new(setup, domain, options)?.into(),
            ));
        }
        particles::load(setup, domain, options).map(Self::Together)
    }

    pub fn bytes(setup: &Setup, options: &Options) -> f64 {
        if boxes::prepare_current(setup) && particles::check(setup).is_ok() {
            return BoxedPlasma::bytes(setup, options);
        }
        particles::bytes(setup, options)
    }
}

impl Deref for Particles {
    type Target = dyn Plasma;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Together(plasma) => plasma.as_ref(),
            Self::ByBox(plasma) => plasma.as_ref(),
        }
    }
}

impl DerefMut for Particles {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Together(plasma) => plasma.as_mut(),
            Self::ByBox(plasma) => plasma.as_mut(),
        }
    }
}

/// The particles, and the arrays that they deposit on. Those have the uniform background, and no
/// filter, unless the boxes have prepared J. Their guards are not valid.
pub struct Sources {
    domain: Arc<Domain>,
    pub plasma: Particles,
    species: usize,
    pub neutraliser: Neutraliser,
    current: [Vec<f64>; 3],
    /// Empty if the solver never asks for it.
    charge: Vec<f64>,
    /// The particles deposit the current of the middle of the step while they move.
    deposits_on_the_way: bool,
    /// See [`Stencil::current_centering`].
    staggering: Vec<Stencil>,
    scratch: Vec<f64>,
}

impl Sources {
    pub fn new(setup: &Setup, domain: &Arc<Domain>, plasma: Particles) -> Self {
        let (mesh, is_prepared) = (domain.local, boxes::prepare_current(setup));
        let staggering = (!is_prepared).then(|| Stencil::current_centering(setup, mesh));
        let staggering = staggering.unwrap_or_default();
        Self {
            domain: Arc::clone(domain),
            plasma,
            species: setup.species.len(),
            neutraliser: Neutraliser::default(),
            current: from_fn(|_| mesh.zeros()),
            charge: mesh.zeros_if(needs_charge(setup)),
            deposits_on_the_way: !is_subcycled(setup) || is_prepared,
            scratch: mesh.zeros_if(!staggering.is_empty()),
            staggering,
        }
    }

    /// The arrays that [`Sources::new`] allocates.
    pub fn arrays(setup: &Setup) -> u8 {
        3 + u8::from(needs_charge(setup)) + u8::from(setup.current_centering.is_some())
    }

    fn blank_current(&mut self) {
        for (current, background) in self.current.iter_mut().zip(self.neutraliser.current) {
            self.domain.blank(current, background);
        }
    }

    /// Takes the particles through a step in these fields.
    pub fn push(&mut self, fields: &[Vec<f64>]) -> Result<(), Runaway> {
        if !self.deposits_on_the_way {
            return self.plasma.advance(fields, None);
        }
        self.blank_current();
        self.plasma.advance(fields, Some(&mut self.current))
    }

    /// J at a time, in steps from the start of the step just taken, where E sits. A solver that is
    /// not subcycled asks once, for the time ½.
    pub fn current(&mut self, time: f64) -> &mut [Vec<f64>; 3] {
        if !self.deposits_on_the_way {
            self.blank_current();
            self.plasma.deposit_current(time - 1.0, &mut self.current);
        }
        self.domain.sum_guards(&mut self.current);
        if !self.staggering.is_empty() {
            self.domain.refresh(&mut self.current);
        }
        for (stencil, current) in self.staggering.iter().zip(&mut self.current) {
            stencil.replace(current, &mut self.scratch);
        }
        &mut self.current
    }

    /// ρ at the nodes at such a time. A solver that is not subcycled asks for the time 1.
    pub fn charge(&mut self, time: f64) -> &mut Vec<f64> {
        self.domain.blank(&mut self.charge, self.neutraliser.charge);
        (self.plasma).deposit_charge(0..self.species, time - 1.0, &mut self.charge);
        self.domain.sum_guards(from_mut(&mut self.charge));
        &mut self.charge
    }
}
