//! openPMD files. Internal to ncikit.
//!
//! A [`Dump`] is one iteration of a file-based openPMD 1.1.0 series, and each process that shares it
//! writes a [`Part`]. The numbers in it are in the normalised units of a `Setup`, and its `unitSI`
//! attributes convert them. [`write_array`] writes a plain HDF5 file. [`read`] opens
//! the series of any code, in HDF5, ADIOS2 or AMReX plotfiles.
//!
//! Every file is written under a temporary name, synced and then renamed, so that a file under its
//! final name is always whole.

mod array;
mod dump;
mod hdf5;
mod part;
mod particles;
pub mod read;
mod units;

pub use array::write_array;
pub use dump::Dump;
pub use hdf5::PendingFile;
pub use part::{Part, Places};
pub use units::{SPEED_OF_LIGHT, Units};
