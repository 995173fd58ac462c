//! The theory's fast paths against the slow references.

mod kinetic;
mod peaks;
mod roots;
