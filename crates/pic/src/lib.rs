//! A relativistic electromagnetic PIC engine for periodic boxes. Internal to ncikit.
//!
//! A [`Simulation`] runs a [`ncikit_setup::Setup`]. At step n it holds the positions, E and B at
//! time n·Δt and the momenta at (n − ½)·Δt. Arrays on the grid have axis 0 fastest: the point
//! (i, j, k) is at `i + cells[0] * (j + cells[1] * k)`. Positions are measured on the grid, which
//! matters where that is Galilean.
//!
//! Work is shared over the current `rayon` pool. No result depends on its size. A [`Team`] of ranks
//! can also share the box, each with a block of it. They must then all make the same calls.
//!
//! ```
//! use ncikit_pic::{Component, Options, Simulation};
//!
//! let mut setup = ncikit_setup::Setup::table1();
//! setup.grid.cells = vec![16, 8];
//! let mut simulation = Simulation::new(&setup, Options::default())?;
//! simulation.step()?;
//! assert_eq!(simulation.field(Component::Ey).len(), 16 * 8);
//! # Ok::<(), ncikit_pic::Error>(())
//! ```

mod boxes;
mod diagnostics;
mod domain;
mod error;
mod fields;
mod memory;
mod mesh;
mod neutraliser;
mod options;
mod parallel;
mod particles;
mod simulation;
mod sources;
mod state;

pub use boxes::prepare_current;
pub use diagnostics::Moments;
pub use domain::{Region, Split};
pub use error::Error;
pub use fields::{Component, carries};
pub use memory::{memory_for_current, memory_needed, memory_per_rank, particle_count};
pub use ncikit_ranks::{Ranks, Team};
pub use options::{Kernel, Options, Precision, SimdLevel, Start};
pub use particles::{Kick, Particle, Stored};
pub use simulation::Simulation;
pub use state::{Extent, Piece};
