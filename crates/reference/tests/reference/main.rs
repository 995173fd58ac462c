//! The theory's fast paths against the slow references.

mod boxes;
mod kinetic;
mod peaks;
mod roots;
